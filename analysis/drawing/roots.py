"""Roots that are recorded layer by layer. Their depth is the run's; their branches stand for their length."""

from __future__ import annotations

import numpy as np

from phytomer.analysis.drawing.strokes import Stroke, heading
from phytomer.analysis.explaining.lives import Life, Lives

_GOLDEN_RATIO = 0.618034
_BRANCHES_IN_PROFILE = 90
_GROWTH_STEPS = 6  # a branch grows in this many, which keeps the report small


def root_strokes(lives: Lives, soil_depth_mm: float) -> list[Stroke]:
    """One axis for a plant with one shoot, and a fan of them for a plant with tillers."""
    shoots = sum(life.kind == "tiller" for life in lives.organs)
    fan = (0.0,) if shoots < 2 else (0.0, -0.45, 0.5, -1.0, 1.0)
    strokes, fronts = [], lives.total("root_depth_mm")
    roots = [(lives.by_address[root], lives.soil_units[rows[0]]) for root, rows in lives.uptake.items()]
    spans = [(layer.at("top_mm", root.last), layer.at("bottom_mm", root.last)) for root, layer in roots]
    densities = [
        root["length_mm"] / max(bottom - top, 1.0) for (root, _), (top, bottom) in zip(roots, spans, strict=True)
    ]
    densest = max((density.max() for density in densities), default=0.0) or 1.0
    for (root, _), (top, bottom), density in zip(roots, spans, densities, strict=True):
        front = np.full(len(density), bottom) if fronts is None else fronts[root.first : root.last + 1]
        front, vigour = np.maximum.accumulate(front), np.maximum.accumulate(density / densest) ** 0.3
        for spread in fan:
            strokes += _axis(root, top, np.minimum(_reach(spread) * front, bottom), spread, soil_depth_mm, len(fan))
        count = 3 + round(_BRANCHES_IN_PROFILE * (bottom - top) / soil_depth_mm * vigour[-1])
        for i in range(count):
            depth, spread = top + (bottom - top) * (i + 0.5) / count, fan[i % len(fan)]
            behind_tip = np.clip((_reach(spread) * front - depth) / (0.2 * soil_depth_mm), 0.0, 1.0)
            grown = np.round(behind_tip * vigour * _GROWTH_STEPS) / _GROWTH_STEPS
            length = soil_depth_mm * grown * (0.3 if len(fan) == 1 else 0.13) * (0.4 + 0.6 * (i * _GOLDEN_RATIO % 1))
            base, side = np.tile(_place(np.array([depth]), spread, soil_depth_mm), (len(grown), 1)), (-1) ** i
            control = base + heading(0.5 * length, side * 100.0)
            tip = control + heading(0.5 * length, side * 135.0)
            strokes += _from_birth(root, np.column_stack([base, control, tip, 0.003 * soil_depth_mm * (grown > 0)]))
    return strokes


def _reach(spread: float) -> float:
    return 1.0 - 0.25 * abs(spread)


def _place(depth: np.ndarray, spread: float, soil_depth_mm: float) -> np.ndarray:
    down = depth / soil_depth_mm
    x = 0.42 * spread * (1.0 - np.exp(-3.5 * down)) + 0.02 * np.sin((7.0 + 3.0 * spread) * down)
    return np.column_stack([soil_depth_mm * x, -depth])


def _axis(root: Life, top: float, ends: np.ndarray, spread: float, soil_depth_mm: float, axes: int) -> list[Stroke]:
    """In pieces short enough for one curve to follow."""
    strokes, piece = [], 0.15 * soil_depth_mm
    for start in np.arange(top, ends.max(), piece):
        end = np.clip(ends, start, start + piece)
        base, middle, tip = (_place(start + share * (end - start), spread, soil_depth_mm) for share in (0.0, 0.5, 1.0))
        width = (0.018 if axes == 1 else 0.008) * (soil_depth_mm - 0.7 * start) * (end > start)
        strokes += _from_birth(root, np.column_stack([base, 2.0 * middle - 0.5 * (base + tip), tip, width]))
    return strokes


def _from_birth(root: Life, frames: np.ndarray) -> list[Stroke]:
    born = np.flatnonzero(frames[:, 6])
    return [Stroke(root.address, "root", root.first + int(born[0]), frames[born[0] :])] if len(born) else []
