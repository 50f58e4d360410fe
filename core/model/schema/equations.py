"""Linear equations between displacements."""

from pydantic import Field

from plastica.core.base.declaration import Declaration, Number
from plastica.core.base.dofs import Dof
from plastica.core.model.schema.places import At


class Term(Declaration):
    """A factor times one displacement."""

    at: At = Field(max_length=1, description="A point or a node")
    dof: Dof = Field(description="Its degree of freedom", examples=["ux"])
    factor: Number = Field(1.0, description="What the displacement is multiplied by")


class Equation(Declaration):
    """Keeps the sum of its terms at zero. The forces that this takes are internal, and are not reactions."""

    terms: tuple[Term, ...] = Field(min_length=2, description="The terms of the sum")
