"""Long columns of numbers, as test rigs and spreadsheets write them. What could be read in two ways is refused."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fea.errors import InputError
from fea.files.marks import Marks
from fea.files.spreadsheet import HASHED, TOTAL, cells_of, heading, one_unit
from fea.files.text import read_text
from fea.units import shown, unknown_name

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_TITLE_ROWS = 200

_NUMBER = re.compile(r"[-+−]?(?:[0-9][0-9.,'’ \xa0\u202f]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_CLOCK = re.compile(r"(?i)(time|t|aika|zeit|temps|date|index|sample|no|nr|n|#|step|row|cycle)s?\b.*|")
_UNIT = re.compile(
    r"(?i)-|%|°C?|[mµuk]?[svgm]|sec|min|h|hz|[kM]?N ?[.*·]?m{0,2}|[kMG]?Pa|bar|N/mm[2²]|[pk]si|lbf|kip|deg|rad"
)
_LOAD_UNIT = (
    r"(?i:(?:k|M|da)N|(?:k|M|da)?N ?[.*·]?[mc]?m|N/mm[2²]|[kMG]?Pa|bar|[pk]si|kips?|kgf|tonnes?|deg|rad"
    r"|(?:(?:ft|in)[-. ]?)?lb[fs]?|lbf[-. ]?(?:ft|in))"
)
_ERROR = re.compile(r"#(?:N/?[AVD]|[\w/]+[!?])")
"""What a spreadsheet writes for a formula that failed. It is not a comment."""
_BROKEN_HEADING = re.compile(r'\n(?=[\[(][^\n"]{1,20}[\])]")')
"""A line break within a quoted cell, before its unit."""
_SPACE = " "


def folded(name: str) -> str:
    """A heading, whatever its letter case and word breaks."""
    return re.sub(r"[\s_.-]+", "_", name.strip()).casefold()


def _heading(cell: str) -> tuple[str, str]:
    """The name and the unit, which for a load may also stand as in "Force kN", "Force/kN" or "Force (kN) max"."""
    name, unit = heading(cell)
    found = re.fullmatch(rf"(.+?)(?: in |[ _/,:]+|(?=[\[(]))[\[(]?({_LOAD_UNIT})(?:[\])](.*))?", name)
    return (found[1] + (found[3] or ""), found[2]) if found and not unit else (name, unit)


@dataclass(frozen=True)
class Columns:
    """A table whose numbers are read on demand. `first` is the line of the file at which `body` begins."""

    headings: list[str]
    units: list[str]
    delimiter: str
    body: str
    first: int
    cells: int
    """In the row of headings, with any empty ones at its end."""
    warn: Callable[[str], None]

    @property
    def measured(self) -> list[int]:
        """The columns that are not plainly a clock or a row number."""
        return [
            index
            for index, (name, unit) in enumerate(zip(self.headings, self.units, strict=True))
            if not _CLOCK.fullmatch(name) or re.fullmatch(f"N|{_LOAD_UNIT}", unit)
        ]

    def find(self, name: str) -> int | None:
        """The column with this heading, which may have its unit after it, or with this number from 1."""
        for wanted in (name, _heading(name)[0]):
            found = [index for index, other in enumerate(self.headings) if folded(other) == folded(wanted)]
            if len(found) > 1:
                raise InputError(f"has {len(found)} columns headed {shown(wanted)}; choose one by its number")
            if found:
                return found[0]
        return int(name) - 1 if re.fullmatch("[1-9][0-9]{0,3}", name) and int(name) <= len(self.headings) else None

    def index(self, name: str) -> int:
        if (found := self.find(name)) is None:
            known = [other or str(number) for number, other in enumerate(self.headings, 1)]
            raise InputError(f"{shown(name)}: {unknown_name('column', name, known)}")
        return found

    def numbers(self, wanted: Sequence[int], counts: int | None = None) -> list[NDArray[np.float64]]:
        """The values of some columns. Every row must have them. The column `counts` should hold whole numbers."""
        lines: list[int] = []
        texts: list[list[str]] = [[] for _ in wanted]
        is_numbered = self.body[:1].isdigit() and max(wanted) > 0
        for numbers, rows in self._batches():
            self._check(numbers, rows, max(wanted), is_numbered)
            lines += numbers
            for text, index in zip(texts, wanted, strict=True):
                text.append("\n".join(map(itemgetter(index), rows)))
        return [
            self._parsed("\n".join(text), lines, index, counts=index == counts)
            for text, index in zip(texts, wanted, strict=True)
        ]

    def _batches(self) -> Iterator[tuple[list[int], list[list[str]]]]:
        """The rows that are not empty or comments, with their lines."""
        if self.body.count("\n") > MAX_ROWS + 1:
            raise InputError(f"has over {MAX_ROWS:,} rows, which is the limit")
        body = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", self.body) if self.delimiter == _SPACE else self.body
        reader = csv.reader(io.StringIO(body), delimiter=self.delimiter, skipinitialspace=True, strict=True)
        try:
            while (start := self.first + reader.line_num) and (rows := list(islice(reader, 500))):
                kept = [
                    number
                    for number, row in enumerate(rows)
                    if any(row) and (row[0][:1] != "#" or self._is_data(row, start + number))
                ]
                if kept:
                    yield [start + number for number in kept], [rows[number] for number in kept]
        except csv.Error as error:
            raise InputError(f"line {self.first + reader.line_num - 1} is not valid CSV: {error}") from None

    def _is_data(self, row: list[str], line: int) -> bool:
        """Of a row that begins with #, which is usually a comment."""
        if not _is_lost(row) and self.delimiter != _SPACE and len(_trimmed(row)) == len(self.headings) and _shape(row):
            raise InputError(f"line {line} {HASHED}")
        return _is_lost(row)

    def _check(self, lines: list[int], rows: list[list[str]], last: int, is_numbered: bool) -> None:
        width = len(self.headings)
        for line, row in zip(lines, rows, strict=True) if set(map(len, rows)) != {width} else ():
            is_shifted = len(row) not in (width, self.cells) and self.delimiter in (_SPACE, ",")
            if len(row) <= last or any(row[width:]) or is_shifted:
                hint = "; a decimal comma needs quotes or semicolons" * (self.delimiter == "," and len(row) > width)
                raise InputError(f"line {line} does not have one value under each heading{hint}")
        firsts = "\n".join(map(itemgetter(0), rows))
        if odd := re.search(r"(?m)^(?:$|[^\W\d])" if is_numbered else f"(?m)^{TOTAL} *$", firsts):
            line = lines[min(firsts.count("\n", 0, odd.start()), len(lines) - 1)]
            raise InputError(f"line {line} does not begin as the others do; if it is a total or a note, remove it")

    def _parsed(self, given: str, lines: list[int], index: int, *, counts: bool) -> NDArray[np.float64]:
        name, text = shown(self.headings[index] or index + 1), given.replace("−", "-")
        text = re.sub(r"['’ \xa0\u202f](?<=[0-9].)(?=[0-9]{3}(?![0-9]))", "", text)
        marks = Marks.of(self.body, self.delimiter, len(self.headings))
        plain = marks.with_points(text, name, self.warn, counts=counts).split("\n")
        try:
            values = np.array(plain, dtype=float)
            if len(values) == len(lines) and "_" not in text and (np.abs(values) < 1e15).all():
                return values
        except ValueError:
            pass
        strict = re.compile(r"\s*[-+]?([0-9]{1,14}\.?[0-9]*|\.[0-9]+)([eE](-[0-9]+|\+?0*[0-9]))?\s*")
        wrong = next((row for row, cell in enumerate(plain[: len(lines)]) if not strict.fullmatch(cell)), 0)
        cell = given.split("\n")[wrong]
        found = f"{shown(cell)}, which is not a number" if cell.strip() else "no value"
        raise InputError(f"line {lines[wrong]}: column {name} has {found}")


def read_columns(path: Path, warn: Callable[[str], None]) -> Columns:
    """The table is the first run of rows of numbers that have the shape of the file's last."""
    text = read_text(path, MAX_BYTES, warn)
    if broken := _BROKEN_HEADING.findall(text[:20_000]):
        text = _BROKEN_HEADING.sub(" ", text, len(broken))
    *head, rest = (text + "\n").split("\n", MAX_TITLE_ROWS + 20)
    tail = [line for line in (text[-20_000:].split("\n")[1:] if rest else head) if re.search("[0-9]", line)][-20:]
    if not tail:
        raise InputError("has no rows of numbers")
    delimiter = _delimiter(tail, head)
    shapes = [_shape(_split(line, delimiter)) for line in tail]
    shape = max(reversed(shapes), key=lambda found: shapes.count(found) * bool(found))
    rows = [_split(line, delimiter) for line in head]
    start = next((number for number, row in enumerate(rows) if _shape(row) == shape), None)
    if start is None or not shape:
        raise InputError(f"has no table of numbers that begins in its first {MAX_TITLE_ROWS} lines")
    while start and _is_damaged(rows[start - 1], shape):  # reading it names the fault
        start -= 1
    width = max(shape[-1] + 1, len(_trimmed(rows[start])))
    above, units = _without_units([row for row in rows[:start] if any(row)], width)
    if len(above) == 2 and _shape(above[1]) and not _shape(above[0]) and len(_trimmed(above[0])) >= width > 1:
        raise InputError(f"the row above line {start + 1} could be headings or a damaged sample; correct it")
    names = [_heading(cell.lstrip("# ")) for cell in _trimmed(above[-1])] if above else []
    if len(names) < width:
        if delimiter == "," and len(names) > 1:
            raise InputError("has more values than headings in a row; a decimal comma needs quotes or semicolons")
        if _may_be_headings(rows[start], _split(tail[-1], delimiter)):
            raise InputError(f"line {start + 1} could be headings or a sample; give each heading a letter")
        names, units = [("", "")] * width, []
    units = [
        one_unit(name, own if re.fullmatch(f"N|{_LOAD_UNIT}", own) or not given else "", given)
        for (name, own), given in zip(names, units + [""] * len(names), strict=False)
    ]
    body, cells = "\n".join([*head[start:], rest]), len(above[-1] if above else rows[start])
    return Columns([name for name, _ in names], units, delimiter, body, start + 1, cells, warn)


def _without_units(above: list[list[str]], width: int) -> tuple[list[list[str]], list[str]]:
    """The last rows above the numbers, ending in the headings; and the row of units, if there is one.

    Units usually stand just above the numbers. If one more row follows them, the headings are the fuller of their two
    neighbours: loggers add a row below the units, and some sheets have the units on top.
    """
    if len(above) > 1 and _are_units(above[-2], above[-1], width):
        return above[-2:-1], _bare(above[-1])
    if len(above) > 1 and len(_trimmed(above[-2])) <= width:
        units, after = _bare(above[-2]), above[-1]
        before = above[-3] if len(above) > 2 else []
        if any(re.fullmatch(f"N|{_LOAD_UNIT}", unit) for unit in units) and not _shape(units) + _shape(after):
            return [before if sum(map(bool, before)) > sum(map(bool, after)) else after], units
    return above[-2:], []


def _bare(units: list[str]) -> list[str]:
    return [re.sub(r"(?i)^(units?|einheit(en)?|unités?):?$", "", unit.strip("[]() -–")) for unit in units]


def _may_be_headings(first: list[str], last: list[str]) -> bool:
    """Whether a table's first row has a word where its last has a time or a date."""
    return any(one.isalpha() and re.match("[0-9]", other) for one, other in zip(first, last, strict=False))


def _delimiter(tail: list[str], head: list[str]) -> str:
    for mark in ";\t|":
        if sum(mark in line for line in tail) > len(tail) / 2:
            return mark
    tail = [line for line in tail if not re.match(r"\s*(#|[^\W\d])", line)] or tail
    above = takewhile(lambda line: not re.fullmatch(r"\s*[-+−]?[0-9]+,[0-9]+\s*", line), head)
    words = [line for line in above if re.search(r"[^\W\d_eE]", line) and line not in tail]
    one_column = all(re.fullmatch(r"\s*[-+−]?[0-9. \xa0]+(,[0-9]+)?([eE][-+]?[0-9]+)?\s*", line) for line in tail)
    spaced = all(re.search(r"[0-9] +[-+]?[0-9]", line) for line in tail)
    if spaced and not _are_thousands(tail):
        return _SPACE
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


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACE:  # a unit in brackets stays with its heading
        if re.fullmatch(r"[\s#]*(?:[\[(][^\])]*[\])]\s*)+", line[:1000]):
            return re.findall(r"[\[(][^\])]*[\])]", line)
        return re.findall(r"[^\s#]\S*(?: [\[(][^\])]*[\])])?", line[:10_000])
    return [cell.strip() for cell in cells_of(line[:10_000], delimiter)]


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((number for number, cell in enumerate(row, 1) if cell), default=0)]


def _shape(row: list[str]) -> tuple[int, ...]:
    """Where a row has numbers."""
    return tuple(index for index, cell in enumerate(row) if len(cell) < 60 and _NUMBER.fullmatch(cell))


def _is_damaged(row: list[str], shape: tuple[int, ...]) -> bool:
    """Whether a row above the table is one of its own with a gap, rather than a heading."""
    gaps = [row[index] for index in shape if index < len(row) and index not in _shape(row)]
    missing = all(cell.lower() in ("", "nan", "n/a", "-", "inf") or cell.startswith("#") for cell in gaps)
    begins = len(row) > shape[0] and _NUMBER.fullmatch(row[shape[0]].rsplit(" ", 1)[0])
    return bool(begins or (row and _is_lost(row)) or (missing and set(shape) & set(_shape(row))))


def _is_lost(row: list[str]) -> bool:
    """Whether a row begins with a spreadsheet's error, or with the hashes of a column that was too narrow."""
    return bool(_ERROR.fullmatch(row[0].strip()) or (re.fullmatch("###+", row[0]) and _shape(row)))


def _are_units(upper: list[str], lower: list[str], width: int) -> bool:
    """Whether the row above the numbers holds units, below a full row of headings."""
    bracketed = all(not cell or cell[0] + cell[-1] in ("[]", "()") for cell in lower)
    are_units = [bool(_UNIT.fullmatch(cell) or re.fullmatch(_LOAD_UNIT, cell)) for cell in lower]
    known = sum(are_units) >= max(sum(map(bool, lower)) / 2, 1)
    return len(_trimmed(upper)) >= width and not _shape(upper) and (bracketed or known)
