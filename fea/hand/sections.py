"""Cross-sections of bars and tubes."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from fea.errors import InputError


@dataclass(frozen=True)
class Round:
    diameter: float
    bore: float = 0.0

    @property
    def area(self) -> float:
        return math.pi / 4 * (self.diameter**2 - self.bore**2)

    @property
    def second_moment(self) -> float:
        return math.pi / 64 * (self.diameter**4 - self.bore**4)

    @property
    def section_modulus(self) -> float:
        return 2 * self.second_moment / self.diameter


@dataclass(frozen=True)
class Box:
    """A tube with sharp corners, or a flat bar if it has no wall. It is bent in the plane of its height."""

    height: float
    width: float
    wall: float | None = None

    def __str__(self) -> str:
        return "x".join(f"{size:.12g}" for size in (self.height, self.width, self.wall) if size)

    @property
    def webs(self) -> float:
        """The thickness that a hole across the section cuts."""
        return 2 * self.wall if self.wall else self.width

    @property
    def _hollow(self) -> tuple[float, float]:
        return (self.height - self.webs, self.width - self.webs) if self.wall else (0.0, 0.0)

    @property
    def area(self) -> float:
        return self.height * self.width - math.prod(self._hollow)

    @property
    def second_moment(self) -> float:
        return (self.width * self.height**3 - self._hollow[1] * self._hollow[0] ** 3) / 12

    @property
    def section_modulus(self) -> float:
        return 2 * self.second_moment / self.height

    @property
    def shear_area(self) -> float:
        """The shear force over the stress that it gives on the neutral axis: I t / S."""
        return (
            self.second_moment * self.webs * 8 / (self.width * self.height**2 - self._hollow[1] * self._hollow[0] ** 2)
        )

    @property
    def torsion_constant(self) -> float:
        """Bredt's for a tube, and Roark's fit to Saint-Venant's for a bar."""
        if self.wall:
            height, width = self.height - self.wall, self.width - self.wall
            return 2 * self.wall * (height * width) ** 2 / (height + width)
        thin, wide = sorted((self.height, self.width))
        return wide * thin**3 * (1 / 3 - 0.21 * thin / wide * (1 - (thin / wide) ** 4 / 12))

    @property
    def turned(self) -> "Box":
        return Box(self.width, self.height, self.wall)


def _box(given: object) -> Box:
    if isinstance(given, Box):
        return given
    sizes = re.split(r"[x×*]", re.sub(r"\s|mm$", "", str(given).lower()[:60]))
    if len(sizes) not in (2, 3) or not all(re.fullmatch(r"[0-9]{1,4}(\.[0-9]+|,[0-9]{1,2})?", size) for size in sizes):
        raise InputError('expected height x width x wall in mm, such as "40x20x2", or "40x10" for a flat bar')
    height, width, *wall = numbers = [float(size.replace(",", ".")) for size in sizes]
    if min(numbers) < 0.1 or 2 * sum(wall) >= min(height, width):
        raise InputError("each size must be at least 0.1 mm, and the wall below half the height and the width")
    return Box(height, width, *wall)


BoxSize = Annotated[Box, PlainValidator(_box), PlainSerializer(str)]
