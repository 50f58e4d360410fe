import numpy as np
import pytest
from models import errors_of, solved, system_of

import plastica
from plastica.core.meshing.builder import build_mesh
from plastica.core.meshing.cells.quality import aspect_ratios, quality

MATERIALS = {
    "m": {"type": "elastic", "E": 1000, "nu": 0.0, "unit_weight": 2},
    "n": {"type": "elastic", "E": 3000, "nu": 0.0},
}
SOLIDS = ["hex20", "hex8", "wedge15", "wedge6", "tet10", "tet4"]


def strip(left=None, right=None, **more):
    """Two unit squares side by side, pulled by 10 along x."""
    region = {"material": "m", "behaviour": "plane-stress", "thickness": 1}
    return {
        "materials": MATERIALS,
        "points": {"A": [0, 0], "B": [1, 0], "C": [2, 0], "D": [2, 1], "E": [1, 1], "F": [0, 1]},
        "regions": {
            "left": region | {"boundary": list("ABEF")} | (left or {"divisions": [2, 4]}),
            "right": region | {"boundary": list("BCDE")} | (right or {"divisions": [2, 4]}),
        },
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy"]}],
        "loads": [{"on": ["C", "D"], "tx": 10}],
    } | more


def test_a_graded_grid_joins_a_free_mesh_of_triangles():
    results = solved(
        strip({"divisions": [3, 5], "grading": [0.25, 8]}, {"size": 0.3, "element": "tri6"})
    )
    assert results.field("sxx")[1] == pytest.approx(10)
    mesh = results._store.mesh
    corners = mesh.nodes[mesh.groups[0].nodes[:, :4]]
    widths, heights = (np.diff(np.unique(corners[..., axis].round(12))) for axis in (0, 1))
    assert (widths[-1] / widths[0], heights[-1] / heights[0]) == pytest.approx((0.25, 8))
    assert quality(mesh, mesh.groups[0]) == pytest.approx(1)
    assert aspect_ratios(mesh, mesh.groups[0]).max() == pytest.approx(widths[0] / heights[0])


def test_sizes_at_a_point_and_along_a_side():
    refine = [{"at": "A", "size": 0.01}, {"on": ["E", "F"], "size": 0.05}]
    mesh = build_mesh(
        plastica.build(
            **strip(
                {"size": 0.25, "refine": refine, "element": "quad4"},
                {"size": 0.25, "element": "quad4"},
            )
        )
    )
    x, y = mesh.nodes[:, :2].T
    assert np.sort(x[y < 1e-9])[1] == pytest.approx(0.01, rel=0.25)
    assert np.diff(np.sort(x[(y > 1 - 1e-9) & (x < 1 + 1e-9)])) == pytest.approx(0.05)


def test_smoothing_stops_at_a_change_of_material():
    from plastica.core.results.queries.fields import at_region_nodes

    store = solved(strip(right={"divisions": [2, 4], "material": "n"}))._store
    shared = store.mesh.points["B"]
    assert [
        at_region_nodes(store.mesh, i, store.snapshot(1), "exx")[shared] for i in (0, 1)
    ] == pytest.approx([0.01, 0.01 / 3])


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ({"on": ["F", "E"], "qy": [0, -6]}, (3, 2)),
        ({"on": {"y": 1, "x": [1, 2]}, "pressure": 4}, (4, 6)),
        ({"on": {"y": 1}, "ty": -3, "vary": {"from": [0, 0], "to": [2, 0]}}, (3, 4)),
        ({"on": ["B", "E"], "qy": -5}, (5, 5)),
        ({"self_weight": 2, "on": "right"}, (4, 6)),
    ],
)
def test_loads_on_sides_have_their_resultants(load, expected):
    results = solved(strip(loads=[load]))
    reactions = results.reactions()
    assert (reactions[:, 1].sum(), -reactions[:, 0] @ results.nodes[:, 1]) == pytest.approx(
        expected
    )


def test_a_beam_and_a_bar_share_a_model_with_a_plate():
    members = {
        "arm": {"from": "D", "to": "G", "section": "s", "releases": {"start": ["rz"]}},
        "tie": {"from": "C", "to": "G", "section": "s", "element": "truss"},
    }
    tables = strip(
        members=members,
        sections={"s": {"type": "general", "material": "m", "A": 1, "Iz": 1}},
        loads=[{"at": "G", "fy": -1}],
    )
    tables["points"]["G"] = [3, 1]
    results = solved(tables)
    assert results.history("N", on="tie") == pytest.approx([-(2**0.5)])
    assert -results.reactions()[:, 0] @ results.nodes[:, 1] == pytest.approx(3)


def swept(solid, element="hex20", inner=1.0):
    points = {
        "O": [0, 0, 0],
        "Z": [0, 0, 1],
        "A": [inner, 0, 0],
        "B": [2, 0, 0],
        "C": [2, 0, 1],
        "D": [inner, 0, 1],
    }
    return {
        "space": "space",
        "materials": MATERIALS,
        "points": points,
        "regions": {"profile": {"boundary": list("ABCD"), "material": "m", "divisions": [2, 2]}},
        "solids": {"body": {"region": "profile", "element": element} | solid},
        "supports": [{"on": {"z": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"on": ["C", "D"], "pressure": 5}],
    }


@pytest.mark.parametrize("element", SOLIDS)
@pytest.mark.parametrize(
    ("solid", "inner", "area"),
    [
        ({"type": "extrusion", "by": [0.5, -3, 0], "layers": 3, "grading": 2}, 1, 3),
        ({"type": "revolution", "axis": ["O", "Z"]}, 1, 3 * np.pi),
        ({"type": "revolution", "axis": ["Z", "O"], "angle": 90}, 0, np.pi),
    ],
)
def test_swept_solids_are_whole_and_carry_a_uniform_stress(solid, inner, area, element):
    results = solved(swept(solid, element, inner))
    facets = 1e-4 if element in ("hex20", "wedge15", "tet10") else 0.012
    assert results.reactions()[:, 2].sum() == pytest.approx(5 * area, rel=facets)
    assert results.field("szz")[1] == pytest.approx(
        -5, rel={"tet10": 0.03, "hex20": 1e-3}.get(element, 1e-6)
    )  # their rules are not exact on curved cells


def test_the_end_of_an_extrusion_is_a_place():
    tables = swept({"type": "extrusion", "by": [0, 3, 0]}) | {
        "supports": [{"on": "body.start", "fix": ["ux", "uy", "uz"]}]
    }
    assert solved(tables, loads=[{"on": "body.end", "pressure": -2}]).field("syy")[
        1
    ] == pytest.approx(2)


def test_boxes_that_touch_share_a_grid_with_a_line_at_each_load():
    boxes = {
        "base": {"from": [0, 0, 0], "to": [2, 2, 1], "material": "m", "size": 1},
        "post": {"from": [0.3, 0.5, 1], "to": [1.2, 1.1, 2], "material": "n", "size": 1},
    }
    tables = swept({}) | {"points": {}, "regions": {}, "solids": boxes}
    results = solved(tables, loads=[{"on": {"z": 2, "x": [0.3, 0.7]}, "pressure": 10}])
    assert results.reactions()[:, 2].sum() == pytest.approx(10 * 0.4 * 0.6)


def given(cells, **more):
    nodes = [[10 * i + j, i, j] for i in range(3) for j in range(2)] + [[99, 7, 7]]
    part = {
        "element": "quad4",
        "material": "m",
        "behaviour": "plane-stress",
        "thickness": 1,
        "cells": cells,
    }
    mesh = {
        "nodes": nodes,
        "parts": {"plate": part},
        "node_sets": {"root": [0, 1, 99]},
        "face_sets": {"end": [[8, 3]]},
    }
    tables = {
        "supports": [{"at": "root", "fix": ["ux", "uy"]}],
        "loads": [{"on": "end", "pressure": -10}],
    }
    return {"materials": MATERIALS, "mesh": mesh | more} | tables


def test_a_given_mesh_keeps_its_numbers_and_is_turned_right_way_out():
    results = solved(given([[7, 0, 10, 11, 1], [8, 10, 11, 21, 20]]))
    assert results.field("sxx")[1] == pytest.approx(10)
    assert results.history("ux", at="21") == pytest.approx([0.02])
    assert "1 elements inside out" in str(results.warnings[0])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (given([[7, 0, 10, 11, 1], [8, 10, 20, 11, 21]]), "element 8 near (1.5, 0.5), which folds"),
        (strip(right={"divisions": [2, 3]}), "their meshes differ"),
        (strip(right={"divisions": [2, 4], "element": "quad4"}), "their meshes differ"),
        (strip(right={"size": 1e-5}), "GB of memory"),
        (strip(right={"divisions": [90_000, 90_000]}), "GB of memory"),
        (strip(right={"boundary": list("BDCE")}), "crosses itself"),
        (strip(right={"boundary": list("BC")}), "encloses nothing"),
        (strip(right={"divisions": [2, 4], "integration": "enhanced"}), "offer no enhanced"),
        (strip(right={"refine": [{"at": "A", "size": 0.1}]}), "outside it"),
        (strip(right={"behaviour": None}), "has no behaviour"),
        (strip(loads=[{"on": ["B", "E"], "pressure": 1}]), "material on both sides"),
        (swept({"type": "extrusion", "by": [1, 0, 0]}), "within its own plane"),
        (swept({"type": "revolution", "axis": ["O", "Z"]}, inner=-1), "both sides of the axis"),
        (
            swept({"type": "extrusion", "by": [0, 1, 0]}) | {"loads": [{"on": {"z": 1}, "qz": 1}]},
            "per area",
        ),
    ],
)
def test_bad_geometry_is_named_before_the_solve(tables, words):
    assert words in errors_of(tables)


def test_a_negative_radius_is_named():
    tables = strip(space="axisymmetric")
    tables["points"]["F"] = [-0.5, 1]
    tables["regions"] = {"left": {"boundary": list("ABEF"), "material": "m", "divisions": [2, 2]}}
    assert 'region "left" reaches x = -0.5, a negative radius' in errors_of(tables)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"nodes": [[0, 0, 0], [1, 0]]}, r"entry 2 is \[1, 0\]"),
        ({"nodes": [[0, 0, 0], [0, 1, 0]]}, "node 0 is given twice"),
        ({"node_sets": {"root": [5]}}, "uses node 5"),
        ({"face_sets": {"end": [[8, 5]]}}, "no face 5"),
    ],
)
def test_mistakes_in_a_given_mesh_are_named(change, words):
    with pytest.raises(plastica.ModelError, match=words):
        system_of(given([[8, 0, 10, 11, 1]], **change))
