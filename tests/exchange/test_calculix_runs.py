"""Exported decks are run in CalculiX, whose displacements and modes must be Plastica's."""

import re

import numpy as np
import pytest
from models import plate
from peers import needs_calculix, printed_tables, run_calculix

import plastica
from plastica.core.results.results import run_of

pytestmark = needs_calculix

SAME_THEORY = 1e-3
"""The share of the largest value by which the two may differ. CalculiX stops iterating once the
residual is 0.5 % of the mean force."""

ELASTIC = {"type": "elastic", "E": 200e6, "nu": 0.3, "density": 7.85}


def steel(kinematic):
    hardening = {"law": "linear", "H": 20e6, "kinematic": kinematic}
    return ELASTIC | {"type": "von-mises", "fy": 250e3, "hardening": hardening}


def cantilever(element, material=ELASTIC, **solid):
    """1 m long, 0.1 m wide and 0.2 m deep, under a pressure on its top."""
    box = {"type": "box", "from": [0, 0, 0], "to": [1, 0.1, 0.2], "divisions": [4, 1, 2]}
    return {
        "space": "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "solids": {"body": box | {"material": "m", "element": element} | solid},
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"on": {"z": 0.2}, "pressure": 8000}],
    }


@pytest.fixture
def both(tmp_path):
    """Gives Plastica's results for a model, and what CalculiX prints for its deck."""

    def solve(tables):
        results = plastica.solve(plastica.build(**tables))
        assert results.status == "completed"
        plastica.export(results, tmp_path / "model.inp")
        return results, run_calculix(tmp_path / "model.inp")

    return solve


def assert_same_displacements(results, printed, steps):
    """`steps` are the indices of Plastica's steps at which the deck's steps end."""
    numbers = run_of(results).node_numbers
    for step, table in zip(steps, printed_tables(printed, "displacements (vx"), strict=True):
        by_node = {int(node): moves for node, *moves in table}
        theirs = np.array([by_node[node] for node in numbers])
        ours = results.displacements(step)[:, :3]
        assert theirs == pytest.approx(ours, abs=SAME_THEORY * np.abs(ours).max())


def assert_yields(results):
    """Over the first five steps, the displacement grows well beyond proportion."""
    first = np.abs(results.displacements(0)).max()
    assert np.abs(results.displacements(4)).max() > 1.2 * 5 * first


@pytest.mark.parametrize("element", ["hex8", "hex20", "wedge15", "tet10"])
def test_each_solid_bends_alike(both, element):
    results, printed = both(cantilever(element, integration="full"))
    assert_same_displacements(results, printed, [-1])


def test_linear_wedges_stretch_alike(both):
    """CalculiX integrates them at fewer points, so in bending the two differ."""
    tables = cantilever("wedge6") | {
        "supports": [{"on": {axis: 0}, "fix": [f"u{axis}"]} for axis in "xyz"],
        "loads": [{"on": {"x": 1}, "pressure": -8000}],
    }
    assert_same_displacements(*both(tables), [-1])


@pytest.mark.parametrize(
    ("kinematic", "geometry"), [(0, "linear"), (0.25, "nonlinear"), (1, "nonlinear")]
)
def test_a_solid_yields_one_way_and_back(both, kinematic, geometry):
    """Without NLGEOM, kinematic hardening is wrong in CalculiX 2.20: a pulled bar softens.

    The steel is weak, so that the two theories of finite plastic strain do not part.
    """
    tables = cantilever("hex20", steel(kinematic) | {"fy": 25e3}, integration="reduced") | {
        "loads": [{"on": {"z": 0.2}, "pressure": 800}],
        "analysis": {"geometry": geometry},
        "stages": [{"target": [1, -1], "steps": 5}],
    }
    results, printed = both(tables)
    assert_yields(results)
    assert_same_displacements(results, printed, [4, 9])


def test_a_slice_yields_in_plane_strain(both):
    tables = plate(steel(0), "plane-strain", size=0.5) | {
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy"]}],
        "loads": [{"on": ["C", "D"], "pressure": 50e3}],
        "stages": [{"steps": 5}],
    }
    results, printed = both(tables)
    assert_yields(results)
    assert_same_displacements(results, printed, [-1])


def test_a_pressure_follows_a_large_deflection(both):
    """The body is slender, since the two laws of elasticity part at large strains."""
    tables = cantilever("hex20", integration="reduced", to=[10, 0.1, 0.2]) | {
        "loads": [{"on": {"z": 0.2}, "pressure": 250}],
        "analysis": {"geometry": "nonlinear"},
        "stages": [{"steps": 5}],
    }
    results, printed = both(tables)
    assert results.displacements()[:, 2].min() < -1.5
    assert_same_displacements(results, printed, [-1])


def test_a_steered_stage_ends_at_the_same_place_and_load(both, tmp_path):
    stage = {"control": "displacement", "at": [1, 0, 0.2], "dof": "uz", "target": -0.02, "steps": 5}
    tables = cantilever("hex20", steel(0), integration="reduced")
    results, printed = both(tables | {"stages": [stage]})
    assert results.load_factor[-1] < 0.8 * 5 * results.load_factor[0]
    assert_same_displacements(results, printed, [-1])
    # The deck's note says how to read the load factor from a reaction.
    note = r"RF3 at node \d+ is (\S+) \+ (\S+) times the load factor"
    held, per_factor = map(float, re.search(note, (tmp_path / "model.inp").read_text()).groups())
    (table,) = printed_tables(printed, "forces (fx")
    _node, _fx, _fy, fz = table[0]
    assert (fz - held) / per_factor == pytest.approx(results.load_factor[-1], rel=SAME_THEORY)


def test_frequencies_are_the_same(both):
    tables = cantilever("hex20", integration="full")
    results, printed = both(tables | {"stages": [{"control": "frequency", "modes": 3}]})
    (table,) = printed_tables(printed, "E I G E N V A L U E   O U T P U T")
    _mode, _eigenvalue, _radians, cycles, _imaginary = table.T
    assert cycles == pytest.approx(results.mode_sets[0].values, rel=SAME_THEORY)
