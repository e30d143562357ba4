"""A CSV file as a spreadsheet saves it: any usual delimiter, with title rows, a row of units and empty rows."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fea.errors import InputError
from fea.files.text import read_text
from fea.units.expressions import amount

MAX_BYTES = 20_000_000
MAX_TITLE_ROWS = 50


@dataclass(frozen=True)
class Spreadsheet:
    """Text by column. Each row comes with its line in the file, and a column with no unit has an empty one."""

    headings: list[str]
    units: list[str]
    rows: list[tuple[int, list[str]]]


def read_spreadsheet(path: Path, is_heading: Callable[[str], bool], warn: Callable[[str], None]) -> Spreadsheet:
    """The headings are the first row with a cell that `is_heading` accepts. They decide the delimiter."""
    text = read_text(path, MAX_BYTES, warn)
    for skipped, line in enumerate(text.split("\n", MAX_TITLE_ROWS)[:MAX_TITLE_ROWS]):
        splits = {mark: [heading(cell) for cell in cells_of(line, mark)] for mark in ";\t,|"}
        delimiter = max(splits, key=lambda mark: sum(is_heading(name) for name, _ in splits[mark]))
        if any(is_heading(name) for name, _ in splits[delimiter]):
            headings, units = (list(column) for column in zip(*splits[delimiter], strict=True))
            return _body(text.split("\n", skipped + 1)[skipped + 1 :], skipped + 1, delimiter, headings, units)
    raise InputError("has no row of headings that Runout knows")


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def heading(cell: str) -> tuple[str, str]:
    """The name, and the unit in brackets after it."""
    found = re.fullmatch(r"(.*?)\s*(?:[\[(](.*)[\])])?", " ".join(cell[:200].split()))
    return (found[1], (found[2] or "").strip()) if found else ("", "")


def _body(rest: list[str], line: int, delimiter: str, headings: list[str], units: list[str]) -> Spreadsheet:
    reader = csv.reader(io.StringIO("".join(rest)), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[tuple[int, list[str]]] = []
    width = max(index for index, name in enumerate(headings, 1) if name)
    try:
        for raw in reader:
            cells, at = [cell.strip() for cell in raw], line + reader.line_num
            if not any(cells) or cells[0].startswith("# "):
                continue
            if len(cells) < width or any(
                cell for cell, name in zip(cells, headings + [""] * len(cells), strict=False) if not name
            ):
                hint = "; a decimal comma needs quotes or semicolons" * (delimiter == "," and len(cells) > width)
                raise InputError(f"line {at} does not have one value under each heading{hint}")
            if not rows and (found := _units(cells[:width])):
                units = [new or old for new, old in zip(found, units, strict=False)]
            else:
                rows.append((at, cells[:width]))
    except csv.Error as error:
        raise InputError(f"line {line + reader.line_num} is not valid CSV: {error}") from None
    _refuse_thousands(rows)
    return Spreadsheet(headings[:width], units[:width], rows)


def _units(cells: list[str]) -> list[str] | None:
    """The row as units, if that is all it holds."""
    units = [cell.strip("[]() -–") for cell in cells]
    return units if all(not unit or (not amount(unit) and amount(f"1 {unit}")) for unit in units) else None


def _refuse_thousands(rows: list[tuple[int, list[str]]]) -> None:
    """Beside decimal commas, a point before three digits more likely marks thousands."""
    if any(re.fullmatch(r"-?[0-9.]+,([0-9]{1,2}|[0-9]{4,})( .*)?", cell) for _, cells in rows for cell in cells):
        for line, cells in rows:
            for cell in filter(re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}( .*)?").fullmatch, cells):
                raise InputError(f"line {line}: beside decimal commas, {cell} is ambiguous; leave out thousands marks")
