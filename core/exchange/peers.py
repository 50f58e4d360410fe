"""What the exports for other solvers share."""

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.solver.system.prescribed import late_displacements
from plastica.core.solver.system.structure import System


def cannot_export(
    model: Model, program: str, where: Address, what: str, fix: str = ""
) -> ModelError:
    problem = problem_at(
        where,
        Message("cannot be written for {program}: {what}", program=program, what=what),
        fix or "Check a model without it.",
    )
    return ModelError(*model.source.locate((problem,)))


def refuse_late_displacements(system: System, program: str) -> None:
    """The exports hold the same degrees of freedom in every stage."""
    for index in late_displacements(system):
        what = "it prescribes a displacement at a place that another stage leaves free"
        raise cannot_export(
            system.model, program, ("loads", index), what, "Add a support there, or use one stage."
        )
