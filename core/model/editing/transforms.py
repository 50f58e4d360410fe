"""Moving, copying, mirroring, rotating and sweeping parts of a model, and carrying them from one model to another."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.declaration import Data
from plastica.core.base.errors import Address, ModelError, describe
from plastica.core.base.fields import fields_of
from plastica.core.base.messages import Message
from plastica.core.model.centrelines import NEARLY_VERTICAL, local_axes
from plastica.core.model.editing.draft import Draft
from plastica.core.model.editing.drawing import like_last_member
from plastica.core.model.editing.edits import without
from plastica.core.model.editing.references import (
    GEOMETRY,
    follow,
    follow_value,
    kind_of_entries,
    referred_to,
)
from plastica.core.model.editing.restating import in_units, tidy, without_parameters
from plastica.core.model.io.revalidation import revalidate
from plastica.core.model.io.validation import validate
from plastica.core.model.model import Model
from plastica.core.model.schema.lattices import Lattice
from plastica.core.model.schema.reinforcement import BarMesh, Bars, Plate
from plastica.core.model.schema.solids import Box, Extrusion, Revolution

Changed = tuple[Model, list[Address]]
"""The new model, and what to select in it."""

SHAPES = ("points", "lattices", *GEOMETRY, "plates")
MOST_NEW_ENTRIES = 200_000
_ATTACHED = ("supports", "loads", "masses")
_HEADER = ("format", "space", "units", "parameters")


@dataclass(frozen=True, eq=False)
class Motion:
    """x becomes matrix @ x + shift, in three dimensions."""

    matrix: Floats
    shift: Floats

    @staticmethod
    def translation(vector: Sequence[float] | Floats) -> "Motion":
        return Motion(np.eye(3), in_space(vector))

    @staticmethod
    def rotation(centre: Sequence[float], axis: int, angle: float) -> "Motion":
        """By the right-hand rule about a global axis."""
        cross = np.cross(np.eye(3), np.eye(3)[axis])
        matrix = np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
        return Motion(matrix, in_space(centre) - matrix @ in_space(centre))

    @staticmethod
    def reflection(point: Sequence[float], normal: Sequence[float] | Floats) -> "Motion":
        if not (size := math.hypot(*normal)):
            raise ModelError("the mirror has no direction.", fix="Pick different points.")
        matrix = np.eye(3) - 2 * np.outer(in_space(normal), in_space(normal)) / size**2
        return Motion(matrix, in_space(point) - matrix @ in_space(point))

    @property
    def turns(self) -> bool:
        return not np.allclose(self.matrix, np.eye(3), atol=1e-12)

    def __call__(self, points: Sequence[float] | Floats) -> Floats:
        return (in_space(points) @ self.matrix.T + self.shift)[..., : np.shape(points)[-1]]


def in_space(points: Any) -> Floats:
    given = np.asarray(points, dtype=float)
    padded = np.zeros((*given.shape[:-1], 3))
    padded[..., : given.shape[-1]] = given
    return padded


def closure(model: Model, addresses: Iterable[Address]) -> list[Address]:
    """The shapes among the addresses, with the points, arcs, sections and materials that they stand on."""
    queue = [where for where in addresses if where[0] in SHAPES]
    if not queue:
        raise ModelError("no geometry is selected.", fix="Select points, members or regions first.")
    found: dict[Address, None] = {}
    while queue:
        if (where := queue.pop()) not in found:
            found[where] = None
            named = referred_to(model, where) if where[0] != "points" else []
            queue += named
            for name, curve in model.curves.items() if where[0] == "regions" else ():
                queue += [("curves", name)] * (
                    ("points", curve.start) in named and ("points", curve.end) in named
                )
    return list(found)


def move(model: Model, addresses: Sequence[Address], motion: Motion) -> Changed:
    """What is joined to the moved points stretches. A point that lands on another becomes that one."""
    draft = Draft(model)
    parts = closure(model, addresses)
    moved = [str(name) for table, name in parts if table == "points"]
    for name in moved:  # a coordinate that stays keeps its expression
        before = model.points[name]
        after = draft.rounded(motion(model.points[name]))
        triples = zip(model.written["points"][name], before, after, strict=True)
        draft.table("points")[name] = [
            text if abs(new - old) < draft.tolerance else new for text, old, new in triples
        ]
        del draft.positions[name]
    for table, key in parts:
        if table in SHAPES and table != "points":
            entry = _transformed(model, (table, key), motion, draft)
            if entry != model.written[str(table)][key]:
                draft.table(str(table))[key] = entry
    landed = {name: draft.point_at(motion(model.points[name])) for name in moved}
    merged: dict[Address, str | None] = {
        ("points", name): twin for name, twin in landed.items() if twin
    }
    if not merged:
        return draft.finish(), list(addresses)
    data, _ = follow(draft.data, merged)
    for index, support in enumerate(supports := list(data.get("supports", []))):
        if isinstance(at := support.get("at"), list) and all(
            isinstance(each, str) and each in model.points for each in at
        ):
            supports[index] = {**support, "at": list(dict.fromkeys(at))}
    collapsed = [
        ("members", name)
        for name, each in data.get("members", {}).items()
        if each["from"] == each["to"]
    ]
    data = without({**data, "supports": supports}, [*merged, *collapsed])
    return revalidate(model, data), [
        ("points", merged[each] or "") if each in merged else each for each in addresses
    ]


def _transformed(model: Model, where: Address, motion: Motion, draft: Draft) -> Data:
    """An entry with the directions and places in it carried along, and its references as they were."""
    table = str(where[0])
    written = model.written[table][where[1]]
    entry = getattr(model, table)[where[1]]
    if table == "members":
        if motion.turns:
            return _turned_member(model, str(where[1]), motion)
        return written
    if isinstance(entry, Extrusion):
        if motion.turns:
            return {**written, "by": draft.rounded(motion.matrix @ entry.by)}
        return written
    if isinstance(entry, Revolution):
        return {**written, "axis": written["axis"][:: round(np.linalg.det(motion.matrix))]}
    if isinstance(entry, Bars):
        if entry.along:
            along = {
                "along": draft.rounded(motion(entry.along) - motion(np.zeros(model.dimensions)))
            }
        else:
            along = {}
        return {**written, "path": [draft.rounded(motion(place)) for place in entry.path], **along}
    keeps_axes = np.allclose(np.abs(motion.matrix), np.eye(3))
    if isinstance(entry, Plate) and entry.on.plane and keeps_axes:
        ends = {
            axis: motion.matrix[axis, axis] * np.array(pair) + motion.shift[axis]
            for axis, *pair in entry.on.bounds
        }
        spans = {"xyz"[axis]: sorted(draft.rounded(pair)) for axis, pair in ends.items()}
        return {**written, "on": {**spans, (level := "xyz"[entry.on.plane[0]]): spans[level][0]}}
    if isinstance(entry, Box | BarMesh) and keeps_axes:
        return {
            **written,
            "from": draft.rounded(motion(entry.start)),
            "to": draft.rounded(motion(entry.end)),
        }
    if not (
        isinstance(entry, Box | BarMesh | Lattice) or (isinstance(entry, Plate) and entry.on.plane)
    ):
        return written
    if not isinstance(entry, Lattice) or motion.turns:
        raise ModelError(
            Message("{entry} lies along the axes, and cannot be turned.", entry=describe(where)),
            fix="Move it instead.",
        )
    return {**written, "origin": draft.rounded(motion(entry.origin))}


def _turned_member(model: Model, name: str, motion: Motion) -> Data:
    """The section turns with the member. In a mirror the ends swap, so that its top stays its top."""
    member = model.members[name]
    entry = dict(model.written["members"][name])
    if (
        model.space == "space"
        and member.traits.bends
        and model.points[member.start] != model.points[member.end]
    ):
        x, y, _ = local_axes(model, member) @ motion.matrix.T
        usual = np.eye(3)[0 if abs(x[2]) > NEARLY_VERTICAL else 2]
        usual = usual - (usual @ x) * x
        entry.pop("up", None)
        if not np.allclose(usual / np.linalg.norm(usual), y, atol=1e-9):
            entry["up"] = [tidy(each) for each in y.round(12).tolist()]
    if np.linalg.det(motion.matrix) > 0:
        return entry
    other = {"start": "end", "end": "start"}
    entry["from"], entry["to"] = entry["to"], entry["from"]
    for key in entry.keys() & {"releases", "springs", "warping"}:
        entry[key] = {other[end]: value for end, value in entry[key].items()}
    for key in entry.keys() & {"offsets", "point_sections", "corner_radii"}:
        entry[key] = entry[key][::-1]
    if member.stretches:
        entry["stretches"] = [
            {"section": each.section, "from": tidy(1 - each.end), "to": tidy(1 - each.start)}
            for each in member.stretches
        ]
    return entry


def extract(model: Model, addresses: Sequence[Address]) -> Model:
    """A model of the chosen shapes alone, with the supports, loads and masses that name them."""
    kept = set(closure(model, addresses))
    named = [table for table in model.written if table in (*SHAPES, "materials", "sections")]
    data = {key: model.written[key] for key in (*_HEADER, *named) if key in model.written}
    for table in _ATTACHED:
        pairs = zip(getattr(model, table), model.written.get(table, ()), strict=True)
        data[table] = [written for entry, written in pairs if _is_by_name(model, entry)]
    data = without(
        data,
        [(table, name) for table in named for name in data[table] if (table, name) not in kept],
    )
    return validate({key: value for key, value in data.items() if value})


def _is_by_name(model: Model, entry: Any) -> bool:
    if spots := getattr(entry, "at", None):
        return all(spot in model.points for spot in spots)
    extent = getattr(entry, "on", None)
    return bool(extent and not extent.plane) and all(
        any(name in getattr(model, table) for table in GEOMETRY)
        or name.rpartition(".")[0] in model.solids
        for name in getattr(extent, "names", ())
    )


def copy(
    model: Model, addresses: Sequence[Address], motions: Sequence[Motion], attached: bool = False
) -> Changed:
    """One copy for each motion. `attached` brings supports and loads along, in their global directions."""
    draft = Draft(model)
    part = extract(model, addresses)
    _check_size(part, len(motions))
    made = [
        where for motion in motions for where in _shapes(_insert(draft, part, motion, attached))
    ]
    return draft.finish(), made


def sweep(model: Model, addresses: Sequence[Address], motions: Sequence[Motion]) -> Changed:
    """Copies, with a new member from each point to its next copy: a floor becomes storeys, and an arch a dome."""
    draft = Draft(model)
    part = extract(model, addresses)
    like = like_last_member(model)
    _check_size(part, len(motions))
    previous = {name: name for name in part.points}
    made = []
    for motion in motions:
        names = _insert(draft, part, motion, attached=False)
        made += _shapes(names)
        for name, start in previous.items():
            if (end := names["points", name]) != start:
                made.append(("members", draft.member(start, end, like)))
            previous[name] = end
    return draft.finish(), [where for where in made if where[0] != "points"]


def paste(model: Model, part: Model, motion: Motion) -> Changed:
    """Put in a part that came from any model, in this one's units."""
    part = fitted(model, part)
    draft = Draft(model)
    made = _shapes(_insert(draft, part, motion, attached=True))
    return draft.finish(), made


def fitted(model: Model, part: Model) -> Model:
    """A part in a model's space and units. A plane frame stands up in space, in the plane y = 0, as geometry alone."""
    if part.written.get("parameters") != model.written.get("parameters") and part.parameters:
        part = without_parameters(part)
    if model.units and part.units and model.units != part.units:
        part = in_units(part, model.units.force, model.units.length)
    if (part.space, model.space) == ("plane", "space") and not (
        part.lattices or part.reinforcement or part.plates
    ):
        data = {key: value for key, value in part.written.items() if key not in _ATTACHED}
        members = dict(data.get("members", {}))
        for name, member in part.members.items():
            if member.traits.bends and part.points[member.start] != part.points[member.end]:
                x, y, _ = local_axes(part, member)[1].tolist()
                members[name] = {**members[name], "up": [tidy(x), 0, tidy(y)]}
        points = {name: [x, 0, y] for name, (x, y) in data["points"].items()}
        regions = {
            name: {
                key: each for key, each in region.items() if key not in ("behaviour", "thickness")
            }
            for name, region in data.get("regions", {}).items()
        }
        return validate(
            {**data, "space": "space", "points": points, "members": members, "regions": regions}
        )
    if part.space != model.space:
        message = Message(
            'what was copied is from a "{part_space}" model, and this one is "{model_space}".',
            part_space=part.space,
            model_space=model.space,
        )
        raise ModelError(message, fix="Paste it into a model of its own kind.")
    return part


def _check_size(part: Model, copies: int) -> None:
    if copies * (len(part.points) + len(part.members)) > MOST_NEW_ENTRIES:
        raise ModelError(
            Message(
                "that would make more than {most_new_entries} points and members.",
                most_new_entries=MOST_NEW_ENTRIES,
            ),
            fix="Make fewer copies.",
        )


def _shapes(names: dict[Address, str]) -> list[Address]:
    made: list[Address] = [(table, name) for (table, _), name in names.items() if table in SHAPES]
    return [where for where in made if where[0] != "points"] or made


def _insert(draft: Draft, part: Model, motion: Motion, attached: bool) -> dict[Address, str]:
    """Gives the name that each entry of the part has in the draft."""
    names: dict[Address, str] = {
        ("points", name): draft.point(motion(at)) for name, at in part.points.items()
    }

    def renamed(table: str, entry: Data) -> Any:
        return follow_value(
            entry, kind_of_entries(table), lambda of, name: names.get((of, name), name)
        )

    for table in fields_of(Model):
        for name, written in (
            part.written.get(table, {}).items() if table in ("materials", "sections") else ()
        ):
            entry = renamed(table, written)
            known = draft.data.get(table, {})
            if known.get(name) == entry:
                same = name
            else:
                same = next((key for key in known if known[key] == entry), None)
            if same is None and name not in known:
                draft.table(table)[same := name] = entry
            names[table, name] = same or str(draft.add(table, entry, f"{name}-")[1])
    for table in fields_of(Model):
        for name in part.written.get(table, {}) if table in SHAPES and table != "points" else ():
            entry = renamed(table, _transformed(part, (table, name), motion, draft))
            if table == "members":
                names[table, name] = draft.member(entry["from"], entry["to"], entry)
            else:
                twin = next(
                    (key for key, each in draft.data.get(table, {}).items() if each == entry), None
                )
                names[table, name] = twin or str(draft.add(table, entry)[1])
    for table in _ATTACHED if attached else ():
        for known, written in zip(getattr(part, table), part.written.get(table, ()), strict=True):
            if vary := getattr(known, "vary", None):
                ends = {
                    "from": draft.rounded(motion(vary.start)),
                    "to": draft.rounded(motion(vary.end)),
                }
                written = {**written, "vary": {**written["vary"], **ends}}
            if (entry := _not_yet_there(draft, table, renamed(table, written))) is not None:
                draft.add(table, entry)
    return names


def _not_yet_there(draft: Draft, table: str, entry: Data) -> Data | None:
    """Where a copy shares a point or a member with its original, the same load is not put there twice."""
    key = "at" if "at" in entry else "on"

    def places(written: Data) -> list[Any]:
        value = written.get(key, [])
        is_side = key == "on" and isinstance(value, list) and value and value[0] in draft.positions
        if is_side:
            return [frozenset(value)]
        return value if isinstance(value, list) else [value]

    rest = {**entry, key: None}
    taken = [
        place
        for each in draft.data.get(table, ())
        if {**each, key: None} == rest
        for place in places(each)
    ]
    free = [place for place in places(entry) if place not in taken]
    if not free:
        return None
    if len(free) == len(places(entry)):
        return entry
    return {**entry, key: free}
