"""Hand calculations for drives, and for a mass that is stopped."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from fea.errors import InputError
from fea.hand import drives, hydraulics
from fea.hand.calcs.base import Calc, Count, Line, PositiveMoment, one_of, together
from fea.units import Fraction, Length, Mass, Number, Power, Rotation, Size, Speed, Time, Volume, default

Factor = Annotated[Number, Field(ge=0.1, le=10)]
Factors = Annotated[list[Factor], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
Ratio = Annotated[Number, Field(ge=1e-3)]
Efficiency = Annotated[Fraction, Field(ge=0.01)]
Moved = Annotated[Mass, Field(gt=0)]


class _Drive(Calc):
    """Torque, power and speed are those of the output."""

    torque: PositiveMoment | None = None
    power: Annotated[Power, Field(gt=0)] | None = None
    speed: Annotated[Rotation, Field(ge=1e-6)] | None = None
    service_factors: Annotated[Factors, Field(max_length=20)] = default([1.0], "even running, with no shocks")
    efficiency: Efficiency = default(1.0, "no losses")
    displacement: Annotated[Volume, Field(ge=1)] | None = None
    volumetric_efficiency: Efficiency = 1.0

    @property
    @abstractmethod
    def reduction(self) -> float:
        """Input speed over output speed."""

    @property
    def output(self) -> float:
        return self.torque or drives.torque(self.power or 0, self.speed or 1)

    def lines(self) -> Iterator[Line]:
        one_of(self, "torque", "power")
        if not self.speed and (self.power or self.displacement):
            raise InputError("power and displacement need the speed of the output")
        design = self.output * math.prod(self.service_factors)
        needed = drives.input_torque(design, self.reduction, self.efficiency)
        yield Line("torque", self.output, "N mm", "given" if self.torque else "T = P / omega")
        yield Line("design_torque", design, "N mm", "T x " + " x ".join(f"{f:g}" for f in self.service_factors))
        yield Line("input_torque", needed, "N mm", f"The design torque / (i eta), with i = {self.reduction:.5g}")
        if self.speed:
            speed = self.speed * self.reduction
            yield Line("input_speed", speed, "deg/s", "n i", shown_in="rpm")
            yield Line("input_power", needed * math.radians(speed), "N mm/s", "T omega, at the design torque")
            if self.displacement:
                flow = hydraulics.motor_flow(self.displacement, speed, self.volumetric_efficiency)
                yield Line("motor_flow", flow, "mm^3/s", "Q = V n / eta_v")
                pressure = 2 * math.pi * needed / self.displacement
                yield Line(
                    "motor_pressure", pressure, "MPa", "2 pi T / V, without the motor's friction", shown_in="bar"
                )


class GearCalc(_Drive):
    """Torque through a gear, from its output back to the motor."""

    example = 'power="92.5 W" speed="5 rpm" ratio=60 efficiency=0.7'

    ratio: Ratio = 1.0

    @property
    def reduction(self) -> float:
        return self.ratio


class ChainCalc(_Drive):
    """Torque and pull of a roller chain, from its driven sprocket back to the driving one."""

    example = 'torque="177 Nm" speed="5 rpm" teeth=17 driven_teeth=38 pitch=15.875'

    teeth: Annotated[Count, Field(ge=6)]
    driven_teeth: Annotated[Count, Field(ge=6)]
    pitch: Size

    @property
    def reduction(self) -> float:
        return self.driven_teeth / self.teeth

    def lines(self) -> Iterator[Line]:
        yield from super().lines()
        diameter = drives.sprocket_diameter(self.pitch, self.driven_teeth)
        yield Line("driven_diameter", diameter, "mm", "d = p / sin(180 deg / z)")
        pull = 2 * self.output * math.prod(self.service_factors) / diameter
        slow = math.radians(self.speed or 0) * diameter / 2 <= 7000
        validity = "a chain slower than about 7 m/s, whose centrifugal force is small"
        yield Line("chain_force", pull, "N", "2 T / d, at the design torque", validity, slow)


class SlewDriveCalc(GearCalc):
    """Torque and motor of a slew drive, and the tilting moment of a mass at an offset."""

    example = (
        'torque="3089 Nm" service_factors=[1.6,1.1,1.2,0.7] ratio=86 efficiency=0.4 speed="3.5 rpm" '
        'displacement="125 cm3" mass=1532 offset=137.5'
    )

    mass: Moved | None = None
    offset: Length | None = None

    def lines(self) -> Iterator[Line]:
        together(self, "mass", "offset")
        yield from super().lines()
        if self.mass and self.offset:
            yield Line("axial_force", drives.weight(self.mass), "N", "m g, without the service factors")
            yield Line("tilting_moment", drives.weight(self.mass) * self.offset, "N mm", "m g e, likewise")


class ImpactCalc(Calc):
    """Mean force that stops a moving mass, and its torque on an arm."""

    example = 'mass=7641 speed="5 km/h" stop_time=0.25 arm="1.4 m"'

    mass: Moved
    speed: Annotated[Speed, Field(ge=1e-3)]
    stop_time: Annotated[Time, Field(ge=1e-6)] | None = None
    stop_distance: Length | None = None
    arm: Size | None = None

    def lines(self) -> Iterator[Line]:
        one_of(self, "stop_time", "stop_distance")
        force = drives.stopping_force(
            self.mass, self.speed, self.stop_time or 2 * (self.stop_distance or 0) / self.speed
        )
        formula = "F = m v / t" if self.stop_time else "F = m v^2 / (2 s)"
        yield Line("force", force, "N", formula, "an even deceleration; against a spring the peak is up to twice this")
        if self.arm:
            yield Line("torque", force * self.arm, "N mm", "T = F r")
        yield Line("energy", self.mass * self.speed**2 / 2 * drives.NEWTONS, "N mm", "m v^2 / 2")
