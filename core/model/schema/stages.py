"""The stages of an analysis: which loads grow, and how the solver steers along the path."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from plastica.core.base.declaration import (
    Choice,
    Count,
    Data,
    Declaration,
    Length,
    Measure,
    Number,
    OneOrMore,
    Reference,
    Table,
)
from plastica.core.base.dofs import Dof
from plastica.core.base.errors import suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.units import Dimension
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS
from plastica.core.model.schema.places import At

MAX_STEPS = 1_000_000


def _dimension_of_dof(siblings: Data, model: Data) -> Dimension | None:
    return QUANTITY_DIMENSIONS.get(siblings.get("dof", ""))


def _dimension_of_monitor(siblings: Data, model: Data) -> Dimension | None:
    monitor = model["monitors"].get(siblings["monitor"]) if siblings.get("monitor") else None
    if isinstance(monitor, Mapping):
        return QUANTITY_DIMENSIONS.get(str(monitor.get("quantity")))
    return None


Factors = Annotated[tuple[Number, ...], OneOrMore()]
CaseFactors = Table[Number]


@dataclass(frozen=True)
class Steered:
    """A displacement that a stage takes to each of its targets in turn."""

    at: At
    dof: Dof
    relative_to: At | None
    targets: tuple[float, ...]


class Stage(Declaration):
    # The rest of the program asks a stage these questions, and never asks for its class.
    # How a stage is solved is up to its driver, in `solver/stages`.

    control: str

    takes_steps: ClassVar[bool] = True
    """Whether it moves the structure. One that does not leaves the state as it found it."""
    applies_loads: ClassVar[bool] = False
    """Whether its load factor multiplies load cases: those of `case_factors`."""
    needs_mass: ClassVar[bool] = False
    finds_buckling: ClassVar[bool] = False
    follows_path: ClassVar[bool] = False
    """Whether it finds its own way along the equilibrium path, and so can take a `branch`."""
    pushes_to_collapse: ClassVar[bool] = False
    """Whether it passes peaks, snap-backs and plateaus, so that no control would get further."""
    divides_strength: ClassVar[bool] = False
    """Whether its load factor divides the strength of soils, up to `strength_limit`."""

    @property
    def leaves_loads_on(self) -> bool:
        return self.applies_loads and self.takes_steps

    @property
    def case_factors(self) -> Mapping[str, float] | None:
        """As written, for `Model.factors`: None stands for every case once."""
        return {}

    @property
    def load_targets(self) -> tuple[float, ...]:
        """The load factors that it goes to in turn, in static equilibrium, if it sets them."""
        return ()

    @property
    def steered(self) -> Steered | None:
        return None

    @property
    def steps_to_target(self) -> int:
        """To each of `load_targets`, or of the steered displacement's."""
        return 0

    @property
    def planned_steps(self) -> int | None:
        """How many steps it will report, where that is known."""
        targets = self.steered.targets if self.steered else self.load_targets
        return self.steps_to_target * len(targets) or None

    @property
    def stop_rules(self) -> "Stop | None":
        return None

    @property
    def mode_count(self) -> int:
        """How many modes it asks for."""
        return 0

    @property
    def strength_limit(self) -> float:
        """The most that it divides the strength of soils by."""
        return 1.0


class LoadedStage(Stage):
    loads: CaseFactors | None = Field(
        None, description="Factor on each load case; left out, every case once"
    )

    applies_loads: ClassVar[bool] = True

    @property
    def case_factors(self) -> Mapping[str, float] | None:
        return self.loads


class LoadStage(LoadedStage):
    """Raises the load factor in equal steps. Cannot pass a peak."""

    control: Literal["load"] = "load"
    target: Factors = Field(
        (1.0,), min_length=1, description="Load factor at the end; a list is a cyclic protocol"
    )
    steps: Count = Field(10, ge=1, le=MAX_STEPS, description="Reported steps to each target")

    @property
    def load_targets(self) -> tuple[float, ...]:
        return self.target

    @property
    def steps_to_target(self) -> int:
        return self.steps


class DisplacementStage(LoadedStage):
    """Moves one degree of freedom in equal steps. Passes a peak, but not a snap-back."""

    control: Literal["displacement"] = "displacement"
    at: At = Field(max_length=1, description="The point that is steered")
    dof: Dof = Field(description="The degree of freedom that is steered", examples=["ux"])
    relative_to: At | None = Field(
        None, max_length=1, description="Steer the difference from this point instead"
    )
    target: Annotated[tuple[Annotated[float, Measure(_dimension_of_dof)], ...], OneOrMore()] = (
        Field(
            min_length=1,
            description="Total displacement at the end; a list is a cyclic protocol",
            examples=["100 mm"],
        )
    )
    steps: Count = Field(50, ge=1, le=MAX_STEPS, description="Reported steps to each target")

    @property
    def steered(self) -> Steered:
        return Steered(self.at, self.dof, self.relative_to, self.target)

    @property
    def steps_to_target(self) -> int:
        return self.steps


class Stop(Declaration):
    """When a path-following stage ends. The first rule that is met ends it."""

    monitor: Annotated[str, Reference("monitors")] | None = Field(
        None, description="The monitor that `beyond` watches"
    )
    beyond: Annotated[tuple[Annotated[float, Measure(_dimension_of_monitor)], ...], OneOrMore()] = (
        Field((), description="End when the monitor passes this value; a list is a cyclic protocol")
    )
    load_factor: Factors = Field(
        (), description="End at this load factor; a list is a cyclic protocol"
    )
    drop: Number | None = Field(
        None, gt=0, description="End when the load has lost this share of its peak"
    )
    strain: Number | None = Field(
        None, gt=0, description="End when the strain anywhere reaches this size"
    )
    displacement: Length | None = Field(
        None, gt=0, description="End when any node has moved this far"
    )
    failure: bool = Field(False, description="End when any fibre is about to crush or break")

    @model_validator(mode="after")
    def _check_rules(self) -> Self:
        if bool(self.monitor) != bool(self.beyond):
            raise InvalidError(
                "`monitor` and `beyond` go together", 'Write { monitor = "sway", beyond = 0.2 }.'
            )
        if not (
            self.monitor
            or self.load_factor
            or self.drop
            or self.strain
            or self.displacement
            or self.failure
        ):
            raise InvalidError("it gives no rule", suggestion("", self.file_keys()))
        if len(self.beyond) > 1 and len(self.load_factor) > 1:
            raise InvalidError(
                "it has two cyclic protocols", "Give a list to `beyond` or to `load_factor`."
            )
        return self


class PathStage(LoadedStage):
    stop: Stop | None = Field(
        None, description="Rules that end the stage", examples=[{"drop": 0.2}]
    )
    steps: Count | None = Field(None, ge=1, le=MAX_STEPS, description="End after this many steps")
    increment: Number | None = Field(
        None, description="Load factor of the first step; left out, it is chosen"
    )
    adaptive: bool = Field(
        True, description="Size each step to the bends of the path, instead of like the first"
    )
    branch: Count | None = Field(
        None, ge=1, description="Leave the path at this bifurcation: 1 for the first"
    )

    follows_path: ClassVar[bool] = True

    @property
    def planned_steps(self) -> int | None:
        return self.steps

    @property
    def stop_rules(self) -> Stop | None:
        return self.stop

    @classmethod
    def advice_on(cls, key: str) -> str:
        if key in ("target", "at", "dof"):
            return 'This control finds its own way: end it with `steps` or stop = { monitor = "...", beyond = ... }.'
        return super().advice_on(key)

    @model_validator(mode="after")
    def _check_ending(self) -> Self:
        if self.stop is None and self.steps is None:
            raise InvalidError(
                "nothing ends this stage", "Add `steps`, or a rule such as stop = { drop = 0.2 }."
            )
        if self.increment == 0:
            raise InvalidError(
                "the first step has no size", "Give another value, or leave it out.", "increment"
            )
        return self


class AutoStage(PathStage):
    """Pushes to collapse with no tuning: passes peaks, snap-backs and plateaus."""

    control: Literal["auto"] = "auto"

    pushes_to_collapse: ClassVar[bool] = True


class ArcLengthStage(PathStage):
    """Steps a set distance along the path (Riks 1979, Ramm 1981, Crisfield 1981)."""

    control: Literal["arc-length"] = "arc-length"
    variant: Literal["cylindrical", "spherical", "riks", "ramm"] = Field(
        "cylindrical", description="The constraint"
    )


class GeneralizedDisplacementStage(PathStage):
    """Corrects at right angles to the previous step's tangent (Yang and Shieh 1990)."""

    control: Literal["generalized-displacement"] = "generalized-displacement"


class WorkStage(PathStage):
    """Corrections do no external work (Yang and McGuire 1985). Cannot pass a snap-back of the loaded points."""

    control: Literal["work"] = "work"


class OrthogonalResidualStage(PathStage):
    """Picks the load that leaves the residual at right angles to the step (Krenk 1995)."""

    control: Literal["orthogonal-residual"] = "orthogonal-residual"


class BucklingStage(LoadedStage):
    """Linear buckling factors on this stage's loads, about the state that earlier stages left. Moves nothing."""

    control: Literal["buckling"] = "buckling"
    modes: Count = Field(3, ge=1, le=200, description="Number of modes")

    takes_steps: ClassVar[bool] = False
    finds_buckling: ClassVar[bool] = True

    @property
    def mode_count(self) -> int:
        return self.modes


class FrequencyStage(Stage):
    """Natural frequencies about the state that earlier stages left. Moves nothing."""

    control: Literal["frequency"] = "frequency"
    modes: Count = Field(3, ge=1, le=200, description="Number of modes")

    takes_steps: ClassVar[bool] = False
    needs_mass: ClassVar[bool] = True

    @property
    def mode_count(self) -> int:
        return self.modes


class StrengthReductionStage(Stage):
    """Divides the soils' cohesion and friction by a rising factor until they collapse: the factor of safety."""

    control: Literal["strength-reduction"] = "strength-reduction"
    increment: Number = Field(
        0.05, gt=0, le=1, description="Rise of the factor in each reported step"
    )
    limit: Number = Field(10.0, gt=1, le=1000, description="The factor at which to give up")

    divides_strength: ClassVar[bool] = True

    @property
    def strength_limit(self) -> float:
        return self.limit


STAGES: dict[str, type[Stage]] = {
    "load": LoadStage,
    "displacement": DisplacementStage,
    "auto": AutoStage,
    "arc-length": ArcLengthStage,
    "generalized-displacement": GeneralizedDisplacementStage,
    "work": WorkStage,
    "orthogonal-residual": OrthogonalResidualStage,
    "buckling": BucklingStage,
    "frequency": FrequencyStage,
    "strength-reduction": StrengthReductionStage,
}
AnyStage = Annotated[Stage, Choice(STAGES, "control", "load")]
