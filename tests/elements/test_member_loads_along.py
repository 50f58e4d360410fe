"""Loads along members: at second order, and with releases, springs and rigid offsets."""

import numpy as np
import pytest
from models import ELASTIC, FIXED, PINNED, solved, system_of
from scipy.integrate import solve_bvp, solve_ivp
from scipy.optimize import brentq

ELEMENTS = ["euler", "force", "timoshenko", "positional"]
ALL = ["ux", "uy", "uz", "rx", "ry", "rz"]
L, B, H = 6.0, 0.06, 0.04
EI = 200e6 * B * H**3 / 12
GRAVITY = 9.80665


def member(tip, element, backwards=False, **keys):
    """From A at the origin to B. Keys that name the ends are given as if it were drawn from A."""
    if backwards:
        keys["offsets"] = keys.get("offsets", [0, 0])[::-1]
        for key in {"releases", "springs"} & keys.keys():
            keys[key] = {
                {"start": "end", "end": "start"}[end]: value for end, value in keys[key].items()
            }
    start, end = "BA" if backwards else "AB"
    return {
        "space": "plane" if len(tip) == 2 else "space",
        "units": {"force": "kN", "length": "m"},
        "materials": {"m": ELASTIC | {"unit_weight": 1 / (B * H), "expansion": 1e-5}},
        "sections": {"s": {"type": "rectangle", "material": "m", "b": B, "h": H}},
        "points": {"A": [0] * len(tip), "B": list(tip)},
        "members": {"m": {"from": start, "to": end, "section": "s", "element": element, **keys}},
        "supports": [{"at": "A", "fix": FIXED if len(tip) == 2 else ALL}],
        "loads": [{"self_weight": 1}],
    }


def critical(tables, **changes):
    return solved(tables, stages=[{"control": "buckling"}], **changes).mode_sets[0].values[0]


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize(
    ("base", "top", "factor"),
    [(FIXED, [], 7.8373), (PINNED, ["ux"], 18.5687), (FIXED, ["ux", "rz"], 74.6286)],
)
def test_a_column_buckles_under_its_own_weight(element, base, top, factor):
    """Wang, Wang and Reddy, Exact Solutions for Buckling of Structural Members: q L³ / EI."""
    supports = [{"at": at, "fix": fix} for at, fix in (("A", base), ("B", top)) if fix]
    up, down = (
        critical(member([0, L], element, each), supports=supports) for each in (False, True)
    )
    assert up == pytest.approx(factor * EI / L**3, rel=2e-3)
    assert down == pytest.approx(up, rel=1e-6)


def heavy_cantilever(q, top):
    """The moment left over at the face of a rigid top, by shooting on EI t'' + q (L - x) t = 0 from a fixed base."""
    slope, curvature = solve_ivp(
        lambda x, t: [t[1], -q * (L - x) * t[0] / EI],
        [0.5, L - top],
        [0, 1],
        rtol=1e-10,
        atol=1e-12,
    ).y[:, -1]
    return EI * curvature - q * top**2 / 2 * slope


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("tip", [[0, L], [0, 0, L]])
@pytest.mark.parametrize("backwards", [False, True])
def test_the_weight_of_a_rigid_offset_acts_where_it_lies(element, tip, backwards):
    exact = brentq(heavy_cantilever, 5 * EI / L**3, 20 * EI / L**3, args=(1.5,))
    assert critical(member(tip, element, backwards, offsets=[0.5, 1.5])) == pytest.approx(
        exact, rel=1e-3
    )


def elastica(q, lean, top):
    """The tip's turn and the base's moment of a heavy cantilever that leans from the vertical, with a rigid top."""
    x = np.linspace(0, L - top, 50)
    found = solve_bvp(
        lambda s, t: np.array([t[1], -q * (L - s) * np.sin(t[0]) / EI]),
        lambda a, b: [a[0] - lean, EI * b[1] - q * top**2 / 2 * np.sin(b[0])],
        x,
        np.array([lean + x / L, 0 * x]),
        tol=1e-8,
        max_nodes=10_000,
    )
    return found.y[0, -1] - lean, EI * found.y[1, 0]


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize(
    ("is_plane", "top", "backwards"), [(True, 0, True), (True, 1.5, False), (False, 1.5, True)]
)
def test_a_leaning_heavy_cantilever_follows_the_elastica(element, is_plane, top, backwards):
    lean, q = 0.5, 8 * EI / L**3
    across, up = L * np.sin(lean), L * np.cos(lean)
    tip = [across, up] if is_plane else [0.6 * across, 0.8 * across, up]
    results = solved(
        member(tip, element, backwards, offsets=[0, top]),
        analysis={"geometry": "nonlinear"},
        stages=[{"control": "load", "target": q, "steps": 8}],
        monitors={
            name: {"at": "B", "quantity": name} for name in (["rz"] if is_plane else ["rx", "ry"])
        },
    )
    turn, moment = elastica(q, lean, top)
    assert np.linalg.norm([each[-1] for each in results.monitors.values()]) == pytest.approx(
        turn, rel=1e-3
    )
    assert np.abs(results.field("Mz")[1]).max() == pytest.approx(moment, rel=1e-3)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("backwards", [False, True])
def test_weight_amplifies_sway_under_p_delta(element, backwards):
    q, push = 6 * EI / L**3, 1e-4
    found = solve_bvp(
        lambda x, t: np.array([t[1], -(q * (L - x) * t[0] + push) / EI]),
        lambda a, b: [a[0], b[1]],
        np.linspace(0, L, 50),
        np.zeros((2, 50)),
        tol=1e-9,
    )
    results = solved(
        member([0, L], element, backwards),
        analysis={"geometry": "p-delta"},
        loads=[{"self_weight": q}, {"at": "B", "fx": push}],
    )
    assert np.abs(results.field("Mz")[1]).max() == pytest.approx(EI * found.y[1, 0], rel=2e-3)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("backwards", [False, True])
def test_a_hanging_chain_swings_as_bessel_says(element, backwards):
    """f = 2.4048 / (4 pi) sqrt(g / L), where the bending stiffness is next to nothing."""
    tables = member([0, -100], element, backwards)
    tables["sections"]["s"] |= {"b": 0.005, "h": 0.005}
    tables["supports"] = [{"at": "A", "fix": FIXED}]
    tables["members"]["m"]["springs"] = {"end" if backwards else "start": {"rz": 1e-3}}
    results = solved(tables, stages=[{"control": "load", "steps": 1}, {"control": "frequency"}])
    assert results.mode_sets[0].values[0] == pytest.approx(
        2.4048 / (4 * np.pi) * (GRAVITY / 100) ** 0.5, rel=1e-3
    )


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("geometry", ["p-delta", "nonlinear"])
def test_the_tangent_is_the_slope_of_the_forces_under_a_spread_load(element, geometry):
    tables = member([3, 2, 4], element, offsets=[0.5, 1], springs={"start": {"rx": 5, "rz": 9}})
    tables["materials"]["m"]["E"] = (
        2e3  # so that the load's own stiffness is not lost beside the material's
    )
    system = system_of(
        tables,
        analysis={"geometry": geometry},
        loads=[{"on": "m", "qx": [1, 3], "qy": -2, "qz": 4}],
    )
    system.load_with(system.loads.nothing(), system.loads.combined(None))
    random = np.random.default_rng(1)
    state, change = random.normal(size=(2, system.mesh.dof_count)) * [[0.003], [1e-7]]
    state += 0.2 * system.mesh.is_rotation * (element != "positional")
    here = system.respond(state, 1.0)
    ahead, behind = (system.respond(state + sign * change, 1.0).internal for sign in (1, -1))
    slope = (ahead - behind) / 2
    assert system.pattern.times(here.matrix, change) == pytest.approx(
        slope, abs=1e-5 * np.abs(slope).max()
    )


def held(element, backwards, load, **keys):
    """Along x with both ends fixed: the reactions at A and at B, and the results."""
    tables = member([L, 0, 0], element, backwards, **keys)
    results = solved(tables, supports=[{"at": ["A", "B"], "fix": ALL}], loads=[{"on": "m", **load}])
    x = results.nodes[:, 0]
    return results.reactions()[[x.argmin(), x.argmax()]], results


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("backwards", [False, True])
def test_a_released_end_passes_no_torque(element, backwards):
    reactions, results = held(element, backwards, {"mx": 10}, releases={"start": ["rx"]})
    assert reactions[:, 3] == pytest.approx([0, -60], abs=1e-6)
    places, torque = results.field("T")
    assert np.abs(torque) == pytest.approx(10 * places[:, 0], abs=1e-6)

    # The hinge lies at the face, so the joint takes what is on its offset.
    reactions, _ = held(
        element, backwards, {"mx": 10}, releases={"start": ["rx"]}, offsets=[1, 0.5]
    )
    assert reactions[:, 3] == pytest.approx([-10, -50], abs=1e-6)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("backwards", [False, True])
def test_a_torsion_spring_takes_its_share(element, backwards):
    """With k = GJ / L at A, compatibility gives T (L / GJ + 1 / k) = m L² / (2 GJ): a quarter of the load."""
    tables = member([L, 0, 0], element, backwards, springs={"start": {"rx": 50 / L}})
    tables["sections"]["s"]["GJ"] = 50
    results = solved(
        tables, supports=[{"at": ["A", "B"], "fix": ALL}], loads=[{"on": "m", "mx": 10}]
    )
    assert np.abs(results.field("T")[1]).max() == pytest.approx(45, rel=1e-3)


def by_flexibility(x, start, end, part, offsets, joints, free_strain, stiffness):
    """Section forces at `x` of a member that is fixed at both ends, by the force method on a fine grid.

    The six unknowns are the forces at B. `joints` has the flexibility of each hinge, at the two faces.
    """
    grid = np.linspace(0, L, 6001)
    middles, step = (grid[1:] + grid[:-1]) / 2, L / 6000
    share = (middles[:, None] - part[0]) / (part[1] - part[0])
    load = (start + share * (end - start)) * (share > 0) * (share < 1) * step
    lever = np.zeros((6, 6))
    lever[4, 2], lever[5, 1] = -1, 1

    def beyond(values):
        return np.vstack([np.cumsum(values[::-1], axis=0)[::-1], np.zeros(6)])

    on_grid = (
        beyond(load) + (beyond(load * middles[:, None]) - grid[:, None] * beyond(load)) @ lever.T
    )

    def statics(at):
        known = np.column_stack([np.interp(at, grid, each) for each in on_grid.T])
        return known, np.eye(6) + (L - at)[:, None, None] * lever

    flexible = middles[(middles > offsets[0]) & (middles < L - offsets[1])]
    known, unit = statics(np.array([*flexible, offsets[0], L - offsets[1]]))
    flexibility = np.vstack([np.tile(step / stiffness, (flexible.size, 1)), joints])
    strain = flexibility * known
    strain[:-2] += step * free_strain
    matrix = np.einsum("pci,pc,pcj->ij", unit, flexibility, unit)
    at_b = -np.linalg.solve(matrix, np.einsum("pci,pc->i", unit, strain))
    known, unit = statics(x)
    return known + unit @ at_b


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("seed", range(4))
def test_any_load_with_any_ends_agrees_with_the_force_method(element, seed):
    random = np.random.default_rng(seed)
    E, G, GJ = 200e6, 200e6 / 2.6, 60.0
    GA = 5 / 6 * G * B * H if element in ("timoshenko", "positional") else np.inf
    stiffness = np.array([E * B * H, GA, GA, GJ, E * H * B**3 / 12, EI])
    offsets = random.choice([0, 0.3, 0.6], 2).tolist()
    part = [[0, L], [1.2, 4.1], [0, 3.3]][seed % 3]
    start, end = random.normal(size=(2, 6))
    initial = random.normal(size=6) * [5, 0, 0, 1, 1, 1]
    heat = random.normal(size=3) * [1, 300, 300]

    releases, springs, joints = {"start": [], "end": []}, {"start": {}, "end": {}}, np.zeros((2, 6))
    for column, name in enumerate(ALL[3:], 3):
        for row, at in enumerate(releases):
            kind = random.choice(["rigid", "spring", "released"])
            if kind == "released" and not (name == "rx" and "rx" in releases["start"]):
                releases[at].append(name)
                joints[row, column] = 1e6
            elif kind == "spring":
                springs[at][name] = 30.0
                joints[row, column] = 1 / 30

    direction = random.normal(size=3)
    tip = (L * direction / np.linalg.norm(direction)).tolist()
    tables = member(tip, element, offsets=offsets, releases=releases, springs=springs)
    tables["sections"]["s"] |= {"GJ": GJ, "shear_factor": 5 / 6}
    spread = dict(
        zip(
            ["qx", "qy", "qz", "mx", "my", "mz"],
            np.column_stack([start, end]).tolist(),
            strict=True,
        )
    )
    loads = [
        {"on": "m", "axes": "local", "part": part, **spread},
        {
            "on": "m",
            **dict(zip(["temperature", "gradient_y", "gradient_z"], heat.tolist(), strict=True)),
        },
        {
            "on": "m",
            **dict(zip(["N", "T", "My", "Mz"], initial[[0, 3, 4, 5]].tolist(), strict=True)),
        },
    ]
    diagram = solved(tables, supports=[{"at": ["A", "B"], "fix": ALL}], loads=loads).diagram("m")
    free_strain = 1e-5 * np.array([heat[0], 0, 0, 0, heat[2], -heat[1]]) - initial / stiffness
    exact = by_flexibility(
        L * diagram.position, start, end, part, offsets, joints, free_strain, stiffness
    )
    tolerance = 3e-3 if element == "positional" else 1e-5  # its sections warp
    assert diagram.forces == pytest.approx(exact, abs=tolerance * np.abs(exact).max())


@pytest.mark.parametrize("element", ["euler", "positional"])
def test_the_work_of_a_turning_offsets_weight_is_counted(element):
    results = solved(
        member([3, 5], element, offsets=[0, 3]),
        analysis={"geometry": "nonlinear"},
        stages=[{"control": "load", "target": 8 * EI / L**3, "steps": 20}],
    )
    assert results.energy.imbalance < 2e-3
