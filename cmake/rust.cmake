# Finds a Rust that is new enough. Sets AGCFFT_CARGO, AGCFFT_RUSTC, rust_target_flags, and
# system_libraries, which a program needs beside the static library.

agcfft_manifest_value(rust-version oldest_rust)
set(needs_rust "agcfft needs Rust ${oldest_rust} or newer to build")

# rustup's folder is often missing from the PATH of an IDE, or of a shell opened before it.
find_program(AGCFFT_CARGO cargo PATHS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin)
cmake_path(GET AGCFFT_CARGO PARENT_PATH cargo_folder)
find_program(AGCFFT_RUSTC NAMES $ENV{RUSTC} rustc HINTS "${cargo_folder}" NO_CACHE)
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
  set(${out} "${answer}" PARENT_SCOPE)
endfunction()

agcfft_ask_rustc(answer --version)
string(REGEX MATCH "rustc ([0-9.]+)" answer "${answer}")
if(NOT CMAKE_MATCH_1 VERSION_GREATER_EQUAL oldest_rust)
  set(found "${AGCFFT_RUSTC} is version ${CMAKE_MATCH_1}")
  # Forgotten, so that the next run finds a Rust installed since.
  unset(AGCFFT_CARGO CACHE)
  message(FATAL_ERROR
    "${needs_rust}, but ${found}. Run `rustup update`, or install Rust with rustup "
    "(https://rustup.rs), or set AGCFFT_CARGO to the path of a newer cargo.")
endif()

set(rust_target_flags "")
if(AGCFFT_RUST_TARGET)
  set(rust_target_flags --target "${AGCFFT_RUST_TARGET}")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR
    "To cross-compile agcfft, set AGCFFT_RUST_TARGET to a triple such as aarch64-unknown-linux-gnu.")
endif()

# Only Rust's standard library needs any, so an empty crate gives the list before the build.
set(probe "${PROJECT_BINARY_DIR}/probe")
file(WRITE "${probe}/probe.rs" "")
agcfft_ask_rustc(answer "${probe}/probe.rs" --out-dir "${probe}" ${rust_target_flags}
  --crate-type staticlib --print native-static-libs)
file(REMOVE_RECURSE "${probe}")
if(NOT answer MATCHES "native-static-libs: ([^\n]*)")
  message(FATAL_ERROR "${AGCFFT_RUSTC} did not list its system libraries:\n${answer}")
endif()
separate_arguments(system_libraries UNIX_COMMAND "${CMAKE_MATCH_1}")
# The C compiler adds these in the right form, and gcc_s has no archive for a link with -static.
list(REMOVE_ITEM system_libraries -lc -lgcc_s)
