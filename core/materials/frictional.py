"""The classical surfaces: Tresca, Rankine, Mohr-Coulomb and Drucker-Prager (de Souza Neto, Perić and Owen 2008)."""

import math
from typing import ClassVar, Literal

from pydantic import Field

from plastica.core.base.angles import Degrees
from plastica.core.base.declaration import Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.materials.plastic import Plastic, Test
from plastica.core.materials.surfaces import Surface, cone, faceted


class Tresca(Plastic):
    """Yields at a largest shear stress of fy / 2: metals, and undrained clay."""

    is_soil: ClassVar[bool] = True

    type: Literal["tresca"] = "tresca"
    fy: Stress = Field(
        gt=0, description="Uniaxial yield stress; twice a clay's undrained strength", examples=["355 MPa"]
    )

    @property
    def strength(self) -> float:
        return self.fy

    def surface(self, weakening: float = 1.0) -> Surface:
        return faceted(1, -1, 1, -1)

    def uniaxial_strengths(self) -> tuple[float, float]:
        return self.fy, self.fy


class Rankine(Plastic):
    """Yields at a largest principal stress of ft, and never in compression."""

    type: Literal["rankine"] = "rankine"
    ft: Stress = Field(gt=0, description="Tensile strength", examples=["3 MPa"])

    @property
    def strength(self) -> float:
        return self.ft

    def surface(self, weakening: float = 1.0) -> Surface:
        return faceted(1, 0, 1, 0)

    def uniaxial_strengths(self) -> tuple[float, float]:
        return self.ft, math.inf


class Frictional(Plastic):
    is_soil: ClassVar[bool] = True

    c: Stress | None = Field(None, ge=0, description="Cohesion", examples=["50 kPa"])
    phi: Degrees | None = Field(None, ge=0, lt=90, description="Angle of friction, in degrees", examples=[30])
    psi: Degrees | None = Field(None, ge=0, lt=90, description="Angle of dilatancy; left out, equal to `phi`")
    follows: Literal["cohesion", "tension", "compression"] | None = Field(
        None, description="The strength that `hardening` gives; left out, the cohesion if `c` is given, else tension"
    )

    @property
    def friction(self) -> float:
        """In radians."""
        return math.radians(self.phi or 0.0)

    @property
    def cohesion(self) -> float:
        raise NotImplementedError

    def per_cohesion(self, friction: float) -> tuple[float, float]:
        """The uniaxial strengths in tension and compression for a unit of cohesion."""
        raise NotImplementedError

    def check_surface(self) -> None:
        if self.psi is not None and math.radians(self.psi) > self.friction + 1e-12:
            message = f"the dilatancy of {self.psi:g} degrees exceeds the friction of {math.degrees(self.friction):g}"
            raise InvalidError(message, "Flow would then create energy: make `psi` no larger than `phi`.", "psi")
        if not (self.cohesion or self.friction):
            raise InvalidError("it has neither cohesion nor friction", "Give it one.", "c")

    @property
    def test(self) -> Test | None:
        follows = self.follows or ("tension" if self.c is None else "cohesion")
        return None if follows == "cohesion" else follows

    @property
    def strength(self) -> float:
        return self.cohesion * self._per_test()

    def _per_test(self) -> float:
        return self.per_cohesion(self.friction)[self.test == "compression"] if self.test else 1.0

    def _angles(self, weakening: float) -> tuple[float, float]:
        dilatancy = self.friction if self.psi is None else min(math.radians(self.psi), self.friction)
        return math.atan(math.tan(self.friction) / weakening), math.atan(math.tan(dilatancy) / weakening)

    def uniaxial_strengths(self) -> tuple[float, float]:
        tension, compression = (self.cohesion * each for each in self.per_cohesion(self.friction))
        return tension, compression


class MohrCoulomb(Frictional):
    """Soil, rock and concrete, from `c` and `phi` or from the two uniaxial strengths."""

    type: Literal["mohr-coulomb"] = "mohr-coulomb"
    fc: Stress | None = Field(None, gt=0, description="Compressive strength, with `ft` in place of `c` and `phi`")
    ft: Stress | None = Field(None, gt=0, description="Tensile strength")

    def check_surface(self) -> None:
        given = [each is not None for each in (self.c, self.phi, self.fc, self.ft)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise InvalidError("its strength is not given in one way", "Give `c` and `phi`, or `fc` and `ft`.")
        if (self.ft or 0) > (self.fc or 0):
            raise InvalidError("it is stronger in tension than in compression", "Make `ft` no larger than `fc`.", "ft")
        super().check_surface()

    @property
    def friction(self) -> float:
        return math.asin((self.fc - self.ft) / (self.fc + self.ft)) if self.fc and self.ft else super().friction

    @property
    def cohesion(self) -> float:
        return math.sqrt(self.fc * self.ft) / 2 if self.fc and self.ft else self.c or 0.0

    def per_cohesion(self, friction: float) -> tuple[float, float]:
        return 2 * math.cos(friction) / (1 + math.sin(friction)), 2 * math.cos(friction) / (1 - math.sin(friction))

    def surface(self, weakening: float = 1.0) -> Surface:
        phi, psi = self._angles(weakening)
        f = 2 * math.cos(phi) / self._per_test()
        g = {"tension": 1 + math.sin(psi), "compression": 1 - math.sin(psi), None: f}[self.test]
        return faceted(
            (1 + math.sin(phi)) / f, (math.sin(phi) - 1) / f, (1 + math.sin(psi)) / g, (math.sin(psi) - 1) / g
        )


class DruckerPrager(Frictional):
    """A cone fitted to Mohr-Coulomb, from `phi` with `c` or with a uniaxial yield stress."""

    type: Literal["drucker-prager"] = "drucker-prager"
    fit: Literal["outer", "inner", "plane-strain"] = Field(
        "outer", description="Matches Mohr-Coulomb in uniaxial compression, in tension, or at plane-strain collapse"
    )
    fy: Stress | None = Field(
        None, gt=0, description="In place of `c`: the yield stress in the test that `follows` names"
    )

    def check_surface(self) -> None:
        if self.phi is None or (self.c is None) == (self.fy is None) or (self.fy and self.follows == "cohesion"):
            raise InvalidError("its strength is not given in one way", "Give `phi`, with `c` or with `fy`.")
        super().check_surface()

    def _cone(self, angle: float) -> tuple[float, float]:
        """eta and xi in sqrt(J2) + eta p = xi c."""
        if self.fit == "plane-strain":
            factor = 3 / math.sqrt(9 + 12 * math.tan(angle) ** 2) / math.cos(angle)
        else:
            factor = 6 / (math.sqrt(3) * (3 + math.sin(angle) * (1 if self.fit == "inner" else -1)))
        return factor * math.sin(angle), factor * math.cos(angle)

    @property
    def cohesion(self) -> float:
        return self.fy / self._per_test() if self.fy else self.c or 0.0

    def per_cohesion(self, friction: float) -> tuple[float, float]:
        eta, xi = self._cone(friction)
        return xi / (1 / math.sqrt(3) + eta / 3), xi / (1 / math.sqrt(3) - eta / 3)

    def surface(self, weakening: float = 1.0) -> Surface:
        (eta, xi), (flow, _) = map(self._cone, self._angles(weakening))
        return cone(eta, xi / self._per_test(), flow / eta if eta else 1.0)
