"""An Abaqus or CalculiX deck as a model. What could change the answer and cannot be honoured is refused."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import listing
from plastica.core.base.messages import Message
from plastica.core.exchange.abaqus.cards import Card, CardReader, Line, key_of
from plastica.core.exchange.abaqus.geometry import ELEMENT_TYPES, Geometry
from plastica.core.exchange.abaqus.materials import PROPERTIES, read_materials
from plastica.core.exchange.abaqus.naming import SETS, Namer
from plastica.core.exchange.abaqus.stages import add_stages
from plastica.core.exchange.abaqus.steps import LOADS, PROCEDURES, StepReader
from plastica.core.exchange.draft import Draft, printable, unused_name
from plastica.core.meshing.cells.kinds import CELLS

_STRUCTURE = ("PART", "ENDPART", "ASSEMBLY", "ENDASSEMBLY", "INSTANCE", "ENDINSTANCE")
_MODEL = (
    "NODE",
    "ELEMENT",
    "NSET",
    "ELSET",
    "SURFACE",
    "SOLIDSECTION",
    "EQUATION",
    "MATERIAL",
    *PROPERTIES,
)
_HISTORY = ("STEP", "ENDSTEP", "BOUNDARY", *PROCEDURES, *LOADS)
_OUTPUT = (
    "HEADING", "PREPRINT", "PRINT", "MONITOR", "OUTPUT", "NODEPRINT", "NODEFILE", "NODEOUTPUT", "ELPRINT", "ELFILE",
    "ELEMENTOUTPUT", "ENERGYPRINT", "ENERGYFILE", "ENERGYOUTPUT", "SECTIONPRINT", "FACEPRINT", "CONTACTPRINT",
    "CONTACTFILE", "CONTACTOUTPUT", "FILEFORMAT", "TIMEPOINTS",
)  # fmt: skip
_IDLE = ("CONTROLS", "EXPANSION", "CONDUCTIVITY", "SPECIFICHEAT")
"""Settings of the other solver, and properties that need a temperature, which is refused."""
_SELECTIVE_IN_ABAQUS = ("C3D8", "CPE4", "CAX4")


def read_deck(draft: Draft) -> None:
    reader = CardReader(draft)
    cards = reader.cards
    _refuse_unknown(draft, cards)
    instance = _one_instance(cards)
    is_abaqus = reader.is_from_abaqus or instance is not None
    for card in (each for each in cards if each.keyword == "HEADING"):
        draft.data["title"] = next(
            (printable(raw).strip() for _, _, raw in card.raw_lines()), draft.data["title"]
        )
    geometry = Geometry(draft, cards, instance)
    sections = _sections(cards, geometry, read_materials(draft, cards, is_abaqus))
    dimensions = _add_mesh(draft, geometry, sections, is_abaqus)
    namer = Namer(draft, geometry)
    for card in (each for each in cards if each.keyword == "EQUATION"):
        _add_equations(draft, card, geometry, dimensions)
    history = StepReader(geometry, dimensions, is_abaqus)
    if steps := history.read(cards):
        add_stages(draft, steps, namer)
        if "C3D8I" in geometry.cells and any(step.kind == "FREQUENCY" for step in steps):
            draft.note(
                "on a coarse mesh, the higher modes of C3D8I agree with CalculiX 2.11 but not with 2.20."
            )
    else:  # a stage of nothing keeps the supports
        add_stages(
            draft,
            [replace(history.state, procedure=Card(draft, draft.path, 0, "STATIC", {}))],
            namer,
        )
        del draft.data["stages"]
        draft.data["loads"] = [each for each in draft.data["loads"] if "fx" not in each]


def _refuse_unknown(draft: Draft, cards: list[Card]) -> None:
    in_step = False
    for card in cards:
        keyword = card.keyword
        in_step = keyword == "STEP" or (in_step and keyword != "ENDSTEP")
        if keyword in _IDLE:
            draft.note(f"*{card.name.upper()} was left out: it does not change this analysis.")
        elif in_step and keyword in _MODEL and keyword not in ("NSET", "ELSET", "SURFACE"):
            raise card.refusal(
                "is inside a step, where it is not supported", "Put it above the first step."
            )
        elif keyword == "RESTART":
            card.takes("WRITE", "FREQUENCY", "OVERLAY", "NUMBERINTERVAL", "TIMEMARKS")
        elif keyword not in (*_STRUCTURE, *_MODEL, *_HISTORY, *_OUTPUT):
            raise card.refusal(
                "is not supported, and could change the answer",
                "Remove it if the model can do without.",
            )
        elif keyword in ("MATERIAL", "ENDSTEP") and (line := next(card.lines(), None)):
            raise line.refusal(
                Message("this line follows *{name}, which takes no data", name=card.name.upper()),
                "Add its keyword.",
            )


def _one_instance(cards: list[Card]) -> Card | None:
    """Marks the cards of the part. Abaqus/CAE writes a part, and then an assembly that places it."""
    in_part = False
    for card in cards:
        in_part = card.keyword in ("PART", "INSTANCE") or (
            in_part and card.keyword not in ("ENDPART", "ENDINSTANCE")
        )
        card.in_part = in_part
    parts, instances = (
        [card for card in cards if card.keyword == each] for each in ("PART", "INSTANCE")
    )
    for extra in (*parts[1:], *instances[1:]):
        raise extra.refusal(
            "is the deck's second; only one part with one instance is supported", "Merge the parts."
        )
    if parts and not instances:
        raise parts[0].refusal("has no *INSTANCE", "Place it in an assembly.")
    for instance in instances:
        instance.takes("NAME", "PART")
    return instances[0] if instances else None


Section = tuple[str, dict[str, Any], list[int]]
"""A name, the keys that it gives a part, and its elements."""


def _sections(cards: list[Card], geometry: Geometry, materials: dict[str, str]) -> list[Section]:
    sections: list[Section] = []
    taken: set[int] = set()
    for card in reversed(
        [each for each in cards if each.keyword == "SOLIDSECTION"]
    ):  # the last one given holds
        card.takes("ELSET", "MATERIAL", "OFFSET")
        if (material := materials.get(key_of(card.required("MATERIAL")))) is None:
            raise card.refusal(
                Message('names no material "{MATERIAL}"', MATERIAL=card.parameters["MATERIAL"]),
                "Define it with *MATERIAL.",
            )
        found = geometry.element_sets.find(card, card.required("ELSET"), card.in_part)
        elements = [each for each in found.items if each not in taken]
        taken.update(elements)
        sections.insert(
            0,
            (
                found.name,
                {"material": material, "size": card.only_line().at_most(1).real(0, 1.0)},
                elements,
            ),
        )
    if len(taken) == len(geometry.type_of):
        return sections
    if sections:
        missing = [each for each in geometry.type_of if each not in taken]
        card = geometry.first_cards[geometry.type_of[missing[0]]]
        raise card.refusal(
            Message("{missing}: no *SOLID SECTION covers it", missing=listing(map(str, missing))),
            "Give it one, or remove it.",
        )
    return [("part", {"size": 1.0}, _mesh_alone(geometry))]


def _mesh_alone(geometry: Geometry) -> list[int]:
    """A mesher writes the boundary as elements too. Their sets become sets of nodes."""
    dimension = {kind: CELLS[ELEMENT_TYPES[kind].cell].dimension for kind in geometry.cells}
    lower = {
        kind: geometry.cells.pop(kind)
        for kind, each in dimension.items()
        if each < max(dimension.values())
    }
    for key, each in geometry.element_sets.by_key.items() if lower else ():
        outer = [number for number in each.items if geometry.type_of[number] in lower]
        if nodes := {
            node for number in outer for node in lower[geometry.type_of[number]][number][1:]
        }:
            geometry.node_sets.by_key.setdefault(key, replace(each, items=sorted(nodes)))
        each.items = [number for number in each.items if geometry.type_of[number] not in lower]
    geometry.type_of = {
        number: kind for number, kind in geometry.type_of.items() if kind not in lower
    }
    geometry.draft.note("the deck has no sections, so it was read as a mesh without materials.")
    return list(geometry.type_of)


def _add_mesh(draft: Draft, geometry: Geometry, sections: list[Section], is_abaqus: bool) -> int:
    spaces = {ELEMENT_TYPES[kind].space: kind for kind, cells in geometry.cells.items() if cells}
    if len(spaces) > 1:
        first, second, *_ = spaces.values()
        raise geometry.first_cards[second].refusal(
            Message("of type {second} cannot be mixed with {first}", second=second, first=first),
            "Use one family.",
        )
    draft.data["space"] = space = next(iter(spaces))
    nodes = list(geometry.nodes.values())
    dimensions = 3 if space == "space" else 2
    if dimensions == 2:
        size = max(abs(value) for row in nodes for value in row[1:3])
        if off := next((row for row in nodes if abs(row[3] - nodes[0][3]) > 1e-6 * size), None):
            raise draft.refusal(
                Message("node {off} is out of the plane of the others", off=off[0]),
                "Give every node z = 0.",
            )
        nodes = [row[:3] for row in nodes]
    mesh: dict[str, Any] = {"nodes": nodes, "parts": {}, "node_sets": geometry.node_sets.written()}
    mesh["element_sets"] = geometry.element_sets.written()
    mesh["face_sets"] = {
        name: list(map(list, each)) for name, each in geometry.surfaces.written().items()
    }
    for name, keys, elements in sections:
        by_type: dict[str, list[list[int]]] = defaultdict(list)
        for number in elements:
            by_type[kind := geometry.type_of[number]].append(geometry.cells[kind][number])
        for kind, rows in by_type.items():
            if ELEMENT_TYPES[kind].is_bar:
                _add_bars(draft, geometry, name, keys, rows, dimensions)
            else:
                part = unused_name(f"{name}-{kind}", *(mesh[each] for each in SETS))
                mesh["parts"][part] = _part(draft, kind, keys, is_abaqus) | {"cells": rows}
    if mesh["parts"]:
        bars = {
            number
            for kind, cells in geometry.cells.items()
            if ELEMENT_TYPES[kind].is_bar
            for number in cells
        }
        for name, numbers in mesh["element_sets"].items() if bars else ():
            mesh["element_sets"][name] = [each for each in numbers if each not in bars]
    else:  # bars alone: only the sets of nodes need the mesh
        mesh = {"nodes": nodes, "node_sets": mesh["node_sets"]} if mesh["node_sets"] else {}
    draft.data["mesh"] = {key: value for key, value in mesh.items() if value}
    return dimensions


def _part(draft: Draft, kind: str, keys: dict[str, Any], is_abaqus: bool) -> dict[str, Any]:
    element = ELEMENT_TYPES[kind]
    part: dict[str, Any] = {"element": element.cell, "integration": element.integration}
    if is_abaqus and kind in _SELECTIVE_IN_ABAQUS:
        part["integration"] = "b-bar"
    if kind in _SELECTIVE_IN_ABAQUS:
        program = "Abaqus, with a mean dilatation" if is_abaqus else "CalculiX, in full"
        draft.note(f"{kind} is integrated as in {program}.")
    if kind.endswith("R") and CELLS[element.cell].order == 1:
        draft.note(
            f"{kind} has this program's control of hourglass modes, so a coarse mesh gives other values."
        )
    if element.family == "plane-stress" and "material" in keys and not is_abaqus:
        draft.note(
            "CalculiX expands plane stress elements into bricks, which on a coarse mesh can be a little stiffer."
        )
    if element.space == "plane":
        part |= {"behaviour": element.family, "thickness": keys["size"]}
    return part | ({"material": keys["material"]} if "material" in keys else {})


def _add_bars(
    draft: Draft,
    geometry: Geometry,
    name: str,
    keys: dict[str, Any],
    rows: list[list[int]],
    dimensions: int,
) -> None:
    """Bars are members between points that are named by their nodes' numbers."""
    section = {"section": unused_name(name, draft.table("sections"))} if "material" in keys else {}
    if section:
        draft.table("sections")[section["section"]] = {
            "type": "general",
            "material": keys["material"],
            "A": keys["size"],
        }
    for number, *ends in rows:
        for node in ends:
            if node not in geometry.nodes:
                raise draft.refusal(
                    Message(
                        "element {number} uses node {node}, which the mesh lacks",
                        number=number,
                        node=node,
                    ),
                    "Correct the number.",
                )
            draft.table("points")[str(node)] = geometry.nodes[node][1 : 1 + dimensions]
        draft.table("members")[f"E{number}"] = {
            "from": str(ends[0]),
            "to": str(ends[1]),
            "element": "truss",
            **section,
        }


def _add_equations(draft: Draft, card: Card, geometry: Geometry, dimensions: int) -> None:
    """A term that names a set stands for each of its nodes in turn."""
    card.takes()
    lines = card.lines()
    for head in lines:
        count = head.at_most(1).whole(0)
        terms = list[tuple[list[int], str, float]]()
        while len(terms) < count and (line := next(lines, None)):
            terms += [
                _term(line, index, geometry, card, dimensions)
                for index in range(0, len(line.fields), 3)
            ]
        copies = max((len(nodes) for nodes, _, _ in terms), default=0)
        if len(terms) != count or any(len(nodes) not in (1, copies) for nodes, _, _ in terms):
            raise head.refusal(
                Message(
                    "the equation does not have {count} terms, or its sets differ in size",
                    count=count,
                ),
                "Correct it.",
            )
        for copy in range(copies):
            written = [
                {"at": str(nodes[copy % len(nodes)]), "dof": dof, "factor": factor}
                for nodes, dof, factor in terms
            ]
            draft.lines["equations", len(draft.data.get("equations", ()))] = head.path, head.number
            draft.append("equations", {"terms": written})


def _term(
    line: Line, index: int, geometry: Geometry, card: Card, dimensions: int
) -> tuple[list[int], str, float]:
    if not 1 <= (dof := line.whole(index + 1)) <= dimensions:
        raise line.refusal(
            Message("degree of freedom {dof} is not supported here", dof=dof),
            Message("Use 1 to {dimensions}.", dimensions=dimensions),
        )
    nodes = geometry.nodes_at(line, card.in_part, index)
    is_unsorted = (
        found := geometry.node_sets.get(line.text(index), card.in_part)
    ) and found.is_unsorted
    return nodes if is_unsorted else sorted(nodes), DOFS[dof - 1], line.real(index + 2)
