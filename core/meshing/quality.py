"""How well shaped the elements are, and the refusal of those that cannot be integrated."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, Problem, problem_at, warning_at
from plastica.core.meshing.cells import CELLS, jacobians
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.checks import COINCIDENT
from plastica.core.model.model import Model
from plastica.core.model.places import spot_label

POOR = 0.1
_IDEAL = {"tri": np.sqrt(3) / 2, "wedge": np.sqrt(3) / 2, "tet": np.sqrt(0.5)}


def quality(mesh: Mesh, group: Group) -> Floats:
    """(elements,): the scaled Jacobian at the worst corner: 1 for ideal angles, 0 for a flat one, less if folded."""
    cell = group.cell.linear
    corners = mesh.nodes[group.nodes[:, : cell.corners], : cell.dimension]
    signs = np.sign(np.linalg.det(cell.nodes[_neighbours(cell.name)] - cell.nodes[:, None]))
    edges = corners[:, _neighbours(cell.name)] - corners[:, :, None]
    lengths = np.linalg.norm(edges, axis=3).prod(axis=2)
    scaled = np.divide(signs * np.linalg.det(edges), lengths, out=np.ones_like(lengths), where=lengths > 0)
    return np.minimum(scaled.min(axis=1) / _IDEAL.get(cell.shape, 1.0), 1.0)  # a collapsed corner does not count


def aspect_ratios(mesh: Mesh, group: Group) -> Floats:
    """(elements,): the longest edge over the shortest that is not collapsed."""
    ends = mesh.nodes[group.nodes[:, group.cell.edges[:, :2]]]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    return lengths.max(axis=1) / lengths.min(axis=1, where=lengths > 0, initial=np.inf)


def _neighbours(kind: str) -> list[list[int]]:
    edges = CELLS[kind].edges.tolist()
    return [[sum(edge) - corner for edge in edges if corner in edge] for corner in range(CELLS[kind].corners)]


def check_cells(model: Model, mesh: Mesh) -> Iterator[Problem]:
    """Raises ModelError for an element that is folded or at a negative radius, and yields warnings."""
    for group in (each for each in mesh.groups if each.is_continuum):
        name, cell = group.owners[0], group.cell
        where, coordinates = model.address_of_body(name), mesh.nodes[group.nodes, : cell.dimension]
        if model.space == "axisymmetric" and (least := coordinates[..., 0].min()) < -COINCIDENT * mesh.size:
            raise ModelError(problem_at(where, f"reaches x = {least:g}, a negative radius", "Keep it at x >= 0."))
        points = np.vstack([cell.rule().points, cell.rule("reduced").points])
        worst = quality(mesh, group)
        folded = (np.linalg.det(jacobians(cell, coordinates, points)) <= 0).any(axis=1)
        if (folded := np.flatnonzero(folded | ((worst < -0.5) & (cell.order == 1)))).size:
            fix = "Correct the order of its nodes." if group.numbers.size else "Use smaller elements, or another mesh."
            raise ModelError(problem_at(where, f"has {_label(mesh, group, folded[0])}, which folds over itself", fix))
        if worst.min() < POOR:
            message = (
                f"has {(worst < POOR).sum()} of {worst.size} elements badly skewed: the worst is "
                f"{_label(mesh, group, int(worst.argmin()))}, with a quality of {worst.min():.2f} out of 1"
            )
            yield warning_at(where, message, "Stresses there are unreliable: refine or split the mesh.")
        if model.mesh and name in model.mesh.parts:
            turned = (mesh.numbers[group.nodes] != model.mesh.parts[name].cells[:, 1:]).any(axis=1).sum()
            if turned:
                yield warning_at(where, f"had {turned} elements inside out, which were turned", "Nothing is lost.")
        if cell.name == "hex20" and model.integration_of(name) == "reduced" and _is_a_row(group):
            message = "is one reduced hex20 across, so it can deform in ways that strain nothing"
            yield warning_at(where, message, 'Use two or more across, or integration = "b-bar".')


def _is_a_row(group: Group) -> bool:
    return bool(np.bincount(group.nodes[:, :8].ravel()).max() <= 2)


def _label(mesh: Mesh, group: Group, element: int) -> str:
    place = spot_label(tuple(mesh.drawn[group.nodes[element], : group.cell.dimension].mean(axis=0).round(9)))
    return f"element {group.numbers[element]} near {place}" if group.numbers.size else f"an element near {place}"
