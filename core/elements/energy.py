"""What a block reports of its energy.

Stored is what unloading at the initial modulus would give back. Work depends on the path, so a block gives forces and
the motions that they work on, and the ledger sums them over the increments.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Material


class Conjugates(NamedTuple):
    """Forces, and the motions that they work on. An empty array stands for zero."""

    forces: Floats
    motions: Floats


ZERO: Floats = np.empty(0)


@dataclass
class Energies:
    """The lists must have the same entries, in the same order, at every increment."""

    stored: float = 0.0
    dissipating: list[Conjugates] = field(default_factory=list)
    """Stresses times volumes, on the inelastic strains."""
    external: list[Conjugates] = field(default_factory=list)
    """Loads, with those that act inside elements, such as temperatures."""

    def add(self, other: "Energies") -> None:
        self.stored += other.stored
        self.dissipating += other.dissipating
        self.external += other.external

    def add_points(
        self,
        material: Material,
        volume: Floats,
        stress: Floats,
        strain: Floats,
        free_strain: Floats = ZERO,
    ) -> None:
        """Material points, a row each. `strain` is the mechanical one, and `free_strain` causes no stress."""
        force = (stress.T * volume).T
        elastic = _elastic_strain(material, stress)
        self.stored += float(np.vdot(force, elastic)) / 2
        self.dissipating.append(Conjugates(force, strain - elastic))
        self.external.append(Conjugates(-force, free_strain))


def _elastic_strain(material: Material, stress: Floats) -> Floats:
    """Hooke's law: eps = ((1 + nu) sigma - nu tr(sigma)) / E, and gamma = tau / G."""
    if stress.ndim == 1:
        return stress / material.modulus
    strain = stress / material.shear_modulus
    normal = stress[:, :3]
    trace = normal.sum(axis=1, keepdims=True)
    strain[:, :3] = ((1 + material.nu) * normal - material.nu * trace) / material.modulus
    return strain
