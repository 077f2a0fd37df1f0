"""Whole commands, each in a new process."""

import os
import subprocess
import sys
from time import perf_counter

# The process reports its own peak, since a child's resource usage starts from that of its parent.
_SCRIPT = """
import sys
from phytomer.cli import main
try:
    main(sys.argv[1:])
finally:
    if sys.platform == "linux":
        print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
    else:
        print("nan")
"""


def seconds_and_megabytes(*arguments: str, **environment: str) -> tuple[float, float]:
    """Wall time, and on Linux the peak memory of the main process."""
    environment["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode, so a checkout may too
    start = perf_counter()
    command = [sys.executable, "-c", _SCRIPT, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return perf_counter() - start, float(done.stdout.split()[-1]) / 1e3
