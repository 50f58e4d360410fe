"""Where on the path the structure first cracked, yielded and crushed."""

from bisect import bisect_left

import numpy as np

from plastica.core.results.store import Store
from plastica.core.sections.analysis import LIMIT_NAMES
from plastica.core.solver.stop_rules import AT_THE_LIMIT


def milestones(store: Store) -> dict[str, float]:
    """For each kind that has happened, the step counted from 1: with a fraction, where it is known more closely."""
    found: dict[str, list[float]] = {kind: [] for kind in LIMIT_NAMES}
    steps = store.column("step")
    for number, stored in enumerate(store.lazy_snapshot(steps[-1]).fields if steps else ()):
        if "limits" in stored:
            every = np.array(
                [np.zeros(len(LIMIT_NAMES)), *(each[:, 0] for each in store.history(f"state/{number}/limits"))]
            )
            for kind, ratios in zip(LIMIT_NAMES, every.T, strict=True):
                for step in np.flatnonzero(ratios >= AT_THE_LIMIT)[:1].tolist():
                    found[kind].append(step - 1 + min(1.0, (1 - ratios[step - 1]) / (ratios[step] - ratios[step - 1])))
        elif "equivalent-plastic-strain" in stored and stored["equivalent-plastic-strain"].any():
            name = f"state/{number}/equivalent-plastic-strain"
            found["yielding"].append(
                steps[bisect_left(steps, True, key=lambda step: bool(store.array(step, name).any()))]
            )
    return {kind: float(min(each)) for kind, each in found.items() if each}
