# A user's project. It gets agcfft from a folder, from a git URL, or else by find_package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

if(FOLDER)
  add_subdirectory("${FOLDER}" agcfft EXCLUDE_FROM_ALL)
elseif(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(agcfft GIT_REPOSITORY "${GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(agcfft)
else()
  find_package(agcfft ${WANTED_VERSION} REQUIRED)
  # As when two parts of a project each ask.
  find_package(agcfft REQUIRED)
endif()

add_executable(shared cases.c)
target_link_libraries(shared PRIVATE agcfft::agcfft)
add_executable(static cases.c)
target_link_libraries(static PRIVATE agcfft::static)
add_executable(version version.cpp)
target_link_libraries(version PRIVATE agcfft::cpp)
