"""Where a frame member is divided into elements."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.meshing.lines.breaks import least_gap
from plastica.core.model.centrelines import Centreline, centreline_of
from plastica.core.model.model import Model
from plastica.core.model.schema.analysis import ModeShape
from plastica.core.model.schema.members import Member

YIELDING_DIVISIONS = 16
END_SHARE = 0.3
BENDING_DIVISIONS = 12
LINEAR_DIVISIONS = 4
POSITIONAL_DIVISIONS = 6
POSITIONAL_GRADING = {"linear": (0.01, 0.2), "p-delta": (0.04, 0.2), "nonlinear": (0.04, 0.2)}
"""The first two stations from an end, where hinges form. Where lengths change, a hinge would crush a shorter one."""
LARGEST_ARC = np.pi / 8


def stations_of(
    model: Model, member: Member, length: float, required: Floats, plain: Sequence[float] = ()
) -> Floats:
    """Positions from 0 to 1 along a member. Rigid offsets join the end elements.

    They include the `required` ones, at which hinges may form, and the `plain` ones, which call for no grading.
    """
    first, last = np.array([0, 1]) + np.array(member.offsets or (0, 0)) * [1, -1] / length
    graded = _graded_stations(model, member, length, required)
    graded[[0, -1]] = first, last
    sizes = np.diff(graded)
    kept = [first, last, *required, *plain]
    for station, size in zip(graded[1:-1], np.minimum(sizes[1:], sizes[:-1]), strict=True):
        has_room = np.abs(np.subtract(kept, station)).min() >= least_gap(member) / 2
        if has_room and np.abs(np.subtract(plain, station)).min(initial=1.0) > 0.501 * size:
            kept.append(station)
    return np.array([0.0, *sorted(kept[2:]), 1.0])


def _graded_stations(model: Model, member: Member, length: float, required: Floats) -> Floats:
    first, last = np.array([0, 1]) + np.array(member.offsets or (0, 0)) * [1, -1] / length
    line = centreline_of(model, member) if member.is_curved else None
    for join in line.joins if line else ():
        if np.isclose(required, join, rtol=0, atol=1e-6).any():
            required = required
        else:
            required = np.sort([*required, join])
    breaks = np.array([first, *required, last])
    if member.divisions:
        equal = np.linspace(first, last, member.divisions + 1)
        apart = (
            np.abs(equal[:, None] - breaks).min(axis=1) > 0.1 / member.divisions
        )  # leave no slivers
        return np.array([0.0, *np.sort([*equal[apart], *required]), 1.0])
    materials = [
        model.materials[name]
        for each in member.section_names()
        for name in model.sections[each].material_names()
    ]
    if member.traits.deforms_section:
        yields = not all(material.is_elastic for material in materials)
        grading = POSITIONAL_GRADING[model.analysis.geometry] if yields else ()
        parts = [_positional_part(line, start, end, grading) for start, end in pairwise(breaks)]
        return np.array([0.0, *np.concatenate(parts)[:-1], 1.0])
    divisions = BENDING_DIVISIONS if _shape_matters(model, member) else LINEAR_DIVISIONS
    is_graded = not member.traits.interpolates_forces and not all(
        material.is_elastic for material in materials
    )
    # A hinge would crush a still shorter end element, where lengths change or strains have a limit.
    is_refined = (
        is_graded
        and model.analysis.geometry != "nonlinear"
        and not any(each.softens for each in materials)
    )
    stations = []
    for start, size in zip(breaks, np.diff(breaks), strict=False):
        count = int(
            np.ceil((YIELDING_DIVISIONS * np.sqrt(size) if is_graded else divisions * size) - 1e-9)
        )
        shares = np.linspace(0, 1, count + 1)[1:]
        if is_graded:  # hinges form at ends and under point loads, and an element longer than a hinge overrates it
            shares = (1 - np.cos(np.pi * shares)) / 2
        if is_refined:
            shares = np.sort([*shares, END_SHARE * shares[0], 1 - END_SHARE * shares[0]])
        stations.append(start + size * shares)
    return np.array([0.0, *np.concatenate(stations)[:-1], 1.0])


def _positional_part(
    line: Centreline | None, start: float, end: float, grading: tuple[float, ...]
) -> Floats:
    """The stations after `start`, up to `end`."""
    if line:
        turn = float(np.hypot(*line.curvature((start + end) / 2))) * line.length * (end - start)
    else:
        turn = 0.0
    count = max(
        POSITIONAL_DIVISIONS * (np.sqrt(end - start) if grading else end - start),
        turn / LARGEST_ARC,
    )
    shares = np.linspace(0, 1, int(np.ceil(count - 1e-9)) + 1)[1:]
    if grading:
        graded = [0, *grading, 0.5, *(1 - each for each in grading[::-1]), 1]
        shares = np.interp(shares, np.linspace(0, 1, len(graded)), graded)
    return start + (end - start) * shares


def _shape_matters(model: Model, member: Member) -> bool:
    """Whether the answer depends on the deflected shape between nodes, which one cubic does not give exactly."""
    modal = any(stage.mode_count for stage in model.stages)
    modal |= any(isinstance(each, ModeShape) for each in model.imperfections)
    return modal or model.analysis.geometry != "linear" or member.bow is not None
