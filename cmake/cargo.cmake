# Has cargo compile the Rust code to one archive, rust_archive. Cargo links nothing for the target:
# CMake does, so that the toolchain file and the linker's flags hold. Sets profile too.

if(AGCFFT_PROFILE)
  set(profile "${AGCFFT_PROFILE}")
elseif(PROJECT_IS_TOP_LEVEL AND CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(profile dev)
else()
  set(profile release)
endif()
set(rust_folder "${PROJECT_BINARY_DIR}/rust")

# Cargo takes a package under another's workspace for a member, and then stops or uses that
# workspace's settings. A [workspace] in Cargo.toml would break Rust users who do want a member, so
# in that case we build from a copy of the manifest that has one.
function(agcfft_choose_manifest out)
  file(REAL_PATH "${PROJECT_SOURCE_DIR}/Cargo.toml" own)
  execute_process(
    COMMAND "${AGCFFT_CARGO}" locate-project --workspace --message-format plain
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    RESULT_VARIABLE failed OUTPUT_VARIABLE root OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  cmake_path(CONVERT "${root}" TO_CMAKE_PATH_LIST root)
  if(NOT failed AND root STREQUAL own)
    set(${out} "${own}" PARENT_SCOPE)
    return()
  endif()

  file(READ "${own}" text)
  string(REPLACE "[lib]" "[lib]\npath = \"${PROJECT_SOURCE_DIR}/src/lib.rs\"" text "${text}")
  # Cargo looks for the source of each other target, unless it is given a path.
  string(REGEX REPLACE "\\[\\[[a-z]+\\]\\]" "\\0\npath = \"unused.rs\"" text "${text}")
  file(CONFIGURE OUTPUT "${rust_folder}/Cargo.toml" CONTENT "@text@\n[workspace]\n" @ONLY)
  configure_file("${PROJECT_SOURCE_DIR}/Cargo.lock" "${rust_folder}/Cargo.lock" COPYONLY)
  set(${out} "${rust_folder}/Cargo.toml" PARENT_SCOPE)
endfunction()
agcfft_choose_manifest(manifest)

# MAKEFLAGS would point cargo at a job server that make does not share with it.
set(environment --unset=MAKEFLAGS --unset=MFLAGS "RUSTC=${AGCFFT_RUSTC}")
if(APPLE AND CMAKE_OSX_DEPLOYMENT_TARGET)
  list(APPEND environment "MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
endif()

# Cargo runs only when one of these has changed, so that whoever installs needs no Rust.
file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*.rs")
file(CONFIGURE OUTPUT "${rust_folder}/version" CONTENT "${rust_version}\n")
list(APPEND rust_sources "${rust_folder}/version" "${manifest}" "${PROJECT_SOURCE_DIR}/Cargo.lock")

set(archive_name libagcfft.a)
if(rust_target MATCHES "msvc$")
  set(archive_name agcfft.lib)
endif()
set(rust_archive "${rust_folder}/${archive_name}")
string(REGEX REPLACE "^dev$" debug profile_folder "${profile}")

# A .cargo/config.toml may set another target, or make a panic abort where it should become a
# status. The command line overrules both.
add_custom_command(OUTPUT "${rust_archive}"
  COMMAND "${CMAKE_COMMAND}" -E env ${environment}
    "${AGCFFT_CARGO}" rustc --lib --locked --crate-type staticlib --manifest-path "${manifest}"
    --profile "${profile}" --config "profile.${profile}.panic='unwind'"
    --target "${rust_target}" --target-dir "${AGCFFT_CARGO_TARGET_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E copy
    "${AGCFFT_CARGO_TARGET_DIR}/${rust_target}/${profile_folder}/${archive_name}" "${rust_archive}"
  DEPENDS ${rust_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building agcfft with cargo (${profile})"
  USES_TERMINAL VERBATIM)
add_custom_target(agcfft_cargo DEPENDS "${rust_archive}")
