"""What an engineer should know before trusting a run's numbers."""

from collections.abc import Iterator

from plastica.core.base.errors import Problem
from plastica.core.model.model import Model
from plastica.core.results.store import Store
from plastica.core.solver.events import CriticalPoint

NO_LONGER_SMALL = {"linear": 0.1, "p-delta": 0.2}
"""The displacement, as a share of the structure's size, beyond which each theory is out of its range."""
POOR_EQUILIBRIUM = 1e-3


def passed_bifurcations(model: Model, store: Store) -> Iterator[tuple[CriticalPoint, int]]:
    """Where a stable path forked and the run went straight on; each with its number among its stage's forks."""
    pivots, forks, last = [0, *store.column("negative_pivots")], dict[int, int](), None
    for point in store.critical_points():
        before = last.negative_pivots if last and last.after_step == point.after_step else pivots[point.after_step]
        last = point
        if point.kind == "bifurcation":
            number = forks[point.stage] = forks.get(point.stage, 0) + 1
            taken = model.stages and getattr(model.stages[point.stage - 1], "branch", None) == number
            if before == 0 and not taken:
                yield point, number


def warnings_on(model: Model, store: Store) -> Iterator[Problem]:
    for point, number in passed_bifurcations(model, store):
        yield Problem(
            f"stage {point.stage} passed a bifurcation at load factor {point.load_factor:.6g}. "
            "The path beyond is unstable: a real structure would leave it there.",
            f'Add an imperfection, or follow the other branch with control = "auto" and branch = {number}.',
            ("stages", point.stage - 1),
            severity="warning",
        )
    geometry, moved = model.analysis.geometry, max(store.column("largest_displacement"), default=0)
    if moved and geometry in NO_LONGER_SMALL and moved > NO_LONGER_SMALL[geometry] * store.mesh.size:
        yield Problem(
            f"the structure moved {moved / store.mesh.size:.0%} of its size, "
            f"but {geometry} geometry assumes small motions.",
            'Check the loads and units, or use geometry = "nonlinear".',
            ("analysis", "geometry"),
            severity="warning",
        )
    if (error := max(store.column("error"), default=0)) > POOR_EQUILIBRIUM:
        message = f"forces are out of balance by up to {error:.1%}."
        yield Problem(message, "Use a smaller tolerance, or the force criterion.", ("analysis",), severity="warning")
