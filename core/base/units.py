"""Physical dimensions, and the units that structural engineers write."""

import math
from dataclasses import dataclass

from plastica.core.base.messages import Message

STANDARD_GRAVITY = 9.80665  # m/s²


@dataclass(frozen=True)
class Dimension:
    """Powers of force, length and angle. Statics needs no others."""

    force: float = 0
    length: float = 0
    angle: float = 0

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(
            self.force + other.force, self.length + other.length, self.angle + other.angle
        )

    def __pow__(self, power: float) -> "Dimension":
        return Dimension(self.force * power, self.length * power, self.angle * power)

    def __str__(self) -> str:
        return _NAMES.get(self) or Message(
            "a quantity in {symbol}", symbol=symbol(self, "force", "length")
        )


NUMBER = Dimension()
FORCE = Dimension(force=1)
LENGTH = Dimension(length=1)
ANGLE = Dimension(angle=1)
AREA = Dimension(length=2)
INERTIA = Dimension(length=4)
MOMENT = Dimension(1, 1)
FORCE_PER_LENGTH = Dimension(1, -1)
STRESS = Dimension(1, -2)
UNIT_WEIGHT = Dimension(1, -3)
RIGIDITY = Dimension(1, 2)
PER_LENGTH = Dimension(length=-1)
MOMENT_PER_ANGLE = Dimension(1, 1, -1)

_NAMES = {
    NUMBER: "a pure number",
    FORCE: "a force",
    LENGTH: "a length",
    ANGLE: "an angle",
    AREA: "an area",
    INERTIA: "a second moment of area",
    MOMENT: "a moment",
    FORCE_PER_LENGTH: "a force per length",
    STRESS: "a stress",
    UNIT_WEIGHT: "a weight per volume",
    MOMENT_PER_ANGLE: "a moment per radian",
}

_POUND = 0.45359237 * STANDARD_GRAVITY
_INCH = 0.0254
_FOOT = 0.3048

# Sizes in newtons, metres and radians.
FORCE_UNITS = {
    "N": 1.0,
    "daN": 10.0,
    "kN": 1e3,
    "MN": 1e6,
    "kgf": STANDARD_GRAVITY,
    "tf": 1e3 * STANDARD_GRAVITY,
    "lbf": _POUND,
    "lb": _POUND,
    "kip": 1e3 * _POUND,
}
LENGTH_UNITS = {
    "mm": 1e-3,
    "cm": 1e-2,
    "dm": 0.1,
    "m": 1.0,
    "in": _INCH,
    "inch": _INCH,
    "ft": _FOOT,
}
_STRESS_UNITS = {
    "Pa": 1.0,
    "kPa": 1e3,
    "MPa": 1e6,
    "GPa": 1e9,
    "bar": 1e5,
    "psi": _POUND / _INCH**2,
    "ksi": 1e3 * _POUND / _INCH**2,
    "psf": _POUND / _FOOT**2,
    "ksf": 1e3 * _POUND / _FOOT**2,
}
UNITS: dict[str, tuple[float, Dimension]] = {
    **{name: (size, FORCE) for name, size in FORCE_UNITS.items()},
    **{name: (size, LENGTH) for name, size in LENGTH_UNITS.items()},
    **{name: (size, STRESS) for name, size in _STRESS_UNITS.items()},
    "kips": (1e3 * _POUND, FORCE),
    "Nm": (1.0, MOMENT),
    "Nmm": (1e-3, MOMENT),
    "kNm": (1e3, MOMENT),
    "pcf": (_POUND / _FOOT**3, UNIT_WEIGHT),
    "rad": (1.0, ANGLE),
    "mrad": (1e-3, ANGLE),
    "deg": (math.pi / 180, ANGLE),
    "°": (math.pi / 180, ANGLE),
    "%": (0.01, NUMBER),
}


def size_of(dimension: Dimension, force: str, length: str) -> float:
    """The size, in newtons and metres, of one model unit of this dimension."""
    return FORCE_UNITS[force] ** dimension.force * LENGTH_UNITS[length] ** dimension.length


def symbol(dimension: Dimension, force: str, length: str) -> str:
    """How a unit is written, such as `kN/m²`."""
    if dimension == STRESS and force in FORCE_UNITS:
        size = size_of(STRESS, force, length)
        for name in ("MPa", "psi", "ksi"):
            if math.isclose(_STRESS_UNITS[name], size):
                return name
    powers = [(force, dimension.force), (length, dimension.length), ("rad", dimension.angle)]
    above = "·".join(_raised(name, power) for name, power in powers if power > 0)
    below = "·".join(_raised(name, -power) for name, power in powers if power < 0)
    return f"{above or 1}/{below}" if below else above


def _raised(name: str, power: float) -> str:
    return name + {1.0: "", 2.0: "²", 3.0: "³", 4.0: "⁴", 6.0: "⁶"}.get(power, f"^{power:g}")


@dataclass(frozen=True)
class UnitSystem:
    """Units to show values in. Stress has its own, since few engineers read kN/m² or kip/ft²."""

    force: str
    length: str
    stress: str


UNIT_SYSTEMS = {
    "kN-m": UnitSystem("kN", "m", "MPa"),
    "N-mm": UnitSystem("N", "mm", "MPa"),
    "kip-in": UnitSystem("kip", "in", "ksi"),
    "kip-ft": UnitSystem("kip", "ft", "ksi"),
}


@dataclass(frozen=True)
class Display:
    """Turns values in a model's units into those shown. A model that names no units is shown as it is."""

    model_units: tuple[str, str] | None
    """Force and length."""
    system: UnitSystem | None = None

    def factor(self, dimension: Dimension | None) -> float:
        """What to multiply a value or an array by."""
        if not (dimension and self.model_units and self.system):
            return 1.0
        shown = self.system
        if dimension == STRESS:
            size = _STRESS_UNITS[shown.stress]
        else:
            size = size_of(dimension, shown.force, shown.length)
        return size_of(dimension, *self.model_units) / size

    def unit(self, dimension: Dimension | None) -> str:
        if dimension == ANGLE:
            return "rad"
        if not (dimension and self.model_units):
            return ""
        if self.system is None:
            return symbol(dimension, *self.model_units)
        if dimension == STRESS:
            return self.system.stress
        return symbol(dimension, self.system.force, self.system.length)

    def text(self, value: float, dimension: Dimension | None, digits: int = 4) -> str:
        return with_unit(value * self.factor(dimension), self.unit(dimension), digits)


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    if 10**digits <= abs(value) < 1e7:
        text = f"{value:.0f}"
    else:
        text = f"{value + 0.0:.{digits}g}"
    return f"{text} {unit}".rstrip()
