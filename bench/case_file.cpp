#include "case_file.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>
#include <anisoflux/voronoi.hpp>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <map>
#include <sstream>

namespace anisoflux::bench {
namespace {

/// The keys that have not been read yet.
class CaseKeys {
public:
  explicit CaseKeys(const std::string& path) {
    std::ifstream file(path);
    for (std::string key, equals, value; file >> key >> equals && std::getline(file, value);) {
      values_[key] = value;
    }
  }

  bool has(const std::string& key) const { return values_.count(key) != 0; }

  std::string text(const std::string& key) {
    const std::string value = take(key);
    return value.substr(value.find('"') + 1, value.rfind('"') - value.find('"') - 1);
  }

  /// A number, or the entries of a list or a matrix.
  template <class T = double> std::vector<T> numbers(const std::string& key) {
    std::string value = take(key);
    std::replace_if(
        value.begin(), value.end(), [](char c) { return c == '[' || c == ']' || c == ','; }, ' ');
    std::istringstream words(value);
    return {std::istream_iterator<T>(words), std::istream_iterator<T>()};
  }

  template <class T = double> T number(const std::string& key) { return numbers<T>(key).at(0); }

  void require_all_read() const {
    if (!values_.empty()) {
      throw InputError("bench_solve does not know the key " + values_.begin()->first);
    }
  }

private:
  std::string take(const std::string& key) {
    if (!has(key)) {
      throw InputError("the case file is missing, or lacks the key " + key);
    }
    return values_.extract(key).mapped();
  }

  std::map<std::string, std::string> values_;
};

Mesh mesh_of_case(CaseKeys& keys) {
  if (keys.has("mesh.file")) {
    return read_mesh(keys.text("mesh.file")).mesh;
  }
  if (keys.has("mesh.voronoi.cells")) {
    return make_voronoi({keys.number<Index>("mesh.voronoi.cells"), keys.numbers("mesh.voronoi.min"),
                         keys.numbers("mesh.voronoi.max"),
                         keys.number<std::uint64_t>("mesh.voronoi.seed"),
                         keys.number<int>("mesh.voronoi.lloyd")});
  }
  const auto cells = keys.numbers<Index>("mesh.box.cells");
  return make_box({cells, std::vector<double>(cells.size()), keys.numbers("mesh.box.max")});
}

} // namespace

Benchmark read_case(const std::string& path) {
  CaseKeys keys(path);
  Benchmark benchmark{Problem(mesh_of_case(keys))};
  Problem& problem = benchmark.problem;
  problem.diffusion = keys.has("equation.diffusion.file")
                          ? make_field(read_table(keys.text("equation.diffusion.file")).table)
                          : Field(keys.numbers("equation.diffusion"));
  if (keys.has("equation.source")) {
    problem.source = keys.number("equation.source");
  }
  for (const std::string side : {"ymin", "ymax", "default"}) {
    if (const std::string key = "boundary." + side + ".dirichlet"; keys.has(key)) {
      problem.boundary[side] = dirichlet(keys.number(key));
    }
    if (const std::string key = "boundary." + side + ".flux"; keys.has(key)) {
      problem.boundary[side] = flux(keys.number(key));
    }
  }
  if (keys.has("solver.tolerance")) {
    benchmark.options.solver.tolerance = keys.number("solver.tolerance");
  }
  keys.require_all_read();
  return benchmark;
}

} // namespace anisoflux::bench
