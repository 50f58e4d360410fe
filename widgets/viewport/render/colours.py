"""Colour scales for fields. All can be read with any common colour blindness."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph
from PySide6.QtGui import QColor

from plastica.core.base.arrays import Floats
from plastica.widgets.language import later

BANDS = 12
SHADES = 240
DECADES = 3
UNYIELDED = (0.66, 0.72, 0.79)
TENSION = (0.80, 0.27, 0.16)
COMPRESSION = (0.16, 0.40, 0.75)

COLOUR_MAPS = {
    "viridis": (later("Viridis"), "viridis", 0.0, 0.95),
    "cividis": (later("Cividis"), "cividis", 0.0, 1.0),
    "inferno": (later("Inferno"), "inferno", 0.88, 0.2),
    "blue-red": (later("Blue to red"), "CET-D1", 0.0, 1.0),
    "grey": (later("Grey, for print"), "CET-L1", 0.92, 0.15),
}
"""The label, pyqtgraph's name, and the part of the map that is used."""
_USUAL = {"yield": "inferno", "signed": "blue-red", "size": "viridis"}


@dataclass(frozen=True)
class ColourScale:
    """`low` and `high` are in the units shown, and values in the model's: `factor` turns the second into the first."""

    title: str
    unit: str
    low: float
    high: float
    palette: str
    """`yield` shows zero apart, as elastic; `signed` is centred on zero; `size` runs from dark to light."""
    factor: float = 1.0
    banded: bool = True
    colours: str = ""
    nothing: str = ""
    """What zero means, on a `yield` scale."""
    logarithmic: bool = False
    """The bands divide `DECADES` below `high`, and the lowest takes all that is less."""

    @staticmethod
    def spanning(low: float, high: float, palette: str) -> tuple[float, float]:
        if palette == "signed":
            return (-max(-low, high), max(-low, high))
        return (min(low, 0.0), high)

    @property
    def bands(self) -> Floats:
        """(bands, 3), lowest first."""
        return _bands(self.colours or _USUAL[self.palette], BANDS if self.banded else SHADES)

    def shares(self, values: Floats) -> Floats:
        """From 0 to 1 over the scale; below 0 for what has not yielded."""
        if self.high > self.low:
            shares = np.maximum((values * self.factor - self.low) / (self.high - self.low), 0)
        else:  # one value everywhere
            shares = values * 0 + (0.3 * bool(self.high) if self.palette == "yield" else 0.45)
        has_yielded = shares > 1e-6
        if self.logarithmic:
            shares = np.maximum(1 + np.log10(np.maximum(shares, 1e-9)) / DECADES, 0)
        margin = 0.05 / len(self.bands)  # clear of the texture's rounding
        if self.palette == "yield":
            return np.where(has_yielded, np.maximum(shares, margin), -margin)
        return shares

    def value_at(self, share: float) -> float:
        """In the units shown."""
        if self.logarithmic:
            return self.high * 10 ** (DECADES * (share - 1))
        return self.high * share + self.low * (1 - share)

    def colours_of(self, values: Floats) -> Floats:
        bands = np.vstack([UNYIELDED, self.bands])
        shares = np.nan_to_num(self.shares(values), nan=-1.0)
        return bands[
            np.clip(np.floor(shares * (len(bands) - 1)) + 1, 0, len(bands) - 1).astype(int)
        ]


@cache
def _bands(key: str, count: int) -> Floats:
    _, name, start, end = COLOUR_MAPS[key]
    shares = np.linspace(start, end, count)
    colours = pyqtgraph.colormap.get(name).map(shares, mode="float")[:, :3]
    if key == "blue-red":  # its white middle would hide a bar against the paper
        colours = colours * (1 - 0.2 * (1 - np.abs(2 * shares - 1)) ** 2)[:, None]
        if count == BANDS:  # zero lies between two bands, and should look neither pulled nor pushed
            colours[count // 2 - 1 : count // 2 + 1] = colours[
                count // 2 - 1 : count // 2 + 1
            ].mean()
    return colours


def rgb(colour: QColor) -> tuple[float, float, float]:
    return colour.redF(), colour.greenF(), colour.blueF()
