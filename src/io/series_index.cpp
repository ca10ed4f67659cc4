#include "io/series_index.hpp"

#include "io/output_file.hpp"
#include "io/text.hpp"
#include "io/writers/xml.hpp"
#include "support/message.hpp"

#include <iomanip>

namespace anisoflux::detail {

std::filesystem::path SeriesIndex::step_path(std::size_t step) const {
  return path_.parent_path() /
         message(path_.stem().string(), '_', std::setfill('0'), std::setw(4), step, ".vtu");
}

void SeriesIndex::add(double time, const std::filesystem::path& file) {
  std::string digits;
  append_number(digits, time);
  const auto entry = "<DataSet" + xml_attribute("timestep", digits) +
                     xml_attribute("file", file.filename()) + "/>\n";
  OutputFile index(path_);
  index.write(vtk_file_start("Collection") + entries_ + entry + vtk_file_end("Collection"));
  index.commit();
  entries_ += entry;
  ++steps_;
}

} // namespace anisoflux::detail
