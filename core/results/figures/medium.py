"""What a figure's builder needs from whoever will draw it."""

from dataclasses import dataclass
from typing import Protocol

from plastica.core.base.arrays import Floats
from plastica.core.results.figures.figure import Cells

Colour = tuple[float, float, float]
"""Red, green and blue, from 0 to 1."""


@dataclass(frozen=True)
class Inks:
    """The colours that no scale decides. These suit white paper."""

    ink: Colour = (0.14, 0.19, 0.24)
    paper: Colour = (1.0, 1.0, 1.0)
    tension: Colour = (0.80, 0.27, 0.16)
    compression: Colour = (0.16, 0.40, 0.75)
    crushed: Colour = (0.56, 0.25, 0.69)
    failed: Colour = (0.85, 0.40, 0.23)


class Slicer(Protocol):
    """Cuts cells. The window's is VTK's, which the core does not import."""

    def before_plane(self, cells: Cells, axis: int, level: float) -> Cells:
        """The part that lay before a plane when unloaded."""

    def level_in(self, cells: Cells, kind: str, height: Floats, corners: int) -> Cells:
        """Where a `height` at the points passes zero, inside cells of this kind."""
