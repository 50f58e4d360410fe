"""Whether the strains of continua and of their reinforcement stay within their theory and their material."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from plastica.core.base.errors import Mend, warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.smoothing import alike
from plastica.core.materials.invariants import principal_values
from plastica.core.meshing.joints.embedding import at_bar_ends
from plastica.core.results.assumptions.continua.bodies import (
    bodies_of,
    is_weakened,
    near,
    point_volumes,
    rounded,
)
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed, State, Trusted
from plastica.core.results.assumptions.frames.strains import DUCTILITY, SMALL_STRAIN

SPREAD = 0.02
"""A strain counts once this share of a material's volume has it. A singular point, or a slip line, has no volume."""
SMALL_FLOW = 0.1
"""Plastic flow by this much changes an area, and so the load that it carries, by as much."""
STEADY = 0.02
BAR_DUCTILITY = 0.05
"""The least strain at maximum force of reinforcement of class B (EN 1992-1-1, table C.1)."""


@dataclass(frozen=True)
class _Reached:
    strain: float
    state: State
    number: int
    element: int


def continuum_strains(evidence: Evidence) -> Iterator[Finding]:
    """The strain across a crack is its width over a cell's, so materials that crack are not judged."""
    mesh = evidence.mesh
    bodies = {number: body for number, body in bodies_of(mesh).items() if not body.law.cracks}
    states = [
        state
        for state in _states(evidence)
        if all("strain" in state.snapshot.fields[each] for each in bodies)
    ]
    if not (bodies and states):
        return
    largest = 0.0
    findings: list[Finding] = []
    for numbers in sorted({alike(mesh, number) for number in bodies}):
        judged = states
        if bodies[numbers[0]].law.is_soil:
            judged = [_start_of_plateau(evidence, state) for state in states]
        found = [
            _spread_strain(evidence, state, numbers)
            for state in {each.step: each for each in judged}.values()
        ]
        reached = max(found, key=lambda each: each.strain)
        largest = max(largest, reached.strain)
        findings += _judged(evidence, reached)
    yield from findings
    if not findings:
        yield Passed(
            Message(
                "The continua's strains are within range: up to {percent:.2g} %, apart from any "
                "singular point or slip line.",
                percent=100 * largest,
            )
        )


def _states(evidence: Evidence) -> list[State]:
    """Strength reduction ends with the soil running away, by design."""
    return [state for state in evidence.states if not is_weakened(evidence, state)]


def _start_of_plateau(evidence: Evidence, state: State) -> State:
    """Soil that slides on under a steady load only confirms a collapse load that was reached before."""
    differs = np.abs(evidence.load_factors - state.load_factor) > STEADY * abs(state.load_factor)
    earlier = np.flatnonzero((differs | (evidence.stages != state.stage))[: state.step])
    return evidence.state(int(earlier.max(initial=-1)) + 2)


def _spread_strain(evidence: Evidence, state: State, numbers: tuple[int, ...]) -> _Reached:
    """The largest principal strain, and its cell. If that is large, the strain that a `SPREAD` of the volume has."""
    sizes = {}
    for number in numbers:
        principal = principal_values(state.snapshot.fields[number]["strain"], is_strain=True)
        sizes[number] = np.maximum(principal[..., 0], -principal[..., 2])
    strains = np.concatenate([each.ravel() for each in sizes.values()])
    strain = strains.max()
    if strain > SMALL_STRAIN:
        mesh = evidence.mesh
        volumes = [
            point_volumes(mesh, mesh.groups[number], sizes[number].shape[1]).ravel()
            for number in numbers
        ]
        strain = np.quantile(
            strains, 1 - SPREAD, weights=np.abs(np.concatenate(volumes)), method="inverted_cdf"
        )
    number = max(sizes, key=lambda each: sizes[each].max())
    return _Reached(float(strain), state, number, int(sizes[number].max(axis=1).argmax()))


def _judged(evidence: Evidence, reached: _Reached) -> Iterator[Finding]:
    group = evidence.mesh.groups[reached.number]
    body = bodies_of(evidence.mesh)[reached.number]
    where = evidence.model.address_of_body(group.owners[0])
    place = near(evidence, group.nodes[reached.element])
    strain = 100 * reached.strain
    factor = reached.state.load_factor
    stage = reached.state.stage
    if not body.is_large_strain:
        if reached.strain > (SMALL_STRAIN if body.law.is_elastic else SMALL_FLOW):
            message = Message(
                "is strained by {strain:.0f} % around {place} at load factor {factor:.4g} of "
                "stage {stage}. Linear geometry ignores the change of its shape, so its "
                "stresses and forces are off by about as much",
                strain=strain,
                place=place,
                factor=factor,
                stage=stage,
            )
            fix = 'Check the loads and units, end the stage sooner, or use geometry = "nonlinear".'
            mend = Mend("Use nonlinear geometry", ((("analysis", "geometry"), "nonlinear"),))
            yield warning_at(where, message, fix, mend=mend)
    elif reached.strain > DUCTILITY:
        if getattr(body.law, "grade", None):
            message = Message(
                "is strained by {strain:.0f} % around {place} at load factor {factor:.4g} of "
                "stage {stage}. Structural steel is only sure to reach {percent:.0f} % "
                "unbroken, but this law never breaks",
                strain=strain,
                place=place,
                factor=factor,
                stage=stage,
                percent=100 * DUCTILITY,
            )
            yield warning_at(where, message, "End the stage sooner, and check the loads and units.")
        else:
            yield Trusted(
                Message(
                    '"{material}" is taken to reach a strain of {strain:.0f} % without breaking.',
                    material=group.material,
                    strain=strain,
                )
            )


def reinforcement_strains(evidence: Evidence) -> Iterator[Finding]:
    """A law that breaks by itself needs no limit from here."""
    mesh = evidence.mesh
    largest = None
    beyond: dict[str, _Reached] = {}
    for number, group in enumerate(mesh.groups):
        if not group.traits.lies_in_cell or np.isfinite(
            evidence.model.materials[group.material].limits.rupture
        ):
            continue
        name = group.owners[0]
        for state in _states(evidence):
            strains = state.snapshot.fields[number]["strain"].mean(axis=1)
            reached = _Reached(float(strains.max()), state, number, int(strains.argmax()))
            largest = max(largest or 0.0, reached.strain)
            if reached.strain > (beyond[name].strain if name in beyond else BAR_DUCTILITY):
                beyond[name] = reached
    if beyond:
        name = max(beyond, key=lambda each: beyond[each].strain)
        worst = beyond[name]
        ends = at_bar_ends(mesh.groups[worst.number], mesh.drawn[:, : evidence.model.dimensions])[
            worst.element
        ]
        message = Message(
            "is stretched by {percent:.1f} % near {rounded} at load factor {load_factor:.4g} "
            "of stage {stage}. Ordinary bars may break from {other_percent:.0f} %, but this "
            "law never does",
            percent=100 * worst.strain,
            rounded=rounded(ends.mean(axis=0), mesh.size),
            load_factor=worst.state.load_factor,
            stage=worst.state.stage,
            other_percent=100 * BAR_DUCTILITY,
        )
        fix = 'Use type = "bilinear-steel" with its `eps_u`, or end the stage sooner.'
        yield warning_at(
            ("reinforcement", name), message, fix, *(("reinforcement", each) for each in beyond)
        )
    elif largest is not None:
        yield Passed(
            Message(
                "The reinforcement is stretched by at most {percent:.2g} %, which bars reach unbroken.",
                percent=100 * largest,
            )
        )
