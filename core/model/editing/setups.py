"""Analyses in plain words. Each writes the stages, the kind of geometry and, where there is none, a monitor."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from plastica.core.base.declaration import Count, Declaration, Measure
from plastica.core.base.dofs import Dof
from plastica.core.base.errors import Address, ModelError, suggestion
from plastica.core.base.messages import Message
from plastica.core.base.units import ANGLE, LENGTH
from plastica.core.model.checks.completeness import size_of
from plastica.core.model.editing.edits import with_values
from plastica.core.model.editing.restating import tidy
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import OnMembers, PointLoad
from plastica.core.model.schema.places import At

CASE: dict[str, Any] = {"suggest": "cases"}


def useful_monitor(model: Model) -> dict[str, Any] | None:
    """Where the structure is pushed hardest, preferring a sideways push; else a reaction, or a moment."""
    down = f"u{'xyz'[model.translations - 1]}"
    pushes = []
    for load, written in zip(model.loads, model.written.get("loads", ()), strict=True):
        if isinstance(load, PointLoad):
            spot = max(load.at, key=lambda spot: model.points.get(str(spot), (0.0,))[-1])
            at = spot if isinstance(spot, str) else list(spot)
            pushes += [
                ((dof[0] == "u", dof != down, abs(size)), at, dof)
                for dof, size in load.forces().items()
            ]
        for dof in load.imposed():
            place = {key: written[key] for key in ("at", "on") if key in written}
            return {**place, "quantity": f"reaction.{'fm'[dof[0] == 'r']}{dof[1]}"}
    if pushes:
        _, at, dof = max(pushes, key=lambda push: push[0])
        return {"at": at, "quantity": dof}
    for load in (each for each in model.loads if isinstance(each, OnMembers)):
        if beams := [name for name in load.on.names if name in model.members]:
            return {
                "on": beams[0],
                "quantity": "N" if model.members[beams[0]].traits.is_pin_ended else "Mz",
            }
        if load.on.side:
            (x, y), (other_x, other_y) = (model.points[name][:2] for name in load.on.side)
            return {
                "at": load.on.side[0],
                "quantity": "uy" if abs(other_x - x) > abs(other_y - y) else "ux",
            }
    return None


def with_a_monitor(model: Model) -> Model:
    if model.monitors or not (monitor := useful_monitor(model)):
        return model
    return with_values(model, {("monitors", monitor["quantity"].partition(".")[0]): monitor})


def collapse_rules(model: Model) -> dict[str, Any]:
    """The load drops, or the structure has clearly given way."""
    stop: dict[str, Any] = {"drop": 0.2, "displacement": float(f"{size_of(model) / 20:.2g}")}
    if any(
        math.isfinite(min(each.limits.crushing, each.limits.rupture))
        for each in model.materials.values()
    ):
        stop["failure"] = True
    stop["strain"] = (
        0.1  # small-strain theory says nothing useful beyond this, and few materials reach it
    )
    return stop


class Setup(Declaration):
    """The docstring's first line says what it answers."""

    title: ClassVar[str]

    @classmethod
    def suggested(cls, model: Model) -> dict[str, Any]:
        """Values that suit this model."""
        return {}

    def stages(self, model: Model) -> list[dict[str, Any]]:
        raise NotImplementedError

    def geometry(self, model: Model) -> str:
        return "linear"

    def applied_to(self, model: Model) -> Model:
        geometry = self.geometry(model)
        values: dict[Address, Any] = {("stages",): self.stages(model)}
        if geometry != model.analysis.geometry:
            values["analysis", "geometry"] = geometry
        return with_a_monitor(with_values(model, values))


class _Loaded(Setup):
    case: str | None = Field(
        None, description="A load case or a combination; left out, all", json_schema_extra=CASE
    )

    def _loads(self, model: Model, but: str | None = None) -> dict[str, Any]:
        known = [*model.cases, *model.combinations]
        for name in {self.case, but} - {None, *known}:
            raise ModelError(
                Message('there is no load case "{name}".', name=name), fix=suggestion(name, known)
            )
        if self.case:
            return {"loads": {self.case: 1}}
        if but:
            return {
                "loads": {case: 1 for case in model.cases if case not in model.factors({but: 1})}
            }
        return {}


class Linear(_Loaded):
    """Applies the loads once, to the undeformed shape. A material that can yield still does."""

    title = "Linear"

    def stages(self, model: Model) -> list[dict[str, Any]]:
        is_elastic = all(material.is_elastic for material in model.materials.values())
        return [{**self._loads(model), "control": "load", "steps": 1 if is_elastic else 10}]


class SecondOrder(_Loaded):
    """Applies the loads once, with equilibrium in the deformed shape."""

    title = "Second order"

    def stages(self, model: Model) -> list[dict[str, Any]]:
        return [{**self._loads(model), "control": "load"}]

    def geometry(self, model: Model) -> str:
        return "nonlinear"


class _Staged(_Loaded):
    held: str | None = Field(
        None, description="A case that is applied first, and then held", json_schema_extra=CASE
    )

    def _after_held(self, model: Model, stage: dict[str, Any]) -> list[dict[str, Any]]:
        first = [{"loads": {self.held: 1}, "control": "load"}] if self.held else []
        return [*first, {**self._loads(model, but=self.held), **stage}]


class Buckling(_Staged):
    """By what factor can the loads grow before the elastic structure buckles, and in what shape?"""

    title = "Buckling"
    modes: Count = Field(3, ge=1, le=200, description="Number of modes")

    def stages(self, model: Model) -> list[dict[str, Any]]:
        return self._after_held(model, {"control": "buckling", "modes": self.modes})

    def geometry(self, model: Model) -> str:
        return "nonlinear" if self.held else model.analysis.geometry


class _FarFromElastic(_Staged):
    second_order: bool = Field(True, description="Write equilibrium in the deformed shape")

    @classmethod
    def suggested(cls, model: Model) -> dict[str, Any]:
        is_frame = bool(model.all_members) and not model.continua and model.space != "grillage"
        if is_frame or model.analysis.geometry != "linear":
            return {}
        return {"second_order": False}

    def geometry(self, model: Model) -> str:
        return "nonlinear" if self.second_order else "linear"


class PushToCollapse(_FarFromElastic):
    """Raises the loads until the structure gives way, and follows it past the peak."""

    title = "Push to collapse"

    def stages(self, model: Model) -> list[dict[str, Any]]:
        return self._after_held(model, {"control": "auto", "stop": collapse_rules(model)})


class Cyclic(_FarFromElastic):
    """Drives one point back and forth, further in each cycle, and traces the loops."""

    title = "Cyclic"
    at: At = Field(max_length=1, description="The point that is steered")
    dof: Dof = Field("ux", description="The degree of freedom that is steered")
    amplitude: Annotated[
        float, Measure(lambda own, _: ANGLE if own.get("dof", "u")[0] == "r" else LENGTH)
    ] = Field(gt=0, description="Of the last cycle")
    cycles: Count = Field(3, ge=1, le=200, description="Number of cycles")
    growing: bool = Field(
        True, description="Reach the amplitude in equal increments, instead of at once"
    )

    @classmethod
    def suggested(cls, model: Model) -> dict[str, Any]:
        monitor = useful_monitor(model) or {}
        is_moved = monitor.get("quantity", "").startswith("u")
        steered = {"at": monitor["at"], "dof": monitor["quantity"]} if is_moved else {}
        return {
            **super().suggested(model),
            **steered,
            "amplitude": float(f"{size_of(model) / 50:.1g}"),
        }

    def stages(self, model: Model) -> list[dict[str, Any]]:
        sizes = [
            self.amplitude * (cycle / self.cycles if self.growing else 1)
            for cycle in range(1, self.cycles + 1)
        ]
        targets = [*(tidy(sign * size) for size in sizes for sign in (1, -1)), 0]
        at = self.at[0] if isinstance(self.at[0], str) else list(self.at[0])
        stage = {
            "control": "displacement",
            "at": at,
            "dof": self.dof,
            "target": targets,
            "steps": 20,
        }
        return self._after_held(model, stage)


class Vibration(Setup):
    """Natural frequencies and their shapes, from the materials' weight and the masses."""

    title = "Vibration"
    modes: Count = Field(3, ge=1, le=200, description="Number of modes")

    def stages(self, model: Model) -> list[dict[str, Any]]:
        return [{"control": "frequency", "modes": self.modes}]


SETUPS: tuple[type[Setup], ...] = (Linear, SecondOrder, Buckling, PushToCollapse, Cyclic, Vibration)
