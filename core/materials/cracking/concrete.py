"""Concrete that cracks and crushes, for plates and solids."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Context, ForcePerLength, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.base.threads import in_parallel
from plastica.core.materials.contract import Limits, Points, Solid
from plastica.core.materials.cracking import rotating_crack as law
from plastica.core.materials.driver import drive
from plastica.core.materials.state import Variables
from plastica.core.materials.tensors import as_matrix

MARGIN = 0.9
"""The steepest softening that is allowed, as a share of that which would snap back within one point."""
_DERIVED = ("E", "ft", "Gf", "Gc", "eps_c1")


class CrackingConcrete(Solid):
    """Rotating smeared cracks that close again, and crushing that feels confinement. Only `fc` is needed."""

    cracks: ClassVar[bool] = True
    keeps: ClassVar[tuple[str, ...]] = ("crack-width", "crushing")
    serves_members: ClassVar[bool] = False

    type: Literal["concrete"] = "concrete"
    fc: Stress = Field(
        gt=0, description="Mean compressive strength, fcm = fck + 8 MPa", examples=["38 MPa"]
    )
    E: Stress = Field(
        None, gt=0, description="Young's modulus; left out, the fib Model Code 2010's"
    )  # type: ignore[assignment]
    nu: Number = Field(0.2, ge=0, le=0.3, description="Poisson's ratio")
    ft: Stress = Field(None, gt=0, description="Mean tensile strength; left out, the Model Code's")  # type: ignore[assignment]
    Gf: ForcePerLength = Field(
        None, gt=0, description="Fracture energy; left out, the Model Code's"
    )  # type: ignore[assignment]
    Gc: ForcePerLength = Field(
        None, gt=0, description="Crushing energy; left out, 250 times the Model Code's Gf"
    )  # type: ignore[assignment]
    eps_c1: Number = Field(
        None, gt=0, description="Strain at the compressive strength; left out, Eurocode 2's"
    )  # type: ignore[assignment]

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, Mapping) or not (
            missing := [key for key in _DERIVED if key not in data]
        ):
            return data
        if "fc" not in data:
            raise InvalidError('the key "fc" is missing', "Add the mean compressive strength.")
        if (scope := Context.of(info).scope).units is None:
            raise InvalidError(
                "its defaults need units",
                Message("Name the model's units, or give {missing}.", missing=", ".join(missing)),
            )
        MPa = scope.unit("MPa").magnitude
        mm = scope.unit("mm").magnitude
        try:
            fcm = scope.magnitude(data["fc"], units.STRESS) / MPa
        except InvalidError as error:
            raise InvalidError(error.message, error.fix, "fc") from None
        if not 12 <= fcm <= 130:
            fix = Message("Check its unit, or give {missing} too.", missing=", ".join(missing))
            raise InvalidError(
                Message("it is {fcm:g} MPa, and the defaults hold from 12 to 130", fcm=fcm),
                fix,
                "fc",
            )
        ft = 0.3 * (fcm - 8) ** (2 / 3) if fcm <= 58 else 2.12 * math.log(1 + fcm / 10)
        Gf = 0.073 * fcm**0.18 * MPa * mm
        eps_c1 = min(0.7 * fcm**0.31, 2.8) / 1000
        defaults = (21500 * (fcm / 10) ** (1 / 3) * MPa, ft * MPa, Gf, 250 * Gf, eps_c1)
        return {**dict(zip(_DERIVED, defaults, strict=True)), **data}

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.eps_c1 <= 1.01 * self.fc / self.E:
            message = Message(
                "the strain at the peak, {eps_c1:.3g}, is no more than fc / E", eps_c1=self.eps_c1
            )
            raise InvalidError(message, "Give a larger `eps_c1`, or a larger E.", "eps_c1")
        if self.ft >= self.fc / 3:
            raise InvalidError(
                "the tensile strength is a third of fc or more",
                "Check both, and their units.",
                "ft",
            )
        return self

    @property
    def yield_stress(self) -> float:
        return self.ft

    @property
    def limits(self) -> Limits:
        return Limits(cracking=self.ft / self.E)

    @property
    def softens(self) -> bool:
        return True

    @property
    def is_regularised(self) -> bool:
        return True

    @property
    def cracks_abruptly(self) -> bool:
        return True

    @property
    def widest_band(self) -> float:
        """Beyond it, a point would release more energy than cracking or crushing takes."""
        return (
            MARGIN
            * 2
            * self.shear_modulus
            * min(self.Gf / (0.8 * self.ft**2), 0.75 * self.Gc / (1.28 * self.fc**2))
        )

    def continuum_state(self, components: int) -> Variables:
        """The rows that `rotating_crack` describes."""
        return {
            "accumulated": law.OPENED,
            "opened": law.CRUSHED - law.OPENED,
            "crushed": law.CRACK_BAND - law.CRUSHED,
            "bands": law.CONFINEMENT - law.CRACK_BAND,
            "confinement": law.WEAKENING - law.CONFINEMENT,
            "weakening": law.USED - law.WEAKENING,
            "used": law.FINGERPRINT - law.USED,
            "fingerprint": law.WIDTH - law.FINGERPRINT,
            "crack_width": law.NORMAL - law.WIDTH,
            "crack_normal": law.VARIABLES - law.NORMAL,
        }

    def fit_to_cells(self, points: Points, edges: Floats, is_simplex: bool) -> None:
        first, second, third = edges.transpose(1, 0, 2)
        spans = [first + a * second + b * third for a in (1, -1) for b in (1, -1)]
        if is_simplex:
            spans = [first, second, third, first - second, second - third, third - first]
        if (widest := float(np.linalg.norm(spans, axis=2).max())) > self.widest_band:
            longest = float(np.linalg.norm(edges, axis=2).max())
            message = "has elements too large for the fracture energy of its concrete"
            raise InvalidError(
                message,
                Message(
                    "Use a size of {ratio:.2g} or less.",
                    ratio=0.95 * longest * self.widest_band / widest,
                ),
            )
        edges = edges.copy()
        if not third.any():  # a crack in the plane of a plate has no band to go by
            edges[:, 2, 2] = np.sqrt(np.linalg.norm(np.cross(first, second), axis=1))
        cells = np.column_stack([edges.reshape(-1, 9), np.full(len(edges), float(is_simplex))])
        points.stretch = np.repeat(cells, len(points.strain) // len(edges), axis=0).T.copy()

    def _strengths(self) -> law.Strengths:
        lame = self.bulk_modulus - 2 * self.shear_modulus / 3
        peak = self.eps_c1 - self.fc / self.E
        return law.Strengths(lame, self.shear_modulus, self.ft, self.fc, self.Gf, self.Gc, peak)

    def respond_continuum(self, points: Points) -> None:
        arguments = (
            self._strengths(), points.secant, points.stretch,
            points.strain, points.committed, points.trial, points.stress, points.tangent,
        )  # fmt: skip
        in_parallel(
            len(points.strain), lambda first, last: law.respond(first, last, *arguments), least=500
        )

    def stored(self, points: Points) -> dict[str, Floats]:
        state = points.committed
        peak = self._strengths().peak * (1 + 3 * state[law.USED + 2])
        return {
            "crack-width": points.old("crack_width"),
            "crack-normal": points.old("crack_normal").T,
            "crushing": state[law.CRUSHED + 2] / peak,
        }

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        """The envelope of the strengths, whatever the state."""
        s3, s2, s1 = np.linalg.eigvalsh(as_matrix(stress)).T
        gains = [
            law.strength_factors(self._strengths(), *pair, 0.0)[0]
            for pair in zip(s1, s2, strict=True)
        ]
        return np.maximum(s1 - self.ft, -s3 - self.fc * (1 + np.array(gains)))

    def curve(self) -> Floats:
        """In a band a quarter as wide as the widest."""
        band = self.widest_band / 4
        ends = -self.eps_c1 - 1.6 * self.Gc / (self.fc * band), 5.5 * self.Gf / (self.ft * band)
        paths = [np.outer(end * np.linspace(0, 1, 60) ** 2, np.eye(6)[0]) for end in ends]
        squeezed, pulled = (drive(self, path, range(1, 6), band) for path in paths)
        return np.array(
            [
                np.r_[getattr(squeezed, name)[::-1, 0], getattr(pulled, name)[:, 0]]
                for name in ("strain", "stress")
            ]
        )
