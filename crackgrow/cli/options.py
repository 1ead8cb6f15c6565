"""Options that several commands share."""

from enum import StrEnum
from typing import Annotated

import typer


class UnitSystem(StrEnum):
    """mm and MPa, or inch and ksi."""

    mm = "mm"
    inch = "inch"


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite files that exist.")]
ShownUnits = Annotated[
    UnitSystem, typer.Option("--units", case_sensitive=False, help="Show mm and MPa, or inch and ksi.")
]
