"""When a prescribed displacement begins to hold its node: in the stage that first applies it, from where it then is.

The exception is one without which an earlier stage would be a mechanism. That is a support which settles later.
"""

from collections.abc import Collection, Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.solver.diagnosis.mechanism import MechanismError, check_stability
from plastica.core.solver.system.structure import System

STILL = 1e-6
"""Of a mechanism's largest motion."""


def waiting(system: System, number: int) -> set[int]:
    """The prescribed degrees of freedom that are free in a stage, but for any that it needs as props."""
    loads = system.loads
    return loads.prescribed() - loads.prescribed(number) - loads.supported


def changes_restraints(system: System) -> bool:
    model = system.model
    stages = range(1, len(model.stages) + 1)
    return any(each.stages for each in model.supports) or any(
        waiting(system, number) for number in stages
    )


def restrain(system: System, number: int, also: Collection[int] = ()) -> None:
    """Give the system a stage's restraints. The first call must come before any load."""
    if changes_restraints(system):
        props = {dof for dof, first in _props(system).items() if first <= number}
        system.restrain(number, system.loads.prescribed(number) | props | set(also))


def late_displacements(system: System) -> list[int]:
    """The loads whose prescribed displacements leave a node free in some stage."""
    props = _props(system)
    stages = range(1, len(system.model.stages) + 1)
    free = {
        dof
        for number in stages
        for dof in waiting(system, number)
        if props.get(dof, number + 1) > number
    }
    return [index for index, dofs in system.loads.moved_by.items() if dofs & free]


def check_props(system: System) -> Iterator[Problem]:
    """Warns of a displacement that is held early along with others, though the structure would stand without it."""
    props = _props(system)
    if not props:
        return
    number = min(props.values())
    held = {dof for dof, first in props.items() if first == number}
    system.restrain(number, system.loads.prescribed(number))
    motions = _mechanisms(system)
    restrain(system, 1)
    for index, dofs in system.loads.moved_by.items():
        if dofs & held and not _unrestrained(motions, held - dofs).size:
            message = Message(
                "holds its place already in stage {number}, before it is applied, since that "
                "stage would be a mechanism without any of the prescribed displacements",
                number=number,
            )
            fix = "Add a support for each one that stands for a support; the others then wait for their stage."
            yield warning_at(("loads", index), message, fix)


def check_late_start(system: System, number: int) -> Iterator[Problem]:
    """As a stage begins. A small displacement of a point that has moved far looks like a settlement with no support."""
    model = system.model
    loads = system.loads
    if number == 1:
        return
    targets = model.stages[number - 1].load_targets
    if not targets:
        return
    displacement = system.displacement
    new = (loads.prescribed(number) & waiting(system, number - 1)) - _props(system).keys()
    sizes = np.abs(system.reference.imposed) * max(map(abs, targets))
    for index, dofs in loads.moved_by.items():
        if outrun := [dof for dof in dofs & new if 0 < sizes[dof] < abs(displacement[dof])]:
            dof = max(outrun, key=lambda each: abs(displacement[each]))
            node, name = system.mesh.node_of(dof)
            message = Message(
                "holds {place} only from stage {number}, where it has already moved by "
                "{name} = {displacement:.3g}, which is more than the load prescribes",
                place=system.places.label(node),
                number=number,
                name=name,
                displacement=displacement[dof],
            )
            fix = "If it is a settling support, add the support; if it is a push, add one with `stages` from here on."
            yield warning_at(("loads", index), message, fix)


def _props(system: System) -> dict[int, int]:
    loads = system.loads
    if loads.props is None:
        loads.props = {}
        stages = range(1, len(system.model.stages) + 1)
        with system.trying_restraints():
            for number in stages:
                if free := waiting(system, number) - loads.props.keys():
                    system.restrain(number, loads.prescribed(number) | loads.props.keys())
                    needed = _needed(system, free, _mechanisms(system))
                    loads.props |= dict.fromkeys(needed, number)
    return loads.props


def _needed(system: System, free: set[int], motions: Floats) -> set[int]:
    """Those of the loads that would stop a motion. The earliest stage's are taken first, until no motion is left."""
    needed: set[int] = set()
    for number in range(1, len(system.model.stages) + 1):
        moves = np.abs(_unrestrained(motions, needed)).max(axis=0, initial=0.0) > STILL
        due = free & system.loads.prescribed(number)
        for dofs in system.loads.moved_by.values():
            if moves[sorted(dofs & due)].any():
                needed |= dofs & due
    return needed


def _mechanisms(system: System) -> Floats:
    """(motions, degrees of freedom), with rotations weighed as translations."""
    try:
        list(check_stability(system))
    except MechanismError as error:
        return error.motions * np.sqrt(system.metric)
    return np.empty((0, system.mesh.dof_count))


def _unrestrained(motions: Floats, held: set[int]) -> Floats:
    """The combinations of the motions that are left when these degrees of freedom are held."""
    if not (held and len(motions)):
        return motions
    at_held = motions[:, sorted(held)]
    squares, combinations = np.linalg.eigh(at_held @ at_held.T)
    return combinations[:, squares < STILL**2].T @ motions
