"""Runs the solver with the results store and any other observers subscribed."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from plastica.core.base.errors import ModelError, Problem, ResultsError
from plastica.core.base.threads import thread_count
from plastica.core.model.io.writing import to_text
from plastica.core.model.model import Model
from plastica.core.results.store.reader import Store
from plastica.core.results.store.writer import ResultsWriter
from plastica.core.solver.events import Finished, Observer, Started
from plastica.core.solver.run import analyse


def recorded_run(
    model: Model,
    out: Path | None,
    observers: list[Observer],
    resume: bool,
    cancelled: Callable[[], bool],
) -> Store:
    """Without `out`, the results go to a temporary file that lasts as long as the store."""
    folder = Path(tempfile.mkdtemp(prefix="plastica-"))
    try:
        # NumPy's idle threads spin while PARDISO works, which doubled the time of a large frame.
        with ThreadpoolController().select(internal_api="openblas").limit(limits=1):
            store = _run(model, out, folder, observers, resume, cancelled)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    if store.path.parent == folder:
        weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
    else:
        folder.rmdir()
    return store


def _run(
    model: Model,
    out: Path | None,
    folder: Path,
    observers: list[Observer],
    resume: bool,
    cancelled: Callable[[], bool],
) -> Store:
    earlier = Store(out) if resume and out else None
    if earlier and earlier.model != model:
        fix = "Run without --resume, or restore the model and its --set and --monitor options."
        raise ResultsError(Problem("these results are of a different model.", fix, file=str(out)))
    text = to_text(model)
    scratch = folder / "run.results"
    started = None
    # An observer may expect to find each step in the file when it hears of it, unless it says otherwise.
    behind = thread_count() > 1 and not any(
        getattr(each, "reads_results", True) for each in observers
    )
    with closing(
        ResultsWriter(out or scratch, text, earlier.run_id if earlier else None, behind)
    ) as writer:
        try:
            for event in analyse(model, cancelled, earlier.past_steps() if earlier else ()):
                if isinstance(event, Started):
                    started = event
                    if earlier and not np.array_equal(earlier.mesh.drawn, event.mesh.drawn):
                        raise ResultsError(
                            Problem(
                                "the mesh has changed since.",
                                "Run without --resume.",
                                file=str(out),
                            )
                        )
                writer(event)
                for observer in observers:
                    observer(event)
        except MemoryError:
            raise ModelError(
                "the model needs more memory than there is.", fix="Use fewer, larger elements."
            ) from None
    if writer.has_results:
        return Store(writer.path, model)
    assert isinstance(event, Finished)
    with closing(
        ResultsWriter(scratch, text)
    ) as writer:  # a run without a step leaves the old results alone
        if started:
            writer(started)
        writer.write_outcome(event)
    return Store(scratch, model)
