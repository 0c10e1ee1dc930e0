"""Finding the mistakes under ``show``. For most of them, the tables' columns are enough."""

from __future__ import annotations

from reliab.errors import Attempts, InputError
from reliab.report.content import Item
from reliab.report.excerpts import excerpts
from reliab.report.views import rows_of
from reliab.study.show import Plot, View


def check_show(item: Item) -> None:
    show = item.entry.show
    if not show.model_fields_set:
        return
    attempts = Attempts()
    with attempts.at("show"):
        if show.columns or isinstance(show.rows, str):
            excerpts(item)
    for key in ("plots", "pivot"):
        for i, view in enumerate(getattr(show, key)):
            with attempts.at("show", key, i):
                _check_view(item, view)
    attempts.finish()


def _check_view(item: Item, view: View) -> None:
    table = rows_of(item, view).table
    key = "y" if isinstance(view, Plot) else "value"
    for name in view.values:
        if not table.is_numeric(table.find(name)):
            raise InputError(f"'{name}' is not a number. Give one, such as beta", key=(key,))
