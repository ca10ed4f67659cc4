! Failures, and the checks of array shapes that C cannot make. Not for programs to use.
module anisoflux_errors
  use, intrinsic :: iso_c_binding
  use anisoflux_binding
  implicit none
  private
  public :: anisoflux_last_error, conclude, refuse, differs, transposed, listed, to_string

  character(:), allocatable :: last_error

  interface
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  function anisoflux_last_error() result(text)
    character(:), allocatable :: text
    text = ''
    if (allocated(last_error)) text = last_error
  end function

  function to_string(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)

    call c_f_pointer(address, letters, [strlen(address)])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end function

  subroutine fail(status, text, stat)
    integer(c_int), intent(in) :: status
    character(*), intent(in) :: text
    integer, intent(out), optional :: stat
    if (.not. present(stat)) error stop text
    last_error = text
    stat = status
  end subroutine

  subroutine conclude(status, stat)
    integer(c_int), intent(in) :: status
    integer, intent(out), optional :: stat
    if (present(stat)) stat = status
    if (status /= anisoflux_success) call fail(status, to_string(c_last_error()), stat)
  end subroutine

  subroutine refuse(text, stat)
    character(*), intent(in) :: text
    integer, intent(out), optional :: stat
    call fail(anisoflux_bad_input, text, stat)
  end subroutine

  ! Refuses an array whose shape is not the expected one.
  logical function differs(actual, expected, name, stat)
    integer, intent(in) :: actual(:), expected(:)
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    character(200) :: has, needs

    differs = any(actual /= expected)
    if (.not. differs) return
    write (has, '(*(i0, :, ", "))') actual
    write (needs, '(*(i0, :, ", "))') expected
    call refuse(name//' has the shape ('//trim(has)//'), and needs ('//trim(needs)//')', stat)
  end function

  ! Refuses a table that has the right size, perhaps, but not its components first.
  logical function transposed(actual, components, stat)
    integer, intent(in) :: actual(:), components
    integer, intent(out), optional :: stat

    transposed = size(actual) > 1
    if (transposed) transposed = differs(actual, [components, actual(2:)], 'the array', stat)
  end function

  ! The shape of the list that `offsets` divides.
  pure function listed(offsets)
    integer(c_int32_t), intent(in) :: offsets(:)
    integer :: listed(1)
    listed = 0
    if (size(offsets) > 0) listed = offsets(size(offsets)) - 1
  end function

end module
