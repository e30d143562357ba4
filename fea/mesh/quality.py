"""Orientation and folds. scikit-fem integrates with the absolute Jacobian, so it would accept a folded cell."""

import numpy as np

from fea.errors import AnalysisError
from fea.mesh.shapes import SHAPES, jacobians
from fea.model import Array

FLATTEST = 0.02
"""A cell whose smallest Jacobian is below this share of its largest counts as folded."""


def _determinants(points: Array, cells: Array) -> Array:
    """Signed determinants at each cell's nodes and quadrature points."""
    shape = SHAPES[points.shape[1]]
    _, gradients = shape.at(np.hstack([shape.nodes, shape.rule(2)[0]]))
    batches = np.array_split(cells, len(cells) // 2048 + 1)
    return np.concatenate([jacobians(points[batch], gradients)[0] for batch in batches])


def oriented(points: Array, cells: Array, *, checked: bool = True) -> Array:
    """The cells of one patch with positive Jacobians, or an error that says where one is folded.

    The patch is turned over as a whole, so that a single inverted cell is caught and not mended.
    """
    sizes = _determinants(points, cells)
    if sizes.sum() < 0:
        cells, sizes = cells[:, SHAPES[points.shape[1]].mirror], -sizes
    folded = sizes.min(axis=1) <= FLATTEST * np.abs(sizes).max(axis=1)
    if checked and folded.any():
        place = ", ".join(f"{x:.4g}" for x in points[cells[folded][0]].mean(axis=0))
        raise AnalysisError(
            f"the mesh has {folded.sum()} folded element(s), the first near ({place}) mm. "
            "Look there for a sliver, or for two features that nearly touch."
        )
    return cells
