"""Numbers with as many digits as a designer wants to read."""

import math

_LARGER_UNITS = {"N": ("kN", 1e3), "N mm": ("Nm", 1e3), "N mm/s": ("W", 1e3), "mm^3/s": ("l/min", 1e6 / 60)}


def figure(value: float | None, digits: int = 4) -> str:
    """A number to some significant digits, with an exponent only if it is very large or small."""
    if value is None:
        return "-"
    if math.isinf(value):
        return "infinite"
    if abs(value) < 1e-7:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}".replace(",", " " if abs(value) >= 1e4 else "")


def displayed(unit: str) -> tuple[str, float]:
    """The unit that people use for a working unit, and its size."""
    return _LARGER_UNITS.get(unit, (unit, 1.0))


def quantity(value: float | None, unit: str, digits: int = 4) -> str:
    """A value in a working unit, shown in the unit that people use for it."""
    unit, size = displayed(unit)
    return "-" if value is None else f"{figure(value / size, digits)} {unit}".strip()


def percent(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else "over 10 000 %" if value > 100 else f"{100 * value:.{decimals}f} %"
