"""Least squares over simulations, with every parameter scaled to run from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from phytomer.analysis.evaluation import evaluate
from phytomer.analysis.observations import Observations
from phytomer.analysis.studies.ranges import Range
from phytomer.analysis.studies.workers import Workers
from phytomer.environment.errors import InputError, SimulationError

_DATE_SCALE_DAYS = 5.0
_MISSING_PENALTY = 10.0  # in scales, for a stage that is never reached or a run that fails
_SCREENED_PER_PARAMETER = 8
# A day is the smallest step in phenology, so slopes are first taken over a long stretch and then a short one.
_SLOPE_STEPS = (0.06, 0.015)
_MOST_STEPS = 12


def _predict(job: tuple[Observations, dict[str, Any]]) -> np.ndarray:
    observations, values = job
    try:
        return evaluate(observations, values).predictions["simulated"].to_numpy()
    except (InputError, SimulationError, ArithmeticError):  # values that cannot go together
        return np.full(len(observations.rows), np.nan)


class Problem:
    """Observations, and the simulated values that go with any point in the parameters' ranges."""

    def __init__(
        self, observations: Observations, ranges: list[Range], pool: Workers, tick: Callable[[], None]
    ) -> None:
        self.observations, self.ranges, self._pool, self._tick = observations, ranges, pool, tick
        self.before = evaluate(observations).predictions
        self.observed = self.before["observed"].to_numpy()
        self.trial_of = self.before["scenario"].to_numpy()
        self._known: dict[tuple[tuple[float, ...], str], np.ndarray] = {}
        self._parts = {
            name: Observations(
                observations.source, tuple(r for r in observations.rows if r.scenario == name), {name: one}
            )
            for name, one in observations.scenarios.items()
        }

    def values_at(self, point: Sequence[float] | np.ndarray) -> dict[str, float]:
        return {one.key: float(f"{one.at(x):.6g}") for one, x in zip(self.ranges, point, strict=True)}

    def simulated(self, points: Sequence[np.ndarray], trials: Sequence[str]) -> np.ndarray:
        """A row for each point and a column for each observation, with NaN outside those trials."""
        keys = [tuple(self.values_at(point).values()) for point in points]
        needed = [(key, trial) for key in dict.fromkeys(keys) for trial in trials if (key, trial) not in self._known]
        names = [one.key for one in self.ranges]
        jobs = ((self._parts[trial], dict(zip(names, key, strict=True))) for key, trial in needed)
        for wanted, found in zip(needed, self._pool.map(_predict, jobs), strict=True):
            self._known[wanted] = found
            self._tick()
        table = np.full((len(points), len(self.observed)), np.nan)
        for row, key in zip(table, keys, strict=True):
            for trial in trials:
                row[self.trial_of == trial] = self._known[key, trial]
        return table

    def residuals(self, points: Sequence[np.ndarray], trials: Sequence[str]) -> np.ndarray:
        """Errors in units of each variable's own spread, so that variables of any unit can be summed."""
        used = np.isin(self.trial_of, trials)
        rows = self.before[used]
        scales = rows.groupby(["variable", rows["date"].notna()])["observed"].transform(_scale).to_numpy()
        scales = np.where(rows["variable"].str.endswith(("_date", "_das")), _DATE_SCALE_DAYS, scales)
        errors = (self.simulated(points, trials)[:, used] - self.observed[used]) / scales
        return np.nan_to_num(errors, nan=_MISSING_PENALTY)

    def slopes(self, point: np.ndarray, trials: Sequence[str], step: float) -> np.ndarray:
        """The Jacobian of the residuals by central differences, kept within the ranges."""
        moves = step * np.eye(len(point))
        above, below = np.clip(point + moves, 0, 1), np.clip(point - moves, 0, 1)
        errors = self.residuals([*above, *below], trials)
        return (errors[: len(point)] - errors[len(point) :]).T / np.diag(above - below)

    def fit(self, trials: Sequence[str], seed: int) -> np.ndarray:
        """Screen the ranges for a start, and descend from it by SciPy's trust region."""
        from scipy.optimize import least_squares
        from scipy.stats import qmc

        count = len(self.ranges)
        own = np.clip([(one.value - one.low) / (one.high - one.low) for one in self.ranges], 0, 1)
        starts = [own, *qmc.Halton(count, seed=seed).random(_SCREENED_PER_PARAMETER * count)]
        best = starts[int(np.argmin(np.sum(self.residuals(starts, trials) ** 2, axis=1)))]
        for step in _SLOPE_STEPS:
            # SciPy sizes its first step by the start's distance from the origin, so the origin is moved away.
            best = least_squares(
                lambda x: self.residuals([x - 1.0], trials)[0],
                best + 1.0,
                lambda x, step=step: self.slopes(x - 1.0, trials, step),
                bounds=(1.0, 2.0), method="dogbox", max_nfev=_MOST_STEPS, ftol=2e-3, xtol=1e-3,
            ).x - 1.0  # fmt: skip
        return best


def _scale(observed: Any) -> float:
    """The standard deviation, but no less than a tenth of the mean."""
    return max(float(observed.std(ddof=0)), 0.1 * float(observed.abs().mean())) or 1.0
