"""A rule on the drop in load passes the dip as reinforced concrete cracks, and still ends a collapse."""

import math

import pytest
from models import PINNED, beam, shipped, solved

PUSH = [{"control": "auto", "stop": {"drop": 0.2, "displacement": 0.3, "failure": True}}]
NBR = {"type": "nbr-6118", "fck": 30e3}
TABLE = {
    "type": "table",
    "points": [[-0.002, -18.2e3], [-0.001, -15e3], [1e-4, 2.5e3], [1.5e-4, 0]],
}
SMOOTH = {"type": "carreira-chu", "E": 30e6, "fc": 18.2e3, "ft": 3e3, "eps_t": 1.1e-4}
REBAR = {"type": "bilinear-steel", "E": 200e6, "fy": 500e3}


def reinforced(concrete, diameter, y=-0.2, **member):
    """0.3 x 0.5 m over 6 m, with three bars. A load factor of one gives 45 kN m."""
    bars = (
        [{"y": y, "z": -0.1, "to": [y, 0.1], "count": 3, "diameter": diameter, "material": "r"}]
        if diameter
        else []
    )
    return beam(**member) | {
        "materials": {"m": concrete, "r": REBAR},
        "sections": {"s": {"type": "rectangle", "material": "m", "b": 0.3, "h": 0.5, "bars": bars}},
        "stages": PUSH,
    }


def strength(diameter, depth=0.45):
    """The load factor from the rectangular stress block."""
    pull = 3 * math.pi * diameter**2 / 4 * 500e3
    return pull * (depth - pull / (2 * 0.3 * 18.2e3)) / 45


@pytest.mark.parametrize(
    ("concrete", "diameter"), [(NBR, 0.016), (NBR, 0.010), (TABLE, 0.016), (SMOOTH, 0.016)]
)
def test_a_reinforced_beam_goes_on_to_its_strength(concrete, diameter):
    results = solved(reinforced(concrete, diameter))
    assert results.peak_load_factor == pytest.approx(strength(diameter), rel=0.03)


@pytest.mark.parametrize("diameter", [0, 0.005])
def test_a_beam_with_too_little_steel_ends_with_its_cracking_load_as_the_peak(diameter):
    results = solved(reinforced(NBR, diameter))
    elastic = 0.21e3 * 30 ** (2 / 3) * 0.3 * 0.5**2 / 6 / 45
    assert results.status == "completed"
    assert (
        elastic < results.peak_load_factor < 1.5 * elastic
    )  # the standard's factor for a rectangle
    assert results.load_factor[-1] <= 0.8 * results.peak_load_factor
    assert abs(results.displacements()[:, 1]).max() < 0.05


def test_steel_elsewhere_does_not_excuse_a_plain_beam():
    tables = reinforced(NBR, 0)
    tables["sections"]["rod"] = {"type": "circle", "material": "r", "d": 0.03}
    tables["points"]["C"] = [6, 2]
    tables["members"]["hanger"] = {"from": "B", "to": "C", "section": "rod", "element": "truss"}
    tables["supports"] = [{"at": ["A", "C"], "fix": PINNED}]
    results = solved(tables)
    assert results.load_factor[-1] <= 0.8 * results.peak_load_factor < results.load_factor[-2]


@pytest.mark.slow
def test_a_plate_with_bars_passes_its_cracking_dips():
    """The laboratory's beam carried 332 kN, and this coarse mesh has a dip at about half of that."""
    tables = shipped("shear-beam-oa1")
    tables["regions"]["beam"]["size"] = 92
    results = solved(
        tables, stages=[{"control": "auto", "stop": {"drop": 0.2, "load_factor": 220}}]
    )
    assert results.load_factor[-1] == pytest.approx(220)
