"""The report's account of what was analysed: the model, the assumptions, the materials and the sections."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from plastica.core.base import units
from plastica.core.base.declaration import Declaration, Measure
from plastica.core.base.fields import Kind, fields_of
from plastica.core.base.units import Dimension
from plastica.core.elements.registry import family_of
from plastica.core.exchange.draft import import_notes
from plastica.core.exchange.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Table,
    labelled,
    number,
    table,
)
from plastica.core.exchange.report.canvas import Series, chart
from plastica.core.exchange.report.pictures import model_picture, section_picture
from plastica.core.model.schema.places import Extent
from plastica.core.model.sections import analyse_section
from plastica.core.results.run import Run

LONGEST_LIST = 12

_GEOMETRY = {
    "linear": "First order: equilibrium is written on the undeformed shape, so no buckling or sway effect is included.",
    "p-delta": "Second order: axial forces act through the deflections, but rotations are taken as small.",
    "nonlinear": "Equilibrium is written on the deformed shape, with displacements and rotations of any size.",
}
_ELEMENTS = {
    "truss": "Truss bars are straight and pin-ended, and do not buckle between their ends.",
    "euler": "Euler-Bernoulli beams are displacement-based, keep their sections plane, and do not deform in shear.",
    "force": "Force-based beams keep their sections plane, and do not deform in shear.",
    "timoshenko": "Timoshenko beams keep their sections plane, and are elastic in shear.",
    "positional": "Positional members are slender solids whose sections may warp.",
}
_SPACES = {
    "plane": "The model is plane, with y up; it is taken as held against any motion out of its plane.",
    "space": "The model is in three dimensions, with z up.",
    "grillage": "The model is a grillage, with z up; it carries no force in its own plane.",
    "axisymmetric": "The model is axisymmetric about y; forces and reactions are for the full circle.",
}
_PROPERTIES = {"A": units.AREA, "Iz": units.INERTIA, "Iy": units.INERTIA, "J": units.INERTIA}


def shown(run: Run, value: Any, kind: Kind, siblings: Mapping[str, Any]) -> str:
    """A validated value, with its unit."""
    if isinstance(value, Declaration):
        return f"({summary(run, value)})"
    if isinstance(value, Mapping):
        return " + ".join(f"{factor:g} × {name}" for name, factor in value.items())
    if isinstance(value, tuple | np.ndarray):
        kinds = kind.items or (kind,)
        texts = [
            shown(run, each, kinds[min(i, len(kinds) - 1)], siblings)
            for i, each in enumerate(value[:LONGEST_LIST])
        ]
        text = ", ".join(texts) + (
            f" and {len(value) - LONGEST_LIST} more" if len(value) > LONGEST_LIST else ""
        )
        if len(value) > 1 and not isinstance(value[0], str | BaseModel):
            return f"[{text}]"
        return text
    if isinstance(value, float):
        dimension: Dimension | None = next(
            (getattr(each, "dimension", None) for each in kind.marks), None
        )
        if measure := kind.mark(Measure):
            dimension = measure.dimension_given(siblings, run.model.written)
        elif kind.marks and dimension is None:  # coordinates
            dimension = units.LENGTH
        return run.display.text(value, dimension, 6)
    if isinstance(value, Extent) and value.plane:
        return f"{value} {run.model.unit_of(units.LENGTH)}".rstrip()
    if isinstance(value, bool):
        return {True: "yes", False: "no"}[value]
    return str(value)


def values_of(run: Run, entry: Declaration, every: bool = False) -> dict[str, str]:
    """By their keys in the file: those that were given, or with `every` all that have a value."""
    found = {}
    for (name, value), spec in zip(entry, fields_of(type(entry)).values(), strict=True):
        if (
            (every or name in entry.model_fields_set)
            and value is not None
            and not (isinstance(value, tuple) and not value)
        ):
            found[spec.key] = shown(run, value, spec.kind, vars(entry))
    return found


def summary(run: Run, entry: Declaration, *without: str) -> str:
    return "; ".join(
        f"{key} = {text}" for key, text in values_of(run, entry).items() if key not in without
    )


def _place(run: Run, entry: Declaration) -> str:
    values = values_of(run, entry)
    return values.get("at") or values.get("on") or "everything"


def model_part(run: Run) -> Iterator[Block]:
    model = run.model
    mesh = run.mesh
    display = run.display
    yield from (Heading("Model"), model_picture(run))
    kinds = Counter[str]()
    for group in mesh.groups:
        kinds[group.kind] += len(group.nodes)
    elements = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
    yield Paragraph(
        f"The mesh has {len(mesh.nodes)} nodes, {elements} elements, and {run.unknowns} unknowns."
    )
    if model.points:
        yield Heading("Points", 2)
        axes = [labelled(display, axis, units.LENGTH) for axis in "xyz"[: model.dimensions]]
        rows = [
            [name, *(number(display, each, units.LENGTH, mesh.size, 6) for each in at)]
            for name, at in model.points.items()
        ]
        yield from table(["Point", *axes], rows, 1)
    if model.members:
        yield Heading("Members", 2)
        rows = [
            [name, each.start, each.end, each.section or "", f"{len(mesh.parts[True, name][1])} {each.element}",
             summary(run, each, "from", "to", "section", "element", "divisions")]
            for name, each in model.members.items()
        ]  # fmt: skip
        width = 6 if any(row[5] for row in rows) else 5
        yield from table(
            ["Member", "From", "To", "Section", "Elements", "Also"][:width],
            [row[:width] for row in rows],
        )
    if model.continua:
        yield Heading("Bodies", 2)
        rows = [
            [name, model.material_of(name) or "", f"{each.element}, {model.integration_of(name)}",
             summary(run, each, "material", "element", "integration", "cells")]
            for name, each in model.continua.items()
        ]  # fmt: skip
        yield from table(["Body", "Material", "Elements", "Given as"], rows)
    yield Heading("Supports", 2)
    rows = [
        [str(i), _place(run, each), summary(run, each, "at", "on")]
        for i, each in enumerate(model.supports, 1)
    ]
    yield from table(["Support", "Place", "Holds"], rows)
    if model.loads:
        yield Heading("Loads", 2)
        rows = [
            [each.case, _place(run, each), summary(run, each, "case", "at", "on")]
            for each in model.loads
        ]
        yield from table(["Case", "Place", "Values"], rows)
    yield from _other_tables(run)
    yield Heading("Stages", 2)
    rows = [
        [str(i), each.control, summary(run, each, "control")]
        for i, each in enumerate(model.stages, 1)
    ]
    yield from table(["Stage", "Control", "Settings"], rows) or [
        Paragraph("One stage applies every load case once.")
    ]


def _other_tables(run: Run) -> Iterator[Block]:
    """Whatever else the model declares, so that nothing that acts is missing from the report."""
    told = "parameters materials sections points members supports loads stages monitors mesh analysis guides units"
    rows = []
    for key in (each for each in type(run.model).model_fields if each not in told.split()):
        entries = getattr(run.model, key)
        pairs: Iterable[tuple[str | int, Any]]
        if isinstance(entries, Mapping):
            pairs = entries.items()
        elif isinstance(entries, tuple):
            pairs = enumerate(entries, 1)
        else:
            pairs = ()
        for name, each in (pair for pair in pairs if pair[0] not in run.model.continua):
            rows.append(
                [
                    f"{key}: {name}",
                    summary(run, each)
                    if isinstance(each, Declaration)
                    else shown(run, each, Kind(dict), {}),
                ]
            )
    yield from [Heading("Also in the model", 2), *table(["Entry", "Values"], rows)] if rows else ()


def assumptions(run: Run) -> Iterator[Block]:
    model = run.model
    kinds = {group.kind for group in run.mesh.groups}
    lines = [("Space", _SPACES[model.space]), ("Geometry", _GEOMETRY[model.analysis.geometry])]
    lines += [("Members", text) for kind, text in _ELEMENTS.items() if kind in kinds]
    theories = dict.fromkeys(family_of(group).theory for group in run.mesh.groups)
    lines += [("Members", theory) for theory in theories if theory]
    if any(group.traits.has_plane_sections for group in run.mesh.groups):
        lines.append(
            (
                "Not modelled",
                "In those beams: failure in shear or torsion, warping, and local buckling.",
            )
        )
    has_flaws = model.imperfections or any(any(each.bow or ()) for each in model.members.values())
    lines.append(
        (
            "Imperfections",
            "As listed under Model." if has_flaws else "None: the geometry is perfect.",
        )
    )
    lines.append(
        (
            "Loading",
            "Static. The load factor starts at 0 in each stage, and what earlier stages applied stays on.",
        )
    )
    lines.append(
        (
            "Factors",
            "Loads and strengths are as listed. No other partial factor is applied, and no code is checked.",
        )
    )
    lines.append(
        (
            "Signs",
            "Tension is positive, and so is a sagging Mz. Reactions are the forces of the supports on the structure.",
        )
    )
    names = [run.display.unit(each) for each in (units.FORCE, units.LENGTH, units.STRESS)]
    lines.append(
        (
            "Units",
            f"{', '.join(names)} and radians."
            if model.units
            else "The model names none; they are consistent.",
        )
    )
    yield from (
        Heading("Assumptions"),
        Table((), [*lines, *(("Import", each) for each in import_notes(model))]),
    )


def _meaning(description: str) -> str:
    """Without what it says of a value that is left out, which would mislead beside one that is given."""
    return re.sub(r"(?i)(^|; )left out,.*", "", description)


def materials_and_sections(run: Run) -> Iterator[Block]:
    model = run.model
    display = run.display
    sections = list(
        dict.fromkeys(name for each in model.all_members.values() for name in each.section_names())
    )
    yield Heading("Materials and sections" if sections else "Materials")
    for name, material in model.materials.items():
        specs = fields_of(type(material))
        values = values_of(run, material, every=True)
        yield Heading(f"Material “{name}”: {material.type}", 2)
        yield Paragraph(" ".join((type(material).__doc__ or "").split("\n\n")[0].split()))
        idle = {"type", *({"algorithm", "tangent"} - material.model_fields_set)}
        used = (
            key
            for key in values
            if key not in idle and (getattr(material, key, 1) != 0 or key == "nu")
        )
        yield Table(
            ["Key", "Meaning", "Value"],
            [[key, _meaning(specs[key].description), values[key]] for key in used],
        )
        if not material.is_elastic and (sections or material.type == "von-mises"):
            strain, stress = material.curve()
            curve = Series("", strain, stress * display.factor(units.STRESS))
            labels = "Strain", labelled(display, "Stress", units.STRESS)
            yield chart([curve], labels, height=170).figure(
                f"“{name}” under a uniaxial strain that only grows."
            )
    if sections:
        yield Heading("Sections", 2)
        yield from filter(None, [section_picture(run, sections)])
        yield from table(
            ["Section", "Given as"],
            [[name, summary(run, model.sections[name])] for name in sections],
        )
        keys = list(_PROPERTIES)[: 2 if model.space == "plane" else 4]
        found = {name: analyse_section(model, name).properties() for name in sections[:60]}
        rows = [
            [
                name,
                *(
                    number(display, own[key], _PROPERTIES[key]) if key in own else ""
                    for key in keys
                ),
            ]
            for name, own in found.items()
        ]
        yield from table(
            [
                "Section, without its bars",
                *(labelled(display, key, _PROPERTIES[key]) for key in keys),
            ],
            rows,
            1,
        )
