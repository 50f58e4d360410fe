"""Gmsh's MSH 2.2 and 4.1, text and binary.

gmsh would run a file that turns out to be a script, and meshio fails where only some entities are in groups.
"""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError
from plastica.core.base.files import marked_encoding, read_bytes
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import (
    MAX_MESH_BYTES,
    Draft,
    real,
    why_no_number,
    without_trailing_commas,
)
from plastica.core.exchange.meshes.cells import VERTEX, Block, add_mesh
from plastica.core.meshing.cells.kinds import CELLS

KINDS = {
    15: VERTEX, 1: "line2", 8: "line3", 2: "tri3", 9: "tri6", 3: "quad4", 16: "quad8", 10: "quad9",
    4: "tet4", 11: "tet10", 6: "wedge6", 18: "wedge15", 13: "wedge18", 5: "hex8", 17: "hex20", 12: "hex27",
}  # fmt: skip
_HEX = [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_WEDGE = [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11]
_ORDERS = {
    "tet10": ("tet10", [*range(8), 9, 8]),
    "hex20": ("hex20", _HEX),
    "hex27": ("hex20", _HEX),
    "wedge15": ("wedge15", _WEDGE),
    "wedge18": ("wedge15", _WEDGE),
}
"""The kind that each becomes, and where Gmsh keeps each of its nodes."""
_ENTITIES = ("point", "curve", "surface", "volume")
_HEAD = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*\n", re.M)


class _Section:
    """Hands out a section's numbers in order, from text or from bytes."""

    def __init__(self, reader: "_Reader", name: str, content: bytes, line: int) -> None:
        self.reader = reader
        self.name = name
        self.content = content
        self.line = line
        self.position = 0
        self.values = None if reader.is_binary else self._parse()

    def refusal(self, message: str, fix: str = "Write the mesh again.") -> ModelError:
        return self.reader.draft.refusal(
            Message("${name} {message}", name=self.name, message=Message(message)),
            fix,
            None if self.reader.is_binary else self.line,
        )

    def _parse(self) -> Floats:
        try:
            return np.array(self.content.split(), dtype=float)
        except ValueError:
            values = []
        for number, line in enumerate(
            self.content.decode(errors="replace").split("\n"), self.line + 1
        ):
            for word in line.split():
                try:
                    values.append(real(word))
                except ValueError:
                    raise self.reader.draft.refusal(*why_no_number(word), number) from None
        return np.array(values)

    def take(self, count: int, kind: str | list[tuple[Any, ...]] = "i4") -> Any:
        """`kind` is a binary type, or `size` for Gmsh's own width of a count."""
        is_whole = kind != "f8"
        layout = np.dtype(f"u{self.reader.size}" if kind == "size" else kind).newbyteorder(
            self.reader.order
        )
        end = self.position + int(count) * (layout.itemsize if self.values is None else 1)
        if count < 0 or end > len(self.content if self.values is None else self.values):
            raise self.refusal("has fewer values than its counts say, so the file may be cut short")
        start = self.position
        self.position = end
        if self.values is None:
            found = np.frombuffer(self.content[start:end], layout)
            if layout.names:
                return found
            return found.astype(np.int64 if is_whole else float)
        found = self.values[start:end]
        return self.whole(found) if is_whole else found

    def whole(self, values: Floats) -> Ints:
        if not (np.abs(values) < 2**53).all() or (values % 1).any():
            raise self.refusal("has a fraction where a count or a number of a node belongs")
        return values.astype(np.int64)

    def count(self, kind: str = "size") -> int:
        return int(self.take(1, kind)[0])

    def first_line(self) -> int:
        """Version 2 writes its count as text, even in a binary file."""
        if self.values is not None:
            return self.count()
        if not (match := re.match(rb"\s*(\d{1,12})\r?\n", self.content)):
            raise self.refusal("does not start with a count")
        self.position = match.end()
        return int(match[1])

    def finish(self) -> None:
        if (
            self.content[self.position :].strip()
            if self.values is None
            else self.position < len(self.values)
        ):
            raise self.refusal("has more values than its counts say")


class _Reader:
    def __init__(self, draft: Draft, content: bytes) -> None:
        self.draft = draft
        if is_text := bool(marked_encoding(content)) or b"\0" not in content[:200]:
            content = without_trailing_commas(draft.text(content)).encode()
        self.sections = self._split(content)
        words = self._raw("MeshFormat")[0].split(maxsplit=3)
        if (
            len(words) < 3
            or words[0] not in (b"2", b"2.0", b"2.1", b"2.2", b"4.1")
            or words[2] not in (b"4", b"8")
        ):
            version = b" ".join(words[:1]).decode(errors="replace")[:10]
            raise draft.refusal(
                Message("version {version} of the format is not read", version=version),
                "Save it from Gmsh as 4.1 or 2.2.",
            )
        self.is_old = words[0] != b"4.1"
        self.is_binary = words[1] == b"1"
        self.size = int(words[2])
        self.order: Any = ">" if self.is_binary and words[-1].startswith(b"\0") else "<"
        if "partitionedentities" in self.sections:
            raise draft.refusal("the mesh is partitioned", "Save it from Gmsh in one piece.")
        raw = self.sections.get("physicalnames", (b"",))[0]
        names = raw.decode() if is_text else draft.text(raw)
        found = re.findall(
            r'^[ \t]*([0-3])[ \t]+(-?\d{1,12})[ \t]+"?(.*?)"?[ \t,]*$', names, re.M | re.A
        )
        self.names = {(int(dimension), int(tag)): name for dimension, tag, name in found}

    def _split(self, content: bytes) -> dict[str, tuple[bytes, int]]:
        sections = dict[str, tuple[bytes, int]]()
        position = 0
        line = 1
        while head := _HEAD.search(content, position):
            line += content.count(b"\n", position, head.start())
            if not (end := re.compile(rb"\$End" + head[1], re.I).search(content, head.end())):
                message = Message(
                    "${decode} does not end, so the file may be cut short",
                    decode=head[1].decode()[:40],
                )
                raise self.draft.refusal(message, "Write the mesh again.", line)
            sections.setdefault(head[1].decode().lower(), (content[head.end() : end.start()], line))
            position = end.end()
            line = line + content.count(b"\n", head.start(), end.end())
        return sections

    def _raw(self, name: str) -> tuple[bytes, int]:
        if name.lower() not in self.sections:
            raise self.draft.refusal(
                Message("the file has no ${name}", name=name), "Choose a mesh that Gmsh has saved."
            )
        return self.sections[name.lower()]

    def section(self, name: str) -> _Section:
        return _Section(self, name, *self._raw(name))

    def read(self) -> None:
        nodes = self.section("Nodes")
        elements = self.section("Elements")
        numbers, places = self._old_nodes(nodes) if self.is_old else self._nodes(nodes)
        if self.is_old:
            blocks = self._old_elements(elements)
        else:
            blocks = self._elements(elements)
        nodes.finish()
        elements.finish()
        add_mesh(self.draft, numbers, places, blocks)

    def _kind(self, section: _Section, code: int) -> tuple[str, int]:
        if code not in KINDS:
            fix = "Use elements of order 1 or 2, and no pyramids."
            raise section.refusal(
                Message("has elements of type {code}, which are not supported", code=code), fix
            )
        return KINDS[code], int(re.sub(r"\D", "", KINDS[code]) or 1)

    def _block(self, kind: str, rows: Ints, tags: Any) -> Block:
        own, order = _ORDERS.get(kind, (kind, slice(None)))
        if own != kind:
            self.draft.note(
                f"{kind} elements became {own}, without the nodes inside them and their faces."
            )
        dimension = 0 if own == VERTEX else CELLS[own].dimension
        groups = (
            self.names.get((dimension, abs(tag))) or f"{_ENTITIES[dimension]}-{abs(tag)}"
            for tag in tags
            if tag
        )
        return Block(own, rows[:, 0], rows[:, 1:][:, order], tuple(dict.fromkeys(groups)))

    def _nodes(self, section: _Section) -> tuple[Ints, Floats]:
        numbers = [np.empty(0, dtype=int)]
        places = [np.empty((0, 3))]
        for _ in range(section.take(4, "size")[0]):
            dimension, _, is_parametric = section.take(3)
            count = section.count()
            width = 3 + min(abs(int(dimension)), 3) * bool(is_parametric)
            numbers.append(section.take(count, "size"))
            places.append(section.take(count * width, "f8").reshape(count, width)[:, :3])
        return np.concatenate(numbers), np.vstack(places)

    def _groups(self) -> dict[tuple[int, int], list[int]]:
        groups: dict[tuple[int, int], list[int]] = {}
        section = self.section("Entities") if "entities" in self.sections else None
        for dimension, count in enumerate(section.take(4, "size")) if section else ():
            for _ in range(count):
                assert section
                tag = section.count("i4")
                section.take(6 if dimension else 3, "f8")
                groups[dimension, tag] = section.take(section.count()).tolist()
                section.take(section.count() if dimension else 0)
        return groups

    def _elements(self, section: _Section) -> list[Block]:
        groups = self._groups()
        blocks = []
        for _ in range(section.take(4, "size")[0]):
            dimension, tag, code = section.take(3).tolist()
            count = section.count()
            kind, width = self._kind(section, code)
            rows = section.take(count * (1 + width), "size").reshape(count, 1 + width)
            blocks.append(self._block(kind, rows, groups.get((dimension, tag), ())))
        return blocks

    def _old_nodes(self, section: _Section) -> tuple[Ints, Floats]:
        count = section.first_line()
        if self.is_binary:
            rows = section.take(count, [("number", "i4"), ("place", "f8", 3)])
            return rows["number"].astype(np.int64), rows["place"].astype(float)
        rows = section.take(4 * count, "f8").reshape(count, 4)
        return section.whole(rows[:, 0]), rows[:, 1:]

    def _old_elements(self, section: _Section) -> list[Block]:
        """An element that is in several groups is written once for each, under a new number."""
        cells: dict[tuple[str, tuple[int, ...]], tuple[int, list[int]]] = {}
        left = section.first_line()
        while left > 0:
            first, second, tags = section.take(3).tolist()
            kind, width = self._kind(section, first if self.is_binary else second)
            if tags < 0 or (self.is_binary and second < 1):
                raise section.refusal("has a count below zero")
            if self.is_binary:
                rows = section.take(second * (1 + tags + width)).reshape(second, -1).tolist()
            else:
                rows = [[first, *section.take(tags + width).tolist()]]
            for row in rows:
                cells.setdefault((kind, tuple(row[-width:])), (row[0], []))[1].extend(
                    row[1 : 1 + min(tags, 1)]
                )
            left -= len(rows)
        alike: dict[tuple[str, tuple[int, ...]], list[list[int]]] = defaultdict(list)
        for (kind, nodes), (number, groups) in cells.items():
            alike[kind, tuple(groups)].append([number, *nodes])
        return [self._block(kind, np.array(rows), groups) for (kind, groups), rows in alike.items()]


def read_msh(draft: Draft, content: bytes | None = None) -> None:
    _Reader(draft, read_bytes(draft.path, MAX_MESH_BYTES) if content is None else content).read()
