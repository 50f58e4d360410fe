"""The families of elements. A new one is a module, and a line here or a call of `register_family`."""

from plastica.core.elements.continuum.family import ContinuumFamily
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.embedded.family import EmbeddedFamily
from plastica.core.elements.family import Family, Field, LineFamily
from plastica.core.elements.frame.family import FrameFamily
from plastica.core.elements.positional.family import PositionalFamily
from plastica.core.elements.truss.family import TrussFamily
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.element_traits import TRAITS, UnknownElementError

FAMILIES: dict[str, Family] = {}
"""By kind of element."""
NEW_FIELDS: dict[str, Field] = {}
"""The fields that families declare for themselves."""


def register_family(family: Family) -> None:
    """From now on, models may name its kinds, and results offer its fields."""
    taken = sorted(family.kinds.keys() & FAMILIES.keys())
    if taken:
        raise ValueError(f'There is already a family of "{taken[0]}" elements.')
    TRAITS.update(family.kinds)
    FAMILIES.update(dict.fromkeys(family.kinds, family))
    NEW_FIELDS.update(family.new_fields)


def family_of(group: Group) -> Family:
    if group.kind not in FAMILIES:
        raise UnknownElementError(group.kind)
    return FAMILIES[group.kind]


def line_family_of(group: Group) -> LineFamily:
    """For a group that follows members, or lies in cells."""
    family = family_of(group)
    if not isinstance(family, LineFamily):
        raise TypeError(f'"{group.kind}" elements have no axis.')
    return family


def block_of(model: Model, mesh: Mesh, group: Group) -> ElementBlock:
    return family_of(group).block(model, mesh, group)


register_family(TrussFamily())
register_family(FrameFamily())
register_family(PositionalFamily())
register_family(ContinuumFamily())
register_family(EmbeddedFamily())
