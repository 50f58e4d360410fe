"""One step of adaptive refinement: smaller elements where a run's error estimate is large."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address
from plastica.core.meshing.bodies.filling import volumes
from plastica.core.meshing.mesh import Group, Mesh
from plastica.core.model.editing.edits import with_values
from plastica.core.model.model import Model
from plastica.core.results.queries.error_estimate import element_errors
from plastica.core.results.results import Results, run_of
from plastica.core.studies.refinement import refined, refined_bodies, refined_body

MORE_ELEMENTS = 2.0
"""What one step aims at, before the elements that blend the small into the large."""
MOST_SHRINKING = 4.0
LEAST_SHRINKING = 1.4
GROWTH = 0.3
NEGLIGIBLE = 1e-6
"""A relative error below this is rounding, and points nowhere."""


def refined_model(model: Model, results: Results) -> tuple[Model, str]:
    """The model with a finer mesh than these results of it had, and a sentence on how it was refined."""
    if not model.continua or model.mesh:
        return with_values(model, refined(model, 2)), "Each beam has twice as many elements."
    if model.solids:
        has_counts = any(
            getattr(body, "divisions", None) or getattr(body, "layers", None)
            for body in (*model.regions.values(), *model.solids.values())
        )
        # Halving keeps the lines of a grid, which places may rely on.
        factor = 2 if has_counts else 1.5
        method = "Solids cannot be refined locally, so the whole mesh is finer."
        return with_values(model, refined_bodies(model, factor)), method

    mesh = run_of(results).mesh
    errors = _largest_errors(results)
    if max((each.max() for each in errors.values()), default=0) < NEGLIGIBLE:
        return with_values(
            model, refined_bodies(model, 2)
        ), "No error stands out, so the whole mesh is finer."

    changes: dict[Address, Any] = {}
    refines_grids = False
    for number, shrinking in _shrinking(mesh, errors).items():
        group = mesh.groups[number]
        name = group.owners[0]
        if model.regions[name].divisions:
            refines_grids |= bool(shrinking.max() > 1)
        elif entries := list(_local_sizes(mesh, group, shrinking)):
            changes["regions", name, "refine"] = [
                *model.written["regions"][name].get("refine", ()),
                *entries,
            ]
    if not refines_grids:
        return with_values(
            model, changes
        ), "The elements are smaller where the estimated error was large."
    for name, region in model.regions.items():
        if region.divisions:  # all of them, so that neighbours still match
            changes |= refined_body(model, ("regions", name), 2)
    return with_values(
        model, changes
    ), "Mapped grids cannot be refined locally, so their divisions are doubled."


def _largest_errors(results: Results) -> dict[int, Floats]:
    """Each element's largest error at the stages' ends and peaks. A step that carries next to nothing is left out."""
    steps = set()
    for stage in np.unique(results.stage):
        own = np.flatnonzero(results.stage == stage)
        steps |= {int(own[-1]), int(own[np.abs(results.load_factor[own]).argmax()])}
    moved = {step: np.abs(results.displacements(step)).max() for step in steps}
    errors: dict[int, Floats] = {}
    for step in (each for each in steps if moved[each] > 1e-3 * max(moved.values())):
        for number, own_errors in element_errors(
            run_of(results).mesh, run_of(results).snapshot(step + 1)
        ).items():
            errors[number] = np.maximum(errors.get(number, 0), own_errors)
    return errors


def _shrinking(mesh: Mesh, errors: dict[int, Floats]) -> dict[int, Floats]:
    """For each element, its size over its new size.

    The error of an element of order p falls as h^p, so h / h_new = (error / target)^(1/p) gives each the same
    (Zienkiewicz and Zhu 1987). The target is the one that brings `MORE_ELEMENTS` times as many elements.
    """

    def for_target(target: float) -> dict[int, Floats]:
        ratios = {
            number: (each / target) ** (1 / mesh.groups[number].cell.order)
            for number, each in errors.items()
        }
        return {
            number: np.where(each < LEAST_SHRINKING, 1.0, np.minimum(each, MOST_SHRINKING))
            for number, each in ratios.items()
        }

    count = sum(map(len, errors.values()))
    largest = max(float(each.max()) for each in errors.values())
    for target in largest * np.geomspace(1, 1e-4, 100):
        shrinking = for_target(target)
        if sum((each**2).sum() for each in shrinking.values()) >= MORE_ELEMENTS * count:
            break
    return shrinking


def _local_sizes(mesh: Mesh, group: Group, shrinking: Floats) -> Iterator[dict[str, Any]]:
    """Entries for a region's `refine`: one for each size, with the corners and centres of the elements that need it."""
    cell = group.cell
    chosen = shrinking > 1
    coordinates = mesh.drawn[group.nodes[chosen], :2]
    share_of_square = math.sqrt(3) / 4 if cell.shape == "tri" else 1.0
    sizes = np.sqrt(volumes(cell, coordinates) / share_of_square) / shrinking[chosen]
    levels = 2 ** (np.round(2 * np.log2(sizes)) / 2)
    places = cell.shapes(np.vstack([cell.centre, cell.linear.nodes])) @ coordinates

    kept = np.empty((0, 3))
    for size in np.unique(levels):
        digits = 2 - math.floor(math.log10(size))
        first = len(kept)
        for place in places[levels == size].reshape(-1, 2):
            implied = kept[:, 2] + GROWTH * np.linalg.norm(kept[:, :2] - place, axis=1)
            if implied.min(initial=np.inf) > 1.3 * size:
                kept = np.vstack([kept, [*place, size]])
        if len(kept) > first:
            at = (kept[first:, :2].round(digits) + 0.0).tolist()
            yield {"at": at, "size": round(float(size), digits), "growth": GROWTH}
