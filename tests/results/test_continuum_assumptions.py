"""The estimate of a mesh's error, and what a run of continua says of its own assumptions."""

import numpy as np
import pytest
from models import ELASTIC, STEEL, shipped, solved

import plastica
from plastica.core.materials.surfaces.frictional import DruckerPrager
from plastica.core.model.editing.starters import kind_of_entries, starter

UNITS = {"force": "kN", "length": "m"}
COARSE = "too coarse a mesh"


def warned(results, words):
    return [each for each in results.warnings if words in each.message]


def block(length=10, material=ELASTIC, behaviour="plane-stress", **region):
    region = {
        "boundary": list("ABCD"),
        "material": "m",
        "behaviour": behaviour,
        "thickness": 1,
        **region,
    }
    return {
        "units": UNITS,
        "materials": {"m": material},
        "points": {"A": [0, 0], "B": [length, 0], "C": [length, 1], "D": [0, 1]},
        "regions": {"web": region},
    }


def cantilever(**changes):
    held = [{"on": {"x": 0}, "fix": ["ux", "uy"]}]
    return {**block(**changes), "supports": held, "loads": [{"on": ["B", "C"], "ty": -100}]}


def pulled(strain, **changes):
    held = [{"on": {"x": 0}, "fix": ["ux"]}, {"at": "A", "fix": ["uy"]}]
    return {
        **block(1, divisions=[2, 2], **changes),
        "supports": held,
        "loads": [{"on": {"x": 1}, "ux": strain}],
    }


def estimate(results):
    return np.sqrt(np.mean(results.field("error-estimate")[1] ** 2))


@pytest.mark.parametrize(
    ("element", "integration", "divisions"),
    [
        ("tri3", "full", [40, 4]),
        ("tri3", "full", [80, 8]),
        ("quad4", "full", [20, 2]),
        ("quad4", "full", [60, 6]),
    ],
)
def test_the_estimate_is_near_the_true_error_in_energy(element, integration, divisions):
    """Under pure bending the work is M² L / E I, and the error's energy is what the mesh lacks of it."""
    moment = {
        "on": ["B", "C"],
        "tx": 600,
        "vary": {"from": [0, 0], "to": [0, 1], "factors": [-1, 1]},
    }
    tables = {
        **pulled(0),
        **block(element=element, integration=integration, divisions=divisions),
        "loads": [moment],
    }
    results = solved(tables)
    end = np.flatnonzero(results.nodes[:, 0] == 10)
    end = end[np.argsort(results.nodes[end, 1])]
    heights = (np.arange(4000) + 0.5) / 4000
    moved = np.interp(heights, results.nodes[end, 1], results.displacements()[end, 0])
    work = np.mean(600 * (2 * heights - 1) * moved)
    true_error = np.sqrt(1 - work / (100**2 * 10 * 12 / 200e6))
    assert estimate(results) == pytest.approx(true_error, rel=0.12)


def test_the_estimate_falls_with_the_square_of_a_quadratic_cells_size():
    def ring(count):
        tables = block(1, divisions=[count, 2])
        tables["regions"]["web"] = {
            "boundary": list("ABCD"),
            "material": "m",
            "divisions": [count, 2],
        }
        points = {"A": [1, 0], "B": [2, 0], "C": [2, 0.2], "D": [1, 0.2]}
        held = [{"on": {"y": level}, "fix": ["uy"]} for level in (0, 0.2)]
        loads = [{"on": ["A", "D"], "pressure": 100}]
        return estimate(
            solved(tables, space="axisymmetric", points=points, supports=held, loads=loads)
        )

    assert ring(8) / ring(16) == pytest.approx(4, rel=0.15)


def test_a_rigid_motion_has_no_error():
    results = solved(block(divisions=[4, 2]), loads=[{"on": {"x": 0}, "ux": 0.1, "uy": 0.2}])
    assert estimate(results) == 0
    assert not warned(results, COARSE)


@pytest.mark.parametrize(
    ("region", "is_coarse"),
    [
        ({"element": "tri3", "divisions": [40, 4]}, True),
        ({"element": "quad4", "integration": "full", "divisions": [10, 1]}, True),
        ({"element": "quad4", "integration": "reduced", "divisions": [10, 1]}, True),
        ({"element": "tri6", "divisions": [2, 1]}, True),
        ({"element": "quad4", "divisions": [10, 1]}, False),
        ({"element": "quad8", "divisions": [5, 1]}, False),
        ({"element": "tri3", "divisions": [160, 16]}, False),
    ],
)
def test_a_cantilever_warns_if_and_only_if_its_deflection_is_off(region, is_coarse):
    results = solved(cantilever(**region))
    timoshenko = 100 * (4 * 10**3 + 1.2 * 2.6 * 10) / 200e6
    error = abs(np.abs(results.displacements()[:, 1]).max() / timoshenko - 1)
    assert error > 0.07 if is_coarse else error < 0.03
    assert bool(warned(results, COARSE)) == is_coarse
    assert all(
        "plastica refine" in each.fix and each.where == ("regions", "web")
        for each in warned(results, COARSE)
    )


@pytest.mark.parametrize(("divisions", "is_coarse"), [([10, 1], True), ([40, 4], False)])
def test_a_hinge_in_one_layer_of_cells_warns(divisions, is_coarse):
    push = [{"control": "displacement", "at": "C", "dof": "uy", "target": -0.4, "steps": 8}]
    results = solved(cantilever(material=STEEL, divisions=divisions), stages=push)
    assert (results.peak_load_factor > 1.1 * 250e3 / 4 / 1000) == is_coarse
    assert bool(warned(results, COARSE)) == is_coarse


def test_a_coarse_footing_warns_and_names_its_edge():
    tables = block(8, {"type": "tresca", "E": 1e5, "fy": 100}, "plane-strain", divisions=[12, 6])
    tables["points"] = {"A": [0, -4], "B": [6, -4], "C": [6, 0], "D": [0, 0]}
    footing = {"y": 0, "x": [0, 1]}
    results = solved(
        tables,
        supports=[
            {"on": {"y": -4}, "fix": ["ux", "uy"]},
            *({"on": {"x": x}, "fix": ["ux"]} for x in (0, 6)),
        ],
        loads=[{"on": footing, "uy": -0.05}],
        stages=[{"steps": 8}],
    )
    assert -results.history("reaction.fy", on=footing)[-1] > 1.08 * 50 * (2 + np.pi)
    assert "near (1.25, -0.333)" in warned(results, COARSE)[0].message


@pytest.mark.parametrize(("count", "is_coarse"), [(4, True), (16, False)])
def test_a_coarsely_meshed_hole_warns(count, is_coarse):
    """A ring of radii 1 and 10, pulled outward by 99, has Lamé's hoop stress of 200 at its bore."""
    tables = block(divisions=[count, 6], grading=[3 if is_coarse else 20, 1])
    points = {"O": [0, 0], "A": [1, 0], "B": [10, 0], "C": [0, 10], "D": [0, 1]}
    results = solved(
        tables,
        points=points,
        curves={
            "bore": {"from": "D", "to": "A", "centre": "O"},
            "rim": {"from": "B", "to": "C", "centre": "O"},
        },
        supports=[{"on": {"x": 0}, "fix": ["ux"]}, {"on": {"y": 0}, "fix": ["uy"]}],
        loads=[{"on": "rim", "pressure": -99}],
    )
    assert (results.history("syy", at="A")[-1] < 0.93 * 200) == is_coarse
    assert bool(warned(results, "at the hole or notch")) == is_coarse


def test_a_point_load_is_no_reason_to_refine():
    results = solved(shipped("brazilian-disc"))
    assert estimate(results) > 0.3
    assert not results.warnings


def cone(fit=None):
    return {"type": "drucker-prager", "E": 1e5, "c": 10, "phi": 30, **({"fit": fit} if fit else {})}


def test_the_outer_cone_warns_in_plane_strain_and_its_mend_gives_mohr_coulombs_strength():
    def squeezed(material):
        return solved(
            pulled(-0.01, material=material, behaviour="plane-strain"), stages=[{"steps": 10}]
        )

    (warning,) = squeezed(cone()).warnings
    assert warning.where == ("materials", "m")
    assert 'fit = "plane-strain"' in warning.fix
    ((_, fit),) = warning.mend.values
    mended = squeezed(cone(fit))
    assert mended.field("sxx")[1] == pytest.approx(-20 * np.sqrt(3), rel=0.002)
    assert not mended.warnings


@pytest.mark.parametrize(("strain", "advice"), [(-0.002, None), (0.002, "inner"), (1e-5, None)])
def test_the_outer_cone_is_judged_by_the_stresses_that_it_has(strain, advice):
    """It is exact in uniaxial compression, and 14 / 11 as strong in tension, for 7 / 5 at the same pressure."""
    warnings = solved(pulled(strain, material=cone())).warnings
    assert [each.mend.values[0][1] for each in warnings] == [advice] * bool(advice)
    assert all("40 % stronger" in each.message for each in warnings)


def test_a_cone_warns_where_mohr_coulomb_would_have_yielded_though_it_has_not():
    results = solved(pulled(1.3e-4, material=cone()))
    assert not results.field("equivalent-plastic-strain")[1].any()
    assert warned(results, "stronger in shear")


def test_a_cones_footing_is_prandtls_for_the_soil_that_it_matches():
    assert DruckerPrager(**cone("plane-strain")).over_prandtl() == pytest.approx(1)
    assert DruckerPrager(**{**cone(), "phi": 0}).over_prandtl() == pytest.approx(2 / np.sqrt(3))


@pytest.mark.parametrize(
    ("behaviour", "fit"), [("plane-strain", "plane-strain"), ("plane-stress", "inner")]
)
def test_a_new_cone_gets_the_fit_that_suits_and_an_old_one_keeps_its_default(behaviour, fit):
    model = plastica.build(**pulled(0.001, material=cone(), behaviour=behaviour))
    assert model.materials["m"].fit == "outer"
    assert starter(model, kind_of_entries("materials"), "drucker-prager", ELASTIC)["fit"] == fit


@pytest.mark.parametrize(
    ("material", "strain", "geometry", "words"),
    [
        (ELASTIC, 0.08, "linear", "strained by 8 %"),
        (STEEL, 0.08, "linear", None),
        (STEEL, 0.12, "linear", "strained by 12 %"),
        (ELASTIC, 0.3, "nonlinear", None),
        (
            {"type": "von-mises", "grade": "S355", "hardening": {"H": 2e6}},
            0.3,
            "nonlinear",
            "never breaks",
        ),
    ],
)
def test_strains_beyond_the_theory_or_the_steel_warn(material, strain, geometry, words):
    results = solved(
        pulled(strain, material=material), analysis={"geometry": geometry}, stages=[{"steps": 6}]
    )
    found = warned(results, "is strained by")
    assert [words in each.message for each in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("steel", "strain", "warns"),
    [({}, 0.07, True), ({}, 0.03, False), ({"eps_u": 0.1}, 0.07, False)],
)
def test_reinforcement_that_would_have_broken_warns(steel, strain, warns):
    tables = pulled(strain, material=STEEL)
    tables["materials"]["bars"] = {"type": "bilinear-steel", "E": 200e6, "fy": 500e3, **steel}
    tables["reinforcement"] = {
        "tie": {"path": [[0, 0.4], [1, 0.4]], "area": 1e-4, "material": "bars"}
    }
    found = warned(solved(tables, stages=[{"steps": 4}]), "stretched by 7.0 %")
    assert [each.where for each in found] == [("reinforcement", "tie")] * warns


def test_a_wall_that_does_little_of_the_work_cannot_spoil_a_beams_answer():
    tables = block(1, element="quad8", divisions=[3, 3])
    tables["points"]["E"] = [9, 1]
    tables["sections"] = {"s": {"type": "rectangle", "material": "m", "b": 0.1, "h": 0.1}}
    tables["members"] = {"beam": {"from": "C", "to": "E", "section": "s"}}
    held = [{"on": {"y": 0}, "fix": ["ux", "uy"]}, {"at": "E", "fix": ["uy"]}]
    results = solved(tables, supports=held, loads=[{"on": "beam", "qy": -1}])
    assert estimate(results) > 0.25
    assert not warned(results, COARSE)
