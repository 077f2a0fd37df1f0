"""`phytomer why`."""

from typing import Annotated

import typer

from phytomer.commands._organ_options import AsJson, OrganAddress, print_account
from phytomer.commands._shared import RunFolder


def command(
    run: RunFolder,
    organ: OrganAddress,
    date: Annotated[
        str | None, typer.Option("--date", metavar="YYYY-MM-DD", help="The day to ask on; by default the last.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Ask an organ why it is this size, in this state, or dead."""
    from phytomer.analysis.result import Result

    print_account(Result.load(run).why(organ, date), as_json)
