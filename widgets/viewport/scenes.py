"""The deformed states that the viewport can show: a step, a diagram, a mode, a mechanism, or where a step failed."""

import textwrap
from dataclasses import replace

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.meshing.mesh import Mesh
from plastica.core.model.model import Model
from plastica.core.results.figures.damage import damage_of
from plastica.core.results.figures.deformed import Deformed
from plastica.core.results.figures.directions import principal_crosses
from plastica.core.results.figures.figure import Figure
from plastica.core.results.figures.look import (
    CRACK_WIDTH,
    FAILED,
    PLASTIC_STRAIN,
    Look,
    has_cracking_fibres,
)
from plastica.core.results.figures.medium import Slicer
from plastica.core.results.figures.member_lines import drawn_diagram
from plastica.core.results.figures.modes import words_for
from plastica.core.results.figures.scale import BANDS, ColourScale
from plastica.core.results.queries import fields
from plastica.core.results.queries.diagrams import diagrams_at
from plastica.core.results.queries.fields import available_fields
from plastica.core.solver.events import ModesFound, Snapshot
from plastica.widgets.display import shown
from plastica.widgets.language import later, tr, tr_message
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.theme import sentence
from plastica.widgets.viewport.render.annotations import Note
from plastica.widgets.viewport.render.camera import round_step
from plastica.widgets.viewport.render.colours import theme_inks
from plastica.widgets.viewport.scene import Scene

VISIBLE = 0.05
"""The share of the structure's size that its largest displacement is scaled up to, at least."""
VISIBLE_TURN = 0.3
OVERSTRETCHED = 0.25
MOST_HINGES = 99
MOST_SUPPORTS = 16
MOST_WARNINGS = 2
CAPTION_WIDTH = 80
MODE_LABELS = {
    "buckling": later("Buckling {number}: factor {value}"),
    "frequency": later("Mode {number}: {value} Hz"),
}


def automatic_scale(record: RunRecord) -> float:
    """One scale for the whole run, so that the shape grows. Where the model says how far it will go, that is used."""
    expected = [row.largest_displacement for row in record.steps]
    for stage in record.model.stages:
        if stage.steered and stage.steered.dof[0] == "u":
            expected += map(abs, stage.steered.targets)
    largest = max(expected, default=0)
    mesh = record.mesh
    visible = (
        VISIBLE if all(group.traits.follows_member for group in mesh.groups) else VISIBLE / 2.5
    )  # a continuum fills the picture
    if record.steps and any(
        group.traits.deforms_section for group in mesh.groups
    ):  # a solid shows its twist too
        turns = mesh.at_nodes(record.snapshot(len(record.steps)).displacement)[:, 3:]
        largest = max(largest, float(np.abs(turns).max()) * visible * mesh.size / VISIBLE_TURN)
    if record.model.analysis.geometry == "linear" and largest > OVERSTRETCHED * mesh.size:
        return round_step(
            2 * visible * mesh.size / largest
        )  # a linear answer has no true shape of that size
    if largest:
        return max(1.0, round_step(visible * mesh.size / largest))
    return 1.0


def has_hot_spot(mesh: Mesh, snapshot: Snapshot, name: str) -> bool:
    """On an even scale, three quarters of the Gauss points that have any value would share the lowest band."""
    numbers = [number for number, group in enumerate(mesh.groups) if group.traits.fills_cell]
    if name not in (PLASTIC_STRAIN, "von-mises") or not numbers:
        return False
    values = np.concatenate(
        [np.ravel(fields.at_points(mesh, each, snapshot, name)) for each in numbers]  # type: ignore[arg-type]
    )
    return bool(np.count_nonzero(values > values.max() / BANDS) < np.count_nonzero(values) / 4)


def _slicer_for(look: Look) -> Slicer | None:
    """VTK's filters are slow to import, so only a look that cuts gets them."""
    if not look.cut and look.iso is None:
        return None
    from plastica.widgets.viewport.render import slicing

    return slicing


def step_scene(record: RunRecord, step: int, look: Look) -> Scene:
    """Steps are counted from 1, after the unloaded state."""
    model = record.model
    mesh = record.mesh
    display = shown(record.model)
    skins = record.skins(step) if look.extruded and not look.diagram else ()
    inks = theme_inks()
    slicer = _slicer_for(look)
    if step == 0:
        unloaded = Deformed(
            mesh, np.zeros(mesh.dof_count), 1, None, look, skins, model, inks, slicer
        )
        return Scene(model, mesh, unloaded.figure(), [tr("Before any load")])
    row = record.steps[step - 1]
    snapshot = record.snapshot(step)
    factor = f"{row.load_factor:.5g}"
    headline = tr("Load factor {factor}", factor=factor)
    if len(model.stages) > 1:
        headline = tr("Stage {stage}, load factor {factor}", stage=row.stage, factor=factor)
    if row.negative_pivots:
        headline += " " + tr("(unstable under a fixed load)")
    if look.diagram:
        return _diagram_scene(record, snapshot, look, headline)

    scale = look.scale or automatic_scale(record)
    deformed = Deformed(
        mesh, snapshot.displacement, scale, snapshot, look, skins, model, inks, slicer
    )
    about = available_fields(mesh)[look.field]
    by_fibre = bool(skins) and look.field == "von-mises"
    title = tr("Fibre stress") if by_fibre else tr_message(about.label)
    unyielded = tr("zero") if has_cracking_fibres(model) else tr("elastic")
    nothing = {PLASTIC_STRAIN: unyielded, CRACK_WIDTH: tr("uncracked")}.get(look.field, "")
    if nothing:
        palette = "yield"
    elif about.signed or by_fibre:
        palette = "signed"
    else:
        palette = "size"
    notes = _hinge_notes(record, step, deformed) if look.hinges else []
    colours = None
    if deformed.extremes:
        least, most = (pick(deformed.extremes, key=lambda each: each.value) for pick in (min, max))
        low, high = (look.whole_run and record.range_of(look.field)) or (0.0, 0.0)
        low, high = ColourScale.spanning(min(low, least.value), max(high, most.value), palette)
        is_uniform = most.value - least.value <= 1e-6 * max(-low, high)
        if is_uniform and not look.whole_run:
            low = high = most.value
        logarithmic = look.logarithmic
        if logarithmic is None:
            logarithmic = has_hot_spot(
                mesh, record.snapshot(len(record.steps)) if look.whole_run else snapshot, look.field
            )
        unit = display.unit(about.dimension)
        to_shown = display.factor(about.dimension)
        style = look.banded, look.colours, nothing, logarithmic and low == 0 < high
        colours = ColourScale(
            title, unit, low * to_shown, high * to_shown, palette, to_shown, *style
        )
        if look.iso is not None:
            deformed.add_level(level := colours.value_at(look.iso) / to_shown)
            headline += ". " + tr("Level: {value}", value=display.text(level, about.dimension))
        for word, each in (
            ((tr("max"), most), (tr("min"), least))[: 1 + (palette == "signed")]
            if look.extremes
            else ()
        ):
            if not is_uniform and abs(each.value) > 1e-9 * high:
                outward = each.at - deformed.nodes[:: 1 + len(mesh.nodes) // 500].mean(axis=0)
                notes.append(
                    Note(
                        "extreme",
                        each.at,
                        f"{word} {display.text(each.value, about.dimension)}",
                        outward,
                    )
                )
    if look.principal:
        deformed.layers["marks"].append(principal_crosses(mesh, snapshot, deformed.nodes))
    if look.reactions:
        notes += _reaction_notes(model, mesh, snapshot, deformed.nodes)
    moved = display.text(max(row.largest_displacement, deformed.furthest), units.LENGTH)
    size = tr("Largest displacement {moved}, true scale", moved=moved)
    if scale != 1:
        size = tr("Largest displacement {moved}, drawn × {scale}", moved=moved, scale=f"{scale:g}")
    stages = [each.case_factors for each in model.stages[: row.stage] if each.applies_loads] or [
        None
    ]
    cases = {case for loads in stages for case in model.factors(loads)}
    caption = [headline, size, *_add_damage(record, snapshot, deformed)]
    figure = replace(deformed.figure(), scale=colours)
    return Scene(
        model, mesh, figure, caption, cases, notes=notes, quantity=(title, about.dimension)
    )


def _add_damage(record: RunRecord, snapshot: Snapshot, deformed: Deformed) -> list[str]:
    """Returns the caption's lines about it."""
    look = deformed.look
    if look.field == FAILED:
        failed = np.concatenate(
            [stored[FAILED].any(axis=1) for stored in snapshot.fields if FAILED in stored]
        )
        return [
            tr("{count} of {total} bricks have failed", count=int(failed.sum()), total=failed.size)
        ]
    damage = (
        damage_of(record.mesh, snapshot, deformed.nodes, look.cut, deformed.inks)
        if look.cracks
        else None
    )
    if damage is None or not (damage.widest or len(damage.crushed.cells)):
        return []
    widest = tr(
        "Widest crack {width}", width=shown(record.model).text(damage.widest, units.LENGTH, 3)
    )
    if deformed.hides_inside:
        return [widest]
    deformed.layers["patches"] += [damage.cracks, damage.crushed]
    return [widest + ("; " + tr("violet is crushed")) * bool(len(damage.crushed.cells))]


def _diagram_scene(record: RunRecord, snapshot: Snapshot, look: Look, headline: str) -> Scene:
    model = record.model
    mesh = record.mesh
    display = shown(record.model)
    name = look.diagram
    about = available_fields(mesh)[name]
    envelope = record.envelope(look.envelope) if look.envelope else None
    drawn = drawn_diagram(envelope or diagrams_at(mesh, snapshot), name, theme_inks())
    title = tr_message(about.label)
    unit = display.unit(about.dimension)
    to_shown = display.factor(about.dimension)
    notes = [
        Note("value", tip, units.with_unit(value * to_shown, ""), tip - foot)
        for foot, tip, value in drawn.labels
    ]
    if envelope:
        if look.envelope == "steps":
            headline = tr("Envelope of all steps")
        else:
            headline = tr("Envelope of all combinations")
    elif look.envelope:
        failure = record.failure("envelope")
        headline += ". " + (
            sentence(tr_message(failure.problems[0].message))
            if failure
            else tr("Finding the envelope…")
        )
    elif look.reactions:
        notes += _reaction_notes(model, mesh, snapshot, mesh.nodes)
    if name in ("My", "Mz"):
        key = tr("on the side in tension")
    else:
        key = tr("red positive, blue negative")
    caption = [
        headline,
        f"{title}{f' ({unit})' if unit else ''}, {key if drawn.labels else tr('zero everywhere')}",
    ]
    for warning in envelope.warnings[:MOST_WARNINGS] if envelope else ():
        caption += textwrap.wrap(sentence(tr_message(warning.message)), CAPTION_WIDTH)
    figure = Figure(drawn.members, nodes=mesh.nodes, marks=drawn.outline, patches=drawn.fill)
    return Scene(model, mesh, figure, caption, notes=notes, quantity=(title, about.dimension))


def _hinge_notes(record: RunRecord, step: int, deformed: Deformed) -> list[Note]:
    numbered = enumerate(record.hinges()[:MOST_HINGES], 1)
    formed = {count: hinge for count, hinge in numbered if hinge.step < step}
    places = deformed.places_on([(each.member, each.position) for each in formed.values()])
    return [Note("hinge", at, str(count)) for count, at in zip(formed, places, strict=True)]


def _reaction_notes(model: Model, mesh: Mesh, snapshot: Snapshot, nodes: Floats) -> list[Note]:
    """Node by node where the supports are few; along a held side or face, the resultant of each support."""
    display = shown(model)
    reactions = mesh.at_nodes(snapshot.reactions)
    sizes = np.abs(reactions) / np.repeat([1, mesh.size], 3)
    noise = 1e-6 * sizes.max()
    held = np.flatnonzero((sizes > noise).any(axis=1))
    actions = [
        (nodes[node], column, reactions[node, column]) for node in held for column in range(6)
    ]
    if held.size > MOST_SUPPORTS and not all(group.traits.follows_member for group in mesh.groups):
        from plastica.core.results.queries.reactions import support_resultants

        every = support_resultants(model, mesh, reactions)
        actions = [
            (nodes[among].mean(axis=0), column, total[column])
            for among, total in every
            for column in range(6)
        ]
    return [
        Note(
            "force" if column < 3 else "moment",
            at,
            display.text(abs(value), units.FORCE if column < 3 else units.MOMENT),
            np.sign(value) * np.eye(3)[column % 3],
        )
        for at, column, value in actions[: 6 * 200]
        if abs(value) > noise * (mesh.size if column > 2 else 1)
    ]


def residual_scene(record: RunRecord, residual: Floats) -> Scene:
    model = record.model
    mesh = record.mesh
    last = record.snapshot(len(record.steps)) if record.steps else None
    displacement = last.displacement if last else np.zeros(mesh.dof_count)
    return unbalance_scene(
        model,
        mesh,
        displacement,
        automatic_scale(record),
        residual,
        tr("Unbalanced forces of the step that failed"),
    )


def unbalance_scene(
    model: Model, mesh: Mesh, displacement: Floats, scale: float, residual: Floats, title: str
) -> Scene:
    forces = mesh.at_nodes(residual)[:, :3]
    largest = shown(model).text(float(np.linalg.norm(forces, axis=1).max()), units.FORCE)
    caption = [title, tr("Largest {force}", force=largest)]
    return Scene(model, mesh, Deformed(mesh, displacement, scale).figure(), caption, arrows=forces)


def motion_scene(model: Model, mesh: Mesh, shape: Floats, swing: float, caption: str) -> Scene:
    """A mode or a mechanism. `swing` runs between -1 and 1."""
    return Scene(
        model,
        mesh,
        Deformed(mesh, shape, 1.6 * VISIBLE * mesh.size * swing, model=model).figure(),
        [caption],
    )


def mode_label(found: ModesFound, index: int) -> str:
    value = f"{found.values[index]:.5g}"
    if found.kind in MODE_LABELS:
        return tr(MODE_LABELS[found.kind], number=index + 1, value=value)
    return f"{found.kind} {index + 1}: {value}"


def mode_scene(record: RunRecord, number: int, index: int, swing: float) -> Scene:
    """A vibration swings; a buckling mode stands still."""
    found = record.modes[number]
    swing = swing if words_for(found).swings else 1.0
    return motion_scene(
        record.model, record.mesh, found.shapes[index], swing, mode_label(found, index)
    )
