"""A deck's nodes, elements, sets and surfaces."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from plastica.core.base.errors import suggestion
from plastica.core.base.messages import Message
from plastica.core.exchange.abaqus.cards import Card, Line, key_of
from plastica.core.exchange.draft import Draft
from plastica.core.meshing.cells.kinds import CELLS

Item = TypeVar("Item")
Face = tuple[int, int]


@dataclass(frozen=True)
class ElementType:
    cell: str
    family: str
    """solid, plane-stress, plane-strain, axisymmetric, bar or plane-bar."""
    integration: str = "full"

    @property
    def nodes(self) -> int:
        return len(CELLS[self.cell].nodes)

    @property
    def is_bar(self) -> bool:
        return self.cell == "line2"

    @property
    def space(self) -> str:
        return {"solid": "space", "bar": "space", "axisymmetric": "axisymmetric"}.get(
            self.family, "plane"
        )


def _types(prefix: str, family: str, cells: dict[str, str]) -> dict[str, ElementType]:
    rules = {"R": "reduced", "I": "incompatible"}
    return {
        prefix + end: ElementType(cell, family, rules.get(end[-1], "full"))
        for end, cell in cells.items()
    }


_FLAT = {
    "3": "tri3",
    "4": "quad4",
    "4R": "quad4",
    "4I": "quad4",
    "6": "tri6",
    "8": "quad8",
    "8R": "quad8",
}
_SOLID = {"4": "tet4", "10": "tet10", "6": "wedge6", "15": "wedge15", "20": "hex20", "20R": "hex20"}
ELEMENT_TYPES = {
    **_types("C3D", "solid", _SOLID | dict.fromkeys(("8", "8R", "8I"), "hex8")),
    **_types("CPS", "plane-stress", _FLAT),
    **_types("CPE", "plane-strain", _FLAT),
    **_types("CAX", "axisymmetric", _FLAT),
    "T3D2": ElementType("line2", "bar"),
    "T2D2": ElementType("line2", "plane-bar"),
}


@dataclass
class Named(Generic[Item]):
    name: str
    items: list[Item] = field(default_factory=list)
    is_unsorted: bool = False


class Sets(Generic[Item]):
    """A part's sets are known inside it by their names, and outside as `instance.name`."""

    def __init__(self, noun: str, instance: str) -> None:
        self.noun = noun
        self.prefix = key_of(instance) + "."
        self.instance = instance
        self.by_key: dict[str, Named[Item]] = {}

    def define(self, card: Card, name: str) -> list[Item]:
        return self.by_key.setdefault(self.prefix * card.in_part + key_of(name), Named(name)).items

    def get(self, name: str, in_part: bool = False) -> Named[Item] | None:
        keys = (self.prefix + key_of(name), key_of(name))
        return next(
            (self.by_key[key] for key in (keys if in_part else keys[::-1]) if key in self.by_key),
            None,
        )

    def find(self, place: Card | Line, name: str, in_part: bool = False) -> Named[Item]:
        if (found := self.get(name, in_part)) is None:
            fix = suggestion(name[:80], (each.name for each in self.by_key.values()))
            if ";" in name or len(name.split()) > 1:
                fix = "Separate the values with commas."
            raise place.refusal(
                Message(
                    '{which} no {noun} "{name}"',
                    which="names" if isinstance(place, Card) else "there is",
                    noun=self.noun,
                    name=name[:80],
                ),
                fix,
            )
        return found

    def settle(self) -> None:
        """Drop repeated items, and tell apart a part's set from the assembly's of the same name."""
        for key, each in self.by_key.items():
            each.items = list(dict.fromkeys(each.items))
            if key.startswith(self.prefix) and key.removeprefix(self.prefix) in self.by_key:
                each.name = f"{self.instance}.{each.name}"

    def written(self) -> dict[str, Any]:
        return {each.name: each.items for each in self.by_key.values() if each.items}


class Geometry:
    def __init__(self, draft: Draft, cards: list[Card], instance: Card | None) -> None:
        self.draft = draft
        name = instance.required("NAME") if instance else ""
        self.nodes: dict[int, list[Any]] = {}
        """Each is its number and three coordinates."""
        self.cells: dict[str, dict[int, list[int]]] = {}
        """For each type of element, each one's number and nodes."""
        self.first_cards: dict[str, Card] = {}
        self.node_sets = Sets[int]("node set", name)
        self.element_sets = Sets[int]("element set", name)
        self.surfaces = Sets[Face]("surface of element faces", name)
        for card in cards:
            if card.keyword == "NODE":
                self._read_nodes(card)
            elif card.keyword == "ELEMENT":
                self._read_elements(card)
        self.type_of = {number: kind for kind, cells in self.cells.items() for number in cells}
        if not (self.nodes and self.type_of):
            raise draft.refusal(
                "the deck has no *NODE or no *ELEMENT", "Choose the deck that includes the mesh."
            )
        self._generated = 0
        for card in cards:
            if card.keyword == "NSET":
                self._read_set(card, self.node_sets, self.nodes)
            elif card.keyword == "ELSET":
                self._read_set(card, self.element_sets, self.type_of)
        for card in (each for each in cards if each.keyword == "SURFACE"):
            self._read_surface(card)
        for sets in (self.node_sets, self.element_sets, self.surfaces):
            sets.settle()
        if instance:
            self._place(instance)

    def _read_nodes(self, card: Card) -> None:
        card.takes("NSET", "SYSTEM")
        card.choice("SYSTEM", "R")
        nodes = self.nodes
        numbers = self.node_sets.define(card, name) if (name := card.parameters.get("NSET")) else []
        for path, number, raw in card.raw_lines():
            fields = raw.split(",")
            try:  # the plain case, which a large deck has a million times
                label, x, y, z = fields
                row = [int(label), float(x), float(y), float(z)]
                is_plain = math.isfinite(row[1] + row[2] + row[3]) and "_" not in raw
            except ValueError:
                is_plain = False
            if not is_plain:
                line = Line(self.draft, path, number, fields)
                if "." not in raw or any(line.real(index, 0.0) for index in range(4, len(fields))):
                    line.at_most(4)
                row = [line.whole(0), *(line.real(index, 0.0) for index in (1, 2, 3))]
            if nodes.setdefault(node := int(row[0]), row) != row:
                raise self.draft.refusal(
                    Message("node {node} is given twice", node=node),
                    "Give each its own number.",
                    number,
                    path,
                )
            numbers.append(node)

    def _read_elements(self, card: Card) -> None:
        if (kind := key_of(card.required("TYPE"))) not in ELEMENT_TYPES:
            raise card.refusal(
                Message("of type {kind} is not supported", kind=kind[:20]),
                "Use C3D, CPS, CPE, CAX or T3D2 elements.",
            )
        card.takes("TYPE", "ELSET")
        self.first_cards.setdefault(kind, card)
        cells = self.cells.setdefault(kind, {})
        width = ELEMENT_TYPES[kind].nodes + 1
        row = list[int]()
        if name := card.parameters.get("ELSET"):
            numbers = self.element_sets.define(card, name)
        else:
            numbers = []
        others = [each for each in self.cells.values() if each is not cells]
        for path, number, raw in card.raw_lines():
            fields = raw.split(",")
            try:
                row += [*map(int, fields)]
            except ValueError:
                row += map(Line(self.draft, path, number, fields).whole, range(len(fields)))
            if (
                len(row) == len(fields) > width and kind == "C3D8I"
            ):  # some meshers list its three inner nodes
                self.draft.note(
                    "C3D8I elements list more than eight nodes; as in CalculiX, the others were left out."
                )
                del row[width:]
            if len(row) > width:
                message = Message(
                    "element {row} does not have the {width} nodes of a {kind}",
                    row=row[0],
                    width=width - 1,
                    kind=kind,
                )
                raise self.draft.refusal(message, "Correct its nodes or its type.", number, path)
            if len(row) == width:
                if cells.setdefault(row[0], row) is not row or (
                    others and any(row[0] in each for each in others)
                ):
                    raise self.draft.refusal(
                        Message("element {row} is given twice", row=row[0]),
                        "Renumber one.",
                        number,
                        path,
                    )
                numbers.append(row[0])
                row = []
        if row:
            raise card.refusal(
                Message(
                    "ends with element {row} short of its {width} nodes",
                    row=row[0],
                    width=width - 1,
                ),
                "Complete it.",
            )

    def _read_set(self, card: Card, sets: Sets[int], known: dict[int, Any]) -> None:
        card.takes(
            card.keyword,
            "GENERATE",
            "INSTANCE",
            "INTERNAL",
            "UNSORTED",
            *["ELSET"] * (card.keyword == "NSET"),
        )
        items = sets.define(card, card.required(card.keyword))
        in_part = card.in_part or "INSTANCE" in card.parameters
        sets.find(card, card.required(card.keyword), card.in_part).is_unsorted = (
            "UNSORTED" in card.parameters
        )
        if card.keyword == "NSET" and "ELSET" in card.parameters:
            elements = self.element_sets.find(card, card.required("ELSET"), in_part).items
            items += (
                node for each in elements for node in self.cells[self.type_of[each]][each][1:]
            )
        for line in card.lines():
            if "GENERATE" in card.parameters:
                wanted = range(line.at_most(3).whole(0), line.whole(1) + 1, line.whole(2, 1) or 1)
                if not wanted:
                    raise line.refusal(
                        "the range ends before it starts", "Give the first number, then the last."
                    )
                few, many = sorted((wanted, known), key=len)
                items += (each for each in few if each in many)
                self._spend(line, len(few))
                continue
            for text in filter(None, map(str.strip, line.fields)):
                if (number := self._number(text, sets)) is None:
                    items += (found := dict.fromkeys(sets.find(line, text, in_part).items))
                    self._spend(line, len(found))
                elif number in known:
                    items.append(number)
                else:
                    self.draft.note(
                        f'{sets.noun} "{card.parameters[card.keyword]}" lists numbers that the mesh lacks.'
                    )

    def _spend(self, line: Line, count: int) -> None:
        self._generated += count
        if self._generated > 1_000_000 + 100 * (len(self.nodes) + len(self.type_of)):
            raise line.refusal(
                "the sets hold the whole mesh more than a hundred times over", "Remove unused sets."
            )

    def _number(self, text: str, sets: Sets[Any]) -> int | None:
        bare = key_of(text).removeprefix(sets.prefix)
        if bare.isdecimal() and len(bare) < 19 and len(text.split()) == 1:
            return int(bare)
        return None

    def _read_surface(self, card: Card) -> None:
        card.takes("NAME", "TYPE", "INTERNAL")
        if card.choice("TYPE", "ELEMENT", "NODE") == "NODE":
            nodes = self.node_sets.define(card, card.required("NAME"))
            nodes += [node for line in card.lines() for node in self.nodes_at(line, card.in_part)]
            return
        faces = self.surfaces.define(card, card.required("NAME"))
        for line in card.lines():
            faces += self.faces(line.at_most(2), self.elements_at(line, card.in_part), "S")

    def faces(self, line: Line, elements: Iterable[int], letter: str) -> list[Face]:
        """The faces that a label such as S2 or P2 in the line's second field names."""
        if not (match := re.fullmatch(f"{letter}([1-6])", label := key_of(line.text(1)))):
            raise line.refusal(
                Message('the label "{label}" is not supported', label=label[:20]),
                Message("Name a face, from {letter}1 to {letter}6.", letter=letter),
            )
        faces = [(element, int(match[1])) for element in elements]
        for kind in {self.type_of[element] for element, _ in faces}:
            if int(match[1]) > len(CELLS[ELEMENT_TYPES[kind].cell].faces):
                raise line.refusal(
                    Message("a {kind} element has no face {label}", kind=kind, label=label),
                    "Correct the label.",
                )
        return faces

    def nodes_at(self, line: Line, in_part: bool = False, index: int = 0) -> list[int]:
        return self._at(line, self.node_sets, self.nodes, in_part, index)

    def elements_at(self, line: Line, in_part: bool = False) -> list[int]:
        return self._at(line, self.element_sets, self.type_of, in_part, 0)

    def _at(
        self, line: Line, sets: Sets[int], known: dict[int, Any], in_part: bool, index: int
    ) -> list[int]:
        if (number := self._number(line.text(index), sets)) is None:
            return sets.find(line, line.text(index), in_part).items
        if number not in known:
            raise line.refusal(
                Message("there is no {split} {number}", split=sets.noun.split()[0], number=number),
                "Correct the number.",
            )
        return [number]

    def _place(self, instance: Card) -> None:
        """An instance is moved, and then turned about the axis through two points."""
        if not (lines := list(instance.lines())):
            return
        places = np.array([row[1:] for row in self.nodes.values()])
        places += [lines[0].at_most(3).real(index, 0.0) for index in range(3)]
        for line in lines[1:]:
            from scipy.spatial.transform import Rotation

            first, second = np.reshape([line.at_most(7).real(index) for index in range(6)], (2, 3))
            if not (length := math.dist(first, second)):
                raise line.refusal("the axis of the turn has no length", "Give two points on it.")
            places = first + Rotation.from_rotvec(
                (second - first) / length * line.real(6), True
            ).apply(places - first)
        for row, place in zip(self.nodes.values(), places.tolist(), strict=True):
            row[1:] = place
