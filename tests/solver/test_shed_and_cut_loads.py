"""Loads that act with less than they seem to: shed by a weakened soil, cut by an edge, or taken per length."""

from types import SimpleNamespace

import numpy as np
import pytest
from models import errors_of, solved, system_of

from plastica.core.model.schema.stages import AutoStage
from plastica.core.solver.diagnosis.stalls import diagnose
from plastica.core.solver.iteration.convergence import Scales
from plastica.core.solver.iteration.states import Failure

SOIL = {"type": "mohr-coulomb", "E": 1e5, "nu": 0.3, "c": 10, "phi": 30}
ELASTIC = {"type": "elastic", "E": 1e5, "nu": 0.3}
REDUCE = {"control": "strength-reduction", "increment": 0.5, "limit": 5}
STRESS = 1e5 / (1 - 0.3**2) * 0.0003 / 2
"""In the sample, shortened by 0.3 mm in plane strain."""
TOP = {"y": 2}


def unconfined_strength(factor):
    friction = np.tan(np.radians(30)) / factor
    return 2 * 10 / factor * (friction + np.hypot(1, friction))


def region(corners, material="soil", **more):
    return {
        "material": material,
        "boundary": list(corners),
        "behaviour": "plane-strain",
        "divisions": [2, 2],
    } | more


def sample(*loads, **changes):
    return {
        "space": "plane",
        "units": {"force": "kN", "length": "m"},
        "materials": {"soil": SOIL},
        "points": {"A": [0, 0], "B": [1, 0], "C": [1, 2], "D": [0, 2]},
        "regions": {"r": region("ABCD")},
        "supports": [{"on": {"x": 0}, "fix": ["ux"]}, {"on": {"y": 0}, "fix": ["uy"]}],
        "loads": list(loads),
        "stages": [{"steps": 1}, REDUCE],
    } | changes


def messages(results):
    """But for those about these tiny meshes."""
    return [each.message for each in results.warnings if "too coarse" not in each.message]


def test_a_prescribed_displacement_that_relaxes_gives_no_factor_of_safety():
    results = solved(sample({"on": TOP, "uy": -0.0003}))
    (message,) = messages(results)
    assert f"fell from {STRESS:.4g} to {unconfined_strength(5):.4g}" in message
    assert "no factor of safety was found" in results.reason.message


def test_a_collapse_after_a_push_has_relaxed_is_no_factor_of_safety():
    tables = sample(
        {"on": ["D", "C"], "uy": -0.0003}, {"on": ["H", "G"], "pressure": unconfined_strength(3)}
    )
    tables["points"] |= {"E": [3, 0], "F": [4, 0], "G": [4, 2], "H": [3, 2]}
    tables["regions"]["other"] = region("EFGH")
    tables["supports"].append({"on": {"x": 3}, "fix": ["ux"]})
    results = solved(tables)
    assert any("its force fell" in each for each in messages(results))
    assert "only after it had shed load" in results.reason.message


def test_displacement_control_leaves_its_force_on():
    steered = {"control": "displacement", "at": "D", "dof": "uy", "target": -0.0003, "steps": 1}
    results = solved(sample({"on": TOP, "pressure": 1}, stages=[steered, REDUCE]))
    assert unconfined_strength(results.load_factor[-1]) == pytest.approx(STRESS, rel=2e-3)
    assert not results.warnings


def test_a_settlement_that_gives_way_leaves_the_factor_of_safety():
    results = solved(sample({"on": TOP, "pressure": STRESS}, {"on": {"y": 0}, "uy": -0.0001}))
    assert unconfined_strength(results.peak_load_factor) == pytest.approx(STRESS, rel=2e-3)
    assert not results.warnings


def test_a_soil_that_stands_is_above_the_limit():
    results = solved(sample({"on": TOP, "uy": -0.00001}))
    assert "the factor of safety is above 5" in results.reason.message
    assert not results.warnings


def test_a_heated_strut_relaxes_too():
    tables = sample({"on": "strut", "temperature": 20})
    tables["points"]["E"] = [0, 3]
    tables["materials"]["steel"] = {"type": "elastic", "E": 2e8, "nu": 0.3, "expansion": 1.2e-5}
    tables["sections"] = {"s": {"type": "rectangle", "material": "steel", "b": 0.1, "h": 0.1}}
    tables["members"] = {"strut": {"from": "D", "to": "E", "section": "s", "element": "truss"}}
    tables["supports"].append({"at": "E", "fix": ["uy"]})
    results = solved(tables)
    assert any("shed" in each and 'member "strut"' in each for each in messages(results))
    assert "no factor of safety was found" in results.reason.message


def layers(upper=SOIL, lower=SOIL):
    tables = sample(materials={"soil": lower, "cap": upper})
    tables["points"] |= {"E": [1, 3], "F": [0, 3]}
    tables["regions"]["cap"] = region("DCEF", "cap")
    return tables


def test_a_material_that_is_not_weakened_takes_the_load_over():
    tables = sample(
        {"on": {"y": 2, "x": [0, 1]}, "pressure": 30}, materials={"soil": SOIL, "wall": ELASTIC}
    )
    tables["points"] |= {"E": [1.5, 0], "F": [1.5, 2]}
    tables["regions"]["wall"] = region("BEFC", "wall")
    tables["ties"] = [{"on": TOP, "dofs": ["uy"]}]
    results = solved(tables)
    assert any("shed" in each and 'region "wall"' in each for each in messages(results))


def test_a_strength_that_is_kept_is_named():
    clay = {"type": "von-mises", "E": 1e5, "nu": 0.3, "fy": 20}
    results = solved(layers(upper=clay), loads=[{"on": {"y": 3}, "pressure": 1}])
    assert "above 5, with the full strength of cap" in results.reason.message


def test_the_plane_between_two_layers_is_inside_neither():
    tables = layers(ELASTIC, ELASTIC) | {"stages": []}
    refusal = str(errors_of(tables, loads=[{"on": TOP, "pressure": 10}]))
    assert "material on both sides" in refusal
    assert "inside region" not in refusal
    results = solved(tables, loads=[{"on": TOP, "ty": -10}])
    assert results.history("reaction.fy", on={"y": 0})[-1] == pytest.approx(10)
    assert not results.warnings
    (message,) = messages(solved(tables, loads=[{"on": TOP, "uy": -0.001}]))
    assert 'where region "r" meets another body' in message


def ground(*loads, **changes):
    points = {"A": [0, 0], "B": [10, 0], "C": [10, 2], "D": [0, 2]}
    regions = {"r": region("ABCD", divisions=[5, 1])}
    return (
        sample(*loads, points=points, regions=regions, materials={"soil": ELASTIC}, stages=[])
        | changes
    )


def test_a_load_that_runs_past_the_surface_gives_both_lengths():
    (message,) = messages(solved(ground({"on": TOP | {"x": [8, 12]}, "ty": -10})))
    assert (
        "given over 4 m along x, but acts on only 2 m, since the surface ends at x = 10" in message
    )


def test_a_patch_that_runs_past_a_face_gives_both_lengths():
    results = solved(
        {"space": "space", "units": {"force": "kN", "length": "m"}, "materials": {"m": ELASTIC}},
        solids={"s": {"material": "m", "from": [0, 0, 0], "to": [4, 4, 1], "divisions": [2, 2, 1]}},
        supports=[{"on": {"z": 0}, "fix": ["ux", "uy", "uz"]}],
        loads=[{"on": {"z": 1, "x": [-1, 5], "y": [-1, 2]}, "pressure": 1}],
    )
    (message,) = messages(results)
    assert "given over 3 m along y, but acts on only 2 m" in message


@pytest.mark.parametrize("limits", [[8, 10], [8, 10.1], [8, 100], [-5, 15], [0, 15], [-2, 2]])
def test_generous_limits_only_select(limits):
    assert not solved(ground({"on": TOP | {"x": limits}, "ty": -10})).warnings


@pytest.mark.parametrize(
    ("load", "total", "warns"),
    [
        ({"on": TOP, "qy": -1}, 10, True),
        ({"on": TOP, "ty": -1}, 100 * np.pi, False),
        ({"on": ["D", "C"], "qy": [0, -20 * np.pi]}, 100 * np.pi, False),
        ({"on": {"x": 10}, "qy": -1}, 2, False),
    ],
)
def test_a_force_per_length_is_for_the_full_circle(load, total, warns):
    tables = ground(load, space="axisymmetric")
    del tables["regions"]["r"]["behaviour"]
    results = solved(tables)
    assert results.history("reaction.fy", on={"y": 0})[-1] == pytest.approx(total)
    assert ["length of 10, not on the area of 314.2" in each for each in messages(results)] == [
        True
    ] * warns


def test_an_unbalance_on_an_incompatible_mode_is_named_as_no_moment():
    tables = ground({"on": TOP, "ty": -1})
    tables["regions"]["r"] |= {"element": "quad4", "integration": "incompatible"}
    system = system_of(tables)
    rest = np.zeros(system.mesh.dof_count)
    state = SimpleNamespace(displacement=rest, factor=1.0, scales=Scales.initial(system))
    stepper = SimpleNamespace(system=system, state=state, before=state, stage=1)
    modes = np.setdiff1d(system.mesh.groups[0].dofs, system.mesh.dofs)
    residual = rest.copy()
    residual[modes[0]] = 1.0
    with pytest.raises(StopIteration) as done:
        next(diagnose(stepper, AutoStage(steps=1), None, Failure("it failed", residual=residual)))
    assert "The largest unbalance is inside an element" in done.value.value.message
