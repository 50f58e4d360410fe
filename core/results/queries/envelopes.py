"""The envelope of a model's combinations. Each is solved by itself, since nonlinear results do not add."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from plastica.core.base.errors import Problem, ResultsError, suggestion
from plastica.core.base.messages import Message
from plastica.core.model.editing.edits import with_values
from plastica.core.model.model import Model
from plastica.core.results.assumptions import examine
from plastica.core.results.queries.diagrams import Diagrams, envelope_of
from plastica.core.results.store.recording import recorded_run
from plastica.core.results.store.schema import problem_from_data


def envelope(
    model: Model,
    combinations: Iterable[str] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Diagrams:
    """The least and greatest section forces over combinations or cases, each applied in full to the unloaded structure.

    By default these are all the combinations. The model's own stages are not used. Each is checked as a run is.
    """
    names = list(model.combinations if combinations is None else combinations)
    if not names:
        raise ResultsError(
            "there are no combinations to envelope.", fix="Add some under Combinations."
        )
    is_linear = model.analysis.geometry == "linear" and all(
        each.is_elastic for each in model.materials.values()
    )
    snapshots = []
    warnings = []
    for name in names:
        if name not in (known := (*model.combinations, *model.cases)):
            raise ResultsError(
                Message('there is no combination "{name}".', name=name), fix=suggestion(name, known)
            )
        stage = {"control": "load", "loads": {name: 1}, "steps": 1 if is_linear else 10}
        alone = with_values(model, {("stages",): [stage]})
        store = recorded_run(alone, None, [], False, cancelled)
        outcome = store.entry("outcome")
        if outcome["status"] != "completed":
            reason = problem_from_data(outcome["reason"])
            message = Message(
                'combination "{name}" did not reach its full load, so there is no envelope: {message}',
                name=name,
                message=reason.message,
            )
            raise ResultsError(message, fix="Run that combination alone, to see why.")
        snapshots.append(store.snapshot(store.column("step")[-1]))
        for finding in examine(alone, store):
            if isinstance(finding, Problem):
                warnings.append(
                    replace(
                        finding,
                        message=Message(
                            'under combination "{name}", {message}',
                            name=name,
                            message=finding.message,
                        ),
                    )
                )
    return replace(envelope_of(store.mesh, snapshots), warnings=tuple(warnings))
