import importlib
import re
from pathlib import Path

import numpy as np
import pytest
from models import shipped, solved

import plastica
from plastica.core.materials import MATERIALS

PAGE = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
OTHERS = """
from typing import ClassVar

class Metal(plastica.Solid):
    serves_members: ClassVar[bool] = False
    type: Literal["metal"] = "metal"
    fy: plastica.Stress

    @property
    def yield_stress(self):
        return self.fy

    def continuum_variables(self, components):
        return 1 + components

    def respond_continuum(self, points):
        size, G = points.strain.shape[1], self.shear_modulus
        moduli, normal = self.elastic_moduli(size), np.arange(size) < 3
        trial = (points.strain - points.committed[1:].T) @ moduli
        deviator = trial - normal * trial[:, :3].mean(axis=1, keepdims=True)
        q = np.sqrt(1.5 * deviator**2 @ (2 - normal)).clip(self.fy)[:, None]
        points.stress[:] = trial - (1 - self.fy / q) * deviator
        points.trial[0] = points.committed[0] + (q[:, 0] - self.fy) / (3 * G)
        points.trial[1:] = (points.strain - points.stress @ np.linalg.inv(moduli)).T
        bulk, n = self.bulk_modulus * np.outer(normal, normal), (q > self.fy) * deviator / q
        points.tangent[:] = bulk + (self.fy / q)[..., None] * (moduli - bulk - 3 * G * n[:, None] * n[..., None])


class Careless(plastica.Material):
    type: Literal["careless"] = "careless"
    modulus = Unequal.modulus
    respond_uniaxial = Unequal.respond_uniaxial
"""
UNEQUAL = {"type": "unequal", "E": "12 GPa", "ft": "60 MPa", "fc": "30 MPa"}


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """The manual's plug-in and some others, laid out as pip leaves them."""
    (tmp_path / "unequal.py").write_text(re.search(r"```python\n(.*?)```", PAGE, re.S)[1] + OTHERS)
    (about := tmp_path / "unequal-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Name: unequal\nVersion: 1.0\n")
    group, line = re.search(r'entry-points\."(.*)"\]\n(.*)', PAGE).groups()
    others = "metal = unequal:Metal\ncareless = unequal:Careless\nlost = nowhere:Law\nalias = unequal:Metal"
    (about / "entry_points.txt").write_text(f"[{group}]\n{line.replace(chr(34), '')}\n{others}\n")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()
    vars(MATERIALS).pop("_offered", None)
    yield
    vars(MATERIALS).pop("_offered", None)


@pytest.mark.parametrize("element", ["force", "euler", "positional"])
def test_the_manuals_law_gives_its_plastic_moment(element):
    results = solved(
        {"units": {"force": "N", "length": "mm"}, "points": {"A": [0, 0], "B": [2000, 0]}},
        materials={"wood": UNEQUAL},
        sections={"s": {"type": "rectangle", "material": "wood", "b": 100, "h": 200}},
        members={"beam": {"from": "A", "to": "B", "section": "s", "element": element}},
        supports=[{"at": "A", "fix": ["ux", "uy", "rz"]}],
        loads=[{"at": "B", "mz": 1}],
        stages=[{"control": "displacement", "at": "B", "dof": "rz", "target": 0.8, "steps": 10}],
    )
    assert results.peak_load_factor == pytest.approx(
        100 * 200**2 * 60 * 30 / (2 * (60 + 30)), rel=0.01
    )
    assert results.field("equivalent-plastic-strain")[1].max() > 0.01


def test_a_law_for_continua_bursts_the_thick_cylinder():
    tables = shipped("thick-cylinder")
    (name, steel), *_ = tables["materials"].items()
    tables["materials"][name] = {key: steel[key] for key in ("E", "nu", "fy")} | {"type": "metal"}
    fy = plastica.build(**tables).materials[name].fy
    assert solved(tables).peak_load_factor == pytest.approx(2 / 3**0.5 * fy * np.log(2), rel=2e-3)


def test_a_law_for_continua_is_given_its_curve():
    metal = MATERIALS["metal"](E=2e5, fy=400)
    strains, stresses = metal.curve()
    assert (strains[0], strains[-1]) == pytest.approx((-0.02, 0.02))
    assert stresses == pytest.approx(np.clip(2e5 * strains, -400, 400), abs=1e-4)
    assert not metal.softens


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("careless", "does not define yield_stress"),
        ("lost", "cannot be loaded"),
        ("alias", 'have type = "alias"'),
    ],
)
def test_a_faulty_plug_in_is_refused_with_the_reason_and_is_not_listed(name, reason):
    with pytest.raises(plastica.ModelError, match=reason):
        plastica.build(materials={"m": {"type": name}})
    assert name not in list(MATERIALS)
    assert "unequal" in list(MATERIALS)
