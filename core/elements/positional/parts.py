"""One material's points, in many copies of a section.

Their elastic stiffness is integrated once. A response only takes away what the inelastic strain relieves, so points
that are elastic cost nothing.
"""

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.kernel import specialised
from plastica.core.elements.positional.plasticity import (
    law_of,
    nominal,
    return_sections,
    yield_weights,
)
from plastica.core.elements.positional.strains import TO_MODES
from plastica.core.materials.contract import ACCUMULATED, Material, Points
from plastica.core.materials.plasticity.von_mises import VonMises
from plastica.core.sections.warping.solid import SolidPart

_COMPASS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])


class Part:
    """An elastic one. `rows` is (points, components, columns), and `measures` are (sections, columns or more)."""

    def __init__(
        self, shape: SolidPart, material: Material, rows: Floats, moduli: Floats, volumes: Floats
    ) -> None:
        self.shape = shape
        self.material = material
        self.rows = rows
        self.moduli = moduli
        self.volumes = volumes
        self.columns = rows.shape[2]
        self.shown = slice(shape.corner_count or None)
        """The points whose results are kept."""
        self._flat = rows.reshape(-1, self.columns)
        self.stiffness = (self._flat.T * np.outer(volumes, moduli).ravel()) @ self._flat
        self.outermost = (_COMPASS @ shape.places.T).argmax(axis=1)
        self.to_components = TO_MODES if moduli.size == 6 else np.eye(6)[[0, 3, 4]]
        """(modes, 6): gives xx, yy, zz, xy, xz and yz."""

    def begin(self, bands: Floats, plastic_nu: float, knee: float) -> None:
        """Make room for as many sections as `bands`, the lengths that their softening would gather in."""
        # The solver's view of the points: the outermost axial strains, and the largest shear in torsion.
        self._watched = self.to_components[:, 0] @ self.rows[self.outermost]
        twisted = np.abs(self.shape.shear[:, :, 2]).argmax(axis=0)
        shear = np.einsum("mk,kmc->kc", self.to_components[:, 3:5], self.rows[twisted])
        self._watched = np.vstack([self._watched, shear / np.sqrt(3)])
        strain = np.zeros((bands.size, len(self._watched)))
        flowed = np.zeros((1, bands.size))
        self.points = Points(strain, strain.copy(), np.empty(0), flowed, flowed.copy())

    def respond(self, measures: Floats, where: Ints, forces: Floats, tangents: Floats) -> None:
        """Turn the elastic `forces` and `tangents` of the sections `where` into the true ones."""
        np.matmul(measures[:, : self.columns], self._watched.T, out=self.points.strain)

    def commit(self) -> None:
        self.points.committed[:] = self.points.trial

    def inelastic(self, strains: Floats) -> tuple[Ints, Floats]:
        """The sections with any, and at their shown points the accumulated plastic strain and what has no stress."""
        return np.empty(0, int), np.empty((0, self.volumes[self.shown].size, 1 + self.moduli.size))

    def largest_plastic_strain(self) -> Floats:
        return np.zeros(len(self.points.strain))

    def strains(self, measures: Floats) -> Floats:
        """(sections, shown points, modes)"""
        rows = self.rows[self.shown]
        return (measures[:, : self.columns] @ rows.reshape(-1, self.columns).T).reshape(
            -1, *rows.shape[:2]
        )

    def at_every_point(self, measures: Floats) -> tuple[Floats, Floats]:
        """(sections, points, modes): the strain that the law reads, and the stress in the trial state."""
        strain = (measures[:, : self.columns] @ self._flat.T).reshape(-1, *self.rows.shape[:2])
        return strain, strain * self.moduli

    def von_mises(self, strains: Floats) -> Floats:
        return np.sqrt(strains**2 @ (yield_weights(self.moduli.size) * self.moduli**2))

    def limit_ratios(self, strains: Floats) -> Floats:
        """(sections, 4): the worst point's strain over that of cracking, yielding, crushing and rupture."""
        axial = strains @ self.to_components[:, 0]
        return self.material.limits.ratios(axial.max(axis=1), -axial.min(axis=1))


class YieldingPart(Part):
    """Von Mises's criterion on all the stresses together."""

    material: VonMises

    def begin(self, bands: Floats, plastic_nu: float, knee: float) -> None:
        super().begin(bands, plastic_nu, knee)
        self._return_sections = specialised(
            return_sections, OVERLAID=bool(self.material.overlays.size)
        )
        self._knee = knee
        self._law, used = law_of(self.moduli, plastic_nu), np.abs(self.rows).max(axis=0) > 0
        self._reach = np.column_stack(
            [used.argmax(axis=1), self.columns - used[:, ::-1].argmax(axis=1)]
        )
        self._committed = np.zeros(
            (bands.size, self.volumes.size, self.material.continuum_variables(self.moduli.size))
        )
        self._trial = np.zeros(self._committed.shape)
        self._anchors = np.zeros((bands.size, self.columns))
        self._margins = np.full(bands.size, -1.0)
        self._bound = self.von_mises(self.rows.swapaxes(1, 2)).max(axis=0)
        """No point's von Mises stress moves by more than this, for a unit of each measure."""

    def respond(self, measures: Floats, where: Ints, forces: Floats, tangents: Floats) -> None:
        super().respond(measures, where, forces, tangents)
        measures = measures[:, : self.columns]
        steel = self.material
        active = np.flatnonzero(~(np.abs(measures - self._anchors) @ self._bound < self._margins))
        if not active.size:
            return
        self._anchors[active] = measures[active]
        relief = measures[active] @ self._flat.T
        self._return_sections(
            self._law, steel.fy, steel.law.kinematic, steel.pieces, steel.overlays, self._knee,
            self.points.secant, self.rows, self._reach, self.volumes, active, where[active],
            relief.reshape(active.size, *self.rows.shape[:2]), self._committed, self._trial, self._margins, tangents,
        )  # fmt: skip
        forces[where[active], : self.columns] -= relief @ self._flat
        self.points.trial[ACCUMULATED, active] = self._trial[active, :, 0].sum(axis=1)

    def commit(self) -> None:
        flowed = np.flatnonzero(self.points.trial[ACCUMULATED] > self.points.committed[ACCUMULATED])
        self._committed[flowed] = self._trial[flowed]
        super().commit()

    def inelastic(self, strains: Floats) -> tuple[Ints, Floats]:
        yielded = np.flatnonzero(self.points.committed[ACCUMULATED])
        values = self._committed[yielded, self.shown, : 1 + self.moduli.size]
        green = strains[yielded, :, 0]
        values[:, :, 1] += green - nominal(green, self._knee)[0]
        return yielded, values

    def largest_plastic_strain(self) -> Floats:
        largest = super().largest_plastic_strain()
        yielded = np.flatnonzero(self.points.committed[ACCUMULATED])
        largest[yielded] = self._committed[yielded, :, 0].max(axis=1)
        return largest

    def at_every_point(self, measures: Floats) -> tuple[Floats, Floats]:
        strain = super().at_every_point(measures)[0]
        strain[:, :, 0] = nominal(strain[:, :, 0], self._knee)[0]
        return strain, (strain - self._trial[:, :, 1 : 1 + self.moduli.size]) * self.moduli

    def limit_ratios(self, strains: Floats) -> Floats:
        ratios = np.zeros((len(strains), 4))
        ratios[:, 1] = self.von_mises(strains).max(axis=1) / self.material.fy
        return ratios


class FibrePart(Part):
    """A law for bars and fibres gives the axial stress, and the shear stays elastic."""

    def begin(self, bands: Floats, plastic_nu: float, knee: float) -> None:
        self._knee = knee
        self.points = Points.uniaxial(self.material, bands.size * self.volumes.size)
        self._size = (bands.size, -1)
        self.material.regularise(self.points, np.repeat(bands, self.volumes.size))
        self._axial = self.rows[:, 0].copy()
        self._squares = (self._axial[:, None] * self._axial[:, :, None]).reshape(
            self.volumes.size, -1
        )

    def respond(self, measures: Floats, where: Ints, forces: Floats, tangents: Floats) -> None:
        points = self.points
        E = self.material.modulus
        size = self.columns
        green = (measures[:, :size] @ self._axial.T).ravel()
        points.strain[:], slope = nominal(green, self._knee)
        self.material.respond_uniaxial(points)
        forces[where, :size] -= (
            (E * green - slope * points.stress).reshape(self._size) * self.volumes
        ) @ self._axial
        kept = slope**2 * (points.tangent - (slope != 1) * slope * points.stress)
        lost = ((E - kept).reshape(self._size) * self.volumes) @ self._squares
        tangents[where, :size, :size] -= lost.reshape(-1, size, size)

    def commit(self) -> None:
        self.points.commit()

    def inelastic(self, strains: Floats) -> tuple[Ints, Floats]:
        flowed, stress = (
            each.reshape(self._size)[:, self.shown]
            for each in (self.points.committed[ACCUMULATED], self.points.stress)
        )
        values = np.dstack(
            [flowed, strains[:, :, 0] - stress / self.moduli[0], 0 * flowed, 0 * flowed]
        )
        return np.arange(len(values)), values

    def largest_plastic_strain(self) -> Floats:
        return self.points.committed[ACCUMULATED].reshape(self._size).max(axis=1)

    def at_every_point(self, measures: Floats) -> tuple[Floats, Floats]:
        strain, stress = super().at_every_point(measures)
        strain[:, :, 0], stress[:, :, 0] = (
            each.reshape(self._size) for each in (self.points.strain, self.points.stress)
        )
        return strain, stress


def kind_of_part(material: Material) -> type[Part]:
    if material.is_elastic:
        return Part
    return YieldingPart if isinstance(material, VonMises) else FibrePart
