"""Where on the path the structure first cracked, yielded and crushed."""

from collections.abc import Callable

import numpy as np

from plastica.core.elements.registry import family_of
from plastica.core.materials.contract import LIMIT_NAMES
from plastica.core.results.store.reader import Store
from plastica.core.solver.stages.stop_rules import AT_THE_LIMIT


class Milestones:
    """Reads each step once, so it can follow a run."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.steps = 0
        self.found: dict[str, float] = {}

    def catch_up(self, cancelled: Callable[[], bool] = lambda: False) -> dict[str, float]:
        """For each kind that has happened, the step counted from 1; in a member or bar, with its fraction."""
        if not (steps := self.store.column("step")):
            return {}
        for number, stored in enumerate(self.store.lazy_snapshot(1).fields):
            if "limits" in stored:
                self._from_limits(number)
                continue
            for kind, (name, limit) in (
                family_of(self.store.mesh.groups[number]).signs_of_damage(stored).items()
            ):
                for step in steps[self.steps :]:
                    if self.found.get(kind, np.inf) <= step or cancelled():
                        break
                    if self.store.array(step, f"state/{number}/{name}").max() > limit:
                        self.found[kind] = step
        self.steps = len(steps)
        return dict(self.found)

    def _from_limits(self, number: int) -> None:
        every = [each[:, 0] for each in self.store.history(f"state/{number}/limits")]
        for kind, ratios in zip(
            LIMIT_NAMES, np.vstack([np.zeros(len(LIMIT_NAMES)), *every]).T, strict=True
        ):
            for step in np.flatnonzero(ratios >= AT_THE_LIMIT)[:1].tolist():
                share = min(1.0, float((1 - ratios[step - 1]) / (ratios[step] - ratios[step - 1])))
                self.found[kind] = min(self.found.get(kind, np.inf), step - 1 + share)
