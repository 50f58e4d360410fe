"""The names of the degrees of freedom and of the forces that work on them."""

from typing import Literal, get_args

Dof = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
DOFS: tuple[Dof, ...] = get_args(Dof)
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
AXES = ("x", "y", "z")

Space = Literal["plane", "space", "grillage", "axisymmetric"]
DIMENSIONS: dict[str, int] = {"plane": 2, "space": 3, "grillage": 2, "axisymmetric": 2}
DOFS_OF: dict[str, tuple[Dof, ...]] = {
    "plane": ("ux", "uy", "rz"),
    "space": DOFS,
    "grillage": ("uz", "rx", "ry"),
    "axisymmetric": ("ux", "uy"),
}
