"""Positional members as the solids that they are: their shape, twisted and warped, and the stress inside."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats, Ints, add_up
from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.elements.positional.geometry import G1, G2, SCALARS, Geometry, Y, lagrange
from plastica.core.elements.positional.nodes import Nodes
from plastica.core.elements.positional.parts import Part, YieldingPart
from plastica.core.elements.positional.sections import Sections, stored_state
from plastica.core.materials.invariants import von_mises
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.store.reader import Store

Stored = Mapping[str, Floats]


@dataclass(frozen=True)
class MemberCut:
    """A cut across a positional member. The arrays have a row for each corner of the section's mesh, then each bar.

    Stress and strain are in the section's own axes: xx, yy, zz, xy, xz and yz.
    """

    position: float
    y: Floats
    z: Floats
    area: Floats
    """The part of the section that lies nearest to each."""
    material: tuple[str, ...]
    triangles: Ints
    places: Floats
    """(corners, 3): where they now are."""
    strain: Floats
    stress: Floats
    plastic_strain: Floats

    @property
    def von_mises(self) -> Floats:
        return von_mises(self.stress)


@dataclass(frozen=True, eq=False)
class Body:
    """One material of one section, along the elements that have it. Its arrays start (elements, shares, corners)."""

    key: str
    part: Part
    where: Ints
    elements: Ints
    rows: Ints
    """(elements, points): each one's sections among `where`."""
    knots: Floats
    points: Floats
    """The shares of an element's nodes, and of its integration points."""

    def places(self, nodal: Floats, shares: Floats) -> Floats:
        """Equation 25, from the nodes' values."""
        values = lagrange(self.knots, shares) @ nodal[self.elements]
        shape = self.part.shape
        y, z = shape.places[self.part.shown].T
        mode = shape.mode[self.part.shown]
        g1 = values[..., G1]
        g2 = values[..., G2]
        sizes = values[..., SCALARS, None]
        turned = np.stack([g1, g2, np.cross(g1, g2)], axis=2)
        vectors = np.concatenate([values[:, :, None, Y], turned[:, :, :2], sizes * turned], axis=2)
        return np.column_stack([np.ones_like(y), y, z, y * y, z * z, mode]) @ vectors

    def state(self, stored: Stored, shares: Floats) -> tuple[Floats, Floats, Floats]:
        """Strain, stress and plastic strain.

        They follow the polynomial through the integration points, unless that would pass the yield surface or a
        law for fibres is at work; they then run straight between those points and stay level beyond.
        """
        strain, stress, plastic = (
            each[self.rows] for each in stored_state(self.key, self.where, self.part, stored)
        )
        smooth = lagrange(self.points, shares)
        straight = np.array(
            [np.interp(shares, self.points, unit) for unit in np.eye(self.points.size)]
        ).T

        def along(weights: Floats, values: Floats) -> Floats:
            return (weights @ values.reshape(*values.shape[:2], -1)).reshape(
                len(values), -1, *values.shape[2:]
            )

        extended = along(smooth, stress)
        material = self.part.material
        is_smooth = np.full(extended.shape[:3], material.is_elastic)
        if isinstance(self.part, YieldingPart):
            is_smooth = (von_mises(extended) <= material.yield_stress) & ~plastic.any(
                axis=1, keepdims=True
            )
        return (
            np.where(is_smooth[..., None], along(smooth, strain), along(straight, strain)),
            np.where(is_smooth[..., None], extended, along(straight, stress)),
            along(straight, plastic),
        )

    def values(self, stored: Stored, shares: Floats, field: str) -> Floats | None:
        """None where the field does not vary over a section."""
        if field not in ("equivalent-plastic-strain", "von-mises", "axial-stress", "shear-stress"):
            return None
        _, stress, plastic = self.state(stored, shares)
        if field in ("axial-stress", "shear-stress"):
            if field == "axial-stress":
                return stress[..., 0]
            return np.hypot(stress[..., 3], stress[..., 4])
        return von_mises(stress) if field == "von-mises" else plastic


class SolidMembers:
    """One group of positional elements. Making it meshes their sections, so keep it for the whole run."""

    def __init__(self, model: Model, mesh: Mesh, number: int) -> None:
        self.group = mesh.groups[number]
        self.geometry = geometry = Geometry(model, mesh, self.group)
        self._slopes = Nodes(geometry, mesh, self.group).slopes
        self.bodies = []
        count = geometry.shares.size
        for key, where, part in Sections(model, geometry).each_part():
            elements = where[where % count == count // 2] // count
            # Where an element's points have several sections, the middle one's stands for it.
            wanted = elements[:, None] * count + np.arange(count)
            rows = np.searchsorted(
                where, np.where(np.isin(wanted, where), wanted, wanted[:, [count // 2]])
            )
            if elements.size:
                self.bodies.append(
                    Body(key, part, where, elements, rows, geometry.knots, geometry.shares)
                )

    def nodal(self, displacement: Floats, stored: Stored | None) -> Floats:
        """The nodes' values in a stored state, or else in a mode."""
        if stored:
            change = stored["nodal"]
        else:
            change = self._slopes @ displacement[self.group.dofs][:, :, None]
        return self.geometry.initial + change.reshape(self.geometry.initial.shape)

    def cut(self, name: str, position: float, stored: Stored) -> MemberCut:
        spans = self.geometry.spans
        own = np.flatnonzero(np.array(self.group.owners) == name)
        element = own[np.searchsorted(spans[own[:-1], 1], position - 1e-12)]
        share = np.clip((position - spans[element, 0]) / np.diff(spans[element]), 0, 1)
        found = []
        triangles = []
        materials = list[str]()
        for body in (each for each in self.bodies if element in each.elements):
            row = int(np.searchsorted(body.elements, element))
            shape = body.part.shape
            one = Body(
                body.key, body.part, body.where[body.rows[row]], body.elements[[row]], *_alone(body)
            )
            alone = _of_sections(stored, body.key, body.rows[row])
            state = (
                one.places(self.geometry.initial + stored["nodal"], share),
                *one.state(alone, share),
            )
            corners = shape.places[body.part.shown]
            thirds = (
                np.abs(
                    np.linalg.det(corners[shape.triangles[:, 1:]] - corners[shape.triangles[:, :1]])
                )
                / 6
            )
            if thirds.size:
                area = add_up(shape.triangles, np.repeat(thirds, 3))
            else:
                area = shape.area
            found.append((*corners.T, area, *(each[0, 0] for each in state)))
            triangles.append(shape.triangles + len(materials))
            materials += [shape.material] * area.size
        y, z, area, *rest = (np.concatenate(each) for each in zip(*found, strict=True))
        return MemberCut(position, y, z, area, tuple(materials), np.vstack(triangles), *rest)


def _alone(body: Body) -> tuple[Ints, Floats, Floats]:
    return np.arange(body.points.size)[None], body.knots, body.points


def _of_sections(stored: Stored, key: str, rows: Ints) -> Stored:
    """What is stored, with the inelastic strains of these sections alone, numbered from zero."""
    if f"yielded-{key}" not in stored:
        return stored
    kept, theirs = np.nonzero(rows[:, None] == stored[f"yielded-{key}"])
    return {
        **stored,
        f"yielded-{key}": kept.astype(float),
        f"inelastic-{key}": stored[f"inelastic-{key}"][theirs],
    }


def member_cuts(
    model: Model, store: Store, name: str, position: float, steps: range
) -> Iterator[MemberCut]:
    """The cut at a share of a member's length, at each of some steps, which count from 1."""
    solids = [each for each, member in model.members.items() if member.traits.deforms_section]
    if name not in solids:
        fix = suggestion(name, solids, 'Give it element = "positional".')
        raise ResultsError(Message('there is no positional member "{name}".', name=name), fix=fix)
    if not 0 <= position <= 1:
        raise ResultsError(
            Message("position {position:g} is off the member.", position=position),
            fix="Give a share of its length, 0 to 1.",
        )
    number = store.mesh.parts[True, name][0]
    members = SolidMembers(model, store.mesh, number)
    return (members.cut(name, position, store.arrays(step, f"state/{number}/")) for step in steps)
