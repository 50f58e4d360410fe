"""What the exports for other solvers share."""

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.model.model import Model


def cannot_export(model: Model, program: str, where: Address, what: str, fix: str = "") -> ModelError:
    problem = problem_at(where, f"cannot be written for {program}: {what}", fix or "Check a model without it.")
    return ModelError(*model.source.locate((problem,)))
