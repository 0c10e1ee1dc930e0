"""Mappings of keys in a study file, and the kinds of value that keys take."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from reliab.errors import Attempts, InputError, Key, suggest
from reliab.probability.durations import SECONDS, Duration
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.study.wording import explained

T = TypeVar("T")


class TableName(str):
    """Names another entry's table, or its side table as ``<entry>.<what>``."""

    @property
    def entry(self) -> str:
        return self.partition(".")[0]


class LooseText(str):
    """Text that is read as an expression unless it names a column."""


class FileName(str):
    """A path or a glob, relative to the study file."""


def formula(value: Any) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        given = "nothing" if value is None else f"{value!r:.40}"
        hint = ". For several values, name an axis of the 'grid'" * isinstance(value, list)
        raise InputError(f"give a number or an expression, not {given}{hint}")
    if not math.isfinite(value):
        raise InputError("give a finite number")
    return number_expression(value)


def _period(value: Any) -> Period:
    duration = Duration.parse(value)
    return Period(amount=parse(duration.amount), unit=duration.unit)


def _file(value: str) -> FileName:
    if not value.strip() or re.search(r"[\x00-\x1f]", value):
        raise InputError("give a path. Write it with forward slashes, or in 'single quotes'")
    return FileName(value.replace("\\", "/"))


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _cell(value: Any) -> Any:
    if not isinstance(value, str | int | float) or value in (math.inf, -math.inf):
        raise InputError("give a finite number or a text")
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


class _OrItsItem:
    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        several = handler(schema)
        return {"anyOf": [several, several["items"]]}


Formula = Annotated[
    Expression,
    PlainValidator(formula),
    PlainSerializer(str),
    WithJsonSchema({"type": ["number", "string"], "title": "expression"}),
]
Text = Annotated[str, BeforeValidator(_text), WithJsonSchema({"type": ["string", "number"]})]
Cell = Annotated[
    str | int | float,
    PlainValidator(_cell),
    PlainSerializer(lambda value: value),
    WithJsonSchema({"type": ["string", "number", "boolean"]}),
]
Reference = Annotated[Text, AfterValidator(TableName)]
ColumnOrFormula = Annotated[Text, AfterValidator(LooseText)]
File = Annotated[Text, AfterValidator(_file)]
#: A list, or its only item.
Several = Annotated[list[T], BeforeValidator(as_list), _OrItsItem]


class Keys(BaseModel):
    """A mapping in a study file, in which an unknown key is a mistake."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, populate_by_name=True)

    @model_validator(mode="wrap")
    @classmethod
    def _name_unknown_keys(cls, data: Any, handler: Any) -> Any:
        data = cls.expand(data)
        if not isinstance(data, Mapping):
            return handler(data)
        known = [field.alias or name for name, field in cls.model_fields.items()]
        unknown = [k for k in data if k not in known and cls.model_config["extra"] == "forbid"]
        attempts = Attempts()
        for key in unknown:
            attempts.errors.append(InputError(f"unknown key. {suggest(key, known)}", key=(key,)))
        try:
            result = handler({k: v for k, v in data.items() if k not in unknown})
        except ValidationError as error:
            meant = " ".join(each.message for each in attempts.errors)
            attempts.errors += [e for e in explained(error) if not _misspelt(e, meant)]
        attempts.finish()
        result.check()
        return result

    @classmethod
    def expand(cls, data: Any) -> Any:
        """The full form of a short way to write the mapping."""
        return data

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        reference = handler(schema)
        full = handler.resolve_ref_schema(reference)
        if cls.expand.__func__ is not Keys.expand.__func__ and cls.__name__ != "Study":  # type: ignore[attr-defined]
            full["type"] = ["object", "string", "number", "boolean", "array"]  # the short ways
        return reference

    @classmethod
    def build_all(cls) -> None:
        """pydantic builds a class's checks when it is first used, which is not safe in threads."""
        for subclass in cls.__subclasses__():
            subclass.model_rebuild()
            subclass.build_all()

    def check(self) -> None:
        """Refuse keys that do not go together."""

    def stated(self, *names: str) -> list[str]:
        """Those of the named keys that the study states."""
        return [n for n in names if n in self.model_fields_set and getattr(self, n) is not None]


class CallsPython(Keys):
    """Keys that name a function in a Python file of the user's."""

    @property
    def file_and_function(self) -> tuple[str, str]:
        raise NotImplementedError

    @property
    def place(self) -> str:
        """The entry's key under which a file that fails to load is reported."""
        return "file"


def _misspelt(error: InputError, suggestions: str) -> bool:
    """A missing key needs no message of its own when an unknown one was meant for it."""
    return "is missing" in error.message and f"mean '{error.key[-1]}'?" in suggestions


class Period(BaseModel):
    """A length of time whose amount may be an expression."""

    model_config = ConfigDict(frozen=True)

    amount: Formula
    unit: str

    @classmethod
    def of_seconds(cls, seconds: float) -> Period:
        """In the longest unit that gives a whole number."""
        whole = [unit for unit, size in SECONDS.items() if (seconds / size).is_integer()]
        unit = whole[-1] if whole else "second"
        return cls(amount=number_expression(seconds / SECONDS[unit]), unit=unit)

    @property
    def duration(self) -> Duration:
        return Duration(str(self.amount), self.unit)

    @property
    def wanted_unit(self) -> str:
        """What a column of amounts is converted to, if it states a unit of time."""
        return "" if self.unit == "block" else self.unit

    @property
    def unit_seconds(self) -> float:
        if self.unit == "block":
            raise InputError(f"give a length of time above zero, such as '1 day', not '{self}'")
        return SECONDS[self.unit]

    def __str__(self) -> str:
        return str(self.duration)


Time = Annotated[
    Period,
    PlainValidator(_period),
    PlainSerializer(str),
    WithJsonSchema({"type": "string", "title": "length of time"}),
]


def found_in[T](value: Any, kind: type[T], key: Key = ()) -> Iterator[tuple[Key, T]]:
    """Every value of a kind, at any depth, with its key."""
    if isinstance(value, kind):
        yield key, value
    elif isinstance(value, BaseModel):
        fields = type(value).model_fields
        for name, inner in value:
            alias = fields[name].alias if name in fields else None
            yield from found_in(inner, kind, (*key, alias or name))
    elif isinstance(value, Mapping | list | tuple):
        for part, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from found_in(inner, kind, (*key, part))
