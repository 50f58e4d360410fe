"""What the checks of a model and of a run's assumptions cost, as a share of `plastica run` from start to exit."""

import tempfile
import time
from itertools import pairwise
from pathlib import Path

import continua
from timing import compile_sources, run

import plastica
from plastica.core.solver.events import StabilityMargin
from plastica.core.solver.preparation import quick_problems
from plastica.core.verification.examples import examples

EXAMPLES = (
    "star-dome-24",
    "vogel-portal",
    "orbison-six-storey",
    "rc-i-beam",
    "ltb-inelastic",
    "perforated-plate",
)


def seconds_of_checks(model: plastica.Model) -> float:
    """Those before the mesh, the search for the critical load, and those after the run."""
    heard: list[tuple[float, plastica.Event]] = []
    results = plastica.solve(
        model, observers=[lambda event: heard.append((time.perf_counter(), event))]
    )
    margins = sum(
        end - start
        for (start, _), (end, event) in pairwise(heard)
        if isinstance(event, StabilityMargin)
    )
    start = time.perf_counter()
    quick_problems(model)
    assert results.passed_checks or results.warnings
    return margins + time.perf_counter() - start


def main() -> None:
    compile_sources()
    models = {name: plastica.load(examples()[name].path) for name in EXAMPLES}
    models |= {"plastic plate": continua.plate(), "plastic block": continua.block()}
    with tempfile.TemporaryDirectory() as folder:
        for name, model in models.items():
            plastica.save(model, path := Path(folder) / "model.toml")
            checks = seconds_of_checks(model)
            whole = run(path).seconds
            print(f"{name}: {checks:.3f} s of {whole:.2f} s, or {checks / whole:.1%}", flush=True)


if __name__ == "__main__":
    main()
