"""The report's pictures of the structure."""

import math

import numpy as np

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.exchange.report.blocks import Figure, labelled, number
from plastica.core.exchange.report.canvas import FAINT, INK, MUTED, SERIES, SUPPORT, WIDTH, Canvas
from plastica.core.exchange.report.scene import Scene
from plastica.core.meshing.places import Places
from plastica.core.model.checks.beams import local_axes
from plastica.core.model.schema.loads import Load, MemberPointLoad, OnMembers, PointLoad, SpreadLoad
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS, SECTION_FORCES
from plastica.core.results.figures.deformed import Deformed
from plastica.core.results.figures.look import Look
from plastica.core.results.figures.medium import Inks
from plastica.core.results.figures.member_lines import drawn_diagram
from plastica.core.results.figures.modes import words_for
from plastica.core.results.queries import fields
from plastica.core.results.queries.diagrams import Diagrams
from plastica.core.results.run import Run
from plastica.core.sections.section import Shape
from plastica.core.solver.events import ModesFound, Snapshot

MOST_LABELS = 40
MOST_ARROWS = 150
POSITIVE = (SERIES[0], "#cfe0f3")
"""A diagram's outline and fill."""
NEGATIVE = (SERIES[1], "#f6dccd")


def _scene(
    run: Run, *extents: Floats, tallest: float = 280, width: float = WIDTH, side: float = 0
) -> Scene:
    return Scene(
        run.mesh,
        run.model.translations == 2,
        np.vstack([run.mesh.nodes, *extents]),
        tallest,
        width,
        side,
    )


def _unloaded(run: Run) -> Deformed:
    return Deformed(run.mesh, np.zeros(run.mesh.dof_count), 1.0)


def _extent(deformed: Deformed) -> Floats:
    return np.vstack([deformed.nodes, *(each.points for each in deformed.member_lines)])


def model_picture(run: Run) -> Figure:
    model = run.model
    mesh = run.mesh
    scene = _scene(run, tallest=430)
    canvas = scene.canvas
    places = Places(model, mesh)
    unloaded = _unloaded(run)
    scene.bodies(unloaded.polygons())
    scene.lines(unloaded.inner_lines, SERIES[0], 0.9)  # over the concrete that hides them
    scene.lines(unloaded.chords)
    for index, support in enumerate(model.supports):
        nodes = places.nodes(support, ("supports", index))
        seen = scene.at(mesh.nodes[nodes])
        is_clamped = any(dof[0] == "r" for dof in support.fix)
        shape = np.array(
            [[-7, 0], [7, 0], [7, 7], [-7, 7]] if is_clamped else [[0, 0], [6, 10], [-6, 10]]
        )
        for node, at in list(zip(nodes.tolist(), seen, strict=True))[:: 1 + len(seen) // 1000]:
            if not model.continua or len(seen) <= 4:
                canvas.path([at + shape], "none", fill=SUPPORT)
            elif node in scene.facing:
                canvas.dot(at, 1.7, SUPPORT)
    colours = {case: SERIES[(index + 1) % len(SERIES)] for index, case in enumerate(model.cases)}
    for index, load in enumerate(model.loads):
        arrows = _arrows(run, places, load, index)
        if isinstance(load, OnMembers) and not isinstance(load, SpreadLoad | MemberPointLoad):
            _name_load(run, scene, load, colours[load.case])
        for place, vector, length in arrows[:: 1 + len(arrows) // MOST_ARROWS]:
            if size := float(np.linalg.norm(vector)):
                canvas.arrow(
                    scene.at(place), length * scene.direction(vector / size), colours[load.case]
                )
            else:
                canvas.dot(scene.at(place), 7, "none", colours[load.case])
    for name, node in mesh.points.items() if len(mesh.points) <= MOST_LABELS else ():
        canvas.text(scene.at(mesh.nodes[node]) + np.array([6, 10]), name, if_free=True)
    for name, member in model.members.items() if len(model.members) <= MOST_LABELS / 2 else ():
        middle = mesh.nodes[[mesh.points[member.start], mesh.points[member.end]]].mean(axis=0)
        canvas.text(scene.at(middle) + np.array([6, 10]), name, colour=MUTED, if_free=True)
    scene.triad()
    canvas.height += 22
    bars = [("reinforcement", SERIES[0])] * bool(model.reinforcement)
    canvas.legend(
        [("supports", SUPPORT), *bars, *list(colours.items())[:6]], canvas.height - 20, 70
    )
    sizes = " × ".join(
        number(run.display, each, units.LENGTH)
        for each in np.ptp(mesh.drawn, axis=0)[: model.dimensions]
    )
    hidden = " Supports on faces that look away are not drawn." * bool(
        model.continua and not scene.is_flat
    )
    caption = f"The model, {sizes} {run.display.unit(units.LENGTH)}".rstrip()
    return canvas.figure(
        f"{caption} overall. Arrows show where each load case acts and which way, but not its size.{hidden}"
    )


def _name_load(run: Run, scene: Scene, load: OnMembers, colour: str) -> None:
    """One that has no arrows, such as a temperature, goes by the keys that it is written with."""
    keys = ", ".join(sorted(load.model_fields_set - {"case", "on"}))
    members = run.model.all_members
    for member in [members[name] for name in load.on.names if name in members][:MOST_LABELS]:
        ends = [run.mesh.points[member.start], run.mesh.points[member.end]]
        middle = scene.at(run.mesh.nodes[ends].mean(axis=0))
        scene.canvas.text(middle + np.array([6, -10]), keys, colour=colour, if_free=True)


def _arrows(run: Run, places: Places, load: Load, index: int) -> list[tuple[Floats, Floats, float]]:
    """The tip, the direction and the length of each. A moment has no direction."""
    model = run.model
    mesh = run.mesh
    where = ("loads", index)
    moved = np.array([load.imposed().get(dof, 0.0) for dof in ("ux", "uy", "uz")])
    if isinstance(load, PointLoad):
        force = np.array([load.fx, load.fy, load.fz]) + moved
        if load.forces() or moved.any():
            nodes = [node for spot in load.at for node in places.nodes_at(spot, where)]
        else:
            nodes = []
        return [(mesh.nodes[node], force, 34 if len(nodes) < 30 else 18) for node in nodes]
    if not isinstance(load, SpreadLoad | MemberPointLoad):
        return []
    found = places.find(load.on, where)
    arrows = []
    for name in found.members:
        member = model.all_members[name]
        start, end = mesh.nodes[[mesh.points[member.start], mesh.points[member.end]]]
        axes = local_axes(model, member) if load.axes == "local" else np.eye(3)
        length = math.dist(start, end)
        if isinstance(load, MemberPointLoad):
            arrows.append(
                (
                    start + (end - start) * load.distance / length,
                    np.array([load.fx, load.fy, load.fz]) @ axes,
                    34.0,
                )
            )
            continue
        first, last = load.intensities()[:, :3] + moved
        for share in np.linspace(0, 1, 7):
            force = first + share * (last - first)
            distance = np.interp(share, [0, 1], load.part or (0, length))
            size = (
                16 * np.linalg.norm(force) / (max(np.linalg.norm(first), np.linalg.norm(last)) or 1)
            )
            arrows += (
                [(start + (end - start) * distance / length, force @ axes, float(size))]
                if size
                else []
            )
    for side in found.sides if isinstance(load, SpreadLoad) else ():
        assert isinstance(load, SpreadLoad)
        for corners in mesh.nodes[side.edges]:
            normal = np.cross(
                corners[1] - corners[0],
                [0, 0, 1] if model.dimensions == 2 else corners[2] - corners[0],
            )
            force = np.array([load.tx, load.ty, load.tz]) - load.pressure * normal / np.linalg.norm(
                normal
            )
            force = force + load.intensities()[:, :3].mean(axis=0) + moved
            arrows += [(corners.mean(axis=0), force, 18.0)] if force.any() else []
    return arrows


def _magnification(run: Run, snapshot: Snapshot) -> float:
    """A round factor that makes the displacement about a tenth of the structure."""
    # A member may bend further than any of its nodes moves.
    true_size = Deformed(run.mesh, snapshot.displacement, 1.0, snapshot, Look("displacement"))
    largest = max(each.value for each in true_size.extremes)
    wanted = 0.08 * run.mesh.size / (largest or math.inf)
    power = 10 ** math.floor(math.log10(wanted or 1.0))
    factor = max(each * power for each in (1, 2, 5) if each * power <= (wanted or 1.0) * 1.000001)
    return max(factor, 1.0) if run.model.analysis.geometry == "nonlinear" else factor


def _deformed(run: Run, step: int, field: str = "displacement") -> Deformed:
    snapshot = run.snapshot(step)
    factor = _magnification(run, snapshot)
    return Deformed(run.mesh, snapshot.displacement, factor, snapshot, Look(field))


def deformed_picture(run: Run, step: int) -> Figure:
    deformed = _deformed(run, step)
    scene = _scene(run, _extent(deformed))
    scene.lines(deformed.chords, MUTED, 0.7, dashed=True)
    scene.lines(deformed.member_lines, SERIES[0])
    hinges = [(each.member, each.position) for each in run.hinges() if each.step < step]
    for place in deformed.places_on(hinges):
        scene.canvas.dot(scene.at(place), 4, SERIES[1])
    scene.triad()
    caption = f"The deformed shape at {run.state(step)}, with displacements × {deformed.scale:g}."
    if hinges:
        caption += " Dots are plastic hinges."
    return scene.canvas.figure(caption)


def contour_picture(run: Run, step: int, name: str) -> Figure | None:
    """None where the field is zero everywhere."""
    field = fields.available_fields(run.mesh)[name]
    deformed = _deformed(run, step, name)
    in_groups = [
        values[run.mesh.groups[group].nodes.ravel()] for group, values in deformed.smoothed.items()
    ]
    used = np.concatenate([[], *in_groups])
    if not used.any():
        return None
    limits = (float(used.min()), float(used.max()))
    if (
        limits[1] - limits[0] < 1e-6 * np.abs(used).max()
    ):  # a uniform field, which round-off must not colour
        limits = (min(0.0, limits[0]), max(0.0, limits[1]))
    scene = _scene(run, _extent(deformed), tallest=380, side=100)
    shown = run.display.factor(field.dimension)
    scene.bodies(deformed.polygons(), limits)
    scene.lines(deformed.member_lines, INK, 1.2)
    scene.scale_bar(
        labelled(run.display, field.label, field.dimension), (limits[0] * shown, limits[1] * shown)
    )
    scene.triad()
    smoothing = "" if name in fields.NODAL_FIELDS else ", smoothed to the nodes"
    return scene.canvas.figure(
        f"{field.label} at {run.state(step)}{smoothing}, with displacements × {deformed.scale:g}."
    )


def diagram_picture(run: Run, diagrams: Diagrams, step: int, name: str) -> Figure | None:
    """None where the force is only round-off."""
    mesh = run.mesh
    column = SECTION_FORCES.index(name)
    dimension = QUANTITY_DIMENSIONS[name]
    sizes = np.max(
        [np.abs(each.most).max(axis=(0, 1)) for each in diagrams.groups.values()], axis=0
    )
    if sizes[column] <= 1e-6 * (sizes / np.repeat([1, mesh.size], 3)).max() * (
        mesh.size if column > 2 else 1
    ):
        return None
    inks = Inks()
    drawn = drawn_diagram(diagrams, name, inks)
    scene = _scene(run, drawn.outline.points)
    for colour, polygons in drawn.areas:
        stroke, fill = POSITIVE if colour == inks.tension else NEGATIVE
        for polygon in scene.at(polygons):
            scene.canvas.path([polygon], fill, 0.5, fill)  # its stroke hides the seams
            scene.canvas.path([polygon[1:-1]], stroke, 0.6)
    scene.lines(_unloaded(run).chords, INK, 1.2)
    for foot, tip, value in drawn.labels[: MOST_LABELS // 2]:
        if abs(value) > 0.02 * sizes[column]:
            away = scene.direction(tip - foot)
            at = scene.at(tip) + away / (np.linalg.norm(away) or 1) * [22, 9]
            scene.canvas.text(at, number(run.display, value, dimension), "middle", if_free=True)
    label = labelled(run.display, fields.FIELDS[name].label, dimension)
    side = " on the side in tension" if name in ("My", "Mz") else ""
    return scene.canvas.figure(
        f"{label} at {run.state(step)}, drawn{side or ' across each member'}: blue is positive."
    )


def mode_picture(run: Run, found: ModesFound) -> Figure:
    shown = min(3, len(found.values))
    scenes = []
    for shape in found.shapes[:shown]:
        deformed = Deformed(run.mesh, shape, 0.08 * run.mesh.size)
        scene = _scene(run, _extent(deformed), tallest=220, width=WIDTH / shown - 1)
        scene.lines(deformed.chords, MUTED, 0.7, dashed=True)
        scene.bodies(deformed.polygons())
        scene.lines(deformed.member_lines, SERIES[0])
        scenes.append(scene)
    canvas = Canvas(max(each.canvas.height for each in scenes) + 18)
    for index, (scene, value) in enumerate(zip(scenes, found.values, strict=False)):
        shift = f"{index * WIDTH / shown:.0f} {(canvas.height - 18 - scene.canvas.height) / 2:.0f}"
        canvas.parts += [f'<g transform="translate({shift})">', *scene.canvas.parts, "</g>"]
        label = f"mode {index + 1}: {words_for(found).text(value)}"
        canvas.text(((index + 0.5) * WIDTH / shown, canvas.height - 8), label, "middle")
    return canvas.figure(f"The lowest {found.kind} modes of stage {found.stage}.")


def section_picture(run: Run, names: list[str]) -> Figure | None:
    """The sections that have a shape or fibres, side by side and to one scale."""
    model = run.model
    drawn = []
    for name in (each for each in names if model.sections[each].type != "general"):
        section = model.sections[name]
        dots = [
            (each.y[0], each.z[0], each.area[0])
            for _, each in section.parts(model.materials)
            if each.y.size == 1
        ]
        if not isinstance(section, Shape) or section.bars:
            dots = [each for each in dots if each[2] > 0]
        else:
            dots = []
        extent = np.vstack(
            [*(each.rings[0] for each in section.patches()), np.reshape(dots, (-1, 3))[:, :2]]
        )
        drawn.append((name, section.patches(), dots, extent))
    if not (drawn := drawn[:12]):
        return None
    across = min(4, len(drawn))
    canvas = Canvas(150 * math.ceil(len(drawn) / across))
    scale = 55 / (max(np.abs(each[3]).max() for each in drawn) or 1)
    for index, (name, patches, dots, _) in enumerate(drawn):
        centre = np.array([(index % across + 0.5) * WIDTH / across, 150 * (index // across) + 66])
        for patch in patches:
            canvas.path(
                [centre + scale * ring[:, ::-1] * [1, -1] for ring in patch.rings], INK, 0.8, FAINT
            )
        for y, z, area in dots:
            canvas.dot(
                centre + scale * np.array([z, -y]),
                max(1.2, scale * math.sqrt(area / math.pi)) if patches else 2,
                INK,
            )
        canvas.text(centre + np.array([0, 72]), name[:24], "middle")
    return canvas.figure("The sections, to one scale, with local y up and z to the right.")
