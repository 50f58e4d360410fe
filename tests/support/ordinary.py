"""Seeded random models of the kind that people build, with default settings, in kN and m."""

import itertools
import math

import numpy as np

from plastica.core.sections.shapes.catalogue import profiles

FORCES = ("fx", "fy", "fz")
FY = 355e3


def _lightest(family, is_enough):
    """By the area and the strong second moment of the plates, which is near enough for sizing."""
    for name, sizes in profiles().items():
        h, b, tw, tf = (float(sizes[key].split()[0]) / 1000 for key in ("h", "b", "tw", "tf"))
        area = 2 * b * tf + tw * (h - 2 * tf)
        inertia = (b * h**3 - (b - tw) * (h - 2 * tf) ** 3) / 12
        if name.startswith(family) and is_enough(area, inertia, 2 * inertia / h):
            break
    else:
        raise AssertionError(f"no {family} is enough")
    return {"type": "catalogue", "name": name, "material": "steel"}


def frame(seed, space=None):
    """A steel building frame, sized by the rules of a first design: stress, span / 300, and drift of height / 400."""
    random = np.random.default_rng(seed)
    space = space or random.choice(["plane", "plane", "space"])
    is_space = space == "space"
    storeys = int(random.integers(1, 4 if is_space else 6))
    height = round(random.uniform(3, 4), 1)
    lines = [
        np.append(
            0, np.cumsum(random.uniform(4, 7, random.integers(1, 3 if is_space else 4)).round(1))
        )
    ]
    lines += [
        np.append(0, np.cumsum(random.uniform(4, 6, random.integers(1, 3)).round(1)))
    ] * is_space
    gravity = round(random.uniform(10, 30))
    wind = round(random.uniform(3, 12))
    is_fixed = is_space or random.random() < 0.7

    longest = max(np.diff(each).max() for each in lines)
    axial = gravity * longest * storeys * len(lines)
    shear = wind * storeys / len(lines[0])
    lever = height / 2 if is_fixed else height
    # The drift and the sway's own moments ask for this much of the columns, and as much again of the beams.
    needed = max(400 * shear, 20 * axial) * 2 * lever**2 / 3 / 210e6
    moment = gravity * longest**2 / 10 + shear * lever
    column = _lightest(
        "HE",
        lambda A, Iz, W: axial / A + moment / 2 / W < 0.6 * FY and needed * (1 + 2 * is_space) < Iz,
    )
    beam = _lightest(
        "HEA" if is_space else "IPE",
        lambda A, Iz, W: (
            moment / W < 0.6 * FY and max(needed, 300 * gravity * longest**3 / 200 / 210e6) < Iz
        ),
    )

    def name(level, place):
        return "P" + "_".join(map(str, (*place, level)))

    grid = list(itertools.product(*(range(len(each)) for each in lines)))
    up = "z" if is_space else "y"
    element = str(random.choice(["euler", "euler", "force", "timoshenko"]))
    points, members, loads = {}, {}, []
    for level, place in itertools.product(range(storeys + 1), grid):
        here = name(level, place)
        points[here] = [
            *(float(line[at]) for line, at in zip(lines, place, strict=True)),
            level * height,
        ]
        if not level:
            continue
        members[f"c{here}"] = {
            "from": name(level - 1, place),
            "to": here,
            "section": "column",
            "element": element,
        }
        if not place[0]:
            loads.append({"at": here, "fx": wind})
        for axis in (axis for axis, at in enumerate(place) if at):
            before = tuple(at - (index == axis) for index, at in enumerate(place))
            members[f"b{axis}{here}"] = {
                "from": name(level, before),
                "to": here,
                "section": "beam",
                "element": element,
            }
            loads.append({"on": f"b{axis}{here}", f"q{up}": -gravity})

    fix = ["ux", "uy", "uz", "rx", "ry", "rz"] if is_space else ["ux", "uy", "rz"][: 2 + is_fixed]
    material = {"grade": "S355"} if random.random() < 0.5 else {"type": "elastic", "E": 210e6}
    return {
        "space": str(space),
        "units": {"force": "kN", "length": "m"},
        "materials": {"steel": material},
        "sections": {"column": column, "beam": beam},
        "points": points,
        "members": members,
        "supports": [{"on": {up: 0}, "fix": fix}],
        "loads": loads,
        "analysis": {"geometry": str(random.choice(["linear", "linear", "p-delta", "nonlinear"]))},
    }


def irregular_frame(seed):
    """A plane frame with a pitched roof, a prop that ends on a beam, hinges, springs and loads of every shape."""
    random = np.random.default_rng(seed)
    tables = frame(seed, "plane")
    points, members, loads = tables["points"], tables["members"], tables["loads"]
    beams = [name for name in members if name.startswith("b")]

    first = members[beams[0]]
    x = round(points[first["to"]][0] * random.uniform(0.3, 0.7), 2)
    points |= {"foot": [x, 0.0], "head": [x, points[first["to"]][1]]}
    members["prop"] = {
        "from": "foot",
        "to": "head",
        "section": "column",
        "releases": {"end": ["rz"]},
    }

    top = members[beams[-1]]
    points["ridge"] = (
        np.mean([points[top["from"]], points[top["to"]]], axis=0) + np.array([0, 1.5])
    ).tolist()
    for side in ("from", "to"):
        members[f"rafter-{side}"] = {"from": top[side], "to": "ridge", "section": "beam"}
        loads.append({"on": f"rafter-{side}", "qx": 1.5, "qy": [-2.0, -6.0]})
    members[beams[-1]]["springs"] = {"start": {"rz": float(random.uniform(5e3, 5e4))}}

    for beam in random.choice(beams, 2).tolist():
        start, end = np.sort(random.uniform(0.2, 3.8, 2)).round(3).tolist()
        loads.append({"on": beam, "part": [start, end + 0.1], "qy": [-3.0, -1.0], "qx": 0.5})
        loads.append(
            {
                "on": beam,
                "distance": round(end + 0.1 + random.choice([0, 3e-4, 0.05]), 4),
                "fy": -8.0,
            }
        )
    tables["supports"] = [
        {"at": [name for name, (_, y) in points.items() if y == 0], "fix": ["ux", "uy", "rz"]}
    ]
    return tables


def applied(tables):
    """The resultant force of the loads, and its moment about the origin, by statics on the unloaded shape."""
    points = {name: np.pad(place, (0, 3 - len(place))) for name, place in tables["points"].items()}
    total = np.zeros(6)

    def add(place, force):
        total[:] += [*force, *np.cross(place, force)]

    for load in tables["loads"]:
        force = np.array([load.get(key, 0.0) for key in FORCES])
        if "at" in load:
            add(points[load["at"]], force)
            continue
        member = tables["members"][load["on"]]
        start, end = points[member["from"]], points[member["to"]]
        length = math.dist(start, end)
        if "distance" in load:
            add(start + (end - start) * load["distance"] / length, force)
            continue
        near, far = load.get("part", (0, length))
        intensities = np.array([np.broadcast_to(load.get(f"q{axis}", 0.0), 2) for axis in "xyz"])
        for share in (
            0.5 - 12**-0.5,
            0.5 + 12**-0.5,
        ):  # Gauss's two points are exact for a trapezoid's moment
            place = start + (end - start) * (near + share * (far - near)) / length
            add(place, intensities @ [1 - share, share] * (far - near) / 2)
    return total
