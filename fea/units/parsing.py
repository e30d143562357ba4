"""Text to numbers in the working units. What could be read in two ways is refused."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from fea.errors import InputError
from fea.units.dimensions import DIMENSIONS, NUMBER, Dimension

MAX_TEXT = 80
LARGEST = 1e15

_QUANTITY = re.compile(r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>[eE][+-]?[0-9]+)?")
_DECIMAL = r"(?:[0-9]+|[0-9]{1,3}(?:[ '][0-9]{3})+)(?:[.,][0-9]*)?|[.,][0-9]+"
_GROUPED = r"[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?:(?!(?P=mark))[.,][0-9]+)?"
_UNIT_FACTOR = r"[A-Za-z_]+(?:\^?-?[1-4])?"


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A bare number, or text with a unit, as a finite number in the dimension's working unit."""
    if isinstance(value, str):
        number, unit = _split(value, dimension)
        number *= _factor(unit, dimension) if unit else 1.0
    elif isinstance(value, bool) or not hasattr(value, "__float__") or hasattr(value, "units"):
        raise InputError(f'expected a {dimension.name}, such as "{dimension.example}"')
    else:
        try:
            number = float(value)
        except (OverflowError, TypeError):
            number = math.nan
    if not abs(number) <= LARGEST:
        raise InputError(f"expected a finite number, at most {LARGEST:g} in size")
    return number


def is_bare(value: object) -> bool:
    """Whether a valid quantity was given without a unit."""
    return not isinstance(value, str) or not _split(value, NUMBER)[1]


def _split(text: str, dimension: Dimension) -> tuple[float, str]:
    # A superscript after a digit is a power. Normalising would turn 10⁶ into 106.
    plain = re.sub(r"(?<=[0-9.,])\s*(?=[^\x00-\x7f°\s’])", "\0", text[: MAX_TEXT + 1])
    plain = " ".join(unicodedata.normalize("NFKC", plain).replace("−", "-").replace("’", "'").split())
    plain = re.sub(r"(?<=[0-9]) 1/min$", " r/min", plain)
    found = _QUANTITY.match(plain)
    if not found or len(text) > MAX_TEXT:
        raise InputError(f'expected a number with an optional unit, such as "{dimension.example}"')
    number = float(found["sign"] + _digits(found["digits"]) + (found["exponent"] or ""))
    return number, plain[found.end() :].replace("\0", "").strip()


def _digits(text: str) -> str:
    """Digits with a decimal point or comma and optional thousands marks, in the form that `float` reads."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InputError(f"{text} could mean {whole} or {decimal}; write one of those")
    if re.fullmatch(_DECIMAL, text):
        return re.sub("[ ']", "", text).replace(",", ".")
    if grouped := re.fullmatch(_GROUPED, text):
        return text.replace(grouped["mark"], "").replace(",", ".")
    raise InputError(f"{text} is not a number; write it as 1500.5, 1500,5 or 1 500.5")


def _factor(unit: str, dimension: Dimension) -> float:
    unit = unit.replace("μ", "u").replace("**", "^")
    factor = _spelled(unit, dimension)
    if factor is not None:
        return factor
    wanted = f'a {dimension.name} is needed, such as "{dimension.example}"'
    wanted += "; a pound of force is lbf" * bool(re.search(r"(?i)lb(?!f)", unit))
    kinds: list[str] = []
    for other in DIMENSIONS:
        with suppress(InputError):  # a doubt about its letter case is beside the point here
            kinds += [other.name] * (_spelled(unit, other) is not None)
    if kinds:
        raise InputError(f"{unit} is a unit of {kinds[0]}, but {wanted}")
    factor = _from_pint(unit, dimension)
    if factor is None:
        raise InputError(f"{unit} is not a unit of {dimension.name} that Runout knows; {wanted}")
    return factor


def _spelled(unit: str, dimension: Dimension) -> float | None:
    """The factor of a common spelling. Letter case is free, except where it separates milli from mega."""
    key = re.sub(r"[ *·⋅.^]|-(?=[A-Za-z])", "", unit)
    if key in dimension.spellings:
        return dimension.spellings[key]
    for spelling, factor in dimension.spellings.items():
        if spelling.lower() == key.lower():
            if spelling[0] == "M" and key[0] == "m" and key != "mpa":
                raise InputError(f"{unit} could be milli or mega; write {spelling} if that is meant")
            if key == "Mm":
                raise InputError("Mm is a megametre; write mm")
            return factor
    return None


def _from_pint(unit: str, dimension: Dimension) -> float | None:
    """The factor of a rarer unit. Only products and quotients of named units reach pint, which evaluates text."""
    if dimension is NUMBER or not re.fullmatch(rf"{_UNIT_FACTOR}(?: ?[*/ ] ?{_UNIT_FACTOR}){{0,4}}", unit):
        return None
    import pint

    registry = _registry()
    try:
        given = registry.Quantity(1.0, re.sub(r"(?<=[A-Za-z])(-?[1-4])", r"^\1", unit))
        wanted = registry.Quantity(1.0, dimension.pint_unit)
        same_kind = given.to_root_units().units == wanted.to_root_units().units
        return float(given.to(wanted.units).magnitude) if same_kind else None
    except (pint.PintError, ValueError, TypeError, AttributeError, KeyError):
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
