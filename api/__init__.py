"""Plastica: nonlinear structural analysis. The names in `__all__` are the public interface; the rest may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plastica.app.exporting import export
    from plastica.core.base.declaration import Length, Number, Stress
    from plastica.core.base.errors import ModelError, PlasticaError, Problem, ResultsError
    from plastica.core.exchange.importing import import_model
    from plastica.core.materials.contract import Limits, Material, Points, Solid
    from plastica.core.model.editing.mends import mended
    from plastica.core.model.io.reading import build, load
    from plastica.core.model.io.writing import save
    from plastica.core.model.model import Model
    from plastica.core.model.sections import analyse_section
    from plastica.core.results.results import Results, open_results
    from plastica.core.results.solving import solve
    from plastica.core.solver.events import (
        CriticalPoint,
        Event,
        Finished,
        IterationDone,
        ModesFound,
        StageStarted,
        Started,
        StepConverged,
        StepCut,
    )
    from plastica.core.solver.preparation import check
    from plastica.core.studies.mesh_check import refine
    from plastica.core.studies.running import study
    from plastica.core.studies.table import StudyResults
    from plastica.widgets.results.pictures import save_picture

__all__ = [
    "CriticalPoint",
    "Event",
    "Finished",
    "IterationDone",
    "Length",
    "Limits",
    "Material",
    "Model",
    "ModelError",
    "ModesFound",
    "Number",
    "PlasticaError",
    "Points",
    "Problem",
    "Results",
    "ResultsError",
    "Solid",
    "StageStarted",
    "Started",
    "StepConverged",
    "StepCut",
    "Stress",
    "StudyResults",
    "analyse_section",
    "build",
    "check",
    "export",
    "import_model",
    "load",
    "mended",
    "open_results",
    "refine",
    "save",
    "save_picture",
    "solve",
    "study",
]

# In the order of the layers, so that a name costs no more imports than it needs.
_MODULES = (
    "base.errors",
    "base.declaration",
    "materials.contract",
    "model.model",
    "model.io.reading",
    "model.io.writing",
    "model.sections",
    "model.editing.mends",
    "solver.events",
    "solver.preparation",
    "results.results",
    "results.solving",
    "exchange.importing",
    "studies.running",
    "studies.mesh_check",
)


def __getattr__(name: str) -> Any:
    """Import on first use: the command line must set thread counts before NumPy loads."""
    if name in __all__:
        for module in (
            *(f"core.{each}" for each in _MODULES),
            "app.exporting",
            "widgets.results.pictures",
        ):
            if found := getattr(import_module(f"plastica.{module}"), name, None):
                globals()[name] = found
                return found
    raise AttributeError(f"module 'plastica' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
