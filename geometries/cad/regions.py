"""Meshes of a setup, with regions that are faces or pieces of them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from fea.mesh.generate import TooLargeError, generate
from fea.mesh.mesh import Mesh, Region
from fea.mesh.sizing import Focus
from fea.mesh.skin import region_of
from fea.model import Array, Model
from geometries.cad.boundary import single
from geometries.cad.faces import Face
from geometries.cad.guard import guarded
from geometries.cad.readers.meshing import face_region
from geometries.cad.setup import Setup

Zone = tuple[Array, float]
"""Some points, and a distance from them."""


@dataclass(frozen=True)
class Patch:
    """The facets of some faces that lie wholly outside some zones, and that reach `into` one if that is given."""

    faces: Collection[Face]
    outside: Sequence[Zone] = ()
    into: Zone | None = None

    def facets(self, mesh: Mesh) -> Array:
        """On a mesh that has a region for each face. There may be none."""
        facets = np.concatenate(
            [mesh.regions[single(face)].faces for face in sorted(self.faces, key=lambda f: f.number)]
        )
        for zone, wanted in (*((zone, False) for zone in self.outside), *[(self.into, True)] * bool(self.into)):
            if zone and len(zone[0]) and len(facets):
                apart = cKDTree(zone[0]).query(mesh.points[mesh.facets(facets)], distance_upper_bound=zone[1])[0]
                facets = facets[np.isfinite(apart).any(axis=1) == wanted]
        return facets

    def region(self, mesh: Mesh) -> Region:
        facets = self.facets(mesh)
        return region_of(mesh, facets if len(facets) else Patch(self.faces).facets(mesh))


class Mesher:
    """A model's `mesher`. A first mesh must have at least `fewest` unknowns."""

    def __init__(self, setup: Setup, patches: Mapping[str, Patch], timeout: float, fewest: float) -> None:
        self._setup, self._patches, self._timeout, self._fewest = setup, patches, timeout, fewest

    def __call__(self, model: Model, level: float, focus: Focus, limit: float) -> Mesh:
        setup, survey = self._setup, self._setup.survey
        if model.given:
            mesh, own = survey.mesh, {face: face.facets for face in survey.faces}
            if mesh.points.size > limit:
                raise TooLargeError(f"has {mesh.points.size:,} unknowns")
        else:
            if self._fewest > limit:
                thin = '; a thin DXF plate needs far fewer with part.analysis = "plane-stress"' * bool(
                    survey.source.extrusion
                )
                raise TooLargeError(f"needs over {self._fewest:,.0f} unknowns{thin}")
            bare = replace(model, loads={}, supports=(), forces={}, mesher=None, aim=None, findings=())
            mesh = guarded(survey.source, 5 * self._timeout, "meshing", generate, bare, level, focus, limit)
            own = {
                face: np.concatenate([mesh.region(face_region(tag)).faces for tag in face.tags])
                for face in survey.faces
            }
        mesh = setup.placing.placed(replace(mesh, regions={single(face): region_of(mesh, own[face]) for face in own}))
        regions = {name: Patch(faces).region(mesh) for name, faces in setup.named.items()}
        fixed = [regions[name].nodes for name, kind in setup.supports.items() if kind == "fixed"]
        for name, kind in setup.supports.items():  # a node that two supports share counts for the first that fixes it
            others = (
                fixed[: next(n for n, nodes in enumerate(fixed) if nodes is regions[name].nodes)]
                if kind == "fixed"
                else fixed
            )
            regions[f"{name}_held"] = Region(
                np.setdiff1d(regions[name].nodes, np.concatenate([[], *others])).astype(int), regions[name].faces[:0]
            )
        regions |= {name: patch.region(mesh) for name, patch in self._patches.items()}
        return replace(mesh, regions={**mesh.regions, **regions})
