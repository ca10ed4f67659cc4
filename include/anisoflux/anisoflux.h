#ifndef ANISOFLUX_ANISOFLUX_H
#define ANISOFLUX_ANISOFLUX_H

/* The C interface, which mirrors the C++ one. Link to anisoflux::c.
 *
 * Arrays are in host memory and are copied. They hold item after item, each with its components
 * together. An array to be filled comes with its `size` in entries, which must be exactly right. */

#include <anisoflux/version.h>

/* NOLINTBEGIN(modernize-*) */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum anisoflux_status {
  ANISOFLUX_SUCCESS = 0,
  ANISOFLUX_FAILURE = 1,
  ANISOFLUX_BAD_INPUT = 2,
  ANISOFLUX_NOT_CONVERGED = 3
} anisoflux_status;

#ifdef __GNUC__
#define ANISOFLUX_STATUS __attribute__((warn_unused_result)) anisoflux_status
#else
#define ANISOFLUX_STATUS anisoflux_status
#endif

/* The cause of this thread's last failure; valid until its next one. */
const char* anisoflux_last_error(void);

/* Starts Kokkos, unless the program already has. Kokkos can be started only once. */
ANISOFLUX_STATUS anisoflux_initialize(void);
/* Stops Kokkos if anisoflux_initialize started it. Every handle must have been destroyed. */
ANISOFLUX_STATUS anisoflux_finalize(void);

/* Handles may be destroyed in any order. Destroying NULL does nothing. */
typedef struct anisoflux_mesh anisoflux_mesh;
typedef struct anisoflux_problem anisoflux_problem;
typedef struct anisoflux_solver anisoflux_solver;

/* Meshes */

/* Cells by their vertices, in VTK's order: segments in 1D, polygons in 2D, and in 3D tetrahedra,
 * pyramids, prisms and hexahedra, told apart by their numbers of vertices. */
typedef struct anisoflux_cells {
  int32_t dimension;
  int32_t index_base; /* 0 or 1: the first vertex number, and the first offset */
  int32_t vertex_count;
  int32_t cell_count;
  int32_t tagged_face_count; /* if 0, the sides of the bounding box are named xmin, xmax, ... */
  const double* vertices;
  const int32_t* cell_offsets; /* cell_count + 1 positions in cell_vertices */
  const int32_t* cell_vertices;
  const int32_t* face_offsets; /* tagged_face_count + 1 positions in face_vertices */
  const int32_t* face_vertices;
  const int32_t* face_tags; /* the faces tagged 7 make the boundary "7"; 0 is no tag */
} anisoflux_cells;

/* Cells of any shape and dimension, by the geometry of their faces. */
typedef struct anisoflux_faces {
  int32_t dimension;
  int32_t index_base; /* 0 or 1: the first cell number */
  int32_t cell_count;
  int32_t face_count;
  const double* cell_points;
  const double* cell_centroids; /* optional */
  const double* cell_measures;
  const int32_t* face_cells; /* two a face; on the boundary the second is index_base - 1 */
  const double* face_measures;
  const double* face_normals; /* of unit length, out of the first cell */
  const double* face_centroids;
  const int32_t* face_tags; /* optional; as above */
} anisoflux_faces;

typedef struct anisoflux_counts {
  int32_t dimension;
  int32_t cells;
  int32_t faces;
  int32_t boundary_faces;
} anisoflux_counts;

/* The selectors of different functions have different numbers, so that a slip is refused. */
enum anisoflux_geometry {
  ANISOFLUX_CELL_CENTROIDS = 100,
  ANISOFLUX_CELL_MEASURES,
  ANISOFLUX_FACE_CENTROIDS,
  ANISOFLUX_FACE_MEASURES,
  ANISOFLUX_FACE_NORMALS
};

/* `min` and `max` may be NULL, for the unit cube's corners; so may the flags `periodic`. */
ANISOFLUX_STATUS anisoflux_mesh_from_box(int32_t dimension, const int32_t* cells, const double* min,
                                         const double* max, const int32_t* periodic,
                                         anisoflux_mesh** mesh);
ANISOFLUX_STATUS anisoflux_mesh_from_cells(const anisoflux_cells* cells, anisoflux_mesh** mesh);
ANISOFLUX_STATUS anisoflux_mesh_from_faces(const anisoflux_faces* faces, anisoflux_mesh** mesh);
void anisoflux_mesh_destroy(anisoflux_mesh* mesh);

ANISOFLUX_STATUS anisoflux_mesh_counts(const anisoflux_mesh* mesh, anisoflux_counts* counts);
ANISOFLUX_STATUS anisoflux_mesh_read(const anisoflux_mesh* mesh, int geometry, double* array,
                                     int64_t size);
/* As in anisoflux_faces. */
ANISOFLUX_STATUS anisoflux_mesh_face_cells(const anisoflux_mesh* mesh, int32_t index_base,
                                           int32_t* array, int64_t size);

/* Problems: storage du/dt - div(diffusion grad u) + div(velocity u) + reaction u = source */

enum anisoflux_coefficient {
  ANISOFLUX_DIFFUSION = 200, /* 1, d, d(d+1)/2 (the upper triangle by rows) or d*d components */
  ANISOFLUX_SOURCE,
  ANISOFLUX_REACTION,
  ANISOFLUX_STORAGE,
  ANISOFLUX_VELOCITY,
  ANISOFLUX_FLOW,         /* instead of the velocity: its flux, a row for each face */
  ANISOFLUX_MEAN_GRADIENT /* of u in a periodic box: one row */
};

enum anisoflux_condition {
  ANISOFLUX_DIRICHLET = 300, /* u = value */
  ANISOFLUX_FLUX,            /* outward diffusive flux = value */
  ANISOFLUX_ROBIN,           /* outward diffusive flux = coefficient (u - value) */
  ANISOFLUX_OUTFLOW
};

/* Diffusion and storage start as 1, the rest as 0. */
ANISOFLUX_STATUS anisoflux_problem_create(const anisoflux_mesh* mesh, anisoflux_problem** problem);
void anisoflux_problem_destroy(anisoflux_problem* problem);

/* One row for the whole mesh, or a row for each cell. No rows remove a velocity or a flow. */
ANISOFLUX_STATUS anisoflux_problem_set(anisoflux_problem* problem, int coefficient, int32_t rows,
                                       int32_t components, const double* values);
/* One row, or one for each boundary face, or one for each face. The name "default" covers all
 * other faces. Only Robin reads `coefficients`; outflow reads neither array. */
ANISOFLUX_STATUS anisoflux_problem_set_boundary(anisoflux_problem* problem, const char* name,
                                                int condition, int32_t rows, const double* values,
                                                const double* coefficients);
/* Replaces the point sources. */
ANISOFLUX_STATUS anisoflux_problem_set_wells(anisoflux_problem* problem, int32_t count,
                                             const double* positions, const double* rates);

/* Solvers */

enum anisoflux_scheme {
  ANISOFLUX_AUTO_SCHEME,
  ANISOFLUX_EGH,
  ANISOFLUX_EGH_NORMAL,
  ANISOFLUX_HYBRID
};
enum anisoflux_convection { ANISOFLUX_EXPONENTIAL, ANISOFLUX_UPWIND };
enum anisoflux_method { ANISOFLUX_AUTO_METHOD, ANISOFLUX_CG, ANISOFLUX_GMRES, ANISOFLUX_KK_GMRES };
enum anisoflux_preconditioner { ANISOFLUX_AMG, ANISOFLUX_JACOBI, ANISOFLUX_NO_PRECONDITIONER };
enum anisoflux_time_method { ANISOFLUX_BDF2, ANISOFLUX_BACKWARD_EULER };
enum anisoflux_result { ANISOFLUX_VALUES = 400, ANISOFLUX_GRADIENTS, ANISOFLUX_FLUXES };

/* The members of this struct and the next are those of options.hpp and report.hpp. */
typedef struct anisoflux_options {
  int scheme;
  int exact_boundary_flux;
  int convection;
  int method;
  int preconditioner;
  int max_iterations;
  int restart;
  int time_method;
  double alpha;
  double tolerance;
} anisoflux_options;

typedef struct anisoflux_report {
  int scheme;
  int method;
  int converged;
  int iterations;
  int assemblies;
  int setups;
  int64_t unknowns;
  int64_t nonzeros;
  int64_t inactive_cells;
  double residual;
  double min;
  double max;
  double imbalance;
  double assemble_seconds;
  double setup_seconds;
  double solve_seconds;
} anisoflux_report;

anisoflux_options anisoflux_default_options(void);

/* `options` may be NULL, for the defaults. */
ANISOFLUX_STATUS anisoflux_solver_create(const anisoflux_options* options,
                                         anisoflux_solver** solver);
void anisoflux_solver_destroy(anisoflux_solver* solver);

/* Where this solver's values will live, a row for each cell, and where it wants Dirichlet and Robin
 * values sampled, a row for each boundary face. Either array may be NULL, with a size of 0. */
ANISOFLUX_STATUS anisoflux_solver_points(const anisoflux_solver* solver,
                                         const anisoflux_problem* problem, double* cell_points,
                                         int64_t cell_size, double* boundary_points,
                                         int64_t boundary_size);

/* Initial values or a first guess: one row, or one for each cell. */
ANISOFLUX_STATUS anisoflux_solver_start(anisoflux_solver* solver, const anisoflux_mesh* mesh,
                                        int32_t rows, const double* values);
/* Change the problem and call these again: they keep whatever still holds. */
ANISOFLUX_STATUS anisoflux_solver_solve(anisoflux_solver* solver, const anisoflux_problem* problem);
ANISOFLUX_STATUS anisoflux_solver_step(anisoflux_solver* solver, const anisoflux_problem* problem,
                                       double dt);

/* These two fail unless the last solve or step succeeded. */
ANISOFLUX_STATUS anisoflux_solver_read(const anisoflux_solver* solver, int result, double* array,
                                       int64_t size);
ANISOFLUX_STATUS anisoflux_solver_boundary_flux(const anisoflux_solver* solver, const char* name,
                                                double* outflow);
/* Also describes a solve that did not converge. */
ANISOFLUX_STATUS anisoflux_solver_report(const anisoflux_solver* solver, anisoflux_report* report);
/* Reasons to doubt the mesh or the answer, a line each, valid until the next solve or step. The
 * library never prints: show these to the user. */
const char* anisoflux_solver_warnings(const anisoflux_solver* solver);

#undef ANISOFLUX_STATUS

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
