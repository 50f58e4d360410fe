"""From a beam's deformations to the forces that work on them: by assumed displacements, or by assumed forces."""

from contextlib import suppress

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.beam_sections import BeamSections
from plastica.core.elements.beam_shapes import strains_at
from plastica.core.elements.integration import integrate, strains

TOLERANCE = 1e-11
MAX_ITERATIONS = 200


class Formulation:
    """Sets `forces` (elements, unknowns) and `stiffness`; `strain` is that of every section."""

    def __init__(self, sections: BeamSections, weight: Floats, unknowns: int) -> None:
        self.sections, self.weight = sections, weight
        self.strain = np.zeros_like(sections.forces)
        self.forces: Floats = np.zeros((len(weight), unknowns))
        self.stiffness: Floats = np.zeros((len(weight), unknowns, unknowns))

    def update(self, deformation: Floats, heat: Floats | None, offset: Floats | None) -> None:
        raise NotImplementedError

    def rate(self, section_rate: Floats) -> Floats:
        """How `forces` change, at fixed deformation, as the sections' forces change at fixed strain."""
        raise NotImplementedError

    def commit(self) -> None:
        """Keep whatever the next update starts from."""

    def _sum(self, interpolation: Floats, of_sections: Floats) -> Floats:
        weighted = of_sections.reshape(*self.weight.shape, -1) * self.weight[:, :, None]
        return (
            weighted.reshape(len(weighted), 1, -1) @ interpolation.reshape(len(weighted), -1, interpolation.shape[-1])
        )[:, 0]


class DisplacementBased(Formulation):
    def __init__(self, sections: BeamSections, weight: Floats, shapes: Floats, shares: Floats) -> None:
        super().__init__(sections, weight, shapes.shape[2])
        length = weight.sum(axis=1)[:, None, None, None]
        self.B = strains_at(shapes, shares) / length ** np.array([0, 0, 0, 1, 1, 1])[:, None]
        self.B[..., :1] /= length
        self.B = np.ascontiguousarray(self.B[:, :, sections.components])

    def update(self, deformation: Floats, heat: Floats | None, offset: Floats | None) -> None:
        strains(self.B, deformation, self.strain)
        self.sections.respond(self.strain, heat, offset)
        integrate(self.B, self.weight, self.sections.forces, self.sections.tangent, self.forces, self.stiffness)

    def rate(self, section_rate: Floats) -> Floats:
        return self._sum(self.B, section_rate)


class ForceBased(Formulation):
    """Equilibrium holds at every section (Spacone, Filippou and Taucer 1996), so each update iterates on the strains.

    That minimises the sections' energy among compatible strains, and each element searches along its own correction.
    """

    def __init__(self, sections: BeamSections, weight: Floats, shares: Floats) -> None:
        size = len(sections.components)
        super().__init__(sections, weight, 3 if size == 2 else 6)
        b = np.zeros((shares.size, 4, 6))
        b[:, 0, 0] = b[:, 3, 5] = 1
        b[:, 1, 1:3] = b[:, 2, 3:5] = np.column_stack([shares - 1, shares])
        self.b = np.ascontiguousarray(
            np.broadcast_to(b[:, :size, : self.forces.shape[1]], (*weight.shape, size, self.forces.shape[1]))
        )
        self._flexibility, self._deformation = np.linalg.inv(sections.elastic), np.zeros_like(self.forces)
        self.commit()
        self._scale = np.sqrt(np.einsum("sii->si", sections.elastic))

    def commit(self) -> None:
        self._committed = self.strain, self.forces, self._deformation

    def _per_element(self, of_sections: Floats) -> Floats:
        return (of_sections.reshape(*self.weight.shape, -1).sum(axis=2) * self.weight).sum(axis=1)

    def _correction(self, deformation: Floats, strain: Floats, as_before: bool) -> tuple[Floats, Floats]:
        """Newton's change in the strains, and the sections' unbalance. Improves `forces` and sets `stiffness`."""
        f = self._flexibility = self._flexibility if as_before else self.sections.flexibility()
        flexibility, reached = np.empty_like(self.stiffness), np.empty_like(self.forces)
        integrate(self.b, self.weight, strain + (f @ self._unbalance()[:, :, None])[:, :, 0], f, reached, flexibility)
        self.stiffness = np.linalg.inv(flexibility)
        self.forces = self.forces + (self.stiffness @ (deformation - reached)[:, :, None])[:, :, 0]
        unbalance = self._unbalance()
        return (f @ unbalance[:, :, None])[:, :, 0], unbalance

    def _size(self, strain: Floats) -> Floats:
        """Each element's energy, roughly, which an unbalance is measured against."""
        size = self._per_element((self.sections.forces / self._scale) ** 2 + 1e-6 * (strain * self._scale) ** 2)
        return size + 1e-4 * size.max() + 1e-300

    def _unbalance(self) -> Floats:
        required = np.empty_like(self.strain)
        strains(self.b, self.forces, required)
        return required - self.sections.forces

    def update(self, deformation: Floats, heat: Floats | None, offset: Floats | None) -> None:
        """Starts from the last answer, which is usually near, and else from the committed one."""
        is_unmoved = np.allclose(deformation, self._committed[2], rtol=1e-12, atol=1e-15)
        is_warm = not is_unmoved and np.isfinite(self.forces).all()
        self._deformation = deformation
        for strain, forces in [(self.strain, self.forces)] * bool(is_warm) + [self._committed[:2]]:
            self.forces = forces
            with suppress(np.linalg.LinAlgError):
                if self._iterate(deformation, strain.copy(), heat, offset, is_unmoved):
                    return
            self._flexibility = np.linalg.inv(self.sections.elastic)
        self.forces = np.full_like(self.forces, np.nan)  # the solver cuts the step

    def _iterate(
        self, deformation: Floats, base: Floats, heat: Floats | None, offset: Floats | None, fits: bool
    ) -> bool:
        """`fits` says that the strains `base` already add up to the deformation."""
        (count, points), sections = self.weight.shape, self.sections
        share, change, resisted = np.zeros(count), np.zeros_like(base), np.zeros_like(base)
        # Each element's line search: the work along its correction at the start, and the shares that bracket zero.
        start, short, long = np.zeros(count), np.zeros(count), np.ones(count)
        for iteration in range(MAX_ITERATIONS):
            strain = base + np.repeat(share, points)[:, None] * change
            sections.respond(strain, heat, offset)
            # Committed sections all look elastic, so the last flexibility makes a better first guess.
            before, (newton, unbalance) = self.forces, self._correction(deformation, strain, not (iteration or fits))
            done = self._per_element((unbalance / self._scale) ** 2) <= TOLERANCE**2 * self._size(strain)
            if (iteration or fits) and done.all():
                self.strain = strain
                return True
            left = self._per_element(change * (resisted - sections.forces)) / np.where(start > 0, start, np.inf)
            is_wide = long - short > 1e-3 * long
            searching = ~done & is_wide & ((left < -0.5) | ((left > 0.5) & (long < 1)))
            short, long = np.where(searching & (left > 0), share, short), np.where(searching & (left < 0), share, long)
            share = np.where(searching, np.where(short > 0, np.sqrt(short * long), long / 30), 1.0)
            self.forces = np.where(searching[:, None], before, self.forces)
            moves = np.repeat(~searching, points)
            base[moves], resisted[moves] = strain[moves], (sections.forces + unbalance)[moves]
            change[moves] = (newton * np.repeat(~done | (iteration == 0), points)[:, None])[moves]
            start = np.where(searching, start, self._per_element(newton * unbalance) * (iteration > 0))
            short[~searching], long[~searching] = 0.0, 1.0
        return False

    def rate(self, section_rate: Floats) -> Floats:
        relieved = self._sum(self.b, (self._flexibility @ section_rate[:, :, None])[:, :, 0])
        return (self.stiffness @ relieved[:, :, None])[:, :, 0]
