"""The 3D plant's parameters. The paper's own tables are in appendices, so values are from its authors' code."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from phytomer.environment.errors import InputError
from phytomer.environment.parameters import Parameters, parameter

PAPER = "Giraud et al. 2023"
SHAPE = "CPlantBox 2.1.1, Triticum_aestivum_adapted_2023"
TIMING = "CPlantBox repository, Triticum_aestivum_test_2021"
XYLEM = "CPlantBox 2.1.1, plant_hydraulics/wheat_Giraud2023adapted"
PHLOEM = "CPlantBox 2.1.1, wheat_phloem_Giraud2023adapted"
SUCROSE = "CPlantBox 2.1.1, phloem_parameters2025"
LEAF = "CPlantBox 2.1.1, wheat_FcVB_Giraud2023adapted"
DEFAULT = "CPlantBox 2.1.1, default"
SCRIPT = "the authors' public dry-spell scripts"


def _length(value: float, meaning: str, least: float = 0.0, source: str = SHAPE) -> Any:
    return parameter(value, "cm", meaning, bounds=(least, 300), source=source)


def _radius(value: float, meaning: str) -> Any:
    return parameter(value, "cm", meaning, bounds=(0.002, 2), source=SHAPE)


def _rate(value: float, organ: str) -> Any:
    meaning = f"first elongation rate of {organ}, in the seedling"
    return parameter(value, "cm/d", meaning, bounds=(0.01, 50), source=SHAPE)


def _most_rate(value: float, organ: str) -> Any:
    meaning = f"first elongation rate of {organ} with full turgor and sucrose"
    return parameter(value, "cm/d", meaning, bounds=(0.01, 100), source=SCRIPT)


def _angle(value: float, meaning: str, source: str = SHAPE) -> Any:
    return parameter(value, "rad", meaning, bounds=(0, 1.58), source=source)


def _wander(value: float, organ: str) -> Any:
    return parameter(value, "rad/√cm", f"spread of the turns of {organ}", bounds=(0, 2), source=SHAPE)


def _trials(value: float, organ: str) -> Any:
    meaning = f"further turns that {organ} tries, to take the lowest"
    return parameter(value, "1/√cm", meaning, bounds=(0, 50), source=SHAPE)


def _days(value: float, meaning: str, least: float = 0.0, source: str = TIMING) -> Any:
    return parameter(value, "d", meaning, bounds=(least, 1000), source=source)


def _vessels(value: float, organ: str) -> Any:
    meaning = f"sum of radius⁴ over the xylem vessels of {organ}"
    return parameter(value, "µm⁴", meaning, bounds=(1, 1e10), source=XYLEM)


def _permeability(value: float, meaning: str) -> Any:
    return parameter(value, "cm/(hPa d)", meaning, bounds=(1e-7, 1e-1), source=XYLEM)


def _tubes(value: int, organ: str) -> Any:
    return parameter(value, "", f"sieve tubes across {organ}", bounds=(1, 100_000), source=PHLOEM)


def _tube_radius(value: float, organ: str) -> Any:
    return parameter(value, "µm", f"radius of the sieve tubes of {organ}", bounds=(0.5, 50), source=PHLOEM)


def _density(value: float, organ: str) -> Any:
    meaning = f"structural carbon of {organ}, as sucrose"
    return parameter(value, "mmol/cm³", meaning, bounds=(0.05, 5), source=SUCROSE)


@dataclass(frozen=True, slots=True)
class ShapeParameters(Parameters):
    """The architecture, and the clock."""

    step_minutes: int = parameter(60, "min", "time step; it must divide a day", bounds=(1, 180), source=PAPER)
    root_segment_cm: float = _length(1.0, "full length of a root segment", 0.05, "chosen: one soil cell")
    leaf_segment_cm: float = _length(2.0, "full length of a leaf segment", 0.05)
    seedling_days: float = _days(10.0, "age until which growth is by the clock, with no flows", source=PAPER)
    burn_in_h: float = parameter(
        3.0, "h", "time for which the flows run before they limit growth", bounds=(0, 240), source=PAPER
    )

    basal_roots: int = parameter(15, "", "axial roots besides the first", bounds=(0, 100), source=SHAPE)
    first_basal_root_d: float = _days(1.0, "age at which the first basal root emerges", source=SHAPE)
    basal_root_interval_d: float = _days(3.0, "time between basal roots", source=SHAPE)
    axial_radius_cm: float = _radius(0.05, "radius of an axial root")
    axial_length_cm: float = _length(60.0, "greatest length of an axial root", 0.1)
    axial_rate: float = _rate(2.4, "an axial root")
    axial_most_rate: float = _most_rate(4.8, "an axial root")
    axial_basal_zone_cm: float = _length(0.8, "unbranched base of an axial root")
    axial_apical_zone_cm: float = _length(12.0, "length behind the tip of an axial root without laterals")
    axial_branch_spacing_cm: float = _length(0.4, "distance between first laterals", 0.05)
    axial_angle: float = _angle(0.4, "angle of an axial root from the vertical")
    axial_wander: float = _wander(0.2618, "an axial root")
    axial_gravitropism: float = _trials(0.5, "an axial root")

    lateral_radius_cm: float = _radius(0.02, "radius of first and second laterals")
    lateral_length_cm: float = _length(10.0, "greatest length of a first lateral", 0.1)
    lateral_rate: float = _rate(1.0, "a first lateral")
    lateral_most_rate: float = _most_rate(3.0, "a first lateral")
    lateral_basal_zone_cm: float = _length(1.0, "unbranched base of a first lateral")
    lateral_apical_zone_cm: float = _length(5.0, "length behind the tip of a first lateral without laterals")
    lateral_branch_spacing_cm: float = _length(0.25, "distance between second laterals", 0.05)
    lateral_angle: float = _angle(0.79, "angle of a first lateral from its parent")
    lateral_wander: float = _wander(0.5, "a first lateral")
    lateral_gravitropism: float = _trials(1.0, "a first or second lateral")

    second_lateral_length_cm: float = _length(4.0, "greatest length of a second lateral", 0.1)
    second_lateral_rate: float = _rate(0.6, "a second lateral")
    second_lateral_most_rate: float = _most_rate(1.2, "a second lateral")
    second_lateral_angle: float = _angle(0.96, "angle of a second lateral from its parent")
    second_lateral_wander: float = _wander(0.4, "a second lateral")

    tillers: int = parameter(5, "", "most tillers besides the main stem", bounds=(0, 50), source=TIMING)
    first_tiller_d: float = _days(6.0, "age at which the first tiller emerges")
    tiller_interval_d: float = _days(10.0, "time between tillers")
    tiller_angle: float = _angle(0.1, "angle of a tiller from the vertical", TIMING)
    stem_radius_cm: float = _radius(0.15, "radius of a stem")
    stem_length_cm: float = _length(35.0, "greatest length of a stem", 0.1)
    stem_rate: float = _rate(1.0, "a stem")
    stem_most_rate: float = _most_rate(2.0, "a stem")
    internode_cm: float = _length(8.75, "full length of an internode", 0.5)
    stem_pause_d: float = _days(4.0, "age of a stem at which it pauses", source=SHAPE)
    stem_elongation_d: float = _days(24.0, "age of a stem at which it elongates again", source=SHAPE)

    leaf_interval_d: float = _days(10.0, "time between the leaves of one stem")
    leaf_length_cm: float = _length(43.0, "greatest length of a leaf, with its sheath", 0.1)
    leaf_rate: float = _rate(4.0, "a leaf")
    leaf_most_rate: float = _most_rate(8.0, "a leaf")
    sheath_length_cm: float = _length(8.0, "length of the sheath, which exchanges no gas", 0.1)
    sheath_width_cm: float = _length(0.35, "width of a sheath", 0.01)
    blade_width_cm: float = _length(0.9, "width of a blade", 0.01)
    leaf_thickness_cm: float = _radius(0.03, "thickness of a leaf")
    leaf_angle: float = _angle(0.2, "angle of a leaf from its stem")
    leaf_wander: float = _wander(0.02, "a leaf")
    leaf_gravitropism: float = _trials(18.0, "a leaf")

    def check(self) -> None:
        if 1440 % self.step_minutes:
            cause = f"{self.step_minutes} does not divide the 1440 minutes of a day"
            raise InputError(cause, place="crop.parameters.step_minutes")
        if self.stem_elongation_d < self.stem_pause_d:
            cause = f"a stem cannot elongate again before it pauses, at {self.stem_pause_d:g} d"
            raise InputError(cause, place="crop.parameters.stem_elongation_d")


@dataclass(frozen=True, slots=True)
class WaterParameters(Parameters):
    """Xylem, stomata and photosynthesis."""

    axial_vessels_um4: float = _vessels(4 * 15.0**4, "an axial root")
    lateral_vessels_um4: float = _vessels(4 * 4.1**4 + 8.7**4, "a lateral")
    stem_vessels_um4: float = _vessels(52 * (3 * 17.0**4 + 8.0**4), "a stem")
    leaf_vessels_um4: float = _vessels(32 * (2 * 15.0**4 + 2 * 5.0**4), "a leaf")
    axial_kr: float = _permeability(6.37e-5, "radial conductivity of an axial root")
    lateral_kr: float = _permeability(7.9e-5, "radial conductivity of a lateral")
    leaf_kr: float = _permeability(3.83e-5, "conductivity of a blade's bundle sheaths")
    exchange_zone_cm: float = _length(0.8, "length behind a root tip that takes up and exudes", 0.05, PAPER)

    chlorophyll: float = parameter(50.5, "µg/cm²", "chlorophyll of a blade, at SPAD 41", bounds=(1, 200), source=SCRIPT)
    vcmax_per_chlorophyll: float = parameter(
        1.28, "µmol/(m² s) per µg/cm²", "slope of Vcmax on chlorophyll", bounds=(0.1, 5), source=LEAF
    )
    vcmax_intercept: float = parameter(8.33, "µmol/(m² s)", "Vcmax without chlorophyll", bounds=(0, 100), source=LEAF)
    jmax_ratio: float = parameter(1.5, "", "Jmax over Vcmax", bounds=(0.5, 10), source=LEAF)
    dark_respiration_ratio: float = parameter(0.015, "", "Rd over Vcmax", bounds=(0, 0.05), source=DEFAULT)
    quantum_yield: float = parameter(0.4, "", "electrons per absorbed photon", bounds=(0.01, 1), source=LEAF)
    light_curvature: float = parameter(0.6, "", "bend of the light response", bounds=(0.01, 1), source=LEAF)
    stomatal_slope: float = parameter(
        1.5, "", "Tuzet's a1, which is ci/(cs − ci) without stress", bounds=(0.1, 20), source=SCRIPT
    )
    residual_conductance: float = parameter(
        0.008, "mol/(m² s)", "stomatal conductance to CO₂ in the dark", bounds=(1e-6, 0.2), source=LEAF
    )
    outer_xylem_conductance: float = parameter(
        0.03, "mol/(m² s)", "vapour conductance from xylem to stomata", bounds=(1e-3, 10), source=DEFAULT
    )
    closure_potential_hpa: float = parameter(
        -7500.0, "hPa", "leaf water potential at half closure", bounds=(-50_000, -500), source=DEFAULT
    )
    closure_sensitivity: float = parameter(
        4e-4, "1/hPa", "steepness of stomatal closure", bounds=(1e-5, 5e-3), source=SCRIPT
    )
    residual_opening: float = parameter(
        0.0, "", "water factor of the stomata in the driest leaf", bounds=(0, 1), source=SCRIPT
    )


@dataclass(frozen=True, slots=True)
class CarbonParameters(Parameters):
    """Phloem, and the uses of sucrose."""

    axial_sieve_tubes: int = _tubes(33, "an axial root")
    lateral_sieve_tubes: int = _tubes(25, "a lateral")
    stem_sieve_tubes: int = _tubes(52 * 21, "a stem")
    leaf_sieve_tubes: int = _tubes(32 * 18, "a leaf")
    axial_sieve_radius_um: float = _tube_radius(3.9, "an axial root")
    lateral_sieve_radius_um: float = _tube_radius(3.5, "a lateral")
    stem_sieve_radius_um: float = _tube_radius(1.9, "a stem")
    leaf_sieve_radius_um: float = _tube_radius(2.5, "a leaf")
    sieve_plate_factor: float = parameter(
        0.9, "", "conductance with sieve plates over that without", bounds=(0.01, 1), source=PHLOEM
    )
    loading_rate: float = parameter(
        0.05, "mmol/(cm d)", "most loading per length of blade", bounds=(1e-4, 5), source=SUCROSE
    )
    loading_half_saturation: float = parameter(
        0.2, "mmol/cm³", "mesophyll sucrose at half the loading rate", bounds=(0.005, 5), source=SUCROSE
    )
    loading_feedback: float = parameter(
        0.6, "cm³/mmol", "how sieve-tube sucrose holds loading back", bounds=(0, 20), source=SUCROSE
    )
    least_sucrose: float = parameter(
        0.4, "mmol/cm³", "sieve-tube sucrose below which none is used", bounds=(0.01, 1.5), source=DEFAULT
    )
    use_half_saturation: float = parameter(
        0.11, "mmol/cm³", "usable sucrose at which sinks get half", bounds=(0.005, 5), source=SUCROSE
    )
    root_density: float = _density(0.51, "a root")
    stem_density: float = _density(0.65, "a stem")
    leaf_density: float = _density(0.56, "a leaf")
    growth_efficiency: float = parameter(
        0.8, "", "share of the sucrose for growth that becomes structure", bounds=(0.1, 1), source=SUCROSE
    )
    structure_maintenance: float = parameter(
        0.1, "1/d", "maintenance demand per structural sucrose, at 20 °C", bounds=(0, 1), source=SUCROSE
    )
    sucrose_maintenance: float = parameter(
        2e-5, "1/d", "maintenance demand per usable sucrose, at 20 °C", bounds=(0, 1), source=SUCROSE
    )
    maintenance_q10: float = parameter(2.0, "", "rise of maintenance in 10 °C", bounds=(1, 5), source=SUCROSE)
    exudation_permeability: float = parameter(
        0.05, "cm/d", "permeability of the exchange zone to sucrose", bounds=(0, 5), source=PHLOEM
    )
    soil_sucrose: float = parameter(
        1e-4, "mmol/cm³", "dissolved carbon in the soil, as sucrose", bounds=(0, 1), source=SUCROSE
    )
    osmotic_potential_hpa: float = parameter(
        -10_000.0, "hPa", "osmotic potential of growing cells", bounds=(-50_000, -1000), source=SCRIPT
    )
    least_turgor_hpa: float = parameter(
        2000.0, "hPa", "turgor below which nothing grows", bounds=(0, 20_000), source=PAPER
    )

    def check(self) -> None:
        if self.least_turgor_hpa >= -self.osmotic_potential_hpa:
            cause = f"turgor is at most {-self.osmotic_potential_hpa:g} hPa, so nothing could ever grow"
            raise InputError(cause, place="crop.parameters.least_turgor_hpa")
