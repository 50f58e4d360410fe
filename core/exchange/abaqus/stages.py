"""A deck's steps as supports, load cases and stages. A step gives totals, and a stage adds the difference."""

from collections import defaultdict
from typing import Any

from plastica.core.base.dofs import DOFS, FORCES
from plastica.core.exchange.abaqus.geometry import Face
from plastica.core.exchange.abaqus.naming import Namer
from plastica.core.exchange.abaqus.steps import Step, Values
from plastica.core.exchange.draft import Draft


def add_stages(draft: Draft, steps: list[Step], namer: Namer) -> None:
    is_linear = not any(step.is_nonlinear for step in steps)
    if not is_linear:
        draft.data["analysis"] = {"geometry": "nonlinear"}
    is_linear &= all(each["type"] == "elastic" for each in draft.table("materials").values())
    moved = _add_supports(draft, steps, namer)
    before = Values()
    gravity = _weigh_materials(draft, steps)
    for number, step in enumerate(steps, 1):
        case = f"step-{number}"
        total = step.total()
        stage: dict[str, Any] = (
            {"control": "frequency"} if step.kind == "FREQUENCY" else {"loads": {case: 1}}
        )
        if step.kind == "STATIC":
            change = {key: total.get(key, 0.0) - before.get(key, 0.0) for key in before | total}
            stage["steps"] = step.increments(is_linear)
            before = total
        else:
            change = total
            stage |= {"control": stage.get("control", "buckling"), "modes": step.modes()}
        if step.procedure and step.kind == "FREQUENCY" and draft.data.get("members"):
            raise step.procedure.refusal(
                "with bars is not supported, since a deck names no units", "Remove the step."
            )
        if step.kind != "FREQUENCY":
            entries = _loads(change | moved[number - 1], namer, gravity) or [
                {"at": namer.any_node(), "fx": 0}
            ]
            for entry in entries:
                _append(draft, "loads", {"case": case, **entry}, step)
        _append(draft, "stages", stage, step)


def _weigh_materials(draft: Draft, steps: list[Step]) -> float:
    """The deck's first gravity turns each density into a weight per volume; any other is a factor on that."""
    given = (
        abs(value)
        for step in steps
        for key, value in step.total().items()
        if key[0] == "gravity" and value
    )
    gravity = next(given, 0.0)
    for material in draft.table("materials").values() if gravity else ():
        material |= {"unit_weight": gravity * material["density"]} if "density" in material else {}
    return gravity


def _append(draft: Draft, table: str, entry: dict[str, Any], step: Step) -> None:
    if step.card:
        draft.lines[table, len(draft.data.get(table, ()))] = step.card.path, step.card.number
    draft.append(table, entry)


def _add_supports(draft: Draft, steps: list[Step], namer: Namer) -> list[Values]:
    """Returns each step's prescribed movements. A restraint that comes and goes is a support with `stages`."""
    moved: list[Values] = [{} for _ in steps]
    spells: dict[tuple[tuple[int, ...], bool], dict[int, list[int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for node, axis in sorted({key for step in steps for key in step.held}):
        known: float | None = 0.0
        own: list[tuple[list[int], bool]] = []
        for number, step in enumerate(steps, 1):
            if (node, axis) not in step.held:
                known = None if step.kind == "STATIC" else known
                continue
            value = step.held[node, axis]
            pulls = value is not None and known is None and step.kind == "STATIC"
            if pulls or not own:
                own.append(([], pulls))
            own[-1][0].append(number)
            if value is not None and (change := value - (known or 0.0)):
                moved[number - 1]["move", node, axis] = change
            known = value if value is not None and step.kind == "STATIC" else known
        for numbers, pulls in own:
            spells[() if len(numbers) == len(steps) else tuple(numbers), pulls][axis].append(node)
    for (stages, pulls), by_axis in spells.items():
        axes_of: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for axis, nodes in sorted(by_axis.items()):
            for group in namer.split(nodes):
                axes_of[tuple(group)].append(DOFS[axis])
        timing = ({"stages": list(stages)} if stages else {}) | (
            {"pull_back": True} if pulls else {}
        )
        for held, fix in axes_of.items():
            draft.append("supports", {"at": namer.at(held), "fix": fix, **timing})
    return moved


def _loads(values: Values, namer: Namer, gravity: float) -> list[dict[str, Any]]:
    at_nodes: dict[tuple[str, float], list[int]] = defaultdict(list)
    pressures: dict[float, list[Face]] = defaultdict(list)
    entries = []
    for (kind, first, second), value in values.items():
        if value and kind == "gravity":
            entries.append(
                {
                    "self_weight": value / gravity,
                    "direction": list(second),
                    **namer.on_elements(first),
                }
            )
        elif value and kind == "pressure":
            pressures[value].append((first, second))
        elif value:
            at_nodes[(FORCES if kind == "force" else DOFS)[second], value].append(first)
    entries += [{"at": namer.at(nodes), key: value} for (key, value), nodes in at_nodes.items()]
    return entries + [
        {"on": namer.on_faces(faces), "pressure": value} for value, faces in pressures.items()
    ]
