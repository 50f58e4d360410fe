"""A section's strength is the peak over all planes of strain, also where its laws soften."""

import numpy as np
import pytest

import plastica
from plastica.core.sections.fibres.fibre_sections import FibreSections

MANDER = {"type": "mander", "fc": 30, "E": 27400}
SOFTENING = [
    MANDER,
    {"type": "mander", "fc": 80, "E": 45000, "eps_c": 0.0022},
    {"type": "kent-park", "fc": 30},
    {"type": "carreira-chu", "E": 30000, "fc": 30, "ft": 3},
    {"type": "table", "points": [[-0.004, -3], [-0.0015, -30]]},
]


def row(y, count, area):
    return {"y": y, "z": -150, "to": [y, 150], "count": count, "area": area, "material": "bar"}


def square(concrete, bars, **more):
    return plastica.build(
        space="space",
        units={"force": "N", "length": "mm"},
        materials={"concrete": concrete, "bar": {"grade": "B500"}},
        sections={
            "s": {
                "type": "rectangle",
                "material": "concrete",
                "b": 400,
                "h": 400,
                "bars": bars,
                **more,
            }
        },
    )


def brute_force(model, axial, angle):
    """The greatest moment on a fine grid of the strains at the two faces, with the law itself on every fibre."""
    shortenings = np.linspace(2e-5, 0.006, 300)
    sections = FibreSections(model.sections["s"], model.materials, 3, shortenings.size)
    axis = np.array([0, np.cos(angle), np.sin(angle)])
    reach = np.abs(axis @ sections.batches[0].lever).max()
    best = -np.inf
    for spread in np.geomspace(1e-4, 0.04, 120):
        strains = np.outer(spread / 2 - shortenings, [1, 0, 0]) + spread / 2 / reach * axis
        forces = sections.respond(strains)[0]
        excess = forces[:, 0] - axial
        moments = forces @ axis
        at = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        crossings = moments[at] + np.diff(moments)[at] * excess[at] / -np.diff(excess)[at]
        best = crossings.max(initial=best)
    return best


def test_the_squash_load_is_the_peak_of_concrete_and_steel_together():
    strain = np.linspace(0.001, 0.004, 3001)
    r = 27400 / (27400 - 30 / 0.002)
    concrete = 30 * r * (strain / 0.002) / (r - 1 + (strain / 0.002) ** r)
    squash = (160000 * concrete + 1884 * np.minimum(200000 * strain, 500)).max()

    analysis = plastica.analyse_section(
        square(MANDER, [row(-150, 3, 314), row(150, 3, 314)], fibres=[8, 8]), "s"
    )
    assert analysis.interaction()[:, 0].min() == pytest.approx(-squash, rel=1e-3)
    assert analysis.surface(4)[:, -1, 0] == pytest.approx(-squash, rel=1e-3)
    assert len(analysis.contour(-0.995 * squash))
    assert not len(analysis.contour(-1.005 * squash))
    assert analysis.moment_curvature(-0.995 * squash).moment.max() > 0


@pytest.mark.parametrize("concrete", SOFTENING)
@pytest.mark.parametrize("angle", [0.0, 0.6])
def test_both_sides_of_an_unsymmetric_section_match_a_search(concrete, angle):
    model = square(concrete, [row(-150, 3, 800), row(150, 2, 100)], fibres=[12, 10])
    curve = plastica.analyse_section(model, "s").interaction(angle)
    for index, turn, sign in ((45, 0, 1), (85, 0, 1), (120, np.pi, -1), (150, np.pi, -1)):
        axial, moment = curve[index]
        assert sign * moment == pytest.approx(
            brute_force(model, axial, angle + turn), abs=0.005 * curve[:, 1].max()
        )


def test_the_contour_and_the_curve_of_bending_reach_the_same_peak():
    model = square(
        MANDER | {"unloading": "retrace"}, [row(-150, 3, 800), row(150, 2, 100)], fibres=[12, 10]
    )
    analysis = plastica.analyse_section(model, "s")
    contour = analysis.contour(-1.5e6)
    for angle in (0, np.pi / 4, np.pi / 2, np.pi):
        expected = brute_force(model, -1.5e6, angle)
        assert (contour @ [np.sin(angle), np.cos(angle)]).max() == pytest.approx(expected, rel=0.01)
        assert analysis.moment_curvature(-1.5e6, angle).moment.max() == pytest.approx(
            expected, rel=0.005
        )


def test_a_plain_section_is_strongest_as_it_cracks():
    brittle = {"type": "table", "points": [[-0.001, -30], [0.0001, 3], [0.000101, 0]]}
    analysis = plastica.analyse_section(square(brittle, [], fibres=[200, 1]), "s")
    axial, moment = analysis.interaction().T
    assert axial.max() == pytest.approx(3 * 400**2, rel=2e-3)
    assert moment[np.abs(axial) < 1].max() == pytest.approx(3 * 400**3 / 6, rel=0.02)
    assert analysis.moment_curvature().moment.max() == pytest.approx(3 * 400**3 / 6, rel=0.02)


def test_a_section_that_is_weak_in_tension_yields_when_its_edge_is_stretched():
    rock = {"type": "table", "points": [[-0.001, -30], [0.0001, 3]]}
    curve = plastica.analyse_section(square(rock, [], fibres=[12, 1]), "s").moment_curvature(
        -8 * 400**2
    )
    assert curve.points["yielding"][1] == pytest.approx((8 + 3) * 400**3 / 6, rel=0.01)
