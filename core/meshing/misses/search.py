"""The search for whatever looks joined in the drawing and would not be in the analysis. It needs no mesh."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.meshing.bodies.outlines import check_outlines
from plastica.core.meshing.misses.body_misses import (
    bodies_beside_bodies,
    ends_beside_nodes,
    mark_those_on_bodies,
    points_beside_bodies,
)
from plastica.core.meshing.misses.crossings import Crossings
from plastica.core.meshing.misses.member_misses import Beside, close_points, stubs
from plastica.core.meshing.misses.plane_misses import plane_misses
from plastica.core.meshing.misses.sites import Sites
from plastica.core.model.model import Model

MOST_OF_A_SORT = 20
"""Each carries an edit, which takes a while to work out in a large model."""


def check_geometry(model: Model) -> list[Problem]:
    """The faults of the regions' outlines, and if those are sound, the near misses."""
    problems = list(check_outlines(model))
    if any(problem.severity == "error" for problem in problems):
        return problems
    with np.errstate(
        all="ignore"
    ):  # a curved member that cannot be drawn is refused by its own checks
        return problems + near_misses(model)


def near_misses(model: Model) -> list[Problem]:
    """For a model whose outlines have passed their checks. It may still lack supports, loads and sections."""
    if not (model.all_members or model.continua):
        return []
    sites = Sites(model)
    if (sites.lengths <= sites.tolerance).any():  # refused by the members' own checks
        return []
    beside = Beside(sites)
    mark_those_on_bodies(sites)
    crossings = Crossings(sites)
    points = _first_of(close_points(sites, beside))
    told = {problem.where for problem in points}
    surfaces = (each for each in points_beside_bodies(sites) if each.where not in told)
    searches = (
        beside.misses(),
        beside.on_truss_bars(),
        stubs(sites),
        crossings.overlaps(),
        crossings.unjoined(),
        surfaces,
        ends_beside_nodes(sites),
        bodies_beside_bodies(sites),
        plane_misses(sites),
    )
    return list(
        dict.fromkeys([*points, *(problem for search in searches for problem in _first_of(search))])
    )


def _first_of(search: Iterator[Problem]) -> list[Problem]:
    found = list(islice(search, MOST_OF_A_SORT))
    if beyond := next(search, None):
        message = Message(
            "there are more than {most_of_a_sort} near misses of one sort, and only the first are listed.",
            most_of_a_sort=MOST_OF_A_SORT,
        )
        found.append(
            Problem(message, "Mend those, and check again.", beyond.where, severity="warning")
        )
    return found
