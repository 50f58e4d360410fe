"""The envelope of a model's combinations. Each is solved by itself, since nonlinear results do not add."""

from collections.abc import Callable, Iterable

from plastica.core.base.errors import ResultsError, suggestion
from plastica.core.model.edits import with_values
from plastica.core.model.model import Model
from plastica.core.results.diagrams import Diagrams, envelope_of
from plastica.core.solver.events import Finished, Started, StepConverged
from plastica.core.solver.run import analyse


def envelope(
    model: Model, combinations: Iterable[str] | None = None, cancelled: Callable[[], bool] = lambda: False
) -> Diagrams:
    """The least and greatest section forces over combinations or cases, each applied in full to the unloaded structure.

    By default these are all the combinations. The model's own stages are not used.
    """
    names = list(model.combinations if combinations is None else combinations)
    if not names:
        raise ResultsError("there are no combinations to envelope.", fix="Add some under Combinations.")
    is_linear = model.analysis.geometry == "linear" and all(each.is_elastic for each in model.materials.values())
    snapshots = []
    for name in names:
        if name not in (known := (*model.combinations, *model.cases)):
            raise ResultsError(f'there is no combination "{name}".', fix=suggestion(name, known))
        stage = {"control": "load", "loads": {name: 1}, "steps": 1 if is_linear else 10}
        for event in analyse(with_values(model, {("stages",): [stage]}), cancelled):
            if isinstance(event, Started):
                mesh = event.mesh
            elif isinstance(event, StepConverged):
                last = event
            elif isinstance(event, Finished) and event.status != "completed":
                message = f'combination "{name}" did not reach its full load, so there is no envelope: '
                raise ResultsError(message + event.reason.message, fix="Run that combination alone, to see why.")
        snapshots.append(last.snapshot)
    return envelope_of(mesh, snapshots)
