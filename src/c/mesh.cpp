#include "c/handles.hpp"
#include "support/transfer.hpp"

#include <set>

namespace anisoflux::detail::c {
namespace {

std::vector<Index> from_zero(const Index* numbers, std::size_t size, Index least, Index base,
                             const char* name) {
  auto result = to_vector(numbers, size, name);
  for (std::size_t i = 0; i < size; ++i) {
    if (result[i] < least) {
      throw InputError(message(name, " holds ", result[i], " at position ", i + base,
                               ", but numbers start from ", base));
    }
    result[i] -= base;
  }
  return result;
}

IndexLists read_lists(Index count, const Index* offsets, const char* offsets_name,
                      const Index* items, const char* items_name, Index base) {
  IndexLists lists;
  lists.offsets = from_zero(offsets, static_cast<std::size_t>(count) + 1, base, base, offsets_name);
  if (lists.offsets[0] != 0) {
    throw InputError(message(offsets_name, " starts with ", offsets[0], ", not with ", base));
  }
  for (Index i = 0; i < count; ++i) {
    if (offsets[i + 1] <= offsets[i]) {
      throw InputError(message(offsets_name, " does not increase at position ", i + 1 + base));
    }
  }
  lists.items = from_zero(items, lists.offsets.back(), base, base, items_name);
  return lists;
}

CellType cell_type(int dimension, Index vertices, Index cell) {
  if (dimension == 1 && vertices == 2) {
    return CellType::segment;
  }
  if (dimension == 2 && vertices >= 3) {
    return vertices == 3 ? CellType::triangle
                         : (vertices == 4 ? CellType::quadrilateral : CellType::polygon);
  }
  switch (dimension == 3 ? vertices : 0) {
  case 4:
    return CellType::tetrahedron;
  case 5:
    return CellType::pyramid;
  case 6:
    return CellType::prism;
  case 8:
    return CellType::hexahedron;
  default:
    throw InputError(
        message("cell ", cell, " has ", vertices, " vertices, as no ", dimension, "D cell does"));
  }
}

std::vector<Group> named_by_tag(const std::set<int>& tags) {
  std::vector<Group> groups;
  for (const int tag : tags) {
    if (tag != 0) {
      groups.push_back({std::to_string(tag), {tag}});
    }
  }
  return groups;
}

Connectivity read_cells(const anisoflux_cells& cells) {
  require_range(cells.dimension, 1, 3, "dimension");
  require_range(cells.index_base, 0, 1, "index_base");
  require_range(cells.vertex_count, 1, max_index, "vertex_count");
  require_range(cells.cell_count, 1, max_index, "cell_count");
  require_range(cells.tagged_face_count, 0, max_index, "tagged_face_count");

  Connectivity result;
  const double* coordinate = &require(cells.vertices, "vertices");
  result.vertices.resize(cells.vertex_count);
  for (auto& vertex : result.vertices) {
    for (int axis = 0; axis < cells.dimension; ++axis) {
      vertex[axis] = *coordinate++;
    }
  }
  result.cells = read_lists(cells.cell_count, cells.cell_offsets, "cell_offsets",
                            cells.cell_vertices, "cell_vertices", cells.index_base);
  for (Index cell = 0; cell < cells.cell_count; ++cell) {
    const Index vertices = cells.cell_offsets[cell + 1] - cells.cell_offsets[cell];
    result.cell_types.push_back(cell_type(cells.dimension, vertices, cell));
  }
  if (cells.tagged_face_count > 0) {
    result.tagged_faces = read_lists(cells.tagged_face_count, cells.face_offsets, "face_offsets",
                                     cells.face_vertices, "face_vertices", cells.index_base);
    result.face_tags = to_vector(cells.face_tags, cells.tagged_face_count, "face_tags");
    result.boundaries = named_by_tag({result.face_tags.begin(), result.face_tags.end()});
  }
  return result;
}

template <class T> Array<T> upload_array(const T* array, Index size, const char* name) {
  return to_device(ExecutionSpace(), "anisoflux::c::array", to_vector(array, size, name));
}

MeshArrays read_faces(const anisoflux_faces& input) {
  require_range(input.dimension, 1, max_dimension, "dimension");
  require_range(input.index_base, 0, 1, "index_base");
  require_range(input.cell_count, 1, max_index, "cell_count");
  require_range(input.face_count, 1, max_index, "face_count");
  const Index cells = input.cell_count;
  const Index faces = input.face_count;
  const auto face_cells = from_zero(input.face_cells, 2 * static_cast<std::size_t>(faces),
                                    no_cell + input.index_base, input.index_base, "face_cells");

  MeshArrays arrays;
  arrays.cell_points = upload(input.cell_points, cells, input.dimension, "cell_points");
  if (input.cell_centroids != nullptr) {
    arrays.cell_centroids = upload(input.cell_centroids, cells, input.dimension, "cell_centroids");
  }
  arrays.cell_measures = upload_array(input.cell_measures, cells, "cell_measures");
  arrays.face_cells = upload(face_cells.data(), faces, 2, "face_cells");
  arrays.face_measures = upload_array(input.face_measures, faces, "face_measures");
  arrays.face_normals = upload(input.face_normals, faces, input.dimension, "face_normals");
  arrays.face_centroids = upload(input.face_centroids, faces, input.dimension, "face_centroids");
  if (input.face_tags != nullptr) {
    arrays.face_tags = upload_array(input.face_tags, faces, "face_tags");
    std::set<int> tags;
    for (std::size_t face = 0; face < arrays.face_tags.size(); ++face) {
      if (face_cells[2 * face + 1] == no_cell) {
        tags.insert(input.face_tags[face]);
      }
    }
    arrays.boundaries = named_by_tag(tags);
  }
  return arrays;
}

} // namespace

extern "C" {

anisoflux_status anisoflux_mesh_from_box(int32_t dimension, const int32_t* cells, const double* min,
                                         const double* max, const int32_t* periodic,
                                         anisoflux_mesh** mesh) {
  return create(__func__, mesh, [&] {
    require_range(dimension, 1, max_dimension, "dimension");
    Box box{to_vector(cells, dimension, "cells")};
    box.min = to_vector(min, min == nullptr ? 0 : dimension, "min");
    box.max = to_vector(max, max == nullptr ? 0 : dimension, "max");
    if (periodic != nullptr) {
      box.periodic.assign(periodic, periodic + dimension);
    }
    return new anisoflux_mesh{make_box(box)};
  });
}

anisoflux_status anisoflux_mesh_from_cells(const anisoflux_cells* cells, anisoflux_mesh** mesh) {
  return create(__func__, mesh,
                [&] { return new anisoflux_mesh{make_mesh(read_cells(require(cells, "cells")))}; });
}

anisoflux_status anisoflux_mesh_from_faces(const anisoflux_faces* faces, anisoflux_mesh** mesh) {
  return create(__func__, mesh,
                [&] { return new anisoflux_mesh{Mesh(read_faces(require(faces, "faces")))}; });
}

void anisoflux_mesh_destroy(anisoflux_mesh* mesh) { destroy(mesh); }

anisoflux_status anisoflux_mesh_counts(const anisoflux_mesh* mesh, anisoflux_counts* counts) {
  return guarded(__func__, [&] {
    const Mesh& source = require(mesh, "mesh").mesh;
    require(counts, "counts") = {source.dimension(), source.cell_count(), source.face_count(),
                                 source.boundary_faces().extent_int(0)};
  });
}

anisoflux_status anisoflux_mesh_read(const anisoflux_mesh* mesh, int geometry, double* array,
                                     int64_t size) {
  return guarded(__func__, [&] {
    const MeshArrays& arrays = require(mesh, "mesh").mesh.arrays();
    switch (geometry) {
    case ANISOFLUX_CELL_CENTROIDS:
      return download(arrays.cell_centroids, array, size);
    case ANISOFLUX_CELL_MEASURES:
      return download(arrays.cell_measures, array, size);
    case ANISOFLUX_FACE_CENTROIDS:
      return download(arrays.face_centroids, array, size);
    case ANISOFLUX_FACE_MEASURES:
      return download(arrays.face_measures, array, size);
    case ANISOFLUX_FACE_NORMALS:
      return download(arrays.face_normals, array, size);
    default:
      throw InputError(message(geometry, " is no anisoflux_geometry"));
    }
  });
}

anisoflux_status anisoflux_mesh_face_cells(const anisoflux_mesh* mesh, int32_t index_base,
                                           int32_t* array, int64_t size) {
  return guarded(__func__, [&] {
    require_range(index_base, 0, 1, "index_base");
    download(require(mesh, "mesh").mesh.arrays().face_cells, array, size);
    for (int64_t i = 0; i < size; ++i) {
      array[i] += index_base;
    }
  });
}

} // extern "C"
} // namespace anisoflux::detail::c
