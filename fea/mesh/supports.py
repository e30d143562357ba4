"""The directions in which each node is held: by supports, by mirrors, or by lying on the axis of revolution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fea.mesh.mesh import Mesh
from fea.mesh.skin import in_space
from fea.model import Anchor, Array, Model, Vector

_ON_AXIS = {0: [(1, 0, 0), (0, 0, 1)], 1: [(0, 1, 0), (1, 0, 1)]}
"""By harmonic: what must vanish on the axis for the displacement to have one value there."""


@dataclass(frozen=True)
class Frames:
    """For each node and pin, orthonormal `directions` (nodes, direction, component) and whether each is `held`."""

    directions: Array
    held: Array


def frames(model: Model, mesh: Mesh, components: int, harmonic: int = 0) -> Frames:
    """A node keeps the model's own axes unless it is held askew."""
    spans = np.zeros((len(mesh.points) + len(model.pins), components, components))
    for nodes, direction in _holds(model, mesh, harmonic):
        vector = in_space(np.asarray(direction, dtype=float))[..., :components]
        spans[nodes] += vector[..., :, None] * vector[..., None, :]
    directions = np.tile(np.eye(components), (len(spans), 1, 1))
    weights = np.einsum("nii->ni", spans).copy()
    askew = np.flatnonzero(np.abs(spans * (1 - np.eye(components))).max(axis=(1, 2)) > 1e-12)
    weights[askew], vectors = np.linalg.eigh(spans[askew])
    directions[askew] = vectors.transpose(0, 2, 1)
    return Frames(directions, weights > 1e-6)


def anchored(mesh: Mesh, anchor: Anchor) -> int:
    """The corner node that an anchor holds."""
    return int(mesh.corners[np.linalg.norm(mesh.points[mesh.corners] - anchor.point, axis=1).argmin()])


def _holds(model: Model, mesh: Mesh, harmonic: int) -> Iterator[tuple[Array | int, Vector | Array]]:
    for direction in _ON_AXIS[harmonic] if mesh.revolved else ():
        yield np.flatnonzero(mesh.on_axis), direction
    for normal in mesh.mirrors:
        yield np.flatnonzero(mesh.on_mirror(normal)), normal
    for support in model.supports:
        if isinstance(support, Anchor):
            yield anchored(mesh, support), support.direction
        else:
            nodes = mesh.region(support.region).nodes
            yield from ((nodes, np.eye(3)["xyz".index(axis)]) for axis in support.axes)
            yield from [(nodes, support.normal(mesh.points[nodes]))] if support.normal else []
    for node, pin in enumerate(model.pins.values(), len(mesh.points)):
        yield from ((node, normal) for normal in [(0, 0, 1), *mesh.cutting(mesh.region(pin.region).nodes)])
