"""Drawing in SVG, in the small subset that browsers and Qt render alike."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.units import with_unit
from plastica.core.exchange.draft import printable
from plastica.core.exchange.report.blocks import Figure

WIDTH = 660.0
INK = "#1d2733"
MUTED = "#5d6b7a"
FAINT = "#d5dbe1"
SERIES = ("#1f5fa8", "#c8501e", "#7a4fa3", "#8a6d00", "#b02a6b", "#007c89")
SUPPORT = "#1b7a4b"


class Canvas:
    """Coordinates are pixels, with y downward."""

    def __init__(self, height: float, width: float = WIDTH) -> None:
        self.width = width
        self.height = height
        self.parts = list[str]()
        self._texts: list[tuple[float, float, float, float]] = []

    def path(
        self,
        lines: Iterable[Floats],
        stroke: str = INK,
        width: float = 1,
        fill: str = "none",
        dashed: bool = False,
    ) -> None:
        close = "" if fill == "none" else "z"
        course = "".join(
            "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in each.tolist()) + close for each in lines
        )
        style = (
            f'stroke="{stroke}" stroke-width="{width:g}" fill="{fill}"'
            + ' stroke-dasharray="4 3"' * dashed
        )
        self.parts += [f'<path d="{course}" {style}/>'] if course else []

    def dot(
        self, at: Sequence[float] | Floats, radius: float, fill: str, stroke: str = "none"
    ) -> None:
        self.parts.append(
            f'<circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{radius:.1f}" fill="{fill}" stroke="{stroke}"/>'
        )

    def text(
        self,
        at: Sequence[float] | Floats,
        text: str,
        anchor: str = "start",
        colour: str = INK,
        if_free: bool = False,
    ) -> None:
        """Kept within the canvas. With `if_free`, it is left out where it would lie over another text."""
        text = printable(text) if len(text) <= 60 else printable(text[:59]) + "…"
        size = 6.3 * len(text)
        left = at[0] - size * {"start": 0, "middle": 0.5, "end": 1}[anchor]
        shift = max(-left, 0) + min(self.width - left - size, 0)
        x = at[0] + shift
        y = min(max(at[1], 7), self.height - 7)
        left = left + shift
        if not (
            if_free
            and any(
                left < b and a < left + size and y - 6 < d and c < y + 6
                for a, b, c, d in self._texts
            )
        ):
            self._texts.append((left, left + size, y - 6, y + 6))
            self.parts.append(
                f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(text)}</text>'
            )

    def arrow(self, tip: Floats, along: Floats, colour: str) -> None:
        if (length := math.hypot(*along)) < 1:  # along the line of sight
            self.dot(tip, 3, "none", colour)
            return
        back = 6 * along / length
        side = 2.4 * np.array([-along[1], along[0]]) / length
        self.path([np.array([tip - along, tip - back])], colour)
        self.path([np.array([tip, tip - back + side, tip - back - side])], "none", fill=colour)

    def legend(self, entries: Sequence[tuple[str, str]], y: float, x: float = 8) -> None:
        for label, colour in entries:
            if x + 30 + 6.3 * len(label[:60]) > self.width:
                x = 8
                y = y + 14
            self.path([np.array([[x, y], [x + 16, y]])], colour, 2.5)
            self.text((x + 21, y), label)
            x += 36 + 6.3 * len(label[:60])

    def figure(self, caption: str) -> Figure:
        size = f'width="{self.width:g}" height="{self.height:.0f}" viewBox="0 0 {self.width:g} {self.height:.0f}"'
        style = 'font-family="sans-serif" font-size="11" font-weight="400" stroke-linejoin="round" fill-rule="evenodd"'
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size}><g {style}>\n'
            + "\n".join(self.parts)
            + "\n</g></svg>"
        )
        return Figure(svg, self.width, self.height, caption)


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Floats
    y: Floats
    colour: str = SERIES[0]
    is_dots: bool = False


def chart(
    series: Sequence[Series],
    labels: tuple[str, str],
    marks: Sequence[tuple[float, float, str]] = (),
    height: float = 290,
) -> Canvas:
    canvas = Canvas(height)
    has_legend = len(series) > 1
    box = np.array([[70, height - 36 - 30 * has_legend], [WIDTH - 24, 24]])
    ticks = [_ticks(np.concatenate([getattr(each, axis) for each in series])) for axis in "xy"]
    low, high = np.array([(each[0], each[-1]) for each in ticks]).T

    def place(x: Floats | float, y: Floats | float) -> Floats:
        return box[0] + (np.stack(np.broadcast_arrays(x, y), axis=-1) - low) / (high - low) * (
            box[1] - box[0]
        )

    for value in ticks[0]:
        canvas.path([place(value, ticks[1][[0, -1]])], FAINT if value else MUTED, 0.7)
        canvas.text(place(value, low[1]) + np.array([0, 11]), with_unit(value, ""), "middle", MUTED)
    for value in ticks[1]:
        canvas.path([place(ticks[0][[0, -1]], value)], FAINT if value else MUTED, 0.7)
        canvas.text(place(low[0], value) - np.array([6, 0]), with_unit(value, ""), "end", MUTED)
    canvas.text((box[:, 0].mean(), box[0, 1] + 28), labels[0], "middle")
    canvas.text((box[0, 0], 9), labels[1])
    for each in series:
        for dot in place(each.x, each.y)[:: 1 + each.x.size // 500] if each.is_dots else ():
            canvas.dot(dot, 2, "none", each.colour)
        canvas.path([] if each.is_dots else [place(each.x, each.y)], each.colour, 1.6)
    for x, y, label in marks:
        canvas.dot(at := place(x, y), 3.2, "#ffffff", INK)
        canvas.text(at + np.array([6, 12]), label, if_free=True)
    canvas.legend(
        [(each.label, each.colour) for each in series if each.label and has_legend], height - 20, 70
    )
    return canvas


def _ticks(values: Floats) -> Floats:
    low = min(values.min(initial=0), 0)
    high = max(values.max(initial=0), 0)
    span = high - low or 1.0
    power = 10 ** math.floor(math.log10(span / 6))
    step = next(each * power for each in (1, 2, 5, 10, 20) if span / (each * power) <= 8)
    first = math.floor(low / step + 1e-6)
    return step * np.arange(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)
