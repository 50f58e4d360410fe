"""One set of laws, over every registered material and over plug-ins."""

from typing import ClassVar, Literal

import numpy as np
import pytest
from models import beam, solved

import plastica
from plastica import Points, Solid
from plastica.core.exchange.opensees.materials import law_of
from plastica.core.materials import MATERIALS
from plastica.core.sections.fibres.fibre_sections import FibreSections

COUNT = 200
STEEL = {"E": 2e5, "fy": 400}
ROCK = {"E": 3e4, "fc": 30, "ft": 3}
SOIL = {"E": 3e4, "c": 10, "phi": 30}
CURVED = {"law": "table", "points": [(0.001, 420), (0.01, 500)]}
VALUES = {
    "elastic": [{"E": 2e5}],
    "von-mises": [
        STEEL,
        STEEL | {"hardening": {"H": 5000, "kinematic": 0.5}},
        STEEL | {"hardening": {"H": -5000}},
        STEEL | {"hardening": CURVED},
        STEEL | {"hardening": CURVED | {"kinematic": 0.5}},
    ],
    "armstrong-frederick": [STEEL | {"back_stresses": [{"C": 2e4, "gamma": 150}]}],
    "tresca": [STEEL],
    "rankine": [{"E": 3e4, "ft": 3}],
    "mohr-coulomb": [SOIL],
    "drucker-prager": [SOIL],
    "ottosen": [ROCK],
    "willam-warnke": [ROCK],
    "concrete": [ROCK | {"Gf": 0.14, "Gc": 35, "eps_c1": 0.0022}],
    "faglioni": [ROCK],
    "bilinear-steel": [STEEL | {"Ep": 2000}, STEEL | {"eps_u": 0.008}],
    "menegotto-pinto": [STEEL | {"Ep": 2000}],
    "parabola-rectangle": [{"fc": 30}, {"fc": 30, "eps_cu": 0.0035}],
    "nbr-6118": [{"fck": 30, "fctk": 2, "Ec": 3e4}],
    "carreira-chu": [ROCK],
    "eurocode-2": [{"fc": 38, "E": 33000}],
    "kent-park": [{"fc": 30}],
    "mander": [{"E": 3e4, "fc": 30, "confinement": 3}],
    "table": [{"points": [(-0.004, -20), (-0.002, -30), (0.001, 5)]}],
}


class FirstRelease(plastica.Material):
    """A plug-in that gives the least that it may, with its state in bare rows."""

    uniaxial_variables: ClassVar[int] = 2
    type: Literal["first-release"] = "first-release"
    modulus: ClassVar[float] = 12e3
    yield_stress: ClassVar[float] = 30.0

    def respond_uniaxial(self, points):
        accumulated, plastic = points.committed
        trial = self.modulus * (points.strain - plastic)
        points.stress[:] = np.clip(trial, -30, 60)
        flow = (trial - points.stress) / self.modulus
        points.tangent[:] = np.where(flow == 0, 1, 1e-8) * self.modulus
        points.trial[:] = accumulated + np.abs(flow), plastic + flow


class Fading(plastica.Material):
    """Linear up to a strain of 0.001. Then the stress falls as 1 / strain."""

    type: Literal["fading"] = "fading"
    modulus: ClassVar[float] = 1e4
    yield_stress: ClassVar[float] = 10.0

    def respond_uniaxial(self, points):
        beyond = np.maximum(np.abs(points.strain) / 0.001, 1)
        points.stress[:] = self.modulus * points.strain / beyond**2
        points.tangent[:] = np.where(beyond > 1, -1, 1) * self.modulus / beyond**2
        points.trial[:] = points.committed


class Warmed(FirstRelease):
    """Elastic, and half as stiff for each hundred degrees."""

    type: Literal["warmed"] = "warmed"

    def respond_uniaxial(self, points):
        points.tangent[:] = self.modulus * 0.5 ** (points.temperature / 100)
        points.stress[:] = points.tangent * points.strain
        points.trial[:] = points.committed


SAMPLES = [MATERIALS[name](**each) for name, values in VALUES.items() for each in values]
SAMPLES += [FirstRelease(), Fading()]
FOR_BARS = [each for each in SAMPLES if each.serves_members]
USES = [(each, "bar") for each in FOR_BARS]
USES += [(each, "continuum") for each in SAMPLES if isinstance(each, Solid)]


def name_of(value):
    return getattr(value, "type", value)


every_use = pytest.mark.parametrize(("material", "use"), USES, ids=name_of)
every_bar = pytest.mark.parametrize("material", FOR_BARS, ids=name_of)


class Specimen:
    """Many points, each of which has been through two random strains and is given a third."""

    def __init__(self, material, use):
        if use == "bar":
            self.points = Points.uniaxial(material, COUNT)
            self._respond = material.respond_uniaxial
        else:
            self.points = Points.continuum(material, COUNT, 6)
            material.fit_to_cells(self.points, 20 * np.eye(3)[None], is_simplex=False)
            self._respond = material.respond_continuum
        self.random = np.random.default_rng(0)
        for _ in range(2):
            self.stress_at(self.any_strain())
            self.points.commit()
        self.strain = self.any_strain()

    def any_strain(self):
        sizes = 10 ** self.random.uniform(-4.5, -2.3, COUNT)
        return (sizes * self.random.normal(size=self.points.strain.T.shape)).T

    def stress_at(self, strain):
        self.points.strain[:] = strain
        self._respond(self.points)
        return self.points.stress.copy()


def test_every_registered_material_has_a_sample():
    assert set(VALUES) == set(MATERIALS.built_in)


@every_use
def test_a_response_depends_on_the_committed_state_alone(material, use):
    specimen = Specimen(material, use)
    points = specimen.points
    committed = points.committed.copy()
    stress = specimen.stress_at(specimen.strain)
    trial = points.trial.copy()

    specimen.stress_at(5 * specimen.any_strain())  # an iteration that is thrown away
    assert np.isfinite(stress).all()
    assert np.array_equal(specimen.stress_at(specimen.strain), stress)
    assert np.array_equal(points.trial, trial)
    assert np.array_equal(points.committed, committed)
    assert np.array_equal(points.strain, specimen.strain)
    assert (points.new("accumulated") >= points.old("accumulated")).all()


@every_use
def test_the_tangent_is_the_slope_of_the_stress(material, use):
    specimen = Specimen(material, use)
    step = 1e-9 * specimen.random.normal(size=specimen.strain.shape)
    above = specimen.stress_at(specimen.strain + step)
    below = specimen.stress_at(specimen.strain - step)
    specimen.stress_at(specimen.strain)

    size = step.size // COUNT
    change = specimen.points.tangent.reshape(COUNT, size, size) @ step.reshape(COUNT, size, 1)
    errors = np.abs(change.reshape(step.shape) - (above - below) / 2).reshape(COUNT, size)
    allowed = 1e-4 * 1e-9 * material.modulus
    assert (errors.max(axis=1) > allowed).sum() <= 2  # a point may lie on a corner


@pytest.mark.parametrize(
    ("material", "use"), [each for each in USES if each[0].type in VALUES], ids=name_of
)
def test_every_row_of_the_state_has_a_name(material, use):
    points = Specimen(material, use).points
    assert next(iter(points.variables)) == "accumulated"
    assert np.array_equal(np.vstack([*map(points.old, points.variables)]), points.committed)


@every_bar
def test_the_curve_is_what_the_law_does(material):
    strains, stresses = material.curve()
    assert (np.diff(strains) >= 0).all()
    allowed = 1e-6 * np.abs(stresses).max()
    assert stresses == pytest.approx(material.first_loading(strains), abs=allowed)


@every_bar
def test_it_softens_if_and_only_if_its_stress_falls(material):
    sizes = np.geomspace(1e-6, 0.05, 300)
    stresses = material.first_loading(np.concatenate([-sizes[::-1], sizes]))
    falls = np.diff(stresses).min() < -1e-6 * np.abs(stresses).max()
    assert material.softens == falls


@every_bar
def test_the_stress_at_each_limit_has_its_sign(material):
    strains = 0.999 * material.limits.signed
    assert (material.first_loading(strains) * strains > 0).all()


@every_bar
def test_a_sections_compiled_loop_agrees_with_the_plain_one(material):
    section = plastica.build(**beam()).sections["s"]
    count = 30
    batch = FibreSections(section, {section.material: material}, 2, count).batches[0]
    if batch.fused() is None:
        pytest.skip("it has no law for one point")
    rows = np.arange(count)
    wanted = np.ones(count, dtype=bool)
    for strain in np.random.default_rng(0).normal(0, (0.002, 0.02), (3, count, 2)):
        forces, stiffness = batch.respond(strain, None)
        for in_scratch in (True, False):
            fast = np.zeros_like(forces), np.zeros(stiffness.shape)
            batch.respond_in_block(0, count, rows, wanted, False, strain, *fast, in_scratch)
            assert fast[0] == pytest.approx(forces, abs=1e-9 * np.abs(forces).max())
            assert fast[1] == pytest.approx(stiffness, abs=1e-9 * np.abs(stiffness).max())
        batch.points.commit()


def test_a_plug_in_is_given_its_limits_and_its_corners():
    material = FirstRelease()
    assert material.limits.signed == pytest.approx([60 / 12e3, -30 / 12e3], rel=1e-6)
    assert material.curve()[1] == pytest.approx([-30, -30, 0, 60, 60], rel=1e-6)


@pytest.mark.parametrize(
    ("material", "expected"),
    [(FirstRelease(), [-30, -12, 36, 60]), (Fading(), [-0.2, -10, 10 / 3, 0.1])],
    ids=["plastic", "softening"],
)
def test_a_plug_in_is_exported_with_its_curve(material, expected):
    numbers = law_of(material)[0]
    middle = numbers.index("-stress")
    strains = numbers[numbers.index("-strain") + 1 : middle]
    exported = np.interp([-0.05, -0.001, 0.003, 0.1], strains, numbers[middle + 1 :])
    assert exported == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("element", ["truss", "force", "euler"])
def test_a_law_is_told_its_temperature(element, monkeypatch):
    """A bar between fixed ends carries N = -E(T) A alpha T."""
    monkeypatch.setitem(MATERIALS.built_in, "warmed", Warmed)
    fixed = ["ux", "uy"] if element == "truss" else ["ux", "uy", "rz"]
    results = solved(
        {"points": {"A": [0, 0], "B": [1, 0]}},
        materials={"m": {"type": "warmed", "expansion": 1e-5}},
        sections={"s": {"type": "rectangle", "material": "m", "b": 0.1, "h": 0.2}},
        members={"bar": {"from": "A", "to": "B", "section": "s", "element": element}},
        supports=[{"at": ["A", "B"], "fix": fixed}],
        loads=[{"on": "bar", "temperature": 100}],
    )
    reaction = results.history(quantity="reaction.fx", at="A")[-1]
    assert reaction == pytest.approx(6e3 * 0.02 * 1e-5 * 100)
