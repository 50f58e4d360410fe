"""Material points, and the named variables that a law keeps at each."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.messages import Message

if TYPE_CHECKING:
    from plastica.core.materials.contract import Material, Solid

Variables = dict[str, int]
"""The name of each state variable and the rows that it takes, in order. The first is `accumulated`."""

ACCUMULATED = 0
"""The row of every law's state that holds the accumulated (equivalent) plastic strain."""
PLASTIC_STRAIN = 1
"""The row at which the plastic strain starts, in a law of plasticity."""


def rows_of(variables: Variables, name: str) -> int | slice:
    """Where a variable lies in the state: one row, or several."""
    first = 0
    for each, count in variables.items():
        if each == name:
            return first if count == 1 else slice(first, first + count)
        first += count
    raise KeyError(f"the state has no variable {name!r}, only {', '.join(variables)}")


@dataclass
class Points:
    """A batch of material points. Tension is positive.

    Uniaxial: `strain`, `stress` and `tangent` are (points,). In a continuum they are
    (points, components) and (points, components, components), in the order xx, yy, zz, xy[, yz, zx]
    with engineering shear strains. The states are (variables, points).

    A law writes `stress`, `tangent` and `trial`, and only reads the rest.
    """

    strain: Floats
    """Mechanical: the thermal strain has been taken off."""
    stress: Floats
    tangent: Floats
    committed: Floats
    trial: Floats
    secant: bool = False
    """Give the secant stiffness, from the committed stress-free state, in place of the tangent."""
    stretch: Floats = field(default_factory=lambda: np.empty((2, 0)))
    """(2, points): factors on the softening strains in compression and in tension, where a law is
    regularised. A continuum's law that cracks keeps here what it needs of each point's element."""
    weakening: float = 1.0
    """What a soil's strength is divided by."""
    temperature: Floats = field(default_factory=lambda: np.empty(0))
    """(points,): the change of temperature since the unloaded state, in trusses and fibre frames."""
    time_step: float = 0.0
    """The time that has passed since the committed state. It is zero in a static stage."""
    variables: Variables = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.temperature.size:
            self.temperature = np.zeros(len(self.strain))

    @classmethod
    def uniaxial(cls, material: "Material", count: int) -> Self:
        if material.is_elastic and len(material.uniaxial_state) > 1:
            raise ModelError(
                Message(
                    'the law "{law}" keeps a state, but its infinite `yield_stress` declares it elastic.',
                    law=material.type,
                ),
                fix="Give it a finite `yield_stress`, such as the end of its range of use.",
            )
        state = np.zeros((material.uniaxial_rows, count))
        return cls(
            strain=np.zeros(count),
            stress=np.zeros(count),
            tangent=np.zeros(count),
            committed=state,
            trial=state.copy(),
            variables=material.uniaxial_state,
        )

    @classmethod
    def continuum(cls, material: "Solid", count: int, components: int) -> Self:
        state = np.zeros((material.continuum_variables(components), count))
        return cls(
            strain=np.zeros((count, components)),
            stress=np.zeros((count, components)),
            tangent=np.zeros((count, components, components)),
            committed=state,
            trial=state.copy(),
            variables=material.continuum_state(components),
        )

    def old(self, name: str) -> Floats:
        """A committed variable: (points,), or (rows, points) if it takes several rows."""
        return self.committed[rows_of(self.variables, name)]

    def new(self, name: str) -> Floats:
        """The same variable in the trial state, as a view to write into."""
        return self.trial[rows_of(self.variables, name)]

    def subset(self, chosen: Ints) -> "Points":
        """A copy of some of the points."""
        stretch = self.stretch
        if stretch.size:
            stretch = np.ascontiguousarray(stretch[:, chosen])
        return replace(
            self,
            strain=self.strain[chosen],
            stress=self.stress[chosen],
            tangent=self.tangent[chosen],
            committed=np.ascontiguousarray(self.committed[:, chosen]),
            trial=np.ascontiguousarray(self.trial[:, chosen]),
            stretch=stretch,
            temperature=self.temperature[chosen],
        )

    def commit(self) -> None:
        self.committed, self.trial = self.trial, self.committed

    def is_flowing(self) -> bool:
        """Whether the trial state has more plastic strain than the committed one."""
        return bool((self.trial[ACCUMULATED] > self.committed[ACCUMULATED]).any())
