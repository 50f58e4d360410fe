import numpy as np
import pytest
from models import FIXED, PINNED, beam, errors_of, plate, solved, truss

EI = 200e6 * 0.1 * 0.2**3 / 12


def test_springs_share_the_load_and_report_their_reactions():
    supports = [{"at": "A", "fix": FIXED}, {"at": "B", "springs": {"uy": 3 * EI / 6**3}}]
    results = solved(beam(), supports=supports, loads=[{"at": "B", "fy": -10}])
    assert [results.history("reaction.fy", at=at)[0] for at in "AB"] == pytest.approx([5, 5])


def test_a_rotational_spring_turns_by_moment_over_stiffness():
    supports = [{"at": "A", "fix": PINNED, "springs": {"rz": "9000 kN*m/rad"}}]
    results = solved(beam(), supports=supports)
    assert results.history("rz", at="A") == pytest.approx([-180 / 9000])
    assert results.history("reaction.mz", at="A") == pytest.approx([180])


def test_an_inclined_roller_pushes_along_its_normal():
    results = solved(beam(), supports=[{"at": "A", "fix": PINNED}, {"at": "B", "normal": [-1, 2]}])
    assert [results.history(f"reaction.f{axis}", at="B")[0] for axis in "xy"] == pytest.approx(
        [-15, 30]
    )
    assert results.history("ux", at="B") == pytest.approx(2 * results.history("uy", at="B"))


def test_an_inclined_roller_in_space_leaves_a_plane_to_move_in():
    tables = truss({"A": [1, 0, 0], "B": [0, 1, 0], "C": [0, 0, 0]}, ["AC", "BC"])
    supports = [{"at": ["A", "B"], "fix": ["ux", "uy", "uz"]}, {"at": "C", "normal": [1, 2, 4]}]
    results = solved(tables, supports=supports, loads=[{"at": "C", "fz": -8}])
    assert [results.history("N", on=name)[0] for name in ("AC", "BC")] == pytest.approx([-2, -4])


def test_a_settlement_bends_a_fixed_beam():
    results = solved(
        beam(ends=(FIXED, FIXED)), loads=[{"at": "B", "uy": "-1 cm"}], stages=[{"steps": 2}]
    )
    assert results.history("reaction.mz", at="A") == pytest.approx(
        6 * EI * 0.01 / 36 * np.array([0.5, 1])
    )


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_a_settlement_that_strains_nothing_converges(geometry):
    results = solved(beam(), loads=[{"at": "B", "uy": -0.1}], analysis={"geometry": geometry})
    assert (results.status, results.cuts.sum()) == ("completed", 0)
    assert results.reactions() == pytest.approx(0, abs=1e-6)


def two_cantilevers():
    tables = beam() | {
        "points": {"A": [0, 0], "B": [6, 0], "C": [0, 1], "D": [6, 1]},
        "loads": [{"at": "B", "fy": -10}],
    }
    tables["members"]["upper"] = {"from": "C", "to": "D", "section": "s"}
    return tables | {
        "supports": [{"at": ["A", "C"], "fix": FIXED}],
        "ties": [{"at": ["B", "D"], "dofs": ["uy"]}],
    }


def test_a_tie_shares_the_load_and_is_no_reaction():
    results = solved(two_cantilevers())
    assert results.history("uy", at="D") == pytest.approx([-5 * 6**3 / (3 * EI)])
    assert [results.history("reaction.fy", at=at)[0] for at in "ABCD"] == pytest.approx(
        [5, 0, 5, 0], abs=1e-9
    )


def test_a_tie_carries_a_load_to_a_support():
    tables = two_cantilevers()
    tables["supports"].append({"at": "D", "fix": ["uy"]})
    results = solved(tables)
    assert [results.history("reaction.fy", at=at)[0] for at in "ABD"] == pytest.approx(
        [0, 0, 10], abs=1e-9
    )


def test_a_tie_follows_a_settlement_unless_a_support_forbids_it():
    tables = two_cantilevers() | {"loads": [{"at": "B", "uy": -0.01}]}
    assert solved(tables).history("uy", at="D") == pytest.approx([-0.01])
    tables["supports"].append({"at": "D", "fix": ["uy"]})
    assert "a tie or a roller forbids" in errors_of(tables)


def test_a_tied_side_spreads_a_point_load_evenly():
    results = solved(
        plate(), ties=[{"on": ["B", "C"], "dofs": ["ux"]}], loads=[{"at": "C", "fx": 1000}]
    )
    assert results.field("sxx")[1] == pytest.approx(10e3)


def test_a_bar_can_pull_on_a_point_inside_a_region():
    tables = plate() | {"sections": {"s": {"type": "general", "material": "m", "A": 1e-3}}}
    tables["points"] |= {"P": [1.23, 0.4], "Q": [3, 0.4]}
    tables["supports"].append({"at": "Q", "fix": ["uy"]})
    members = {"rod": {"from": "P", "to": "Q", "section": "s", "element": "truss"}}
    results = solved(tables, members=members, loads=[{"at": "Q", "fx": 7}])
    assert results.history("reaction.fx", on=["A", "D"]) == pytest.approx([-7])
