"""The loops of a block of beams."""

from collections.abc import Callable
from functools import cache

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import lean, specialised

MANY = 200
"""Elements, for which compiling a loop for their own sizes pays."""
ROWS = COLUMNS = 0


@lean
def _congruent(
    start: int,
    stop: int,
    B: Floats,
    q: Floats,
    k: Floats,
    adds: bool,
    forces: Floats,
    stiffness: Floats,
    kB: Floats,
) -> None:
    rows = ROWS if ROWS else B.shape[1]
    columns = COLUMNS if COLUMNS else B.shape[2]
    for e in range(max(start, 0), stop):
        for j in range(columns):
            force = 0.0
            for a in range(rows):
                force += B[e, a, j] * q[e, a]
                total = 0.0
                for b in range(rows):
                    total += k[e, a, b] * B[e, b, j]
                kB[a] = total
            if not adds:
                forces[e, j] = force
            for i in range(j + 1):
                total = stiffness[e, i, j] if adds else 0.0
                for a in range(rows):
                    total += B[e, a, i] * kB[a]
                stiffness[e, i, j] = stiffness[e, j, i] = total


@cache
def congruence(shape: tuple[int, ...]) -> Callable[..., None]:
    """The kernel for a B of this shape that sets forces = Bt q and stiffness = Bt k B, or `adds` to the stiffness."""
    if shape[0] >= MANY:
        return specialised(_congruent, ROWS=shape[1], COLUMNS=shape[2])
    return _congruent


@lean
def integrate_sections(
    entries: Ints, B: Floats, weight: Floats, stress: Floats, tangent: Floats,
    forces: Floats, stiffness: Floats,
) -> None:  # fmt: skip
    """Sums w Bt stress and w Bt D B. `entries` lists the component and the unknown of each entry of B that is used."""
    points = weight.shape[1]
    size = forces.shape[1]
    for e in range(len(weight)):
        for i in range(size):
            forces[e, i] = 0.0
            for j in range(size):
                stiffness[e, i, j] = 0.0
        for g in range(points):
            p = e * points + g
            for first in range(len(entries)):
                a = entries[first, 0]
                i = entries[first, 1]
                factor = weight[e, g] * B[e, g, first]
                forces[e, i] += factor * stress[p, a]
                for second in range(len(entries)):
                    b = entries[second, 0]
                    j = entries[second, 1]
                    stiffness[e, i, j] += factor * tangent[p, a, b] * B[e, g, second]


@lean
def strain_sections(entries: Ints, B: Floats, deformation: Floats, strain: Floats) -> None:
    points = B.shape[1]
    for e in range(B.shape[0]):
        for g in range(points):
            for a in range(strain.shape[1]):
                strain[e * points + g, a] = 0.0
            for entry in range(len(entries)):
                strain[e * points + g, entries[entry, 0]] += (
                    B[e, g, entry] * deformation[e, entries[entry, 1]]
                )


@lean
def bow(
    length: Floats,
    bowing: Floats,
    deformation: Floats,
    B: Floats,
    stretched: Floats,
    gradient: Floats,
) -> None:
    """Add the mean of w'² / 2 to the extension, and its derivative to the extension's row."""
    count, rows, columns = B.shape
    for e in range(count):
        for a in range(rows):
            stretched[e, a] = deformation[e, a]
            for j in range(columns):
                gradient[e, a, j] = B[e, a, j]
        for a in range(1, rows):
            slope = 0.0
            for b in range(1, rows):
                slope += length[e] * bowing[a, b] * deformation[e, b]
            stretched[e, 0] += slope * deformation[e, a] / 2
            for j in range(columns):
                gradient[e, 0, j] += slope * B[e, a, j]
