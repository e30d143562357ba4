"""The calculations of `fea calc`, by name."""

from fea.errors import InputError
from fea.hand.calcs.base import Calc, Calculation
from fea.hand.calcs.counting import RainflowCalc
from fea.hand.calcs.fatigue import FlatKtCalc, KfCalc, KtCalc, LifeCalc
from fea.hand.calcs.threaded import EngagementCalc, ThreadCalc, TorqueCalc
from fea.units import shown, unknown_name

__all__ = ["CALCS", "Calculation", "calc"]

CALCS: dict[str, type[Calc]] = {
    "thread": ThreadCalc,
    "torque": TorqueCalc,
    "engagement": EngagementCalc,
    "kt": KtCalc,
    "kt-flat": FlatKtCalc,
    "kf": KfCalc,
    "life": LifeCalc,
    "rainflow": RainflowCalc,
}


def calc(name: str, /, **inputs: object) -> Calculation:
    """One hand calculation, as `fea calc` does it: `calc("thread", thread="M40x2")["stress_area"]`."""
    if name not in CALCS:
        raise InputError(f"{shown(name)}: {unknown_name('calculation', name, CALCS)}")
    kind = CALCS[name]
    try:
        given = kind.read(inputs)
        lines = tuple(given.lines())
    except InputError as error:
        raise InputError(f"{error}\nFor example: fea calc {name} {kind.example}") from None
    resolved = given.model_dump(mode="json", exclude_none=True)
    assumed = [f"{key} = {resolved[key]} is a default: {source}." for key, source in given.defaults().items()]
    return Calculation(name, resolved, lines, (*kind.doubts(inputs), *given.warnings(), *assumed), given.tables())
