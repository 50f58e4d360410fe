import re
from itertools import combinations

import numpy as np
import pytest
from models import FIXED, PINNED, beam, errors_of, plate, solved, system_of, truss

import plastica
from plastica.core.solver.diagnosis.mechanism import MechanismError, check_stability, free_motions


def hinged_beam():
    tables = beam() | {
        "points": {"A": [0, 0], "H": [2.3, 0], "B": [6, 0]},
        "loads": [{"at": "H", "fy": -10}],
    }
    tables["members"] = {
        "left": {"from": "A", "to": "H", "section": "s", "releases": {"end": ["rz"]}},
        "right": {"from": "H", "to": "B", "section": "s"},
    }
    return tables


def test_a_hinge_in_a_simple_span_is_named_and_its_motion_given():
    with pytest.raises(MechanismError) as caught:
        solved(hinged_beam())
    problem, mesh = caught.value.problems[0], caught.value.mesh
    assert 'hinge at point "H"' in problem.message
    assert '"H" in uy' in problem.message
    assert problem.culprits == (("points", "H"),)
    x = mesh.nodes[:, 0]
    assert mesh.at_nodes(caught.value.motions[0])[:, 1] == pytest.approx(
        np.minimum(x / 2.3, (6 - x) / 3.7), abs=1e-9
    )


@pytest.mark.parametrize(
    ("tables", "cure"),
    [
        (beam(ends=(["uy"], ["uy"])), 'Hold ux at point "A"'),
        (beam(ends=(PINNED, None)), 'Hold rz at point "A"'),
        (plate() | {"supports": [{"on": {"x": 0}, "fix": ["ux"]}]}, 'Hold uy at point "A"'),
    ],
)
def test_the_cure_is_at_an_existing_support(tables, cure):
    assert cure in errors_of(tables)


def test_bars_that_are_in_line_but_for_round_off_are_a_mechanism():
    tables = truss({"A": [-1, 0], "B": [0, "sin(pi)"], "C": [1, 0]}, ["AB", "BC"])
    assert '"B" in uy' in errors_of(
        tables, supports=[{"at": ["A", "C"], "fix": PINNED}], loads=[{"at": "B", "fy": 1}]
    )


def test_two_points_that_only_look_joined_are_pointed_out():
    tables = hinged_beam()
    tables["points"]["H2"] = [2.3, 0]
    tables["members"]["right"]["from"] = "H2"
    assert 'same place as "H"' in "".join(map(str, plastica.check(plastica.build(**tables))))


def test_a_triangle_with_every_end_released_solves_as_a_truss():
    tables = beam() | {
        "points": {"A": [0, 0], "B": [4, 0], "C": [4, 3]},
        "loads": [{"at": "C", "fx": 8}],
    }
    released = {"section": "s", "releases": {"start": ["rz"], "end": ["rz"]}}
    results = solved(
        tables, members={a + b: {"from": a, "to": b, **released} for a, b in ("AB", "BC", "AC")}
    )
    assert [results.history("N", on=name)[0] for name in ("AB", "BC", "AC")] == pytest.approx(
        [0, -6, 10], abs=1e-9
    )


def test_a_moment_on_a_pin_joint_is_refused():
    tables = beam(releases={"end": ["rz"]})
    assert "no member there resists that rotation" in errors_of(
        tables, loads=[{"at": "B", "mz": 1}]
    )


def random_structure(random):
    """Points on a small grid, so that exactly collinear bars and parallel restraints do occur."""
    dimensions = random.choice([2, 2, 3])
    grid = np.argwhere(np.ones((3,) * dimensions)) * [1.0, 0.7, 1.3][:dimensions]
    chosen = grid[random.choice(len(grid), random.integers(3, 7), replace=False)]
    points = dict(zip("ABCDEF", chosen.tolist(), strict=False))
    bars = [pair for pair in combinations(points, 2) if random.random() < 0.75] or [("A", "B")]
    tables = truss(points, bars) | {"materials": {"m": {"type": "elastic", "E": 1}}}
    tables["sections"]["s"] |= {"A": 1, "Iz": 0.1}
    for member in tables["members"].values():
        if dimensions == 2 and random.random() < 0.6:
            releases = {end: ["rz"] for end in ("start", "end") if random.random() < 0.4}
            member |= {
                "element": "euler",
                "divisions": int(random.integers(1, 3)),
                "releases": releases,
            }
    dofs = FIXED if dimensions == 2 else ["ux", "uy", "uz"]
    restraints = [
        (at, dof) for at in sorted({end for pair in bars for end in pair})[:3] for dof in dofs
    ]
    kept = [each for each in restraints if random.random() < 0.6]
    return tables | {"supports": [{"at": at, "fix": [dof]} for at, dof in kept]}


def test_the_verdict_agrees_with_the_rank_of_the_dense_stiffness():
    random, verdicts = np.random.default_rng(3), []
    for _ in range(300):
        system = system_of(random_structure(random))
        stiffness = system.pattern.reduced_matrix(system.unloaded.matrix).toarray()
        deficiency = (
            system.unknowns - np.linalg.matrix_rank(stiffness, tol=1e-10) if system.unknowns else 0
        )
        try:
            assert not list(check_stability(system))
            found = 0
        except MechanismError as error:
            found = len(error.motions)
        assert found == deficiency
        verdicts.append(bool(found))
    assert 60 < sum(verdicts) < 240  # both verdicts were really tried


def test_the_suggested_restraints_cure_random_mechanisms():
    random, cured = np.random.default_rng(4), 0
    for _ in range(60):
        tables = random_structure(random)
        try:
            list(check_stability(system_of(tables)))
        except MechanismError as error:
            cure = re.findall(r'(\w\w) at point "(\w)"', error.problems[0].fix)
            if len(cure) == len(error.motions):
                tables["supports"] += [{"at": at, "fix": [dof]} for dof, at in cure]
                cured += not list(check_stability(system_of(tables)))
    assert cured > 15


def long_lattice(cells):
    return truss({"A": [0, 0]}, []) | {
        "lattices": {
            "arm": {"origin": [0, 0], "size": [1, 0.2], "cells": [cells, 1], "section": "s"}
        },
        "supports": [{"on": {"x": 0}, "fix": PINNED}],
    }


@pytest.mark.parametrize(
    "tables",
    [
        beam(1000, ends=(FIXED, None), divisions=2000),
        beam(ends=(FIXED, None))
        | {
            "sections": {"s": {"type": "general", "material": "m", "A": 1e6, "Iz": 1e-9}},
            "points": {"A": [0, 0], "B": [3, 4]},
        },
        beam(ends=(["uy"], None))
        | {"supports": [{"at": "A", "fix": ["uy"], "springs": {"ux": 1e-9, "rz": 1e-9}}]},
        long_lattice(1500),
    ],
)
def test_a_sound_but_slender_structure_is_never_a_mechanism(tables):
    system = system_of(tables)
    list(check_stability(system))
    assert len(free_motions(system)) == 0


def test_a_mechanism_is_found_among_the_soft_modes_of_a_slender_structure():
    tables = long_lattice(1500) | {"supports": [{"at": [0, 0], "fix": PINNED}]}
    assert len(free_motions(system_of(tables))) == 1
