"""Checks and comparisons that several parts make."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fea.hand import joints
from fea.hand.estimate import Estimate
from fea.hand.threads import Thread
from fea.model import Case, Check, Comparison, Criteria, Finding, Fit, Material, Response, Vector

MOST_POINTS = 400


def curve(across: ArrayLike, up: ArrayLike) -> list[tuple[float, float]]:
    """For a chart. Of a long series, it keeps the highest and the lowest point of each stretch."""
    points = np.column_stack([np.asarray(across), np.asarray(up)])
    if len(points) > MOST_POINTS:
        stretches = np.array_split(np.arange(len(points)), MOST_POINTS // 2)
        kept = {int(own[pick(points[own, 1])]) for own in stretches for pick in (np.argmin, np.argmax)}
        points = points[sorted({0, *kept, len(points) - 1})]
    return [(x, y) for x, y in points.tolist()]


def static_check(title: str, stresses: Mapping[str, float], material: Material, criteria: Criteria, what: str) -> Check:
    """The largest of a section's stresses, given by step, against yield with the required safety."""
    step = max(stresses, key=lambda name: abs(stresses[name]))
    return Check.of(
        title,
        abs(stresses[step]),
        material.yield_strength / criteria.static_safety,
        "MPa",
        formula=f"{what} <= Re / {criteria.static_safety:g}",
        source="Section stress against yield; a ductile notch's elastic peak does not limit its static strength",
        note=f"Step {step}.",
    )


def kt_comparison(title: str, fits: Mapping[str, Estimate], chosen: str, fem: float | None) -> Comparison:
    """Kt by every fit, beside the finite-element value."""
    hand = fits[chosen]
    note = ""
    if not hand.in_range:
        note = "This notch is outside the range of the handbook fit, so the hand value is an extrapolation."
    elif fem and hand.value < 0.95 * fem:
        note = "The handbook fits are rounded from charts and tend to read low; trust the converged FE value."
    return Comparison(
        title=title,
        hand=hand.value,
        fem=fem,
        unit="",
        source=hand.source,
        validity=hand.validity,
        in_range=hand.in_range,
        fits={name: Fit(**vars(fit)) for name, fit in fits.items()},
        note=note,
    )


def worst_checks(by_step: Mapping[str, Iterable[tuple[str, Check]]]) -> Iterator[Finding]:
    """Each named check in the step that uses it most."""
    worst: dict[str, Check] = {}
    for step, checks in by_step.items():
        for name, check in checks:
            if name not in worst or (check.utilisation or 0) > (worst[name].utilisation or 0):
                worst[name] = check.model_copy(update={"note": f"Step {step}."})
    yield from worst.items()


def tightening(preload: float, permissible: float, lever: float, formula: str, torsion: str) -> Iterator[Finding]:
    """The preload and its torque, against what is permissible."""
    yield from (("preload", preload), ("torque", preload * lever))
    yield from (("permissible_preload", permissible), ("permissible_torque", permissible * lever))
    title = f"Preload ({preload * lever / 1e3:.0f} of {permissible * lever / 1e3:.0f} Nm)"
    source = f"VDI 2230-1 with {torsion} torsion; {joints.TORQUE_FORMULA}"
    yield "preload", Check.of(title, preload, permissible, "N", formula=formula, source=source)


def engagement_checks(thread: Thread, screw: Material, nut: Material, length: float) -> Iterator[Finding]:
    """That the screw breaks before either thread strips, by both methods."""
    strengths = (screw.tensile_strength, nut.tensile_strength)
    simple, h28 = joints.simple_engagement(thread, *strengths), joints.h28_engagement(thread, *strengths)
    for name, title, needed, formula, source in (
        ("simple", "handbook rule", simple, joints.SIMPLE_ENGAGEMENT_FORMULA, "Handbook rule"),
        ("fed_std_h28", "FED-STD-H28", h28.length, joints.H28_ENGAGEMENT_FORMULA, thread.limits.source),
    ):
        check = Check.of(f"Thread engagement ({title})", needed, length, "mm", formula=formula, source=source)
        yield f"engagement_{name}", check


def section_checks(
    body: str, lines: Sequence[tuple[Vector, Vector]], where: str, case: Case[Any, Any], response: Response
) -> Iterator[Finding]:
    """The largest linearised stress along some lines through a body, against yield."""
    states, material = response.steps.items(), case.materials[body]
    stress = {step: max(state.linearised(body, *line).total for line in lines) for step, state in states}
    what = f"linearised FE membrane plus bending stress, {where}"
    yield "static_section", static_check(f"{body.title()} section", stress, material, case.criteria, what)
    yield "static_safety", material.yield_strength / max(stress.values())
