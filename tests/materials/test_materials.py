import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from plastica.core.materials import MATERIALS
from plastica.core.materials.contract import Points, Solid
from plastica.core.materials.plane_stress import respond_in_plane_stress
from plastica.core.materials.plasticity.von_mises import VonMises


def steel(**hardening):
    return VonMises(E=1e5, nu=0.2, fy=50, hardening=hardening or None)


RETRACEABLE = {
    "bilinear-steel": {"E": 2e5, "fy": 400, "Ep": 2000, "eps_u": 0.008},
    "parabola-rectangle": {"fc": 30, "eps_cu": 0.0035},
    "nbr-6118": {"fck": 30, "fctk": 2, "Ec": 30000, "eps_tu": 0.0015},
    "carreira-chu": {"E": 30000, "fc": 30, "ft": 3},
    "eurocode-2": {"fc": 38, "E": 33000},
    "kent-park": {"fc": 30},
    "mander": {"E": 30000, "fc": 30, "confinement": 3},
}
SAMPLES = [
    MATERIALS["elastic"](E=1e5, nu=0.2),
    steel(),
    steel(H=5000),
    steel(H=5000, kinematic=0.6),
    steel(H=-2000),
    steel(law="table", points=[(0.001, 50), (0.003, 70), (0.01, 75)], kinematic=0.3),
    *(
        MATERIALS[kind](**values, unloading=rule)
        for kind, values in RETRACEABLE.items()
        for rule in ("plastic", "retrace")
    ),
    MATERIALS["menegotto-pinto"](E=2e5, fy=400, Ep=2000),
    MATERIALS["table"](points=[(-0.004, -20), (-0.002, -30), (0.001, 5)]),
]
strain_values = st.floats(-0.01, 0.01)
tensors = st.lists(strain_values, min_size=6, max_size=6).map(np.array)


def respond(material, points, strain, mode):
    points.strain[0] = strain if mode == "uniaxial" else strain[: points.strain.shape[1]]
    if mode == "plane-stress":
        respond_in_plane_stress(material, points, np.zeros(1))
    else:
        (material.respond_uniaxial if mode == "uniaxial" else material.respond_continuum)(points)
    return points.stress[0].copy(), points.tangent[0].copy()


def loaded_through(material, history, mode):
    size = 6 if mode == "solid" else 4
    points = (
        Points.uniaxial(material, 1) if mode == "uniaxial" else Points.continuum(material, 1, size)
    )
    stresses = []
    for strain in history:
        stresses.append(respond(material, points, strain, mode)[0])
        points.commit()
    return points, stresses


@pytest.mark.parametrize("material", SAMPLES)
@given(history=st.lists(strain_values, max_size=5), strain=strain_values)
def test_uniaxial_tangent_is_the_slope_of_stress(material, history, strain):
    assume(
        all(abs(strain - earlier) > 1e-7 for earlier in history)
    )  # each reversal leaves a corner
    points, _ = loaded_through(material, history, "uniaxial")
    below, here, above = (
        respond(material, points, strain + d, "uniaxial") for d in (-1e-8, 0, 1e-8)
    )
    assume(
        below[1] == pytest.approx(above[1], rel=1e-3) and abs(above[0] - below[0]) < 0.01
    )  # a corner has no slope
    assert here[1] == pytest.approx((above[0] - below[0]) / 2e-8, abs=1e-5 * material.modulus)


@pytest.mark.parametrize("mode", ["solid", "plane-strain", "plane-stress"])
@pytest.mark.parametrize("material", [each for each in SAMPLES if isinstance(each, Solid)])
def test_continuum_tangent_is_the_slope_of_stress(material, mode):
    random = np.random.default_rng(1)
    for _ in range(20):
        *history, strain = random.normal(0, random.choice([2e-4, 2e-3]), (3, 6))
        points, _ = loaded_through(material, history, mode)
        tangent = respond(material, points, strain, mode)[1]
        for column, step in enumerate(1e-8 * np.eye(6)[: len(tangent)]):
            slope = (
                respond(material, points, strain + step, mode)[0]
                - respond(material, points, strain - step, mode)[0]
            ) / 2e-8
            assert tangent[:, column] == pytest.approx(slope, abs=1e-5 * material.E)


@pytest.mark.parametrize(
    ("H", "kinematic", "expected"),
    [
        (500, 0, (54.72637, -64.13208)),
        (1000, 1, (59.40594, -59.40594)),
        (1500, 2 / 3, (64.03941, -73.26070)),
    ],
)
def test_a_cycle_matches_the_closed_form(H, kinematic, expected):
    """Oliveira (2016), with isotropic, kinematic and mixed hardening; the continuum law must agree with the bar's."""
    material = steel(H=H, kinematic=kinematic)
    assert loaded_through(material, [0.01, -0.01], "uniaxial")[1] == pytest.approx(
        expected, abs=1e-5
    )
    history = []
    for strain, stress in zip((0.01, -0.01), expected, strict=True):
        lateral = -material.nu * stress / material.E - (strain - stress / material.E) / 2
        history.append(np.array([strain, lateral, 0, 0]))
    stresses = loaded_through(material, history, "plane-stress")[1]
    assert np.array(stresses) == pytest.approx(np.outer(expected, [1, 0, 0, 0]), abs=1e-4)


@pytest.mark.parametrize(
    ("H", "strain", "expected"),
    [
        (0, (1, 0, 0), (23.333333, 13.333333, 13.333333)),
        (0, (1, 0, -1), (5.773503, 0, -5.773503)),
        (5000, (1, 0, 0), (24.285714, 12.857143, 12.857143)),
    ],
)
def test_radial_return_turns_with_the_axes(H, strain, expected):
    material = VonMises(E=25000, nu=0.25, fy=10, hardening={"H": H})
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    rows, columns = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
    turned = (turn @ np.diag(strain) @ turn.T)[rows, columns] * [1, 1, 1, 2, 2, 2] / 1000
    stress = loaded_through(material, [turned], "solid")[1][0]
    assert stress == pytest.approx((turn @ np.diag(expected) @ turn.T)[rows, columns], abs=1e-5)


def test_one_step_crosses_several_pieces_of_a_table():
    material = steel(law="table", points=[(0.001, 50), (0.003, 70), (0.01, 77)])
    for plastic, stress in [(0.0005, 50), (0.002, 60), (0.005, 72), (0.5, 77)]:
        assert loaded_through(material, [plastic + stress / 1e5], "uniaxial")[1][
            0
        ] == pytest.approx(stress)


@given(history=st.lists(tensors, min_size=1, max_size=4))
def test_plane_stress_lands_on_or_inside_the_ellipse(history):
    for xx, yy, zz, xy in loaded_through(VonMises(E=1e5, nu=0.0, fy=50), history, "plane-stress")[
        1
    ]:
        assert zz == 0
        assert np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2) <= 50 * (1 + 1e-8)


@pytest.mark.parametrize(
    ("kind", "history", "expected"),
    [
        ("carreira-chu", [-0.0005, -0.002, -0.004], [-14.1176, -30, -24]),
        ("carreira-chu", [0.0001, 0.0002, 0.001, 0.0005], [2.4, 3, 1.15385, 1.15385 / 2]),
        ("nbr-6118", [3e-5, 0.0015, 0.0016, -0.003, -0.0036], [0.9, 2, 0, -0.85 * 30 / 1.4, 0]),
        ("eurocode-2", [-0.0011, -0.0022], [-38 * (2.00605 / 2 - 0.25) / (1 + 0.00605 / 2), -38]),
        # Karsan and Jirsa: from twice the peak strain, concrete unloads to 0.834 times it.
        ("kent-park", [-0.004, -0.002834, -0.001668, -0.01], [-18, -9, 0, -6]),
        ("mander", [-0.002 * (1 + 5 * 0.565014)], [-30 * 1.565014]),
        ("bilinear-steel", [0.004, 0, 0.009, 0.004], [404, -396, 0, 0]),
    ],
)
def test_laws_give_their_published_values(kind, history, expected):
    stresses = loaded_through(MATERIALS[kind](**RETRACEABLE[kind]), history, "uniaxial")[1]
    assert stresses == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("kind", RETRACEABLE)
@given(history=st.lists(strain_values, max_size=4), strain=strain_values)
def test_a_retracing_law_forgets_its_history(kind, history, strain):
    material = MATERIALS[kind](**RETRACEABLE[kind], unloading="retrace")
    assert (
        loaded_through(material, [*history, strain], "uniaxial")[1][-1]
        == loaded_through(material, [strain], "uniaxial")[1][0]
    )


def test_menegotto_pinto_rounds_its_corner_more_after_a_reversal():
    """With b = 0.01, each branch passes b + (1 - b) / 2^(1/R) of the way to its corner."""
    stresses = loaded_through(
        MATERIALS["menegotto-pinto"](E=2e5, fy=400, Ep=2000), [0.002, 0.02, 0.016], "uniaxial"
    )[1]
    softened = 20 * (1 - 0.925 * 9 / 9.15)
    assert stresses == pytest.approx(
        [400 * (0.01 + 0.99 / 2**0.05), 436, 436 - 800 * (0.01 + 0.99 / 2 ** (1 / softened))]
    )


@pytest.mark.parametrize("kind", ["parabola-rectangle", "kent-park"])
def test_the_fast_concrete_kernel_agrees_with_the_general_one(kind):
    material = MATERIALS[kind](**RETRACEABLE[kind])
    fast, general = Points.uniaxial(material, 500), Points.uniaxial(material, 500)
    general.stretch = np.ones((2, 500))
    for strain in [np.zeros(500), *np.random.default_rng(6).normal(-0.001, 0.002, (6, 500))]:
        for points in (fast, general):
            points.strain[:] = strain
            material.respond_uniaxial(points)
            points.commit()
        for name in ("stress", "tangent", "committed"):
            assert getattr(fast, name) == pytest.approx(getattr(general, name), rel=1e-9, abs=1e-12)
