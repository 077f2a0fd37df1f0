"""A leaf, with its own clocks of expansion and senescence."""

from __future__ import annotations

from math import sqrt
from typing import TYPE_CHECKING

from phytomer.agents.life_cycle import LifeCycle, Transition, from_any
from phytomer.agents.organ import FieldOrgan
from phytomer.agents.sunflower import equations
from phytomer.agents.sunflower.equations import logistic
from phytomer.agents.world import World

if TYPE_CHECKING:
    from phytomer.agents.sunflower.shoot import Shoot
    from phytomer.agents.sunflower.stem import Phytomer

INITIALISED, GROWING, MATURE, SENESCING, DEAD = "initialised", "growing", "mature", "senescing", "dead"
_LIVING = (INITIALISED, GROWING, MATURE, SENESCING)
_NEGLIGIBLE = 0.01  # a logistic never starts or ends, so states change this far from its ends
_AREA_PER_LENGTH_SQUARED = 0.7  # for drawings


class Leaf(FieldOrgan):
    """Expands along one logistic of thermal time, slowed by stress, and senesces along a later one.

    The logistic has no start, so every leaf exists from emergence, and has some area while in the bud.
    """

    kind = "leaf"
    life_cycle = LifeCycle(
        *from_any(_LIVING, DEAD, when="is_abandoned", cause="the crop ended"),
        *from_any((GROWING, MATURE, SENESCING), DEAD, when="is_cut_off", cause="it was cut off"),
        Transition(INITIALISED, GROWING, when="has_appeared", cause="its turn came to leave the bud"),
        Transition(GROWING, MATURE, when="is_expanded", cause="its time for expansion ran out"),
        Transition(MATURE, SENESCING, when="is_old", cause="its green period ran out"),
        Transition(SENESCING, DEAD, when="has_no_green", cause="it withered with age"),
        resting=[DEAD],
    )

    def __init__(self, model: World, phytomer: Phytomer, shoot: Shoot) -> None:
        rank, genotype, species = phytomer.rank, shoot.genotype, shoot.species
        super().__init__(model, f"main/leaf{rank}", phytomer, phytomer.count_per_m2, rank)
        self.shoot, self.species = shoot, species
        self.full_area_mm2 = 100.0 * equations.potential_leaf_area_cm2(rank, genotype, species)
        self.half_expanded_tt = phytomer.initiation_tt + 1.0 / species.leaf_slope
        self.half_senesced_tt = self.half_expanded_tt + equations.leaf_life_tt(rank, genotype, species)
        self.initiation_tt = phytomer.initiation_tt
        self.expanded = self.aged = 0.0  # how far along each logistic it is, from 0 to 1
        self.uncut, self.cut_mm2 = 1.0, 0.0  # the share of the blade that is left, and the area taken
        # For the shoot to collect: today's new area, and the nitrogen that left senescing tissue.
        self.new_area_mm2 = self.released_n_g = 0.0

    def has_appeared(self) -> bool:
        return self.shoot.leaf_tt >= self.initiation_tt

    def is_expanded(self) -> bool:
        return self.expanded > 1.0 - _NEGLIGIBLE

    def is_old(self) -> bool:
        return self.aged > _NEGLIGIBLE

    def has_no_green(self) -> bool:
        return self.green_area_mm2 <= 0.0

    def is_cut_off(self) -> bool:
        return self.uncut <= 0.0

    def is_abandoned(self) -> bool:
        return self.shoot.ended

    def expansion(self) -> None:
        """Take today's step along the logistic, so that an unstressed leaf lies exactly on it."""
        shoot = self.shoot
        expanded = logistic(self.species.leaf_slope * (shoot.leaf_tt - self.half_expanded_tt))
        potential = self.uncut * self.full_area_mm2 * shoot.light_gain * (expanded - self.expanded)
        self.expanded = expanded
        self.new_area_mm2 = self.expand(
            potential, water=shoot.water_factor, nitrogen=shoot.n_factor, carbon=shoot.shade_factor
        )
        if self.state in (MATURE, SENESCING):
            self.limited_by = ""
        else:
            self.length_mm = sqrt(self.area_mm2 / _AREA_PER_LENGTH_SQUARED)
            if self.limited_by == "carbon":
                self.limited_by = "light"

    def senescence(self) -> None:
        species, green = self.species, self.green_area_mm2
        aged = logistic(species.leaf_slope * (self.shoot.leaf_tt - self.half_senesced_tt))
        standing = self.standing_mm2()
        lost = standing * (aged - self.aged) * self.shoot.pace
        self.aged = aged
        if lost >= green or standing - green > species.leaf_death_fraction * standing:
            self._wither(1.0)
        else:
            self._wither(lost / green)
        self.advance()

    def standing_mm2(self) -> float:
        """Its green and its senesced area."""
        return self.area_mm2 - self.cut_mm2

    def cut(self, fraction: float) -> bool:
        """A leaf that is still in the bud loses what it has grown, but not what it has yet to grow."""
        self.cut_mm2 += fraction * self.standing_mm2()
        self.carry_off(fraction, "defoliation")
        if self.state != INITIALISED:
            self.uncut *= 1.0 - fraction
        self.advance()
        return True

    def entered(self, state: str) -> None:
        if state == DEAD:
            self.green_area_mm2, self.limited_by = 0.0, ""
            self._die_back(1.0)

    def _wither(self, fraction: float) -> None:
        self.green_area_mm2 *= 1.0 - fraction
        self.released_n_g = fraction * self.species.leaf_n_recovered * self.live_n_g
        self._die_back(fraction)
        self.dead_n_g -= self.released_n_g
        self.n_out_g += self.released_n_g

    def _die_back(self, fraction: float) -> None:
        mass, nitrogen = fraction * self.live_mass_g, fraction * self.live_n_g
        self.live_mass_g -= mass
        self.dead_mass_g += mass
        self.live_n_g -= nitrogen
        self.dead_n_g += nitrogen
