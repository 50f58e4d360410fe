"""A mesh fills its outline once over, or it is refused."""

import math

import numpy as np
import pytest
from models import solved

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.meshing.cells.kinds import jacobians
from plastica.core.meshing.cells.quality import aspect_ratios, check_cells, quality

MATERIALS = {"m": {"type": "elastic", "E": 1000, "nu": 0.0, "unit_weight": 1}}
PLATE = {"material": "m", "behaviour": "plane-stress", "thickness": 1}
PLANE_CELLS = ["quad8", "quad4", "tri6", "quad9", "tri3"]


def meshed(tables):
    model = plastica.build(materials=MATERIALS, **tables)
    mesh = build_mesh(model)
    return mesh, [problem.message for problem in check_cells(model, mesh)]


def volume_of(mesh):
    """Elements that overlap count twice, whichever way they are wound."""
    (group,) = mesh.groups
    rule = group.cell.rule()
    coordinates = mesh.nodes[group.nodes, : group.cell.dimension]
    return (
        np.abs(np.linalg.det(jacobians(group.cell, coordinates, rule.points))) @ rule.weights
    ).sum()


def shoelace(corners):
    x, y = np.transpose(corners)
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def named(stem, corners):
    return {f"{stem}{index}": list(map(float, corner)) for index, corner in enumerate(corners)}


def random_outline(seed):
    """A star-shaped polygon, the same made hollow, a thin box or a thin ring; with its area."""
    random = np.random.default_rng(seed)
    kind = seed % 4
    count = 4 if kind > 1 else random.integers(4, 9)
    angles = (np.arange(count) + (kind < 2) * random.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
    outer = np.column_stack([np.cos(angles), np.sin(angles)]) * 100
    if kind < 2:
        outer *= random.uniform(0.5, 1, (count, 1))
    inner = outer * random.uniform(0.93, 0.985)
    if kind == 2:
        outer = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * random.uniform(60, 250, 2)
        inner = outer + random.uniform(1.5, 6) * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    rings = [named("P", outer[:: random.choice([-1, 1])]), named("Q", inner)][: 1 + (kind > 0)]
    region = PLATE | {
        "boundary": list(rings[0]),
        "holes": [{"boundary": list(each)} for each in rings[1:]],
    }
    region["element"] = (
        PLANE_CELLS[seed // 4 % 5] if kind < 3 else ["quad8", "tri6", "quad9"][seed // 4 % 3]
    )
    if seed % 7:
        region["size"] = float(random.uniform(8, 45))
    tables = {"points": {"O": [0, 0]} | rings[0] | rings[-1], "regions": {"r": region}}
    if kind < 3:
        return tables, shoelace(outer) - (kind > 0) * shoelace(inner)
    arcs = [(ring[index - 1], ring[index]) for ring in map(list, rings) for index in range(4)]
    tables["curves"] = {a + b: {"from": a, "to": b, "centre": "O"} for a, b in arcs}
    return tables, math.pi * (100**2 - inner[0] @ inner[0])


@pytest.mark.parametrize("seed", range(14))
def test_a_mesh_has_the_area_of_its_outline(seed):
    tables, area = random_outline(seed)
    mesh, _ = meshed(tables)
    assert volume_of(mesh) == pytest.approx(area, rel=5e-4 if "curves" in tables else 1e-9)


def hollow_box(third=()):
    outer = named("P", [(0, 0, *third), (200, 0, *third), (200, 100, *third), (0, 100, *third)])
    inner = named("Q", [(4, 4, *third), (4, 96, *third), (196, 96, *third), (196, 4, *third)])
    region = {
        "material": "m",
        "boundary": list(outer),
        "holes": [{"boundary": list(inner)}],
        "size": 12,
    }
    return outer | inner, region


def test_a_thin_wall_weighs_what_its_outline_holds():
    points, region = hollow_box()
    tables = {"materials": MATERIALS, "points": points, "regions": {"wall": region | PLATE}}
    results = solved(
        tables, supports=[{"on": {"y": 0}, "fix": ["ux", "uy"]}], loads=[{"self_weight": 1}]
    )
    assert results.reactions()[:, 1].sum() == pytest.approx(200 * 100 - 192 * 92)


@pytest.mark.parametrize(
    ("element", "height"), [("hex20", 30), ("hex8", -30), ("tet10", -30), ("wedge6", 30)]
)
def test_a_thin_tube_has_its_volume(element, height):
    points, region = hollow_box([0])
    tube = {
        "type": "extrusion",
        "region": "wall",
        "by": [5, 0, height],
        "layers": 2,
        "element": element,
    }
    mesh, _ = meshed(
        {"space": "space", "points": points, "regions": {"wall": region}, "solids": {"tube": tube}}
    )
    assert volume_of(mesh) == pytest.approx(30 * (200 * 100 - 192 * 92))


def test_a_grid_that_would_fold_is_made_freely():
    corners = [(0, 0), (10, 0), (2, 2), (0, 10)]
    points = named("P", corners)
    region = PLATE | {"boundary": list(points), "divisions": [6, 6]}
    mesh, warnings = meshed({"points": points, "regions": {"dart": region}})
    assert volume_of(mesh) == pytest.approx(shoelace(corners))
    assert any("was meshed freely" in each for each in warnings)


def test_a_grid_that_cuts_off_its_arcs_is_reported():
    """Two chords in a right angle hold sin(45 deg) / (pi / 4) of it."""
    tables = {
        "points": {"O": [0, 0], "A": [1, 0], "B": [2, 0], "C": [0, 2], "D": [0, 1]},
        "curves": {
            "outer": {"from": "B", "to": "C", "centre": "O"},
            "bore": {"from": "D", "to": "A", "centre": "O"},
        },
        "regions": {
            "r": PLATE | {"boundary": list("ABCD"), "divisions": [2, 2], "element": "quad4"}
        },
    }
    assert "holds 90.0 % of its material" in meshed(tables)[1][0]


@pytest.mark.parametrize("place", [[500, 0.1], [999.9, 0], [0.1, 0.1], [300.1, 200]])
def test_a_place_near_a_side_or_a_node_makes_no_slivers(place):
    points = named("P", [(0, 0), (1000, 0), (1000, 500), (0, 500)])
    loads = [{"at": each, "fx": 1} for each in ([300, 200], place)]
    tables = {
        "points": points,
        "regions": {"r": PLATE | {"boundary": list(points), "size": 100}},
        "loads": loads,
    }
    mesh, warnings = meshed(tables)
    (group,) = mesh.groups
    assert not warnings
    assert aspect_ratios(mesh, group).max() < 8
    assert quality(mesh, group).min() > 0.1
    assert len(group.nodes) < 600


@pytest.mark.parametrize("offset", [70.71, 70.72, 70.8])
def test_a_point_typed_near_an_arc_takes_no_pressure_off_it(offset):
    results = solved(
        {
            "materials": MATERIALS,
            "points": {"O": [0, 0], "A": [100, 0], "B": [200, 0], "C": [0, 200], "D": [0, 100]},
            "curves": {"bore": {"from": "D", "to": "A", "centre": "O"}},
            "regions": {"r": PLATE | {"boundary": list("ABCD"), "size": 20}},
            "supports": [{"on": ["A", "B"], "fix": ["uy"]}, {"on": ["C", "D"], "fix": ["ux"]}],
            "loads": [{"on": "bore", "pressure": 1}, {"at": [offset, offset], "fx": 1}],
        }
    )
    assert results.reactions()[:, :2].sum(axis=0) == pytest.approx([-101, -100])


def given(nodes, **parts):
    is_solid = len(nodes[0]) == 3
    kind = {"element": "tet4", "material": "m"} if is_solid else PLATE | {"element": "tri3"}
    mesh = {
        "nodes": [[number, *place] for number, place in enumerate(nodes, 1)],
        "parts": {name: kind | {"cells": cells} for name, cells in parts.items()},
    }
    return {"space": "space" if is_solid else "plane", "mesh": mesh}


SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
FAN = [[1, 1, 2, 5], [2, 2, 3, 5], [3, 3, 4, 5], [4, 4, 1, 5]]
CORNER = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
SPLIT = [[1, 1, 2, 3, 5], [2, 1, 4, 2, 5], [3, 1, 3, 4, 5], [4, 2, 4, 3, 5]]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            given([*SQUARE, (14, 5)], plate=FAN),
            "element 2 near (11.3333, 5), which overlaps these elements: 1, 3",
        ),
        (
            given([*SQUARE, (14, 5)], rest=[FAN[0], *FAN[2:]], one=[FAN[1]]),
            'part "one" has element 2',
        ),
        (given([*SQUARE, (5, 5)], plate=[*FAN, [9, 2, 1, 5]]), "overlaps these elements: 9"),
        (
            given([*SQUARE, (5, 1), (20, 1), (6, 4)], plate=[[1, 1, 2, 3], [2, 5, 6, 7]]),
            "overlaps these elements: 1",
        ),
        (given([*CORNER, (0.5, 0.5, 0.5)], block=SPLIT), "overlaps these elements: 1, 2, 3"),
    ],
)
def test_elements_that_overlap_are_refused_by_number(tables, words):
    with pytest.raises(plastica.ModelError) as refusal:
        meshed(tables)
    assert words in str(refusal.value)


def test_a_part_that_is_wound_the_other_way_is_turned():
    mesh, warnings = meshed(
        given([*CORNER, (0.2, 0.2, 0.2)], block=[[n, b, a, c, d] for n, a, b, c, d in SPLIT])
    )
    assert volume_of(mesh) == pytest.approx(1 / 6)
    assert warnings == ['part "block" had 4 elements inside out, which were turned.']


def test_a_part_laid_over_another_is_only_a_warning():
    _, warnings = meshed(given([*SQUARE, (5, 5)], plate=FAN, doubler=[[9, 1, 2, 5]]))
    assert "overlaps these elements: 9" in warnings[0]
