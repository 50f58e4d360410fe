"""Loads and mass along beams, written once for every formulation."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.elements.frame.chords import Chord
from plastica.core.elements.frame.shapes import (
    RX,
    UX,
    integration_rule,
    levered,
    load_beyond,
    values_at,
)

LEVER_SHARES = 0.5 + np.sqrt(0.15) * np.array([-1, 1])
LEVER_WEIGHT = 5 / 18


@dataclass(frozen=True)
class Samples:
    """Points from node to node of each element, rigid offsets included. Arrays start (elements, points)."""

    shares: Floats
    weights: Floats
    rigid: Floats
    """(..., 6, dofs): the local motion there while the element stays straight, and stretches and twists evenly."""
    flexible: Floats
    """What bending and any inner nodes add."""


def sample(chord: Chord, shapes: Floats, B: Floats, spin: Floats) -> Samples:
    """`B` gives the unknowns of `shapes` from the element's degrees of freedom.

    `spin` is (elements, dofs): how far a hinge lets the start of the flexible part turn about its axis.
    """
    shares, weights = integration_rule("gauss", 4)
    count = len(B)
    length = chord.length[:, None]
    a, b = chord.offsets.T[:, :, None]
    zones = [(a, length), (0 * a, a), (a + length, b)][: 3 if chord.offsets.any() else 1]
    distance = np.hstack([start + size * shares for start, size in zones])
    rigid = np.zeros((*distance.shape, 6, 12))
    for points, node in ((slice(0, 8), 0), (slice(8, 12), 1)):
        arm = distance[:, points] - node * chord.full_length[:, None]
        rigid[:, points, :, 6 * node : 6 * node + 6] = np.eye(6) + arm[..., None, None] * levered(
            np.eye(6)
        )
    # The flexible part takes its rotation from the chord, about its own start.
    rigid[:, :4, [5, 4]] = chord.turns[:, None]
    rigid[:, :4, 1, 5] = a
    rigid[:, :4, 2, 4] = -a
    rigid[:, :4, 1:3] += (length * shares)[..., None, None] * chord.turns[:, None] * [[1], [-1]]
    in_global = np.zeros((*distance.shape, 6, B.shape[2]))
    in_global[..., : len(chord.columns)] = chord.to_global(rigid.reshape(count, -1, 12)).reshape(
        *distance.shape, 6, -1
    )
    scaled = B.copy()
    scaled[:, 0] /= length
    flexible = np.zeros_like(in_global)
    flexible[:, :4] = values_at(shapes, shares) @ scaled[:, None]
    flexible[:, :, :3] *= length[..., None, None]

    even = np.zeros_like(in_global)
    even[:, :4, UX] = shares[:, None] * B[:, None, 0]
    if chord.rows > RX:
        even[:, :4, RX] = shares[:, None] * B[:, None, 5]
    flexible -= even
    in_global += even
    in_global[:, :4, RX] += spin[:, None]
    return Samples(
        distance / chord.full_length[:, None],
        np.hstack([size * weights for _, size in zones]),
        in_global,
        flexible,
    )


def nodal_equivalents(samples: Samples, intensity: Floats, consistent: bool) -> Floats:
    """For a linear load, (elements, 2, 6) in local axes. Without `consistent`, only a simple span's reactions."""
    loads = intensity[:, :1] + samples.shares[..., None] * (intensity[:, 1:] - intensity[:, :1])
    motion = samples.rigid + samples.flexible if consistent else samples.rigid
    return np.einsum("ep,epc,epcd->ed", samples.weights, loads, motion, optimize=True)


def simple_span_forces(chord: Chord, intensity: Floats, shares: Floats) -> Floats:
    """(elements, points, 6): section forces in the flexible part, simply supported.

    Both ends share the axial load and the torque by the lever rule, which leaves N and T no mean. So the element's own
    axial force, on which its geometric stiffness rests, is the mean one, whichever way the member is drawn.
    """
    on_flexible = _at_faces(chord, intensity)
    forces = load_beyond(on_flexible, chord.length, np.outer(chord.length, [0, *shares]))
    forces[:, 1:, 4:] -= (1 - shares)[:, None] * forces[:, :1, 4:]
    at_end = _lever_rule(on_flexible, chord.length)[:, 1]
    forces[:, 1:, [UX, RX]] -= at_end[:, None, [UX, RX]]
    return forces[:, 1:]


def lever_forces(chord: Chord, intensity: Floats, bows: Flags) -> Floats:
    """(elements, 4, 3): the forces on the `Levers` of the two rigid offsets, then at the two `LEVER_SHARES`.

    A load q works through the integral of n . t, where t is the axis's direction and n = q L (1/2 - s) is what a simple
    span carries. Three Gauss points give that exactly to second order, and n is zero at the middle one.
    """
    at_faces = _at_faces(chord, intensity)[..., :3]
    on_offsets = offset_levers(
        chord.offsets, intensity[..., :3], at_faces, _lever_rule(at_faces, chord.length)
    )
    on_span = at_faces.mean(axis=1) * (bows * chord.length**2)[:, None]
    at_points = on_span[:, None] * (LEVER_WEIGHT * (0.5 - LEVER_SHARES))[:, None]
    return np.concatenate([on_offsets, at_points], axis=1)


def offset_levers(offsets: Floats, at_joints: Floats, at_faces: Floats, passed: Floats) -> Floats:
    """(elements, 2, 3): the first moment about its joint of the load on each offset, and `passed` to its face."""
    size = offsets[..., None]
    return (size**2 * (at_joints + 2 * at_faces) / 6 + size * passed) * [[1], [-1]]


def _at_faces(chord: Chord, intensity: Floats) -> Floats:
    """The intensity at the ends of the flexible part."""
    ends = (
        np.column_stack([chord.offsets[:, 0], chord.full_length - chord.offsets[:, 1]])
        / chord.full_length[:, None]
    )
    return intensity[:, :1] + ends[..., None] * (intensity[:, 1:] - intensity[:, :1])


def _lever_rule(intensity: Floats, length: Floats) -> Floats:
    """What each end of a simple span takes of a linear load."""
    return length[:, None, None] * (2 * intensity + intensity[:, ::-1]) / 6


def weight_matrices(samples: Samples, weights: Floats) -> Floats:
    """`weights` is (elements, 2): for a unit of length, the weight and its polar moment."""
    motion = (samples.rigid + samples.flexible)[:, :, :4]
    return np.einsum(
        "ep,ec,epci,epcj->eij",
        samples.weights,
        weights[:, [0, 0, 0, 1]],
        motion,
        motion,
        optimize=True,
    )
