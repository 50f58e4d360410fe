"""Says why a stage stalled, by looking a little way ahead with a control that does not."""

from collections.abc import Generator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.base.errors import Address, Problem, describe
from plastica.core.model.stages import AutoStage, LoadStage, Stage
from plastica.core.solver.events import Event
from plastica.core.solver.newton import Failure, State
from plastica.core.solver.path import PathControl
from plastica.core.solver.stepper import StalledError, Stepper
from plastica.core.solver.targets import UNMOVED

LOOK_AHEAD = 0.05
"""How far to look, as a share of the displacement so far."""
FLAT = 1e-3
_USE_AUTO = 'Use control = "auto" (Push to collapse) or "arc-length" to follow the path beyond it.'


def diagnose(
    stepper: Stepper, stage: Stage, steered: Floats | None, failure: Failure
) -> Generator[Event, None, Problem]:
    """`steered` weighs the displacements that the control needs to keep growing, if it has any such need.

    This moves the committed state, so the run cannot go on afterwards.
    """
    system, start = stepper.system, stepper.state
    where: Address = ("stages", stepper.stage - 1)
    at = f"stage {stepper.stage} stopped at load factor {start.factor:.6g}"
    if failure.failed_element:
        group = system.mesh.groups[failure.failed_element[0]]
        element = failure.failed_element[1]
        owner = system.places.address(group, element)
        place = system.places.coordinates(group.nodes[element, 0])
        message = f"{at}: a material point near {place} in {describe(owner)} found no stress for its strain."
        if trouble := system.elements[failure.failed_element[0]].trouble:
            return Problem(f"{at}: near {place} in {describe(owner)}, {trouble[0]}.", trouble[1], where, (owner,))
        return Problem(message, "Check that material's curve, or use smaller elements there.", where, (owner,))
    if failure.reason == UNMOVED:
        return Problem(f"{at}: {UNMOVED} that way.", 'Steer a point that they do move, or use control = "auto".', where)

    culprits, unbalance = _unbalance(stepper, failure)
    heading, rising = start.displacement - stepper.before.displacement, np.sign(start.factor - stepper.before.factor)
    ahead = [] if isinstance(stage, AutoStage) else (yield from _look_ahead(stepper, heading))
    message, fix = f"{at}: {failure.reason}, even in the shortest step.", 'Try control = "auto", or Newton iteration.'
    if isinstance(stage, AutoStage):
        fix = "Look for a part that has collapsed or softened there; a little hardening often lets the path go on."
    if ahead and isinstance(stage, LoadStage):
        gains = [(state.factor - start.factor) * rising / abs(start.factor or 1.0) for state in ahead]
        if ahead[-1].is_flowing and max(map(abs, gains)) < FLAT:
            message = f"{at}: this is the collapse load. A plastic mechanism has formed, and carries no more."
            fix = 'Lower the load, or use control = "auto" (Push to collapse) to follow the mechanism.'
        elif min(gains) < 0 and max(gains) < 10 * FLAT:
            message, fix = (
                f"{at}: this is a limit point. The load falls beyond it, so load control cannot pass.",
                _USE_AUTO,
            )
    elif ahead and steered is not None:
        progress = np.diff([float(steered @ state.displacement) for state in (start, *ahead)])
        if (progress * float(steered @ heading)).min() < 0:
            message, fix = f"{at}: the path snaps back here, so {stage.control} control cannot pass.", _USE_AUTO
    return Problem(message + unbalance, fix, where, culprits)


def _look_ahead(stepper: Stepper, heading: Floats) -> Generator[Event, None, list[State]]:
    system, start = stepper.system, stepper.state
    distance = LOOK_AHEAD * system.norm(start.displacement)
    if not (distance and heading.any()):
        return []
    control = PathControl(stepper, AutoStage(steps=1))
    control.begin(np.sign(system.dot(heading, start.tangent)) * distance / 5 / system.norm(start.tangent))
    control.memory.origin, control.memory.peak = np.zeros_like(heading), start.factor
    states: list[State] = []
    try:
        while len(states) < 20 and system.norm(stepper.state.displacement - start.displacement) < distance:
            yield from control.step()
            states.append(stepper.state)
    except StalledError:
        pass
    return states


def _unbalance(stepper: Stepper, failure: Failure) -> tuple[tuple[Address, ...], str]:
    """Where the residual of the failed attempt is largest."""
    if failure.residual is None:
        return (), ""
    system, scales = stepper.system, stepper.state.scales
    worst = int(
        np.argmax(np.abs(failure.residual) / np.where(system.mesh.is_rotation, scales.moment or 1.0, scales.force))
    )
    node, dof = system.mesh.node_of(worst)
    force = FORCES[DOFS.index(dof)]
    return (
        system.places.owner(node),
    ), f" The largest unbalance is {force} = {failure.residual[worst]:.3g} at {system.places.label(node)}."
