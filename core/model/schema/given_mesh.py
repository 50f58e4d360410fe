"""A mesh that is given node by node, as from another program or drawn by hand."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.declaration import Context, Data, Declaration, Length, Reader, Table
from plastica.core.base.errors import listing
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.model.schema.continua import Behaviour, Continuum, PlaneElement, SolidElement
from plastica.core.model.schema.places import dimensions_of

LARGEST_NUMBER = 2**53
FACE_COUNTS = {"tri": 3, "qua": 4, "tet": 4, "wed": 5, "hex": 6}


@dataclass(frozen=True)
class Rows(Reader):
    """A long list of plain numbers, or of rows of them, read as one array."""

    holds: Literal["nodes", "cells", "faces", "numbers"]

    def width(self, model: Data, siblings: Data) -> int | None:
        """How many numbers a row has; None for a flat list."""
        if self.holds == "cells":
            return 1 + int("".join(filter(str.isdigit, siblings.get("element", "0"))))
        return {"nodes": 1 + dimensions_of(model), "faces": 2}.get(self.holds)

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        width = self.width(context.data, siblings)
        if self.holds == "cells" and "element" not in siblings:  # which is reported by itself
            return np.empty((0, 1), dtype=int)
        form = {
            "nodes": f"[number, {', '.join('xyz'[: (width or 1) - 1])}]",
            "cells": f"[number, then its {(width or 1) - 1} nodes]",
            "faces": "[element, face]",
        }.get(self.holds, "a whole number")
        if not isinstance(written, list | tuple):
            raise InvalidError(
                "it is not a list", Message("Write a list whose entries are {form}.", form=form)
            )
        shape = (len(written), width) if width else (len(written),)
        try:
            array = np.array(written) if written else np.empty(shape)
        except ValueError:
            array = np.empty(0)
        if array.shape != shape or array.dtype.kind not in "if" or not np.isfinite(array).all():
            index = next((i for i, row in enumerate(written) if not _is_plain(row, width)), 0)
            raise InvalidError(
                Message(
                    "entry {number} is {written}",
                    number=index + 1,
                    written=str(written[index])[:60],
                ),
                Message("Write {form}, in plain numbers.", form=form),
            )
        numbers = array[:, 0] if self.holds == "nodes" else array
        if (wrong := (numbers % 1 != 0) | (numbers < 0) | (numbers >= LARGEST_NUMBER)).any():
            raise InvalidError(
                Message("{number:g} cannot number anything", number=numbers[wrong][0]),
                "Use whole numbers from 0.",
            )
        array = array.astype(float if self.holds == "nodes" else np.int64)
        array.flags.writeable = False
        return array

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self.read_written)


def _is_plain(row: Any, width: int | None) -> bool:
    if width is None:
        return type(row) in (int, float) and abs(row) < LARGEST_NUMBER
    return (
        isinstance(row, list | tuple)
        and len(row) == width
        and all(_is_plain(each, None) for each in row)
    )


class Part(Continuum):
    """Elements of one kind and one material."""

    element: Literal[PlaneElement, SolidElement] = Field(
        description="Kind of element", examples=["quad4"]
    )
    behaviour: Behaviour | None = Field(
        None, description="In a plane model: a thin plate, or a slice of a long body"
    )
    thickness: Length = Field(1.0, gt=0, description="In a plane model: thickness out of the plane")
    cells: Annotated[Any, Rows("cells")] = Field(
        description="For each element its number, then its nodes in Abaqus's order", examples=[[]]
    )


class GivenMesh(Declaration):
    """Numbered nodes and elements. `at` takes a node's number in quotes or a node set; `on` takes any set or a part."""

    nodes: Annotated[Any, Rows("nodes")] = Field(
        description="For each its number, then its coordinates", examples=[[]]
    )
    parts: Table[Part] = Field(default_factory=dict, description="The elements")
    node_sets: Table[Annotated[Any, Rows("numbers")]] = Field(
        default_factory=dict, description="Named lists of nodes"
    )
    element_sets: Table[Annotated[Any, Rows("numbers")]] = Field(
        default_factory=dict, description="Named lists of elements"
    )
    face_sets: Table[Annotated[Any, Rows("faces")]] = Field(
        default_factory=dict,
        description="Named lists of [element, face], with faces counted from 1 in Abaqus's order",
    )

    @cached_property
    def numbers(self) -> Ints:
        return self.nodes[:, 0].astype(np.int64)

    @property
    def coordinates(self) -> Floats:
        return self.nodes[:, 1:]

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        elements = np.concatenate([[], *(part.cells[:, 0] for part in self.parts.values())]).astype(
            np.int64
        )
        for numbers, noun, key in ((self.numbers, "node", "nodes"), (elements, "element", "parts")):
            ordered = np.sort(numbers)
            if (twice := ordered[1:][ordered[1:] == ordered[:-1]]).size:
                raise InvalidError(
                    Message("{noun} {twice} is given twice", noun=noun, twice=twice[0]),
                    "Give each its own number.",
                    key,
                )
        for name, part in self.parts.items():
            _refuse_unknown(part.cells[:, 1:], self.numbers, "node", "parts", name)
        for name, numbers in self.node_sets.items():
            _refuse_unknown(numbers, self.numbers, "node", "node_sets", name)
        for name, numbers in self.element_sets.items():
            _refuse_unknown(numbers, elements, "element", "element_sets", name)
        for name, faces in self.face_sets.items():
            _refuse_unknown(faces[:, 0], elements, "element", "face_sets", name)
            for part in self.parts.values():
                count = FACE_COUNTS[part.element[:3]]
                own = faces[np.isin(faces[:, 0], part.cells[:, 0])]
                for element, face in own[(own[:, 1] < 1) | (own[:, 1] > count)]:
                    message = Message(
                        "element {element} has no face {face}", element=element, face=face
                    )
                    raise InvalidError(
                        message, Message("Use 1 to {count}.", count=count), "face_sets", name
                    )
        return self


def _refuse_unknown(used: Ints, known: Ints, noun: str, *keys: str) -> None:
    if (missing := np.unique(used[~np.isin(used, known)])).size:
        message = Message(
            '"{key}" uses {noun} {missing}, which the mesh lacks',
            key=keys[-1],
            noun=noun,
            missing=listing(map(str, missing[:100])),
        )
        raise InvalidError(message, "Correct the number, or add it.", *keys)
