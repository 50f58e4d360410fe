"""A DXF drawing as a frame, as regions or as a section."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.messages import Message
from plastica.core.base.units import LENGTH_UNITS
from plastica.core.exchange.draft import Draft, unused_name
from plastica.core.exchange.dxf.drawing import Stroke, read_strokes
from plastica.core.model.schema.places import spot_label

NEAR_MISS = 5e-4
"""Ends that are closer than this share of the drawing's size were meant to meet."""
EXACT = 1e-9
MEMBER_STEP = math.radians(7.5)
OUTLINE_STEP = math.radians(1.5)

_BAR_LAYER = re.compile("bar|reinf|armad", re.I)
_FORCE_WITH = {"mm": "N", "in": "kip", "ft": "kip"}


@dataclass(frozen=True)
class _Edge:
    start: int
    end: int
    stroke: Stroke


def read_dxf(draft: Draft) -> None:
    strokes, metres = read_strokes(draft)
    scale = _scale(draft, metres)
    strokes = [
        replace(
            each,
            start=each.start * scale,
            end=each.end * scale,
            centre=None if each.centre is None else each.centre * scale,
        )
        for each in strokes
    ]
    kind = draft.options.kind
    bars = [
        each
        for each in strokes
        if kind == "section" and each.is_circle and _BAR_LAYER.search(each.layer)
    ]
    if len(bars) == len(strokes):
        bars = []
    network = _Network(draft, [each for each in strokes if each not in bars])
    if kind is None:
        degrees = Counter(end for edge in network.edges for end in (edge.start, edge.end))
        kind = "region" if network.is_flat and set(degrees.values()) == {2} else "frame"
        draft.note(
            f"the drawing was read as a {kind}; --as chooses between frame, region and section."
        )
    if kind == "frame":
        _add_frame(draft, network)
    elif not network.is_flat:
        raise draft.refusal(
            Message("a {kind} must lie in a plane of constant z", kind=kind),
            "Flatten the drawing, or read it as a frame.",
        )
    elif kind == "region":
        _add_regions(draft, network)
    else:
        _add_section(draft, network, bars)


def _scale(draft: Draft, metres: float | None) -> float:
    """From the drawing's unit to the model's. A new model takes the drawing's unit where it can."""
    if metres and draft.base is None:
        length = next((name for name, size in LENGTH_UNITS.items() if size == metres), "m")
        draft.data["units"] = {"force": _FORCE_WITH.get(length, "kN"), "length": length}
    if metres and "units" in draft.data:
        return metres / LENGTH_UNITS[draft.data["units"]["length"]]
    draft.note(
        f"the {'model' if metres else 'drawing'} names no unit, so the coordinates are taken as they stand."
    )
    return 1.0


class _Network:
    """Strokes as edges between shared vertices: near-misses joined, lines split at T-joints, and doubles removed."""

    def __init__(self, draft: Draft, strokes: list[Stroke]) -> None:
        from scipy.spatial import KDTree

        ends = np.array([(each.start, each.end) for each in strokes]).reshape(-1, 3)
        self.size = float(np.linalg.norm(np.ptp(ends, axis=0)))
        if draft.options.tolerance is None:
            self.tolerance = NEAR_MISS * self.size
        else:
            self.tolerance = draft.options.tolerance
        self.tolerance = max(self.tolerance, EXACT * self.size)
        tree = KDTree(ends)
        owner = np.full(len(ends), -1)
        for index in range(
            len(ends)
        ):  # the first end keeps its place, so that a run of short lines cannot collapse
            if owner[index] < 0:
                near = np.array(tree.query_ball_point(ends[index], self.tolerance))
                owner[near[owner[near] < 0]] = index
        kept, numbers = np.unique(owner, return_inverse=True)
        self.vertices: Floats = ends[kept]
        self.is_flat = bool(np.ptp(self.vertices[:, 2]) <= self.tolerance)
        self._gaps = [
            (gap, ends[i])
            for i, gap in enumerate(np.linalg.norm(ends - ends[owner], axis=1))
            if gap
        ]
        tree = KDTree(self.vertices)
        edges = dict[object, _Edge]()
        doubles = 0
        for stroke, (start, end) in zip(strokes, numbers.reshape(-1, 2).tolist(), strict=True):
            inner = self._along(tree, start, end) if stroke.centre is None and start != end else []
            if stroke.centre is None:
                side = None
            else:
                side = tuple(np.round(stroke.centre / (10 * self.tolerance or 1)))
            for pair in pairwise([start, *inner, end]) if start != end else ():
                doubles += (key := (frozenset(pair), side)) in edges
                edges.setdefault(key, _Edge(*pair, stroke))
        self.edges = list(edges.values())
        if not self.edges:
            raise draft.refusal(
                "every line is shorter than the tolerance", "Give a smaller --tolerance."
            )
        if gaps := [each for each in self._gaps if each[0] > EXACT * self.size]:
            gap, place = max(gaps, key=lambda each: each[0])
            draft.note(
                f"near-misses were joined at {len(gaps)} ends; the widest gap was {gap:.3g}, at {_label(place)}."
            )
        if doubles:
            draft.note(f"{doubles} lines that lay over others were removed.")

    def _along(self, tree: Any, start: int, end: int) -> list[int]:
        """The vertices that lie on a line between its ends, in order."""
        first = self.vertices[start]
        axis = self.vertices[end] - self.vertices[start]
        length = float(np.linalg.norm(axis))
        near = np.setdiff1d(
            tree.query_ball_point(first + axis / 2, length / 2), [start, end]
        ).astype(int)
        shares = (self.vertices[near] - first) @ axis / length**2
        gaps = np.linalg.norm(self.vertices[near] - first - shares[:, None] * axis, axis=1)
        on = gaps <= self.tolerance
        self._gaps += zip(gaps[on], self.vertices[near[on]], strict=True)
        return near[on][np.argsort(shares[on])].tolist()

    def points(self, edge: _Edge, step: float) -> Floats:
        return replace(
            edge.stroke, start=self.vertices[edge.start], end=self.vertices[edge.end]
        ).points(step)

    def faces(self, draft: Draft) -> list[tuple[Any, str]]:
        """The polygons that the outlines enclose, each with its layer. An outline inside another is a hole."""
        import shapely

        lines = [shapely.LineString(self.points(edge, OUTLINE_STEP)[:, :2]) for edge in self.edges]
        first, second = shapely.STRtree(lines).query(lines, predicate="crosses")
        if first.size:
            place = _label(
                shapely.get_coordinates(lines[first[0]].intersection(lines[second[0]]))[0]
            )
            raise draft.refusal(
                Message("two outlines cross at {place}", place=place),
                "Trim them, or break both there.",
            )
        found, *loose = shapely.polygonize_full(lines)
        if (stray := shapely.get_coordinates(loose)).size:
            degrees = Counter(end for edge in self.edges for end in (edge.start, edge.end))
            place = _label(
                next(
                    (self.vertices[end] for end, degree in degrees.items() if degree == 1), stray[0]
                )[:2]
            )
            fix = "Close it, leave its layer out with --layer, or give a larger --tolerance."
            raise draft.refusal(Message("an outline is open at {place}", place=place), fix)
        faces = sorted(shapely.get_parts(found), key=lambda face: -face.area)
        filled = shapely.STRtree([shapely.Polygon(face.exterior) for face in faces])
        tree = shapely.STRtree(lines)
        solid = [
            face
            for face in faces
            if len(filled.query(face.representative_point(), predicate="within")) % 2
        ]
        around = (tree.query(face.exterior, predicate="covers") for face in solid)
        layers = (
            Counter(self.edges[index].stroke.layer for index in sorted(each)) for each in around
        )
        return [(face, each.most_common(1)[0][0]) for face, each in zip(solid, layers, strict=True)]


def _label(place: Floats) -> str:
    return spot_label(tuple(place[:2] if not place[2:].any() else place))


def _tidy(values: Floats, size: float) -> list[float]:
    """Without the round-off of turning and scaling."""
    return [float(each) + 0.0 for each in np.round(values, 11 - math.ceil(math.log10(size)))]


class _Points:
    """Names places, and reuses a point that the model already has there."""

    def __init__(self, draft: Draft, size: float) -> None:
        self.table = draft.table("points")
        self.size = size
        self.dimensions = 3 if draft.data.get("space") == "space" else 2
        earlier = draft.base.points if draft.base else {}
        self.names = {tuple(_tidy(np.array(place), size)): name for name, place in earlier.items()}
        self.fresh = (name for number in count(1) if (name := f"P{number}") not in self.table)

    def __call__(self, place: Floats) -> str:
        key = tuple(_tidy(np.append(place, 0.0)[: self.dimensions], self.size))
        if key not in self.names:
            self.names[key] = next(self.fresh)
            self.table[self.names[key]] = list(key)
        return self.names[key]


def _stem(layer: str, otherwise: str) -> str:
    return otherwise if layer == "0" else layer


def _add_frame(draft: Draft, network: _Network) -> None:
    if not network.is_flat and draft.base and draft.base.space != "space":
        raise draft.refusal(
            "the drawing is in three dimensions, and the model in two", "Open it as a new model."
        )
    if not network.is_flat:
        draft.data["space"] = "space"
    point = _Points(draft, network.size)
    members = draft.table("members")
    numbers = Counter[str]()
    for edge in network.edges:
        layer = edge.stroke.layer
        if edge.stroke.centre is not None:
            draft.note(
                f"arcs became straight members, {math.degrees(MEMBER_STEP):g} degrees each at most."
            )
        for start, end in pairwise(map(point, network.points(edge, MEMBER_STEP))):
            numbers[layer] += 1
            section = {"section": layer} if layer in draft.data.get("sections", {}) else {}
            name = unused_name(f"{_stem(layer, 'member')}-{numbers[layer]}", members)
            members[name] = {"from": start, "to": end, **section}


def _add_regions(draft: Draft, network: _Network) -> None:
    point = _Points(draft, network.size)
    regions = draft.table("regions")
    curves = draft.table("curves")
    if point.dimensions == 3:
        raise draft.refusal("a region needs a plane model", "Open it as a new model.")
    corners = {tuple(place[:2]): point(place) for place in network.vertices}

    def boundary(ring: Any) -> list[str]:
        return [corners[place] for place in ring.coords[:-1] if place in corners]

    for face, layer in network.faces(draft):
        region: dict[str, Any] = {"boundary": boundary(face.exterior)}
        if face.interiors:
            region["holes"] = [{"boundary": boundary(ring)} for ring in face.interiors]
        if layer in draft.data.get("materials", {}):
            region["material"] = layer
        if draft.data.get("space") != "axisymmetric":
            region["behaviour"] = "plane-stress"
            draft.note("regions are in plane stress, and need a thickness.")
        regions[unused_name(_stem(layer, "region"), regions, draft.data.get("members", {}))] = (
            region
        )
    for edge in network.edges:
        if (about := edge.stroke.centre) is None:
            continue
        start, end, centre = (
            complex(*each[:2]) for each in (*network.vertices[[edge.start, edge.end]], about)
        )
        middle = (start + end) / 2
        across = 1j * (end - start)
        fitted = (
            middle + across * ((centre - middle) / across).real
        )  # joining a near-miss may have moved an end
        names = [point(np.array([each.real, each.imag])) for each in (start, end, fitted)]
        curves[unused_name(f"arc-{len(curves) + 1}", curves)] = dict(
            zip(("from", "to", "centre"), names, strict=True)
        )


def _add_section(draft: Draft, network: _Network, bars: list[Stroke]) -> None:
    """The drawing's y is the section's depth y, and its x the width z."""
    materials = draft.table("materials")

    def material(layer: str) -> str:
        name = _stem(layer, next(iter(materials), "material"))
        if name not in materials:
            materials[name] = {"type": "elastic", "E": 1}
            draft.note(f'material "{name}" is a placeholder with E = 1: give it its law.')
        return name

    def ring(outline: Any) -> list[list[float]]:
        return [_tidy(np.array(place[::-1]), network.size) for place in outline.coords[:-1]]

    polygons = [
        {"corners": ring(face.exterior), "material": material(layer)}
        | ({"holes": list(map(ring, face.interiors))} if face.interiors else {})
        for face, layer in network.faces(draft)
    ]
    section: dict[str, Any] = {
        "type": "polygons",
        "material": polygons[0]["material"],
        "polygons": polygons,
    }
    circles = {
        tuple(_tidy(each.centre[:2], network.size)): each
        for each in bars
        if each.centre is not None
    }
    for (z, y), bar in circles.items():
        (diameter,) = _tidy(np.array([2 * math.dist(bar.start[:2], (z, y))]), 100 * network.size)
        section.setdefault("bars", []).append(
            {"y": y, "z": z, "diameter": diameter, "material": material(bar.layer)}
        )
    sections = draft.table("sections")
    sections[unused_name(draft.path.stem, sections)] = section
