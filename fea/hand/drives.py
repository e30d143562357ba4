"""Drives and stops. Speeds of rotation are in degrees a second."""

import math

GRAVITY = 9810.0
NEWTONS = 1e-3
"""In one kg mm/s^2."""


def torque(power: float, speed: float) -> float:
    return power / math.radians(speed)


def input_torque(output: float, ratio: float, efficiency: float) -> float:
    return output / (ratio * efficiency)


def sprocket_diameter(pitch: float, teeth: int) -> float:
    return pitch / math.sin(math.pi / teeth)


def weight(mass: float) -> float:
    return mass * GRAVITY * NEWTONS


def stopping_force(mass: float, speed: float, time: float) -> float:
    """The mean over the stop, from the momentum."""
    return mass * speed / time * NEWTONS
