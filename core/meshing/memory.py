"""Refuses a model that could not be solved in this machine's memory: before meshing, assembling and factorising."""

from contextlib import suppress
from pathlib import Path

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.meshing.cells.kinds import Cell

BYTES_PER_ENTRY = 60
"""For each entry of an element's matrix: itself, its slot, and its share of the points and the assembled matrices."""
NEGLIGIBLE = 2e8
LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def room() -> tuple[float, float]:
    """The bytes that this process holds, and the most that it could: a container may allow less than there is."""
    import psutil

    held = psutil.Process().memory_info().rss
    machine = psutil.virtual_memory()
    most = held + machine.available
    for path in LIMITS:
        with suppress(OSError, ValueError):
            most = min(most, int(Path(path).read_text()))
    return held, most


def _shortfall(more: float) -> tuple[str, float] | None:
    """In words, and the need over what there is."""
    if more > NEGLIGIBLE:
        held, most = room()
        if held + more > most:
            return f"{(held + more) / 1e9:,.1f} GB of memory where there is {most / 1e9:,.1f} GB", (
                held + more
            ) / most
    return None


def refuse_too_many(where: Address, cell: Cell, count: float, size: float | None = None) -> None:
    """The factors of the stiffness come on top of this, so a mesh that passes may still be refused later."""
    if shortfall := _shortfall(count * BYTES_PER_ENTRY * cell.nodes.size**2):
        larger = size and 1.5 * size * shortfall[1] ** (1 / cell.dimension)
        if larger:
            fix = f"Use a size of {larger:.2g} or more, and check its unit."
        else:
            fix = "Use fewer elements."
        raise ModelError(
            problem_at(
                where, f"would have {count:.2g} elements, which need over {shortfall[0]}", fix
            )
        )


def require_memory(more: float, purpose: str, fix: str = "Use fewer elements") -> None:
    """Call it before taking so many more bytes."""
    if shortfall := _shortfall(more):
        fix += ", close other programs, or use a larger machine."
        raise ModelError(f"{purpose} needs about {shortfall[0]}.", fix=fix)
