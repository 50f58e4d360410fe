"""Whole models from a few figures. Each template is a declaration, so the window makes its form."""

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise, product
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from plastica.core.base.declaration import (
    Count,
    Declaration,
    Force,
    ForcePerLength,
    Length,
    OneOrMore,
    Stress,
)
from plastica.core.base.expressions import InvalidError
from plastica.core.model.editing.restating import tidy
from plastica.core.model.io.reading import build
from plastica.core.model.model import Model

Tables = dict[str, Any]
Spans = Annotated[
    tuple[Annotated[Length, Field(gt=0)], ...], OneOrMore(), Field(min_length=1, max_length=40)
]
Feet = Literal["fixed", "pinned"]
PROFILE: dict[str, Any] = {"suggest": "profiles"}


class Template(Declaration):
    """Every field has a default, in the template's `units`. The docstring's first line is shown under the title."""

    title: ClassVar[str]
    units: ClassVar[tuple[str, str]] = ("kN", "m")

    def tables(self) -> Tables:
        """The keyword arguments of `build`, without the title and the units."""
        raise NotImplementedError

    def model(self) -> Model:
        return build(
            **{
                "title": self.title,
                "units": dict(zip(("force", "length"), self.units, strict=True)),
                **self.tables(),
            }
        )


def _steel(**profiles: str) -> Tables:
    sections = {
        name: {"type": "catalogue", "material": "steel", "name": each}
        for name, each in profiles.items()
    }
    return {
        "materials": {"steel": {"grade": "S355", "unit_weight": "78.5 kN/m3"}},
        "sections": sections,
    }


def _tubes(diameter: float, wall: float) -> Tables:
    return _steel() | {
        "sections": {"tube": {"type": "tube", "material": "steel", "d": diameter, "t": wall}}
    }


def _members(stem: str, pairs: Iterable[tuple[str, str]], section: str, **rest: Any) -> Tables:
    return {
        f"{stem}{n}": {"from": a, "to": b, "section": section, **rest}
        for n, (a, b) in enumerate(pairs, 1)
    }


def _levels(lengths: Iterable[float]) -> list[float]:
    return [tidy(each) for each in accumulate(lengths, initial=0.0)]


def _letter(index: int) -> str:
    if index >= 0:
        return _letter(index // 26 - 1) * (index >= 26) + chr(ord("A") + index % 26)
    return ""


class ContinuousBeam(Template):
    """A steel beam over several supports, under a uniform load."""

    title = "Continuous beam"
    spans: Spans = Field((5.0, 6.0, 5.0), description="Length of each span")
    profile: str = Field("IPE 300", description="Rolled profile", json_schema_extra=PROFILE)
    load: ForcePerLength = Field(20.0, description="Downward load per length")

    def tables(self) -> Tables:
        points = {_letter(index): [x, 0] for index, x in enumerate(_levels(self.spans))}
        members = _members("span", pairwise(points), "beam")
        first, *others = points
        return _steel(beam=self.profile) | {
            "points": points,
            "members": members,
            "supports": [{"at": first, "fix": ["ux", "uy"]}, {"at": others, "fix": ["uy"]}],
            "loads": [{"on": list(members), "qy": -self.load}],
            "monitors": {"moment": {"on": "span1", "quantity": "Mz"}},
        }


class _Frame(Template):
    columns: str = Field("HEB 240", description="Profile of the columns", json_schema_extra=PROFILE)
    beams: str = Field("IPE 360", description="Profile of the beams", json_schema_extra=PROFILE)
    feet: Feet = Field("fixed", description="How the columns stand")
    load: ForcePerLength = Field(20.0, description="Downward load per length")
    wind: Force = Field(15.0, description="Horizontal force at each loaded joint")


class Portal(_Frame):
    """One bay of steel, flat or pitched, under gravity and wind."""

    title = "Portal frame"
    span: Length = Field(8.0, gt=0, description="Between the columns")
    height: Length = Field(4.0, gt=0, description="Of the columns")
    rise: Length = Field(0.0, ge=0, description="Of the ridge above the eaves")

    def tables(self) -> Tables:
        ridge = {"R": [self.span / 2, tidy(self.height + self.rise)]} if self.rise else {}
        roof = {"B": [0, self.height], **ridge, "C": [self.span, self.height]}
        beams = _members("beam", pairwise(roof), "beam")
        return _steel(column=self.columns, beam=self.beams) | {
            "points": {"A": [0, 0], **roof, "D": [self.span, 0]},
            "members": _members("column", [("A", "B"), ("D", "C")], "column") | beams,
            "supports": [{"at": ["A", "D"], "fix": ["ux", "uy", *["rz"] * (self.feet == "fixed")]}],
            "loads": [
                {"case": "gravity", "on": list(beams), "qy": -self.load},
                {"case": "wind", "at": "B", "fx": self.wind},
            ],
            "monitors": {"sway": {"at": "B", "quantity": "ux"}},
        }


class _Storeys(_Frame):
    storeys: Count = Field(4, ge=1, le=100, description="Number of storeys")
    height: Length = Field(3.0, gt=0, description="Of each storey")

    def _building(self, *bays: tuple[float, ...]) -> Tables:
        """Points are named for their grid lines and their floor: B2 in the plane, B3-2 in space."""
        lines = [*map(_levels, bays), _levels([self.height] * self.storeys)]
        indices = list(product(*(range(len(each)) for each in lines)))
        up = len(bays)
        if len(indices) > 50_000:
            raise InvalidError(
                "it has more than 50,000 joints", "Use fewer bays or storeys.", "storeys"
            )
        name = {
            i: _letter(i[0]) + "".join(f"{j + 1}-" for j in i[1:-1]) + str(i[-1]) for i in indices
        }

        def along(axis: int) -> list[tuple[str, str]]:
            steps = (
                (i, (*i[:axis], i[axis] + 1, *i[axis + 1 :]))
                for i in indices
                if i[-1] or axis == up
            )
            return [(name[start], name[end]) for start, end in steps if end in name]

        beams = _members("beam", [pair for axis in range(up) for pair in along(axis)], "beam")
        if self.feet == "fixed":
            turns = ["rz"] if up == 1 else ["rx", "ry", "rz"]
        else:
            turns = []
        return _steel(column=self.columns, beam=self.beams) | {
            "guides": dict(zip("xyz", lines, strict=False)) if up == 2 else None,
            "points": {
                name[i]: [line[at] for line, at in zip(lines, i, strict=True)] for i in indices
            },
            "members": _members("column", along(up), "column") | beams,
            "supports": [
                {
                    "at": [name[i] for i in indices if not i[-1]],
                    "fix": ["ux", "uy", "uz"][: up + 1] + turns,
                }
            ],
            "loads": [
                {"case": "gravity", "on": list(beams), f"q{'xyz'[up]}": -self.load},
                {
                    "case": "wind",
                    "at": [name[i] for i in indices if i[-1] and not i[0]],
                    "fx": self.wind,
                },
            ],
            "monitors": {"sway": {"at": name[(0,) * up + (self.storeys,)], "quantity": "ux"}},
        }


class PlaneFrame(_Storeys):
    """Bays and storeys of steel in one plane, under gravity and wind."""

    title = "Multi-storey frame"
    bays: Spans = Field((6.0, 6.0), description="Width of each bay")

    def tables(self) -> Tables:
        return self._building(self.bays)


class SpaceFrame(_Storeys):
    """A steel building on grid lines, under gravity and wind along x."""

    title = "Space frame"
    storeys: Count = Field(2, ge=1, le=100, description="Number of storeys")
    bays_x: Spans = Field((6.0, 6.0), description="Width of each bay along x")
    bays_y: Spans = Field((5.0,), description="Width of each bay along y")

    def tables(self) -> Tables:
        return {"space": "space", **self._building(self.bays_x, self.bays_y)}


class _OfTubes(Template):
    diameter: Length = Field(0.1, gt=0, description="Of the steel tubes")
    wall: Length = Field(0.005, gt=0, description="Thickness of the tubes")
    load: Force = Field(10.0, description="Downward force at each loaded joint")


class Truss(_OfTubes):
    """A simply supported Pratt, Howe or Warren truss, with a flat or a pitched top."""

    title = "Truss"
    pattern: Literal["pratt", "howe", "warren"] = Field(
        "pratt", description="How the diagonals run"
    )
    top: Literal["flat", "pitched"] = Field("flat", description="Shape of the top chord")
    span: Length = Field(12.0, gt=0, description="Between the supports")
    height: Length = Field(2.0, gt=0, description="At midspan")
    panels: Count = Field(6, ge=2, le=200, description="Number of panels")

    def tables(self) -> Tables:
        count = self.panels
        is_warren = self.pattern == "warren"
        shares = {i: (i - 0.5 * is_warren) / count for i in range(1, count + is_warren)}
        heights = {
            i: 1 - abs(2 * share - 1) * (self.top == "pitched") for i, share in shares.items()
        }
        lower = {f"L{i}": [tidy(self.span * i / count), 0] for i in range(count + 1)}
        upper = {
            f"U{i}": [tidy(self.span * shares[i]), tidy(self.height * heights[i])] for i in shares
        }
        if is_warren:
            web = [(f"L{i - side}", f"U{i}") for i in shares for side in (1, 0)]
        else:
            web = [
                ("L0", "U1"),
                (f"U{count - 1}", f"L{count}"),
                *((f"L{i}", f"U{i}") for i in shares),
            ]
            for i in range(1, count - 1):
                falls = (2 * i + 1 < count) == (self.pattern == "pratt")
                web.append((f"U{i}", f"L{i + 1}") if falls else (f"L{i}", f"U{i + 1}"))
        return _tubes(self.diameter, self.wall) | {
            "points": lower | upper,
            "members": _members(
                "bar", [*pairwise(lower), *pairwise(upper), *web], "tube", element="truss"
            ),
            "supports": [{"at": "L0", "fix": ["ux", "uy"]}, {"at": f"L{count}", "fix": ["uy"]}],
            "loads": [{"at": list(upper), "fy": -self.load}],
            "monitors": {"deflection": {"at": f"L{count // 2}", "quantity": "uy"}},
        }


class LatticeCantilever(_OfTubes):
    """A cantilever of braced cells, in the plane or, with cells across, in space."""

    title = "Lattice"
    cell: Length = Field(1.0, gt=0, description="Side of a cell")
    along: Count = Field(8, ge=1, le=200, description="Cells along the cantilever")
    high: Count = Field(2, ge=1, le=20, description="Cells in its height")
    across: Count = Field(0, ge=0, le=20, description="Cells across it; 0 for a plane lattice")

    def tables(self) -> Tables:
        cells = [self.along, *[self.across] * bool(self.across), self.high]
        axes = "xyz"[: len(cells)]
        block = {
            "origin": [0] * len(cells),
            "size": [self.cell] * len(cells),
            "cells": cells,
            "section": "tube",
        }
        return _tubes(self.diameter, self.wall) | {
            "space": "space" if self.across else "plane",
            "points": {"tip": [tidy(self.cell * count) for count in cells]},
            "lattices": {"block": block},
            "supports": [{"on": {"x": 0}, "fix": [f"u{axis}" for axis in axes]}],
            "loads": [{"at": "tip", f"f{axes[-1]}": -self.load}],
            "monitors": {"deflection": {"at": "tip", "quantity": f"u{axes[-1]}"}},
        }


class Dome(_OfTubes):
    """A Schwedler dome of pinned tubes on a spherical cap: ribs, rings and diagonals."""

    title = "Dome"
    span: Length = Field(20.0, gt=0, description="Between the supports")
    rise: Length = Field(4.0, gt=0, description="Of the crown")
    rings: Count = Field(3, ge=1, le=30, description="Number of rings")
    ribs: Count = Field(12, ge=3, le=120, description="Number of ribs")

    def tables(self) -> Tables:
        radius = (self.span**2 / 4 + self.rise**2) / (2 * self.rise)
        opening = 2 * math.atan2(self.rise, self.span / 2)
        points = {"crown": [0, 0, self.rise]}
        bars = []

        def name(ring: int, rib: int) -> str:
            if ring:
                return f"{_letter(ring - 1)}{rib % self.ribs + 1}"
            return "crown"

        for ring, rib in product(range(1, self.rings + 1), range(self.ribs)):
            slope = opening * ring / self.rings
            turn = 2 * math.pi * rib / self.ribs
            reach = radius * math.sin(slope)
            drop = radius * (1 - math.cos(slope))
            place = reach * math.cos(turn), reach * math.sin(turn), self.rise - drop
            points[name(ring, rib)] = [tidy(round(each, 9) + 0.0) for each in place]
            bars += [(name(ring - 1, rib), name(ring, rib))]
            bars += [(name(ring, rib), name(ring, rib + 1))] * (ring < self.rings)
            bars += [(name(ring - 1, rib), name(ring, rib + 1))] * (ring > 1)
        return _tubes(self.diameter, self.wall) | {
            "space": "space",
            "points": points,
            "members": _members("bar", bars, "tube", element="truss"),
            "supports": [{"at": list(points)[-self.ribs :], "fix": ["ux", "uy", "uz"]}],
            "loads": [{"at": list(points)[: -self.ribs], "fz": -self.load}],
            "analysis": {"geometry": "nonlinear"},
            "monitors": {"deflection": {"at": "crown", "quantity": "uz"}},
        }


class PlateWithHole(Template):
    """A quarter of a steel plate in tension, with a round hole at its centre."""

    title = "Plate with a hole"
    units = ("N", "mm")
    length: Length = Field(360.0, gt=0, description="Of the whole plate, along the pull")
    width: Length = Field(200.0, gt=0, description="Of the whole plate")
    diameter: Length = Field(100.0, gt=0, description="Of the hole")
    thickness: Length = Field(10.0, gt=0, description="Thickness out of the plane")
    tension: Stress = Field(150.0, description="Stress on the ends")

    def tables(self) -> Tables:
        x = self.length / 2
        y = self.width / 2
        radius = self.diameter / 2
        if radius >= min(x, y):
            raise InvalidError("the hole does not fit in the plate", "Make it smaller.", "diameter")
        region = {
            "material": "steel",
            "behaviour": "plane-stress",
            "thickness": self.thickness,
            "size": tidy(y / 12),
        }
        return {
            "materials": {"steel": {"grade": "S355"}},
            "points": {
                "O": [0, 0],
                "A": [radius, 0],
                "B": [x, 0],
                "C": [x, y],
                "D": [0, y],
                "E": [0, radius],
            },
            "curves": {"hole": {"from": "E", "to": "A", "centre": "O"}},
            "regions": {"plate": {"boundary": ["A", "B", "C", "D", "E"], **region}},
            "supports": [{"on": ["A", "B"], "fix": ["uy"]}, {"on": ["D", "E"], "fix": ["ux"]}],
            "loads": [{"on": ["B", "C"], "pressure": -self.tension}],
            "monitors": {"stretch": {"at": "B", "quantity": "ux"}},
        }


STEEL_TEMPLATES: tuple[type[Template], ...] = (
    ContinuousBeam,
    Portal,
    PlaneFrame,
    SpaceFrame,
    Truss,
    LatticeCantilever,
    Dome,
    PlateWithHole,
)
