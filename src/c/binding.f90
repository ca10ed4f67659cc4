! The declarations of anisoflux.h, in its order. Programs use the module `anisoflux` instead.
module anisoflux_binding
  use, intrinsic :: iso_c_binding
  implicit none

  enum, bind(c)
    enumerator :: anisoflux_success, anisoflux_failure, anisoflux_bad_input
    enumerator :: anisoflux_not_converged
  end enum
  enum, bind(c)
    enumerator :: anisoflux_cell_centroids = 100, anisoflux_cell_measures, anisoflux_face_centroids
    enumerator :: anisoflux_face_measures, anisoflux_face_normals
  end enum
  enum, bind(c)
    enumerator :: anisoflux_diffusion = 200, anisoflux_source, anisoflux_reaction, anisoflux_storage
    enumerator :: anisoflux_velocity, anisoflux_flow, anisoflux_mean_gradient
    enumerator :: anisoflux_face_multiplier, anisoflux_contact_resistance, anisoflux_fixed_value
  end enum
  enum, bind(c)
    enumerator :: anisoflux_dirichlet = 300, anisoflux_flux, anisoflux_robin, anisoflux_outflow
    enumerator :: anisoflux_total_flux
  end enum
  enum, bind(c)
    enumerator :: anisoflux_auto_scheme, anisoflux_egh, anisoflux_egh_normal, anisoflux_hybrid
    enumerator :: anisoflux_mpfa, anisoflux_hho
  end enum
  enum, bind(c)
    enumerator :: anisoflux_exponential, anisoflux_upwind
  end enum
  enum, bind(c)
    enumerator :: anisoflux_auto_bounds, anisoflux_keep_bounds, anisoflux_ignore_bounds
  end enum
  enum, bind(c)
    enumerator :: anisoflux_auto_method, anisoflux_cg, anisoflux_gmres, anisoflux_kk_gmres
    enumerator :: anisoflux_direct, anisoflux_kk_cg
  end enum
  enum, bind(c)
    enumerator :: anisoflux_amg, anisoflux_jacobi, anisoflux_no_preconditioner
  end enum
  enum, bind(c)
    enumerator :: anisoflux_bdf2, anisoflux_backward_euler
  end enum
  enum, bind(c)
    enumerator :: anisoflux_values = 400, anisoflux_gradients, anisoflux_fluxes
    enumerator :: anisoflux_mean_flux, anisoflux_fixed_flows, anisoflux_error_estimate
  end enum

  type, bind(c) :: c_cells
    integer(c_int32_t) :: dimension, index_base, vertex_count, cell_count, tagged_face_count
    type(c_ptr) :: vertices, cell_offsets, cell_vertices
    type(c_ptr) :: face_offsets = c_null_ptr, face_vertices = c_null_ptr, face_tags = c_null_ptr
  end type

  type, bind(c) :: c_faces
    integer(c_int32_t) :: dimension, index_base, cell_count, face_count
    type(c_ptr) :: cell_points, cell_centroids, cell_measures
    type(c_ptr) :: face_cells, face_measures, face_normals, face_centroids, face_tags
  end type

  type, bind(c) :: c_samples
    integer(c_int32_t) :: count, dimension, components
    type(c_ptr) :: points, items, values
  end type

  type, bind(c) :: anisoflux_balance
    real(c_double) :: stored, initial, source, reaction, injected, drawn, outflow, error
  end type

  type, bind(c) :: c_schedule
    real(c_double) :: end
    integer(c_int32_t) :: steps = 1
    real(c_double) :: tolerance = 0
    integer(c_int32_t) :: stop_count = 0
    type(c_ptr) :: stops = c_null_ptr
    integer(c_int32_t) :: jump_count = 0
    type(c_ptr) :: jumps = c_null_ptr
  end type

  type, bind(c) :: anisoflux_time_step
    real(c_double) :: begin, end, earlier, weight
  end type

  type, bind(c) :: anisoflux_counts
    integer(c_int32_t) :: dimension, cells, faces, boundary_faces
  end type

  type, bind(c) :: anisoflux_options
    integer(c_int) :: scheme = anisoflux_auto_scheme, exact_boundary_flux = 0
    integer(c_int) :: convection = anisoflux_exponential, method = anisoflux_auto_method
    integer(c_int) :: preconditioner = anisoflux_amg, max_iterations = 1000, restart = 30
    integer(c_int) :: time_method = anisoflux_bdf2
    real(c_double) :: alpha = 1, tolerance = 1e-8_c_double
    integer(c_int) :: bounds = anisoflux_auto_bounds, picard_max_iterations = 500, picard_probe = 1
    real(c_double) :: picard_tolerance = 1e-7_c_double, picard_relaxation = 1
  end type

  type, bind(c) :: anisoflux_report
    integer(c_int) :: scheme, method, converged, iterations, assemblies, setups
    integer(c_int64_t) :: unknowns, nonzeros, inactive_cells
    real(c_double) :: residual, min, max, imbalance, assemble_seconds, setup_seconds, solve_seconds
    integer(c_int) :: picard_iterations = 0
    integer(c_int64_t) :: limited_cells = 0
  end type

  interface
    type(c_ptr) function c_last_error() bind(c, name='anisoflux_last_error')
      import
    end function

    integer(c_int) function c_initialize() bind(c, name='anisoflux_initialize')
      import
    end function

    integer(c_int) function c_finalize() bind(c, name='anisoflux_finalize')
      import
    end function

    integer(c_int) function c_mesh_from_box(dimension, cells, min, max, periodic, mesh) &
        bind(c, name='anisoflux_mesh_from_box')
      import
      integer(c_int32_t), value :: dimension
      integer(c_int32_t), intent(in) :: cells(*), periodic(*)
      real(c_double), intent(in), optional :: min(*), max(*)
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_from_cells(cells, mesh) bind(c, name='anisoflux_mesh_from_cells')
      import
      type(c_cells), intent(in) :: cells
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_from_faces(faces, mesh) bind(c, name='anisoflux_mesh_from_faces')
      import
      type(c_faces), intent(in) :: faces
      type(c_ptr), intent(out) :: mesh
    end function

    subroutine c_mesh_destroy(mesh) bind(c, name='anisoflux_mesh_destroy')
      import
      type(c_ptr), value :: mesh
    end subroutine

    integer(c_int) function c_mesh_counts(mesh, counts) bind(c, name='anisoflux_mesh_counts')
      import
      type(c_ptr), value :: mesh
      type(anisoflux_counts), intent(out) :: counts
    end function

    integer(c_int) function c_mesh_read(mesh, geometry, array, size) &
        bind(c, name='anisoflux_mesh_read')
      import
      type(c_ptr), value :: mesh, array
      integer(c_int), value :: geometry
      integer(c_int64_t), value :: size
    end function

    integer(c_int) function c_mesh_face_cells(mesh, index_base, array, size) &
        bind(c, name='anisoflux_mesh_face_cells')
      import
      type(c_ptr), value :: mesh
      integer(c_int32_t), value :: index_base
      integer(c_int32_t), intent(inout) :: array(*)
      integer(c_int64_t), value :: size
    end function

    integer(c_int) function c_problem_create(mesh, problem) bind(c, name='anisoflux_problem_create')
      import
      type(c_ptr), value :: mesh
      type(c_ptr), intent(out) :: problem
    end function

    subroutine c_problem_destroy(problem) bind(c, name='anisoflux_problem_destroy')
      import
      type(c_ptr), value :: problem
    end subroutine

    integer(c_int) function c_problem_set(problem, coefficient, rows, components, values) &
        bind(c, name='anisoflux_problem_set')
      import
      type(c_ptr), value :: problem, values
      integer(c_int), value :: coefficient
      integer(c_int32_t), value :: rows, components
    end function

    integer(c_int) function c_problem_set_boundary(problem, name, condition, rows, values, &
        coefficients) bind(c, name='anisoflux_problem_set_boundary')
      import
      type(c_ptr), value :: problem, values, coefficients
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: condition
      integer(c_int32_t), value :: rows
    end function

    integer(c_int) function c_problem_set_aligned(problem, rows, directions, along, across) &
        bind(c, name='anisoflux_problem_set_aligned_diffusion')
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: rows
      real(c_double), intent(in) :: directions(*), along(*), across(*)
    end function

    integer(c_int) function c_problem_set_rotated(problem, rows, values, angles) &
        bind(c, name='anisoflux_problem_set_rotated_diffusion')
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: rows
      real(c_double), intent(in) :: values(*), angles(*)
    end function

    integer(c_int) function c_problem_set_well_flows(problem, count, flows, values) &
        bind(c, name='anisoflux_problem_set_well_flows')
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: count
      real(c_double), intent(in) :: flows(*), values(*)
    end function

    integer(c_int) function c_problem_set_axisymmetric(problem, axisymmetric) &
        bind(c, name='anisoflux_problem_set_axisymmetric')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: axisymmetric
    end function

    integer(c_int) function c_problem_set_keeps_idle_cells(problem, keeps) &
        bind(c, name='anisoflux_problem_set_keeps_idle_cells')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: keeps
    end function

    integer(c_int) function c_problem_set_wells(problem, count, positions, rates) &
        bind(c, name='anisoflux_problem_set_wells')
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: count
      real(c_double), intent(in) :: positions(*), rates(*)
    end function

    integer(c_int) function c_problem_set_sampler(problem, coefficient, sampler, context) &
        bind(c, name='anisoflux_problem_set_sampler')
      import
      type(c_ptr), value :: problem, context
      integer(c_int), value :: coefficient
      type(c_funptr), value :: sampler
    end function

    integer(c_int) function c_problem_set_boundary_sampler(problem, name, sampler, context) &
        bind(c, name='anisoflux_problem_set_boundary_sampler')
      import
      type(c_ptr), value :: problem, context
      character(kind=c_char), intent(in) :: name(*)
      type(c_funptr), value :: sampler
    end function

    type(anisoflux_options) function anisoflux_default_options() bind(c)
      import
    end function

    integer(c_int) function c_solver_create(options, solver) bind(c, name='anisoflux_solver_create')
      import
      type(anisoflux_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: solver
    end function

    subroutine c_solver_destroy(solver) bind(c, name='anisoflux_solver_destroy')
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int) function c_solver_points(solver, problem, cell_points, cell_size, &
        boundary_points, boundary_size) bind(c, name='anisoflux_solver_points')
      import
      type(c_ptr), value :: solver, problem
      real(c_double), intent(inout), optional :: cell_points(*), boundary_points(*)
      integer(c_int64_t), value :: cell_size, boundary_size
    end function

    integer(c_int) function c_solver_start(solver, mesh, rows, values) &
        bind(c, name='anisoflux_solver_start')
      import
      type(c_ptr), value :: solver, mesh, values
      integer(c_int32_t), value :: rows
    end function

    integer(c_int) function c_solver_set_update(solver, update, context) &
        bind(c, name='anisoflux_solver_set_update')
      import
      type(c_ptr), value :: solver, context
      type(c_funptr), value :: update
    end function

    integer(c_int) function c_solver_solve(solver, problem) bind(c, name='anisoflux_solver_solve')
      import
      type(c_ptr), value :: solver, problem
    end function

    integer(c_int) function c_solver_step(solver, problem, dt) bind(c, name='anisoflux_solver_step')
      import
      type(c_ptr), value :: solver, problem
      real(c_double), value :: dt
    end function

    integer(c_int) function c_solver_march(solver, problem, schedule, prepare, observe, context) &
        bind(c, name='anisoflux_solver_march')
      import
      type(c_ptr), value :: solver, problem, context
      type(c_schedule), intent(in) :: schedule
      type(c_funptr), value :: prepare, observe
    end function

    integer(c_int) function c_solver_probe(solver, count, dimension, points, values) &
        bind(c, name='anisoflux_solver_probe')
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: count, dimension
      real(c_double), intent(in) :: points(*)
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int) function c_solver_read(solver, what, array, size) &
        bind(c, name='anisoflux_solver_read')
      import
      type(c_ptr), value :: solver, array
      integer(c_int), value :: what
      integer(c_int64_t), value :: size
    end function

    integer(c_int) function c_solver_upscale(solver, problem, tensor, size) &
        bind(c, name='anisoflux_solver_upscale')
      import
      type(c_ptr), value :: solver, problem
      real(c_double), intent(inout) :: tensor(*)
      integer(c_int64_t), value :: size
    end function

    integer(c_int) function c_solver_boundary_flux(solver, name, outflow) &
        bind(c, name='anisoflux_solver_boundary_flux')
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: outflow
    end function

    integer(c_int) function c_solver_balance(solver, balance) &
        bind(c, name='anisoflux_solver_balance')
      import
      type(c_ptr), value :: solver
      type(anisoflux_balance), intent(out) :: balance
    end function

    integer(c_int) function c_solver_report(solver, report) bind(c, name='anisoflux_solver_report')
      import
      type(c_ptr), value :: solver
      type(anisoflux_report), intent(out) :: report
    end function

    type(c_ptr) function c_solver_warnings(solver) bind(c, name='anisoflux_solver_warnings')
      import
      type(c_ptr), value :: solver
    end function
  end interface
end module
