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

install(PROGRAMS "${library_folder}/${shared_name}" TYPE LIB)
install(FILES "${library_folder}/${soname}" "${library_folder}/libagcfft.so" "${library_folder}/libagcfft.a" TYPE LIB)
install(FILES include/agcfft.h bindings/cpp/agcfft.hpp TYPE INCLUDE)
install(DIRECTORY bindings/go DESTINATION "${CMAKE_INSTALL_DATADIR}/agcfft")

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/agcfft")
configure_package_config_file(cmake/agcfft-config.cmake.in "${generated}/agcfft-config.cmake"
  INSTALL_DESTINATION "${package_folder}"
  PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
  NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file("${generated}/agcfft-config-version.cmake" COMPATIBILITY SameMajorVersion)
install(FILES "${generated}/agcfft-config.cmake" "${generated}/agcfft-config-version.cmake" cmake/agcfft-targets.cmake
  DESTINATION "${package_folder}")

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
agcfft_install_pc(agcfft "-L\${libdir} -lagcfft")
# Given -lagcfft a linker prefers the shared library, unless the whole program is static.
agcfft_install_pc(agcfft-static "\${libdir}/libagcfft.a ${system_flags}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  include(CPack)
endif()
