"""Supports that come and go between stages."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import ModelError, Problem, problem_at
from plastica.core.base.messages import Message
from plastica.core.model.schema.stages import (
    Stage,
)
from plastica.core.solver.diagnosis.mechanism import check_stability
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.stages.targets import steering_weights
from plastica.core.solver.system.prescribed import changes_restraints, restrain
from plastica.core.solver.system.structure import System


def check_staged_supports(system: System) -> Iterator[Problem]:
    """Raises ModelError where some stage has a mechanism, or could not let a support go."""
    model = system.model
    if not changes_restraints(system):
        return
    staged = {index: each for index, each in enumerate(model.supports) if each.stages}
    for index, support in staged.items():
        if (last := max(support.stages)) > max(len(model.stages), 1):
            raise ModelError(
                problem_at(
                    ("supports", index),
                    Message("names stage {last}, which there is not", last=last),
                    "Correct it.",
                )
            )
    for number, stage in enumerate(model.stages, 1):
        where = ("stages", number - 1)
        if not stage.takes_steps:
            continue
        restrain(system, number)
        ramps = any(
            min(each.stages) < number
            and number not in each.stages
            and _previous(system, number) in each.stages
            for each in staged.values()
        ) or any(each.pull_back and min(each.stages) == number for each in staged.values())
        if ramps and stage.load_targets != (1.0,):
            fix = "Make the change in a stage of its own, under load control to a factor of 1."
            raise ModelError(
                problem_at(
                    where, "lets a support go, or pulls one back, as its load factor grows", fix
                )
            )
        if stage.applies_loads:
            imposed = _imposed(system, stage)
        else:
            imposed = np.empty(0)
        if not system.restraints.fixed.issuperset(np.flatnonzero(imposed).tolist()):
            fix = "Add this stage to the support's `stages`."
            raise ModelError(
                problem_at(where, "prescribes a displacement where a support has let go", fix)
            )
        if stage.steered:
            steering_weights(system, stage, number)
        elif stage.follows_path and not imposed.any():
            rate = system.load_rate(system.loads.combined(stage.case_factors))
            if not system.restraints.unbalanced(rate).any():
                fix = "Load a point that is free to move."
                raise ModelError(problem_at(where, "has no load that moves the structure", fix))
        try:
            yield from check_stability(system) if number > 1 else ()
        except ModelError as error:
            problems = [
                replace(
                    each,
                    message=Message(
                        "in stage {number}, {message}", number=number, message=each.message
                    ),
                )
                for each in error.problems
            ]
            if model.analysis.geometry != "nonlinear":
                error.problems = tuple(problems)
                raise
            fix = "That is judged on the undeformed shape: check that the supports hold the shape that it has by then."
            yield from (replace(each, fix=fix, severity="warning") for each in problems)
    restrain(system, 1)


def _imposed(system: System, stage: Stage) -> Floats:
    """Where a support has let go and a spring remains, a settlement moves only the spring's foot."""
    imposed = system.loads.combined(stage.case_factors).imposed
    imposed[sorted(system.loads.sprung - system.restraints.fixed)] = 0.0
    return imposed


def _previous(system: System, number: int) -> int:
    """The last stage before this one that moves the structure."""
    moving = (
        index for index, each in enumerate(system.model.stages[: number - 1], 1) if each.takes_steps
    )
    return max(moving, default=0)


def enter_stage(system: System, number: int, loading: Loading) -> None:
    """Give the system a stage's restraints and its reference `loading`, at the committed state.

    What a support carried before it let go joins the held loads, and the stage takes it off again.
    """
    model = system.model
    held = system.left_on
    if not (model.stages and changes_restraints(system)):
        system.load_with(held, loading)
        return

    restrain(system, number)
    stage = model.stages[number - 1]
    if stage.applies_loads:
        imposed = _imposed(system, stage)
        has_staged_supports = any(each.stages for each in model.supports)
        if number > 1 and stage.takes_steps and has_staged_supports:
            imposed -= _pulled_back(system, number) * system.displacement
            internal = system.respond(system.displacement).internal
            carried = system.restraints.unbalanced(internal - held.forces)
            held = replace(held, forces=held.forces + carried)
            loading = replace(loading, forces=loading.forces - carried)
        imposed = system.restraints.motion(imposed, ("stages", number - 1))
        loading = replace(loading, imposed=imposed)
    system.load_with(held, loading)


def _pulled_back(system: System, number: int) -> Flags:
    """The degrees of freedom that supports take back to where they were drawn, in this stage."""
    mesh = system.mesh
    pulled = np.zeros(mesh.dof_count, dtype=bool)
    for index, support in enumerate(system.model.supports):
        if support.pull_back and min(support.stages) == number:
            columns = [DOFS.index(dof) for dof in support.fix]
            dofs = mesh.dofs[system.places.nodes(support, ("supports", index))][:, columns]
            pulled[dofs[dofs >= 0]] = True
    return pulled
