import numpy as np
import pytest
from models import errors_of, shipped, solved, system_of
from scipy.spatial.transform import Rotation
from test_surfaces import assert_slopes_match, stress_at

import plastica
from plastica.core.materials.contract import Points
from plastica.core.materials.driver import drive
from plastica.core.materials.tensors import as_matrix, as_vector
from plastica.core.model.templates.concrete import CONCRETE_TEMPLATES

UNITS = {"force": "N", "length": "mm"}
CONCRETE = {"type": "concrete", "fc": 38}
STEEL = {"type": "von-mises", "E": 200_000, "fy": 500}
FT, GF = 0.3 * 30 ** (2 / 3), 0.073 * 38**0.18


def concrete(units=UNITS, **values):
    return plastica.build(units=units, materials={"c": CONCRETE | values}).materials["c"]


def test_defaults_are_the_model_codes_in_any_units():
    """C30 in the fib Model Code 2010: fctm = 2.9 MPa, Eci = 33.6 GPa."""
    material = concrete({"force": "kN", "length": "m"}, fc="38 MPa")
    assert (material.ft, material.E, material.Gf) == pytest.approx((2900, 33.6e6, 0.1405), rel=2e-3)
    assert concrete(ft=2).ft == 2


def test_the_tangent_is_the_slope_and_the_answer_turns_with_the_axes():
    material, random = concrete(), np.random.default_rng(0)
    first, second = random.normal(size=(2, 300, 6)) * 10 ** random.uniform(-4.5, -2.3, (2, 300, 1))

    def loaded(turn):
        points = Points.continuum(material, 300, 6)
        material.fit_to_cells(points, 50 * turn.T[None], is_simplex=False)
        before, strain = (
            as_vector(turn @ as_matrix(each, True) @ turn.T, is_strain=True)
            for each in (first, first + second)
        )
        stress_at(material, points, before)
        points.commit()
        return points, strain, stress_at(material, points, strain)

    points, strain, stress = loaded(np.eye(3))
    tangent, turn = points.tangent.copy(), Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    assert tangent == pytest.approx(tangent.mT, abs=1e-6)
    assert_slopes_match(lambda each: stress_at(material, points, each), strain, tangent)
    assert loaded(turn)[2] == pytest.approx(as_vector(turn @ as_matrix(stress) @ turn.T), abs=1e-7)


def test_a_crack_closes_and_then_carries_compression():
    strains = np.r_[np.linspace(0, 0.0004, 9), 0.0002, 0, -0.0002]
    stress = drive(concrete(), np.outer(strains, np.eye(6)[0]), range(1, 6), size=50).stress[:, 0]
    assert 0 < stress[-4] < stress[-5] < FT
    assert stress[-3:] == pytest.approx([stress[-4] / 2, 0, -0.0002 * concrete().E], abs=1e-8)


def cube(element, **more):
    body = {"material": "c", "element": element}
    tables = {
        "units": UNITS,
        "materials": {"c": CONCRETE},
        "stages": [{"steps": 100, "control": "load"}],
    }
    if element.startswith("quad"):
        region = body | {
            "boundary": list("ABCD"),
            "behaviour": "plane-stress",
            "thickness": 100,
            "divisions": [1, 1],
        }
        tables |= {
            "points": {"A": [0, 0], "B": [100, 0], "C": [100, 100], "D": [0, 100]},
            "regions": {"b": region},
        }
    else:
        tables |= {
            "space": "space",
            "solids": {"b": body | {"from": [0, 0, 0], "to": [100] * 3, "divisions": [1] * 3}},
        }
    return (
        tables
        | {
            "supports": [
                {"on": {axis: 0}, "fix": f"u{axis}"} for axis in "xyz"[: 2 + ("solids" in tables)]
            ]
        }
        | more
    )


@pytest.mark.parametrize("element", ["hex8", "tet4", "quad4"])
@pytest.mark.parametrize(
    ("moved", "strength"),
    [({"x": 0.01}, FT), ({"x": -0.3}, -38), ({"x": -0.3, "y": -0.3}, -1.16 * 38)],
)
def test_one_element_gives_ft_fc_and_kupfers_strength(element, moved, strength):
    results = solved(
        cube(element, loads=[{"on": {axis: 100}, f"u{axis}": by} for axis, by in moved.items()])
    )
    stress = results.history("reaction.fx", on={"x": 100}) / 100**2
    assert (stress / strength).max() == pytest.approx(1, abs=0.01)


def test_confinement_adds_richarts_four_times_itself():
    path = np.outer(np.linspace(0, 1, 101), [-0.008, 0, 0, 0, 0, 0]) + np.array(
        [0, -5, -5, 0, 0, 0]
    )
    assert -drive(concrete(), path[1:], range(1, 6), size=50).stress[:, 0].min() == pytest.approx(
        38 + 4.1 * 5, rel=0.005
    )


@pytest.mark.parametrize(
    ("element", "count"), [("hex8", 3), ("hex8", 9), ("hex8", 27), ("tet4", 5), ("quad4", 7)]
)
def test_a_tension_specimen_dissipates_its_fracture_energy(element, count):
    """One slice is 3 % weaker, to pick the place of the crack."""
    tables, size = cube(element, loads=[{"on": {"x": 100}, "ux": 0.3}]), 100 / count
    tables["materials"] = {"c": CONCRETE | {"nu": 0}, "weak": CONCRETE | {"nu": 0, "ft": 0.97 * FT}}
    slices = {"b": (size, 100, count - 1, "c"), "weak": (0, size, 1, "weak")}
    if "solids" in tables:
        body = tables["solids"]["b"]
        tables["solids"] = {
            name: body
            | {"from": [a, 0, 0], "to": [b, 100, 100], "divisions": [n, 1, 1], "material": material}
            for name, (a, b, n, material) in slices.items()
        }
    else:
        body, tables["points"] = (
            tables["regions"]["b"],
            tables["points"] | {"E": [size, 0], "F": [size, 100]},
        )
        tables["regions"] = {
            "b": body | {"boundary": list("EBCF"), "divisions": [count - 1, 1]},
            "weak": body | {"boundary": list("AEFD"), "material": "weak"},
        }
    results = solved(tables, stages=[{"control": "load", "target": [0.05, 1], "steps": 40}])
    force, stretch = (
        np.r_[0, results.history("reaction.fx", on={"x": 100})],
        0.3 * np.r_[0, results.load_factor],
    )
    assert np.trapezoid(force, stretch) / 100**2 == pytest.approx(GF, rel=0.02)
    assert results.field("crack-width")[1].max() == pytest.approx(0.3, rel=0.01)


def cantilever(
    element="hex20",
    divisions=(8, 2, 2),
    grading=(1, 1, 1),
    path=((0, 30, 40), (1000, 70, 170)),
    **more,
):
    box = {"from": [0, 0, 0], "to": [1000, 100, 200], "divisions": divisions, "grading": grading}
    return {
        "space": "space",
        "units": UNITS,
        "materials": {"c": {"type": "elastic", "E": 30_000, "nu": 0.0}, "s": STEEL},
        "solids": {"b": box | {"material": "c", "element": element}},
        "reinforcement": {"bars": {"material": "s", "area": 1200, "path": path}},
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"on": {"x": 1000}, "tz": -0.1}],
    } | more


@pytest.mark.parametrize(("element", "across"), [("hex20", 2), ("hex8", 4), ("tet10", 2)])
def test_moving_the_mesh_under_fixed_bars_hardly_changes_the_deflection(element, across):
    """Beam theory on the transformed section gives the size; the bar adds a third to the stiffness."""
    rows = {
        "material": "s",
        "area": 400,
        "path": [[0, 20, 170], [1000, 20, 170]],
        "along": [0, 60, 0],
        "spacing": 30,
    }
    tips = [
        solved(cantilever(element, (12, 2, across), grading), reinforcement={"bars": rows}).history(
            "uz", at=[1000, 0, 0]
        )[-1]
        for grading in ((1, 1, 1), (1.7, 1.5, 0.55), (0.8, 0.6, 1.6))
    ]
    inertia = 100 * 200**3 / 12 + 70**2 * 20_000 * 8000 / 28_000
    assert tips == pytest.approx([tips[0]] * 3, rel=0.01)
    assert tips[0] == pytest.approx(
        -2000 * (1000**3 / (3 * 30_000 * inertia) + 1200 / (15_000 * 20_000)), rel=0.02
    )


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
@pytest.mark.parametrize("element", ["hex8", "hex20", "tet10", "wedge6"])
def test_a_bent_bar_feels_a_uniform_strain_and_has_its_tangent(element, geometry):
    path = np.array([[0, 30, 40], [600, 70, 170], [1000, 50, 100]])
    system = system_of(cantilever(element, (3, 2, 2), path=path), analysis={"geometry": geometry})
    (bar,), mesh = system.elements[1:], system.mesh
    assert bar.weight.sum() == pytest.approx(
        1200 * np.linalg.norm(np.diff(path, axis=0), axis=1).sum()
    )
    turn = Rotation.from_rotvec([0.5, 1, -2]).as_matrix() if bar.is_large else np.eye(3)
    displacement = np.zeros(mesh.dof_count)
    displacement[mesh.dofs[:, :3]] = 1.001 * mesh.nodes @ turn.T - mesh.nodes
    bar.update(displacement)
    assert bar.points.strain == pytest.approx(np.log(1.001) if bar.is_large else 0.001)
    here, direction = 0.05 * np.random.default_rng(0).standard_normal((2, mesh.dof_count))
    predicted = system.pattern.times(system.respond(here).matrix, direction)
    above, below = (system.respond(here + step * direction).internal for step in (1e-6, -1e-6))
    assert predicted == pytest.approx((above - below) / 2e-6, abs=1e-6 * np.abs(predicted).max())


def test_prestress_loses_the_elastic_shortening():
    tables = cantilever(
        path=[[0, 50, 100], [1000, 50, 100]], loads=[{"on": "bars", "prestress": 400}]
    )
    places, stress = solved(tables).field("bar-stress")
    assert stress[places[:, 0] < 400] == pytest.approx(
        400 / (1 + 200 / 30 * 1200 / 20_000), rel=0.005
    )


def test_stirrups_and_meshes_have_their_lengths():
    ring = [[50, 20, 20], [50, 80, 20], [50, 80, 180], [50, 20, 180]]
    steel = {
        "hoops": {
            "type": "stirrups",
            "material": "s",
            "area": 1,
            "path": ring,
            "along": [900, 0, 0],
            "spacing": 200,
        },
        "mat": {
            "type": "mesh",
            "material": "s",
            "area": 1,
            "from": [0, 50, 50],
            "to": [1000, 50, 150],
            "spacing": 100,
        },
    }
    blocks = system_of(cantilever(reinforcement=steel)).elements[1:]
    assert [each.weight.sum() for each in blocks] == pytest.approx([6 * 440, 2 * 1000 + 11 * 100])


def test_plates_spread_their_forces_and_turn_freely():
    plates = {
        name: {"point": name, "on": {"z": 0, "x": [x - 125, x + 125]}}
        for name, x in (("left", 125), ("right", 875))
    }
    results = solved(
        cantilever(reinforcement={}),
        points={"left": [125, 50, 0], "right": [875, 50, 0], "top": [500, 50, 200]},
        plates=plates | {"top": {"point": "top", "on": {"z": 200, "x": [375, 625]}}},
        supports=[
            {"at": "left", "fix": ["ux", "uz"]},
            {"at": "right", "fix": "uz"},
            {"on": {"y": 50}, "fix": "uy"},
        ],
        loads=[{"at": "top", "fz": -1000}],
    )
    moment = 500 * 375 - 500 * 62.5  # statics: no plate takes a moment
    assert results.history("reaction.fz", at="left") == pytest.approx([500])
    places, stress = results.field("sxx")
    near = np.abs(places[:, 0] - 500) < 30
    shortfall = 2 * (places[near, 0][0] - 500) ** 2  # of the parabola under the plate
    assert stress[near] @ (100 - places[near, 2]) * 20_000 / near.sum() == pytest.approx(
        moment - shortfall, rel=1e-3
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            cantilever(path=[[0, 50, 100], [1100, 50, 100]]),
            "leaves the concrete between (1000, 50, 100) and (1100",
        ),
        (cantilever(loads=[{"on": "bars", "prestress": 600}]), "beyond its yield stress"),
        (
            cantilever(
                points={"P": [60, 50, 0]},
                plates={"p": {"point": "P", "on": {"z": 0, "x": [0, 250]}}},
            ),
            "to (125, 50, 0)",
        ),
        (
            cantilever(loads=[{"on": {"z": 200, "x": [0, 200]}, "pressure": 1}]),
            "limits cut through elements",
        ),
        (cantilever(materials={"c": CONCRETE, "s": CONCRETE}), "for continua only"),
        (
            cantilever(materials={"c": {"type": "faglioni", "E": 1, "fc": 2, "ft": 1}, "s": STEEL}),
            "eight-node bricks",
        ),
        (cantilever(materials={"c": CONCRETE | {"fc": 38_000}, "s": STEEL}), "Check its unit"),
        (cantilever(materials={"c": CONCRETE, "s": STEEL}, units=None), "defaults need units"),
    ],
)
def test_mistakes_are_named(tables, words):
    assert words in errors_of(tables)


def test_an_element_too_large_for_the_fracture_energy_is_told_a_size_that_will_do():
    tables = cube(
        "hex8", materials={"c": CONCRETE | {"Gf": 0.01}}, loads=[{"on": {"x": 100}, "ux": 0.01}]
    )
    size = float(errors_of(tables).partition("Use a size of ")[2].split()[0])
    tables["solids"]["b"] |= {"divisions": None, "size": size}
    assert size > 15
    assert errors_of(tables) == ""


def test_a_point_load_on_concrete_and_the_thesis_method_are_warned_of():
    tables = cube("hex8", loads=[{"at": [100, 100, 100], "fx": 1}])
    assert "bearing plate" in str(plastica.check(plastica.build(**tables))[0])
    results = solved(
        tables, materials={"c": {"type": "faglioni", "E": 30_000, "fc": 30, "ft": 3}}, stages=[]
    )
    assert "depend on the mesh and on the load step" in str(results.warnings[0])


def test_a_load_beyond_the_strength_is_never_reported_as_carried():
    results = solved(
        cube(
            "quad4",
            loads=[{"on": {"x": 100}, "tx": 2 * FT}],
            stages=[{"control": "load", "steps": 5}],
        )
    )
    assert results.status == "stopped"
    assert results.peak_load_factor == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("template", CONCRETE_TEMPLATES)
def test_each_template_is_a_sound_model(template):
    assert plastica.check(template().model()) == ()


@pytest.mark.parametrize(("stirrups", "warnings"), [(False, 1), (True, 0)])
def test_a_beam_that_splits_along_its_bars_says_so(stirrups, warnings):
    tables = shipped("shear-beam-oa1")
    tables["regions"]["beam"]["size"] = 110
    tables["stages"][0] |= {"target": -9, "steps": 15}
    if stirrups:
        legs = {
            "material": "steel",
            "area": 160,
            "path": [[0, 30], [0, 520]],
            "along": [1800, 0],
            "spacing": 150,
        }
        tables["reinforcement"]["legs"] = legs
    assert ["split along" in each.message for each in solved(tables).warnings] == [True] * warnings
