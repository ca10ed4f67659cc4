! Calls every procedure of the module, so that a binding which drifts from the C header fails.
program module_test
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use anisoflux
  implicit none

  type(anisoflux_mesh) :: mesh
  type(anisoflux_problem) :: problem
  type(anisoflux_solver) :: solver
  integer :: stat
  real(dp), save :: at_stop(1) = 0

  if (command_argument_count() > 0) then
    call mesh%from_box([2])
    print *, 'went on after a failure'
    stop
  end if

  call anisoflux_initialize()
  call test_faces_and_robin()
  call test_tagged_cells()
  call test_steps_and_wells()
  call test_failures()
  call test_shapes_and_defaults()
  call test_oriented_tensors()
  call test_upscaling_and_fixed_cells()
  call test_march()
  call test_updates()
  call test_samplers()
  call solver%destroy()
  call problem%destroy()
  call mesh%destroy()
  call anisoflux_finalize()

contains

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (.not. condition) error stop 'failed: '//what//'; last error: '//anisoflux_last_error()
  end subroutine

  subroutine expect_near(actual, expected, what)
    real(dp), intent(in) :: actual(:), expected(:)
    character(*), intent(in) :: what
    call expect(all(abs(actual - expected) < 1e-6_dp), what)
  end subroutine

  subroutine expect_refusal(words)
    character(*), intent(in) :: words
    call expect(stat == anisoflux_bad_input, words)
    call expect(index(anisoflux_last_error(), words) > 0, words)
  end subroutine

  subroutine test_upscaling_and_fixed_cells()
    real(dp) :: tensor(2, 2), flows(2)

    call mesh%from_box([2, 2])
    call problem%create(mesh)
    call problem%set(anisoflux_contact_resistance, 3.0_dp)
    call solver%create()
    call solver%upscale(problem, tensor)
    call expect_near([tensor], [0.25_dp, 0.0_dp, 0.0_dp, 0.25_dp], 'an effective tensor')
    call problem%set(anisoflux_fixed_value, [1.0_dp, 1.0_dp, 1.0_dp, 1.0_dp])
    call problem%set(anisoflux_source, 2.0_dp)
    call problem%set_boundary('default', anisoflux_flux, 0.0_dp)
    call problem%set_axisymmetric(.true.)
    call solver%solve(problem)
    call solver%read(anisoflux_fixed_flows, flows)
    call expect_near(flows, [0.0_dp, 2 * acos(-1.0_dp)], 'what fixed cells take from a cylinder')
  end subroutine

  subroutine test_shapes_and_defaults()
    type(anisoflux_options) :: declared, defaults
    real(dp) :: u(3, 2)

    defaults = anisoflux_default_options()
    call expect(all(transfer(declared, [0]) == transfer(defaults, [0])), 'default options')
    call mesh%from_box([3, 2])
    call problem%create(mesh)
    u = 4
    call problem%set(anisoflux_source, u)
    call problem%set(anisoflux_reaction, 2.0_dp)
    call problem%set(anisoflux_velocity, [1.0_dp, 0.5_dp])
    call problem%set_boundary('default', anisoflux_dirichlet, 2.0_dp)
    call solver%create(declared)
    call solver%solve(problem)
    call solver%read(anisoflux_values, u)
    call expect_near(u(:, 2), [2.0_dp, 2.0_dp, 2.0_dp], 'a source in the shape of the box')
    call problem%set(anisoflux_flux, 1.0_dp, stat)
    call expect_refusal('is no anisoflux_coefficient')
  end subroutine

  ! Both tensors are 5 along (1, 1) and 1 across, so a unit gradient in x drives the flux (3, 2).
  subroutine test_oriented_tensors()
    real(dp) :: outflow(2)
    integer :: form

    call mesh%from_box([2, 2], periodic=[.true., .true.])
    call problem%create(mesh)
    call problem%set(anisoflux_mean_gradient, [-1.0_dp, 0.0_dp])
    call solver%create()
    do form = 1, 2
      call problem%set(anisoflux_diffusion, 1.0_dp)
      if (form == 1) then
        call problem%set_aligned_diffusion(spread([2.0_dp, 2.0_dp], 2, 4), spread(5.0_dp, 1, 4), &
                                           spread(1.0_dp, 1, 4))
      else
        call problem%set_rotated_diffusion(spread([5.0_dp, 1.0_dp], 2, 1), spread([45.0_dp], 2, 1))
      end if
      call solver%solve(problem)
      block
        real(dp) :: fluxes(8), normals(2, 8)
        call solver%read(anisoflux_fluxes, fluxes)
        call mesh%read(anisoflux_face_normals, normals)
        outflow = matmul(normals, fluxes) / 2
      end block
      call expect_near(outflow, [3.0_dp, 2.0_dp], 'an oriented tensor')
    end do
    call problem%set_rotated_diffusion(spread([5.0_dp, 1.0_dp], 2, 4), spread([45.0_dp], 2, 1), stat)
    call expect_refusal('angles has the shape (1, 1)')
  end subroutine

  subroutine test_faces_and_robin()
    real(dp) :: u(2), fluxes(3), points(1, 2)
    integer :: face_cells(2, 3)
    type(anisoflux_report) :: report

    call mesh%from_faces(reshape([0.25_dp, 0.75_dp], [1, 2]), [0.5_dp, 0.5_dp], &
                         reshape([1, 0, 1, 2, 2, 0], [2, 3]), [1.0_dp, 1.0_dp, 1.0_dp], &
                         reshape([-1.0_dp, 1.0_dp, 1.0_dp], [1, 3]), &
                         reshape([0.0_dp, 0.5_dp, 1.0_dp], [1, 3]), face_tags=[1, 0, 2])
    call mesh%face_cells(face_cells)
    call expect(all(face_cells(2, :) == [0, 2, 0]), 'face cells')
    call problem%create(mesh)
    call problem%set_boundary('1', anisoflux_dirichlet, 0.0_dp)
    call problem%set_boundary('2   ', anisoflux_robin, 2.0_dp, 1.0_dp)
    call solver%create()
    call solver%points(problem, cell_points=points)
    call solver%solve(problem)
    call solver%read(anisoflux_values, u)
    call solver%read(anisoflux_fluxes, fluxes)
    call expect_near(u, points(1, :), 'u = x')
    call expect_near(fluxes, [1.0_dp, -1.0_dp, -1.0_dp], 'fluxes')
    call solver%report(report)
    call expect(report%converged == 1 .and. report%scheme == anisoflux_egh .and. &
                report%unknowns == 2 .and. report%nonzeros == 4, 'report')
    call expect_near([report%min, report%max], u, 'extremes')
    call expect(solver%warnings() == '', 'no warnings')
  end subroutine

  subroutine test_tagged_cells()
    real(dp) :: outflow

    call mesh%from_cells(reshape([0.0_dp, 1.0_dp, 3.0_dp], [1, 3]), [1, 3, 5], [1, 2, 2, 3], &
                         [1, 2, 3], [1, 3], [4, 5])
    call problem%create(mesh)
    call problem%set(anisoflux_diffusion, [1.0_dp, 4.0_dp])
    call problem%set_boundary('4', anisoflux_dirichlet, 3.0_dp)
    call problem%set_boundary('5', anisoflux_dirichlet, 0.0_dp)
    call solver%solve(problem)
    call solver%boundary_flux('5', outflow)
    call expect_near([outflow], [2.0_dp], 'layers in series')
  end subroutine

  subroutine test_steps_and_wells()
    type(anisoflux_options) :: options
    type(anisoflux_balance) :: balance
    real(dp) :: u(6), measures(6), centroids(2, 6)

    call mesh%from_box([3, 2], min=[1.0_dp, 0.0_dp], max=[4.0_dp, 4.0_dp], periodic=[.true., .false.])
    call mesh%read(anisoflux_cell_measures, measures)
    call mesh%read(anisoflux_cell_centroids, centroids)
    call expect_near(centroids(:, 2), [2.5_dp, 1.0_dp], 'centroids')
    call problem%create(mesh)
    call problem%set_boundary('default', anisoflux_flux, 0.0_dp)
    call problem%set_wells(reshape([1.5_dp, 1.0_dp], [2, 1]), [6.0_dp])
    options = anisoflux_default_options()
    call expect(options%max_iterations == 1000 .and. options%restart == 30, 'default options')
    call expect_near([options%alpha, options%tolerance*1e8_dp], [1.0_dp, 1.0_dp], 'default options')
    options%time_method = anisoflux_backward_euler
    call solver%create(options)
    call solver%start(mesh, 1.0_dp)
    call solver%step(problem, 0.5_dp)
    call solver%read(anisoflux_values, u)
    call expect_near([sum(measures*u)], [15.0_dp], 'mass')
    call problem%set_boundary('default', anisoflux_total_flux, 0.25_dp)
    call problem%set_well_flows([2.0_dp], [3.0_dp])
    call solver%step(problem, 1.0_dp)
    call solver%balance(balance)
    call expect_near([balance%initial, balance%injected, balance%outflow, balance%stored], &
                     [12.0_dp, 15.0_dp, 1.5_dp, 25.5_dp], 'balance')
  end subroutine

  ! The source is 2 t, whose means are the sums of the two times.
  integer function ramp(step, posed)
    type(anisoflux_time_step), intent(in) :: step
    type(anisoflux_problem), intent(inout) :: posed
    call posed%set(anisoflux_source, &
                   step%begin + step%end + step%weight*(step%end - step%earlier), ramp)
  end function

  integer function watch(step, stepped)
    type(anisoflux_time_step), intent(in) :: step
    type(anisoflux_solver), intent(in) :: stepped
    watch = 0
    if (abs(step%end - 0.3_dp) < 1e-12_dp) then
      call stepped%probe(reshape([0.2_dp, 0.7_dp], [2, 1]), at_stop, watch)
    end if
  end function

  subroutine test_march()
    real(dp) :: u(2), estimate(1)

    call mesh%from_box([2, 1])
    call problem%create(mesh)
    call problem%set_boundary('default', anisoflux_flux, 0.0_dp)
    call problem%set_keeps_idle_cells(.true.)
    call solver%create()
    call solver%start(mesh, 1.0_dp)
    call solver%march(problem, 1.0_dp, steps=4, stops=[0.3_dp], jumps=[0.5_dp], prepare=ramp, &
                      observe=watch)
    call solver%read(anisoflux_values, u)
    call solver%read(anisoflux_error_estimate, estimate)
    call expect_near([u, at_stop, estimate], [2.0_dp, 2.0_dp, 1.09_dp, 0.0_dp], 'march')
    call problem%set(anisoflux_source, 1.0_dp)
    call solver%march(problem, 0.5_dp, tolerance=1e-3_dp)
    call solver%read(anisoflux_values, u)
    call expect_near(u, [2.5_dp, 2.5_dp], 'march by a tolerance')
    call solver%march(problem, 1.0_dp, stat=stat)
    call expect_refusal('give the number of steps')
  end subroutine

  integer function rise_with_u(u, posed)
    real(dp), intent(in) :: u(:)
    type(anisoflux_problem), intent(inout) :: posed
    call posed%set(anisoflux_diffusion, 1 + u)
    call posed%set(anisoflux_storage, 1 + u, rise_with_u)
  end function

  subroutine test_updates()
    type(anisoflux_report) :: report
    real(dp) :: outflow, u(4)

    call mesh%from_box([4])
    call problem%create(mesh)
    call problem%set_boundary('xmin', anisoflux_dirichlet, 2.0_dp)
    call problem%set_boundary('xmax', anisoflux_dirichlet, 0.0_dp)
    call solver%create()
    call solver%solve(problem, update=rise_with_u)
    call solver%boundary_flux('xmax', outflow)
    call solver%report(report)
    call expect_near([outflow], [4.0_dp], 'a diffusion that depends on u')
    call expect(report%picard_iterations > 1 .and. report%limited_cells == 0, 'its report')
    call solver%solve(problem)
    call solver%boundary_flux('xmax', outflow)
    call expect_near([outflow], [2.0_dp], 'the same problem without the update')

    call problem%create(mesh)
    call problem%set_boundary('default', anisoflux_flux, 0.0_dp)
    call problem%set(anisoflux_source, 1.0_dp)
    call solver%start(mesh, 0.0_dp)
    call solver%step(problem, 1.5_dp, update=rise_with_u)
    call solver%march(problem, 2.5_dp, steps=2, update=rise_with_u)
    call solver%read(anisoflux_values, u)
    call expect_near(u, spread(2.0_dp, 1, 4), 'a storage that depends on u')
  end subroutine

  integer function cubic(points, faces, values)
    real(dp), intent(in) :: points(:, :)
    integer, intent(in) :: faces(:)
    real(dp), intent(out) :: values(:, :)
    values(1, :) = points(1, :)**3 + points(2, :)
    cubic = count(faces < 1)
  end function

  integer function source_of_cubic(points, cells, values)
    real(dp), intent(in) :: points(:, :)
    integer, intent(in) :: cells(:)
    real(dp), intent(out) :: values(:, :)
    values(1, :) = -6*points(1, :)
    source_of_cubic = count(cells /= merge(1, 2, points(1, :) < 0.5_dp))
  end function

  subroutine test_samplers()
    real(dp) :: outflow

    call mesh%from_box([2, 1])
    call problem%create(mesh)
    call problem%set(anisoflux_source, [-1.5_dp, -4.5_dp])
    call problem%set_sampler(anisoflux_source, source_of_cubic)
    call problem%set_boundary('default', anisoflux_dirichlet, 1.0_dp)
    call problem%set_boundary_sampler('default', cubic)
    call solver%create(anisoflux_options(scheme=anisoflux_hho))
    call solver%solve(problem)
    call solver%boundary_flux('xmax', outflow)
    call expect_near([outflow], [-3.0_dp], 'data within the cells')
  end subroutine

  subroutine test_failures()
    real(dp) :: wrong_way(6, 2)

    call solver%read(anisoflux_gradients, wrong_way, stat)
    call expect_refusal('has the shape (6, 2)')
    call problem%set_boundary('ymx', anisoflux_outflow, stat=stat)
    call expect_refusal('did you mean "ymax"')
    call mesh%from_box([2, 2], min=[0.0_dp], stat=stat)
    call expect_refusal('min has the shape (1), and needs (2)')
    call mesh%from_cells(reshape([0.0_dp, 1.0_dp], [1, 2]), [1, 4], [1, 2], stat=stat)
    call expect_refusal('cell_vertices has the shape (2), and needs (3)')
  end subroutine

end program
