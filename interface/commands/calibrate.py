"""`phytomer calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from phytomer.commands._shared import (
    OutFolder,
    Scheduler,
    Settings,
    Workers,
    listed,
    print_table,
    progress_bar,
    settings_of,
)
from phytomer.environment.errors import InputError

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help="A scenario, with --observed; or a file of observations that names its own scenarios.",
        ),
    ],
    fit: Annotated[
        list[str],
        typer.Option(metavar="NAME[=LOW:HIGH]", help="A parameter, by default within its bounds. Repeatable."),
    ],
    observed: Annotated[Path | None, typer.Option(metavar="FILE", help="Rows of variable,observed[,date].")] = None,
    hold_out: Annotated[
        list[str] | None,
        typer.Option(metavar="TRIALS", help="Score these but never fit them: a name, folder or pattern."),
    ] = None,
    folds: Annotated[int, typer.Option(min=0, help="Without --hold-out: refits that each leave some trials out.")] = 3,
    out: OutFolder = Path("calibration"),
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit parameters to observations, and write a cultivar file."""
    from phytomer.analysis.folders import check_destination
    from phytomer.analysis.observations import read_observations
    from phytomer.analysis.studies.calibration import calibrate
    from phytomer.analysis.studies.ranges import parse_ranges
    from phytomer.examples import file_or_example

    if observed is None and not source.lower().endswith(_TABLES):
        raise InputError("give the measurements to fit to, with --observed FILE", source)
    scenario = None if observed is None else file_or_example(source)
    observations = read_observations(observed or source, settings_of(settings), scenario=scenario)
    check_destination(out, "calibration")
    with progress_bar("Fitting") as progress:
        result = calibrate(
            observations, parse_ranges(fit, "--fit"), hold_out=listed(hold_out), folds=folds, workers=workers,
            scheduler=scheduler, progress=progress,
        )  # fmt: skip
    result.save(out)
    print_table(result.parameters)
    print()
    print_table(result.errors)
    for warning in result.warnings:
        print(f"Warning: {warning}")
    print(f"Written to {out}. Use it with --set crop.cultivar={out / 'cultivar.toml'}")
