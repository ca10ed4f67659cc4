#pragma once

// Meshes of the unit square and cube, with about n cells along each side. A seed gives the same
// mesh on every platform. None names its boundaries, so make_mesh calls them xmin, xmax, ...

#include <anisoflux/connectivity.hpp>

#include <array>
#include <functional>
#include <vector>

namespace anisoflux::test {

/// Admissible, with every circumcentre inside its triangle. Has 8 n² cells.
Connectivity acute_triangles(int n);
/// Admissible, with some obtuse triangles, whose circumcentres lie outside them. Needs n > 1.
Connectivity delaunay_triangles(int n, unsigned seed);
/// Two to a square, with which they share their circumcentre: admissible once merged.
Connectivity right_triangles(int n);
/// The inner vertices move by up to `distortion` cell widths along each axis.
Connectivity distorted_quadrilaterals(int n, unsigned seed, double distortion = 0.25);
/// Squares, every other one cut into four; the others are polygons that list the hanging nodes.
Connectivity hanging_nodes(int n);

/// Six to a cube. Without distortion they share their circumcentre.
Connectivity tetrahedra(int n, unsigned seed = 0, double distortion = 0);
/// Their inner faces are not planar.
Connectivity distorted_hexahedra(int n, unsigned seed, double distortion = 0.2);
/// Columns of hexahedra, of prisms and of pyramids, in turn.
Connectivity mixed_cells(int n);

/// The same cells as polyhedra, each face in a random direction. For 3D meshes.
Connectivity as_polyhedra(const Connectivity& mesh, unsigned seed);

/// Vertices and cells in a random order. `old_cells` receives the former number of each cell.
Connectivity renumbered(const Connectivity& mesh, unsigned seed,
                        std::vector<Index>* old_cells = nullptr);

using Point = std::array<double, 3>;

/// Moves the vertices, and the cell points if there are any.
Connectivity mapped(Connectivity mesh, const std::function<Point(const Point&)>& map);

void add_cell(Connectivity& mesh, CellType type, const std::vector<Index>& entries);

} // namespace anisoflux::test
