"""The numbers behind the views, against statics and closed forms."""

import numpy as np
import pytest
from models import FIXED, PINNED, STEEL, arch, arch_load, bar, beam, plate, shipped, solved

import plastica
from plastica.core.results.iterations import Walk, with_method

N, VY, MZ = 0, 1, 5
WARM = STEEL | {"expansion": 1e-5}


@pytest.mark.parametrize("element", ["euler", "force", "timoshenko"])
def test_a_diagram_finds_the_peak_under_a_triangular_load(element):
    diagram = solved(beam(element=element), loads=[{"on": "beam", "qy": [0, -12]}]).diagram("beam")
    x = 6 * diagram.position
    assert diagram.forces[:, MZ] == pytest.approx(12 * x - x**3 / 3, abs=1e-6)
    assert diagram.forces[:, MZ].max() == pytest.approx(12 * 36 / (9 * np.sqrt(3)), rel=1e-6)


def test_an_envelope_solves_each_combination_by_itself():
    loads = [{"on": "beam", "qy": -4, "case": "dead"}, {"on": "beam", "qy": 6, "case": "wind"}]
    tables = beam() | {
        "loads": loads,
        "combinations": {
            "down": {"dead": 1.35},
            "up": {"dead": 1, "wind": 1.5},
            "at rest": {"dead": 1},
        },
    }
    found = solved(tables).envelope("beam", "combinations")
    assert (found.most[:, MZ].max(), found.least[:, MZ].min()) == pytest.approx(
        (5.4 * 4.5, -5 * 4.5)
    )
    tables |= {"materials": {"m": STEEL}, "combinations": {"too much": {"dead": 20}}}
    with pytest.raises(plastica.ResultsError, match='"too much" did not reach'):
        solved(tables).envelope("beam", "combinations")


def test_the_envelope_of_a_cycle_has_both_signs():
    found = solved(beam(), stages=[{"target": [1, -0.5], "steps": 1}]).envelope("beam")
    assert (found.most[:, MZ].max(), found.least[:, MZ].min()) == pytest.approx((45, -22.5))


@pytest.mark.parametrize("element", ["euler", "force"])
def test_a_propped_cantilever_hinges_at_its_clamp_and_then_under_its_load(element):
    tables = beam(material=STEEL, ends=(FIXED, ["uy"]), element=element) | {
        "loads": [{"at": [3, 0], "fy": -1}]
    }
    first, second = solved(
        tables, stages=[{"control": "auto", "stop": {"displacement": 0.3}}]
    ).hinges
    assert (first.position, second.position) == pytest.approx((0, 0.5), abs=0.02)
    assert first.load_factor == pytest.approx(16 * 250 / (3 * 6), rel=0.05)
    assert second.load_factor == pytest.approx(6 * 250 / 6, rel=0.05)


def test_a_sections_fibres_add_up_to_its_forces_at_every_step():
    tables = beam(material=STEEL, element="force") | {
        "loads": [{"on": "beam", "qy": -50}, {"at": "B", "fx": -400}]
    }
    history = solved(tables, stages=[{"target": [1, -1], "steps": 4}]).section_history("beam", 0.5)
    factors = np.array([0.25, 0.5, 0.75, 1, 0.5, 0, -0.5, -1])
    x = 6 * history.position
    assert history.stress @ history.area == pytest.approx(-400 * factors, abs=0.5)
    assert -history.stress @ (history.area * history.y) == pytest.approx(
        25 * x * (6 - x) * factors, abs=0.3
    )
    assert np.abs(history.stress).max() == pytest.approx(250e3)


def test_a_yielded_bar_stores_and_dissipates_what_its_curve_encloses():
    results = solved(bar(), loads=[{"at": "B", "ux": 0.005}], stages=[{"steps": 4}])
    energy, history = results.energy, results.point_history("AB")
    assert (energy.stored[-1], energy.dissipated[-1]) == pytest.approx(
        (250 * 0.00125 / 2, 250 * 0.00375)
    )
    assert energy.work[-1] == pytest.approx(250 * (0.005 - 0.00125 / 2))
    assert (history.strain, history.stress) == (
        pytest.approx(0.00125 * np.arange(1, 5)),
        pytest.approx([250e3] * 4),
    )


@pytest.mark.parametrize(
    "tables",
    [
        lambda: (
            beam(material=STEEL, element="force", ends=(FIXED, FIXED))
            | {"stages": [{"target": 10}]}
        ),
        lambda: (
            beam(material=WARM, ends=(FIXED, FIXED))
            | {"loads": [{"on": "beam", "temperature": 200, "gradient_y": 300}]}
        ),
        lambda: beam(element="timoshenko", ends=(FIXED, FIXED), springs={"start": {"rz": 5e3}}),
        lambda: (
            beam() | {"supports": [{"at": "A", "fix": PINNED}, {"at": "B", "springs": {"uy": 100}}]}
        ),
        lambda: (
            bar(WARM)
            | {
                "loads": [
                    {"on": "AB", "temperature": 50},
                    {"on": "AB", "N": 40},
                    {"at": "B", "ux": 0.002},
                ]
            }
        ),
        lambda: plate(STEEL, "plane-strain") | {"stages": [{"target": 28, "steps": 4}]},
        lambda: shipped("star-dome-24"),
        lambda: shipped("lee-frame-plastic"),
    ],
)
def test_work_and_energy_balance(tables):
    energy = solved(tables()).energy
    assert np.abs(energy.work).max() > 0
    assert energy.imbalance < 0.01


def test_an_elastic_beam_stores_its_closed_form():
    energy = solved(beam(divisions=12)).energy
    assert energy.stored[-1] == pytest.approx(10**2 * 6**5 / (240 * 40000 / 3), rel=1e-4)
    assert energy.dissipated[-1] == pytest.approx(0, abs=1e-12)


def test_the_forces_across_a_cut_are_those_of_statics():
    assert solved(beam()).forces_across("x", 2.2)[-1] == pytest.approx(
        [0, -8, 0, 0, 0, 5 * 2.2 * 3.8], abs=1e-8
    )
    assert solved(arch(), stages=[{"target": 4, "steps": 2}]).forces_across("x", 0.5)[
        :, 1
    ] == pytest.approx([1, 2])
    held = [{"on": {"x": 0}, "fix": PINNED}]
    results = solved(plate(), supports=held, loads=[{"at": "C", "fx": 3, "fy": -5}])
    assert results.forces_across("x", 0.73)[-1] == pytest.approx(
        [3, -5, 0, 0, 0, -5 * 1.27 - 3 * 0.5], abs=1e-6
    )
    with pytest.raises(plastica.ResultsError, match="cuts nothing"):
        results.forces_across("x", 2)


def test_a_line_and_a_gauss_point_read_lames_stresses():
    results = solved(shipped("thick-cylinder"), stages=[{"target": 90, "steps": 2}])
    distance, hoop = results.along_line("syy", (90, 0), (200, 0), points=23)
    radius = 90 + distance
    assert np.isnan(hoop[:2]).all()
    assert hoop[2:] == pytest.approx(30 * (1 + (200 / radius[2:]) ** 2), rel=0.01)
    point = results.point_history((150, 3))
    assert np.linalg.norm(point.place[:2] - (150, 3)) < 6
    assert point.stress[:, :2].sum(axis=1) == pytest.approx([30, 60], rel=1e-3)
    assert point.strain[:, :2].sum(axis=1) == pytest.approx(
        1.3 * 0.4 / 210000 * np.array([30, 60]), rel=1e-3
    )


def test_the_hoop_and_the_radius_are_the_principal_directions_of_a_tube():
    results = solved(shipped("thick-cylinder"), stages=[{"target": 90, "steps": 1}])
    places, values, directions = results.principal()
    radius = np.linalg.norm(places, axis=1)
    assert values[:, 0] == pytest.approx(30 * (1 + (200 / radius) ** 2), rel=0.01)
    assert np.abs((directions[:, 2] * places).sum(axis=1)) == pytest.approx(radius, rel=1e-4)


def test_smoothing_keeps_the_jump_between_two_materials():
    tables = plate(behaviour="plane-stress")
    tables["materials"] = {
        name: {"type": "elastic", "E": E, "nu": 0} for name, E in (("m", 100), ("stiff", 300))
    }
    tables["points"] = {
        "A": [0, 0],
        "B": [2, 0],
        "C": [2, 1],
        "D": [0, 1],
        "E": [2, 2],
        "F": [0, 2],
    }
    lower = tables["regions"]["plate"]
    tables["regions"]["upper"] = lower | {"boundary": list("DCEF"), "material": "stiff"}
    held = [{"on": {"x": 0}, "fix": PINNED}]
    places, stress = solved(tables, supports=held, loads=[{"on": {"x": 2}, "ux": 0.02}]).field(
        "sxx", smoothed=True
    )
    joint = np.isclose(places[:, 1], 1)
    assert stress[~joint] == pytest.approx(np.where(places[~joint, 1] < 1, 1, 3))
    assert np.sort(stress[joint]) == pytest.approx(np.repeat([1, 3], joint.sum() // 2))


def test_milestones_index_the_first_step_beyond_yield():
    loads, stages = [{"at": "B", "ux": 0.005}], [{"steps": 10}]  # it yields at a quarter of that
    assert solved(bar(), loads=loads, stages=stages).milestones == {"yielding": 2}
    assert solved(
        beam(material=STEEL, element="force"), stages=[{"target": 5, "steps": 5}]
    ).milestones == {"yielding": 3}


def test_a_section_beside_a_rigid_offset_is_read_where_the_element_has_it():
    results = solved(beam(element="force", divisions=1, offsets=[0.9, 0.3], material=STEEL))
    for position, x in ((0, 0.9), (1, 5.7)):
        history = results.section_history("beam", position)
        assert history.position == pytest.approx(x / 6)
        assert -history.stress[-1] @ (history.area * history.y) == pytest.approx(5 * x * (6 - x))
    with pytest.raises(plastica.ResultsError, match="off the member"):
        results.section_history("beam", 3)


def walk_of(method, control):
    walk = Walk(with_method(plastica.build(**arch()), method, False, control, 5.0))
    walk.finish_step()
    return walk


def test_newtons_lines_start_on_the_path_and_are_its_tangents():
    moves = walk_of("newton", "load").moves
    assert len(moves) > 3
    for move in moves[:3]:
        w, rise = move.foot[0], move.point - move.foot
        assert move.foot[1] == pytest.approx(arch_load(w), abs=1e-9)
        assert rise[1] / rise[0] == pytest.approx(
            (arch_load(w + 1e-7) - arch_load(w - 1e-7)) / 2e-7, rel=1e-5
        )
    assert moves[-1].constraint[:, 1] == pytest.approx([5, 5])
    slopes = [
        np.divide(*(move.point - move.foot)[::-1])
        for move in walk_of("modified-newton", "load").moves[:4]
    ]
    assert slopes == pytest.approx([slopes[0]] * 4)


def test_each_constraint_is_drawn_as_its_equation():
    def scaled(control):
        moves = walk_of("newton", control).moves
        return moves[-1].constraint / moves[0].point, moves[-1].point / moves[0].point

    circle, end = scaled("spherical")
    assert np.linalg.norm([*circle, end], axis=1) == pytest.approx(np.sqrt(2), rel=1e-6)
    assert scaled("cylindrical")[0][:, 0] == pytest.approx([1, 1])
    assert scaled("riks")[0].sum(axis=1) == pytest.approx([2, 2])
