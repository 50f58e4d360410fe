"""Every kind of load has an applier, and a new one plugs in."""

import pytest
from models import solved
from specimens import E, L, Specimen
from toy_load import DRAG, Wind, add_wind

import plastica
from plastica.core.base.errors import ModelError
from plastica.core.model.schema import loads
from plastica.core.solver.loads.registry import APPLIERS, register_load

WINDY = {"loads": [{"on": "bar", "wind_speed": 20}]}


@pytest.fixture
def wind(monkeypatch):
    monkeypatch.setattr(loads, "_TELLTALES", list(loads._TELLTALES))
    register_load("wind", Wind, {"wind_speed"}, add_wind)
    yield
    del loads.LOADS["wind"]
    APPLIERS.pop(Wind, None)


def test_every_declared_load_has_an_applier():
    assert set(loads.LOADS.values()) == set(APPLIERS)


def test_a_load_with_no_applier_does_not_vanish(wind):
    del APPLIERS[Wind]
    with pytest.raises(ModelError, match="Wind, which the solver cannot apply"):
        solved(Specimen("plane", "euler").tables() | WINDY)


def test_a_block_refuses_what_it_cannot_carry(wind):
    with pytest.raises(ModelError, match="a load per length, which truss elements do not take"):
        solved(Specimen("plane", "truss").tables() | WINDY)


def test_a_new_load_cannot_capture_the_keys_of_another():
    with pytest.raises(ValueError, match="`qx` is already a key"):
        register_load("wind", Wind, {"qx"}, add_wind)


def test_a_load_plugs_in(wind, tmp_path):
    tables = Specimen("plane", "euler").tables()
    plastica.export(plastica.build(**tables | WINDY), tmp_path / "wind.toml")
    model = plastica.load(tmp_path / "wind.toml")
    assert model.loads[0].wind_speed == 20

    results = plastica.solve(model)
    q = DRAG * 20**2
    EI = E * 0.1 * 0.2**3 / 12
    assert results.history("ux", at="B")[-1] == pytest.approx(q * L**4 / (8 * EI))
    assert results.history("reaction.fx", at="A")[-1] == pytest.approx(-q * L)

    plastica.export(results, tmp_path / "wind.html")
    report = (tmp_path / "wind.html").read_text().lower()
    assert "wind speed" in report.replace("_", " ")

    plastica.save_picture(model, tmp_path / "wind.png")
    plastica.save_picture(plastica.build(**tables | {"loads": []}), tmp_path / "calm.png")
    assert (tmp_path / "wind.png").read_bytes() != (tmp_path / "calm.png").read_bytes()
