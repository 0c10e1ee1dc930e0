"""The keys of a fit."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from reliab.errors import Attempts, InputError, at, suggest
from reliab.fitting.fit import check_choice
from reliab.fitting.fixed import check_fixed_names, starts_at_loc
from reliab.fitting.predictive import CONCRETE_PRIORS, check_predictive
from reliab.study.entry import Entry
from reliab.study.keys import ColumnOrFormula, Formula, Keys, Reference, Several, Text, Time

#: The keys that mean nothing for a summary.
_OF_DATA = (
    *("column", "where", "by", "unit", "weight", "fixed"),
    *("threshold", "lower_tail", "censored", "left_censored", "censored_up_to"),
)


class Summary(Keys):
    """The printed statistics of a sample that is not at hand."""

    n: Formula = Field(description="The number of observations.")
    mean: Formula = Field(description="Their mean.")
    std: Formula | None = Field(None, description="Their standard deviation; or give `cov`.")
    cov: Formula | None = Field(None, description="std / mean.")
    skewness: Formula | None = Field(None, description="Needed for a GEV.")
    unit: Text = Field("", description="A label; nothing is converted.")

    def check(self) -> None:
        if len(self.stated("std", "cov")) != 1:
            raise InputError("give one of 'std' and 'cov'")


class StatedPrior(Keys):
    """What was known before the tests. For a lognormal, it is of the natural logarithms."""

    mu: Formula = Field(description="The mean.")
    n: Formula = Field(description="As how many tests the mean counts; 0 if it is not known.")
    sigma: Formula = Field(description="The standard deviation.")
    dof: Formula = Field(description="Its degrees of freedom; 0 if it is not known.")


def _prior(value: Any) -> StatedPrior | str:
    if isinstance(value, dict):
        return StatedPrior.model_validate(value)
    if str(value) not in CONCRETE_PRIORS:
        hint = suggest(str(value), CONCRETE_PRIORS)
        raise InputError(f"give {{mu, n, sigma, dof}}, or a prior's name. {hint}")
    return str(value)


PriorKey = Annotated[
    StatedPrior | str,
    PlainValidator(_prior, json_schema_input_type=StatedPrior | str),
    PlainSerializer(
        lambda value: value if isinstance(value, str) else value.model_dump(mode="json")
    ),
]


class FitEntry(Entry):
    data: Reference | None = Field(None, description="The table of observations.")
    column: ColumnOrFormula | None = Field(None, description="Its column to fit, or an expression.")
    unit: Text | None = Field(None, description="The unit of an expression under `column`.")
    summary: Summary | None = Field(None, description="In place of `data` and `column`.")
    where: Formula | None = Field(None, description="Fit only the rows in which this holds.")
    by: Several[Text] = Field([], description="One fit for each group of these columns.")
    distributions: Several[str] = Field(
        min_length=1, description="All are fitted, and the lowest AIC is selected."
    )
    method: Literal["mle", "moments", "lmoments", "probability_paper"] | None = Field(
        None, description="`mle` for data, `moments` for a summary."
    )
    block: Time | None = Field(
        None,
        description="What one observation is the maximum of, or the time between two. Tables from "
        "`block_maxima` and `storm_peaks` need none.",
    )
    return_periods: Several[Time] = Field([], description="For the side table `return_levels`.")
    fractiles: Several[Formula] = Field([], description="For the side table `fractiles`.")
    confidence: Formula | None = Field(None, description="Of the two-sided intervals; 0.95.")
    threshold: Formula | None = Field(
        None, description="Fit only the values above this; for storm peaks, theirs."
    )
    records: Several[Text] | None = Field(
        None,
        description="With `threshold` and `by`: those of its columns that tell separate records "
        "apart, such as `[site]`. With `[]` the groups, such as sectors, share one record's time.",
    )
    censored: Formula | None = Field(
        None, description="Holds in the rows whose value is only a lower bound."
    )
    left_censored: Formula | None = Field(
        None, description="Holds in the rows whose value is only an upper bound."
    )
    censored_up_to: ColumnOrFormula | None = Field(
        None, description="The upper end of each row's class, of which `column` is the lower end."
    )
    weight: Formula | None = Field(
        None, description="The whole number of observations that each row stands for."
    )
    fixed: dict[str, Formula] | None = Field(
        None, description="Parameters to hold, such as `{shape: 2}`. They may follow the group."
    )
    lower_tail: Formula | None = Field(
        None, description="Fit the lowest so many (or, below 1, such a share); censor the rest."
    )
    predictive: bool | None = Field(
        None,
        description="Carry the size of the sample into fractiles and analyses. `false` says that "
        "a plain fit to few values is meant.",
    )
    known_cov: Formula | None = Field(
        None, description="With `predictive`: the cov, if it is known beforehand."
    )
    prior: PriorKey | None = Field(
        None, description="With `predictive`: `{mu, n, sigma, dof}`, or a JCSS prior's name."
    )

    stage = "reliab.stages.fits.stage"

    @property
    def estimator(self) -> str:
        return self.method or ("moments" if self.summary else "mle")

    @property
    def is_bracketed(self) -> bool:
        """Whether rows may be left-censored, or classes."""
        return bool(self.left_censored or self.censored_up_to)

    @property
    def fixes_start(self) -> bool:
        """Whether the distributions start at a fixed ``loc``."""
        return "loc" in (self.fixed or {}) and starts_at_loc(self.distributions[0])

    def uses_seed(self) -> bool:
        """Intervals may come from a bootstrap, unless the fit is by likelihood."""
        return self.estimator != "mle" and bool(self.return_periods or self.fractiles)

    def check(self) -> None:
        if len(self.stated("data", "summary")) != 1:
            raise InputError("give either 'data' with its 'column', or a 'summary'")
        if self.data and not self.column:
            raise InputError("this key is missing. Name the column to fit", key=("column",))
        attempts = Attempts()
        for key in self.stated(*_OF_DATA) if self.summary else ():
            attempts.errors.append(InputError("this applies to data, not a summary", key=(key,)))
        if self.summary and self.estimator != "moments":
            message = "a summary has no observations, so it is fitted by moments. Remove this key"
            attempts.errors.append(InputError(message, key=("method",)))
        for i, name in enumerate(self.distributions):
            with attempts.at("distributions", i):
                if name in self.distributions[:i]:
                    raise InputError(f"'{name}' is listed twice")
                # A table of storm peaks may bring a threshold along.
                self._check_choice(
                    name, threshold=bool(self.threshold or (self.data and name == "gpd"))
                )
        attempts.finish()
        self._check_prior()
        self._check_brackets()
        self._check_fixed()
        if self.summary:
            self.check_completed()

    def _check_brackets(self) -> None:
        for key in self.stated("left_censored", "censored_up_to"):
            if self.predictive:
                raise InputError("a predictive fit cannot take such values", key=(key,))
            if self.lower_tail:
                raise InputError(
                    f"with '{key}' the values have no order to count by. Cut them off in a 'table' "
                    "entry, and mark those rows as 'censored'",
                    key=("lower_tail",),
                )

    def _check_fixed(self) -> None:
        if not self.fixed:
            return
        with at("fixed"):
            if self.predictive:
                raise InputError(
                    "a predictive fit holds no parameter. For a known spread, give 'known_cov'; "
                    "for a known start, subtract it under 'column'"
                )
            for name in self.distributions:
                check_fixed_names(name, self.fixed, self.estimator, threshold=bool(self.threshold))
            if "loc" in self.fixed and len(set(map(starts_at_loc, self.distributions))) > 1:
                raise InputError(
                    "'loc' is the least value of some of these distributions, and lies in the "
                    "middle of others. Make a fit for each kind"
                )

    def _check_prior(self) -> None:
        if self.predictive and self.method and not self.summary:
            message = "a predictive fit has its own estimator. Remove this key"
            raise InputError(message, key=("method",))
        if self.predictive and self.confidence:
            message = "a predictive fractile holds the sample's error, and has no interval"
            raise InputError(message, key=("confidence",))
        for key in self.stated("known_cov", "prior"):
            if not self.predictive:
                raise InputError("this needs 'predictive: true'", key=(key,))
            if not {"normal", "lognormal"}.issuperset(self.distributions):
                raise InputError("this applies to normal and lognormal alone", key=(key,))
        if self.prior and self.known_cov:
            raise InputError("give one of 'prior' and 'known_cov'")
        if isinstance(self.prior, str) and self.distributions != ["lognormal"]:
            raise InputError("this is for 'distributions: [lognormal]'", key=("prior",))
        if self.prior and len(self.distributions) > 1:
            raise InputError("a prior is for one distribution. List only that", key=("prior",))

    def check_completed(self) -> None:
        """What needs ``threshold`` and ``block``, once the table has given any that it has."""
        attempts = Attempts()
        for i, name in enumerate(self.distributions):
            with attempts.at("distributions", i):
                self._check_choice(name, threshold=bool(self.threshold))
        if self.records is not None and not self.threshold:
            attempts.errors.append(InputError("this needs a 'threshold'", key=("records",)))
        for i, period in enumerate(self.return_periods):
            with attempts.at("return_periods", i):
                period.duration.blocks_per_unit(1 if self.block else None)
        attempts.finish()
        self._check_fixed()

    def _check_choice(self, distribution: str, *, threshold: bool) -> None:
        censored = bool(self.stated("censored", "lower_tail"))
        check_choice(
            distribution,
            self.estimator,
            censored=censored,
            threshold=threshold,
            bracketed=self.is_bracketed,
        )
        if self.predictive:
            check_predictive(distribution, censored=censored, of_summary=bool(self.summary))
