"""Says why a stage stalled, by looking a little way ahead with a control that does not."""

from collections.abc import Generator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.base.errors import Address, Problem, describe
from plastica.core.base.messages import Message, with_detail
from plastica.core.model.schema.stages import AutoStage, Stage
from plastica.core.solver.events import Event
from plastica.core.solver.iteration.plateau import AT_REST, LEFT_BEHIND
from plastica.core.solver.iteration.states import Failure, State
from plastica.core.solver.iteration.stepper import StalledError, Stepper
from plastica.core.solver.stages.path import PathControl
from plastica.core.solver.stages.targets import UNMOVED
from plastica.core.solver.system.structure import System

LOOK_AHEAD = 0.05
"""How far to look, as a share of the displacement so far."""
FLAT = 1e-3
_USE_AUTO = 'Use control = "auto" (Push to collapse) or "arc-length" to follow the path beyond it.'
_STEER_ELSEWHERE = (
    'Steer a point that the yielding moves, or use control = "auto" (Push to collapse).'
)


def diagnose(
    stepper: Stepper, stage: Stage, steered: Floats | None, failure: Failure
) -> Generator[Event, None, Problem]:
    """`steered` weighs the displacements that the control needs to keep growing, if it has any such need.

    This moves the committed state, so the run cannot go on afterwards.
    """
    system = stepper.system
    start = stepper.state
    where: Address = ("stages", stepper.stage - 1)
    at = Message(
        "stage {stage} stopped at load factor {factor:.6g}",
        stage=stepper.stage,
        factor=start.factor,
    )
    if failure.failed_element:
        group = system.mesh.groups[failure.failed_element[0]]
        element = failure.failed_element[1]
        owner = system.places.address(group, element)
        place = system.places.coordinates(group.nodes[element, 0])
        message = Message(
            "{at}: a material point near {place} in {entry} found no stress for its strain.",
            at=at,
            place=place,
            entry=describe(owner),
        )
        if trouble := system.elements[failure.failed_element[0]].trouble:
            return Problem(
                Message(
                    "{at}: near {place} in {entry}, {trouble}.",
                    at=at,
                    place=place,
                    entry=describe(owner),
                    trouble=Message(trouble[0]),
                ),
                trouble[1],
                where,
                (owner,),
            )
        return Problem(
            message, "Check that material's curve, or use smaller elements there.", where, (owner,)
        )
    if failure.reason == UNMOVED and not start.is_flowing:
        return Problem(
            Message("{at}: {unmoved} that way.", at=at, unmoved=Message(UNMOVED)),
            'Steer a point that they do move, or use control = "auto".',
            where,
        )

    culprits, unbalance = _unbalance(stepper, failure)
    heading = start.displacement - stepper.before.displacement
    rising = np.sign(start.factor - stepper.before.factor)
    ahead = [] if stage.pushes_to_collapse else (yield from _look_ahead(stepper, heading))
    message = Message(
        "{at}: {reason}, even in the shortest step.", at=at, reason=Message(failure.reason)
    )
    fix = 'Try control = "auto", or Newton iteration.'
    if stage.pushes_to_collapse:
        fix = "Look for a part that has collapsed or softened there; a little hardening often lets the path go on."
    gains = [(state.factor - start.factor) * rising / abs(start.factor or 1.0) for state in ahead]
    is_plateau = bool(ahead) and ahead[-1].is_flowing and max(map(abs, gains)) < FLAT
    if ahead and stage.load_targets:
        if is_plateau:
            message = Message(
                "{at}: this is the collapse load. A plastic mechanism has formed, and carries no more.",
                at=at,
            )
            fix = 'Lower the load, or use control = "auto" (Push to collapse) to follow the mechanism.'
        elif min(gains) < 0 and max(gains) < 10 * FLAT:
            message = Message(
                "{at}: this is a limit point. The load falls beyond it, so load control cannot pass.",
                at=at,
            )
            fix = _USE_AUTO
    elif ahead and steered is not None:
        progress = np.diff([float(steered @ state.displacement) for state in (start, *ahead)])
        turns_back = (progress * float(steered @ heading)).min() < 0
        least = AT_REST * LOOK_AHEAD * abs(steered @ start.displacement)
        is_at_rest = failure.reason in (UNMOVED, LEFT_BEHIND) or abs(progress.sum()) < least
        if is_plateau and (turns_back or is_at_rest):
            message = Message(
                "{at}: this is the collapse load. Its plastic mechanism does not move the "
                "steered point onward.",
                at=at,
            )
            return Problem(message, _STEER_ELSEWHERE, where, _fastest(system, start, ahead[-1]))
        if turns_back and system.can_lose_stability:
            message = Message(
                "{at}: the path snaps back here, so {control} control cannot pass.",
                at=at,
                control=Message(stage.control),
            )
            fix = _USE_AUTO
        elif turns_back or failure.reason == LEFT_BEHIND:
            message = Message(
                "{at}: the steered point stops or turns back as the structure yields, though the "
                "load holds.",
                at=at,
            )
            return Problem(message, _STEER_ELSEWHERE, where, _fastest(system, start, ahead[-1]))
    return Problem(with_detail(message, unbalance), fix, where, culprits)


def _fastest(system: System, start: State, end: State) -> tuple[Address, ...]:
    """What owns the node that moves farthest between two states."""
    moves = system.mesh.at_nodes(end.displacement - start.displacement)[:, :3]
    return (system.places.owner(int(np.linalg.norm(moves, axis=1).argmax())),)


def _look_ahead(stepper: Stepper, heading: Floats) -> Generator[Event, None, list[State]]:
    system = stepper.system
    start = stepper.state
    distance = LOOK_AHEAD * system.norm(start.displacement)
    if not (distance and heading.any()):
        return []
    control = PathControl(stepper, AutoStage(steps=1))
    control.begin(
        np.sign(system.dot(heading, start.tangent)) * distance / 5 / system.norm(start.tangent)
    )
    control.memory.origin = np.zeros_like(heading)
    control.memory.peak = start.factor
    states: list[State] = []
    try:
        while (
            len(states) < 20
            and system.norm(stepper.state.displacement - start.displacement) < distance
        ):
            yield from control.step()
            states.append(stepper.state)
    except StalledError:
        pass
    stepper.plateau.release()
    return states


def _unbalance(stepper: Stepper, failure: Failure) -> tuple[tuple[Address, ...], str]:
    """Where the residual of the failed attempt is largest."""
    if failure.residual is None:
        return (), ""
    system = stepper.system
    scales = stepper.state.scales
    mesh = system.mesh
    sizes = np.abs(failure.residual) / np.where(
        mesh.is_rotation, scales.moment or 1.0, scales.force
    )
    worst = int(np.argmax(sizes))
    node, dof = mesh.node_of(worst)
    culprits = (system.places.owner(node),)
    place = system.places.label(node)
    if worst not in mesh.dofs and any(
        group.traits.fills_cell and worst in group.dofs for group in mesh.groups
    ):
        # An incompatible mode: what works on it is no force or moment that a user knows.
        return culprits, Message(
            "The largest unbalance is inside an element at {place}.", place=place
        )
    force = FORCES[DOFS.index(dof)]
    return (
        culprits,
        Message(
            "The largest unbalance is {force} = {residual:.3g} at {place}.",
            force=force,
            residual=failure.residual[worst],
            place=place,
        ),
    )
