"""A form made from a declaration's fields. It knows kinds of value, and nothing of any one material or stage."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from plastica.core.base.declaration import Choice, Data, Measure, OneOrMore, Reference
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.base.units import UNITS
from plastica.core.model.edits import value_at
from plastica.core.model.model import Model
from plastica.core.model.places import Components, Extents, Spots
from plastica.core.model.starters import starter
from plastica.widgets import notation
from plastica.widgets.theme import MUTED, having, icon, plain_label, tooltip

NONE = "(none)"


class Form(QWidget):
    """Shows `written`. Each editor is named by its address, such as `hardening.H`."""

    changed = Signal(tuple, object, bool)
    """The address within the entry, the new value or None, and whether the form's own rows must change."""

    def __init__(self, model: Model, written: Any) -> None:
        super().__init__()
        self.model, self.written = model, written
        self.editors: dict[Address, QWidget] = {}
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add_table(self, kind: Kind, where: Address = (), only: tuple[str, ...] = ()) -> None:
        written = value_at(self.written, where) or {}
        choice, declaration = kind.mark(Choice), kind.declaration(written)
        if choice and not where:
            self._add_chooser(choice.tag or "kind", kind, where, optional=False)
        specs = fields_of(declaration).items() if declaration else ()
        for key, spec in sorted(specs, key=lambda pair: not pair[1].required):
            hidden = spec.hints.get("space_only") and self.model.space == "plane" and key not in written
            if not (hidden or (choice and key == choice.tag) or (only and key not in only)):
                self.add_field(spec, (*where, key))

    def add_field(self, spec: FieldSpec, where: Address) -> None:
        kind, value = spec.kind, value_at(self.written, where)
        reference = kind.mark(Reference)
        if kind.is_nested:
            self._add_chooser(spec.key, kind, where, optional=True, description=spec.description)
            if value is not None:
                self.add_table(kind, where)
        elif kind.base is dict:
            self._add_factors(spec, where)
        elif kind.items and kind.items[0].is_nested:
            self._add_list(spec, where)
        elif kind.options or reference:
            options = list(getattr(self.model, reference.table)) if reference else self._in_this_space(kind.options)
            self._add_combo(spec, where, options)
        elif len(kind.items) == 1 and kind.items[0].options:
            self._add_ticks(spec, where)
        elif kind.base is bool:
            box = having(QCheckBox(), checked=spec.default if value is None else value)
            box.toggled.connect(
                lambda ticked: self.changed.emit(where, None if ticked == spec.default else ticked, False)
            )
            self._add_row(spec.key, where, box, spec.description)
        else:
            self._add_text(spec, where)

    def mark_invalid(self, where: Address | None) -> None:
        """Mark the editor nearest to an address, and clear the others."""
        inside = [key for key in self.editors if where is not None and where[: len(key)] == key]
        for key, editor in self.editors.items():
            editor.setProperty("invalid", key == max(inside, key=len, default=None))
            editor.style().polish(editor)

    def _add_row(
        self, title: str, where: Address, editor: QWidget, description: str, beside: QWidget | None = None
    ) -> None:
        editor.setObjectName(".".join(map(str, where)))
        editor.setAccessibleName(description or title)
        self.editors[where] = editor
        label = plain_label(title.replace("_", " "))
        label.setIndent(12 * (sum(isinstance(key, str) for key in where) - 1))
        for widget in (label, editor):
            widget.setToolTip(tooltip(description))
        line = having(QHBoxLayout(), spacing=5)
        line.addWidget(editor, 1)
        if beside:
            line.addWidget(beside)
        self.rows.addRow(label, line)

    def _in_this_space(self, options: tuple[str, ...]) -> list[str]:
        return [each for each in options if each not in DOFS or each in DOFS_OF["plane"] or self.model.space != "plane"]

    def _combo(self, options: list[str], current: str, chosen: Callable[[str], None]) -> QComboBox:
        combo = having(QComboBox(), minimumContentsLength=6, focusPolicy=Qt.FocusPolicy.StrongFocus)
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.addItems(options if current in options else [current, *options])
        combo.setCurrentText(current)
        combo.currentTextChanged.connect(chosen)
        return combo

    def _add_combo(self, spec: FieldSpec, where: Address, options: list[str]) -> None:
        may_be_empty = not spec.required and spec.default is None
        current = value_at(self.written, where) or spec.default or NONE
        # Other fields' units may follow from this one.
        combo = self._combo(
            [NONE] * may_be_empty + options,
            current,
            lambda text: self.changed.emit(where, None if text == NONE else text, True),
        )
        self._add_row(spec.key, where, combo, spec.description)

    def _add_chooser(self, title: str, kind: Kind, where: Address, optional: bool, description: str = "") -> None:
        written, choice = value_at(self.written, where), kind.mark(Choice)

        def choose(text: str) -> None:
            self.changed.emit(where, None if text == NONE else starter(self.model, kind, text, written), True)

        if choice:
            current = NONE if written is None else choice.kind_of(written)
            editor: QWidget = self._combo([NONE] * optional + list(choice.kinds), current, choose)
            description = description or (kind.declaration(written).__doc__ or "").splitlines()[0]
        else:
            editor = box = having(QCheckBox(), checked=written is not None)
            box.toggled.connect(lambda ticked: choose("" if ticked else NONE))
        self._add_row(title, where or (title,), editor, description)

    def _add_ticks(self, spec: FieldSpec, where: Address) -> None:
        value = value_at(self.written, where) or []
        ticked, holder = [value] if isinstance(value, str) else value, QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        boxes = {
            name: having(QCheckBox(name), checked=name in ticked)
            for name in self._in_this_space(spec.kind.items[0].options)
        }
        for index, (name, box) in enumerate(boxes.items()):
            box.setObjectName(".".join(map(str, (*where, name))))
            box.toggled.connect(
                lambda: self.changed.emit(where, [key for key in boxes if boxes[key].isChecked()] or None, False)
            )
            grid.addWidget(box, *divmod(index, 3))
        self._add_row(spec.key, where, holder, spec.description)

    def _add_factors(self, spec: FieldSpec, where: Address) -> None:
        """A line for each load case."""
        written = value_at(self.written, where)
        factors = dict(self.model.factors(None) if written is None else written)

        def change(case: str, value: Any) -> None:
            factors[case] = value
            self.changed.emit(where, {key: each for key, each in factors.items() if each is not None}, False)

        self.rows.addRow(plain_label("factor on each load case", MUTED))
        for case in dict.fromkeys((*self.model.cases, *(self.model.combinations if where else ()), *factors)):
            line = _Line(notation.to_text(factors.get(case)), "0")
            line.entered.connect(partial(lambda case, text: change(case, notation.scalar_from_text(text)), case))
            self._add_row(case, (*where, case), line, spec.description)

    def _add_list(self, spec: FieldSpec, where: Address) -> None:
        entries = value_at(self.written, where) or []
        for index in range(len(entries) + 1):
            is_new = index == len(entries)
            button = QPushButton(icon("plus" if is_new else "minus"), "Add" if is_new else "Remove")
            new = starter(self.model, spec.kind.items[0]) if is_new else None
            button.clicked.connect(partial(self.changed.emit, (*where, index), new, True))
            self._add_row(
                spec.key if is_new else f"{spec.key.removesuffix('s')} {index + 1}",
                (*where, index),
                button,
                spec.description,
            )
            if not is_new:
                self.add_table(spec.kind.items[0], (*where, index))

    def _add_text(self, spec: FieldSpec, where: Address) -> None:
        kind, model = spec.kind, self.model
        line = _Line(notation.to_text(value_at(self.written, where)), notation.to_text(spec.default))
        unit = self._unit_of(kind, value_at(self.written, where[:-1]))
        suffix = plain_label("", MUTED)

        def show_unit(text: str) -> None:  # a unit that was typed replaces the model's
            has_own = any(word in UNITS for word in re.findall(r"[\d)]\s*([A-Za-z°%]+)", text))
            suffix.setText(unit)
            suffix.setVisible(bool(unit) and not has_own)

        def read(text: str) -> Any:
            if kind.base is str:
                return text or None
            if not (kind.items or kind.mark(Extents)):
                return notation.scalar_from_text(text)
            names = {*model.points, *model.sections, *model.members, *model.curves, *model.regions}
            is_list = not (kind.mark(OneOrMore) or kind.mark(Spots) or kind.mark(Extents))
            return notation.from_text(text, names, is_list)

        line.textChanged.connect(show_unit)
        line.entered.connect(lambda text: self.changed.emit(where, read(text), False))
        self._add_row(spec.key, where, line, spec.description, suffix)
        show_unit(line.text())

    def _unit_of(self, kind: Kind, siblings: Data | None) -> str:
        if components := kind.mark(Components):
            return self.model.unit_of(components.dimension)
        if measure := kind.mark(Measure):
            siblings = siblings if isinstance(siblings, Mapping) else {}
            return self.model.unit_of(measure.dimension_given(siblings, self.model.written))
        units = [] if kind.mark(Spots) else list(dict.fromkeys(self._unit_of(item, siblings) for item in kind.items))
        return ", ".join(each or "–" for each in units) if any(units) else ""


class _Line(QLineEdit):
    """Reports its text when editing ends, and only if it has changed."""

    entered = Signal(str)

    def __init__(self, text: str, placeholder: str) -> None:
        super().__init__(text)
        having(self, placeholderText=placeholder, cursorPosition=0, minimumWidth=60)
        self._reported = text
        self.editingFinished.connect(self._report)

    def _report(self) -> None:
        if self.text() != self._reported:
            self._reported = self.text()
            self.entered.emit(self._reported)
