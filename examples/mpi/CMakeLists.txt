add_executable(example_own_partition own_partition.cpp)
set_target_properties(example_own_partition PROPERTIES OUTPUT_NAME own_partition CXX_EXTENSIONS OFF)
target_link_libraries(example_own_partition PRIVATE anisoflux::mpi)
if(COMMAND anisoflux_set_flags)
  anisoflux_set_flags(example_own_partition)
endif()

include(LocalRanks.cmake)
add_test_on_ranks(example_own_partition 4 $<TARGET_FILE:example_own_partition>)
