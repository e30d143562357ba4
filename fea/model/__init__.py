"""What a part hands over to the pipeline, and what it gets back."""

from fea.model.findings import (
    Animation,
    Caution,
    Chart,
    Check,
    Comparison,
    Curve,
    Detail,
    Finding,
    Fit,
    Label,
    Listing,
    Record,
    Value,
)
from fea.model.history import History, Transmitted
from fea.model.joints import Anchor, Base, Contact, Pin, Preload, Resultant, Support, Tie
from fea.model.loads import Array, Load, PinForce, Pressure, Traction, Vector
from fea.model.material import Material
from fea.model.part import PRELOAD, Assembly, Case, Criteria, Joint, Loads, Mechanism, Part, Subject
from fea.model.response import Linearised, Response, State
from fea.model.structure import HotSpot, Model, Nominal, Refinement

__all__ = [
    "PRELOAD",
    "Anchor",
    "Animation",
    "Array",
    "Assembly",
    "Base",
    "Case",
    "Caution",
    "Chart",
    "Check",
    "Comparison",
    "Contact",
    "Criteria",
    "Curve",
    "Detail",
    "Finding",
    "Fit",
    "History",
    "HotSpot",
    "Joint",
    "Label",
    "Linearised",
    "Listing",
    "Load",
    "Loads",
    "Material",
    "Mechanism",
    "Model",
    "Nominal",
    "Part",
    "Pin",
    "PinForce",
    "Preload",
    "Pressure",
    "Record",
    "Refinement",
    "Response",
    "Resultant",
    "State",
    "Subject",
    "Support",
    "Tie",
    "Traction",
    "Transmitted",
    "Value",
    "Vector",
]
