"""A record of daily weather, and the checked days that a simulation steps through."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

REQUIRED = ("tmin_c", "tmax_c", "radiation_mj_m2", "rain_mm")
OPTIONAL = ("et0_mm", "wind_m_s", "vapour_pressure_hpa", "relative_humidity_pct", "dew_point_c")


class Day(NamedTuple):
    """One day's weather. A series that the record lacks is None."""

    date: date
    tmin_c: float
    tmax_c: float
    radiation_mj_m2: float
    rain_mm: float
    et0_mm: float | None = None
    wind_m_s: float | None = None
    vapour_pressure_hpa: float | None = None
    relative_humidity_pct: float | None = None
    dew_point_c: float | None = None

    @property
    def tmean_c(self) -> float:
        return 0.5 * (self.tmin_c + self.tmax_c)


@dataclass(frozen=True, eq=False)
class Weather:
    """Daily series from `start` on, one value per calendar day, with NaN in the gaps."""

    source: str
    start: date
    series: dict[str, np.ndarray]
    latitude: float | None = None
    elevation_m: float | None = None
    annual_mean_c: float | None = None
    annual_amplitude_c: float | None = None
    synthetic: bool = False
    notes: tuple[str, ...] = field(default=())
