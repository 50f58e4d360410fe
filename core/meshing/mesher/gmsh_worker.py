"""Runs gmsh, as a program of its own: gmsh keeps global state, sets signal handlers and can hang.

Reads a job as JSON on standard input and writes the mesh as JSON to the file named by its argument.
"""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

TRI6 = 9
QUAD8 = 16


def _add_curves(job: dict[str, Any], coarser: int) -> list[list[int]]:
    """For each piece, its curves in order: one that gmsh divides, or one from each of its `stops` to the next."""
    import gmsh

    geometry = gmsh.model.geo
    curves = []
    for piece in job["pieces"]:
        centre = piece["centre"] and geometry.addPoint(*piece["centre"], 0)
        stops = [geometry.addPoint(x, y, 0) for x, y in piece["stops"][coarser - 1 :: coarser]]
        divisions = 1 if piece["stops"] else max(piece["divisions"] // coarser, 1)
        growth = piece["ratio"] ** (coarser / max(piece["divisions"] - 1, 1))
        tags = []
        for start, end in pairwise([piece["start"], *stops, piece["end"]]):
            tags.append(
                geometry.addCircleArc(start, centre, end)
                if centre
                else geometry.addLine(start, end)
            )
            geometry.mesh.setTransfiniteCurve(tags[-1], divisions + 1, "Progression", growth)
        curves.append(tags)
    return curves


def _set_sizes(surfaces: list[dict[str, Any]], coarser: int) -> None:
    """Each source is x, y, a size there, and its growth with the distance."""
    import gmsh
    import numpy as np

    sources = [np.reshape(surface["sources"], (-1, 4)).T.copy() for surface in surfaces]
    for tag, surface in enumerate(surfaces, 1):
        if surface["largest"]:
            gmsh.model.mesh.setSizeFromBoundary(2, tag, 0)

    def size_at(dimension: int, tag: int, x: float, y: float, z: float, otherwise: float) -> float:
        if dimension != 2:
            return otherwise
        xs, ys, sizes, growths = sources[tag - 1]
        largest = surfaces[tag - 1]["largest"] or otherwise
        size = (sizes + growths * np.sqrt((xs - x) ** 2 + (ys - y) ** 2)).min(initial=largest)
        return min(coarser * float(size), otherwise)

    gmsh.model.mesh.setSizeCallback(size_at)


def mesh(job: dict[str, Any], subdivide: bool) -> dict[str, Any] | None:
    """The kinds asked for, or None. Subdividing a mesh of twice the size gives quadrilaterals, in poorer shapes.

    With the job's `split`, that mesh is of triangles, which cannot tangle as recombined ones can.
    """
    import gmsh

    gmsh.clear()
    geometry = gmsh.model.geo
    coarser = 2 if subdivide else 1
    for tag, (x, y) in enumerate(job["vertices"], 1):
        geometry.addPoint(x, y, 0, job["sizes"][tag - 1] * coarser, tag)
    curves = _add_curves(job, coarser)

    def along(tag: int) -> list[int]:
        if tag > 0:
            return curves[tag - 1]
        return [-each for each in reversed(curves[-tag - 1])]

    for tag, surface in enumerate(job["surfaces"], 1):
        loops = [
            geometry.addCurveLoop([curve for each in loop for curve in along(each)])
            for loop in surface["loops"]
        ]
        geometry.addPlaneSurface(loops, tag)
        if surface["quads"] and not (subdivide and job["split"]):
            geometry.mesh.setRecombine(2, tag)
    geometry.synchronize()
    for tag, surface in enumerate(job["surfaces"], 1):
        if surface["inside"]:
            gmsh.model.mesh.embed(0, surface["inside"], 2, tag)
    if any(surface["sources"] for surface in job["surfaces"]):
        _set_sizes(job["surfaces"], coarser)
    options = {
        "Algorithm": 6,
        "RecombinationAlgorithm": 1,
        "SubdivisionAlgorithm": int(subdivide),
        "MeshSizeMax": job["largest"] * coarser,
        "Smoothing": 0 if job["split"] else 10,
        "ElementOrder": 2,
        "SecondOrderIncomplete": 1,
    }
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(2)

    cells = [gmsh.model.mesh.getElements(2, tag) for tag in range(1, len(job["surfaces"]) + 1)]
    if [list(kinds) for kinds, _, _ in cells] != [
        [QUAD8 if each["quads"] else TRI6] for each in job["surfaces"]
    ]:
        return None
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    return {
        "tags": tags.tolist(),
        "coordinates": coordinates.tolist(),
        "cells": [nodes[0].tolist() for _, _, nodes in cells],
    }


def main() -> None:
    job = json.load(sys.stdin)
    try:
        import gmsh

        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        answer = None if job["split"] else mesh(job, subdivide=False)
        answer = answer or mesh(job, subdivide=True) or {"error": "no quadrilaterals were made"}
    except Exception as error:  # gmsh raises nothing narrower
        answer = {"error": str(error)}
    Path(sys.argv[1]).write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
