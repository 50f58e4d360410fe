"""The ways in which a load acts on a block of elements.

A load of the model becomes nodal forces, or amounts of these actions. A block lists those that it `accepts`, and any
other is refused by name before the run starts.
"""

from dataclasses import dataclass
from typing import TypeVar

from plastica.core.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Action:
    name: str
    """As a refusal names it."""
    is_internal: bool
    """The elements' own forces depend on it, so `update` and `force_rate` must take it into account."""


NODAL_FORCES = Action("equivalent nodal forces", is_internal=False)
"""(elements, dofs)"""
LINE_LOAD = Action("a load per length", is_internal=False)
"""(elements, 2, 6): forces and moments in global axes, at each end."""
TEMPERATURE = Action("a temperature", is_internal=True)
"""(sections, `thermal_components`): the rise at the axis, then its gradients, laid out like the section's strains."""
INITIAL_FORCES = Action("initial forces", is_internal=True)
"""(sections, `force_components`): added to the section's own."""
ECCENTRIC_FORCES = Action("a load off the axis", is_internal=True)
"""(elements, SPREAD or AT_A_POINT, 2 ends, 6): a load's forces times its height, and times its side."""
LEVER_FORCES = Action("a load on a turning beam", is_internal=True)
"""The forces that stand for a beam's LINE_LOAD as the beam turns."""
WEAKENING = Action("a reduction of strength", is_internal=True)
"""One number, which divides the strength of a soil."""
PRESTRAIN = Action("a prestress", is_internal=True)
"""One number, which is added to the strain of embedded bars."""

SPREAD = 0
AT_A_POINT = 1

Loads = dict[Action, Floats]
"""The amount of each action on one block. One that is left out is zero."""


Key = TypeVar("Key")


def combine(
    first: dict[Key, Floats], factor: float, second: dict[Key, Floats]
) -> dict[Key, Floats]:
    """first + factor * second"""
    total = {key: factor * amount for key, amount in second.items()}
    for key, amount in first.items():
        total[key] = amount + total.get(key, 0.0)
    return total


def internal(loads: Loads) -> Loads:
    """The part that the elements' own forces depend on."""
    return {action: amount for action, amount in loads.items() if action.is_internal}
