"""Hubs, base plates, line contacts, bearings and guides."""

import math


def key_pressure(torque: float, diameter: float, length: float, flank: float) -> float:
    """On a parallel key's flank, with the force acting at the shaft's surface."""
    return 2 * torque / (diameter * length * flank)


def hub_clamp_force(torque: float, diameter: float, friction: float) -> float:
    """That with which the halves of a hub must bear on two opposite lines of the shaft."""
    return torque / (friction * diameter)


def ring_bolt_force(lift: float, bending: float, bolts: int, circle: float) -> float:
    """In the worst of a ring of bolts that carries the moment about its own centre."""
    return (lift + 4 * abs(bending) / circle) / bolts


def hertz_line(force: float, length: float, radius: float, compliance: float) -> tuple[float, float]:
    """Half-width and peak pressure. 1/radius sums the curvatures, and the compliance sums (1 - nu^2) / E."""
    half_width = math.sqrt(4 * force * radius * compliance / (math.pi * length))
    return half_width, 2 * force / (math.pi * half_width * length)


def static_bearing_load(radial: float, axial: float, radial_factor: float, axial_factor: float) -> float:
    """P0 of a radial bearing."""
    return max(radial, radial_factor * radial + axial_factor * axial)


def rolling_life(rating: float, force: float, *, rollers: bool) -> float:
    """As a multiple of the distance or the turns for which the rating is stated. 90 % reach it."""
    return math.pow(rating / force, 10 / 3 if rollers else 3)
