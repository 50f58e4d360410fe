"""What looks joined in the drawing is joined, or is reported with the edit that joins it."""

import copy
import itertools

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, beam, plate, shipped, truss

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.meshing.misses.loose_parts import loose_parts
from plastica.core.meshing.misses.search import check_geometry
from plastica.core.model.checks.completeness import check_model
from plastica.core.model.editing.restating import in_units
from plastica.core.model.proximity import boxes_around, meeting
from plastica.core.model.templates.registry import TEMPLATES
from plastica.core.results.store.schema import problem_from_data
from plastica.core.verification.examples import examples
from plastica.widgets.language import set_language, tr_message

ALL = ["ux", "uy", "uz", "rx", "ry", "rz"]


def frame(points, members, space="plane", **tables):
    """Each member is named by the letters of its two points."""
    drawn = {name: {"from": name[0], "to": name[1], "section": "s"} for name in members.split()}
    return (
        beam()
        | {"space": space, "points": points, "members": drawn, "supports": [], "loads": []}
        | tables
    )


def propped(top=(4, 3.667)):
    return frame(
        {"A": [0, 3], "B": [6, 4], "P": list(top), "Q": [4, 0]},
        "AB QP",
        supports=[{"at": ["A", "Q"], "fix": FIXED}],
        loads=[{"on": "AB", "qy": -10}],
        monitors={"prop": {"at": "Q", "quantity": "reaction.fy"}},
    )


def two_bays(**points):
    return frame(
        {"A": [0, 0], "B": [0, 4], "C": [6, 4], "D": [12, 4], "E": [6, 0], "F": [12, 0]} | points,
        "AB BC CD EC FD",
        supports=[{"on": {"y": 0}, "fix": FIXED}],
        loads=[{"on": {"y": 4}, "qy": -20}],
    )


def grid(space="grillage", lift=0.0):
    points = {"A": [-3, 0, 0], "B": [3, 0, 0], "C": [0, -2, lift], "D": [0, 2, lift]}
    return frame(
        {name: place[: 3 if space == "space" else 2] for name, place in points.items()},
        "AB CD",
        space,
        supports=[
            {"at": ["A", "B"], "fix": ["ux", "uy", "uz", "rx"]},
            {"at": ["C", "D"], "fix": [*ALL[:3], "ry"]},
        ],
        loads=[{"on": "AB", "qz": -10}],
        monitors={"M": {"on": "AB", "quantity": "Mz"}},
    )


def boxes(*corners, **tables):
    solids = {
        f"b{number}": {"from": low, "to": high, "material": "m"}
        for number, (low, high) in enumerate(corners)
    }
    return (
        frame({}, "", "space", solids=solids, supports=[{"on": {"x": 0}, "fix": ALL[:3]}]) | tables
    )


def two_regions(left):
    tables = plate()
    tables["points"] |= {"E": [left, 0], "F": [3, 0], "G": [3, 1], "H": [left, 1]}
    tables["regions"]["next"] = tables["regions"]["plate"] | {"boundary": list("EFGH")}
    return tables


def changed(tables, *path):
    tables = copy.deepcopy(tables)
    inner = tables
    for key in path[:-2]:
        inner = inner[key]
    inner[path[-2]] = path[-1]
    return tables


def swept(solid, **tables):
    points = {"A": [0, 0, 0], "B": [1, 0, 0], "C": [1, 0, 1], "D": [0, 0, 1]}
    solids = {"body": {"region": "r", "material": "m", **solid}}
    return (
        frame(points, "", "space", regions={"r": {"boundary": list("ABCD")}}, solids=solids)
        | tables
    )


def found(tables):
    return check_geometry(plastica.build(**tables))


BENT = {"A": [0, 0], "B": [0, 4], "C": [6, 4], "D": [6, 0]}
FLOOR = {"A": [0, 0, 0], "B": [0, 0, 3], "C": [5, 0, 3.0001], "D": [5, 0, 0]}
BAR = ([0, 0, 0], [2, 1, 1])
ARC = plate() | {
    "points": {"A": [0, 0], "B": [1, 0], "C": [0, 1]},
    "curves": {"rim": {"from": "B", "to": "C", "centre": "A"}},
    "regions": {"plate": plate()["regions"]["plate"] | {"boundary": list("ABC")}},
}

MISSES = {
    "point and member": (propped(), 'point "P" misses member "AB" by 0.329 mm'),
    "overshoot": (propped((4, 3.7)), 'point "P" misses member "AB" by 32.9 mm'),
    "two points": (frame(BENT | {"E": [0, 4.0001]}, "AB EC CD"), 'point "E" misses point "B" by 0.1 mm'),
    "twin points": (frame(BENT | {"E": [0, 4]}, "AB EC CD"), 'point "E" is at the same place as "B"'),
    "stub": (frame(BENT | {"E": [0.0001, 4]}, "AB BE EC CD"), 'member "BE" is only 0.1 mm long'),
    "foot": (two_bays(E=[6, 0.0001]), 'point "E" is 0.1 mm off the plane y = 0 of support 1'),
    "long foot": (two_bays(E=[6, -0.5]), 'member "EC" runs 0.5 m past the plane y = 0 of support 1'),
    "load's plane": (two_bays(D=[12, 4.0001]), 'point "D" is 0.1 mm off the plane y = 4 of load 1'),
    "the plane itself": (changed(two_bays(), "loads", 0, "on", {"y": 4.001}), "1 mm off the plane y = 4.001"),
    "limits": (changed(two_bays(), "loads", 0, "on", {"y": 4, "x": [0, 11.999]}), 'point "D" is 1 mm off'),
    "floor": (frame(FLOOR, "AB DC", "space", diaphragms=[{"on": {"z": 3}}]), "0.1 mm off the plane z = 3 of diaph"),
    "tie": (two_bays(D=[12, 4.0001]) | {"loads": [], "ties": [{"on": {"y": 4}, "dofs": ["ux"]}]}, "of tie 1"),
    "load off a beam": (beam() | {"loads": [{"at": [[1, 0], [3, 1e-4]], "fy": 1}]}, 'load 1 misses member "beam"'),
    "support off an end": (beam() | {"supports": [{"at": [6.0001, 0], "fix": PINNED}]}, 'support 1 misses point "B"'),
    "overlap": (frame(BENT | {"E": [3, 4], "F": [9, 4]}, "AB BC CD EF"), 'member "EF" lies on member "BC" for 3 m'),
    "covered": (frame(BENT | {"E": [3, 4]}, "AB BC CD BE"), 'member "BE" lies on member "BC" for 3 m'),
    "grid": (grid(), 'member "CD" crosses member "AB" at [0, 0]'),
    "grid in space": (grid("space", 0.001), 'member "CD" passes 1 mm from member "AB"'),
    "beam and column": (frame(BENT | {"E": [-1, 2], "F": [2, 2]}, "AB EF"), 'member "EF" crosses member "AB"'),
    "truss bar": (truss(BENT | {"E": [3, 4]}, ["AB", "BC", "CD", "AE"]), 'point "E" lies on member "BC", a truss bar'),
    "load outside": (plate() | {"loads": [{"at": [1, 1.0001], "fy": 1}]}, 'load 1 misses region "plate" by 0.1 mm'),
    "load inside": (plate() | {"loads": [{"at": [1, 0.9999], "fy": 1}]}, 'load 1 lies 0.1 mm inside region "plate"'),
    "inside an arc": (ARC | {"loads": [{"at": [0.59994, 0.79992], "fy": 1}]}, "lies 0.1 mm inside"),
    "corner": (changed(plate(), "points", "D", [0.0001, 1]), 'point "D" is 0.1 mm off the plane x = 0'),
    "beam and wall": (
        plate() | {"points": plate()["points"] | {"P": [2.0001, 0.5], "Q": [5, 0.5]}} | {"sections": beam()["sections"]}
        | {"members": {"PQ": {"from": "P", "to": "Q", "section": "s"}}},
        'point "P" misses region "plate" by 0.1 mm, so member "PQ"',
    ),
    "regions apart": (two_regions(2.0001), 'region "next" misses region "plate" by 0.1 mm'),
    "regions overlap": (two_regions(1.9999), 'region "next" reaches 0.1 mm into region "plate"'),
    "axis": (
        changed(plate(), "points", "D", [0.0001, 1]) | {"space": "axisymmetric", "supports": []},
        'point "D" misses the axis by 0.1 mm',
    ),
    "boxes apart": (boxes(BAR, ([2.0001, 0, 0], [3, 1, 1])), 'solid "b1" misses solid "b0" by 0.1 mm'),
    "boxes across": (boxes(BAR, ([0.5, -2, 1.0001], [1, 3, 2])), 'solid "b1" misses solid "b0" by 0.1 mm'),
    "box off its plane": (boxes(([0.0001, 0, 0], [2, 1, 1])), "0.1 mm off the plane x = 0"),
    "one box off": (boxes(BAR, ([-0.0001, 2, 0], [2, 3, 1])), 'solid "b1" is 0.1 mm off the plane x = 0'),
    "lengthened box": (boxes(([-0.5, 0, 0], [2, 1, 1])), 'x = 0, which lies 0.5 m inside solid "b0"'),
    "face": (boxes(BAR, loads=[{"at": [1, 0.5, 1.0001], "fz": 1}]), 'load 1 misses solid "b0" by 0.1 mm'),
    "cap": (
        swept({"type": "extrusion", "by": [0, 3, 0]}, loads=[{"at": [0.5, 3.0001, 0.5], "fz": 1}]),
        'load 1 misses solid "body" by 0.1 mm',
    ),
    "revolution": (
        swept({"type": "revolution", "axis": ["A", "D"]}, loads=[{"at": [[0, 0.9999, 0.5], [0, 0.001, 0.5]], "fz": 1}]),
        'load 1 lies 0.1 mm inside solid "body"',
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", MISSES)
def test_a_miss_names_both_parties_and_its_mend_leaves_nothing_to_report(name):
    tables, words = MISSES[name]
    model = plastica.build(**tables)
    (problem,) = check_geometry(model)
    assert words in problem.message
    assert len(problem.culprits) >= 2
    assert check_geometry(plastica.mended(model, problem)) == []

    in_inches = in_units(model, "kip", "in")
    without_units = plastica.build(
        **{**tables, "units": None, "loads": _bare(tables.get("loads", []))}
    )
    assert [{*each.culprits} for each in check_geometry(in_inches)] == [{*problem.culprits}]
    assert [each.culprits for each in check_geometry(without_units)] == [problem.culprits]


def _bare(loads):
    return [load | {"pressure": 1} if "pressure" in load else load for load in loads]


def test_every_warning_is_translated():
    set_language("pt-BR")
    try:
        for tables, _ in MISSES.values():
            (problem,) = found(tables)
            for text in (problem.message, problem.fix, problem.mend.label):
                assert not {"the", "member", "point", "Move", "by", "of"} & set(
                    tr_message(text).split()
                ), text
    finally:
        set_language("en")


def test_the_mended_prop_carries_what_an_exact_one_does():
    model = plastica.build(**propped())
    (problem,) = plastica.check(model)
    assert problem.culprits == (("points", "P"), ("members", "AB"), ("members", "QP"))
    exact = plastica.solve(plastica.build(**propped((4, "3 + 2 / 3"))))
    mended = plastica.solve(plastica.mended(model, problem))
    assert exact.monitors["prop"][-1] > 30
    assert mended.monitors["prop"][-1] == pytest.approx(exact.monitors["prop"][-1])


def test_joined_crossing_beams_share_the_load():
    """The cross beam takes X = (5 q a^4 / 384) / ((a^3 + b^3) / 48), and leaves q a^2 / 8 - X a / 4."""
    model = plastica.build(**grid())
    results = plastica.solve(plastica.mended(model, check_geometry(model)[0]))
    shared = 5 * 10 * 6**4 / 384 / ((6**3 + 4**3) / 48)
    assert results.monitors["M"][-1] == pytest.approx(45 - shared * 6 / 4)


def test_a_merge_carries_over_what_named_the_point():
    tables = frame(BENT | {"E": [0, 4.0001]}, "AB EC CD", loads=[{"at": "E", "fx": 1}])
    model = plastica.build(**tables)
    merged = plastica.mended(model, check_geometry(model)[0])
    assert "E" not in merged.points
    assert merged.loads[0].at == ("B",)
    assert merged.members["EC"].start == "B"


def test_a_mechanism_is_listed_with_the_miss_that_explains_it():
    tables = frame(
        BENT | {"E": [0, 4.0001]},
        "AB EC",
        supports=[{"at": "A", "fix": FIXED}],
        loads=[{"at": "C", "fy": 1}],
    )
    with pytest.raises(plastica.ModelError) as refusal:
        plastica.solve(plastica.build(**tables))
    assert "mechanism" in refusal.value.problems[0].message
    assert 'point "E" misses point "B"' in str(refusal.value)


def test_a_load_that_is_refused_as_off_the_structure_offers_its_mend():
    problems = plastica.check(plastica.build(**MISSES["load off a beam"][0]))
    assert [each.severity for each in problems if each.mend] == ["warning"]


def test_a_mend_survives_the_results_file(tmp_path):
    model = plastica.build(**propped())
    plastica.solve(model, out=tmp_path / "propped.results")
    results = plastica.open_results(tmp_path / "propped.results")
    assert results.warnings[0] == plastica.check(model)[0]
    assert plastica.check(plastica.mended(results.model, results.warnings[0])) == ()
    old = {
        "message": "m",
        "fix": "",
        "where": [],
        "culprits": [],
        "severity": "warning",
        "file": "",
        "line": None,
    }
    assert problem_from_data(old).mend is None
    with pytest.raises(plastica.ModelError, match="no mend"):
        plastica.mended(model, problem_from_data(old))


MEANT = {
    "crossed bars": truss(BENT, ["AB", "BC", "CD", "AC", "BD"]),
    "crossed beams as braces": frame(BENT, "AB BC CD AC BD"),
    "a bar past a beam": changed(
        frame(BENT | {"E": [0, 2], "F": [6, 2]}, "AB BC CD EF AC"),
        "members",
        "AC",
        "element",
        "truss",
    ),
    "a tied gap": frame(
        BENT | {"E": [0, 4.0001]}, "AB EC CD", ties=[{"at": ["B", "E"], "dofs": PINNED}]
    ),
    "a tied bearing": propped() | {"ties": [{"at": ["P", [4, "3 + 2 / 3"]], "dofs": ["uy"]}]},
    "an expansion joint": frame(
        BENT | {"E": [6.05, 0], "F": [6.05, 4], "G": [9, 4]},
        "AB BC CD EF FG",
        supports=[{"on": {"y": 0}, "fix": FIXED}],
    ),
    "a purlin over a rafter": grid("space", 0.2),
    "a load near a column": two_bays() | {"loads": [{"at": [0.001, 4], "fy": 1}]},
    "a thin layer of glue": boxes(BAR, ([2, 0, 0], [2.001, 1, 1]), ([2.001, 0, 0], [3, 1, 1])),
    "a line of bearing": boxes(BAR, supports=[{"on": {"x": 0.5, "z": [0, 0]}, "fix": ["uz"]}]),
    "a plane of symmetry": boxes(BAR, supports=[{"on": {"y": 0.5}, "fix": ["uy"]}]),
}


@pytest.mark.parametrize("name", MEANT)
def test_what_is_meant_is_not_reported(name):
    assert found(MEANT[name]) == []


def test_no_example_or_template_has_a_miss_or_a_slip():
    models = [
        plastica.build(**shipped(name))
        for name, each in examples().items()
        if each.path.suffix == ".toml"
    ]
    for model in (*models, *(template().model() for template in TEMPLATES)):
        assert check_geometry(model) == [], model.title
        assert [each for each in check_model(model) if each.mend or "unit" in each.fix] == [], (
            model.title
        )


def parts_of(tables):
    model = plastica.build(**tables)
    return [each.message for each in loose_parts(model, build_mesh(model), [])]


def test_a_column_that_ends_in_a_rigid_offset_carries_the_beam():
    tables = frame({"A": [0, 3], "B": [6, 3], "P": [5.8, 3], "Q": [5.8, 0]}, "AB QP")
    tables = changed(propped() | {"points": tables["points"]}, "members", "AB", "offsets", [0, 0.4])
    assert found(tables) == []
    assert plastica.solve(plastica.build(**tables)).monitors["prop"][-1] > 3 * 10 * 6 / 8


def test_a_part_that_is_not_connected_is_reported_unless_it_is_a_structure_of_its_own():
    short = propped((4, 3.0))
    assert parts_of(short) == [
        'member "QP" is not connected to member "AB", and has no load, so it carries nothing.'
    ]
    assert parts_of(short | {"loads": [{"at": ["B", "P"], "fx": 1}]}) == []
    assert parts_of(short | {"ties": [{"at": ["B", "P"], "dofs": ["ux"]}]}) == []
    assert "no support of its own" in parts_of(short | {"supports": [{"at": "A", "fix": FIXED}]})[0]
    assert (
        "which is 65.8 mm from it"
        in parts_of(propped((4, 3.6)) | {"loads": [{"at": ["B", "P"], "fx": 1}]})[0]
    )


def test_a_part_that_a_near_miss_explains_is_reported_once():
    points = {"A": [0, 0], "B": [3, 0], "C": [3.001, 0], "D": [6, 0]}
    tables = frame(
        points, "AB CD", supports=[{"at": ["A", "D"], "fix": FIXED}], loads=[{"on": "AB", "qy": -1}]
    )
    assert len(plastica.check(plastica.build(**tables))) == 1


def test_a_plane_that_runs_on_from_a_step_matters_to_a_support_and_not_to_a_pressure():
    tables = plate() | {
        "points": {"A": [0, 0], "B": [2, 0], "C": [2, 1], "D": [1, 1], "E": [1, 2], "F": [0, 2]}
    }
    tables = changed(tables, "regions", "plate", "boundary", list("ABCDEF"))
    assert found(tables | {"loads": [{"on": {"y": 1}, "pressure": 1}]}) == []
    assert "limits" in found(tables | {"supports": [{"on": {"y": 1}, "fix": ["uy"]}]})[0].fix


def test_boxes_that_share_an_edge_or_a_volume_are_reported():
    assert "only at a corner or an edge" in parts_of(boxes(BAR, ([2, 0, 1], [3, 1, 2])))[0]
    assert parts_of(boxes(BAR, ([2, 0, 0], [3, 1, 1]))) == []
    assert 'solid "b1" overlaps solid "b0"' in found(boxes(BAR, BAR))[0].message


def test_a_given_mesh_with_a_rounded_node_is_reported():
    nodes = [[1, 0, 0], [2, 1, 0], [3, 1, 1], [4, 0.0001, 1]]
    part = {
        "element": "quad4",
        "material": "m",
        "behaviour": "plane-strain",
        "cells": [[1, 1, 2, 3, 4]],
    }
    tables = {"materials": {"m": ELASTIC}, "mesh": {"nodes": nodes, "parts": {"p": part}}}
    (problem,) = found(tables | {"supports": [{"on": {"x": 0}, "fix": PINNED}]})
    assert problem.message == "support 1 misses node 4 by 0.0001, and so leaves it out."


@pytest.mark.parametrize("axis", [0, 1])
def test_moving_any_point_by_a_tenth_of_a_millimetre_changes_nothing_or_is_reported(axis):
    """A continuous beam on a post, with its supports and its load on planes."""
    tables = two_bays()
    tables["members"] = frame({}, "AB BD EC FD")["members"]
    tables["monitors"] = {
        "N": {"on": "EC", "quantity": "N"},
        "M": {"on": "BD", "quantity": "Mz", "position": 0.25},
    }

    def answers(model):
        return [values[-1] for values in plastica.solve(model).monitors.values()]

    exact = answers(plastica.build(**tables))
    silent = 0
    for name, place in tables["points"].items():
        model = plastica.build(**changed(tables, "points", name, axis, place[axis] + 1e-4))
        if not check_geometry(model):
            silent += 1
            assert answers(model) == pytest.approx(exact, rel=1e-3)
    assert silent == (6, 0)[axis]


@pytest.mark.parametrize("axes", [2, 3])
def test_the_grid_finds_the_boxes_that_comparing_all_does(axes):
    random = np.random.default_rng(axes)

    def some(count):
        starts = random.uniform(0, 10, (count, axes))
        spans = random.normal(size=(count, axes)) * 10 ** random.uniform(-3, 0.5, (count, 1))
        return boxes_around(starts, starts + spans, np.full(count, 0.01))

    first, second = some(300), some(400)
    for one, other in itertools.product([first], [first, second]):
        meets = (
            (one[0][..., None] <= other[1][:, None]) & (other[0][:, None] <= one[1][..., None])
        ).all(axis=0)
        expected = np.nonzero(np.triu(meets, 1) if one is other else meets)
        assert len(expected[0]) > 30
        np.testing.assert_array_equal(meeting(one, other), expected)


def test_a_click_on_the_button_joins_the_prop_as_one_edit(user):
    user.open(propped())
    drawn = user.model
    pane = user.workspace.problems
    user.click_item(pane, pane.item(0))
    assert user.window.document.selection == (("points", "P"), ("members", "AB"), ("members", "QP"))
    (button,) = pane.buttons
    assert button.text() == 'Move point "P"'
    user.click(button)
    assert user.model.points["P"] == pytest.approx((4, 3 + 2 / 3))
    assert user.problems() == "No problems found."
    user.press("undo")
    assert user.model == drawn
    assert len(pane.buttons) == 1
