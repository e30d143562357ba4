"""Beams and shafts by elementary theory."""

import math
from typing import Literal

from fea.hand.sections import Round

Span = Literal["simple", "cantilever", "fixed"]

_DIVISORS: dict[Span, tuple[tuple[float, float], tuple[float, float]]] = {
    "simple": ((4, 8), (48, 384 / 5)),
    "cantilever": ((1, 2), (3, 8)),
    "fixed": ((8, 12), (192, 384)),
}
"""Of F L in the moment and F L^3 / (E I) in the deflection, each for a point force and for an even load."""


def lever_height(force: float, lever: float, thickness: float, allowable: float) -> float:
    """The height at which a rectangular section just carries the moment: sqrt(6 F l / (b s))."""
    return math.sqrt(6 * force * lever / (thickness * allowable))


def moment(support: Span, span: float, force: float, line_load: float) -> float:
    """The largest, under an even load and a force at the middle or the free end."""
    point, even = _DIVISORS[support][0]
    return span * (force / point + line_load * span / even)


def deflection(support: Span, span: float, force: float, line_load: float, rigidity: float) -> float:
    point, even = _DIVISORS[support][1]
    return span**3 * (force / point + line_load * span / even) / rigidity


def shaft_stresses(shaft: Round, force: float, bending: float, torque: float) -> tuple[float, float]:
    """The normal and the shear stress at the surface."""
    return abs(force) / shaft.area + abs(bending) / shaft.section_modulus, abs(torque) / (2 * shaft.section_modulus)
