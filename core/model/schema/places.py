"""Where a support, a load or a monitor is: `at` points, or `on` members, sides and planes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from plastica.core.base.arrays import Flags, Floats
from plastica.core.base.declaration import Context, Data, Declaration, Reader, Reference
from plastica.core.base.dofs import AXES, DIMENSIONS
from plastica.core.base.errors import suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.base.units import LENGTH, NUMBER, Dimension

NAMED_PLACES = ("members", "curves", "regions", "solids", "reinforcement")
CAPS = ("start", "end")
"""A swept solid's end faces are places, named like `shaft.start`."""

Position = tuple[float, ...]
Spot = str | Position
"""A point's name, or coordinates."""


def dimensions_of(data: Data) -> int:
    return DIMENSIONS.get(str(data.get("space", "plane")), 2)


@dataclass(frozen=True)
class Components(Reader):
    """One value for each axis of the model's space."""

    dimension: Dimension

    def read(self, written: Any, context: Context, siblings: Data) -> Position:
        count = dimensions_of(context.data)
        if not isinstance(written, list | tuple) or len(written) != count:
            axes = ", ".join(AXES[:count])
            fix: str = Message("Write [{axes}].", axes=axes)
            if count == 2:
                fix = Message('Write [{axes}], or set space = "space".', axes=axes)
            raise InvalidError(
                Message(
                    "{written} does not give {count} components", written=repr(written), count=count
                ),
                fix,
            )
        return tuple(context.scope.magnitude(each, self.dimension) for each in written)


@dataclass(frozen=True)
class Spots(Reader):
    """A point's name, coordinates, or a list of either."""

    def read(self, written: Any, context: Context, siblings: Data) -> tuple[Spot, ...]:
        if isinstance(written, list | tuple) and not _is_position(written, context):
            items = written
        else:
            items = [written]
        if not items:
            raise InvalidError("the list of places is empty", "Name a point.")
        spots = tuple(
            item
            if _is_in_mesh(item, context)
            else (
                Components(LENGTH) if isinstance(item, list | tuple) else Reference("points")
            ).read(item, context, {})
            for item in items
        )
        if len(set(spots)) < len(spots):
            raise InvalidError("a place is listed twice", "List each once.")
        return spots


def _mesh_names(context: Context, *tables: str) -> list[str]:
    given = (context.names("mesh").get(table) for table in tables)
    return [name for each in given if isinstance(each, Mapping) for name in each]


def _is_in_mesh(item: Any, context: Context) -> bool:
    """Whether it names a node or a set of nodes of a given mesh."""
    if not (isinstance(item, str) and (mesh := context.names("mesh"))):
        return False
    return item.isdecimal() or (isinstance(sets := mesh.get("node_sets"), Mapping) and item in sets)


def _is_position(items: list[Any] | tuple[Any, ...], context: Context) -> bool:
    if any(isinstance(item, list | tuple) for item in items):
        return False
    if any(not isinstance(item, str) for item in items):
        return True
    if any(_is_in_mesh(item, context) for item in items):
        return False
    points = context.names("points")
    parameters = context.scope.parameters
    return bool(items) and not any(
        item in points or (item.isidentifier() and item not in parameters) for item in items
    )


@dataclass(frozen=True)
class Extent:
    """Exactly one of: members, curves or regions by name; a side by its two points; a plane (axis, coordinate)."""

    names: tuple[str, ...] = ()
    side: tuple[str, str] | None = None
    plane: tuple[int, float] | None = None
    limits: tuple[tuple[int, float, float], ...] = ()
    """Of a plane: an axis, with the lowest and the highest coordinate along it."""

    @property
    def bounds(self) -> tuple[tuple[int, float, float], ...]:
        if self.plane:
            return ((self.plane[0], self.plane[1], self.plane[1]), *self.limits)
        return ()

    def holds(self, places: Floats, tolerance: float) -> Flags:
        """Which of the places lie on the plane, within its limits."""
        within = [
            (places[:, axis] >= low - tolerance) & (places[:, axis] <= high + tolerance)
            for axis, low, high in self.bounds
        ]
        return np.all(within, axis=0)

    def __str__(self) -> str:
        if self.plane:
            limits = "".join(
                f", {AXES[axis]} from {low:g} to {high:g}" for axis, low, high in self.limits
            )
            return f"{AXES[self.plane[0]]} = {self.plane[1]:g}{limits}"
        if self.side:
            return "-".join(self.side)
        return ", ".join(self.names)


@dataclass(frozen=True)
class Extents(Reader):
    def read(self, written: Any, context: Context, siblings: Data) -> Extent:
        if isinstance(written, Mapping):
            return _plane(written, context)
        names = tuple(written) if isinstance(written, list | tuple) else (written,)
        if (
            not names
            or not all(isinstance(name, str) for name in names)
            or len(set(names)) < len(names)
        ):
            raise InvalidError(
                Message("{written} is not a place", written=repr(written)),
                'Name a member, curve or region, or a side: ["A", "B"].',
            )
        points = context.names("points")
        tables: list[Collection[str]] = [context.names(table) for table in NAMED_PLACES]
        tables.append([f"{name}.{cap}" for name in context.names("solids") for cap in CAPS])
        tables.append(_mesh_names(context, "parts", "node_sets", "element_sets", "face_sets"))
        owners = [sum(name in table for table in tables) for name in names]
        if len(names) == 2 and all(name in points for name in names):
            if all(owners):
                raise InvalidError(
                    Message("{written} could be a side or two named things", written=repr(written)),
                    "Rename one of them.",
                )
            return Extent(side=names)
        for name, count in zip(names, owners, strict=True):
            if count > 1:
                raise InvalidError(
                    Message(
                        '"{name}" names more than one member, curve, region, solid or set',
                        name=name,
                    ),
                    "Rename one.",
                )
            if count == 0 and name.partition("[")[0] not in context.names("lattices"):
                if name in points and len(names) != 2:
                    raise InvalidError(
                        Message('"{name}" is a point', name=name),
                        "Use `at` for points, or give a side by its two ends.",
                    )
                if name not in points or any(owners):
                    known = [
                        *(key for table in tables for key in table),
                        *(points if len(names) == 2 else ()),
                    ]
                    raise InvalidError(
                        Message('there is no member, curve, region or point "{name}"', name=name),
                        suggestion(name, known),
                    )
        return Extent(names=names)


def _plane(written: Data, context: Context) -> Extent:
    axes = AXES[: dimensions_of(context.data)]
    ranges = {
        axis: value
        for axis, value in written.items()
        if isinstance(value, list | tuple) and len(value) == 2
    }
    if len(levels := written.keys() - ranges.keys()) != 1 or written.keys() - set(axes):
        fix = "Give one coordinate, such as { x = 0 }, and perhaps limits, such as { y = 0, x = [1, 2] }."
        raise InvalidError(Message("{dict} is not a plane", dict=dict(written)), fix)
    ends = {
        axis: [context.scope.magnitude(each, LENGTH) for each in pair]
        for axis, pair in ranges.items()
    }
    axis = levels.pop()
    return Extent(
        plane=(axes.index(axis), context.scope.magnitude(written[axis], LENGTH)),
        limits=tuple((axes.index(each), min(pair), max(pair)) for each, pair in ends.items()),
    )


Coordinates = Annotated[Position, Components(LENGTH)]
Direction = Annotated[Position, Components(NUMBER)]
At = Annotated[tuple[Spot, ...], Spots()]
On = Annotated[Extent, Extents()]


class Placed(Declaration):
    """Something that is either `at` points or `on` an extent."""

    at: At | None = Field(None, description="A point's name, a list of names, or coordinates")
    on: On | None = Field(
        None, description="A member, curve or region, a side by its two points, or a plane"
    )

    @model_validator(mode="after")
    def _check_one_place(self) -> Self:
        if (self.at is None) == (self.on is None):
            raise InvalidError(
                "it needs exactly one of `at` and `on`",
                "Use `at` for points, `on` for anything larger.",
            )
        return self


def spot_label(spot: Spot) -> str:
    if isinstance(spot, str):
        return spot
    return f"({', '.join(f'{each:g}' for each in spot)})"
