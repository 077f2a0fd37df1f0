"""Simulated values beside observed ones."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import nan
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from phytomer.analysis.csv_files import write_csv
from phytomer.analysis.folders import whole_folder
from phytomer.analysis.observations import Observation, Observations
from phytomer.analysis.statistics import agreement
from phytomer.environment.errors import InputError, SimulationError, suggest
from phytomer.scheduler.simulation import Simulation


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`predictions` has a row per observation: scenario, variable, observed, simulated, date and sowing_date.

    In it, a date such as `flowering_date` is a number of days after sowing, and what a run did not reach is
    NaN. `curves` holds the daily values of the variables that were observed on dates, by scenario.
    """

    predictions: pd.DataFrame
    curves: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...]

    def groups(self) -> list[tuple[str, bool, pd.DataFrame]]:
        """The predictions of each variable, and whether they are dated. The season's results come first."""
        dated = self.predictions["date"].notna()
        return [
            (str(variable), in_season, rows)
            for in_season in (False, True)
            for variable, rows in self.predictions[dated == in_season].groupby("variable", sort=False)
        ]

    def statistics(self) -> pd.DataFrame:
        """n, bias, RMSE and NSE of each variable. Those of dates are in days."""
        return pd.DataFrame(
            {"variable": variable, "dated": dated, **agreement(rows["observed"], rows["simulated"])._asdict()}
            for variable, dated, rows in self.groups()
        )

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the predictions, the statistics and the pictures, whole or not at all."""
        from phytomer.analysis.evaluation_plots import draw_curves, draw_one_to_one

        table = self.predictions.assign(error=self.predictions["simulated"] - self.predictions["observed"])
        is_date, sown = table["variable"].str.endswith("_date"), table.pop("sowing_date")
        for column in ("observed", "simulated") if is_date.any() else ():
            days = sown[is_date] + pd.to_timedelta(table[column][is_date], unit="D")
            table[column] = table[column].astype(object).mask(is_date, days.dt.strftime("%Y-%m-%d"))
        with whole_folder(folder, "evaluation") as new:
            write_csv(table, new / "predictions.csv")
            write_csv(self.statistics(), new / "statistics.csv")
            draw_one_to_one(self, new / "one_to_one.png")
            draw_curves(self, new)
        return Path(folder)


def evaluate(
    observations: Observations,
    values: Mapping[str, Any] | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> Evaluation:
    """Run each scenario once, with `values` set by their dotted keys, and pair it with its observations."""
    wanted: dict[str, list[tuple[int, Observation]]] = defaultdict(list)
    for index, row in enumerate(observations.rows):
        wanted[row.scenario].append((index, row))
    records: dict[int, tuple[Any, ...]] = {}
    curves, warnings = {}, []
    for done, (name, rows) in enumerate(wanted.items(), 1):
        scenario = observations.scenarios[name]
        try:
            simulation = Simulation(scenario.with_values(values) if values else scenario, record_organs=False)
            summary = simulation.run_until().summary()
        except SimulationError as error:
            raise SimulationError(f"{scenario.source}: {error}") from None
        daily = pd.DataFrame()
        if any(row.date for _, row in rows):
            daily = _daily(simulation, summary["maturity_date"])
        sown = simulation.sowing_date
        lacking: dict[str, None] = {}
        for index, row in rows:
            try:
                simulated = _simulated(row, summary, daily, sown)
            except InputError as error:
                cause = error.cause
                if row.variable in simulation.totals and not row.date:
                    cause = f"{row.variable} changes from day to day, so this row needs a date"
                raise InputError(cause, observations.source, f"line {row.line}") from None
            observed = (row.observed - sown).days if isinstance(row.observed, dt.date) else row.observed
            records[index] = (name, row.variable, float(observed), simulated, row.date, sown)
            if simulated != simulated:
                lacking[row.variable] = None
        if dated := sorted({row.variable for _, row in rows if row.date} & set(daily)):
            curves[name] = daily[dated]
        warnings += [f"{name}: {warning}" for warning in summary["warnings"]]
        if lacking:
            warnings.append(f"{name} gives no {' or '.join(lacking)}, so the statistics leave that out.")
        if progress:
            progress(done / len(wanted))
    columns = ["scenario", "variable", "observed", "simulated", "date", "sowing_date"]
    table = pd.DataFrame([records[index] for index in sorted(records)], columns=columns)
    table = table.astype({"date": "datetime64[s]", "sowing_date": "datetime64[s]"})
    return Evaluation(table, curves, tuple(warnings))


def _daily(simulation: Simulation, maturity: str | None) -> pd.DataFrame:
    """The daily numbers. A ripe crop stays as it was last seen, since a trial's may well be sampled later."""
    daily = simulation.recorder.daily().set_index("date").select_dtypes("number").astype(float)
    if maturity and "biomass_g_m2" in daily:
        harvested = (daily.index > pd.Timestamp(maturity)) & (daily["biomass_g_m2"] == 0)
        crop = daily.columns.intersection(list(simulation.plant.daily()))
        daily.loc[harvested, crop] = daily.loc[~harvested, crop].iloc[-1].to_numpy()
    return daily


def _simulated(row: Observation, summary: Mapping[str, Any], daily: pd.DataFrame, sown: dt.date) -> float:
    if row.date and row.variable in daily:
        return float(daily[row.variable].get(pd.Timestamp(row.date), nan))
    results = {}
    for key, value in summary.items():
        if key.endswith("_date"):
            days = nan if value is None else (dt.date.fromisoformat(value) - sown).days
            results[key] = results[key.removesuffix("_date") + "_das"] = float(days)
        elif key != "format" and (value is None or isinstance(value, int | float)):
            results[key] = nan if value is None else float(value)
    if row.variable not in results:
        known = [*daily, *results] if row.date else results
        raise InputError(f"unknown variable {row.variable[:60]!r}" + suggest(row.variable, known))
    return results[row.variable]
