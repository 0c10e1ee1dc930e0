"""Units as they are typed."""

import pytest

from reliab import InputError
from reliab.tables.units import factor


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("KG/CM2", "MPa", 0.0980665),
        ("KSI", "MPa", 6.894757),
        ("MM", "m", 0.001),
        ("T", "kN", 9.80665),
        ("tm", "kNm", 9.80665),
        ("km/jam", "m/s", 1 / 3.6),
        ("km/u", "m/s", 1 / 3.6),
        ("m s-1", "km/h", 3.6),
        ("kN m2", "N*mm**2", 1e9),
        ("MPa*m**0.5", "MPa*mm**0.5", 1000**0.5),
    ],
)
def test_spellings(source, target, expected):
    assert factor(source, target) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("unit", "target"), [("mPa", "Pa"), ("mNm", "Nm"), ("mt", "kg")])
def test_a_prefix_that_is_probably_a_slip_is_refused(unit, target):
    with pytest.raises(InputError, match="two ways"):
        factor(unit, target)


@pytest.mark.parametrize("unit", ["dB", "9**9**9", "m**(9)**(9)**(9)", "2*m", "m^99", "(m"])
def test_arithmetic_and_logarithms_are_not_units(unit):
    with pytest.raises(InputError, match="not a unit"):
        factor(unit, "m")
