"""The keys of an analysis."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import ConfigDict, Field, PlainSerializer, PlainValidator, model_serializer

from reliab.errors import Attempts, InputError, suggest
from reliab.methods.method import Method
from reliab.methods.registry import configured, method_named
from reliab.probability.distributions.families import check_keys, family_named
from reliab.probability.expressions.tape import Expression
from reliab.study.entry import (
    Cell,
    Entry,
    File,
    Formula,
    Keys,
    Reference,
    Several,
    Text,
    Time,
    formula,
)


class Truncation(Keys):
    lower: Formula | None = Field(None, description="The least value.")
    upper: Formula | None = Field(None, description="The greatest value.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        pair = isinstance(data, list) and len(data) == 2
        return {"lower": data[0], "upper": data[1]} if pair else data

    def check(self) -> None:
        if not self.stated("lower", "upper"):
            raise InputError("give 'lower', 'upper' or both")


class Variable(Keys):
    """Any further key is a parameter of the distribution."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Formula]

    distribution: str | None = Field(
        None, description="The family; with `fit`, one to take instead of the selected one."
    )
    fit: Reference | None = Field(None, description="The fit whose distribution this follows.")
    maximum_over: Time | None = Field(None, description="Take the largest value in this time.")
    block: Time | None = Field(None, description="What a stated distribution is the maximum of.")
    truncate: Truncation | None = Field(None, description="Bounds, applied before `maximum_over`.")
    unit: Text = Field("", description="A label for the design point; nothing is converted.")

    @property
    def parameters(self) -> dict[str, Expression]:
        return self.model_extra or {}

    def check(self) -> None:
        if self.fit:
            for key in [*self.parameters, *self.stated("block")]:
                hint = suggest(key, ["distribution", "maximum_over", "truncate", "unit"])
                raise InputError(f"the fit gives the distribution. Remove this. {hint}", key=(key,))
            if self.distribution:
                family_named(self.distribution)
            return
        for key in self.parameters:
            if "mean" in (hint := suggest(key, type(self).model_fields)):
                raise InputError(f"unknown key. {hint}", key=(key,))
        if not self.distribution:
            raise InputError("give a 'distribution' and its parameters, or a 'fit'")
        check_keys(self.distribution, self.parameters)
        if self.maximum_over:
            self.maximum_over.duration.blocks_per_unit(1 if self.block else None)
        elif self.block:
            raise InputError("'block' does nothing without 'maximum_over'", key=("block",))


class Axis(Keys):
    """A list of values, or a range."""

    values: Several[Cell] | None = Field(
        None, min_length=1, description="Numbers, expressions of constants, or text."
    )
    start: Formula | None = Field(None, alias="from", description="The first value.")
    to: Formula | None = Field(None, description="The last value, included.")
    step: Formula | None = Field(None, description="Between values; 1.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"values": data}

    def check(self) -> None:
        stated = self.stated("values", "start", "to", "step")
        if stated not in (["values"], ["start", "to"], ["start", "to", "step"]):
            raise InputError("give a list of values, or {from, to, step}")


class MethodChoice(Keys):
    """``form``, or with options ``{monte_carlo: {samples: 50000}}``."""

    name: str
    options: dict[str, Any]

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str):
            data = {data: {}}
        if not isinstance(data, dict) or len(data) != 1:
            raise InputError("give a method's name, or one such as {monte_carlo: {samples: 50000}}")
        ((name, options),) = data.items()
        fields = method_named(name).model_fields
        if not isinstance(options := options or {}, dict):
            raise InputError(f"give options as keys and values. {suggest('', fields)}", key=(name,))
        # Where an option is a number, an expression of constants may stand.
        numeric = {k for k, field in fields.items() if not isinstance(field.default, str | bool)}
        later = {k: formula(v) for k, v in options.items() if k in numeric and isinstance(v, str)}
        configured(name, {k: v for k, v in options.items() if k not in later})
        return {"name": name, "options": options | later}

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        plain = {k: str(v) if isinstance(v, Expression) else v for k, v in self.options.items()}
        return {self.name: plain}

    @property
    def method(self) -> type[Method]:
        return method_named(self.name)


class PythonLimitState(Keys):
    """A vectorised function in a file, which runs as code."""

    python: File = Field(description="The file.")
    function: str = Field("limit_state", description="Its function.")
    reads: Several[File] = Field([], description="Other files that it reads, to be hashed too.")


def _limit_state(value: Any) -> Expression | PythonLimitState:
    return PythonLimitState.model_validate(value) if isinstance(value, dict) else formula(value)


LimitStateKey = Annotated[
    Expression | PythonLimitState,
    PlainValidator(_limit_state, json_schema_input_type=Formula | PythonLimitState),
    PlainSerializer(lambda value: str(value) if isinstance(value, Expression) else dict(value)),
]


class Analysis(Entry):
    cases: Reference | None = Field(None, description="A table with one case in each row.")
    grid: dict[str, Axis] = Field({}, description="Values to cross with the cases.")
    constants: dict[str, Formula] = Field({}, description="Constants of this analysis alone.")
    define: dict[str, Formula] = Field({}, description="Named parts of expressions.")
    variables: dict[str, Variable] = Field(min_length=1, description="The random variables.")
    correlation: list[tuple[Text, Text, Formula]] = Field(
        [], description="`[[R, D, 0.1]]`: Pearson's, in physical space."
    )
    limit_state: LimitStateKey = Field(
        description="g, which fails at zero or below; or `{python: FILE}`."
    )
    given: Formula | None = Field(None, description="An observation that pf is conditional on.")
    methods: Several[MethodChoice] = Field(
        default_factory=lambda: [MethodChoice.model_validate("auto")],
        min_length=1,
        description="Each gives a row for each case; `[auto]`.",
    )
    target_beta: Formula | None = Field(None, description="Adds `target_beta` and `meets_target`.")
    sensitivities: bool = Field(False, description="Adds the derivatives of FORM's beta.")

    stage = "reliab.stages.analyses"

    def check(self) -> None:
        attempts = Attempts()
        seen: dict[str, str] = {}
        for section in ("variables", "define", "constants", "grid"):
            for name in getattr(self, section):
                first = seen.setdefault(name, section)
                if first != section and (first, section) != ("variables", "grid"):
                    message = f"'{name}' is also under '{first}'. Keep one, or rename it"
                    attempts.errors.append(InputError(message, key=(section, name)))
        names = [choice.name for choice in self.methods]
        for i, name in enumerate(names):
            if name in names[:i]:
                attempts.errors.append(InputError(f"'{name}' is listed twice", key=("methods", i)))
        if self.sensitivities and (
            self.given or not any(c.method.has_design_point for c in self.methods)
        ):
            message = "these need a design point: use form, sorm or auto, and no 'given'"
            attempts.errors.append(InputError(message, key=("sensitivities",)))
        attempts.finish()

    def uses_seed(self) -> bool:
        return any(choice.method.samples_at_random for choice in self.methods)

    def as_borrowed(self) -> Analysis:
        return self.model_copy(update={"methods": [], "target_beta": None, "sensitivities": False})
