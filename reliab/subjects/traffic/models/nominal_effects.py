"""``model: nominal_effects``: the effects of the traffic loads in design codes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Literal

from pydantic import Field

from reliab.errors import InputError, at
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Several, Text
from reliab.subjects.traffic.formulas.codes import nominal_effect
from reliab.subjects.traffic.models.effects import LoadEffect, bind_effects, common_unit
from reliab.tables.building import from_rows
from reliab.tables.table import Column

#: What a code adds for continuous spans, and which is not placed here.
_LEFT_OUT = {"sni_1725": "its second line load", "hl_93": "its pair of trucks"}


class NominalEffects(Entry):
    """One row for each effect and code, without load factors or multiple-presence factors."""

    model: Literal["nominal_effects"]
    effects: dict[Text, LoadEffect] = Field(
        min_length=1, description="As for `traffic_maxima`. One without `lanes` has a single lane."
    )
    codes: Several[Literal["sni_1725", "hl_93", "lm1"]] = Field(
        min_length=1, description="SNI 1725 lane load D, AASHTO HL-93, Eurocode load model 1."
    )
    lane_width: Formula | None = Field(
        None, description="In m, for loads given by area: 2.75 for `sni_1725` and 3 for `lm1`."
    )
    dynamic_allowance: bool = Field(
        True, description="Whether to add the code's own. That of `lm1` cannot be left out."
    )

    defaulted = ("lane_width",)

    def check(self) -> None:
        if "lm1" in self.codes and not self.dynamic_allowance:
            message = "the loads of lm1 include their dynamic effect, which cannot be left out"
            raise InputError(message, key=("dynamic_allowance",))

    def conflicts(self, name: str, others: Mapping[str, Entry]) -> Iterator[str]:
        """Traffic's effects and a code's are matched by name, so one name should mean one line."""
        nominal = self.resolved()["effects"]
        for other_name, other in others.items():
            if getattr(other, "model", "") != "traffic_maxima":
                continue
            for effect, measured in other.resolved()["effects"].items():
                if effect in nominal and measured["line"] != nominal[effect]["line"]:
                    yield (
                        f"the effect '{effect}' has one line in '{other_name}' and another in "
                        f"'{name}'. Give both the same, as with a YAML anchor, or two names"
                    )


def run(entry: NominalEffects, context: Context) -> Tables:
    effects = bind_effects(entry.effects, context)
    with at("lane_width"):
        width = Scope(context).number(entry.lane_width) if entry.lane_width else None
        if width is not None and width <= 0:
            raise InputError(f"give a width above zero, not {width:g}")
    rows = []
    for (name, effect), code in product(effects.items(), dict.fromkeys(entry.codes)):
        line, allowance = effect.line, entry.dynamic_allowance
        shares = list(effect.lanes.values()) if effect.lanes else [1.0]
        rows.append(
            {
                "effect": name,
                "code": code,
                "span": float(line.length),
                "lanes": len(shares),
                "nominal_max": float(nominal_effect(code, line, shares, width, allowance)),
                "nominal_min": 0.0
                - nominal_effect(code, line.scaled(-1), shares, width, allowance),
            }
        )
        if len(line.spans) > 1 and code in _LEFT_OUT:
            context.warn(
                f"{code} is placed without {_LEFT_OUT[code]}, which may govern near the inner "
                "supports of a continuous beam"
            )
    unit = common_unit(effects, context)
    about = {
        "span": Column("m", "The length of the influence line"),
        "lanes": Column("", "The lanes that are loaded"),
        "nominal_max": Column(unit, "The greatest effect of the code's load"),
        "nominal_min": Column(unit, "The least effect of the code's load"),
    }
    return {"": from_rows(rows, about=about, keys=("effect", "code"))}
