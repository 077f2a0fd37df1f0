"""A simulation's record as a Mesa `DataCollector`, for `mesa.batch_run`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

from mesa import DataCollector


def _column(name: str, view: SimpleNamespace) -> Any:
    return view.row.get(name)


def collector_of(rows: Sequence[Mapping[str, Any]], summary: Mapping[str, Any]) -> DataCollector:
    """A collector that has seen one row at each step, and each number of the summary as `final_NAME`."""
    final = {f"final_{key}": value for key, value in summary.items() if isinstance(value, int | float)}
    del final["final_format"]
    names = [*(rows[-1] if rows else ()), *final]
    collector = DataCollector(model_reporters={name: partial(_column, name) for name in names})
    for step, row in enumerate(rows):
        collector.collect(SimpleNamespace(steps=step, time=step, row={**row, **final}))
    return collector
