"""One example from each of the five papers, built with mouse and key events alone, against its reference value."""

import numpy as np
import pytest

import plastica


def results_of(user):
    assert user.window.runs.ending.status == "completed", user.problems()
    return plastica.open_results(user.window.runs.record.path)


def test_a_drawn_steel_portal_is_solved_within_25_actions(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 4), (6, 4), (6, 0))
    user.add("sections")
    user.press("supports")
    user.click_at((0, 0), (6, 0))
    user.press("loads")
    user.click_at((0, 4))
    user.fill_in(fx="10", fy="0")
    user.click_at((2, 4))
    user.type("qy", "-5")
    user.press("run")
    user.wait_for_the_end()
    assert user.actions <= 25
    left, right = (results_of(user).history("reaction.fy", at=foot)[-1] for foot in ("P1", "P4"))
    assert (left, right) == pytest.approx((15 - 10 * 4 / 6, 15 + 10 * 4 / 6))


def test_a_three_storey_space_frame_is_solved_within_15_actions(user):
    user.start("From a template")
    user.confirm("Space frame", storeys="3")
    user.press("run")
    user.wait_for_the_end()
    assert user.actions <= 15
    feet = [name for name, (_, _, z) in user.model.points.items() if z == 0]
    total = [results_of(user).history(f"reaction.f{axis}", at=feet)[-1] for axis in "xyz"]
    assert total == pytest.approx([-3 * 2 * 15, 0, 3 * (2 * 12 + 3 * 5) * 20], abs=1e-4)


def test_rigobello_vogels_portal(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (0, 5), (4, 5), (4, 0))
    user.add("sections")
    user.choose("type", "catalogue")
    user.type("name", "HEB 300")
    user.choose("residual", "eccs")
    user.add("sections")
    user.choose("type", "catalogue")
    user.type("name", "HEA 340")
    user.choose("residual", "eccs")
    user.press("select")
    user.click_at((2, 5))
    user.choose("section", "section2")
    user.select("materials", "material1")
    user.fill_in(E="205 GPa", fy="235 MPa", hardening="table")
    user.type(
        "hardening.points", "[9 * 235 / 205000, 235 MPa], [9 * 235 / 205000 + 0.098, 645 MPa]"
    )
    user.add("imperfections")
    user.type("ratio", "1 / 400")
    user.press("supports")
    user.option("Fixed")
    user.click_at((0, 0), (4, 0))
    user.press("loads")
    user.click_at((0, 5))
    user.fill_in(fx="35", fy="-2800")
    user.click_at((4, 5))
    user.type("fy", "-2800")
    user.press("setup")
    user.confirm("Push to collapse")
    user.wait_for_the_end()
    assert user.plotted()[1].max() == pytest.approx(1.022, rel=0.01)  # Vogel (1985)


def test_silva_inclined_bar(user):
    user.start("New plate")
    user.press("members")
    user.option("Truss bar")
    user.enter("0; 0", "@100; 100")
    user.add("sections")
    user.choose("type", "general")
    user.type("A", "1")
    user.select("materials", "material1")
    user.fill_in(E="210000", fy="25000", hardening="linear", hardening__H="1")
    user.press("supports")
    user.click_at((0, 0), (100, 100))
    user.tick("fix.uy")
    user.press("loads")
    user.click_at((100, 100))
    user.select("analysis")
    user.choose("geometry", "nonlinear")
    user.add("stages")
    user.fill_in(control="displacement", at="P2", dof="uy", target="-300", steps="120")
    user.press("monitors")
    user.click_at((100, 100))
    user.choose("quantity", "uy")
    user.press("run")
    user.wait_for_the_end()
    down, force = np.abs(user.plotted()[0]), user.plotted()[1]
    closed_form = [16970.57, 14142.20, -6200.79, 17677.91, 14142.58]
    assert np.interp([25, 50, 125, 200, 300], down, force) == pytest.approx(closed_form, abs=0.1)


def test_fonseca_concrete_cantilever(user):
    user.start("New frame or truss")
    user.press("members")
    user.click_at((0, 0), (2, 0))
    user.add("materials")
    user.fill_in(type="bilinear-steel", E="210 GPa", fy="420 MPa", eps_u="0.01")
    user.add("materials")
    user.fill_in(type="nbr-6118", fck="20 MPa", fctk="0")
    user.add("sections")
    user.fill_in(type="rectangle", b="20 cm", h="50 cm")
    user.click(user.field("bars.0"))
    user.fill_in(
        bars__0__y="0.2",
        bars__0__diameter="",
        bars__0__area="1.5 cm2",
        bars__0__material="material1",
    )
    user.press("select")
    user.click_at((1, 0))
    user.fill_in(divisions="16", gauss="2")
    user.press("supports")
    user.option("Fixed")
    user.click_at((0, 0))
    user.press("loads")
    user.click_at((2, 0))
    user.press("collapse")
    user.wait_for_the_end()
    assert "limit strain" in user.workspace.banner.text.text()
    assert user.plotted()[1][-1] == pytest.approx(14.03, rel=0.005)  # OpenSees on the same mesh


def test_oliveira_strip_footing_forms_prandtls_mechanism(user):
    user.start("New frame or truss")
    user.press("regions")
    user.click_at((0, 0), (5, 0), (5, 5), (0, 5), (0, 0))
    user.fill_in(behaviour="plane-strain", size="0.4")
    user.add("materials")
    user.fill_in(type="mohr-coulomb", E="10 GPa", nu="0.48", c="490", phi="20")
    user.press("points")
    user.click_at((0.5, 5))
    user.press("refine")
    user.click_at(*[(0.5, 5)] * 4)
    user.press("mesh_preview")
    user.qtbot.waitUntil(lambda: user.viewport.mesh_picture.preview is not None, timeout=60_000)
    user.press("supports")
    user.option("Roller")
    user.click_at((0, 2.5), (5, 2.5), (2.5, 0))
    user.press("loads")
    user.click_at((0.25, 5))
    user.fill_in(pressure="", uy="-4 mm")
    user.press("setup")
    user.confirm("Linear")
    user.wait_for_the_end()
    (force,) = user.model.monitors
    assert -results_of(user).monitors[force][-1] / 0.5 / 490 == pytest.approx(
        14.835, rel=0.01
    )  # Prandtl's N_c
    # His wedge, fan and passive wedge reach 3.03 m from the axis, and 1.16 m down.
    places, plastic = results_of(user).field("equivalent-plastic-strain")
    x, depth = places[:, 0], 5 - places[:, 1]
    in_the_fan = plastic[np.hypot(x - 0.8, depth - 0.6) < 0.25]
    assert in_the_fan.min() > 0
    assert plastic[(x > 3.5) | (depth > 1.6)].max() < 0.1 * in_the_fan.mean()
    assert np.ptp(user.colour_at(0.8, 4.4) - user.colour_at(4.3, 1.2)) > 0.1


def test_faglioni_beam_from_the_template_cracks_and_yields(user):
    user.start("From a template")
    user.confirm("Reinforced concrete beam", fc="26", cover="20", stirrup="0", size="100")
    user.press("run")
    user.wait_for_the_end()
    assert user.plotted()[1].max() == pytest.approx(
        37.6, rel=0.1
    )  # the section's capacity, by hand
    marks = user.workspace.path_plot.marks
    user.qtbot.waitUntil(
        lambda: all(len(marks[kind].data) for kind in ("cracking", "yielding", "peak"))
    )
    cracking, yielding = (marks[kind].data["y"][0] for kind in ("cracking", "yielding"))
    assert 0 < cracking < 0.5 * yielding
    assert results_of(user).field("crack-width")[1].max() > 0.1  # mm
