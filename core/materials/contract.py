"""What every material law offers to the elements.

A law must give `modulus`, `yield_stress` and its response: `point_law` or `respond_uniaxial` for
bars and fibres, and `respond_continuum` for a `Solid`. The response depends on nothing but the
`Points`, leaves the committed state alone, and writes all of the trial state.

The rest has defaults, which are found by driving the law: `limits`, `shear_strength`, `curve` and
`softens`. A law overrides one where it knows the answer in closed form.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Measure, Number, Stress, UnitWeight
from plastica.core.base.units import Dimension
from plastica.core.materials.driver import drive
from plastica.core.materials.grades import GRADES
from plastica.core.materials.state import ACCUMULATED, Points, Variables
from plastica.core.materials.uniaxial.linear_range import end_of_linear_range
from plastica.core.materials.uniaxial.point_law import PointLaw
from plastica.core.materials.uniaxial.tracing import SHOWN, trace

__all__ = ["ACCUMULATED", "Limits", "Material", "Points", "Solid"]

NEARLY_INCOMPRESSIBLE = 0.45

LEAST_SLOPE = 1e-8
"""A flat curve's slope in the tangent alone, as a share of the elastic one, so that a plateau can be factorised."""

LEAST_FALL = 1e-6
"""The share of its greatest stress by which a curve must fall, for its law to count as softening."""

LIMIT_NAMES = ("cracking", "yielding", "crushing", "rupture")


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The sizes of strain at which something happens to a fibre, loaded from rest; infinite if it never does."""

    cracking: float = math.inf
    """In tension."""
    yielding_in_tension: float = math.inf
    """Where the law leaves its initial line."""
    yielding_in_compression: float = math.inf
    """The same, as a positive number."""
    crushing: float = math.inf
    """In compression, as a positive number."""
    rupture: float = math.inf
    """In tension."""

    @property
    def yielding(self) -> float:
        """The lesser of the two yield strains."""
        return min(self.yielding_in_tension, self.yielding_in_compression)

    @property
    def signed(self) -> Floats:
        """The limits that the law has, as strains that are negative in compression."""
        in_tension = [self.cracking, self.yielding_in_tension, self.rupture]
        in_compression = [-self.yielding_in_compression, -self.crushing]
        return np.array([each for each in in_tension + in_compression if math.isfinite(each)])

    def ratios(self, stretch: Floats, shortening: Floats) -> Floats:
        """(..., 4): the share that is used of the strains of cracking, yielding, crushing and rupture."""
        yielding = np.maximum(
            stretch / self.yielding_in_tension, shortening / self.yielding_in_compression
        )
        shares = [
            stretch / self.cracking,
            yielding,
            shortening / self.crushing,
            stretch / self.rupture,
        ]
        return np.maximum(np.stack(shares, axis=-1), 0.0)


def worst_ratios(ratios: Floats) -> Floats:
    """(4, 2), from `Limits.ratios` (points, 4): the greatest of each, and its point. Steps store it as `limits`."""
    return np.column_stack([ratios.max(axis=0), ratios.argmax(axis=0)])


class Material(Declaration):
    """A law for bars and fibres."""

    uniaxial_variables: ClassVar[int] = 1
    """The rows of the state, for a law that does not name them in `uniaxial_state`."""
    serves_members: ClassVar[bool] = True

    type: str
    nu: Number = Field(0.3, gt=-1, lt=0.5, description="Poisson's ratio")
    unit_weight: UnitWeight = Field(
        0.0, ge=0, description="Weight per volume, for self-weight and frequencies"
    )
    expansion: Number = Field(0.0, ge=0, description="Thermal strain per degree")

    @model_validator(mode="before")
    @classmethod
    def _fill_in_grade(cls, data: Any) -> Any:
        grade = GRADES.get(str(data.get("grade"))) if isinstance(data, dict) else None
        if grade and grade["type"] == cls.model_fields["type"].default:
            return {**grade, **data}
        return data

    @property
    def uniaxial_state(self) -> Variables:
        """What it keeps at each point of a bar or a fibre. All of it starts at zero."""
        return {"accumulated": 1}

    @property
    def uniaxial_rows(self) -> int:
        return max(self.uniaxial_variables, sum(self.uniaxial_state.values()))

    def thermal_strain(self, temperature: Floats) -> Floats:
        """Of free expansion. It is linear, so a gradient of temperature gives a curvature."""
        return self.expansion * temperature

    def mechanical_strain(self, strain: Floats, temperature: Floats | None) -> Floats:
        """The part of a strain that the law responds to."""
        if temperature is None:
            return strain
        return strain - self.thermal_strain(temperature)

    @property
    def modulus(self) -> float:
        """The initial slope."""
        raise NotImplementedError

    @property
    def shear_modulus(self) -> float:
        return self.modulus / (2 * (1 + self.nu))

    @property
    def limits(self) -> Limits:
        """A law that does not give its own is loaded each way, to find where it yields."""
        if self.is_elastic or not self.serves_members:
            strain = self.yield_stress / self.modulus
            return Limits(yielding_in_tension=strain, yielding_in_compression=strain)
        return Limits(
            yielding_in_tension=end_of_linear_range(
                self.first_loading, self.yield_stress, self.modulus
            ),
            yielding_in_compression=end_of_linear_range(
                lambda sizes: -self.first_loading(-sizes), self.yield_stress, self.modulus
            ),
        )

    def first_loading(self, strains: Floats) -> Floats:
        """The uniaxial stress at each of these strains, reached from rest."""
        points = Points.uniaxial(self, strains.size)
        points.strain[:] = strains
        self.respond_uniaxial(points)
        return points.stress

    @property
    def shear_strength(self) -> float:
        """The mean shear stress that a member's shear area can carry.

        It is sqrt(ft fc / 3), the strength in pure shear of the paraboloid through both yield stresses, which for a
        metal is von Mises's. A law that yields one way only has that strength both ways.
        """
        limits = self.limits
        strains = [
            each
            for each in (limits.yielding_in_tension, limits.yielding_in_compression)
            if each < math.inf
        ]
        if not strains:
            return math.inf
        return self.modulus * math.sqrt(min(strains) * max(strains) / 3)

    @property
    def needs_stirrups(self) -> bool:
        """Whether a member reaches `shear_strength` only with shear reinforcement."""
        return False

    @property
    def yield_stress(self) -> float:
        """The least uniaxial stress, of either sign, at which the law stops being linear."""
        return math.inf

    @property
    def is_elastic(self) -> bool:
        return math.isinf(self.yield_stress)

    @property
    def softens(self) -> bool:
        """Whether its stress ever falls as its strain grows."""
        if self.is_elastic:
            return False
        stresses = self.curve()[1]
        fall = np.maximum.accumulate(stresses) - stresses
        return bool(fall.max() > LEAST_FALL * np.abs(stresses).max())

    def curve(self) -> Floats:
        """(2, points): strain and stress at the corners of the curve of first loading.

        The strains rise. A law that is the same both ways may give the side of tension alone.
        """
        if self.is_elastic:
            return np.array([[0.0, 0.002], [0.0, 0.002 * self.modulus]])
        return trace(self.first_loading, self.limits.signed, self.yield_stress, self.modulus)

    @property
    def cracks_abruptly(self) -> bool:
        """Whether its stress drops at once as it cracks, which leaves gaps in the equilibrium path."""
        return False

    @property
    def is_regularised(self) -> bool:
        """Whether its softening dissipates the same energy on any mesh."""
        return False

    def regularise(self, points: Points, bands: Floats) -> None:
        """Fit softening to the length that each point stands for. Raises InvalidError where one is too long."""

    def point_law(self, points: Points) -> PointLaw | None:
        """Its kernel for one point, where it has one. A section's loop is compiled around it."""
        return None

    def respond_uniaxial(self, points: Points) -> None:
        """Set the stress, tangent and trial state of all the points."""
        law = self.point_law(points)
        if law is None:
            raise NotImplementedError
        law.respond(points)


class Solid(Material):
    """An isotropic law that serves continua too."""

    E: Stress = Field(gt=0, description="Young's modulus", examples=["210 GPa"])
    density: Annotated[float, Measure(Dimension(1, -4))] = Field(
        0.0,
        ge=0,
        description="A continuum's mass per volume for frequencies, in place of `unit_weight` over gravity",
    )

    cracks: ClassVar[bool] = False
    keeps: ClassVar[tuple[str, ...]] = ()
    """The scalar fields that `stored` adds."""
    is_soil: ClassVar[bool] = False
    """Whether strength reduction weakens it."""

    @property
    def modulus(self) -> float:
        return self.E

    @property
    def bulk_modulus(self) -> float:
        return self.E / (3 * (1 - 2 * self.nu))

    @property
    def is_symmetric(self) -> bool:
        """Whether its tangent is."""
        return True

    @property
    def keeps_volume(self) -> bool:
        """Whether its change of volume is so constrained that elements may lock."""
        return not self.cracks and (self.nu > NEARLY_INCOMPRESSIBLE or not self.is_elastic)

    @property
    def dilates(self) -> bool:
        return False

    def elastic_moduli(self, components: int) -> Floats:
        G = self.shear_modulus
        moduli = G * np.eye(components)
        moduli[:3, :3] += self.bulk_modulus - 2 * G / 3 + G * np.eye(3)
        return moduli

    def continuum_state(self, components: int) -> Variables:
        """What it keeps at each point of a continuum. All of it starts at zero."""
        return {"accumulated": 1}

    def continuum_variables(self, components: int) -> int:
        """The rows of that state. A law that does not name them gives their number here."""
        return sum(self.continuum_state(components).values())

    def curve(self) -> Floats:
        """A law for continua alone is driven in uniaxial stress."""
        if self.serves_members or self.is_elastic:
            return super().curve()
        path = np.zeros((4 * SHOWN + 1, 6))
        path[:, 0] = np.linspace(0, SHOWN * self.yield_stress / self.E, len(path))
        squeezed = drive(self, -path[1:], stressed=range(1, 6))
        pulled = drive(self, path, stressed=range(1, 6))
        strains = np.concatenate([squeezed.strain[::-1, 0], pulled.strain[:, 0]])
        stresses = np.concatenate([squeezed.stress[::-1, 0], pulled.stress[:, 0]])
        return np.array([strains, stresses])

    def fit_to_cells(self, points: Points, edges: Floats, is_simplex: bool) -> None:
        """Fit softening to the edges (elements, 3, 3) of the part of each element in which a crack gathers.

        Raises InvalidError where one is too long.
        """

    def yield_function(self, stress: Floats, state: Floats) -> Floats:
        """(points,): negative inside the elastic range, for stresses (points, components) and their states."""
        return np.full(len(stress), -math.inf)

    def stored(self, points: Points) -> dict[str, Floats]:
        """What a step keeps of the committed state, (points, ...), beside stress, strain and plastic strain."""
        return {}

    def respond_continuum(self, points: Points) -> None:
        """Set the stress, tangent and trial state of all the points."""
        raise NotImplementedError
