"""How the user has chosen to see the model. None of it is part of the model."""

from dataclasses import dataclass

from plastica.core.base.errors import Address
from plastica.widgets.viewport.render.camera import GROUND, WorkPlane


@dataclass(frozen=True)
class Looks:
    grid: bool = True
    supports: bool = True
    loads: bool = True
    values: bool = True
    point_names: bool = True
    member_names: bool = False
    local_axes: bool = False
    dimensions: bool = False
    extruded: bool = False
    colour_by: str = ""
    """`section`, `material`, `element`, or nothing."""
    case: str = ""
    """The load case shown, or nothing for all."""
    plane: WorkPlane = GROUND
    only_in_plane: bool = False
    hidden: frozenset[Address] = frozenset()
