"""Von Mises plasticity by backward Euler (Simo and Hughes 1998, chapters 1 and 3).

Where the elastic range shifts along a straight line, the return is radial. Any other kinematic
curve takes overlays, and a tension cut-off takes the general return in principal stresses.
"""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Stress
from plastica.core.materials.contract import Points
from plastica.core.materials.invariants import von_mises
from plastica.core.materials.plasticity import j2, overlaid_returns
from plastica.core.materials.plasticity.overlays import elastic_radius, overlays_of
from plastica.core.materials.plasticity.plastic import Plastic
from plastica.core.materials.plasticity.radial_return import (
    BarState,
    Metal,
    bar_on_curve,
    bar_on_line,
)
from plastica.core.materials.state import ACCUMULATED, Variables, rows_of
from plastica.core.materials.surfaces.surface import Surface, cone
from plastica.core.materials.uniaxial.point_law import PointLaw

POINTS_FOR_A_THREAD = 3000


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
    def uniaxial_state(self) -> Variables:
        if self.is_radial:
            return self.continuum_state(1)
        return super().uniaxial_state

    def continuum_state(self, components: int) -> Variables:
        if not self.is_radial:
            return super().continuum_state(components)
        return {
            "accumulated": 1,
            "plastic_strain": components,
            "back_stress": components,
            "overlays": self.overlays.shape[1] * components,
        }

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        if not self.is_radial:
            return super().yield_function(stress, state)
        back_stress = state[rows_of(self.continuum_state(stress.shape[1]), "back_stress")]
        law = (self.fy, self.law.kinematic, self.pieces, self.overlays)
        radius = np.array([elastic_radius(*law, each)[0] for each in state[ACCUMULATED].tolist()])
        return von_mises(stress - back_stress.T) - radius

    def point_law(self, points: Points) -> PointLaw | None:
        if not self.is_radial or self.overlays.size:
            return None
        pieces = self.pieces
        if pieces.shape == (3, 1):  # one straight piece: its start, its rise and its slope
            H = float(pieces[2, 0])
            return PointLaw(bar_on_line, BarState, Metal(self.E, self.fy, self.law.kinematic, H))
        return PointLaw(bar_on_curve, BarState, Metal(self.E, self.fy, self.law.kinematic, pieces))

    def respond_uniaxial(self, points: Points) -> None:
        law = self.point_law(points)
        if law is not None:
            law.respond(points)
        elif self.is_radial:
            points.trial[:] = points.committed
            overlaid_returns.return_in_bars(
                self.E, self._overlaid(overlaid_returns.metric_of_bar(self.E)), points.secant,
                points.strain, points.committed, points.trial, points.stress, points.tangent,
            )  # fmt: skip
        else:
            super().respond_uniaxial(points)

    def respond_continuum(self, points: Points) -> None:
        if not self.is_radial:
            super().respond_continuum(points)
            return

        G = self.shear_modulus
        elastic = j2.Elasticity.of(self, points)
        if self.overlays.size:
            points.trial[:] = points.committed
            law = self._overlaid(overlaid_returns.metric_of_continuum(G, points.strain.shape[1]))
            corrector = overlaid_returns.correct_with_overlays
            j2.respond_with(corrector, law, elastic, points, POINTS_FOR_A_THREAD)
        else:
            metal = Metal(self.E, self.fy, self.law.kinematic, self.pieces)
            j2.respond_with(j2.correct_radially, metal, elastic, points, POINTS_FOR_A_THREAD)

    def _overlaid(self, metric: Floats) -> overlaid_returns.Overlaid:
        kinematic = self.law.kinematic
        return overlaid_returns.Overlaid(self.fy, kinematic, self.pieces, self.overlays, metric)
