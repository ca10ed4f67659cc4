#pragma once

#include <anisoflux/anisoflux.h>

#include <gmock/gmock.h>

#include <string>
#include <vector>

namespace anisoflux::test {

class CInterface : public testing::Test {
protected:
  void TearDown() override {
    // Not the reverse of their creation: any order is allowed.
    anisoflux_mesh_destroy(mesh);
    anisoflux_problem_destroy(problem);
    anisoflux_solver_destroy(solver);
  }

  static void ok(anisoflux_status status) {
    EXPECT_EQ(status, ANISOFLUX_SUCCESS) << anisoflux_last_error();
  }

  static void refused(anisoflux_status status, const std::string& words) {
    EXPECT_EQ(status, ANISOFLUX_BAD_INPUT) << words;
    EXPECT_THAT(anisoflux_last_error(), testing::HasSubstr(words));
  }

  void pose() {
    ok(anisoflux_mesh_counts(mesh, &counts));
    ok(anisoflux_problem_create(mesh, &problem));
    ok(anisoflux_solver_create(&options, &solver));
  }

  void pose_on_box(const std::vector<int32_t>& cells, const int32_t* periodic = nullptr) {
    ok(anisoflux_mesh_from_box(static_cast<int32_t>(cells.size()), cells.data(), nullptr, nullptr,
                               periodic, &mesh));
    pose();
  }

  void set(int coefficient, double value) {
    ok(anisoflux_problem_set(problem, coefficient, 1, 1, &value));
  }

  void bound(const char* name, int condition, double value, double coefficient = 0) {
    ok(anisoflux_problem_set_boundary(problem, name, condition, 1, &value, &coefficient));
  }

  std::vector<double> read(int result, int size) const {
    std::vector<double> array(size);
    ok(anisoflux_solver_read(solver, result, array.data(), size));
    return array;
  }

  double outflow(const char* name) const {
    double value = 0;
    ok(anisoflux_solver_boundary_flux(solver, name, &value));
    return value;
  }

  anisoflux_report report() const {
    anisoflux_report result{};
    ok(anisoflux_solver_report(solver, &result));
    return result;
  }

  anisoflux_options options = [] {
    anisoflux_options tight = anisoflux_default_options();
    tight.tolerance = 1e-12;
    return tight;
  }();
  anisoflux_mesh* mesh = nullptr;
  anisoflux_problem* problem = nullptr;
  anisoflux_solver* solver = nullptr;
  anisoflux_counts counts{};
};

} // namespace anisoflux::test
