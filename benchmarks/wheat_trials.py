"""The wheat trials: running them, and scoring the runs against measurements and against APSIM's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import phytomer

DAILY = ("lai", "biomass_g_m2", "biomass_n_g_m2", "soil_water_mm")


def run_trials(data: Path, values: Mapping[str, Any] | None = None) -> dict[str, phytomer.Result]:
    """Every treatment's result, by its path within the folder of trials."""
    folder = data / "wheat"
    return {
        path.relative_to(folder).as_posix(): phytomer.run(phytomer.Scenario.load(path, values), record_organs=False)
        for path in sorted(folder.glob("*/*.toml"))
    }


def harvests(data: Path, results: Mapping[str, phytomer.Result]) -> pd.DataFrame:
    """Each measurement beside APSIM's value and ours."""
    table = pd.read_csv(data / "wheat" / "harvest.csv")
    ours = [
        results[name].summary[variable] for name, variable in zip(table["scenario"], table["variable"], strict=True)
    ]
    return table.assign(ours=np.array(ours, dtype=float))


def rmse(a: pd.Series, b: pd.Series) -> float:
    return float(np.sqrt(np.mean((a.to_numpy() - b.to_numpy()) ** 2)))


def nse(simulated: pd.Series, observed: pd.Series) -> float:
    return 1.0 - rmse(simulated, observed) ** 2 / float(observed.var(ddof=0))


def apsim_run(data: Path, name: str) -> pd.DataFrame:
    return pd.read_csv((data / "wheat" / name).with_suffix(".apsim.csv"), parse_dates=["date"])


def against_apsim(data: Path, results: Mapping[str, phytomer.Result]) -> pd.DataFrame:
    """A row per treatment: days early or late, and daily RMSE (in % of APSIM's peak; soil water in mm)."""
    rows = {}
    for name, result in results.items():
        apsim = apsim_run(data, name)
        row = {}
        for stage in ("flowering", "maturity"):
            theirs = apsim.loc[apsim["phase"] == stage, "date"].min()
            row[stage] = (pd.Timestamp(result.summary[f"{stage}_date"]) - theirs).days
        both = apsim.merge(result.daily, on="date", suffixes=("_apsim", ""))
        for column in DAILY:
            scale = 1.0 if column == "soil_water_mm" else apsim[column].max() / 100.0
            row[column] = rmse(both[column], both[f"{column}_apsim"]) / scale
        rows[name] = row
    return pd.DataFrame.from_dict(rows, orient="index")
