"""Refuses a mesh that could not be solved in this machine's memory, before it is made."""

import psutil

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.meshing.cells import Cell

BYTES_PER_ENTRY = 40
"""For each entry of an element's matrix: itself, its slot, and its share of the assembled and reduced matrices."""


def refuse_too_many(where: Address, cell: Cell, count: float, size: float | None = None) -> None:
    """The factors of the stiffness come on top of this, so a mesh that passes may still be refused later."""
    needed, there_is = count * BYTES_PER_ENTRY * cell.nodes.size**2, psutil.virtual_memory().total
    if needed > there_is:
        message = (
            f"would have {count:.2g} elements, which need {needed / 1e9:,.0f} GB of memory where there is "
            f"{there_is / 1e9:.0f} GB"
        )
        larger = size and 1.5 * size * (needed / there_is) ** (1 / cell.dimension)
        fix = f"Use a size of {larger:.2g} or more, and check its unit." if larger else "Use fewer elements."
        raise ModelError(problem_at(where, message, fix))
