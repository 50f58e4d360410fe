"""Many copies of one fibre section: from axial strain and curvatures to force and moments."""

from collections.abc import Callable
from functools import cached_property, reduce
from operator import add

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.expressions import InvalidError
from plastica.core.base.kernel import specialised
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import ACCUMULATED, Material, Points
from plastica.core.materials.uniaxial.point_law import PointLaw
from plastica.core.sections.fibres.edges import Edge, edge_of
from plastica.core.sections.fibres.fibres import Fibres
from plastica.core.sections.fibres.kernels import RUN, find_extremes, respond_in_runs
from plastica.core.sections.fibres.patches import Patch
from plastica.core.sections.section import Materials, Section
from plastica.core.sections.shapes.general import General
from plastica.core.sections.warping.saint_venant import Warping, solve_warping

MANY_FIBRES = 4000
"""From here on, compiling a loop around each law pays. Fewer fibres are summed by matrix products."""
FIBRES_FOR_A_THREAD = 60_000


class Batch:
    """The fibres of one material. A fibre's strain is e - y kz + z ky, so that a sagging Mz is positive."""

    def __init__(
        self, name: str, material: Material, fibres: Fibres, components: int, count: int
    ) -> None:
        self.name = name
        self.material = material
        self.fibres = fibres
        self.shape = (count, fibres.y.size)
        self.points = Points.uniaxial(material, count * fibres.y.size)
        self.lever = np.array([np.ones_like(fibres.y), -fibres.y, fibres.z])[:components].copy()
        self.limits = material.limits
        self.locked_in = fibres.residual * self.limits.yielding if fibres.residual.any() else None
        self.first_moments = (self.lever * fibres.area).T.copy()
        rows, columns = np.triu_indices(components)
        self.second_moments = (self.lever[rows] * self.lever[columns] * fibres.area).T.copy()
        self.symmetric = np.zeros((components, components), dtype=int)
        """Which of the second moments each entry of the stiffness is."""
        self.symmetric[rows, columns] = self.symmetric[columns, rows] = np.arange(rows.size)
        self._loops: dict[tuple[bool, int], tuple[Callable[..., None], PointLaw] | None] = {}
        self._is_heated = False
        self._geometry = (
            self.lever,
            fibres.area.copy(),
            np.zeros(self.shape[1]) + (0 if self.locked_in is None else self.locked_in),
        )

    def fused(self) -> tuple[Callable[..., None], PointLaw] | None:
        """The sections' loop compiled around this material's law for one point, where it has one."""
        points = self.points
        key = (points.secant, id(points.stretch))
        if key not in self._loops:
            law = self.material.point_law(points)
            if law is None:
                self._loops[key] = None
            else:
                self._loops[key] = specialised(respond_in_runs, LAW=law.loop(points.secant)), law
        return self._loops[key]

    def set_temperature(self, heat: Floats | None) -> None:
        """Tell each fibre its own, from its section's, which is laid out like the strains."""
        if heat is not None:
            np.matmul(heat, self.lever, out=self.points.temperature.reshape(self.shape))
        elif self._is_heated:
            self.points.temperature.fill(0.0)
        self._is_heated = heat is not None

    def respond_in_block(
        self, first: int, last: int, where: Ints, wanted: Flags, adds: bool,
        strain: Floats, forces: Floats, stiffness: Floats, in_scratch: bool,
    ) -> None:  # fmt: skip
        """Sections `first` to `last` respond to the block's mechanical strains.

        `in_scratch` leaves `points` as they were: writing them takes longer than working them out.
        """
        fused = self.fused()
        assert fused
        loop, law = fused
        points = self.points
        of_fibres = points.strain
        trial = points.trial
        stress = points.stress
        tangent = points.tangent
        room = RUN + self.shape[1]
        if in_scratch and room < points.strain.size:
            of_fibres = np.empty(room)
            trial = np.empty((len(points.trial), room))
            stress = np.empty(room)
            tangent = np.empty(room)
        loop(
            law.given(points), first, last, where, wanted, adds, strain, *self._geometry,
            forces, stiffness, of_fibres, points.committed, trial, stress, tangent,
        )  # fmt: skip

    def extremes(self) -> Floats:
        """(4, sections): the greatest stretch, shortening, size of stress and committed plastic strain."""
        points = self.points
        count, size = self.shape
        arrays = points.strain, points.stress, points.committed[ACCUMULATED]
        if count * size < MANY_FIBRES:
            strain, stress, plastic = (each.reshape(self.shape) for each in arrays)
            return np.array([strain, -strain, np.abs(stress), plastic]).max(axis=2)
        found = np.empty((4, count))
        in_parallel(
            count,
            lambda first, last: find_extremes(first, last, *arrays, found),
            FIBRES_FOR_A_THREAD // size,
        )
        return found

    def respond(self, strain: Floats, heat: Floats | None) -> tuple[Floats, Floats]:
        points = self.points
        self.set_temperature(heat)
        self.mechanical = self.material.mechanical_strain(strain, heat)
        of_fibres = np.matmul(self.mechanical, self.lever, out=points.strain.reshape(self.shape))
        if self.locked_in is not None:
            of_fibres += self.locked_in
        self.material.respond_uniaxial(points)
        return points.stress.reshape(self.shape) @ self.first_moments, self.tangent()

    def tangent(self) -> Floats:
        return (self.points.tangent.reshape(self.shape) @ self.second_moments)[:, self.symmetric]


class FibreSections:
    """Strains and forces are (sections, components): axial, about z, and with three components about y."""

    def __init__(
        self, section: Section, materials: Materials, components: int, count: int = 1
    ) -> None:
        self.section = section
        self.materials = materials
        parts = section.parts(materials)
        self.batches = []
        for name in dict.fromkeys(name for name, _ in parts):
            fibres = reduce(add, (each for of, each in parts if of == name))
            self.batches.append(
                Batch(
                    name,
                    materials[name],
                    fibres.layers() if components == 2 else fibres,
                    components,
                    count,
                )
            )

    def regularise(self, bands: Floats) -> None:
        for batch in self.batches:
            batch.material.regularise(batch.points, np.repeat(bands, batch.shape[1]))

    def respond(self, strain: Floats, heat: Floats | None = None) -> tuple[Floats, Floats]:
        """Forces and tangents. `heat` is the temperature, laid out like the strains."""
        forces, tangents = zip(
            *(batch.respond(strain, heat) for batch in self.batches), strict=True
        )
        return reduce(add, forces), reduce(add, tangents)

    @cached_property
    def size(self) -> int:
        return sum(batch.points.strain.size for batch in self.batches)

    def is_fused(self) -> bool:
        return self.size >= MANY_FIBRES and all(batch.fused() for batch in self.batches)

    def commit(self) -> None:
        for batch in self.batches:
            batch.points.commit()

    @property
    def elastic(self) -> Floats:
        """The initial stiffness matrix."""
        return reduce(
            add,
            (
                each.material.modulus * each.second_moments.sum(axis=0)[each.symmetric]
                for each in self.batches
            ),
        )

    @property
    def weights(self) -> Floats:
        """For a unit of length: the weight, and its polar moment."""
        parts = (
            (each.material.unit_weight * each.fibres.area, each.fibres) for each in self.batches
        )
        return np.sum(
            [(weight.sum(), weight @ (at.y**2 + at.z**2)) for weight, at in parts], axis=0
        )

    def largest_strains(self) -> Floats:
        """(sections,): the size of the greatest strain in any fibre."""
        return np.max([batch.extremes()[:2].max(axis=0) for batch in self.batches], axis=0)

    def worst_fibres(self) -> Floats:
        """(sections, 6): the largest stress and plastic strain, then the `limit_ratios`.

        An elastic part has a few fibres well inside it, so its corners are read. Without a shape, stress is unknown.
        """
        worst = np.zeros((6, self.batches[0].shape[0]))
        for batch in self.batches:
            most, least, stress, plastic = batch.extremes()
            if batch.material.is_elastic and (corners := self._corners(batch)).size:
                stress = np.maximum(
                    stress, np.abs(batch.material.modulus * batch.mechanical @ corners).max(axis=1)
                )
            ratios = batch.limits.ratios(most, least)
            if edge := self._edges.get(batch.name):
                strain = edge.strains(batch.points.strain.reshape(batch.shape))
                at_edge = batch.limits.ratios(strain.max(axis=1), -strain.min(axis=1))
                ratios[:, :2] = np.maximum(ratios[:, :2], at_edge[:, :2])
            np.maximum(worst, [stress, plastic, *ratios.T], out=worst)
        worst[0] *= np.nan if isinstance(self.section, General) else 1
        return worst.T

    @cached_property
    def _edges(self) -> dict[str, Edge]:
        """By material, for those that have a shape and can crack or yield."""
        edges = {}
        for batch in self.batches:
            patches = [each for each in self._patches if each.material == batch.name]
            if patches and min(batch.limits.cracking, batch.limits.yielding) < np.inf:
                edges[batch.name] = edge_of(
                    self.section, self.materials, patches, batch.lever, batch.locked_in
                )
        return edges

    def _corners(self, batch: Batch) -> Floats:
        y, z = np.vstack(
            [
                np.empty((0, 2)),
                *(each.rings[0] for each in self._patches if each.material == batch.name),
            ]
        ).T
        return np.array([np.ones_like(y), -y, z])[: len(batch.lever)]

    @cached_property
    def _patches(self) -> list[Patch]:
        return self.section.patches()

    def limit_ratios(self) -> Floats:
        """(sections, 4): the worst strain over that of cracking, yielding, crushing and rupture.

        Cracking and yielding start at the edge. Crushing and rupture are read at the fibres, which lose their stress.
        """
        return self.worst_fibres()[:, 2:]

    @cached_property
    def warping(self) -> Warping:
        if not (patches := self._patches):
            raise InvalidError(
                "it has no shape to find its shear or torsion from",
                "Give `GJ` or `J`, and `shear_factor`.",
            )
        return solve_warping(patches, self.materials)

    @property
    def GJ(self) -> float:
        section = self.section
        materials = self.materials
        if section.GJ:
            return section.GJ
        if isinstance(section, General) and section.J:
            return materials[section.material].shear_modulus * section.J
        if getattr(section, "torsion", "") == "polar":
            return sum(
                materials[of].shear_modulus * float(each.area @ (each.y**2 + each.z**2))
                for of, each in section.parts(materials)
            )
        return self.warping.GJ

    @property
    def GA(self) -> Floats:
        """The shear stiffness along y and z. Bars add none."""
        if self.section.shear_factor is None:
            return self.warping.GA
        whole = sum(
            self.materials[of].shear_modulus * each.area.sum()
            for of, each in self.section.body(self.materials)
        )
        return np.full(2, self.section.shear_factor * whole)
