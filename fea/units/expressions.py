"""Arithmetic on quantities, such as "1.6 * p". Python parses the text, and we walk the tree: nothing is executed."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from fea.errors import InputError
from fea.units import dimensions
from fea.units.parsing import LARGEST, is_bare, parse_quantity
from fea.units.table import unknown_name

MAX_EXPRESSION = 300

Powers = tuple[float, ...]
"""Of mm, N, degrees, kg and s."""
_BARE: Powers = (0, 0, 0, 0, 0)
_ANGLE: Powers = (0, 0, 1, 0, 0)
_STATIC = {
    _BARE: dimensions.NUMBER,
    (1, 0, 0, 0, 0): dimensions.LENGTH,
    (0, 1, 0, 0, 0): dimensions.FORCE,
    (-2, 1, 0, 0, 0): dimensions.STRESS,
    (1, 1, 0, 0, 0): dimensions.MOMENT,
    _ANGLE: dimensions.ANGLE,
}
_KINDS = {
    **_STATIC,
    (0, 0, 0, 1, 0): dimensions.MASS,
    (0, 0, 0, 0, 1): dimensions.TIME,
    (1, 0, 0, 0, -1): dimensions.SPEED,
    (1, 0, 0, 0, -2): dimensions.ACCELERATION,
    (0, 0, 1, 0, -1): dimensions.ROTATION,
    (0, 0, 1, 0, -2): dimensions.SPIN_UP,
}
_KILOGRAM: Powers = (-1, 1, 0, -1, 2)
"""1 kg is 0.001 N s^2/mm."""
_UNITS = sorted({unit for kind in _KINDS.values() for unit in kind.spellings} - {"%"}, key=len, reverse=True)
_WITH_UNIT = re.compile(rf"(?<![\w.])[0-9.]+(?:[eE][+-]?[0-9]+)? ?(?:{'|'.join(map(re.escape, _UNITS))})(?!\w)")

_ALIKE: dict[str, Callable[..., float]] = {"min": min, "max": max, "abs": abs, "round": round}
_OF_ANGLES = {"sin": math.sin, "cos": math.cos, "tan": math.tan}
RESERVED = frozenset(
    {"pi", "sqrt", *_ALIKE, *_OF_ANGLES, *(unit for kind in _STATIC.values() for unit in kind.spellings)}
)
"""Names that a variable may not have. It may be a t, s, h or g, which are units only straight after a number."""


@dataclass(frozen=True)
class Amount:
    """A number in the working units. One with no powers is bare, and fits wherever a bare number does."""

    value: float
    powers: Powers = _BARE

    def as_given(self) -> float | str:
        """As a study would state it, so that its unit is checked like any other."""
        value = float(f"{self.value:.12g}")
        if self.powers == _BARE:
            return int(value) if value.is_integer() else value
        if self.powers in _KINDS:
            return f"{value!r} {_KINDS[self.powers].unit}"
        raise InputError("the result is not a quantity that a study takes; check the units of its terms")

    def in_newtons(self) -> "Amount":
        """With its kilograms turned into newtons, if that makes it a known kind, as it does m * g."""
        kilograms = self.powers[3]
        powers = tuple(own + kilograms * step for own, step in zip(self.powers, _KILOGRAM, strict=True))
        return Amount(self.value * 1e-3**kilograms, powers) if self.powers not in _KINDS and powers in _KINDS else self


def amount(given: object) -> Amount | None:
    """A number, with or without a unit; None for anything else."""
    for powers, kind in _KINDS.items():
        with suppress(InputError):
            return Amount(parse_quantity(given, kind), _BARE if is_bare(given) else powers)
    return None


def names_in(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w.])[^\W\d]\w*", _WITH_UNIT.sub(" ", text[: 2 * MAX_EXPRESSION])))


def evaluate(text: str, variables: Mapping[str, Amount]) -> Amount:
    """With + - * / ^, brackets, pi, sqrt, min, max, abs, round, and sin, cos and tan of degrees."""
    if len(text) > MAX_EXPRESSION:
        raise InputError(f"an expression may have up to {MAX_EXPRESSION} characters")
    if re.search(r"[0-9],[0-9]", text):
        raise InputError("an expression needs a decimal point, and a space after a comma between arguments")
    known = {"pi": Amount(math.pi), **variables}

    def named(found: re.Match[str]) -> str:
        known[name := f"_{len(known)}"] = amount(found[0]) or Amount(math.nan)
        return f" {name} "

    try:
        plain = _WITH_UNIT.sub(named, text).replace("^", "**").replace("×", "*").replace("−", "-").strip()
        result = _walk(ast.parse(plain.replace("#", "?"), mode="eval").body, known)
    except InputError:
        raise
    except ZeroDivisionError:
        raise InputError("it divides by zero") from None
    except (SyntaxError, RecursionError, MemoryError, TypeError):
        raise InputError('expected arithmetic such as "1.6 * p + 2 MPa"') from None
    except (ValueError, OverflowError):
        result = Amount(math.nan)
    if not abs(result.value) <= LARGEST:
        raise InputError("it has no finite value")
    return result


def _walk(node: ast.expr, known: Mapping[str, Amount]) -> Amount:
    match node:
        case ast.Constant(value=float() | int() as value) if not isinstance(value, bool):
            return Amount(float(value))
        case ast.Name(id=name):
            if name not in known:
                raise InputError(f"{name}: {unknown_name('variable', name, (n for n in known if n[0] != '_'))}")
            return known[name]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _alike(operator.neg if isinstance(sign, ast.USub) else operator.pos, [_walk(operand, known)])
        case ast.BinOp(left=left, op=sign, right=right):
            return _combine(sign, _walk(left, known), _walk(right, known)).in_newtons()
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, [_walk(argument, known) for argument in arguments])
    raise SyntaxError


def _combine(sign: ast.operator, left: Amount, right: Amount) -> Amount:
    pairs = list(zip(left.powers, right.powers, strict=True))
    match sign:
        case ast.Add() | ast.Sub():
            return _alike(operator.add if isinstance(sign, ast.Add) else operator.sub, [left, right])
        case ast.Mult():
            return Amount(left.value * right.value, tuple(a + b for a, b in pairs))
        case ast.Div():
            return Amount(left.value / right.value, tuple(a - b for a, b in pairs))
        case ast.Pow() if right.powers == _BARE:
            return Amount(math.pow(left.value, right.value), tuple(a * right.value for a in left.powers))
    raise SyntaxError


def _call(name: str, arguments: list[Amount]) -> Amount:
    if name in _ALIKE:
        return _alike(_ALIKE[name], arguments)
    if len(arguments) == 1 and name == "sqrt":
        return _combine(ast.Pow(), arguments[0], Amount(0.5))
    if len(arguments) == 1 and name in _OF_ANGLES and arguments[0].powers in (_BARE, _ANGLE):
        return Amount(_OF_ANGLES[name](math.radians(arguments[0].value)))
    raise SyntaxError


def _alike(function: Callable[..., float], terms: list[Amount]) -> Amount:
    """A function of terms that must have one unit, which a bare number takes on."""
    units = {term.powers for term in terms} - {_BARE}
    if len(units) > 1:
        raise InputError("it adds or compares quantities of different kinds")
    return Amount(float(function(*(term.value for term in terms))), units.pop() if units else _BARE)
