"""Default meshes are graded where it matters, and one command refines any mesh by its error."""

import json
import math

import numpy as np
import pytest
from models import beam, solved
from typer.testing import CliRunner

import plastica
from plastica.app.cli.commands import app
from plastica.core.meshing.builder import build_mesh
from plastica.core.model.editing.mesh_sizes import rescale

CLAY = {"type": "tresca", "E": 1e5, "fy": 100}
SAND = {"type": "mohr-coulomb", "E": 1e5, "c": 50, "phi": 20}
STEEL = {"type": "elastic", "E": 2e5, "nu": 0.3}
PRANDTL = (2 + math.pi) * 50


def prandtl(cohesion, friction):
    """c Nc, with Nc = (exp(pi tan phi) tan²(45° + phi / 2) - 1) / tan phi."""
    tangent = math.tan(math.radians(friction))
    return (
        cohesion
        * (math.exp(math.pi * tangent) * math.tan(math.radians(45 + friction / 2)) ** 2 - 1)
        / tangent
    )


def footing(soil=CLAY, **region):
    """Half of a smooth rigid strip, 2 wide."""
    return {
        "materials": {"soil": soil},
        "points": {"A": [0, -8], "B": [14, -8], "C": [14, 0], "E": [1, 0], "D": [0, 0]},
        "regions": {
            "ground": {
                "boundary": list("ABCED"),
                "material": "soil",
                "behaviour": "plane-strain",
                **region,
            }
        },
        "supports": [
            {"on": ["A", "B"], "fix": ["ux", "uy"]},
            *({"on": {"x": x}, "fix": ["ux"]} for x in (0, 14)),
        ],
        "loads": [{"on": ["E", "D"], "uy": -0.15}],
        "stages": [{"steps": 8}],
    }


def holed_plate(**region):
    """The hole is a fortieth of the width, so Kirsch's factor of 3 holds to 0.1 %."""
    outline = {"boundary": list("ABCD"), "holes": [{"centre": "O", "radius": 5}]}
    return {
        "units": {"force": "N", "length": "mm"},
        "materials": {"steel": STEEL},
        "points": {
            "A": [-300, -200],
            "B": [300, -200],
            "C": [300, 200],
            "D": [-300, 200],
            "O": [0, 0],
        },
        "regions": {
            "plate": {
                **outline,
                "material": "steel",
                "behaviour": "plane-stress",
                "thickness": 1,
                **region,
            }
        },
        "supports": [{"on": ["D", "A"], "fix": ["ux"]}, {"at": "A", "fix": ["uy"]}],
        "loads": [{"on": ["B", "C"], "tx": 1}],
        "monitors": {"rim": {"at": [0, 5], "quantity": "sxx"}},
    }


def elements_of(model):
    return sum(len(group.nodes) for group in build_mesh(model).groups)


def gap_at(model, place):
    """From the node at a place to the next."""
    nodes = build_mesh(model).nodes
    return np.sort(np.linalg.norm(nodes[:, : len(place)] - place, axis=1))[1]


@pytest.mark.parametrize(("soil", "expected"), [(CLAY, PRANDTL), (SAND, prandtl(50, 20))])
def test_a_default_rigid_footing_carries_prandtls_load(soil, expected):
    results = solved(footing(soil))
    assert -results.history("reaction.fy", on=["E", "D"])[-1] == pytest.approx(expected, rel=0.04)
    assert results.unknowns < 4000


def test_a_default_flexible_footing_on_part_of_a_side_carries_prandtls_load():
    tables = footing(boundary=list("ABCD"))
    tables["loads"] = [{"on": {"y": 0, "x": [0, 1]}, "pressure": 1}]
    tables["stages"] = [
        {"control": "displacement", "at": "D", "dof": "uy", "target": -0.1, "steps": 8}
    ]
    assert solved(tables).peak_load_factor == pytest.approx(PRANDTL, rel=0.04)


def test_a_default_plate_has_kirschs_stress_at_its_hole():
    assert solved(holed_plate()).monitors["rim"] == pytest.approx([3], rel=0.01)


def test_a_default_profile_is_small_at_its_inner_corner_and_has_few_layers():
    corners = [[0, 0, 0], [100, 0, 0], [100, 30, 0], [30, 30, 0], [30, 100, 0], [0, 100, 0]]
    model = plastica.build(
        space="space",
        points=dict(zip("ABCDEF", corners, strict=True)),
        regions={"angle": {"boundary": list("ABCDEF")}},
        solids={
            "bar": {"type": "extrusion", "region": "angle", "by": [0, 0, 12], "element": "hex8"}
        },
    )
    assert gap_at(model, [30, 30, 0]) < gap_at(model, [100, 0, 0]) / 2
    assert len(np.unique(build_mesh(model).nodes[:, 2].round(6))) <= 5


def test_a_default_mesh_is_small_at_the_tip_of_a_crack():
    corners = [[0, 0], [100, 0], [100, 49.9], [50, 50], [100, 50.1], [100, 100], [0, 100]]
    points = dict(zip("ABCDEFG", corners, strict=True))
    model = plastica.build(points=points, regions={"plate": {"boundary": list(points)}})
    assert gap_at(model, [50, 50]) < gap_at(model, [0, 0]) / 2


def test_finer_keeps_a_default_mesh_graded():
    model = plastica.build(**footing())
    finer = rescale(model, [], 0.5)
    assert gap_at(finer, [1, 0]) == pytest.approx(gap_at(model, [1, 0]) / 2, rel=0.2)
    assert elements_of(finer) == pytest.approx(4 * elements_of(model), rel=0.2)


def test_a_size_with_a_growth_spreads_from_a_side():
    model = plastica.build(
        **footing(size=2, element="quad4", refine=[{"on": ["E", "D"], "size": 0.1, "growth": 0.3}])
    )
    assert gap_at(model, [0, 0]) == pytest.approx(0.1, rel=0.25)
    assert gap_at(model, [14, -8]) > 1


def test_refining_a_coarse_footing_moves_it_towards_prandtl():
    run = plastica.refine(plastica.build(**footing(size=1)))
    (load,) = (each for each in run.changes if each.quantity == "peak fy of load 1")
    assert -load.before > 1.08 * PRANDTL
    assert -load.after == pytest.approx(PRANDTL, rel=0.05)
    assert load.share == pytest.approx(load.after / load.before - 1)
    assert run.after.elements < 3 * run.before.elements


def test_the_command_saves_a_model_that_gives_the_same_mesh(tmp_path):
    file = tmp_path / "plate.toml"
    plastica.save(plastica.build(**holed_plate(size=100, element="quad4")), file)
    text = file.read_text()
    saved = tmp_path / "finer.toml"
    answer = json.loads(
        CliRunner().invoke(app, ["refine", str(file), "--save", str(saved), "--json"]).stdout
    )
    (rim,) = (each for each in answer["changes"] if each["quantity"] == 'monitor "rim"')
    assert abs(rim["after"] - 3) < abs(rim["before"] - 3) / 2
    resumed = plastica.solve(plastica.load(saved), out=tmp_path / "finer.results", resume=True)
    assert resumed.monitors["rim"] == pytest.approx([rim["after"]])

    refusal = CliRunner().invoke(app, ["refine", str(file), "--save", str(file)])
    assert "cannot be saved" in str(refusal.exception)
    assert file.read_text() == text


def test_a_graded_grid_is_halved_and_keeps_its_nodes():
    tables = footing(STEEL, boundary=list("ABCD"), divisions=[4, 3], grading=[5, 0.2])
    model = plastica.build(**tables | {"loads": [{"on": ["C", "D"], "qy": [0, -1]}], "stages": []})
    run = plastica.refine(model)
    assert run.after.elements == 4 * run.before.elements
    corners = build_mesh(model).groups[0].nodes[:, :4].ravel()
    gaps = np.linalg.norm(build_mesh(model).nodes[corners, None] - run.results.nodes, axis=2)
    assert gaps.min(axis=1).max() < 1e-9


def test_a_box_and_a_beam_are_refined_all_over():
    box = {
        "space": "space",
        "materials": {"steel": STEEL},
        "solids": {
            "bar": {
                "material": "steel",
                "from": [0, 0, 0],
                "to": [4, 2, 2],
                "size": 1,
                "element": "hex8",
            }
        },
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"on": {"x": 4}, "tz": 1}],
    }
    assert plastica.refine(plastica.build(**box)).after.elements == 6 * 3 * 3
    strut = beam(divisions=1) | {
        "loads": [{"at": "B", "fx": -1}],
        "stages": [{"control": "buckling"}],
    }
    (mode,) = plastica.refine(plastica.build(**strut)).changes
    assert mode.after == pytest.approx(math.pi**2 * 40000 / 3 / 36, rel=0.01)


def test_a_given_mesh_is_not_refined():
    part = {"element": "tri3", "cells": [[1, 1, 2, 3]]}
    model = plastica.build(
        mesh={"nodes": [[1, 0, 0], [2, 1, 0], [3, 0, 1]], "parts": {"plate": part}}
    )
    with pytest.raises(plastica.ModelError, match="given node by node"):
        plastica.refine(model)


def test_the_window_refines_in_one_edit_and_shows_the_change(user, qtbot):
    window = user.window
    model = plastica.build(**holed_plate(size=100, element="quad4"))
    window.document.open(model, "Plate", unsaved=True)
    user.press("mesh_adapt")
    refining = window.features["refining"]
    qtbot.waitUntil(lambda: refining.dialog is not None, timeout=60_000)
    comparison = refining.dialog.comparison
    assert comparison.after.error < comparison.before.error
    assert window.runs.model == user.model != model
    refining.dialog.reject()
    user.come_back()
    user.press("undo")
    assert user.model == model
