"""Where a frame member is divided into elements."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.model.analysis import ModeShape
from plastica.core.model.members import Member
from plastica.core.model.model import Model
from plastica.core.model.stages import BucklingStage, FrequencyStage

YIELDING_DIVISIONS = 16
END_SHARE = 0.3
BENDING_DIVISIONS = 12
LINEAR_DIVISIONS = 4


def stations_of(model: Model, member: Member, required: Floats) -> Floats:
    """Positions from 0 to 1 along a member, which include the `required` ones."""
    breaks = np.array([0.0, *required, 1.0])
    if member.divisions:
        equal = np.linspace(0, 1, member.divisions + 1)
        apart = np.abs(equal[:, None] - breaks).min(axis=1) > 0.1 / member.divisions  # leave no slivers
        return np.sort([*equal[apart], *breaks])
    section = model.sections[member.section or ""]
    yields = not model.materials[section.material].is_elastic
    divisions = (
        YIELDING_DIVISIONS if yields else BENDING_DIVISIONS if _shape_matters(model, member) else LINEAR_DIVISIONS
    )
    stations = [np.zeros(1)]
    for start, length in zip(breaks, np.diff(breaks), strict=False):
        count = int(np.ceil(divisions * (np.sqrt(length) if yields else length) - 1e-9))
        shares = np.linspace(0, 1, count + 1)[1:]
        if yields:  # hinges form at ends and under point loads, and an element longer than a hinge overrates it
            shares = (1 - np.cos(np.pi * shares)) / 2
        if (
            yields and model.analysis.geometry != "nonlinear"
        ):  # where lengths change, a hinge would crush so short a one
            shares = np.sort([*shares, END_SHARE * shares[0], 1 - END_SHARE * shares[0]])
        stations.append(start + length * shares)
    return np.concatenate(stations)


def _shape_matters(model: Model, member: Member) -> bool:
    """Whether the answer depends on the deflected shape between nodes, which one cubic does not give exactly."""
    modal = any(
        isinstance(each, BucklingStage | FrequencyStage | ModeShape) for each in model.stages + model.imperfections
    )
    return modal or model.analysis.geometry != "linear" or member.bow is not None
