"""The solved constants over the groups."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.report.content import Item
from reliab.report.drawing import Drawn, axis_label, canvas
from reliab.report.figures import sweeps


def figures(item: Item) -> Iterator[Drawn]:
    table = item.table
    if swept := sweeps.swept_column(table, table.keys):
        names = [*item.entry.outputs, *item.entry.solve]
        shown = [
            n
            for n in names
            if n in table.columns and table.is_numeric(n) and np.isfinite(table.numbers(n)).any()
        ]
        for i, name in enumerate(shown[:1] if item.entry.outputs else shown[:3]):
            figure, axes = canvas()
            sweeps.against(axes, table, swept, name, table.keys)
            axes.set_ylabel(axis_label(table, name))
            sweeps.legend(axes)
            yield Drawn(f"solution{i + 1}", f"The solved {name} against {swept}.", figure)
