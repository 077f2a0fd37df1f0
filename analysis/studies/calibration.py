"""Calibration: fit parameters to observations, and say how far the fit can be trusted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import combinations
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from phytomer.analysis.csv_files import write_csv
from phytomer.analysis.folders import whole_folder
from phytomer.analysis.observations import Observations, read_observations
from phytomer.analysis.statistics import agreement
from phytomer.analysis.studies.fitting import Problem
from phytomer.analysis.studies.ranges import Named, Range, ranges_of
from phytomer.analysis.studies.workers import Workers
from phytomer.environment.errors import InputError, suggest
from phytomer.scheduler.scenario import Scenario

_LEAST_NOISE = 0.02  # of a variable's spread; no measurement is better, however well the model fits
_LOOSE = 0.15  # a standard error of this share of the range puts most of the range within reach
_TANGLED = 0.95
_WORSE = 1.2  # a rise in RMSE by this factor is worth a warning
_RUNS_PER_PARAMETER = 25  # a usual fit's runs of each trial, for the progress bar


@dataclass(frozen=True, eq=False)
class Calibration:
    """The fitted `parameters`, the `errors` of each variable, and the `predictions` behind them.

    `before` is with the scenarios' own values, `fitted` with the fitted ones, and `left_out` with values that
    were fitted to other trials alone.
    """

    parameters: pd.DataFrame
    errors: pd.DataFrame
    predictions: pd.DataFrame
    cultivar: Mapping[str, Any]
    warnings: tuple[str, ...]

    @property
    def values(self) -> dict[str, float]:
        """The fitted values by their dotted keys, for `Scenario.with_values`."""
        return {f"crop.parameters.{row.parameter}": row.fitted for row in self.parameters.itertuples()}

    def save(self, folder: str | PathLike[str]) -> Path:
        from phytomer.analysis.studies.calibration_plot import draw_calibration

        with whole_folder(folder, "calibration") as new:
            (new / "cultivar.toml").write_text(tomli_w.dumps(self.cultivar), encoding="utf-8", newline="")
            for name in ("parameters", "errors", "predictions"):
                write_csv(getattr(self, name), new / f"{name}.csv")
            draw_calibration(self.predictions, new / "calibration.png")
        return Path(folder)


def calibrate(
    observed: str | PathLike[str] | Observations,
    parameters: Named,
    *,
    scenario: Scenario | None = None,
    hold_out: Sequence[str] = (),
    folds: int = 3,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Calibration:
    """Fit `parameters` to a file of observations. `scenario` stands for the rows that name none.

    Trials that match a pattern in `hold_out` are scored but never fitted. Without any, the fit is to all the
    trials, and is then repeated `folds` times with some left out, to score those.
    """
    observations = observed if isinstance(observed, Observations) else read_observations(observed, scenario=scenario)
    trials = list(observations.scenarios)
    first = observations.scenarios[trials[0]]
    ranges = _fitted_ranges(observations, parameters)
    held = _matching(trials, [hold_out] if isinstance(hold_out, str) else hold_out)
    fitted_to = [trial for trial in trials if trial not in held]
    groups = [held] if held else _folds(trials, folds)
    expected = _RUNS_PER_PARAMETER * len(ranges) * len(trials) * (1 if held else max(1, len(groups)))
    runs = 0

    def tick() -> None:
        nonlocal runs
        runs += 1
        if progress:
            progress(1.0 - np.exp(-2.0 * runs / expected))

    with Workers(workers, scheduler) as pool:
        problem = Problem(observations, ranges, pool, tick)
        best = problem.fit(fitted_to, first.seed)
        table = problem.before.drop(columns="sowing_date").rename(columns={"simulated": "before"})
        table["fitted"] = problem.simulated([best], fitted_to)[0]
        table["left_out"] = np.nan
        for group in groups:
            point = best if held else problem.fit([trial for trial in trials if trial not in group], first.seed)
            table["left_out"] = table["left_out"].fillna(pd.Series(problem.simulated([point], group)[0]))
        errors, warnings = _uncertainty(problem, best, fitted_to)

    values = {key.removeprefix("crop.parameters."): value for key, value in problem.values_at(best).items()}
    cultivars = Counter(observations.scenarios[trial].crop.cultivar for trial in fitted_to)
    if len(cultivars) > 1:
        warnings.append(f"The trials grow {len(cultivars)} cultivars, and all were given the same fitted values.")
    if not groups:
        warnings.append("No trial was left out of the fit, so its error on new trials is unknown.")
    if lacking := int(table["fitted"][np.isin(problem.trial_of, fitted_to)].isna().sum()):
        warnings.append(f"The fitted runs give no value for {lacking} of the observations.")
    scores = _errors(table)
    worse = scores["variable"][scores["rmse_left_out"] > _WORSE * scores["rmse_left_out_before"]]
    if len(worse):
        warnings.append(f"On the trials left out, the fit predicts {', '.join(worse.unique())} worse than before.")
    cultivar = {
        "format": 1,
        "species": first.crop.species,
        **({"base": base} if (base := cultivars.most_common(1)[0][0]) else {}),
        "note": f"Fitted by phytomer calibrate to {len(fitted_to)} trial(s) of {Path(observations.source).name}.",
        "parameters": values,
    }
    fitted = pd.DataFrame(
        {"parameter": one.name, "before": one.value, "fitted": values[one.name], "standard_error": error}
        | {"low": one.low, "high": one.high}
        for one, error in zip(ranges, errors, strict=True)
    )
    return Calibration(fitted, scores, table, cultivar, (*observations.notes, *warnings))


def _fitted_ranges(observations: Observations, parameters: Named) -> list[Range]:
    parameters = parameters if isinstance(parameters, Mapping | str) else list(parameters)
    ranges, *_ = (ranges_of(scenario.load_weather(), parameters) for scenario in observations.scenarios.values())
    if not ranges:
        raise InputError("name at least one parameter to fit, such as --fit photoperiod_sensitivity")
    for one in ranges:
        if one.whole or one.name == one.key:
            raise InputError("only a crop's parameters that are real numbers can be fitted", place=one.name)
    return ranges


def _matching(trials: list[str], patterns: Sequence[str]) -> list[str]:
    held = []
    for pattern in patterns:
        forms = (pattern, f"{pattern}/*", f"{pattern}.toml")
        found = [trial for trial in trials if any(fnmatchcase(trial, form) for form in forms)]
        if not found:
            raise InputError(f"no trial matches {pattern!r}" + suggest(pattern, trials), place="--hold-out")
        held += found
    if set(held) == set(trials):
        raise InputError("that leaves no trial to fit to", place="--hold-out")
    return list(dict.fromkeys(held))


def _folds(trials: list[str], folds: int) -> list[list[str]]:
    """Treatments in one folder share a site and a season, so they are left out together if there are several."""
    experiments: dict[str, list[str]] = {}
    for trial in trials:
        experiments.setdefault(str(PurePosixPath(trial.replace("\\", "/")).parent), []).append(trial)
    units = list(experiments.values()) if len(experiments) > 1 else [[trial] for trial in trials]
    count = min(folds, len(units))
    return [[trial for unit in units[i::count] for trial in unit] for i in range(count)] if count > 1 else []


def _uncertainty(problem: Problem, best: np.ndarray, trials: list[str]) -> tuple[np.ndarray, list[str]]:
    """Standard errors from the slopes at the best fit, and a warning for each parameter that is not pinned down."""
    ranges, slopes, residuals = problem.ranges, problem.slopes(best, trials, 0.04), problem.residuals([best], trials)[0]
    freedom = len(residuals) - len(ranges)
    noise = max(_LEAST_NOISE**2, float(residuals @ residuals) / freedom) if freedom > 0 else 1.0
    covariance = np.linalg.inv(slopes.T @ slopes / noise + 1e-4 * np.eye(len(ranges)))
    errors = np.sqrt(np.diag(covariance))
    warnings = [] if freedom > 0 else ["There are no more observations than parameters, so the fit proves nothing."]
    for one, x, error, slope in zip(ranges, best, errors, slopes.T, strict=True):
        if not slope.any():
            warnings.append(f"The data cannot pin down {one.name}: it changes nothing that was observed.")
        elif error > _LOOSE:
            warnings.append(f"The data cannot pin down {one.name}: most of its range fits about as well.")
        elif min(x, 1.0 - x) < 0.005:
            warnings.append(
                f"{one.name} ended at a bound, {one.at(round(x)):g}; it may be making up for something else."
            )
    for i, j in combinations(range(len(ranges)), 2):
        if abs(correlation := covariance[i, j] / (errors[i] * errors[j])) > _TANGLED:
            pair = f"{ranges[i].name} and {ranges[j].name}"
            warnings.append(f"The data cannot tell {pair} apart (correlation {correlation:.2f}); consider fixing one.")
    return np.where(errors < 1.0, errors, np.nan) * [one.high - one.low for one in ranges], warnings


def _errors(table: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (variable, dated), group in table.groupby(["variable", table["date"].notna()], sort=False):
        row: dict[str, Any] = {"variable": variable, "dated": dated}
        for name in ("fitted", "left_out"):
            scored = group[group[name].notna()]
            row[f"n_{name}"] = len(scored)
            row[f"rmse_{name}_before"] = agreement(scored["observed"], scored["before"]).rmse
            row[f"rmse_{name}"] = agreement(scored["observed"], scored[name]).rmse
        rows.append(row)
    return pd.DataFrame(rows)
