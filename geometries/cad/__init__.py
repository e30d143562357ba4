"""The user's own geometry: a STEP, DXF or mesh file, or a gmsh script in Python."""

from geometries.cad.from_file import Cad
from geometries.cad.from_script import Script

__all__ = ["Cad", "Script"]
