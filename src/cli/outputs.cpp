#include "cli/outputs.hpp"

#include "io/output_file.hpp"
#include "support/kernels.hpp"

#include <cstdlib>

namespace anisoflux::cli {
namespace {

/// Of the files of a series, only one that exists already can be an input or be in the way.
void check_earlier_steps(const TimeSeries& series, std::size_t last,
                         const std::vector<std::filesystem::path>& inputs) {
  const auto folder = std::filesystem::absolute(series.step_path(0)).parent_path();
  std::error_code reported_later;
  for (const auto& entry : std::filesystem::directory_iterator(folder, reported_later)) {
    const std::string name = entry.path().filename().string();
    const std::size_t step = std::strtoul(name.c_str() + (name.rfind('_') + 1), nullptr, 10);
    if (step <= last && series.step_path(step).filename() == name) {
      detail::check_outputs({series.step_path(step)}, inputs);
    }
  }
}

} // namespace

Outputs::Outputs(const Case& description)
    : files_(description.output), time_(description.time.value_or(TimeSpec{})) {
  std::vector<std::filesystem::path> paths;
  if (description.time && !files_.vtu.empty()) {
    const auto pvd = std::filesystem::path(files_.vtu).replace_extension(".pvd");
    const TimeSeries& series = series_.emplace(pvd);
    if (files_.vtu == pvd) {
      files_.vtu.clear();
    }
    paths = {pvd, series.step_path(0)};
    check_earlier_steps(series, (time_.steps - 1) / files_.every + 1, description.inputs);
  }
  for (const auto& path : {files_.vtu, files_.csv, files_.png, files_.matrix, files_.rhs}) {
    if (!path.empty()) {
      paths.push_back(path);
    }
  }
  detail::check_outputs(paths, description.inputs);
}

void Outputs::check(const Mesh& mesh) const {
  if (series_ || !files_.vtu.empty()) {
    check_vtu(mesh);
  }
  if (!files_.png.empty()) {
    check_png(mesh);
  }
}

void Outputs::write_step(int step, const Mesh& mesh, CellResults results) {
  if (!series_ || (step % files_.every != 0 && step != time_.steps)) {
    return;
  }
  if (results.gradients.extent(0) == 0) {
    // ParaView offers only the arrays of the first file.
    const auto unknown = detail::allocate<double>({}, "anisoflux::cli::unknown_gradients",
                                                  mesh.cell_count(), mesh.dimension());
    detail::fill({}, Array<double>(unknown.data(), unknown.span()), detail::not_a_number);
    results.gradients = unknown;
  }
  series_->write(time_.after(step), mesh, results);
}

void Outputs::write_solution(const Mesh& mesh, const CellResults& results) const {
  if (!files_.vtu.empty()) {
    write_vtu(files_.vtu, mesh, results);
  }
  if (!files_.csv.empty()) {
    write_csv(files_.csv, mesh, results);
  }
  if (!files_.png.empty()) {
    write_png(files_.png, mesh, results);
  }
}

void Outputs::write_system(const Solver& solver) const {
  if (files_.matrix.empty() && files_.rhs.empty()) {
    return;
  }
  const LinearSystem system = solver.system();
  if (!files_.matrix.empty()) {
    write_matrix_market(files_.matrix, system.matrix);
  }
  if (!files_.rhs.empty()) {
    write_matrix_market(files_.rhs, system.rhs);
  }
}

} // namespace anisoflux::cli
