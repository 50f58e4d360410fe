"""Linear buckling and natural frequencies about a converged state."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.model.model import gravity_of
from plastica.core.solver.loads.followers import is_conservative, pressure_stiffness
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.stages.unsymmetric_modes import inverse_values, is_positive
from plastica.core.solver.system.structure import System

DENSE_LIMIT = 400
NEGLIGIBLE = 1e-10
"""A mode whose value is this many times the lowest in size is round-off, not a mode."""
_ALREADY_UNSTABLE = (
    "the structure is already unstable under the earlier stages' loads",
    "Reduce those loads.",
)


class ModesError(Exception):
    """The modes that were asked for do not exist. Carries the reason and the remedy."""


@dataclass(frozen=True)
class Modes:
    values: Floats
    shapes: Floats
    pressure: Literal["conservative", "following", "dead"] = "conservative"
    """How a pressure that is not conservative was taken."""
    rejected: float = math.inf
    """The lowest value had it been taken the other way."""

    @property
    def lowest(self) -> float:
        return float(self.values.min(initial=math.inf))


def buckling(
    system: System, displacement: Floats, loading: Loading, count: int, follow: bool = False
) -> Modes:
    """The lowest positive factors f, with their modes, for which K + f Kg(loading) is singular.

    With `follow`, pressures follow their surface even under linear geometry.
    """
    material = system.respond(displacement).matrix
    stiffness = _with_present_stress(system, material)
    forces = system.load_rate(loading) - system.pattern.times(material, loading.imposed)
    response = system.factorisation.solve(material, forces)[0] + loading.imposed
    softening = -system.stress_stiffness(response, replace(loading, followed={}))
    held = _Pressure.of(system, acting(system), displacement, follow)
    added = _Pressure.of(system, loading, displacement, follow)
    if not system.followers:  # the tangent lacks it
        stiffness = stiffness + held.stiffness
    if held.is_conservative and added.is_conservative:
        modes = Modes(*lowest_modes(system, stiffness, softening - added.stiffness, count))
    else:
        modes = _safer_buckling(system, stiffness, softening, held, added, count)
    if (
        not modes.values.size
        or modes.lowest * system.largest_translation(response) > 1e6 * system.mesh.size
    ):
        raise ModesError(
            "its loads compress nothing that could buckle", _without_compression(system)
        )
    return modes


def vibration(system: System, displacement: Floats, count: int, follow: bool = False) -> Modes:
    """The lowest frequencies in hertz, with their modes. Yielded material vibrates with its unloading stiffness.

    With `follow`, pressures follow their surface even under linear geometry.
    """
    stiffness = _with_present_stress(system, system.respond(displacement).matrix)
    held = _Pressure.of(system, acting(system), displacement, follow)
    if not system.followers:
        stiffness = stiffness + held.stiffness
    find = lowest_modes if held.is_conservative else _unsymmetric_vibration
    squares, shapes = find(system, stiffness, mass_matrix(system), count)
    if not squares.size:
        raise ModesError(
            "no mass is free to move",
            "Give the members a unit_weight, or put masses off the supports.",
        )
    return Modes(np.sqrt(squares) / (2 * np.pi), shapes)


def mass_matrix(system: System) -> Floats:
    model = system.model
    weights = system.pattern.assemble([element.weights() for element in system.elements])
    for index, mass in enumerate(model.masses):
        for spot in mass.at:
            dofs = system.mesh.dofs[
                system.places.node(spot, ("masses", index)), : model.translations
            ]
            weights[system.pattern.diagonal[dofs]] += mass.weight
    gravity = gravity_of(model)
    return weights / gravity


def acting(system: System) -> Loading:
    """The loads on the committed state."""
    return system.held.plus(system.factor, system.reference)


@dataclass(frozen=True)
class _Pressure:
    """What a loading's pressures add to the stiffness as they follow. A ring then buckles at 3 EI / R³, not at 4."""

    stiffness: Floats | float = 0.0
    is_conservative: bool = True

    @staticmethod
    def of(system: System, loading: Loading, displacement: Floats, follow: bool) -> "_Pressure":
        if not (loading.followed and (follow or system.followers)):
            return _Pressure()
        shape = displacement if system.followers else np.zeros_like(displacement)
        matrix = pressure_stiffness(system.loads.pressures, loading, shape)
        pattern = system.pattern
        rows = np.repeat(np.arange(pattern.size), np.diff(pattern.indptr))
        entries = np.asarray(matrix[rows, pattern.indices]).ravel()
        return _Pressure(entries, is_conservative(matrix, system.restraints))

    @property
    def unsymmetric(self) -> Floats | float:
        """Its stiffness, unless it is conservative."""
        return 0.0 if self.is_conservative else self.stiffness


def _safer_buckling(
    system: System,
    stiffness: Floats,
    softening: Floats,
    held: _Pressure,
    added: _Pressure,
    count: int,
) -> Modes:
    """Under a pressure that is not conservative, the lower of two sets of factors.

    One is static buckling with the pressure following, from the unsymmetric problem as it is. But a structure may
    flutter first, or have no static buckling load at all (Beck 1952), so the other is that of a dead pressure. The
    symmetric part of the pressure's stiffness describes neither.
    """
    dead_stiffness = stiffness - held.unsymmetric
    if not held.is_conservative:
        if system.factorisation.negative_pivots(dead_stiffness):
            reason = "the earlier stages' pressure is not conservative, and would buckle the structure as a dead load"
            raise ModesError(reason, "Reduce those loads.")
        inverses = inverse_values(system, dead_stiffness, dead_stiffness - stiffness, 1)[0]
        if (is_positive(inverses) & (inverses.real >= 1)).any():
            raise ModesError(*_ALREADY_UNSTABLE)
    softening = softening - added.stiffness
    dead = Modes(*lowest_modes(system, dead_stiffness, softening + added.unsymmetric, count))
    inverses, shapes = inverse_values(system, stiffness, softening, count)
    kept = np.flatnonzero(
        is_positive(inverses) & (inverses.real > NEGLIGIBLE * np.abs(inverses).max(initial=0))
    )
    following = Modes(
        1 / inverses[kept[:count]].real, _all_normalised(system, shapes[kept[:count]])
    )
    if following.lowest < dead.lowest:
        return replace(following, pressure="following", rejected=dead.lowest)
    return replace(dead, pressure="dead", rejected=following.lowest)


def _unsymmetric_vibration(
    system: System, stiffness: Floats, mass: Floats, count: int
) -> tuple[Floats, Floats]:
    """The squares of the circular frequencies. A complex one is flutter, and a negative one buckling."""
    if not system.pattern.reduce(mass).any():
        return np.empty(0), np.empty((0, system.mesh.dof_count))
    inverses, shapes = inverse_values(system, stiffness, mass, count, by_size=True)
    if not inverses.size:
        raise ModesError("the search for modes did not settle", "Ask for fewer modes.")
    found = np.flatnonzero(np.abs(inverses) > NEGLIGIBLE * np.abs(inverses).max())
    if (inverses[found].real < 0).any():
        raise ModesError(*_ALREADY_UNSTABLE)
    if not is_positive(inverses[found[:count]]).all():
        reason = (
            "the structure flutters under the earlier stages' pressure, which is not conservative"
        )
        raise ModesError(reason, "Reduce those loads.")
    return 1 / inverses[found[:count]].real, _all_normalised(system, shapes[found[:count]])


def _all_normalised(system: System, shapes: Floats) -> Floats:
    return np.reshape([normalised(system, each) for each in shapes], (-1, system.mesh.dof_count))


def _without_compression(system: System) -> str:
    model = system.model
    if model.space == "space" and any(
        each.traits.has_plane_sections for each in model.members.values()
    ):
        return 'Check their signs. For lateral-torsional buckling, use element = "positional".'
    return "Check their signs."


def critical_mode(system: System, matrix: Floats) -> Floats:
    """The motion that a nearly singular stiffness does not resist, by inverse iteration."""
    diagonal = system.unloaded.matrix[system.pattern.diagonal]
    mode: Floats = np.random.default_rng(0).standard_normal(diagonal.size) / np.sqrt(system.metric)
    for _ in range(4):
        mode = normalised(system, system.factorisation.solve(matrix, diagonal * mode)[0])
    return mode


def normalised(system: System, mode: Floats) -> Floats:
    """Scaled so that the farthest node moves by one, and signed so that the first large component is positive."""
    sizes = np.abs(mode) * np.sqrt(system.metric)
    farthest = system.largest_translation(mode)
    if farthest > 1e-6 * sizes.max():
        sizes *= ~system.mesh.is_rotation
    else:  # only rotations
        farthest = sizes.max()
    return mode / farthest * np.sign(mode[np.argmax(sizes > 0.999 * sizes.max())])


def _with_present_stress(system: System, stiffness: Floats) -> Floats:
    if system.model.analysis.geometry != "linear":  # the tangent has it already
        return stiffness
    return stiffness + system.pattern.assemble(
        [element.stress_stiffness() for element in system.elements]
    )


def lowest_modes(
    system: System, stiffness: Floats, other: Floats, count: int
) -> tuple[Floats, Floats]:
    """The lowest positive values v with (stiffness - v other) mode = 0.

    They are found as the largest 1 / v, which needs no shift, so the size of the reference load cannot matter.
    """
    if system.factorisation.negative_pivots(stiffness):
        raise ModesError(*_ALREADY_UNSTABLE)
    if not system.pattern.reduce(other).any():
        return np.empty(0), np.empty((0, system.mesh.dof_count))
    inverses, vectors = (_dense if system.unknowns <= max(DENSE_LIMIT, 4 * count) else _sparse)(
        system, stiffness, other, count
    )
    order = np.argsort(-inverses)[:count]
    order = order[inverses[order] > NEGLIGIBLE * np.abs(inverses).max()]
    shapes = [normalised(system, system.restraints.basis @ vectors[:, index]) for index in order]
    return 1 / inverses[order], np.reshape(shapes, (-1, system.mesh.dof_count))


def _dense(system: System, stiffness: Floats, other: Floats, count: int) -> tuple[Floats, Floats]:
    from scipy.linalg import eigh

    scale = system.factorisation.scale
    K, G = (
        system.pattern.reduced_matrix(each).toarray() * np.outer(scale, scale)
        for each in (stiffness, other)
    )
    inverses, vectors = eigh(G, K)
    return inverses, scale[:, None] * vectors


def _sparse(system: System, stiffness: Floats, other: Floats, count: int) -> tuple[Floats, Floats]:
    """Lanczos can skip a repeated value, so count the modes below the last by Sturm's theorem and fetch the rest."""
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

    K, G = (system.pattern.reduced_matrix(each) for each in (stiffness, other))
    size = system.unknowns
    random = np.random.default_rng(0)
    inverse = LinearOperator(
        K.shape,
        lambda f: system.factorisation.solve_reduced(stiffness, f.reshape(1, -1))[0],
        dtype=float,
    )
    largest = eigsh(
        G, 1, K, Minv=inverse, v0=random.standard_normal(size), tol=1e-3, return_eigenvectors=False
    )
    floor = NEGLIGIBLE * abs(largest[0])
    wanted = min(count, system.factorisation.negative_pivots(stiffness - other / floor))
    inverses = np.empty(0)
    vectors = np.empty((size, 0))
    missing = wanted
    for attempt in range(wanted + 5):
        if missing <= 0:
            return np.append(inverses, -abs(largest[0])), np.column_stack([vectors, np.zeros(size)])
        known = K @ vectors  # deflate what has been found
        deflated = LinearOperator(
            K.shape, lambda x, k=known, w=inverses: G @ x - k @ (w * (k.T @ x)), dtype=float
        )
        start = random.standard_normal(size) * system.factorisation.scale
        try:
            found = eigsh(
                deflated, min(missing, count), K, Minv=inverse, which="LA", v0=start, tol=1e-10
            )
        except ArpackNoConvergence as partial:
            found = partial.eigenvalues, partial.eigenvectors
        inverses = np.append(inverses, found[0])
        vectors = np.column_stack([vectors, found[1]])
        if inverses.size < wanted:
            missing = wanted - inverses.size
            continue
        margin = 1e-5 if attempt < 2 else 1e-3  # in a slender body, round-off blurs the count
        last = np.sort(inverses)[-wanted] * (1 + margin)
        missing = system.factorisation.negative_pivots(stiffness - other / last) - int(
            (inverses > last).sum()
        )
    raise ModesError("the search for modes did not settle", "Ask for fewer modes.")
