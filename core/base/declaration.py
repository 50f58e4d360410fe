"""One declaration for each thing: the file's validation, the inspector's forms and the docs all read these classes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from plastica.core.base import units
from plastica.core.base.errors import suggestion
from plastica.core.base.expressions import InvalidError, Scope
from plastica.core.base.messages import Message
from plastica.core.base.units import Dimension

Data = Mapping[str, Any]
"""Part of a model as the user wrote it: plain tables, lists, numbers and text."""


@dataclass(frozen=True)
class Context:
    """What validating one value may need to know of the whole model."""

    scope: Scope
    data: Data

    @staticmethod
    def of(info: ValidationInfo) -> "Context":
        if isinstance(info.context, Context):
            return info.context
        return Context(Scope(), {})

    def names(self, table: str) -> Data:
        entries = self.data.get(table)
        return entries if isinstance(entries, Mapping) else {}


class Declaration(BaseModel):
    """A frozen table of the model file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def file_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def advice_on(cls, key: str) -> str:
        """What to do about a key that this table does not take."""
        return suggestion(key, cls.file_keys())

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            keys = cls.file_keys()
            for key in data:
                if key not in keys:
                    raise InvalidError(
                        Message('there is no key "{missing_key}" here', missing_key=key),
                        cls.advice_on(key),
                        key,
                    )
        return data


class Reader:
    """An annotation that turns what the user wrote into a field's value, before its type and bounds are checked."""

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_before_validator_function(self.read_written, handler(source))

    def read_written(self, written: Any, info: ValidationInfo) -> Any:
        return self.read(written, Context.of(info), info.data or {})


@dataclass(frozen=True)
class Measure(Reader):
    """A number or an expression. Its dimension may depend on its sibling fields and on the model."""

    dimension: Dimension | Callable[[Data, Data], Dimension | None] | None

    def dimension_given(self, siblings: Data, model: Data) -> Dimension | None:
        if callable(self.dimension):
            return self.dimension(siblings, model)
        return self.dimension

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        return context.scope.magnitude(written, self.dimension_given(siblings, context.data))


@dataclass(frozen=True)
class Reference(Reader):
    """The name of an entry in another table of the model."""

    table: str

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        names = context.names(self.table)
        noun = Message(self.table.removesuffix("s"))
        if not isinstance(written, str):
            raise InvalidError(
                Message("{written} is not the name of a {noun}", written=repr(written), noun=noun),
                "Write the name in quotes.",
            )
        if context.data and written not in names:
            fix = suggestion(
                written, names, otherwise=Message("Define it under [{table}].", table=self.table)
            )
            raise InvalidError(
                Message('there is no {noun} "{written}"', noun=noun, written=written), fix
            )
        return written


@dataclass(frozen=True)
class OneOrMore(Reader):
    """A list that may be written as its only item."""

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        if isinstance(written, list | tuple):
            return written
        return [written]


@dataclass(frozen=True, eq=False)
class Choice(Reader):
    """One of several declarations, picked by the value of the key `tag` or else by the function `infer`."""

    kinds: Mapping[str, type[Declaration]]
    tag: str = ""
    default: str = ""
    infer: Callable[[Data], str] | None = None

    def kind_of(self, written: Data) -> str:
        if self.infer:
            return self.infer(written)
        return written.get(self.tag, self.default)

    def read(self, written: Any, context: Context, siblings: Data) -> Any:
        if isinstance(written, Declaration):
            return written
        if not isinstance(written, Mapping):
            raise InvalidError(
                Message("{written} is not a table", written=repr(written)),
                "Write it as { key = value, ... }.",
            )
        kind = self.kind_of(written)
        if not kind:
            raise InvalidError(
                Message('"{tag}" is missing', tag=self.tag), suggestion("", self.kinds)
            )
        if not isinstance(kind, str) or kind not in self.kinds:
            raise InvalidError(
                Message('there is no {noun} "{written}"', noun=self.tag, written=kind),
                suggestion(kind, self.kinds),
                self.tag,
            )
        return self.kinds[kind].model_validate(written, context=context)

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self.read_written)


Entry = TypeVar("Entry")
Table = Annotated[Mapping[str, Entry], AfterValidator(MappingProxyType)]

Number = Annotated[float, Measure(units.NUMBER)]
Count = Annotated[int, Measure(units.NUMBER)]
Length = Annotated[float, Measure(units.LENGTH)]
Angle = Annotated[float, Measure(units.ANGLE)]
Area = Annotated[float, Measure(units.AREA)]
Inertia = Annotated[float, Measure(units.INERTIA)]
Force = Annotated[float, Measure(units.FORCE)]
Moment = Annotated[float, Measure(units.MOMENT)]
ForcePerLength = Annotated[float, Measure(units.FORCE_PER_LENGTH)]
MomentPerAngle = Annotated[float, Measure(units.MOMENT_PER_ANGLE)]
Stress = Annotated[float, Measure(units.STRESS)]
UnitWeight = Annotated[float, Measure(units.UNIT_WEIGHT)]

PointName = Annotated[str, Reference("points")]
MaterialName = Annotated[str, Reference("materials")]
SectionName = Annotated[str, Reference("sections")]
