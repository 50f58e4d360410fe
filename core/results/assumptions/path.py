"""Whether the path that was followed is in equilibrium, and is one that a real structure would take."""

from collections.abc import Iterator

from plastica.core.base.errors import Problem
from plastica.core.base.messages import Message
from plastica.core.model.model import Model
from plastica.core.results.assumptions.contract import Evidence, Finding, Passed
from plastica.core.results.store.reader import Store
from plastica.core.solver.events import CriticalPoint

POOR_EQUILIBRIUM = 1e-3


def passed_bifurcations(model: Model, store: Store) -> Iterator[tuple[CriticalPoint, int]]:
    """Where a stable path forked and the run went straight on; each with its number among its stage's forks."""
    pivots = [0, *store.column("negative_pivots")]
    forks = dict[int, int]()
    last = None
    for point in store.critical_points():
        if last and last.after_step == point.after_step:
            before = last.negative_pivots
        else:
            before = pivots[point.after_step]
        last = point
        if point.kind == "bifurcation":
            number = forks[point.stage] = forks.get(point.stage, 0) + 1
            taken = (
                model.stages and getattr(model.stages[point.stage - 1], "branch", None) == number
            )
            if before == 0 and not taken:
                yield point, number


def bifurcations(evidence: Evidence) -> Iterator[Finding]:
    for point, number in passed_bifurcations(evidence.model, evidence.store):
        yield Problem(
            Message(
                "stage {stage} passed a bifurcation at load factor {load_factor:.6g}. The path "
                "beyond is unstable: a real structure would leave it there.",
                stage=point.stage,
                load_factor=point.load_factor,
            ),
            Message(
                'Add an imperfection, or follow the other branch with control = "auto" and '
                "branch = {number}.",
                number=number,
            ),
            ("stages", point.stage - 1),
            severity="warning",
        )


def equilibrium(evidence: Evidence) -> Iterator[Finding]:
    errors = evidence.store.column("error")
    if not errors:
        return
    if max(errors) <= POOR_EQUILIBRIUM:
        yield Passed(
            Message(
                "Every step is in equilibrium, to {errors:.1e} of the largest force.",
                errors=max(errors),
            )
        )
        return
    message = Message("forces are out of balance by up to {errors:.1%}.", errors=max(errors))
    yield Problem(
        message,
        "Use a smaller tolerance, or the force criterion.",
        ("analysis",),
        severity="warning",
    )
