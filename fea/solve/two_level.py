"""The preconditioner of a solid: Jacobi on the quadratic level, plus a correction on the corner nodes.

Some directions at some nodes are held, by supports or by closed contacts. With those as rows C, and U the same
without the columns of rigid pins, T = I - U^T C makes any displacement obey them. Both levels are seen through T.
"""

import numpy as np
from scipy.sparse import block_diag, bsr_array, csr_array, diags_array, eye_array, kron

from fea.mesh.mesh import Mesh
from fea.mesh.quality import slivers
from fea.model import Array
from fea.solve.condensed import factor
from fea.solve.multigrid import Multigrid
from fea.solve.rigid import rigid_motions

JACOBI_WEIGHT = 0.7


class TwoLevel:
    """`coarse` is the stiffness of the corner nodes.

    `rows` are all the directions that may be held, and `pivots` their U. The first `always` are supports.
    """

    def __init__(
        self, stiffness: bsr_array, coarse: bsr_array, mesh: Mesh, rows: csr_array, pivots: csr_array, always: int
    ) -> None:
        pins = stiffness.shape[0] // 3 - len(mesh.points)
        linear = block_diag([mesh.from_corners[:, mesh.corners], eye_array(pins)], format="csr")
        self._linear, self._restrict = csr_array(linear), csr_array(linear.T)
        prolongator = kron(linear, eye_array(3), format="csr")
        held = csr_array(pivots.tobsr((1, 3)) @ stiffness)
        self._traces, self._reactions, self._mutual = rows @ prolongator, held @ prolongator, held @ pivots.T
        self._supports = np.arange(rows.shape[0]) < always
        self._supported = self._difference(self._supports)
        motions = np.column_stack([field[mesh.corners].ravel() for _, field in rigid_motions(mesh, 3)])
        self._coarse = Multigrid(csr_array(coarse) + self._supported, motions, 3 * pins)
        self._inverse = _block_inverse(stiffness, len(mesh.points))
        # A sliver ties its nodes together so stiffly that no node can be relaxed alone.
        nodes = np.unique(mesh.cells[slivers(mesh.points, mesh.cells)])[: len(mesh.points) // 4]
        self._tied = (3 * nodes[:, None] + np.arange(3)).ravel()
        chosen = eye_array(stiffness.shape[0], format="csr")[self._tied]
        self._together = factor(csr_array(chosen.tobsr((3, 3)) @ stiffness) @ chosen.T) if len(nodes) else None

    def hold(self, held: Array) -> None:
        """Choose the rows that are held."""
        self._coarse.change(self._difference(held) - self._supported)

    def _difference(self, held: Array) -> csr_array:
        """What holding these rows adds to the coarse matrix: (T P)^T K (T P) - P^T K P."""
        traces = diags_array(held * 1.0) @ self._traces
        coupling = traces.T @ self._reactions
        return csr_array(traces.T @ (self._mutual @ traces) - coupling - coupling.T)

    def __call__(self, residual: Array) -> Array:
        """An approximate displacement under these forces, which T^T has already acted on. T is yet to act on it."""
        coarse = self._coarse.cycle((self._restrict @ residual.reshape(-1, 3)).ravel())
        fine = self._inverse @ residual
        if self._together:
            fine[self._tied] = JACOBI_WEIGHT * self._together.solve(residual[self._tied])
        return np.asarray(fine + (self._linear @ coarse.reshape(-1, 3)).ravel())


def _block_inverse(stiffness: bsr_array, nodes: int) -> bsr_array:
    """The inverse of each node's own 3 x 3 block; nothing for a pin, which the coarse level moves."""
    count = len(stiffness.indptr) - 1
    own = stiffness.indices == np.repeat(np.arange(count), np.diff(stiffness.indptr))
    layout = (
        JACOBI_WEIGHT * np.linalg.inv(stiffness.data[own]),
        np.arange(nodes),
        np.minimum(np.arange(count + 1), nodes),
    )
    return bsr_array(layout, shape=stiffness.shape)
