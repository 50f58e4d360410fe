"""A plug-in load: wind that drags on members along x, by its speed squared."""

from pydantic import Field

from plastica.core.base.declaration import Number
from plastica.core.elements.actions import LINE_LOAD
from plastica.core.model.schema.loads import OnMembers
from plastica.core.solver.loads.appliers import members_under

DRAG = 0.01


class Wind(OnMembers):
    """Wind along x."""

    wind_speed: Number = Field(description="Speed of the wind")


def add_wind(cases, load, loading, where):
    for member in members_under(cases, load, where):
        intensity = member.amount(LINE_LOAD, len(member.group.owners), 2, 6)
        intensity[member.elements, :, 0] += DRAG * load.wind_speed**2
