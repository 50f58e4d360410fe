"""Von Mises plasticity by backward Euler (Simo and Hughes 1998, chapters 1 and 3).

The kernels here shift the elastic range along a straight line only. Any other kinematic curve takes overlays.
"""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Stress
from plastica.core.base.kernel import kernel
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import LEAST_SLOPE, Points
from plastica.core.materials.invariants import von_mises
from plastica.core.materials.plasticity.hardening import plastic_flow, rise_at
from plastica.core.materials.plasticity.overlaid_returns import return_in_bars, return_in_continua
from plastica.core.materials.plasticity.overlays import elastic_radius, overlays_of
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.plasticity.returns import ON_SURFACE
from plastica.core.materials.surfaces.surface import Surface, cone
from plastica.core.materials.uniaxial.linear_hardening import return_linearly
from plastica.core.materials.uniaxial.ranged import Ranged


class VonMises(Plastic):
    """Metal plasticity with isotropic, kinematic or mixed hardening."""

    type: Literal["von-mises"] = "von-mises"
    grade: Literal["S235", "S275", "S355", "S460", "A36", "A992"] | None = Field(
        None, description="Supplies the nominal values that are not given"
    )
    fy: Stress = Field(gt=0, description="Yield stress", examples=["355 MPa"])

    @property
    def strength(self) -> float:
        return self.fy

    @property
    def is_radial(self) -> bool:
        return self.cut_off is None

    def surface(self, weakening: float = 1.0) -> Surface:
        return cone(eta=0.0, xi=1 / math.sqrt(3), dilatancy=1.0)

    def uniaxial_strengths(self) -> tuple[float, float]:
        return self.fy, self.fy

    def curve(self) -> Floats:
        if not self.is_radial:
            return super().curve()
        starts, rises, slopes = self.law.samples(self.fy)
        further = max(9 * self.fy / self.E, starts[-1] / 5)
        stress = np.array([0.0, *(self.fy + rises), self.fy + rises[-1] + slopes[-1] * further])
        return np.array([np.array([0.0, *starts, starts[-1] + further]) + stress / self.E, stress])

    @property
    def overlays(self) -> Floats:
        """(2, overlays): the parts of the back stress; none unless a curved law has a kinematic share."""
        return overlays_of(self.law, self.fy)

    @property
    def uniaxial_rows(self) -> int:
        if self.is_radial:
            return self.continuum_variables(1)
        return super().uniaxial_rows

    def continuum_variables(self, components: int) -> int:
        """Accumulated plastic strain, plastic strain, back stress and any overlays."""
        if not self.is_radial:
            return super().continuum_variables(components)
        return 1 + (2 + self.overlays.shape[1]) * components

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        if not self.is_radial:
            return super().yield_function(stress, state)
        size = stress.shape[1]
        law = self.fy, self.law.kinematic, self._pieces, self.overlays
        radius = np.array([elastic_radius(*law, each)[0] for each in state[0].tolist()])
        return von_mises(stress - state[1 + size : 1 + 2 * size].T) - radius

    def respond_uniaxial(self, points: Points) -> None:
        if not self.is_radial:
            return super().respond_uniaxial(points)
        law = self.E, self.fy, self.law.kinematic, self._pieces
        arrays = points.strain, points.committed, points.trial, points.stress, points.tangent
        if self.overlays.size:
            return_in_bars(*law, self.overlays, points.secant, *arrays)
        else:
            _return_uniaxial(*law, points.secant, *arrays)

    def ranged_law(self, points: Points) -> Ranged | None:
        if points.secant or not self.is_radial or self._pieces.shape != (3, 1):
            return None
        return return_linearly, (
            self.E,
            self.fy,
            float(self._pieces[2, 0]),
            self.law.kinematic,
            ON_SURFACE,
        )

    def respond_continuum(self, points: Points) -> None:
        if not self.is_radial:
            return super().respond_continuum(points)
        law = self.bulk_modulus, self.shear_modulus, self.fy, self.law.kinematic, self._pieces
        overlays = self.overlays
        arguments = (
            points.secant, self.is_consistent,
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip

        overlaid = (*law, overlays, *arguments)
        radial = (*law, *arguments)

        def respond(first: int, last: int) -> None:
            if overlays.size:
                return_in_continua(first, last, *overlaid)
            else:
                _return_radially(first, last, *radial)

        in_parallel(len(points.strain), respond, least=3000)


@kernel
def _return_uniaxial(
    E: float, fy: float, kinematic: float, pieces: Floats, secant: bool,
    strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    for i in range(strain.size):
        accumulated = committed[0, i]
        plastic = committed[1, i]
        back = committed[2, i]
        elastic_stress = E * (strain[i] - plastic)
        relative = elastic_stress - back  # from the centre of the elastic range
        rise, piece = rise_at(pieces, accumulated)
        overstress = abs(relative) - fy - (1 - kinematic) * rise
        stress[i] = elastic_stress
        tangent[i] = E
        if overstress > ON_SURFACE * fy:
            sign = math.copysign(1.0, relative)
            flow, H = plastic_flow(pieces, piece, accumulated, overstress, E)
            accumulated += flow
            plastic += sign * flow
            back += sign * kinematic * (overstress - E * flow)
            stress[i] -= sign * E * flow
            if secant:
                tangent[i] = E * (1 - E * flow / abs(relative))
            else:
                tangent[i] = E * H / (E + H) if H != 0 else LEAST_SLOPE * E
        trial[0, i] = accumulated
        trial[1, i] = plastic
        trial[2, i] = back


@kernel
def _return_radially(
    first: int, last: int, K: float, G: float, fy: float, kinematic: float, pieces: Floats, secant: bool,
    consistent: bool, strain: Floats, committed: Floats, trial: Floats, stress: Floats, tangent: Floats,
) -> None:  # fmt: skip
    size = strain.shape[1]
    n = np.empty(size)
    for i in range(first, last):
        volume = strain[i, 0] + strain[i, 1] + strain[i, 2]
        norm = 0.0
        for a in range(size):  # n is first the trial deviator, from the centre of the elastic range
            elastic = strain[i, a] - committed[1 + a, i]
            stress[i, a] = 2 * G * (elastic - volume / 3) if a < 3 else G * elastic
            n[a] = stress[i, a] - committed[1 + size + a, i]
            norm += n[a] ** 2 if a < 3 else 2 * n[a] ** 2
        q = math.sqrt(1.5 * norm)
        rise, piece = rise_at(pieces, committed[0, i])
        overstress = q - fy - (1 - kinematic) * rise
        flow = shift = per_stress = theta_bar = 0.0
        theta = 1.0
        if overstress > ON_SURFACE * fy:
            flow, H = plastic_flow(pieces, piece, committed[0, i], overstress, 3 * G)
            shift = kinematic * (overstress - 3 * G * flow)
            per_stress = 1 / q
            theta = 1 - 3 * G * flow / q if consistent or secant else 1.0
            if not secant:
                theta_bar = 3 * G / (3 * G + (H if H != 0 else LEAST_SLOPE * G)) - (1 - theta)
        trial[0, i] = committed[0, i] + flow
        for a in range(size):
            n[a] *= per_stress  # now scaled to a von Mises stress of one
            trial[1 + a, i] = committed[1 + a, i] + (1.5 if a < 3 else 3.0) * flow * n[a]
            trial[1 + size + a, i] = committed[1 + size + a, i] + shift * n[a]
            stress[i, a] += (K * volume if a < 3 else 0.0) - 3 * G * flow * n[a]
        for a in range(size):
            for b in range(size):
                volumetric = K - 2 * G * theta / 3 if a < 3 and b < 3 else 0.0
                tangent[i, a, b] = volumetric - 3 * G * theta_bar * n[a] * n[b]
            tangent[i, a, a] += 2 * G * theta if a < 3 else G * theta
