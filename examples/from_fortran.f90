! From Fortran: a mesh of the program's own quadrilaterals, a full tensor, and two solves whose
! exact solution is u = 2x + 3y.
program from_fortran
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use anisoflux
  implicit none

  integer, parameter :: n = 8
  real(dp), parameter :: slope(2) = [2, 3]
  type(anisoflux_mesh) :: mesh
  type(anisoflux_problem) :: problem
  type(anisoflux_solver) :: solver
  type(anisoflux_options) :: options
  type(anisoflux_counts) :: counts
  real(dp) :: vertices(2, 0:n, 0:n), tensor(2, 2, 1), gradients(2, n*n), outflow, exact
  real(dp), allocatable :: points(:, :)
  integer :: corners(4, n, n), i, j

  do j = 0, n
    do i = 0, n
      vertices(:, i, j) = [(real(i, dp)/n)**2, real(j, dp)/n]
    end do
  end do
  do j = 1, n
    do i = 1, n
      corners(:, i, j) = (j - 1)*(n + 1) + i + [0, 1, n + 2, n + 1]
    end do
  end do

  call anisoflux_initialize()
  call mesh%from_cells(reshape(vertices, [2, (n + 1)**2]), [(4*i + 1, i=0, n*n)], &
                       reshape(corners, [4*n*n]))
  call mesh%counts(counts)
  call problem%create(mesh)
  options = anisoflux_default_options()
  options%tolerance = 1e-12_dp
  call solver%create(options)

  allocate (points(2, counts%boundary_faces))
  do i = 1, 2
    tensor(:, :, 1) = reshape([1.5_dp*i, 0.5_dp, 0.5_dp, 1.5_dp], [2, 2])
    call problem%set(anisoflux_diffusion, tensor)
    call solver%points(problem, boundary_points=points)
    call problem%set_boundary('default', anisoflux_dirichlet, matmul(slope, points))
    call solver%solve(problem)
    write (error_unit, '(a)', advance='no') solver%warnings()

    call solver%read(anisoflux_gradients, gradients)
    call solver%boundary_flux('xmax', outflow)
    exact = -dot_product(tensor(1, :, 1), slope)
    print '(a, 2f10.6, a, f11.6, a, f11.6)', 'gradient', gradients(:, 1), ', outflow', outflow, &
      ', exact', exact
    if (.not. all(abs(gradients - spread(slope, 2, n*n)) < 1e-8_dp)) error stop 'wrong gradient'
    if (.not. abs(outflow - exact) < 1e-8_dp) error stop 'wrong outflow'
  end do

  call solver%destroy()
  call problem%destroy()
  call mesh%destroy()
  call anisoflux_finalize()
end program
