"""Finds motions that strain nothing, before any load is applied.

A small pivot cannot tell a mechanism from a slender or very uneven structure. So the verdict comes from the
compatibility matrix, which knows only geometry, and whose condition is the square root of a stiffness's.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import ModelError, Problem, listing
from plastica.core.base.messages import Message, series
from plastica.core.meshing.mesh import ABSENT, Mesh
from plastica.core.solver.linear.interface import SingularError
from plastica.core.solver.stages.modes import normalised
from plastica.core.solver.system.structure import System

CLEARLY_SOUND = 1e-11
"""A scaled stiffness whose lowest eigenvalue is above this needs no closer look."""
UNSTRAINED = 1e-10
ILL_CONDITIONED = 1e-15
MOST_MOTIONS = 24


class MechanismError(ModelError):
    """The structure can move without straining. `motions` is (motions, degrees of freedom), for the view."""

    mesh: Mesh
    motions: Floats


def check_stability(system: System) -> Iterator[Problem]:
    """Raises MechanismError, or yields a warning where the structure is sound but round-off may matter."""
    if not system.unknowns or (softest := _softest(system)) > CLEARLY_SOUND:
        return
    motions = free_motions(system)
    if len(motions):
        error = MechanismError(_describe(system, motions))
        error.mesh = system.mesh
        error.motions = np.array([normalised(system, each) for each in motions])
        raise error
    if softest < ILL_CONDITIONED:
        message = "the stiffnesses differ so widely that round-off may spoil the results."
        yield Problem(
            message, "Soften the stiffest parts, or use fewer elements.", severity="warning"
        )


def _softest(system: System) -> float:
    """An estimate of the lowest eigenvalue of the stiffness scaled to a unit diagonal."""
    matrix = system.unloaded.matrix
    scale = system.factorisation.scale
    vector = np.random.default_rng(0).standard_normal(system.unknowns)
    try:
        for _ in range(2):
            vector = system.factorisation.solve_reduced(matrix, (vector / scale)[None])[0] / scale
            vector /= np.abs(vector).max()
    except SingularError:
        return 0.0
    motion = vector * scale
    return float(motion @ (system.pattern.reduced_matrix(matrix) @ motion) / (vector @ vector))


def free_motions(system: System) -> Floats:
    """(motions, degrees of freedom): a basis of the motions that strain nothing, up to MOST_MOTIONS."""
    from scipy.sparse.linalg import splu

    length = system.mesh.element_size
    size = system.mesh.dof_count
    parts = []
    for block in system.blocks:
        rows = block.compatibility(length)
        columns = np.broadcast_to(block.dofs[:, None], rows.shape).ravel()
        pointers = np.arange(rows.shape[0] * rows.shape[1] + 1) * rows.shape[2]
        parts.append(
            sparse.csr_matrix((rows.ravel(), columns, pointers), shape=(pointers.size - 1, size))
        )
    basis = sparse.diags(np.where(system.mesh.is_rotation, 1.0, length)) @ system.restraints.basis
    B = sparse.vstack(parts) @ basis
    normal = (B.T @ B).tocsc()
    largest = max(normal.diagonal().max(), 1.0)
    factors = splu(normal + 1e-13 * largest * sparse.identity(system.unknowns, format="csc"))
    subspace = np.random.default_rng(0).standard_normal(
        (system.unknowns, min(system.unknowns, MOST_MOTIONS + 8))
    )
    for _ in range(5):
        subspace = np.linalg.qr(factors.solve(subspace))[0]
    padded = np.vstack([B @ subspace, np.zeros((subspace.shape[1],) * 2)])
    _, strains, combinations = np.linalg.svd(padded, full_matrices=False)
    return (basis @ subspace @ combinations[strains < UNSTRAINED * np.sqrt(largest)].T).T[
        :MOST_MOTIONS
    ]


def _describe(system: System, motions: Floats) -> Problem:
    model = system.model
    mesh = system.mesh
    reach = np.linalg.norm(motions, axis=0) * np.sqrt(system.metric)
    at_nodes = mesh.at_nodes(reach)
    moves = at_nodes > 1e-6 * reach.max()
    named = sorted(
        (name for name, node in mesh.points.items() if moves[node].any()),
        key=lambda name: -at_nodes[mesh.points[name], :3].max(),
    )
    shown = [name for name in named if moves[mesh.points[name], :3].any()] or named
    ways = [
        Message('"{name}" in {ways}', name=name, ways=" and ".join(_ways(moves[mesh.points[name]])))
        for name in shown
    ]
    hinges = _turning_hinges(system, motions)
    if len(motions) == 1:
        clauses = [Message("it can move without straining any member")]
    elif len(motions) == MOST_MOTIONS:
        clauses = [
            Message(
                "it can move in {count} or more ways without straining any member",
                count=len(motions),
            )
        ]
    else:
        clauses = [
            Message("it can move in {count} ways without straining any member", count=len(motions))
        ]
    if hinges:
        clauses.append(Message("by turning at the hinge at {hinges}", hinges=listing(hinges)))
    if not moves[:, :3].any():
        clauses.append(Message("by spinning about a member's own axis"))
    how = series(clauses, ", ")
    message = Message("the structure is a mechanism: {how}.", how=how)
    if ways:
        message = series([message, Message("What moves: {ways}.", ways=listing(ways, 4))])
    restraints = listing(_cure(system, motions))
    if hinges:
        fix = Message("Hold {restraints}, or remove a release.", restraints=restraints)
    else:
        fix = Message("Hold {restraints}, or add bracing.", restraints=restraints)
    if not hinges and _is_chain(system, shown):
        cable = Message(
            "If it is a cable, make its bars beams of the same section: "
            "their slight bending stiffness starts it."
        )
        fix = series([fix, cable])
    culprits = tuple(dict.fromkeys(model.address_of("points", name) for name in shown))
    return Problem(message, fix, culprits[0] if culprits else ("supports",), culprits)


def _is_chain(system: System, points: list[str]) -> bool:
    """Whether any of these points hangs between two truss bars alone, under nonlinear geometry."""
    members = system.model.all_members.values()
    meeting: dict[str, list[bool]] = defaultdict(list)
    for member in members:
        meeting[member.start].append(member.traits.is_pin_ended)
        meeting[member.end].append(member.traits.is_pin_ended)
    links = sum(meeting[name] == [True, True] for name in points)
    return links > 0 and system.model.analysis.geometry != "linear"


def _ways(moves: Flags) -> list[str]:
    ways: list[str] = [dof for dof, flag in zip(DOFS, moves, strict=True) if flag]
    return [dof for dof in ways if dof[0] == "u"] or ways


def _turning_hinges(system: System, motions: Floats) -> list[str]:
    """The places where member ends that meet turn by different amounts."""
    mesh = system.mesh
    turns = defaultdict[tuple[int, str], list[Floats]](list)
    for group in (each for each in mesh.groups if each.traits.bends):
        own = (motions[:, group.dofs] * group.used)[:, :, group.dofs.shape[1] - len(group.extras) :]
        for (index, end), axis in product(enumerate(("start", "end")), ("rx", "ry", "rz")):
            if (name := f"{end}:{axis}") in group.extras:
                hinge = own[:, :, group.extras.index(name)]
            else:
                hinge = own[:, :, :0].sum(axis=2)
            for node, turn in zip(group.nodes[:, index].tolist(), hinge.T, strict=True):
                turns[node, axis].append(turn)
    least = 1e-6 * np.abs(motions * np.sqrt(system.metric)).max() / mesh.size
    nodes = {node for (node, _), each in turns.items() if np.ptp(each, axis=0).max() > least}
    return [system.places.label(node) for node in sorted(nodes)]


def _cure(system: System, motions: Floats) -> list[str]:
    """Restraints that stop every motion, at existing supports where that will do, and else at named points."""
    from scipy.linalg import qr

    mesh = system.mesh
    places = system.places
    preference = np.full(len(mesh.nodes), 1e-3)
    preference[list(mesh.points.values())] = 1.0
    for index, support in enumerate(system.model.supports):
        preference[places.nodes(support, ("supports", index))] *= 1e3
    nodes, columns = np.nonzero(mesh.dofs != ABSENT)
    dofs = mesh.dofs[nodes, columns]
    reach = motions[:, dofs] * np.sqrt(system.metric[dofs]) * preference[nodes]
    ties = 1 - 1e-9 * np.arange(dofs.size) / dofs.size  # the first of equals
    chosen = qr(reach * ties, mode="r", pivoting=True)[1][: len(motions)]
    return [
        Message("{dof} at {place}", dof=DOFS[columns[index]], place=places.label(nodes[index]))
        for index in sorted(chosen)
    ]
