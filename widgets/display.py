"""The units that the window shows values in. They are the user's choice, and no part of the model."""

from plastica.core.base.units import UNIT_SYSTEMS, Display
from plastica.core.model.model import Model

_system = ""


def unit_system() -> str:
    """A key of `UNIT_SYSTEMS`, or nothing for each model's own units."""
    return _system


def set_unit_system(name: str) -> None:
    global _system
    _system = name if name in UNIT_SYSTEMS else ""


def shown(model: Model) -> Display:
    return Display(
        (model.units.force, model.units.length) if model.units else None, UNIT_SYSTEMS.get(_system)
    )
