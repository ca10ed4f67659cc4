// Reading and writing files.

#include "python/bindings.hpp"

#include <anisoflux/io.hpp>

namespace anisoflux::detail::python {
namespace {

using Path = std::filesystem::path;

nb::dict fields_of(const MeshFile& file) {
  nb::dict fields;
  for (const auto& [name, table] : file.fields) {
    fields[nb::bytes(name.c_str()).attr("decode")("utf-8", "replace")] =
        to_numpy(table.values, table.columns);
  }
  return fields;
}

/// `file` is where the mesh came from, or null.
nb::tuple read_table_for(const Path& path, const Mesh& mesh, const MeshFile* file,
                         const std::vector<std::string>& select, bool is_tensor,
                         std::optional<char> decimal, std::optional<bool> top_first,
                         std::optional<double> no_data) {
  TableOptions options;
  options.select = select;
  options.decimal = decimal;
  options.top_first = top_first;
  options.no_data = no_data;
  options.allows_nan = true;
  if (is_tensor) {
    const int d = mesh.dimension();
    options.tensor_dimension = d;
    options.columns = {1, d, d * (d + 1) / 2, d * d};
  }
  if (file != nullptr) {
    options.grid = file->grid;
    options.grid_cells = file->grid_cells;
    options.grid_axes = file->grid_axes;
  }
  TableFile found;
  {
    const nb::gil_scoped_release released;
    found = read_cell_table(path, mesh, options);
  }
  return nb::make_tuple(to_numpy(std::move(found.table.values), found.table.columns),
                        found.warnings);
}

void make_results(CellResults* self, const Vector<double>& values, const Matrix<double>& gradients,
                  const Matrix<double>& points,
                  const std::map<std::string, std::pair<int, Vector<double>>>& fields) {
  CellResults results{to_array(values), to_table(gradients), to_table(points)};
  for (const auto& [name, field] : fields) {
    results.fields[name] = {field.first, to_vector(field.second)};
  }
  new (self) CellResults(std::move(results));
}

template <auto write>
void write_to(const CellResults& results, const Path& path, const Mesh& mesh) {
  write(path, mesh, results, {});
}

} // namespace

void bind_files(nb::module_& module) {
  using nb::arg;
  nb::class_<MeshFile>(module, "MeshFile")
      .def("mesh", [](const MeshFile& file) { return file.mesh; })
      .def("face_multiplier",
           [](const MeshFile& file) {
             return file.face_multiplier.empty() ? std::nullopt
                                                 : std::optional<Field>(file.face_multiplier);
           })
      .def("warnings", [](const MeshFile& file) { return file.warnings; })
      .def("take_fields", [](MeshFile& file) {
        nb::dict fields = fields_of(file);
        file.fields.clear();
        return fields;
      });
  module.def(
      "read_mesh",
      [](const Path& path, bool join, bool periodic, const std::vector<std::string>& boundaries,
         const std::vector<double>& scale, const std::vector<bool>& wrap) {
        return read_mesh(path, {}, {join, periodic, boundaries, scale, wrap});
      },
      WithoutGil());
  module.def("read_table", read_table_for, arg("path"), arg("mesh"), arg("file").none(),
             arg("select"), arg("is_tensor"), arg("decimal").none(), arg("top_first").none(),
             arg("no_data").none());

  nb::class_<CellResults>(module, "CellResults")
      .def("__init__", make_results)
      .def("write_vtu", write_to<write_vtu>, WithoutGil())
      .def("write_csv", write_to<write_csv>, WithoutGil())
      .def("write_png", write_to<write_png>, WithoutGil());
  nb::class_<TimeSeries>(module, "TimeSeries")
      .def(nb::init<Path>())
      .def(
          "write",
          [](TimeSeries& series, double time, const Mesh& mesh, const CellResults& results) {
            series.write(time, mesh, results);
          },
          WithoutGil());
}

} // namespace anisoflux::detail::python
