"""The classical surfaces: Tresca, Rankine, Mohr-Coulomb and Drucker-Prager (de Souza Neto, Perić and Owen 2008)."""

import math
from typing import ClassVar, Literal, get_args

import numpy as np
from pydantic import Field

from plastica.core.base.angles import Degrees
from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.materials.plasticity.plastic import Plastic, Test
from plastica.core.materials.surfaces.surface import Surface, cone, faceted

Fit = Literal["outer", "inner", "plane-strain"]
FITS: tuple[Fit, ...] = get_args(Fit)


class Tresca(Plastic):
    """Yields at a largest shear stress of fy / 2: metals, and undrained clay."""

    is_soil: ClassVar[bool] = True

    type: Literal["tresca"] = "tresca"
    fy: Stress = Field(
        gt=0,
        description="Uniaxial yield stress; twice a clay's undrained strength",
        examples=["355 MPa"],
    )

    @property
    def strength(self) -> float:
        return self.fy

    @property
    def shear_strength(self) -> float:
        return self.fy / 2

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
    phi: Degrees | None = Field(
        None, ge=0, lt=90, description="Angle of friction, in degrees", examples=[30]
    )
    psi: Degrees | None = Field(
        None, ge=0, lt=90, description="Angle of dilatancy; left out, equal to `phi`"
    )
    follows: Literal["cohesion", "tension", "compression"] | None = Field(
        None,
        description="The strength that `hardening` gives; left out, the cohesion if `c` is given, else tension",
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
            message = Message(
                "the dilatancy of {psi:g} degrees exceeds the friction of {friction:g}",
                psi=self.psi,
                friction=math.degrees(self.friction),
            )
            raise InvalidError(
                message, "Flow would then create energy: make `psi` no larger than `phi`.", "psi"
            )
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
        if self.test:
            return self.per_cohesion(self.friction)[self.test == "compression"]
        return 1.0

    def _angles(self, weakening: float) -> tuple[float, float]:
        if self.psi is None:
            dilatancy = self.friction
        else:
            dilatancy = min(math.radians(self.psi), self.friction)
        return math.atan(math.tan(self.friction) / weakening), math.atan(
            math.tan(dilatancy) / weakening
        )

    def uniaxial_strengths(self) -> tuple[float, float]:
        tension, compression = (self.cohesion * each for each in self.per_cohesion(self.friction))
        return tension, compression


class MohrCoulomb(Frictional):
    """Soil, rock and concrete, from `c` and `phi` or from the two uniaxial strengths."""

    type: Literal["mohr-coulomb"] = "mohr-coulomb"
    fc: Stress | None = Field(
        None, gt=0, description="Compressive strength, with `ft` in place of `c` and `phi`"
    )
    ft: Stress | None = Field(None, gt=0, description="Tensile strength")

    def check_surface(self) -> None:
        given = [each is not None for each in (self.c, self.phi, self.fc, self.ft)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise InvalidError(
                "its strength is not given in one way", "Give `c` and `phi`, or `fc` and `ft`."
            )
        if (self.ft or 0) > (self.fc or 0):
            raise InvalidError(
                "it is stronger in tension than in compression",
                "Make `ft` no larger than `fc`.",
                "ft",
            )
        super().check_surface()

    @property
    def friction(self) -> float:
        if self.fc and self.ft:
            return math.asin((self.fc - self.ft) / (self.fc + self.ft))
        return super().friction

    @property
    def cohesion(self) -> float:
        if self.fc and self.ft:
            return math.sqrt(self.fc * self.ft) / 2
        return self.c or 0.0

    def per_cohesion(self, friction: float) -> tuple[float, float]:
        return 2 * math.cos(friction) / (1 + math.sin(friction)), 2 * math.cos(friction) / (
            1 - math.sin(friction)
        )

    def surface(self, weakening: float = 1.0) -> Surface:
        phi, psi = self._angles(weakening)
        f = 2 * math.cos(phi) / self._per_test()
        g = {"tension": 1 + math.sin(psi), "compression": 1 - math.sin(psi), None: f}[self.test]
        return faceted(
            (1 + math.sin(phi)) / f,
            (math.sin(phi) - 1) / f,
            (1 + math.sin(psi)) / g,
            (math.sin(psi) - 1) / g,
        )


class DruckerPrager(Frictional):
    """A cone fitted to Mohr-Coulomb, from `phi` with `c` or with a uniaxial yield stress."""

    type: Literal["drucker-prager"] = "drucker-prager"
    fit: Fit = Field(
        "outer",
        description="Matches Mohr-Coulomb in uniaxial compression, in tension, or at plane-strain collapse",
    )
    fy: Stress | None = Field(
        None, gt=0, description="In place of `c`: the yield stress in the test that `follows` names"
    )

    def check_surface(self) -> None:
        if (
            self.phi is None
            or (self.c is None) == (self.fy is None)
            or (self.fy and self.follows == "cohesion")
        ):
            raise InvalidError(
                "its strength is not given in one way", "Give `phi`, with `c` or with `fy`."
            )
        super().check_surface()

    def _cone(self, angle: float) -> tuple[float, float]:
        """eta and xi in sqrt(J2) + eta p = xi c."""
        factor = _cone_factor(self.fit, angle)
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

    @staticmethod
    def suited_fit(is_plane_strain: bool) -> Fit:
        """For a new material. The outer cone is right in triaxial compression alone, and unsafe in any other state."""
        return "plane-strain" if is_plane_strain else "inner"

    def over_mohr_coulomb(self, principal: Floats, fit: Fit, weakening: float = 1.0) -> Floats:
        """(points,): a cone's shear strength over Mohr-Coulomb's, towards principal stresses (points, 3).

        Both close at the same apex, so the ratio depends on Lode's angle and not on the pressure.
        """
        phi = self._angles(weakening)[0]
        deviator = principal - principal.mean(axis=1, keepdims=True)
        root_J2 = np.sqrt((deviator**2).sum(axis=1) / 2)
        return (
            _cone_factor(fit, phi)
            * _coulomb_shear(deviator, phi)
            / np.where(root_J2 > 0, root_J2, 1.0)
        )

    def share_of_mohr_coulomb(self, principal: Floats, weakening: float = 1.0) -> Floats:
        """(points,): how much of Mohr-Coulomb's shear strength principal stresses (points, 3) use."""
        phi = self._angles(weakening)[0]
        mean = principal.mean(axis=1)
        strength = self.cohesion / weakening * math.cos(phi) - mean * math.sin(phi)
        shear = _coulomb_shear(principal - mean[:, None], phi)
        return np.divide(shear, strength, out=np.full(len(mean), np.inf), where=strength > 0)

    def over_prandtl(self) -> float:
        """A weightless strip footing's collapse load on this cone, over that on Mohr-Coulomb; infinite if it has none.

        In plane strain a cone flows as a Mohr-Coulomb soil with tan phi' = 3 eta / sqrt(9 - 12 eta²), and with
        c' = 3 xi c / sqrt(9 - 12 eta²): the plane-strain fit, solved backwards.
        """
        eta, xi = self._cone(self.friction)
        if 12 * eta**2 >= 8.99:
            return math.inf
        scale = 3 / math.sqrt(9 - 12 * eta**2)
        return xi * scale * _bearing_factor(math.atan(eta * scale)) / _bearing_factor(self.friction)


def _bearing_factor(phi: float) -> float:
    """Prandtl's Nc."""
    if phi < 1e-6:
        return 2 + math.pi
    return (
        math.exp(math.pi * math.tan(phi)) * math.tan(math.pi / 4 + phi / 2) ** 2 - 1
    ) / math.tan(phi)


def _cone_factor(fit: Fit, phi: float) -> float:
    """k in sqrt(J2) = k (c cos phi - p sin phi)."""
    if fit == "plane-strain":
        return 3 / math.sqrt(9 + 12 * math.tan(phi) ** 2) / math.cos(phi)
    if fit == "inner":
        return 6 / (math.sqrt(3) * (3 + math.sin(phi)))
    return 6 / (math.sqrt(3) * (3 - math.sin(phi)))


def _coulomb_shear(deviator: Floats, phi: float) -> Floats:
    """Of principal deviators (points, 3), largest first. At Mohr-Coulomb's limit it is c cos phi - p sin phi."""
    largest = deviator[:, 0]
    least = deviator[:, 2]
    return (largest - least + (largest + least) * math.sin(phi)) / 2
