"""The coarse level of a solid: linear elements on the corner nodes, solved roughly by smoothed aggregation."""

from collections.abc import Callable

import numpy as np
from pyamg.aggregation import fit_candidates, standard_aggregation
from pyamg.relaxation.relaxation import gauss_seidel
from scipy.sparse import block_diag, bsr_array, csr_array, diags_array, eye_array

from fea.model import Array
from fea.solve.condensed import factor

LARGEST_FACTORED = 3000


def largest_eigenvalue(apply: Callable[[Array], Array], size: int, steps: int = 10) -> float:
    """Of a smoother times its matrix, by power iteration from a fixed start, so that every run is the same."""
    vector, value = np.random.default_rng(0).standard_normal(size), 1.0
    for _ in range(steps):
        vector = apply(vector / np.linalg.norm(vector))
        value = float(np.linalg.norm(vector))
    return value


class Multigrid:
    """A V-cycle. The last `extra` unknowns, those of rigid pins, are kept on every level.

    The prolongators are made once. A change of the matrix, as contact opens and closes, is carried down through them.
    """

    def __init__(self, matrix: csr_array, motions: Array, extra: int) -> None:
        self._matrices, self._prolongators = [matrix], []
        block = 3
        while matrix.shape[0] > LARGEST_FACTORED:
            size = matrix.shape[0] - extra
            prolongator, motions = _prolongator(matrix[:size, :size].tobsr((block, block)), motions)
            prolongator = _compact(block_diag([prolongator, eye_array(extra)], format="csr") if extra else prolongator)
            matrix, block = _compact(prolongator.T.tocsr() @ (matrix @ prolongator)), motions.shape[1]
            self._matrices.append(matrix)
            self._prolongators.append(prolongator)
        self.change(csr_array(self._matrices[0].shape))

    def change(self, difference: csr_array) -> None:
        """Work with the first matrix plus this difference."""
        self._current = []
        for matrix, prolongator in zip(self._matrices, [*self._prolongators, None], strict=True):
            # An unknown that is wholly held has an empty row, and never a residual.
            floor = diags_array(np.full(matrix.shape[0], 1e-11 * matrix.diagonal().mean()))
            self._current.append(_compact(matrix + (difference + floor)))
            if prolongator is not None:
                difference = csr_array(prolongator.T @ (difference @ prolongator))
        self._factor = factor(self._current[-1])

    def cycle(self, residual: Array, level: int = 0) -> Array:
        if level == len(self._prolongators):
            return np.asarray(self._factor.solve(residual))
        matrix, prolongator = self._current[level], self._prolongators[level]
        correction = np.zeros(len(residual))
        gauss_seidel(matrix, correction, residual, sweep="forward")
        correction += prolongator @ self.cycle(prolongator.T @ (residual - matrix @ correction), level + 1)
        gauss_seidel(matrix, correction, residual, sweep="backward")
        return correction


def _prolongator(matrix: bsr_array, motions: Array) -> tuple[csr_array, Array]:
    """Rigid motions of each aggregate of nodes, smoothed by one Jacobi step; and the motions on the next level."""
    graph = _compact(csr_array((np.ones(len(matrix.indices)), matrix.indices, matrix.indptr)))
    tentative, motions = fit_candidates(standard_aggregation(graph)[0], motions)
    diagonal = matrix.diagonal()
    inverse = 1 / (diagonal + 1e-11 * diagonal.mean())
    weight = 4 / 3 / largest_eigenvalue(lambda vector: inverse * (matrix @ vector), len(inverse))
    return csr_array(tentative) - diags_array(weight * inverse) @ csr_array(matrix @ tentative), motions


def _compact(matrix: csr_array) -> csr_array:
    """With the 32-bit indices that pyamg needs."""
    matrix = csr_array(matrix)
    matrix.indices, matrix.indptr = (a.astype(np.int32, copy=False) for a in (matrix.indices, matrix.indptr))
    return matrix
