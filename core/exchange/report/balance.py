"""Reactions against the applied loads. The loads are summed afresh from the model."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS, DOFS_OF, FORCES
from plastica.core.exchange.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Table,
    labelled,
    number,
    table,
)
from plastica.core.results.queries.reactions import support_resultants
from plastica.core.results.run import Run

_DIMENSIONS = (units.FORCE,) * 3 + (units.MOMENT,) * 3


def applied_forces(run: Run, step: int) -> Floats:
    """(nodes, 6): everything that acts at a step, with pressures on their displaced surfaces."""
    system = run.system
    total = system.loads.nothing()
    for stage in np.unique(run.stage[:step]).tolist():
        declared = run.model.stages[stage - 1] if run.model.stages else None
        if declared is None or declared.applies_loads:
            factor = run.load_factor[:step][run.stage[:step] == stage][-1]
            total = total.plus(
                factor, system.loads.combined(declared.case_factors if declared else None)
            )
    forces = total.forces.copy()
    for block in system.loads.followers:
        block.update(run.snapshot(step).displacement)
        np.subtract.at(forces, block.dofs, block.force_rate(total))
    return run.mesh.at_nodes(forces)[:, :6]


def resultants(run: Run, step: int) -> tuple[Floats, Floats, float]:
    """The loads' and the reactions' force, and moment about the origin; and the size of the forces that add to them."""
    snapshot = run.snapshot(step)
    places = run.mesh.nodes
    if run.model.analysis.geometry != "linear":
        places = places + run.mesh.at_nodes(snapshot.displacement)[:, :3]
    both = applied_forces(run, step), run.mesh.at_nodes(snapshot.reactions)[:, :6]
    loads, reactions = (
        np.hstack([each[:, :3], each[:, 3:] + np.cross(places, each[:, :3])]).sum(axis=0)
        for each in both
    )
    return (
        loads,
        reactions,
        max(float(np.abs(each * np.repeat([1, 1 / run.mesh.size], 3)).sum()) for each in both),
    )


def reactions_part(run: Run, chosen: int) -> Iterator[Block]:
    model = run.model
    mesh = run.mesh
    display = run.display
    own = [index for index, dof in enumerate(DOFS) if dof in DOFS_OF[model.space]]
    columns = [index for index in own if (mesh.dofs[:, index] >= 0).any()]
    reactions = mesh.at_nodes(run.snapshot(chosen).reactions)[:, :6]
    scale = np.abs(reactions[:, :3]).sum() * np.repeat([1, mesh.size], 3)
    names = {node: name for name, node in mesh.points.items()}
    rows = []
    for index, (nodes, total) in enumerate(support_resultants(model, mesh, reactions), 1):
        if index <= len(model.supports):
            support = str(index)
        else:
            support = "prescribed displacements"
        if len(nodes) <= 12 and all(node in names for node in nodes.tolist()):
            if index <= len(model.supports):
                held = np.isin(DOFS, model.supports[index - 1].fix)
            else:
                held = total != 0
            parts = [
                (names[node], reactions[node] * (held | (total != 0))) for node in nodes.tolist()
            ]
        else:
            parts = [
                (
                    f"sum over {len(nodes)} nodes"
                    if len(nodes) > 1
                    else f"node {run.node_numbers[nodes[0]]}",
                    total,
                )
            ]
        rows += [
            [support, at, *(number(display, each[i], _DIMENSIONS[i], scale[i]) for i in columns)]
            for at, each in parts
        ]
    yield from (Heading("Reactions"), Paragraph(f"At {run.state(chosen)}, in global axes."))
    yield from table(
        ["Support", "At", *(labelled(display, FORCES[i], _DIMENSIONS[i]) for i in columns)], rows, 2
    )
    yield from _balance(run, chosen, [1] if model.space == "axisymmetric" else own)


def _balance(run: Run, chosen: int, columns: list[int]) -> Iterator[Block]:
    display = run.display
    rows = []
    worst = 0.0
    arm = float(np.linalg.norm(run.mesh.nodes, axis=1).max())
    ends = (np.flatnonzero(np.diff(run.stage, append=0)) + 1).tolist()
    for step in sorted({*ends[-7:], chosen}):
        loads, reactions, size = resultants(run, step)
        scale = size * np.repeat([1, arm], 3)
        worst = max(worst, np.abs((loads + reactions) / (scale + 1e-300))[columns].max())
        for label, values in (
            ("loads", loads),
            ("reactions", reactions),
            ("sum", loads + reactions),
        ):
            cells = [
                number(display, values[i], _DIMENSIONS[i], scale[i], 2 if label == "sum" else 6)
                for i in columns
            ]
            rows.append([run.state(step) if label == "loads" else "", label, *cells])
    yield Heading("Reactions against the applied loads", 2)
    is_moved = run.model.analysis.geometry != "linear"
    yield Paragraph(
        "The loads are the model's cases times the load factors. Moments are about the origin, on the "
        + (
            "deformed shape; a load along a member acts there through its nodal equivalents."
            if is_moved
            else "undeformed shape."
        )
    )
    yield Table(
        ["State", "", *(labelled(display, FORCES[i], _DIMENSIONS[i]) for i in columns)], rows, 2
    )
    text = f"The largest sum is {worst:.1e} of the forces that add to it."
    if worst > 1e-3:
        text += (
            " That is not a balance. Ties, equations and second-order "
            "theory can each leave a moment; find the cause."
        )
    yield Paragraph(text, is_warning=bool(worst > 1e-3))
