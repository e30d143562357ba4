"""What a part hands over to the pipeline, and what it gets back."""

from fea.model.findings import Caution, Chart, Check, Comparison, Curve, Detail, Finding, Fit, Listing, Record
from fea.model.history import History
from fea.model.joints import Anchor, Base, Contact, Pin, Preload, Resultant, Support, Tie
from fea.model.loads import Array, Load, PinForce, Pressure, Traction, Vector
from fea.model.material import Material
from fea.model.part import PRELOAD, Case, Criteria, Joint, Loads, Part
from fea.model.response import Linearised, Response, State
from fea.model.structure import HotSpot, Model, Nominal, Refinement

__all__ = [
    "PRELOAD",
    "Anchor",
    "Array",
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
    "Linearised",
    "Listing",
    "Load",
    "Loads",
    "Material",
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
    "Support",
    "Tie",
    "Traction",
    "Vector",
]
