"""Loads and stages that follow the rules of the model file, and yet hardly do what was meant."""

from collections.abc import Iterator

import numpy as np

from plastica.core.base.errors import Address, Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.meshing.places import Places
from plastica.core.model.checks.stages import check_stage_loads
from plastica.core.model.schema.loads import SpreadLoad, Variation
from plastica.core.solver.loads.extents import overhangs, per_length_at_axis
from plastica.core.solver.loads.face_loads import loaded_surfaces
from plastica.core.solver.system.prescribed import check_props
from plastica.core.solver.system.structure import System

NOTICEABLE = 1e-3
"""The reversed part of a load, as a share of the rest."""


def check_loads(system: System) -> Iterator[Problem]:
    yield from check_stage_loads(system.model)
    yield from check_props(system)
    for index, load in enumerate(system.model.loads):
        if not isinstance(load, SpreadLoad):
            continue
        where = ("loads", index)
        yield from overhangs(system.places, load, where)
        yield from per_length_at_axis(system.places, load, where)
        if load.vary and load.vary.beyond is None:
            yield from _reversal(system.places, load, load.vary, where)


def _reversal(
    places: Places, load: SpreadLoad, vary: Variation, where: Address
) -> Iterator[Problem]:
    """A factor that changes sign between its two places is meant to."""
    first, second = vary.factors
    has_force = load.pressure or load.tx or load.ty or load.tz or load.intensities().any()
    if not has_force or first * second < 0 or first == second:
        return
    sign = np.sign(first + second)
    zero = np.add(vary.start, np.subtract(vary.end, vary.start) * first / (first - second))
    net = sign * _integral(places, load, vary, where)

    # The reversed part is a load that ends where the factor is zero, and again far beyond the structure.
    away = np.subtract(vary.start, vary.end) * np.sign(abs(second) - abs(first))
    far = 2 * (places.mesh.size + np.linalg.norm(places.mesh.drawn[0, : zero.size] - zero))
    band = {
        "start": tuple(zero),
        "end": tuple(zero + far * away / np.linalg.norm(away)),
        "beyond": "zero",
    }
    beyond_zero = load.model_copy(update={"vary": vary.model_copy(update=band)})
    reversed_part = -sign * _integral(places, beyond_zero, vary, where)
    meant = net + reversed_part
    is_couple = (
        not load.pressure and abs(net) < NOTICEABLE * meant
    )  # bending stresses, given from the neutral axis
    if reversed_part <= NOTICEABLE * abs(meant) or is_couple:
        return
    spot = ", ".join(f"{each + 0.0:.6g}" for each in zero)
    if meant > NOTICEABLE * reversed_part:
        message: str = Message(
            "changes sign at ({spot}), since its `vary` runs on beyond its two places: the "
            "reversed part is {percent:.3g} % of the rest",
            spot=spot,
            percent=100 * reversed_part / meant,
        )
    else:
        message = "is reversed all over, since its `vary` runs on beyond its two places"
    fix = 'Add beyond = "zero" to `vary`, to end the load at those places, or beyond = "continue" if that is meant.'
    yield warning_at((*where, "vary"), message, fix)


def _integral(places: Places, load: SpreadLoad, vary: Variation, where: Address) -> float:
    """The integral of a factor over the area that a load covers."""
    total = 0.0
    for _, surface in loaded_surfaces(places, load, places.find(load.on, where).sides, where):
        areas = np.linalg.norm(surface.areas(surface.coordinates), axis=2)
        total += float((vary.line(surface.places) * areas).sum())
    return total
