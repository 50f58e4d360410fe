"""A model's stages as CalculiX steps, each of which gives the total of every load.

CalculiX controls only loads. A stage that steers is written as an equation instead: an extra node moves by the work of
the stage's loads, as far as it did in our run, and the force that a loaded node then takes gives the load factor.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.messages import Message
from plastica.core.elements import actions
from plastica.core.exchange.peers import cannot_export, refuse_late_displacements
from plastica.core.model.schema.loads import SpreadLoad
from plastica.core.model.schema.stages import (
    Stage,
)
from plastica.core.results.run import Run
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.preparation import Prepared

FIELD_WIDTH = 20
"""CalculiX reads no more of a number, and does not complain."""
LOADED = "LOADED"

Pressures = dict[tuple[int, int], float]


def line(*values: Any) -> str:
    return ", ".join(
        str(each) if isinstance(each, int | np.integer | str) else _real(float(each))
        for each in values
    )


def _real(value: float) -> str:
    texts = (repr(value), *(f"{value:.{digits}e}" for digits in (13, 12)))
    return next(each for each in texts if len(each) <= FIELD_WIDTH)


class StepWriter:
    def __init__(
        self,
        prepared: Prepared,
        numbers: Ints,
        elements: list[Ints],
        equations: list[dict[int, float]],
        run: Run | None,
    ) -> None:
        self.system = prepared.system
        self.model = prepared.system.model
        self.mesh = prepared.system.mesh
        self.numbers = numbers
        self.elements = elements
        self.run = run
        self.definitions: list[str] = []
        self.lines: list[str] = []
        self.notes: list[str] = []
        self.places = {
            int(self.mesh.dofs[n, axis]): (numbers[n], axis + 1)
            for n, axis in np.argwhere(self.mesh.dofs[:, :3] >= 0)
        }
        self.taken = set(self.system.restraints.fixed)
        """The degrees of freedom that are held, or that an equation gives."""
        for row in equations:
            self._add_equation(row)
        refuse_late_displacements(self.system, "CalculiX")
        self.is_nonlinear = self.model.analysis.geometry != "linear"
        self.is_linear = not self.is_nonlinear and all(
            each.is_elastic for each in self.system.materials
        )
        self.held = self.system.loads.nothing()
        self.cases = dict[str, float]()
        self.is_loaded = False
        for index, (stage, loading) in enumerate(
            zip(prepared.stages, prepared.loadings, strict=True)
        ):
            given = {action for loads in loading.on_elements for action in loads}
            if given & {actions.TEMPERATURE, actions.INITIAL_FORCES}:
                raise self._refusal(index, "it has a temperature or initial forces")
            for action in given:
                if action.is_internal and action is not actions.WEAKENING:
                    raise self._refusal(index, f"it has {action.name}")
            if stage.mode_count:
                self._add_modes(index, stage, loading, prepared.stages[index:])
            elif stage.load_targets:
                self._add_load_stage(stage, loading)
            elif (stage.steered or stage.follows_path) and index == len(prepared.stages) - 1:
                self._add_steered(index, stage, loading)
            else:
                raise self._refusal(
                    index, "only the last stage may steer, and none may reduce strengths"
                )

    def _refusal(self, index: int, what: str, fix: str = "") -> ModelError:
        return cannot_export(self.model, "CalculiX", ("stages", index), what, fix)

    def _add_equation(self, row: Mapping[int, float], last: str = "") -> None:
        """The first term is the one that CalculiX eliminates, so no two equations may start alike."""
        terms = sorted(
            (dof for dof in row if row[dof]), key=lambda dof: (dof in self.taken, -abs(row[dof]))
        )
        if terms[0] in self.taken:
            raise cannot_export(
                self.model,
                "CalculiX",
                (),
                "a tie, a roller or an equation repeats other restraints",
            )
        self.taken.add(terms[0])
        self.definitions += ["*EQUATION", line(len(terms) + bool(last))]
        self.definitions += [line(*self.places[dof], float(row[dof])) for dof in terms] + [
            last
        ] * bool(last)

    def _pressures(self, cases: Mapping[str, float]) -> Pressures:
        """Those that follow their surface, by element and face. Any other load is written as its nodal forces."""
        pressures: Pressures = {}
        for index, load in enumerate(self.model.loads):
            if (
                self.is_nonlinear
                and isinstance(load, SpreadLoad)
                and load.pressure
                and load.case in cases
            ):
                if load.vary:
                    raise cannot_export(
                        self.model,
                        "CalculiX",
                        ("loads", index),
                        "it is a following pressure that varies",
                    )
                sides = self.system.places.find(load.on, ("loads", index)).sides
                wanted = {frozenset(face) for side in sides for face in side.edges.tolist()}
                for group, numbers in zip(self.mesh.groups, self.elements, strict=True):
                    for face, (_, local) in enumerate(
                        group.cell.faces if group.traits.fills_cell else (), 1
                    ):
                        for number, nodes in zip(
                            numbers.tolist(), group.nodes[:, local].tolist(), strict=True
                        ):
                            if frozenset(nodes) in wanted:
                                pressures[number, face] = (
                                    pressures.get((number, face), 0.0)
                                    + cases[load.case] * load.pressure
                                )
        return pressures

    def _loads(self, loading: Loading, cases: Mapping[str, float]) -> list[str]:
        forces = loading.forces.copy()
        for block in (
            self.system.loads.followers
        ):  # their share of the forces is written as a pressure instead
            surface = block.surface
            factor = loading.followed.get(block.key, 0.0)
            share = surface.nodal(factor * block.pressure * surface.areas(surface.coordinates))
            np.add.at(forces, block.dofs, share.reshape(block.dofs.shape))
        loaded = np.flatnonzero(np.abs(forces) > 1e-13 * np.abs(loading.forces).max()).tolist()
        lines = [
            "*CLOAD, OP=NEW",
            *(line(*self.places[dof], forces[dof]) for dof in loaded if dof in self.places),
        ]
        if pressures := self._pressures(cases):
            lines += [
                "*DLOAD, OP=NEW",
                *(line(element, f"P{face}", each) for (element, face), each in pressures.items()),
            ]
        if moved := sorted(self.system.loads.prescribed()):
            lines += [
                "*BOUNDARY",
                *(
                    line(*self.places[dof], self.places[dof][1], loading.imposed[dof])
                    for dof in moved
                ),
            ]
        return lines

    def _add_step(
        self,
        procedure: list[str],
        loads: list[str],
        options: str = "",
        output: tuple[str, ...] = (),
    ) -> None:
        self.lines += [
            f"*STEP{options}",
            *procedure,
            *loads,
            "*NODE PRINT, NSET=NALL, FREQUENCY=100000",
            "U",
            *output,
        ]
        self.lines += ["*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]

    def _add_static(self, steps: int, loads: list[str], output: tuple[str, ...] = ()) -> None:
        increments = [] if self.is_linear else [line(1 / steps, 1.0, 1e-5 / steps, 1 / steps)]
        self._add_step(
            ["*STATIC", *increments], loads, ", NLGEOM" * self.is_nonlinear + ", INC=100000", output
        )
        self.is_loaded = True

    def _add_load_stage(self, stage: Stage, loading: Loading) -> None:
        own = self.model.factors(stage.case_factors)
        for target in stage.load_targets:
            cases = {
                case: self.cases.get(case, 0.0) + target * own.get(case, 0.0)
                for case in {**self.cases, **own}
            }
            self._add_static(
                stage.steps_to_target, self._loads(self.held.plus(target, loading), cases)
            )
        self.held = self.held.plus(stage.load_targets[-1], loading)
        self.cases = cases

    def _add_modes(self, index: int, stage: Stage, loading: Loading, rest: Any) -> None:
        if not all(each.mode_count for each in rest):
            raise self._refusal(index, "a static stage follows it", "Put the stages of modes last.")
        options = ", PERTURBATION" * self.is_loaded
        if stage.finds_buckling:
            self._add_step(
                ["*BUCKLE", line(stage.mode_count, 1e-6)],
                self._loads(loading, self.model.factors(stage.case_factors)),
                options,
            )
        else:
            self._add_step(["*FREQUENCY", line(stage.mode_count)], [], options)

    def _add_steered(self, index: int, stage: Stage, loading: Loading) -> None:
        if (loading.followed and self.is_nonlinear) or loading.imposed.any():
            raise self._refusal(
                index,
                "it steers a following pressure or a prescribed displacement",
                "Use load control.",
            )
        if self.run is None or index + 1 not in self.run.stage:
            fix = "Run the model, and convert its results file instead."
            raise self._refusal(index, "CalculiX cannot steer, so the deck must follow a run", fix)
        forces = np.where(
            np.isin(np.arange(loading.forces.size), list(self.system.restraints.fixed)),
            0.0,
            loading.forces,
        )
        scale = float(np.abs(forces).sum())
        extra = int(self.numbers.max()) + 1
        self.definitions += ["*NODE", line(extra, 0.0, 0.0, 0.0)]
        loaded = np.flatnonzero(np.abs(forces) > 1e-12 * scale).tolist()
        self._add_equation({dof: forces[dof] / scale for dof in loaded}, line(extra, 1, -1.0))
        most = max(loaded, key=lambda dof: abs(forces[dof]))
        node, axis = self.places[most]
        wedge = (
            180 if self.model.space == "axisymmetric" else 1
        )  # CalculiX solves a wedge of 2 degrees
        held, each = (float(values[most]) / wedge for values in (self.held.forces, forces))
        self.definitions += [f"*NSET, NSET={LOADED}", line(node)]
        self.notes.append(
            f"in stage {index + 1}, RF{axis} at node {node} is {held!r} + {each!r} times the load factor."
        )
        steps = np.flatnonzero(self.run.stage == index + 1) + 1
        moves: Floats = np.array(
            [forces @ self.run.snapshot(step).displacement / scale for step in steps.tolist()]
        )
        turns = [
            *(np.flatnonzero(np.diff(moves)[:-1] * np.diff(moves)[1:] < 0) + 1).tolist(),
            moves.size - 1,
        ]
        if len(turns) > 1 and stage.follows_path:
            self.notes.append(
                Message(
                    "stage {number} ends where the loads first move back, which CalculiX cannot follow.",
                    number=index + 1,
                )
            )
            turns = turns[:1]
        for before, turn in zip([-1, *turns], turns, strict=False):
            loads = [
                *self._loads(self.held, self.cases),
                "*BOUNDARY",
                line(extra, 1, 1, moves[turn]),
            ]
            self._add_static(turn - before, loads, (f"*NODE PRINT, NSET={LOADED}", "RF"))
