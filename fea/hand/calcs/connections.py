"""Hand calculations for welds, keys, clamped hubs and bolts."""

import math
import re
from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from fea.errors import InputError
from fea.hand import bolts, elements, joints, welds
from fea.hand.calcs.base import Calc, Count, Line, PositiveForce, PositiveMoment, below, some_of
from fea.hand.materials import Grade, grade
from fea.hand.threads import ThreadSize
from fea.units import Force, Friction, Length, Safety, Size, Strength, default, derived

GradeName = Annotated[str, BeforeValidator(str)]
Grip = Annotated[Friction, Field(ge=0.01)]


class WeldCalc(Calc):
    """Throat of an equal-leg fillet weld, by EN 1993-1-8. The forces include their partial factors."""

    example = 'force="40 kN" length=160 throat=4 material=S355'

    length: Size
    force: Force = 0.0
    shear_force: Force = 0.0
    throat: Length | None = None
    material: GradeName = default("S355", "the weaker of the two parts")
    thickness: Size = default(16.0, "of that part, for its strength")

    def lines(self) -> Iterator[Line]:
        some_of(self, "force", "shear_force")
        steel = grade(self.material, self.thickness)
        if re.fullmatch(r"[0-9]+\.[0-9]", steel.name):
            raise InputError(f"material = {steel.name} is a class of bolts; give the steel of the welded parts")
        strength = welds.throat_strength(steel.yield_strength, steel.tensile_strength)
        across, along = self.force / self.length, self.shear_force / self.length
        needed = max(3.0, welds.throat_stress(across, along, 1) / strength)
        simplified = max(3.0, math.sqrt(3) * math.hypot(across, along) / strength)
        rule, long = "a length of at least 30 mm and 6 throats", self.length >= max(30, 6 * (self.throat or needed))
        yield Line("strength", strength, "MPa", f"fu / (beta_w 1.25), with fu = {steel.tensile_strength:g} MPa")
        yield Line("required_throat", needed, "mm", "Directional method, and at least 3 mm", rule, long)
        yield Line("required_throat_simplified", simplified, "mm", "sqrt(3) F / (L strength), and at least 3 mm")
        if self.throat:
            stress = welds.throat_stress(across, along, self.throat)
            formula = "sqrt(s^2 + 3 (t_across^2 + t_along^2)), with force across the weld and shear_force along it"
            yield Line("stress", stress, "MPa", formula, "a throat of at least 3 mm", self.throat >= 3)
            yield Line("utilisation", stress / strength, "", "The stress over the strength")

    def warnings(self) -> list[str]:
        throat = self.throat or next(line.value for line in self.lines() if line.name == "required_throat")
        if not self.shear_force or self.length <= 150 * throat:
            return []
        return [
            "The length is over 150 throats. If it is one run of a lap joint, its ends carry more than its middle, "
            "and EN 1993-1-8 multiplies its strength by 1.2 - 0.2 L / (150 a). That is not included."
        ]


class KeyCalc(Calc):
    """Pressure and shear on a parallel key. length is the straight part, which bears."""

    example = 'torque="927 Nm" diameter=50 width=14 height=9 length=70 shaft_depth=5.5'

    torque: PositiveMoment
    diameter: Size
    width: Size
    height: Size
    length: Size
    shaft_depth: Size = derived(lambda given: 0.6 * given["height"], "0.6 of the height")

    def lines(self) -> Iterator[Line]:
        below(self, "shaft_depth", "height")
        below(self, "width", "diameter")
        if self.shaft_depth >= self.diameter / 2:
            raise InputError(f"shaft_depth ({self.shaft_depth:g} mm) reaches the shaft's axis; see height and diameter")
        even = (
            "a length up to 1.5 diameters, over which the pressure is about even",
            self.length <= 1.5 * self.diameter,
        )
        for name, flank, symbol in (
            ("hub_pressure", self.height - self.shaft_depth, "(h - t1)"),
            ("shaft_pressure", self.shaft_depth, "t1"),
            ("shear_stress", self.width, "b"),
        ):
            stress = elements.key_pressure(self.torque, self.diameter, self.length, flank)
            yield Line(name, stress, "MPa", f"2 T / (d l {symbol})", *even)


class SplitHubCalc(Calc):
    """Bolt force with which a hub in two halves holds a torque."""

    example = 'torque="927 Nm" diameter=50 length=80 bolts=4'

    torque: PositiveMoment
    diameter: Size
    bolts: Count
    length: Size | None = None
    friction: Grip = default(0.15, "dry steel; unsourced")
    safety: Safety = default(1.5, "customary against slip")

    def lines(self) -> Iterator[Line]:
        force = elements.hub_clamp_force(self.safety * self.torque, self.diameter, self.friction)
        yield Line("clamp_force", force, "N", "S T / (mu d): contact on two lines, the least that a fit can give")
        yield Line("bolt_force", force / self.bolts, "N", "The preload that must remain in each bolt")
        if self.length:
            yield Line("pressure", force / (self.diameter * self.length), "MPa", "F / (d l), on the projected area")


class _Bolted(Calc):
    thread: ThreadSize
    bolts: Count = 1
    grade: GradeName = default("8.8", "the usual class")

    @property
    def steel(self) -> Grade:
        return grade(self.grade, self.thread.diameter)


class BoltCalc(_Bolted):
    """Bolts that share a pull and a shear force equally, by EN 1993-1-8. The forces include their partial factors."""

    example = "thread=M16 bolts=8 force=14892"

    force: PositiveForce | None = None
    shear_force: PositiveForce | None = None
    hole_diameter: Size = derived(lambda given: bolts.hexagon(given["thread"].diameter).hole, "ISO 273, medium")

    def lines(self) -> Iterator[Line]:
        some_of(self, "force", "shear_force")
        if self.hole_diameter < self.thread.diameter:
            raise InputError(f"hole_diameter must be at least the bolt's {self.thread.diameter:g} mm")
        area, steel = self.thread.stress_area, self.steel
        pull, shear = (self.force or 0) / self.bolts, (self.shear_force or 0) / self.bolts
        tension = bolts.tension_resistance(area, steel.tensile_strength)
        across = bolts.shear_resistance(area, steel.yield_strength, steel.tensile_strength)
        yield Line("bolt_force", pull, "N", "F / bolts", "a static load through the group's centre, with no prying")
        yield Line("stress", pull / area, "MPa", "That force on the stress area, without the preload")
        yield Line("tension_resistance", tension, "N", f"0.9 Rm As / 1.25, with Rm = {steel.tensile_strength:g} MPa")
        yield Line("shear_resistance", across, "N", "alpha_v Rm As / 1.25, in one plane through the thread")
        used = max(pull / tension, shear / across + pull / (1.4 * tension))
        yield Line("utilisation", used, "", "The larger of Ft / FtRd and Fv / FvRd + Ft / (1.4 FtRd)")
        yield Line("edge_distance", 1.2 * self.hole_diameter, "mm", "At least 1.2 d0")
        yield Line("spacing", 2.2 * self.hole_diameter, "mm", "At least 2.2 d0 along the force, and 2.4 d0 across it")


class SlipCalc(_Bolted):
    """Grip of a preloaded joint against a shear force, by EN 1993-1-8. force pulls it apart."""

    example = "thread=M10 bolts=4 shear_force=9680 friction=0.25"

    shear_force: PositiveForce
    force: Annotated[Force, Field(ge=0)] = 0.0
    friction: Grip = default(0.2, "EN 1993-1-8 class D, untreated")
    faces: Count = 1
    preload: PositiveForce | None = None
    safety: Safety = default(1.25, "gamma_M3")

    def lines(self) -> Iterator[Line]:
        full = 0.7 * self.steel.tensile_strength * self.thread.stress_area
        preload, relief = self.preload or full, 0.8 * self.force / self.bolts
        share = self.faces * self.friction * self.bolts / self.safety
        needed = self.shear_force / share + relief
        limit = "up to 0.7 Rm As"
        yield Line("preload", preload, "N", "given" if self.preload else "0.7 Rm As", limit, preload <= 1.001 * full)
        yield Line("resistance", share * max(preload - relief, 0), "N", "bolts faces mu (Fp - 0.8 Ft) / S")
        yield Line("required_preload", needed, "N", "In each bolt")
        yield Line("utilisation", needed / preload, "", "The required preload over the preload")


class TappedCalc(Calc):
    """Depth of thread that a bolt needs in a tapped plate."""

    example = "thread=M16 tensile_strength=500 plate_yield_strength=355"

    thread: ThreadSize
    tensile_strength: Strength
    plate_yield_strength: Strength

    def lines(self) -> Iterator[Line]:
        depth = joints.tapped_engagement(self.thread, self.tensile_strength, self.plate_yield_strength)
        formula = "(Rm bolt / Re plate) 2 As / (0.6 pi d), with that ratio at least 1: half the cylinder shears"
        yield Line("engagement", depth, "mm", formula, "full threads at their basic size; see also engagement")
