"""The times, lanes and axles of vehicles, as arrays."""

import itertools
from datetime import datetime

import numpy as np
import pyarrow as pa
import pytest

from reliab.subjects.traffic.formats.arrivals import lane_groups
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formats.wim.records import timestamps
from reliab.tables.table import Column, Table


def test_dates_follow_the_calendar():
    def by_python(*parts):
        try:
            return datetime(*parts)
        except ValueError:
            return None

    years, months, days = (1900, 1969, 2000, 2023, 2024), range(14), (0, 1, 28, 29, 30, 31, 32)
    parts = [(*date, 23, 59, 58) for date in itertools.product(years, months, days)]
    assert timestamps(*np.array(parts).T).tolist() == [by_python(*each) for each in parts]


@pytest.mark.parametrize("lanes", [(3, 0, 2), (30, -1, 2), ("c", "a", "b")])
def test_lanes_are_numbered_in_order_of_appearance(lanes):
    expected, numbers = [0, 0, 1, 0, 2, 1], {}
    table = Table.of({"lane": [lanes[i] for i in expected]})
    assert lane_groups(table, "lane", None, numbers).tolist() == expected
    assert list(numbers) == [(str(lane), "1") for lane in lanes]


@pytest.mark.parametrize("hidden", [5.0, np.inf, np.nan])
def test_an_empty_cell_is_no_axle_whatever_lies_in_its_memory(hidden):
    second = pa.array(np.array([9.0, 2, hidden, 3]), mask=np.array([0, 0, 1, 0], bool))
    columns = {"w1": [1, 1, 1], "w2": pa.chunked_array([second[1:3], second[3:]]), "a1": [4, 0, 4]}
    about = {"w1": Column("kN"), "w2": Column("MN"), "a1": Column("m")}
    table = Table.of(columns, about=about)
    assert VehicleColumns.of(table).axles(table).loads[1] == pytest.approx([2000, 0, 3000])
