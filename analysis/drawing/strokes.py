"""The one mark that plants are drawn with: a ribbon along a quadratic curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


def _round(stations: int, notch: float, power: float) -> list[float]:
    along = np.linspace(-1.0, 1.0, stations)
    return ((1.0 - along**2) ** power * (1.0 - notch * (np.arange(stations) % 2 == 0))).round(2).tolist()


#: Each shape's width at even steps from base to tip, as a share of its greatest.
PROFILES = {
    "blade": [0.3, 0.65, 0.88, 1.0, 1.0, 0.97, 0.92, 0.84, 0.73, 0.58, 0.41, 0.22, 0.0],
    "broad": [0.06, 0.05, 0.05, 0.05, 0.05, 0.05, 0.62, 0.9, 1.0, 1.0, 0.93, 0.82, 0.67, 0.5, 0.32, 0.15, 0.0],
    "stem": [1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6],
    "ear": _round(25, 0.35, 0.35),
    "head": _round(41, 0.0, 0.5),
    "root": [1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7],
    "segment": [1.0, 1.0],
}


@dataclass(frozen=True)
class Stroke:
    """Part of one organ, from day `first` until the organ leaves the plant.

    A frame is a day's x and y of the base, of the control point and of the tip, and then the width, all in mm.
    Height is positive and depth is negative. The last frame holds for the days after it.
    """

    organ: str
    shape: str
    first: int
    frames: np.ndarray

    def outline(self, day: int) -> np.ndarray:
        """The corners of its polygon on a day."""
        frame, profile = self.frames[min(day - self.first, len(self.frames) - 1)], np.array(PROFILES[self.shape])
        base, control, tip = frame[:6].reshape(3, 2)
        t = np.linspace(0.0, 1.0, len(profile))[:, None]
        along = (1.0 - t) * (control - base) + t * (tip - control)
        across = along[:, ::-1] * (-1.0, 1.0) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        middle, half = on_curve(base, control, tip, t), 0.5 * frame[6] * profile[:, None] * across
        return np.concatenate([middle + half, (middle - half)[::-1]])


def on_curve(base: np.ndarray, control: np.ndarray, tip: np.ndarray, t: np.ndarray) -> np.ndarray:
    return (1.0 - t) ** 2 * base + 2.0 * t * (1.0 - t) * control + t**2 * tip


def heading(length: np.ndarray, degrees: np.ndarray | float) -> np.ndarray:
    """Steps of these lengths, at these angles from upright."""
    angle = np.radians(degrees)
    return np.column_stack([length * np.sin(angle), length * np.cos(angle)])
