"""Pictures of cell values."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection

from ._arrays import Floats
from ._thread import run

if TYPE_CHECKING:
    from ._mesh import Mesh


def _section(corners: Floats, height: float) -> Floats:
    """Where the plane z = height cuts the convex hull of a cell's corners."""
    from scipy.spatial import ConvexHull

    low, high = corners[corners[:, 2] <= height], corners[corners[:, 2] > height]
    spans = high[:, None] - low
    shares = (height - low[:, 2]) / spans[..., 2]
    points: Floats = (low + shares[..., None] * spans)[..., :2].reshape(-1, 2)
    if np.linalg.matrix_rank(points - points[0]) < 2:
        return points[:1]
    hull: Floats = points[ConvexHull(points - points[0], qhull_options="QJ").vertices]
    return hull


def _polygons(mesh: "Mesh", height: float) -> tuple[list[Floats], list[int]] | None:
    """The outlines to draw and their cells; None for a mesh without vertices."""
    connectivity = run(mesh._handle.connectivity)
    if connectivity is None:
        return None
    vertices, are_polyhedra, (offsets, items), (face_offsets, face_items) = connectivity
    cells = np.split(items, offsets[1:-1])
    if mesh.dimension == 2:
        return [vertices[cell] for cell in cells], list(range(len(cells)))
    faces = np.split(face_items, face_offsets[1:-1])
    for k in np.flatnonzero(are_polyhedra):
        cells[k] = np.unique(np.concatenate([faces[face] for face in cells[k]]))
    is_above = vertices[:, 2] > height
    cut = [k for k, cell in enumerate(cells) if 0 < is_above[cell].sum() < len(cell)]
    return [_section(vertices[cells[k]], height) for k in cut], cut


def _colours(mesh: "Mesh", values: Floats, ax: Axes, style: dict[str, Any]) -> Collection:
    if mesh._is_box:
        middle = tuple(count // 2 for count in mesh.shape[:-2])
        x, y = mesh._coordinates[:2]
        return ax.pcolormesh(x, y, values.reshape(mesh.shape)[middle], **style)
    centroids = mesh.cell_centroids
    height = (centroids[:, -1].min() + centroids[:, -1].max()) / 2
    found = _polygons(mesh, height)
    if found is None:
        radii = mesh.cell_measures ** (1 / mesh.dimension) / 2
        shown = (np.abs(centroids[:, -1] - height) <= radii) | (mesh.dimension == 2)
        return ax.scatter(centroids[shown, 0], centroids[shown, 1], c=values[shown], **style)
    limits = style.pop("vmin", None), style.pop("vmax", None)
    if not style.keys() & {"edgecolor", "edgecolors", "ec"}:
        style["edgecolor"] = "face"  # or seams show between the cells
    collection = PolyCollection(found[0], array=values[found[1]], **style)
    collection.set_clim(*limits)
    ax.add_collection(collection)
    ax.margins(0)
    ax.autoscale_view()
    return collection


def draw(mesh: "Mesh", values: Floats, ax: Axes | None, style: dict[str, Any]) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="constrained").add_subplot()
    ax.set_xlabel("x")
    if mesh.dimension == 1:
        x = mesh.cell_centroids[:, 0]
        order = np.argsort(x)
        ax.plot(x[order], values[order], **style)
        return ax
    ax.figure.colorbar(_colours(mesh, values, ax, style), ax=ax)
    ax.set_ylabel("y")
    # True to scale, unless that would leave a sliver.
    if 0.1 <= ax.get_data_ratio() <= 10:
        ax.set_aspect("equal")
    return ax
