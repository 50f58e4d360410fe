"""The positional element by itself: its tangent, its objectivity, its laws, and what it must not lock on."""

import numpy as np
import pytest
from models import ELASTIC, STEEL, solved, system_of
from scipy.spatial.transform import Rotation

from plastica.core.base.dofs import DOFS
from plastica.core.elements import actions
from plastica.core.elements.positional.rotations import Rotations

IPE = {"type": "I", "h": 0.3, "b": 0.15, "tw": 0.0071, "tf": 0.0107}
RECTANGLE = {"type": "rectangle", "b": 0.1, "h": 0.2}
NONLINEAR = {"geometry": "nonlinear"}
HARDENING = STEEL | {
    "hardening": {"law": "table", "kinematic": 0.4, "points": [[0.002, 300e3], [0.5, 900e3]]}
}


def cantilever(section=RECTANGLE, material=ELASTIC, tip=(2, 0, 0), **member):
    return {
        "space": "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": material},
        "sections": {"s": section | {"material": "m"}},
        "points": {"A": [0, 0, 0], "B": list(tip)},
        "members": {
            "beam": {"from": "A", "to": "B", "section": "s", "element": "positional", **member}
        },
        "supports": [{"at": "A", "fix": list(DOFS)}],
        "loads": [{"at": "B", "fz": -1}],
        "monitors": {dof: {"at": "B", "quantity": dof} for dof in DOFS},
    }


def test_rotations_and_their_derivatives():
    random = np.random.default_rng(0)
    w, A = random.normal(size=(4, 3)) * [[0], [1e-3], [1], [3]], random.normal(size=(4, 3, 3))
    here = Rotations(w)
    assert here.matrix == pytest.approx(Rotation.from_rotvec(w).as_matrix(), abs=1e-12)
    for axis, nudge in enumerate(1e-6 * np.eye(3)):
        up, down = Rotations(w + nudge), Rotations(w - nudge)
        assert here.slopes[:, axis] == pytest.approx((up.matrix - down.matrix) / 2e-6, abs=1e-7)
        second = np.einsum("nab,niab->ni", A, up.slopes - down.slopes) / 2e-6
        assert here.curvature(A)[:, axis] == pytest.approx(second, abs=1e-7)


@pytest.mark.parametrize(
    ("material", "member"),
    [
        (
            ELASTIC,
            {
                "releases": {"end": ["ry", "rz"]},
                "springs": {"start": {"rx": 50}},
                "offsets": [0.1, 0.2],
            },
        ),
        (STEEL, {"rise": [0.2, 0.1], "nodes": 5}),
        (HARDENING, {"nodes": 2}),
        (HARDENING, {"plastic_nu": 0.2, "nodes": 3}),
        (HARDENING, {"transverse": "kinematic"}),
        (HARDENING, {"transverse": "kinematic", "plastic_nu": 0.3}),
        (STEEL | {"hardening": {"law": "exponential", "a": 1e5, "b": 30}}, {}),
        ({"type": "bilinear-steel", "E": 200e6, "fy": 250e3, "Ep": 2e6}, {}),
    ],
)
def test_the_tangent_is_the_slope_of_the_forces(material, member):
    tables = cantilever(IPE | {"type": "channel"}, material, (1, 1, 0.5), divisions=1, **member)
    tables["supports"].append(
        {"at": "B", "springs": {"uy": 1e5}, "height": 0.1}
        if "rise" in member
        else tables["supports"][0]
    )
    (block,), random = system_of(tables, analysis=NONLINEAR).elements, np.random.default_rng(1)
    block.loads = {
        actions.ECCENTRIC_FORCES: random.normal(size=(1, 2, 2, 6)) * 100,
        actions.TEMPERATURE: random.normal(size=(block.weight.size, 3)),
    }
    size = block.dofs.max() + 1
    block.update(first := 0.004 * random.normal(size=size))
    block.commit()
    block.update(moved := first + 0.004 * random.normal(size=size))
    stiffness = block.stiffness[0].copy()
    assert block.is_symmetric == np.allclose(
        stiffness, stiffness.T, rtol=0, atol=1e-9 * np.abs(stiffness).max()
    )
    for direction in random.normal(size=(4, size)):
        forces = []
        for sign in (1, -1):
            block.update(moved + sign * 1e-9 * direction)
            forces.append(block.forces[0].copy())
        expected = (forces[0] - forces[1]) / 2e-9
        assert stiffness @ direction[block.dofs[0]] == pytest.approx(
            expected, abs=2e-6 * np.abs(expected).max()
        )


@pytest.mark.parametrize(
    "member", [{}, {"rise": [0.5, 1]}, {"transverse": "kinematic", "offsets": [0.3, 0.2]}]
)
def test_a_rigid_turn_of_any_size_gives_no_force(member):
    axis = 2.5 * np.pi * np.array([2, -1, 2]) / 3
    turned = [{"at": "A", **dict(zip(("rx", "ry", "rz"), axis.tolist(), strict=True))}]
    tables = cantilever(IPE, tip=(2, 3, 6), divisions=2, **member) | {
        "analysis": NONLINEAR,
        "loads": turned,
    }
    results = solved(tables, supports=[{"at": "A", "fix": list(DOFS[:3])}], stages=[{"steps": 20}])
    for step in (3, 12, 19):
        expected = Rotation.from_rotvec(axis * results.load_factor[step]).apply([2, 3, 6]) - [
            2,
            3,
            6,
        ]
        assert [results.monitors[dof][step] for dof in DOFS[:3]] == pytest.approx(
            expected, abs=1e-7
        )
        assert np.abs(results.reactions(step)).max() < 1e-9 * 200e6 * 5e-3
        assert results.field("von-mises", step)[1].max() < 1e-9 * 200e6


def test_the_elastic_answer_does_not_depend_on_the_steps():
    tables = cantilever(tip=(6, 0, 0), rise=[0, 1], divisions=3) | {"analysis": NONLINEAR}
    ends = [
        solved(
            tables, loads=[{"at": "B", "fz": -500, "fy": 100}], stages=[{"steps": steps}]
        ).displacements()[:, :3]
        for steps in (1, 15)
    ]
    assert np.abs(ends[0]).max() > 2
    assert ends[0] == pytest.approx(ends[1], abs=1e-7)


@pytest.mark.parametrize(
    ("length", "nu", "nodes"),
    [(200, 0.3, 4), (200, 0.45, 4), (2, 0.45, 4), (200, 0.45, 3), (1, 0, 6)],
)
def test_one_element_does_not_lock(length, nu, nodes):
    results = solved(
        cantilever(material=ELASTIC | {"nu": nu}, tip=(length, 0, 0), divisions=1, nodes=nodes)
    )
    expected = length**3 / (3 * 40000 / 3) + length / (5 / 6 * 0.02 * 100e6 / (1 + nu))
    assert -results.monitors["uz"][-1] == pytest.approx(expected, rel=1e-5)


def test_a_very_slender_member_follows_the_elastica():
    tables = cantilever(material=ELASTIC | {"nu": 0.45}, tip=(200, 0, 0)) | {"analysis": NONLINEAR}
    results = solved(
        tables, loads=[{"at": "B", "fz": -3 * 40000 / 3 / 200**2}], stages=[{"steps": 5}]
    )
    tip = [-results.monitors[dof][-1] / 200 for dof in ("ux", "uz")]
    assert tip == pytest.approx([0.25442, 0.60325], abs=1e-4)


def test_kinematic_strains_contract_the_section_and_stiffen_it_in_bending():
    tables = cantilever(transverse="kinematic")
    cut = solved(tables, loads=[{"at": "B", "fx": 400}]).solid_section("beam")
    assert cut.stress == pytest.approx(np.tile([20e3, 0, 0, 0, 0, 0], (cut.y.size, 1)), abs=1e-3)
    assert cut.places[:, 2] == pytest.approx(cut.y * (1 - 0.3 * 1e-4), abs=1e-12)
    # One pair of vectors cannot go anticlastic, so the section bends as in plane strain.
    bent = solved(cantilever(tip=(20, 0, 0), transverse="kinematic"), loads=[{"at": "B", "my": 1}])
    assert bent.monitors["ry"][-1] == pytest.approx(20 / (40000 / 3) * (1 - 0.3**2), rel=1e-3)


def pushed(tables, dof, target, steps=10, **load):
    stage = {"control": "displacement", "at": "B", "dof": dof, "target": target, "steps": steps}
    results = solved(tables, loads=[{"at": "B", **load}], stages=[stage])
    assert results.status == "completed"
    return results


@pytest.mark.parametrize(
    ("section", "sand_heap", "within"),
    [
        ({"type": "circle", "d": 0.1}, np.pi * 0.1**3 / 12, 0.01),
        ({"type": "rectangle", "b": 0.05, "h": 0.2}, 0.05**2 * (3 * 0.2 - 0.05) / 6, 0.03),
    ],
)
def test_the_fully_plastic_torque(section, sand_heap, within):
    results = pushed(cantilever(section, STEEL, divisions=1), "rx", 6.0, mx=1)
    assert results.load_factor[-1] == pytest.approx(sand_heap * 250e3 / np.sqrt(3), rel=within)


def test_tension_and_torsion_yield_together():
    tube, area = {"type": "tube", "d": 0.2, "t": 0.002}, np.pi * 0.198 * 0.002
    loads = [
        {"at": "B", "fx": 0.6 * 250e3 * area, "case": "pull"},
        {"at": "B", "mx": 1, "case": "twist"},
    ]
    twist = {
        "loads": {"twist": 1},
        "control": "displacement",
        "at": "B",
        "dof": "rx",
        "target": 0.3,
        "steps": 10,
    }
    results = solved(
        cantilever(tube, STEEL, divisions=1),
        loads=loads,
        stages=[{"loads": {"pull": 1}, "steps": 1}, twist],
    )
    assert results.load_factor[-1] == pytest.approx(
        0.8 * 250e3 / np.sqrt(3) * area * 0.099, rel=0.01
    )


@pytest.mark.parametrize("plastic_nu", [0.5, 0.3, 0.1])
def test_a_bar_follows_its_curve_and_contracts_by_the_plastic_ratio(plastic_nu):
    tables = cantilever(
        material=HARDENING, divisions=1, transverse="kinematic", plastic_nu=plastic_nu
    )
    plastic, stress = 0.012, 300e3 + 600e3 * 0.01 / 0.498
    cut = pushed(tables, "ux", 2 * (plastic + stress / 200e6), 4, fx=1).solid_section("beam")
    assert cut.stress[:, 0] == pytest.approx(stress, rel=1e-6)
    assert cut.plastic_strain == pytest.approx(plastic, rel=1e-6)
    assert cut.strain[:, 1] == pytest.approx(-0.3 * stress / 200e6 - plastic_nu * plastic, rel=1e-6)


def test_a_yielded_i_section_is_not_stiffened_and_its_hinge_does_not_soften():
    plastic_moment = 250e3 * (0.15 * 0.0107 * 0.2893 + 0.0071 * 0.2786**2 / 4)
    tables = cantilever(IPE, STEEL, tip=(0.5, 0, 0), divisions=1, nodes=6)
    tables["supports"].append({"at": "B", "fix": ["uy", "rx", "rz"]})
    results = pushed(tables | {"analysis": NONLINEAR}, "ry", 0.3, 12, my=1)  # to a strain of 9 %
    assert results.load_factor[[2, -1]] == pytest.approx(plastic_moment, rel=0.003)
    tables["members"]["beam"] |= {"transverse": "kinematic", "nodes": 2}
    assert pushed(tables, "ry", 0.1, my=1).load_factor[-1] > 1.1 * plastic_moment


def test_sections_that_stay_elastic_skip_their_points():
    (block,) = system_of(cantilever(IPE | {"residual": "eccs"}, STEEL, divisions=1)).elements
    part, moved = (
        block.sections.sets[0].parts[0],
        np.random.default_rng(0).normal(size=block.dofs.max() + 1),
    )
    block.update(1e-7 * moved)
    assert not part._anchors[:, 4:].any()
    for size in np.geomspace(1e-6, 1e-3, 40):  # and none that yields is ever skipped
        block.update(size * moved)
        worst = part.von_mises(part.at_every_point(block.sections.measures)[0]).max(axis=1)
        assert (part.points.trial[0] > 0).tolist() == (worst > 250e3).tolist()
    assert part.points.is_flowing()


def test_a_section_that_turns_inside_out_is_named():
    tables = cantilever(tip=(0.2, 0, 0), divisions=1, nodes=2) | {"analysis": NONLINEAR}
    tables["supports"].append({"at": "B", "fix": list(DOFS[1:])})
    results = solved(tables, loads=[{"at": "B", "ux": -0.3}], stages=[{"steps": 3}])
    assert results.status == "stopped"
    assert '"beam", a section has turned inside out' in str(results.reason)
