"""Threaded joints: tightening, thread engagement and the joint diagram."""

import math
from dataclasses import dataclass

from fea.hand.threads import Thread

TORQUE_FORMULA = "T = F/2 (P/pi + 1.155 mu d2 + mu Dm)"
TORQUE_SOURCE = "VDI 2230-1, 60 degree flanks, one friction coefficient for thread and bearing face"
SIMPLE_ENGAGEMENT_FORMULA = "L = 2 As / (0.5 pi d2), times Rm screw / Rm nut for a weaker nut"
H28_ENGAGEMENT_FORMULA = "L = 2 As / (pi D1max (0.5 + 0.57735 (d2min - D1max) / P)), times J if J > 1"


def thread_lever(pitch: float, pitch_diameter: float, friction: float) -> float:
    """Torque in the thread for each newton of preload, in mm (VDI 2230-1)."""
    return (pitch / math.pi + 1.155 * friction * pitch_diameter) / 2


def tightening_lever(thread: Thread, friction: float, bearing_diameter: float) -> float:
    """Tightening torque for each newton of preload, in mm, with the bearing face rubbing at its mean diameter."""
    return thread_lever(thread.pitch, thread.pitch_diameter, friction) + friction * bearing_diameter / 2


def assembly_stress(allowable: float, lever: float, diameter: float) -> float:
    """The axial stress at which tension and elastic torsion together reach `allowable` by von Mises.

    The shear on a section of this diameter is 4 lever / diameter times the axial stress (VDI 2230-1 with k = 2).
    """
    return allowable / math.sqrt(1 + 3 * (4 * lever / diameter) ** 2)


def simple_engagement(thread: Thread, screw_strength: float, nut_strength: float) -> float:
    """The length at which half the pitch cylinder has twice the stress area, so that the screw breaks first."""
    return 2 * thread.stress_area / (0.5 * math.pi * thread.pitch_diameter) * max(1.0, screw_strength / nut_strength)


def tapped_engagement(thread: Thread, screw_strength: float, plate_yield_strength: float) -> float:
    """The length at which half the nominal cylinder, yielding in shear at 0.6 Re, carries the screw's breaking load.

    It is also printed with P in place of the 2, which holds for a pitch of 2 mm alone and is not a length.
    """
    return 2 * thread.stress_area / (0.6 * math.pi * thread.diameter) * max(1.0, screw_strength / plate_yield_strength)


@dataclass(frozen=True)
class Engagement:
    """FED-STD-H28 at least-material limits. The shear areas are those over `equal_strength_length`."""

    equal_strength_length: float
    external_shear_area: float
    internal_shear_area: float
    length: float


def h28_engagement(thread: Thread, screw_strength: float, nut_strength: float) -> Engagement:
    """The length at which the screw breaks before either thread strips (FED-STD-H28/2B)."""
    limits = thread.limits

    def shear_width(diameter: float, overlap: float) -> float:
        return math.pi * diameter * (0.5 + 0.57735 * overlap / thread.pitch)

    external = shear_width(limits.nut_minor_max, limits.pitch_min - limits.nut_minor_max)
    internal = shear_width(limits.major_min, limits.major_min - limits.nut_pitch_max)
    length = 2 * thread.stress_area / external
    weaker_nut = external * screw_strength / (internal * nut_strength)
    return Engagement(length, external * length, internal * length, length * max(1.0, weaker_nut))


def load_factor(screw_resilience: float, clamped_resilience: float, nut_resilience: float = 0.0) -> float:
    """The share of a working load that the screw of a tapped joint feels (VDI 2230-1, with n = 1).

    The nut's resilience is part of the screw's, and also yields to the working load.
    """
    return (clamped_resilience + nut_resilience) / (screw_resilience + clamped_resilience)


def cone_resilience(bearing: float, hole: float, outer: float, length: float, modulus: float) -> float:
    """Resilience in mm/N of the parts clamped by a tapped joint: a pressure cone, then a sleeve (VDI 2230-1)."""
    if outer <= bearing:
        return 4 * length / (modulus * math.pi * (outer**2 - hole**2))
    slope = 0.348 + 0.013 * math.log(length / bearing) + 0.193 * math.log(outer / bearing)
    widest = min(outer, bearing + 2 * length * slope)
    cone = math.log((bearing + hole) * (widest - hole) / ((bearing - hole) * (widest + hole))) / (hole * slope)
    sleeve = 4 * (length - (widest - bearing) / (2 * slope)) / (widest**2 - hole**2)
    return (cone + sleeve) / (modulus * math.pi)
