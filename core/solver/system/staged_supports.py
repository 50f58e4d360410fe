"""Supports that come and go between stages."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import ModelError, Problem, problem_at
from plastica.core.model.schema.stages import (
    BucklingStage,
    DisplacementStage,
    FrequencyStage,
    LoadedStage,
    LoadStage,
    PathStage,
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
                    ("supports", index), f"names stage {last}, which there is not", "Correct it."
                )
            )
    for number, stage in enumerate(model.stages, 1):
        where = ("stages", number - 1)
        if isinstance(stage, BucklingStage | FrequencyStage):
            continue
        restrain(system, number)
        ramps = any(
            min(each.stages) < number
            and number not in each.stages
            and _previous(system, number) in each.stages
            for each in staged.values()
        ) or any(each.pull_back and min(each.stages) == number for each in staged.values())
        if ramps and not (isinstance(stage, LoadStage) and stage.target == (1.0,)):
            fix = "Make the change in a stage of its own, under load control to a factor of 1."
            raise ModelError(
                problem_at(
                    where, "lets a support go, or pulls one back, as its load factor grows", fix
                )
            )
        if isinstance(stage, LoadedStage):
            imposed = _imposed(system, stage)
        else:
            imposed = np.empty(0)
        if not system.restraints.fixed.issuperset(np.flatnonzero(imposed).tolist()):
            fix = "Add this stage to the support's `stages`."
            raise ModelError(
                problem_at(where, "prescribes a displacement where a support has let go", fix)
            )
        if isinstance(stage, DisplacementStage):
            steering_weights(system, stage, number)
        elif isinstance(stage, PathStage) and not imposed.any():
            rate = system.load_rate(system.loads.combined(stage.loads))
            if not system.restraints.unbalanced(rate).any():
                fix = "Load a point that is free to move."
                raise ModelError(problem_at(where, "has no load that moves the structure", fix))
        try:
            yield from check_stability(system) if number > 1 else ()
        except ModelError as error:
            problems = [
                replace(each, message=f"in stage {number}, {each.message}")
                for each in error.problems
            ]
            if model.analysis.geometry != "nonlinear":
                error.problems = tuple(problems)
                raise
            fix = "That is judged on the undeformed shape: check that the supports hold the shape that it has by then."
            yield from (replace(each, fix=fix, severity="warning") for each in problems)
    restrain(system, 1)


def _imposed(system: System, stage: LoadedStage) -> Floats:
    """Where a support has let go and a spring remains, a settlement moves only the spring's foot."""
    imposed = system.loads.combined(stage.loads).imposed
    imposed[sorted(system.loads.sprung - system.restraints.fixed)] = 0.0
    return imposed


def _previous(system: System, number: int) -> int:
    """The last stage before this one that moves the structure."""
    moving = (
        index
        for index, each in enumerate(system.model.stages[: number - 1], 1)
        if not hasattr(each, "modes")
    )
    return max(moving, default=0)


def enter_stage(
    system: System, number: int, held: Loading, loading: Loading, displacement: Floats
) -> tuple[Loading, Loading]:
    """Change the restraints to a stage's, at the committed state. Returns what is held, and what its factor multiplies.

    What a support carried before it let go joins the held loads, and the stage takes it off again.
    """
    model = system.model
    mesh = system.mesh
    if not (model.stages and changes_restraints(system)):
        return held, loading
    restrain(system, number)
    if not isinstance(stage := model.stages[number - 1], LoadedStage):
        return held, loading
    where = ("stages", number - 1)
    imposed = _imposed(system, stage)
    if (
        number == 1
        or isinstance(stage, BucklingStage)
        or not any(each.stages for each in model.supports)
    ):
        return held, replace(loading, imposed=system.restraints.motion(imposed, where))
    pulled = np.zeros(imposed.size, dtype=bool)
    for index, support in enumerate(model.supports):
        if support.pull_back and min(support.stages) == number:
            columns = [DOFS.index(dof) for dof in support.fix]
            dofs = mesh.dofs[system.places.nodes(support, ("supports", index))][:, columns]
            pulled[dofs[dofs >= 0]] = True
    imposed = system.restraints.motion(imposed - pulled * displacement, where)
    carried = system.restraints.unbalanced(system.respond(displacement).internal - held.forces)
    return replace(held, forces=held.forces + carried), replace(
        loading, forces=loading.forces - carried, imposed=imposed
    )
