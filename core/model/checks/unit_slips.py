"""Works out which unit a number that is far from its usual size was meant to be in."""

import math
import re
from dataclasses import dataclass
from typing import Any

from plastica.core.base.errors import Address, Mend, Problem, describe, listing, warning_at
from plastica.core.base.expressions import Scope
from plastica.core.base.messages import Message
from plastica.core.base.units import (
    AREA,
    INERTIA,
    LENGTH,
    STRESS,
    UNIT_WEIGHT,
    Dimension,
    size_of,
    with_unit,
)
from plastica.core.model.model import Model

Range = tuple[float, float]
"""The least and the most that is usual, in newtons and metres. In a model without units, in its own."""

_LENGTHS = (("mm", "m", "cm"), ("in", "ft"))
_TRIED: dict[Dimension, tuple[tuple[str, ...], ...]] = {
    LENGTH: _LENGTHS,
    AREA: tuple(tuple(f"{unit}2" for unit in family) for family in _LENGTHS),
    INERTIA: tuple(tuple(f"{unit}4" for unit in family) for family in _LENGTHS),
    STRESS: (("MPa", "GPa", "kPa", "Pa", "kN/cm2", "kgf/cm2"), ("ksi", "psi", "ksf", "psf")),
    UNIT_WEIGHT: (
        ("kN/m3", "N/m3", "kgf/m3", "tf/m3", "N/mm3", "kgf/mm3", "tf/mm3", "kN/cm3"),
        ("pcf", "kip/ft3", "lbf/in3", "kip/in3"),
    ),
}
"""The metric and the imperial units of each dimension, the likeliest first."""

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*([A-Za-z][\w/²³⁴^]*)?\s*")


def is_round(number: float) -> bool:
    """A power of ten is chosen to make something rigid, weightless or of unit size, and is no slip."""
    return number > 0 and math.isclose(math.log10(number), round(math.log10(number)), abs_tol=1e-9)


@dataclass(frozen=True)
class Guess:
    """What was probably meant."""

    unit: str
    """Empty in a model without units."""
    value: float
    """In the model's units."""
    written: Any


@dataclass(frozen=True)
class Quantity:
    """A positive value of the model, with the way that it was written."""

    model: Model
    where: Address
    value: float
    dimension: Dimension

    @property
    def written(self) -> Any:
        """None where it is a default, or comes from a grade."""
        data: Any = self.model.written
        for key in self.where:
            data = data.get(key) if isinstance(data, dict) else data[key]
            if data is None:
                break
        return data

    @property
    def scale(self) -> float:
        units = self.model.units
        if units:
            return size_of(self.dimension, units.force, units.length)
        return 1.0

    @property
    def si(self) -> float:
        return self.value * self.scale

    @property
    def _typed(self) -> re.Match[str] | None:
        return _NUMBER_AND_UNIT.fullmatch(str(self.written))

    @property
    def number(self) -> float:
        """The figure that was typed, without its unit."""
        return float(self._typed[1]) if self._typed else self.value

    @property
    def has_unit(self) -> bool:
        return bool(self._typed and self._typed[2])

    def __str__(self) -> str:
        return with_unit(self.value, self.model.unit_of(self.dimension))

    def scaled(self, factor: float, unit: str = "") -> Guess:
        """An expression keeps its parameters."""
        if self._typed and unit:
            return Guess(unit, self.value * factor, f"{self.number:.12g} {unit}")
        if self._typed:
            return Guess(unit, self.value * factor, float(f"{self.value * factor:.12g}"))
        return Guess(unit, self.value * factor, f"({self.written}) * {factor:.12g}")

    def in_unit(self, unit: str) -> Guess:
        assert self.model.units
        scope = Scope((self.model.units.force, self.model.units.length), {})
        return self.scaled(
            scope.magnitude(f"{self.number!r} {unit}", self.dimension) / self.value, unit
        )

    def guess(self, *usual: Range) -> Guess | None:
        """The first reading of the typed figure that falls in a usual range; the earlier ranges are preferred."""
        if self.written is None:
            return None
        if units := self.model.units:
            family = _TRIED[self.dimension][units.length in ("in", "inch", "ft")]
            readings = [self.in_unit(unit) for unit in family]
        else:
            power = abs(self.dimension.length) if self.dimension.force == 0 else 1
            readings = [
                self.scaled(factor**power)
                for factor in (1e-3, 1e3, 1e-2, 1e2, 1e-6, 1e6, 1e-9, 1e9)
            ]
        fitting = (
            each
            for low, high in usual
            for each in readings
            if low <= each.value * self.scale <= high
        )
        return next((each for each in fitting if not math.isclose(each.value, self.value)), None)

    def warning(self, message: str, guess: Guess | None, *culprits: Address) -> Problem:
        """`message` says what is odd, after the name of the entry."""
        if guess is None:
            return warning_at(self.where, message, "Check its unit.", self.where[:2], *culprits)
        return rewriting(self.where, message, guess.unit, {self.where: guess.written}, *culprits)


def assignment(where: Address, written: Any) -> str:
    """As it is typed in the file. An item of a list has no key."""
    text = f'"{written}"' if isinstance(written, str) else f"{written:.12g}"
    if isinstance(where[-1], int):
        return text
    return f"{where[-1]} = {text}"


def rewriting(
    where: Address, message: str, unit: str, values: dict[Address, Any], *culprits: Address
) -> Problem:
    """The warning that some values of one entry were probably meant otherwise."""
    edit = listing(assignment(*each) for each in values.items())
    if unit:
        fix = Message("It was probably meant in {unit}: write {edit}.", unit=unit, edit=edit)
        label = Message("Read it in {unit}", unit=unit)
    else:
        fix = Message("It was probably meant in another unit: write {edit}.", edit=edit)
        label = Message("Correct {entry}", entry=describe(where))
    return warning_at(
        where, message, fix, where[:2], *culprits, mend=Mend(label, tuple(values.items()))
    )
