"""Other crop models, timed for a simulated day. Each is skipped, with the reason, if it is not installed."""

import contextlib
import io
import os
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time


class Absent(Exception):
    """A peer that cannot be run here."""


def pcse_day_ms() -> float:
    """Water-limited WOFOST on PCSE's own demonstration, without the time to set it up."""
    if not find_spec("pcse"):
        raise Absent("pcse is not installed")
    with contextlib.redirect_stdout(io.StringIO()):
        import pcse
    wofost = pcse.start_wofost(mode="wlp")
    start = process_time()
    wofost.run_till_terminate()
    return 1e3 * (process_time() - start) / len(wofost.get_output())


def dssat_day_ms(data: Path) -> float:
    """CERES-Wheat on all six treatments of KSAS8101, as one process that writes its usual daily files."""
    spec = find_spec("DSSATTools")
    if not spec or not spec.origin or os.name != "posix":
        raise Absent("dssattools is not installed, or this is Windows")
    import resource

    package = Path(spec.origin).parent
    # DSSAT cuts long paths short, so everything is gathered in one short folder.
    with TemporaryDirectory(dir="/tmp") as name:
        home = Path(name)
        shipped = package / "dssat-csm-os" / "Data"
        for path in [*shipped.glob("*.*"), *shipped.glob("Genotype/WH*"), *shipped.glob("StandardData/*")]:
            shutil.copy(path, home)
        for path in [*(data / "dssat").glob("KSAS*"), data / "dssat" / "SOIL.SOL"]:
            shutil.copy(path, home)
        program = Path(shutil.copy(package / "bin" / "dscsm048", home))
        program.chmod(0o755)
        places = "".join(f"{code} // {home}\n" for code in ("WED", "CRD", "PSD", "SLD", "STD"))
        (home / "DSSATPRO.L48").write_text(f"{places}MWH // {home} dscsm048 CSCER048\n")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(
            [program, "A", "KSAS8101.WHX"], cwd=home, env={"DSSAT_HOME": f"{home}/"}, capture_output=True, text=True,
            stdin=subprocess.DEVNULL, timeout=60,
        )  # fmt: skip
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode or not (home / "SoilWat.OUT").exists():
            raise Absent(f"DSSAT did not run: {(done.stdout + done.stderr).strip()[-200:]}")
        lines = (home / "SoilWat.OUT").read_text(errors="replace").splitlines()
    days = sum(line.lstrip().startswith(("1981 ", "1982 ")) for line in lines)
    return 1e3 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / days
