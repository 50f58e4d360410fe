"""Loads and mass along beams, written once for every formulation."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.beam_shapes import integration_rule, levered, load_beyond, values_at
from plastica.core.elements.chords import Chord


@dataclass(frozen=True)
class Samples:
    """Points from node to node of each element, rigid offsets included. Arrays start (elements, points)."""

    shares: Floats
    weights: Floats
    rigid: Floats
    """(..., 6, dofs): the local motion there when the element moves without deforming."""
    flexible: Floats
    """What its deformation adds."""


def sample(chord: Chord, shapes: Floats, B: Floats) -> Samples:
    """`B` gives the unknowns of `shapes` from the element's degrees of freedom."""
    shares, weights = integration_rule("gauss", 4)
    count, length, (a, b) = len(B), chord.length[:, None], chord.offsets.T[:, :, None]
    zones = [(a, length), (0 * a, a), (a + length, b)][: 3 if chord.offsets.any() else 1]
    distance = np.hstack([start + size * shares for start, size in zones])
    rigid = np.zeros((*distance.shape, 6, 12))
    for points, node in ((slice(0, 8), 0), (slice(8, 12), 1)):
        arm = distance[:, points] - node * chord.full_length[:, None]
        rigid[:, points, :, 6 * node : 6 * node + 6] = np.eye(6) + arm[..., None, None] * levered(np.eye(6))
    # The flexible part takes its rotation from the chord, about its own start.
    rigid[:, :4, [5, 4]] = chord.turns[:, None]
    rigid[:, :4, 1, 5], rigid[:, :4, 2, 4] = a, -a
    rigid[:, :4, 1:3] += (length * shares)[..., None, None] * chord.turns[:, None] * [[1], [-1]]
    in_global = np.zeros((*distance.shape, 6, B.shape[2]))
    in_global[..., : len(chord.columns)] = chord.to_global(rigid.reshape(count, -1, 12)).reshape(*distance.shape, 6, -1)
    scaled = B.copy()
    scaled[:, 0] /= length
    flexible = np.zeros_like(in_global)
    flexible[:, :4] = values_at(shapes, shares) @ scaled[:, None]
    flexible[:, :, :3] *= length[..., None, None]
    return Samples(
        distance / chord.full_length[:, None], np.hstack([size * weights for _, size in zones]), in_global, flexible
    )


def nodal_equivalents(samples: Samples, intensity: Floats, consistent: bool) -> Floats:
    """For a linear load, (elements, 2, 6) in local axes. Without `consistent`, only a simple span's reactions."""
    loads = intensity[:, :1] + samples.shares[..., None] * (intensity[:, 1:] - intensity[:, :1])
    motion = samples.rigid + samples.flexible if consistent else samples.rigid
    return np.einsum("ep,epc,epcd->ed", samples.weights, loads, motion, optimize=True)


def simple_span_forces(chord: Chord, intensity: Floats, shares: Floats) -> Floats:
    """(elements, points, 6): section forces in the flexible part, simply supported and held along x at its start."""
    ends = np.column_stack([chord.offsets[:, 0], chord.full_length - chord.offsets[:, 1]]) / chord.full_length[:, None]
    on_flexible = intensity[:, :1] + ends[..., None] * (intensity[:, 1:] - intensity[:, :1])
    forces = load_beyond(on_flexible, chord.length, np.outer(chord.length, [0, *shares]))
    forces[:, 1:, 4:] -= (1 - shares)[:, None] * forces[:, :1, 4:]
    return forces[:, 1:]


def weight_matrices(samples: Samples, weights: Floats) -> Floats:
    """`weights` is (elements, 2): for a unit of length, the weight and its polar moment."""
    motion = (samples.rigid + samples.flexible)[:, :, :4]
    return np.einsum("ep,ec,epci,epcj->eij", samples.weights, weights[:, [0, 0, 0, 1]], motion, motion, optimize=True)
