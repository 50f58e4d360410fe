"""The modes that a stage or an imperfection asks for, with a warning where they depend on how a pressure is taken."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import Address, Problem, warning_at
from plastica.core.base.messages import Message
from plastica.core.model.schema.analysis import ModeShape
from plastica.core.solver.diagnosis.not_conservative import HOLD_THE_EDGE, USE_A_TRACTION
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.loads.followers import pressure_stiffness
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.stages.modes import (
    Modes,
    ModesError,
    acting,
    buckling,
    mass_matrix,
    vibration,
)
from plastica.core.solver.system.prescribed import restrain
from plastica.core.solver.system.structure import System

NOTICEABLE = 0.01
"""A change in a frequency or a buckling factor that is worth a warning."""
_FOLLOW = 'For a pressure that follows the surface, use geometry = "nonlinear".'


def vibration_modes(
    system: System, displacement: Floats, count: int, where: Address
) -> tuple[Modes, list[Problem]]:
    """Raises ModesError."""
    modes = vibration(system, displacement, count)
    if system.followers or not _would_change_pitch(system, modes):
        return modes, []
    following = partial(vibration, system, displacement, count, follow=True)
    return modes, list(_dead_pressure(system, modes, following, where))


def imperfection_modes(
    system: System, imperfection: ModeShape, where: Address
) -> tuple[Modes, list[Problem]]:
    """Under the first stage's restraints, and the imperfection's own prescribed displacements. Raises ModesError."""
    loads = system.loads
    loading = loads.combined(imperfection.loads)
    restrain(system, 1, also=loads.prescribed_by(system.model.factors(imperfection.loads)))
    try:
        loading = replace(loading, imposed=system.restraints.motion(loading.imposed, where))
        return buckling_modes(
            system, np.zeros(system.mesh.dof_count), loading, imperfection.mode, where
        )
    finally:
        restrain(system, 1)


def buckling_modes(
    system: System, displacement: Floats, loading: Loading, count: int, where: Address
) -> tuple[Modes, list[Problem]]:
    modes = buckling(system, displacement, loading, count)
    if system.followers:
        return modes, list(_not_conservative(system, modes, where))
    if not (loading.followed or acting(system).followed):
        return modes, []
    following = partial(buckling, system, displacement, loading, count, follow=True)
    return modes, list(_dead_pressure(system, modes, following, where))


def _would_change_pitch(system: System, modes: Modes) -> bool:
    """By Rayleigh's quotient, which spares most models a second search."""
    loading = acting(system)
    if not loading.followed:
        return False
    stiffness = pressure_stiffness(system.loads.pressures, loading, np.zeros(system.mesh.dof_count))
    mass = mass_matrix(system)
    for frequency, shape in zip(modes.values, modes.shapes, strict=True):
        own = (2 * math.pi * frequency) ** 2 * (shape @ system.pattern.times(mass, shape))
        if abs(shape @ (stiffness @ shape)) > NOTICEABLE * own:
            return True
    return False


def _dead_pressure(
    system: System, modes: Modes, following: Callable[[], Modes], where: Address
) -> Iterator[Problem]:
    try:
        values = following().values
    except (ModesError, SingularError):
        message = "takes its pressure as keeping its direction; following the surface, it leaves no stable mode"
        yield warning_at(where, message, _FOLLOW, *_pressures(system))
        return
    for number, (dead, true) in enumerate(zip(modes.values, values, strict=False), 1):
        if abs(dead - true) > NOTICEABLE * true:
            message = Message(
                "takes its pressure as keeping its direction, which gives {dead:.4g} in mode "
                "{number}; following the surface, it gives {true:.4g}",
                dead=dead,
                number=number,
                true=true,
            )
            yield warning_at(where, message, _FOLLOW, *_pressures(system))
            return


def _not_conservative(system: System, modes: Modes, where: Address) -> Iterator[Problem]:
    if modes.pressure == "conservative" or modes.rejected <= (1 + NOTICEABLE) * modes.lowest:
        return
    if modes.pressure == "following":
        message = Message(
            "has a pressure that is not conservative, since it varies or ends at a free "
            "edge. The factors are those of static buckling with the pressure following, "
            "from {lowest:.4g}, which is less than a dead load's; flutter is not looked for",
            lowest=modes.lowest,
        )
        fix = HOLD_THE_EDGE
    else:
        message = Message(
            "has a pressure that is not conservative, since it varies or ends at a free "
            "edge. The factors are those of a dead load, from {lowest:.4g}: a following one "
            "gives no static buckling so low, and flutter is not looked for",
            lowest=modes.lowest,
        )
        fix = USE_A_TRACTION
    yield warning_at(where, message, fix, *_pressures(system))


def _pressures(system: System) -> list[Address]:
    return [
        ("loads", index)
        for index, load in enumerate(system.model.loads)
        if getattr(load, "pressure", 0.0)
    ]
