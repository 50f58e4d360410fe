"""Exported scripts are run in OpenSeesPy, whose path must be Plastica's."""

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, STEEL, arch, bar
from peers import needs_opensees, run_opensees

import plastica

pytestmark = needs_opensees

SAME_THEORY = 1e-5
"""The share of the largest value by which two solvers of the same equations may differ."""
SAMPLED_CURVE = 1e-3
"""The same for a curve that is written as chords. They are 1/30 of the peak strain long, so on a
parabola they fall short by (1/60)² of the strength."""

HARDENING = STEEL | {"hardening": {"law": "linear", "H": 10e6, "kinematic": 0.25}}
BILINEAR = {"type": "bilinear-steel", "E": 200e6, "fy": 250e3, "Ep": 4e6}
PARABOLA = {"type": "parabola-rectangle", "fc": 30e3}
CYCLE = [0.004, -0.003, 0.005]
CRUSHING_CYCLE = [-0.0015, -0.001, -0.003, -0.0025, -0.0033]


@pytest.fixture
def agree(tmp_path):
    """Solves a model in both programs, compares every step, and gives Plastica's results."""

    def compare(tables, tolerance=SAME_THEORY):
        model = plastica.build(**tables)
        plastica.export(model, tmp_path / "model.py")
        theirs = run_opensees(tmp_path / "model.py")
        results = plastica.solve(model)
        assert results.status == "completed"
        histories = {name: results.monitors[name] for name in model.monitors}
        for name, ours in {"load_factor": results.load_factor, **histories}.items():
            largest = np.abs(ours).max()
            assert largest > 0, name
            assert theirs[name] == pytest.approx(ours, abs=tolerance * largest), name
        return results

    return compare


def steered(at, dof, target, steps=10, **more):
    return {
        "control": "displacement",
        "at": at,
        "dof": dof,
        "target": target,
        "steps": steps,
    } | more


def watching(*names):
    """Monitors from names such as `B:ux`."""
    return {name: dict(zip(("at", "quantity"), name.split(":"), strict=True)) for name in names}


def loss_of_stiffness(results, monitor):
    """The share of its first stiffness that the last stage has lost at its end."""
    last_stage = results.stage == results.stage[-1]
    loads = results.load_factor[last_stage]
    slopes = np.diff(loads) / np.diff(results.monitors[monitor][last_stage])
    return 1 - slopes[-1] / slopes[0]


LAWS = {
    "elastic": (ELASTIC, CYCLE, SAME_THEORY),
    "perfectly plastic": (STEEL, CYCLE, SAME_THEORY),
    "mixed hardening": (HARDENING, CYCLE, SAME_THEORY),
    "bilinear": (BILINEAR, CYCLE, SAME_THEORY),
    "menegotto-pinto": (BILINEAR | {"type": "menegotto-pinto"}, CYCLE, SAME_THEORY),
    "parabola-rectangle": (PARABOLA, CRUSHING_CYCLE, SAME_THEORY),
    "kent-park": (
        {"type": "kent-park", "fc": 30e3, "eps_cu": 0.006, "residual": 0.3},
        [*CRUSHING_CYCLE, -0.008],
        SAME_THEORY,
    ),
    "mander": (
        {"type": "mander", "E": 27e6, "fc": 30e3, "confinement": 2e3, "eps_cu": 0.02},
        [-0.012],
        SAME_THEORY,
    ),
    "table": (
        {
            "type": "table",
            "points": [[-0.01, -2e5], [-0.001, -1e5], [0, 0], [0.002, 2e5], [0.01, 3e5]],
        },
        CYCLE,
        SAME_THEORY,
    ),
    "eurocode-2": (
        {"type": "eurocode-2", "fc": 38e3, "E": 33e6, "eps_c": 0.0022},
        [-0.0033],
        SAMPLED_CURVE,
    ),
}


@pytest.mark.parametrize("law", LAWS)
def test_each_law_follows_the_same_curve(agree, law):
    material, strains, tolerance = LAWS[law]
    tables = bar(material)
    # A soft spring beside the bar keeps a plateau regular, and the load tells the stress.
    tables["supports"].append({"at": "B", "springs": {"ux": 100}})
    agree(tables | {"stages": [steered("B", "ux", strains)]}, tolerance)


def portal(steps=40, **member):
    """4 m wide and 3 m high, with one foot pinned. It carries its beam's load, and is then pushed."""
    joints = {"left": "AB", "beam": "BC", "right": "DC"}
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": HARDENING},
        "sections": {"s": {"type": "rectangle", "material": "m", "b": 0.1, "h": 0.2}},
        "points": {"A": [0, 0], "B": [0, 3], "C": [4, 3], "D": [4, 0]},
        "members": {
            name: {"from": start, "to": end, "section": "s", "divisions": 2, **member}
            for name, (start, end) in joints.items()
        },
        "supports": [{"at": "A", "fix": FIXED}, {"at": "D", "fix": PINNED}],
        "loads": [
            {"case": "dead", "on": "beam", "qy": -30},
            {"case": "wind", "at": "B", "fx": 1},
        ],
        "stages": [
            {"loads": {"dead": 1}, "steps": 2},
            steered("B", "ux", 0.25, steps, loads={"wind": 1}),
        ],
        "monitors": watching("B:ux", "C:uy", "C:rz", "A:reaction.mz", "D:reaction.fx"),
    }


@pytest.mark.parametrize(("element", "steps"), [("euler", 40), ("force", 400)])
def test_a_portal_yields(agree, element, steps):
    """Where fibres unload the path depends on the steps, so they must be short."""
    results = agree(portal(steps, element=element))
    assert loss_of_stiffness(results, "B:ux") > 0.5


def test_a_portal_with_a_semi_rigid_joint_yields(agree):
    tables = portal(element="euler")
    tables["members"]["beam"]["springs"] = {"start": {"rz": 5000}}
    assert loss_of_stiffness(agree(tables), "B:ux") > 0.5


def test_a_bent_cantilever_yields_in_space(agree):
    """Its section is not square, so it tells the local axes apart."""
    tables = portal() | {
        "space": "space",
        "points": {"A": [0, 0, 0], "B": [0, 0, 3], "C": [2, 1, 3]},
        "members": {
            "post": {"from": "A", "to": "B", "section": "s", "element": "euler"},
            "arm": {"from": "B", "to": "C", "section": "s", "element": "euler"},
        },
        "supports": [{"at": "A", "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}],
        "loads": [{"at": "C", "fx": 0.2, "fz": -1}],
        "stages": [steered("C", "uz", -1.0, steps=40)],
        "monitors": watching("C:ux", "C:uy", "C:uz", "C:rz", "A:reaction.my"),
    }
    assert loss_of_stiffness(agree(tables), "C:uz") > 0.5


def test_an_arch_snaps_through(agree):
    results = agree(arch() | {"stages": [steered("B", "uy", -0.22, steps=20)]})
    assert results.load_factor.min() < 0 < results.load_factor[-1]
