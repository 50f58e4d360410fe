"""Linear buckling and natural frequencies about a converged state."""

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.units import LENGTH_UNITS, STANDARD_GRAVITY
from plastica.core.solver.loading import Loading
from plastica.core.solver.system import System

DENSE_LIMIT = 400
NEGLIGIBLE = 1e-10
"""A mode whose value is this many times the lowest in size is round-off, not a mode."""


class ModesError(Exception):
    """The modes that were asked for do not exist. Carries the reason and the remedy."""


def buckling_modes(system: System, displacement: Floats, loading: Loading, count: int) -> tuple[Floats, Floats]:
    """The lowest positive factors f, with their modes, for which K + f Kg(loading) is singular."""
    material = system.respond(displacement).matrix
    stiffness = _with_present_stress(system, material)
    forces = system.load_rate(loading) - system.pattern.times(material, loading.imposed)
    response = system.factorisation.solve(material, forces)[0] + loading.imposed
    softening = -system.stress_stiffness(response, loading)
    factors, shapes = _lowest(system, stiffness, softening, count)
    if not factors.size or factors[0] * system.largest_translation(response) > 1e6 * system.mesh.size:
        raise ModesError("its loads compress nothing that could buckle", "Check their signs.")
    return factors, shapes


def vibration_modes(system: System, displacement: Floats, count: int) -> tuple[Floats, Floats]:
    """The lowest frequencies in hertz, with their modes. Yielded material vibrates with its unloading stiffness."""
    model = system.model
    stiffness = system.respond(displacement).matrix
    weights = system.pattern.assemble([element.weights() for element in system.elements])
    for index, mass in enumerate(model.masses):
        for spot in mass.at:
            dofs = system.mesh.dofs[system.places.node(spot, ("masses", index)), : model.translations]
            weights[system.pattern.diagonal[dofs]] += mass.weight
    gravity = STANDARD_GRAVITY / LENGTH_UNITS[model.units.length if model.units else "m"]
    squares, shapes = _lowest(system, _with_present_stress(system, stiffness), weights / gravity, count)
    if not squares.size:
        raise ModesError("no mass is free to move", "Give the members a unit_weight, or put masses off the supports.")
    return np.sqrt(squares) / (2 * np.pi), shapes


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
    return stiffness + system.pattern.assemble([element.stress_stiffness() for element in system.elements])


def _lowest(system: System, stiffness: Floats, other: Floats, count: int) -> tuple[Floats, Floats]:
    """The lowest positive values v with (stiffness - v other) mode = 0.

    They are found as the largest 1 / v, which needs no shift, so the size of the reference load cannot matter.
    """
    if system.factorisation.negative_pivots(stiffness):
        raise ModesError("the structure is already unstable under the earlier stages' loads", "Reduce those loads.")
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
    K, G = (system.pattern.reduced_matrix(each).toarray() * np.outer(scale, scale) for each in (stiffness, other))
    inverses, vectors = eigh(G, K)
    return inverses, scale[:, None] * vectors


def _sparse(system: System, stiffness: Floats, other: Floats, count: int) -> tuple[Floats, Floats]:
    """Lanczos can skip a repeated value, so count the modes below the last by Sturm's theorem and fetch the rest."""
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

    K, G = (system.pattern.reduced_matrix(each) for each in (stiffness, other))
    size, random = system.unknowns, np.random.default_rng(0)
    inverse = LinearOperator(
        K.shape, lambda f: system.factorisation.solve_reduced(stiffness, f.reshape(1, -1))[0], dtype=float
    )
    largest = eigsh(G, 1, K, Minv=inverse, v0=random.standard_normal(size), tol=1e-3, return_eigenvectors=False)
    floor = NEGLIGIBLE * abs(largest[0])
    wanted = min(count, system.factorisation.negative_pivots(stiffness - other / floor))
    inverses, vectors = np.empty(0), np.empty((size, 0))
    missing = wanted
    for _ in range(wanted + 5):
        if missing <= 0:
            return np.append(inverses, -abs(largest[0])), np.column_stack([vectors, np.zeros(size)])
        known = K @ vectors  # deflate what has been found
        deflated = LinearOperator(K.shape, lambda x, k=known, w=inverses: G @ x - k @ (w * (k.T @ x)), dtype=float)
        start = random.standard_normal(size) * system.factorisation.scale
        try:
            found = eigsh(deflated, min(missing, count), K, Minv=inverse, which="LA", v0=start, tol=1e-10)
        except ArpackNoConvergence as partial:
            found = partial.eigenvalues, partial.eigenvectors
        inverses, vectors = np.append(inverses, found[0]), np.column_stack([vectors, found[1]])
        if inverses.size < wanted:
            missing = wanted - inverses.size
            continue
        last = np.sort(inverses)[-wanted] * (1 + 1e-5)
        missing = system.factorisation.negative_pivots(stiffness - other / last) - int((inverses > last).sum())
    raise ModesError("the search for modes did not settle", "Ask for fewer modes.")
