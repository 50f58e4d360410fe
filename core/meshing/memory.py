"""Refuses a model that could not be solved in this machine's memory: before meshing, assembling and factorising."""

from contextlib import suppress
from pathlib import Path

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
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
            return Message(
                "{held:,.1f} GB of memory where there is {most:,.1f} GB",
                held=(held + more) / 1000000000.0,
                most=most / 1000000000.0,
            ), (held + more) / most
    return None


def refuse_too_many(where: Address, cell: Cell, count: float, size: float | None = None) -> None:
    """The factors of the stiffness come on top of this, so a mesh that passes may still be refused later."""
    if shortfall := _shortfall(count * BYTES_PER_ENTRY * cell.nodes.size**2):
        larger = size and 1.5 * size * shortfall[1] ** (1 / cell.dimension)
        if larger:
            fix: str = Message(
                "Use a size of {larger:.2g} or more, and check its unit.", larger=larger
            )
        else:
            fix = "Use fewer elements."
        raise ModelError(
            problem_at(
                where,
                Message(
                    "would have {count:.2g} elements, which need over {shortfall}",
                    count=count,
                    shortfall=shortfall[0],
                ),
                fix,
            )
        )


def require_memory(more: float, purpose: str, fix: str = "Use fewer elements") -> None:
    """Call it before taking so many more bytes."""
    if shortfall := _shortfall(more):
        fix = Message("{fix}, close other programs, or use a larger machine.", fix=Message(fix))
        raise ModelError(
            Message(
                "{purpose} needs about {shortfall}.",
                purpose=Message(purpose),
                shortfall=shortfall[0],
            ),
            fix=fix,
        )
