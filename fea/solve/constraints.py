"""Supports and ties, by elimination: all displacements = basis @ free ones + offsets @ the preloads' travels."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from fea.errors import AnalysisError
from fea.mesh.mesh import Mesh
from fea.mesh.mortar import tie_weights
from fea.mesh.supports import Frames, frames
from fea.model import Array, Model


@dataclass(frozen=True)
class Constraints:
    """`rows` are the orthonormal directions that supports hold, and `free` picks the unknowns that remain."""

    basis: csr_array
    free: csr_array
    rows: csr_array
    offsets: csr_array


def constraints(model: Model, mesh: Mesh, components: int, harmonic: int = 0) -> Constraints:
    """Where a support and a tie meet at a node, the support wins."""
    frame = frames(model, mesh, components, harmonic)
    nodes = len(frame.held)
    tied = np.zeros(nodes, dtype=bool)
    follow = csr_array((nodes, nodes))
    for tie in model.ties.values():
        slaves, weights = tie_weights(mesh, tie)
        if tied[slaves].any():
            raise AnalysisError(f"{tie.slave} is the slave of more than one tie")
        tied[slaves] = True
        follow += eye_array(nodes, format="csc")[:, slaves] @ weights
    if tied[follow.tocsr().indices].any():
        raise AnalysisError("the master of one tie is the slave of another")

    rows, free = _rows(frame, frame.held), _rows(frame, ~frame.held & ~tied[:, None])
    following = kron(follow, eye_array(components), format="csr") @ free.T
    offsets = np.zeros((len(model.preloads), nodes * components))
    for offset, preload in zip(offsets, model.preloads, strict=True):
        if preload.joint in model.contacts:
            continue
        joint = model.ties.get(preload.joint)
        moved = mesh.region(joint.slave if joint else preload.joint).nodes
        offset.reshape(nodes, -1)[moved, : mesh.dimension] = preload.direction
        offset -= rows.T @ (rows @ offset) if joint else 0
    return Constraints(csr_array(free.T + following - rows.T @ (rows @ following)), free, rows, csr_array(offsets).T)


def _rows(frame: Frames, chosen: Array) -> csr_array:
    """One row for each chosen direction of a node."""
    nodes, components = np.nonzero(chosen)[0], chosen.shape[1]
    columns = (components * nodes[:, None] + np.arange(components)).astype(np.int32)
    layout = (frame.directions[chosen].ravel(), columns.ravel(), components * np.arange(len(nodes) + 1, dtype=np.int32))
    rows = csr_array(layout, shape=(len(nodes), chosen.size))
    rows.eliminate_zeros()
    return rows
