"""Files that the first release saved. They are never made again: every later release must open them whole."""

import json
import shutil
from pathlib import Path

import pytest

import plastica

SAVED = Path(__file__).parents[1] / "data" / "format-1"


@pytest.mark.parametrize("name", ["portal", "cylinder"])
def test_a_model_and_its_results_of_format_1_open_whole(name, tmp_path):
    printed = json.loads((SAVED / f"{name}.json").read_text())
    results = plastica.open_results(shutil.copy(SAVED / f"{name}.results", tmp_path))
    model = plastica.load(SAVED / f"{name}.toml")
    assert (results.model, results.status, results.unknowns) == (
        model,
        "completed",
        printed["unknowns"],
    )
    assert results.load_factor.tolist() == printed["load_factor"]
    assert {key: each.tolist() for key, each in results.monitors.items()} == printed["monitors"]
    assert [each.kind for each in results.critical_points] == [
        each["kind"] for each in printed["critical_points"]
    ]

    again = plastica.solve(model)
    assert again.load_factor == pytest.approx(results.load_factor, rel=1e-6)
    assert again.nodes == pytest.approx(results.nodes)
    # A member's stress is now given at its ends and edges too, so only its greatest value can be compared.
    assert results.field("von-mises")[1].max() == pytest.approx(
        again.field("von-mises")[1].max(), rel=1e-3
    )
    # And a hinge's plastic strain is spread over its length, so it no longer grows as the elements shrink.
    for field in ["Mz"] if name == "portal" else ["equivalent-plastic-strain", "von-mises", "sxy"]:
        assert results.field(field)[1] == pytest.approx(again.field(field)[1], rel=1e-3, abs=1e-3)
    assert (
        results.field("equivalent-plastic-strain")[1].max()
        >= 0.999 * again.field("equivalent-plastic-strain")[1].max()
        > 0
    )
    assert (
        plastica.solve(model, out=tmp_path / f"{name}.results", resume=True).status == "completed"
    )


def test_a_field_that_format_1_did_not_keep_is_named(tmp_path):
    results = plastica.open_results(shutil.copy(SAVED / "cylinder.results", tmp_path))
    with pytest.raises(plastica.ResultsError, match="saved without the strains"):
        results.field("exx")
