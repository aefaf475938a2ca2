# Finds a Rust that is new enough. Sets AGCFFT_CARGO, AGCFFT_RUSTC, rust_version and rust_host.

agcfft_manifest_value(rust-version oldest_rust)
set(needs_rust "agcfft needs Rust ${oldest_rust} or newer to build")

# rustup's folder is often missing from the PATH of an IDE, or of a shell opened before it.
find_program(AGCFFT_CARGO cargo NO_CMAKE_FIND_ROOT_PATH
  PATHS ENV CARGO_HOME "$ENV{HOME}/.cargo" "$ENV{USERPROFILE}/.cargo" PATH_SUFFIXES bin)
cmake_path(GET AGCFFT_CARGO PARENT_PATH cargo_folder)
find_program(AGCFFT_RUSTC NAMES $ENV{RUSTC} rustc HINTS "${cargo_folder}"
  NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
if(NOT AGCFFT_CARGO OR NOT AGCFFT_RUSTC)
  message(FATAL_ERROR
    "${needs_rust}, and cargo or rustc was not found. Install Rust with rustup "
    "(https://rustup.rs), or set AGCFFT_CARGO to the path of cargo.")
endif()

# Runs rustc where cargo will run, since rustup picks a toolchain by folder.
function(agcfft_ask_rustc out)
  execute_process(
    COMMAND "${AGCFFT_RUSTC}" ${ARGN}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    RESULT_VARIABLE failed OUTPUT_VARIABLE answer ERROR_VARIABLE answer)
  if(failed)
    message(FATAL_ERROR "${needs_rust}, and ${AGCFFT_RUSTC} failed (${failed}):\n${answer}")
  endif()
  string(STRIP "${answer}" answer)
  set(${out} "${answer}" PARENT_SCOPE)
endfunction()

agcfft_ask_rustc(about --version --verbose)
string(REGEX MATCH "host: ([^\r\n]+)" ignored "${about}")
set(rust_host "${CMAKE_MATCH_1}")
string(REGEX MATCH "rustc ([0-9.]+)" ignored "${about}")
set(rust_version "${CMAKE_MATCH_1}")
if(NOT rust_version VERSION_GREATER_EQUAL oldest_rust)
  set(found "${AGCFFT_RUSTC} is version ${rust_version}")
  # Forgotten, so that the next run finds a Rust installed since.
  unset(AGCFFT_CARGO CACHE)
  message(FATAL_ERROR
    "${needs_rust}, but ${found}. Run `rustup update`, or install Rust with rustup "
    "(https://rustup.rs), or set AGCFFT_CARGO to the path of a newer cargo.")
endif()
