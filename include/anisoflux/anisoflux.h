#ifndef ANISOFLUX_ANISOFLUX_H
#define ANISOFLUX_ANISOFLUX_H

/** @file
 * The C interface, which mirrors the C++ one. Link to anisoflux::c.
 *
 * Arrays are in host memory and are copied. They hold item after item, each with its components
 * together. An array to be filled comes with its `size` in entries, which must be exactly right. */

#include <anisoflux/version.h>

/* NOLINTBEGIN(modernize-*) */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** What a call that can fail returns. */
typedef enum anisoflux_status {
  /** The call did its work. */
  ANISOFLUX_SUCCESS = 0,
  /** Any other failure, such as a lack of memory. */
  ANISOFLUX_FAILURE = 1,
  /** An argument, the mesh or the problem is wrong. The handles stay usable. */
  ANISOFLUX_BAD_INPUT = 2,
  /** An iteration stopped short of its tolerance. */
  ANISOFLUX_NOT_CONVERGED = 3
} anisoflux_status;

#ifdef __GNUC__
/** An anisoflux_status that the caller must not ignore. */
#define ANISOFLUX_STATUS __attribute__((warn_unused_result)) anisoflux_status
#else
/** An anisoflux_status that the caller must not ignore. */
#define ANISOFLUX_STATUS anisoflux_status
#endif

/** The cause of this thread's last failure; valid until its next one. */
const char* anisoflux_last_error(void);

/** Starts Kokkos, unless the program already has. Kokkos can be started only once. */
ANISOFLUX_STATUS anisoflux_initialize(void);
/** Stops Kokkos if anisoflux_initialize started it. Every handle must have been destroyed. */
ANISOFLUX_STATUS anisoflux_finalize(void);

/** The handle of a mesh. Handles may be destroyed in any order. Destroying NULL does nothing. */
typedef struct anisoflux_mesh anisoflux_mesh;
/** The handle of a problem: coefficients and conditions on a mesh. */
typedef struct anisoflux_problem anisoflux_problem;
/** The handle of a solver, which also holds the last solution. */
typedef struct anisoflux_solver anisoflux_solver;

/* Meshes */

/** Cells by their vertices, in VTK's order: segments in 1D, polygons in 2D, and in 3D tetrahedra,
 * pyramids, prisms and hexahedra, told apart by their numbers of vertices. */
typedef struct anisoflux_cells {
  /** The number of coordinates of a vertex. */
  int32_t dimension;
  /** 0 or 1: the first vertex number, and the first offset. */
  int32_t index_base;
  /** The number of vertices. */
  int32_t vertex_count;
  /** The number of cells. */
  int32_t cell_count;
  /** The number of tagged faces. If 0, the sides of the bounding box are named xmin, xmax, ... */
  int32_t tagged_face_count;
  /** The coordinates of each vertex. */
  const double* vertices;
  /** cell_count + 1 positions in cell_vertices. */
  const int32_t* cell_offsets;
  /** The vertices of all cells, cell after cell. */
  const int32_t* cell_vertices;
  /** tagged_face_count + 1 positions in face_vertices. */
  const int32_t* face_offsets;
  /** The vertices of all tagged faces, face after face. */
  const int32_t* face_vertices;
  /** A tag for each of those faces. The faces tagged 7 make the boundary "7"; 0 is no tag. */
  const int32_t* face_tags;
} anisoflux_cells;

/** Cells of any shape and dimension, by the geometry of their faces. */
typedef struct anisoflux_faces {
  /** The number of coordinates of a point. */
  int32_t dimension;
  /** 0 or 1: the first cell number. */
  int32_t index_base;
  /** The number of cells. */
  int32_t cell_count;
  /** The number of faces, interior and boundary. */
  int32_t face_count;
  /** Where each cell's unknown lives on an admissible mesh. */
  const double* cell_points;
  /** The centre of mass of each cell. If NULL, the cell points. */
  const double* cell_centroids;
  /** The length, area or volume of each cell. */
  const double* cell_measures;
  /** The two cells beside each face. On the boundary the second is index_base - 1. */
  const int32_t* face_cells;
  /** The length or area of each face. */
  const double* face_measures;
  /** The normal of each face: of unit length, out of the first cell. */
  const double* face_normals;
  /** The centre of mass of each face. */
  const double* face_centroids;
  /** A tag for each face, as in anisoflux_cells. May be NULL. */
  const int32_t* face_tags;
} anisoflux_faces;

/** The sizes of a mesh. */
typedef struct anisoflux_counts {
  /** The number of coordinates of a point. */
  int32_t dimension;
  /** The number of cells. */
  int32_t cells;
  /** The number of faces, interior and boundary. */
  int32_t faces;
  /** The number of faces with one cell. */
  int32_t boundary_faces;
} anisoflux_counts;

/* The selectors of different functions have different numbers, so that a slip is refused. */

/** The arrays that anisoflux_mesh_read gives. */
enum anisoflux_geometry {
  /** The centre of mass of each cell. */
  ANISOFLUX_CELL_CENTROIDS = 100,
  /** The length, area or volume of each cell. */
  ANISOFLUX_CELL_MEASURES,
  /** The centre of mass of each face. */
  ANISOFLUX_FACE_CENTROIDS,
  /** The length or area of each face. */
  ANISOFLUX_FACE_MEASURES,
  /** The unit normal of each face, out of its first cell. */
  ANISOFLUX_FACE_NORMALS
};

/** Builds a Cartesian mesh with `cells` along each axis. `min` and `max` may be NULL, for the unit
 * cube's corners; so may the flags `periodic`. */
ANISOFLUX_STATUS anisoflux_mesh_from_box(int32_t dimension, const int32_t* cells, const double* min,
                                         const double* max, const int32_t* periodic,
                                         anisoflux_mesh** mesh);
/** Builds a mesh from vertices and cells. */
ANISOFLUX_STATUS anisoflux_mesh_from_cells(const anisoflux_cells* cells, anisoflux_mesh** mesh);
/** Builds a mesh from the geometry of its cells and faces. */
ANISOFLUX_STATUS anisoflux_mesh_from_faces(const anisoflux_faces* faces, anisoflux_mesh** mesh);
/** Frees the handle. */
void anisoflux_mesh_destroy(anisoflux_mesh* mesh);

/** Gives the sizes of the mesh. */
ANISOFLUX_STATUS anisoflux_mesh_counts(const anisoflux_mesh* mesh, anisoflux_counts* counts);
/** Fills `array` with one of anisoflux_geometry. */
ANISOFLUX_STATUS anisoflux_mesh_read(const anisoflux_mesh* mesh, int geometry, double* array,
                                     int64_t size);
/** Fills `array` with the two cells beside each face, as in anisoflux_faces. */
ANISOFLUX_STATUS anisoflux_mesh_face_cells(const anisoflux_mesh* mesh, int32_t index_base,
                                           int32_t* array, int64_t size);

/* Problems: storage du/dt - div(diffusion grad u) + div(velocity u) + reaction u = source */

/** The coefficients that anisoflux_problem_set takes. */
enum anisoflux_coefficient {
  /** The tensor: 1, d, d(d+1)/2 (the upper triangle by rows) or d*d components. */
  ANISOFLUX_DIFFUSION = 200,
  /** The source per unit volume. */
  ANISOFLUX_SOURCE,
  /** The factor of u. */
  ANISOFLUX_REACTION,
  /** The factor of du/dt. */
  ANISOFLUX_STORAGE,
  /** The velocity that carries u: d components. */
  ANISOFLUX_VELOCITY,
  /** Instead of the velocity: its flux, a row for each face. */
  ANISOFLUX_FLOW,
  /** The mean gradient of u in a periodic box: one row. */
  ANISOFLUX_MEAN_GRADIENT,
  /** A factor on what diffuses through each interior face, a row for each face. 0 seals it. */
  ANISOFLUX_FACE_MULTIPLIER,
  /** The drop of u across each interior face for a unit flux density, a row for each face. */
  ANISOFLUX_CONTACT_RESISTANCE,
  /** The value at which each cell is held, or NaN where it is free. */
  ANISOFLUX_FIXED_VALUE
};

/** The kinds of boundary condition. */
enum anisoflux_condition {
  /** u = value */
  ANISOFLUX_DIRICHLET = 300,
  /** outward diffusive flux = value */
  ANISOFLUX_FLUX,
  /** outward diffusive flux = coefficient (u - value) */
  ANISOFLUX_ROBIN,
  /** No diffusive flux; what flows out carries u. */
  ANISOFLUX_OUTFLOW,
  /** outward convective and diffusive flux together = value */
  ANISOFLUX_TOTAL_FLUX
};

/** Creates a problem on the mesh. Diffusion and storage start as 1, the rest as 0. */
ANISOFLUX_STATUS anisoflux_problem_create(const anisoflux_mesh* mesh, anisoflux_problem** problem);
/** Frees the handle. */
void anisoflux_problem_destroy(anisoflux_problem* problem);

/** Sets one of anisoflux_coefficient, from one row for the whole mesh or a row for each cell. No
 * rows remove a velocity, a flow, the multipliers, the resistances or the fixed values. */
ANISOFLUX_STATUS anisoflux_problem_set(anisoflux_problem* problem, int coefficient, int32_t rows,
                                       int32_t components, const double* values);
/** Sets the condition of a named boundary, from one row, or one for each boundary face, or one for
 * each face. The name "default" covers all other faces. Only Robin reads `coefficients`; outflow
 * reads neither array. */
ANISOFLUX_STATUS anisoflux_problem_set_boundary(anisoflux_problem* problem, const char* name,
                                                int condition, int32_t rows, const double* values,
                                                const double* coefficients);
/** Sets the diffusion to `along` in a direction of any length, and to `across` normal to it. Each
 * array has one row, or a row for each cell; a direction has d components. */
ANISOFLUX_STATUS anisoflux_problem_set_aligned_diffusion(anisoflux_problem* problem, int32_t rows,
                                                         const double* directions,
                                                         const double* along, const double* across);
/** Sets the diffusion from d principal values and from angles in degrees, as MODFLOW 6 has them:
 * one angle in 2D, three in 3D. Both arrays have one row, or a row for each cell. */
ANISOFLUX_STATUS anisoflux_problem_set_rotated_diffusion(anisoflux_problem* problem, int32_t rows,
                                                         const double* values,
                                                         const double* angles);
/** If `axisymmetric` is not 0, turns a 1D or 2D mesh about the axis x = 0. */
ANISOFLUX_STATUS anisoflux_problem_set_axisymmetric(anisoflux_problem* problem, int axisymmetric);
/** If `keeps` is not 0, time steps take in every cell that has storage, even one where nothing
 * diffuses, flows or acts. */
ANISOFLUX_STATUS anisoflux_problem_set_keeps_idle_cells(anisoflux_problem* problem, int keeps);
/** Replaces the point sources. */
ANISOFLUX_STATUS anisoflux_problem_set_wells(anisoflux_problem* problem, int32_t count,
                                             const double* positions, const double* rates);
/** Gives each of the wells a flow of fluid. One that is negative draws u with it, and one that is
 * positive injects the well's value. */
ANISOFLUX_STATUS anisoflux_problem_set_well_flows(anisoflux_problem* problem, int32_t count,
                                                  const double* flows, const double* values);

/** Points within cells or on faces, at which a sampler is to give a coefficient. */
typedef struct anisoflux_samples {
  /** The number of points. */
  int32_t count;
  /** The number of coordinates of a point. */
  int32_t dimension;
  /** The number of components of a value, as in the coefficient's rows. A tensor from a direction
   * or from angles has its upper triangle. */
  int32_t components;
  /** The coordinates of each point. */
  const double* points;
  /** The cell that each point lies in or, for a boundary value, its face. They count from 0. */
  const int32_t* items;
  /** To be filled with the value at each point. */
  double* values;
} anisoflux_samples;

/** Fills in `samples->values`. Returns 0, or another number to end the solve. */
typedef int (*anisoflux_sampler)(const anisoflux_samples* samples, void* context);

/** Lets the scheme `hho` see how the diffusion or the source varies within the cells. Call it after
 * the coefficient is set, since setting that removes the sampler, and again if the function
 * changes. NULL removes it too. `context` must last as long as the problem is solved. */
ANISOFLUX_STATUS anisoflux_problem_set_sampler(anisoflux_problem* problem, int coefficient,
                                               anisoflux_sampler sampler, void* context);
/** The same for the values of a boundary's condition. */
ANISOFLUX_STATUS anisoflux_problem_set_boundary_sampler(anisoflux_problem* problem,
                                                        const char* name, anisoflux_sampler sampler,
                                                        void* context);

/* Solvers */

/** The discretisation of the diffusion. */
enum anisoflux_scheme {
  /** Chosen from the mesh and the tensor. */
  ANISOFLUX_AUTO_SCHEME,
  /** The scheme of Eymard, Gallouet and Herbin, for admissible meshes. */
  ANISOFLUX_EGH,
  /** Its variant that stabilises with the diffusivity normal to each face. */
  ANISOFLUX_EGH_NORMAL,
  /** An unknown on each face, for any mesh. */
  ANISOFLUX_HYBRID,
  /** Multi-point fluxes, for 2D and 3D boxes at any anisotropy. */
  ANISOFLUX_MPFA,
  /** The hybrid high-order method of degree 2, for any 2D or 3D mesh. */
  ANISOFLUX_HHO
};
/** The discretisation of the convection. */
enum anisoflux_convection {
  /** Scharfetter and Gummel's flux. */
  ANISOFLUX_EXPONENTIAL,
  /** The upstream value. */
  ANISOFLUX_UPWIND
};
/** What is done where a scheme would take u out of the bounds that its data sets. */
enum anisoflux_bounds {
  /** Keeps them with the automatic scheme, and ignores them with any other. */
  ANISOFLUX_AUTO_BOUNDS,
  /** Limits the fluxes, so that u stays within them. */
  ANISOFLUX_KEEP_BOUNDS,
  /** Leaves the scheme's solution as it is, and warns. */
  ANISOFLUX_IGNORE_BOUNDS
};
/** The method that solves the linear system. */
enum anisoflux_method {
  /** CG for a symmetric matrix and GMRES otherwise, or the direct solver once they prove slower. */
  ANISOFLUX_AUTO_METHOD,
  /** Conjugate gradients. */
  ANISOFLUX_CG,
  /** Restarted GMRES. */
  ANISOFLUX_GMRES,
  /** Kokkos Kernels' GMRES, from its version 4. */
  ANISOFLUX_KK_GMRES,
  /** Sparse LU factorisation on the host, in a build with Eigen and on one process. */
  ANISOFLUX_DIRECT,
  /** Conjugate gradients on Kokkos Kernels' matrix, products and vector operations. */
  ANISOFLUX_KK_CG
};
/** The preconditioner of the Krylov method. */
enum anisoflux_preconditioner {
  /** Algebraic multigrid. */
  ANISOFLUX_AMG,
  /** The matrix's diagonal. */
  ANISOFLUX_JACOBI,
  /** No preconditioner. */
  ANISOFLUX_NO_PRECONDITIONER
};
/** The discretisation in time. */
enum anisoflux_time_method {
  /** The backward differentiation formula of second order. */
  ANISOFLUX_BDF2,
  /** The implicit Euler method. */
  ANISOFLUX_BACKWARD_EULER
};
/** The arrays that anisoflux_solver_read gives. */
enum anisoflux_result {
  /** The value of u in each cell. */
  ANISOFLUX_VALUES = 400,
  /** The gradient of u in each cell. */
  ANISOFLUX_GRADIENTS,
  /** The flux through each face along its normal, integrated over the face. */
  ANISOFLUX_FLUXES,
  /** On a periodic mesh, the mean of the flux density: d entries. */
  ANISOFLUX_MEAN_FLUX,
  /** What enters the domain through the fixed cells, and what leaves it so: 2 entries. */
  ANISOFLUX_FIXED_FLOWS,
  /** The estimated relative error at strong anisotropy, or 0 if none was needed: 1 entry. */
  ANISOFLUX_ERROR_ESTIMATE
};

/** The options of a solver, as in options.hpp. Start from anisoflux_default_options. */
typedef struct anisoflux_options {
  /** One of anisoflux_scheme. */
  int scheme;
  /** If not 0, keeps linear solutions exact on clipped Voronoi cells. The matrix is then
   * unsymmetric. */
  int exact_boundary_flux;
  /** One of anisoflux_convection. */
  int convection;
  /** One of anisoflux_method. */
  int method;
  /** One of anisoflux_preconditioner. */
  int preconditioner;
  /** The most Krylov iterations that a solve may take. */
  int max_iterations;
  /** The length of a GMRES cycle. */
  int restart;
  /** One of anisoflux_time_method. */
  int time_method;
  /** Scales the stabilisation. */
  double alpha;
  /** The limit on the true residual, relative to the right-hand side. */
  double tolerance;
  /** One of anisoflux_bounds. */
  int bounds;
  /** The most iterations for coefficients that depend on u. If 0, this option and the next three
   * take their defaults. */
  int picard_max_iterations;
  /** If not 0, the update function may also be called with trial values. */
  int picard_probe;
  /** The limit on an iteration's largest change of u, relative to the range of u. */
  double picard_tolerance;
  /** The share of each change that is taken, in (0, 1]. */
  double picard_relaxation;
} anisoflux_options;

/** What the last solve or step did, as in report.hpp. */
typedef struct anisoflux_report {
  /** The anisoflux_scheme that was used. */
  int scheme;
  /** The anisoflux_method that was used. */
  int method;
  /** 1 if the tolerance was met, else 0. */
  int converged;
  /** The number of Krylov iterations. */
  int iterations;
  /** How often the matrix was assembled; 0 if the last one still held. */
  int assemblies;
  /** How often the preconditioner was set up; 0 if the last one still held. */
  int setups;
  /** The number of rows of the matrix. */
  int64_t unknowns;
  /** The number of entries of the matrix. */
  int64_t nonzeros;
  /** Cells left out because their tensor is zero. */
  int64_t inactive_cells;
  /** The true residual, relative to the right-hand side. */
  double residual;
  /** The least cell value. */
  double min;
  /** The greatest cell value. */
  double max;
  /** The error in conservation, relative to the magnitudes of all terms. */
  double imbalance;
  /** The time to build the matrix and the right-hand side. */
  double assemble_seconds;
  /** The time to set up the preconditioner. */
  double setup_seconds;
  /** The time to solve the linear system. */
  double solve_seconds;
  /** The number of iterations for coefficients that depend on u. */
  int picard_iterations;
  /** Cells whose fluxes were limited, to keep u within the bounds of its data. */
  int64_t limited_cells;
} anisoflux_report;

/** Amounts, summed over all time steps since the start, as in report.hpp. */
typedef struct anisoflux_balance {
  /** What the cells hold now: the integral of storage times u. */
  double stored;
  /** What they held at the start. */
  double initial;
  /** What the source gave, less what it took. */
  double source;
  /** What the reaction took. */
  double reaction;
  /** What wells and cells with a fixed value gave. */
  double injected;
  /** What they took. */
  double drawn;
  /** What left through all boundaries. */
  double outflow;
  /** How much more is stored than all these explain. */
  double error;
} anisoflux_balance;

/** The time steps from t = 0 to `end`, as in solver.hpp. */
typedef struct anisoflux_schedule {
  /** The final time. */
  double end;
  /** The number of equal steps, at least 1. With a tolerance, no step is longer than those. */
  int32_t steps;
  /** If not 0, the steps are chosen so that their error in u is about this share of its range. */
  double tolerance;
  /** The number of stops. */
  int32_t stop_count;
  /** Times at which a step must end. */
  const double* stops;
  /** The number of jumps. */
  int32_t jump_count;
  /** Times at which the data jumps. */
  const double* jumps;
} anisoflux_schedule;

/** One step of a schedule. */
typedef struct anisoflux_time_step {
  /** The time at which it begins. */
  double begin;
  /** The time at which it ends. */
  double end;
  /** The time at which the step before began. */
  double earlier;
  /** A source, a well or a boundary flux with the mean m over this step, and m' over the one
   * before, delivers exactly its integral if the problem holds m + weight (m - m'). */
  double weight;
} anisoflux_time_step;

/** Sets the data of the problem for a step. Returns 0, or another number to end the run. */
typedef int (*anisoflux_prepare)(const anisoflux_time_step* step, anisoflux_problem* problem,
                                 void* context);
/** Reads the result of a step from the solver. Returns 0, or another number to end the run. */
typedef int (*anisoflux_observe)(const anisoflux_time_step* step, anisoflux_solver* solver,
                                 void* context);

/** Sets the coefficients and conditions that depend on u, from the `count` cell values, as
 * Solver::Update does. `problem` is the solver's copy, and is valid only during the call. Returns
 * 0, or another number to refuse those values. */
typedef int (*anisoflux_update)(int32_t count, const double* values, anisoflux_problem* problem,
                                void* context);

/** The options that a solver has unless it is given others. */
anisoflux_options anisoflux_default_options(void);

/** Creates a solver. `options` may be NULL, for the defaults. */
ANISOFLUX_STATUS anisoflux_solver_create(const anisoflux_options* options,
                                         anisoflux_solver** solver);
/** Frees the handle. */
void anisoflux_solver_destroy(anisoflux_solver* solver);

/** Where this solver's values will live, a row for each cell, and where it wants Dirichlet and
 * Robin values sampled, a row for each boundary face. Either array may be NULL, with a size of
 * 0. */
ANISOFLUX_STATUS anisoflux_solver_points(const anisoflux_solver* solver,
                                         const anisoflux_problem* problem, double* cell_points,
                                         int64_t cell_size, double* boundary_points,
                                         int64_t boundary_size);

/** Sets the initial values or a first guess: one row, or one for each cell. */
ANISOFLUX_STATUS anisoflux_solver_start(anisoflux_solver* solver, const anisoflux_mesh* mesh,
                                        int32_t rows, const double* values);
/** Makes the solves, steps and marches that follow nonlinear, or with NULL linear again. */
ANISOFLUX_STATUS anisoflux_solver_set_update(anisoflux_solver* solver, anisoflux_update update,
                                             void* context);
/** Solves the steady problem. Change the problem and call it again: it keeps whatever still
 * holds. */
ANISOFLUX_STATUS anisoflux_solver_solve(anisoflux_solver* solver, const anisoflux_problem* problem);
/** Advances by `dt`. The problem holds the data at the end of the step. */
ANISOFLUX_STATUS anisoflux_solver_step(anisoflux_solver* solver, const anisoflux_problem* problem,
                                       double dt);
/** Takes all the steps of a schedule from the values given to anisoflux_solver_start. Either
 * function may be NULL; both are given `context`, and must not destroy the handles. A step that
 * proves too long is prepared again, shorter. If a function ends the run, the status is
 * ANISOFLUX_FAILURE. It leaves the last step's results, and the warnings of all steps. */
ANISOFLUX_STATUS anisoflux_solver_march(anisoflux_solver* solver, anisoflux_problem* problem,
                                        const anisoflux_schedule* schedule,
                                        anisoflux_prepare prepare, anisoflux_observe observe,
                                        void* context);

/** Fills `tensor`, of d*d entries, with the problem's effective tensor by rows, as Solver::upscale
 * does. It leaves a report and warnings, but no solution. */
ANISOFLUX_STATUS anisoflux_solver_upscale(anisoflux_solver* solver,
                                          const anisoflux_problem* problem, double* tensor,
                                          int64_t size);

/** Fills `array` with one of anisoflux_result. Fails unless the last solve or step succeeded. */
ANISOFLUX_STATUS anisoflux_solver_read(const anisoflux_solver* solver, int result, double* array,
                                       int64_t size);
/** Fills `values` with the present u at `count` points of the mesh, each of `dimension`
 * coordinates. It is NaN in a cell that is left out. */
ANISOFLUX_STATUS anisoflux_solver_probe(anisoflux_solver* solver, int32_t count, int32_t dimension,
                                        const double* points, double* values);
/** Gives the total outflow through a named boundary. Fails unless the last solve or step
 * succeeded. */
ANISOFLUX_STATUS anisoflux_solver_boundary_flux(const anisoflux_solver* solver, const char* name,
                                                double* outflow);
/** Gives the balance of the time steps; all is 0 after a steady solve. Fails unless the last solve
 * or step succeeded. */
ANISOFLUX_STATUS anisoflux_solver_balance(const anisoflux_solver* solver,
                                          anisoflux_balance* balance);
/** Describes the last solve or step, also one that did not converge. */
ANISOFLUX_STATUS anisoflux_solver_report(const anisoflux_solver* solver, anisoflux_report* report);
/** Reasons to doubt the mesh or the answer, a line each, valid until the next solve or step. The
 * library never prints: show these to the user. */
const char* anisoflux_solver_warnings(const anisoflux_solver* solver);

#undef ANISOFLUX_STATUS

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
