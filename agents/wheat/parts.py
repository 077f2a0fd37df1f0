"""Sums and shares over a group of organs."""

from __future__ import annotations

from collections.abc import Sequence

from phytomer.agents.organ import FieldOrgan


def live_totals(organs: Sequence[FieldOrgan]) -> tuple[float, float, float]:
    """Living mass, today's growth and nitrogen, in g/m²."""
    mass = grown = n = 0.0
    for organ in organs:
        count = organ.count_per_m2
        mass += count * organ.live_mass_g
        grown += count * organ.grown_g
        n += count * organ.live_n_g
    return mass, grown, n


class Part:
    """Organs that APSIM treats as one pool of nitrogen, as they stand after today's growth."""

    __slots__ = ("from_soil", "grown", "mass", "moved", "n", "organs")

    def __init__(self, organs: Sequence[FieldOrgan]) -> None:
        self.organs = organs
        self.mass, self.grown, self.n = live_totals(organs)
        self.from_soil = 0.0
        self.moved = 0.0  # from other parts; negative when given away

    def settle(self) -> None:
        """Give the soil's nitrogen to the organs that grew, then bring all to one concentration."""
        if self.mass <= 0.0:
            return
        concentration = (self.n + self.from_soil + self.moved) / self.mass
        by_growth = self.from_soil / self.grown if self.grown > 0.0 else 0.0
        by_mass = 0.0 if by_growth else self.from_soil / self.mass
        for organ in self.organs:
            mass = organ.live_mass_g
            new = by_growth * organ.grown_g + by_mass * mass
            moved = concentration * mass - organ.live_n_g - new
            organ.live_n_g = concentration * mass
            organ.n_new_g += new
            if moved > 0.0:
                organ.n_in_g += moved
            else:
                organ.n_out_g -= moved
