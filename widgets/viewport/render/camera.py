"""An orthographic camera. VTK and the overlays are both drawn from it, in device-independent pixels."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from plastica.core.base.arrays import Floats

GRID_PIXELS = 22
"""The least distance between grid lines."""


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, ... times a power of ten."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(
        factor * power for factor in (1, 2, 5, 10) if factor * power >= at_least * (1 - 1e-9)
    )


@lru_cache(maxsize=8)
def _axes(a: float, e: float, z_is_up: bool) -> Floats:
    right = np.array([math.cos(a), 0, -math.sin(a)])
    towards = np.array([math.sin(a) * math.cos(e), math.sin(e), math.cos(a) * math.cos(e)])
    rows = np.array([right, np.cross(towards, right), towards])
    return rows[:, [0, 2, 1]] * [1, -1, 1] if z_is_up else rows


@dataclass(frozen=True)
class WorkPlane:
    """Where the tools draw: the plane on which one coordinate has one value."""

    axis: int = 2
    level: float = 0.0

    @property
    def across(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]


GROUND = WorkPlane()


@dataclass
class Camera:
    size: Floats = field(default_factory=lambda: np.array([800.0, 600.0]))
    centre: Floats = field(default_factory=lambda: np.zeros(3))
    zoom: float = 1.0
    """Pixels for a unit of length."""
    azimuth: float = 0.0
    elevation: float = 0.0
    z_is_up: bool = False

    @property
    def axes(self) -> Floats:
        """Rows: the directions to the right, upward, and towards the viewer."""
        return _axes(self.azimuth, self.elevation, self.z_is_up)

    @property
    def grid_step(self) -> float:
        return round_step(GRID_PIXELS / self.zoom)

    def project(self, points: Floats) -> Floats:
        """(..., 2) pixels for (..., 2 or 3) coordinates."""
        points = np.asarray(points, dtype=float)
        axes = self.axes[:2]
        seen = points @ axes[:, : points.shape[-1]].T - axes @ self.centre
        return self.size / 2 + self.zoom * seen * [1, -1]

    def on_plane(self, pixel: Floats, plane: WorkPlane = GROUND) -> Floats | None:
        """The point of a plane under a pixel; None where the plane is seen edge-on."""
        axes = self.axes
        if abs(slope := axes[2, plane.axis]) <= 0.05:
            return None
        point = self.centre + ((pixel - self.size / 2) * [1, -1] / self.zoom) @ axes[:2]
        return point - axes[2] * (point[plane.axis] - plane.level) / slope

    @property
    def facing(self) -> int | None:
        """The axis that it looks straight along, if any."""
        towards = np.abs(self.axes[2])
        if towards.max() > 1 - 1e-9:
            return int(towards.argmax())
        return None

    def look_along(self, axis: int) -> None:
        """From the right, from the front, or from above; with y up, z is the front."""
        side = (math.pi / 2, 0.0)
        top = (0.0, math.pi / 2)
        self.azimuth, self.elevation = (
            (side, (0.0, 0.0), top) if self.z_is_up else (side, top, (0.0, 0.0))
        )[axis]

    def reset_direction(self) -> None:
        self.azimuth, self.elevation = (0.5, 0.45) if self.z_is_up else (0.0, 0.0)

    def fit(self, points: Floats, margins: tuple[float, float, float, float]) -> None:
        """Show all the points, clear of margins in pixels at the left, top, right and bottom."""
        left, top, right, bottom = margins
        seen = points @ self.axes.T
        extent = np.ptp(seen, axis=0)[:2]
        room = np.maximum(self.size - [left + right, top + bottom], self.size / 3)
        self.zoom = float((room / np.maximum(extent, 1e-3 * extent.max() or 1.0)).min())
        self.centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ self.axes
        self.pan(np.array([left - right, top - bottom]) / 2)

    def pan(self, pixels: Floats) -> None:
        self.centre = self.centre - (pixels * [1, -1] / self.zoom) @ self.axes[:2]

    def turn(self, pixels: Floats) -> None:
        self.azimuth -= pixels[0] / 150
        self.elevation = float(np.clip(self.elevation + pixels[1] / 150, -math.pi / 2, math.pi / 2))

    def zoom_at(self, pixel: Floats, factor: float) -> None:
        self.pan(self.size / 2 - pixel)
        self.zoom = float(np.clip(self.zoom * factor, 1e-9, 1e9))
        self.pan(pixel - self.size / 2)
