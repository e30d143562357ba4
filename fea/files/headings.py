"""The rows above a table: its headings, and their units."""

import re

from fea.errors import InputError
from fea.files.rows import shape_of, trimmed
from fea.units import shown

_UNIT = re.compile(
    r"(?i)-|%|°C?|[mµuk]?[svgm]|sec|min|h|hz|[kM]?N ?[.*·]?m{0,2}|[kMG]?Pa|bar|N/mm[2²]|[pk]si|lbf|kip|deg|rad"
)
_LOAD_UNIT = (
    r"(?i:(?:k|M|da)N|(?:k|M|da)?N ?[.*·]?[mc]?m|N/mm[2²]|[kMG]?Pa|bar|[pk]si|kips?|kgf|tonnes?|deg|rad"
    r"|(?:(?:ft|in)[-. ]?)?lb[fs]?|lbf[-. ]?(?:ft|in))"
)


def folded(name: str) -> str:
    """A heading, whatever its letter case and word breaks."""
    return re.sub(r"[\s_.-]+", "_", name.strip()).casefold()


def heading(cell: str) -> tuple[str, str]:
    """The name, and the unit in brackets after it."""
    found = re.fullmatch(r"(.*?)\s*(?:[\[(](.*)[\])])?", " ".join(cell[:200].split()))
    return (found[1], (found[2] or "").strip()) if found else ("", "")


def name_and_unit(cell: str) -> tuple[str, str]:
    """The name and the unit, which for a load may also stand as in "Force kN", "Force/kN" or "Force (kN) max"."""
    name, unit = heading(cell)
    found = re.fullmatch(rf"(.+?)(?: in |[ _/,:]+|(?=[\[(]))[\[(]?({_LOAD_UNIT})(?:[\])](.*))?", name)
    return (found[1] + (found[3] or ""), found[2]) if found and not unit else (name, unit)


def one_unit(name: str, first: str, second: str) -> str:
    """Of a column that may state its unit in two places."""
    if len({re.sub(r"\W", "", unit).casefold() for unit in (first, second)} - {""}) > 1:
        raise InputError(f"column {shown(name)} has two units, {first} and {second}; remove one")
    return second or first


def is_load_unit(unit: str) -> bool:
    return bool(re.fullmatch(f"N|{_LOAD_UNIT}", unit))


def without_units(above: list[list[str]], width: int) -> tuple[list[list[str]], list[str]]:
    """The last rows above the numbers, ending in the headings; and the row of units, if there is one.

    Units usually stand just above the numbers. If one more row follows them, the headings are the fuller of their two
    neighbours: loggers add a row below the units, and some sheets have the units on top.
    """
    if len(above) > 1 and _are_units(above[-2], above[-1], width):
        return above[-2:-1], _bare(above[-1])
    if len(above) > 1 and len(trimmed(above[-2])) <= width:
        units, after = _bare(above[-2]), above[-1]
        before = above[-3] if len(above) > 2 else []
        if any(is_load_unit(unit) for unit in units) and not shape_of(units) + shape_of(after):
            return [before if sum(map(bool, before)) > sum(map(bool, after)) else after], units
    return above[-2:], []


def _bare(units: list[str]) -> list[str]:
    return [re.sub(r"(?i)^(units?|einheit(en)?|unités?):?$", "", unit.strip("[]() -–")) for unit in units]


def _are_units(upper: list[str], lower: list[str], width: int) -> bool:
    """Whether the row above the numbers holds units, below a full row of headings."""
    bracketed = all(not cell or cell[0] + cell[-1] in ("[]", "()") for cell in lower)
    are_units = [bool(_UNIT.fullmatch(cell) or re.fullmatch(_LOAD_UNIT, cell)) for cell in lower]
    known = sum(are_units) >= max(sum(map(bool, lower)) / 2, 1)
    return len(trimmed(upper)) >= width and not shape_of(upper) and (bracketed or known)
