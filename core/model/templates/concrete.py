"""Reinforced concrete members from their dimensions, cover and bars."""

import math
from typing import Any, ClassVar, Literal

from pydantic import Field

from plastica.core.base.declaration import Count, Length, Number, Stress
from plastica.core.base.expressions import InvalidError
from plastica.core.model.editing.restating import tidy
from plastica.core.model.templates.common import Tables, Template


class ConcreteTemplate(Template):
    units: ClassVar[tuple[str, str]] = ("N", "mm")

    fc: Stress = Field(30.0, ge=12, le=130, description="Mean compressive strength of the concrete")
    fy: Stress = Field(500.0, gt=0, description="Yield stress of the steel")
    cover: Length = Field(25.0, gt=0, description="Concrete outside the outermost steel")

    def _materials(self) -> Tables:
        steel = {"type": "von-mises", "E": "200 GPa", "fy": self.fy}
        return {"materials": {"concrete": {"type": "concrete", "fc": self.fc}, "steel": steel}}

    def _fit(self, inset: float, **sides: float) -> None:
        for name, side in sides.items():
            if side <= 2 * inset:
                raise InvalidError(
                    "the cover and the bars do not fit in it",
                    "Make it larger, or them smaller.",
                    name,
                )


def _at(*values: float) -> list[float]:
    return [tidy(each) for each in values]


def _box(start: list[float], end: list[float], size: float) -> dict[str, Any]:
    return {
        "type": "box",
        "material": "concrete",
        "element": "hex8",
        "from": start,
        "to": end,
        "size": size,
    }


def _bars(
    diameter: float, path: list[list[float]], along: list[float], count: int
) -> dict[str, Any]:
    """A row of `count` bars; a single one lies in the middle."""
    bars = {"type": "bar", "material": "steel", "diameter": diameter}
    if count == 1:
        return bars | {
            "path": [_at(*(a + b / 2 for a, b in zip(place, along, strict=True))) for place in path]
        }
    return bars | {
        "path": path,
        "along": along,
        "spacing": tidy(math.hypot(*along) / (count - 1) * (1 + 1e-9)),
    }


def _hoops(diameter: float, path: list[list[float]], along: list[float], spacing: float) -> Tables:
    hoops = {
        "type": "stirrups",
        "material": "steel",
        "diameter": diameter,
        "path": path,
        "along": along,
    }
    if diameter:
        return {"stirrups": hoops | {"spacing": spacing}}
    return {}


def _push(point: str, dof: str, target: float) -> Tables:
    stage = {
        "control": "displacement",
        "at": point,
        "dof": dof,
        "target": tidy(target),
        "steps": 40,
    }
    return {"stages": [stage], "monitors": {"deflection": {"at": point, "quantity": dof}}}


class ConcreteBeam(ConcreteTemplate):
    """A simply supported beam in bricks, on bearing plates. The load factor is each load in kN."""

    title = "Reinforced concrete beam"
    span: Length = Field(2400.0, gt=0, description="Between the supports")
    width: Length = Field(120.0, gt=0, description="Of the section")
    depth: Length = Field(300.0, gt=0, description="Of the section")
    bars: Count = Field(3, ge=1, le=20, description="Number of bottom bars")
    diameter: Length = Field(10.0, gt=0, description="Of the bottom bars")
    top_diameter: Length = Field(0.0, ge=0, description="Of two top bars; 0 for none")
    stirrup: Length = Field(5.0, ge=0, description="Diameter of the stirrups; 0 for none")
    spacing: Length = Field(150.0, gt=0, description="Of the stirrups")
    loading: Literal["two loads", "one load"] = Field(
        "two loads", description="At the third points, or at midspan"
    )
    plate: Length = Field(100.0, gt=0, description="Length of the bearing plates")
    size: Length = Field(60.0, gt=0, description="Side of an element")

    def tables(self) -> Tables:
        L = self.span
        b = self.width
        h = self.depth
        half = self.plate / 2
        hoop = self.cover + self.stirrup / 2
        inset = self.cover + self.stirrup + self.diameter / 2
        self._fit(inset, width=b, depth=h)
        if self.plate >= L / 3:
            raise InvalidError(
                "the plates would touch", "Make them shorter than a third of the span.", "plate"
            )
        over = self.plate + self.cover
        first = -self.plate
        last = L + self.plate
        across = _at(0, b - 2 * inset, 0)
        if self.loading == "two loads":
            loads = {"load1": L / 3, "load2": 2 * L / 3}
        else:
            loads = {"load": L / 2}
        seats = {"left": (0.0, 0.0), "right": (L, 0.0)} | {
            name: (x, h) for name, x in loads.items()
        }
        steel = {
            "bottom": _bars(
                self.diameter, [_at(x, inset, inset) for x in (first, last)], across, self.bars
            )
        }
        if self.top_diameter:
            steel["top"] = _bars(
                self.top_diameter, [_at(x, inset, h - inset) for x in (first, last)], across, 2
            )
        ring = [
            _at(first, y, z)
            for y, z in ((hoop, hoop), (b - hoop, hoop), (b - hoop, h - hoop), (hoop, h - hoop))
        ]
        corners = {"corner1": _at(-over, 0, 0), "corner2": _at(-over, b, 0)}
        return {
            "space": "space",
            **self._materials(),
            "points": {name: _at(x, b / 2, z) for name, (x, z) in seats.items()}
            | corners
            | {"middle": _at(L / 2, 0, 0)},
            "solids": {"beam": _box(_at(-over, 0, 0), _at(L + over, b, h), self.size)},
            "reinforcement": steel
            | _hoops(self.stirrup, ring, _at(last - first, 0, 0), self.spacing),
            "plates": {
                n: {"point": n, "on": {"z": z, "x": _at(x - half, x + half)}}
                for n, (x, z) in seats.items()
            },
            "supports": [
                {"at": "left", "fix": ["ux", "uy", "uz"]},
                {"at": "right", "fix": ["uy", "uz"]},
            ],
            "ties": [
                {"at": list(corners), "dofs": ["uz"]}
            ],  # the plates alone would let it roll over
            "loads": [{"at": list(loads), "fz": "-1 kN"}],
            **_push("middle", "uz", -L / 150),
        }


class ConcreteColumn(ConcreteTemplate):
    """A cantilever column in bricks, under an axial load and then pushed sideways. The load factor is in kN."""

    title = "Reinforced concrete column"
    height: Length = Field(1800.0, gt=0, description="Above the fixed base")
    depth: Length = Field(300.0, gt=0, description="Of the section, in the direction of the push")
    width: Length = Field(300.0, gt=0, description="Of the section")
    bars: Count = Field(3, ge=2, le=20, description="Number of bars at each of the two faces")
    diameter: Length = Field(16.0, gt=0, description="Of the bars")
    stirrup: Length = Field(8.0, ge=0, description="Diameter of the hoops; 0 for none")
    spacing: Length = Field(100.0, gt=0, description="Of the hoops")
    axial: Number = Field(
        0.1, gt=0, lt=1, description="Axial load, as a share of fc times the section's area"
    )
    size: Length = Field(100.0, gt=0, description="Side of an element")

    def tables(self) -> Tables:
        H = self.height
        d = self.depth
        b = self.width
        hoop = self.cover + self.stirrup / 2
        inset = self.cover + self.stirrup + self.diameter / 2
        self._fit(inset, width=b, depth=d, height=H)
        steel = {
            name: _bars(
                self.diameter,
                [_at(x, inset, 0), _at(x, inset, H - hoop)],
                _at(0, b - 2 * inset, 0),
                self.bars,
            )
            for name, x in (("back", inset), ("front", d - inset))
        }
        ring = [
            _at(x, y, hoop)
            for x, y in ((hoop, hoop), (d - hoop, hoop), (d - hoop, b - hoop), (hoop, b - hoop))
        ]
        push = _push("top", "ux", H / 60)
        push["stages"] = [
            {"loads": {"axial": 1}, "control": "load", "steps": 2},
            push["stages"][0] | {"loads": {"push": 1}},
        ]
        return {
            "space": "space",
            **self._materials(),
            "points": {"top": _at(d / 2, b / 2, H)},
            "solids": {"column": _box(_at(0, 0, 0), _at(d, b, H), self.size)},
            "reinforcement": steel
            | _hoops(self.stirrup, ring, _at(0, 0, H - 2 * hoop), self.spacing),
            "plates": {"cap": {"point": "top", "on": {"z": H}}},
            "supports": [{"on": {"z": 0}, "fix": ["ux", "uy", "uz"]}],
            "loads": [
                {"case": "axial", "at": "top", "fz": tidy(-self.axial * self.fc * b * d)},
                {"case": "push", "at": "top", "fx": "1 kN"},
            ],
            **push,
        }


class Corbel(ConcreteTemplate):
    """One side of a column with two corbels, in plane stress. The load factor is the load on one, in kN."""

    title = "Reinforced concrete corbel"
    reach: Length = Field(400.0, gt=0, description="Of the corbel, from the column's face")
    depth: Length = Field(
        450.0, gt=0, description="Of the corbel at the column's face; its tip is half as deep"
    )
    width: Length = Field(300.0, gt=0, description="Thickness of the corbel and the column")
    column: Length = Field(400.0, gt=0, description="Whole depth of the column")
    arm: Length = Field(225.0, gt=0, description="From the column's face to the load")
    plate: Length = Field(150.0, gt=0, description="Length of the bearing plate")
    bars: Count = Field(3, ge=1, le=20, description="Number of main bars")
    diameter: Length = Field(16.0, gt=0, description="Of the main bars, and of the column's")
    stirrup: Length = Field(
        8.0, ge=0, description="Diameter of the horizontal stirrups; 0 for none"
    )
    spacing: Length = Field(75.0, gt=0, description="Of the stirrups")
    size: Length = Field(40.0, gt=0, description="Side of an element")

    def tables(self) -> Tables:
        face = self.column / 2
        h = self.depth
        inset = self.cover + self.diameter / 2
        tip = face + self.reach
        x = face + self.arm
        half = self.plate / 2
        self._fit(inset, depth=h / 4, reach=self.reach, column=face)
        if not half < self.arm < self.reach - half:
            raise InvalidError(
                "the plate is not wholly on the corbel",
                "Move the load, or shorten the plate.",
                "arm",
            )
        outline = [
            (0, -2 * h),
            (face, -2 * h),
            (face, -h),
            (tip, -h / 2),
            (tip, 0),
            (face, 0),
            (face, h / 2),
            (0, h / 2),
        ]
        corners = {name: _at(*place) for name, place in zip("ABCDEFGH", outline, strict=True)}
        bars = {"type": "bar", "material": "steel", "diameter": self.diameter}
        main = [_at(0, -inset), _at(tip - inset, -inset), _at(tip - inset, inset - h / 2)]
        steel = {
            "main": bars | {"count": self.bars, "path": main},
            "column": bars
            | {"count": 2, "path": [_at(face - inset, -2 * h), _at(face - inset, h / 2 - inset)]},
        }
        hoops = _hoops(
            self.stirrup,
            [_at(0, -h / 4), _at(tip - inset, -h / 4)],
            _at(0, inset - h / 4),
            self.spacing,
        )
        return {
            **self._materials(),
            "points": corners | {"load": _at(x, 0)},
            "regions": {"corbel": _plate(list(corners), self.width, self.size)},
            "reinforcement": steel | {name: each | {"count": 2} for name, each in hoops.items()},
            "plates": {"seat": {"point": "load", "on": {"y": 0, "x": _at(x - half, x + half)}}},
            "supports": [{"on": {"x": 0}, "fix": ["ux"]}, {"on": ["A", "B"], "fix": ["uy"]}],
            "loads": [{"at": "load", "fy": "-1 kN"}],
            **_push("load", "uy", -self.reach / 100),
        }


def _plate(corners: list[str], thickness: float, size: float) -> dict[str, Any]:
    region = {
        "boundary": corners,
        "material": "concrete",
        "behaviour": "plane-stress",
        "thickness": thickness,
    }
    return region | {"element": "quad4", "size": size}


class Wall(ConcreteTemplate):
    """A shear wall in plane stress, pushed along its top. The load factor is the push in kN."""

    title = "Reinforced concrete wall"
    length: Length = Field(1500.0, gt=0, description="Of the wall")
    height: Length = Field(3000.0, gt=0, description="Above the fixed base")
    thickness: Length = Field(150.0, gt=0, description="Of the wall")
    mesh_diameter: Length = Field(8.0, gt=0, description="Of the mesh at each of the two faces")
    spacing: Length = Field(200.0, gt=0, description="Of the mesh")
    bars: Count = Field(4, ge=1, le=20, description="Number of bars at each end")
    diameter: Length = Field(12.0, gt=0, description="Of those bars")
    size: Length = Field(100.0, gt=0, description="Side of an element")

    def tables(self) -> Tables:
        L = self.length
        H = self.height
        inset = self.cover + self.diameter / 2
        self._fit(inset, length=L, height=H, thickness=self.thickness)
        corners = {"A": _at(0, 0), "B": _at(L, 0), "C": _at(L, H), "D": _at(0, H)}
        region = _plate(list(corners), self.thickness, self.size)
        region |= {"size": None, "divisions": [math.ceil(L / self.size), math.ceil(H / self.size)]}
        mesh = {
            "type": "mesh",
            "material": "steel",
            "diameter": self.mesh_diameter,
            "count": 2,
            "spacing": self.spacing,
        }
        ends = _bars(
            self.diameter, [_at(inset, 0), _at(inset, H - inset)], _at(L - 2 * inset, 0), 2
        )
        return {
            **self._materials(),
            "points": corners | {"top": _at(L / 2, H)},
            "regions": {"wall": region},
            "reinforcement": {
                "mesh": mesh | {"from": _at(inset, 0), "to": _at(L - inset, H - inset)},
                "ends": ends | {"count": self.bars},
            },
            "plates": {"cap": {"point": "top", "on": ["C", "D"]}},
            "supports": [{"on": ["A", "B"], "fix": ["ux", "uy"]}],
            "loads": [{"at": "top", "fx": "1 kN"}],
            **_push("top", "ux", H / 150),
        }


CONCRETE_TEMPLATES: tuple[type[Template], ...] = (ConcreteBeam, ConcreteColumn, Corbel, Wall)
