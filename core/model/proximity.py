"""Which of many boxes meet, how near segments come, and what is linked to what.

These run before every analysis, so they use NumPy alone: importing SciPy's KD-tree takes longer than all the checks.
"""

from itertools import product

import numpy as np

from plastica.core.base.arrays import Floats, Ints

MOST_COMPARED = 40_000
"""Up to this many pairs, comparing them all is quicker than sorting them into cells."""
SIZE_STEP = 4.0


def boxes_around(starts: Floats, ends: Floats, margins: Floats) -> Floats:
    """(2, axes, boxes): the low and the high corner of the box around each segment."""
    return np.array([np.minimum(starts, ends).T - margins, np.maximum(starts, ends).T + margins])


def meeting(first: Floats, second: Floats) -> tuple[Ints, Ints]:
    """The pairs of a box of `first` and one of `second` that meet, in order. Given one set twice, each pair once."""
    count = second.shape[2]
    rows: Ints
    columns: Ints
    if first.shape[2] * count <= MOST_COMPARED:
        rows, columns = np.indices((first.shape[2], count)).reshape(2, -1)
    else:
        rows, columns = _in_common_cells(first, second)
    if first is second:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        rows, columns = rows[rows < columns], columns[rows < columns]
    for axis in range(first.shape[1]):
        meets = (first[0, axis, rows] <= second[1, axis, columns]) & (
            second[0, axis, columns] <= first[1, axis, rows]
        )
        rows = rows[meets]
        columns = columns[meets]
    pairs = np.sort(rows * count + columns)
    return np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(count, 1))


def _in_common_cells(first: Floats, second: Floats) -> tuple[Ints, Ints]:
    """A hierarchical grid: two boxes are sought in cells as wide as the larger, so mixed sizes stay cheap."""
    first_sizes = (first[1] - first[0]).max(axis=0)
    second_sizes = (second[1] - second[0]).max(axis=0)
    sizes = np.concatenate([first_sizes, second_sizes])
    origin = np.minimum(first[0].min(axis=1), second[0].min(axis=1))
    finest = 1e-5 * (
        max(first[1].max(), second[1].max()) - origin.min()
    )  # so that a cell's number fits 64 bits
    found = []
    while sizes.size:
        largest = sizes.max()
        least = largest / SIZE_STEP if largest > finest else -1.0
        sizes = sizes[sizes <= least]
        width = 1.001 * max(largest, finest)
        choices = [((first_sizes > least) & (first_sizes <= largest), second_sizes <= largest)]
        if first is not second:
            choices.append(
                (first_sizes <= least, (second_sizes > least) & (second_sizes <= largest))
            )
        for in_first, in_second in choices:
            if in_first.any() and in_second.any():
                left = _cells(first, np.flatnonzero(in_first), origin, width)
                right = _cells(second, np.flatnonzero(in_second), origin, width)
                found.append(_sharing(*left, *right))
    rows, columns = np.hstack(found)
    return rows, columns


def _cells(boxes: Floats, chosen: Ints, origin: Floats, width: float) -> tuple[Ints, Ints]:
    """The number of each cell that a chosen box reaches, in order, and that box."""
    low, high = ((boxes[:, :, chosen] - origin[:, None]) / width + 0.377).astype(
        np.int64
    )  # off round coordinates
    strides = (1 << 20) ** np.arange(len(origin), dtype=np.int64)
    corner = strides @ low
    cells = []
    owners = []
    for step in product((0, 1), repeat=len(origin)):
        reaches = (low + np.array(step)[:, None] <= high).all(axis=0)
        cells.append(corner[reaches] + strides @ step)
        owners.append(chosen[reaches])
    numbers = np.concatenate(cells)
    order = np.argsort(numbers)
    return numbers[order], np.concatenate(owners)[order]


def _sharing(cells: Ints, owners: Ints, other_cells: Ints, other_owners: Ints) -> Ints:
    """(2, pairs): the owners that share a cell."""
    starts = np.searchsorted(other_cells, cells)
    counts = np.searchsorted(other_cells, cells, side="right") - starts
    partners = np.arange(counts.sum()) + np.repeat(starts + counts - np.cumsum(counts), counts)
    return np.array([np.repeat(owners, counts), other_owners[partners]])


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def nearest_on_segments(places: Floats, starts: Floats, spans: Floats) -> Floats:
    shares = np.clip(dot(places - starts, spans) / dot(spans, spans), 0, 1)
    return starts + shares[..., None] * spans


def components(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` things, the lowest one that a chain of links from `first` to `second` joins it to."""
    labels = np.arange(count)
    while (apart := labels[first] != labels[second]).any():
        first = labels[first[apart]]
        second = labels[second[apart]]
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while ((onward := labels[labels]) != labels).any():
            labels = onward
    return labels
