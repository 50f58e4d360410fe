"""The paths that the material lab drives a point along, and the materials that it offers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.materials.contract import Solid
from plastica.core.materials.driver import Response, drive
from plastica.core.materials.surfaces.loci import DEVIATORIC
from plastica.core.model.io.reading import build
from plastica.core.model.model import Model
from plastica.widgets.classroom.lab_views import SIGMA
from plastica.widgets.language import later


@dataclass(frozen=True)
class Mode:
    """What the two coordinates of a drawn path mean."""

    label: str
    titles: tuple[str, str]
    axes: Floats
    """(2, 3): the principal strains or stresses for a unit of each coordinate."""
    stressed: tuple[int, ...]
    example: tuple[tuple[float, float], ...]
    """In multiples of the strain or stress at first yield."""

    @property
    def is_stress(self) -> bool:
        return 0 in self.stressed

    def unit(self, material: Solid) -> float:
        return material.yield_stress / (1.0 if self.is_stress else material.E)


_FIRST_TWO = np.eye(3)[:2]
MODES = {
    "plane-stress": Mode(
        later("Strains, in plane stress"),
        ("ε1", "ε2"),
        _FIRST_TWO,
        (2,),
        ((3, -1), (3, 2.5), (-2, 2.5)),
    ),
    "plane-strain": Mode(
        later("Strains, in plane strain"), ("ε1", "ε2"), _FIRST_TWO, (), ((3, -2), (1, 1), (-3, 2))
    ),
    "deviatoric": Mode(
        later("Strains, at constant volume"),
        ("(ε3 − ε2) / √2", "√1.5 ε1"),
        DEVIATORIC,
        (),
        ((0.6, 3), (4, 3), (1, -2)),
    ),
    "uniaxial": Mode(
        later("One strain, in uniaxial stress"),
        ("ε1", later("time")),
        _FIRST_TWO * [[1], [0]],
        (1, 2),
        ((3, 1), (-3, 2), (4, 3)),
    ),
    "stress": Mode(
        later("Stresses, in plane stress"),
        (f"{SIGMA}1", f"{SIGMA}2"),
        _FIRST_TWO,
        (0, 1, 2),
        ((1.3, 0.3), (0.4, 1.45), (-0.8, 0.5)),
    ),
}

_STEEL = {"E": "200 GPa", "nu": 0.3, "fy": "250 MPa"}
_CONCRETE = {"E": "30 GPa", "nu": 0.2, "fc": "30 MPa", "ft": "3 MPa"}
SAMPLES: dict[str, dict[str, Any]] = {
    "von Mises, isotropic": {"type": "von-mises", **_STEEL, "hardening": {"H": "20 GPa"}},
    "von Mises, kinematic": {
        "type": "von-mises",
        **_STEEL,
        "hardening": {"H": "20 GPa", "kinematic": 1},
    },
    "Tresca": {"type": "tresca", **_STEEL},
    "Rankine": {"type": "rankine", "E": "30 GPa", "nu": 0.2, "ft": "3 MPa"},
    "Mohr-Coulomb": {"type": "mohr-coulomb", "E": "30 GPa", "nu": 0.2, "c": "8 MPa", "phi": 30},
    "Drucker-Prager": {
        "type": "drucker-prager",
        "E": "30 GPa",
        "nu": 0.2,
        "c": "8 MPa",
        "phi": 30,
        "fit": "outer",
    },
    "Ottosen": {"type": "ottosen", **_CONCRETE},
    "Willam-Warnke": {"type": "willam-warnke", **_CONCRETE},
}


def lab_model(source: Model | None) -> Model:
    """The samples, after the plastic solids of a model that names its units."""
    if source is None or source.units is None:
        return build(units={"force": "N", "length": "mm"}, materials=SAMPLES)
    written = source.to_dict()
    own = {
        name: written["materials"][name]
        for name, each in source.materials.items()
        if isinstance(each, Solid) and not each.is_elastic
    }
    return build(
        units=written["units"], parameters=written.get("parameters", {}), materials=SAMPLES | own
    )


def driven(material: Solid, mode: Mode, corners: Floats, steps: int) -> Response:
    """From rest through the corners (n, 2), in so many steps to each. The first row is the unloaded state."""
    every = np.vstack([np.zeros(2), corners])
    along = np.arange(steps * len(corners) + 1) / steps
    points = np.column_stack([np.interp(along, np.arange(len(every)), each) for each in every.T])
    return drive(material, np.pad(points @ mode.axes, ((0, 0), (0, 3))), mode.stressed, size=1e-6)
