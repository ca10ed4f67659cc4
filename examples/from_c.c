/* Heat through a wall of two layers, from C: build a mesh, solve, change a layer, solve again. */

#include <anisoflux/anisoflux.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { nx = 20, ny = 4, cell_count = nx * ny };

static void check(anisoflux_status status) {
  if (status != ANISOFLUX_SUCCESS) {
    fprintf(stderr, "%s\n", anisoflux_last_error());
    exit((int)status);
  }
}

int main(void) {
  anisoflux_mesh* mesh = NULL;
  anisoflux_problem* problem = NULL;
  anisoflux_solver* solver = NULL;
  const int32_t cells[] = {nx, ny};
  const double zero = 0;
  const double one = 1;
  int wrong = 0;

  check(anisoflux_initialize());
  check(anisoflux_mesh_from_box(2, cells, NULL, NULL, NULL, &mesh));
  check(anisoflux_problem_create(mesh, &problem));
  check(anisoflux_problem_set_boundary(problem, "xmin", ANISOFLUX_DIRICHLET, 1, &one, NULL));
  check(anisoflux_problem_set_boundary(problem, "xmax", ANISOFLUX_DIRICHLET, 1, &zero, NULL));
  check(anisoflux_problem_set_boundary(problem, "default", ANISOFLUX_FLUX, 1, &zero, NULL));

  anisoflux_options options = anisoflux_default_options();
  options.tolerance = 1e-11;
  check(anisoflux_solver_create(&options, &solver));

  double centroids[cell_count][2];
  check(anisoflux_mesh_read(mesh, ANISOFLUX_CELL_CENTROIDS, centroids[0], 2 * cell_count));

  for (int outer = 1; outer <= 100; outer *= 10) {
    double conductivity[cell_count];
    for (int cell = 0; cell < cell_count; ++cell) {
      conductivity[cell] = centroids[cell][0] < 0.5 ? 1 : outer;
    }
    check(anisoflux_problem_set(problem, ANISOFLUX_DIFFUSION, cell_count, 1, conductivity));
    check(anisoflux_solver_solve(solver, problem));
    fputs(anisoflux_solver_warnings(solver), stderr);

    double u[cell_count];
    double heat = 0;
    check(anisoflux_solver_read(solver, ANISOFLUX_VALUES, u, cell_count));
    check(anisoflux_solver_boundary_flux(solver, "xmax", &heat));
    const double exact = 1 / (0.5 + 0.5 / outer);
    printf("outer layer %3d: first cell at %.6f, heat flow %.9f, exact %.9f\n", outer, u[0], heat,
           exact);
    wrong |= !(fabs(heat - exact) < 1e-8);
  }

  anisoflux_solver_destroy(solver);
  anisoflux_problem_destroy(problem);
  anisoflux_mesh_destroy(mesh);
  check(anisoflux_finalize());
  return wrong;
}
