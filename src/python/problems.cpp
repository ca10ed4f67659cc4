// Fields and problems.

#include "python/bindings.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/errors.hpp>
#include <anisoflux/tensors.hpp>

#include <algorithm>

namespace anisoflux::detail::python {
namespace {

/// The caller keeps a shared array alive while the library may read it. No stride is negative.
Field field_from_rows(const Matrix<double>& rows, bool is_shared) {
  if (!is_shared || !runs_on_host) {
    return to_table(rows);
  }
  return Field::Rows(rows.data(), Kokkos::LayoutStride(rows.shape(0), rows.stride(0), rows.shape(1),
                                                       rows.stride(1)));
}

/// `function(points, items)` returns a row for each point.
Field add_sampler(const Field& field,
                  const std::function<Matrix<double>(nb::object, nb::object)>& function) {
  return field.with_sampler([function](const Table<const double>& points,
                                       const Array<const Index>& items,
                                       const Table<double>& values) {
    call_python([&] {
      const Table<double> found = to_table(function(share(points), share(items)));
      if (found.extent(0) != values.extent(0) || found.extent(1) != values.extent(1)) {
        throw InputError(
            "a function gives other components within the cells than at their centres");
      }
      copy({}, Array<const double>(found.data(), found.size()),
           Array<double>(values.data(), values.size()));
    });
  });
}

/// For a field that is uniform or holds a Table.
nb::object values_of(const Field& field) {
  if (field.is_uniform()) {
    return to_numpy(field.uniform());
  }
  const Field::Rows& rows = field.rows();
  return view_as<const double>(Table<const double>(rows.data(), rows.extent(0), rows.extent(1)))
      .attr("copy")();
}

template <class Rows> const auto& row_named(const Rows& table, std::string_view name) {
  const auto row = std::find_if(table.begin(), table.end(),
                                [&](const auto& other) { return other.name == name; });
  if (row == table.end()) {
    throw InputError("nothing is called " + std::string(name));
  }
  return *row;
}

using WellData = std::tuple<std::vector<double>, double, double, double>;

void set_wells(Problem& problem, const std::vector<WellData>& wells) {
  problem.wells.clear();
  for (const auto& [position, rate, flow, value] : wells) {
    problem.wells.push_back({position, rate, flow, value});
  }
}

} // namespace

void bind_problems(nb::module_& module) {
  nb::class_<Field>(module, "Field")
      .def(nb::init<std::vector<double>>())
      .def("with_sampler", add_sampler)
      .def("values", values_of);
  module.def("clone", [](const Vector<double>& values) { return hand_over(to_array(values)); });
  module.def("make_field", field_from_rows);
  module.def("aligned_tensor", [](const Field& direction, const Field& along, const Field& across) {
    return aligned_tensor(direction, along, across);
  });
  module.def("rotated_tensor", [](const Field& values, const Field& angles) {
    return rotated_tensor(values, angles);
  });

  nb::class_<Problem>(module, "Problem")
      .def(nb::init<Mesh>())
      .def("set_coefficient",
           [](Problem& problem, std::string_view name, const Field& field) {
             problem.*row_named(coefficient_table, name).field = field;
           })
      .def("set_condition",
           [](Problem& problem, const std::string& boundary, std::string_view kind,
              const Field& value, const Field& coefficient) {
             problem.boundary[boundary] = {row_named(condition_table, kind).kind, value,
                                           coefficient};
           })
      .def("clear_conditions", [](Problem& problem) { problem.boundary.clear(); })
      .def("set_wells", set_wells)
      .def_rw("mean_gradient", &Problem::mean_gradient)
      .def_rw("axisymmetric", &Problem::axisymmetric)
      .def_rw("keeps_idle_cells", &Problem::keeps_idle_cells);
}

} // namespace anisoflux::detail::python
