"""To be removed."""

from plastica.core.results.results import Results, run_of
from plastica.core.results.run import Run


def RunView(results: Results) -> Run:
    return run_of(results).as_it_stands()
