"""Hand calculations for levers, beams, shafts and base plates."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from fea.errors import InputError
from fea.hand import beams, elements
from fea.hand.calcs.base import Calc, Count, Line, PositiveForce, below, one_of, some_of, together
from fea.hand.sections import BoxSize, Round
from fea.units import (
    AreaLoad,
    Distance,
    Force,
    LineLoad,
    Modulus,
    Moment,
    Positive,
    SecondMoment,
    Size,
    Strength,
    default,
)


class LeverCalc(Calc):
    """Height that a flat lever needs at a distance from its load."""

    example = "force=7854 length=385 thickness=12 allowable=156"

    force: PositiveForce
    length: Size
    thickness: Size
    allowable: Strength

    def lines(self) -> Iterator[Line]:
        height = beams.lever_height(self.force, self.length, self.thickness, self.allowable)
        shear = 1.5 * self.force / (self.thickness * height)
        validity = "a lever so long that shear does not govern, and held against tipping sideways"
        yield Line("height", height, "mm", "h = sqrt(6 F l / (b s))", validity, math.sqrt(3) * shear <= self.allowable)
        yield Line("moment", self.force * self.length, "N mm", "M = F l")
        yield Line("shear_stress", shear, "MPa", "1.5 F / (b h), on the neutral axis")


class BeamCalc(Calc):
    """Moment and deflection of a beam. Its loads add up, and the force is at the middle or the free end."""

    example = 'span="2 m" area_load="2 kN/m2" width=600 section=60x40x3'

    span: Size
    support: beams.Span = default("simple", "it rests on its two ends")
    force: PositiveForce | None = None
    line_load: Annotated[LineLoad, Field(gt=0)] | None = None
    area_load: Annotated[AreaLoad, Field(gt=0)] | None = None
    width: Size | None = None
    section: BoxSize | None = None
    second_moment: Annotated[SecondMoment, Field(ge=1e-3)] | None = None
    youngs_modulus: Modulus = 210_000.0
    span_ratio: Annotated[Positive, Field(ge=1)] = default(200.0, "a deflection of span/200, as for platforms")

    def lines(self) -> Iterator[Line]:
        some_of(self, "force", "line_load", "area_load")
        together(self, "area_load", "width")
        one_of(self, "section", "second_moment", needed=False)
        even = (self.line_load or 0) + (self.area_load or 0) * (self.width or 0)
        loaded, limit = (self.support, self.span, self.force or 0.0, even), self.span / self.span_ratio
        source = f"Elementary beam theory, {self.support}, without its own weight"
        yield Line("moment", beams.moment(*loaded), "N mm", source)
        needed = beams.deflection(*loaded, self.youngs_modulus) / limit
        yield Line("deflection_limit", limit, "mm", f"span / {self.span_ratio:g}")
        yield Line("required_second_moment", needed, "mm^4", "For that deflection")
        if given := self.section.second_moment if self.section else self.second_moment:
            slender = not self.section or self.span >= 10 * self.section.height
            yield Line("deflection", limit * needed / given, "mm", source, "a span of 10 heights or more", slender)
            yield Line("utilisation", needed / given, "", "The deflection over its limit")
        if self.section:
            held = "a beam that is held against tipping sideways" * (self.section.height > self.section.width)
            yield Line("stress", beams.moment(*loaded) / self.section.section_modulus, "MPa", "M / W", held)


class ShaftCalc(Calc):
    """Static stress in a shaft under bending, torsion and axial force."""

    example = 'diameter=50 torque="927 Nm" bending_moment="500 Nm" allowable=156'

    diameter: Size
    bore: Distance = 0.0
    bending_moment: Moment = 0.0
    torque: Moment = 0.0
    axial_force: Force = 0.0
    allowable: Strength | None = None

    def lines(self) -> Iterator[Line]:
        below(self, "bore", "diameter")
        some_of(self, "bending_moment", "torque", "axial_force")
        loads = (self.axial_force, self.bending_moment, self.torque)
        normal, shear = beams.shaft_stresses(Round(self.diameter, self.bore), *loads)
        tresca, plain = math.hypot(normal, 2 * shear), "a plain shaft; for a notch or for fatigue, see notched-bar"
        yield Line("normal_stress", normal, "MPa", "N / A + M / W")
        yield Line("shear_stress", shear, "MPa", "T / (2 W)")
        yield Line("tresca", tresca, "MPa", "sqrt(s^2 + 4 t^2)", plain)
        yield Line("von_mises", math.hypot(normal, math.sqrt(3) * shear), "MPa", "sqrt(s^2 + 3 t^2)")
        if self.allowable:
            scale = 1.0
            for _ in range(40):  # each pass cuts the error to a third or less
                normal, shear = beams.shaft_stresses(Round(scale * self.diameter, scale * self.bore), *loads)
                scale *= (math.hypot(normal, 2 * shear) / self.allowable) ** (1 / 3)
            yield Line("utilisation", tresca / self.allowable, "", "Tresca's stress over the allowable")
            yield Line("required_diameter", scale * self.diameter, "mm", "By Tresca, with the bore in proportion")


class BasePlateCalc(Calc):
    """Section that a column needs, and the anchors and thickness of its round base plate. axial_force lifts."""

    example = 'moment="7.92 kNm" shear_force=9600 allowable=156 bolts=8 bolt_circle=300 column_diameter=140'

    moment: Moment
    allowable: Strength
    axial_force: Force = 0.0
    shear_force: Force = 0.0
    bolts: Annotated[Count, Field(ge=3)] | None = None
    bolt_circle: Size | None = None
    column_diameter: Size | None = None

    def lines(self) -> Iterator[Line]:
        together(self, "bolts", "bolt_circle")
        needed = abs(self.moment) / self.allowable
        yield Line("section_modulus", needed, "mm^3", "W >= M / s, of the column, for the moment alone")
        if not (self.bolts and self.bolt_circle):
            if self.column_diameter or self.axial_force:
                raise InputError("column_diameter and axial_force need bolts and bolt_circle")
            return
        tension = max(0.0, elements.ring_bolt_force(self.axial_force, self.moment, self.bolts, self.bolt_circle))
        yield Line(
            "bolt_force", tension, "N", "(N + 4 M / bolt_circle) / bolts", "a plate so stiff that it does not pry"
        )
        yield Line("bolt_shear_force", abs(self.shear_force) / self.bolts, "N", "V / bolts")
        if self.column_diameter:
            below(self, "column_diameter", "bolt_circle")
            lever = (self.bolt_circle - self.column_diameter) / 2
            strip = min(2 * lever, math.pi * self.column_diameter / self.bolts)
            largest = elements.ring_bolt_force(abs(self.axial_force), self.moment, self.bolts, self.bolt_circle)
            source = (
                f"sqrt(6 F e / (b s)): a cantilever from the column to a bolt, spreading at 45 deg to b = {strip:.0f}"
            )
            thickness = beams.lever_height(largest, lever, strip, self.allowable)
            yield Line("thickness", thickness, "mm", source, "a first size; hold-down-flange analyses the plate")
