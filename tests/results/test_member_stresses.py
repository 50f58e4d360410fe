"""The von Mises stress of members, against hand calculations. Units are kN and m."""

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, STEEL, beam, solved

from plastica.core.results.figures.look import Look
from plastica.widgets.results.run_record import RunRecord
from plastica.widgets.viewport import scenes

FIBRE_ELEMENTS = ["euler", "force", "timoshenko"]
ELEMENTS = [*FIBRE_ELEMENTS, "positional"]
W = 0.1 * 0.2**2 / 6
IPE = {"type": "catalogue", "name": "IPE 300", "material": "m"}
W_IPE = 557.1e-6


def greatest(tables, **changes):
    places, values = solved(tables, **changes).field("von-mises")
    return values.max(), places[values.argmax(), 0]


def cantilever(section, length=2.0, material=ELASTIC, **member):
    return beam(material=material, **member) | {
        "space": "space",
        "sections": {"s": {"material": "m", **section}},
        "points": {"A": [0, 0, 0], "B": [length, 0, 0]},
        "members": {"beam": {"from": "A", "to": "B", "section": "s", "up": [0, 1, 0], **member}},
        "supports": [{"at": "A", "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}],
    }


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("material", [ELASTIC, STEEL])
def test_a_fixed_end_has_its_moment_over_the_section_modulus(element, material):
    tables = beam(material=material, ends=(FIXED, FIXED), element=element)
    stress, x = greatest(tables, sections={"s": IPE}, loads=[{"on": "beam", "qy": -30}])
    assert stress == pytest.approx(90 / W_IPE, rel=1e-2 if element == "positional" else 1e-3)
    assert min(x, 6 - x) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("material", [ELASTIC, STEEL])
def test_a_peak_inside_an_element_is_found(element, material):
    """Under a triangular load, M = q L² / (9 sqrt 3) at L / sqrt 3."""
    tables = beam(material=material, element=element, divisions=3 if element == "positional" else 1)
    stress, x = greatest(tables, loads=[{"on": "beam", "qy": [0, -10]}])
    assert stress == pytest.approx(
        360 / (9 * 3**0.5) / W, rel=3e-3 if element == "positional" else 1e-4
    )
    assert x == pytest.approx(6 / 3**0.5, abs=0.03)


@pytest.mark.parametrize("element", ELEMENTS)
def test_a_rigid_offset_ends_at_its_face(element):
    tables = beam(ends=(FIXED, FIXED), element=element, offsets=[1, 1])
    stress, x = greatest(tables)
    assert (stress, min(x, 6 - x)) == pytest.approx((10 * 4**2 / 12 / W, 1), rel=5e-3)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("material", [ELASTIC, STEEL])
def test_axial_force_and_both_moments_add_at_a_corner(element, material):
    tables = cantilever({"type": "rectangle", "b": 0.1, "h": 0.2}, 4, material, element=element)
    stress, _ = greatest(tables, loads=[{"at": "B", "fx": -100, "fy": 5, "fz": 2}])
    assert stress == pytest.approx(100 / 0.02 + 20 / W + 8 / (W / 2), rel=2e-3)


@pytest.mark.parametrize(
    ("section", "modulus", "tolerance"),
    [
        ({"type": "circle", "d": 0.1}, np.pi * 0.1**3 / 16, 2e-3),
        ({"type": "tube", "d": 0.1, "t": 0.005}, np.pi * (0.1**4 - 0.09**4) / 1.6, 5e-3),
        (
            {"type": "rectangle", "b": 0.1, "h": 0.2},
            0.246 * 0.2 * 0.1**2,
            5e-3,
        ),  # Timoshenko and Goodier
        # Bredt's mean stress, and at the surface that of the wall as an open strip: 2 t / b more.
        (
            {"type": "box", "b": 0.2, "h": 0.2, "tw": 0.004, "tf": 0.004},
            2 * 0.196**2 * 0.004 / (1 + 8 / 196),
            5e-3,
        ),
    ],
)
def test_a_shaft_in_torsion_has_root_three_times_its_shear_stress(section, modulus, tolerance):
    stress, _ = greatest(cantilever(section), loads=[{"at": "B", "mx": 3}])
    assert stress == pytest.approx(3**0.5 * 3 / modulus, rel=tolerance)


def test_bending_and_torsion_combine_on_a_shaft():
    stress, _ = greatest(
        cantilever({"type": "circle", "d": 0.1}), loads=[{"at": "B", "mx": 4, "my": 2, "mz": 1}]
    )
    assert stress == pytest.approx((5 + 0.75 * 16) ** 0.5 / (np.pi * 0.1**3 / 32), rel=2e-3)


@pytest.mark.parametrize(
    ("section", "force", "shear"),
    [
        ({"type": "rectangle", "b": 0.1, "h": 0.2}, "fy", 1.5 / 0.02),
        ({"type": "rectangle", "b": 0.1, "h": 0.2}, "fz", 1.5 / 0.02),
        ({"type": "circle", "d": 0.1}, "fz", 4 / 3 / (np.pi * 0.05**2)),
        ({"type": "tube", "d": 0.2, "t": 0.004}, "fy", 2 / (np.pi * 0.196 * 0.004)),
        (IPE, "fy", 628.4e-6 / 2 / (8356e-8 * 0.0071)),
    ],
)
def test_a_section_without_a_moment_has_its_shear_stress(section, force, shear):
    places, values = solved(cantilever(section), loads=[{"at": "B", force: 1}]).field("von-mises")
    assert values[places[:, 0].argmax()] == pytest.approx(3**0.5 * shear, rel=2e-3)


def test_shear_and_torsion_add_on_the_side_of_a_shaft():
    tables = cantilever({"type": "circle", "d": 0.1}, 0.001)
    stress, _ = greatest(tables, loads=[{"at": "B", "fy": 100, "mx": 2}])
    assert stress == pytest.approx(
        3**0.5 * (400 / 3 / (np.pi * 0.05**2) + 32 / (np.pi * 0.1**3)), rel=3e-3
    )


@pytest.mark.parametrize("element", ELEMENTS)
def test_residual_stress_adds_at_the_flange_tips(element):
    section = IPE | {"residual": "eccs"}
    loads = [{"at": "A", "mz": -40}, {"at": "B", "mz": 40}]
    stress, _ = greatest(
        beam(material=STEEL, element=element), sections={"s": section}, loads=loads
    )
    assert stress == pytest.approx(
        0.3 * 250e3 + 40 / W_IPE, rel=1e-2 if element == "positional" else 1e-3
    )


@pytest.mark.parametrize("element", ELEMENTS)
def test_heat_stresses_only_a_member_that_is_held(element):
    material = STEEL | {"expansion": 1e-5}
    loads = [{"on": "beam", "temperature": 20, "gradient_y": 100}]
    held, _ = greatest(beam(material=material, ends=(FIXED, FIXED), element=element), loads=loads)
    free, _ = greatest(beam(material=material, element=element), loads=loads)
    assert (held, free) == pytest.approx((2000 * 30, 0), rel=1e-4, abs=1e-2)


def test_two_materials_stress_each_other_when_heated():
    """Timoshenko's strip of equal layers and moduli has E (a2 - a1) T / 2 at its joint."""
    layers = [
        {"material": name, "corners": [[y, -0.05], [y + 0.1, -0.05], [y + 0.1, 0.05], [y, 0.05]]}
        for name, y in (("m", -0.1), ("n", 0))
    ]
    stress, _ = greatest(
        beam(),
        materials={"m": ELASTIC | {"expansion": 1e-5}, "n": ELASTIC | {"expansion": 2e-5}},
        sections={"s": {"type": "polygons", "material": "m", "polygons": layers}},
        loads=[{"on": "beam", "temperature": 10}],
    )
    assert stress == pytest.approx(200e6 * 1e-5 * 10 / 2, rel=1e-4)


@pytest.mark.parametrize("element", ELEMENTS)
def test_no_stress_passes_yield_and_unloading_leaves_some(element):
    tables = beam(material=STEEL, ends=(FIXED, FIXED), element=element)
    results = solved(tables, stages=[{"control": "load", "target": [8, 0], "steps": 8}])
    peaks = [results.field("von-mises", step)[1].max() for step in range(1, results.stage.size)]
    assert max(peaks) == pytest.approx(250e3, rel=1e-6)
    assert 0.2 * 250e3 < peaks[-1] < 0.5 * 250e3  # a rectangle keeps half of fy after a full hinge


def test_one_element_has_the_moment_of_the_axial_force_on_its_bow():
    """A beam-column under equal end moments has M sec(k L / 2)."""
    force = 0.1 * np.pi**2 * 40000 / 3 / 36
    loads = [{"at": "A", "mz": -10}, {"at": "B", "mz": 10, "fx": -force}]
    tables = beam(ends=(PINNED, ["uy"]), divisions=1)
    stress, _ = greatest(tables, analysis={"geometry": "p-delta"}, loads=loads)
    assert stress == pytest.approx(force / 0.02 + 10 / np.cos(np.pi / 2 * 0.1**0.5) / W, rel=3e-3)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("material", [ELASTIC, STEEL])
@pytest.mark.parametrize("extruded", [False, True])
def test_the_legend_ends_at_the_greatest_stress(qapp, element, material, extruded):
    record = RunRecord.of(solved(beam(material=material, ends=(FIXED, FIXED), element=element)))
    colours = scenes.step_scene(
        record, len(record.steps), Look("von-mises", extruded=extruded)
    ).figure.scale
    assert colours.high / colours.factor == pytest.approx(30 / W, rel=5e-3)


@pytest.mark.parametrize("element", ELEMENTS)
def test_initial_forces_stress_only_a_member_that_is_held(element):
    loads = [{"on": "beam", "N": 100, "Mz": 10}]
    held, _ = greatest(beam(ends=(FIXED, FIXED), element=element), loads=loads)
    free, _ = greatest(beam(element=element), loads=loads)
    assert (held, free) == pytest.approx((100 / 0.02 + 10 / W, 0), rel=1e-4, abs=1e-2)


@pytest.mark.parametrize("element", ["euler", "positional"])
def test_a_section_without_a_shape_has_no_stress(qapp, element):
    results = solved(
        beam(element=element), sections={"s": {"type": "general", "material": "m", "A": 1, "Iz": 1}}
    )
    assert np.isnan(results.field("von-mises")[1]).all()
    assert scenes.step_scene(RunRecord.of(results), 1, Look("von-mises")).figure.scale is None
