import math

import numpy as np
import pytest
from pace import slow_if
from scipy.spatial.transform import Rotation
from surfaces import LAWS, PAIRS, STRENGTH, SURFACES, E, material

import plastica
from plastica.core.materials import MATERIALS
from plastica.core.materials.contract import Points
from plastica.core.materials.driver import drive
from plastica.core.materials.plane_stress import respond_in_plane_stress
from plastica.core.materials.tensors import as_matrix, as_vector

COUNT = 300


def random_steps(seed, size=6):
    """From a tenth of the yield strain to a hundred times it. Some lie on a meridian or on the hydrostatic axis."""
    random = np.random.default_rng(seed)
    steps = random.normal(size=(COUNT, 6))
    steps[::3, :3] -= random.uniform(0, 2, (COUNT // 3, 1))
    steps[::10, 3:], steps[::10, 1] = 0, steps[::10, 2]
    steps[::50, 0] = steps[::50, 1]
    steps *= (
        10 ** random.uniform(-1, 2, (COUNT, 1))
        * STRENGTH
        / E
        / np.linalg.norm(steps, axis=1, keepdims=True)
    )
    return steps[:, :size].copy()


def stress_at(solid, points, strain):
    points.strain[:] = strain
    solid.respond_continuum(points)
    return points.stress.copy()


def strained_once(solid, turn=lambda strain: strain):
    points = Points.continuum(solid, COUNT, 6)
    stress_at(solid, points, turn(random_steps(1)))
    points.commit()
    return points, turn(random_steps(1) + random_steps(2))


def assert_slopes_match(respond, strain, tangent):
    """Where the slopes on both sides agree: a corner has none."""
    here, checked = respond(strain), 0
    for column, unit in enumerate(np.eye(strain.shape[1])):
        above, below = ((respond(strain + step * unit) - here) / step for step in (2e-9, -2e-9))
        is_smooth = np.abs(above - below).max(axis=1) < 1e-3 * E
        assert np.abs(tangent[:, :, column] - (above + below) / 2)[is_smooth].max() < 6e-4 * E
        checked += is_smooth.sum()
    assert checked > 0.9 * strain.size


@pytest.mark.parametrize(
    ("surface", "law"), [slow_if(index % 2, *pair) for index, pair in enumerate(PAIRS)]
)
def test_a_return_lands_dissipates_turns_and_has_its_tangent(surface, law):
    solid = material(surface, law)
    points, strain = strained_once(solid)
    stress = stress_at(solid, points, strain)
    tangent, state, flow = (
        points.tangent.copy(),
        points.trial.copy(),
        (points.trial - points.committed)[1:7].T,
    )
    flowed, excess = flow.any(axis=1), solid.yield_function(stress, state)
    assert 0.3 < flowed.mean() < 1
    assert excess.max() < 1e-7 * STRENGTH
    assert np.abs(excess[flowed]).max() < 1e-7 * STRENGTH
    assert stress == pytest.approx(
        (strain - state[1:7].T) @ solid.elastic_moduli(6), abs=1e-8 * STRENGTH
    )

    if solid.type == "armstrong-frederick":
        back = state[7:13].T + state[13:].T
    elif solid.is_radial:
        back = state[7:].T
    else:
        back = (
            2
            * (solid._kernel_law(1.0).G - solid.shear_modulus)
            * state[1:7].T
            * [1, 1, 1, 0.5, 0.5, 0.5]
        )
    assert ((stress - back) * flow).sum(axis=1).min() > -1e-12

    turn = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    turned = strained_once(
        solid, lambda each: as_vector(turn @ as_matrix(each, True) @ turn.T, is_strain=True)
    )
    assert stress_at(solid, *turned) == pytest.approx(
        as_vector(turn @ as_matrix(stress) @ turn.T), abs=1e-6 * STRENGTH
    )
    assert_slopes_match(lambda each: stress_at(solid, points, each), strain, tangent)
    if solid.is_symmetric:
        assert tangent == pytest.approx(tangent.mT, abs=1e-4 * E)


@pytest.mark.parametrize("law", ["perfect", "exponential"])
@pytest.mark.parametrize("surface", SURFACES)
def test_plane_stress_and_a_bar_work_with_every_surface(surface, law):
    solid, strain = material(surface, law), random_steps(3, size=4)
    points = Points.continuum(solid, COUNT, 4)

    def respond(each):
        points.strain[:] = each
        respond_in_plane_stress(solid, points, np.zeros(COUNT))
        return points.stress.copy()

    assert solid.yield_function(respond(strain), points.trial).max() < 1e-6 * STRENGTH
    assert points.stress == pytest.approx(
        (points.strain - points.trial[1:5].T) @ solid.elastic_moduli(4), abs=1e-6
    )
    assert_slopes_match(respond, strain, points.tangent.copy())

    bar = Points.uniaxial(solid, 2)
    bar.strain[:] = 0.02, -0.02
    solid.respond_uniaxial(bar)
    expected = [
        drive(solid, [[each, 0, 0, 0, 0, 0]], range(1, 6)).stress[0, 0] for each in bar.strain
    ]
    assert bar.stress == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "surface", ["tresca", "rankine", "mohr-coulomb fc ft", "inner cone psi 10", "ottosen sharp"]
)
def test_a_tension_test_follows_the_hardening_curve(surface):
    plastic = 0.002
    rises = {
        "mixed": 2000 * plastic,
        "softening": -200 * plastic,
        "exponential": 6 * (1 - math.exp(-500 * plastic)),
        "power": 60 * ((1e-4 + plastic) ** 0.4 - 1e-4**0.4),
        "table": 4 + 1 / 3,
    }
    for law, rise in rises.items():
        if (
            law != "mixed" or surface != "ottosen sharp"
        ):  # a shifting apex changes a curved surface's flow
            path = np.outer([0.5, 1], [plastic + (10 + rise) / E, 0, 0, 0, 0, 0])
            assert drive(material(surface, law), path, range(1, 6)).stress[-1, 0] == pytest.approx(
                10 + rise, rel=1e-6
            )


def test_armstrong_frederick_saturates_along_its_closed_form():
    path = np.outer(np.linspace(0, 0.004, 401)[1:], [1, 0, 0, 0, 0, 0])
    response = drive(material("armstrong-frederick"), path, range(1, 6))
    plastic = response.state[:, 0]
    expected = 10 + 5000 / 800 * (1 - np.exp(-800 * plastic)) + 200 * plastic
    assert response.stress[plastic > 0, 0] == pytest.approx(expected[plastic > 0], rel=1e-3)


@pytest.mark.parametrize("surface", ["outer cone", "mohr-coulomb", "ottosen", "willam-warnke"])
def test_a_cutting_plane_lands_too_and_agrees_in_small_steps(surface):
    exact, cutting = (
        material(surface, "linear"),
        material(surface, "linear", algorithm="cutting-plane"),
    )
    points, strain = strained_once(cutting)
    assert (
        cutting.yield_function(stress_at(cutting, points, strain), points.trial).max()
        < 1e-7 * STRENGTH
    )
    path = np.outer(np.linspace(0, 1, 201), [0.002, -0.0004, -0.003, 0.001, 0, 0])
    assert drive(cutting, path).stress == pytest.approx(
        drive(exact, path).stress, abs=0.002 * STRENGTH
    )


@pytest.mark.parametrize("surface", ["von-mises", "mohr-coulomb", "ottosen", "armstrong-frederick"])
def test_the_continuum_tangent_is_the_slope_of_further_loading(surface):
    solid = material(surface, "linear", tangent="continuum")
    points, strain = Points.continuum(solid, 1, 6), np.array([0.002, -0.0004, -0.003, 0.001, 0, 0])
    stress, tangent = stress_at(solid, points, strain), points.tangent[0].copy()
    points.commit()
    step = 1e-5 * strain + [0, 0, 0, 0, 2e-9, 0]
    assert (stress_at(solid, points, strain + step) - stress)[0] == pytest.approx(
        tangent @ step, abs=2e-8
    )


def test_willam_warnke_passes_through_its_five_strengths_and_is_convex():
    solid = material("willam-warnke")
    tension, compression = np.array([[2, -1, -1], [1, 1, -2]]) / math.sqrt(6)
    tests = [
        (0.1, 0, 0),
        (0, 0, -1),
        (0, -1.15, -1.15),
        -3.9 + 3.461 * tension,
        -1.95 + 2.77 * compression,
    ]
    stresses = np.pad(100 * np.array(tests), ((0, 0), (0, 3)))
    assert solid.yield_function(stresses, np.zeros((8, 5))) == pytest.approx(0, abs=1e-10)

    points, virgin = Points.continuum(solid, COUNT, 6), np.zeros((8, COUNT))
    on_surface = stress_at(solid, points, 5 * random_steps(4))
    nearby = stress_at(
        solid, points, 5 * random_steps(4) * np.random.default_rng(5).uniform(0.9, 1.1, (COUNT, 6))
    )
    for other in (nearby, on_surface[::-1]):
        assert solid.yield_function((on_surface + other) / 2, virgin).max() < 1e-9


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            {
                "type": "willam-warnke",
                "fc": 30,
                "confined_tension": [-1.95, 2.77],
                "confined_compression": [-3.9, 3.461],
            },
            "not convex",
        ),
        ({"type": "willam-warnke", "fc": 30, "biaxial": 3}, "not convex"),
        ({"type": "ottosen", "fc": 30, "ft": 0.3}, "no convex surface"),
        ({"type": "ottosen", "fc": 30, "ft": 2, "calibration": "ottosen"}, "0.08 to 0.12"),
        ({"type": "ottosen", "fc": 30, "calibration": "dahl"}, "units"),
        ({"type": "mohr-coulomb", "c": 1, "phi": 20, "psi": 25}, "dilatancy of 25 degrees exceeds"),
        ({"type": "mohr-coulomb", "c": 1, "fc": 20}, "`c` and `phi`, or `fc` and `ft`"),
        ({"type": "drucker-prager", "c": 0, "phi": 0}, "neither cohesion nor friction"),
        ({"type": "tresca", "fy": 1, "nu": 0.5}, "less than 0.5"),
        (
            {"type": "tresca", "fy": 1, "hardening": LAWS["power"] | {"kinematic": 1}},
            "rising linear law",
        ),
    ],
)
def test_parameters_that_give_no_surface_are_refused(values, words):
    with pytest.raises(plastica.ModelError, match=words):
        plastica.build(materials={"m": {"E": 1000, **values}})


def test_friction_may_carry_a_unit():
    assert MATERIALS["mohr-coulomb"](E=1, c=1, phi="0.5 rad").friction == pytest.approx(0.5)
