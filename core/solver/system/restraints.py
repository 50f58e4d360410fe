"""Supports, rollers, ties and prescribed displacements, as linear constraints: u = basis q + imposed."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plastica.core.base.arrays import Floats, add_up
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.elements.contract import ElementBlock
from plastica.core.elements.interactions.springs import SpringBlock
from plastica.core.meshing.joints.links import GRIP, SEAT
from plastica.core.meshing.lines.eccentric import member_at
from plastica.core.meshing.mesh import ABSENT
from plastica.core.meshing.places import Places
from plastica.core.model.centrelines import centreline_of
from plastica.core.model.schema.supports import Diaphragm
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.system.equations import equation_terms


@dataclass(frozen=True)
class _Row:
    """The sum of coefficient x displacement is held. A tie's force is internal; a support's is a reaction."""

    terms: Mapping[int, float]
    is_support: bool = True


class Restraints:
    """`basis` has orthonormal columns, so `basis basis^T` takes from a force the part that no restraint carries."""

    def __init__(
        self, places: Places, prescribed: set[int], cases: Mapping[str, Loading], stage: int = 1
    ) -> None:
        self.places = places
        self.size = places.mesh.dof_count
        self.stage = stage
        self.fixed = set(prescribed)
        self.springs: SpringBlock | None = None
        self.blocks: Sequence[ElementBlock] = ()
        """The elements, some of which carry braces at a height on their sections."""
        rows = self._collect()
        self._groups = _connected(rows + self._idle_rotations(rows, cases))
        coupled = {dof for dofs, _ in self._groups for dof in dofs}
        free = np.setdiff1d(np.arange(self.size), [*self.fixed, *coupled])
        held = np.array(sorted(self.fixed - coupled), dtype=int)
        columns = [self._spread(free.tolist(), sparse.identity(free.size))]
        self._to_reactions = sparse.csr_matrix(
            (np.ones(held.size), (held, held)), shape=(self.size, self.size)
        )
        for dofs, rows in self._groups:
            matrix, supports = self._matrix(dofs, rows, self.fixed)
            _, values, vectors = np.linalg.svd(matrix)
            motions = vectors[(values > 1e-10).sum() :].T
            columns.append(self._spread(dofs, motions * (np.abs(motions) > 1e-14)))
            carried = matrix[supports].T @ np.linalg.pinv(matrix.T)[supports]
            self._to_reactions += (
                self._spread(dofs, carried) @ self._spread(dofs, np.eye(len(dofs))).T
            )
        self.basis = sparse.hstack(columns, format="csr")
        self.basis_transposed = self.basis.T.tocsr()

    def _spread(self, dofs: list[int], block: Floats) -> sparse.csr_matrix:
        """A block's rows placed at these degrees of freedom."""
        entries = sparse.coo_matrix(block)
        rows = np.array(dofs, dtype=int)[entries.row]
        return sparse.csr_matrix(
            (entries.data, (rows, entries.col)), shape=(self.size, entries.shape[1])
        )

    def _collect(self) -> list[_Row]:
        places = self.places
        mesh = self.places.mesh
        rows = []
        springs = defaultdict[int, float](float)
        held = set[int]()
        let_go = set[int]()
        for index, support in enumerate(places.model.supports):
            if not support.stages or self.stage in support.stages:
                acting = held
            else:
                acting = let_go
            for node in places.nodes(support, ("supports", index)):
                numbers = dict(zip(DOFS, mesh.dofs[node].tolist(), strict=True))
                # The member's own block holds the translations of that point.
                if support.is_eccentric:
                    member_at(places, node, ("supports", index))
                    numbers |= dict.fromkeys(DOFS[:3], ABSENT)
                acting |= {numbers[dof] for dof in support.fix} - {ABSENT}
                if support.normal and not support.is_eccentric:
                    normal = np.array(support.normal) / np.linalg.norm(support.normal)
                    rows.append(_Row(dict(zip(numbers.values(), normal, strict=False))))
                for dof, stiffness in (support.springs.given() if support.springs else {}).items():
                    if dof[0] == "r" or not support.is_eccentric:
                        springs[places.dof(node, dof, ("supports", index, "springs"))] += stiffness
        self.fixed = (self.fixed - let_go) | held
        rows += [_Row(terms, False) for terms in equation_terms(places)]
        for index, tie in enumerate(places.model.ties):
            where = ("ties", index)
            first, *others = places.nodes(tie, where)
            if not others:
                raise ModelError(problem_at(where, "has only one node", "Name two or more points."))
            for dof in tie.dofs:
                leader = places.dof(first, dof, where)
                rows += [
                    _Row({leader: 1.0, places.dof(other, dof, where): -1.0}, False)
                    for other in others
                ]
        for index, diaphragm in enumerate(places.model.diaphragms):
            rows += self._floor(diaphragm, ("diaphragms", index))
        if places.model.space == "grillage":
            self.fixed |= set(mesh.dofs[:, [0, 1, 5]].ravel().tolist()) - {ABSENT}
        if springs:
            dofs = np.array(list(springs))
            self.springs = SpringBlock(
                dofs, np.array(list(springs.values())), mesh.is_rotation[dofs]
            )
        return rows

    def _floor(self, diaphragm: Diaphragm, where: Address) -> list[_Row]:
        places = self.places
        mesh = self.places.mesh
        nodes = places.nodes(diaphragm, where)
        if diaphragm.at:
            nodes = nodes
        else:
            nodes = np.intersect1d(nodes, list(mesh.points.values()))
        if len(nodes) < 2 or np.ptp(mesh.drawn[nodes, 2]) > places.tolerance:
            raise ModelError(
                problem_at(
                    where,
                    "needs two or more points at one height",
                    "Put it on a plane, such as { z = 3 }.",
                )
            )
        leader = max(nodes, key=lambda node: mesh.dofs[node, 5] != ABSENT)
        ux, uy, rz = (places.dof(leader, dof, where) for dof in ("ux", "uy", "rz"))
        rows = []
        for node in nodes[nodes != leader]:
            x, y, _ = mesh.nodes[node] - mesh.nodes[leader]
            own = mesh.dofs[node].tolist()
            rows += [
                _Row({own[0]: 1, ux: -1, rz: y}, False),
                _Row({own[1]: 1, uy: -1, rz: -x}, False),
            ]
            rows += [_Row({own[5]: 1, rz: -1}, False)] * (own[5] != ABSENT)
        return rows

    def _idle_rotations(self, rows: list[_Row], cases: Mapping[str, Loading]) -> list[_Row]:
        """In space, hinges may leave a point free to turn about some axis. Nothing feels that turn, so it is held."""
        model = self.places.model
        mesh = self.places.mesh
        idle = []
        restrained = (
            self.fixed
            | {dof for row in rows for dof in row.terms}
            | set(self.springs.dofs.ravel() if self.springs else ())
        )
        restrained |= set(mesh.dofs[mesh.linked(SEAT) + mesh.linked(GRIP), 3:].ravel().tolist())
        axes: dict[int, list[Floats]] = defaultdict(list)
        ends: Counter[int] = Counter(
            node
            for each in mesh.groups
            if each.traits.bends
            for node in each.nodes.ravel().tolist()
        )
        for member in model.members.values() if model.space != "plane" else ():
            for end, offset in zip(("start", "end"), member.offsets or (0, 0), strict=True):
                free = [
                    f"{end}:r{axis}" in member.hinges() and not member.spring(f"{end}:r{axis}")
                    for axis in "xyz"
                ]
                if any(free):
                    node = mesh.points[getattr(member, end)]
                    local = centreline_of(model, member).frames(np.array(float(end == "end")))[1]
                    axes[node].append(local[~np.array(free) | [False, offset > 0, offset > 0]])
        for node, resisted in axes.items():
            dofs = mesh.dofs[node, 3:].tolist()
            if len(resisted) == ends[node] and ABSENT not in dofs:
                known = np.vstack([*resisted, np.diag([float(dof in restrained) for dof in dofs])])
                _, sizes, directions = np.linalg.svd(known)
                for direction in directions[sizes < 1e-6]:
                    if any(
                        abs(each.at_nodes[dofs] @ direction)
                        > 1e-6 * np.abs(each.at_nodes[dofs]).max()
                        for each in cases.values()
                    ):
                        message = Message(
                            "a moment at {place} turns it about an axis that no member resists.",
                            place=self.places.label(node),
                        )
                        raise ModelError(
                            message,
                            fix="Remove a release there, or the moment.",
                            where=self.places.owner(node),
                        )
                    idle.append(_Row(dict(zip(dofs, direction, strict=True)), False))
        return idle

    def _matrix(
        self, dofs: list[int], rows: list[_Row], fixed: set[int]
    ) -> tuple[Floats, list[bool]]:
        """A group's constraints, with those of its fixed degrees of freedom last."""
        rows = rows + [_Row({dof: 1.0}) for dof in dofs if dof in fixed]
        column = {dof: index for index, dof in enumerate(dofs)}
        matrix = np.zeros((len(rows), len(dofs)))
        for index, row in enumerate(rows):
            matrix[index, [column[dof] for dof in row.terms]] = list(row.terms.values())
        return matrix, [row.is_support for row in rows]

    def motion(self, imposed: Floats, where: Address) -> Floats:
        """The displacement that meets every restraint, given the values at the prescribed degrees of freedom."""
        motion = imposed.copy()
        for dofs, rows in self._groups:
            if imposed[dofs].any():
                # A later stage's displacement is not held yet when that stage is first checked.
                fixed = {dof for dof in dofs if dof in self.fixed or imposed[dof]}
                matrix, _ = self._matrix(dofs, rows, fixed)
                values = np.array(
                    [0.0] * len(rows) + [imposed[dof] for dof in dofs if dof in fixed]
                )
                motion[dofs] = np.linalg.lstsq(matrix, values)[0]
                if not np.allclose(
                    matrix @ motion[dofs], values, rtol=0, atol=1e-9 * np.abs(values).max()
                ):
                    place = self.places.label(self.places.mesh.node_of(dofs[0])[0])
                    message = Message(
                        "moves {place} in a way that a tie or a roller forbids", place=place
                    )
                    raise ModelError(problem_at(where, message, "Remove one of the two."))
        return motion

    def unbalanced(self, forces: Floats) -> Floats:
        return self.basis @ (self.basis_transposed @ forces)

    def reactions(self, internal_less_external: Floats) -> Floats:
        """The forces of the supports and springs on the structure."""
        reactions = self._to_reactions @ internal_less_external
        if self.springs:
            reactions[self.springs.dofs[:, 0]] -= self.springs.forces[:, 0]
        for block in self.blocks:
            braced = block.brace_forces()
            if braced is not None:
                reactions += add_up(block.dofs, braced, self.size)
        return reactions


def _connected(rows: list[_Row]) -> list[tuple[list[int], list[_Row]]]:
    """The rows in groups that share no degree of freedom, each with the ones that it involves."""
    if not rows:
        return []
    from scipy.sparse.csgraph import connected_components

    pairs = np.array([(next(iter(row.terms)), dof) for row in rows for dof in row.terms])
    links = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(pairs.max() + 1,) * 2)
    labels = connected_components(links, directed=False)[1]
    groups: dict[int, list[_Row]] = defaultdict(list)
    for row in rows:
        groups[labels[next(iter(row.terms))]].append(row)
    return [
        (sorted({dof for row in group for dof in row.terms}), group) for group in groups.values()
    ]
