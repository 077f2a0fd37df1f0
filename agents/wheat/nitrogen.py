"""The arbitration of a day's nitrogen (section 12 of Zheng et al. 2015)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from phytomer.agents.arbitration import in_two_rounds, satisfaction
from phytomer.agents.wheat.equations import nitrogen_demand
from phytomer.agents.wheat.parts import Part

if TYPE_CHECKING:
    from phytomer.agents.wheat.plant import WheatPlant


def share_nitrogen(plant: WheatPlant) -> float:
    """Meet the parts' demands from senescing leaves and the soil, and the grain's from the shoot too.

    Returns the uptake in g/m².
    """
    p, stage, canopy, ears = plant.p, plant.phenology.stage, plant.canopy, plant.ears
    leaves, stems, roots = Part(canopy.green), Part(plant.shoots), Part(plant.roots.segments)
    least, critical = p.stem_n_min.at(stage), p.stem_n_critical.at(stage)
    # Demand goes by the growth that there would have been with no water stress.
    unstressed = 1.0 / plant.water_factor if plant.water_factor else 0.0
    catch_up = p.deficit_uptake_fraction

    chaff_mass = chaff_grown = chaff_n = grain_need = 0.0
    grain_needs = [ear.nitrogen_demand_g() if ear.grain_grown_g else 0.0 for ear in ears]
    for ear, need in zip(ears, grain_needs, strict=True):
        count = ear.count_per_m2
        chaff_mass += count * ear.chaff_g
        chaff_grown += count * ear.chaff_grown_g
        chaff_n += count * (ear.live_n_g - ear.grain_n_g)
        grain_need += count * need

    leaf_need, leaf_capacity = canopy.nitrogen_demand(leaves, unstressed)
    needs = (
        leaf_need,
        nitrogen_demand(stems.mass - stems.grown, stems.grown * unstressed, stems.n, critical, catch_up),
        nitrogen_demand(roots.mass - roots.grown, roots.grown * unstressed, roots.n, p.root_n_critical, catch_up),
        nitrogen_demand(chaff_mass - chaff_grown, chaff_grown * unstressed, chaff_n, critical, catch_up),
        grain_need,
    )
    need = sum(needs)

    # What senescing leaves have freed meets demands first. The stems store the rest.
    freed = canopy.collect_freed_n()
    reused = min(freed, need)
    stems.moved += freed - reused
    reused_share = reused / need if reused else 0.0
    uptake = plant.roots.take_nitrogen(need - reused + leaf_capacity - leaf_need, stage)
    from_soil = in_two_rounds(uptake, needs, (leaf_capacity, *needs[1:])) if uptake else (0.0,) * 5
    for part, part_need, taken in zip((leaves, stems, roots), needs, from_soil, strict=False):
        part.from_soil = taken
        part.moved += reused_share * part_need
    chaff_moved, grain_moved = reused_share * needs[3], reused_share * grain_need

    lacking = grain_need - from_soil[4] - grain_moved
    from_leaves = 0.0
    if lacking > 0.0:
        offers = (
            canopy.offer_nitrogen(leaves),
            max(0.0, stems.n - least * stems.mass),
            max(0.0, chaff_n - least * chaff_mass) if chaff_mass > 0.0 else 0.0,
        )
        share = satisfaction(lacking, sum(offers))
        from_leaves = share * offers[0]
        leaves.moved -= from_leaves
        stems.moved -= share * offers[1]
        chaff_moved -= share * offers[2]
        grain_moved += share * sum(offers)

    for ear, ear_need in zip(ears, grain_needs, strict=True):
        of_chaff = ear.chaff_g / chaff_mass if chaff_mass > 0.0 else 0.0
        of_grain = ear_need / grain_need if ear_need else 0.0
        chaff_change = of_chaff * (chaff_n + chaff_moved) - (ear.live_n_g - ear.grain_n_g) if chaff_mass > 0.0 else 0.0
        moved = chaff_change + of_grain * grain_moved
        ear.gain(0.0, of_chaff * from_soil[3] + of_grain * from_soil[4])
        if moved > 0.0:
            ear.receive(0.0, moved)
        else:
            ear.give(0.0, -moved)
        ear.grain_n_g += of_grain * (from_soil[4] + grain_moved)
    canopy.settle_nitrogen(leaves, from_leaves)
    stems.settle()
    roots.settle()
    return uptake
