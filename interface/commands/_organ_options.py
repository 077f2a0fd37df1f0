"""What `trace` and `why` have in common."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from phytomer.analysis.explaining.trace import Trace
    from phytomer.analysis.explaining.why import Why

OrganAddress = Annotated[str, typer.Argument(metavar="ORGAN", help="An address, such as main/leaf5, t2 or soil/1.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]


def print_account(account: "Trace | Why", as_json: bool) -> None:
    print(json.dumps(account.as_dict(), indent=2) if as_json else account)
