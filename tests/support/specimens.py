"""One prismatic bar in every kind of element: 2 m along y from A to B, with 0.02 m² of section, in kN and m."""

from dataclasses import dataclass

import numpy as np

from plastica.core.base.dofs import DOFS

L, AREA, E, NU, FY, H, UNIT_WEIGHT, EXPANSION = 2.0, 0.02, 200e6, 0.3, 250e3, 20e6, 78.0, 1e-5
BAR_AREA, RADIUS = 0.002, (0.02 / np.pi) ** 0.5
BEAMS = ("euler", "force", "timoshenko", "positional")


@dataclass(frozen=True)
class Specimen:
    space: str
    element: str
    behaviour: str = ""
    reinforced: bool = False

    def __str__(self):
        return "-".join(
            filter(None, [self.behaviour or self.space, self.element, "embedded" * self.reinforced])
        )

    @property
    def family(self):
        return "beam" if self.element in BEAMS else "truss" if self.element == "truss" else "body"

    @property
    def traits(self):
        """The words that a combination may ask for."""
        line = {"member"} if self.family != "body" else set()
        return {self.family, self.space, self.element, *line, *["embedded"] * self.reinforced}

    @property
    def size(self):
        return 3 if self.space == "space" else 2

    @property
    def area(self):
        return AREA + BAR_AREA * self.reinforced

    @property
    def EA(self):
        return (
            E * AREA / (1 - NU**2 * (self.behaviour == "plane-strain"))
            + E * BAR_AREA * self.reinforced
        )

    def place(self, x=0.0, y=0.0, z=0.0):
        return [x, y, z][: self.size]

    def force_at(self, stretch):
        """Of the hardening steel, when it is only pulled."""
        strain, elastic = stretch / L, self.EA / self.area
        return self.area * np.minimum(elastic * strain, (FY + H * strain) / (1 + H / elastic))

    def tables(self, yields=False, tied=True):
        """A cantilever that can contract freely. A truss is guided at B; `tied` keeps the end of a body plane."""
        material = {
            "type": "elastic",
            "E": E,
            "nu": NU,
            "unit_weight": UNIT_WEIGHT,
            "expansion": EXPANSION,
        }
        if yields:  # in plane strain only Tresca's curve is that of a bar
            law = "tresca" if self.behaviour == "plane-strain" else "von-mises"
            material |= {"type": law, "fy": FY, "hardening": {"law": "linear", "H": H}}
        tables = {
            "space": self.space,
            "units": {"force": "kN", "length": "m"},
            "materials": {"m": material},
            "points": {"A": self.place(), "B": self.place(y=L)},
            "loads": [{"at": "B", "fy": 100}],
            "monitors": {"u": {"at": "B", "quantity": "uy"}},
        }
        return tables | (
            self._body(tables["points"], tied) if self.family == "body" else self._member()
        )

    def _member(self):
        across = ["ux", "uz"][: self.size - 1]
        return {
            "sections": {"s": {"type": "rectangle", "material": "m", "b": 0.1, "h": 0.2}},
            "members": {
                "bar": {
                    "from": "A",
                    "to": "B",
                    "section": "s",
                    "element": self.element,
                    "divisions": 1,
                }
            },
            "supports": [
                {"at": "A", "fix": list(DOFS)},
                *[{"at": "B", "fix": across}] * (self.family == "truss"),
            ],
        }

    def _body(self, points, tied):
        body = {"material": "m", "element": self.element}
        tables = {
            "supports": [
                {"on": {"y": 0}, "fix": ["uy"]},
                {"at": "A", "fix": ["ux", "uz"][: self.size - 1]},
            ],
            "ties": [{"on": {"y": L}, "dofs": ["uy"]}] * tied,
        }
        if self.reinforced:
            x = RADIUS / 2 * (self.space == "axisymmetric")
            path = [self.place(x), self.place(x, L)]
            tables["reinforcement"] = {"rod": {"material": "m", "area": BAR_AREA, "path": path}}
        if self.space == "space":
            tables["supports"].append({"at": [0, 0, 0.05], "fix": ["ux"]})
            box = {"from": [-0.1, 0, -0.05], "to": [0.1, L, 0.05], "divisions": [2, 1, 2]}
            return tables | {"solids": {"bar": body | box}}
        left, right = (0, RADIUS) if self.space == "axisymmetric" else (-0.1, 0.1)
        corners = {"P": [left, 0], "Q": [right, 0], "R": [right, L], "S": [left, L]}
        body |= {"boundary": list(corners), "divisions": [2, 1]}
        body |= {"behaviour": self.behaviour, "thickness": 0.1} if self.behaviour else {}
        return tables | {"points": points | corners, "regions": {"bar": body}}


SPECIMENS = [
    *(Specimen(space, element) for space in ("plane", "space") for element in ("truss", *BEAMS)),
    Specimen("plane", "quad8", "plane-stress"),
    Specimen("plane", "tri6", "plane-strain"),
    Specimen("axisymmetric", "quad9"),
    Specimen("space", "hex8"),
    Specimen("plane", "quad4", "plane-stress", reinforced=True),
    Specimen("space", "tet10", reinforced=True),
]
