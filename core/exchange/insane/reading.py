"""INSANE's XML, in the form of Fonseca (2006, appendix B) and in today's. Any tag that is not read is refused."""

import math
import re
from typing import Any

import numpy as np

from plastica.core.base.dofs import DOFS, DOFS_OF, FORCES
from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft
from plastica.core.exchange.insane.sections import Properties, by_label
from plastica.core.exchange.insane.xml_tree import Tag, read_xml

_DOFS = {"dx": "ux", "dy": "uy", "dz": "uz", "rx": "rx", "ry": "ry", "rz": "rz"}
_CELLS = {
    "t3": "tri3",
    "t6": "tri6",
    "q4": "quad4",
    "q8": "quad8",
    "q9": "quad9",
    "h8": "hex8",
    "tetra4": "tet4",
}
_BODIES = {"planestress": "plane-stress", "planestrain": "plane-strain", "solid": ""}
_CONTROLS = {
    "generalizeddisplacement": "generalized-displacement",
    "orthogonalresidu": "orthogonal-residual",
    "work": "work",
    "arclength": "arc-length",
}
_RESULTS = ("Displacements", "Reactions", "Strain", "Stress")


def read_insane(draft: Draft) -> None:
    root = read_xml(draft)
    if root.name.lower() != "insane":
        raise root.refusal("is not <Insane>, the only XML that is read", "Choose an INSANE model.")
    _Reader(draft, root).read()
    for tag in root.unread():
        raise tag.refusal(
            "is not supported, and could change the answer",
            "Remove it if the model can do without.",
        )


class _Reader:
    def __init__(self, draft: Draft, root: Tag) -> None:
        self.draft = draft
        self.root = root
        self.model = root.one("Model")
        kind = self.model.one("GlobalAnalysisModel")
        word = kind.text.lower()
        if not (
            word in _BODIES or re.fullmatch("(euler|timo[a-z]*)?(plane|space)(frame|truss)", word)
        ):
            raise kind.refusal(
                Message("{text} is not supported", text=kind.text[:40]),
                "Use a frame, a truss, a plane body or a solid.",
            )
        self.space = draft.data["space"] = "plane" if "plane" in word else "space"
        self.dimensions = 2 if self.space == "plane" else 3
        self.dofs = DOFS_OF[self.space] if "frame" in word else DOFS[: self.dimensions]
        self.is_body = word in _BODIES
        self.properties = Properties(draft, self.model)
        self.nodes = by_label(self.model.all("NodeList/Node"))
        self.places = {
            name: tag.one("Coord").numbers(self.dimensions, 3) for name, tag in self.nodes.items()
        }
        self.dofs_at: dict[str, tuple[str, ...]] = {}

    def read(self) -> None:
        if any(place[self.dimensions :] not in ([], [0]) for place in self.places.values()):
            raise self.model.refusal("is plane, but a node has a z", "Give every node z = 0.")
        for name, tag in by_label(self.model.all("ElementList/Element")).items():
            tag.skip(
                "ElementInternalValues",
                "ElmDegenerationList",
                "DegenerationList",
                "ElementNodeValues/ElmNode",
            )
            (self._add_cell if self.is_body else self._add_member)(name, tag)
        for name, tag in self.nodes.items():
            self._add_node_values(name, tag)
        for loading in self.root.all("LoadingList/Loading"):
            for tag in loading.all("NodeLoad"):
                self._add_load(
                    loading.attribute("label"), self._node(tag, tag.attribute("node")), tag
                )
        self._add_stages(self.root.one("Solution"))
        for tag in self.root.all("OutPut/OutPutNode"):
            node = self._node(tag, tag.attribute("label"))
            for dof in (
                self._dof(each, word)
                for each in tag.all("OutPutDisplacement")
                for word in each.text.split()
            ):
                self.draft.table("monitors")[f"{node}:{dof}"] = {"at": node, "quantity": dof}
        for tag in self.properties.sections.values():  # one that nothing uses changes nothing
            tag.children = [] if not any(each.is_read for each in tag.children) else tag.children

    def _node(self, tag: Tag, label: str) -> str:
        if (label := label if label in self.nodes else label.removesuffix(".0")) not in self.nodes:
            raise tag.refusal(Message('names no node "{label}"', label=label), "Correct the label.")
        return label

    def _dof(self, tag: Tag, word: str) -> str:
        names = {
            **_DOFS,
            **{axis: f"u{axis}" for axis in "xyz"},
            **{str(i): dof for i, dof in enumerate(self.dofs, 1)},
        }
        if word.lower() not in names:
            raise tag.refusal(
                Message('has "{word}", which is no degree of freedom', word=word),
                "Use Dx, Dy, Dz, Rx, Ry or Rz.",
            )
        return names[word.lower()]

    def _incidence(self, element: Tag) -> list[str]:
        tag = element.one("Incidence")
        if len(nodes := [self._node(tag, label) for label in tag.text.split()]) < 2:
            raise tag.refusal("has fewer than two nodes", "Complete it.")
        return nodes

    def _check_law(self, element: Tag, materials: set[str]) -> None:
        law = element.get("ConstitutiveModel")
        is_elastic = all(
            self.draft.data["materials"][each]["type"] == "elastic" for each in materials
        )
        if not is_elastic and (self.is_body or (law and "linearelastic" in law.text.lower())):
            raise element.refusal(
                "has a material that its constitutive model does not follow", "Use an elastic one."
            )

    def _add_member(self, name: str, tag: Tag) -> None:
        draft = self.draft
        nodes = self._incidence(tag)
        theory = tag.one("AnalysisModel").text.lower()
        start = nodes[0]
        end = max(nodes, key=lambda node: math.dist(self.places[node], self.places[nodes[0]]))
        if "truss" in theory:
            element = "truss"
        elif "timo" in theory:
            element = "timoshenko"
        else:
            element = "euler"
        if not re.search("frame|truss", theory) or (len(nodes) > 2 and element != "timoshenko"):
            raise tag.refusal(
                Message(
                    "of {count} nodes in {theory} is not supported",
                    count=len(nodes),
                    theory=theory[:40],
                ),
                "Use two-node bars or beams.",
            )
        section = self.properties.for_member(tag, element == "timoshenko")
        written = draft.data["sections"][section]
        self._check_law(tag, {each["material"] for each in written.get("fibres", [written])})
        member: dict[str, Any] = {"from": start, "to": end, "section": section, "element": element}
        order = tag.get("IntegrationOrder")
        if element != "truss":
            member |= {"divisions": 1} | ({"nodes": len(nodes)} if element == "timoshenko" else {})
            member |= {"gauss": points} if order and (points := order.numbers(1, 3)[0]) else {}
        if element != "truss" and self.space == "space":
            x, y, z = np.subtract(self.places[end], self.places[start]).tolist()
            member["up"] = [-y + 0.0, x, 0] if x or y else [0, 1, 0]
            if z:
                draft.note(
                    "out of the x-y plane, a member's local y is taken as parallel to that plane: check `up`."
                )
        for release in tag.all("ElementNodeValues/Liberations"):
            node = self._node(release, release.attribute("node"))
            free = [
                dof
                for dof, flag in zip(self.dofs, release.flags(len(self.dofs)), strict=True)
                if flag
            ]
            if free and (node not in (start, end) or any(dof[0] == "u" for dof in free)):
                raise release.refusal(
                    "is supported for rotations at an element's own ends", "Correct it."
                )
            if free:
                member.setdefault("releases", {})["start" if node == start else "end"] = free
        draft.table("points").update(
            {node: self.places[node][: self.dimensions] for node in (start, end)}
        )
        draft.table("members")[f"E{name}"] = member
        draft.lines["members", f"E{name}"] = draft.path, tag.line

    def _add_cell(self, name: str, tag: Tag) -> None:
        kind = _CELLS.get(tag.attribute("class").rpartition(".")[2].lower())
        nodes = self._incidence(tag)
        behaviour = _BODIES.get(tag.one("AnalysisModel").text.lower())
        if (
            not (kind and tag.attribute("class").lower().startswith("parametric"))
            or behaviour is None
        ):
            raise tag.refusal(
                Message(
                    "of class {attribute} is not supported", attribute=tag.attribute("class")[:60]
                ),
                "Use T3 to Q9, or H8.",
            )
        if not all(
            each.isdecimal() and len(each) < 16 for each in (name, *nodes)
        ) or not kind.endswith(str(len(nodes))):
            raise tag.refusal(
                "has a label that is no number, or the wrong count of nodes", "Correct it."
            )
        label, section = self.properties.section_of(tag)
        material = self.properties.material_in(section.one("CSMaterial"))
        self._check_law(tag, {material})
        order = tag.one("IntegrationOrder").numbers(1, 3)[0]
        rules = {"quad4": {1: "reduced"}, "quad8": {2: "reduced"}, "hex8": {1: "reduced"}}.get(
            kind, {}
        )
        part: dict[str, Any] = {
            "element": kind,
            "integration": rules.get(int(order), "full"),
            "material": material,
        }
        thickness = section.number("Thickness", 1.0)
        part |= {"behaviour": behaviour, "thickness": thickness} if behaviour else {}
        mesh = self.draft.table("mesh")
        if not mesh:
            numbered = (
                each for each in self.places.items() if each[0].isdecimal() and len(each[0]) < 16
            )
            mesh |= {
                "nodes": [[int(node), *place[: self.dimensions]] for node, place in numbered],
                "parts": {},
            }
        key = "-".join(filter(None, (label, kind, part["integration"], behaviour)))
        cells = mesh["parts"].setdefault(key, part | {"cells": []})["cells"]
        cells.append([int(name), *map(int, self._corners_first(kind, nodes))])

    def _corners_first(self, kind: str, nodes: list[str]) -> list[str]:
        """A quadratic element may list its nodes all the way round, which its shape shows."""
        if kind not in ("tri6", "quad8", "quad9"):
            return nodes
        ring = len(nodes) // 2 * 2

        def misfit(order: list[str]) -> float:
            corners, middles = np.array([self.places[each][:2] for each in order[:ring]]).reshape(
                2, -1, 2
            )
            return float(np.abs(corners + np.roll(corners, -1, axis=0) - 2 * middles).sum())

        return min(nodes, [*nodes[:ring:2], *nodes[1:ring:2], *nodes[ring:]], key=misfit)

    def _add_node_values(self, name: str, node: Tag) -> None:
        holders = [*node.all("NodeValues"), node]
        for tag in holders:
            tag.skip(*_RESULTS)

        def find(path: str) -> list[Tag]:
            return [each for holder in holders for each in holder.all(path)]

        labels = [
            tuple(self._dof(tag, word) for word in tag.text.split()) for tag in find("DOFLabels")
        ]
        dofs = self.dofs_at[name] = labels[0] if labels else self.dofs
        for tag in find("MasterDOFs"):
            if any(tag.flags(len(dofs))):
                raise tag.refusal("is not supported", "Tie the nodes after the import.")
        for tag in find("Angle"):
            if any(tag.numbers(1, 3)):
                raise tag.refusal(
                    "of a support is not supported", "Give the support a `normal` after the import."
                )
        fix = [
            dof
            for tag in find("Restraints")
            for dof, held in zip(dofs, tag.flags(len(dofs)), strict=True)
            if held
        ]
        # There a prescribed displacement moves the node itself, and holds it throughout.
        moved = [dof for tag in find("PreDisplacements") for dof, _ in self._values(name, tag)]
        fix += [dof for dof in moved if dof not in fix]
        springs = {
            dof: each
            for tag in find("Stiffness")
            for dof, each in self._values(name, tag)
            if dof not in fix
        }
        if fix or springs:
            held = ({"fix": fix} if fix else {}) | ({"springs": springs} if springs else {})
            self.draft.append("supports", {"at": name, **held}, node.line)
        for tag in find("PreDisplacements"):
            if moves := dict(self._values(name, tag)):
                self.draft.append("loads", {"case": "settlement", "at": name, **moves}, tag.line)
        for tag in find("Loads/Case"):
            self._add_load(tag.attribute("label"), name, tag)

    def _values(self, node: str, tag: Tag) -> list[tuple[str, float]]:
        dofs = self.dofs_at[node]
        return [
            (dof, value) for dof, value in zip(dofs, tag.numbers(len(dofs)), strict=True) if value
        ]

    def _add_load(self, case: str, node: str, tag: Tag) -> None:
        if forces := {FORCES[DOFS.index(dof)]: value for dof, value in self._values(node, tag)}:
            self.draft.append("loads", {"case": case, "at": node, **forces}, tag.line)

    def _combination(self) -> tuple[dict[str, float], dict[str, float]]:
        """The factors on the cases that are held, and on those that grow."""
        functions = by_label(self.root.all("ScalarFunctions/ScalarFunction"))
        amplitudes = {name: tag.number("Amplitude") for name, tag in functions.items()}
        first, *others = self.root.all(
            "LoadCombinations/LoadCombination", "Model/LoadCombinations/LoadCombination"
        ) or [self.root.one("LoadCombinations/LoadCombination")]
        for other in others:
            other.children = []
            self.draft.note(
                f'only the first load combination, "{first.attributes.get("label", "")}", is applied.'
            )
        cases = {each["case"] for each in self.draft.data.get("loads", ())}
        factors = (dict[str, float](), dict[str, float]())
        for tag in first.all("LoadCase"):
            if function := tag.attributes.get("scalarfunction"):
                if (
                    function not in functions
                    or functions[function].attribute("type").lower() != "constantfunction"
                ):
                    raise tag.refusal(
                        Message(
                            'uses "{function}", which is no ConstantFunction', function=function
                        ),
                        "Define it as one.",
                    )
                factor = amplitudes[function]
            else:
                (factor,) = tag.numbers(text=tag.attribute("factor"))
            case = tag.attribute("loading", "label")
            own = factors[tag.flags(1, tag.attribute("inc"))[0]]
            if case in cases:
                own[case] = own.get(case, 0.0) + factor
            else:
                self.draft.note(f'load case "{case}" has no load.')
        if "settlement" in cases:
            self.draft.note("<PreDisplacements> are applied in full, with the loads that are held.")
            factors[0]["settlement"] = 1.0
        return factors

    def _add_stages(self, solution: Tag) -> None:
        draft = self.draft
        held, growing = self._combination()
        if "geometric" in self.model.one("ProblemDriver").text.lower():
            draft.data["analysis"] = {"geometry": "nonlinear"}
        solution.skip(
            "SolverType", "Step", "PrintSteps", "StepNumber", "FinalLoadFactor", "ToleranceControl"
        )
        solution.skip("ChangeLoadFactor", "ChangeTolerance", "ChangeNumMaxIterations")
        kind = solution.attribute("class")
        if kind.lower() == "steadystate":
            if any(each["type"] != "elastic" for each in draft.table("materials").values()):
                raise solution.refusal(
                    "is linear, but a material is not", "Use EquilibriumPath, or elastic materials."
                )
            draft.append(
                "stages",
                {
                    "loads": {
                        case: held.get(case, 0) + growing.get(case, 0) for case in held | growing
                    },
                    "steps": 1,
                },
            )
            return
        if not kind.lower().endswith("equilibriumpath"):
            raise solution.refusal(
                Message("of class {attribute} is not supported", attribute=kind[:40]),
                "Use SteadyState or EquilibriumPath.",
            )
        strategy = solution.one(
            "IterativeStrategyList/IterativeStrategy", "IteractiveStrategyList/IteractiveStrategy"
        )
        if held:
            draft.append("stages", {"loads": held})
        steps = solution.number("NumMaxSteps")
        draft.append(
            "stages",
            {"loads": growing, **self._control(strategy, steps, bool(held))},
            solution.line,
        )

    def _control(self, strategy: Tag, steps: float, is_preloaded: bool) -> dict[str, Any]:
        kind = strategy.attribute("class").lower()
        (increment,) = strategy.numbers(text=strategy.attribute("LoadFactor"))
        count = int(steps) if steps.is_integer() else steps
        target = float(f"{increment * steps:.12g}")
        if kind == "displacementcontrol":
            node = strategy.one("NodeControl")
            direction = strategy.one("DirectionControl")
            if is_preloaded:
                self.draft.note(
                    "the displacement's target is a total: it includes what the held loads cause."
                )
            place = {"at": self._node(node, node.text), "dof": self._dof(direction, direction.text)}
            return {"control": "displacement", **place, "target": target, "steps": count}
        strategy.skip("NodeControl", "DirectionControl")
        if kind == "loadcontrol":
            return {"target": target, "steps": count}
        if not (control := next((name for word, name in _CONTROLS.items() if word in kind), None)):
            raise strategy.refusal(
                Message(
                    "of class {attribute} is not supported",
                    attribute=strategy.attribute("class")[:40],
                ),
                "Use another control.",
            )
        return {"control": control, "increment": increment, "adaptive": False, "steps": count}
