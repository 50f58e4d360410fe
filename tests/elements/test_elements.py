import numpy as np
import pytest
from models import ELASTIC, FIXED, STEEL, bar, beam, plate, solved, system_of, truss

from plastica.core.elements.registry import FAMILIES
from plastica.core.model.schema.continua import INTEGRATIONS

HARDENING = STEEL | {"hardening": {"H": 4e6, "kinematic": 0.5}}
EI = 200e6 * 0.1 * 0.2**3 / 12


def tripod(**member):
    points = {"A": [0, 0, 0], "B": [1, 0.2, 0], "C": [0.3, 1, 0.1], "D": [0.4, 0.3, 1]}
    return truss(points, ["AD", "BD", "CD"], HARDENING, **member)


def skew_beam(**member):
    return beam(material=HARDENING, divisions=2, releases={"end": ["rz"]}, **member) | {
        "points": {"A": [0, 0], "B": [1, 2]}
    }


def space_beam(**member):
    tables = skew_beam(**member) | {"space": "space", "points": {"A": [0, 0, 0], "B": [1, 2, 0.7]}}
    tables["sections"]["s"]["GJ"] = 2000
    return tables


LINES = {
    "truss": bar(HARDENING),
    "tripod": tripod(),
    "engineering": tripod(strain="engineering"),
    "beam": skew_beam(),
}
JOINTED = {"offsets": [0.2, 0.1], "springs": {"start": {"rz": 500}}}
LINES |= {
    f"{make.__name__} {element}": make(element=element, **JOINTED)
    for make in (skew_beam, space_beam)
    for element in ("euler", "force", "timoshenko")
}
CASES = [
    (tables, geometry)
    for tables in LINES.values()
    for geometry in ("linear", "p-delta", "nonlinear")
]
CASES += [
    (plate(HARDENING, behaviour, size=2), "linear")
    for behaviour in ("plane-stress", "plane-strain")
]


def test_every_element_has_a_case():
    """Positional frames and the other cells have files of their own."""
    kinds = {group.kind for tables, _ in CASES for group in system_of(tables).mesh.groups}
    assert kinds | {
        "positional",
        *INTEGRATIONS,
        *(f"bar in {kind}" for kind in INTEGRATIONS),
    } == set(FAMILIES)


@pytest.mark.parametrize(("tables", "geometry"), CASES)
@pytest.mark.parametrize("size", [2e-4, 0.05])
def test_stiffness_is_the_derivative_of_the_forces(tables, geometry, size):
    system = system_of(tables, analysis={"geometry": geometry})
    first, second, direction = np.random.default_rng(2).standard_normal((3, system.mesh.dof_count))
    system.respond(size * first)
    system.commit()
    here, step = size * (first + second), 1e-7 * size
    predicted = system.pattern.times(system.respond(here).matrix, direction)
    slope = (
        system.respond(here + step * direction).internal
        - system.respond(here - step * direction).internal
    ) / (2 * step)
    assert predicted == pytest.approx(slope, abs=1e-5 * np.abs(slope).max())


@pytest.mark.parametrize(("tables", "geometry"), [case for case in CASES if case[1] != "p-delta"])
def test_rigid_motion_gives_no_force(tables, geometry):
    system = system_of(tables, analysis={"geometry": geometry})
    mesh, dimensions = system.mesh, system.model.dimensions
    for angle in np.linspace(0, 15, 12):  # more than two turns
        c, s = (np.cos(angle), np.sin(angle)) if geometry == "nonlinear" else (1, angle)
        moved = (
            mesh.nodes @ np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]) + [0.3, -2, 1] - mesh.nodes
        )
        displacement = np.zeros(mesh.dof_count)
        turning = mesh.dofs[:, 5][mesh.dofs[:, 5] >= 0]
        displacement[turning] = angle
        for group in (
            each for each in mesh.groups if "end:rz" in each.extras and mesh.dofs[1, 5] < 0
        ):
            displacement[group.dofs[-1, group.extras.index("end:rz") - len(group.extras)]] = (
                angle  # the hinge is B's only turn
            )
        displacement[mesh.dofs[:, :dimensions]] = moved[:, :dimensions]
        assert np.abs(system.respond(displacement).internal).max() < 1e-12 * 200e6
        system.commit()


@pytest.mark.parametrize("behaviour", ["plane-stress", "plane-strain"])
def test_patch_of_two_halves_wound_opposite_ways(behaviour):
    tables = plate(behaviour=behaviour)
    region = tables["regions"]["plate"]
    tables["points"] |= {"E": [0.7, 0], "F": [1.3, 1]}
    tables["regions"] = {
        "left": region | {"boundary": list("AEFD")},
        "right": region | {"boundary": list("EFCB")},
    }
    tables["supports"][1]["on"] = {"y": 0}
    results = solved(tables)
    assert results.field("sxx")[1] == pytest.approx(10e3)
    assert results.field("sxy")[1] == pytest.approx(0, abs=1e-6)
    assert results.field("szz")[1] == pytest.approx(
        3e3 if behaviour == "plane-strain" else 0, abs=1e-6
    )
    modulus = 200e6 / (0.91 if behaviour == "plane-strain" else 1)
    assert results.history("ux", at="C") == pytest.approx([2 * 10e3 / modulus])
    assert results.history("reaction.fx", on={"x": 0}) == pytest.approx([-1000])


def test_a_round_hole_triples_the_stress():
    """Kirsch: 3 in an infinite plate; Howland: 3.03 where the hole is a tenth of the width."""
    tables = plate(size=0.25) | {
        "points": {"A": [0, 0], "B": [8, 0], "C": [8, 4], "D": [0, 4], "O": [4, 2]}
    }
    ring = {
        f"R{i}": [4 + 0.5 * np.cos(i * np.pi / 2), 2 + 0.5 * np.sin(i * np.pi / 2)]
        for i in range(4)
    }
    region = tables["regions"]["plate"]
    near = region | {
        "boundary": list(ring),
        "holes": [{"centre": "O", "radius": 0.2}],
        "size": 0.012,
    }
    tables["regions"] = {"far": region | {"holes": [{"boundary": list(ring)}]}, "near": near}
    places, stresses = solved(tables, points=tables["points"] | ring).field("sxx")
    radius = np.hypot(*(places[stresses.argmax(), :2] - [4, 2])) / 0.2
    kirsch = 1 + 0.5 / radius**2 + 1.5 / radius**4  # at the Gauss point, a little inside the rim
    assert stresses.max() / 10e3 == pytest.approx(kirsch * 3.03 / 3, rel=0.01)


@pytest.mark.parametrize("divisions", [1, 3])
def test_uniform_load_gives_exact_deflections_and_diagrams(divisions):
    results = solved(beam(divisions=divisions))
    assert results.history("rz", at="A") == pytest.approx([-10 * 6**3 / (24 * EI)])
    for position in (0, 0.25, 0.5, 0.9):
        x = 6 * position
        assert results.history("Mz", on="beam", position=position) == pytest.approx(
            [5 * x * (6 - x)], abs=1e-9
        )
        assert results.history("Vy", on="beam", position=position) == pytest.approx(
            [10 * x - 30], abs=1e-9
        )


def test_a_place_inside_a_member_gets_a_node():
    results = solved(beam(divisions=1), monitors={"w": {"at": [3, 0], "quantity": "uy"}})
    assert results.monitors["w"] == pytest.approx([-5 * 10 * 6**4 / (384 * EI)])


def test_a_release_turns_a_fixed_end_into_a_pin():
    results = solved(beam(ends=(FIXED, FIXED), releases={"end": ["rz"]}))
    assert results.history("Mz", on="beam", position=0) == pytest.approx([-10 * 36 / 8])
    assert results.history("Mz", on="beam", position=1) == pytest.approx([0], abs=1e-9)
    assert results.history("reaction.fy", at="B") == pytest.approx([3 / 8 * 60])


@pytest.mark.parametrize(("axes", "expected"), [("global", (0, 50, 75)), ("local", (-40, 30, 125))])
def test_loads_on_a_sloping_member(axes, expected):
    tables = beam(ends=(FIXED, None)) | {"points": {"A": [0, 0], "B": [3, 4]}}
    results = solved(tables, loads=[{"on": ["A", "B"], "qy": -10, "axes": axes}])
    assert results.reactions().sum(axis=0)[[0, 1, 5]] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("geometry", ["p-delta", "nonlinear"])
def test_a_bow_grows_by_the_amplification_factor(geometry):
    load = {"at": "B", "fx": -0.5 * np.pi**2 * EI / 30**2}
    results = solved(
        beam(30, bow=[0.03, 0], divisions=32), loads=[load], analysis={"geometry": geometry}
    )
    assert results.displacements()[:, 1].max() == pytest.approx(0.03, rel=2e-3)


@pytest.mark.parametrize(("tables", "weight"), [(beam(), 0.02 * 6), (plate(), 0.2), (bar(), 1e-3)])
def test_self_weight_reaches_the_supports(tables, weight):
    results = solved(
        tables, materials={"m": ELASTIC | {"unit_weight": 77}}, loads=[{"self_weight": 1.35}]
    )
    assert results.reactions()[:, 1].sum() == pytest.approx(1.35 * 77 * weight)


def test_a_bar_reports_its_whole_state_at_finite_strain():
    material = STEEL | {"hardening": {"H": 1e6}}
    results = solved(
        bar(material), loads=[{"at": "B", "ux": 0.5}], analysis={"geometry": "nonlinear"}
    )
    strain = np.log(1.5)
    stress = (250e3 + 1e6 * strain) / (1 + 1e6 / 200e6)
    area = 1e-3 * np.exp(0.4 * stress / 200e6) / 1.5  # only the elastic strain changes the volume
    expected = {
        "stretch": 1.5,
        "strain": strain,
        "elastic-strain": stress / 200e6,
        "plastic-strain": strain - stress / 200e6,
        "kirchhoff-stress": stress,
        "N": stress * 1e-3 / 1.5,
        "area": area,
        "cauchy-stress": stress * 1e-3 / 1.5 / area,
    }
    assert {name: results.history(name, on="AB")[-1] for name in expected} == pytest.approx(
        expected
    )


def test_a_fixed_beam_collapses_at_the_hinge_load():
    stage = {"control": "auto", "stop": {"displacement": 0.3}}
    assert solved(
        beam(material=STEEL, ends=(FIXED, FIXED)), stages=[stage]
    ).peak_load_factor * 10 == pytest.approx(16 * 250 / 36, rel=0.01)
