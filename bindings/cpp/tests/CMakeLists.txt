# The tests of agcfft.hpp, built against an installed package.
cmake_minimum_required(VERSION 3.21)
project(agcfft_cpp_tests LANGUAGES CXX)
find_package(agcfft REQUIRED)
enable_testing()

add_executable(tests main.cpp cases.cpp code.cpp decoding.cpp shards.cpp)
target_link_libraries(tests PRIVATE agcfft::cpp)
# An imported header counts as a system one, whose warnings are hidden.
set_target_properties(tests PROPERTIES NO_SYSTEM_FROM_IMPORTED ON CXX_EXTENSIONS OFF)
# MinGW has no sanitizers, and they do not run under an emulator.
if(NOT WIN32 AND NOT CMAKE_CROSSCOMPILING)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
endif()
target_compile_options(tests PRIVATE
  -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror ${sanitizers})
target_link_options(tests PRIVATE ${sanitizers})

foreach(suite cases code decoding shards)
  add_test(NAME ${suite} COMMAND tests ${suite}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/../../go/testdata")
endforeach()
