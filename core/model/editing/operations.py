"""Edits of the selection that take a few figures. Each is a declaration, so the window makes its form."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from plastica.core.base.declaration import Count, Declaration, Number
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.fields import SPACE_ONLY
from plastica.core.model.editing import transforms
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.restating import in_units
from plastica.core.model.editing.splitting import divide
from plastica.core.model.editing.transforms import Changed, Motion
from plastica.core.model.model import Model, Units
from plastica.core.model.schema.places import Coordinates

Copies = Annotated[Count, Field(ge=1, le=1000)]


class Operation(Declaration):
    title: ClassVar[str]
    joins: ClassVar[bool] = False
    """Each point is joined to its copy."""

    @classmethod
    def suggested(cls, model: Model, selection: Sequence[Address]) -> dict[str, Any]:
        """Values that suit this selection."""
        return {}

    def motions(self, model: Model) -> list[Motion]:
        """Where the selection goes, for a preview."""
        return []

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        raise NotImplementedError


class _Stepped(Operation):
    step: Coordinates = Field(description="From one copy to the next")
    copies: Copies = Field(1, description="Number of copies")

    def motions(self, model: Model) -> list[Motion]:
        if not any(self.step):
            raise ModelError("the step has no length.", fix="Give it one.", where=("step",))
        return [
            Motion.translation(np.multiply(self.step, count)) for count in range(1, self.copies + 1)
        ]


class Array(_Stepped):
    """Copies the selection along a line."""

    title = "Array"
    with_loads: bool = Field(True, description="Copy its supports and loads too")

    @classmethod
    def suggested(cls, model: Model, selection: Sequence[Address]) -> dict[str, Any]:
        xs = [
            model.points[str(name)][0]
            for table, name in transforms.closure(model, selection)
            if table == "points"
        ]
        return {"step": [float(np.ptp(xs or [0])) or 1, 0, 0][: model.dimensions]}

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        return transforms.copy(model, selection, self.motions(model), self.with_loads)


class Extrude(_Stepped):
    """Joins each point to its copies: a point becomes a member, a floor storeys, and a region a solid."""

    title = "Extrude"
    joins = True

    @classmethod
    def suggested(cls, model: Model, selection: Sequence[Address]) -> dict[str, Any]:
        return {"step": [0, 0, "3 m" if model.units else 3][-model.dimensions :]}

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        motions = self.motions(model)
        draft = Draft(model)
        solid = {"type": "extrusion", "by": draft.rounded(motions[-1].shift)} | (
            {"layers": self.copies} if self.copies > 1 else {}
        )
        return _solids(draft, selection, solid) or transforms.sweep(model, selection, motions)


def _solids(draft: Draft, selection: Sequence[Address], solid: dict[str, Any]) -> Changed | None:
    """A solid from each selected region, if there is any."""
    made = [
        draft.add("solids", {**solid, "region": where[1]})
        for where in selection
        if where[0] == "regions"
    ]
    if made and draft.model.space != "space":
        raise ModelError(
            "a solid needs a model in space.", fix="Copy the region, and paste it into one."
        )
    return (draft.finish(), made) if made else None


class _Turned(Operation):
    centre: Coordinates = Field(description="A point on the axis")
    axis: Literal["x", "y", "z"] = Field(
        "z", description="Direction of the axis", json_schema_extra=SPACE_ONLY
    )

    @classmethod
    def suggested(cls, model: Model, selection: Sequence[Address]) -> dict[str, Any]:
        return {"centre": [0] * model.dimensions}

    def _turns(self, model: Model, degrees: float, count: int) -> list[Motion]:
        if self.axis != "z" and model.dimensions == 2:
            raise ModelError("that would leave the plane.", fix="Turn about z.", where=("axis",))
        axis = "xyz".index(self.axis)
        return [
            Motion.rotation(self.centre, axis, math.radians(degrees * each))
            for each in range(1, count + 1)
        ]


class Rotate(_Turned):
    """Turns the selection, or makes turned copies of it. Supports and loads keep their global directions."""

    title = "Rotate"
    degrees: Number = Field(90.0, description="Counter-clockwise, seen from the tip of the axis")
    copies: Count = Field(0, ge=0, le=1000, description="With 0, the selection itself turns")

    def motions(self, model: Model) -> list[Motion]:
        return self._turns(model, self.degrees, self.copies or 1)

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        motions = self.motions(model)
        if self.copies:
            return transforms.copy(model, selection, motions)
        return transforms.move(model, selection, *motions)


class Revolve(_Turned):
    """Sweeps the selection around an axis: a point becomes an arch, a rib a dome, and a region a solid."""

    title = "Revolve"
    joins = True
    degrees: Number = Field(360.0, ge=-360, le=360, description="The whole angle")
    segments: Copies = Field(12, description="Number of equal parts")

    def motions(self, model: Model) -> list[Motion]:
        return self._turns(model, self.degrees / self.segments, self.segments)

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        if not any(where[0] == "regions" for where in selection):
            return transforms.sweep(model, selection, self.motions(model))
        draft = Draft(model)
        along = np.eye(3)["xyz".index(self.axis), : model.dimensions] * math.copysign(
            float(f"{draft.size / 2:.1g}"), self.degrees
        )
        axis = [draft.point(self.centre), draft.point(self.centre + along)]
        return _solids(
            draft, selection, {"type": "revolution", "axis": axis, "angle": abs(self.degrees)}
        ) or (
            model,
            [],
        )


class Divide(Operation):
    """Cuts each selected member into equal members, which share its loads."""

    title = "Divide"
    parts: Count = Field(2, ge=2, le=1000, description="Number of equal parts")

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        if not (names := [str(where[1]) for where in selection if where[0] == "members"]):
            raise ModelError("no member is selected.", fix="Select some first.")
        return divide(model, names, self.parts)


class ConvertUnits(Operation, Units):
    """Rewrites every bare number in other units. The structure stays the same."""

    title = "Convert the units"

    @classmethod
    def suggested(cls, model: Model, selection: Sequence[Address]) -> dict[str, Any]:
        return dict(model.written.get("units", {"force": "kN", "length": "m"}))

    def applied_to(self, model: Model, selection: Sequence[Address]) -> Changed:
        return in_units(model, self.force, self.length), list(selection)
