"""A frame or a truss as a script for OpenSeesPy, with the same nodes, fibres and integration points."""

from importlib import resources
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError
from plastica.core.base.messages import Message
from plastica.core.elements import actions
from plastica.core.exchange.draft import printable
from plastica.core.exchange.opensees.materials import law_of
from plastica.core.exchange.peers import cannot_export, refuse_late_displacements
from plastica.core.meshing.mesh import ABSENT, Group
from plastica.core.model.model import Model
from plastica.core.model.schema.loads import (
    InitialForces,
    MemberPointLoad,
    PointLoad,
    SelfWeight,
    SpreadLoad,
    Temperature,
)
from plastica.core.model.schema.members import Member
from plastica.core.model.schema.monitors import REACTIONS
from plastica.core.model.schema.stages import Stage
from plastica.core.sections.fibres.fibre_sections import FibreSections
from plastica.core.solver.loads.loading import Loading
from plastica.core.solver.monitors import probes_of
from plastica.core.solver.preparation import prepared_now

STIFF = 1e7
"""A hinge in space is a spring; where it holds, it has this many times the element's stiffness."""
_TRANSFORMATIONS = {"linear": "Linear", "p-delta": "PDelta", "nonlinear": "Corotational"}
WRITTEN_ELEMENTS = ("truss", "euler", "force", "timoshenko")
KNOWN_LOADS = (PointLoad, SpreadLoad, MemberPointLoad, SelfWeight, Temperature)
FROM_SPAN_LOADS = (actions.INITIAL_FORCES, actions.LEVER_FORCES)
"""A beam makes these of a load along it, which is written as such."""


def opensees_script(model: Model) -> tuple[str, list[str]]:
    """The script, and notes on where it differs from the model."""
    script = _Script(model)
    notes = "".join(f"# Note: {printable(each)}\n" for each in script.notes)
    head = f"# {printable(model.title or 'A model')!r}, written by Plastica for OpenSeesPy.\n"
    head += f"# It prints a row of CSV for each step, as `plastica run --csv` does.\n{notes}\n"
    driver = (
        resources.files("plastica.resources").joinpath("templates/opensees.txt").read_text("utf-8")
    )
    return "#\n#\n" + head + driver + "\n".join(script.lines) + "\n", script.notes


class _Script:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.lines = list[str]()
        self.notes = list[str]()
        self._refuse_what_it_lacks()
        self.prepared = prepared_now(model)
        self.system, self.mesh = self.prepared.system, self.prepared.system.mesh
        self.in_plane = model.space == "plane"
        self.has_beams = any(group.traits.bends for group in self.mesh.groups)
        self.axes = model.translations
        self.columns = [
            *range(self.axes),
            *(([5] if self.in_plane else [3, 4, 5]) if self.has_beams else []),
        ]
        self.tags: dict[Any, int] = {}
        self.node_count = 0
        self.element_count = 0
        self.elements: dict[tuple[int, int], tuple[int, list[int]]] = {}
        """For each group and element: its tag and its two nodes, which at a hinge are its own."""
        self._call("model", "basic", "-ndm", self.axes, "-ndf", len(self.columns))
        self._add_nodes()
        for number, group in enumerate(self.mesh.groups):
            for index in range(len(group.nodes)):
                self._add_element(number, group, index)
        self._add_restraints()
        self._add_stages()

    def _refusal(self, where: Address, what: str, fix: str = "") -> ModelError:
        return cannot_export(self.model, "OpenSeesPy", where, what, fix)

    def _refuse_what_it_lacks(self) -> None:
        model = self.model
        for name in model.continua:
            raise self._refusal(
                model.address_of_body(name),
                "it is a continuum",
                "Write a CalculiX deck, ending in .inp.",
            )
        for name, member in model.members.items():
            if member.traits.deforms_section or any(member.offsets or ()):
                raise self._refusal(("members", name), "it is positional, or has rigid offsets")
            if member.element not in WRITTEN_ELEMENTS:
                raise self._refusal(("members", name), f"it has {member.element} elements")
        for index, support in enumerate(model.supports):
            if support.normal or support.stages:
                raise self._refusal(
                    ("supports", index), "it is inclined, or changes between stages"
                )
        for index in range(len(model.equations)):
            raise self._refusal(("equations", index), "only ties are written")
        for index, load in enumerate(model.loads):
            if (
                isinstance(load, InitialForces)
                or getattr(load, "height", None)
                or getattr(load, "side", None)
            ):
                raise self._refusal(
                    ("loads", index), "it is an initial force, or acts off the member's axis"
                )
            if type(load) not in KNOWN_LOADS:
                raise self._refusal(("loads", index), "this kind of load is not written")

    def _note(self, text: str) -> None:
        self.notes += [text] * (text not in self.notes)

    def _call(self, command: str, *arguments: Any, prefix: str = "ops.") -> None:
        plain = (each.item() if isinstance(each, np.generic) else each for each in arguments)
        self.lines.append(f"{prefix}{command}({', '.join(map(repr, plain))})")

    def _tag(self, *key: Any) -> tuple[int, bool]:
        """A number for a law, a section or a rule, and whether it is new."""
        is_new = key not in self.tags
        return self.tags.setdefault(key, len(self.tags) + 1), is_new

    def _node(self, place: Floats) -> int:
        self.node_count += 1
        self._call("node", self.node_count, *place[: self.axes])
        return self.node_count

    def _add_nodes(self) -> None:
        for place in self.mesh.nodes:
            self._node(place)
        self._call(
            "POINTS.update", {name: node + 1 for name, node in self.mesh.points.items()}, prefix=""
        )

    def _law(self, name: str, locked_in: float = 0.0) -> int:
        tag, is_new = self._tag("law", name, round(locked_in, 12))
        if is_new and locked_in:
            self._call("uniaxialMaterial", "InitStrainMaterial", tag, self._law(name), locked_in)
        elif is_new:
            material = self.model.materials[name]
            if getattr(material, "cut_off", None) is not None:
                raise self._refusal(("materials", name), "it has a tension cut-off")
            (kind, *numbers), limits, unloads_alike = law_of(material)
            inner = self._tag("unbroken", name)[0] if limits else tag
            self._call("uniaxialMaterial", kind, inner, *numbers)
            if limits:
                self._call(
                    "uniaxialMaterial", "MinMax", tag, inner, "-min", limits[0], "-max", limits[1]
                )
            if not unloads_alike or getattr(material, "Gc", None) or getattr(material, "Gf", None):
                self._note(
                    f'material "{name}" loads along the same curve, but unloads or localises in another way.'
                )
        return tag

    def _spring(self, stiffness: float) -> int:
        tag, is_new = self._tag("spring", stiffness)
        if is_new:
            self._call("uniaxialMaterial", "Elastic", tag, stiffness)
        return tag

    def _section(self, name: str, has_shear: bool) -> int:
        tag, is_new = self._tag("section", name, has_shear)
        if not is_new:
            return tag
        section = FibreSections(
            self.model.sections[name], self.model.materials, 2 if self.in_plane else 3
        )
        if has_shear:
            springs = [self._spring(float(each)) for each in section.GA]
            codes = [springs[0], "Vy"] + ([] if self.in_plane else [springs[1], "Vz"])
            self._call("section", "Aggregator", tag, *codes, "-section", self._section(name, False))
            return tag
        fibres = [
            (
                y,
                z,
                area,
                self._law(
                    batch.name, residual * batch.material.limits.yielding if residual else 0.0
                ),
            )
            for batch in section.batches
            for y, z, area, residual in np.array(list(vars(batch.fibres).values())).T.tolist()
        ]
        self._call(
            "section", "Fiber", tag, *([] if self.in_plane else ["-GJ", section.GJ]), "-noCentroid"
        )
        for fibre in fibres:
            self._call("fiber", *fibre)
        return tag

    def _element(self, kind: str, *arguments: Any) -> int:
        self.element_count += 1
        self._call("element", kind, self.element_count, *arguments)
        return self.element_count

    def _add_element(self, number: int, group: Group, index: int) -> None:
        model = self.model
        member = self.model.all_members[group.owners[index]]
        ends = (group.nodes[index] + 1).tolist()
        geometry = model.analysis.geometry
        chord = np.diff(self.mesh.nodes[group.nodes[index]], axis=0)[0]
        if not group.traits.bends:
            self.elements[number, index] = (
                self._bar(member, ends, float(np.linalg.norm(chord))),
                ends,
            )
            return
        across = np.cross(chord, group.ups[index])
        across = np.round(across / np.linalg.norm(across), 12) + 0.0
        turning, is_new = self._tag("axes", *([] if self.in_plane else across.tolist()))
        if is_new:
            self._call(
                "geomTransf",
                _TRANSFORMATIONS[geometry],
                turning,
                *([] if self.in_plane else across),
            )
        if geometry != "linear" and group.kind == "euler":
            self._note(
                "OpenSees' beams do not bow within an element, so a coarse mesh is stiffer in compression."
            )
        names = member.sections_at(float(group.spans[index].mean()))
        has_shear = group.kind == "timoshenko"
        if has_shear:
            self._note(
                "Timoshenko members are force-based elements with elastic shear, exact where ours converge."
            )
        sections = [
            self._section(name, has_shear) for name in (names[:1] * 5 if has_shear else names)
        ]
        rule, is_new = self._tag("rule", group.kind, *sections)
        if is_new:
            if len(set(sections)) > 1:
                points = [len(sections), *sections]
            else:
                points = [sections[0], len(sections)]
            self._call(
                "beamIntegration", "Legendre" if group.kind == "euler" else "Lobatto", rule, *points
            )
        for side, end in enumerate(("start", "end")):
            if group.spans[index, side] == side and any(
                each.startswith(end) for each in member.hinges()
            ):
                ends[side] = self._hinge(ends[side], member, end, chord, across, names[-side])
        if group.kind == "euler":
            kind, *options = ["dispBeamColumn"]
        else:
            kind, *options = ["forceBeamColumn", "-iter", 30, 1e-10]
        self.elements[number, index] = (
            self._element(str(kind), *ends, turning, rule, *options),
            ends,
        )

    def _bar(self, member: Member, ends: list[int], length: float) -> int:
        section = self.model.sections[member.section or ""]
        geometry = self.model.analysis.geometry
        area = section.area(self.model.materials)
        law = self._law(section.material)
        if geometry == "p-delta":
            self._note(
                "truss bars are corotational, which differs from second-order theory at large rotations."
            )
        if geometry != "nonlinear" or member.strain == "engineering":
            return self._element(
                "Truss" if geometry == "linear" else "corotTruss", *ends, area, law
            )
        shifted, is_new = self._tag("shifted", law)
        if is_new:
            self._call("uniaxialMaterial", "InitStrainMaterial", shifted, law, 0.0)
        self._call(
            "logarithmic",
            tag := self._element("corotTruss", *ends, area, shifted),
            length,
            area,
            prefix="",
        )
        return tag

    def _hinge(
        self, node: int, member: Member, end: str, chord: Floats, across: Floats, section: str
    ) -> int:
        """A node of the element's own, joined to the point by springs about the local axes."""
        own = self._node(self.mesh.nodes[node - 1])
        length = float(np.linalg.norm(chord))
        elastic = FibreSections(
            self.model.sections[section], self.model.materials, 2 if self.in_plane else 3
        ).elastic
        moving = STIFF * float(elastic[0, 0]) / length
        turning = STIFF * float(elastic[1, 1]) / length
        springs = dict.fromkeys(range(1, self.axes + 1), moving)
        for direction, column in enumerate(self.columns[self.axes :], self.axes + 1):
            hinge = f"{end}:{DOFS[column]}"
            if hinge in member.hinges():
                springs[direction] = member.spring(hinge)
            else:
                springs[direction] = turning
        if not self.in_plane and self.model.analysis.geometry == "nonlinear":
            self._note("the axes of hinges do not turn with their members.")
        self._link(
            node,
            own,
            springs,
            [] if self.in_plane else ["-orient", *chord, *np.cross(across, chord)],
        )
        return own

    def _link(self, first: int, second: int, springs: dict[int, float], axes: list[Any]) -> None:
        laws = {direction: self._spring(each) for direction, each in springs.items() if each}
        self._element("zeroLength", first, second, "-mat", *laws.values(), "-dir", *laws, *axes)

    def _dof(self, dof: str) -> int:
        return self.columns.index(DOFS.index(dof)) + 1

    def _refuse_restraints(self) -> None:
        refuse_late_displacements(self.system, "OpenSeesPy")
        for index, loading in enumerate(self.prepared.loadings):
            if loading.feet.any():
                raise self._refusal(("stages", index), "it settles the foot of a support's spring")
        for link in self.mesh.links:
            what = "it is linked to a cell, or to a node very close by"
            raise self._refusal(self.system.places.owner(link.node), what)

    def _add_restraints(self) -> None:
        self._refuse_restraints()
        places = self.system.places
        dofs = self.mesh.dofs[:, self.columns]
        self.moved = {
            int(dof) for each in self.prepared.loadings for dof in np.flatnonzero(each.imposed)
        }
        held = (dofs == ABSENT) | np.isin(dofs, list(self.system.restraints.fixed - self.moved))
        for node in np.flatnonzero(held.any(axis=1)).tolist():
            self._call("fix", node + 1, *held[node].astype(int))
        self.grounds: dict[int, list[int]] = {}
        for index, support in enumerate(self.model.supports):
            for node in (
                places.nodes(support, ("supports", index)).tolist() if support.springs else ()
            ):
                assert support.springs
                self._call(
                    "fix", ground := self._node(self.mesh.nodes[node]), *[1] * len(self.columns)
                )
                self._link(
                    ground,
                    node + 1,
                    {self._dof(dof): k for dof, k in support.springs.given().items()},
                    [],
                )
                self.grounds.setdefault(node, []).append(ground)
        for index, tie in enumerate(self.model.ties):
            first, *others = places.nodes(tie, ("ties", index)) + 1
            for other in others:
                self._call("equalDOF", first, other, *map(self._dof, tie.dofs))
        for index, floor in enumerate(self.model.diaphragms):
            nodes = places.nodes(floor, ("diaphragms", index))
            self._call(
                "rigidDiaphragm",
                3,
                *(nodes if floor.at else np.intersect1d(nodes, list(self.mesh.points.values())))
                + 1,
            )

    def _add_stages(self) -> None:
        places = self.system.places
        for name, monitor in self.model.monitors.items():
            where = ("monitors", name)
            if monitor.quantity in DOFS:
                probes = probes_of(places, monitor, where)
                terms = [(node + 1, sign) for node, sign in probes if isinstance(node, int)]
                if len(terms) == len(probes):
                    self._call(
                        "watch", name, "nodeDisp", self._dof(monitor.quantity), terms, prefix=""
                    )
                elif any(
                    each.stop_rules and each.stop_rules.monitor == name
                    for each in self.model.stages
                ):
                    raise self._refusal(
                        where,
                        "a stage stops on it, and it lies between nodes",
                        "Move it to a joint.",
                    )
                else:
                    self._note(f'monitor "{name}" is left out: it lies between nodes.')
            elif (
                monitor.quantity in REACTIONS
                and (column := REACTIONS.index(monitor.quantity)) in self.columns
            ):
                nodes = places.nodes(monitor, where).tolist()
                terms = [
                    (tag, 1) for node in nodes for tag in (node + 1, *self.grounds.get(node, ()))
                ]
                self._call("watch", name, "nodeReaction", self._dof(DOFS[column]), terms, prefix="")
            else:
                self._note(
                    f'monitor "{name}" is left out: only displacements and reactions are written.'
                )
        self._call("begin", self.mesh.size, self.axes, prefix="")
        written = 0
        for index, (stage, loading) in enumerate(
            zip(self.prepared.stages, self.prepared.loadings, strict=True)
        ):
            if not (stage.load_targets or stage.steered or stage.follows_path):
                self._note(
                    Message(
                        "stage {number} is left out: only static stages are written.",
                        number=index + 1,
                    )
                )
                continue
            self._add_pattern(index, loading, written := written + 1)
            self._add_control(index, stage)
        if not written:
            raise self._refusal(
                ("stages", 0), "only static stages are written", "Add a stage that applies loads."
            )

    def _add_pattern(self, index: int, loading: Loading, order: int) -> None:
        for loads in loading.on_elements:
            for action in loads:
                if action.is_internal and action not in FROM_SPAN_LOADS:
                    raise self._refusal(("stages", index), f"it has {action.name}")
        if loading.imposed.any() and order > 1:
            raise self._refusal(
                ("stages", index), "only the first stage may prescribe displacements"
            )
        self._call("pattern", "Plain", index + 1, 1)
        forces = {
            node + 1: row
            for node, row in enumerate(self.mesh.at_nodes(loading.at_nodes)[:, self.columns])
        }
        for (number, element), (tag, ends) in self.elements.items():
            loads = loading.on_elements[number]
            group = self.mesh.groups[number]
            if (
                group.kind in ("force", "timoshenko")
                and actions.LINE_LOAD in loads
                and loads[actions.LINE_LOAD][element].any()
            ):
                self._add_element_load(
                    index, tag, group, element, loads[actions.LINE_LOAD][element]
                )
            elif actions.NODAL_FORCES in loads:
                width = len(self.columns) if group.traits.bends else self.axes
                for node, values in zip(
                    ends,
                    loads[actions.NODAL_FORCES][element, : 2 * width].reshape(2, -1),
                    strict=True,
                ):
                    forces[node] = forces.get(node, 0.0) + np.pad(
                        values, (0, len(self.columns) - width)
                    )
        for node, values in forces.items():
            if values.any():
                self._call("load", node, *values)
        for dof in np.flatnonzero(loading.imposed).tolist():
            node, name = self.mesh.node_of(dof)
            self._call("sp", node + 1, self._dof(name), loading.imposed[dof])

    def _add_element_load(
        self, index: int, tag: int, group: Group, element: int, ends: Floats
    ) -> None:
        """`ends` is (2, 6) in local axes. A force-based element needs the load itself, not its nodal equivalent."""
        turns = not self.in_plane and self.model.analysis.geometry == "nonlinear"
        if turns or ends[:, 3:].any() or not np.allclose(ends[0], ends[1], rtol=1e-9, atol=0):
            what = (
                f'its load on "{group.owners[element]}" is not a '
                "uniform force, or is on a corotational beam in space"
            )
            raise self._refusal(("stages", index), what, 'Use element = "euler".')
        x, y, z = ends[0, :3]
        self._call(
            "eleLoad",
            "-ele",
            tag,
            "-type",
            "-beamUniform",
            *([y, x] if self.in_plane else [y, z, x]),
        )

    def _add_control(self, index: int, stage: Stage) -> None:
        where = ("stages", index)
        if stage.load_targets:
            self._call(
                "by_load", index + 1, list(stage.load_targets), stage.steps_to_target, prefix=""
            )
        elif stage.steered:
            if stage.steered.relative_to:
                raise self._refusal(where, "it steers a relative displacement")
            node = self.system.places.node(stage.steered.at[0], where) + 1
            self._call(
                "by_displacement",
                index + 1,
                node,
                self._dof(stage.steered.dof),
                list(stage.steered.targets),
                stage.steps_to_target,
                prefix="",
            )
        else:
            self._note(
                Message(
                    "stage {number} steers whichever translation moves fastest, in steps of its own.",
                    number=index + 1,
                )
            )
            stop = stage.stop_rules.model_dump(exclude_defaults=True) if stage.stop_rules else {}
            rules = {
                key: stop[key]
                for key in ("monitor", "beyond", "load_factor", "drop", "displacement")
                if key in stop
            }
            is_watched = "monitor" not in stop or self.model.monitors[stop["monitor"]].quantity in (
                *DOFS,
                *REACTIONS,
            )
            settings = dict(stage)
            if (
                settings.get("branch")
                or not is_watched
                or any(len(rules.get(key, ())) > 1 for key in ("beyond", "load_factor"))
            ):
                raise self._refusal(
                    where,
                    "it takes a branch, cycles, or stops on a member's monitor",
                    "Steer a point.",
                )
            is_backward = (settings.get("increment") or 0) < 0
            self._call("along_path", index + 1, -1 if is_backward else 1, rules, prefix="")
