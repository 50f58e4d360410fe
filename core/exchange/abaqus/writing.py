"""Continua and trusses as a deck for CalculiX, on the mesh that a run has."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import DOFS
from plastica.core.base.errors import Address, ModelError
from plastica.core.exchange.abaqus.geometry import ELEMENT_TYPES, ElementType
from plastica.core.exchange.abaqus.written_steps import LOADED, StepWriter, line
from plastica.core.exchange.draft import printable, unused_name
from plastica.core.exchange.peers import cannot_export
from plastica.core.materials.elastic import Elastic
from plastica.core.materials.plasticity.von_mises import VonMises
from plastica.core.meshing.mesh import ABSENT, Group
from plastica.core.model.model import Model, gravity_of
from plastica.core.results.run import Run, node_numbers
from plastica.core.solver.preparation import prepared_now
from plastica.core.solver.system.equations import equation_terms

FAR_STRAIN = 10.0
_NEAREST = {"enhanced": "incompatible", "b-bar": "full"}


def calculix_deck(model: Model, run: Run | None = None) -> tuple[str, list[str]]:
    """The deck, and notes on where it differs from the model. A stage that steers needs a run to follow."""
    deck = _Deck(model, run)
    notes = "".join(f"** Note: {_ascii(each)}\n" for each in deck.notes)
    head = (
        f"** Written by Plastica for CalculiX.\n{notes}*HEADING\n"
        f"{_ascii(model.title).strip('* ')[:80] or 'A model'}\n"
    )
    return head + "\n".join(deck.lines) + "\n", deck.notes


def _ascii(text: str) -> str:
    return printable(text).encode("ascii", "replace").decode()


class _Deck:
    def __init__(self, model: Model, run: Run | None) -> None:
        self.model = model
        self.lines = list[str]()
        self.notes = list[str]()
        self.names = {"NALL", "EALL", LOADED}
        for name, member in model.members.items():
            if member.traits.bends:
                raise self._refusal(
                    ("members", name),
                    "it is a beam",
                    "Write a script for OpenSeesPy, ending in .py.",
                )
        for table in ("diaphragms", "masses", "reinforcement", "plates"):
            for key in list(entries)[:1] if (entries := getattr(model, table)) else ():
                raise self._refusal(
                    (table, key if isinstance(key, str) else 0), "the deck has nothing like it"
                )
        self.prepared = prepared_now(model)
        self.system, self.mesh = self.prepared.system, self.prepared.system.mesh
        self.numbers = node_numbers(self.mesh)
        self.materials = dict[str, str]()
        self.lines += [
            "*NODE, NSET=NALL",
            *(line(n, *xyz) for n, xyz in zip(self.numbers, self.mesh.nodes, strict=True)),
        ]
        self.elements = self._element_numbers()
        for group, numbers in zip(self.mesh.groups, self.elements, strict=True):
            self._add_group(group, numbers)
        self._add_set("ELSET", "EALL", np.concatenate(self.elements))
        self._add_named_sets()
        steps = StepWriter(self.prepared, self.numbers, self.elements, self._add_restraints(), run)
        self.lines += steps.definitions + steps.lines
        self.notes += steps.notes

    def _refusal(self, where: Address, what: str, fix: str = "") -> ModelError:
        return cannot_export(self.model, "CalculiX", where, what, fix)

    def _name(self, text: str) -> str:
        stem = re.sub(r"[^A-Z0-9_-]", "_", text.upper())[:60]
        self.names.add(name := unused_name(stem if stem[:1].isalpha() else f"N{stem}", self.names))
        return name

    def _element_numbers(self) -> list[Any]:
        last = max(int(each.numbers.max(initial=0)) for each in self.mesh.groups)
        numbers = []
        for group in self.mesh.groups:
            numbers.append(
                group.numbers if group.numbers.size else last + 1 + np.arange(len(group.nodes))
            )
            last = max(last, int(numbers[-1].max()))
        return numbers

    def _add_set(self, keyword: str, name: str, numbers: Iterable[int]) -> None:
        self.lines += [f"*{keyword}, {keyword}={name}", *_wrapped(list(numbers), 8)]

    def _add_named_sets(self) -> None:
        for name, node in self.mesh.points.items():
            if not name.isdecimal():
                self._add_set("NSET", self._name(name), [self.numbers[node]])
        for name, numbers in self.model.mesh.node_sets.items() if self.model.mesh else ():
            if name.upper() != "NALL" and (kept := numbers[np.isin(numbers, self.numbers)]).size:
                self._add_set("NSET", self._name(name), kept)

    def _add_group(self, group: Group, numbers: Any) -> None:
        model = self.model
        owner = group.owners[0]
        if group.traits.fills_cell:
            body = model.continua[owner]
            family = getattr(body, "behaviour", None) or (
                "solid" if model.space == "space" else "axisymmetric"
            )
            size = [body.depth] if model.space == "plane" else []
            self._add_elements(
                owner, self._type(group, family), numbers, group.nodes, group.material, size
            )
            return
        if group.kind != "truss":
            raise self._refusal(("members", owner), f"it has {group.kind} elements", "Use truss.")
        sections = [model.all_members[name].section or "" for name in group.owners]
        for name in dict.fromkeys(sections):
            section = model.sections[name]
            chosen = np.array(sections) == name
            area = [section.area(model.materials)]
            self._add_elements(
                name, "T3D2", numbers[chosen], group.nodes[chosen], section.material, area
            )

    def _type(self, group: Group, family: str) -> str:
        owner = group.owners[0]
        by_kind = {kind: name for name, kind in ELEMENT_TYPES.items()}
        given = self.model.integration_of(owner)
        if self.model.continua[owner].is_plane_stress:
            self.notes.append(
                f'CalculiX solves "{owner}" as a layer of bricks, which is plane stress only if thin.'
            )
        if group.kind == "wedge6":
            self.notes.append(
                f'The wedge6 elements of "{owner}" bend differently in CalculiX; wedge15 agree.'
            )
        for integration in (
            given,
            "reduced" if group.cell.order == 2 else _NEAREST.get(given, "full"),
            "full",
        ):
            name = by_kind.get(ElementType(group.kind, family, integration))
            if name and (
                name == "C3D8I" or not name.endswith("I")
            ):  # CalculiX has no other incompatible element
                if integration != given:
                    self.notes.append(
                        f'"{owner}" is written as {name}, the nearest to its {given} {group.kind} elements.'
                    )
                return name
        raise self._refusal(
            self.model.address_of_body(owner), f"it has {group.kind} elements", "Use quad8."
        )

    def _add_elements(
        self, owner: str, kind: str, numbers: Any, nodes: Any, material: str, size: list[float]
    ) -> None:
        self.lines.append(f"*ELEMENT, TYPE={kind}, ELSET={(name := self._name(owner))}")
        for row in np.column_stack([numbers, self.numbers[nodes]]).tolist():
            self.lines.append(",\n".join(_wrapped(row, 11)))
        if material not in self.materials:
            self._add_material(material)
        self.lines += [
            f"*SOLID SECTION, ELSET={name}, MATERIAL={self.materials[material]}",
            *map(line, size),
        ]

    def _add_material(self, name: str) -> None:
        material = self.model.materials[name]
        model = self.model
        if not isinstance(material, Elastic | VonMises) or material.type not in (
            "elastic",
            "von-mises",
        ):
            raise self._refusal(
                ("materials", name), f"it is {material.type}", "Use elastic or von-mises."
            )
        if getattr(material, "cut_off", None) is not None:
            raise self._refusal(("materials", name), "it has a tension cut-off")
        self.materials[name] = self._name(name)
        self.lines += [
            f"*MATERIAL, NAME={self.materials[name]}",
            "*ELASTIC",
            line(material.E, material.nu),
        ]
        gravity = gravity_of(model)
        if density := material.density or material.unit_weight / gravity:
            self.lines += ["*DENSITY", line(density)]
        if isinstance(material, VonMises):
            strain, rise = _hardening(material)
            share = material.hardening.kinematic if material.hardening else 0.0
            rule = {0.0: "ISOTROPIC", 1.0: "KINEMATIC"}.get(share, "COMBINED")
            if share and model.analysis.geometry == "linear":
                self.notes.append(
                    f'CalculiX 2.20 gets the kinematic hardening of "{name}" wrong without NLGEOM: '
                    'export it with geometry = "nonlinear".'
                )
            self.lines += [
                f"*PLASTIC, HARDENING={rule}",
                *map(line, material.fy + (share or 1) * rise, strain),
            ]
            if rule == "COMBINED":
                self.lines += [
                    "*CYCLIC HARDENING",
                    *map(line, material.fy + (1 - share) * rise, strain),
                ]

    def _add_restraints(self) -> list[dict[int, float]]:
        """Returns the equations, which are written with any that the steps need."""
        mesh = self.mesh
        places = self.system.places
        rows = list(equation_terms(self.system.places))
        for index, support in enumerate(self.model.supports):
            if support.springs or support.stages:
                raise self._refusal(
                    ("supports", index), "it has springs, or changes between stages"
                )
            for node in places.nodes(support, ("supports", index)) if support.normal else ():
                rows.append(dict(zip(mesh.dofs[node].tolist(), support.normal or (), strict=False)))
        for index, tie in enumerate(self.model.ties):
            first, *others = mesh.dofs[places.nodes(tie, ("ties", index))]
            rows += [
                {int(other[i]): 1.0, int(first[i]): -1.0}
                for i in map(DOFS.index, tie.dofs)
                for other in others
            ]
        fixed = self.system.restraints.fixed
        held = np.isin(mesh.dofs[:, :3], list(fixed))
        on_bars = [
            node
            for group in mesh.groups
            if group.traits.follows_member
            for node in group.nodes.ravel().tolist()
        ]
        held[on_bars] |= mesh.dofs[on_bars, :3] == ABSENT
        self.lines += [
            "*BOUNDARY",
            *(line(self.numbers[node], axis + 1, axis + 1) for node, axis in np.argwhere(held)),
        ]
        return rows


def _hardening(material: VonMises) -> tuple[Floats, Floats]:
    """Plastic strains and the rise in strength there. CalculiX stays flat after the last."""
    if material.hardening:
        strain, rise, slope = material.hardening.samples(material.fy)
    else:
        strain, rise, slope = np.zeros((3, 1))
    return np.append(strain, strain[-1] + FAR_STRAIN), np.append(
        rise, rise[-1] + slope[-1] * FAR_STRAIN
    )


def _wrapped(numbers: list[Any], width: int) -> Iterator[str]:
    return (line(*numbers[start : start + width]) for start in range(0, len(numbers), width))
