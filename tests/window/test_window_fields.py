"""Nothing that the file can say needs a text editor."""

import re
from typing import Annotated

import pytest
from driver import Key, Modifier
from models import beam
from pydantic import TypeAdapter, ValidationError
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton

import plastica
from plastica.app.session.document import Document
from plastica.core.base.declaration import Choice, Context
from plastica.core.base.expressions import InvalidError
from plastica.core.base.fields import Kind, fields_of
from plastica.core.model.editing.edits import value_at, written_with
from plastica.core.model.editing.starters import starter
from plastica.core.model.io.validation import scope_of
from plastica.core.model.model import Model
from plastica.core.verification.examples import examples
from plastica.widgets.display import set_unit_system
from plastica.widgets.forms.field_text import FieldText
from plastica.widgets.forms.form import Form
from plastica.widgets.forms.inspector import HEADER_KEYS, Inspector
from plastica.widgets.modelling.model_tree import ModelTree

TEXTS = (
    *(
        "3",
        "0.25",
        "0.002",
        "40",
        "1.5",
        "-0.25",
        "A",
        "B",
        "beam",
        "IPE 200",
        "3, 4",
        "3, 4, 5",
        "A, B",
        "A, B, C",
    ),
    *(
        "[1, 2], [3, 4], [5, 7]",
        "[1, 2, 3], [4, 5, 6]",
        "0.25, 0.5",
        "s, s, s",
        "[1, 0, 0, 0]",
        "3, 4, 5, 6",
    ),
    "[[1, 2], [3, 4], [5, 7]]",
)
"""One of these suits every field that is typed."""


def a_model():
    return plastica.build(
        space="space",
        units={"force": "kN", "length": "m"},
        materials={name: {"grade": "S355"} for name in ("m", "n")},
        sections={
            name: {"type": "catalogue", "material": "m", "name": "IPE 300"} for name in ("s", "t")
        },
        points={"A": [0, 0, 0], "B": [1, 0, 0], "C": [0, 1, 0]},
        members={"beam": {"from": "A", "to": "B", "section": "s"}},
        regions={name: {"boundary": ["A", "B", "C"]} for name in ("r", "q")},
        loads=[{"at": "B", "fz": -1}],
        monitors={"w": {"at": "B", "quantity": "uz"}},
    )


def tables_within(model, kind, where, entry, seen):
    """Each declaration that a kind of value can hold: its class, its address, and an entry that holds one there."""
    if not kind.is_nested:
        if kind.items and kind.items[0].is_nested:
            yield from tables_within(
                model, kind.items[0], (*where, 0 if kind.base is tuple else "new"), entry, seen
            )
        return
    choice = kind.mark(Choice)
    for name, declaration in choice.kinds.items() if choice else [("", kind.base)]:
        if declaration not in seen:
            seen.add(declaration)
            holding = written_with(entry, where, starter(model, kind, name))
            yield declaration, where, holding
            for key, spec in fields_of(declaration).items():
                yield from tables_within(model, spec.kind, (*where, key), holding, seen)


def accepts(model, declaration, key, value):
    field = next(
        each for name, each in declaration.model_fields.items() if key == (each.alias or name)
    )
    adapter = TypeAdapter(Annotated[field.annotation, *field.metadata, None])
    try:
        adapter.validate_python(value, context=Context(scope_of(model.written), model.written))
    except ValidationError:
        return False
    return True


def gestures(qtbot, editor):
    """Things to try on an editor, until one gives a value that its field accepts."""

    def typing(text):
        qtbot.keyClick(editor, Key.Key_A, Modifier.ControlModifier)
        qtbot.keyClicks(editor, text)
        qtbot.keyClick(editor, Key.Key_Return)

    if isinstance(editor, QLineEdit):
        return [lambda text=text: typing(text) for text in TEXTS]
    if isinstance(editor, QComboBox):
        return [lambda key=key: qtbot.keyClick(editor, key) for key in (Key.Key_End, Key.Key_Home)]
    buttons = (
        [editor] if isinstance(editor, QCheckBox | QPushButton) else editor.findChildren(QCheckBox)
    )
    return [lambda button=button: qtbot.keyClick(button, Key.Key_Space) for button in buttons]


def can_edit(qtbot, form, model, declaration, where):
    """A table or a list of tables need only come into being: its own fields have their turn."""
    spec, sent = fields_of(declaration)[where[-1]], []
    holds_tables = spec.kind.is_nested or any(item.is_nested for item in spec.kind.items)
    form.changed.connect(lambda at, value, _: sent.append(written_with(form.written, at, value)))
    for editor in [each for at, each in form.editors.items() if at[: len(where)] == where]:
        for gesture in gestures(qtbot, editor):
            gesture()
            value = value_at(sent[-1], where) if sent else value_at(form.written, where)
            if value != value_at(form.written, where) and (
                holds_tables or accepts(model, declaration, spec.key, value)
            ):
                return True
    return False


def test_the_window_can_edit_every_field_of_every_declaration(qtbot, monkeypatch):
    monkeypatch.setattr(Form, "shows_expert", True)
    monkeypatch.setattr(
        Inspector, "change", lambda *_: None
    )  # so that each field is tried on a fresh entry
    document, model, stuck, tried = Document(), a_model(), [], 0
    document.open(model, "walk")
    inspector, tree, seen = Inspector(document), ModelTree(document), set()
    forms = [((), Model, (), model.written, HEADER_KEYS)]
    for table, spec in fields_of(Model).items():
        if table not in ("format", *HEADER_KEYS):
            assert table in tree.groups or (table,) in tree.items
            target = (
                (table,)
                if spec.kind.is_nested
                else (table, 9 if spec.kind.base is tuple else "new")
            )
            kind = spec.kind if spec.kind.is_nested else spec.kind.items[0]
            forms += [
                (target, *each, fields_of(each[0]))
                for each in tables_within(model, kind, (), {}, seen)
            ]
    units = fields_of(Model)["units"].kind.base
    for target, declaration, where, entry, keys in [
        *forms,
        ((), units, ("units",), model.written, fields_of(units)),
    ]:
        inspector.targets, inspector._draft = (target,), {(): entry}
        inspector._rebuild()
        for key in keys:
            is_tag = (
                len(fields_of(declaration)[key].kind.options) == 1
            )  # the chooser above the form sets it
            tried += 1
            if not (is_tag or can_edit(qtbot, inspector.form, model, declaration, (*where, key))):
                stuck.append(f"{declaration.__name__}.{key}")
    assert stuck == []
    assert tried > 500


def test_points_parameters_and_combinations_are_edited_too(user):
    user.open(beam() | {"parameters": {"a": 1}, "combinations": {"both": {"default": 1}}})
    user.select("parameters", "a")
    user.type("value", "2 m")
    user.click_at(user.model.points["B"])
    user.fill_in(**{"0": "3 * a", "1": "50 cm"})
    user.select("combinations", "both")
    user.type("default", "1.35")
    assert (user.model.points["B"], dict(user.model.combinations["both"])) == (
        (6, 0.5),
        {"default": 1.35},
    )


def typed_values(kind, written, siblings):
    """Each value that a form shows as one line of text."""
    if kind.is_nested:
        for key, value in written.items():
            yield from typed_values(fields_of(kind.declaration(written))[key].kind, value, written)
    elif kind.base is dict or (kind.items and kind.items[0].is_nested):
        for value in written.values() if kind.base is dict else written:
            yield from typed_values(kind.items[0], value, {})
    elif not (kind.options or (kind.items and kind.items[0].options)):
        yield kind, written, siblings


@pytest.mark.parametrize(("units", "locale"), [("", "C"), ("kip-ft", "de_DE")])
def test_every_value_of_every_example_reads_back_from_its_form(units, locale):
    QLocale.setDefault(QLocale(locale))
    set_unit_system(units)
    changed = []
    try:
        for name, example in examples().items():
            model = plastica.load(example.path)
            for kind, value, siblings in typed_values(Kind(Model), model.written, {}):
                field = FieldText(model, kind, siblings)
                try:
                    back = field.read(field.show(value), value)
                except InvalidError as error:
                    back = error
                if value not in (back, [back]) and not (
                    units and "," in str(field.show(value)) and same(back, value)
                ):
                    changed.append((name, value, back))
    finally:
        QLocale.setDefault(QLocale.c())
        set_unit_system("")
    assert changed == []


def same(back, value):
    """A fourth decimal, zero, is added where a decimal comma could pass for a thousands separator."""
    padding = re.compile(r"(?<=\d\.\d{3})0(?!\d)")
    return padding.sub("", str(back)) == padding.sub("", str(value))


def test_only_the_added_zero_is_forgiven():
    assert same("1.1250 m", "1.125 m")
    assert not same(200.5, 2.5)
    assert not same(2.05, 2.5)
    assert not same("1.1205 m", "1.125 m")
    assert not same("20 m", "2 m")
