#include "cli/report/outputs.hpp"

#include "cli/processes.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace anisoflux::cli {
namespace {

/// The step whose file this would be, if it is one of the series.
std::size_t step_in_name(const TimeSeries& series, const std::filesystem::path& file) {
  const std::size_t number_start = series.step_path(0).filename().string().rfind('_') + 1;
  const std::string name = file.filename().string();
  return std::strtoul(name.c_str() + std::min(number_start, name.size()), nullptr, 10);
}

/// Of the files of a series, only one that exists already can be an input or be in the way.
void check_earlier_steps(const TimeSeries& series, std::size_t last,
                         const std::vector<std::filesystem::path>& inputs) {
  const auto folder = std::filesystem::absolute(series.step_path(0)).parent_path();
  std::error_code reported_later;
  for (const auto& entry : std::filesystem::directory_iterator(folder, reported_later)) {
    const std::size_t step = step_in_name(series, entry.path());
    for (const auto& file : vtu_files(series.step_path(step))) {
      if (step <= last && file.filename() == entry.path().filename()) {
        check_outputs({file}, inputs);
      }
    }
  }
}

} // namespace

Outputs::Outputs(const Case& description)
    : files_(description.output), time_(description.time.value_or(TimeSpec{})) {
  if (processes().count > 1 && !(files_.matrix.empty() && files_.rhs.empty())) {
    throw InputError("output.matrix and output.rhs cannot be written from several MPI ranks: leave "
                     "them out, or run on one");
  }
  std::vector<std::filesystem::path> paths;
  std::vector<std::filesystem::path> single_files{files_.csv, files_.png, files_.matrix, files_.rhs,
                                                  files_.history};
  if (!files_.history.empty() && processes().is_first) {
    history_.emplace(files_.history);
  }
  if (description.time && !files_.vtu.empty()) {
    auto pvd = files_.vtu;
    if (pvd.extension() == ".vtu" || pvd.extension() == ".pvd") {
      pvd.replace_extension();
    }
    pvd += ".pvd";
    const TimeSeries& series = series_.emplace(pvd);
    if (files_.vtu == pvd) {
      files_.vtu.clear();
    }
    single_files.push_back(pvd);
    paths = vtu_files(series.step_path(0));
    const std::size_t last = !files_.times.empty() ? files_.times.size() + 1
                             : time_.tolerance > 0 ? std::numeric_limits<std::size_t>::max()
                                                   : (time_.steps - 1) / files_.every + 1;
    check_earlier_steps(series, last, description.inputs);
    for (const auto& path : single_files) {
      if (const std::size_t step = step_in_name(series, path);
          step > 0 && step <= last && series.step_path(step).filename() == path.filename()) {
        paths.push_back(series.step_path(step));
      }
    }
  }
  if (!files_.vtu.empty()) {
    const auto files = vtu_files(files_.vtu);
    paths.insert(paths.end(), files.begin(), files.end());
  }
  for (const auto& path : single_files) {
    if (!path.empty() && processes().is_first) {
      paths.push_back(path);
    }
  }
  check_outputs(paths, description.inputs);
}

void Outputs::check(const CaseMesh& domain) const {
  if (series_ || !files_.vtu.empty()) {
    check_vtu(domain.mesh);
  }
  if (!files_.png.empty() && !domain.is_box) {
    check_png(domain.mesh);
  }
}

bool Outputs::is_due(int step, double time) {
  const std::vector<double>& times = files_.times;
  const std::size_t passed =
      std::upper_bound(times.begin(), times.end(), time + 1e-12 * time_.end) - times.begin();
  const bool is_chosen = times.empty() ? step % files_.every == 0 : passed > times_passed_;
  times_passed_ = passed;
  return is_chosen || step == 0 || time == time_.end;
}

void Outputs::write_step(const SolveSummary& summary, const Distribution& distribution,
                         CellResults results) {
  if (!files_.history.empty()) {
    run_together([&] {
      if (history_) {
        history_->add(summary);
      }
    });
  }
  if (!series_ || !is_due(summary.steps.value(), summary.time)) {
    return;
  }
  if (results.gradients.extent(0) == 0) {
    // ParaView offers only the arrays of the first file.
    const Mesh& mesh = distribution.mesh();
    const Table<double> unknown("anisoflux::cli::unknown_gradients", mesh.cell_count(),
                                mesh.dimension());
    Kokkos::deep_copy(Array<double>(unknown.data(), unknown.span()), NAN);
    results.gradients = unknown;
  }
  const auto file = distribution.write_vtu(series_->step_path(steps_written_++), results);
  if (processes().is_first) {
    series_->add(summary.time, file);
  }
}

void Outputs::write_solution(const Distribution& distribution, const CellResults& results) const {
  if (!files_.vtu.empty()) {
    distribution.write_vtu(files_.vtu, results);
  }
  if (!files_.csv.empty()) {
    distribution.write_csv(files_.csv, results);
  }
  if (!files_.png.empty()) {
    distribution.write_png(files_.png, results);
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
