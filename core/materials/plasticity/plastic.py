"""What all plastic solids share: hardening, the tension cut-off, and the choice of algorithm."""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import Limits, Points, Solid
from plastica.core.materials.plane_stress import respond_in_uniaxial_stress
from plastica.core.materials.plasticity import principal_plasticity as principal
from plastica.core.materials.plasticity.hardening import AnyHardening, Hardening, LinearHardening
from plastica.core.materials.plasticity.returns import Law
from plastica.core.materials.state import Variables, rows_of
from plastica.core.materials.surfaces.surface import FACETED, Surface, radius
from plastica.core.materials.tensors import as_matrix

Test = Literal["tension", "compression"]
_PERFECT = LinearHardening()
LEAST_YIELD_STRAIN = 1e-5
"""Stands in where a material has no strength one way, as sand has none: steps need a scale."""


class Plastic(Solid):
    """A subclass gives its surface, scaled by the `strength` that the hardening curve starts from."""

    hardening: AnyHardening | None = Field(
        None, description="Left out, the material is perfectly plastic"
    )
    cut_off: Stress | None = Field(
        None, ge=0, description="No principal stress exceeds this tension (Rankine)"
    )
    algorithm: Literal["closest-point", "cutting-plane"] = Field(
        "closest-point",
        description="The return to the surface; a cutting plane has the continuum tangent",
    )
    tangent: Literal["consistent", "continuum"] = Field(
        "consistent", description="Only the consistent one converges quadratically"
    )

    @model_validator(mode="after")
    def _check_hardening(self) -> Self:
        self.check_surface()
        if self.hardening and not self.strength:
            raise InvalidError(
                "a strength of zero cannot harden", "Give it a small strength.", "hardening"
            )
        self.law.check(self.strength, self.E)
        is_linear = (
            isinstance(self.law, LinearHardening) and self.law.H >= 0 and self.cut_off is None
        )
        if self.law.kinematic and not (is_linear or self.is_radial):
            message = "this surface shifts only under a rising linear law, and without a cut-off"
            raise InvalidError(
                message, "Set kinematic = 0, or change the law.", "hardening", "kinematic"
            )
        if (
            self.algorithm == "cutting-plane"
            and self.tangent == "consistent"
            and "tangent" in self.model_fields_set
        ):
            raise InvalidError(
                "a cutting plane has no consistent tangent", "Leave `tangent` out.", "tangent"
            )
        return self

    def check_surface(self) -> None:
        """Raises InvalidError for parameters that give no surface."""

    @property
    def strength(self) -> float:
        raise NotImplementedError

    @property
    def test(self) -> Test | None:
        """The uniaxial test whose stress and plastic strain the hardening curve gives; None for a cohesion."""
        return "tension"

    def surface(self, weakening: float = 1.0) -> Surface:
        raise NotImplementedError

    def uniaxial_strengths(self) -> tuple[float, float]:
        """In tension and in compression, before any hardening or cut-off."""
        raise NotImplementedError

    @property
    def law(self) -> Hardening:
        return self.hardening or _PERFECT

    @property
    def pieces(self) -> Floats:
        """The hardening law, as kernels take it."""
        return _pieces_of(self.law, self.strength)

    @property
    def is_radial(self) -> bool:
        """Whether it has a return of its own, which shifts the surface under any law."""
        return False

    @property
    def is_consistent(self) -> bool:
        return self.tangent == "consistent" and self.algorithm == "closest-point"

    @property
    def yield_stress(self) -> float:
        return (
            min(*self.uniaxial_strengths(), self.cut_off or math.inf) or LEAST_YIELD_STRAIN * self.E
        )

    def yield_stresses(self) -> tuple[float, float]:
        """Where the surface meets uniaxial tension and compression, before any cut-off."""
        return self.uniaxial_strengths()

    @property
    def limits(self) -> Limits:
        tension, compression = self.yield_stresses()
        if self.cut_off is not None:
            tension = min(tension, self.cut_off)
        return Limits(
            yielding_in_tension=tension / self.E or LEAST_YIELD_STRAIN,
            yielding_in_compression=compression / self.E or LEAST_YIELD_STRAIN,
        )

    @property
    def softens(self) -> bool:
        return bool(self.law.samples(self.strength)[2].min() < 0)

    @property
    def is_symmetric(self) -> bool:
        surface = self.surface()
        n1, n3, m1, m3, _, _ = surface.constants
        if surface.kind == FACETED:
            return math.isclose(n1 * m3, n3 * m1)
        return surface.dilatancy == 1

    @property
    def dilates(self) -> bool:
        surface = self.surface()
        if surface.kind == FACETED:
            return sum(surface.constants[2:4]) > 1e-9 and surface.constants[3] != 0
        return surface.dilatancy > 0 and surface.apex < math.inf

    @property
    def uniaxial_state(self) -> Variables:
        return self.continuum_state(4)

    def continuum_state(self, components: int) -> Variables:
        """`kappa` is the plastic strain that the hardening curve is read at."""
        return {"accumulated": 1, "plastic_strain": components, "kappa": 1}

    def curve(self) -> Floats:
        tension, compression = self.uniaxial_strengths()
        strains = (
            np.linspace(-10, 10, 201)
            * max(tension, min(compression, 20 * tension), self.yield_stress)
            / self.E
        )
        return np.array([strains, self.first_loading(strains)])

    def _kernel_law(self, weakening: float) -> Law:
        surface = self.surface(weakening)
        is_tension = self.test != "compression"
        rate = 1.0
        if surface.kind == FACETED:
            n1, n3, m1, m3, _, _ = surface.constants
            normal_flow = (
                n1 * m1 + n3 * m3 / 2 if is_tension else n1 * m1 / 2 + n3 * m3
            )  # a test lies on an edge
        else:
            sign, angle = (1, 0.0) if is_tension else (-1, math.pi / 3)
            _, by_p, _, by_r = radius(surface, sign / 3 if self.test else 0.0, angle, 1.0)
            if self.test:
                rate = (math.sqrt(2 / 3) - sign * surface.dilatancy * by_p / 3) / by_r
            else:
                rate = 1.0
            normal_flow = (1 + surface.dilatancy * by_p**2 / 3) / (rate * by_r**2)
        back = self.law.kinematic * getattr(self.law, "H", 0.0) / normal_flow
        return Law(
            self.bulk_modulus + back / 3, self.shear_modulus + back / 2, surface, self.strength / weakening,
            (1 - self.law.kinematic) / weakening, rate, math.inf if self.cut_off is None else self.cut_off / weakening,
            self.algorithm == "cutting-plane",
        )  # fmt: skip

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        law = self._kernel_law(1.0)
        variables = self.continuum_state(stress.shape[1])
        plastic_strain = state[rows_of(variables, "plastic_strain")]
        back = 2 * (law.G - self.shear_modulus) * as_matrix(plastic_strain.T, is_strain=True)
        values = np.linalg.eigvalsh(as_matrix(stress) - back)[:, ::-1]
        pairs = zip(state[rows_of(variables, "kappa")].tolist(), values.tolist(), strict=True)
        excess = [
            principal.overstress(law, self.pieces, kappa, tuple(each)) for kappa, each in pairs
        ]
        return np.maximum(excess, values[:, 0] - law.cut_off)

    def respond_uniaxial(self, points: Points) -> None:
        respond_in_uniaxial_stress(self, points)

    def respond_continuum(self, points: Points) -> None:
        mode = principal.CONSISTENT if self.is_consistent else principal.CONTINUUM
        arguments = (
            self._kernel_law(points.weakening if self.is_soil else 1.0), self.pieces, self.bulk_modulus,
            self.shear_modulus, principal.SECANT if points.secant else mode,
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip
        in_parallel(
            len(points.strain),
            lambda first, last: principal.respond(first, last, *arguments),
            least=500,
        )


@lru_cache
def _pieces_of(hardening: Hardening, strength: float) -> Floats:
    return hardening.pieces(strength)
