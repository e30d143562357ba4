"""`[variables]`: named values, and expressions of them, that link a study's keys."""

import keyword
import re
from collections.abc import Container, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from fea.errors import InputError
from fea.units import shown
from fea.units.expressions import RESERVED, amount, evaluate, names_in

MAX_VARIABLES = 200
_LEFT_ALONE = {
    "title",
    "format",
    "sweep",
    "variables",
    "part.kind",
    "fatigue.cycle",
    "fatigue.columns",
    "part.hot_spots",
    "part.ignore",
    "part.layer",
    "part.units",
    "part.revolve",
}
_TEXT = (".name", ".label", ".history", ".spectrum", ".file", ".script", ".study", "_section", ".joint", ".on")
"""Keys that may name a variable, but are never arithmetic."""
_WITHIN_A_UNIT = re.compile(r"(?<=[A-Za-z])(?:\^-?[0-9]|\*(?=[A-Za-z]))")
_TOLERANCE_OR_FRACTION = re.compile(r"/ *[-+]|(?:[0-9][-+]|\w +[-+])[0-9.]+ ?(?:mm)? */")


def substituted(document: Mapping[str, Any], maybe_text: Container[str] = ()) -> dict[str, Any]:
    """The study with its expressions worked out. At the paths `maybe_text`, only those that name a variable are."""
    variables = _resolved(document.get("variables", {}))

    def walk(value: Any, path: str) -> Any:
        if path in _LEFT_ALONE or path.count(".") > 5:
            return value
        if isinstance(value, Mapping):
            return {key: walk(item, f"{path}.{key}".lstrip(".")) for key, item in value.items()}
        if isinstance(value, list):
            return [walk(item, f"{path}.") for item in value]
        if path in maybe_text and not names_in(str(value)) & variables.keys():
            return value
        return _worked_out(value, variables, path.rstrip("."))

    return dict(walk(document, ""))


def _resolved(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or len(given) > MAX_VARIABLES:
        raise InputError(f"variables: expected a table of up to {MAX_VARIABLES} named values")
    for name in given:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", str(name)) or name in RESERVED or keyword.iskeyword(name):
            why = "is a unit, a function or a reserved word" if str(name).isidentifier() else "is not a plain name"
            raise InputError(f"variables.{name}: this {why}; choose another, of letters, digits and _")
    needs = {name: names_in(value) & given.keys() if isinstance(value, str) else () for name, value in given.items()}
    found: dict[str, Any] = {}
    try:
        for name in TopologicalSorter(needs).static_order():
            found[name] = _worked_out(given[name], found, f"variables.{name}")
    except CycleError as error:
        raise InputError(f"variables: these depend on each other in a circle: {', '.join(error.args[1])}") from None
    return found


def _worked_out(value: Any, variables: Mapping[str, Any], path: str) -> Any:
    """A variable's own value, which may be text such as a grade; or an expression's; or else the value as it is."""
    if not isinstance(value, str):
        return value
    if value.strip() in variables:
        return variables[value.strip()]
    used = names_in(value) & variables.keys()
    has_operator = re.search(r"[*^(]|[0-9] */|/ *[0-9]| [-+] ", _WITHIN_A_UNIT.sub("", value))
    arithmetic = has_operator and (variables or names_in(value) <= RESERVED) and amount(value) is None
    if not (used or arithmetic) or re.fullmatch(r"(?i)M ?[0-9][0-9.,]* ?[x×*] ?[0-9].*", value) or path.endswith(_TEXT):
        return value
    if not used and _TOLERANCE_OR_FRACTION.search(value):
        raise InputError(
            f"{path} = {shown(value)}: looks like a tolerance or a mixed fraction; give one decimal number"
        )
    try:
        numbers = {name: number for name, given in variables.items() if (number := amount(given))}
        for name in used - numbers.keys():
            raise InputError(f"the variable {name} = {shown(variables[name])} is not a number with a known unit")
        return evaluate(value, numbers).as_given()
    except InputError as error:
        raise InputError(f"{path} = {shown(value)}: {error}") from None
