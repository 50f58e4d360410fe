"""What can be added to the plot of the path: references, monitors, cuts, earlier runs and measurements."""

from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit

from plastica.core.base import units
from plastica.core.base.arrays import Floats
from plastica.core.base.dofs import AXES, DOFS, DOFS_OF, FORCES
from plastica.core.base.errors import PlasticaError
from plastica.core.base.messages import Message
from plastica.core.model.schema.monitors import QUANTITY_DIMENSIONS, REACTIONS
from plastica.core.results.results import open_results
from plastica.widgets.display import shown
from plastica.widgets.forms import notation
from plastica.widgets.language import tr
from plastica.widgets.plots.path_plot import LaidCurve, PathPlot
from plastica.widgets.plots.plot import axis_title
from plastica.widgets.results.entries import Question, typed_value
from plastica.widgets.results.run_record import RunRecord, Series
from plastica.widgets.theme import having


def _combo(items: list[str]) -> QComboBox:
    combo = QComboBox()
    combo.addItems(items)
    return combo


def ask_references(plot: PathPlot, record: RunRecord) -> Question:
    display = shown(record.model)
    editors = {}
    for series in plot.axes()[::-1]:
        known = plot.references.get(series.label)
        editors[series] = QLineEdit(
            f"{known * display.factor(series.dimension):.10g}" if known else ""
        )

    def apply() -> None:
        values = {
            each.label: typed_value(record.model, text, each.dimension)
            for each, editor in editors.items()
            if (text := editor.text().strip())
        }
        if not all(values.values()):
            raise PlasticaError(
                "a reference value is zero.", fix="Give another, or leave it empty."
            )
        others = {
            label: value
            for label, value in plot.references.items()
            if label not in {each.label for each in editors}
        }
        plot.references = others | values
        plot.refit()

    about = tr(
        "Each axis is divided by its value, such as a plastic load or a span. Leave it empty for none."
    )
    rows = {
        axis_title(each.label, display.unit(each.dimension)): editor
        for each, editor in editors.items()
    }
    return Question(plot, tr("Divide the axes"), about, rows, apply)


def ask_monitor(plot: PathPlot, record: RunRecord) -> Question:
    model = record.model
    absent = {
        name
        for dof, reaction in zip(DOFS, REACTIONS, strict=True)
        if dof not in DOFS_OF[model.space]
        for name in (dof, reaction)
    }
    quantity = _combo([name for name in QUANTITY_DIMENSIONS if name not in absent])
    place = _combo([*model.points, *model.members])
    position = QLineEdit("0.5")
    axis = _combo([tr("Horizontal axis"), tr("Vertical axis")])
    place.setEditable(True)

    def apply() -> None:
        name = quantity.currentText()
        text = place.currentText().strip()
        where = notation.from_text(text, {*model.points, *model.all_members})
        if isinstance(where, list):
            where = [typed_value(model, str(each), units.LENGTH) for each in where]
        is_spot = name in DOFS or (
            name in REACTIONS and (isinstance(where, list) or text in model.points)
        )
        keys = {"at" if is_spot or isinstance(where, list) else "on": where}
        label = f"{name}, {text}"
        if "on" in keys and name not in REACTIONS:
            keys["position"] = typed_value(model, position.text(), units.NUMBER)
            label += f" ({keys['position']:g})"
        gauge = record.run.gauge(name, keys)
        known = list[float]()

        def query() -> Floats:
            stored = record.run.steps
            while len(known) < stored and not record.cancelled():
                known.append(gauge(record.run.snapshot(len(known) + 1)))
            return np.array(known)

        plot.add_series(
            Series(label, QUANTITY_DIMENSIONS[name], query=lambda: record.ask(label, query)),
            axis.currentIndex() == 1,
        )

    rows = {
        tr("Quantity"): quantity,
        tr("Point, member or coordinates"): place,
        tr("Position along a member"): position,
        tr("Plot it on"): axis,
    }
    return Question(
        plot,
        tr("Add a monitor"),
        tr("It is read from the stored steps, without another run."),
        rows,
        apply,
    )


def ask_cut(plot: PathPlot, record: RunRecord) -> Question:
    model = record.model
    display = shown(record.model)
    axis = _combo(list(AXES[: model.dimensions]))
    level = QLineEdit()
    component = _combo(
        [
            force
            for force, dof in zip(FORCES, DOFS, strict=True)
            if dof in DOFS_OF[model.space] or (dof, model.translations) == ("rz", 2)
        ]
    )

    def apply() -> None:
        at = typed_value(model, level.text(), units.LENGTH)
        column = FORCES.index(component.currentText())
        cut = record.run.cut(axis.currentText(), at)
        label = f"{FORCES[column]}, {axis.currentText()} = {display.text(at, units.LENGTH)}"
        dimension = units.FORCE if column < 3 else units.MOMENT
        plot.add_series(
            Series(
                label,
                dimension,
                query=lambda: record.ask(label, lambda: cut.catch_up(record.cancelled)[:, column]),
            ),
            True,
        )

    about = tr(
        "What the part beyond the plane exerts on the rest, in global axes. Moments are about the middle of the cut."
    )
    rows = {
        tr("Plane across"): axis,
        axis_title(tr("At"), display.unit(units.LENGTH)): level,
        tr("Component"): component,
    }
    return Question(plot, tr("Sum the forces across a cut"), about, rows, apply)


def curve_of(record: RunRecord, name: str, also: tuple[Series, ...] = ()) -> LaidCurve:
    """What needs no query, and `also` these."""
    series = [each for each in record.series() if each.query is None or each.label == tr("step")]
    return LaidCurve(
        name,
        {each.label: record.column(each) for each in (*series, *also)},
        shown(record.model).model_units,
    )


def lay_results(plot: PathPlot, path: Path) -> None:
    curve = curve_of(RunRecord.of(open_results(path)), path.stem)
    for series in (each for each in plot.axes() if each.label not in curve.columns):
        raise PlasticaError(
            Message('{name} has no "{label}".', name=path.name, label=series.label),
            fix="Plot something that both runs have.",
        )
    plot.lay([*plot.laid, curve])


def ask_measured(plot: PathPlot, record: RunRecord, path: Path) -> Question:
    from plastica.core.exchange.tables.reading import read_curve

    measured = read_curve(path)
    display = shown(record.model)
    headings = [
        axis_title(label, unit) for label, unit in zip(measured.labels, measured.units, strict=True)
    ]
    choosers = [having(_combo(headings), currentIndex=index) for index in range(2)]
    factors = [QLineEdit("1"), QLineEdit("1")]

    def apply() -> None:
        columns = {}
        for series, chooser, factor in zip(plot.axes(), choosers, factors, strict=True):
            unit = measured.units[chooser.currentIndex()]
            values = (measured.x, measured.y)[chooser.currentIndex()]
            one = typed_value(
                record.model, f"1 {unit if series.dimension else ''}".strip(), series.dimension
            )
            columns[series.label] = (
                values * one * typed_value(record.model, factor.text(), units.NUMBER)
            )
        plot.lay([*plot.laid, LaidCurve(path.stem, columns, display.model_units, is_measured=True)])

    across, up = (axis_title(each.label, display.unit(each.dimension)) for each in plot.axes())
    rows = {
        across: choosers[0],
        tr("Horizontal factor"): factors[0],
        up + " ": choosers[1],
        tr("Vertical factor"): factors[1],
    }
    about = tr(
        "Values are in their heading's unit, or else in that shown. Use the factors for a sign or a load factor."
    )
    return Question(plot, tr("Lay a measured curve over the path"), about, rows, apply)
