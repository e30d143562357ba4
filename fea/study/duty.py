"""What a study repeats: a cycle of its steps, or a history, whose extremes then become steps."""

from dataclasses import replace

from fea.errors import InputError
from fea.model import Case, Criteria, History, Loads
from fea.study.reader import Reader
from fea.study.settings import MAX_CYCLE, FatigueSettings
from fea.units import shown, unknown_name

HISTORY_KEYS = ("columns", "steady", "residue", "repeats", "damage_sum")


def cycle_of(reader: Reader, fatigue: FatigueSettings, steps: list[str], *, wanted: bool) -> tuple[str, ...]:
    """The steps between which the load alternates: those given, or else all."""
    reader.forget(f"fatigue.{key}" for key in HISTORY_KEYS)
    if fatigue.cycle == [] or (not wanted and len(steps) < 2):
        reader.forget([path for path in reader.defaults if path.startswith("fatigue.")])
        return ()
    cycle = fatigue.cycle or steps
    for step in cycle:
        if step not in steps:
            raise InputError(f"fatigue.cycle has {shown(step)}: {unknown_name('step', step, steps)}")
    if not 2 <= len(set(cycle)) <= MAX_CYCLE:
        raise InputError(
            f"fatigue.cycle = {shown(cycle)}: a cycle needs from 2 to {MAX_CYCLE} different steps. "
            "For a load that falls to zero, add an empty [steps.rest]"
        )
    if fatigue.cycle is None:
        reader.assume("fatigue.cycle", cycle, "", "all the steps")
    if not wanted:
        reader.warnings.append(
            f"There is no [fatigue] table, so the check assumes {fatigue.cycles:,.0f} cycles through all the steps. "
            "To leave fatigue out, set fatigue.cycle = []."
        )
    if len(cycle) > 3:
        reader.warnings.append(
            "Only the largest range of the cycle is counted. To count the smaller swings too, use fatigue.history."
        )
    return tuple(cycle)


def with_history(case: Case[Loads, Criteria], kind: type[Loads], history: History) -> Case[Loads, Criteria]:
    """The case with the history's extremes as further steps, and as its cycle."""
    from fea.post.grid import extremes, first_knots, interpolation

    steps = {}
    for index in extremes(history, kind.turning):
        name = (
            f"sample {index + 1}" if history.counts is None else f"block {index // 2 + 1} {('max', 'min')[index % 2]}"
        )
        if name in map(str.casefold, case.steps):
            raise InputError(f"steps.{name}: the history makes a step of this name; choose another")
        steps[name] = kind.read(history.sample(index), name)
    if len(steps) < 2:
        raise InputError("fatigue: the loads of the history do not vary")
    nodes = interpolation(history.channels, first_knots(history, kind.turning))[0] if kind.turning else []
    loads = (*steps.values(), *(kind.read(node) for node in nodes))
    return replace(case, steps={**case.steps, **steps}, cycle=tuple(steps), history=loads)


def cycles_per_pass(history: History, kind: type[Loads]) -> float:
    """Those of a spectrum, or the rainflow count of the load that has most. It turns lives in passes into cycles."""
    from fea.hand.rainflow import rainflow
    from fea.post.grid import vectors

    if history.counts is not None:
        return float(history.counts.sum())
    return max(float(rainflow(load, closed=history.closed)[1].sum()) for load in vectors(history, kind.turning).T)


def required(reader: Reader, fatigue: FatigueSettings, per_pass: float) -> FatigueSettings:
    """The settings with the required life in cycles, whether that was given in cycles or in repeats."""
    reader.forget(["fatigue.cycles"])
    given = fatigue.model_fields_set
    if "cycles" in given:
        reader.warnings.append(
            f"One pass of the history has {per_pass:,g} cycles, however small, so fatigue.cycles asks for "
            f"{fatigue.cycles / per_pass:,.4g} passes. To state the passes instead, set fatigue.repeats."
        )
        return fatigue
    if fatigue.repeats is None:
        reader.assume("fatigue.repeats", 1.0, "", "the history is the whole life")
        reader.warnings.append("The check is for one pass of the history. If it repeats, set fatigue.repeats.")
    return fatigue.model_copy(update={"cycles": (fatigue.repeats or 1.0) * per_pass, "repeats": fatigue.repeats or 1.0})
