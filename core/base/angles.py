"""Angles that engineers give in degrees."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from plastica.core.base import units
from plastica.core.base.declaration import Context, Data, Measure


@dataclass(frozen=True)
class InDegrees(Measure):
    """A bare number is in degrees; one with a unit is converted to them."""

    def read(self, written: Any, context: Context, siblings: Data) -> float:
        value = context.scope.evaluate(written)
        if value.bare:
            return value.magnitude
        return math.degrees(context.scope.magnitude(written, units.ANGLE))


Degrees = Annotated[float, InDegrees(units.NUMBER)]
