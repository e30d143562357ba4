"""The kinds of quantity that users type, each with its working unit and common spellings.

Working units are mm, N, MPa, N mm, degrees, kg and s. The spellings here are read without pint, which is slow to
start and misreads some of them (`Nm` is a yarn count there). The tests hold every factor against pint.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

_INCH = 25.4
_POUND_FORCE = 4.4482216152605
_KILOGRAM_FORCE = 9.80665


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. `spellings` maps a unit, written without spaces or carets, to its size in `unit`."""

    name: str
    unit: str
    pint_unit: str
    example: str
    spellings: Mapping[str, float]


_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "um": 1e-3, "in": _INCH, "inch": _INCH, "ft": 12 * _INCH}
_FORCES = {"N": 1.0, "daN": 10.0, "kN": 1e3, "MN": 1e6, "kgf": _KILOGRAM_FORCE, "lbf": _POUND_FORCE}
_ANGLES = {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi}
_TIMES = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
_PSI = _POUND_FORCE / _INCH**2

LENGTH = Dimension("length", "mm", "mm", "40 mm", {**_LENGTHS, "km": 1e6})
FORCE = Dimension("force", "N", "N", "100 kN", {**_FORCES, "kip": 1e3 * _POUND_FORCE})
STRESS = Dimension(
    "pressure or stress",
    "MPa",
    "MPa",
    "210 bar",
    {
        "Pa": 1e-6,
        "kPa": 1e-3,
        "MPa": 1.0,
        "GPa": 1e3,
        "bar": 0.1,
        "psi": _PSI,
        "ksi": 1e3 * _PSI,
        **{f"{force}/{length}2": _FORCES[force] / _LENGTHS[length] ** 2 for force in _FORCES for length in _LENGTHS},
    },
)
MOMENT = Dimension(
    "torque or moment",
    "N mm",
    "N*mm",
    "661 Nm",
    {
        **{force + length: _FORCES[force] * _LENGTHS[length] for force in _FORCES for length in _LENGTHS},
        **{length + "lbf": _POUND_FORCE * _LENGTHS[length] for length in ("in", "ft")},
    },
)
ANGLE = Dimension("angle", "deg", "degree", "45 deg", _ANGLES)
DENSITY = Dimension("density", "kg/m^3", "kg/m^3", "7850 kg/m3", {"kg/m3": 1.0, "g/cm3": 1e3, "kg/dm3": 1e3})
NUMBER = Dimension("plain number", "", "dimensionless", "0.1", {"%": 0.01})

MASS = Dimension("mass", "kg", "kg", "200 kg", {"g": 1e-3, "kg": 1.0, "t": 1e3, "lb": _POUND_FORCE / _KILOGRAM_FORCE})
TIME = Dimension("time", "s", "s", "0.25 s", _TIMES)
SPEED = Dimension(
    "speed",
    "mm/s",
    "mm/s",
    "100 mm/s",
    {"km/h": 1e6 / 3600, **{f"{a}/{b}": _LENGTHS[a] / _TIMES[b] for a in _LENGTHS for b in ("s", "min")}},
)
ACCELERATION = Dimension("acceleration", "mm/s^2", "mm/s^2", "5 mm/s2", {f"{a}/s2": _LENGTHS[a] for a in _LENGTHS})
ROTATION = Dimension(
    "speed of rotation",
    "deg/s",
    "degree/s",
    "5 rpm",
    {"rpm": 6.0, "r/min": 6.0, **{f"{a}/s": _ANGLES[a] for a in _ANGLES}},
)
SPIN_UP = Dimension(
    "angular acceleration", "deg/s^2", "degree/s^2", "10 deg/s2", {f"{a}/s2": _ANGLES[a] for a in _ANGLES}
)
POWER = Dimension("power", "N mm/s", "N*mm/s", "1.5 kW", {"Nmm/s": 1.0, "W": 1e3, "kW": 1e6})
VOLUME = Dimension("volume", "mm^3", "mm^3", "125 cm3", {"mm3": 1.0, "cm3": 1e3, "cc": 1e3, "l": 1e6, "in3": _INCH**3})
FLOW = Dimension(
    "flow", "mm^3/s", "mm^3/s", "38 l/min", {"mm3/s": 1.0, "l/s": 1e6, "l/min": 1e6 / 60, "m3/h": 1e9 / 3600}
)
LINE_LOAD = Dimension(
    "force per length",
    "N/mm",
    "N/mm",
    "2 kN/m",
    {f"{a}/{b}": _FORCES[a] / _LENGTHS[b] for a in ("N", "kN") for b in ("mm", "m")},
)
SECOND_MOMENT = Dimension(
    "second moment of area", "mm^4", "mm^4", "171 cm4", {f"{a}4": _LENGTHS[a] ** 4 for a in ("mm", "cm", "m", "in")}
)
HINGE_STIFFNESS = Dimension(
    "moment per angle",
    "N mm/rad",
    "N*mm/rad",
    "30 kNm/rad",
    {
        f"{a}/{b}": MOMENT.spellings[a] * _ANGLES["rad"] / _ANGLES[b]
        for a in ("Nmm", "Nm", "kNm")
        for b in ("rad", "deg")
    },
)

DIMENSIONS = (
    *(NUMBER, LENGTH, FORCE, STRESS, MOMENT, ANGLE, DENSITY, MASS, TIME, SPEED, ACCELERATION, ROTATION, SPIN_UP),
    *(POWER, VOLUME, FLOW, LINE_LOAD, SECOND_MOMENT, HINGE_STIFFNESS),
)
