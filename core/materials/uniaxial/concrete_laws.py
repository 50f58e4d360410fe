"""Uniaxial curves for concrete. Every strength and strain is given as a positive magnitude."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from plastica.core.base.declaration import Context, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.base.units import STRESS
from plastica.core.materials.uniaxial.concrete import (
    BILINEAR,
    MANDER,
    NO_TENSION,
    PARABOLA,
    POPOVICS,
    SARGIN,
    Concrete,
    Curve,
    Energy,
)

_CRACKING_ENERGY = "Fracture energy per area; makes cracking independent of the mesh"


def _require_rising(modulus: float, strength: float, strain: float, key: str) -> None:
    if modulus <= strength / strain:
        message = Message(
            "the initial modulus is not above the secant to the peak, {ratio:.6g}",
            ratio=strength / strain,
        )
        raise InvalidError(message, "Raise the modulus, or the strain at the peak.", key)


def _require_after(later: float | None, earlier: float, key: str) -> None:
    if later is not None and later < earlier:
        raise InvalidError(
            Message(
                "this strain comes before {earlier:.4g}, where the branch before it ends",
                earlier=earlier,
            ),
            "Raise it.",
            key,
        )


class ParabolaRectangle(Concrete):
    """A parabola to the strength, then constant. No tension."""

    type: Literal["parabola-rectangle"] = "parabola-rectangle"
    grade: Literal["C20/25", "C25/30", "C30/37", "C35/45", "C40/50", "C45/55", "C50/60"] | None = (
        Field(None, description="Supplies the characteristic values that are not given")
    )
    fc: Stress = Field(gt=0, description="Compressive strength", examples=["30 MPa"])
    eps_c2: Number = Field(0.002, gt=0, description="Strain at the top of the parabola")
    eps_cu: Number | None = Field(
        None, gt=0, description="Crushing strain; left out, it never crushes"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_after(self.eps_cu, self.eps_c2, "eps_cu")
        return self

    @property
    def compression(self) -> Curve:
        return Curve(
            PARABOLA, self.fc, self.eps_c2, 2 * self.fc / self.eps_c2, self.eps_cu or math.inf
        )


class Nbr6118(Concrete):
    """NBR 6118's parabola and plateau at 0.85 fck / gamma_c, with its bilinear tension branch."""

    type: Literal["nbr-6118"] = "nbr-6118"
    fck: Stress = Field(gt=0, description="Characteristic strength", examples=["30 MPa"])
    gamma_c: Number = Field(1.4, gt=0, description="Partial factor")
    eps_cu: Number = Field(0.0035, ge=0.002, description="Crushing strain")
    fctk: Stress | None = Field(
        None, ge=0, description="Tensile strength: 0 for none; left out, 0.21 fck^(2/3) MPa"
    )
    Ec: Stress | None = Field(
        None, gt=0, description="Modulus in tension; left out, 5600 sqrt(fck) MPa"
    )
    eps_tu: Number = Field(0.00015, gt=0, description="Strain at which tension ends")
    Gf: Energy = Field(None, description=_CRACKING_ENERGY)

    @model_validator(mode="before")
    @classmethod
    def _from_the_standard(cls, data: Any, info: ValidationInfo) -> Any:
        if (
            not (isinstance(data, dict) and "fck" in data)
            or data.get("fctk") == 0
            or {"fctk", "Ec"} <= data.keys()
        ):
            return data
        scope = Context.of(info).scope
        megapascal = scope.magnitude("1 MPa", STRESS)
        fck = abs(scope.magnitude(data["fck"], STRESS)) / megapascal
        return {
            "fctk": 0.21 * fck ** (2 / 3) * megapascal,
            "Ec": 5600 * math.sqrt(fck) * megapascal,
            **data,
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fctk and self.Ec:
            _require_after(self.eps_tu, self.fctk / self.Ec, "eps_tu")
        return self

    @property
    def compression(self) -> Curve:
        strength = 0.85 * self.fck / self.gamma_c
        return Curve(PARABOLA, strength, 0.002, 1000 * strength, self.eps_cu)

    @property
    def tension(self) -> Curve:
        if self.fctk and self.Ec:
            return Curve(BILINEAR, self.fctk, self.eps_tu, self.Ec, self.eps_tu)
        return NO_TENSION


class CarreiraChu(Concrete):
    """Carreira and Chu's (1985, 1986) curve, in compression and in tension."""

    type: Literal["carreira-chu"] = "carreira-chu"
    E: Stress = Field(gt=0, description="Initial modulus", examples=["30 GPa"])
    fc: Stress = Field(gt=0, description="Compressive strength", examples=["30 MPa"])
    eps_c: Number = Field(0.002, gt=0, description="Strain at fc")
    ft: Stress = Field(0.0, ge=0, description="Tensile strength")
    eps_t: Number = Field(0.0002, gt=0, description="Strain at ft")
    Gf: Energy = Field(None, description=_CRACKING_ENERGY)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_rising(self.E, self.fc, self.eps_c, "E")
        _require_rising(self.E, self.ft, self.eps_t, "eps_t")
        return self

    @property
    def compression(self) -> Curve:
        return Curve(POPOVICS, self.fc, self.eps_c, self.E)

    @property
    def tension(self) -> Curve:
        if self.ft:
            return Curve(POPOVICS, self.ft, self.eps_t, self.E)
        return NO_TENSION


class Eurocode2(Concrete):
    """The curve for nonlinear analysis of EN 1992-1-1, equation 3.14. No tension."""

    type: Literal["eurocode-2"] = "eurocode-2"
    fc: Stress = Field(gt=0, description="Mean strength, fcm", examples=["38 MPa"])
    E: Stress = Field(
        gt=0,
        description="Secant modulus, Ecm; the curve starts at 1.05 times it",
        examples=["33 GPa"],
    )
    eps_c: Number = Field(0.0022, gt=0, description="Strain at fc")
    eps_cu: Number = Field(0.0035, gt=0, description="Crushing strain")

    @model_validator(mode="after")
    def _check(self) -> Self:
        zero_again = 1.05 * self.E * self.eps_c**2 / self.fc
        # The default suits C30/37. Where the curve misses by far more than a class explains, the modulus is at fault.
        if self.eps_cu > zero_again > self.eps_c / 2 and "eps_c" not in self.model_fields_set:
            message = Message(
                "the default eps_c = {eps_c:g} is too small for this fc and E: the curve ends "
                "before eps_cu",
                eps_c=self.eps_c,
            )
            fix = "Give eps_c = 0.0007 fcm^0.31, with fcm in MPa, up to 0.0028; above C50/60, give eps_cu too."
            raise InvalidError(message, fix, "eps_c")
        _require_rising(1.05 * self.E, self.fc, self.eps_c, "E")
        _require_after(self.eps_cu, self.eps_c, "eps_cu")
        if self.eps_cu > zero_again:
            message = Message(
                "the curve falls to zero at a strain of {zero_again:.3g}, before eps_cu",
                zero_again=zero_again,
            )
            raise InvalidError(message, "Lower eps_cu, or raise eps_c.", "eps_cu")
        return self

    @property
    def compression(self) -> Curve:
        return Curve(SARGIN, self.fc, self.eps_c, 1.05 * self.E, self.eps_cu)


class KentPark(Concrete):
    """A parabola, then a straight fall to a residual strength (Kent and Park 1971). No tension."""

    type: Literal["kent-park"] = "kent-park"
    fc: Stress = Field(gt=0, description="Compressive strength", examples=["30 MPa"])
    eps_c: Number = Field(0.002, gt=0, description="Strain at fc")
    eps_cu: Number = Field(0.006, gt=0, description="Strain at which the fall ends")
    residual: Number = Field(0.2, ge=0, le=1, description="Share of fc that is left")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_after(self.eps_cu, 1.001 * self.eps_c, "eps_cu")
        return self

    @property
    def compression(self) -> Curve:
        fall = (1 - self.residual) * self.fc / (self.eps_cu - self.eps_c)
        return Curve(
            PARABOLA,
            self.fc,
            self.eps_c,
            2 * self.fc / self.eps_c,
            self.eps_cu,
            fall,
            self.residual * self.fc,
        )


class Mander(Concrete):
    """Confined concrete after Mander, Priestley and Park (1988), unloading straight to their plastic strain."""

    unloading_rule: ClassVar[int] = MANDER

    type: Literal["mander"] = "mander"
    E: Stress = Field(gt=0, description="Initial modulus", examples=["30 GPa"])
    fc: Stress = Field(gt=0, description="Unconfined strength", examples=["30 MPa"])
    eps_c: Number = Field(0.002, gt=0, description="Strain at the unconfined strength")
    confinement: Stress = Field(0.0, ge=0, description="Effective lateral pressure")
    eps_cu: Number | None = Field(
        None, gt=0, description="Crushing strain; left out, it never crushes"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.confinement > self.fc:
            raise InvalidError(
                "the pressure is beyond the law's range", "Keep it below fc.", "confinement"
            )
        _require_rising(self.E, self.compression.strength, self.compression.peak, "E")
        _require_after(self.eps_cu, self.compression.peak, "eps_cu")
        return self

    @property
    def compression(self) -> Curve:
        pressure = self.confinement / self.fc
        gain = -1.254 + 2.254 * math.sqrt(1 + 7.94 * pressure) - 2 * pressure
        return Curve(
            POPOVICS,
            gain * self.fc,
            self.eps_c * (1 + 5 * (gain - 1)),
            self.E,
            self.eps_cu or math.inf,
        )
