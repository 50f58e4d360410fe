"""Meshes all regions together, so that those that share a side share its nodes."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats, Ints
from plastica.core.base.errors import ModelError, Problem, problem_at
from plastica.core.meshing.mesh import Side
from plastica.core.meshing.outlines import Loop, Piece, loops_of, ring
from plastica.core.model.checks import COINCIDENT, size_of
from plastica.core.model.model import Model
from plastica.core.model.places import Position

MAX_ELEMENTS = 1_000_000
DEFAULT_ELEMENTS = 300
MAX_ARC_STEP = math.radians(15)
TIME_LIMIT = 600  # seconds

_REVERSED = [0, 3, 2, 1, 7, 6, 5, 4]


class CancelledError(Exception):
    """The caller asked to stop while the mesher was at work."""


@dataclass(frozen=True)
class RegionMesh:
    nodes: Floats
    cells: dict[str, Ints]
    """(elements, 8) for each region: corners counter-clockwise, then the middles of the sides."""
    sides: tuple[Side, ...]


def mesh_regions(model: Model, wanted: Sequence[Position], cancelled: Callable[[], bool]) -> RegionMesh:
    """Mesh the regions, with a node at each of the `wanted` places that lies in one."""
    if not model.regions:
        return RegionMesh(np.empty((0, 2)), {}, ())
    job = _Job(model, wanted)
    answer = _run_worker(job.to_data(), cancelled)
    if "error" in answer:
        where = ("regions", next(iter(model.regions)))
        raise ModelError(Problem(f"the mesher failed: {answer['error']}.", "Try another element size.", where))

    used = np.unique(np.concatenate(answer["cells"]))
    tags = np.array(answer["tags"])
    order = np.argsort(tags)
    nodes = np.reshape(answer["coordinates"], (-1, 3))[order[np.searchsorted(tags, used, sorter=order)], :2]
    nodes = nodes * job.scale + job.origin
    cells = {}
    for name, listed in zip(model.regions, answer["cells"], strict=True):
        quads = np.searchsorted(used, listed).reshape(-1, 8)
        corners = nodes[quads[:, :4]] @ [1, 1j]
        clockwise = ((corners[:, 2] - corners[:, 0]).conj() * (corners[:, 3] - corners[:, 1])).imag < 0
        cells[name] = np.where(clockwise[:, None], quads[:, _REVERSED], quads)
    edges = [np.searchsorted(used, listed).reshape(-1, 3) for listed in answer["edges"]]
    sides = tuple(
        Side(region, ends, np.vstack([edges[tag - 1] if tag > 0 else edges[-tag - 1][:, [1, 0, 2]] for tag in tags]))
        for region, ends, tags in job.sides
    )
    return RegionMesh(nodes, cells, sides)


@dataclass
class _Part:
    """A piece, or part of one, between two vertices that are numbered from 1."""

    start: int
    end: int
    piece: Piece
    size: float


class _Job:
    """The regions as gmsh wants them: numbered vertices, shared curves and loops, scaled to a size of one."""

    def __init__(self, model: Model, wanted: Sequence[Position]) -> None:
        import shapely

        outlines = {name: loops_of(model, name) for name in model.regions}
        corners = [piece.start for loops in outlines.values() for loop in loops for piece in loop]
        self.scale, self.origin = size_of(model), np.min(corners, axis=0)
        self.tolerance = COINCIDENT * self.scale
        self.breaks = [*corners, *wanted]
        self.vertices: list[Position] = []
        self.sizes: list[float] = []
        self.parts: list[_Part] = []
        self.surfaces: list[dict[str, Any]] = []
        self.sides: list[tuple[str, tuple[str, str] | None, list[int]]] = []
        for name, loops in outlines.items():
            shape = shapely.Polygon(ring(loops[0]), [ring(loop) for loop in loops[1:]])
            size = model.regions[name].size or math.sqrt(shape.area / DEFAULT_ELEMENTS)
            if (estimate := shape.area / size**2) > MAX_ELEMENTS:
                fix = f"Use a size of {math.sqrt(shape.area / MAX_ELEMENTS):.2g} or more, and check its unit."
                raise ModelError(problem_at(("regions", name, "size"), f"would have {estimate:.2g} elements", fix))
            tags = [self._add_loop(name, loop, size, is_hole=index > 0) for index, loop in enumerate(loops)]
            on_outline = {end for part in self.parts for end in (part.start, part.end)}
            inside = {self._vertex(place, size) for place in wanted if shapely.contains_xy(shape, *place)}
            self.surfaces.append({"loops": tags, "inside": sorted(inside - on_outline)})

    def _vertex(self, place: Position, size: float) -> int:
        for index, known in enumerate(self.vertices):
            if math.dist(known, place) <= self.tolerance:
                self.sizes[index] = min(self.sizes[index], size)
                return index + 1
        self.vertices.append(place)
        self.sizes.append(size)
        return len(self.vertices)

    def _add_loop(self, region: str, loop: Loop, size: float, is_hole: bool) -> list[int]:
        points = ring(loop) @ [1, 1j]
        counter_clockwise = (points.conj() * np.roll(points, -1)).imag.sum() > 0
        sign = 1 if counter_clockwise != is_hole else -1
        tags = []
        for piece in loop:
            inner = {piece.share_of(place, self.tolerance): place for place in self.breaks}
            stops = [piece.start, *(inner[share] for share in sorted(each for each in inner if each)), piece.end]
            own = [
                self._add_part(Piece(start, end, piece.centre, None), size)
                for start, end in pairwise(stops)
                if math.dist(start, end) > self.tolerance
            ]
            self.sides.append((region, piece.ends, [sign * tag for tag in own]))
            tags += own
        return tags

    def _add_part(self, piece: Piece, size: float) -> int:
        """The tag of the curve along this piece; negative where the curve runs the other way."""
        start, end = self._vertex(piece.start, size), self._vertex(piece.end, size)
        middle = piece.at(np.array([0.5]))[0]
        for tag, part in enumerate(self.parts, 1):
            same_ends = {part.start, part.end} == {start, end}
            if same_ends and math.dist(part.piece.at(np.array([0.5]))[0], middle) < 1e-3 * piece.length:
                part.size = min(part.size, size)
                return tag if part.start == start else -tag
        self.parts.append(_Part(start, end, piece, size))
        return len(self.parts)

    def to_data(self) -> dict[str, Any]:
        def scaled(place: Position) -> list[float]:
            return ((place - self.origin) / self.scale).tolist()

        def divisions(part: _Part) -> int:  # even, or quadrilaterals alone could not fill the outline
            needed = max(part.piece.length / part.size, abs(part.piece.sweep) / MAX_ARC_STEP)
            return 2 * math.ceil(needed / 2 - 1e-6)

        return {
            "vertices": [scaled(place) for place in self.vertices],
            "sizes": [size / self.scale for size in self.sizes],
            "pieces": [
                {
                    "start": part.start,
                    "end": part.end,
                    "centre": part.piece.centre and scaled(part.piece.centre),
                    "divisions": max(2, divisions(part)),
                }
                for part in self.parts
            ],
            "surfaces": self.surfaces,
        }


def _run_worker(job: dict[str, Any], cancelled: Callable[[], bool]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="plastica-") as folder:
        question, answer = Path(folder) / "job.json", Path(folder) / "mesh.json"
        question.write_text(json.dumps(job))
        command = [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py")), str(answer)]
        quiet = subprocess.DEVNULL
        with question.open() as text, subprocess.Popen(command, stdin=text, stdout=quiet, stderr=quiet) as worker:
            try:
                deadline = time.monotonic() + TIME_LIMIT
                while worker.poll() is None:
                    if cancelled():
                        raise CancelledError
                    if time.monotonic() > deadline:
                        return {"error": f"it did not finish in {TIME_LIMIT} s"}
                    time.sleep(0.005)
            finally:
                worker.kill()
        return (
            json.loads(answer.read_text()) if answer.exists() else {"error": f"it ended with code {worker.returncode}"}
        )
