"""The keys of an analysis."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, model_serializer

from reliab.errors import Attempts, InputError, suggest
from reliab.methods.method import Method
from reliab.methods.registry import configured, method_named
from reliab.probability.expressions.tape import Expression
from reliab.study.entry import Entry
from reliab.study.history import LifetimeKeys, Measured
from reliab.study.keys import (
    CallsPython,
    Cell,
    File,
    Formula,
    Keys,
    Reference,
    Several,
    Text,
    formula,
    found_in,
)
from reliab.study.solvers import Solver
from reliab.study.variables import Variable


class Axis(Keys):
    """A list of values, or a range. A range may read the columns of the cases."""

    values: Several[Cell] | None = Field(
        None, min_length=1, description="Numbers, expressions of constants, or text."
    )
    start: Formula | None = Field(None, alias="from", description="The first value.")
    to: Formula | None = Field(None, description="The last value, included.")
    step: Formula | None = Field(None, description="Between values; 1.")
    count: Formula | None = Field(None, description="Or the number of values, evenly spaced.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"values": data}

    @property
    def of_range(self) -> list[Expression]:
        """The expressions that it states, which a list has none of."""
        return [each for each in (self.start, self.to, self.step, self.count) if each]

    def check(self) -> None:
        stated = self.stated("values", "start", "to", "step", "count")
        ranges = [["start", "to", *spacing] for spacing in ([], ["step"], ["count"])]
        if stated not in (["values"], *ranges):
            raise InputError("give a list of values, or {from, to, step}, or {from, to, count}")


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


class Uncertainty(Keys):
    bootstrap: Formula = Field(default_factory=lambda: formula(500), description="Repeats; 500.")
    confidence: Formula = Field(
        default_factory=lambda: formula(0.9), description="Of the two-sided interval; 0.9."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {} if data is True else data


class Characteristic(Keys):
    """A number alone is a fractile."""

    fractile: Formula | None = Field(None, description="The characteristic value's fractile.")
    nominal: Formula | None = Field(None, description="Or the value itself.")
    of: Literal["block", "maximum"] | None = Field(
        None, description="For a variable with `maximum_over`: whose fractile it is; `maximum`."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"fractile": data}

    def check(self) -> None:
        if len(self.stated("fractile", "nominal")) != 1:
            raise InputError("give one of 'fractile' and 'nominal'")
        if self.of and self.nominal:
            raise InputError("this applies to a 'fractile'", key=("of",))


class PythonLimitState(CallsPython):
    """A vectorised function in a file, which runs as code."""

    python: File = Field(description="The file.")
    function: str = Field("limit_state", description="Its function.")
    reads: Several[File] = Field([], description="Other files that it reads, to be hashed too.")

    @property
    def file_and_function(self) -> tuple[str, str]:
        return self.python, self.function

    @property
    def place(self) -> str:
        return "limit_state"


def _limit_state(value: Any) -> Expression | PythonLimitState:
    return PythonLimitState.model_validate(value) if isinstance(value, dict) else formula(value)


LimitStateKey = Annotated[
    Expression | PythonLimitState,
    PlainValidator(_limit_state, json_schema_input_type=Formula | PythonLimitState),
    PlainSerializer(lambda value: str(value) if isinstance(value, Expression) else dict(value)),
]


class Analysis(Entry):
    cases: Reference | None = Field(None, description="A table with one case in each row.")
    where: Formula | None = Field(None, description="Take only the cases in which this holds.")
    grid: dict[str, Axis] = Field({}, description="Values to cross with the cases.")
    constants: dict[str, Formula] = Field({}, description="Constants of this analysis alone.")
    define: dict[str, Formula] = Field({}, description="Named parts of expressions.")
    units: dict[str, Text] | None = Field(
        None, description="The units that names under `define`, `constants` or `grid` are in."
    )
    variables: dict[str, Variable] = Field(min_length=1, description="The random variables.")
    correlation: list[tuple[Text, Text, Formula]] = Field(
        [], description="`[[R, D, 0.1]]`: Pearson's, in physical space."
    )
    solver: Solver | None = Field(None, description="Your own program, whose outputs g may read.")
    limit_state: LimitStateKey = Field(
        description="g, which fails at zero or below; or `{python: FILE}`."
    )
    given: Formula | None = Field(None, description="An observation that pf is conditional on.")
    measured: Several[Measured] | None = Field(
        None, min_length=1, description="Readings that pf is conditional on."
    )
    lifetime: LifetimeKeys | None = Field(
        None, description="Gives pf over the years, and the side table `years`."
    )
    methods: Several[MethodChoice] = Field(
        default_factory=lambda: [MethodChoice.model_validate("auto")],
        min_length=1,
        description="Each gives a row for each case; `[auto]`.",
    )
    target_beta: Formula | None = Field(None, description="Adds `target_beta` and `meets_target`.")
    weight: Formula | None = Field(
        None, description="Of each case. Adds the side table `summary`, with the mean of beta."
    )
    sensitivities: bool = Field(False, description="Adds the derivatives of FORM's beta.")
    combination: Literal["turkstra", "ferry_borges_castanheta"] | None = Field(
        None, description="Solve each case for each combination of the loads that vary in time."
    )
    partial_factors: dict[str, Characteristic] = Field(
        {}, description="Characteristic values, from which the design point gives factors."
    )
    uncertainty: Uncertainty | None = Field(
        None, description="Adds `beta_low` and `beta_high`, from the fits' sampling error."
    )

    stage = "reliab.stages.analyses.stage"

    @property
    def definitions(self) -> dict[str, Expression]:
        return self.constants | self.define

    @property
    def replaced_names(self) -> set[str]:
        """The names that the analysis defines without regard to what they mean outside it."""
        return {name for name, value in self.definitions.items() if name not in value.names}

    @property
    def has_history(self) -> bool:
        return bool(self.lifetime or self.measured)

    @property
    def has_design_point(self) -> bool:
        """Whether its pf is that of one plain event."""
        return not (self.given or self.has_history)

    @property
    def combined_loads(self) -> list[str]:
        varying = (n for n, v in self.variables.items() if v.maximum_over or v.point_in_time)
        return list(varying) if self.combination else []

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
        attempts.errors += self._unmet_needs()
        attempts.errors += self._against_history(seen)
        attempts.errors += self._against_solver(self.solver, seen) if self.solver else ()
        attempts.finish()

    def _against_history(self, sections: dict[str, str]) -> Iterator[InputError]:
        life, solver = self.lifetime, self.solver
        for key, stated in found_in(self.variables, Variable):
            for place, each in ((key, stated), ((*key, "point_in_time"), stated.point_in_time)):
                if each and each.block and not each.maximum_over and not life:
                    message = "'block' does nothing without 'maximum_over', or a 'lifetime'"
                    yield InputError(message, key=("variables", *place, "block"))
        for i, choice in enumerate(self.methods if self.has_history else ()):
            if not choice.method.takes_history:
                message = "with 'lifetime' or 'measured', the method is auto"
                yield InputError(message, key=("methods", i))
        if self.measured and solver:
            message = "a solver's surrogate is not learnt for readings. State a range under 'given'"
            yield InputError(message, key=("measured",))
        if not life:
            return
        if life.time in sections or (solver and life.time in solver.outputs):
            section = sections.get(life.time, "solver")
            message = f"'{life.time}' is the time, and is also under '{section}'. Rename one"
            yield InputError(message, key=("lifetime", "time"))
        if self.combination:
            message = "a 'lifetime' combines the loads itself, by their blocks. Remove this key"
            yield InputError(message, key=("combination",))
        if solver and solver.on_failure == "continue":
            message = "a 'lifetime' cannot allow for failed runs. Use 'stop'"
            yield InputError(message, key=("solver", "on_failure"))

    def _against_solver(self, solver: Solver, sections: dict[str, str]) -> Iterator[InputError]:
        for name in solver.outputs.keys() & sections.keys():
            message = f"'{name}' is also under '{sections[name]}'. Keep one, or rename it"
            yield InputError(message, key=("solver", "outputs", name))
        if isinstance(self.limit_state, PythonLimitState):
            message = "with a solver, this is an expression of its outputs. Return more of those"
            yield InputError(message, key=("limit_state",))
        for i, choice in enumerate(self.methods if solver.on_failure == "continue" else ()):
            if not choice.method.samples_at_random:
                message = "this cannot allow for failed runs. Use auto, or 'on_failure: stop'"
                yield InputError(message, key=("methods", i))

    def _unmet_needs(self) -> Iterator[InputError]:
        if self.where and not (self.cases or self.grid):
            yield InputError("this picks among 'cases' or a 'grid'. Give one", key=("where",))
        for name in (self.units or {}).keys() - {*self.definitions, *self.grid}:
            hint = suggest(name, [*self.definitions, *self.grid])
            yield InputError(f"this is not under 'define' or 'grid'. {hint}", key=("units", name))
        for key in ("sensitivities", "partial_factors"):
            if (
                getattr(self, key)
                and self.methods
                and not (
                    self.has_design_point and any(c.method.has_design_point for c in self.methods)
                )
            ):
                yield InputError(
                    "these need a design point: use form, sorm or auto, and no 'given', "
                    "'measured' or 'lifetime'",
                    key=(key,),
                )
        for name in self.partial_factors.keys() - self.variables.keys():
            hint = suggest(name, self.variables)
            yield InputError(f"this is not a variable. {hint}", key=("partial_factors", name))
        for name, stated_as in self.partial_factors.items():
            if stated_as.of and name in self.variables and not self.variables[name].maximum_over:
                yield InputError(
                    "the variable has no 'maximum_over'", key=("partial_factors", name, "of")
                )
        if self.uncertainty and not any(key[-1] == "fit" for key, _ in self.references()):
            yield InputError(
                "no variable comes from a fit, so there is no sampling error", key=("uncertainty",)
            )
        if self.combination and len(self.combined_loads) < 2:
            yield InputError(
                "give at least two loads a 'maximum_over' or a 'point_in_time'",
                key=("combination",),
            )
        for name, stated in self.variables.items():
            if stated.point_in_time and self.combination != "turkstra":
                yield InputError(
                    "this needs 'combination: turkstra'", key=("variables", name, "point_in_time")
                )
        periods = {str(self.variables[name].maximum_over) for name in self.combined_loads} - {
            "None"
        }
        if len(periods) > 1:
            yield InputError(
                "combined loads must have the same 'maximum_over'", key=("combination",)
            )

    def uses_seed(self) -> bool:
        return bool(self.uncertainty or self.solver or self.given) or any(
            c.method.samples_at_random for c in self.methods
        )

    def lent_tables(self) -> tuple[str, ...]:
        return ("runs",) if self.solver else ()

    def as_borrowed(self) -> Analysis:
        return self.model_copy(
            update={"methods": [], "target_beta": None, "weight": None, "sensitivities": False}
        )
