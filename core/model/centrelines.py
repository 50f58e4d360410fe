"""A member's axis as straight pieces and circular arcs, with the section's axes carried along it."""

import math
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.model.model import Model
from plastica.core.model.schema.members import Member

NEARLY_VERTICAL = math.cos(math.radians(5))
STRAIGHT = 1e-6
"""An angle below this, in radians, is no corner."""


def axis_of(model: Model, member: Member) -> Floats:
    """From its start to its end, in three dimensions."""
    axis = np.zeros(3)
    axis[: model.dimensions] = np.subtract(
        model.all_points[member.end], model.all_points[member.start]
    )
    return axis


def local_axes(model: Model, member: Member) -> Floats:
    """Local x, y and z as rows. Those of a curved member's chord."""
    x = axis_of(model, member)
    x /= math.hypot(*x)
    up = np.array(member.up or ((1.0, 0, 0) if abs(x[2]) > NEARLY_VERTICAL else (0, 0, 1.0)))
    y = np.array([-x[1], x[0], 0]) if model.space == "plane" else up - (up @ x) * x
    y /= math.hypot(*y)
    return np.array([x, y, x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]])


@dataclass(frozen=True, eq=False)
class Piece:
    """It runs from `start` to `end` along the member, and has `axes` as rows at `place`, which is `at` along it."""

    start: float
    end: float
    at: float
    place: Floats
    axes: Floats
    curvature: Floats
    """Towards local y and z."""

    def frames(self, distances: Floats) -> tuple[Floats, Floats]:
        run = (distances - self.at)[:, None]
        size = math.hypot(*self.curvature)
        tangent = self.axes[0]
        if not size:
            return self.place + run * tangent, np.tile(self.axes, (len(run), 1, 1))
        normal = self.curvature @ self.axes[1:] / size
        sine = np.sin(size * run)
        versine = 2 * np.sin(size * run / 2) ** 2
        turned = (
            self.axes
            + (self.axes @ tangent)[:, None] * (sine * normal - versine * tangent)[:, None]
            - (self.axes @ normal)[:, None] * (sine * tangent + versine * normal)[:, None]
        )
        return self.place + (sine * tangent + versine * normal) / size, turned


@dataclass(frozen=True)
class Centreline:
    """Positions along it are shares of its length."""

    pieces: tuple[Piece, ...]

    @property
    def length(self) -> float:
        return self.pieces[-1].end - self.pieces[0].start

    @property
    def joins(self) -> Floats:
        """Where one piece gives way to the next."""
        return (
            np.array([each.end - self.pieces[0].start for each in self.pieces[:-1]]) / self.length
        )

    def curvature(self, share: float) -> Floats:
        return self.pieces[int(np.searchsorted(self.joins, share))].curvature

    def frames(self, shares: Floats) -> tuple[Floats, Floats]:
        """The places, (..., 3), and the local axes there as rows, (..., 3, 3)."""
        flat = np.ravel(shares)
        places = np.empty((flat.size, 3))
        axes = np.empty((flat.size, 3, 3))
        for index, piece in enumerate(self.pieces):
            own = np.searchsorted(self.joins, flat) == index
            places[own], axes[own] = piece.frames(self.pieces[0].start + flat[own] * self.length)
        return places.reshape(*np.shape(shares), 3), axes.reshape(*np.shape(shares), 3, 3)

    def locate(self, places: Floats, tolerance: float) -> tuple[Floats, Ints]:
        """How far along it each of some places lies, and which of them are on it."""
        places = np.pad(places, ((0, 0), (0, 3 - places.shape[1])))
        along = np.full(len(places), np.nan)
        for piece in self.pieces:
            local = (places - piece.place) @ piece.axes.T
            size = math.hypot(*piece.curvature)
            if size:
                run = np.arctan2(size * local[:, 0], 1 - local[:, 1:] @ piece.curvature) / size
            else:
                run = local[:, 0]
            distances = np.clip(piece.at + run, piece.start, piece.end)
            near = np.linalg.norm(piece.frames(distances)[0] - places, axis=1) <= tolerance
            along[near] = distances[near] - self.pieces[0].start
        return along, np.flatnonzero(np.isfinite(along))


def centreline_of(model: Model, member: Member) -> Centreline:
    """For a member that has passed its checks."""
    axes = local_axes(model, member)
    chord = math.hypot(*axis_of(model, member))
    start = np.zeros(3)
    start[: model.dimensions] = model.all_points[member.start]
    if member.rise and (rise := math.hypot(*member.rise)):
        radius = (chord**2 / 4 + rise**2) / (2 * rise)
        half = 2 * radius * math.atan2(rise, chord / 2)
        crown = start + np.array([chord / 2, *member.rise]) @ axes
        return Centreline(
            (Piece(-half, half, 0.0, crown, axes, -np.array(member.rise) / rise / radius),)
        )
    (before, first, bend), (after, last, turn) = (corner_of(model, member, end) for end in (0, 1))
    pieces = (
        Piece(before - first, before, before, start + before * axes[0], axes, bend),
        Piece(before, chord - after, 0.0, start, axes, np.zeros(2)),
        Piece(
            chord - after,
            chord - after + last,
            chord - after,
            start + (chord - after) * axes[0],
            axes,
            turn,
        ),
    )
    return Centreline(tuple(each for each in pieces if each.end > each.start))


def others_at(model: Model, member: Member, end: int) -> list[tuple[Member, int]]:
    """The other members that end where this one starts (0) or ends (1), each with which of its own ends that is."""
    point = (member.start, member.end)[end]
    others = (each for each in model.all_members.values() if each is not member)
    return [(each, int(each.end == point)) for each in others if point in (each.start, each.end)]


def corner_of(model: Model, member: Member, end: int) -> tuple[float, float, Floats]:
    """This member's half of a curved connection: the length that it replaces, its own length, and its curvature."""
    radius = member.corner_radii[end] if member.corner_radii else 0.0
    for other, its_end in others_at(model, member, end)[:1] if radius else ():
        onward = local_axes(model, member) @ axis_of(model, other) * (-1 if its_end else 1)
        across = math.hypot(*onward[1:])
        if (angle := math.atan2(across, onward[0] * (1 if end else -1))) > STRAIGHT:
            return (
                radius * math.tan(angle / 2),
                radius * angle / 2,
                onward[1:] / (across or 1.0) / radius,
            )
    return 0.0, 0.0, np.zeros(2)


def curve_of(model: Model, member: Member) -> tuple[Floats, Floats] | None:
    """Places along a curved member, with its local y and z there. None where it is straight, or cannot be drawn."""
    if not (member.is_curved and axis_of(model, member).any()):
        return None
    with np.errstate(all="ignore"):  # the problems list reports a member without axes
        line = centreline_of(model, member)
        bounds = [0.0, *line.joins, 1.0]
        places, axes = line.frames(
            np.interp(np.linspace(0, len(bounds) - 1, 49), range(len(bounds)), bounds)
        )
    return (places, axes[:, 1:]) if np.isfinite(axes).all() else None
