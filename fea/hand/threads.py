"""ISO metric threads: the basic profile (ISO 68-1), 6g/6H limits (ISO 965-1) and runout grooves (DIN 76-1)."""

import bisect
import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from fea.errors import InputError
from fea.hand.tables import table

_NUMBER = r"([0-9]{1,3}(?:[.,][0-9]{1,3})?)"
_DESIGNATION = re.compile(rf"M ?{_NUMBER}(?: ?[x×*] ?{_NUMBER})?(?: ?- ?(?:6g|6H|6H/6g))?", re.IGNORECASE)


@dataclass(frozen=True)
class Limits:
    """The least-material limits of a 6g screw in a 6H nut."""

    major_min: float
    pitch_min: float
    nut_minor_max: float
    nut_pitch_max: float
    source: str


@dataclass(frozen=True)
class Groove:
    """A runout groove. Its width runs from the shoulder to where the 30 degree ramp reaches the nominal diameter."""

    diameter: float
    radius: float
    width: float
    standard: bool


@dataclass(frozen=True)
class Thread:
    """An ISO metric thread of any diameter and pitch."""

    diameter: float
    pitch: float

    def __str__(self) -> str:
        return f"M{self.diameter:g}x{self.pitch:g}"

    @property
    def pitch_diameter(self) -> float:
        """d2."""
        return self.diameter - 0.649519 * self.pitch

    @property
    def minor_diameter(self) -> float:
        """d3, at the screw's rounded root."""
        return self.diameter - 1.226869 * self.pitch

    @property
    def nut_minor_diameter(self) -> float:
        """D1."""
        return self.diameter - 1.082532 * self.pitch

    @property
    def root_radius(self) -> float:
        """H/6, the radius that gives d3."""
        return math.sqrt(3) / 12 * self.pitch

    @property
    def stress_diameter(self) -> float:
        """The mean of d2 and d3."""
        return (self.pitch_diameter + self.minor_diameter) / 2

    @property
    def stress_area(self) -> float:
        """As."""
        return math.pi / 4 * self.stress_diameter**2

    @property
    def limits(self) -> Limits:
        """From the standard's table where we hold the row, otherwise from its formulas, which the table rounds."""
        bounds = table("threads")["diameter_bounds"]
        above = bisect.bisect_left(bounds, self.diameter)
        group = bounds[above - 1 : above + 1] if 0 < above < len(bounds) else [self.diameter, self.diameter]
        row = next((row[2:] for row in table("threads")["tolerances"] if row[:2] == [group[1], self.pitch]), None)
        source = "ISO 965-1 table, 6g/6H" if row else "ISO 965-1 formulas, 6g/6H (the table may differ by about 5 %)"
        micrometres = row or _tolerances(math.sqrt(group[0] * group[1]), self.pitch)
        allowance, major, pitch, nut_minor, nut_pitch = (value / 1000 for value in micrometres)
        return Limits(
            major_min=self.diameter + allowance - major,
            pitch_min=self.pitch_diameter + allowance - pitch,
            nut_minor_max=self.nut_minor_diameter + nut_minor,
            nut_pitch_max=self.pitch_diameter + nut_pitch,
            source=source,
        )

    @property
    def groove(self) -> Groove:
        """DIN 76-1 form A. A pitch that it does not list gets the proportions of its rows for 1.5 to 2 mm."""
        for pitch, relief, radius, width in table("threads")["grooves"]:
            if pitch == self.pitch:
                return Groove(self.diameter - relief, radius, width, standard=True)
        return Groove(self.diameter - 1.5 * self.pitch, 0.5 * self.pitch, 3.5 * self.pitch, standard=False)


def _tolerances(d: float, p: float) -> list[float]:
    """es, Td, Td2, TD1 and TD2 of grade 6 in micrometres, by the formulas of ISO 965-1."""
    pitch_tolerance = 90 * p**0.4 * d**0.1
    nut_minor = 230 * p**0.7 if p >= 1 else 433 * p - 190 * p**1.22
    major = 180 * p ** (2 / 3) - 3.15 / math.sqrt(p)
    return [-(15 + 11 * p), major, pitch_tolerance, nut_minor, 1.32 * pitch_tolerance]


def parse_thread(text: object) -> Thread:
    """Read a designation such as "M40x2", or "M16" for the coarse pitch."""
    if isinstance(text, Thread):
        return text
    found = _DESIGNATION.fullmatch(" ".join(text.split())) if isinstance(text, str) else None
    if not found:
        raise InputError('expected an ISO metric thread of class 6g/6H, such as "M40x2" or "M16"')
    diameter = float(found[1].replace(",", "."))
    pitch = float(found[2].replace(",", ".")) if found[2] else dict(table("threads")["coarse"]).get(diameter)
    if pitch is None:
        raise InputError(f'no coarse pitch is tabulated for M{diameter:g}; give the pitch, as in "M{diameter:g}x2"')
    if not 0.2 <= pitch <= min(8, diameter / 4):
        raise InputError("the pitch must be from 0.2 to 8 mm, and at most a quarter of the diameter")
    return Thread(diameter, float(pitch))


ThreadSize = Annotated[Thread, PlainValidator(parse_thread), PlainSerializer(str)]
