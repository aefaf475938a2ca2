# The C tests that need no POSIX, built against an installed package. On Linux, `cargo test` runs
# these and the rest.
cmake_minimum_required(VERSION 3.21)
project(agcfft_c_tests LANGUAGES C)
find_package(agcfft REQUIRED)
enable_testing()

set(CMAKE_C_STANDARD 99)
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Werror)
foreach(program frozen frozen_0_2 curves decoding shards bad_constructors bad_calls)
  add_executable(${program} ${program}.c)
  target_link_libraries(${program} PRIVATE agcfft::agcfft)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
