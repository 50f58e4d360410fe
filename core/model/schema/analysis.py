"""Settings that hold for every stage, and imperfections of the whole structure."""

from typing import Annotated, Literal

from pydantic import Field

from plastica.core.base.declaration import Choice, Count, Declaration, Length, Number
from plastica.core.model.schema.stages import CaseFactors

Geometry = Literal["linear", "p-delta", "nonlinear"]


class Analysis(Declaration):
    """How equilibrium is written and iterated."""

    geometry: Geometry = Field(
        "linear", description="First order, second order, or any size of motion"
    )
    iteration: Literal["newton", "modified-newton", "initial-stiffness", "secant"] = Field(
        "newton", description="The stiffness that each correction uses"
    )
    line_search: bool = Field(False, description="Shorten any correction that overshoots")
    criterion: Literal["force", "displacement", "energy"] = Field(
        "force", description="What must be small to converge"
    )
    tolerance: Number = Field(
        1e-8, gt=0, le=1e-2, description="How small, relative to its largest value so far"
    )
    max_iterations: Count | None = Field(
        None,
        ge=1,
        le=100_000,
        description="Before a step is cut; left out, 25 for Newton and 500 for the others",
    )
    solver: Literal["auto", "pardiso", "qdldl", "superlu"] = Field(
        "auto", description="Linear solver"
    )


class Imperfection(Declaration):
    type: str


class Sway(Imperfection):
    """Leans the structure: each node shifts sideways in proportion to its height above the lowest."""

    type: Literal["sway"] = "sway"
    ratio: Number = Field(description="Shift over height", examples=["1 / 200"])
    direction: Literal["x", "y"] = Field("x", description="Horizontal axis of the shift")


class ModeShape(Imperfection):
    """Adds a linear buckling mode of the perfect structure to its shape."""

    type: Literal["mode"] = "mode"
    amplitude: Length = Field(description="Largest shift of any node", examples=["10 mm"])
    mode: Count = Field(1, ge=1, le=200, description="Which mode: 1 for the lowest")
    loads: CaseFactors | None = Field(
        None, description="Factor on each load case; left out, every case once"
    )


IMPERFECTIONS: dict[str, type[Imperfection]] = {"sway": Sway, "mode": ModeShape}
AnyImperfection = Annotated[Imperfection, Choice(IMPERFECTIONS, "type")]
