"""Meshes a STEP file with gmsh, as a program of its own. Its arguments: the file, the mesh to write, and a size or 0.

It prints what went wrong, if anything, after a line that says `error`.
"""

import math
import sys

ELEMENTS_ACROSS = 12
ELEMENTS_IN_A_CIRCLE = 12
MOST_CUBES = 500_000


def mesh(source: str, target: str, size: float) -> None:
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber(
        "Geometry.OCCImportLabels", 0
    )  # that reader would follow references to other files
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    shapes = gmsh.model.occ
    if not (
        solids := [each for each in shapes.importShapes(source, format="step") if each[0] == 3]
    ):
        raise ValueError("it holds no solid")
    if len(solids) > 1:  # so that solids that touch share their nodes
        shapes.fragment(solids, [])
    shapes.synchronize()
    for dimension, noun in ((3, "solid"), (2, "face")):
        for _, tag in gmsh.model.getEntities(dimension):
            gmsh.model.addPhysicalGroup(dimension, [tag], name=f"{noun}-{tag}")
    box = gmsh.model.getBoundingBox(-1, -1)
    size = size or math.dist(box[:3], box[3:]) / ELEMENTS_ACROSS
    if sum(shapes.getMass(*each) for each in gmsh.model.getEntities(3)) > MOST_CUBES * size**3:
        raise ValueError(f"a size of {size:g} mm would give millions of elements")
    options = {
        "MeshSizeMax": size,
        "MeshSizeMin": size / 10,
        "MeshSizeFromCurvature": ELEMENTS_IN_A_CIRCLE,
    }
    for name, value in (options | {"ElementOrder": 2, "HighOrderOptimize": 1, "Binary": 1}).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(3)
    gmsh.write(target)


if __name__ == "__main__":
    try:
        mesh(sys.argv[1], sys.argv[2], float(sys.argv[3]))
    except Exception as error:  # gmsh raises nothing narrower
        print(f"\nerror\n{error}", flush=True)
