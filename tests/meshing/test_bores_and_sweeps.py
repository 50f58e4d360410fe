"""Default meshes at bores, cavities and many holes; the size of a swept solid's; and cancelling before the solution."""

import numpy as np
import pytest

import plastica
from plastica.core.meshing.builder import build_mesh

STEEL = {
    "units": {"force": "N", "length": "mm"},
    "materials": {"m": {"type": "elastic", "E": 200e3, "nu": 0.3}},
}
ROLLERS = [{"on": {axis: 0}, "fix": [f"u{axis}"]} for axis in "xyz"]


def tube(inner, outer, height, loads, boundary="ABCD", **mesh):
    return plastica.build(
        **STEEL,
        space="axisymmetric",
        points={"A": [inner, 0], "B": [outer, 0], "C": [outer, height], "D": [inner, height]},
        regions={"wall": {"material": "m", "boundary": list(boundary), **mesh}},
        supports=[ROLLERS[1]],
        loads=loads,
    )


def swept(solid, inner=100, outer=200, height=100, **tables):
    corners = {
        "A": [inner, 0, 0],
        "B": [outer, 0, 0],
        "C": [outer, 0, height],
        "D": [inner, 0, height],
    }
    return plastica.build(
        **STEEL,
        space="space",
        points={**corners, "O": [0, 0, 0], "Z": [0, 0, 1]},
        regions={"profile": {"boundary": list("ABCD")}},
        solids={"body": {"material": "m", "region": "profile", **solid}},
        **tables,
    )


def lame_hoop(inner, outer):
    """At the bore, under a pressure of one there."""
    return (outer**2 + inner**2) / (outer**2 - inner**2)


def messages(results):
    return [each.message for each in results.warnings]


@pytest.mark.parametrize(
    ("outer", "height", "boundary"), [(5000, 2000, "ABCD"), (300, 3000, "DCBA")]
)
def test_a_default_mesh_gives_lames_stress_at_a_bore(outer, height, boundary):
    results = plastica.solve(
        tube(100, outer, height, [{"on": {"x": 100}, "pressure": 1}], boundary)
    )
    assert results.history("szz", at=[100, height / 2])[-1] == pytest.approx(
        lame_hoop(100, outer), rel=0.015
    )
    assert results.history("sxx", at=[100, height / 2])[-1] == pytest.approx(-1, rel=0.015)
    assert not messages(results)


def test_a_default_mesh_doubles_the_far_stress_at_a_borehole():
    results = plastica.solve(tube(50, 5000, 5000, [{"on": {"x": 5000}, "pressure": -1}]))
    assert results.history("szz", at=[50, 2500])[-1] == pytest.approx(2, rel=0.015)
    assert not messages(results)


@pytest.mark.parametrize("element", ["quad8", "quad4", "tri6"])
@pytest.mark.parametrize(("inner", "size"), [(100, 200), (20, 500)])
def test_a_given_size_that_misses_the_stress_at_a_bore_warns(element, inner, size):
    results = plastica.solve(
        tube(inner, 5000, 1000, [{"on": {"x": 5000}, "pressure": -1}], size=size, element=element)
    )
    assert results.history("szz", at=[inner, 500])[-1] < 0.94 * 2
    assert any("at the hole or notch" in each for each in messages(results))


@pytest.mark.parametrize(
    "loads",
    [[{"on": {"y": 1000}, "pressure": 1}], [{"on": {"x": x}, "pressure": 1} for x in (100, 5000)]],
    ids=["along the axis", "balanced"],
)
def test_a_bore_that_concentrates_no_stress_does_not_warn(loads):
    assert not messages(plastica.solve(tube(100, 5000, 1000, loads, size=500)))


def test_the_tip_of_a_conical_hollow_is_no_bore():
    model = plastica.build(
        **STEEL,
        space="axisymmetric",
        points={"A": [0, 0], "B": [500, 0], "C": [500, 500], "D": [100, 500], "E": [0, 300]},
        regions={"block": {"material": "m", "boundary": list("ABCDE")}},
        supports=[ROLLERS[1]],
        loads=[{"on": {"x": 500}, "pressure": -1}],
    )
    assert not messages(plastica.solve(model))


def test_a_default_mesh_gives_the_stress_at_a_spherical_cavity():
    """Lamé's hoop stress round a cavity in a large body is half the pressure."""
    model = plastica.build(
        **STEEL,
        space="axisymmetric",
        points={"O": [0, 0], "A": [100, 0], "B": [5000, 0], "C": [0, 5000], "D": [0, 100]},
        curves={
            "cavity": {"from": "D", "to": "A", "centre": "O"},
            "rim": {"from": "B", "to": "C", "centre": "O"},
        },
        regions={"rock": {"material": "m", "boundary": list("ABCD")}},
        supports=[ROLLERS[1]],
        loads=[{"on": "cavity", "pressure": 1}],
    )
    results = plastica.solve(model)
    assert results.history("szz", at="A")[-1] == pytest.approx(0.5, rel=0.01)
    assert not messages(results)


@pytest.mark.slow
def test_many_small_holes_each_get_kirschs_stress_without_a_warning():
    centres = {f"hole{i}{j}": [100 + 200 * i, 100 + 200 * j] for i in range(5) for j in range(5)}
    holes = [{"centre": name, "radius": 5} for name in centres]
    plate = {
        "material": "m",
        "boundary": list("ABCD"),
        "holes": holes,
        "thickness": 1,
        "behaviour": "plane-stress",
    }
    model = plastica.build(
        **STEEL,
        points={"A": [0, 0], "B": [1000, 0], "C": [1000, 1000], "D": [0, 1000], **centres},
        regions={"plate": plate},
        supports=ROLLERS[:2],
        loads=[{"on": {"x": 1000}, "tx": 1}],
    )
    results = plastica.solve(model)
    places, stress = results.field("s1", smoothed=True)
    peaks = [
        stress[np.linalg.norm(places[:, :2] - centre, axis=1) < 6].max()
        for centre in centres.values()
    ]
    assert peaks == pytest.approx([3] * 25, rel=0.02)
    assert not messages(results)


@pytest.mark.slow
@pytest.mark.parametrize(("outer", "height"), [(200, 100), (2000, 200)])
def test_a_default_revolution_is_affordable_and_gives_lames_stress(outer, height):
    quarter = {"type": "revolution", "axis": ["O", "Z"], "angle": 90}
    model = swept(
        quarter, 100, outer, height, supports=ROLLERS, loads=[{"on": ["D", "A"], "pressure": 1}]
    )
    results = plastica.solve(model)
    assert results.unknowns < 45_000
    assert results.history("syy", at="A")[-1] == pytest.approx(lame_hoop(100, outer), rel=0.02)
    assert not messages(results)


def test_a_long_default_extrusion_is_affordable():
    mesh = build_mesh(swept({"type": "extrusion", "by": [0, 2000, 0]}))
    assert sum(len(group.nodes) for group in mesh.groups) < 4000


@pytest.mark.parametrize("phase", ["meshing", "preparing kernels"])
def test_cancelling_is_heard_between_the_phases_of_preparation(phase):
    model = tube(100, 200, 100, [{"on": {"x": 100}, "pressure": 1}], divisions=[2, 2])
    events = []
    results = plastica.solve(
        model,
        observers=[events.append],
        cancelled=lambda: any(phase in repr(event) for event in events),
    )
    assert results.status == "cancelled"
    assert not any(isinstance(event, plastica.Started) for event in events)
