"""The rows of a table: what divides their cells, and which of them hold samples."""

import csv
import re
from itertools import takewhile

import numpy as np

from fea.errors import InputError

SPACE = " "
TOTAL = (
    r"(?i:(?:grand |sub)?total(?:s|e| .*)?|gesamt\w*|sum(?:m?a|me)?|somme|yhteensä"
    r"|average|mittelwert|moyenne|keskiarvo):?"
)
"""The label of a row that sums up the others."""
HASHED = "begins with # like a comment, but has values like the other rows; remove either the # or the row"

_NUMBER = re.compile(r"[-+−]?(?:[0-9][0-9.,'’ \xa0\u202f]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_ERROR = re.compile(r"#(?:N/?[AVD]|[\w/]+[!?])")
"""What a spreadsheet writes for a formula that failed. It is not a comment."""


def delimiter_of(tail: list[str], head: list[str]) -> str:
    for mark in ";\t|":
        if sum(mark in line for line in tail) > len(tail) / 2:
            return mark
    tail = [line for line in tail if not re.match(r"\s*(#|[^\W\d])", line)] or tail
    above = takewhile(lambda line: not re.fullmatch(r"\s*[-+−]?[0-9]+,[0-9]+\s*", line), head)
    words = [line for line in above if re.search(r"[^\W\d_eE]", line) and line not in tail]
    one_column = all(re.fullmatch(r"\s*[-+−]?[0-9. \xa0]+(,[0-9]+)?([eE][-+]?[0-9]+)?\s*", line) for line in tail)
    spaced = all(re.search(r"[0-9] +[-+]?[0-9]", line) for line in tail)
    if spaced and not _are_thousands(tail):
        return SPACE
    if one_column and not any("." in line and "," in line for line in tail):
        if words and "," not in words[-1]:
            return ";"
        if not words and all("," in line for line in tail):
            raise InputError("could be two columns, or one with decimal commas; add a row of headings")
        return "," if words else ";"
    return ","


def _are_thousands(lines: list[str]) -> bool:
    """Whether the spaces in these lines group digits, rather than follow a clock or a row number."""
    found = [re.fullmatch(r"\s*(-?[1-9][0-9]{0,2})( [0-9]{3})+([.,][0-9]+)?\s*", line) for line in lines]
    steps = set(np.diff([int(match[1]) for match in found if match]).tolist())
    return all(found) and not (len(lines) > 2 and len(steps) == 1 and min(steps) > 0)


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACE:  # a unit in brackets stays with its heading
        if re.fullmatch(r"[\s#]*(?:[\[(][^\])]*[\])]\s*)+", line[:1000]):
            return re.findall(r"[\[(][^\])]*[\])]", line)
        return re.findall(r"[^\s#]\S*(?: [\[(][^\])]*[\])])?", line[:10_000])
    return [cell.strip() for cell in cells_of(line[:10_000], delimiter)]


def trimmed(row: list[str]) -> list[str]:
    return row[: max((number for number, cell in enumerate(row, 1) if cell), default=0)]


def shape_of(row: list[str]) -> tuple[int, ...]:
    """Where a row has numbers."""
    return tuple(index for index, cell in enumerate(row) if len(cell) < 60 and _NUMBER.fullmatch(cell))


def is_damaged(row: list[str], shape: tuple[int, ...]) -> bool:
    """Whether a row above the table is one of its own with a gap, rather than a heading."""
    gaps = [row[index] for index in shape if index < len(row) and index not in shape_of(row)]
    missing = all(cell.lower() in ("", "nan", "n/a", "-", "inf") or cell.startswith("#") for cell in gaps)
    begins = len(row) > shape[0] and _NUMBER.fullmatch(row[shape[0]].rsplit(" ", 1)[0])
    return bool(begins or (row and is_lost(row)) or (missing and set(shape) & set(shape_of(row))))


def is_lost(row: list[str]) -> bool:
    """Whether a row begins with a spreadsheet's error, or with the hashes of a column that was too narrow."""
    return bool(_ERROR.fullmatch(row[0].strip()) or (re.fullmatch("###+", row[0]) and shape_of(row)))
