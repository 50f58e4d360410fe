"""What Plastica offers to programs, read from the code: for the manual's references, and for the test that pins it."""

import ast
import dataclasses
import inspect
import re
import textwrap
import typing
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import typer.main

import plastica
from plastica.app.cli.commands import app

PARTLY_PUBLIC = {
    "Model": ["to_dict"],
    "Material": [
        "uniaxial_variables",
        "serves_members",
        "modulus",
        "yield_stress",
        "respond_uniaxial",
    ],
    "Solid": [
        "bulk_modulus",
        "shear_modulus",
        "elastic_moduli",
        "is_symmetric",
        "continuum_variables",
        "respond_continuum",
    ],
    "Points": ["strain", "stress", "tangent", "committed", "trial"],
    "PlasticaError": ["problems"],
    "StudyResults": [
        *("rows", "inputs", "outputs", "is_finished", "column", "unit_of"),
        *("statistics", "sensitivities", "extrapolation", "to_csv"),
    ],
}
"""Of any other class, all is public but what starts with an underscore, static methods, and an event's bulky fields."""


class Entry(NamedTuple):
    owner: str
    name: str
    signature: str
    doc: str


def python_entries() -> Iterator[Entry]:
    """The names in `plastica`, then the classes that they return. A class comes before its members."""
    queue = [(name, getattr(plastica, name)) for name in plastica.__all__]
    queue.sort(key=lambda each: (isinstance(each[1], type), not inspect.isfunction(each[1])))
    for name, thing in queue:
        returned = []
        if inspect.isfunction(thing):
            yield Entry("", name, _signature(thing), inspect.getdoc(thing) or "")
            returned = [thing.__annotations__["return"]]
        elif isinstance(thing, type):
            doc = inspect.cleandoc(thing.__doc__ or "")
            yield Entry(name, "", "", "" if doc.startswith(f"{name}(") else doc)
            for member, signature, doc, annotation in _members(thing):
                yield Entry(name, member, signature, doc)
                returned.append(annotation)
        else:
            yield Entry("", name, "", "The type of a plug-in material's field.")
        for found in _classes_in(returned):
            if found.__name__ not in dict(queue):
                queue.append((found.__name__, found))


def command_entries() -> Iterator[Entry]:
    commands: Any = typer.main.get_command(app)
    for name, command in commands.commands.items():
        if not command.hidden:
            yield Entry(name, "", "", inspect.cleandoc(command.help))
            for each in command.params:
                is_option = each.opts[0].startswith("-")
                value = each.metavar or each.name.upper()
                flag = ", ".join(each.opts) if is_option else value
                yield Entry(
                    name,
                    flag,
                    f" {value}" if is_option and not each.is_flag else "",
                    each.help or "",
                )


def pinned_lines() -> list[str]:
    """One for each name, signature and flag."""
    python = [f"{'.'.join(filter(None, each[:2]))}{each.signature}" for each in python_entries()]
    return python + [
        f"plastica {each.owner} {each.name}{each.signature}".rstrip() for each in command_entries()
    ]


def _members(kind: type) -> Iterator[tuple[str, str, str, Any]]:
    listed = PARTLY_PUBLIC.get(kind.__name__)
    stated = _stated(kind)
    if listed is None:
        if issubclass(kind, plastica.Event):
            hidden = [each.name for each in dataclasses.fields(kind) if not each.repr]
        else:
            hidden = []
        listed = [
            name for name in {**stated, **vars(kind)} if name[0] != "_" and name not in hidden
        ]
    for name in listed:
        found = inspect.getattr_static(kind, name, None)
        if isinstance(found, property | cached_property):
            function = found.fget if isinstance(found, property) else found.func
            annotation = function.__annotations__["return"]
            yield (
                name,
                _signature(function).replace("() ->", ":"),
                inspect.getdoc(function) or "",
                annotation,
            )
        elif inspect.isfunction(found):
            yield (
                name,
                _signature(found),
                inspect.getdoc(found) or "",
                found.__annotations__["return"],
            )
        elif not isinstance(found, staticmethod | classmethod):
            written, doc = stated[name]
            yield name, written, doc, getattr(kind, "__annotations__", {}).get(name)


def _stated(kind: type) -> dict[str, tuple[str, str]]:
    """The type and the docstring of each attribute that a class declares, or that it sets on creation."""
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body
    body += next((each.body for each in body if getattr(each, "name", "") == "__init__"), [])
    found = {}
    for line, after in pairwise([*body, None]):
        if isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant):
            doc = after.value.value
        else:
            doc = ""
        if isinstance(line, ast.AnnAssign):
            found[ast.unparse(line.target).removeprefix("self.")] = (
                f": {ast.unparse(line.annotation)}",
                doc,
            )
        elif isinstance(line, ast.Assign):
            found |= {
                each.attr: ("", doc)
                for each in ast.walk(line.targets[0])
                if isinstance(each, ast.Attribute)
            }
    return found


def _signature(function: Any) -> str:
    """As written, which reads better than the types' full names."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    arguments = re.sub(r"^self(, )?", "", ast.unparse(node.args)).replace("=", " = ")
    return f"({arguments}) -> {ast.unparse(node.returns).strip(chr(39))}"


def _classes_in(annotations: Any) -> Iterator[type]:
    for each in annotations:
        if isinstance(each, type) and each.__module__.startswith("plastica"):
            yield each
        yield from _classes_in(typing.get_args(each))
