"""``model: nominal_effects``: the effects of the traffic loads in design codes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Several, Text
from reliab.subjects.traffic.formulas.codes import nominal_effect
from reliab.subjects.traffic.models.effects import LoadEffect, common_unit, resolve
from reliab.tables.table import Column, Table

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
    effects, codes = resolve(entry.effects, context), list(dict.fromkeys(entry.codes))
    with at("lane_width"):
        width = Scope(context).number(entry.lane_width) if entry.lane_width else None
        if width is not None and width <= 0:
            raise InputError(f"give a width above zero, not {width:g}")
    labels, values, notes = [], [], []
    for name, effect in effects.items():
        shares = list(effect.lanes.values()) if effect.lanes else [1.0]
        for code in codes if (line := effect.line) else ():
            assert line is not None
            high, low = (
                nominal_effect(code, line.scaled(sign), shares, width, entry.dynamic_allowance)
                for sign in (1, -1)
            )
            labels.append((name, code))
            values.append((line.length, len(shares), high, 0 - low))
            if len(line.spans) > 1 and code in _LEFT_OUT:
                notes.append(
                    f"{code} is placed without {_LEFT_OUT[code]}, which may govern near the inner "
                    "supports of a continuous beam"
                )
    names, numbers = np.array(labels, object).reshape(-1, 2).T, np.reshape(values, (-1, 4)).T
    unit = common_unit(effects, context)
    table = Table.of(
        {
            "effect": names[0],
            "code": names[1],
            "span": numbers[0],
            "lanes": numbers[1].astype(np.int64),
            "nominal_max": numbers[2],
            "nominal_min": numbers[3],
        },
        about={
            "span": Column("m", "The length of the influence line"),
            "lanes": Column("", "The lanes that are loaded"),
            "nominal_max": Column(unit, "The greatest effect of the code's load"),
            "nominal_min": Column(unit, "The least effect of the code's load"),
        },
        keys=("effect", "code"),
        notes=tuple(dict.fromkeys(notes)),
    )
    rows = len(effects) * len(codes)
    return {"": table if len(table) == rows else table.unknown(rows)}
