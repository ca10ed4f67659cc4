#include "io/formats/vtk/vtk_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisoflux::detail {
namespace {

bool is_turned(const VtkPiece& piece) {
  return piece.image && piece.image->direction != VtkImage{}.direction;
}

/// Those of a turned image are relative to its origin, before it is turned.
std::array<std::vector<double>, 3> lattice_axes(const VtkPiece& piece, const Lattice& lattice) {
  auto axes = piece.axes.value_or(std::array<std::vector<double>, 3>{});
  for (std::size_t axis = 0; piece.image && axis < 3; ++axis) {
    const VtkImage& image = *piece.image;
    const double origin = is_turned(piece) ? 0 : image.origin[axis];
    for (std::size_t i = 0; i < lattice[axis]; ++i) {
      axes[axis].push_back(origin +
                           (image.first[axis] + static_cast<double>(i)) * image.spacing[axis]);
    }
  }
  return axes;
}

} // namespace

std::optional<Lattice> lattice_of_extent(const std::array<double, 6>& extent,
                                         const std::string& place) {
  Lattice lattice{};
  double total = 1;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double points = extent[2 * axis + 1] - extent[2 * axis] + 1;
    if (points < 1) {
      return std::nullopt;
    }
    total *= points;
    if (!(points < std::numeric_limits<Index>::max() && total < 1e15) ||
        points != std::trunc(points)) {
      throw InputError(message(place, ": the grid's extent is not a count within the limits"));
    }
    lattice[axis] = static_cast<std::size_t>(points);
  }
  return lattice;
}

void take_points_as_voxels(VtkPiece& piece) {
  if (!piece.lattice || !piece.image || !piece.fields.empty() || piece.point_fields.empty() ||
      piece.point_fields.count(vtk_ghost_flags) != 0) {
    return;
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if ((*piece.lattice)[axis] > 1) {
      ++(*piece.lattice)[axis];
      piece.image->first[axis] -= 0.5;
    }
  }
  piece.fields.swap(piece.point_fields);
  piece.warnings.emplace_back("the image has values on its points and none on its cells, so each "
                              "point is taken for the centre of a voxel");
}

void check_lattice(const VtkPiece& piece, ExpansionBudget& budget) {
  if (!piece.lattice) {
    return;
  }
  const Lattice& lattice = *piece.lattice;
  const std::size_t points = lattice[0] * lattice[1] * lattice[2];
  budget.spend(points, sizeof(int));
  budget.spend(lattice[0] + lattice[1] + lattice[2], sizeof(double));
  for (std::size_t axis = 0; piece.axes && axis < 3; ++axis) {
    if ((*piece.axes)[axis].size() != lattice[axis]) {
      throw InputError(message(piece.place, ": DIMENSIONS gives ", lattice[axis],
                               " points along an axis that has ", (*piece.axes)[axis].size()));
    }
  }
  if (!piece.axes && !piece.image && piece.coordinates.size() / 3 != points) {
    throw InputError(message(piece.place, ": DIMENSIONS does not fit the ",
                             piece.coordinates.size() / 3, " points"));
  }
}

std::vector<std::vector<double>> lattice_as_box(const VtkPiece& piece) {
  if (!piece.lattice || is_turned(piece)) {
    return {};
  }
  const auto axes = lattice_axes(piece, *piece.lattice);
  std::vector<std::vector<double>> box(axes.begin(), axes.end());
  while (!box.empty() && box.back() == std::vector{0.0}) {
    box.pop_back();
  }
  for (const auto& faces : box) {
    const auto does_not_rise = [](double a, double b) { return !(a < b && std::isfinite(b - a)); };
    if (faces.size() < 2 ||
        std::adjacent_find(faces.begin(), faces.end(), does_not_rise) != faces.end()) {
      return {};
    }
  }
  return box;
}

void list_lattice(VtkPiece& piece, ExpansionBudget& budget) {
  if (!piece.lattice) {
    return;
  }
  const Lattice lattice = *piece.lattice;
  if (piece.image || piece.axes) {
    budget.spend(lattice[0] * lattice[1] * lattice[2], 60);
    piece.coordinates = lattice_points(lattice_axes(piece, lattice));
  }
  for (std::size_t i = 0; piece.image && is_turned(piece) && i < piece.coordinates.size(); i += 3) {
    double* point = &piece.coordinates[i];
    const std::array<double, 3> unturned{point[0], point[1], point[2]};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double* row = &piece.image->direction[3 * axis];
      point[axis] = piece.image->origin[axis] + row[0] * unturned[0] + row[1] * unturned[1] +
                    row[2] * unturned[2];
    }
  }
  piece.cells = lattice_cells(lattice);
  piece.types.assign(piece.cells.size(), lattice_cell_type(lattice));
}

} // namespace anisoflux::detail
