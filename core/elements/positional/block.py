"""Positional frame elements."""

from plastica.core.base.errors import ModelError
from plastica.core.elements.block import ElementBlock
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.model import Model


class PositionalBlock(ElementBlock):
    def __init__(self, model: Model, mesh: Mesh, group: Group) -> None:
        raise ModelError("positional members cannot be solved yet.", fix='Use element = "force".')
