"""A declaration's fields as plain descriptions, for forms, reference tables and edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from plastica.core.base.declaration import Choice, Data, Declaration, Reader

Mark = TypeVar("Mark", bound=Reader)


@dataclass(frozen=True)
class Kind:
    """What sort of value a field holds. A list or a table has the kind of its entries in `items`."""

    base: Any
    marks: tuple[Reader, ...] = ()
    options: tuple[str, ...] = ()
    items: tuple["Kind", ...] = ()

    def mark(self, sort: type[Mark]) -> Mark | None:
        return next((mark for mark in self.marks if isinstance(mark, sort)), None)

    def declaration(self, written: Data) -> type[Declaration] | None:
        """The class that reads this value, where the value is a table with fixed keys."""
        if choice := self.mark(Choice):
            return choice.kinds.get(choice.kind_of(written))
        if isinstance(self.base, type) and issubclass(self.base, Declaration):
            return self.base
        return None

    @property
    def is_nested(self) -> bool:
        return self.mark(Choice) is not None or self.declaration({}) is not None


@dataclass(frozen=True)
class FieldSpec:
    key: str
    kind: Kind
    description: str
    required: bool
    default: Any = None
    example: Any = None
    """A value to start from, for a new entry."""
    hints: Mapping[str, Any] = field(default_factory=dict)


SPACE_ONLY: dict[str, Any] = {"space_only": True}
"""Passed as `json_schema_extra`, marks a field that has no meaning in a plane model."""


@cache
def fields_of(declaration: type[Declaration]) -> dict[str, FieldSpec]:
    """The fields of a declaration, by their keys in the file."""
    specs = {}
    for name, info in declaration.model_fields.items():
        key = info.alias or name
        specs[key] = FieldSpec(
            key=key,
            kind=_kind(info.annotation, tuple(info.metadata)),
            description=info.description or "",
            required=info.is_required(),
            default=None if info.is_required() else info.get_default(call_default_factory=True),
            example=info.examples[0] if info.examples else None,
            hints=info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {},
        )
    return specs


def _kind(annotation: Any, metadata: tuple[Any, ...] = ()) -> Kind:
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        return _kind(arguments[0], (*metadata, *arguments[1:]))
    if origin in (Union, UnionType):
        kinds = [_kind(each, metadata) for each in arguments if each is not NoneType]
        if all(kind.options for kind in kinds):
            return replace(
                kinds[0], options=tuple(option for kind in kinds for option in kind.options)
            )
        return kinds[0]
    marks = tuple(each for each in metadata if isinstance(each, Reader))
    if origin is Literal:
        return Kind(str, marks, options=arguments)
    if origin is tuple:
        return Kind(
            tuple, marks, items=tuple(_kind(each) for each in arguments if each is not Ellipsis)
        )
    if origin is Mapping:
        return Kind(dict, marks, items=(_kind(arguments[1]),))
    return Kind(annotation, marks)
