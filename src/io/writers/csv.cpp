#include "io/encoding.hpp"
#include "io/output_file.hpp"
#include "io/text.hpp"
#include "io/writers/host_results.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

struct CsvColumn {
  std::string name;
  const double* values;
  std::size_t stride = 1;
};

/// A spreadsheet would run a name that starts like a formula.
std::string quote_csv_name(const std::string& name) {
  const bool like_formula = name.find_first_of("=+-@\t\r") == 0;
  if (!like_formula && name.find_first_of(",;\"\n\r") == std::string::npos) {
    return name;
  }
  std::string quoted = like_formula ? "\"'" : "\"";
  for (const char c : name) {
    quoted.append(c == '"' ? 2 : 1, c);
  }
  return quoted + '"';
}

void add_axis_columns(const std::string& prefix, const std::vector<double>& table, std::size_t rows,
                      std::vector<CsvColumn>& columns) {
  for (std::size_t axis = 0; axis * rows < table.size(); ++axis) {
    columns.push_back({prefix + name_of_axis(axis), &table[axis * rows]});
  }
}

} // namespace

void write_csv_file(const std::filesystem::path& path, const HostResults& results) {
  std::vector<CsvColumn> columns;
  add_axis_columns("", results.points, results.cells(), columns);
  columns.push_back({"volume", results.measures.data()});
  columns.push_back({"u", results.values.data()});
  add_axis_columns("grad_", results.gradients, results.cells(), columns);
  for (const auto& [name, table] : *results.fields) {
    const auto width = static_cast<std::size_t>(table.columns);
    for (std::size_t i = 0; i < width; ++i) {
      columns.push_back(
          {width == 1 ? name : name + '_' + std::to_string(i + 1), table.values.data() + i, width});
    }
  }

  OutputFile file(path);
  std::string line;
  for (const auto& column : columns) {
    line += (line.empty() ? "" : ",") + quote_csv_name(to_utf8(column.name));
  }
  file.write(line + (results.marks_active ? ",active\n" : "\n"));
  for (std::size_t cell = 0; cell < results.cells(); ++cell) {
    line.clear();
    for (const auto& column : columns) {
      append_number(line, column.values[cell * column.stride]);
      line += ',';
    }
    if (results.marks_active) {
      line += std::isnan(results.values[cell]) ? "0," : "1,";
    }
    line.back() = '\n';
    file.write(line);
  }
  file.commit();
}

} // namespace anisoflux::detail
