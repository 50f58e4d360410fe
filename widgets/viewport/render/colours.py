"""Colour scales for fields. All can be read with any common colour blindness."""

from functools import cache

import numpy as np
import pyqtgraph
from PySide6.QtGui import QColor

from plastica.core.base.arrays import Floats
from plastica.core.results.figures.medium import Inks
from plastica.core.results.figures.scale import BANDS, ColourScale
from plastica.widgets.language import later
from plastica.widgets.theme import INK, PAPER, themed

UNYIELDED = (0.66, 0.72, 0.79)
TENSION = Inks().tension
COMPRESSION = Inks().compression
CRUSHED = themed("#8e3fb0", "#c792ea")
FAILED = themed("#d9653b", "#e58a63")

COLOUR_MAPS = {
    "viridis": (later("Viridis"), "viridis", 0.0, 0.95),
    "cividis": (later("Cividis"), "cividis", 0.0, 1.0),
    "inferno": (later("Inferno"), "inferno", 0.88, 0.2),
    "blue-red": (later("Blue to red"), "CET-D1", 0.0, 1.0),
    "grey": (later("Grey, for print"), "CET-L1", 0.92, 0.15),
}
"""The label, pyqtgraph's name, and the part of the map that is used."""
_USUAL = {"yield": "inferno", "signed": "blue-red", "size": "viridis"}


def bands_of(scale: ColourScale) -> Floats:
    """(bands, 3), lowest first."""
    return _bands(scale.colours or _USUAL[scale.palette], scale.band_count)


def colours_of(scale: ColourScale, values: Floats) -> Floats:
    bands = np.vstack([UNYIELDED, bands_of(scale)])
    shares = np.nan_to_num(scale.shares(values), nan=-1.0)
    index = np.floor(shares * (len(bands) - 1)) + 1
    return bands[np.clip(index, 0, len(bands) - 1).astype(int)]


def theme_inks() -> Inks:
    return Inks(rgb(INK), rgb(PAPER), TENSION, COMPRESSION, rgb(CRUSHED), rgb(FAILED))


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
