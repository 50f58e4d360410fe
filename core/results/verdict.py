"""What an engineer should know before trusting a run's numbers."""

from collections.abc import Iterator

from plastica.core.base.errors import Problem, listing
from plastica.core.model.model import Model
from plastica.core.results.splitting import splitting
from plastica.core.results.store import Store
from plastica.core.solver.events import CriticalPoint

NO_LONGER_SMALL = {"linear": 0.1, "p-delta": 0.2}
"""The displacement, as a share of the structure's size, beyond which each theory is out of its range."""
POOR_EQUILIBRIUM = 1e-3
ENOUGH_DIVISIONS = 12
HINGE_STRAIN = 0.002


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


def _coarse_yielded_members(model: Model, store: Store) -> list[str]:
    assumed = {name: each for name, each in model.members.items() if each.element in ("euler", "timoshenko")}
    coarse = [name for name, each in assumed.items() if (each.divisions or ENOUGH_DIVISIONS) < ENOUGH_DIVISIONS]
    if not (coarse and (steps := len(store.column("step")))):
        return []
    fields, parts = store.snapshot(steps).fields, (store.mesh.parts[True, name] for name in coarse)
    plastic = (fields[group]["equivalent-plastic-strain"][elements].max() for group, elements in parts)
    return [name for name, strain in zip(coarse, plastic, strict=True) if strain > HINGE_STRAIN]


def warnings_on(model: Model, store: Store) -> Iterator[Problem]:
    for point, number in passed_bifurcations(model, store):
        yield Problem(
            f"stage {point.stage} passed a bifurcation at load factor {point.load_factor:.6g}. "
            "The path beyond is unstable: a real structure would leave it there.",
            f'Add an imperfection, or follow the other branch with control = "auto" and branch = {number}.',
            ("stages", point.stage - 1),
            severity="warning",
        )
    # Strength reduction ends with the soil running away, by design.
    sliding = {number for number, each in enumerate(model.stages, 1) if each.control == "strength-reduction"}
    motions = zip(store.column("stage"), store.column("largest_displacement"), strict=False)
    geometry, moved = model.analysis.geometry, max((by for stage, by in motions if stage not in sliding), default=0)
    if moved and geometry in NO_LONGER_SMALL and moved > NO_LONGER_SMALL[geometry] * store.mesh.size:
        yield Problem(
            f"the structure moved {moved / store.mesh.size:.0%} of its size, "
            f"but {geometry} geometry assumes small motions.",
            'Check the loads and units, or use geometry = "nonlinear".',
            ("analysis", "geometry"),
            severity="warning",
        )
    if coarse := _coarse_yielded_members(model, store):
        yield Problem(
            f"{listing(coarse)} yielded in fewer than {ENOUGH_DIVISIONS} displacement-based elements, "
            "which overrate a hinge.",
            'Leave `divisions` out, or use element = "force".',
            ("members", coarse[0]),
            tuple(("members", name) for name in coarse),
            severity="warning",
        )
    yield from splitting(model, store)
    if (error := max(store.column("error"), default=0)) > POOR_EQUILIBRIUM:
        message = f"forces are out of balance by up to {error:.1%}."
        yield Problem(message, "Use a smaller tolerance, or the force criterion.", ("analysis",), severity="warning")
