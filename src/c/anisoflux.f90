! The Fortran interface, on the C one of anisoflux.h. Link to anisoflux::fortran.
!
! Vertices and cells are numbered from 1, and tables are indexed (component, item). Every
! subroutine that can fail takes an optional `stat`; without it, a failure stops the program.
module anisoflux
  use, intrinsic :: iso_c_binding
  use anisoflux_binding
  use anisoflux_errors
  implicit none
  private

  public :: anisoflux_initialize, anisoflux_finalize, anisoflux_last_error
  public :: anisoflux_default_options, anisoflux_options, anisoflux_report, anisoflux_counts
  public :: anisoflux_success, anisoflux_failure, anisoflux_bad_input, anisoflux_not_converged
  public :: anisoflux_cell_centroids, anisoflux_cell_measures, anisoflux_face_centroids
  public :: anisoflux_face_measures, anisoflux_face_normals
  public :: anisoflux_diffusion, anisoflux_source, anisoflux_reaction, anisoflux_storage
  public :: anisoflux_velocity, anisoflux_flow, anisoflux_mean_gradient
  public :: anisoflux_face_multiplier, anisoflux_contact_resistance, anisoflux_fixed_value
  public :: anisoflux_mean_flux, anisoflux_fixed_flows, anisoflux_error_estimate
  public :: anisoflux_dirichlet, anisoflux_flux, anisoflux_robin, anisoflux_outflow
  public :: anisoflux_total_flux, anisoflux_balance, anisoflux_time_step
  public :: anisoflux_auto_scheme, anisoflux_egh, anisoflux_egh_normal, anisoflux_hybrid
  public :: anisoflux_mpfa, anisoflux_hho
  public :: anisoflux_exponential, anisoflux_upwind, anisoflux_bdf2, anisoflux_backward_euler
  public :: anisoflux_auto_method, anisoflux_cg, anisoflux_gmres, anisoflux_kk_gmres
  public :: anisoflux_direct, anisoflux_kk_cg
  public :: anisoflux_auto_bounds, anisoflux_keep_bounds, anisoflux_ignore_bounds
  public :: anisoflux_amg, anisoflux_jacobi, anisoflux_no_preconditioner
  public :: anisoflux_values, anisoflux_gradients, anisoflux_fluxes

  type, public :: anisoflux_mesh
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: from_box => mesh_from_box
    procedure :: from_cells => mesh_from_cells
    procedure :: from_faces => mesh_from_faces
    procedure :: counts => mesh_counts
    procedure :: read => mesh_read
    procedure :: face_cells => mesh_face_cells
    procedure :: destroy => mesh_destroy
  end type

  type, public :: anisoflux_problem
    type(c_ptr), private :: handle = c_null_ptr
    integer, private :: dimension = 0
  contains
    procedure :: create => problem_create
    procedure :: set => problem_set
    procedure :: set_aligned_diffusion => problem_set_aligned
    procedure :: set_rotated_diffusion => problem_set_rotated
    procedure :: set_boundary => problem_set_boundary
    procedure :: set_axisymmetric => problem_set_axisymmetric
    procedure :: set_keeps_idle_cells => problem_set_keeps_idle_cells
    procedure :: set_wells => problem_set_wells
    procedure :: set_well_flows => problem_set_well_flows
    procedure :: set_sampler => problem_set_sampler
    procedure :: set_boundary_sampler => problem_set_boundary_sampler
    procedure :: destroy => problem_destroy
  end type

  type, public :: anisoflux_solver
    type(c_ptr), private :: handle = c_null_ptr
    integer, private :: dimension = 0
  contains
    procedure :: create => solver_create
    procedure :: points => solver_points
    procedure :: start => solver_start
    procedure :: solve => solver_solve
    procedure :: step => solver_step
    procedure :: march => solver_march
    procedure :: probe => solver_probe
    procedure :: upscale => solver_upscale
    procedure :: read => solver_read
    procedure :: boundary_flux => solver_boundary_flux
    procedure :: balance => solver_balance
    procedure :: report => solver_report
    procedure :: warnings => solver_warnings
    procedure :: destroy => solver_destroy
  end type

  ! The caller's functions. Each returns 0, or another number to refuse.
  abstract interface
    integer function prepare_step(step, problem)
      import
      type(anisoflux_time_step), intent(in) :: step
      type(anisoflux_problem), intent(inout) :: problem
    end function

    integer function observe_step(step, solver)
      import
      type(anisoflux_time_step), intent(in) :: step
      type(anisoflux_solver), intent(in) :: solver
    end function

    integer function update_coefficients(values, problem)
      import
      real(c_double), intent(in) :: values(:)
      type(anisoflux_problem), intent(inout) :: problem
    end function

    integer function sample_points(points, items, values)
      import
      real(c_double), intent(in) :: points(:, :)
      integer, intent(in) :: items(:)
      real(c_double), intent(out) :: values(:, :)
    end function
  end interface

  type :: call_context
    integer :: dimension
    procedure(prepare_step), pointer, nopass :: prepare => null()
    procedure(observe_step), pointer, nopass :: observe => null()
    procedure(update_coefficients), pointer, nopass :: update => null()
  end type

contains

  subroutine anisoflux_initialize(stat)
    integer, intent(out), optional :: stat
    call conclude(c_initialize(), stat)
  end subroutine

  subroutine anisoflux_finalize(stat)
    integer, intent(out), optional :: stat
    call conclude(c_finalize(), stat)
  end subroutine

  subroutine mesh_from_box(self, cells, min, max, periodic, stat)
    class(anisoflux_mesh), intent(inout) :: self
    integer(c_int32_t), intent(in) :: cells(:)
    real(c_double), intent(in), optional, contiguous :: min(:), max(:)
    logical, intent(in), optional :: periodic(:)
    integer, intent(out), optional :: stat
    integer(c_int32_t) :: joined(size(cells))

    if (present(min)) then
      if (differs(shape(min), shape(cells), 'min', stat)) return
    end if
    if (present(max)) then
      if (differs(shape(max), shape(cells), 'max', stat)) return
    end if
    joined = 0
    if (present(periodic)) then
      if (differs(shape(periodic), shape(cells), 'periodic', stat)) return
      joined = merge(1, 0, periodic)
    end if
    call self%destroy()
    call conclude(c_mesh_from_box(size(cells), cells, min, max, joined, self%handle), stat)
  end subroutine

  ! Cell i has the vertices cell_vertices(cell_offsets(i) : cell_offsets(i + 1) - 1). The three face
  ! arrays go together, and list tagged faces in the same way.
  subroutine mesh_from_cells(self, vertices, cell_offsets, cell_vertices, face_offsets, &
                             face_vertices, face_tags, stat)
    class(anisoflux_mesh), intent(inout) :: self
    real(c_double), intent(in), contiguous, target :: vertices(:, :)
    integer(c_int32_t), intent(in), contiguous, target :: cell_offsets(:), cell_vertices(:)
    integer(c_int32_t), intent(in), contiguous, target, optional :: face_offsets(:), &
                                                                    face_vertices(:), face_tags(:)
    integer, intent(out), optional :: stat
    type(c_cells) :: cells

    if (differs(shape(cell_vertices), listed(cell_offsets), 'cell_vertices', stat)) return
    cells = c_cells(size(vertices, 1), 1, size(vertices, 2), size(cell_offsets) - 1, 0, &
                    c_loc(vertices), c_loc(cell_offsets), c_loc(cell_vertices))
    if (present(face_offsets) .and. present(face_vertices) .and. present(face_tags)) then
      if (differs(shape(face_offsets), shape(face_tags) + 1, 'face_offsets', stat)) return
      if (differs(shape(face_vertices), listed(face_offsets), 'face_vertices', stat)) return
      cells%tagged_face_count = size(face_tags)
      cells%face_offsets = c_loc(face_offsets)
      cells%face_vertices = c_loc(face_vertices)
      cells%face_tags = c_loc(face_tags)
    else if (present(face_offsets) .or. present(face_vertices) .or. present(face_tags)) then
      call refuse('face_offsets, face_vertices and face_tags go together', stat)
      return
    end if
    call self%destroy()
    call conclude(c_mesh_from_cells(cells, self%handle), stat)
  end subroutine

  ! On the boundary face_cells(2, face) is 0.
  subroutine mesh_from_faces(self, cell_points, cell_measures, face_cells, face_measures, &
                             face_normals, face_centroids, face_tags, cell_centroids, stat)
    class(anisoflux_mesh), intent(inout) :: self
    real(c_double), intent(in), contiguous, target :: cell_points(:, :), cell_measures(:), &
                                                      face_measures(:), face_normals(:, :), &
                                                      face_centroids(:, :)
    integer(c_int32_t), intent(in), contiguous, target :: face_cells(:, :)
    integer(c_int32_t), intent(in), contiguous, target, optional :: face_tags(:)
    real(c_double), intent(in), contiguous, target, optional :: cell_centroids(:, :)
    integer, intent(out), optional :: stat
    type(c_faces) :: faces

    faces = c_faces(size(cell_points, 1), 1, size(cell_points, 2), size(face_measures), &
                    c_loc(cell_points), c_null_ptr, c_loc(cell_measures), c_loc(face_cells), &
                    c_loc(face_measures), c_loc(face_normals), c_loc(face_centroids), c_null_ptr)
    associate (d => faces%dimension, n => faces%face_count)
      if (differs(shape(cell_measures), [faces%cell_count], 'cell_measures', stat)) return
      if (differs(shape(face_cells), [2, n], 'face_cells', stat)) return
      if (differs(shape(face_normals), [d, n], 'face_normals', stat)) return
      if (differs(shape(face_centroids), [d, n], 'face_centroids', stat)) return
    end associate
    if (present(face_tags)) then
      if (differs(shape(face_tags), shape(face_measures), 'face_tags', stat)) return
      faces%face_tags = c_loc(face_tags)
    end if
    if (present(cell_centroids)) then
      if (differs(shape(cell_centroids), shape(cell_points), 'cell_centroids', stat)) return
      faces%cell_centroids = c_loc(cell_centroids)
    end if
    call self%destroy()
    call conclude(c_mesh_from_faces(faces, self%handle), stat)
  end subroutine

  subroutine mesh_counts(self, counts, stat)
    class(anisoflux_mesh), intent(in) :: self
    type(anisoflux_counts), intent(out) :: counts
    integer, intent(out), optional :: stat
    call conclude(c_mesh_counts(self%handle, counts), stat)
  end subroutine

  subroutine mesh_read(self, geometry, array, stat)
    class(anisoflux_mesh), intent(in) :: self
    integer(c_int), intent(in) :: geometry
    real(c_double), intent(inout), contiguous, target :: array(..)
    integer, intent(out), optional :: stat
    type(anisoflux_counts) :: counts

    if (geometry /= anisoflux_cell_measures .and. geometry /= anisoflux_face_measures) then
      if (c_mesh_counts(self%handle, counts) == anisoflux_success) then
        if (transposed(shape(array), counts%dimension, stat)) return
      end if
    end if
    call conclude(c_mesh_read(self%handle, geometry, c_loc(array), size(array, kind=c_int64_t)), &
                  stat)
  end subroutine

  subroutine mesh_face_cells(self, array, stat)
    class(anisoflux_mesh), intent(in) :: self
    integer(c_int32_t), intent(inout) :: array(:, :)
    integer, intent(out), optional :: stat
    if (transposed(shape(array), 2, stat)) return
    call conclude(c_mesh_face_cells(self%handle, 1, array, size(array, kind=c_int64_t)), stat)
  end subroutine

  subroutine mesh_destroy(self)
    class(anisoflux_mesh), intent(inout) :: self
    call c_mesh_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine problem_create(self, mesh, stat)
    class(anisoflux_problem), intent(inout) :: self
    type(anisoflux_mesh), intent(in) :: mesh
    integer, intent(out), optional :: stat
    type(anisoflux_counts) :: counts

    call self%destroy()
    if (c_mesh_counts(mesh%handle, counts) == anisoflux_success) self%dimension = counts%dimension
    call conclude(c_problem_create(mesh%handle, self%handle), stat)
  end subroutine

  ! The last index runs over the items, and one item stands for all: a scalar, values(cell),
  ! values(component, cell) or values(row, column, cell). A scalar coefficient may have any shape,
  ! and a list is one vector.
  subroutine problem_set(self, coefficient, values, stat)
    class(anisoflux_problem), intent(inout) :: self
    integer(c_int), intent(in) :: coefficient
    real(c_double), intent(in), contiguous, target :: values(..)
    integer, intent(out), optional :: stat
    integer :: rows, components

    rows = 1
    if (rank(values) > 0) rows = size(values, rank(values))
    select case (coefficient)
    case (anisoflux_source, anisoflux_reaction, anisoflux_storage, anisoflux_flow, &
          anisoflux_face_multiplier, anisoflux_contact_resistance, anisoflux_fixed_value)
      rows = size(values)
    case (anisoflux_velocity, anisoflux_mean_gradient)
      if (rank(values) == 1 .and. size(values) == self%dimension) rows = 1
    end select
    components = int(size(values, kind=c_int64_t) / max(rows, 1))
    call conclude(c_problem_set(self%handle, coefficient, rows, components, c_loc(values)), stat)
  end subroutine

  subroutine problem_set_boundary(self, name, condition, values, coefficients, stat)
    class(anisoflux_problem), intent(inout) :: self
    character(*), intent(in) :: name
    integer(c_int), intent(in) :: condition
    real(c_double), intent(in), contiguous, target, optional :: values(..), coefficients(..)
    integer, intent(out), optional :: stat
    type(c_ptr) :: value_address, coefficient_address
    integer :: rows

    rows = 1
    value_address = c_null_ptr
    coefficient_address = c_null_ptr
    if (present(values)) then
      rows = size(values)
      value_address = c_loc(values)
    end if
    if (present(coefficients)) then
      if (differs([size(coefficients)], [rows], 'coefficients', stat)) return
      coefficient_address = c_loc(coefficients)
    end if
    call conclude(c_problem_set_boundary(self%handle, trim(name)//c_null_char, condition, rows, &
                                         value_address, coefficient_address), stat)
  end subroutine

  subroutine problem_set_aligned(self, directions, along, across, stat)
    class(anisoflux_problem), intent(inout) :: self
    real(c_double), intent(in) :: directions(:, :), along(:), across(:)
    integer, intent(out), optional :: stat
    if (differs(shape(directions), [self%dimension, size(along)], 'directions', stat)) return
    if (differs(shape(across), shape(along), 'across', stat)) return
    call conclude(c_problem_set_aligned(self%handle, size(along), directions, along, across), stat)
  end subroutine

  subroutine problem_set_rotated(self, values, angles, stat)
    class(anisoflux_problem), intent(inout) :: self
    real(c_double), intent(in) :: values(:, :), angles(:, :)
    integer, intent(out), optional :: stat
    integer :: rows

    rows = size(values, 2)
    if (differs(shape(values), [self%dimension, rows], 'values', stat)) return
    if (differs(shape(angles), [merge(1, 3, self%dimension == 2), rows], 'angles', stat)) return
    call conclude(c_problem_set_rotated(self%handle, rows, values, angles), stat)
  end subroutine

  subroutine problem_set_axisymmetric(self, axisymmetric, stat)
    class(anisoflux_problem), intent(inout) :: self
    logical, intent(in) :: axisymmetric
    integer, intent(out), optional :: stat
    call conclude(c_problem_set_axisymmetric(self%handle, merge(1, 0, axisymmetric)), stat)
  end subroutine

  subroutine problem_set_keeps_idle_cells(self, keeps, stat)
    class(anisoflux_problem), intent(inout) :: self
    logical, intent(in) :: keeps
    integer, intent(out), optional :: stat
    call conclude(c_problem_set_keeps_idle_cells(self%handle, merge(1, 0, keeps)), stat)
  end subroutine

  subroutine problem_set_wells(self, positions, rates, stat)
    class(anisoflux_problem), intent(inout) :: self
    real(c_double), intent(in) :: positions(:, :), rates(:)
    integer, intent(out), optional :: stat
    if (differs(shape(positions), [self%dimension, size(rates)], 'positions', stat)) return
    call conclude(c_problem_set_wells(self%handle, size(rates), positions, rates), stat)
  end subroutine

  subroutine problem_set_well_flows(self, flows, values, stat)
    class(anisoflux_problem), intent(inout) :: self
    real(c_double), intent(in) :: flows(:), values(:)
    integer, intent(out), optional :: stat
    if (differs(shape(values), shape(flows), 'values', stat)) return
    call conclude(c_problem_set_well_flows(self%handle, size(flows), flows, values), stat)
  end subroutine

  ! The context is the caller's function itself, so that nothing need be kept for it.
  subroutine problem_set_sampler(self, coefficient, sampler, stat)
    class(anisoflux_problem), intent(inout) :: self
    integer(c_int), intent(in) :: coefficient
    procedure(sample_points) :: sampler
    integer, intent(out), optional :: stat
    call conclude(c_problem_set_sampler(self%handle, coefficient, c_funloc(call_sampler), &
                                        transfer(c_funloc(sampler), c_null_ptr)), stat)
  end subroutine

  subroutine problem_set_boundary_sampler(self, name, sampler, stat)
    class(anisoflux_problem), intent(inout) :: self
    character(*), intent(in) :: name
    procedure(sample_points) :: sampler
    integer, intent(out), optional :: stat
    call conclude(c_problem_set_boundary_sampler(self%handle, trim(name)//c_null_char, &
                                                 c_funloc(call_sampler), &
                                                 transfer(c_funloc(sampler), c_null_ptr)), stat)
  end subroutine

  integer(c_int) function call_sampler(samples, address) bind(c, name='')
    type(c_samples), intent(in) :: samples
    type(c_ptr), value :: address
    procedure(sample_points), pointer :: sampler
    real(c_double), pointer :: points(:, :), values(:, :)
    integer(c_int32_t), pointer :: items(:)

    call c_f_procpointer(transfer(address, c_null_funptr), sampler)
    call c_f_pointer(samples%points, points, [samples%dimension, samples%count])
    call c_f_pointer(samples%items, items, [samples%count])
    call c_f_pointer(samples%values, values, [samples%components, samples%count])
    call_sampler = sampler(points, items + 1, values)
  end function

  subroutine problem_destroy(self)
    class(anisoflux_problem), intent(inout) :: self
    call c_problem_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine solver_create(self, options, stat)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    call self%destroy()
    call conclude(c_solver_create(options, self%handle), stat)
  end subroutine

  subroutine solver_points(self, problem, cell_points, boundary_points, stat)
    class(anisoflux_solver), intent(in) :: self
    type(anisoflux_problem), intent(in) :: problem
    real(c_double), intent(inout), contiguous, optional :: cell_points(:, :), boundary_points(:, :)
    integer, intent(out), optional :: stat
    integer(c_int64_t) :: cell_size, boundary_size

    cell_size = 0
    boundary_size = 0
    if (present(cell_points)) then
      if (transposed(shape(cell_points), problem%dimension, stat)) return
      cell_size = size(cell_points, kind=c_int64_t)
    end if
    if (present(boundary_points)) then
      if (transposed(shape(boundary_points), problem%dimension, stat)) return
      boundary_size = size(boundary_points, kind=c_int64_t)
    end if
    call conclude(c_solver_points(self%handle, problem%handle, cell_points, cell_size, &
                                  boundary_points, boundary_size), stat)
  end subroutine

  subroutine solver_start(self, mesh, values, stat)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_mesh), intent(in) :: mesh
    real(c_double), intent(in), contiguous, target :: values(..)
    integer, intent(out), optional :: stat
    call conclude(c_solver_start(self%handle, mesh%handle, size(values), c_loc(values)), stat)
  end subroutine

  subroutine solver_solve(self, problem, stat, update)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_problem), intent(in) :: problem
    integer, intent(out), optional :: stat
    procedure(update_coefficients), optional :: update
    type(call_context), target :: context
    integer(c_int) :: status

    status = begin_call(self, problem, context, update)
    if (status == anisoflux_success) status = c_solver_solve(self%handle, problem%handle)
    call conclude(status, stat)
  end subroutine

  subroutine solver_step(self, problem, dt, stat, update)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_problem), intent(in) :: problem
    real(c_double), intent(in) :: dt
    integer, intent(out), optional :: stat
    procedure(update_coefficients), optional :: update
    type(call_context), target :: context
    integer(c_int) :: status

    status = begin_call(self, problem, context, update)
    if (status == anisoflux_success) status = c_solver_step(self%handle, problem%handle, dt)
    call conclude(status, stat)
  end subroutine

  ! Each call sets the update anew, so the context of an earlier one is never used.
  integer(c_int) function begin_call(self, problem, context, update)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_problem), intent(in) :: problem
    type(call_context), intent(inout), target :: context
    procedure(update_coefficients), optional :: update

    self%dimension = problem%dimension
    context%dimension = problem%dimension
    if (present(update)) then
      context%update => update
      begin_call = c_solver_set_update(self%handle, c_funloc(call_update), c_loc(context))
    else
      begin_call = c_solver_set_update(self%handle, c_null_funptr, c_null_ptr)
    end if
  end function

  integer(c_int) function call_update(count, values, handle, address) bind(c, name='')
    integer(c_int32_t), value :: count
    real(c_double), intent(in) :: values(count)
    type(c_ptr), value :: handle, address
    type(call_context), pointer :: context
    type(anisoflux_problem) :: problem

    call c_f_pointer(address, context)
    problem = anisoflux_problem(handle, context%dimension)
    call_update = context%update(values, problem)
  end function

  subroutine solver_march(self, problem, end, steps, tolerance, stops, jumps, prepare, observe, &
                          update, stat)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_problem), intent(inout) :: problem
    real(c_double), intent(in) :: end
    integer, intent(in), optional :: steps
    real(c_double), intent(in), optional :: tolerance
    real(c_double), intent(in), contiguous, target, optional :: stops(:), jumps(:)
    procedure(prepare_step), optional :: prepare
    procedure(observe_step), optional :: observe
    procedure(update_coefficients), optional :: update
    integer, intent(out), optional :: stat
    type(c_schedule) :: schedule
    type(call_context), target :: context
    integer(c_int) :: status

    if (.not. (present(steps) .or. present(tolerance))) then
      call refuse('give the number of steps, or a tolerance', stat)
      return
    end if
    schedule%end = end
    if (present(steps)) schedule%steps = steps
    if (present(tolerance)) schedule%tolerance = tolerance
    if (present(stops)) schedule%stop_count = size(stops)
    if (present(jumps)) schedule%jump_count = size(jumps)
    if (schedule%stop_count > 0) schedule%stops = c_loc(stops)
    if (schedule%jump_count > 0) schedule%jumps = c_loc(jumps)
    if (present(prepare)) context%prepare => prepare
    if (present(observe)) context%observe => observe
    status = begin_call(self, problem, context, update)
    if (status == anisoflux_success) then
      status = c_solver_march(self%handle, problem%handle, schedule, c_funloc(call_prepare), &
                              c_funloc(call_observe), c_loc(context))
    end if
    call conclude(status, stat)
  end subroutine

  integer(c_int) function call_prepare(step, handle, address) bind(c, name='')
    type(anisoflux_time_step), intent(in) :: step
    type(c_ptr), value :: handle, address
    type(call_context), pointer :: context
    type(anisoflux_problem) :: problem

    call c_f_pointer(address, context)
    problem = anisoflux_problem(handle, context%dimension)
    call_prepare = 0
    if (associated(context%prepare)) call_prepare = context%prepare(step, problem)
  end function

  integer(c_int) function call_observe(step, handle, address) bind(c, name='')
    type(anisoflux_time_step), intent(in) :: step
    type(c_ptr), value :: handle, address
    type(call_context), pointer :: context

    call c_f_pointer(address, context)
    call_observe = 0
    if (associated(context%observe)) then
      call_observe = context%observe(step, anisoflux_solver(handle, context%dimension))
    end if
  end function

  subroutine solver_probe(self, points, values, stat)
    class(anisoflux_solver), intent(in) :: self
    real(c_double), intent(in) :: points(:, :)
    real(c_double), intent(inout) :: values(:)
    integer, intent(out), optional :: stat
    if (differs(shape(values), [size(points, 2)], 'values', stat)) return
    call conclude(c_solver_probe(self%handle, size(values), size(points, 1), points, values), stat)
  end subroutine

  subroutine solver_read(self, what, array, stat)
    class(anisoflux_solver), intent(in) :: self
    integer(c_int), intent(in) :: what
    real(c_double), intent(inout), contiguous, target :: array(..)
    integer, intent(out), optional :: stat
    if (what == anisoflux_gradients .and. self%dimension > 0) then
      if (transposed(shape(array), self%dimension, stat)) return
    end if
    call conclude(c_solver_read(self%handle, what, c_loc(array), size(array, kind=c_int64_t)), stat)
  end subroutine

  subroutine solver_upscale(self, problem, tensor, stat)
    class(anisoflux_solver), intent(inout) :: self
    type(anisoflux_problem), intent(in) :: problem
    real(c_double), intent(out) :: tensor(:, :)
    integer, intent(out), optional :: stat
    real(c_double) :: rows(problem%dimension, problem%dimension)
    if (differs(shape(tensor), shape(rows), 'tensor', stat)) return
    rows = 0
    call conclude(c_solver_upscale(self%handle, problem%handle, rows, size(rows, kind=c_int64_t)), &
                  stat)
    tensor = transpose(rows)
  end subroutine

  subroutine solver_boundary_flux(self, name, outflow, stat)
    class(anisoflux_solver), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(out) :: outflow
    integer, intent(out), optional :: stat
    call conclude(c_solver_boundary_flux(self%handle, trim(name)//c_null_char, outflow), stat)
  end subroutine

  subroutine solver_balance(self, balance, stat)
    class(anisoflux_solver), intent(in) :: self
    type(anisoflux_balance), intent(out) :: balance
    integer, intent(out), optional :: stat
    call conclude(c_solver_balance(self%handle, balance), stat)
  end subroutine

  subroutine solver_report(self, report, stat)
    class(anisoflux_solver), intent(in) :: self
    type(anisoflux_report), intent(out) :: report
    integer, intent(out), optional :: stat
    call conclude(c_solver_report(self%handle, report), stat)
  end subroutine

  function solver_warnings(self) result(text)
    class(anisoflux_solver), intent(in) :: self
    character(:), allocatable :: text
    text = to_string(c_solver_warnings(self%handle))
  end function

  subroutine solver_destroy(self)
    class(anisoflux_solver), intent(inout) :: self
    call c_solver_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module
