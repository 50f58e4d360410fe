"""Finds the elements of a given mesh that cover the same material as others."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.meshing.cells.faces import twins
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.meshing.cells.locating import locate
from plastica.core.meshing.mesh import Group

DEPTH = 0.1
"""How deep a face must lie in an element, as a share of its size. Curved faces that only touch cut in a little."""

Pairs = list[tuple[int, int]]


class Overlaps:
    """Pairs of elements, by their numbers. The cells must be the right way out, and not folded."""

    def __init__(self, nodes: Floats, groups: Sequence[Group]) -> None:
        self.nodes = nodes
        self.groups = groups
        corners = np.vstack([_padded(group.nodes[:, : group.cell.corners], 8) for group in groups])
        numbers = np.concatenate([group.numbers for group in groups])
        self.doubled = _alike(np.sort(corners, axis=1), numbers)
        """Those that have the same corners."""
        faces, owners = self._faces()
        is_copy = np.isin(owners, [second for _, second in self.doubled])
        self.faces = faces[~is_copy]
        self.owners = owners[~is_copy]

    def tangled(self) -> Pairs:
        """Neighbours that lie on the same side of their common face, and so run round it in the same direction."""
        count = (self.faces >= 0).sum(axis=1)
        if count.max() == 2:
            return _alike(self.faces, self.owners)
        rows = np.arange(len(count))
        lowest = np.where(self.faces >= 0, self.faces, len(self.nodes)).argmin(axis=1)
        courses = np.column_stack(
            [self.faces[rows, (lowest + step) % count] for step in (-1, 0, 1)]
        )
        return _alike(courses, self.owners)

    def crossing(self) -> Pairs:
        """Elements with a free face inside another, which need not be a neighbour."""
        is_free = ~twins(self.faces)[1]
        faces = self.faces[is_free]
        owners = self.owners[is_free]
        if not len(faces):
            return []
        weights = (faces >= 0) / (faces >= 0).sum(axis=1, keepdims=True)
        centres = np.einsum("fc,fca->fa", weights, self.nodes[faces])
        pairs: Pairs = []
        for group in self.groups:
            cell = group.cell.linear
            corners = self.nodes[group.nodes[:, : cell.corners], : cell.dimension]
            face, element, natural = locate(cell, corners, centres[:, : cell.dimension])
            is_deep = cell.outside(natural) < -DEPTH
            pairs += zip(
                owners[face[is_deep]].tolist(),
                group.numbers[element[is_deep]].tolist(),
                strict=True,
            )
        return pairs

    def _faces(self) -> tuple[Ints, Ints]:
        """The corners of every face that is not collapsed, (faces, 4) padded with -1, and its element's number."""
        faces = []
        owners = []
        for group in self.groups:
            for kind, local in group.cell.faces:
                corners = group.nodes[:, local[: CELLS[kind].corners]]
                is_whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
                faces.append(_padded(corners[is_whole], 4))
                owners.append(group.numbers[is_whole])
        return np.vstack(faces), np.concatenate(owners)


def worst_of(pairs: Pairs) -> tuple[int, list[int]]:
    """The element that is in the most pairs, and its partners."""
    ((worst, _),) = Counter(number for pair in sorted(set(pairs)) for number in pair).most_common(1)
    return worst, sorted(set(_partners(pairs, worst)))


def _partners(pairs: Pairs, number: int) -> Iterator[int]:
    return (sum(pair) - number for pair in pairs if number in pair)


def _padded(rows: Ints, width: int) -> Ints:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])), constant_values=-1)


def _alike(keys: Ints, owners: Ints) -> Pairs:
    """The owners of equal rows."""
    order = np.lexsort(keys.T)
    same = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(axis=1))
    return list(zip(owners[order[same]].tolist(), owners[order[same + 1]].tolist(), strict=True))
