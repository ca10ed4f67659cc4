"""Meshes from every source, and the files and pictures of a solution."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import anisoflux as af

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
CUBE = [[x, y, z] for z in (0, 1) for x, y in SQUARE]
SIDES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]


def linear(mesh):
    """u = x, whose values are right on any mesh."""
    s = af.solve(mesh, boundary={"default": af.dirichlet(lambda p: p[:, 0])}, scheme="hybrid")
    assert_allclose(s.values, s.points[:, 0], atol=1e-6)
    return s


@pytest.mark.parametrize(
    ("make", "dimension", "volume"),
    [
        (lambda: af.box([3, 2], min=-1, max=[1, 2]), 2, 6),
        (lambda: af.box([2, 2, 2, 2]), 4, 1),
        (lambda: af.box(coordinates=[[0, 1, 3]]), 1, 3),
        (lambda: af.voronoi([[0.2, 0.2], [0.7, 0.4], [0.5, 0.9]]), 2, 1),
        (lambda: af.voronoi(30, max=[1, 1, 2]), 3, 2),
        (lambda: af.Mesh([0, 1, 3], [[0, 1], [1, 2]]), 1, 3),
        (lambda: af.Mesh(SQUARE, np.array([[0, 1, 2], [0, 2, 3]])), 2, 1),
        (lambda: af.Mesh([*SQUARE, [2, 0]], [[0, 1, 2, 3], [1, 4, 2]]), 2, 1.5),
        (lambda: af.Mesh(CUBE, [[0, 1, 2, 3]]), 2, 1),
        (lambda: af.Mesh(CUBE, [[0, 1, 3, 4]]), 3, 1 / 6),
        (lambda: af.Mesh(CUBE, [range(8)]), 3, 1),
        (lambda: af.Mesh([*CUBE, [0, 0, 4]], [SIDES, [4, 5, 6, 7, 8]]), 3, 2),
    ],
)
def test_a_mesh_solves_and_is_drawn(make, dimension, volume):
    mesh = make()
    assert (mesh.dimension, mesh.volume) == (dimension, pytest.approx(volume))
    ax = linear(mesh).plot(Figure().add_subplot())
    assert len(ax.lines if dimension == 1 else ax.collections[0].get_array()) > 0


def test_a_section_of_a_solid_covers_its_plane():
    ax = af.voronoi(60, max=[2, 1, 1]).plot(0, Figure().add_subplot())
    outlines = [np.asarray(path.vertices).T for path in ax.collections[0].get_paths()]
    assert sum(
        abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in outlines
    ) == pytest.approx(2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: af.box([2.5, 2]), "whole"),
        (lambda: af.box([0, 2]), "cell"),
        (lambda: af.box(), "cells or coordinates"),
        (lambda: af.voronoi([[0.5, 0.5], [2.0, 2.0]]), "box"),
        (lambda: af.Mesh(SQUARE, [[0, 1, 7]]), "7"),
        (lambda: af.Mesh(SQUARE, [0, 1, 2]), "list of lists"),
        (lambda: af.Mesh(SQUARE, [[0, 1, 2]], regions={"a": [3]}), "region"),
        (lambda: af.read_mesh("missing.msh"), "missing.msh"),
    ],
)
def test_a_bad_mesh_is_refused(make, message):
    with pytest.raises(af.InputError, match=message):
        make()


def test_regions_and_boundaries_have_names():
    regions = {"lower": np.array([0]), "all": np.ones(2, bool)}
    mesh = af.Mesh(SQUARE, [[0, 1, 2], [0, 2, 3]], regions=regions, boundaries={"base": [[1, 0]]})
    assert {name: list(cells) for name, cells in mesh.regions.items()} == {
        "lower": [0],
        "all": [0, 1],
    }
    mesh = mesh.with_boundary("lid", lambda x, y: y > 0.9)
    assert_allclose(mesh.face_centroids[mesh.boundaries["base"]], [[0.5, 0]])
    assert_allclose(mesh.face_centroids[mesh.boundaries["lid"]], [[0.5, 1]])
    assert not mesh.admissibility().admissible and mesh.admissibility().admissible_when_merged
    with pytest.raises(ValueError, match="read-only"):
        mesh.cell_centroids[0] = 0


def test_a_mesh_from_its_geometry():
    box = af.box([3, 2])
    names = ("cell_measures", "face_cells", "face_measures", "face_normals", "face_centroids")
    mesh = af.from_geometry(cell_points=box.cell_centroids, **{k: getattr(box, k) for k in names})
    assert len(linear(mesh).plot(Figure().add_subplot()).collections[0].get_array()) == 6


def test_meshio_and_our_reader_agree(tmp_path):
    meshio = pytest.importorskip("meshio")
    given = meshio.Mesh(
        [[*point, 0.0] for point in [*SQUARE, [2, 0]]],
        [("line", [[0, 3]]), ("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 2]])],
        cell_data={"gmsh:physical": [[1], [1], [2]], "gmsh:geometrical": [[1], [1], [2]]},
        field_data={"inlet": np.array([1, 1]), "sand": np.array([1, 2])},
    )
    given.write(tmp_path / "mesh.msh", "gmsh22", binary=False)
    for mesh in (af.from_meshio(given), af.read_mesh(tmp_path / "mesh.msh")):
        assert {name: list(cells) for name, cells in mesh.regions.items()} == {
            "sand": [0],
            "2": [1],
        }
        assert_allclose(mesh.face_centroids[mesh.boundaries["inlet"]], [[0, 0.5]])
    assert_allclose(af.from_meshio(given).fields["gmsh:physical"], [1, 2])
    assert af.from_meshio(meshio.Mesh(CUBE, [("polyhedron8", [SIDES])])).volume == pytest.approx(1)


def test_an_image_has_the_order_of_its_array(tmp_path):
    image = np.arange(1.5, 25).reshape(2, 3, 4)
    np.save(tmp_path / "image.npy", image)
    mesh = af.read_mesh(tmp_path / "image.npy", scale=0.5, periodic=[True, False, False])
    assert (mesh.shape, mesh.volume) == (image.shape, 3) and "xmin" not in mesh.boundaries
    assert_allclose(mesh.fields["image"], image.ravel())
    assert_allclose(af.read_table(tmp_path / "image.npy", mesh), image.ravel())


def test_a_deck_brings_its_multipliers(tmp_path):
    deck = tmp_path / "deck.grdecl"
    pillars = "".join(f"{x} {y} 0 {x} {y} 1\n" for y in (0, 1) for x in (0, 1, 2))
    deck.write_text(
        f"SPECGRID\n2 1 1 1 F /\nCOORD\n{pillars}/\nZCORN\n8*0 8*1 /\n"
        "PERMX\n2*3 /\nPERMY\n2*3 /\nPERMZ\n2*3 /\nMULTX\n0.5 1 /\n"
    )
    mesh = af.read_mesh(deck)
    tensor = af.upscale(mesh, diffusion=af.read_table(deck, mesh, tensor=True)).tensor
    assert_allclose(np.diag(tensor), [2, 3, 3], rtol=1e-6)


def test_a_solution_is_saved(tmp_path):
    s = linear(af.voronoi(20))
    for suffix in ("vtu", "csv", "png"):
        s.save(tmp_path / f"u.{suffix}", twice=2 * s.points)
    fields = af.read_mesh(tmp_path / "u.vtu").fields
    assert_allclose(fields["u"], s.values)
    assert_allclose(fields["twice"][:, :2], 2 * s.points)
    with pytest.raises(af.InputError, match="vtu"):
        s.save(tmp_path / "u.xyz")

    series = af.TimeSeries(tmp_path / "u.pvd")
    af.march(s.mesh, 1, steps=2, source=1, boundary={"default": af.flux(0)}, observe=series.write)
    assert_allclose(af.read_mesh(tmp_path / "u_0001.vtu").fields["u"], 1, rtol=1e-6)
