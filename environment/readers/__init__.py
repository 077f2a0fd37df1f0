"""Readers of the files that users bring."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from phytomer.environment.readers.text import read_text
from phytomer.environment.weather import OPTIONAL, REQUIRED, Weather

_MET = {"radn": "radiation_mj_m2", "maxt": "tmax_c", "mint": "tmin_c", "rain": "rain_mm"}


def read_weather(
    paths: Sequence[Path], *, date_order: str | None = None, radiation_unit: str | None = None
) -> Weather:
    """One record from APSIM or CSV files."""
    days: dict[dt.date, dict[str, str]] = {}
    stated: dict[str, float] = {}
    for path in paths:
        header: list[str] = []
        for line in read_text(path).lower().split("\n"):
            line = line.partition("!")[0].strip()
            if found := re.match(r"(\w+)\s*=\s*(-?[\d.]+)", line):
                stated[found[1]] = float(found[2])
            elif line and "=" not in line and line[0] not in "[(":
                cells = line.split("," if "," in line else None)
                if not header:
                    header = [_MET.get(cell, cell) for cell in cells]
                    continue
                row = dict(zip(header, cells, strict=False))
                if "date" in row:
                    days[dt.date.fromisoformat(row["date"])] = row
                else:
                    days[dt.date(int(row["year"]), 1, 1) + dt.timedelta(int(row["day"]) - 1)] = row
    start = min(days)
    rows = [days.get(start + dt.timedelta(i), {}) for i in range((max(days) - start).days + 1)]
    series = {
        name: np.array([float(row.get(name) or "nan") for row in rows])
        for name in (*REQUIRED, *OPTIONAL)
        if name in header
    }
    return Weather(
        str(paths[0]), start, series, stated.get("latitude"), None, stated.get("tav"), stated.get("amp")
    )
