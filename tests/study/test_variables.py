import math

import pytest
from designs import BAR, ROD, loaded
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx, mark

from fea import InputError
from fea.study.variables import substituted
from fea.units.expressions import Amount, evaluate


@mark.parametrize(
    ("text", "value"),
    [
        ("1.6 * p", 33.6),
        ("p + 5 bar", 21.5),
        ("proof / 2", 21),
        ("max(p, 30)", 30),
        ("F / (pi/4 * D^2)", 4 / math.pi),
        ("p * cos(60)", 10.5),
    ],
)
def test_expressions_carry_their_units(text, value):
    variables = {"proof": "2 * p", "p": "210 bar", "F": "10 kN", "D": "0.1 m"}
    study = loaded(ROD, variables=variables, steps__pull__rod_side_pressure=text)
    assert study.steps["pull"]["rod_side_pressure"] == approx(value)


def test_a_variable_may_be_text_and_leaves_names_and_titles_alone():
    variables = {"steel": "C45", "x": 2, "pull": 1}
    study = loaded(ROD, variables=variables, materials__rod="steel", title="x", part__thread="M40 x 2").resolved
    assert (study["materials"]["rod"]["name"], study["title"], study["part"]["thread"]) == ("C45", "x", "M40x2")


@mark.parametrize(
    ("variables", "radius", "cause"),
    [
        ({"p": "2 MPa"}, "2 * p", "unit of pressure"),
        ({"p": "2 MPa"}, "p + 1 mm", "different kinds"),
        ({"size": 2}, "2 * sizes", "did you mean size"),
        ({"a": "b + 1", "b": "a"}, "a", "in a circle"),
        ({"mm": 1}, 2, "is a unit"),
        ({"a": 0}, "1 / a", "divides by zero"),
        ({"a": 9}, "a ^ a ^ a ^ a", "no finite value"),
        ({"a": 1}, "1,5 * a", "decimal point"),
        ({"a": 1}, "a + " * 100 + "a", "up to 300"),
        ({"a": 1}, "__import__('os').getpid() * a", "expected arithmetic"),
        ({"a": 1}, "a.real * a", "expected arithmetic"),
    ],
)
def test_a_bad_expression_is_refused_with_its_cause(variables, radius, cause):
    with pytest.raises(InputError, match=cause):
        loaded(BAR, variables=variables, part__radius=radius)


@given(st.lists(st.sampled_from([*"ab0129.+-*/^(), _'[\0", "mm", "sqrt", "min", "e", "kN"]), max_size=14).map("".join))
def test_any_text_gives_a_finite_amount_or_a_clear_error(text):
    try:
        outcome = math.isfinite(evaluate(text, {"a": Amount(2.0), "b": Amount(-3.0, (1, 0, 0))}).value)
    except InputError as error:
        outcome = bool(str(error))
    assert outcome


def test_a_mass_times_an_acceleration_is_a_force_and_a_variable_may_be_named_as_their_units():
    variables = {"t": "1518 kg", "g": "9.81 m/s2", "s": "2 s"}
    found = substituted({"variables": variables, "steps": {"a": {"force": "t * g + 1 kN", "speed": "(50 mm) / s"}}})
    assert found["steps"]["a"] == {"force": "15891.58 N", "speed": "25.0 mm/s"}
