"""From a beam's deformations to the forces that work on them, and the way there by assumed displacements."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.frame.kernels import integrate_sections, strain_sections
from plastica.core.elements.frame.sections import BeamSections
from plastica.core.elements.frame.shapes import strains_at


class Formulation:
    """Sets `forces` (elements, unknowns) and `stiffness`; `strain` is that of every section."""

    def __init__(self, sections: BeamSections, weight: Floats, unknowns: int) -> None:
        self.sections = sections
        self.weight = weight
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


class DisplacementBased(Formulation):
    def __init__(
        self, sections: BeamSections, weight: Floats, shapes: Floats, shares: Floats
    ) -> None:
        super().__init__(sections, weight, shapes.shape[2])
        length = weight.sum(axis=1)[:, None, None, None]
        self.B = strains_at(shapes, shares) / length ** np.array([0, 0, 0, 1, 1, 1])[:, None]
        self.B[..., :1] /= length
        self.B = np.ascontiguousarray(self.B[:, :, sections.components])
        is_used = self.B[0].any(axis=0)
        self._sparse = (
            np.argwhere(is_used).astype(np.uint64).copy(),
            np.ascontiguousarray(self.B[:, :, is_used]),
        )

    def update(self, deformation: Floats, heat: Floats | None, offset: Floats | None) -> None:
        sections = self.sections
        strain_sections(*self._sparse, deformation, self.strain)
        sections.respond(self.strain, heat, offset)
        integrate_sections(
            *self._sparse,
            self.weight,
            sections.forces,
            sections.tangent,
            self.forces,
            self.stiffness,
        )

    def rate(self, section_rate: Floats) -> Floats:
        weighted = section_rate.reshape(*self.weight.shape, -1) * self.weight[:, :, None]
        return (
            weighted.reshape(len(self.B), 1, -1) @ self.B.reshape(len(self.B), -1, self.B.shape[-1])
        )[:, 0]
