"""What every material law offers to the elements."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.declaration import Declaration, Measure, Number, Stress, UnitWeight
from plastica.core.base.units import Dimension
from plastica.core.materials.grades import GRADES
from plastica.core.materials.uniaxial.linear_range import end_of_linear_range

ACCUMULATED = 0
"""The row of every law's state that holds the accumulated (equivalent) plastic strain."""

NEARLY_INCOMPRESSIBLE = 0.45

LEAST_SLOPE = 1e-8
"""A flat curve's slope in the tangent alone, as a share of the elastic one, so that a plateau can be factorised."""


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


@dataclass
class Points:
    """A batch of material points. Tension is positive.

    Uniaxial: `strain`, `stress` and `tangent` are (points,). In a continuum they are (points, components) and
    (points, components, components), in the order xx, yy, zz, xy[, yz, zx] with engineering shear strains.
    The states are (variables, points). A law reads `strain` and `committed`, and writes the rest.
    """

    strain: Floats
    stress: Floats
    tangent: Floats
    committed: Floats
    trial: Floats
    secant: bool = False
    """Give the secant stiffness, from the committed stress-free state, in place of the tangent."""
    stretch: Floats = field(default_factory=lambda: np.empty((2, 0)))
    """(2, points): factors on the softening strains in compression and in tension, where a law is regularised.
    A continuum's law that cracks keeps here what it needs to know of each point's element."""
    weakening: float = 1.0
    """What a soil's strength is divided by."""

    def subset(self, chosen: Ints) -> "Points":
        """A copy of some of the points."""
        states = (np.ascontiguousarray(each[:, chosen]) for each in (self.committed, self.trial))
        part = Points(self.strain[chosen], self.stress[chosen], self.tangent[chosen], *states)  # type: ignore[arg-type]
        if self.stretch.size:
            part.stretch = np.ascontiguousarray(self.stretch[:, chosen])
        else:
            part.stretch = self.stretch
        part.weakening = self.weakening
        return part

    @classmethod
    def uniaxial(cls, material: "Material", count: int) -> Self:
        state = np.zeros((material.uniaxial_rows, count))
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), state, state.copy())

    @classmethod
    def continuum(cls, material: "Solid", count: int, components: int) -> Self:
        state = np.zeros((material.continuum_variables(components), count))
        strain = np.zeros((count, components))
        return cls(
            strain, strain.copy(), np.zeros((count, components, components)), state, state.copy()
        )

    def commit(self) -> None:
        self.committed, self.trial = self.trial, self.committed

    def is_flowing(self) -> bool:
        """Whether the trial state has more plastic strain than the committed one."""
        return bool((self.trial[ACCUMULATED] > self.committed[ACCUMULATED]).any())


class Material(Declaration):
    """A law for bars and fibres."""

    uniaxial_variables: ClassVar[int] = 1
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
    def uniaxial_rows(self) -> int:
        return self.uniaxial_variables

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
        return False

    def curve(self) -> Floats:
        """(2, points): strain and stress at the corners of the curve in monotonic tension, for a preview."""
        return np.array([[0.0, 0.002], [0.0, 0.002 * self.modulus]])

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

    def respond_uniaxial(self, points: Points) -> None:
        raise NotImplementedError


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

    def continuum_variables(self, components: int) -> int:
        return 1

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
        raise NotImplementedError
