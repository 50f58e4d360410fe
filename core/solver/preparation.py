"""Everything before the first step: checks, the mesh, imperfections, and the search for mechanisms."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from plastica.core.base.errors import ModelError, Problem, problem_at, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.builder import build_mesh
from plastica.core.meshing.cells.quality import check_cells
from plastica.core.meshing.joints.join_notes import join_notes
from plastica.core.meshing.mesher.process import CancelledError
from plastica.core.meshing.misses.loose_parts import loose_parts
from plastica.core.meshing.misses.search import check_geometry
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.model import Model
from plastica.core.model.schema.analysis import ModeShape
from plastica.core.model.schema.loads import PointLoad
from plastica.core.model.schema.stages import (
    LoadStage,
    Stage,
)
from plastica.core.solver.diagnosis.mechanism import check_stability
from plastica.core.solver.diagnosis.not_conservative import USE_A_PAIR_OF_FORCES
from plastica.core.solver.events import Event, Preparing
from plastica.core.solver.loads.checks import check_loads
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.monitors import Gauge, gauge_for
from plastica.core.solver.stages.modes import ModesError
from plastica.core.solver.stages.registry import driver_of
from plastica.core.solver.stages.stage_modes import imperfection_modes
from plastica.core.solver.system.staged_supports import check_staged_supports
from plastica.core.solver.system.structure import System


@dataclass(frozen=True)
class Prepared:
    system: System
    stages: tuple[Stage, ...]
    loadings: tuple[Loading, ...]
    """The reference loading of each stage."""
    gauges: dict[str, Gauge]
    warnings: tuple[Problem, ...]


def check(model: Model) -> tuple[Problem, ...]:
    """Every error and warning that can be found without solving. Meshes the model."""
    try:
        return prepared_now(model).warnings
    except ModelError as error:
        return error.problems


def prepared_now(model: Model) -> Prepared:
    """The mesh, the restraints and the loads exactly as a run would have them."""
    steps = prepare(model, lambda: False)
    try:
        while True:
            next(steps)
    except StopIteration as done:
        return done.value


def quick_problems(model: Model) -> list[Problem]:
    """The problems that need no mesh."""
    return [*check_model(model), *check_geometry(model)]


def prepare(model: Model, cancelled: Callable[[], bool]) -> Generator[Event, None, Prepared]:
    problems: list[Problem] = []
    try:
        problems = quick_problems(model)
        if any(problem.severity == "error" for problem in problems):
            raise ModelError(*problems)
        yield Preparing("meshing")
        mesh = build_mesh(model, cancelled)
        _stop_if(cancelled)
        problems += (*loose_parts(model, mesh, problems), *check_cells(model, mesh))
        yield Preparing("preparing kernels")
        system = System(model, mesh)
        _stop_if(cancelled)
        problems += join_notes(system.places)
        try:
            problems += check_stability(system)
        except ModelError as error:
            # Two points that look joined and are not often explain a mechanism.
            error.problems += tuple(problems)
            raise
        problems += (*check_staged_supports(system), *_point_loads_on_concrete(system))
        problems += check_loads(system)
        _stop_if(cancelled)
        system, about_modes = _with_mode_imperfections(system)
        problems += about_modes
        gauges = {
            name: gauge_for(system.places, each, ("monitors", name))
            for name, each in model.monitors.items()
        }
        for index, mass in enumerate(model.masses):
            for spot in mass.at:
                system.places.node(spot, ("masses", index))
        stages = model.stages or (_default_stage(system),)
        loadings = tuple(
            _checked_loading(system, stage, number) for number, stage in enumerate(stages, 1)
        )
        problems += _unchecked_stability(system, loadings)
    except ModelError as error:
        # A near miss often explains a refusal.
        error.problems += tuple(
            each for each in problems if each.mend and each not in error.problems
        )
        error.problems = model.source.locate(error.problems)
        raise
    return Prepared(system, stages, loadings, gauges, model.source.locate(tuple(problems)))


def _stop_if(cancelled: Callable[[], bool]) -> None:
    if cancelled():
        raise CancelledError


def _point_loads_on_concrete(system: System) -> Iterator[Problem]:
    model = system.model
    groups = [each for each in system.mesh.groups if each.traits.fills_cell]
    cracking = [
        each.nodes.ravel() for each in groups if model.solid_of(each.owners[0]).cracks_abruptly
    ]
    for index, load in enumerate(model.loads if cracking else ()):
        if isinstance(load, PointLoad):
            nodes = [system.places.nodes_at(spot, ("loads", index)) for spot in load.at]
            if np.isin(np.concatenate(nodes), np.concatenate(cracking)).any():
                message = "acts at a point of cracking concrete, which fails there the sooner the finer the mesh is"
                yield warning_at(
                    ("loads", index), message, "Spread it with a bearing plate, under [plates]."
                )


def _unchecked_stability(system: System, loadings: tuple[Loading, ...]) -> Iterator[Problem]:
    if system.can_lose_stability and not system.is_symmetric:
        follows = not all(each.is_symmetric for each in system.followers)
        if follows:
            cause = "a pressure follows its surface"
        else:
            cause = "a material's tangent is not symmetric"
        fix = "The path is still followed; look for peaks on it, and add an imperfection to reach a buckled shape."
        yield Problem(
            Message("{cause}, so critical points are not looked for.", cause=Message(cause)),
            fix,
            ("analysis",),
            severity="warning",
        )
    for index, loading in enumerate(loadings):
        system.load_with(system.loads.nothing(), loading)
        if not system.is_conservative:
            message = "applies a moment that is not conservative in space, so critical points are not looked for"
            yield warning_at(("stages", index), message, USE_A_PAIR_OF_FORCES)


def _default_stage(system: System) -> Stage:
    is_linear = system.model.analysis.geometry == "linear" and all(
        each.is_elastic for each in system.materials
    )
    return LoadStage(steps=1) if is_linear else LoadStage()


def _checked_loading(system: System, stage: Stage, number: int) -> Loading:
    driver = driver_of(stage, number)
    loading = driver.loading(system)
    driver.check(system, loading)
    return loading


def _with_mode_imperfections(system: System) -> tuple[System, list[Problem]]:
    problems: list[Problem] = []
    model = system.model
    mesh = system.mesh
    shift = np.zeros_like(mesh.nodes)
    for index, imperfection in enumerate(model.imperfections):
        if isinstance(imperfection, ModeShape):
            where = ("imperfections", index)
            try:
                modes, warnings = imperfection_modes(system, imperfection, where)
            except ModesError as error:
                raise ModelError(
                    problem_at(
                        where,
                        Message("has no mode: {reason}", reason=Message(error.args[0])),
                        error.args[1],
                    )
                ) from None
            problems += warnings
            shape = mesh.at_nodes(modes.shapes[-1])[:, :3]
            if len(modes.shapes) < imperfection.mode or np.abs(shape).max() < 0.1:
                message = Message(
                    "asks for mode {mode}, which the mesh is too coarse to show",
                    mode=imperfection.mode,
                )
                raise ModelError(
                    problem_at(
                        where, message, "Choose a lower mode, or give the members more divisions."
                    )
                )
            shift += imperfection.amplitude * shape
    if shift.any():
        system = System(model, replace(mesh, nodes=mesh.nodes + shift))
    return system, problems
