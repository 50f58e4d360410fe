import numpy as np
import pytest
from models import errors_of

import plastica
from plastica.core.sections import SECTIONS
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.sections.shapes.catalogue import profiles

MATERIALS = {
    "steel": {"grade": "S235"},
    "elastic": {"type": "elastic", "E": 210000},
    "concrete": {"type": "parabola-rectangle", "fc": 26, "eps_cu": 0.0035, "unloading": "retrace"},
    "bar": {"grade": "B500"},
}
PLATES = {"h": 300, "b": 100, "tw": 2, "tf": 2}
SQUARE = [[0, 0], [400, 0], [400, 200], [0, 200]]
SAMPLES = {
    "I": {"h": 300, "b": 300, "tw": 11, "tf": 19, "r": 27},
    "catalogue": {"name": "HE 300 B"},
    "rectangle": {"b": 100, "h": 400},
    "circle": {"d": 200},
    "tube": {"d": 200, "t": 10},
    **dict.fromkeys(("box", "channel", "T", "angle"), PLATES),
    "polygons": {"polygons": [{"corners": SQUARE, "holes": [[[50, 50], [150, 50], [100, 150]]]}]},
    "general": {"A": 10, "Iz": 5, "Iy": 3},
    "fibres": {"fibres": [{"y": y, "z": z, "area": 2} for y in (-1, 1) for z in (-2, 2)]},
}


def tables_of(kind, material="steel", **changes):
    section = {"type": kind, "material": material, **SAMPLES[kind], **changes}
    return {
        "units": {"force": "N", "length": "mm"},
        "materials": MATERIALS,
        "sections": {"s": section},
    }


def analysis_of(*arguments, **changes):
    return plastica.analyse_section(plastica.build(**tables_of(*arguments, **changes)), "s")


def fibres_of(*arguments, **changes):
    model = plastica.build(**tables_of(*arguments, **changes))
    return FibreSections(model.sections["s"], model.materials, 3)


@pytest.mark.parametrize("kind", SECTIONS)
@pytest.mark.parametrize(("material", "tolerance"), [("elastic", 3e-4), ("steel", 4e-3)])
def test_fibres_have_the_properties_of_their_outline(kind, material, tolerance):
    found, stiffness = (
        analysis_of(kind, material).properties(),
        fibres_of(kind, material).elastic / 210000,
    )
    assert stiffness.diagonal() == pytest.approx(
        [found["A"], found["Iz"], found["Iy"]], rel=tolerance
    )
    assert np.abs(stiffness[0, 1:]).max() < 1e-9 * stiffness.max()  # the axis is at the centroid


@pytest.mark.parametrize(
    ("kind", "expected", "tolerance"),
    [
        ("catalogue", {"A": 14908, "Iz": 25170e4, "Iy": 8563e4}, 5e-4),
        ("rectangle", {"J": 0.2808 * 400 * 100**3, "Ay": 40000 * 5 / 6, "Az": 40000 * 5 / 6}, 5e-4),
        ("circle", {"J": np.pi * 200**4 / 32, "Ay": np.pi * 1e4 * 6 / 7}, 5e-4),
        # Thin-walled theory, on the centre lines.
        ("box", {"J": 4 * (298 * 98) ** 2 * 2 / (2 * 396)}, 0.01),
        ("channel", {"J": 496 * 8 / 3, "zs": -(3 * 99**2 / (298 + 6 * 99) + 99**2 / 496)}, 0.01),
        ("channel", {"Cw": 2 * 99**3 * 298**2 / 12 * (3 * 99 + 2 * 298) / (6 * 99 + 298)}, 0.01),
    ],
)
def test_properties_match_published_values(kind, expected, tolerance):
    found = analysis_of(kind).properties()
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=tolerance)


def test_every_profile_of_the_catalogue_is_a_valid_shape():
    sections = {
        name: {"type": "catalogue", "material": "steel", "name": name} for name in profiles()
    }
    assert len(plastica.build(**tables_of("I") | {"sections": sections}).sections) > 350


@pytest.mark.parametrize(
    ("pattern", "h", "tip"),
    [("eccs", 300, -0.5), ("eccs", 400, -0.3), ("galambos-ketter", 300, -0.3)],
)
def test_residual_stress_is_in_balance_and_peaks_at_the_tips(pattern, h, tip):
    fibres = fibres_of("I", h=h, residual=pattern).batches[0].fibres
    forces = fibres.area * fibres.residual
    assert [forces.sum(), forces @ fibres.y, forces @ fibres.z] == pytest.approx(
        [0, 0, 0], abs=1e-7
    )
    flange = (fibres.y > h / 2 - 19) & (fibres.z > 0)
    assert np.polyval(
        np.polyfit(fibres.z[flange], fibres.residual[flange], 1), 150
    ) == pytest.approx(tip)


def test_steel_reaches_its_elastic_and_plastic_moments_about_each_axis():
    for angle, (elastic, plastic) in {0: (1678e3, 1869e3), np.pi / 2: (570.9e3, 870.1e3)}.items():
        curve = analysis_of("catalogue").moment_curvature(angle=angle)
        assert curve.moment.max() == pytest.approx(235 * plastic, rel=5e-3)
        assert curve.points["yielding"][1] == pytest.approx(235 * elastic, rel=5e-3)


def test_a_steel_rectangle_has_a_parabolic_interaction():
    axial, moment = (analysis_of("rectangle").interaction() / [235 * 40000, 235 * 4e6]).T
    assert np.abs(moment) == pytest.approx(1 - axial**2, abs=5e-3)
    assert analysis_of("rectangle").moment_curvature(
        -0.6 * 235 * 40000
    ).moment.max() == pytest.approx(0.64 * 235 * 4e6, rel=5e-3)


def test_a_round_bar_has_a_round_contour():
    assert np.hypot(*analysis_of("circle").contour().T) == pytest.approx(235 * 200**3 / 6, rel=5e-3)


def test_a_reinforced_section_matches_the_hand_calculation():
    bars = [{"y": -125, "z": -30, "to": [-125, 30], "count": 3, "diameter": 10, "material": "bar"}]
    curve = analysis_of(
        "rectangle", "concrete", b=120, h=300, fibres=[200, 2], bars=bars
    ).moment_curvature()
    assert curve.points["ultimate"] == pytest.approx((0.0035 / 46.6, 30.11e6), rel=0.02)
    assert curve.points["ultimate"][1] == pytest.approx(30.11e6, rel=2e-3)
    with pytest.raises(plastica.PlasticaError, match="cannot carry"):
        analysis_of("rectangle", "concrete").moment_curvature(-26 * 40001)


@pytest.mark.parametrize("deduct", [False, True])
def test_a_ring_of_bars_adds_to_the_squash_load(deduct):
    bars = [{"radius": 70, "count": 8, "area": 100, "material": "bar"}]
    squash = (
        -analysis_of("circle", "concrete", bars=bars, deduct_bars=deduct).interaction()[:, 0].min()
    )
    assert squash == pytest.approx(26 * (np.pi * 1e4 - 800 * deduct) + 800 * 500)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (tables_of("tube", bars=[{"diameter": 10, "material": "bar"}]), "lies outside the section"),
        (
            tables_of(
                "polygons",
                polygons=[{"corners": SQUARE}, {"corners": [[300, 50], [350, 50], [350, 100]]}],
            ),
            "overlap",
        ),
        (
            tables_of("polygons", polygons=[{"corners": [[0, 0], [9, 9], [9, 0], [0, 5]]}]),
            "crosses itself",
        ),
        (tables_of("catalogue", name="IPE 301"), 'Did you mean "IPE 3'),
        (tables_of("I") | {"materials": {"steel": {"grade": "S356"}}}, 'Did you mean "S355"'),
        (
            tables_of("I")
            | {"materials": {"steel": {"type": "carreira-chu", "E": 10000, "fc": 30}}},
            "not above the secant",
        ),
        (
            tables_of("I") | {"materials": {"steel": {"grade": "B500", "eps_u": 0.001}}},
            "break before it yields",
        ),
    ],
)
def test_mistakes_are_named(tables, message):
    assert message in errors_of(tables)
