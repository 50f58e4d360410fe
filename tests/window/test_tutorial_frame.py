"""The first tutorial, by mouse and keys, against the hand calculation that it gives."""

import pytest

import plastica

MP = 355e3 * (0.15 * 0.0107 * (0.3 - 0.0107) + 0.0071 * (0.3 - 2 * 0.0107) ** 2 / 4)


def test_the_first_tutorial_reaches_its_collapse_load_with_sensible_strains(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 4), (6, 4), (6, 0))
    user.add("sections")
    user.press("supports")
    user.option("Fixed")
    user.click_at((0, 0), (6, 0))
    user.press("loads")
    user.click_at((3, 4))
    user.type("qy", "-30")
    user.click_at((0, 4))
    user.fill_in(fx="40", fy="0")
    user.press("setup")
    user.confirm("Push to collapse")
    user.wait_for_the_end()

    results = plastica.open_results(user.window.runs.record.path)
    upper_bound = 6 * MP / (40 * 4 + 30 * 6**2 / 4)
    assert results.status == "completed"
    assert results.warnings == ()
    assert results.peak_load_factor == pytest.approx(
        0.95 * upper_bound, rel=0.05
    )  # sway and axial force take a little
    assert results.load_factor[-1] < results.peak_load_factor
    assert len(results.hinges) == 4
    assert (
        0.02 < results.field("equivalent-plastic-strain")[1].max() < 0.15
    )  # within what S355 is sure to reach
    assert results.field("von-mises")[1].max() == pytest.approx(355e3)
