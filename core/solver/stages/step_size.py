"""How long a path-following step is. Every limit is relative to the structure or to the path so far."""

import math

import numpy as np

from plastica.core.solver.iteration.newton import Newton
from plastica.core.solver.iteration.states import Guess, State
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.system.structure import System

WANTED_BEND = 0.004
TOO_BENT = 0.04
"""How far a step may end from its tangent, as a share of the plot. A chord then strays a quarter as far."""
LARGEST_MOVE = 0.01
"""Of any node in one step, as a share of the structure's size."""
LARGEST_TURN = 0.1


def first_increment(newton: Newton, state: State) -> float:
    """A load factor that is small against yield, against buckling, and against the structure's size."""
    system = newton.system
    increment = longest_increment(system, state) / 2
    nudge = 1e-6 * increment
    system.respond(state.displacement)
    before = [
        (material, points, points.strain.copy())
        for each in system.elements
        for material, points in each.batches
    ]
    system.respond(state.displacement + nudge * state.tangent, state.factor + nudge)
    for material, points, strain in before:
        if rate := float(np.abs(points.strain - strain).max()) / nudge:
            increment = min(
                increment,
                0.25
                * min(material.yield_stress / material.modulus, material.limits.cracking)
                / rate,
            )
    if system.model.analysis.geometry != "linear":
        system.respond(state.displacement)
        softening = system.stress_stiffness(state.tangent, newton.residual.reference)
        for _ in range(40):
            try:
                if (
                    system.factorisation.negative_pivots(
                        state.response.matrix + 5 * increment * softening
                    )
                    <= state.negative_pivots
                ):
                    break
            except SingularError:
                pass
            increment /= 2
    return increment


def longest_increment(system: System, state: State) -> float:
    """The largest change in load factor along the tangent."""
    rate = system.largest_translation(state.tangent) / (LARGEST_MOVE * system.mesh.size)
    turning = (
        float(np.abs(state.tangent).max(where=system.mesh.is_rotation, initial=0)) / LARGEST_TURN
    )
    return 1 / max(rate, turning)


def bend(
    system: System, start: State, guess: Guess, end: State, travelled: float, peak: float
) -> float:
    """How far the step ended from its predictor, against the extent of the path so far."""
    off_course = system.norm(end.displacement - start.displacement - guess.increment) / travelled
    return max(off_course, abs(end.factor - guess.factor) / peak if peak else 0.0)


def growth(last_bend: float, iterations: int, limit: int) -> float:
    """The factor on the size of the next step."""
    for_accuracy = math.sqrt(WANTED_BEND / last_bend) if last_bend else 2.0
    for_effort = math.sqrt(0.4 * limit / iterations)
    return min(2.0, max(0.5, min(for_accuracy, for_effort)))
