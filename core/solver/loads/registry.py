"""The kinds of load that the solver can apply. A new one is a line here, or a call of `register_load`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from plastica.core.base.errors import Address, ModelError, problem_at
from plastica.core.base.messages import Message
from plastica.core.model.schema import loads
from plastica.core.solver.loads import appliers

if TYPE_CHECKING:
    from plastica.core.solver.loads.loading import LoadCases, Loading

Applier = Callable[["LoadCases", Any, "Loading", Address], None]
"""Adds one load, which stands at an address in the model, to the loading of its case."""

APPLIERS: dict[type[loads.Load], Applier] = {
    loads.PointLoad: appliers.add_at_points,
    loads.SpreadLoad: appliers.add_spread,
    loads.MemberPointLoad: appliers.add_member_point,
    loads.Temperature: appliers.add_temperature,
    loads.InitialForces: appliers.add_initial_forces,
    loads.Prestress: appliers.add_prestress,
    loads.SelfWeight: appliers.add_weight,
}


def register_load(
    name: str, declaration: type[loads.Load], telltales: set[str], applier: Applier
) -> None:
    """From now on, a load with any of the keys `telltales` is of this kind."""
    loads.declare_load(name, declaration, telltales)
    APPLIERS[declaration] = applier


def applier_of(load: loads.Load, where: Address) -> Applier:
    """By its exact class: the applier of a parent would drop whatever a subclass adds."""
    if type(load) not in APPLIERS:
        message = Message("is a {name}, which the solver cannot apply", name=type(load).__name__)
        raise ModelError(problem_at(where, message, "Register it with `register_load`."))
    return APPLIERS[type(load)]
