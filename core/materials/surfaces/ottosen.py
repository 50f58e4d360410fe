"""Ottosen's four-parameter surface for concrete, and its calibrations (Oliveira 2016, section 2.4.1)."""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from plastica.core.base.declaration import Context, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.materials.plasticity.plastic import Plastic, Test
from plastica.core.materials.surfaces.surface import OTTOSEN, Surface

Parameters = tuple[float, float, float, float]
BIAXIAL = 1.16
"""Kupfer's equibiaxial compressive strength over the uniaxial one."""
ROUNDEST = 1 - 1e-7
"""The largest K2: at one, the compression meridian is an edge."""
_TABLE = {
    0.08: (1.8076, 4.0962, 14.4863, 0.9914),
    0.10: (1.2759, 3.1962, 11.7365, 0.9801),
    0.12: (0.9218, 2.5969, 9.9110, 0.9647),
}


class ConcreteSurface(Plastic):
    """A curved surface that keeps its shape as it hardens or softens."""

    fc: Stress = Field(gt=0, description="Compressive strength", examples=["30 MPa"])
    ft: Stress | None = Field(None, gt=0, description="Tensile strength; left out, fc / 10")
    dilatancy: Number = Field(
        1.0, ge=0, le=1, description="Share of the associated flow's swelling; 1 is associated"
    )
    follows: Test = Field("tension", description="The uniaxial strength that `hardening` gives")

    @property
    def test(self) -> Test:
        return self.follows

    @property
    def strength(self) -> float:
        return self.uniaxial_strengths()[self.follows == "compression"]

    def uniaxial_strengths(self) -> tuple[float, float]:
        return self.ft or self.fc / 10, self.fc


class Ottosen(ConcreteSurface):
    """Concrete as a plastic solid with curved meridians. It keeps its tensile strength, so it does not crack."""

    type: Literal["ottosen"] = "ottosen"
    calibration: Literal["exact", "ottosen", "ceb", "dahl"] = Field(
        "exact",
        description="Fitted to fc, ft and two tests; Ottosen's table; the Model Code's or Dahl's formulas",
    )
    parameters: tuple[Number, Number, Number, Number] | None = Field(
        None, description="A, B, K1 and K2, given outright"
    )

    _megapascal: float = PrivateAttr(1.0)

    @model_validator(mode="after")
    def _check_calibration(self, info: ValidationInfo) -> Self:
        ratio = self.uniaxial_strengths()[0] / self.fc
        if self.parameters and "calibration" in self.model_fields_set:
            raise InvalidError(
                "it has both `parameters` and a `calibration`", "Remove one.", "parameters"
            )
        if self.calibration == "dahl":
            if (scope := Context.of(info).scope).units is None:
                raise InvalidError(
                    "Dahl's formulas need fc in MPa", "Name the model's units.", "calibration"
                )
            self._megapascal = scope.unit("MPa").magnitude
            if not math.isclose(ratio, 0.1, rel_tol=1e-3):
                raise InvalidError(
                    "Dahl's formulas always give ft = fc / 10",
                    "Leave `ft` out, or use another.",
                    "ft",
                )
        if self.calibration == "ottosen" and not 0.08 - 1e-9 <= ratio <= 0.12 + 1e-9:
            message = Message(
                "ft / fc is {ratio:.3g}, and Ottosen's table runs from 0.08 to 0.12", ratio=ratio
            )
            raise InvalidError(message, 'Use calibration = "exact".', "ft")
        A, B, K1, K2 = self.constants()
        if not (A >= 0 and B > 0 and K1 > 0 and 0 <= K2 <= 1):
            fix = "Use ft / fc between 0.055 and 0.2, or A >= 0, B > 0, K1 > 0 and K2 from 0 to 1."
            raise InvalidError(
                "these values give no convex surface",
                fix,
                "parameters" if self.parameters else "ft",
            )
        return self

    def constants(self) -> Parameters:
        """A, B, K1 and K2."""
        k = self.uniaxial_strengths()[0] / self.fc
        if self.parameters:
            return self.parameters
        if self.calibration == "ottosen":
            A, B, K1, K2 = (
                float(np.interp(k, list(_TABLE), column))
                for column in zip(*_TABLE.values(), strict=True)
            )
            return A, B, K1, K2
        if self.calibration == "ceb":
            return (
                1 / (9 * k**1.4),
                1 / (3.7 * k**1.1),
                1 / (0.7 * k**0.9),
                1 - 6.8 * (k - 0.07) ** 2,
            )
        if self.calibration == "dahl":  # Oliveira prints -1.6, which leaves fc 0.6 % low
            x = self.fc / (100 * self._megapascal)
            A = -1.66 * x**2 + 3.49 * x + 0.73
            B = -0.19 * x**2 + 0.41 * x + 3.13
            return A, B, 0.46 * x**2 - 0.97 * x + 11.89, -0.02 * x**2 + 0.04 * x + 0.974
        return exact_fit(k)

    def yield_stresses(self) -> tuple[float, float]:
        """Only the exact calibration passes through ft and fc.

        A uniaxial stress s fc is on the surface where A s² / 3 + (lambda / sqrt(3) + sign B) s = 1.
        """
        A, B, K1, K2 = self.constants()
        angle = math.acos(min(K2, ROUNDEST)) / 3
        in_tension = K1 * math.cos(angle) / math.sqrt(3) + B
        in_compression = K1 * math.cos(math.pi / 3 - angle) / math.sqrt(3) - B

        def root(linear: float) -> float:
            denominator = linear + math.sqrt(linear**2 + 4 * A / 3)
            if denominator > 0:
                return 2 * self.fc / denominator
            return math.inf

        return root(in_tension), root(in_compression)

    def surface(self, weakening: float = 1.0) -> Surface:
        A, B, K1, K2 = self.constants()
        scale = self.fc / self.strength
        return Surface(
            OTTOSEN, (A, B, K1, min(K2, ROUNDEST), scale, 0.0), scale / (3 * B), self.dilatancy
        )


@lru_cache
def exact_fit(k: float) -> Parameters:
    """Through ft = k fc, fc, the biaxial strength, and (I1 / sqrt 3, rho) = (-5, 4) fc. K2 is NaN if none is convex."""
    root = math.sqrt(3)
    tests = [
        (k / root, k, 0),
        (1 / root, -1, 1),
        (BIAXIAL / root, -2 * BIAXIAL, 0),
        (math.sqrt(8), -5 * root, 1),
    ]
    rows = [(shear**2, I1, shear * (1 - side), shear * side) for shear, I1, side in tests]
    A, B, tension, compression = np.linalg.lstsq(np.array(rows), np.ones(4))[0].tolist()
    angle = math.atan((2 * compression / tension - 1) / root)
    return A, B, tension / math.cos(angle), math.cos(3 * angle) if angle >= 0 else math.nan
