import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plastica.core.base import units
from plastica.core.base.expressions import InvalidError, Scope


def scope():
    return Scope(("kN", "m"), {"span": 4.0, "depth": "35 cm", "m": 2, "a": "b", "b": "a"})


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("205 GPa", units.STRESS, 205e6),
        ("235 N/mm2", units.STRESS, 235e3),
        ("235N/mm²", units.STRESS, 235e3),
        ("50 ksi", units.STRESS, 344737.86465841),
        ("span / 2", units.LENGTH, 2),
        ("span + 2 * depth", units.LENGTH, 4.7),
        ("depth^2", units.AREA, 0.1225),
        ("1 ft + 3 in", units.LENGTH, 0.381),
        ("10 kN / span", units.FORCE_PER_LENGTH, 2.5),
        ("3 kN mm", units.MOMENT, 0.003),
        ("2 kip·ft", units.MOMENT, 2.7116358966628),
        ("(1 + 2) cm^4", units.INERTIA, 3e-8),
        ("-2^2", units.NUMBER, -4),
        ("1/200", units.NUMBER, 0.005),
        ("0.35 %", units.NUMBER, 0.0035),
        ("90°", units.ANGLE, math.pi / 2),
        ("sqrt(9 cm2) * cos(60 deg)", units.LENGTH, 0.015),
    ],
)
def test_values(text, dimension, value):
    assert scope().magnitude(text, dimension) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message", "fix"),
    [
        ("5 kN", "is a force, but a length is needed", ""),
        ("depth * depth", "is an area", ""),
        ("1 cm + 1 kN", "adds a length to a force", ""),
        ("5 Cm", 'no unit "Cm"', '"cm"'),
        ("spam / 2", 'no parameter "spam"', '"span"'),
        ("2 span", 'no unit "span"', "* span"),
        ("1,250 mm", "has a comma", "decimal point"),
        ("2 cm*m", "the unit or the parameter", ""),
        ("1/2 in", "but a length is needed", ""),
        ("a", "in a loop", ""),
        ("1 / 0", "divides by zero", ""),
        ("9^(9^9)", "no finite", ""),
        ("sqrt(-1)", "no finite", ""),
        ("1e999", "not a finite", ""),
        ("__import__('os')", "no parameter", ""),
        ("(" * 200 + "1" + ")" * 200, "nested", ""),
        ("", "something missing", ""),
        (True, "not a number", ""),
    ],
)
def test_refusals(text, message, fix):
    with pytest.raises(InvalidError) as caught:
        scope().magnitude(text, units.LENGTH)
    assert message in caught.value.message
    assert fix in caught.value.fix


@given(
    st.lists(
        st.sampled_from([*"0123456789.+-*/^() e%", "span", "kN", "cm", "sqrt", "sin", "²"]),
        max_size=12,
    )
)
def test_any_text_gives_a_finite_number_or_a_reason(pieces):
    try:
        assert math.isfinite(scope().magnitude("".join(pieces), None))
    except InvalidError as error:
        assert error.fix
