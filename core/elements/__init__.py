"""Blocks of like elements. A new kind is a module here and a line in `BLOCKS`."""

from collections.abc import Callable

from plastica.core.elements.block import ElementBlock
from plastica.core.elements.continuum import ContinuumBlock
from plastica.core.elements.embedded import EmbeddedBlock
from plastica.core.elements.frame import FrameBlock
from plastica.core.elements.positional.block import PositionalBlock
from plastica.core.elements.truss import TrussBlock
from plastica.core.meshing.mesh import EMBEDDED, Group, Mesh
from plastica.core.model.continua import INTEGRATIONS
from plastica.core.model.model import Model

BLOCKS: dict[str, Callable[[Model, Mesh, Group], ElementBlock]] = {
    "truss": TrussBlock,
    "euler": FrameBlock,
    "force": FrameBlock,
    "timoshenko": FrameBlock,
    "positional": PositionalBlock,
    **dict.fromkeys(INTEGRATIONS, ContinuumBlock),
    **{EMBEDDED + kind: EmbeddedBlock for kind in INTEGRATIONS},
}
