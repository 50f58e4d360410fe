"""What truss bars show of themselves."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.elements.family import LineFamily, Reader, Stored, plastic_strain
from plastica.core.elements.truss.block import TrussBlock
from plastica.core.model.schema.element_traits import TRAITS, Traits
from plastica.core.model.schema.monitors import BAR_QUANTITIES


def bar_quantity(stored: Stored, name: str) -> Floats:
    """(elements,)"""
    if name == "plastic-strain":
        return stored["strain"] - stored["elastic-strain"]
    if name == "cauchy-stress":
        return stored["N"] / stored["area"]
    return stored[name]


class TrussFamily(LineFamily):
    kinds: ClassVar[Mapping[str, Traits]] = {"truss": TRAITS["truss"]}
    block = TrussBlock
    readers: ClassVar[Mapping[str, Reader]] = {
        "equivalent-plastic-strain": plastic_strain,
        "von-mises": lambda stored: np.abs(bar_quantity(stored, "cauchy-stress"))[:, None],
        "N": lambda stored: stored["N"][:, None],
        "strain": lambda stored: stored["strain"][:, None],
    }
    quantities = ("N", *BAR_QUANTITIES)
    stress_array = "kirchhoff-stress"

    def quantity(
        self, stored: Stored, name: str, lengths: Floats, element: int, share: float
    ) -> float:
        return float(bar_quantity(stored, name)[element])
