"""The structure that is solved is the one drawn: monitors, close places, and members that meet bodies."""

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, STEEL, beam, errors_of, solved, system_of
from scipy.spatial.transform import Rotation

import plastica
from plastica.core.solver.diagnosis.mechanism import free_motions

EI = 40000 / 3
ELEMENTS = ["euler", "force", "timoshenko", "positional"]
CONCRETE = {"type": "elastic", "E": 30e6, "nu": 0.2}


def last(results, quantity, **place):
    return results.history(quantity, **place)[-1]


def warnings_of(tables, **changes):
    return "\n".join(str(each) for each in plastica.check(plastica.build(**{**tables, **changes})))


def crossing():
    return beam() | {
        "space": "grillage",
        "points": {"A": [-3, 0], "B": [3, 0], "C": [0, -2], "D": [0, 2]},
        "members": {
            "m": {"from": "A", "to": "B", "section": "s"},
            "n": {"from": "C", "to": "D", "section": "s"},
        },
        "supports": [
            {"at": ["A", "B"], "fix": ["uz", "rx"]},
            {"at": ["C", "D"], "fix": ["uz", "ry"]},
        ],
        "loads": [{"on": "m", "qz": -10}],
    }


# Monitors


@pytest.mark.parametrize("at", [[0, 0], "X"])
def test_a_monitor_at_a_crossing_joins_nothing_and_says_what_it_reads(at):
    tables = crossing()
    tables["points"]["X"] = [0, 0]
    monitors = {
        "w": {"at": at, "quantity": "uz"},
        "other": {"on": "n", "position": 0.5, "quantity": "uz"},
    }
    results = solved(tables, monitors=monitors)
    assert last(results, "Mz", on="m") == pytest.approx(45)
    assert results.monitors["w"][-1] == pytest.approx(-5 * 10 * 6**4 / 384 / EI)
    assert results.monitors["other"][-1] == 0
    assert 'cross unjoined, and follows "m"' in warnings_of(tables, monitors=monitors)


def test_a_steered_point_at_a_crossing_joins_nothing():
    stages = [
        {
            "control": "displacement",
            "at": [0, 0],
            "dof": "uz",
            "target": -5 * 10 * 6**4 / 384 / EI,
            "steps": 1,
        }
    ]
    assert solved(crossing(), stages=stages).load_factor[-1] == pytest.approx(1)
    assert 'follows "m"' in warnings_of(crossing(), stages=stages)


def test_a_load_at_a_crossing_joins_and_says_so():
    loads = [{"at": [0, 0], "fz": -10}]
    assert last(solved(crossing(), loads=loads), "uz", at=[0, 0]) == pytest.approx(
        -10 / 48 / EI / (6**-3 + 4**-3)
    )
    assert 'load 1 is at (0, 0), where "m" and "n" cross, and so joins them' in warnings_of(
        crossing(), loads=loads
    )


def test_monitors_leave_the_mesh_as_it_is():
    monitors = {str(x): {"at": [x, 0], "quantity": "uy"} for x in (1e-4, 1.7, 3.0001)}
    plain = system_of(beam(material=STEEL)).mesh
    assert np.array_equal(
        system_of(beam(material=STEEL), monitors=monitors).mesh.nodes, plain.nodes
    )
    monitors = {"u": {"at": [1.234, 2.2], "quantity": "ux"}}
    assert np.array_equal(
        system_of(wall(size=1), monitors=monitors).mesh.nodes, system_of(wall(size=1)).mesh.nodes
    )


@pytest.mark.parametrize("element", ELEMENTS)
def test_a_monitor_between_nodes_reads_the_elastic_curve(element):
    x = 0.9
    results = solved(beam(element=element, releases={"start": ["rz"]}))
    tolerance = 1e-9 if element in ("euler", "force") else 5e-3  # the others shear
    assert last(results, "uy", at=[x, 0]) == pytest.approx(
        -10 * x * (216 - 12 * x**2 + x**3) / 24 / EI, rel=tolerance
    )
    assert last(results, "rz", at=[x, 0]) == pytest.approx(
        -10 * (216 - 36 * x**2 + 4 * x**3) / 24 / EI, rel=tolerance
    )


@pytest.mark.parametrize("element", ["euler", "positional"])
def test_a_monitor_between_nodes_follows_a_large_rotation(element):
    tables = beam(ends=(FIXED, None), element=element)
    results = solved(tables, loads=[{"at": "B", "mz": EI / 3}], analysis={"geometry": "nonlinear"})
    read = [last(results, quantity, at=[4.7, 0]) for quantity in ("ux", "uy", "rz")]
    turn = 4.7 / 3
    assert read == pytest.approx([3 * np.sin(turn) - 4.7, 3 * (1 - np.cos(turn)), turn], rel=5e-3)


def test_a_monitor_in_a_cell_is_interpolated():
    tables = wall(divisions=[2, 2]) | {
        "members": {},
        "loads": [{"on": ["C", "D"], "pressure": 300}],
    }
    results = solved(tables, supports=[{"on": {"y": 0}, "fix": ["uy"]}, {"at": "A", "fix": ["ux"]}])
    assert last(results, "uy", at=[1.1, 2.7]) == pytest.approx(-300 / 30e6 * 2.7)
    assert last(results, "syy", at=[1.1, 2.7]) == pytest.approx(-300)


# Close places


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("material", [ELASTIC, STEEL], ids=["elastic", "yielding"])
def test_close_loads_keep_statics_exact(element, material):
    for gap in (6e-7, 3e-4, 0.0119, 0.0121):
        forces = {2.0: -10, 2 + gap: -7, gap: -3, 6 - gap: -2}
        loads = [{"on": "beam", "distance": x, "fy": force} for x, force in forces.items()]
        loads += [{"on": "beam", "part": [gap, 2 - gap], "qy": [0, -3]}]
        loads += [{"on": "beam", "part": [4, 4 + gap], "qy": -1 / gap}]
        forces |= {gap + (2 - 2 * gap) * 2 / 3: -1.5 * (2 - 2 * gap), 4 + gap / 2: -1}
        tables = beam(material=material, element=element, releases={"start": ["rz"]})
        results = solved(tables, loads=loads, stages=[{"control": "load", "steps": 1}])
        right = -sum(x * force for x, force in forces.items()) / 6
        assert last(results, "reaction.fy", at="B") == pytest.approx(right, rel=1e-6)
        assert last(results, "reaction.fy", at="A") == pytest.approx(
            -sum(forces.values()) - right, rel=1e-6
        )
        moment = 3 * right + sum((x - 3) * force for x, force in forces.items() if x > 3)
        assert last(results, "Mz", on="beam", position=0.5) == pytest.approx(moment, rel=1e-6)
        assert last(results, "Mz", on="beam", position=0) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("gap", [2e-6, 3e-4, 0.011])
@pytest.mark.parametrize("hinge", [{}, {"releases": {"start": ["rz"]}}])
def test_close_joints_keep_statics_exact(gap, hinge):
    """Two posts stand on a simple beam, one of them next to its support, and a load acts next to the other."""
    tables = beam(material=STEEL, **hinge)
    tables["points"] |= {"P": [gap, 0], "Q": [gap, 1], "R": [3, 0], "S": [3, 1]}
    tables["members"] |= {a + b: {"from": a, "to": b, "section": "s"} for a, b in ("PQ", "RS")}
    loads = [{"at": "Q", "fx": 4, "fy": -20}, {"at": "S", "fy": -5}, {"at": [3 + gap, 0], "fy": -8}]
    results = solved(tables, loads=loads, stages=[{"control": "load", "steps": 1}])
    assert last(results, "reaction.fy", at="B") == pytest.approx(
        (4 + 20 * gap + 15 + 8 * (3 + gap)) / 6, rel=1e-6
    )
    assert last(results, "reaction.fx", at="A") == pytest.approx(-4, rel=1e-6)


@pytest.mark.parametrize("gap", [0, 1e-4])
def test_loads_at_the_face_of_an_offset(gap):
    tables = beam(ends=(FIXED, ["uy"]), offsets=[0.5, 0], releases={"start": ["rz"]})
    loads = [
        {"on": "beam", "distance": 0.5 + gap, "fy": -10},
        {"on": "beam", "part": [0.5 + gap, 6], "qy": -2},
    ]
    right = (10 * gap + (5.5**2 - gap**2)) / 5.5
    results = solved(tables, loads=loads)
    assert last(results, "reaction.fy", at="B") == pytest.approx(right, rel=1e-9)
    assert last(results, "reaction.mz", at="A") == pytest.approx(
        0.5 * (10 + 2 * (5.5 - gap) - right), rel=1e-9
    )


def test_close_stretches_make_no_sliver_and_a_lost_one_is_reported():
    stretches = [
        {"section": "s", "from": 1e-5, "to": 0.3},
        {"section": "s", "from": 0.30001, "to": 0.30002},
    ]
    mesh = system_of(beam(material=STEEL, stretches=stretches)).mesh
    assert mesh.lengths(mesh.groups[0]).min() > 6e-3
    assert "too short for an element" in warnings_of(beam(stretches=stretches))


# Members along bodies


def raft(**region):
    """A flexible footing of 6 m on 10 m of soil."""
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"soil": {"type": "elastic", "E": 30e3}, "c": CONCRETE},
        "sections": {"s": {"type": "rectangle", "material": "c", "b": 1, "h": 0.5}},
        "points": {
            "A": [0, 0],
            "B": [20, 0],
            "C": [20, 10],
            "D": [0, 10],
            "P": [7, 10],
            "Q": [13, 10],
        },
        "members": {"m": {"from": "P", "to": "Q", "section": "s"}},
        "regions": {
            "r": {
                "boundary": list("ABCD"),
                "material": "soil",
                "behaviour": "plane-strain",
                **region,
            }
        },
        "supports": [
            {"on": {"y": 0}, "fix": PINNED},
            *({"on": {"x": x}, "fix": ["ux"]} for x in (0, 20)),
        ],
        "loads": [{"on": "m", "qy": -100}],
    }


@pytest.mark.parametrize(
    "region",
    [{"size": 0.7}, {"divisions": [31, 12]}, {"divisions": [57, 24], "element": "quad4"}],
    ids=["free", "mapped", "linear"],
)
def test_a_raft_bears_all_along(region):
    """A rigid strip on a half-plane has p = P / (pi sqrt(a² - x²)), so M = q a² (2 / pi - 1 / 2) (Sadowsky 1928)."""
    tables = raft(**region)
    tables["materials"]["c"] = {"type": "elastic", "E": 30e8}
    tables["materials"]["soil"]["nu"] = 0.45  # so that friction under the strip hardly matters
    results = solved(tables)
    moments = [last(results, "Mz", on="m", position=share) for share in np.linspace(0.1, 0.5, 5)]
    assert moments[-1] == pytest.approx(100 * 9 * (2 / np.pi - 0.5), rel=0.25)
    assert np.all(np.diff(moments) > 0)
    assert last(results, "reaction.fy", on={"y": 0}) == pytest.approx(600)


@pytest.mark.parametrize("divisions", [[7, 3], [10, 2]])
def test_the_shear_in_a_raft_has_no_sawtooth_but_jumps_under_a_column(divisions):
    """A uniform load on a uniform layer bends nothing."""
    tables = raft(divisions=divisions) | {
        "members": {"m": {"from": "D", "to": "C", "section": "s"}}
    }
    results = solved(tables, loads=[{"on": ["C", "D"], "pressure": 100}])
    assert [
        last(results, "Vy", on="m", position=share) for share in (0, 0.33, 0.5)
    ] == pytest.approx([0] * 3, abs=1e-6)

    results = solved(tables, loads=[{"on": "m", "distance": 10, "fy": -100}])
    shears = [last(results, "Vy", on="m", position=share) for share in np.linspace(0.5, 1, 101)]
    assert shears[:2] == pytest.approx([-50, 50], abs=2)
    assert np.abs(np.diff(shears[1:])).max() < 3
    assert shears[-1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("on", ["m", ["C", "D"], {"y": 10}])
def test_a_load_on_a_member_along_a_side_acts_once(on):
    tables = raft(divisions=[6, 3]) | {"members": {"m": {"from": "D", "to": "C", "section": "s"}}}
    results = solved(tables, loads=[{"on": on, "qy": -100}])
    assert last(results, "reaction.fy", on={"y": 0}) == pytest.approx(2000)


@pytest.mark.parametrize("element", ["quad4", "quad8"])
def test_a_curved_member_follows_a_curved_side(element):
    """A hoop too soft to matter, around a pressed disc, has the disc's strain: p (1 - nu) / E in plane stress."""
    hoop = {
        "from": "A",
        "to": "B",
        "section": "s",
        "element": "positional",
        "rise": [2**0.5 - 2, 0],
    }
    tables = wall(size=0.2, element=element, boundary=list("OAB")) | {
        "points": {"O": [0, 0], "A": [2, 0], "B": [0, 2]},
        "curves": {"rim": {"from": "A", "to": "B", "centre": "O"}},
        "members": {"m": hoop},
        "supports": [{"on": {"y": 0}, "fix": ["uy", "rz"]}, {"on": {"x": 0}, "fix": ["ux", "rz"]}],
        "loads": [{"on": "rim", "pressure": 3e4}],
    }
    tables["materials"]["soft"] = {"type": "elastic", "E": 1.0}
    tables["sections"]["s"] |= {"material": "soft", "h": 0.2}
    assert last(solved(tables), "N", on="m", position=0.4) == pytest.approx(
        -0.06 * 0.8e-3, rel=0.01
    )


def block(element="hex20", divisions=(3, 3, 3)):
    return {
        "space": "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"c": CONCRETE},
        "sections": {"s": {"type": "rectangle", "material": "c", "b": 0.3, "h": 0.5}},
        "solids": {
            "b": {
                "type": "box",
                "from": [0, 0, 0],
                "to": [2, 2, 2],
                "material": "c",
                "element": element,
            }
            | {"divisions": list(divisions)}
        },
        "points": {"P": [2, 0.9, 1.1], "Q": [5, 0.9, 1.1]},
        "members": {"m": {"from": "P", "to": "Q", "section": "s"}},
        "supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"]}],
        "loads": [{"at": "Q", "fy": 3, "fz": -10, "mx": 7}],
    }


@pytest.mark.parametrize("space", ["plane", "space"])
def test_a_beam_inside_a_body_strains_with_it(space):
    """It is too soft to disturb a uniform strain, so its force is E A times that strain along it."""
    tables = wall(divisions=[3, 4]) if space == "plane" else block("tet10", (2, 2, 2))
    count = 2 if space == "plane" else 3
    tables["materials"] = {"c": CONCRETE | {"nu": 0}, "soft": {"type": "elastic", "E": 1.0}}
    tables["sections"]["s"]["material"] = "soft"
    tables["points"] |= {"P": [0.3, 0.4, 0.5][:count], "Q": [1.9, 1.6, 0.5][:count]}
    tables["supports"] = [{"on": {"y": 0}, "fix": ["ux", "uy", "uz"][:count]}]
    results = solved(tables, loads=[{"on": {"y": 4 if space == "plane" else 2}, "pressure": 3e4}])
    for share in (0.4, 0.5, 0.6):
        assert last(results, "N", on="m", position=share) == pytest.approx(
            -0.15 * 1e-3 * 0.6**2, rel=1e-4
        )


def test_a_truss_bar_along_a_side_is_reported():
    tables = raft(divisions=[7, 3]) | {"loads": [{"at": "P", "fx": 1}]}
    tables["members"]["m"]["element"] = "truss"
    assert "joined at its ends only" in warnings_of(tables)
    assert last(solved(tables), "reaction.fx", on="r") == pytest.approx(-1)


# Members that end on bodies


def wall(member=None, **region):
    region = {
        "boundary": list("ABCD"),
        "material": "c",
        "thickness": 0.3,
        "behaviour": "plane-stress",
        **region,
    }
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"c": CONCRETE},
        "sections": {"s": {"type": "rectangle", "material": "c", "b": 0.3, "h": 0.5}},
        "points": {"A": [0, 0], "B": [3, 0], "C": [3, 4], "D": [0, 4], "P": [3, 3], "Q": [9, 3]},
        "members": {"m": {"from": "P", "to": "Q", "section": "s", **(member or {})}},
        "regions": {"r": region},
        "supports": [{"on": {"y": 0}, "fix": PINNED}, {"at": "Q", "fix": ["uy"]}],
        "loads": [{"on": "m", "qy": -10}],
    }


def test_a_beam_passes_its_moment_to_a_wall_whatever_the_mesh():
    """A linear stress on the edge of a half-plane turns it by 18 M / (pi E t h²) (Muto; O'Donnell 1960 has 16.67)."""
    flexibility = 18 / (np.pi * 30e6 * 0.3 * 0.5**2)
    expected = -45 / (1 + flexibility * 3 * 30e6 * 0.3 * 0.5**3 / 12 / 6)
    meshes = [{"size": 0.25}, {"divisions": [11, 15]}, {"divisions": [25, 33]}]
    moments = [last(solved(wall(**mesh)), "Mz", on="m", position=0) for mesh in meshes]
    assert moments == pytest.approx([expected] * 3, rel=0.04)
    assert np.ptp(moments) < 0.5


def test_a_release_at_a_wall_is_still_a_hinge():
    results = solved(wall({"releases": {"start": ["rz"]}}, divisions=[3, 4]))
    assert last(results, "Mz", on="m", position=0.5) == pytest.approx(45)
    assert "mechanism" in errors_of(
        wall({"releases": {"start": ["rz"]}}, divisions=[3, 4]),
        supports=[{"on": {"y": 0}, "fix": PINNED}],
    )


def test_a_beam_is_seated_on_a_curved_side_that_the_cells_cut_short():
    x, y = np.cos(0.65), np.sin(0.65)
    tables = wall(divisions=[2, 6], element="quad4") | {
        "points": {"O": [0, 0], "A": [1, 0], "B": [3, 0], "C": [0, 3], "D": [0, 1]}
        | {"P": [3 * x, 3 * y], "Q": [6 * x, 6 * y]},
        "curves": {
            "rim": {"from": "B", "to": "C", "centre": "O"},
            "bore": {"from": "D", "to": "A", "centre": "O"},
        },
    }
    results = solved(
        tables, supports=[{"on": {"y": 0}, "fix": PINNED}], loads=[{"at": "Q", "fy": -1}]
    )
    assert last(results, "reaction.mz", on={"y": 0}, about=[0, 0]) == pytest.approx(6 * x)


def test_a_beam_is_seated_between_the_nodes_of_a_given_mesh():
    part = {"element": "quad4", "material": "c", "behaviour": "plane-stress", "thickness": 0.3}
    nodes = [[1, 0, 0], [2, 1, 0], [3, 1, 1], [4, 0, 1]]
    tables = wall() | {
        "regions": {},
        "mesh": {"nodes": nodes, "parts": {"w": part | {"cells": [[1, 1, 2, 3, 4]]}}},
    }
    tables |= {
        "points": {"P": [1, 0.999], "Q": [4, 0.999]},
        "supports": [{"on": {"y": 0}, "fix": PINNED}],
    }
    assert last(solved(tables), "Mz", on="m", position=0) == pytest.approx(-45)
    assert not warnings_of(tables)


def half_and_half(space, **tables):
    """A cantilever of 6 m whose first half is a continuum."""
    if space == "plane":
        made = wall(divisions=[12, 2])
        made["points"] = {
            "A": [0, -0.25],
            "B": [3, -0.25],
            "C": [3, 0.25],
            "D": [0, 0.25],
            "P": [3, 0],
            "Q": [6, 0],
        }
    else:
        made = block(divisions=(8, 2, 2))
        made["solids"]["b"] |= {"from": [0, -0.15, -0.25], "to": [3, 0.15, 0.25]}
        made["points"] = {"P": [3, 0, 0], "Q": [6, 0, 0]}
    made["materials"] = {"c": CONCRETE | {"nu": 0, "unit_weight": 25}}
    return (
        made
        | {"supports": [{"on": {"x": 0}, "fix": ["ux", "uy", "uz"][: len(made["points"]["P"])]}]}
        | tables
    )


@pytest.mark.parametrize("space", ["plane", "space"])
def test_a_cantilever_that_is_half_continuum_buckles_and_vibrates_as_one_beam(space):
    rigidity = 30e6 * 0.15 * (0.5 if space == "plane" else 0.3) ** 2 / 12
    stages = [{"control": "buckling"}, {"control": "frequency"}]
    buckling, vibration = solved(
        half_and_half(space, loads=[{"at": "Q", "fx": -1}], stages=stages)
    ).mode_sets
    assert buckling.values[0] == pytest.approx(np.pi**2 * rigidity / 144, rel=0.01)
    assert vibration.values[0] == pytest.approx(
        3.516 / 36 * np.sqrt(rigidity * 9.80665 / 3.75) / 2 / np.pi, rel=0.01
    )


def test_a_solid_takes_torque():
    """J = 0.208 h b³ for sides of 5 to 3 (Saint-Venant's series)."""
    results = solved(half_and_half("space", loads=[{"at": "Q", "mx": 10}]))
    assert last(results, "rx", at="Q") == pytest.approx(
        10 * 6 / (15e6 * 0.208 * 0.5 * 0.3**3), rel=0.04
    )


@pytest.mark.parametrize("space", ["plane", "space"])
def test_a_half_continuum_bends_into_an_arc_and_its_energy_balances(space, tmp_path):
    moment, turn = ("mz", "rz") if space == "plane" else ("my", "ry")
    tables = half_and_half(
        space, loads=[{"at": "Q", moment: 93750 / 6}], analysis={"geometry": "nonlinear"}
    )
    plastica.solve(plastica.build(**tables), out=tmp_path / "arc.results")
    results = plastica.open_results(tmp_path / "arc.results")
    assert last(results, turn, at="Q") == pytest.approx(1, rel=0.01)
    assert last(results, "ux", at="Q") == pytest.approx(6 * (np.sin(1) - 1), rel=0.02)
    energy = results.energy
    assert energy.stored[-1] == pytest.approx(93750 / 12, rel=0.01)
    assert energy.work[-1] == pytest.approx(energy.stored[-1], rel=2e-3)


@pytest.mark.parametrize(
    "start", [[2, 0.1, 1.9], [0.7, 0.9, 1.1]], ids=["seated at a corner", "embedded"]
)
def test_links_balance_and_are_objective_with_a_true_tangent(start):
    tables = block("hex8")
    tables["points"]["P"] = start
    results = solved(tables)
    about = {"on": {"x": 0}, "about": [5, 0.9, 1.1]}
    assert [last(results, f"reaction.m{axis}", **about) for axis in "xyz"] == pytest.approx(
        [-7, 0, 0], abs=1e-5
    )

    system = system_of(tables, analysis={"geometry": "nonlinear"})
    assert not len(free_motions(system))
    mesh = system.mesh
    turns = mesh.dofs[mesh.dofs[:, 3] >= 0, 3:]
    displacement = np.zeros(mesh.dof_count)
    rotation = Rotation.identity()
    for step in ([0.5, -0.2, 0.7], [-0.4, 0.9, 0.1]):
        system.commit()
        rotation = Rotation.from_rotvec(step) * rotation
        displacement = displacement.copy()
        displacement[mesh.dofs[:, :3]] = rotation.apply(mesh.nodes) - mesh.nodes
        displacement[turns] += step
        assert np.abs(system.respond(displacement).internal).max() < 1e-3

    displacement, direction = displacement, np.random.default_rng(0).standard_normal(mesh.dof_count)
    displacement = displacement + 0.05 * direction[::-1]
    for link in system.links:
        forces = []
        for nudge in (1e-6, -1e-6, 0):
            link.update(displacement + nudge * direction)
            forces.append(link.forces.copy())
        slope = np.einsum("lij,lj->li", link.stiffness, direction[link.dofs])
        assert (forces[0] - forces[1]) / 2e-6 == pytest.approx(
            slope, abs=1e-7 * np.abs(slope).max()
        )
