# Makes the libraries from cargo's archive, and defines the public targets for the build tree.

set(library_folder "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${library_folder}")

# The functions of the header are all that either library defines for the linker.
set(header "${PROJECT_SOURCE_DIR}/include/agcfft.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
file(READ "${header}" declarations)
string(REGEX REPLACE "//[^\n]*" "" declarations "${declarations}")
string(REGEX MATCHALL "agc_[a-z0-9_]+\\(" functions "${declarations}")
list(TRANSFORM functions REPLACE "\\(" "")
if(APPLE)
  list(TRANSFORM functions PREPEND "_")
endif()
list(JOIN functions "\n" function_lines)
set(function_list "${rust_folder}/functions")
file(CONFIGURE OUTPUT "${function_list}" CONTENT "${function_lines}\n")

# Rust's standard library brings debugging information, which cargo too drops from a release.
string(COMPARE EQUAL "${profile}" release strip_debug)

include("${CMAKE_CURRENT_LIST_DIR}/static.cmake")
set(shared_name "")
set(shared_files "")
if(has_shared)
  include("${CMAKE_CURRENT_LIST_DIR}/shared.cmake")
  set(shared_files SHARED "${library_folder}/${shared_name}" SONAME "${soname}")
  if(WIN32)
    list(APPEND shared_files IMPORT_LIBRARY "${library_folder}/${import_name}")
  endif()
else()
  message(STATUS "agcfft: this target has no shared libraries, so only the static one is built")
endif()

include("${CMAKE_CURRENT_LIST_DIR}/agcfft-targets.cmake")
agcfft_add_targets(GLOBAL ${shared_files}
  STATIC "${library_folder}/${static_name}"
  SYSTEM_LIBRARIES ${system_libraries}
  INCLUDE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/bindings/cpp")
add_dependencies(agcfft::static agcfft_static)
if(has_shared)
  add_dependencies(agcfft::agcfft agcfft_shared)
endif()
