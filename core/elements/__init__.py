"""Blocks of like elements. A new kind is a module here and a line in `BLOCKS`."""

from collections.abc import Callable

from plastica.core.elements.continuum.block import ContinuumBlock
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.embedded.block import EmbeddedBlock
from plastica.core.elements.frame.block import FrameBlock
from plastica.core.elements.positional.block import PositionalBlock
from plastica.core.elements.truss.block import TrussBlock
from plastica.core.meshing.mesh import EMBEDDED, Group, Mesh
from plastica.core.model.model import Model
from plastica.core.model.schema.continua import INTEGRATIONS

BLOCKS: dict[str, Callable[[Model, Mesh, Group], ElementBlock]] = {
    "truss": TrussBlock,
    "euler": FrameBlock,
    "force": FrameBlock,
    "timoshenko": FrameBlock,
    "positional": PositionalBlock,
    **dict.fromkeys(INTEGRATIONS, ContinuumBlock),
    **{EMBEDDED + kind: EmbeddedBlock for kind in INTEGRATIONS},
}
