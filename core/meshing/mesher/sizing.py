"""Element sizes that vary over a plane: small at some places, and growing with the distance from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.bodies.outlines import Piece

MOST_SAMPLES = 200_000
_BLOCK = 100_000
"""How many distances are held at once."""
_QUARTERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 4


@dataclass(frozen=True, eq=False)
class SizeField:
    """h(x) = min over the sources of (size + growth |x - place|); infinite where there is no source."""

    sources: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """(sources, 4): x, y, size and growth."""

    @staticmethod
    def around(places: Floats, sizes: Floats | float, growth: float) -> "SizeField":
        sources = np.empty((len(places), 4))
        sources[:, :2] = places
        sources[:, 2] = sizes
        sources[:, 3] = growth
        return SizeField(sources)

    def __bool__(self) -> bool:
        return len(self.sources) > 0

    def __or__(self, other: "SizeField") -> "SizeField":
        """The smaller of the two, everywhere."""
        return SizeField(np.vstack([self.sources, other.sources]))

    def scaled(self, sizes: float, growths: float) -> "SizeField":
        return SizeField(self.sources * [1, 1, sizes, growths])

    def below(self, size: float) -> "SizeField":
        """Without the sources that a mesh of this size satisfies already."""
        return SizeField(self.sources[self.sources[:, 2] < size])

    def at(self, places: Floats) -> Floats:
        """(places,): the size at each of the places (places, 2)."""
        from scipy.spatial.distance import cdist

        size = self.sources[:, 2]
        growth = self.sources[:, 3]
        blocks = np.array_split(places, 1 + len(places) * len(size) // _BLOCK)
        sizes = (size + growth * cdist(block, self.sources[:, :2]) for block in blocks)
        return np.concatenate([each.min(axis=1, initial=np.inf) for each in sizes])


def elements_along(piece: Piece, size_at: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Shares of a piece's length, and how many elements fit up to each: the integral of ds / h.

    `size_at` gives h at shares of the length. Intervals are halved until each is short beside h, so that no
    source is stepped over.
    """
    shares = np.linspace(0, 1, 9)
    sizes = size_at(shares)
    while len(shares) < MOST_SAMPLES:
        is_long = np.diff(shares) * piece.length > np.minimum(sizes[:-1], sizes[1:]) / 3
        if not is_long.any():
            break
        before = np.flatnonzero(is_long)
        middles = (shares[before] + shares[before + 1]) / 2
        shares = np.insert(shares, before + 1, middles)
        sizes = np.insert(sizes, before + 1, size_at(middles))
    counts = np.diff(shares) * piece.length * 2 / (sizes[:-1] + sizes[1:])
    return shares, np.concatenate([[0.0], np.cumsum(counts)])


def spaced_along(piece: Piece, size_at: Callable[[Floats], Floats]) -> Floats:
    """Shares of a piece's length that lie about one size apart, its ends included."""
    shares, counts = elements_along(piece, size_at)
    return np.interp(np.linspace(0, counts[-1], 2 + int(counts[-1])), counts, shares)


def elements_within(shape: Any, sizes: SizeField, largest: float) -> float:
    """About how many squares fill a shapely polygon: the integral of dA / h², over a quadtree."""
    import shapely

    shapely.prepare(shape)
    steepest = sizes.sources[:, 3].max(initial=0)
    low, high = np.reshape(shape.bounds, (2, 2))
    centres = ((low + high) / 2)[None]
    width = float((high - low).max())
    count = shape.area / largest**2
    while len(centres):
        size = sizes.at(centres)
        matters = (size - steepest * width < largest) & shapely.dwithin(
            shape, shapely.points(centres), width
        )
        centres = centres[matters]
        size = np.minimum(size[matters], largest)
        is_leaf = (width <= 2 * size) | (len(centres) > MOST_SAMPLES)
        counted = is_leaf & shapely.contains_xy(shape, *centres.T)
        count += width**2 * float((size[counted] ** -2 - largest**-2).sum())
        centres = (centres[~is_leaf, None] + width * _QUARTERS).reshape(-1, 2)
        width /= 2
    return float(count)
