"""The keys of a calibration."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from reliab.errors import InputError, Key, suggest
from reliab.study.analyses import Analysis, MethodChoice, Uncertainty
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Several, Text, formula

#: Results of these methods are checked by auto at the solution.
APPROXIMATE = ("form", "sorm", "fosm")
_RESULTS = (
    "beta_min",
    "beta_mean",
    "beta_max",
    "penalty",
    "status",
    "note",
    "beta",
    "case",
    "weight",
)


class Unknown(Keys):
    """``[lower, upper]`` will do for a constant that is common to a group."""

    bounds: tuple[Formula, Formula] = Field(description="`[lower, upper]`.")
    per: Several[Text] = Field([], description="Solve one value for each group of these columns.")
    where: Formula | None = Field(
        None, description="Solve it only in these cases; in the others it keeps its stated value."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, dict) and not (isinstance(data, list) and len(data) == 2):
            raise InputError("give the bounds between which to solve it, such as [1.0, 3.0]")
        return {"bounds": data} if isinstance(data, list) else data


UncertaintyOrNot = Annotated[
    Uncertainty | bool,
    PlainValidator(
        lambda value: value if value is False else Uncertainty.model_validate(value),
        json_schema_input_type=Uncertainty | bool,
    ),
    PlainSerializer(lambda value: value and value.model_dump(mode="json")),
]


class Calibration(Entry):
    analysis: Text | None = Field(None, description="The analysis whose constants are solved.")
    system: Text | None = Field(
        None, description="In its place: a system whose beta is the target."
    )
    solve: dict[str, Unknown] = Field(min_length=1, description="The constants, with their bounds.")
    target_beta: Formula = Field(description="It may differ by case.")
    by: Several[Text] = Field([], description="One solution for each group of these columns.")
    weight: Formula = Field(
        default_factory=lambda: formula(1), description="Of each case; the analysis's, or 1."
    )
    objective: Literal["least_squares", "asymmetric"] = Field(
        "least_squares", description="The penalty on missing the target."
    )
    asymmetry: Formula | None = Field(None, description="k of the asymmetric penalty; 4.35.")
    floor: Formula | None = Field(None, description="No case's beta may be lower than this.")
    round: Formula | None = Field(None, description="A code's step, such as 0.05, to round to.")
    resistance: Formula | None = Field(
        None, description="The required resistance, whose change is the cost."
    )
    method: MethodChoice = Field(
        default_factory=lambda: MethodChoice.model_validate("form"),
        description="`form`; `auto` with `given`, a `lifetime` or readings.",
    )
    check_with_auto: bool = Field(True, description="Check FORM, SORM or FOSM at the solution.")
    uncertainty: UncertaintyOrNot | None = Field(
        None, description="Adds `<constant>_low` and `_high`; the analysis's own, unless false."
    )
    outputs: dict[str, Formula] = Field({}, description="Further columns, from the solution.")
    units: dict[str, Text] | None = Field(
        None, description="The units that `outputs`, solved constants and `resistance` are in."
    )

    read_on_request = ("weight",)
    stage = "reliab.stages.calibrations.stage"

    @property
    def source(self) -> str:
        return self.analysis or self.system or ""

    @property
    def is_checked(self) -> bool:
        return self.check_with_auto and self.method.name in APPROXIMATE

    def unit_of(self, result: str) -> str:
        """The unit that is stated for it, or ""."""
        return (self.units or {}).get(result, "")

    def check(self) -> None:
        if len(self.stated("analysis", "system")) != 1:
            raise InputError("give either an 'analysis' or a 'system'")
        if self.asymmetry and self.objective != "asymmetric":
            raise InputError("this needs 'objective: asymmetric'", key=("asymmetry",))
        known = [*self.outputs, *self.solve, "resistance"]
        for name in (name for name in self.units or () if name not in known):
            raise InputError(f"this is not a result. {suggest(name, known)}", key=("units", name))
        for section in ("solve", "outputs"):
            for name in getattr(self, section):
                if name in _RESULTS or (section == "outputs" and name in self.solve):
                    raise InputError(
                        "a result column has this name. Choose another", key=(section, name)
                    )

    def borrows(self) -> Iterator[tuple[Key, str, str]]:
        yield (
            (("analysis",), "analyses", self.source)
            if self.analysis
            else (("system",), "systems", self.source)
        )

    def completed_from(self, others: Mapping[str, Entry]) -> Calibration:
        source, keys = others[self.source], dict[str, Any]()
        if isinstance(source, Analysis) and source.weight and not self.stated("weight"):
            keys["weight"] = source.weight
        analyses = [others.get(name) for name in getattr(source, "components", [self.source])]
        needs_auto = any(
            isinstance(each, Analysis) and not each.has_design_point for each in analyses
        )
        if needs_auto and not self.stated("method"):
            keys["method"] = MethodChoice.model_validate("auto")
        return self.model_copy(update=keys) if keys else self

    def uses_seed(self) -> bool:
        return self.method.method.samples_at_random or self.is_checked or bool(self.uncertainty)
