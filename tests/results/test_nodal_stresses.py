"""The stresses that a user reads at the nodes of a continuum."""

import numpy as np
import pytest
from models import ELASTIC, STEEL, solved

from plastica.core.exchange.tables.spreadsheets import table_of
from plastica.core.results.queries.tables import field_table
from plastica.core.results.results import run_of

UNITS = {"force": "kN", "length": "m"}
PLANE_CELLS = [
    *(("quad8", each) for each in ("reduced", "b-bar", "full")),
    *(("quad9", each) for each in ("b-bar", "full")),
    *(("quad4", each) for each in ("enhanced", "incompatible")),
    ("tri6", "full"),
]
AT_THE_SURFACE = ("sxx", "von-mises", "s1", "max-shear", "s3")


def strip(stress=1e5, material=ELASTIC, behaviour="plane-stress", divisions=(8, 2), **region):
    """Pure bending of a strip 0.8 long and 0.2 deep, with this elastic stress at its top."""
    region = {
        "boundary": list("ABCD"),
        "material": "m",
        "thickness": 0.1,
        "behaviour": behaviour,
        **region,
    }
    return {
        "units": UNITS,
        "materials": {"m": material},
        "points": {"A": [0, 0], "B": [0.8, 0], "C": [0.8, 0.2], "D": [0, 0.2]},
        "regions": {"strip": {**region, "divisions": list(divisions)}},
        "supports": [{"on": {"x": 0}, "fix": ["ux"]}, {"at": "A", "fix": ["uy"]}],
        "loads": [
            {
                "on": ["B", "C"],
                "tx": stress,
                "vary": {"from": [0, 0], "to": [0, 0.2], "factors": [-1, 1]},
            }
        ],
        "monitors": {name: {"at": [0.4, 0.2], "quantity": name} for name in AT_THE_SURFACE},
    }


def bent(material, strain, steps=8, **region):
    """The same strip, bent by turning its end until its top has this strain."""
    tables = strip(material=material, **region)
    turn = {"on": ["B", "C"], "ux": 0.8 * strain, "vary": tables["loads"][0]["vary"]}
    return {**tables, "loads": [turn], "stages": [{"steps": steps}]}


def last(results):
    return {name: values[-1] for name, values in results.monitors.items()}


@pytest.mark.parametrize(("element", "integration"), PLANE_CELLS)
def test_invariants_at_a_bent_surface_are_those_of_its_stress(element, integration):
    found = last(solved(strip(element=element, integration=integration)))
    assert found == pytest.approx(
        {"sxx": 1e5, "von-mises": 1e5, "s1": 1e5, "max-shear": 5e4, "s3": 0}, abs=1
    )


def test_every_reader_gives_the_surface_stress_and_none_at_the_neutral_axis():
    results = solved(strip(material=STEEL, behaviour="plane-strain"))
    surface = 1e5 * np.sqrt(1 - 0.3 + 0.3**2)
    places, values = results.field("von-mises", smoothed=True)
    assert values == pytest.approx(surface * np.abs(places[:, 1] - 0.1) / 0.1, abs=1)
    assert results.along_line("von-mises", [0, 0.2], [0.8, 0.2])[1] == pytest.approx(surface)
    run = run_of(results).as_it_stands()
    exported = {column.name: column.values for column in table_of(run, "nodal-stresses", run.steps)}
    assert exported["Von Mises stress"].max() == pytest.approx(surface)
    assert field_table(run.model, run.mesh, run.snapshot(run.steps), "von-mises")[
        -1
    ].values.max() == pytest.approx(surface)
    assert results.history("e3", at=[0.4, 0.2])[-1] == pytest.approx(-0.3 * 1.3 * 1e5 / 200e6)


@pytest.mark.parametrize(
    ("element", "integration"),
    [("tri3", "full"), ("quad4", "reduced"), ("quad4", "b-bar"), ("tri6", "b-bar")],
)
def test_cells_of_constant_stress_or_pressure_read_the_surface_and_not_half_a_cell_below(
    element, integration
):
    tables = bent(
        ELASTIC,
        1e-4,
        1,
        element=element,
        integration=integration,
        behaviour="plane-strain",
        divisions=(32, 6),
    )
    assert last(solved(tables))["sxx"] == pytest.approx(200e6 / (1 - 0.3**2) * 1e-4, rel=0.03)


@pytest.mark.parametrize(
    ("element", "integration", "layers"),
    [("hex20", "reduced", 2), ("hex8", "enhanced", 2), ("hex8", "reduced", 4), ("tet10", "full", 2),
     ("tet10", "b-bar", 8), ("wedge15", "b-bar", 2)],
)  # fmt: skip
def test_a_bent_solid_reads_its_surface_stress(element, integration, layers):
    box = {"from": [0, 0, 0], "to": [0.8, 0.2, 0.1], "divisions": [8, layers, 2]}
    turn = {
        "on": {"x": 0.8},
        "ux": 0.8e-4,
        "vary": {"from": [0, 0, 0], "to": [0, 0.2, 0], "factors": [-1, 1]},
    }
    tables = {
        "space": "space",
        "units": UNITS,
        "materials": {"m": ELASTIC},
        "solids": {"bar": {"material": "m", "element": element, "integration": integration, **box}},
        "supports": [
            {"on": {"x": 0}, "fix": ["ux"]},
            {"at": [0, 0, 0], "fix": ["uy", "uz"]},
            {"at": [0, 0.2, 0], "fix": ["uz"]},
        ],
        "loads": [turn],
        "monitors": {
            name: {"at": [0.4, 0.2, 0.05], "quantity": name} for name in ("sxx", "von-mises", "s1")
        },
    }
    assert list(last(solved(tables)).values()) == pytest.approx([2e4] * 3, rel=0.03)


def test_a_thick_cylinder_reads_lames_stress_at_its_bore():
    tables = {
        "space": "axisymmetric",
        "units": UNITS,
        "materials": {"m": ELASTIC},
        "points": {"A": [1, 0], "B": [2, 0], "C": [2, 0.2], "D": [1, 0.2]},
        "regions": {"wall": {"boundary": list("ABCD"), "material": "m", "divisions": [8, 1]}},
        "supports": [{"on": {"y": 0}, "fix": ["uy"]}],
        "loads": [{"on": ["A", "D"], "pressure": 300}],
    }
    hoop, radial = 500, -300
    expected = np.sqrt(hoop**2 - hoop * radial + radial**2)
    assert solved(tables).field("von-mises", smoothed=True)[1].max() == pytest.approx(
        expected, rel=0.015
    )


@pytest.mark.parametrize(
    ("half_width", "factor"), [(30, 3.0), (2, 4.32)], ids=["kirsch", "howland"]
)
def test_a_hole_reads_its_stress_concentration(half_width, factor):
    length = 3 * half_width
    far = {"B": [length, 0], "C": [length, half_width], "D": [0, half_width]}
    tables = {
        "units": UNITS,
        "materials": {"m": STEEL},
        "points": {"O": [0, 0], "A": [1, 0], **far, "E": [0, 1]},
        "curves": {"hole": {"from": "E", "to": "A", "centre": "O"}},
        "regions": {"plate": {"boundary": list("ABCDE"), "material": "m", "behaviour": "plane-stress", "thickness": 1}},
        "supports": [{"on": {"x": 0}, "fix": ["ux"]}, {"on": {"y": 0}, "fix": ["uy"]}],
        "loads": [{"on": ["B", "C"], "tx": 100}],
    }  # fmt: skip
    results = solved(tables)
    assert results.field("von-mises", smoothed=True)[1].max() == pytest.approx(
        100 * factor, rel=0.02
    )
    assert not [each for each in results.warnings if "coarse" in each.message]


@pytest.mark.parametrize("strain", [1.4e-3, 5e-3], ids=["no point has yielded", "most have"])
@pytest.mark.parametrize("behaviour", ["plane-stress", "plane-strain"])
def test_a_yielded_surface_reads_the_yield_stress(strain, behaviour):
    results = solved(bent(STEEL, strain, behaviour=behaviour))
    assert last(results)["von-mises"] == pytest.approx(250e3, rel=0.005)
    assert results.field("von-mises", smoothed=True)[1].max() <= 250e3 * (1 + 1e-9)
    if behaviour == "plane-stress":
        assert last(results)["sxx"] == pytest.approx(250e3, rel=0.002)
        assert not results.field("szz", smoothed=True)[1].any()


@pytest.mark.parametrize("kinematic", [0, 1])
def test_a_hardened_surface_reads_the_stress_of_its_own_strain(kinematic):
    material = {**STEEL, "hardening": {"H": 20e6, "kinematic": kinematic}}
    slope = 200e6 * 20e6 / 220e6
    expected = 250e3 + slope * (0.01 - 250e3 / 200e6)
    assert last(solved(bent(material, 0.01, divisions=(4, 4))))["von-mises"] == pytest.approx(
        expected, rel=0.005
    )


def test_no_node_passes_mohr_coulombs_surface():
    soil = {"type": "mohr-coulomb", "E": 1e5, "c": 10, "phi": 30}
    results = solved(bent(soil, 1e-3, behaviour="plane-strain"))
    s1, s3 = (results.field(name, smoothed=True)[1] for name in ("s1", "s3"))
    assert (s1 - s3 + (s1 + s3) / 2).max() == pytest.approx(20 * np.cos(np.pi / 6))


def test_no_node_of_concrete_passes_its_tensile_strength():
    concrete = {"type": "concrete", "fc": 38e3, "ft": 3e3, "E": 30e6}
    assert last(solved(bent(concrete, 1.2e-4, steps=2)))["s1"] == pytest.approx(3e3)


def test_stress_is_not_averaged_across_a_step_in_thickness():
    plate = {"material": "m", "behaviour": "plane-stress", "divisions": [2, 1]}
    tables = {
        "units": UNITS,
        "materials": {"m": {**ELASTIC, "nu": 0}},
        "points": {"A": [0, 0], "B": [1, 0], "C": [2, 0], "D": [2, 1], "E": [1, 1], "F": [0, 1]},
        "regions": {
            "thick": {"boundary": list("ABEF"), "thickness": 0.2, **plate},
            "thin": {"boundary": list("BCDE"), "thickness": 0.1, **plate},
        },
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy"]}],
        "loads": [{"on": ["C", "D"], "tx": 100}],
    }
    results = solved(tables)
    places, values = results.field("sxx", smoothed=True)
    assert sorted(values[places[:, 0] == 1]) == pytest.approx([50] * 3 + [100] * 3)
    assert results.field("error-estimate")[1].max() < 1e-6
