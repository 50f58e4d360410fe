"""How an imported deck's supports and loads name their places: by the deck's own sets wherever one fits."""

from collections.abc import Collection, Iterator
from typing import Any

from plastica.core.exchange.abaqus.geometry import Face, Geometry
from plastica.core.exchange.draft import Draft, unused_name

LONGEST_LIST = 8
SETS = ("parts", "node_sets", "element_sets", "face_sets")


class Namer:
    def __init__(self, draft: Draft, geometry: Geometry) -> None:
        self.draft = draft
        self.geometry = geometry
        self.mesh: dict[str, Any] = draft.data.get("mesh", {})

    def _match(self, table: str, items: Collection[Any]) -> str | None:
        wanted = set(items)
        sets = (
            (name, each)
            for name, each in self.mesh.get(table, {}).items()
            if len(each) == len(wanted)
        )
        return next(
            (
                name
                for name, each in sets
                if wanted == {tuple(i) if table == "face_sets" else i for i in each}
            ),
            None,
        )

    def _add(self, table: str, stem: str, items: list[Any]) -> str:
        name = unused_name(stem, *(self.mesh.get(each, ()) for each in SETS))
        self.mesh.setdefault(table, {})[name] = items
        return name

    def _on(self, table: str, stem: str, items: Collection[Any], written: list[Any]) -> str:
        """`on` looks in every kind of set, so the name must be in only one."""
        name = self._match(table, items)
        is_alone = name and sum(name in self.mesh.get(each, ()) for each in SETS) == 1
        if name and is_alone:
            return name
        return self._add(table, name or stem, written)

    def at(self, nodes: Collection[int]) -> str | list[str]:
        if len(nodes) > 1 and (name := self._match("node_sets", nodes)) and not name.isdecimal():
            return name
        if self.mesh and len(nodes) > LONGEST_LIST:
            return self._add("node_sets", "nodes", sorted(nodes))
        names = list(map(str, sorted(nodes)))
        return names if len(names) > 1 else names[0]

    def split(self, nodes: list[int]) -> Iterator[list[int]]:
        """The nodes as the deck's largest sets among them, and the rest."""
        whole = set(nodes)
        rest = set(nodes)
        for items in sorted(self.mesh.get("node_sets", {}).values(), key=len, reverse=True):
            if len(items) > 1 and whole.issuperset(items) and not rest.isdisjoint(items):
                rest.difference_update(items)
                yield sorted(items)
        if rest:
            yield sorted(rest)

    def any_node(self) -> str:
        return str(next(row[1] for cells in self.geometry.cells.values() for row in cells.values()))

    def on_faces(self, faces: list[Face]) -> str:
        return self._on("face_sets", "faces", faces, list(map(list, faces)))

    def on_elements(self, elements: Collection[int]) -> dict[str, Any]:
        if len(elements) == len(self.geometry.type_of):
            return {}
        if any(f"E{each}" in self.draft.data.get("members", ()) for each in elements):
            raise self.draft.refusal(
                "gravity on a set that holds only some of the bars is not supported", "Load all."
            )
        return {"on": self._on("element_sets", "elements", elements, sorted(elements))}
