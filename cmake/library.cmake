# Has cargo build both libraries, and lays them out in the build tree as they are installed.

if(WIN32 OR APPLE)
  message(FATAL_ERROR
    "The CMake build of agcfft is for Linux and other ELF systems. "
    "Elsewhere, try `cargo build --release` with the headers in include/ and bindings/cpp/.")
endif()

if(AGCFFT_PROFILE)
  set(profile "${AGCFFT_PROFILE}")
elseif(PROJECT_IS_TOP_LEVEL AND CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(profile dev)
else()
  set(profile release)
endif()
string(REGEX REPLACE "^dev$" debug profile_folder "${profile}")
cmake_path(APPEND AGCFFT_CARGO_TARGET_DIR ${AGCFFT_RUST_TARGET} "${profile_folder}" OUTPUT_VARIABLE built)

set(soname "libagcfft.so.${PROJECT_VERSION_MAJOR}")
set(shared_name "libagcfft.so.${PROJECT_VERSION}")
set(library_folder "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${library_folder}")
file(CREATE_LINK "${shared_name}" "${library_folder}/${soname}" SYMBOLIC)
file(CREATE_LINK "${soname}" "${library_folder}/libagcfft.so" SYMBOLIC)

set(link_flags "-Clink-arg=-Wl,-soname,${soname}")
if(CMAKE_CROSSCOMPILING)
  list(APPEND link_flags "-Clinker=${CMAKE_C_COMPILER}")
endif()

# It always runs, because only cargo knows what is stale. MAKEFLAGS would point cargo at a job
# server that make does not share with it.
add_custom_target(agcfft_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS --unset=CARGO_BUILD_TARGET
    "RUSTC=${AGCFFT_RUSTC}" "${AGCFFT_CARGO}" rustc --lib --locked --crate-type cdylib,staticlib
    --profile "${profile}" --target-dir "${AGCFFT_CARGO_TARGET_DIR}" ${rust_target_flags} -- ${link_flags}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/libagcfft.so" "${library_folder}/${shared_name}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/libagcfft.a" "${library_folder}/libagcfft.a"
  BYPRODUCTS "${library_folder}/${shared_name}" "${library_folder}/libagcfft.a"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building agcfft with cargo (${profile})"
  USES_TERMINAL VERBATIM)

include("${CMAKE_CURRENT_LIST_DIR}/agcfft-targets.cmake")
agcfft_add_targets(GLOBAL
  SHARED "${library_folder}/${shared_name}"
  SONAME "${soname}"
  STATIC "${library_folder}/libagcfft.a"
  SYSTEM_LIBRARIES ${system_libraries}
  INCLUDE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/bindings/cpp")
add_dependencies(agcfft::agcfft agcfft_cargo)
add_dependencies(agcfft::static agcfft_cargo)
