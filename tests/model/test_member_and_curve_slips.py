"""Slips in curves and in members' keys are warned of, and their mends give the model that was meant."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import plastica
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.editing.mends import mended

STEEL = {"type": "von-mises", "E": 210e6, "fy": 355e3}
ELASTIC = {"type": "elastic", "E": 210e6, "expansion": 1.2e-5}
FIXED = ["ux", "uy", "rz"]
TEE = {"type": "T", "h": 0.3, "b": 0.2, "tw": 0.02, "tf": 0.02, "material": "m"}
LEFTWARD = {"from": "B", "to": "A"}


def beam(material=ELASTIC, member=None, section=None, **tables):
    data = {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "sections": {"s": section or {"type": "catalogue", "name": "IPE 300", "material": "m"}},
        "points": {"A": [0, 0], "B": [6, 0]},
        "members": {"b": {"from": "A", "to": "B", "section": "s", **(member or {})}},
        "supports": [{"at": ["A", "B"], "fix": FIXED}],
        "loads": [{"on": "b", "qy": -10}],
    }
    return plastica.build(**{**data, **tables})


def put_right(model):
    (problem,) = check_model(model)
    assert problem.severity == "warning"
    model = mended(model, problem)
    assert not check_model(model)
    return model


def hardening(**law):
    return {**STEEL, "hardening": law}


def back_stress(C, gamma=200):
    return {**STEEL, "type": "armstrong-frederick", "back_stresses": [{"C": C, "gamma": gamma}]}


def table(strain, stress):
    return {"type": "table", "points": [[-strain, -stress], [strain, stress]]}


def numbers(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [number for each in value for number in numbers(each)]
    return [value] if isinstance(value, float) else []


POINTS = hardening(law="table", points=[[0.02, 355e3], [0.15, 490e3]])


@pytest.mark.parametrize(
    ("slipped", "meant"),
    [
        (hardening(H=2e9), hardening(H=2e6)),
        (hardening(law="exponential", a=150e6, b=20), hardening(law="exponential", a=150e3, b=20)),
        (hardening(law="exponential", a=150, b=20), hardening(law="exponential", a=150e3, b=20)),
        (hardening(law="table", points=[[0.02, 355e6], [0.15, 490e6]]), POINTS),
        (hardening(law="table", points=[[0.02, 355], [0.15, 490]]), POINTS),
        (hardening(law="table", points=[[2, 355e3], [15, 490e3]]), POINTS),
        (back_stress(3e10), back_stress(3e7)),
        (back_stress(3e4), back_stress(3e7)),
        (table(0.0017, 355e6), table(0.0017, 355e3)),
        (table(0.0017, 355), table(0.0017, 355e3)),
        (table(0.17, 355e3), table(0.0017, 355e3)),
        (
            {**STEEL, "type": "bilinear-steel", "eps_u": 10},
            {**STEEL, "type": "bilinear-steel", "eps_u": 0.01},
        ),
    ],
)
def test_a_curve_in_another_unit_is_mended(slipped, meant):
    found = put_right(beam(slipped)).materials["m"]
    assert numbers(vars_of(found)) == pytest.approx(numbers(vars_of(beam(meant).materials["m"])))


def vars_of(declaration):
    parts = [
        declaration,
        getattr(declaration, "hardening", None),
        *getattr(declaration, "back_stresses", ()),
    ]
    return [[getattr(part, key) for key in type(part).model_fields] for part in parts if part]


@pytest.mark.parametrize(
    "material",
    [
        hardening(H=2000),
        hardening(law="power", a=900e3, b=0.2, K=0.002),
        hardening(law="table", points=[[10, 21e6]]),
        hardening(law="table", points=[[0.1, 355]]),
        back_stress(6e8, gamma=20_000),
        table(0.002, 30e3),
    ],
)
def test_unusual_but_real_curves_pass(material):
    assert not check_model(beam(material))


def test_sizes_in_another_unit():
    assert "diamond" in check_model(beam({"type": "elastic", "E": 2.1e9}))[0].message
    assert put_right(beam(member={"bow": [-8, 0]})).members["b"].bow == pytest.approx((-0.008, 0))

    data = beam(STEEL).to_dict()
    data["points"]["C"] = [0, 4]
    data["sections"]["tie"] = {"type": "general", "A": 1000, "material": "m"}
    data["members"]["tie"] = {"from": "C", "to": "B", "section": "tie", "element": "truss"}
    area = put_right(plastica.build(**data)).sections["tie"].A
    assert area == pytest.approx(1e-3)

    imperial = {"units": {"force": "kip", "length": "in"}, "points": {"A": [0, 0], "B": [20, 0]}}
    assert put_right(beam({"type": "elastic", "E": 29000}, **imperial)).points["B"] == (240, 0)


def test_a_spring_of_zero_is_mended_to_a_hinge():
    model = put_right(beam(member={"springs": {"start": {"rz": 0}}}))
    assert plastica.solve(model).history("Mz", on="b", position=1)[-1] == pytest.approx(
        -10 * 6**2 / 8
    )
    assert not check_model(beam(member={"springs": {"start": {}, "end": {"rz": 5000}}}))


def test_a_bow_needs_four_elements():
    assert put_right(beam(member={"bow": [0.02, 0], "divisions": 3})).members["b"].divisions is None
    assert not check_model(beam(member={"bow": [0.02, 0], "divisions": 4}))


@pytest.mark.parametrize("hinge", [{"releases": {"end": "ry"}}, {"springs": {"end": {"ry": 500}}}])
def test_a_grillage_hinges_about_local_z(hinge):
    supports = [{"at": ["A", "B"], "fix": ["uz", "rx", "ry"]}]
    model = beam(member=hinge, space="grillage", supports=supports, loads=[{"on": "b", "qz": -10}])
    assert put_right(model).members["b"].hinges() == ["end:rz"]


def test_long_offsets_of_a_heated_member():
    heat = [{"on": "b", "temperature": 50}]
    assert "17 %" in check_model(beam(member={"offsets": [0.5, 0.5]}, loads=heat))[0].message
    assert not check_model(beam(member={"offsets": [0.1, 0.1]}, loads=heat))


def test_reversing_an_elastic_member_changes_no_reaction():
    member = {**LEFTWARD, "springs": {"start": {"rz": 900}}, "offsets": [0.2, 0], "bow": [0.01, 0]}
    loads = [
        {"on": "b", "qy": [-3, -9], "qx": 2, "part": [1, 3], "axes": "local"},
        {"on": ["A", "B"], "qy": [-1, -5]},
        {"on": "b", "fy": -7, "mz": 2, "distance": "150 cm"},
        {"on": "b", "gradient_y": 40},
        {"on": "b", "Mz": 3},
    ]
    monitors = {"M": {"on": "b", "quantity": "Mz", "position": 0.4}}
    model = beam(member=member, section=TEE, loads=loads, monitors=monitors)
    before = plastica.solve(model)
    after = plastica.solve(put_right(model))
    assert np.sort(after.reactions(), axis=0) == pytest.approx(
        np.sort(before.reactions(), axis=0), abs=1e-6
    )
    assert after.monitors["M"][-1] == pytest.approx(-before.monitors["M"][-1])


def test_bars_that_come_to_lie_in_tension_are_meant():
    def with_bar(y, held):
        section = {"type": "rectangle", "b": 0.3, "h": 0.5, "material": "m"}
        section["bars"] = [{"y": y, "diameter": 0.02, "material": "m"}]
        return check_model(
            beam(member=LEFTWARD, section=section, supports=[{"at": held, "fix": FIXED}])
        )

    assert with_bar(-0.2, ["A", "B"])
    assert with_bar(0.2, "B")
    assert not with_bar(0.2, ["A", "B"])
    assert not with_bar(-0.2, "B")
    assert not check_model(beam(member=LEFTWARD))


def test_the_advice_for_a_cable_works():
    def cable(element):
        return beam(
            section={"type": "circle", "d": 0.03, "material": "m"},
            points={f"p{i}": [10 * i, -i * (4 - i)] for i in range(5)},
            members={
                f"m{i}": {"from": f"p{i}", "to": f"p{i + 1}", "section": "s", "element": element}
                for i in range(4)
            },
            supports=[{"at": ["p0", "p4"], "fix": ["ux", "uy"]}],
            loads=[{"at": ["p1", "p2", "p3"], "fy": -10}],
            analysis={"geometry": "nonlinear"},
        )

    with pytest.raises(plastica.ModelError, match="If it is a cable, make its bars beams"):
        plastica.solve(cable("truss"))
    thrust = (15 * 20 - 10 * 10) / 4
    assert plastica.solve(cable("euler")).reactions()[:, 0].max() == pytest.approx(thrust, rel=0.02)


def test_a_strong_concrete_is_told_of_its_default_peak_strain():
    concrete = {"type": "eurocode-2", "fc": "58 MPa", "E": "37 GPa"}
    with pytest.raises(plastica.ModelError, match="default eps_c"):
        beam(concrete)
    beam({**concrete, "eps_c": 0.0007 * 58**0.31})


def test_a_value_typed_straight_after_the_click_is_the_load(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 4), (6, 4), (6, 0))
    user.press("loads")
    for place, keys in (((3, 4), "-30"), ((0, 4), "25")):
        user.click_at(place)
        for key in keys:
            user.key(key)
        assert QApplication.focusWidget().text() == keys
        user.key(Qt.Key.Key_Return)
    assert user.model.loads[0].qy == (-30,)
    assert user.model.loads[1].fy == 25


def test_ticking_a_spring_in_the_form_writes_no_zero(user):
    user.open(beam().to_dict())
    user.select("members", "b")
    user.tick("springs")
    user.tick("springs.start")
    assert user.model.members["b"].springs.start is not None
    assert not check_model(user.model)
