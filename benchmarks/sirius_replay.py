"""The Sirius leaf agents, driven by a season of the released component's own inputs."""

from pathlib import Path

import pandas as pd

import phytomer

#: The cultivar of that season. Its other values are the defaults.
_VALUES = {"penultimate_lamina_area": 2737.8, "large_leaves": 8, "flag_leaf_ratio": 1.06}


def replay(data: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The reference's layers and days, each with our value beside the expected one."""
    days, layers = (pd.read_csv(data / "sirius" / name) for name in ("days.csv", "layers.csv"))
    values = {"crop.canopy": "sirius", "crop.plants_per_m2": 130, "crop.parameters": _VALUES}
    plant = phytomer.Simulation(phytomer.example("wheat", values)).plant
    plant.add_shoot(plant.density, None)
    canopy = plant.canopy
    states, changes, gains = [], [], []
    for day in days.itertuples():
        today = layers[layers["day"] == day.day]
        canopy.final_leaves = round(day.final_leaf_number) or None
        canopy.drive(
            day.thermal_time_today, day.senescence_thermal_time_today, day.fpaw, day.daytime_vpd_hpa, day.day_length_h
        )
        if day.new_leaf:
            canopy.open_layer(today["phyllochron"].iloc[-1])
        gains.append(0.0)
        for layer in today.itertuples():
            leaves = [leaf for leaf in canopy.green if leaf.rank == layer.layer + 1]
            _set_areas(leaves, layer)
            for leaf in leaves:
                leaf.loss_mm2 = 0.0
                leaf.demand()
            states.append(" ".join(sorted({leaf.state.capitalize() for leaf in leaves})))
            changes.append(1e-6 * sum(leaf.count_per_m2 * (leaf.potential_mm2 - leaf.loss_mm2) for leaf in leaves))
            gains[-1] += 1e-6 * sum(leaf.count_per_m2 * leaf.wanted_mm2 for leaf in leaves)
    return layers.assign(our_state=states, our_change=changes), days.assign(our_gain=gains)


def _set_areas(leaves: list, layer: tuple) -> None:
    """The component's carbon and nitrogen come from outside it, so each day starts from the layer's own record."""
    laminae = sum(leaf.count_per_m2 * leaf.lamina_size_mm2 for leaf in leaves)
    sheaths = sum(leaf.count_per_m2 * leaf.sheath_size_mm2 for leaf in leaves) or 1.0
    for leaf in leaves:
        lamina = 1e6 * layer.lamina_area_index * leaf.lamina_size_mm2 / laminae
        sheath = 1e6 * layer.sheath_area_index * leaf.sheath_size_mm2 / sheaths
        leaf.area_mm2 = leaf.green_area_mm2 = green = lamina + sheath
        leaf.sheath_share = sheath / green if green else 0.0
        leaf.largest_mm2 = green * layer.max_area_index / layer.green_area_index if green else 0.0
        leaf.live_n_g = 1e-6 * layer.lamina_n_g_m2 * lamina
