"""Options that settle what a file of weather or of measurements leaves open."""

from typing import Annotated

import typer

DateOrder = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help="How to read 03/04/2020, if the file cannot say: day-first or month-first."),
]
RadiationUnit = Annotated[
    str | None,
    typer.Option(metavar="UNIT", help="The unit of radiation, if the file cannot say: MJ/m2, W/m2, J/cm2, ..."),
]
Latitude = Annotated[
    float | None,
    typer.Option(metavar="DEGREES", min=-90, max=90, help="Degrees north, if the file has none."),
]
FillGaps = Annotated[bool, typer.Option("--fill-gaps", help="Fill gaps in the weather, and list what was filled.")]
