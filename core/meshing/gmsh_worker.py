"""Runs gmsh, as a program of its own: gmsh keeps global state, sets signal handlers and can hang.

Reads a job as JSON on standard input and writes the mesh as JSON to the file named by its argument.
"""

import json
import sys
from pathlib import Path
from typing import Any

TRI6, QUAD8 = 9, 16


def mesh(job: dict[str, Any], subdivide: bool) -> dict[str, Any] | None:
    """The kinds asked for, or None. Subdividing a mesh of twice the size gives quadrilaterals, in poorer shapes."""
    import gmsh

    gmsh.clear()
    geometry, coarser = gmsh.model.geo, 2 if subdivide else 1
    for tag, (x, y) in enumerate(job["vertices"], 1):
        geometry.addPoint(x, y, 0, job["sizes"][tag - 1] * coarser, tag)
    for tag, piece in enumerate(job["pieces"], 1):
        if piece["centre"]:
            geometry.addCircleArc(piece["start"], geometry.addPoint(*piece["centre"], 0), piece["end"], tag)
        else:
            geometry.addLine(piece["start"], piece["end"], tag)
        growth = piece["ratio"] ** (coarser / max(piece["divisions"] - 1, 1))
        geometry.mesh.setTransfiniteCurve(tag, max(piece["divisions"] // coarser, 1) + 1, "Progression", growth)
    for tag, surface in enumerate(job["surfaces"], 1):
        geometry.addPlaneSurface([geometry.addCurveLoop(loop) for loop in surface["loops"]], tag)
        if surface["quads"]:
            geometry.mesh.setRecombine(2, tag)
    geometry.synchronize()
    for tag, surface in enumerate(job["surfaces"], 1):
        if surface["inside"]:
            gmsh.model.mesh.embed(0, surface["inside"], 2, tag)
    options = {
        "Algorithm": 6,
        "RecombinationAlgorithm": 1,
        "SubdivisionAlgorithm": int(subdivide),
        "MeshSizeMax": job["largest"] * coarser,
        "Smoothing": 10,
        "ElementOrder": 2,
        "SecondOrderIncomplete": 1,
    }
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(2)

    cells = [gmsh.model.mesh.getElements(2, tag) for tag in range(1, len(job["surfaces"]) + 1)]
    if [list(kinds) for kinds, _, _ in cells] != [[QUAD8 if each["quads"] else TRI6] for each in job["surfaces"]]:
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
        answer = mesh(job, subdivide=False) or mesh(job, subdivide=True) or {"error": "no quadrilaterals were made"}
    except Exception as error:  # gmsh raises nothing narrower
        answer = {"error": str(error)}
    Path(sys.argv[1]).write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
