"""Positional members in a model: joints, loads, curves, results and bad input."""

import numpy as np
import pytest
from models import ELASTIC, FIXED, STEEL, beam, errors_of, shipped, solved
from test_positional import IPE, RECTANGLE, cantilever

from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import ResultsError

FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
BEAMS = ["AB", "BC", "DC", "BE", "EC"]


def with_element(tables, element, names=None):
    members = {
        n: m | {"element": element} if n in (names or [n]) else m
        for n, m in tables["members"].items()
    }
    return tables | {"members": members}


def space_frame():
    """Members at odd angles, with every kind of end and of load. Round sections do not warp."""
    points = {
        "A": [0, 0, 0],
        "B": [0.3, 0.2, 3],
        "C": [4, 1, 3.5],
        "D": [4, 1, 0],
        "E": [1, 4, 2.5],
        "F": [-2, -1, 0],
    }
    extra = {
        "AB": {"offsets": [0, 0.3]},
        "BC": {"releases": {"end": ["rz"]}, "springs": {"start": {"ry": 900}}},
        "DC": {"stretches": [{"section": "thin", "from": 0.5}]},
        "BE": {"offsets": [0.2, 0]},
        "EC": {"releases": {"start": ["rx", "ry"]}},
    }
    members = {
        n: {"from": n[0], "to": n[1], "section": "s", "element": "timoshenko", **m}
        for n, m in extra.items()
    }
    return {
        "space": "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": ELASTIC | {"expansion": 1e-5, "unit_weight": 78}},
        "sections": {
            n: {"type": "circle", "material": "m", "d": d} for n, d in (("s", 0.12), ("thin", 0.1))
        },
        "points": points,
        "members": members
        | {"FB": {"from": "F", "to": "B", "section": "thin", "element": "truss"}},
        "supports": [
            {"at": ["A", "F"], "fix": list(DOFS)},
            {"at": "D", "fix": ["ux", "uy", "uz"], "springs": {"rx": 500}},
            {"at": "E", "normal": [0, 1, 1]},
        ],
        "loads": [
            {"at": "C", "fx": 5, "fy": -3, "mz": 2},
            {"on": "BC", "qy": [-2, -6], "mx": 0.5, "mz": [1, 0], "axes": "local"},
            {"on": "BE", "qz": -3, "my": 1},
            {"on": "EC", "distance": 1, "fz": -4},
            {"on": "DC", "temperature": 30, "gradient_y": 100, "gradient_z": -50},
            {"on": "AB", "N": 10, "T": 1, "My": 2, "Mz": -1},
            {"at": "A", "rx": 0.002},
            {"self_weight": 1},
        ],
        "monitors": {
            f"{n} {q}": {"on": n, "quantity": q, "position": 0.3} for n in extra for q in FORCES
        },
    }


@pytest.mark.parametrize("names", [BEAMS, ["BC", "DC"]])
@pytest.mark.parametrize(("geometry", "within"), [("linear", 1e-3), ("nonlinear", 5e-3)])
def test_setting_the_element_is_all_that_it_takes(names, geometry, within):
    tables = space_frame() | {"analysis": {"geometry": geometry}, "stages": [{"steps": 2}]}
    theirs, ours = solved(tables), solved(with_element(tables, "positional", names))
    for read in (
        lambda each: each.displacements()[:6],
        lambda each: each.reactions()[:6],
        lambda each: np.array([values[-1] for values in each.monitors.values()]),
    ):
        assert read(ours) == pytest.approx(read(theirs), abs=within * np.abs(read(theirs)).max())
    assert ours.energy.imbalance < 1e-3


@pytest.mark.parametrize("control", ["buckling", "frequency"])
def test_modes_agree_with_beams(control):
    tables = space_frame() | {
        "loads": [{"at": ["B", "C"], "fz": -100}],
        "stages": [{"control": control, "modes": 3}],
    }
    assert solved(with_element(tables, "positional", BEAMS)).modes()[0] == pytest.approx(
        solved(tables).modes()[0], rel=0.01
    )


def test_a_grillage_and_a_mechanism():
    tables = beam(element="timoshenko", ends=(["uz", "rx", "ry"], ["uz"])) | {"space": "grillage"}
    tables["loads"] = [{"on": "beam", "qz": -10, "mx": 1}]
    assert solved(with_element(tables, "positional")).displacements()[:2] == pytest.approx(
        solved(tables).displacements()[:2], rel=1e-3, abs=1e-12
    )
    assert "mechanism" in errors_of(
        beam(element="positional", releases={"start": "rz"}, ends=(FIXED, []))
    )


def test_reinforced_concrete_matches_the_fibre_beam():
    tables = shipped("rc-beam-capacity")
    peaks = [
        solved(each).load_factor.max() for each in (tables, with_element(tables, "positional"))
    ]
    assert peaks[1] == pytest.approx(peaks[0], rel=0.02)


def twist_of_two(first, second):
    """The example's cantilever, cut in two a quarter of the way along."""
    tables = shipped("warping-torsion")
    whole = tables["members"]["beam"]
    tables["points"]["mid"] = [500, 0, 0]
    tables["members"] = {
        "one": whole | {"to": "mid", "warping": {"start": "fixed"} | first},
        "two": whole | {"from": "tip", "to": "mid", "warping": second},
    }
    return solved(tables).monitors["twist"][-1]


def test_warping_runs_on_or_is_freed_or_fixed():
    k, free = np.sqrt(155742 / 2.6 / 1.2593e11), 0.15899 / 2000
    root = 500 - np.tanh(500 * k) / k
    assert twist_of_two({}, {}) == pytest.approx(0.05747, rel=0.01)
    assert twist_of_two({"end": "continuous"}, {"end": "continuous"}) == pytest.approx(
        twist_of_two({}, {})
    )
    assert twist_of_two({"end": "free"}, {}) == pytest.approx(free * (root + 1500), rel=0.01)
    held = 500 - 2 * np.tanh(250 * k) / k + 1500 - np.tanh(1500 * k) / k
    assert twist_of_two({"end": "fixed"}, {}) == pytest.approx(free * held, rel=0.02)


def test_warping_stress_on_a_cut_and_the_warped_shape():
    results, k = solved(shipped("warping-torsion")), np.sqrt(155742 / 2.6 / 1.2593e11)
    root, tip = results.solid_section("beam", 0), results.solid_section("beam", 1)
    bimoment = 1e6 * np.tanh(2000 * k) / k
    assert root.stress[:, 0].max() == pytest.approx(bimoment * 150 * 75 / 1.2593e11, rel=0.02)
    assert root.places[:, 0] == pytest.approx(0, abs=1e-12)
    rate = 0.15899 / 2000 * (1 - 1 / np.cosh(2000 * k))
    assert np.ptp(tip.places[:, 0]) == pytest.approx(2 * rate * 144.65 * 75, rel=0.05)
    assert root.area.sum() == pytest.approx(5188.06)
    with pytest.raises(ResultsError, match="no positional member"):
        results.solid_section("bean")


def test_a_channel_twists_unless_it_is_loaded_through_its_shear_centre():
    tables = cantilever(IPE | {"type": "channel"})
    centre = (
        3 * 0.14645**2 * 0.0107 / (6 * 0.14645 * 0.0107 + 0.2893 * 0.0071)
    )  # from the middle of the web
    centroid = (2 * 0.15 * 0.0107 * 0.075 + 0.2786 * 0.0071 * 0.00355) / (
        2 * 0.15 * 0.0107 + 0.2786 * 0.0071
    )
    through = [{"at": "B", "fz": -1, "side": 0.00355 - centre - centroid}]
    assert abs(solved(tables, loads=through).monitors["rx"][-1]) < 0.01 * abs(
        solved(tables).monitors["rx"][-1]
    )


@pytest.mark.parametrize(
    ("load", "C1", "C2", "per_moment"),
    [
        ({"at": [3000, 0, 0], "fz": -1}, 1.36, 0.55, 4 / 6000),
        ({"on": "beam", "qz": -1}, 1.13, 0.46, 8 / 6000**2),
    ],
)
@pytest.mark.parametrize("height", [150, -150])
def test_the_height_of_a_load_moves_the_critical_moment(load, C1, C2, per_moment, height):
    """Against Clark and Hill's three-factor formula."""
    euler = np.pi**2 * 210000 * 6.02706e6 / 6000**2
    moment = C1 * (np.hypot(82.95e6, euler * C2 * height) - euler * C2 * height)
    found = solved(shipped("ltb-i-beam"), loads=[load | {"height": height}]).modes()[0][0]
    assert found == pytest.approx(moment * per_moment, rel=0.02)


def test_a_brace_works_on_the_flange_in_compression():
    tables = shipped("ltb-i-beam")

    def braced(height):
        brace = {"at": [3000, 0, 0], "fix": ["uy"], "height": height}
        return solved(tables, supports=[*tables["supports"], brace]).modes()[0][0]

    assert braced(150) == pytest.approx(240.24, rel=0.015)  # two half-waves
    assert 82.95 < braced(-150) < 100


def test_a_brace_at_a_height_reports_its_reaction():
    tables = cantilever()
    tables["supports"].append({"at": "B", "fix": ["uy"], "height": 0.1})
    results = solved(tables, loads=[{"at": "B", "fy": 10, "height": 0.1}])
    assert results.reactions()[1] == pytest.approx([0, -10, 0, 1, 0, 0], abs=1e-3)
    assert results.field("T")[1] == pytest.approx(0, abs=1e-3)


def test_a_thick_arc_has_winklers_stresses():
    tables = beam(0.6, element="positional", rise=[0.3, 0], ends=(FIXED, [])) | {
        "loads": [{"at": "B", "mz": -10}]
    }
    cut, neutral = solved(tables).solid_section("beam"), 0.2 / np.log(0.4 / 0.2)
    expected = 10 * (1 - neutral / (0.3 + cut.y)) / (0.02 * (0.3 - neutral))
    assert cut.stress[:, 0] == pytest.approx(expected, abs=0.005 * np.abs(expected).max())


def test_loads_follow_an_arc():
    tables = beam(10, element="positional", rise=[5, 0], ends=(["ux", "uy"], ["uy"]))
    results = solved(tables, loads=[{"on": "beam", "qy": -2, "axes": "local"}])
    assert results.field("N")[1] == pytest.approx(-10, rel=0.03)
    assert solved(tables, loads=[{"at": [5, 5], "fy": -1}]).field("Mz")[1].max() == pytest.approx(
        2.5
    )


def knee(radius, **changes):
    members = {
        "post": {
            "from": "A",
            "to": "K",
            "section": "s",
            "element": "positional",
            "corner_radii": [0, radius],
        },
        "arm": {
            "from": "K",
            "to": "B",
            "section": "s",
            "element": "positional",
            "corner_radii": [radius, 0],
        },
    }
    points, loads = {"A": [0, 0], "K": [0, 6], "B": [5, 6]}, [{"at": "B", "mz": 1}]
    return beam(ends=(FIXED, [])) | {"points": points, "members": members, "loads": loads} | changes


@pytest.mark.parametrize("radius", [0, 2])
def test_a_curved_connection_cuts_the_corner(radius):
    length = 11 - radius * (2 - np.pi / 2)
    results = solved(knee(radius), monitors={"turn": {"at": "B", "quantity": "rz"}})
    assert results.monitors["turn"][-1] == pytest.approx(length / (40000 / 3), rel=1e-3)
    assert results.field("Mz")[1] == pytest.approx(1)


def zones(web=(75e3, -75e3, 75e3)):
    flange = {"z": [-0.075, 0.075], "stress": [-75e3, 75e3, -75e3]}
    return [
        flange | {"y": [0.1393, 0.15]},
        flange | {"y": [-0.15, -0.1393]},
        {"y": [-0.1393, 0.1393], "z": [-0.00355, 0.00355], "stress": list(web), "along": "y"},
    ]


@pytest.mark.parametrize("element", ["positional", "euler"])
def test_the_users_residual_pattern_acts_as_the_named_one(element):
    stage = {"control": "displacement", "at": "B", "dof": "ux", "target": -0.0025, "steps": 5}
    curves = [
        solved(
            with_element(cantilever(IPE | each, STEEL, divisions=1), element),
            loads=[{"at": "B", "fx": -1}],
            stages=[stage],
        )
        for each in ({"residual": "eccs"}, {"residual_zones": zones()})
    ]
    assert curves[1].load_factor == pytest.approx(curves[0].load_factor, rel=1e-6)
    # At the yield strain, the half that began in compression has lost a mean of 0.15 fy.
    assert curves[1].load_factor[-1] == pytest.approx(0.925 * 250e3 * 5.188e-3, rel=0.003)


def test_a_pattern_that_is_nearly_in_balance_is_balanced():
    tables = cantilever(IPE | {"residual_zones": zones((76e3, -74e3, 76e3))}, STEEL, divisions=1)
    results = solved(tables, loads=[{"at": "B", "fx": 1e-3}])
    assert results.monitors["ux"][-1] == pytest.approx(2e-3 / (200e6 * 5.18806e-3), rel=1e-4)


SQUARES = [{"corners": [[y, 0], [y + 0.1, 0], [y + 0.1, 0.1], [y, 0.1]]} for y in (0, 0.2)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (cantilever({"type": "polygons", "polygons": SQUARES}), "in 2 disconnected parts"),
        (
            cantilever(IPE | {"residual_zones": zones([75e3])}, STEEL),
            "out of balance: it leaves the axial force",
        ),
        (cantilever(IPE | {"residual_zones": zones([300e3])}, STEEL), "above the yield stress"),
        (cantilever(IPE | {"residual_zones": zones() * 2}, STEEL), "overlaps"),
        (cantilever(IPE | {"residual_zones": zones()}), "materials that yield"),
        (cantilever(tip=(0.2, 0, 0), rise=[0.1, 0]), 'turns section "s" inside out'),
        (knee(0.05), "inside out"),
        (knee(5.5), "too short"),
        (
            knee(1, members={"post": knee(1)["members"]["post"], "arm": knee(0)["members"]["arm"]}),
            "two members",
        ),
        (beam(element="positional", rise=[0, 1]), "rises out of the plane"),
        (cantilever(warping={"end": "continuous"}), "no other member"),
        (cantilever(plastic_nu=0.3), "no von Mises material"),
        (cantilever(RECTANGLE | {"GJ": 5}, transverse="kinematic"), "cannot serve"),
        (cantilever(material={"type": "tresca", "E": 200e6, "fy": 250e3}), "no tresca law"),
        (beam(rise=[1, 0]), "only a positional member takes `rise`"),
        (
            beam() | {"loads": [{"on": "beam", "qy": -1, "height": 0.1}]},
            "only a positional member can feel",
        ),
        (beam() | {"supports": [{"at": "A", "fix": FIXED, "height": 0.1}]}, "no positional member"),
        (knee(0, loads=[{"at": "K", "fx": 1, "height": 0.1}]), "face different ways"),
    ],
)
def test_bad_input_is_named(tables, message):
    assert message in errors_of(tables)
