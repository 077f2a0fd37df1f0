"""Times the `cplantbox` package, in a process of its own because its solver prints and may abort.

Usage: python cplantbox_peer.py xylem|hour NODES OUT.npz
"""

import sys
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import plantbox
from plantbox.functional.phloem_flux import PhloemFluxPython
from plantbox.functional.PlantHydraulicModel import HydraulicModel_Meunier
from plantbox.functional.PlantHydraulicParameters import PlantHydraulicParameters

SETS = Path(plantbox.__file__).parent / "modelparameter"
KX, KR, SOIL_HEAD, COLLAR_HEAD = 4.32e-2, 1.728e-4, -200.0, -500.0
HOUR = 1.0 / 24.0


def wheat(nodes: int) -> tuple[Any, float]:
    """The package's wheat, grown until it has this many nodes, and its age."""
    plant = plantbox.MappedPlant(2)
    plant.readParameters(str(SETS / "structural/plant/Triticum_aestivum_adapted_2023.xml"))
    plant.setGeometry(plantbox.SDF_PlantBox(1e3, 1e3, 60))
    plant.setSoilGrid(lambda x, y, z: max(int(np.floor(-z)), -1))
    plant.initialize(False)
    age = 0.0
    while len(plant.nodes) < nodes:
        plant.simulate(0.25, False)
        age += 0.25
    return plant, age


def xylem(nodes: int) -> dict[str, Any]:
    plant, age = wheat(nodes)
    conductances = PlantHydraulicParameters()
    for organ in (2, 3, 4):
        conductances.set_kx_const(KX, organType=organ)
        conductances.set_kr_const(KR if organ == 2 else 0.0, organType=organ)
    model, seconds = HydraulicModel_Meunier(plant, conductances), []
    soil = [SOIL_HEAD] * len(plant.segments)
    for _ in range(15):
        start = process_time()
        heads = model.solve_dirichlet(age, COLLAR_HEAD, soil, cells=False)
        seconds.append(process_time() - start)
    return {
        "seconds": min(seconds),
        "heads": heads,
        "points": [(node.x, node.y, node.z) for node in plant.nodes],
        "segments": [(segment.x, segment.y) for segment in plant.segments],
        "radii": plant.radii,
        "is_root": np.array(plant.organTypes) == 2,
        "conditions": (KX, KR, SOIL_HEAD, COLLAR_HEAD),
    }


def hour(nodes: int) -> dict[str, Any]:
    """Three hours of noon light, with the package's own parameter sets and tolerances. The first is not counted."""
    plant, age = wheat(nodes)
    conductances = PlantHydraulicParameters()
    conductances.read_parameters(str(SETS / "functional/plant_hydraulics/wheat_Giraud2023adapted"))
    model = PhloemFluxPython(plant, conductances, psiXylInit=-130.0, ciInit=175e-6)
    model.read_photosynthesis_parameters(str(SETS / "functional/plant_photosynthesis/photosynthesis_parameters"))
    model.read_phloem_parameters(str(SETS / "functional/plant_sucrose/phloem_parameters2025"))
    saturated, soil, seconds = model.get_es(22.0), np.linspace(-130.0, -70.0, 61), []
    for _ in range(3):
        start = process_time()
        model.solve(age, soil, ea=0.6 * saturated, es=saturated, PAR=940e-6 * 8.64, TairC=22.0)
        model.solve_phloem_flow(HOUR, age, 22.0)
        seconds.append(process_time() - start)
        count = len(plant.nodes)
        plant.simulate(HOUR, False)
        age += HOUR
    return {"seconds": min(seconds[1:]), "nodes": count}


if __name__ == "__main__":
    np.savez(sys.argv[3], **{"xylem": xylem, "hour": hour}[sys.argv[1]](int(sys.argv[2])))
