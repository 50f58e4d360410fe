"""What every material law offers to the elements."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Declaration, Number, Stress, UnitWeight

ACCUMULATED = 0
"""The row of every law's state that holds the accumulated (equivalent) plastic strain."""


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

    @classmethod
    def uniaxial(cls, material: "Material", count: int) -> Self:
        state = np.zeros((material.uniaxial_variables, count))
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), state, state.copy())

    @classmethod
    def continuum(cls, material: "Material", count: int, components: int) -> Self:
        state = np.zeros((material.continuum_variables(components), count))
        strain = np.zeros((count, components))
        return cls(strain, strain.copy(), np.zeros((count, components, components)), state, state.copy())

    def commit(self) -> None:
        self.committed, self.trial = self.trial, self.committed

    def is_flowing(self) -> bool:
        """Whether the trial state has more plastic strain than the committed one."""
        return bool((self.trial[ACCUMULATED] > self.committed[ACCUMULATED]).any())


class Material(Declaration):
    """An isotropic law that serves bars, fibres and continua."""

    uniaxial_variables: ClassVar[int] = 1

    type: str
    E: Stress = Field(gt=0, description="Young's modulus", examples=["210 GPa"])
    nu: Number = Field(0.3, gt=-1, lt=0.5, description="Poisson's ratio", examples=[0.3])
    unit_weight: UnitWeight = Field(0.0, ge=0, description="Weight per volume, for self-weight and frequencies")

    @property
    def shear_modulus(self) -> float:
        return self.E / (2 * (1 + self.nu))

    @property
    def bulk_modulus(self) -> float:
        return self.E / (3 * (1 - 2 * self.nu))

    @property
    def yield_stress(self) -> float:
        """Where the law stops being linear in uniaxial stress."""
        return math.inf

    @property
    def is_elastic(self) -> bool:
        return math.isinf(self.yield_stress)

    @property
    def softens(self) -> bool:
        return False

    def curve(self) -> Floats:
        """(2, points): strain and stress at the corners of the curve in monotonic tension, for a preview."""
        return np.array([[0.0, 0.002], [0.0, 0.002 * self.E]])

    def continuum_variables(self, components: int) -> int:
        return 1

    def respond_uniaxial(self, points: Points) -> None:
        raise NotImplementedError

    def respond_continuum(self, points: Points) -> None:
        raise NotImplementedError
