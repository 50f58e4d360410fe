"""Whether the continua's mesh is fine enough for their stiffness and strength, and for the stress at a hole."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plastica.core.base.arrays import Flags, Ints
from plastica.core.base.errors import warning_at
from plastica.core.base.messages import Message
from plastica.core.elements.continuum.fields import PLASTIC_STRAIN, READERS, smoothed
from plastica.core.elements.continuum.smoothing import alike
from plastica.core.elements.registry import line_family_of
from plastica.core.meshing.cells.kinds import Cell
from plastica.core.meshing.mesh import Mesh
from plastica.core.meshing.mesher.singular_places import (
    concentrated_nodes,
    held_nodes,
    hollows_and_corners,
)
from plastica.core.meshing.places import Places
from plastica.core.results.assumptions.continua.bodies import (
    bodies_of,
    most_loaded_states,
    near,
    remedy_for_mesh,
)
from plastica.core.results.assumptions.continua.bore_stress import bore_nodes, missed_at_bore
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed, State, Trusted
from plastica.core.results.queries.error_estimate import energies, jump_error
from plastica.core.solver.events import Snapshot

TOO_COARSE = 0.06
"""The estimated error of an answer that gets a warning."""
OF_THE_WHOLE = {(1, False): 1.0, (1, True): 1.25, (2, False): 2.0, (2, True): 3.0}
"""The error of a deflection or a collapse load over the square of the estimate, by `_sort` of cell. These are the
ratios that cantilevers, plastic hinges and Prandtl's footing show. Recovery misses more of a quadratic cell's error."""
OF_A_PEAK = {(1, False): 0.85, (1, True): 0.5, (2, False): 1.8, (2, True): 1.8}
"""The same for the stress at a hole, over the estimate in its cell, from Kirsch's and Howland's plates."""
UNLOADED = 0.25
"""A state with less than this share of an earlier one's work has been unloaded: what is left in it is no answer."""
FEWEST_CELLS = 3
MANY_CELLS = 1000
"""Beyond this, patch recovery costs a noticeable part of a linear run, so a quick estimate is tried first."""
GOVERNING = 0.5
"""A hole's stress matters if it is at least this share of the largest that is not singular."""


@dataclass(frozen=True)
class _Doubt:
    """An estimated error, and the cell where most of it arises."""

    share: float
    state: State
    number: int
    nodes: Ints


def coarse_mesh(evidence: Evidence) -> Iterator[Finding]:
    if not bodies_of(evidence.mesh) or not (states := _states_to_judge(evidence)):
        return
    judge = MeshJudge(evidence)
    quick = {state.step: judge.quick(state) for state in states}
    doubts = [judge.whole(state) for state in states if quick[state.step] is None]
    if doubts and (whole := max(doubts, key=lambda doubt: doubt.share)).share > TOO_COARSE:
        group = evidence.mesh.groups[whole.number]
        message = Message(
            "has too coarse a mesh: the stiffness or the strength in stage {stage} may be "
            "off by {percent:.0f} % or more. The error is largest near {near}",
            stage=whole.state.stage,
            percent=100 * min(whole.share, 1),
            near=near(evidence, whole.nodes),
        )
        yield warning_at(
            evidence.model.address_of_body(group.owners[0]),
            message,
            remedy_for_mesh(evidence, group),
        )
        return

    peaks = [doubt for state in states for doubt in judge.peaks(state)]
    if peaks and (peak := max(peaks, key=lambda doubt: doubt.share)).share > TOO_COARSE:
        group = evidence.mesh.groups[peak.number]
        message = Message(
            "has too coarse a mesh at the hole or notch near {near}: the peak of stress "
            "there may be off by {percent:.0f} % or more",
            near=near(evidence, peak.nodes),
            percent=100 * min(peak.share, 1),
        )
        yield warning_at(
            evidence.model.address_of_body(group.owners[0]),
            message,
            remedy_for_mesh(evidence, group),
        )
        return

    error = 100 * max(
        *(doubt.share for doubt in doubts), *(share or 0.0 for share in quick.values()), 0.0
    )
    if judge.count < FEWEST_CELLS:
        yield Trusted("The mesh has too few elements for its error to be estimated.")
    elif judge.cracks:
        yield Passed(
            Message(
                "The mesh is fine enough before cracking: its stiffness is off by an estimated "
                "{error:.1f} %.",
                error=error,
            )
        )
    else:
        yield Passed(
            Message(
                "The mesh is fine enough: its stiffness or strength is off by an estimated {error:.1f} %.",
                error=error,
            )
        )
    if judge.concentrated.any():
        yield Trusted(
            "A load, a support or a member acts on a continuum at a point or along a line. "
            "The stress and the displacement right there depend on the mesh, however fine it is."
        )


def _states_to_judge(evidence: Evidence) -> list[State]:
    mesh = evidence.mesh
    if not evidence.states:
        return []
    bodies = bodies_of(mesh)
    if any(body.law.cracks for body in bodies.values()):
        # A crack is one cell wide on any mesh, by design, so only the uncracked state shows an error.
        first = evidence.state(1)
        has_cracked = any(
            READERS["crack-width"](first.snapshot.fields[number]).any() for number in bodies
        )
        return [] if has_cracked else [first]

    loaded = most_loaded_states(evidence)
    if len(loaded) == 1:
        return loaded
    states = []
    most_work = 0.0
    for state in loaded:
        work = sum(
            each.work.sum() + each.error.sum() for each in energies(mesh, state.snapshot).values()
        )
        if work > UNLOADED * most_work:
            states.append(state)
        most_work = max(most_work, work)
    return states


def _work_of_members(mesh: Mesh, snapshot: Snapshot) -> float:
    """Of their section forces on their strains. A body that does little of the work can spoil little of the answer."""
    work = 0.0
    for group, stored in zip(mesh.groups, snapshot.fields, strict=True):
        if not group.traits.follows_member:
            continue
        lengths = mesh.lengths(group)
        family = line_family_of(group)
        strains = family.section_strains(stored)
        shares, weights = family.rule(group, strains.shape[1])
        forces = family.section_forces(stored, lengths, shares)[..., : strains.shape[2]]
        work += np.abs(np.vecdot(forces, strains)) @ weights @ lengths
    return float(work)


def _sort(cell: Cell) -> tuple[int, bool]:
    """Its order, and whether it has triangular faces."""
    return cell.order, cell.shape in ("tri", "tet", "wedge")


class MeshJudge:
    def __init__(self, evidence: Evidence) -> None:
        self.mesh = evidence.mesh
        self.places = Places(evidence.model, self.mesh)
        self.bodies = bodies_of(self.mesh)
        self.cracks = any(body.law.cracks for body in self.bodies.values())
        self.count = sum(len(self.mesh.groups[number].nodes) for number in self.bodies)
        in_continua = self._nodes_of({number: slice(None) for number in self.bodies})
        self.concentrated = concentrated_nodes(self.places) & in_continua

    def _nodes_of(self, cells: dict[int, Flags] | dict[int, slice]) -> Flags:
        found = np.zeros(len(self.mesh.nodes), dtype=bool)
        for number, chosen in cells.items():
            found[self.mesh.groups[number].nodes[chosen]] = True
        return found

    def _cells_at(self, nodes: Flags) -> dict[int, Flags]:
        groups = self.mesh.groups
        return {
            number: np.asarray(nodes[groups[number].nodes].any(axis=1)) for number in self.bodies
        }

    @cached_property
    def _curable(self) -> dict[int, Flags]:
        """The cells away from point forces, whose energy is infinite on any mesh. Patches spread their error by one."""
        touching = self._cells_at(self.concentrated)
        for left_out in (self._cells_at(self._nodes_of(touching)), touching):
            if np.concatenate(list(left_out.values())).mean() <= 0.5:
                break
        if all(each.all() for each in left_out.values()):
            return left_out
        return {number: ~each for number, each in left_out.items()}

    def quick(self, state: State) -> float | None:
        """The same as `whole`, where the cheaper estimate shows it to be well within the limit."""
        if self.count < MANY_CELLS or self._has_yielded(state, tuple(self.bodies)):
            return None
        cells = {number: self.mesh.groups[number].cell for number in self.bodies}
        if any(
            body.integration == "reduced" and cells[number].order == 1
            for number, body in self.bodies.items()
        ):
            return None
        factor = max(OF_THE_WHOLE[_sort(cell)] for cell in cells.values())
        share = factor * jump_error(self.mesh, state.snapshot) ** 2
        return share if share < TOO_COARSE / 2 else None

    def _has_yielded(self, state: State, numbers: tuple[int, ...]) -> bool:
        return any(
            READERS[PLASTIC_STRAIN](state.snapshot.fields[number]).any() for number in numbers
        )

    def whole(self, state: State) -> _Doubt:
        """The error of the whole structure's deflections, or of the load that it carries."""
        norm = _work_of_members(self.mesh, state.snapshot)
        errors = {}
        for number, found in energies(self.mesh, state.snapshot).items():
            kept = self._curable[number]
            errors[number] = OF_THE_WHOLE[_sort(self.mesh.groups[number].cell)] * found.error * kept
            norm += (found.error + found.work)[kept].sum()
        number = max(errors, key=lambda each: errors[each].max())
        share = sum(each.sum() for each in errors.values()) / (norm or 1.0)
        return _Doubt(
            float(share), state, number, self.mesh.groups[number].nodes[errors[number].argmax()]
        )

    def peaks(self, state: State) -> Iterator[_Doubt]:
        """The error of the highest stress on each material's holes and round notches, while it is elastic."""
        for numbers in sorted({alike(self.mesh, number) for number in self.bodies}):
            if self.cracks or self._has_yielded(state, numbers):
                continue  # yielding levels a peak
            hollow, bore, singular = self._features(numbers)
            if not (hollow | bore).any():
                continue
            nodes = np.flatnonzero(self._nodes_of({number: slice(None) for number in numbers}))
            stress = smoothed(self.mesh, numbers[0], state.snapshot.fields, "von-mises", nodes)
            largest = float(stress[~singular].max())
            node = int(np.argmax(stress * hollow))
            if hollow[node] and stress[node] > GOVERNING * largest:
                yield from self._at_peak(state, numbers, node, float(stress[node]))
            if bore.any():
                yield from self._at_bore(state, numbers, bore, largest)

    def _at_bore(
        self, state: State, numbers: tuple[int, ...], bore: Flags, largest: float
    ) -> Iterator[_Doubt]:
        """`largest` is the highest stress in the material that is not singular."""
        missed, stress = missed_at_bore(self.mesh, numbers, state.snapshot.fields, bore)
        if stress.max() > GOVERNING * largest:
            node = int(missed.argmax())
            number = next(each for each in numbers if node in self.mesh.groups[each].nodes)
            yield _Doubt(float(missed[node] / stress.max()), state, number, np.array([node]))

    def _at_peak(
        self, state: State, numbers: tuple[int, ...], node: int, stress: float
    ) -> Iterator[_Doubt]:
        """The estimate in a cell depends on two more layers around it, so the rest of the mesh is left out."""
        cells = self._cells_at(np.arange(len(self.mesh.nodes)) == node)
        for _ in range(2):
            cells = self._cells_at(self._nodes_of(cells))
        numbers = tuple(number for number in numbers if cells[number].any())
        groups = []
        fields = []
        for number in numbers:
            group = self.mesh.groups[number]
            groups.append(replace(group, nodes=group.nodes[cells[number]]))
            fields.append({"stress": state.snapshot.fields[number]["stress"][cells[number]]})
        found = energies(
            replace(self.mesh, groups=tuple(groups)), replace(state.snapshot, fields=tuple(fields))
        )
        for number, group, each in zip(numbers, groups, found.values(), strict=True):
            density = (each.error / each.volume)[(group.nodes == node).any(axis=1)].max(initial=0)
            gap = float(np.sqrt(self.bodies[number].law.E * density))
            yield _Doubt(
                OF_A_PEAK[_sort(group.cell)] * gap / stress, state, number, np.array([node])
            )

    def _features(self, numbers: tuple[int, ...]) -> tuple[Flags, Flags, Flags]:
        """(nodes,) each: on a rounded hollow; on a bore; and, instead, in a cell where the stress has no limit."""
        model = self.places.model
        on_arcs = {end for curve in model.curves.values() for end in (curve.start, curve.end)}
        corners: set[str] = set()
        for region in model.regions.values():
            corners.update(region.boundary, *(hole.boundary or () for hole in region.holes))
        corners -= on_arcs
        corner_nodes = np.array(
            [node for name, node in self.mesh.points.items() if name in corners], dtype=int
        )
        hollow, sharp = hollows_and_corners(
            self.mesh, [self.mesh.groups[each] for each in numbers], corner_nodes
        )
        bore = bore_nodes(self.mesh, numbers)
        if not (hollow | bore).any():
            return hollow, bore, sharp
        clamped = held_nodes(self.places).all(axis=0)
        beside_forces = self._nodes_of(self._cells_at(self.concentrated))
        singular = self._nodes_of(self._cells_at(sharp | clamped | beside_forces))
        return hollow & ~singular, bore & ~singular, singular
