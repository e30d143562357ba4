"""Hydraulic cylinders, pipes and motors."""

import math

BORES = (25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320, 400, 500)
"""The customary bores, in mm."""
RODS = {
    50: (32, 36),
    63: (40, 45),
    80: (50, 56),
    100: (63, 70),
    125: (80, 90),
    160: (100, 110),
    200: (125, 140),
    250: (160, 180),
    320: (200, 220),
    400: (250, 280),
    500: (320, 360),
}
"""The two rods that ISO 6022 pairs with each bore."""


def area(bore: float, rod: float = 0.0) -> float:
    """On which the pressure acts."""
    return math.pi / 4 * (bore**2 - rod**2)


def diameter(cross_section: float, core: float = 0.0) -> float:
    """Of the circle that has this area outside a core."""
    return math.sqrt(4 * cross_section / math.pi + core**2)


def tube_stress(outer: float, bore: float, pressure: float, axial: float) -> float:
    """Von Mises at the bore, from Lame's hoop and radial stresses and an axial one."""
    hoop = pressure * (outer**2 + bore**2) / (outer**2 - bore**2)
    return math.sqrt(((hoop - axial) ** 2 + (axial + pressure) ** 2 + (pressure + hoop) ** 2) / 2)


def motor_flow(displacement: float, speed: float, volumetric_efficiency: float = 1.0) -> float:
    """With the displacement of one turn, and the speed in degrees a second."""
    return displacement * speed / 360 / volumetric_efficiency


def rod_stress(outer: float, bore: float, pressure: float, axial: float) -> float:
    """Von Mises in a rod with oil around it and none inside, by Lame. A hollow rod's is highest at its bore."""
    if not bore:
        return abs(axial + pressure)
    hoop = -2 * pressure * outer**2 / (outer**2 - bore**2)
    return math.sqrt(axial**2 - axial * hoop + hoop**2)


def collapse_pressure(outer: float, bore: float, modulus: float, poissons_ratio: float) -> float:
    """Outside a long elastic tube, at which it buckles into an oval."""
    return 2 * modulus / (1 - poissons_ratio**2) * ((outer - bore) / (outer + bore)) ** 3
