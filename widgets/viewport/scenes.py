"""The deformed states that the viewport can show: a step, a mode, a mechanism, or where a step failed."""

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.model.stages import DisplacementStage, LoadedStage
from plastica.core.solver.events import Snapshot
from plastica.widgets.run_record import RunRecord
from plastica.widgets.theme import with_unit
from plastica.widgets.viewport.camera import round_step
from plastica.widgets.viewport.figures import deformed_figure
from plastica.widgets.viewport.viewport import Scene

VISIBLE = 0.05
"""The share of the structure's size that its largest displacement is scaled up to, at least."""


def automatic_scale(record: RunRecord) -> float:
    """One scale for the whole run, so that the shape grows. Where the model says how far it will go, that is used."""
    expected = [row.largest_displacement for row in record.steps]
    for stage in record.model.stages:
        if isinstance(stage, DisplacementStage) and stage.dof[0] == "u":
            expected += map(abs, stage.target)
    largest = max(expected, default=0)
    return max(1.0, round_step(VISIBLE * record.mesh.size / largest)) if largest else 1.0


def step_scene(record: RunRecord, step: int, field: str, scale: float | None) -> Scene:
    model, mesh = record.model, record.mesh
    if step == 0:
        return Scene(model, mesh, deformed_figure(model, mesh, np.zeros(mesh.dof_count), 1), ["Before any load"])
    row, snapshot = record.steps[step - 1], record.snapshot(step)
    scale = scale or automatic_scale(record)
    moved = with_unit(row.largest_displacement, model.unit_of(units.LENGTH))
    stage = f"Stage {row.stage}, load" if len(model.stages) > 1 else "Load"
    caption = [
        f"{stage} factor {row.load_factor:.5g}" + (" (unstable under a fixed load)" if row.negative_pivots else ""),
        f"Largest displacement {moved}, " + ("true scale" if scale == 1 else f"drawn × {scale:g}"),
    ]
    stages = [each.loads for each in model.stages[: row.stage] if isinstance(each, LoadedStage)] or [None]
    cases = {case for loads in stages for case in model.factors(loads)}
    return Scene(
        model, mesh, deformed_figure(model, mesh, snapshot.displacement, scale, snapshot, field), caption, cases
    )


def residual_scene(record: RunRecord, residual: Floats) -> Scene:
    model, mesh = record.model, record.mesh
    last: Snapshot | None = record.snapshot(len(record.steps)) if record.steps else None
    displacement = last.displacement if last else np.zeros(mesh.dof_count)
    figure = deformed_figure(model, mesh, displacement, automatic_scale(record), last, "equivalent-plastic-strain")
    forces = mesh.at_nodes(residual)[:, :3]
    largest = with_unit(float(np.linalg.norm(forces, axis=1).max()), model.unit_of(units.FORCE))
    return Scene(
        model, mesh, figure, ["Unbalanced forces of the step that failed", f"Largest {largest}"], arrows=forces
    )


def motion_scene(model: Model, mesh: Mesh, shape: Floats, swing: float, caption: str) -> Scene:
    """A mode or a mechanism. `swing` runs between -1 and 1."""
    return Scene(model, mesh, deformed_figure(model, mesh, shape, 1.6 * VISIBLE * mesh.size * swing), [caption])
