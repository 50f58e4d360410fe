"""Results as CSV and as a workbook. Each heading carries its unit, and a name is never a formula."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from plastica.core.base import units
from plastica.core.base.errors import ResultsError
from plastica.core.base.messages import Message
from plastica.core.base.units import Display
from plastica.core.elements.registry import family_of
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS, SECTION_FORCES
from plastica.core.results.queries import continua, fields
from plastica.core.results.queries.diagrams import diagrams_at
from plastica.core.results.queries.summary import as_text_cell
from plastica.core.results.queries.tables import (
    Column,
    coordinate_columns,
    hinge_table,
    member_table,
    node_table,
)
from plastica.core.results.run import Run

MOST_ROWS = 1_048_575
"""A sheet's, below its heading."""
TABLES = (
    "path",
    "displacements",
    "reactions",
    "members",
    "section-forces",
    "points",
    "nodal-stresses",
    "hinges",
    "modes",
)


def table_of(run: Run, name: str, step: int) -> list[Column]:
    """Empty where the run has no such table. `step` counts from 1."""
    model = run.model
    mesh = run.mesh
    if name == "path":
        counts = [Column("step", np.arange(run.stage.size) + 1), Column("stage", run.stage)]
        monitors = [
            Column(key, values, model.monitors[key].dimension)
            for key, values in run.monitors.items()
        ]
        largest = Column("largest displacement", run.largest_displacement, units.LENGTH)
        return [*counts, Column("load factor", run.load_factor), largest, *monitors]
    if name == "hinges":
        return hinge_table(run.hinges())
    if name == "modes":
        rows = [
            (each.stage, each.kind, *pair)
            for each in run.mode_sets
            for pair in enumerate(each.values, 1)
        ]
        names = ("stage", "kind", "mode", "factor, or frequency in Hz")
        return [
            Column(key, np.array(values, dtype=object))
            for key, values in zip(names, zip(*rows, strict=True), strict=False)
        ]
    if not step:
        return []
    snapshot = run.snapshot(step)
    if name in ("displacements", "reactions"):
        return _named_nodes(
            run, node_table(model, mesh, snapshot, name == "reactions"), name == "reactions", step
        )
    if name == "members":
        return member_table(mesh, snapshot)
    if name == "nodal-stresses":
        return _at_nodes(run, step)
    if name == "section-forces":
        return _along_members(run, step)
    return _at_points(run, step)


def _named_nodes(run: Run, table: list[Column], are_reactions: bool, step: int) -> list[Column]:
    rows: Any = slice(None)
    if are_reactions:
        rows = run.mesh.at_nodes(run.snapshot(step).reactions).any(axis=1)
    return [
        Column("node", run.node_numbers[rows]),
        *(each for each in table if each.name != "node"),
    ]


def _along_members(run: Run, step: int) -> list[Column]:
    diagrams = diagrams_at(run.mesh, run.snapshot(step))
    known = fields.available_fields(run.mesh)
    names = list[str]()
    positions = [np.empty(0)]
    forces: list[Any] = [np.empty((0, 6))]
    for number, found in diagrams.groups.items():
        group = run.mesh.groups[number]
        names += [name for name in group.owners for _ in range(found.shares.shape[1])]
        positions.append((group.spans[:, :1] + np.diff(group.spans) * found.shares).ravel())
        forces.append(found.most.reshape(-1, 6))
    columns = zip(SECTION_FORCES, np.vstack(forces).T, strict=True)
    return [
        Column("member", np.array(names, dtype=object)),
        Column("position", np.concatenate(positions)),
        *(
            Column(name, values, QUANTITY_DIMENSIONS[name])
            for name, values in columns
            if name in known
        ),
    ]


def _at_points(run: Run, step: int) -> list[Column]:
    """The stresses and strains at the integration points of the continua."""
    mesh = run.mesh
    snapshot = run.snapshot(step)
    known = fields.available_fields(run.mesh)
    groups = [number for number, group in enumerate(mesh.groups) if group.traits.fills_cell]
    if groups:
        table = coordinate_columns(run.model, fields.sampled(mesh, snapshot, "sxx")[0])
    else:
        table = []
    for name in (each for each in known if groups and each not in fields.NODAL_FIELDS):
        parts = [fields.at_points(mesh, number, snapshot, name) for number in groups]
        if all(each is not None for each in parts):
            values = np.concatenate([each.ravel() for each in parts if each is not None])
            table.append(Column(known[name].label, values, known[name].dimension))
    return table


def _at_nodes(run: Run, step: int) -> list[Column]:
    """The same, smoothed to the nodes. A node between materials or thicknesses has a row for each."""
    families = [family_of(group) for group in run.mesh.groups if group.traits.fills_cell]
    if not families:
        return []
    snapshot = run.snapshot(step)
    table = coordinate_columns(run.model, continua.smoothed_at_nodes(run.mesh, snapshot, "sxx")[0])
    for name, field in fields.available_fields(run.mesh).items():
        if any(name in family.readers for family in families):
            table.append(
                Column(
                    field.label,
                    continua.smoothed_at_nodes(run.mesh, snapshot, name)[1],
                    field.dimension,
                )
            )
    return table


def _headings(table: Sequence[Column], display: Display) -> list[str]:
    return [
        f"{each.name} ({unit})" if (unit := display.unit(each.dimension)) else each.name
        for each in table
    ]


def _rows(table: Sequence[Column], display: Display) -> Iterator[tuple[Any, ...]]:
    shown = (
        each.values * display.factor(each.dimension) if each.dimension else each.values
        for each in table
    )
    return zip(*(each.tolist() for each in shown), strict=True)


def _as_text(cell: Any) -> Any:
    return as_text_cell(cell) if isinstance(cell, str) else cell


def csv_text(run: Run, name: str, step: int) -> str:
    """With a byte-order mark, without which Excel misreads the units' signs."""
    if not ((table := table_of(run, name, step)) and table[0].values.size):
        raise ResultsError(
            Message('these results have no table of "{name}".', name=name),
            fix="Choose another table.",
        )
    text = io.StringIO()
    rows = (_headings(table, run.display), *_rows(table, run.display))
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    return "\ufeff" + text.getvalue()


def workbook(run: Run, step: int) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        bold = book.add_format({"bold": True})
        about = book.add_worksheet("about")
        about.set_column(0, 0, 14)
        about.set_column(1, 1, 110)
        lines = [
            ("model", run.model.title),
            ("program", f"Plastica {run.version}"),
            ("status", run.status),
        ]
        lines += [("state", run.state(step))] if step else []
        for row, (label, text) in enumerate(
            [*lines, *(("warning", each.message) for each in run.warnings)]
        ):
            about.write_string(row, 0, label, bold)
            about.write_string(row, 1, text)
        for name in TABLES:
            table = table_of(run, name, step)
            for index, cells in enumerate(_rows(table, run.display)):
                page, row = divmod(index, MOST_ROWS)
                if not row:
                    sheet = book.add_worksheet(f"{name} {page + 1}" if page else name)
                    sheet.freeze_panes(1, 0)
                    for column, text in enumerate(_headings(table, run.display)):
                        sheet.set_column(column, column, max(13, len(text) + 2))
                        sheet.write_string(0, column, text, bold)
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # `write` would take {=...} for an array formula
                        sheet.write_string(row + 1, column, cell)
                    elif np.isfinite(cell):
                        sheet.write_number(row + 1, column, cell)
    return content.getvalue()
