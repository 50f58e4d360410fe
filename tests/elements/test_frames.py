import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, STEEL, bar, beam, errors_of, shipped, solved
from scipy.spatial.transform import Rotation

import plastica

ALL = ["ux", "uy", "uz", "rx", "ry", "rz"]
EA, EI, EIY, GJ = 200e6 * 0.02, 40000 / 3, 10000 / 3, 3000
ELEMENTS = ["euler", "force", "timoshenko"]
CONCRETE = {"concrete": {"type": "kent-park", "fc": "30 MPa"}, "bar": {"grade": "B500"}}


def in_space(end=(6, 0, 0), ends=(ALL, None), material=ELASTIC, **member):
    tables = beam(material=material, ends=ends, **member) | {
        "space": "space",
        "points": {"A": [0, 0, 0], "B": list(end)},
    }
    tables["sections"]["s"]["GJ"] = GJ
    return tables


def along(results, quantity, *positions):
    return [results.history(quantity, on="beam", position=position)[-1] for position in positions]


@pytest.mark.parametrize("element", ELEMENTS)
def test_a_rising_load_is_carried_in_full(element):
    results = solved(beam(element=element, divisions=1), loads=[{"on": "beam", "qy": [0, -12]}])
    assert [results.history("reaction.fy", at=at)[0] for at in "AB"] == pytest.approx([12, 24])
    assert along(results, "Mz", 3.464 / 6) == pytest.approx([27.71], abs=0.005)


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_kind_of_member_load_obeys_statics_and_beam_theory(element):
    tables = in_space(element=element, divisions=1)
    tables["sections"]["s"]["shear_factor"] = 1
    spread = {
        "on": "beam",
        "axes": "local",
        "qx": [1, 3],
        "qy": -2,
        "qz": [0, 1],
        "mx": 4,
        "my": 0.5,
        "mz": -1,
    }
    results = solved(tables, loads=[spread])
    assert [
        along(results, each, 0)[0] for each in ("N", "Vy", "Vz", "T", "My", "Mz")
    ] == pytest.approx([12, -12, 3, 24, -12 + 3, -36 - 6])
    assert along(results, "N", 0.5) == pytest.approx([7.5])
    local_y, local_z = (
        -2 * 6**4 / (8 * EI) - 6**3 / (3 * EI),
        11 * 6**4 / (120 * EIY) - 0.5 * 6**3 / (3 * EIY),
    )
    if element == "timoshenko":
        local_y, local_z = local_y - 36 / (EA / 2.6), local_z + 12 / (EA / 2.6)
    assert results.displacements()[1, :4] == pytest.approx(
        [42 / EA, -local_z, local_y, 72 / GJ], rel=1e-6
    )


def test_partial_and_point_loads_sit_where_they_are_put():
    loads = [
        {"on": "beam", "qy": -10, "part": [1, 3]},
        {"on": "beam", "distance": 4.5, "fy": -8, "mz": 6},
    ]
    results = solved(beam(divisions=1), loads=loads)
    assert results.history("reaction.fy", at="B") == pytest.approx([(40 + 36 - 6) / 6])
    assert along(results, "Mz", 5 / 6) == pytest.approx([70 / 6])


def test_a_load_at_the_very_end_counts_once():
    tables = beam(ends=(FIXED, None)) | {"points": {"A": [0.1, 0], "B": [0.3, 0]}}
    assert solved(tables, loads=[{"on": "beam", "distance": 0.2, "fy": -5}]).reactions()[
        0, [1, 5]
    ] == pytest.approx([5, 1])
    assert "beyond its length" in errors_of(
        tables, loads=[{"on": "beam", "distance": 0.21, "fy": -5}]
    )


def test_a_combination_has_a_parabolic_diagram():
    loads = [{"case": "dead", "on": "beam", "qy": -4}, {"case": "live", "on": "beam", "qy": -6}]
    stages = [{"loads": {"ULS": 1}, "steps": 1}]
    results = solved(
        beam(5, divisions=1),
        loads=loads,
        combinations={"ULS": {"dead": 1.35, "live": 1.5}},
        stages=stages,
    )
    assert along(results, "Mz", 0.5, 0.25) == pytest.approx([45, 33.75])


@pytest.mark.parametrize("element", ELEMENTS)
def test_temperature_and_initial_forces(element):
    warm = ELASTIC | {"expansion": 1e-5}
    heat = [{"on": "beam", "temperature": 20, "gradient_y": 100}]
    held = solved(beam(material=warm, ends=(FIXED, FIXED), element=element), loads=heat)
    assert along(held, "N", 0.3) + along(held, "Mz", 0.3) == pytest.approx([-EA * 2e-4, EI * 1e-3])
    free = solved(beam(material=warm, ends=(FIXED, None), element=element), loads=heat)
    assert free.displacements()[1, :2] == pytest.approx([6 * 2e-4, -1e-3 * 18])
    assert free.cuts.sum() == 0
    tight = solved(beam(element=element), loads=[{"on": "beam", "N": 100}])
    assert tight.history("ux", at="B") == pytest.approx([-600 / EA])
    assert "no expansion" in errors_of(beam(), loads=heat)


def test_a_held_bar_yields_when_heated_and_a_held_beam_buckles():
    tables = bar(STEEL | {"expansion": 1e-5}) | {"supports": [{"at": ["A", "B"], "fix": PINNED}]}
    results = solved(
        tables, loads=[{"on": "AB", "temperature": 200}], stages=[{"target": [1, 0], "steps": 2}]
    )
    assert results.history("N", on="AB") == pytest.approx([-200, -250, -50, 150])
    tables = beam(material=ELASTIC | {"expansion": 1e-5}, ends=(PINNED, PINNED))
    factors, _ = solved(
        tables, loads=[{"on": "beam", "temperature": 1}], stages=[{"control": "buckling"}]
    ).modes()
    assert factors[0] == pytest.approx(np.pi**2 * EI / 36 / (EA * 1e-5), rel=1e-4)


@pytest.mark.parametrize("element", ["euler", "force"])
@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_offsets_springs_and_stretches(element, geometry):
    member = {
        "offsets": [1, 0.5],
        "springs": {"start": {"rz": 1e4}},
        "stretches": [{"section": "wide", "to": 0.5}],
    }
    tables = beam(ends=(FIXED, None), element=element, **member)
    tables["sections"]["wide"] = tables["sections"]["s"] | {"b": 0.2}
    results = solved(tables, loads=[{"on": "beam", "qy": -0.01}], analysis={"geometry": geometry})
    bending = ((5**4 - 3**4) / 2 + (3**4 - 0.5**4)) / (
        8 * EI
    )  # virtual work over the two flexible parts
    assert results.history("uy", at="B")[-1] == pytest.approx(
        -0.01 * (bending + 12.5 * 5 / 1e4), rel=1e-5
    )
    assert along(results, "Mz", 0, 0.95) == pytest.approx([-0.18, -0.00045], rel=1e-4)


def test_a_section_for_each_integration_point():
    tables = beam(
        ends=(FIXED, None), element="force", gauss=3, divisions=1, point_sections=["wide", "s", "s"]
    )
    tables["sections"]["wide"] = tables["sections"]["s"] | {"b": 0.2}
    assert solved(tables, loads=[{"at": "B", "mz": 1}]).history("rz", at="B") == pytest.approx(
        [(1 / 2 + 4 + 1) / EI]
    )


def test_one_force_based_element_finds_the_hinge_load():
    tables = beam(material=STEEL, ends=(FIXED, FIXED), element="force", divisions=2)
    peak = solved(
        tables, stages=[{"control": "auto", "stop": {"displacement": 0.3}}]
    ).peak_load_factor
    assert 10 * peak == pytest.approx(16 * 250 / 36, rel=1e-3)


def test_a_grillage_shares_a_load_between_bending_and_torsion():
    tables = in_space() | {"space": "grillage", "points": {"A": [0, 0], "B": [6, 0], "C": [6, 2]}}
    tables["members"]["arm"] = {"from": "B", "to": "C", "section": "s"}
    results = solved(tables, loads=[{"at": "C", "fz": -1}])
    assert results.history("uz", at="C") == pytest.approx([-(6**3 + 2**3) / (3 * EI) - 4 * 6 / GJ])
    assert along(results, "T", 0.5) + along(results, "Mz", 0) == pytest.approx([-2, -6])
    assert "in the plane of the grillage" in errors_of(tables, loads=[{"at": "C", "fx": 1}])
    lattice = {"origin": [0, 0], "size": [1, 1], "cells": [1, 1], "section": "s"}
    assert "carry nothing in a grillage" in errors_of(
        tables, loads=[{"at": "C", "fz": 1}], lattices={"l": lattice}
    )


def test_a_concrete_grillage_beam_is_free_to_lengthen():
    tables = shipped("rc-beam-capacity") | {"space": "grillage", "monitors": {}}
    supports = [{"at": ["A", "B"], "fix": ["uz", "rx"]}]
    results = solved(tables, supports=supports, loads=[{"at": [[80, 0], [160, 0]], "fz": -1}])
    assert results.peak_load_factor == pytest.approx(37.6, rel=0.01)


def test_a_diaphragm_turns_as_one():
    corners = {"a": (1, 1), "b": (-1, 1), "c": (-1, -1), "d": (1, -1)}
    tables = in_space() | {
        "points": {name + str(z): [*at, z] for name, at in corners.items() for z in (0, 3)}
    }
    tables["members"] = {
        name: {"from": name + "0", "to": name + "3", "section": "s"} for name in corners
    }
    supports, floors = [{"on": {"z": 0}, "fix": ALL}], [{"on": {"z": 3}}]
    results = solved(tables, supports=supports, diaphragms=floors, loads=[{"at": "a3", "fx": 10}])
    kx, ky = 3 * EI / 27, 3 * EIY / 27
    turn = -10 / (4 * (kx + ky + GJ / 3))
    assert results.history("ux", at="c3") == pytest.approx([10 / (4 * kx) + turn])
    assert results.history("rz", at="c3") == pytest.approx([turn])


def test_a_free_spin_is_named_with_its_cure():
    tables = in_space() | {
        "points": {"A": [0, 0, 0], "M": [4, 0, 0], "B": [9, 0, 0]},
        "loads": [{"on": "beam", "qz": -1}],
    }
    message = errors_of(tables, supports=[{"at": ["A", "M", "B"], "fix": ALL[:3]}])
    assert "spinning about a member's own axis" in message
    assert 'Hold rx at point "A"' in message


def test_up_along_the_member_is_refused():
    assert "such as up = [1, 0, 0]" in errors_of(in_space((0, 0, 3.5), up=[0, 0, 1]))


def test_hinges_in_space_leave_no_false_mechanism():
    tables = in_space((2, 3, 6), ends=(ALL, ALL[:3]), releases={"end": ["ry", "rz"]})
    results = solved(tables, loads=[{"on": "beam", "qy": -8, "axes": "local"}])
    assert along(results, "Mz", 0, 1) == pytest.approx([-49, 0], abs=1e-8)
    assert "no member resists" in errors_of(tables, loads=[{"at": "B", "mx": 1}])


@pytest.mark.parametrize("element", ELEMENTS)
def test_a_space_beam_neither_drifts_nor_strains_as_it_is_turned(element):
    turn = 2 * np.pi * np.array([2, -1, 2]) / 3
    loads = [
        {"case": "none", "at": "B", "fx": 0},
        {"case": "turn", "at": "A", **dict(zip(ALL[3:], turn, strict=True))},
    ]
    stages = [{"loads": {"none": 1}, "steps": 100}, {"loads": {"turn": 1}, "steps": 72}]
    results = solved(
        in_space((2, 3, 6), element=element, divisions=4),
        loads=loads,
        stages=stages,
        analysis={"geometry": "nonlinear"},
    )
    assert results.status == "completed", results.reason
    assert not results.displacements(99).any()
    for step in range(100, 172, 7):
        turned = Rotation.from_rotvec(turn * (step - 99) / 72).apply(results.nodes.copy())
        assert results.nodes + results.displacements(step)[:, :3] == pytest.approx(turned, abs=1e-9)
        assert np.abs(results.reactions(step)).max() < 1e-9 * EA


@pytest.mark.parametrize("load", [1e-3, 140, 1400])
def test_a_square_column_has_two_equal_modes(load):
    tables = in_space((0, 0, 2), material={"type": "elastic", "E": 210e6})
    tables["sections"]["s"] |= {"b": 0.06, "h": 0.06}
    factors, _ = solved(
        tables, loads=[{"at": "B", "fz": -load}], stages=[{"control": "buckling"}]
    ).modes()
    assert factors[:2] * load == pytest.approx([139.9, 139.9], rel=1e-3)


def test_a_narrow_cantilever_buckles_sideways_at_prandtls_load():
    tables = in_space(divisions=32) | {
        "loads": [{"at": "B", "fz": -1}],
        "analysis": {"geometry": "nonlinear"},
    }
    tables["sections"]["s"] |= {"b": 0.01, "h": 0.4, "GJ": 10}
    critical = 4.013 * np.sqrt(200e6 * 0.4e-6 / 12 * 10) / 36
    (point,) = solved(tables, stages=[{"target": 1.2 * critical, "steps": 2}]).critical_points
    assert (point.kind, point.load_factor) == ("bifurcation", pytest.approx(critical, rel=5e-3))


def test_elastic_fibres_report_the_edge_stress_and_torsional_shear():
    tables = in_space() | {
        "sections": {"s": {"type": "circle", "material": "m", "d": 0.2, "fibres": [8, 24]}}
    }
    results = solved(tables, loads=[{"at": "B", "mx": 5, "my": 3}])
    state, polar = results.section("beam"), np.pi * 0.2**4 / 32
    assert state.shear_stress == pytest.approx(
        5 / polar * np.column_stack([-state.z, state.y]), abs=0.03 * 0.5 / polar
    )
    assert [state.area @ state.stress, -state.area @ (state.stress * state.y)] == pytest.approx(
        state.forces[[0, 5]], abs=1e-8
    )
    assert state.strain == pytest.approx(
        [state.strain_at(y, z) for y, z in zip(state.y, state.z, strict=True)]
    )
    assert solved(
        beam(), loads=[{"at": ["A", "B"], "mz": 0}, {"at": "A", "mz": -4}, {"at": "B", "mz": 4}]
    ).field("von-mises")[1] == pytest.approx(6000)


@pytest.mark.parametrize(
    ("area", "kind", "domain"),
    [("1.5 cm2", "rupture", "2"), ("6 cm2", "crushing", "3"), ("25 cm2", "crushing", "4")],
)
def test_failure_is_placed_and_given_its_domain(area, kind, domain):
    results = solved(shipped("rc-cantilever"), parameters={"steel_area": area})
    last = results.first_limits[-1]
    assert (last.kind, last.member, last.domain) == (kind, "beam", domain)
    assert last.position == pytest.approx((1 - 3**-0.5) / 32)
    assert ("yielding" in [each.kind for each in results.first_limits]) == (domain != "4")


def test_first_yield_is_at_the_elastic_moment():
    (first,) = solved(
        beam(material=STEEL, element="force"), stages=[{"target": 4, "steps": 40}]
    ).first_limits
    assert (first.position, first.load_factor * 45) == pytest.approx(
        (0.5, 250e3 * 0.1 * 0.2**2 / 6), rel=1e-3
    )


def column(section, direction="x", **member):
    tables = in_space((0, 0, 3), element="force", **member) | {
        "materials": CONCRETE,
        "sections": {"s": section},
    }
    push = {
        "loads": {"push": 1},
        "control": "displacement",
        "at": "B",
        "dof": f"u{direction}",
        "target": 0.03,
        "steps": 15,
    }
    loads = [
        {"case": "held", "at": "B", "fz": -600},
        {"case": "push", "at": "B", f"f{direction}": 1},
    ]
    return tables | {"loads": loads, "stages": [{"loads": {"held": 1}, "steps": 2}, push]}


def test_a_pushover_ignores_the_order_of_patches_and_the_direction():
    def square(half):
        return [[-half, -half], [half, -half], [half, half], [-half, half]]

    parts = [{"corners": square(0.15)}, {"corners": square(0.2), "holes": [square(0.15)]}]
    bars = [
        {"y": y, "z": z, "diameter": 0.02, "material": "bar"}
        for y in (-0.14, 0, 0.14)
        for z in (-0.14, 0, 0.14)
        if y or z
    ]
    section = {"type": "polygons", "material": "concrete", "bars": bars, "GJ": GJ}
    first, *others = (
        solved(column(section | {"polygons": order}, way)).load_factor
        for order in (parts, parts[::-1])
        for way in "xy"
    )
    assert first.size == 17
    assert np.array(others) == pytest.approx(np.tile(first, (3, 1)), rel=1e-6)


def softening_column(divisions, **energy):
    bars = [{"y": y, "area": 6e-4, "material": "bar"} for y in (-0.16, 0.16)]
    section = {"type": "rectangle", "material": "concrete", "b": 0.4, "h": 0.4, "bars": bars}
    tables = beam(3, ends=(FIXED, None), element="force", gauss=3, divisions=divisions) | {
        "sections": {"s": section}
    }
    push = {
        "loads": {"push": 1},
        "control": "displacement",
        "at": "B",
        "dof": "uy",
        "target": 0.1,
        "steps": 100,
    }
    return solved(
        tables,
        materials=CONCRETE | {"concrete": CONCRETE["concrete"] | energy},
        loads=[{"case": "held", "at": "B", "fx": -1800}, {"case": "push", "at": "B", "fy": 1}],
        stages=[{"loads": {"held": 1}, "steps": 1}, push],
    )


def test_regularised_softening_hardly_depends_on_the_mesh():
    coarse, fine = (softening_column(count, Gc="180 N/mm") for count in (2, 4))
    assert (coarse.status, fine.status) == ("completed", "completed")
    assert [each for each in coarse.warnings if "size of the elements" in each.message] == []
    assert coarse.load_factor[-1] < 0.9 * coarse.peak_load_factor
    assert fine.load_factor == pytest.approx(coarse.load_factor, rel=0.05)


def test_softening_without_an_energy_is_warned_of_and_a_long_element_refused():
    assert any(
        "depends on the size of the elements" in each.message
        for each in softening_column(1).warnings
    )
    with pytest.raises(plastica.ModelError, match="Use elements shorter than"):
        softening_column(1, Gc="1 N/mm")


def test_a_space_frame_with_member_loads_resumes_on_its_path(tmp_path):
    tables = in_space(
        (4, 1, 2), material=STEEL | {"hardening": {"H": 2e6}}, element="force", divisions=2
    )
    loads = [{"on": "beam", "qz": -30, "qy": 5}, {"at": "B", "mx": 20}]
    model, seen = (
        plastica.build(**tables | {"loads": loads, "analysis": {"geometry": "nonlinear"}}),
        [],
    )
    watch = [lambda event: isinstance(event, plastica.StepConverged) and seen.append(event)]
    plastica.solve(
        model, out=tmp_path / "a.results", observers=watch, cancelled=lambda: len(seen) > 7
    )
    resumed = plastica.solve(model, out=tmp_path / "a.results", resume=True)
    assert resumed.displacements() == pytest.approx(plastica.solve(model).displacements(), rel=1e-7)


def test_the_i_beam_in_timoshenko_elements_adds_only_its_shear_deflection():
    """Fonseca's second mesh, under generalised displacement control, against OpenSees' curve without shear."""
    tables = shipped("rc-i-beam")
    tables["members"]["beam"] |= {"element": "timoshenko", "nodes": 2, "gauss": 1, "divisions": 12}
    results = solved(
        tables,
        stages=[{"control": "generalized-displacement", "stop": {"monitor": "w", "beyond": -0.02}}],
    )
    shear_stiffness = (
        29632e3 / 2.4 * plastica.analyse_section(results.model, "I").properties()["Ay"]
    )
    bending = -results.monitors["w"] - results.load_factor / shear_stiffness
    loads = np.interp([0.0005, 0.002, 0.005, 0.01, 0.015], bending, results.load_factor)
    assert loads == pytest.approx([4.709, 12.132, 21.429, 36.032, 48.924], rel=0.02)


@pytest.mark.parametrize("stage", [{"control": "auto", "stop": {"failure": True}}, {"target": 45}])
def test_abrupt_cracking_does_not_end_the_path(stage):
    tables = shipped("rc-cantilever")
    tables["materials"]["concrete"] = {"type": "nbr-6118", "fck": "20 MPa"}
    results = solved(tables, stages=[stage])
    assert results.status == "completed"
    assert results.first_limits[0].kind == "cracking"
    assert results.peak_load_factor == pytest.approx(
        stage.get("target", 51.561), rel=0.01
    )  # tension adds no strength


def test_a_general_section_reports_its_strains_and_no_fibres():
    state = solved(
        beam(), sections={"s": {"type": "general", "material": "m", "A": 1, "Iz": 1}}
    ).section("beam")
    assert (state.strains[5], state.stress.size) == (pytest.approx(state.forces[5] / 200e6), 0)


@pytest.mark.parametrize("element", ELEMENTS)
def test_one_elastic_element_gives_the_exact_stress_at_midspan(element):
    assert solved(beam(element=element, divisions=1)).field("von-mises")[1].max() == pytest.approx(
        45 / (0.1 * 0.2**2 / 6)
    )
