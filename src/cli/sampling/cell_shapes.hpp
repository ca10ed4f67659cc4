#pragma once

#include "cli/case/case_mesh.hpp"

namespace anisoflux::cli {

using Point = std::array<double, max_dimension>;

/// A box along the axes.
struct Extents {
  Point low;
  Point high;

  static Extents none();
  void include(const Point& point);
};

/// A part of a cell in up to three dimensions: the image of the unit cube under a multilinear map.
/// Bit i of a corner's number is its end along axis i. In a simplex some corners coincide.
struct Patch {
  using Corner = std::array<double, 3>;

  int dimension = 0;
  std::array<Corner, 8> corners{};

  /// What lies between two places along an axis of the cube.
  Patch part(int axis, double from, double to) const;
  double length(int axis) const;
  Extents extents() const;
  /// Gives the point at a place in the cube, and returns the measure that goes with it.
  double map(const Corner& place, Corner& point) const;
};

/// The cells of a mesh as geometric bodies, on the host.
class CellShapes {
public:
  CellShapes(const MeshSpec& spec, const CaseMesh& domain);

  /// Holds the cells from `first` up to `last`, perhaps with room to spare.
  Extents extents(Index first, Index last) const;
  /// They make up a convex cell, and the part of any other that sees all its faces.
  std::vector<Patch> patches(Index cell) const;
  /// Whether a point lies beyond one of the cell's boundary faces.
  bool is_outside(Index cell, const Point& point) const;

private:
  struct Face {
    Point centroid{};
    /// Outward.
    Point normal{};
    bool on_boundary = false;
  };

  Point row(const std::vector<double>& table, Index item) const;
  Face face(Index entry, Index cell) const;
  std::vector<Face> faces(Index cell) const;

  int dimension_;
  /// Of a box, which needs none of the rest.
  std::vector<std::vector<double>> coordinates_;
  /// As in MeshArrays. The tables hold column after column.
  std::vector<Index> offsets_;
  std::vector<Index> cell_faces_;
  std::vector<Index> face_cells_;
  std::vector<double> cell_centroids_;
  std::vector<double> face_centroids_;
  std::vector<double> normals_;
  std::vector<double> shifts_;
};

} // namespace anisoflux::cli
