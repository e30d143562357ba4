import math
import re

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx, mark

from fea import InputError
from fea.units.dimensions import ANGLE, DIMENSIONS, FORCE, LENGTH, MOMENT, STRESS
from fea.units.parsing import parse_quantity


@mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("0.1 m", LENGTH, 100),
        ("1,5 mm", LENGTH, 1.5),
        ("2in", LENGTH, 50.8),
        ("20 µm", LENGTH, 0.02),
        ("1 yard", LENGTH, 914.4),
        ("1 500 N", FORCE, 1500),
        ("138\u202f649 N", FORCE, 138_649),
        ("1,500,000.5 N", FORCE, 1_500_000.5),
        ("−3 kN", FORCE, -3000),
        ("210 Bar", STRESS, 21),
        ("21 N/mm2", STRESS, 21),
        ("21 N/mm²", STRESS, 21),
        ("661 Nm", MOMENT, 661e3),
        ("0.8 kN·m", MOMENT, 800e3),
        ("45°", ANGLE, 45),
    ],
)
def test_quantities_are_read_as_people_type_them(text, dimension, value):
    assert parse_quantity(text, dimension) == approx(value)


@mark.parametrize(
    ("given", "dimension", "cause"),
    [
        ("1,500 N", FORCE, "could mean 1500 or 1.500"),
        ("210 kN", STRESS, "kN is a unit of force"),
        ("100 kg", FORCE, "kg is a unit of mass, but a force"),
        ("5 mN", FORCE, "milli or mega"),
        ("10⁶ N", FORCE, "not a unit"),
        ("1.2.3 mm", LENGTH, "not a number"),
        ("2*3 mm", LENGTH, "not a unit"),
        (math.nan, LENGTH, "finite"),
        (True, LENGTH, "expected a length"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(given, dimension, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(given, dimension)


def test_every_spelling_has_the_factor_that_pint_gives_it():
    registry = pint.UnitRegistry()
    for dimension in DIMENSIONS:
        for spelling, factor in dimension.spellings.items():
            unit = spelling.replace("2", "^2").replace("3", "^3").replace("4", "^4").replace("°", "deg")
            unit = unit.replace("r/min", "rpm")
            if dimension.pint_unit.startswith("N*mm"):
                unit = re.sub(r"(N|kgf|lbf)(?=.)|(?<=.)(?=lbf)", r"\1*", unit)
            assert registry.Quantity(1, unit).to(dimension.pint_unit).magnitude == approx(factor, rel=1e-12), spelling


@given(st.text(max_size=20) | st.text("0123456789.,e+- '/*^Nmkbar²", max_size=14), st.sampled_from(DIMENSIONS))
def test_any_text_gives_a_finite_number_or_a_clear_error(text, dimension):
    try:
        outcome = math.isfinite(parse_quantity(text, dimension))
    except InputError as error:
        outcome = bool(str(error))
    assert outcome


@given(st.floats(-1e9, 1e9))
def test_a_printed_number_reads_back(number):
    assert parse_quantity(f"{number!r} kN", FORCE) == number * 1000
