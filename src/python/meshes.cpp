// Meshes, and the gradient on them.

#include "mesh/mesh_data.hpp"
#include "python/bindings.hpp"

#include <anisoflux/admissibility.hpp>
#include <anisoflux/gradient.hpp>
#include <anisoflux/voronoi.hpp>

namespace anisoflux::detail::python {
namespace {

using Lists = std::pair<Vector<Index>, Vector<Index>>;
using Groups = std::vector<std::pair<std::string, std::vector<int>>>;

IndexLists to_lists(const Lists& lists) {
  return {to_vector(lists.first), to_vector(lists.second)};
}

nb::tuple from_lists(const IndexLists& lists) {
  return nb::make_tuple(to_numpy(lists.offsets), to_numpy(lists.items));
}

std::vector<Group> to_groups(const Groups& given) {
  std::vector<Group> groups;
  for (const auto& [name, tags] : given) {
    groups.push_back({name, tags});
  }
  return groups;
}

Groups from_groups(const std::vector<Group>& groups) {
  Groups listed;
  for (const Group& group : groups) {
    listed.emplace_back(group.name, group.tags);
  }
  return listed;
}

std::vector<std::array<double, 3>> to_points(const Matrix<double>& given) {
  std::vector<std::array<double, 3>> points(given.shape(0));
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (std::size_t axis = 0; axis < given.shape(1); ++axis) {
      points[row].at(axis) = given(row, axis);
    }
  }
  return points;
}

Mesh mesh_from_cells(const Matrix<double>& vertices, const Vector<std::uint8_t>& types,
                     const Lists& cells, const Lists& polyhedron_faces,
                     const Vector<int>& cell_tags, const Groups& regions, const Lists& tagged_faces,
                     const Vector<int>& face_tags, const Groups& boundaries,
                     const Matrix<double>& cell_points) {
  std::vector<CellType> cell_types;
  for (const std::uint8_t type : to_vector(types)) {
    cell_types.push_back(static_cast<CellType>(type));
  }
  return make_mesh({to_points(vertices), std::move(cell_types), to_lists(cells),
                    to_lists(polyhedron_faces), to_vector(cell_tags), to_lists(tagged_faces),
                    to_vector(face_tags), to_groups(regions), to_groups(boundaries),
                    to_points(cell_points)});
}

Mesh mesh_from_geometry(const Matrix<double>& cell_points, const Matrix<double>& cell_centroids,
                        const Vector<double>& cell_measures, const Matrix<Index>& face_cells,
                        const Vector<double>& face_measures, const Matrix<double>& face_normals,
                        const Matrix<double>& face_centroids, const Matrix<double>& face_shifts) {
  MeshArrays arrays;
  arrays.cell_points = to_table(cell_points);
  arrays.cell_centroids = to_table(cell_centroids);
  arrays.cell_measures = to_array(cell_measures);
  arrays.face_cells = to_table(face_cells);
  arrays.face_measures = to_array(face_measures);
  arrays.face_normals = to_table(face_normals);
  arrays.face_centroids = to_table(face_centroids);
  if (face_shifts.size() > 0) {
    arrays.face_shifts = to_table(face_shifts);
  }
  return Mesh(std::move(arrays));
}

/// The vertices in the mesh's own frame, the types, the cells and the faces of polyhedra.
nb::object connectivity_of(const Mesh& mesh) {
  const auto& given = data_of(mesh).connectivity;
  if (!given) {
    return nb::none();
  }
  const Mesh::Frame& frame = mesh.frame();
  std::vector<double> vertices;
  for (const auto& vertex : given->vertices) {
    for (int axis = 0; axis < mesh.dimension(); ++axis) {
      vertices.push_back(0);
      for (int i = 0; i < 3; ++i) {
        vertices.back() += (vertex[i] - frame.origin[i]) * frame.axes[axis][i];
      }
    }
  }
  std::vector<int> are_polyhedra;
  for (const CellType type : given->cell_types) {
    are_polyhedra.push_back(type == CellType::polyhedron ? 1 : 0);
  }
  return nb::make_tuple(to_numpy(std::move(vertices), mesh.dimension()),
                        to_numpy(std::move(are_polyhedra)), from_lists(given->cells),
                        from_lists(given->polyhedron_faces));
}

nb::dict admissibility_of(const Mesh& mesh) {
  const Admissibility found = check_admissibility(mesh);
  std::map<Index, std::string> worst_faces;
  for (const Admissibility::Fault& fault : found.worst_faces) {
    worst_faces[fault.face] = fault.description;
  }
  nb::dict entries;
  entries["admissible"] = found.admissible;
  entries["admissible_when_merged"] = found.admissible_when_merged;
  entries["regularity"] = found.regularity;
  entries["points_outside"] = found.points_outside;
  entries["inadmissible_faces"] = found.inadmissible_faces;
  entries["worst_faces"] = worst_faces;
  return entries;
}

template <auto member> nb::object from_arrays(const Mesh& mesh) {
  return share(mesh.arrays().*member);
}

void bind_mesh_class(nb::module_& module) {
  nb::class_<Mesh>(module, "Mesh")
      .def("dimension", &Mesh::dimension)
      .def("cell_count", &Mesh::cell_count)
      .def("face_count", &Mesh::face_count)
      .def("volume", &Mesh::volume)
      .def("warnings", &Mesh::warnings)
      .def("cell_centroids", [](const Mesh& mesh) { return share(mesh.cell_centroids()); })
      .def("cell_measures", [](const Mesh& mesh) { return share(mesh.cell_measures()); })
      .def("cell_tags", [](const Mesh& mesh) { return share(mesh.cell_tags()); })
      .def("boundary_faces", [](const Mesh& mesh) { return share(mesh.boundary_faces()); })
      .def("boundary_centroids", [](const Mesh& mesh) { return share(mesh.boundary_centroids()); })
      .def("boundary_tags", [](const Mesh& mesh) { return share(mesh.boundary_tags()); })
      .def("cell_face_offsets", from_arrays<&MeshArrays::cell_face_offsets>)
      .def("cell_faces", from_arrays<&MeshArrays::cell_faces>)
      .def("face_cells", from_arrays<&MeshArrays::face_cells>)
      .def("face_measures", from_arrays<&MeshArrays::face_measures>)
      .def("face_normals", from_arrays<&MeshArrays::face_normals>)
      .def("face_centroids", from_arrays<&MeshArrays::face_centroids>)
      .def("regions", [](const Mesh& mesh) { return from_groups(mesh.regions()); })
      .def("boundaries", [](const Mesh& mesh) { return from_groups(mesh.boundaries()); })
      .def("frame",
           [](const Mesh& mesh) { return std::make_pair(mesh.frame().origin, mesh.frame().axes); })
      .def("coordinates",
           [](const Mesh& mesh) { return data_of(mesh).box.value_or(BoxGrid{}).coordinates; })
      .def("connectivity", connectivity_of)
      .def("admissibility", admissibility_of)
      .def("with_boundary",
           [](const Mesh& mesh, const std::string& name, const Vector<bool>& selected) {
             return mesh.with_boundary(name, to_vector(selected));
           });
}

void bind_gradient(nb::module_& module) {
  nb::class_<Gradient>(module, "Gradient")
      .def(nb::init<Mesh>())
      .def("coefficients", [](const Gradient& self) { return share(self.coefficients()); })
      .def("cell_points", [](const Gradient& self) { return share(self.cell_points()); })
      .def("boundary_points", [](const Gradient& self) { return share(self.boundary_points()); })
      .def("apply",
           [](const Gradient& self, const Vector<double>& values, const Field& boundary_values) {
             const auto gradients =
                 allocate<double>({}, "anisoflux::python::gradients", values.size(),
                                  self.cell_points().extent_int(1));
             self.apply(to_array(values), boundary_values, gradients);
             return hand_over(gradients);
           })
      .def("divergence", [](const Gradient& self, const Matrix<double>& vectors) {
        const auto result = allocate<double>({}, "anisoflux::python::divergence", vectors.shape(0));
        self.divergence(to_table(vectors), result);
        return hand_over(result);
      });
}

} // namespace

void bind_meshes(nb::module_& module) {
  using Numbers = std::vector<double>;
  bind_mesh_class(module);
  bind_gradient(module);
  module.def(
      "make_box",
      [](const std::vector<Index>& cells, const Numbers& low, const Numbers& high,
         const std::vector<Numbers>& coordinates, const std::vector<bool>& periodic) {
        return make_box({cells, low, high, coordinates, periodic});
      },
      WithoutGil());
  module.def(
      "make_voronoi",
      [](Index cells, const Numbers& low, const Numbers& high, std::uint64_t seed, int lloyd_steps,
         const Matrix<double>& points) {
        return make_voronoi({cells, low, high, seed, lloyd_steps, to_points(points)});
      },
      WithoutGil());
  module.def("make_mesh", mesh_from_cells, WithoutGil());
  module.def("mesh_from_geometry", mesh_from_geometry, WithoutGil());
}

} // namespace anisoflux::detail::python
