"""A value that is off by a unit's factor is reported with the unit that was meant, and no other is."""

import pytest
from models import beam, plate

import plastica
from plastica.core.model.checks.completeness import check_model
from plastica.widgets.language import set_language, tr_message

N_MM = {"force": "N", "length": "mm"}
KIP_FT = {"force": "kip", "length": "ft"}
STEEL = {"type": "elastic", "E": "210 GPa"}
BAR = {"y": -0.2, "diameter": 0.02, "material": "m"}


def of(material, **tables):
    return beam(material=material) | tables


def shaped(length=6.0, units=None, **section):
    tables = beam(length, STEEL) | {
        "sections": {"s": {"type": "rectangle", "material": "m", **section}}
    }
    return tables | {"units": units or tables["units"]}


def in_mm(material):
    return shaped(6000, N_MM, b=100, h=200) | {"materials": {"m": material}}


def bare(material, **section):
    return shaped(**{"b": 0.1, "h": 0.2} | section) | {"units": None, "materials": {"m": material}}


def soil(**material):
    return plate({"type": "mohr-coulomb", "E": 30e3, "c": 10, "phi": 30} | material, "plane-strain")


def thick(thickness):
    return plate() | {"regions": {"plate": plate()["regions"]["plate"] | {"thickness": thickness}}}


def tie(area):
    return beam(element="truss") | {
        "sections": {"s": {"type": "general", "material": "m", "A": area}}
    }


def slips(model):
    return [each for each in check_model(model) if each.mend or each.fix == "Check its unit."]


# The model, what the fix says, and the values that were meant, in the model's units.
SLIPS = {
    "section in mm": (shaped(b=200, h=400), "in mm", {"sections.s.h": 0.4, "sections.s.b": 0.2}),
    "section in cm": (shaped(b=20, h=40), "in cm", {"sections.s.h": 0.4}),
    "one side in mm": (shaped(b=0.2, h=400), "in mm", {"sections.s.h": 0.4, "sections.s.b": 0.2}),
    "section in m": (shaped(6000, N_MM, b=0.15, h=0.3), "in m", {"sections.s.h": 300}),
    "wrong symbol": (shaped(b="0.15 mm", h="0.3 mm"), "in m", {"sections.s.h": 0.3}),
    "section in inches": (shaped(20, KIP_FT, b=12, h=24), "in in", {"sections.s.h": 2}),
    "an I in mm": (
        shaped(type="I", h=300, b=150, tw=7.1, tf=10.7),
        "in mm",
        {"sections.s.tw": 0.0071},
    ),
    "a web in m": (
        shaped(6000, N_MM, type="I", h=300, b=150, tw=0.0071, tf=10.7),
        "in m",
        {"sections.s.tw": 7.1},
    ),
    "a parameter": (
        shaped(b=0.2, h="2 * d") | {"parameters": {"d": 200}},
        "in mm",
        {"sections.s.h": 0.4},
    ),
    "no units": (
        bare({"type": "elastic", "E": 2e8}, b=200, h=400),
        "another unit",
        {"sections.s.h": 0.4},
    ),
    "I in cm4": (shaped(type="general", A=53.8e-4, Iz=8356), "in cm4", {"sections.s.Iz": 8356e-8}),
    "A in cm2": (shaped(type="general", A=53.8, Iz=8356e-8), "in cm2", {"sections.s.A": 53.8e-4}),
    "a round A": (shaped(type="general", A=0.01, Iz=8356), "in cm4", {"sections.s.Iz": 8356e-8}),
    "a bar in cm2": (tie(20), "in cm2", {"sections.s.A": 20e-4}),
    "a bar in mm2": (tie(1000), "in mm2", {"sections.s.A": 1e-3}),
    "a steel part in mm": (
        plate() | {"points": {"A": [0, 0], "B": [200, 0], "C": [200, 100], "D": [0, 100]}},
        "in mm",
        {"points.B.0": 0.2},
    ),
    "both in cm": (
        shaped(type="general", A=53.8, Iz=8356),
        "in cm",
        {"sections.s.A": 53.8e-4, "sections.s.Iz": 8356e-8},
    ),
    "cm4 under mm": (
        shaped(6000, N_MM, type="general", A=5380, Iz=8356),
        "in cm4",
        {"sections.s.Iz": 8356e4},
    ),
    "bar's diameter": (
        shaped(b=0.3, h=0.5, bars=[BAR | {"diameter": 20}]),
        "in mm",
        {"sections.s.bars.0.diameter": 0.02},
    ),
    "bar's area": (
        shaped(b=0.3, h=0.5, bars=[BAR | {"diameter": None, "area": 3.14}]),
        "in cm2",
        {"sections.s.bars.0.area": 3.14e-4},
    ),
    "bar outside": (
        shaped(b=0.3, h=0.5, bars=[BAR | {"y": -200}]),
        "in mm",
        {"sections.s.bars.0.y": -0.2},
    ),
    "embedded bar": (
        plate()
        | {"reinforcement": {"r": {"material": "m", "diameter": 16, "path": [[0, 0.1], [2, 0.1]]}}},
        "in mm",
        {"reinforcement.r.diameter": 0.016},
    ),
    "thickness": (thick(200), "in mm", {"regions.plate.thickness": 0.2}),
    "coordinates in mm": (
        shaped(6000, b=0.1, h=0.2) | {"loads": [{"on": "beam", "distance": 2000, "fy": -1}]},
        "in mm",
        {"points.B.0": 6, "loads.0.distance": 2, "sections.s.h": 0.2},
    ),
    "coordinates in m": (shaped(6, N_MM, b=100, h=200), "in m", {"points.B.0": 6000}),
    "E in MPa": (of({"type": "elastic", "E": 210000}), "in MPa", {"materials.m.E": 210e6}),
    "E in GPa": (in_mm({"type": "elastic", "E": 210}), "in GPa", {"materials.m.E": 210e3}),
    "E in Pa": (of({"type": "elastic", "E": 210e9}), "in Pa", {"materials.m.E": 210e6}),
    "E in ksi": (
        shaped(20, KIP_FT, b=1, h=2) | {"materials": {"m": {"type": "elastic", "E": 29000}}},
        "in ksi",
        {"materials.m.E": 29000 * 144},
    ),
    "E against fy": (
        of({"type": "von-mises", "E": "210 MPa", "fy": "355 MPa"}),
        "in GPa",
        {"materials.m.E": 210e6},
    ),
    "E of a grade": (of({"grade": "S355", "E": 205000}), "in MPa", {"materials.m.E": 205e6}),
    "E and fy": (
        of({"type": "von-mises", "E": 210000, "fy": 355}),
        "in MPa",
        {"materials.m.E": 210e6, "materials.m.fy": 355e3},
    ),
    "fy": (of({"type": "von-mises", "E": 210e6, "fy": 355}), "in MPa", {"materials.m.fy": 355e3}),
    "fy without units": (
        bare({"type": "von-mises", "E": 210e6, "fy": 355}),
        "another unit",
        {"materials.m.fy": 355e3},
    ),
    "a concrete beam": (of({"type": "elastic", "E": 30000}), "in MPa", {"materials.m.E": 30e6}),
    "fc": (of({"type": "parabola-rectangle", "fc": 30}), "in MPa", {"materials.m.fc": 30e3}),
    "a soil's E": (soil(E=30), "in MPa", {"materials.m.E": 30e3}),
    "radians": (
        soil(phi=0.5236, psi=0.1),
        "in rad",
        {"materials.m.phi": 30.00007, "materials.m.psi": 5.729578},
    ),
    "kg/m3": (
        of(STEEL | {"unit_weight": 7850}),
        "in kgf/m3",
        {"materials.m.unit_weight": 7850 * 9.80665e-3},
    ),
    "t/m3": (
        of(STEEL | {"unit_weight": 7.85}),
        "in tf/m3",
        {"materials.m.unit_weight": 7.85 * 9.80665},
    ),
    "kN/m3 under mm": (
        in_mm(STEEL | {"unit_weight": 78.5}),
        "in kN/m3",
        {"materials.m.unit_weight": 78.5e-6},
    ),
    "density": (plate(STEEL | {"density": 7850}), "another unit", {"materials.m.density": 7.85}),
    "expansion": (of(STEEL | {"expansion": 12}), "another unit", {"materials.m.expansion": 12e-6}),
}

SOUND = {
    "soil": plate({"type": "elastic", "E": 30000}, "plane-strain"),
    "dense gravel": plate({"type": "elastic", "E": 200000, "unit_weight": 21}, "plane-strain"),
    "clay": plate({"type": "tresca", "E": 200000, "nu": 0.49, "fy": 200}, "plane-strain"),
    "sand": soil(c=0.01),
    "timber": of({"type": "elastic", "E": 11e6, "unit_weight": 4.2}),
    "rubber": of({"type": "elastic", "E": 2000, "nu": 0.49}),
    "plastic": of({"type": "von-mises", "E": "200 MPa", "fy": "10 MPa"}),
    "a cable": beam(300, element="truss")
    | {"sections": {"s": {"type": "circle", "material": "m", "d": 0.02}}},
    "a ruler": shaped(0.3, b=0.03, h=0.0005),
    "a deck": shaped(40, b=14, h=2),
    "a core": shaped(3.5, b=6, h=8) | {"points": {"A": [0, 0], "B": [0, 3.5], "C": [0, 70]}},
    "axially rigid": shaped(type="general", A=1e3, Iz=8356e-8),
    "unit values": bare({"type": "von-mises", "E": 1, "fy": 1}, b=1, h=1),
}


def value_of(model, path):
    for key in path.split("."):
        model = (
            model[int(key)]
            if key.isdigit()
            else model[key]
            if hasattr(model, "keys")
            else getattr(model, key)
        )
    return model


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_mended_to_what_was_meant(name):
    tables, words, meant = SLIPS[name]
    model = plastica.build(**tables)
    (problem,) = slips(model)
    assert f"{words}:" in problem.fix
    mended = plastica.mended(model, problem)
    assert {path: value_of(mended, path) for path in meant} == pytest.approx(meant)
    assert slips(mended) == []

    set_language("pt-BR")
    try:
        for text in (problem.message, problem.fix, problem.mend.label):
            assert not {"the", "has", "is", "it", "member", "Correct"} & set(
                tr_message(text).split()
            ), text
    finally:
        set_language("en")


@pytest.mark.parametrize("name", SOUND)
def test_an_unusual_but_real_value_is_left_alone(name):
    assert slips(plastica.build(**SOUND[name])) == []


def test_a_model_that_is_all_in_millimetres_needs_its_drawing_and_its_section_mended():
    model = plastica.build(**shaped(6000, b=200, h=400))
    for _ in range(2):
        model = plastica.mended(model, slips(model)[0])
    assert (model.points["B"][0], model.sections["s"].h) == pytest.approx((6, 0.4))
