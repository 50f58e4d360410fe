"""The sections at every integration point of a block of beams.

Their components are those of the fibres (axial, about z, in space about y), then the elastic ones: twist in space,
and shear in a Timoshenko beam. `components` gives each one's place among N, Vy, Vz, T, My and Mz.
"""

from collections.abc import Callable

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.model.model import Model
from plastica.core.model.validation import problem_from
from plastica.core.sections.fibre_sections import FibreSections

N, VY, VZ, T, MY, MZ = range(6)
KEPT_SLOPE = 1e-10


class BeamSections:
    def __init__(self, model: Model, names: list[str], bands: Floats, with_shear: bool) -> None:
        in_plane, count = model.space == "plane", len(names)
        self.bending = 2 if in_plane else 3
        self.components = ([N, MZ, VY] if in_plane else [N, MZ, MY, T, VY, VZ])[
            : None if with_shear else 2 if in_plane else 4
        ]
        size = len(self.components)
        self.forces, self.tangent = np.zeros((count, size)), np.zeros((count, size, size))
        self.elastic, self.weights = np.zeros_like(self.tangent), np.zeros((count, 2))
        """The initial stiffness; and for a unit of length, the weight and its polar moment."""
        self.sets, self.is_elastic = [], np.zeros(count, dtype=bool)
        name_at_point = np.array(names)
        for name in dict.fromkeys(names):
            where = np.flatnonzero(name_at_point == name)
            sections = FibreSections(model.sections[name], model.materials, self.bending, where.size)
            try:
                sections.regularise(bands[where])
                moduli = ([] if in_plane else [sections.GJ]) + (
                    list(sections.GA[: self.bending - 1]) if with_shear else []
                )
            except InvalidError as error:
                raise ModelError(problem_from(error, ("sections", name))) from None
            self.elastic[where] = np.diag([0.0] * self.bending + moduli)
            self.elastic[where, : self.bending, : self.bending] = sections.elastic
            self.weights[where] = sections.weights
            self.is_elastic[where] = all(batch.material.is_elastic for batch in sections.batches)
            self.sets.append((where, sections))
        self.tangent[:] = self.elastic
        self._moduli = np.einsum("sii->si", self.elastic)[:, self.bending :]

    def respond(self, strain: Floats, heat: Floats | None, offset: Floats | None) -> None:
        """Set `forces` and `tangent`. `offset` is added to the forces."""
        size = self.bending
        for where, sections in self.sets:
            response = sections.respond(strain[where, :size], None if heat is None else heat[where])
            self.forces[where, :size], self.tangent[where, :size, :size] = response
        self.forces[:, size:] = self._moduli * strain[:, size:]
        if offset is not None:
            self.forces += offset

    def elastic_strains(self, strain: Floats, forces: Floats, heat: Floats | None) -> Floats:
        """`strain`, with that of each wholly elastic section changed to give `forces`. Its fibres are set to match."""
        change = np.linalg.solve(self.elastic, (forces - self.forces)[:, :, None])[:, :, 0]
        strain = strain + self.is_elastic[:, None] * change
        for where, sections in self.sets:
            if self.is_elastic[where[0]]:
                sections.respond(strain[where, : self.bending], None if heat is None else heat[where])
        return strain

    def rate(self, heat: Floats | None, offset: Floats | None) -> Floats:
        """How the forces change, at fixed strain, as this heat and offset are added."""
        rate = np.zeros_like(self.forces) if offset is None else offset.copy()
        if heat is None:
            return rate
        for where, sections in self.sets:
            for batch in sections.batches:
                rate[where, : self.bending] -= (
                    batch.material.expansion * (batch.tangent() @ heat[where, :, None])[:, :, 0]
                )
        return rate

    def flexibility(self) -> Floats:
        """A section with one layer of bars and no concrete left is singular, so a trace of stiffness is kept."""
        return np.linalg.inv(self.tangent + KEPT_SLOPE * self.elastic)

    def each(self, read: Callable[[FibreSections], Floats]) -> Floats:
        """One result, or one row, for each section."""
        parts = [read(sections) for _, sections in self.sets]
        values = np.empty((len(self.forces), *parts[0].shape[1:]))
        for (where, _), part in zip(self.sets, parts, strict=True):
            values[where] = part
        return values
