"""Colour scales for fields. All three can be read with any common colour blindness."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph

from plastica.core.base.arrays import Floats

BANDS = 12
NEUTRAL = (0.20, 0.25, 0.31)
UNYIELDED = (0.66, 0.72, 0.79)


@dataclass(frozen=True)
class ColourScale:
    title: str
    unit: str
    low: float
    high: float
    palette: str
    """`yield` shows zero apart, as elastic; `signed` is centred on zero; `size` runs from dark to light."""

    @staticmethod
    def over(values: Floats, title: str, unit: str, palette: str) -> "ColourScale":
        low, high = float(values.min()), float(values.max())
        if palette == "signed":
            high = max(-low, high)
            low = -high
        return ColourScale(title, unit, 0.0 if palette != "signed" else low, high, palette)

    @property
    def bands(self) -> Floats:
        """(BANDS, 3), lowest first."""
        return _bands(self.palette)

    def shares(self, values: Floats) -> Floats:
        """From 0 to 1 over the scale; below 0 for what has not yielded."""
        if self.palette == "yield":
            return values / (self.high or 1.0) - 1e-4
        return (
            (values - self.low) / (self.high - self.low)
            if self.high > self.low
            else np.full_like(values, 0.5 * (self.palette == "signed"))
        )


@cache
def _bands(palette: str) -> Floats:
    name, start, end = {"yield": ("inferno", 0.88, 0.2), "signed": ("CET-D1", 0, 1), "size": ("viridis", 0, 0.95)}[
        palette
    ]
    return pyqtgraph.colormap.get(name).map(np.linspace(start, end, BANDS), mode="float")[:, :3]
