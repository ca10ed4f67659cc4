#include "io/formats/gmsh/gmsh_fields.hpp"

#include "io/encoding.hpp"
#include "io/numbering.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace anisoflux::detail {

std::string read_gmsh_name(Cursor& in) {
  auto name = in.line();
  if (name.size() >= 2 && name.front() == '"' && name.back() == '"') {
    name = name.substr(1, name.size() - 2);
  }
  return to_utf8(std::string(name));
}

GmshField read_gmsh_field(Cursor& in) {
  GmshField field;
  const Index strings = in.text_count("the number of string tags");
  in.line();
  for (Index i = 0; i < strings; ++i) {
    auto name = read_gmsh_name(in);
    if (i == 0) {
      field.name = std::move(name);
    }
  }
  for (Index left = in.text_count("the number of real tags"); left > 0; --left) {
    in.text_real("a real tag");
  }
  const Index integers = in.text_count("the number of integer tags");
  if (integers < 3) {
    in.fail("$ElementData needs a step, a number of components and a count");
  }
  field.step = in.text_integer("a time step");
  field.table.columns = in.text_count("the number of components", 0);
  if (field.table.columns == 0 || field.table.columns > max_table_columns) {
    in.fail("a field has ", field.table.columns, " components; the limit is ", max_table_columns);
  }
  const Index count = in.text_count("the number of values", field.table.columns);
  for (Index i = 3; i < integers; ++i) {
    in.text_integer("an integer tag");
  }
  in.line();
  for (Index i = 0; i < count; ++i) {
    field.elements.push_back(in.integer("an element number"));
    for (int column = 0; column < field.table.columns; ++column) {
      field.table.values.push_back(in.real("a value"));
    }
  }
  return field;
}

void add_gmsh_fields(const std::vector<GmshField>& fields, const ElementLayer& cells,
                     ExpansionBudget budget, MeshSource& source) {
  if (fields.empty()) {
    return;
  }
  auto entries = cells.aliases;
  for (std::size_t cell = 0; cell < cells.numbers.size(); ++cell) {
    entries.emplace_back(cells.numbers[cell], static_cast<Index>(cell));
  }
  const Numbering numbering(std::move(entries));

  std::map<std::string, std::int64_t> first_steps;
  std::set<std::string> with_later_steps;
  std::set<std::string> with_conflicts;
  for (const auto& field : fields) {
    const auto [first, is_new] = first_steps.try_emplace(field.name, field.step);
    auto& table = source.fields[field.name];
    const auto columns = static_cast<std::size_t>(field.table.columns);
    if (is_new) {
      budget.spend(cells.numbers.size(), columns * sizeof(double));
      table.columns = field.table.columns;
      table.values.assign(cells.numbers.size() * columns, std::numeric_limits<double>::quiet_NaN());
    } else if (field.step != first->second || field.table.columns != table.columns) {
      with_later_steps.insert(field.name);
      continue;
    }
    for (std::size_t i = 0; i < field.elements.size(); ++i) {
      const Index cell = numbering.find(field.elements[i]);
      if (cell == Numbering::absent) {
        continue;
      }
      const double* given = &field.table.values[i * columns];
      double* kept = &table.values[cell * columns];
      if (std::isnan(*kept)) {
        std::copy_n(given, columns, kept);
      } else if (!std::equal(given, given + columns, kept)) {
        with_conflicts.insert(field.name);
      }
    }
  }
  for (const auto& name : with_conflicts) {
    source.warnings.push_back(message("the field ", excerpt(name),
                                      " gives some elements two values; the first were read"));
  }
  for (const auto& name : with_later_steps) {
    source.warnings.push_back(
        message("the field ", excerpt(name), " has several steps; the first was read"));
  }
}

} // namespace anisoflux::detail
