#include "io/writers/matrix_market.hpp"

#include "io/output_file.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {

void write_matrix_market_file(const std::filesystem::path& path, const IndexLists& rows,
                              const std::vector<double>& values) {
  OutputFile file(path);
  file.write(message("%%MatrixMarket matrix coordinate real general\n", rows.size(), ' ',
                     rows.size(), ' ', values.size(), '\n'));
  std::string lines;
  for (Index row = 0; row < rows.size(); ++row) {
    const auto start = std::to_string(row + 1) + ' ';
    lines.clear();
    for (Index entry = rows.offsets[row]; entry < rows.offsets[row + 1]; ++entry) {
      lines.append(start).append(std::to_string(rows.items[entry] + 1)) += ' ';
      append_number(lines, values[entry]);
      lines += '\n';
    }
    file.write(lines);
  }
  file.commit();
}

void write_matrix_market_file(const std::filesystem::path& path,
                              const std::vector<double>& vector) {
  OutputFile file(path);
  file.write(message("%%MatrixMarket matrix array real general\n", vector.size(), " 1\n"));
  std::string line;
  for (const double value : vector) {
    line.clear();
    append_number(line, value);
    file.write(line += '\n');
  }
  file.commit();
}

} // namespace anisoflux::detail
