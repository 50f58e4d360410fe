"""The driver of each kind of stage."""

from typing import Any

from plastica.core.model.schema import stages
from plastica.core.model.schema.stages import STAGES, Stage
from plastica.core.solver.stages import modal, static
from plastica.core.solver.stages.driver import Driver

DRIVERS: dict[type[Stage], type[Driver[Any]]] = {
    stages.LoadStage: static.LoadDriver,
    stages.DisplacementStage: static.DisplacementDriver,
    stages.AutoStage: static.PathDriver,
    stages.ArcLengthStage: static.PathDriver,
    stages.GeneralizedDisplacementStage: static.LoadedPointsDriver,
    stages.WorkStage: static.LoadedPointsDriver,
    stages.OrthogonalResidualStage: static.LoadedPointsDriver,
    stages.BucklingStage: modal.BucklingDriver,
    stages.FrequencyStage: modal.FrequencyDriver,
    stages.StrengthReductionStage: static.StrengthReductionDriver,
}


def register_stage(declaration: type[Stage], driver: type[Driver[Any]]) -> None:
    """Let model files name this stage by its `control`, and runs solve it."""
    STAGES[declaration.model_fields["control"].default] = declaration
    DRIVERS[declaration] = driver


def driver_of(stage: Stage, number: int) -> Driver[Any]:
    return DRIVERS[type(stage)](stage, number)
