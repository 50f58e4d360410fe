"""A deck's steps, each as the whole of what acts at its end."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from plastica.core.base.messages import Message
from plastica.core.exchange.abaqus.cards import Card, Line, key_of
from plastica.core.exchange.abaqus.geometry import Geometry

PROCEDURES = ("STATIC", "BUCKLE", "FREQUENCY")
LOADS = ("CLOAD", "DLOAD", "DSLOAD")
MOST_INCREMENTS = 1000

_EIGEN_PARAMETERS = ("EIGENSOLVER", "NORMALIZATION", "ACOUSTICCOUPLING", "SIM", "STORAGE")
_NAMED_RESTRAINTS = {
    "ENCASTRE": (1, 2, 3), "PINNED": (1, 2, 3), "XSYMM": (1,), "YSYMM": (2,), "ZSYMM": (3,),
    "XASYMM": (2, 3), "YASYMM": (1, 3), "ZASYMM": (1, 2),
}  # fmt: skip

Values = dict[tuple[Any, ...], float]


@dataclass
class Step:
    card: Card | None = None
    procedure: Card | None = None
    is_nonlinear: bool = False
    held: dict[tuple[int, int], float | None] = field(default_factory=dict)
    """The displacement of each held node and axis; None where it is held wherever it stands."""
    loads: dict[str, Values] = field(default_factory=dict)
    """By keyword. The keys are ("force", node, axis), ("pressure", element, face) and ("gravity", set, direction)."""

    @property
    def kind(self) -> str:
        return self.procedure.keyword if self.procedure else ""

    def total(self) -> Values:
        total: Values = {}
        for values in self.loads.values():
            for key, value in values.items():
                total[key] = total.get(key, 0.0) + value
        return total

    def increments(self, is_linear: bool) -> int:
        """The deck's own where it fixes them; else at least ten, to show the path."""
        assert self.procedure
        line = self.procedure.only_line().at_most(5)
        period = line.real(1, 0.0) or 1.0
        count = math.ceil(min(abs(period / (line.real(0, 0.0) or period)), MOST_INCREMENTS) - 1e-6)
        if is_linear:
            return 1
        if "DIRECT" in self.procedure.parameters:
            return max(count, 1)
        return min(max(count, 10), 100)

    def modes(self) -> int:
        assert self.procedure
        line = self.procedure.only_line()
        is_accuracy = (
            0 < line.real(1, 0.0) < 1
        )  # older CalculiX decks give one, and more settings, in the range's place
        if (
            self.kind == "FREQUENCY"
            and not is_accuracy
            and (line.real(1, 0.0) or line.real(2, 0.0))
        ):
            raise line.refusal(
                "a range of frequencies is not supported", "Give only the number of modes."
            )
        return line.whole(0)


class StepReader:
    def __init__(self, geometry: Geometry, dimensions: int, is_abaqus: bool) -> None:
        self.geometry = geometry
        self.dimensions = dimensions
        self.is_abaqus = is_abaqus
        self.steps: list[Step] = []
        self.state = Step()
        """After the last static step."""
        self.step: Step | None = None
        self.touched: set[Any] = set()
        """The keywords and the loads that the open step has given."""

    def read(self, cards: list[Card]) -> list[Step]:
        for card in cards:
            if card.keyword == "STEP":
                self._open(card)
            elif card.keyword == "BOUNDARY":
                self._boundary(card, self.step or self.state)
            elif card.keyword in (*PROCEDURES, *LOADS, "ENDSTEP"):
                if self.step is None:
                    raise card.refusal("is outside any step", "Put it between *STEP and *END STEP.")
                if card.keyword == "ENDSTEP":
                    reader = self._close
                elif card.keyword in LOADS:
                    reader = self._load
                else:
                    reader = self._procedure
                reader(card, self.step)
        if self.step and self.step.card:
            raise self.step.card.refusal(
                "has no *END STEP, so the deck may be cut short", "End the step."
            )
        return self.steps

    def _open(self, card: Card) -> None:
        if self.step:
            raise card.refusal("starts inside another step", "Put *END STEP above it.")
        card.takes(
            "NAME",
            "NLGEOM",
            "INC",
            "PERTURBATION",
            "AMPLITUDE",
            "UNSYMM",
            "EXTRAPOLATION",
            "SOLVER",
            "CONVERTSDI",
        )
        card.choice("AMPLITUDE", "RAMP")
        if "NLGEOM" in card.parameters:
            is_nonlinear = card.choice("NLGEOM", "YES", "NO") == "YES"
        else:
            is_nonlinear = self.state.is_nonlinear
        self.step = Step(card, None, is_nonlinear, dict(self.state.held))
        self.touched = set()

    def _procedure(self, card: Card, step: Step) -> None:
        if step.procedure:
            raise card.refusal("is the step's second procedure", "Give each a step of its own.")
        card.takes("SOLVER", *(["DIRECT"] if card.keyword == "STATIC" else _EIGEN_PARAMETERS))
        step.procedure = card

    def _close(self, card: Card, step: Step) -> None:
        assert step.card
        if step.procedure is None:
            raise step.card.refusal("has no *STATIC, *BUCKLE or *FREQUENCY", "Add one.")
        is_perturbation = "PERTURBATION" in step.card.parameters
        is_loaded = self.state.card is not None
        if step.kind == "STATIC":
            if is_perturbation:
                raise step.card.refusal(
                    "with PERTURBATION is supported only for modes", "Make it a general step."
                )
            if is_loaded and step.is_nonlinear != self.state.is_nonlinear:
                raise step.card.refusal(
                    "changes NLGEOM, which must be the same throughout", "Give it from step 1."
                )
            if (
                not self.is_abaqus
                and self.steps
                and self.steps[-1].kind != "STATIC"
                and (is_loaded or self.steps[-1].loads)
            ):
                message = (
                    "follows a step of modes, after which Abaqus and CalculiX keep different loads"
                )
                raise step.procedure.refusal(message, "Put the steps of modes last.")
            for keyword, values in self.state.loads.items():
                if ("NEW", keyword) not in self.touched:
                    step.loads[keyword] = values | step.loads.get(keyword, {})
            self.state = replace(step, held=dict(step.held))
        elif is_loaded and not (
            self.state.is_nonlinear or step.kind == "BUCKLE" if self.is_abaqus else is_perturbation
        ):
            message = "would ignore the earlier steps' stresses, but here modes are always found about the loaded state"
            raise step.procedure.refusal(
                message, "Put it first, or give the step PERTURBATION (in Abaqus, use NLGEOM)."
            )
        elif is_loaded and step.held != self.state.held and any(step.held.values()):
            raise step.procedure.refusal(
                "with displacements of its own is not supported", "Load it with forces."
            )
        elif not (is_loaded or self.is_abaqus):
            self.state.held = dict(step.held)
        self.steps.append(step)
        self.step = None

    def _is_new(self, card: Card, keyword: str) -> bool:
        """Only a step's first card of a kind can clear what earlier steps gave."""
        is_first = keyword not in self.touched
        is_new = card.choice("OP", "MOD", "NEW") == "NEW"
        self.touched.add(keyword)
        return is_first and is_new

    def _boundary(self, card: Card, step: Step) -> None:
        card.takes(
            "OP", "FIXED", "TYPE", *["LOADCASE"] * (step.kind == "BUCKLE" and self.is_abaqus)
        )
        card.choice("TYPE", "DISPLACEMENT")
        if self._is_new(card, "BOUNDARY") and self.step:
            step.held.clear()
        for line in card.lines():
            nodes = self.geometry.nodes_at(line.at_most(4))
            value = line.real(3, 0.0)
            dofs = _NAMED_RESTRAINTS.get(key_of(line.text(1))) or range(
                line.whole(1), line.whole(2, line.whole(1)) + 1
            )
            if not dofs:
                raise line.refusal(
                    "the last degree of freedom comes before the first",
                    "Give the first, then the last.",
                )
            for axis in [
                axis for dof in dofs if (axis := self._axis(line, dof, value)) is not None
            ]:
                for node in nodes:
                    if "FIXED" in card.parameters:
                        step.held[node, axis] = self.state.held.get((node, axis))
                    else:
                        step.held[node, axis] = value

    def _axis(self, line: Line, dof: int, value: float) -> int | None:
        """None for a direction that these elements lack, where holding it or a zero load changes nothing."""
        if 1 <= dof <= self.dimensions:
            return dof - 1
        if value or not 1 <= dof <= 6:
            raise line.refusal(
                Message("degree of freedom {dof} is not supported here", dof=dof),
                Message("Use 1 to {dimensions}.", dimensions=self.dimensions),
            )
        return None

    def _load(self, card: Card, step: Step) -> None:
        card.takes("OP")
        # one list in CalculiX
        if card.keyword == "DSLOAD" and not self.is_abaqus:
            keyword = "DLOAD"
        else:
            keyword = card.keyword
        if self._is_new(card, keyword):
            self.touched.add(("NEW", keyword))
        values = step.loads.setdefault(keyword, {})
        for line in card.lines():
            if card.keyword == "CLOAD":
                keys, value = self._force(line)
            else:
                keys, value = self._spread(line)
            for key in keys:  # within a step loads add up; between steps they replace
                values[key] = values.get(key, 0.0) + value

    def _force(self, line: Line) -> tuple[list[tuple[Any, ...]], float]:
        nodes = self.geometry.nodes_at(line.at_most(3))
        value = line.real(2, 0.0)
        axis = self._axis(line, line.whole(1), value)
        return [("force", node, axis) for node in nodes if axis is not None], value

    def _spread(self, line: Line) -> tuple[list[tuple[Any, ...]], float]:
        geometry = self.geometry
        label = key_of(line.text(1))
        if label == "GRAV":
            direction = [line.at_most(6).real(index, 0.0) for index in (3, 4, 5)]
            if not 0 < (size := math.hypot(*direction)) < math.inf or any(
                direction[self.dimensions :]
            ):
                raise line.refusal(
                    "gravity has no direction, or one out of the plane",
                    "Give its three components.",
                )
            elements = geometry.elements_at(line) if line.text(0) else geometry.type_of
            key = (
                "gravity",
                frozenset(elements),
                tuple(each / size for each in direction[: self.dimensions]),
            )
            if any(
                old[:2] == key[:2] and old != key
                for each in self.state.loads.values()
                for old in each
            ) and (("NEW", "DLOAD") not in self.touched):
                raise line.refusal(
                    "gravity turns between steps, and may add or replace", "Use OP=NEW."
                )
            return [key], line.real(2)
        if label == "P":
            faces = geometry.surfaces.find(line, line.text(0)).items
        elif label[:1] == "P" and label[1:].isdecimal():
            faces = geometry.faces(line, geometry.elements_at(line), "P")
        else:
            raise line.refusal(
                Message('the load "{label}" is not supported', label=label[:20]),
                "Use P, P1 to P6, or GRAV.",
            )
        return [("pressure", *face) for face in faces], line.at_most(3).real(2)
