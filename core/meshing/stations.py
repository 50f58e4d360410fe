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


def stations_of(model: Model, member: Member, length: float, required: Floats) -> Floats:
    """Positions from 0 to 1 along a member, which include the `required` ones. Rigid offsets join the end elements."""
    first, last = np.array([0, 1]) + np.array(member.offsets or (0, 0)) * [1, -1] / length
    breaks = np.array([first, *required, last])
    if member.divisions:
        equal = np.linspace(first, last, member.divisions + 1)
        apart = np.abs(equal[:, None] - breaks).min(axis=1) > 0.1 / member.divisions  # leave no slivers
        return np.array([0.0, *np.sort([*equal[apart], *required]), 1.0])
    materials = [
        model.materials[name] for each in member.section_names() for name in model.sections[each].material_names()
    ]
    divisions = BENDING_DIVISIONS if _shape_matters(model, member) else LINEAR_DIVISIONS
    is_graded = member.element != "force" and not all(material.is_elastic for material in materials)
    # A hinge would crush a still shorter end element, where lengths change or strains have a limit.
    is_refined = is_graded and model.analysis.geometry != "nonlinear" and not any(each.softens for each in materials)
    stations = []
    for start, size in zip(breaks, np.diff(breaks), strict=False):
        count = int(np.ceil((YIELDING_DIVISIONS * np.sqrt(size) if is_graded else divisions * size) - 1e-9))
        shares = np.linspace(0, 1, count + 1)[1:]
        if is_graded:  # hinges form at ends and under point loads, and an element longer than a hinge overrates it
            shares = (1 - np.cos(np.pi * shares)) / 2
        if is_refined:
            shares = np.sort([*shares, END_SHARE * shares[0], 1 - END_SHARE * shares[0]])
        stations.append(start + size * shares)
    return np.array([0.0, *np.concatenate(stations)[:-1], 1.0])


def _shape_matters(model: Model, member: Member) -> bool:
    """Whether the answer depends on the deflected shape between nodes, which one cubic does not give exactly."""
    modal = any(
        isinstance(each, BucklingStage | FrequencyStage | ModeShape) for each in model.stages + model.imperfections
    )
    return modal or model.analysis.geometry != "linear" or member.bow is not None
