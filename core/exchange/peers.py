"""What the exports for other solvers share."""

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.model.model import Model
from plastica.core.solver.preparation import Prepared, prepare


def prepared_now(model: Model) -> Prepared:
    """The mesh, the restraints and the loads exactly as a run would have them."""
    steps = prepare(model, lambda: False)
    try:
        while True:
            next(steps)
    except StopIteration as done:
        return done.value


def cannot_export(model: Model, program: str, where: Address, what: str, fix: str = "") -> ModelError:
    problem = problem_at(where, f"cannot be written for {program}: {what}", fix or "Check a model without it.")
    return ModelError(*model.source.locate((problem,)))
