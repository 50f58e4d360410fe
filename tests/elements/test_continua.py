from itertools import pairwise

import numpy as np
import pytest
from models import shipped, solved, system_of
from scipy.spatial.transform import Rotation

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.meshing.cells.faces import outer_faces
from plastica.core.meshing.cells.kinds import CELLS
from plastica.core.model.schema.continua import INTEGRATIONS

E, NU = 1000.0, 0.3
LAME, G = E * NU / ((1 + NU) * (1 - 2 * NU)), E / (2 * (1 + NU))
ELASTIC = {"type": "elastic", "E": E, "nu": NU}
PLASTIC = {
    "type": "mohr-coulomb",
    "E": E,
    "nu": NU,
    "c": 2,
    "phi": 20,
    "psi": 10,
    "hardening": {"H": 50},
}
KINDS = [
    (kind, integration, behaviour)
    for kind, integrations in INTEGRATIONS.items()
    for integration in integrations
    for behaviour in (
        ["solid"]
        if CELLS[kind].dimension == 3
        else ["plane-stress", "plane-strain", "axisymmetric"]
    )
]


def block(kind, integration, behaviour, count=2, material=ELASTIC, distortion=0.25):
    """A unit square or cube at x = 1 to 2 as a given mesh, with its inner corners moved. Its outside is "skin"."""
    cell, body = CELLS[kind], {"material": "m", "element": kind}
    if behaviour == "solid":
        drawn = {
            "solids": {"b": body | {"from": [1, 0, 0], "to": [2, 1, 1], "divisions": [count] * 3}}
        }
    else:
        points = {"A": [1, 0], "B": [2, 0], "C": [2, 1], "D": [1, 1]}
        drawn = {
            "points": points,
            "regions": {"b": body | {"boundary": list("ABCD"), "divisions": [count] * 2}},
        }
    space = {"solid": "space", "axisymmetric": "axisymmetric"}.get(behaviour, "plane")
    mesh = build_mesh(plastica.build(space=space, materials={"m": material}, **drawn))
    nodes, cells = mesh.nodes[:, : cell.dimension].copy(), mesh.groups[0].nodes
    skin = np.unique(np.concatenate([faces.ravel() for faces in outer_faces(cell, cells).values()]))
    shift = np.random.default_rng(0).uniform(-distortion, distortion, nodes.shape) / count
    shift[skin] = 0
    nodes[cells] = cell.linear.shapes(cell.nodes) @ (nodes + shift)[cells[:, : cell.corners]]
    part = body | {
        "integration": integration,
        "cells": np.column_stack([np.arange(len(cells)), cells]),
    }
    part |= {"behaviour": behaviour, "thickness": 0.5} if space == "plane" else {}
    return {
        "space": space,
        "materials": {"m": material},
        "mesh": {
            "nodes": [[i, *each] for i, each in enumerate(nodes)],
            "parts": {"b": part},
            "node_sets": {"skin": skin},
        },
        "supports": [{"at": "skin", "fix": ["ux", "uy", "uz"]}],
    }


def vector(system, values):
    displacement = np.zeros(system.mesh.dof_count)
    displacement[system.mesh.dofs[:, : system.model.dimensions]] = values[
        :, : system.model.dimensions
    ]
    return displacement


def settle(system, displacement, forces=0.0):
    for _ in range(2):
        response = system.respond(displacement)
        displacement = (
            displacement
            + system.factorisation.solve(response.matrix, forces - response.internal)[0]
        )
    system.respond(displacement)
    return displacement


@pytest.mark.parametrize(("kind", "integration", "behaviour"), KINDS)
def test_a_distorted_patch_gives_a_uniform_stress(kind, integration, behaviour):
    tables = block(kind, integration, behaviour, count=3)
    system, gradient = system_of(tables), np.array([[3, 1, -2], [2, -1, 1], [0.5, 4, 2]]) / 1000
    if behaviour != "solid":
        gradient[2], gradient[:, 2] = 0, 0
    if behaviour == "axisymmetric":
        gradient[0, 1] = gradient[1, 0] = 0
    exact = vector(system, system.mesh.nodes @ gradient.T)
    assert settle(system, exact - system.restraints.unbalanced(exact)) == pytest.approx(
        exact, abs=1e-11
    )
    strain = (gradient + gradient.T) / 2
    strain[2, 2] += {
        "axisymmetric": strain[0, 0],
        "plane-stress": -NU / (1 - NU) * strain.trace(),
    }.get(behaviour, 0)
    stress = (LAME * strain.trace() * np.eye(3) + 2 * G * strain)[
        [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
    ]
    found = system.elements[0].points.stress
    assert np.abs(found - stress[: found.shape[1]]).max() < 1e-8


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
@pytest.mark.parametrize(("kind", "integration", "behaviour"), KINDS)
def test_stiffness_is_the_slope_of_the_forces_and_a_turn_strains_nothing(
    kind, integration, behaviour, geometry
):
    plane = {"on": {"x": 2}, "pressure": 5, "vary": {"from": [0, 0, 0], "to": [1, 2, 1]}}
    if behaviour != "solid":
        plane["vary"] = {"from": [0, 0], "to": [1, 2]}
    tables = block(kind, integration, behaviour, material=PLASTIC) | {
        "analysis": {"geometry": geometry}
    }
    system = system_of(tables, loads=[plane])

    turn = Rotation.from_rotvec([0.9, -1.3, 2] if behaviour == "solid" else [0, 0, 2.5])
    moved = (
        turn.apply(system.mesh.nodes) - system.mesh.nodes if system.elements[0].is_large else None
    )
    moved = np.cross(turn.as_rotvec(), system.mesh.nodes) if moved is None else moved
    moved = np.zeros_like(moved) if behaviour == "axisymmetric" else moved
    assert (
        np.abs(system.respond(vector(system, moved + np.array([0, 0.7, 0]))).internal).max()
        < 1e-12 * E
    )

    system.load_with(system.loads.combined(None), system.loads.nothing())
    first, second, direction = 0.01 * np.random.default_rng(2).standard_normal(
        (3, system.mesh.dof_count)
    )
    system.respond(first)
    system.commit()
    predicted = system.pattern.times(system.respond(first + second).matrix, direction)
    above, below = (
        system.respond(first + second + step * direction).internal for step in (1e-6, -1e-6)
    )
    assert predicted == pytest.approx((above - below) / 2e-6, abs=2e-6 * np.abs(predicted).max())


def wave(places, behaviour):
    """A displacement with no body force: Papkovich and Neuber's, of a harmonic function along y."""
    nu, y = NU / (1 + NU) if behaviour == "plane-stress" else NU, places[:, 1:2] + 1
    if behaviour.startswith("plane"):
        harmonic = np.exp(places[:, :1]) * np.sin(y)
        gradient = np.exp(places[:, :1]) * np.hstack([np.sin(y), np.cos(y), 0 * y])
    else:
        harmonic = 1 / np.linalg.norm(places + np.array([0, 1, 0]), axis=1, keepdims=True)
        gradient = -(places + np.array([0, 1, 0])) * harmonic**3
    return (3 - 4 * nu) * harmonic * [0, 1, 0] - y * gradient


@pytest.mark.parametrize(("kind", "integration", "behaviour"), KINDS)
def test_the_error_falls_at_the_theoretical_rate(kind, integration, behaviour):
    """In the mean square of the displacement, as the size to the power of the order plus one."""
    cell, errors = CELLS[kind], []
    has_one_pressure = integration == "b-bar" and kind in (
        "tri6",
        "tet10",
    )  # which costs an order, and nears it slowly
    counts = (
        (5, 8)
        if has_one_pressure
        else (2, 4)
        if behaviour == "solid" and cell.order == 2
        else (4, 8)
    )
    for count in counts:
        system = system_of(block(kind, integration, behaviour, count, distortion=0))
        exact = vector(system, wave(system.mesh.nodes, behaviour))
        found = system.mesh.at_nodes(settle(system, exact - system.restraints.unbalanced(exact)))[
            :, :3
        ]
        shapes, nodes = cell.shapes(cell.rule("exact").points), system.mesh.groups[0].nodes
        gap = (shapes @ found[nodes]).reshape(-1, 3) - wave(
            (shapes @ system.mesh.nodes[nodes]).reshape(-1, 3), behaviour
        )
        errors.append(np.sqrt((gap**2).mean()))
    assert (
        np.log(errors[0] / errors[1]) / np.log(counts[1] / counts[0])
        > cell.order - has_one_pressure + 0.8
    )


def cantilever(kind, integration=None, nu=0.0, length=20):
    body = {"material": "m", "element": kind, "integration": integration}
    return {
        "space": "space",
        "materials": {"m": ELASTIC | {"nu": nu}},
        "solids": {"b": body | {"from": [0, 0, 0], "to": [length, 1, 1], "divisions": [10, 2, 2]}},
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"on": {"x": length}, "tz": -1e-3}],
    }


@pytest.mark.parametrize("kind", ["hex8", "hex20", "tet10", "wedge15"])
def test_no_default_locks_in_bending_or_in_volume(kind):
    """Beam theory; a clamped root that cannot bulge stiffens a nearly incompressible bar by a few per cent."""
    for nu, tolerance in ((0.0, 0.01), (0.4999, 0.09)):
        tip = solved(cantilever(kind, nu=nu)).history("uz", at=[20, 0, 0])[-1]
        assert tip == pytest.approx(-1e-3 * 20**3 * 4 / E, rel=tolerance)


@pytest.mark.parametrize(
    ("kind", "integration", "words"),
    [
        ("hex8", "full", "lock"),
        ("hex20", "full", "lock"),
        ("tet4", None, "tet10"),
        ("hex8", "b-bar", "bending"),
    ],
)
def test_a_choice_that_locks_gets_a_warning(kind, integration, words):
    warning, *_ = plastica.check(plastica.build(**cantilever(kind, integration, nu=0.49)))
    assert warning.severity == "warning"
    assert words in str(warning)


def test_a_bar_stretched_to_twice_its_length_follows_the_logarithmic_law():
    steel = {"type": "von-mises", "E": E, "nu": NU, "fy": 2, "hardening": {"H": 10}}
    results = solved(
        cantilever("hex8", length=1)
        | {
            "solids": {
                "b": {
                    "from": [0, 0, 0],
                    "to": [1, 1, 1],
                    "divisions": [1, 1, 1],
                    "element": "hex8",
                    "material": "m",
                }
            }
        },
        materials={"m": steel},
        supports=[{"on": {axis: 0}, "fix": f"u{axis}"} for axis in "xyz"],
        loads=[{"on": {"x": 1}, "ux": 1.0}],
        analysis={"geometry": "nonlinear"},
    )
    kirchhoff = (2 + 10 * np.log(2)) / (1 + 10 / E)
    assert results.history("reaction.fx", on={"x": 1})[-1] == pytest.approx(kirchhoff / 2)
    assert results.field("sxx")[1] == pytest.approx(
        kirchhoff / np.exp((1 - 2 * NU) * kirchhoff / E)
    )
    assert results.field("e1")[1] == pytest.approx(np.log(2))


def test_simple_shear_flows_at_a_constant_stress_however_far_it_goes():
    """An additive split of the logarithmic strain would lose most of this stress."""
    cube = {
        "from": [0, 0, 0],
        "to": [1, 1, 1],
        "divisions": [1, 1, 1],
        "element": "hex8",
        "material": "m",
    }
    results = solved(
        {"space": "space", "solids": {"b": cube | {"integration": "b-bar"}}},
        materials={"m": {"type": "von-mises", "E": E, "nu": NU, "fy": 1}},
        supports=[
            {"on": {"y": 0}, "fix": ["ux", "uy", "uz"]},
            {"on": {"y": 1}, "fix": ["uy", "uz"]},
        ],
        loads=[{"on": {"y": 1}, "ux": 3.0}],
        analysis={"geometry": "nonlinear"},
        stages=[{"control": "load", "steps": 60}],
    )
    assert results.history("reaction.fx", on={"y": 1}) == pytest.approx(3**-0.5, rel=1e-3)
    assert results.field("equivalent-plastic-strain")[1] == pytest.approx(3**0.5, rel=2e-3)


def ring(**more):
    points = {"O": [0, 0], "A": [10, 0], "B": [10.1, 0], "C": [0, 10.1], "D": [0, 10]}
    region = {
        "boundary": list("ABCD"),
        "material": "m",
        "behaviour": "plane-strain",
        "divisions": [1, 12],
    }
    return {
        "materials": {"m": ELASTIC | {"nu": 0}},
        "points": points,
        "curves": {
            "out": {"from": "B", "to": "C", "centre": "O"},
            "in": {"from": "D", "to": "A", "centre": "O"},
        },
        "regions": {"wall": region},
        "supports": [{"on": {"y": 0}, "fix": "uy"}, {"on": {"x": 0}, "fix": "ux"}],
        "analysis": {"geometry": "nonlinear"},
    } | more


def test_pressure_follows_a_ring_as_it_swells_and_as_it_buckles():
    results = solved(ring(loads=[{"on": "in", "pressure": 1}]))
    radius = 10 + results.history("ux", at="A")[-1]
    assert radius > 11
    assert results.history("reaction.fy", on={"y": 0})[-1] == pytest.approx(-radius, rel=1e-7)
    factors = solved(
        ring(loads=[{"on": "out", "pressure": 1}], stages=[{"control": "buckling", "modes": 1}])
    ).modes()[0]
    assert factors[0] == pytest.approx(
        3 * E * 0.1**3 / 12 / 10.05**3, rel=0.01
    )  # thin theory, at t / R = 0.01


def test_fields_are_those_of_the_stress_tensor():
    loads = [{"on": {"x": 1}, "tx": 3}, {"on": {"z": 1}, "pressure": 6}]
    supports = [{"on": {axis: 0}, "fix": f"u{axis}"} for axis in "xyz"]
    results = solved(cantilever("tet10", nu=0.25, length=1), loads=loads, supports=supports)
    expected = {
        "s1": 3,
        "s2": 0,
        "s3": -6,
        "max-shear": 4.5,
        "mean-stress": -1,
        "I1": -3,
        "J2": 21,
        "J3": -20,
    }
    expected |= {
        "von-mises": 63**0.5,
        "e1": 4.5 / E,
        "eyy": 0.75 / E,
        "volume-strain": -1.5 / E,
        "szx": 0,
    }
    expected["lode-angle"] = np.degrees(np.arccos(1.5 * 3**0.5 * -20 / 21**1.5)) / 3
    for name, value in expected.items():
        assert results.field(name)[1] == pytest.approx(value, abs=1e-8), name
    assert results.history("s3", at=[1, 1, 1]) == pytest.approx([-6])


def newton_errors(**material):
    """For each step of the notched bar, on a quarter of its elements, the errors of the attempt that converged."""
    tables, steps, errors = shipped("v-notch-bar"), [], []
    tables["materials"]["steel"] |= material
    tables["regions"]["ligament"]["divisions"], tables["regions"]["flank"]["divisions"] = (
        [12, 12],
        [12, 6],
    )
    tables["stages"][0] |= {"target": 0.04, "steps": 5}

    def listen(event):
        if isinstance(event, plastica.IterationDone):
            errors[event.iteration - 1 :] = [event.error]
        elif isinstance(event, plastica.StepConverged):
            steps.append(list(errors))

    plastica.solve(
        plastica.build(**tables, analysis={"tolerance": 1e-10, "max_iterations": 100}),
        observers=[listen],
    )
    return steps


@pytest.mark.parametrize("surface", ["tresca", "von-mises"])
def test_newton_converges_quadratically_on_the_notched_bar_but_not_with_the_continuum_tangent(
    surface,
):
    steps = newton_errors(type=surface)
    closing = [
        (before, after)
        for errors in steps
        for before, after in pairwise(errors)
        if 1e-7 < before < 1e-4
    ]
    assert len(closing) >= 3
    assert np.median([np.log(after) / np.log(before) for before, after in closing]) > 1.7
    assert sum(map(len, newton_errors(type=surface, tangent="continuum"))) > 2 * sum(
        map(len, steps)
    )


def test_strength_reduction_finds_the_closed_form_of_a_confined_sample():
    """Mohr-Coulomb in plane strain, under 100 and 300: 100 = (c + 200 tan phi) / sqrt(F² + tan² phi)."""
    soil = {"type": "mohr-coulomb", "E": 1e5, "nu": 0.3, "c": 60, "phi": 30, "psi": 5}
    tables = block("quad8", None, "plane-strain", material=soil)
    results = solved(
        tables,
        supports=[{"on": {"x": 1}, "fix": "ux"}, {"on": {"y": 0}, "fix": "uy"}],
        loads=[{"on": {"x": 2}, "pressure": 100}, {"on": {"y": 1}, "pressure": 300}],
        stages=[{"control": "load", "steps": 1}, {"control": "strength-reduction"}],
    )
    friction = np.tan(np.radians(30))
    assert results.status == "completed"
    assert results.peak_load_factor == pytest.approx(
        np.sqrt((0.6 + 2 * friction) ** 2 - friction**2), rel=2e-3
    )
    assert "factor of safety is 1.65" in results.reason.message
