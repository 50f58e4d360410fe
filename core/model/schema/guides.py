"""Grid lines and storeys to draw against."""

from pydantic import Field

from plastica.core.base.declaration import Declaration, Length
from plastica.core.base.fields import SPACE_ONLY


class Guides(Declaration):
    """Grid lines and storeys that the window shows and snaps to. They take no part in the analysis."""

    x: tuple[Length, ...] = Field((), max_length=500, description="Grid lines at these values of x")
    y: tuple[Length, ...] = Field((), max_length=500, description="Grid lines at these values of y")
    z: tuple[Length, ...] = Field(
        (), max_length=500, description="Levels of the storeys", json_schema_extra=SPACE_ONLY
    )
