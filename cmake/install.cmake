# What is installed and packed. Each file finds the others by relative paths, so a prefix can move.

if(PROJECT_IS_TOP_LEVEL)
  # The same folder on every distribution, so that one set of instructions holds.
  set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Where libraries are installed, under the prefix")
endif()
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
list(JOIN system_libraries " " system_flags)
# Out of the way of find_package, which would take a build tree for a prefix.
set(generated "${PROJECT_BINARY_DIR}/generated")

if(has_shared)
  install(TARGETS agcfft_shared)
endif()
install(FILES "${static_library}" TYPE LIB)
# Given -lagcfft a linker prefers the shared library, so the static one has a second name. It is a
# copy where a link would need a privilege.
if(NOT WIN32 AND NOT CMAKE_HOST_WIN32)
  file(MAKE_DIRECTORY "${generated}")
  file(CREATE_LINK "${static_name}" "${generated}/libagcfft-static.a" SYMBOLIC)
  install(FILES "${generated}/libagcfft-static.a" TYPE LIB)
elseif(static_name STREQUAL "libagcfft.a")
  install(FILES "${static_library}" TYPE LIB RENAME libagcfft-static.a)
endif()
install(FILES include/agcfft.h bindings/cpp/agcfft.hpp TYPE INCLUDE)
install(DIRECTORY bindings/go DESTINATION "${CMAKE_INSTALL_DATADIR}/agcfft")

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/agcfft")
configure_package_config_file(cmake/agcfft-config.cmake.in "${generated}/agcfft-config.cmake"
  INSTALL_DESTINATION "${package_folder}"
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
  NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file("${generated}/agcfft-config-version.cmake"
  COMPATIBILITY SameMajorVersion)
install(FILES "${generated}/agcfft-config.cmake" "${generated}/agcfft-config-version.cmake"
  cmake/agcfft-targets.cmake DESTINATION "${package_folder}")

function(agcfft_install_pc pc_name pc_libs)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX
    BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" OUTPUT_VARIABLE pc_to_prefix)
  set(prefix "\${prefix}")
  foreach(folder LIBDIR INCLUDEDIR)
    # An absolute folder replaces the prefix.
    cmake_path(APPEND prefix "${CMAKE_INSTALL_${folder}}" OUTPUT_VARIABLE pc_${folder})
  endforeach()
  configure_file(cmake/agcfft.pc.in "${generated}/${pc_name}.pc" @ONLY)
  install(FILES "${generated}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

set(static_flags "-L\${libdir} -lagcfft-static ${system_flags}")
set(default_flags "-L\${libdir} -lagcfft")
if(NOT has_shared)
  set(default_flags "${static_flags}")
elseif(APPLE)
  # The install name starts with @rpath, so the program must say where the library is.
  string(APPEND default_flags " -Wl,-rpath,\${libdir}")
endif()
agcfft_install_pc(agcfft "${default_flags}")
agcfft_install_pc(agcfft-static "${static_flags}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  include(CPack)
endif()
