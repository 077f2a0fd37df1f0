"""A run's records, in memory and as a folder."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import pandas as pd

from phytomer.analysis.csv_files import read_csv, write_csv
from phytomer.analysis.folders import whole_folder
from phytomer.environment.errors import InputError
from phytomer.environment.weather import Day
from phytomer.scheduler.scenario import FORMAT, Scenario
from phytomer.scheduler.simulation import Simulation

_REQUIRED_COLUMNS = {
    "daily": ("date",),
    "organs": (
        "date",
        "organ",
        "kind",
        "parent",
        "state",
        "count_per_m2",
        "green_area_mm2",
        "mass_g",
        "limited_by",
    ),
    "soil": ("date", "organ", "state", "water_mm"),
    "events": ("date", "organ", "kind", "from_state", "to_state", "cause"),
}


@dataclass(eq=False, repr=False)
class Result:
    """What a run recorded. `tables` and `files` hold what only some models write, such as `hourly`."""

    scenario: Scenario
    summary: dict[str, Any]
    daily: pd.DataFrame
    organs: pd.DataFrame
    soil: pd.DataFrame
    events: pd.DataFrame
    graph: nx.DiGraph
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Result {self.scenario.name!r}: {len(self.daily)} days, {len(self.graph)} agents>"

    @classmethod
    def of(cls, simulation: Simulation) -> Result:
        """The records of a simulation so far."""
        recorder, plant = simulation.recorder, simulation.plant
        graph = simulation.graph.copy()
        for address, agent in simulation.topology.agents.items():
            graph.nodes[address]["state"] = agent.state
        tables = {name: pd.DataFrame(dict(columns)) for name, columns in plant.tables().items()}
        if (hourly := recorder.hourly()) is not None:
            tables["hourly"] = hourly
        records = recorder.daily(), recorder.organs(), recorder.soil(), recorder.events()
        return cls(simulation.scenario, simulation.summary(), *records, graph, tables, dict(plant.files()))

    def save(self, folder: str | PathLike[str], *, report: bool = True) -> Path:
        """Write the run folder, whole or not at all."""
        from phytomer.analysis.pictures import draw_pictures

        synthetic = self.summary["weather"] == "synthetic"
        weather_file = "synthetic-weather.csv" if synthetic else "weather.csv"
        contents = {"tables": sorted(self.tables), "files": sorted(self.files)}
        texts = {
            "summary.json": json.dumps(self.summary | {"contents": contents}, indent=2, allow_nan=False)
            + "\n",
            "scenario.toml": self.scenario.to_toml(weather_file),
            **self.files,
        }
        with whole_folder(folder, "run") as new:
            for name, table in (
                {name: getattr(self, name) for name in _REQUIRED_COLUMNS} | self.tables
            ).items():
                write_csv(table, new / f"{name}.csv")
            for name, text in texts.items():
                (new / name).write_text(text, encoding="utf-8", newline="")
            if days := self.scenario.recorded_days()[0]:
                write_csv(
                    pd.DataFrame(days, columns=Day._fields).dropna(axis=1, how="all"), new / weather_file
                )
            nx.write_graphml_xml(self.graph, new / "topology.graphml")
            draw_pictures(self, new)
        return Path(folder)

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> Result:
        """Read a run folder."""
        folder = Path(folder)
        summary = _read_summary(folder)
        contents = summary.pop("contents", {})
        tables = {
            name: read_csv(folder / f"{name}.csv", columns) for name, columns in _REQUIRED_COLUMNS.items()
        }
        tables["organs"]["limited_by"] = tables["organs"]["limited_by"].astype(object).fillna("").astype(str)
        more = {name: read_csv(folder / f"{Path(name).name}.csv") for name in contents.get("tables", ())}
        try:
            graph = nx.read_graphml(folder / "topology.graphml")
            names = [Path(name).name for name in contents.get("files", ())]
            files = {name: (folder / name).read_text(encoding="utf-8") for name in names}
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", error.filename) from None
        except (ParseError, nx.NetworkXError, ValueError) as error:
            raise InputError(f"a file of the run is damaged: {error}", folder) from None
        scenario = Scenario.load(folder / "scenario.toml")
        scenario.recorded_days()  # read the weather now, so that the result outlives its folder
        return cls(scenario, summary, **tables, graph=graph, tables=more, files=files)

    def on(self, date: str | dt.date) -> pd.DataFrame:
        """The organs on one day, by address."""
        return self.organs[self.organs["date"] == pd.Timestamp(date)].set_index("organ")


def run(
    scenario: Scenario | Simulation,
    *,
    organs: Iterable[type] = (),
    record_organs: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """Run a scenario, or the rest of a simulation, to its end. `organs` are subclasses to use in it."""
    if isinstance(scenario, Scenario):
        simulation = Simulation(scenario, organs=organs, record_organs=record_organs)
    elif isinstance(scenario, Simulation):
        simulation = scenario
    else:
        raise TypeError(
            f"run() takes a Scenario or a Simulation, not {scenario!r}; see Scenario.load and example"
        )
    return Result.of(simulation.run_until(progress=progress))


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        raise InputError("this is not a run folder: it has no summary.json", folder)
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        written = summary["format"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"cannot be read as a run's summary: {error}", path) from None
    if written != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {written!r}", path, "format")
    return summary
