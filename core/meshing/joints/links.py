"""Links join nodes that no element joins: a member's to the cells around it, or to one very close on the member."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plastica.core.base.arrays import Floats, Ints

BOND = "bond"
"""A node moves with the cell that it lies in. `factors` is (nodes,): their sum with the displacements is the slip."""
SEAT = "seat"
"""A node moves and turns with the part of a body that a section covers. `factors` is (gaps, nodes, 3)."""
GRIP = "grip"
"""As a seat, but it holds only rotations."""
ARM = "arm"
"""A rigid arm carries a node. The others are the near and the far end of the element that it lies on, and the one
factor is how far it lies from the near end's hinge."""


@dataclass(frozen=True, eq=False)
class Link:
    kind: str
    nodes: Ints
    """The node that is held, and then those that hold it."""
    factors: Floats
    stiffness: float = 0.0
    """The force for a unit of each gap. An arm has none: it is a constraint."""

    @property
    def node(self) -> int:
        return int(self.nodes[0])


def arrays_of_links(links: Sequence[Link]) -> dict[str, NDArray[Any]]:
    """For a results file."""
    arrays: dict[str, NDArray[Any]] = {}
    for index, link in enumerate(links):
        arrays[f"link/{index}/{link.kind}"] = link.nodes
        arrays[f"link/{index}/factors"] = link.factors
    if links:
        arrays["link/stiffness"] = np.array([link.stiffness for link in links])
    return arrays


def links_from_arrays(arrays: Mapping[str, NDArray[Any]]) -> tuple[Link, ...]:
    return tuple(
        Link(
            kind, arrays[f"link/{index}/{kind}"], arrays[f"link/{index}/factors"], float(stiffness)
        )
        for index, stiffness in enumerate(arrays.get("link/stiffness", ()))
        for kind in (BOND, SEAT, GRIP, ARM)
        if f"link/{index}/{kind}" in arrays
    )
