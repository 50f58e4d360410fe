"""A form made from a declaration's fields. It knows kinds of value, and nothing of any one material or stage."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QToolButton,
    QWidget,
)

from plastica.core.base.declaration import Choice, Reference
from plastica.core.base.dofs import DOFS, DOFS_OF
from plastica.core.base.errors import Address
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import FieldSpec, Kind, fields_of
from plastica.core.model.editing.edits import value_at
from plastica.core.model.editing.starters import starter
from plastica.core.model.model import Model
from plastica.core.model.schema.places import Extents, Spots
from plastica.core.sections.shapes.catalogue import Catalogue, profiles
from plastica.widgets.forms.field_text import FieldText
from plastica.widgets.language import tr
from plastica.widgets.theme import (
    ACCENT,
    ERROR,
    MUTED,
    having,
    icon,
    mark_invalid,
    plain_label,
    tooltip,
)
from plastica.widgets.wording import explanation, label_of, summary_of

MOST_LISTED = 200
"""More names than this are typed, with completion, instead of chosen."""
LONGEST_LIST = 20_000
EXPERT_KEYS = {
    *(
        "nodes",
        "gauss",
        "point_sections",
        "strain",
        "springs",
        "offsets",
        "stretches",
        "warping",
        "corner_radii",
    ),
    *(
        "transverse",
        "plastic_nu",
        "iteration",
        "line_search",
        "criterion",
        "tolerance",
        "max_iterations",
        "solver",
    ),
    *(
        "increment",
        "adaptive",
        "branch",
        "GJ",
        "shear_factor",
        "fibres",
        "deduct_bars",
        "torsion",
        "pull_back",
    ),
    *("unloading", "expansion", "relative_to", "stages", "R0", "cR1", "cR2"),
}
"""Folded away unless they are required or given. So is any field with the hint `expert`."""


class Form(QWidget):
    """Shows `written`. Each editor is named by its address, such as `hardening.H`."""

    changed = Signal(tuple, object, bool)
    """The address within the entry, the new value or None, and whether the form's own rows must change."""
    pick_requested = Signal(tuple)
    """The user would rather click the place that this field names."""

    shows_expert: ClassVar[bool] = False

    def __init__(self, model: Model, written: Any, can_pick: bool = False) -> None:
        super().__init__()
        self.model = model
        self.written = written
        self.can_pick = can_pick
        self.editors: dict[Address, QWidget] = {}
        self.unread: dict[Address, str] = {}
        """Why the text of a field could not be read."""
        self.fold: QToolButton | None = None
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.reason = having(plain_label("", ERROR, wrap=True), visible=False)
        self.rows.addRow(self.reason)
        self._lines: dict[Address, QHBoxLayout] = {}

    def add_table(self, kind: Kind, where: Address = (), only: tuple[str, ...] = ()) -> None:
        written = value_at(self.written, where) or {}
        choice = kind.mark(Choice)
        declaration = kind.declaration(written)
        folded = []
        if choice and not where:
            self._add_chooser(choice.tag or "kind", kind, where, optional=False)
        specs = fields_of(declaration).items() if declaration else ()
        for key, spec in sorted(specs, key=lambda pair: not pair[1].required):
            hidden = (
                spec.hints.get("space_only") and self.model.translations == 2 and key not in written
            )
            if hidden or (choice and key == choice.tag) or (only and key not in only):
                continue
            if declaration is Catalogue and key == "name":
                spec = replace(spec, hints={"suggest": "profiles"})
            if (key in EXPERT_KEYS or spec.hints.get("expert")) and not (
                where or spec.required or key in written
            ):
                folded.append(spec)
            else:
                self.add_field(spec, (*where, key))
        if folded:
            self._add_fold(folded)

    def _add_fold(self, specs: list[FieldSpec]) -> None:
        """Its rows are made when it is first opened."""
        fold = self.fold = having(
            QToolButton(), text=tr("Expert options"), checkable=True, autoRaise=True
        )
        fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.rows.addRow(fold)

        def toggle(is_open: bool) -> None:
            Form.shows_expert = is_open
            fold.setIcon(icon("chevron-down" if is_open else "chevron-right", ACCENT))
            while is_open and specs:
                self.add_field(specs[0], (specs.pop(0).key,))
            for row in range(self.rows.getWidgetPosition(fold)[0] + 1, self.rows.rowCount()):  # type: ignore[index]
                self.rows.setRowVisible(row, is_open)

        fold.setChecked(Form.shows_expert)
        toggle(Form.shows_expert)
        fold.toggled.connect(toggle)

    def add_field(self, spec: FieldSpec, where: Address) -> None:
        kind = spec.kind
        value = value_at(self.written, where)
        reference = kind.mark(Reference)
        if kind.is_nested:
            self._add_chooser(spec.key, kind, where, optional=True, description=spec.description)
            if value is not None:
                self.add_table(kind, where)
        elif kind.base is dict:
            (self._add_factors if spec.key in ("loads", "factors") else self._add_named)(
                spec, where
            )
        elif kind.items and kind.items[0].is_nested:
            self._add_list(spec, where)
        elif kind.options:
            self._add_combo(
                spec, where, {tr(str(each)): each for each in self._in_this_space(kind.options)}
            )
        elif reference and len(names := getattr(self.model, reference.table)) <= MOST_LISTED:
            self._add_combo(spec, where, {name: name for name in names})
        elif len(kind.items) == 1 and kind.items[0].options:
            self._add_ticks(spec, where)
        elif kind.base is bool:
            box = having(QCheckBox(), checked=bool(spec.default if value is None else value))
            box.toggled.connect(
                lambda on: self.changed.emit(where, None if on == spec.default else on, False)
            )
            self._add_row(label_of(spec.key), where, box, spec.description)
        else:
            self._add_text(spec, where, label_of(spec.key))

    def mark_invalid(self, where: Address | None, reason: str = "") -> None:
        """Mark the editor nearest to an address, with the reason under it, and clear the others."""
        if self.unread:
            where, reason = next(reversed(self.unread.items()))
        inside = [key for key in self.editors if where is not None and where[: len(key)] == key]
        nearest = max(inside, key=len, default=None)
        for key, editor in self.editors.items():
            mark_invalid(editor, key == nearest or key in self.unread)
        self.reason.setText(reason)
        self.rows.takeRow(self.reason)
        if nearest is None:
            above = -1
        else:
            above = self.rows.getLayoutPosition(self._lines[nearest])[0]
        self.rows.insertRow(above + 1, self.reason)
        self.reason.setVisible(bool(reason))

    def _add_row(
        self, title: str, where: Address, editor: QWidget, description: str, *beside: QWidget
    ) -> None:
        editor.setObjectName(".".join(map(str, where)) or "value")
        editor.setAccessibleName(title)
        editor.setAccessibleDescription(description := tr(description.replace("`", "")))
        self.editors[where] = editor
        label = plain_label(title if len(title) <= 24 else f"{title[:23]}…")
        label.setIndent(10 * max(0, sum(isinstance(key, str) for key in where) - 1))
        for widget in (label, editor):
            widget.setToolTip(tooltip(description))
        line = self._lines[where] = having(QHBoxLayout(), spacing=4)
        line.addWidget(editor, 1)
        for widget in beside:
            line.addWidget(widget)
        self.rows.addRow(label, line)

    def _in_this_space(self, options: tuple[str, ...]) -> list[str]:
        plane = DOFS_OF[self.model.space] if self.model.translations == 2 else DOFS
        return [each for each in options if each not in DOFS or each in plane]

    def _combo(
        self, options: Mapping[str, Any], current: Any, chosen: Callable[[Any], None]
    ) -> QComboBox:
        combo = having(
            _Combo(),
            minimumContentsLength=6,
            focusPolicy=Qt.FocusPolicy.StrongFocus,
            maxVisibleItems=20,
        )
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if current not in options.values():
            options = {tr("(none)") if current is None else str(current): current, **options}
        values = list(options.values())
        combo.addItems(list(options))
        combo.setCurrentIndex(values.index(current))
        combo.currentIndexChanged.connect(lambda index: chosen(values[index]))
        return combo

    def _add_combo(self, spec: FieldSpec, where: Address, options: Mapping[str, Any]) -> None:
        none = {tr("(none)"): None} if not spec.required and spec.default is None else {}
        current = value_at(self.written, where) or spec.default
        combo = self._combo(
            {**none, **options}, current, lambda value: self.changed.emit(where, value, True)
        )
        self._add_row(label_of(spec.key), where, combo, spec.description)

    def _add_chooser(
        self, key: str, kind: Kind, where: Address, optional: bool, description: str = ""
    ) -> None:
        choice = kind.mark(Choice)
        is_given = value_at(self.written, where) is not None

        def choose(name: str | None) -> None:
            if name is None:
                new = None
            else:
                new = starter(self.model, kind, name, value_at(self.written, where))
            self.changed.emit(where, new, True)

        if choice:
            written = value_at(self.written, where) or {}
            none = {tr("(none)"): None} if optional else {}
            options = {**none, **{tr(name): name for name in choice.kinds}}
            editor: QWidget = self._combo(
                options, choice.kind_of(written) if is_given else None, choose
            )
            description = description or summary_of(kind.declaration(written))
        else:
            editor = box = having(QCheckBox(), checked=is_given)
            box.toggled.connect(lambda ticked: choose("" if ticked else None))
        self._add_row(label_of(key), where or (key,), editor, description)

    def _add_ticks(self, spec: FieldSpec, where: Address) -> None:
        value = value_at(self.written, where)
        ticked = [value] if isinstance(value, str) else value or spec.default or ()
        holder = QWidget()
        grid = having(QGridLayout(holder), spacing=2)
        grid.setContentsMargins(0, 0, 0, 0)
        names = dict.fromkeys([*self._in_this_space(spec.kind.items[0].options), *ticked])
        boxes = {name: having(QCheckBox(name), checked=name in ticked) for name in names}
        for index, (name, box) in enumerate(boxes.items()):
            box.setObjectName(".".join(map(str, (*where, name))))
            box.toggled.connect(
                lambda: self.changed.emit(
                    where, [key for key in boxes if boxes[key].isChecked()] or None, False
                )
            )
            grid.addWidget(box, *divmod(index, 3 if max(map(len, boxes)) < 4 else 1))
        self._add_row(label_of(spec.key), where, holder, spec.description)

    def _add_factors(self, spec: FieldSpec, where: Address) -> None:
        """A line for each load case."""
        written = value_at(self.written, where)
        factors = dict(self.model.factors(None) if written is None else written)

        def change(case: str, value: Any) -> None:
            factors[case] = value
            self.changed.emit(
                where, {key: each for key, each in factors.items() if each is not None}, False
            )

        self.rows.addRow(plain_label(tr("factor on each load case"), MUTED))
        for case in dict.fromkeys(
            (*self.model.cases, *(self.model.combinations if where else ()), *factors)
        ):
            text = FieldText(self.model, spec.kind.items[0])
            line = self._line((*where, case), text, factors.get(case), 0, partial(change, case))
            self._add_row(case, (*where, case), line, spec.description)

    def _button(self, where: Address, new: Any) -> QPushButton:
        """Adds `new`, or with None removes what is there."""
        if new is None:
            button = QPushButton(icon("minus"), tr("Remove"))
        else:
            button = QPushButton(icon("plus"), tr("Add"))
        button.setAutoDefault(False)
        button.clicked.connect(partial(self.changed.emit, where, new, True))
        return button

    def _add_list(self, spec: FieldSpec, where: Address) -> None:
        count = len(value_at(self.written, where) or [])
        item = spec.kind.items[0]
        title = label_of(spec.key)
        for index in range(count):
            self._add_row(
                f"{title} {index + 1}",
                (*where, index),
                self._button((*where, index), None),
                spec.description,
            )
            if choice := item.mark(Choice):
                self._add_chooser(choice.tag or "kind", item, (*where, index), optional=True)
            self.add_table(item, (*where, index))
        self._add_row(
            title,
            (*where, count),
            self._button((*where, count), starter(self.model, item)),
            spec.description,
        )

    def _add_named(self, spec: FieldSpec, where: Address) -> None:
        """A table whose keys the user chooses. A name typed in its first line adds one."""
        item = spec.kind.items[0]
        entries = value_at(self.written, where) or {}
        new: Any = starter(self.model, item) if item.is_nested else 0 if item.base is float else []
        line = _Line("", tr("name of a new one"))
        line.entered.connect(
            lambda name: (
                self.changed.emit((*where, name), entries.get(name, new), True) if name else None
            )
        )
        self._add_row(label_of(spec.key), where, line, spec.description)
        for name in list(entries)[:MOST_LISTED]:
            if item.is_nested:
                self._add_row(
                    name, (*where, name), self._button((*where, name), None), spec.description
                )
                self.add_table(item, (*where, name))
            else:
                self._add_text(FieldSpec(name, item, spec.description, False), (*where, name), name)

    def _line(
        self, where: Address, text: FieldText, value: Any, default: Any, send: Callable[[Any], None]
    ) -> "_Line":
        def read(typed: str) -> None:
            self.unread.pop(where, None)
            try:
                new = text.read(typed, value)
            except InvalidError as error:
                self.unread[where] = explanation(error)
                self.mark_invalid(where)
            else:
                send(new)

        line = _Line(text.show(value), text.show(default))
        line.entered.connect(read)
        return line

    def _add_text(self, spec: FieldSpec, where: Address, title: str) -> None:
        value = value_at(self.written, where)
        text = FieldText(self.model, spec.kind, value_at(self.written, where[:-1]))
        if (
            isinstance(value, list)
            and len(value) * (10 if value and isinstance(value[0], list) else 1) > LONGEST_LIST
        ):
            note = plain_label(
                tr("{count} items: edit them in the tables or the text", count=len(value)),
                MUTED,
                True,
            )
            self._add_row(title, where, note, spec.description)
            return
        line = self._line(
            where, text, value, spec.default, lambda new: self.changed.emit(where, new, False)
        )
        beside: list[QWidget] = [suffix := plain_label(text.unit(line.text()[:200]), MUTED)]
        line.textChanged.connect(lambda typed: suffix.setText(text.unit(typed[:200])))
        if words := self._suggestions(spec):
            completer = QCompleter(list(words), line)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.activated.connect(lambda _: line.editingFinished.emit())
            line.setCompleter(completer)
            beside.append(more := _small_button("menu-down", tr("Choose from a list")))
            for step in (
                line.setFocus,
                partial(completer.setCompletionPrefix, ""),
                completer.complete,
            ):
                more.clicked.connect(lambda _=False, step=step: step())
        if self.can_pick and (spec.kind.mark(Spots) or spec.kind.mark(Extents)):
            beside.append(
                pick := _small_button("cursor-default-click-outline", tr("Pick it in the picture"))
            )
            pick.setObjectName(f"pick {spec.key}")
            pick.clicked.connect(partial(self.pick_requested.emit, where))
        self._add_row(title, where, line, spec.description, *beside)

    def _suggestions(self, spec: FieldSpec) -> Iterable[str]:
        if spec.hints.get("suggest") == "profiles":
            return profiles()
        if spec.hints.get("suggest") == "cases":
            return (*self.model.cases, *self.model.combinations)
        return self.model.cases if spec.key == "case" else ()


def _small_button(icon_name: str, title: str) -> QToolButton:
    button = having(
        QToolButton(),
        icon=icon(icon_name, MUTED),
        toolTip=title,
        accessibleName=title,
        autoRaise=True,
    )
    return having(button, focusPolicy=Qt.FocusPolicy.NoFocus)


class _Combo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a form must not change the values that pass under the pointer."""
        event.ignore()


class _Line(QLineEdit):
    """Reports its text when editing ends, and only if it has changed."""

    entered = Signal(str)

    def __init__(self, text: str, placeholder: str) -> None:
        super().__init__()
        having(
            self,
            maxLength=10**8,
            text=text,
            placeholderText=placeholder,
            cursorPosition=0,
            minimumWidth=50,
        )
        self._reported = text
        self.editingFinished.connect(self._report)

    def _report(self) -> None:
        if self.text() != self._reported:
            self._reported = self.text()
            self.entered.emit(self._reported)
