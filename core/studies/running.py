"""Runs a study."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message
from plastica.core.base.threads import thread_count
from plastica.core.model.model import Model
from plastica.core.studies.journal import Journal
from plastica.core.studies.plan import Plan, plan_study
from plastica.core.studies.pools import solve_locally, solve_on_cluster
from plastica.core.studies.sampling import Spread
from plastica.core.studies.table import Row, StudyResults


def study(
    model: Model,
    vary: Mapping[str, Spread] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    refine: Sequence[int] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    journal: str | os.PathLike[str] | None = None,
    observers: Iterable[Callable[[Row], None]] = (),
    cancelled: Callable[[], bool] = lambda: False,
) -> StudyResults:
    """Solve variants of a model. One that fails is a row with its reason.

    `vary` gives parameters their values: a list, or text such as "range(1, 2, 5)" or "normal(250 MPa, 20 MPa)".
    Random ones are drawn `samples` times. `refine` lists instead how many times as fine each mesh is.
    The variants run in `workers` processes, or on the Dask cluster at `scheduler`. Answers are kept in the file
    `journal`, and those found there are not solved again. Each observer is called with every row as it arrives.
    """
    plan = plan_study(model, vary, samples, seed, refine)
    return run_plan(
        plan, workers, scheduler, Path(journal) if journal else None, list(observers), cancelled
    )


def run_plan(
    plan: Plan,
    workers: int | None,
    scheduler: str | None,
    journal_path: Path | None,
    observers: Sequence[Callable[[Row], None]],
    cancelled: Callable[[], bool],
    notify: Callable[[str], None] = lambda note: None,
) -> StudyResults:
    if workers is not None and scheduler is not None:
        raise PlasticaError(
            "a cluster has its own workers.",
            fix="Give a number of workers or a scheduler, not both.",
        )
    if workers is not None and workers < 1:
        raise PlasticaError(
            Message("a study cannot run on {workers} workers.", workers=workers),
            fix="Give 1 or more.",
        )
    journal = Journal(journal_path) if journal_path else None
    rows = []
    left = []

    def add(row: Row) -> None:
        rows.append(row)
        for observer in observers:
            observer(row)

    for variant in plan.variants:
        if journal and journal.answers and (known := journal.answers.get(plan.key(variant))):
            add(Row.of(variant, known))
        else:
            left.append(variant)
    if rows:
        notify(
            Message(
                "Carrying on: {count} of {other_count} variants were solved before.",
                count=len(rows),
                other_count=len(plan.variants),
            )
        )
    if plan.is_mesh_study:  # the longest first, or it would run alone at the end
        left.reverse()
    if scheduler is None or not left:
        answers = solve_locally(plan, left, workers or thread_count())
    else:
        answers = solve_on_cluster(plan, left, scheduler, notify)
    with closing(answers):
        for arrival in answers:
            if arrival:
                variant = arrival[0]
                answer = json.loads(arrival[1])
                if journal and answer.get("is_final", True):
                    journal.add(plan.key(variant), answer)
                add(Row.of(variant, answer))
            if cancelled():
                break
    return StudyResults(plan, rows)
