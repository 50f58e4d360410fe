"""The sections at every integration point of a block of beams.

Their components are those of the fibres (axial, about z, in space about y), then the elastic ones: twist in space,
and shear in a Timoshenko beam. `components` gives each one's place among N, Vy, Vz, T, My and Mz.
"""

from collections.abc import Callable, Sequence

import numpy as np

from plastica.core.base.arrays import Flags, Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.base.threads import in_parallel
from plastica.core.meshing.memory import require_memory
from plastica.core.model.io.validation import problem_from
from plastica.core.model.model import Model
from plastica.core.sections.fibres.fibre_sections import FIBRES_FOR_A_THREAD, FibreSections

N, VY, VZ, T, MY, MZ = range(6)
BEYOND_THE_CACHE = 200_000
"""Fibres."""


class BeamSections:
    def __init__(self, model: Model, names: list[str], bands: Floats, with_shear: bool) -> None:
        in_plane = model.space == "plane"
        count = len(names)
        self.bending = 2 if in_plane else 3
        self.components = ([N, MZ, VY] if in_plane else [N, MZ, MY, T, VY, VZ])[
            : None if with_shear else 2 if in_plane else 4
        ]
        size = len(self.components)
        self.forces = np.zeros((count, size))
        self.tangent = np.zeros((count, size, size))
        self.elastic = np.zeros_like(self.tangent)
        self.weights = np.zeros((count, 2))
        """The initial stiffness; and for a unit of length, the weight and its polar moment."""
        self.sets = []
        self.is_elastic = np.zeros(count, dtype=bool)
        name_at_point = np.array(names)
        untouched = 0
        for name in dict.fromkeys(names):
            where = np.flatnonzero(name_at_point == name)
            sections = FibreSections(
                model.sections[name], model.materials, self.bending, where.size
            )
            untouched += sum(
                3 * each.points.strain.nbytes + 2 * each.points.trial.nbytes
                for each in sections.batches
            )
            require_memory(
                untouched,
                Message('keeping the fibres of section "{name}"', name=name),
                "Use fewer fibres or divisions",
            )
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
        self.allows_inexact = False
        """Whether `respond` may leave the fibres' own arrays behind, until `settle`."""
        self._unsettled: Floats | None = None
        self._own = np.zeros_like(self.forces)
        self._every = np.ones(count, dtype=bool)
        self._moduli = np.einsum("sii->si", self.elastic)[:, self.bending :]

    def respond(
        self,
        strain: Floats,
        heat: Floats | None,
        offset: Floats | None,
        wanted: Flags | None = None,
    ) -> None:
        """Set `forces` and `tangent`. `offset` is added to the forces.

        `wanted` may leave out sections for which nothing has changed since the last call.
        """
        size = self.bending
        own = self._own
        fused = []
        for where, sections in self.sets:
            if wanted is not None and not wanted[where].any():
                continue
            if sections.is_fused():
                fused.append((where, sections))
            else:
                response = sections.respond(
                    strain[where, :size], None if heat is None else heat[where]
                )
                own[where, :size], self.tangent[where, :size, :size] = response
        if fused:
            self._respond_fused(
                fused, np.ascontiguousarray(strain), heat, self._every if wanted is None else wanted
            )
        own[:, size:] = self._moduli * strain[:, size:]
        np.add(own, 0.0 if offset is None else offset, out=self.forces)

    def _respond_fused(
        self,
        sets: Sequence[tuple[Ints, FibreSections]],
        strain: Floats,
        heat: Floats | None,
        wanted: Flags,
    ) -> None:
        in_scratch = (
            self.allows_inexact
            and heat is None
            and sum(each.size for _, each in self.sets) > BEYOND_THE_CACHE
        )
        self._unsettled = strain if in_scratch else None

        of_fibres = strain if heat is None else strain[:, : self.bending]
        for where, sections in sets:
            for batch in sections.batches:
                batch.set_temperature(None if heat is None else heat[where])

        def respond(start: int, stop: int) -> None:  # each thread takes the same share of every set
            for where, sections in sets:
                first = where.size * start // count
                last = where.size * stop // count
                for index, batch in enumerate(sections.batches):
                    strains = batch.material.mechanical_strain(of_fibres, heat)
                    batch.respond_in_block(
                        first,
                        last,
                        where,
                        wanted,
                        index > 0,
                        strains,
                        self._own,
                        self.tangent,
                        in_scratch,
                    )

        count = max(
            1,
            sum(sections.size for _, sections in sets)
            * int(np.count_nonzero(wanted))
            // wanted.size,
        )
        in_parallel(count, respond, FIBRES_FOR_A_THREAD)

    def settle(self) -> None:
        self.allows_inexact = False
        if self._unsettled is not None:
            self._respond_fused(
                [each for each in self.sets if each[1].is_fused()],
                self._unsettled,
                None,
                self._every,
            )

    def elastic_strains(self, strain: Floats, forces: Floats, heat: Floats | None) -> Floats:
        """`strain`, with that of each wholly elastic section changed to give `forces`. Its fibres are set to match."""
        change = np.linalg.solve(self.elastic, (forces - self.forces)[:, :, None])[:, :, 0]
        strain = strain + self.is_elastic[:, None] * change
        for where, sections in self.sets:
            if self.is_elastic[where[0]]:
                sections.respond(
                    strain[where, : self.bending], None if heat is None else heat[where]
                )
        return strain

    def rate(self, heat: Floats | None, offset: Floats | None) -> Floats:
        """How the forces change, at fixed strain, as this heat and offset are added."""
        rate = np.zeros_like(self.forces) if offset is None else offset.copy()
        if heat is None:
            return rate
        for where, sections in self.sets:
            for batch in sections.batches:
                rate[where, : self.bending] -= (
                    batch.tangent() @ batch.material.thermal_strain(heat[where, :, None])
                )[:, :, 0]
        return rate

    def each(self, read: Callable[[FibreSections], Floats]) -> Floats:
        """One result, or one row, for each section."""
        parts = [read(sections) for _, sections in self.sets]
        values = np.empty((len(self.forces), *parts[0].shape[1:]))
        for (where, _), part in zip(self.sets, parts, strict=True):
            values[where] = part
        return values
