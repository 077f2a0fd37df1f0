"""`phytomer animate`."""

from pathlib import Path
from typing import Annotated

import typer

from phytomer.commands._shared import RunFolder, progress_bar


def command(
    run: RunFolder,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="FILE", help="The GIF; by default growth.gif in RUN_DIR.")
    ] = None,
    seconds: Annotated[float, typer.Option(help="How long it plays.")] = 10.0,
) -> None:
    """Make a GIF of a run's plant as it grows."""
    from phytomer.analysis.result import Result

    with progress_bar("Drawing") as progress:
        written = Result.load(run).animate(out or run / "growth.gif", seconds=seconds, progress=progress)
    print(f"Written to {written}")
