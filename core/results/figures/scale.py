"""Where values lie on a legend."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.arrays import Floats

BANDS = 12
SHADES = 240
DECADES = 3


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
    def band_count(self) -> int:
        return BANDS if self.banded else SHADES

    def shares(self, values: Floats) -> Floats:
        """From 0 to 1 over the scale; below 0 for what has not yielded."""
        if self.high > self.low:
            shares = np.maximum((values * self.factor - self.low) / (self.high - self.low), 0)
        else:  # one value everywhere
            shares = values * 0 + (0.3 * bool(self.high) if self.palette == "yield" else 0.45)
        has_yielded = shares > 1e-6
        if self.logarithmic:
            shares = np.maximum(1 + np.log10(np.maximum(shares, 1e-9)) / DECADES, 0)
        margin = 0.05 / self.band_count  # clear of the texture's rounding
        if self.palette == "yield":
            return np.where(has_yielded, np.maximum(shares, margin), -margin)
        return shares

    def value_at(self, share: float) -> float:
        """In the units shown."""
        if self.logarithmic:
            return self.high * 10 ** (DECADES * (share - 1))
        return self.high * share + self.low * (1 - share)
