"""A section as the points of a slender solid: where they lie, how they warp, and how they share shear and torsion."""

from dataclasses import dataclass, replace

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.section import Materials, Parts, Section
from plastica.core.sections.shapes.general import General
from plastica.core.sections.shapes.residual import balanced
from plastica.core.sections.warping.saint_venant import SaintVenant, swirl
from plastica.core.sections.warping.triangles import RULE

ORDER = 3
SHAPELESS_SHEAR_FACTOR = 5 / 6


@dataclass(frozen=True, eq=False)
class SolidPart:
    """The points of one material. The mesh's corners come first: they have no area, and serve to show the results."""

    material: str
    places: Floats
    """(points, 2)"""
    area: Floats
    residual: Floats
    """The axial stress before any load."""
    mode: Floats
    """The warping for a unit of twist."""
    slope: Floats
    """(points, 2): the gradient of `mode`."""
    shear: Floats
    """(points, 2, 3): the shear strain for a unit of mean shear along y and z, and of twist with free warping."""
    triangles: Ints
    """(triangles, 3): of corners, anticlockwise from y to z. Bars and fibres have none."""

    @property
    def corner_count(self) -> int:
        return int(self.triangles.max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class SolidSection:
    parts: tuple[SolidPart, ...]
    shear_centre: Floats


def solid_section(section: Section, materials: Materials) -> SolidSection:
    """Its `GJ` and `shear_factor`, where given, scale the strains of torsion and of shear."""
    body = section.body(materials)
    if section.patches():
        parts, centre = _meshed(section, materials)
    else:
        parts, centre = _shapeless(body, materials)
    GdA = np.concatenate([materials[each.material].shear_modulus * each.area for each in parts])
    own = np.einsum("p,pak->k", GdA, np.concatenate([each.shear for each in parts]) ** 2)
    factor = section.shear_factor or (None if section.patches() else SHAPELESS_SHEAR_FACTOR)
    is_given = (
        section.GJ
        or getattr(section, "torsion", "") == "polar"
        or (isinstance(section, General) and section.J)
    )
    wanted = [
        *([factor * GdA.sum()] * 2 if factor else own[:2]),
        FibreSections(section, materials, 3).GJ if is_given else own[2],
    ]
    parts = [replace(each, shear=each.shear * np.sqrt(wanted / own)) for each in parts]
    bars = _fibres(section.parts(materials)[len(body) :], materials)
    return SolidSection((*_in_balance(parts), *bars), centre)


def _meshed(section: Section, materials: Materials) -> tuple[list[SolidPart], Floats]:
    mesh = section.triangles()
    names = [each.material for each in section.patches()]
    solved = SaintVenant(mesh, [materials[name] for name in names], ORDER)
    at = np.vstack([np.eye(3), RULE])
    places = mesh.places(at)
    strains = solved.strains(at)
    strains[..., :2] = strains[..., :2] @ np.linalg.inv(solved.shear_flexibility)
    fields = places, solved.mode(at), strains[..., 2] - swirl(places - solved.shear_centre), strains
    parts = []
    for name in dict.fromkeys(names):
        own = np.array(names)[mesh.owner] == name
        cells = np.unique(mesh.cells[own], return_inverse=True)[1].reshape(-1, 3)
        areas = mesh.areas[own]
        means = np.einsum(
            "tkc,t->ctk", cells[..., None] == np.arange(cells.max() + 1), areas.sum(axis=1)
        )
        means /= means.sum(axis=(1, 2), keepdims=True)
        where, mode, slope, shear = (
            np.concatenate(
                [np.tensordot(means, each[own, :3]), each[own, 3:].reshape(-1, *each.shape[2:])]
            )
            for each in fields
        )
        clockwise = np.linalg.det(where[cells[:, 1:]] - where[cells[:, :1]]) < 0
        cells[clockwise] = cells[clockwise, ::-1]
        area = np.append(np.zeros(len(means)), areas)
        residual = section.residual_at(where[:, 0], where[:, 1], materials)
        parts.append(SolidPart(name, where, area, residual, mode, slope, shear, cells))
    return parts, solved.shear_centre


def _fibres(fibres: Parts, materials: Materials) -> list[SolidPart]:
    """As points that neither warp nor shear."""
    parts = []
    for name in dict.fromkeys(name for name, _ in fibres):
        y, z, area = np.hstack([[each.y, each.z, each.area] for of, each in fibres if of == name])
        none = np.zeros((y.size, 2, 3))
        parts.append(
            SolidPart(
                name,
                np.column_stack([y, z]),
                area,
                0 * y,
                0 * y,
                none[..., 0],
                none,
                np.empty((0, 3), int),
            )
        )
    return parts


def _shapeless(body: Parts, materials: Materials) -> tuple[list[SolidPart], Floats]:
    parts = _fibres(body, materials)
    GdA = np.concatenate([materials[each.material].shear_modulus * each.area for each in parts])
    centre = GdA @ np.vstack([each.places for each in parts]) / GdA.sum()
    uniform = [np.broadcast_to(np.eye(2), (each.area.size, 2, 2)) for each in parts]
    shears = [
        np.dstack([one, swirl(each.places - centre)])
        for one, each in zip(uniform, parts, strict=True)
    ]
    return [replace(each, shear=shear) for each, shear in zip(parts, shears, strict=True)], centre


def _in_balance(parts: list[SolidPart]) -> list[SolidPart]:
    """With no force, moment or bimoment left in the residual stress."""
    stress, places, mode, area = (
        np.concatenate([getattr(each, key) for each in parts])
        for key in ("residual", "places", "mode", "area")
    )
    stress = balanced(stress, np.vstack([np.ones_like(mode), places.T, mode]), area)
    shares = np.split(stress, np.cumsum([each.area.size for each in parts])[:-1])
    return [replace(each, residual=share) for each, share in zip(parts, shares, strict=True)]
