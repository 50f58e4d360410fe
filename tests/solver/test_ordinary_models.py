"""Laws that every ordinary model obeys, over seeded random ones with default settings."""

import copy
import math

import numpy as np
import pytest
from models import solved
from ordinary import applied, frame, irregular_frame

import plastica

SEEDS = range(6)


def readings(results, tables):
    """What an engineer would take from a run: the joints' displacements, and each member's largest forces."""
    moved = [
        [results.history(dof, at=name)[-1] for dof in ("ux", "uy")]
        for name in sorted(tables["points"])
    ]
    forces = [
        np.abs(results.diagram(name).forces).max(axis=0) for name in sorted(tables["members"])
    ]
    return np.array(moved), np.array(forces)


def assert_alike(found, expected, within):
    for one, other in zip(found, expected, strict=True):
        assert np.abs(one - other).max() <= within * np.abs(other).max()


@pytest.fixture(scope="module", params=SEEDS)
def case(request):
    tables = irregular_frame(request.param)
    results = solved(tables)
    assert results.status == "completed"
    return tables, readings(results, tables), results.warnings


@pytest.mark.parametrize("make", [frame, irregular_frame])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_reactions_balance_the_loads(make, seed):
    tables = make(seed) | {"analysis": {"geometry": "linear"}}
    results = solved(tables)
    reactions = results.reactions()
    moments = np.cross(results.nodes, reactions[:, :3]) + reactions[:, 3:]
    total = np.concatenate([reactions[:, :3].sum(axis=0), moments.sum(axis=0)])
    expected = -applied(tables)
    assert total == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def test_drawing_members_the_other_way_changes_nothing(case):
    tables, expected, _ = case
    other = copy.deepcopy(tables)
    for member in other["members"].values():
        member["from"], member["to"] = member["to"], member["from"]
        for key in member.keys() & {"releases", "springs"}:
            member[key] = {
                "end" if end == "start" else "start": value for end, value in member[key].items()
            }
    for load in (each for each in other["loads"] if "on" in each):
        member = other["members"][load["on"]]
        length = math.dist(other["points"][member["from"]], other["points"][member["to"]])
        load |= {key: value[::-1] for key, value in load.items() if isinstance(value, list)}
        load |= {
            key: (length - np.array(load[key])).tolist()
            for key in load.keys() & {"part", "distance"}
        }
    assert_alike(readings(solved(other), tables), expected, 1e-4)


def test_the_order_of_points_members_and_loads_changes_nothing(case):
    tables, expected, _ = case
    other = tables | {key: dict(reversed(tables[key].items())) for key in ("points", "members")}
    assert_alike(readings(solved(other, loads=tables["loads"][::-1]), tables), expected, 1e-6)


def test_turning_the_whole_model_changes_nothing(case):
    tables, (moved, forces), _ = case
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    other = copy.deepcopy(tables)
    other["points"] = {
        name: (turn @ place + [7, -3]).tolist() for name, place in tables["points"].items()
    }
    for load in other["loads"]:
        if load.keys() & {"qx", "qy"}:
            ends = [np.broadcast_to(load.get(key, 0.0), 2) for key in ("qx", "qy")]
            load["qx"], load["qy"] = (turn @ ends).tolist()
        else:
            load["fx"], load["fy"] = (turn @ [load.get("fx", 0.0), load.get("fy", 0.0)]).tolist()
    assert_alike(readings(solved(other), tables), (moved @ turn.T, forces), 1e-5)


def test_other_units_change_nothing(case):
    tables, (moved, forces), warnings = case
    other = copy.deepcopy(tables) | {"units": {"force": "N", "length": "mm"}}
    other["points"] = {
        name: [1000 * each for each in place] for name, place in tables["points"].items()
    }
    other["materials"]["steel"]["E"] = "210 GPa"
    for load in other["loads"]:
        load |= {
            key: (1000 * np.array(load[key])).tolist()
            for key in load.keys() & {"fx", "fy", "part", "distance"}
        }
    for member in (each for each in other["members"].values() if "springs" in each):
        member["springs"]["start"]["rz"] *= 1e6
    results = solved(other)
    assert_alike(
        readings(results, tables), (1000 * moved, forces * [1e3, 1e3, 1e3, 1e6, 1e6, 1e6]), 1e-5
    )
    assert [each.where for each in results.warnings] == [each.where for each in warnings]


def test_monitors_change_nothing(case):
    tables, expected, _ = case
    x, y = tables["points"]["head"]
    places = [[x + 1e-4, y], [x, y / 3], [1.234, y], [0, 1e-3]]
    monitors = {
        f"m{number}": {"at": place, "quantity": "uy"} for number, place in enumerate(places)
    }
    assert_alike(readings(solved(tables, monitors=monitors), tables), expected, 1e-9)


@pytest.mark.parametrize("point", ["head", "foot", "ridge", "P1_0", "P1_1"])
def test_moving_a_point_by_a_tenth_of_a_millimetre_changes_nothing_or_is_reported(case, point):
    tables, expected, warnings = case
    on_the_ground = [{"on": {"y": 0}, "fix": ["ux", "uy", "rz"]}]
    points = tables["points"] | {point: (np.array(tables["points"][point]) + 7e-5).tolist()}
    try:
        results = solved(tables, points=points, supports=on_the_ground)
    except plastica.ModelError as refusal:
        problems = refusal.problems
    else:
        problems = [
            each
            for each in results.warnings
            if each.message not in {known.message for known in warnings}
        ]
        if not problems:
            assert_alike(readings(results, tables), expected, 1e-3)
    assert not problems or any(each.mend for each in problems)


@pytest.mark.slow
def test_few_well_proportioned_frames_warn():
    runs = {seed: solved(frame(seed)) for seed in range(100)}
    assert {each.status for each in runs.values()} == {"completed"}
    warned = {seed: each.warnings[0].message for seed, each in runs.items() if each.warnings}
    assert len(warned) < 5, warned
