"""The lines and arcs of a DXF drawing, in world coordinates, with its blocks placed."""

import io
import logging
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.errors import ModelError, listing, suggestion
from plastica.core.base.files import marked_encoding, read_bytes
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft

MAX_ENTITIES = 200_000
MAX_NESTING = 32
LARGEST_COORDINATE = 1e15
CHORDS_IN_A_QUARTER = 12

METRES = {
    1: 0.0254,
    2: 0.3048,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    10: 0.9144,
    13: 1e-6,
    14: 0.1,
    21: 1200 / 3937,
}
"""The size of a drawing unit, by the code in $INSUNITS."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """A straight line, or an arc of at most a quarter turn about `centre`."""

    layer: str
    start: Floats
    end: Floats
    centre: Floats | None = None
    is_circle: bool = False

    def points(self, step: float) -> Floats:
        """(points, 3) from start to end; along an arc, at most `step` radians apart."""
        if self.centre is None:
            return np.array([self.start, self.end])
        first = self.start - self.centre
        last = self.end - self.centre
        sweep = max(math.atan2(np.linalg.norm(np.cross(first, last)), first @ last), 1e-12)
        shares = np.linspace(0, 1, math.ceil(sweep / step - 1e-6) + 1)[1:-1, None]
        inner = (np.sin((1 - shares) * sweep) * first + np.sin(shares * sweep) * last) / math.sin(
            sweep
        )
        return np.vstack([self.start, self.centre + inner, self.end])


def read_strokes(draft: Draft) -> tuple[list[Stroke], float | None]:
    """The strokes, and the size of the drawing's unit in metres where it names one."""
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        document = _document(draft)
        reader = _Reader(draft, document)
        strokes = reader.read()
        code = document.header.get("$INSUNITS", 0) if document.dxfversion > "AC1009" else 0
    except ModelError:
        raise
    except Exception as error:  # ezdxf lets through whatever a damaged file raises
        cause = str(error).strip().rstrip(".") or "it is cut short or damaged"
        raise draft.refusal(
            Message("this cannot be read as DXF: {cause}", cause=cause),
            "Save it again from the CAD program.",
        ) from None
    if code and code not in METRES:
        raise draft.refusal(
            Message("the drawing's unit, code {code}, is not known", code=code),
            "Set the drawing to mm, m, in or ft.",
        )
    return strokes, METRES.get(code)


def _document(draft: Draft) -> Any:
    from ezdxf.document import Drawing
    from ezdxf.filemanagement import dxf_stream_info
    from ezdxf.lldxf.tagger import binary_tags_loader

    content = read_bytes(draft.path)
    if content.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(content))
    if content.startswith(b"AC10"):
        raise draft.refusal("this is a DWG file", "Save it as DXF from the CAD program.")
    declared = None
    if not (
        marked_encoding(content) or _is_utf8(content)
    ):  # before 2007, the header names a code page
        declared = dxf_stream_info(
            io.StringIO(content.decode("latin-1").lstrip(), newline=None)
        ).encoding
    lines = draft.text(content, declared=declared).lstrip("\n").split("\n")
    return Drawing.read(io.StringIO("\n".join(map(str.rstrip, lines)) + "\n"))


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


class _Reader:
    def __init__(self, draft: Draft, document: Any) -> None:
        self.draft = draft
        self.document = document
        self.count = 0
        self.skipped = Counter[str]()
        self.hidden = {
            each.dxf.name.lower() for each in document.layers if each.is_off() or each.is_frozen()
        }
        self.wanted = {name.lower() for name in draft.options.layers}
        self.layers: dict[str, str] = {}

    def read(self) -> list[Stroke]:
        from ezdxf.math import Matrix44

        draft = self.draft
        strokes = list(self._walk(self.document.modelspace(), Matrix44(), "0", ()))
        for name in draft.options.layers:
            if name.lower() not in self.layers:
                raise draft.refusal(
                    Message('nothing is drawn on a layer "{name}"', name=name),
                    suggestion(name, self.layers.values()),
                )
        if hidden := [
            name for key, name in self.layers.items() if key in self.hidden and not self.wanted
        ]:
            draft.note(f"layers that are off or frozen were left out: {listing(hidden)}.")
        if self.skipped:
            draft.note(
                f"left out: {listing(f'{count} {kind}' for kind, count in sorted(self.skipped.items()))}."
            )
        if not strokes:
            raise draft.refusal(
                "the drawing has no lines or arcs", "Draw in model space, on a layer that is on."
            )
        if not np.abs([(each.start, each.end) for each in strokes]).max() < LARGEST_COORDINATE:
            raise draft.refusal(
                "a coordinate is not an ordinary number", "Audit the drawing in the CAD program."
            )
        return strokes

    def _spend(self, count: int) -> None:
        self.count += count
        if self.count > MAX_ENTITIES:
            fix = "Save only the structure's centre lines or outlines."
            raise self.draft.refusal(
                Message(
                    "the drawing has more than {max_entities:,} pieces, with its blocks placed",
                    max_entities=MAX_ENTITIES,
                ),
                fix,
            )

    def _walk(
        self, entities: Iterable[Any], placing: Any, outer: str, blocks: tuple[str, ...]
    ) -> Iterator[Stroke]:
        from ezdxf.lldxf.encoding import decode_dxf_unicode

        for entity in entities:
            self._spend(1)
            if entity.dxf.is_supported("layer"):
                layer = decode_dxf_unicode(entity.dxf.layer)
            else:
                layer = "0"
            if layer != "0" or not blocks:
                layer = self.layers.setdefault(layer.lower(), layer)
            else:
                layer = outer
            if entity.dxftype() == "INSERT":
                if self.wanted or layer.lower() not in self.hidden:
                    yield from self._block(entity, placing, layer, blocks)
            elif layer.lower() in self.wanted if self.wanted else layer.lower() not in self.hidden:
                yield from self._strokes(entity, placing, layer)

    def _block(
        self, insert: Any, placing: Any, layer: str, blocks: tuple[str, ...]
    ) -> Iterator[Stroke]:
        name = insert.dxf.name
        block = insert.block()
        if name in blocks or len(blocks) >= MAX_NESTING:
            message = Message(
                'block "{name}" holds itself, or is nested more than {max_nesting} deep',
                name=name,
                max_nesting=MAX_NESTING,
            )
            raise self.draft.refusal(message, "Explode it.")
        if block is None or block.block_record.is_xref:
            raise self.draft.refusal(
                Message('block "{name}" is not in this file', name=name),
                "Bind the external reference.",
            )
        self._spend(insert.mcount)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            yield from self._walk(block, copy.matrix44() @ placing, layer, (*blocks, name))

    def _strokes(self, entity: Any, placing: Any, layer: str) -> Iterator[Stroke]:
        kind = entity.dxftype()
        if kind == "LINE":
            yield from _chain(layer, [entity.dxf.start, entity.dxf.end], placing)
        elif kind in ("ARC", "CIRCLE"):
            yield from self._arc(entity, placing, layer)
        elif kind == "LWPOLYLINE" or (
            kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            self._spend(len(entity))
            for piece in entity.virtual_entities():
                yield from self._strokes(piece, placing, layer)
        elif kind in ("ELLIPSE", "SPLINE"):
            self.draft.note("ellipses and splines were replaced by straight pieces.")
            tool = entity.construction_tool()
            if kind == "ELLIPSE":
                points = list(tool.vertices(tool.start_param + np.linspace(0, tool.param_span, 49)))
            else:
                points = list(tool.approximate(max(4 * CHORDS_IN_A_QUARTER, 4 * tool.count)))
            self._spend(len(points))
            yield from _chain(layer, points, placing)
        else:
            self.skipped[kind] += 1

    def _arc(self, entity: Any, placing: Any, layer: str) -> Iterator[Stroke]:
        """Its angles are in the entity's own axes, which a mirror turns over; `vertices` allows for that."""
        is_circle = entity.dxftype() == "CIRCLE"
        first = 0.0 if is_circle else entity.dxf.start_angle
        sweep = 360.0 if is_circle else (entity.dxf.end_angle - first) % 360 or 360.0
        count = math.ceil(sweep / 90 - 1e-9)
        centre = np.array(placing.transform(entity.ocs().to_wcs(entity.dxf.center)))
        radii = [
            math.dist(each, centre)
            for each in placing.transform_vertices(entity.vertices([0, 45, 90]))
        ]
        if max(radii) - min(radii) > 1e-6 * max(radii):
            self.draft.note(
                "arcs in blocks that are stretched one way were replaced by straight pieces."
            )
            angles = first + np.linspace(0, sweep, count * CHORDS_IN_A_QUARTER + 1)
            yield from _chain(layer, entity.vertices(angles), placing)
            return
        for chord in _chain(
            layer, entity.vertices(first + np.linspace(0, sweep, count + 1)), placing
        ):
            yield Stroke(layer, chord.start, chord.end, centre, is_circle)


def _chain(layer: str, points: Iterable[Any], placing: Any) -> Iterator[Stroke]:
    for start, end in pairwise(np.array(each.xyz) for each in placing.transform_vertices(points)):
        yield Stroke(layer, start, end)
