"""How well shaped the elements are, and the refusal of those that cannot be integrated."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, Problem, listing, problem_at, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.filling import drawn_volume, is_folded, volumes
from plastica.core.meshing.bodies.mapped import sound_grid
from plastica.core.meshing.bodies.outlines import loops_of
from plastica.core.meshing.bodies.sheets import sheets_of
from plastica.core.meshing.bodies.solids import PROFILES
from plastica.core.meshing.cells.kinds import CELLS, Cell
from plastica.core.meshing.cells.overlaps import Overlaps, worst_of
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.checks.completeness import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.model.schema.places import spot_label

POOR = 0.1
FACETING = 0.025
"""The share of a body that straight edges may miss. Chords of 15 degrees miss 1.1 % of a circle."""
_IDEAL = {"tri": np.sqrt(3) / 2, "wedge": np.sqrt(3) / 2, "tet": np.sqrt(0.5)}


def quality(mesh: Mesh, group: Group) -> Floats:
    """(elements,): the scaled Jacobian at the worst corner: 1 for ideal angles, 0 for a flat one, less if folded."""
    return scaled_jacobians(
        group.cell, mesh.nodes[group.nodes[:, : group.cell.corners], : group.cell.dimension]
    )


def scaled_jacobians(cell: Cell, coordinates: Floats) -> Floats:
    """The quality of elements that are given by their coordinates (elements, nodes, axes)."""
    cell = cell.linear
    corners = coordinates[:, : cell.corners]
    signs = np.sign(np.linalg.det(cell.nodes[_neighbours(cell.name)] - cell.nodes[:, None]))
    edges = corners[:, _neighbours(cell.name)] - corners[:, :, None]
    lengths = np.linalg.norm(edges, axis=3).prod(axis=2)
    scaled = np.divide(
        signs * np.linalg.det(edges), lengths, out=np.ones_like(lengths), where=lengths > 0
    )
    return np.minimum(
        scaled.min(axis=1) / _IDEAL.get(cell.shape, 1.0), 1.0
    )  # a collapsed corner does not count


def aspect_ratios(mesh: Mesh, group: Group) -> Floats:
    """(elements,): the longest edge over the shortest that is not collapsed."""
    ends = mesh.nodes[group.nodes[:, group.cell.edges[:, :2]]]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    return lengths.max(axis=1) / lengths.min(axis=1, where=lengths > 0, initial=np.inf)


def _neighbours(kind: str) -> list[list[int]]:
    edges = CELLS[kind].edges.tolist()
    return [
        [sum(edge) - corner for edge in edges if corner in edge]
        for corner in range(CELLS[kind].corners)
    ]


def check_cells(model: Model, mesh: Mesh) -> Iterator[Problem]:
    """Yields warnings. Raises ModelError for an element that folds, overlaps another or is at a negative radius."""
    for group in (each for each in mesh.groups if each.traits.fills_cell):
        name = group.owners[0]
        cell = group.cell
        where = model.address_of_body(name)
        coordinates = mesh.nodes[group.nodes, : cell.dimension]
        if (
            model.space == "axisymmetric"
            and (least := coordinates[..., 0].min()) < -COINCIDENT * mesh.size
        ):
            raise ModelError(
                problem_at(
                    where,
                    Message("reaches x = {least:g}, a negative radius", least=least),
                    "Keep it at x >= 0.",
                )
            )
        worst = quality(mesh, group)
        turns_over = is_folded(cell, coordinates)
        if (folded := np.flatnonzero(turns_over | ((worst < -0.5) & (cell.order == 1)))).size:
            if group.numbers.size:
                fix = "Correct the order of its nodes."
            else:
                fix = "Use smaller elements, or another mesh."
            raise ModelError(
                problem_at(
                    where,
                    Message(
                        "has {label}, which folds over itself", label=_label(mesh, group, folded[0])
                    ),
                    fix,
                )
            )
        if worst.min() < POOR:
            message: str = Message(
                "has {value} of {size} elements badly skewed: the worst is {label}, with a "
                "quality of {worst:.2f} out of 1",
                value=(worst < POOR).sum(),
                size=worst.size,
                label=_label(mesh, group, int(worst.argmin())),
                worst=worst.min(),
            )
            yield warning_at(
                where, message, "Stresses there are unreliable: refine or split the mesh."
            )
        if model.mesh and name in model.mesh.parts:
            turned = (
                (mesh.numbers[group.nodes] != model.mesh.parts[name].cells[:, 1:]).any(axis=1).sum()
            )
            if turned:
                yield warning_at(
                    where,
                    Message("had {turned} elements inside out, which were turned", turned=turned),
                    "Nothing is lost.",
                )
        if cell.name == "hex20" and model.integration_of(name) == "reduced" and _is_a_row(group):
            message = "is one reduced hex20 across, so it can deform in ways that strain nothing"
            yield warning_at(where, message, 'Use two or more across, or integration = "b-bar".')
        if not group.numbers.size:
            yield from _check_filling(model, mesh, group)
    yield from _folded_grids(model)
    if given := [group for group in mesh.groups if group.traits.fills_cell and group.numbers.size]:
        yield from _check_overlaps(model, mesh, given)


def _check_filling(model: Model, mesh: Mesh, group: Group) -> Iterator[Problem]:
    """A mesh that is not folded misses its outline only where too few elements follow a curve."""
    name = group.owners[0]
    meshed = volumes(group.cell, mesh.drawn[group.nodes, : group.cell.dimension]).sum()
    share = float(meshed / drawn_volume(model, name))
    if abs(share - 1) > FACETING:
        message = Message(
            "follows its curves so coarsely that its mesh holds {percent:.1f} % of its material",
            percent=100 * share,
        )
        fix = "Use more elements along the curves, or quadratic ones."
        yield warning_at(model.address_of_body(name), message, fix)


def _folded_grids(model: Model) -> Iterator[Problem]:
    for sheet in sheets_of(model):
        for name, region in sheet.flat.regions.items():
            sweeps = [
                each for each in model.solids.values() if getattr(each, "region", None) == name
            ]
            cell = CELLS[PROFILES[sweeps[0].element] if sweeps else region.element]
            if region.divisions and sound_grid(region, loops_of(sheet.flat, name)[0], cell) is None:
                message = "was meshed freely, since a mapped grid would fold over itself there"
                yield warning_at(
                    ("regions", name), message, "Split it into convex regions, or give it a `size`."
                )


def _check_overlaps(model: Model, mesh: Mesh, groups: list[Group]) -> Iterator[Problem]:
    """Parts may be laid over each other on purpose, as a doubler plate is, so that is only a warning."""
    overlaps = Overlaps(mesh.drawn, groups)
    is_tangled = True
    for find in (overlaps.tangled, overlaps.crossing, lambda: overlaps.doubled):
        if pairs := find():
            number, others = worst_of(pairs)
            group = next(each for each in groups if number in each.numbers)
            where = model.address_of_body(group.owners[0])
            label = _label(mesh, group, int(np.flatnonzero(group.numbers == number)[0]))
            message = Message(
                "has {label}, which overlaps these elements: {others}",
                label=label,
                others=listing(map(str, others)),
            )
            if is_tangled or np.isin(others, group.numbers).any():
                raise ModelError(
                    problem_at(
                        where, message, "Correct its nodes or their coordinates, or remove it."
                    )
                )
            yield warning_at(
                where, message, "The material there counts twice. Remove one, unless that is meant."
            )
        is_tangled = False


def _is_a_row(group: Group) -> bool:
    return bool(np.bincount(group.nodes[:, :8].ravel()).max() <= 2)


def _label(mesh: Mesh, group: Group, element: int) -> str:
    place = spot_label(
        tuple(mesh.drawn[group.nodes[element], : group.cell.dimension].mean(axis=0).round(9))
    )
    if group.numbers.size:
        return Message("element {number} near {place}", number=group.numbers[element], place=place)
    return Message("an element near {place}", place=place)
