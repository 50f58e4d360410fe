"""First yield, milestones and hinges are reported where and when the material has yielded, and nowhere else."""

from typing import ClassVar, Literal

import numpy as np
import pytest
from models import FIXED, PINNED, STEEL, bar, beam, solved

import plastica
from plastica.core.materials import MATERIALS

ROCK = {"type": "mohr-coulomb", "E": 30e6, "fc": 30e3, "ft": 3e3}
TABLE = {"type": "table", "points": [[-0.001, -30e3], [0.0001, 3e3]]}
ELASTIC_MOMENT = 250e3 * 0.1 * 0.2**2 / 6


class Unequal(plastica.Material):
    """A law that does not say which way it is weaker."""

    uniaxial_variables: ClassVar[int] = 1

    type: Literal["unequal"] = "unequal"
    ft: float
    fc: float

    @property
    def modulus(self):
        return 1e4

    @property
    def yield_stress(self):
        return min(self.ft or np.inf, self.fc)

    def respond_uniaxial(self, points):
        points.stress[:] = np.clip(1e4 * points.strain, -self.fc, self.ft)


def cantilever(material, load, fibres=None, **member):
    tables = beam(1.0, material, (FIXED, None), **{"element": "force", "divisions": 1} | member)
    if fibres:
        tables["sections"]["s"]["fibres"] = fibres
    return tables | {"loads": [{"at": "B", **load}]}


@pytest.mark.parametrize(
    "values",
    [
        {"type": "mohr-coulomb", "fc": 30, "ft": 3},
        {"type": "drucker-prager", "c": 5, "phi": 30},
        {"type": "von-mises", "fy": 20, "cut_off": 2},
        {"type": "ottosen", "fc": 30, "ft": 3, "calibration": "ceb"},
        {"type": "ottosen", "fc": 30, "parameters": [1.8076, 4.0962, 14.4863, 0.9914]},
        {"type": "willam-warnke", "fc": 30},
    ],
)
def test_a_surface_starts_to_flow_at_its_limits(values):
    material = MATERIALS[values["type"]](E=30000, **values)
    limits = material.limits
    points = plastica.Points.uniaxial(material, 4)
    points.strain[:] = np.outer(
        [limits.yielding_in_tension, -limits.yielding_in_compression], [0.999, 1.001]
    ).ravel()
    material.respond_uniaxial(points)
    assert (points.trial[0] > 0).tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("material", "expected"),
    [
        (Unequal(ft=60, fc=30), (0.006, 0.003)),
        (Unequal(ft=3, fc=30), (0.0003, 0.003)),
        (Unequal(ft=np.inf, fc=30), (np.inf, 0.003)),
        (Unequal(ft=0, fc=30), (np.inf, 0.003)),
        (MATERIALS["rankine"](E=1e4, ft=3), (0.0003, np.inf)),
        (MATERIALS["table"](points=[(0.001, 199), (0.002, 400), (0.05, 500)]), (0.002, np.inf)),
        (MATERIALS["table"](points=[(-0.003, -30), (-0.001, 0)]), (np.inf, 0.003)),
    ],
)
def test_each_side_has_its_own_yield_strain(material, expected):
    limits = material.limits
    assert (limits.yielding_in_tension, limits.yielding_in_compression) == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize("material", [ROCK, TABLE])
def test_a_column_does_not_yield_at_its_strength_in_tension(material):
    results = solved(cantilever(material, {"fx": -300}, [4, 4]), stages=[{"steps": 3}])
    assert (results.first_limits, results.hinges, dict(results.milestones)) == ((), (), {})


@pytest.mark.parametrize("material", [ROCK, TABLE])
@pytest.mark.parametrize(("strain", "yield_strain"), [(0.005, 0.0001), (-0.005, -0.001)])
def test_a_member_yields_each_way_at_its_own_strain_and_is_no_hinge(material, strain, yield_strain):
    results = solved(
        cantilever(material, {"ux": strain}, [4, 4], element="euler"), stages=[{"steps": 3}]
    )
    (first,) = results.first_limits
    assert first.load_factor == pytest.approx(yield_strain / strain, rel=2e-3)
    assert results.hinges == ()


def test_a_heated_bar_yields_when_held_and_makes_no_hinge():
    warm = STEEL | {"expansion": 1e-5}
    heated = {"loads": [{"on": "beam", "temperature": 500}], "stages": [{"steps": 3}]}
    assert solved(beam(material=warm), **heated).first_limits == ()
    held = solved(beam(material=warm, ends=(FIXED, FIXED), divisions=1), **heated)
    assert held.first_limits[0].load_factor == pytest.approx(0.25, rel=2e-3)
    assert held.hinges == ()


def test_a_column_under_most_of_its_squash_load_still_hinges():
    tables = cantilever(STEEL, {"fx": -4500, "case": "weight"})
    tables["loads"].append({"at": "B", "mz": 1, "case": "turn"})
    turn = {
        "loads": {"turn": 1},
        "control": "displacement",
        "at": "B",
        "dof": "rz",
        "target": 0.05,
        "steps": 10,
    }
    (hinge,) = solved(tables, stages=[{"loads": {"weight": 1}, "steps": 1}, turn]).hinges
    # With three yield strains at one face, the share d of the depth that is elastic has d² / (1 - d) = 1 - N / Np.
    elastic = np.roots([1, 0.1, -0.1]).max()
    assert hinge.load_factor == pytest.approx(500 * 0.2 * (1 / 2 - elastic / 3), rel=0.01)


def test_cracking_of_the_weak_side_is_no_hinge():
    results = solved(
        cantilever(ROCK, {"rz": 0.006}, [10, 1], element="euler"), stages=[{"steps": 3}]
    )
    assert dict(results.milestones) == {"yielding": 0}
    assert results.hinges == ()


@pytest.mark.parametrize("steps", [1, 2, 7, 40])
def test_first_yield_does_not_depend_on_the_step(steps):
    """A propped cantilever yields at its clamp when q L² / 8 = fy W, and then sheds moment to its span."""
    tables = beam(material=STEEL, ends=(FIXED, ["uy"]), element="force")
    (first,) = solved(tables, stages=[{"target": 7.5, "steps": steps}]).first_limits
    assert (first.position, first.load_factor * 45) == pytest.approx((0, ELASTIC_MOMENT), rel=2e-3)


def test_first_yield_in_the_first_step_of_a_later_stage():
    tables = cantilever(STEEL, {"fx": -2000, "case": "weight"})
    tables["loads"].append({"at": "B", "fy": 1, "case": "push"})
    push = {
        "loads": {"push": 1},
        "control": "displacement",
        "at": "B",
        "dof": "uy",
        "target": 0.02,
        "steps": 1,
    }
    (first,) = solved(tables, stages=[{"loads": {"weight": 1}, "steps": 1}, push]).first_limits
    assert (first.stage, first.load_factor) == pytest.approx((2, 0.6 * ELASTIC_MOMENT), rel=3e-3)


def test_residual_stress_brings_first_yield_forward():
    tables = cantilever(STEEL, {"fx": -1})
    sizes = {"h": 0.3, "b": 0.3, "tf": 0.02, "tw": 0.01}
    tables["sections"]["s"] = {"type": "I", "material": "m", "residual": "eccs", **sizes}
    squash = 250e3 * (2 * 0.3 * 0.02 + 0.26 * 0.01)
    (first,) = solved(tables, stages=[{"target": 0.8 * squash, "steps": 1}]).first_limits
    assert first.load_factor == pytest.approx(0.5 * squash, rel=5e-3)


def test_a_truss_bar_that_yields_is_the_first_limit():
    tables = bar() | {"loads": [{"at": "B", "ux": 0.005}], "stages": [{"steps": 3}]}
    (first,) = solved(tables).first_limits
    assert (first.kind, first.member, first.load_factor) == ("yielding", "AB", pytest.approx(0.25))


@pytest.mark.parametrize(
    "material",
    [{"type": "parabola-rectangle", "fc": 30e3}, {"type": "table", "points": [[0.002, 400e3]]}],
)
def test_a_concrete_strut_and_a_slack_cable_do_not_yield(material):
    supports = [{"at": "A", "fix": PINNED}, {"at": "B", "fix": ["uy"]}]
    results = solved(bar(material), supports=supports, loads=[{"at": "B", "ux": -0.001}])
    assert dict(results.milestones) == {}


def test_an_initial_force_uses_up_a_bars_strength():
    loads = [{"on": "AB", "N": 200, "case": "fit"}, {"at": "B", "ux": 0, "case": "fit"}]
    loads.append({"at": "B", "ux": 0.001, "case": "pull"})
    stages = [{"loads": {"fit": 1}, "steps": 1}, {"loads": {"pull": 1}, "steps": 2}]
    results = solved(bar(), loads=loads, stages=stages)
    assert results.history("N", on="AB") == pytest.approx([200, 250, 250])
    assert results.first_limits[0].load_factor == pytest.approx(0.25, rel=2e-3)
    assert solved(bar(), loads=[{"on": "AB", "N": 300}]).first_limits == ()


@pytest.mark.parametrize("steps", [1, 3])
def test_a_hinge_in_a_long_step_forms_at_its_own_load(steps):
    """At three times the yield strain a rectangle carries (1 - 1 / 27) Mp."""
    push = {"control": "displacement", "at": "B", "dof": "uy", "target": 0.1, "steps": steps}
    (hinge,) = solved(cantilever(STEEL, {"fy": 1}), stages=[push]).hinges
    assert (hinge.position, hinge.load_factor) == pytest.approx((0, 250 * 26 / 27), rel=0.015)
