# Chooses the Rust target that the C compiler builds for, and asks rustc about it. Sets:
#
#   rust_target       the triple
#   rust_tools        the folder of the tools that ship with rustc
#   has_shared        whether the target has shared libraries
#   rust_unwinder     an archive that Rust's code needs and the C compiler may lack, or nothing
#   system_libraries  what a program needs beside the static library

# Only the compiler knows, since a flag such as -m32 or a wrapper such as musl-gcc can change it.
function(agcfft_compiler_has out condition)
  set(probe "${PROJECT_BINARY_DIR}/probe")
  file(WRITE "${probe}/probe.c"
    "#include <stdio.h>\n#if !(${condition})\n#error no\n#endif\ntypedef int yes;\n")
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(AGCFFT_PROBE "${probe}" "${probe}/probe.c")
  set(${out} ${AGCFFT_PROBE} PARENT_SCOPE)
  unset(AGCFFT_PROBE CACHE)
endfunction()

# As Rust names it, or empty.
function(agcfft_architecture out)
  set(x86_64 "(defined __x86_64__ && !defined __ILP32__) || defined _M_X64")
  set(aarch64 "defined __aarch64__ || defined _M_ARM64")
  set(i686 "defined __i386__ || defined _M_IX86")
  foreach(architecture x86_64 aarch64 i686)
    agcfft_compiler_has(found "${${architecture}}")
    if(found)
      set(${out} ${architecture} PARENT_SCOPE)
      return()
    endif()
  endforeach()
  set(${out} "" PARENT_SCOPE)
endfunction()

# The vendor and the system of a triple, or empty.
function(agcfft_system vendor_out system_out architecture)
  set(vendor "")
  set(system "")
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    agcfft_compiler_has(glibc "defined __GLIBC__")
    set(vendor unknown)
    set(system linux-musl)
    if(glibc)
      set(system linux-gnu)
    endif()
  elseif(CMAKE_SYSTEM_NAME STREQUAL "Darwin")
    set(vendor apple)
    set(system darwin)
  elseif(CMAKE_SYSTEM_NAME STREQUAL "Windows")
    set(vendor pc)
    set(system windows-msvc)
    if(MINGW AND architecture STREQUAL "aarch64")
      set(system windows-gnullvm)
    elseif(MINGW)
      set(system windows-gnu)
    endif()
  endif()
  set(${vendor_out} "${vendor}" PARENT_SCOPE)
  set(${system_out} "${system}" PARENT_SCOPE)
endfunction()

function(agcfft_choose_target out)
  agcfft_architecture(architecture)
  agcfft_system(vendor system "${architecture}")
  if(architecture AND system)
    set(target "${architecture}-${vendor}-${system}")
    # A distribution may have a name of its own for it, such as x86_64-alpine-linux-musl.
    if(rust_host MATCHES "^${architecture}-.*${system}")
      set(target "${rust_host}")
    endif()
  elseif(NOT CMAKE_CROSSCOMPILING)
    set(target "${rust_host}")
  else()
    message(FATAL_ERROR
      "agcfft cannot tell the Rust target of this toolchain. Set AGCFFT_RUST_TARGET to one of "
      "the triples of `rustc --print target-list`.")
  endif()
  set(${out} "${target}" PARENT_SCOPE)
endfunction()

list(LENGTH CMAKE_OSX_ARCHITECTURES architectures)
if(APPLE AND architectures GREATER 1)
  message(FATAL_ERROR
    "agcfft builds for one architecture at a time, and CMAKE_OSX_ARCHITECTURES is "
    "${CMAKE_OSX_ARCHITECTURES}. Build each by itself, and join the libraries with lipo.")
endif()

set(rust_target "${AGCFFT_RUST_TARGET}")
if(NOT rust_target)
  agcfft_choose_target(rust_target)
endif()
message(STATUS "agcfft: Rust ${rust_version} for ${rust_target}")

separate_arguments(target_flags NATIVE_COMMAND "$ENV{RUSTFLAGS}")
list(APPEND target_flags --target "${rust_target}")

agcfft_ask_rustc(sysroot --print sysroot)
cmake_path(CONVERT "${sysroot}/lib/rustlib/${rust_host}/bin" TO_CMAKE_PATH_LIST rust_tools)
agcfft_ask_rustc(rust_libraries --print target-libdir ${target_flags})
cmake_path(CONVERT "${rust_libraries}" TO_CMAKE_PATH_LIST rust_libraries)
if(NOT IS_DIRECTORY "${rust_libraries}")
  message(FATAL_ERROR
    "${AGCFFT_RUSTC} has no standard library for ${rust_target}. Run "
    "`rustup target add ${rust_target}`, or set AGCFFT_RUST_TARGET to another triple.")
endif()

# Only Rust's standard library needs any, so an empty crate gives the list before the build.
set(probe "${PROJECT_BINARY_DIR}/probe")
file(WRITE "${probe}/probe.rs" "")
agcfft_ask_rustc(answer "${probe}/probe.rs" --out-dir "${probe}" ${target_flags}
  --crate-type staticlib --print native-static-libs)
file(REMOVE_RECURSE "${probe}")
if(NOT answer MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "${AGCFFT_RUSTC} did not list its system libraries:\n${answer}")
endif()
separate_arguments(system_libraries UNIX_COMMAND "${CMAKE_MATCH_1}")

set(rust_unwinder "")
if("-lunwind" IN_LIST system_libraries AND EXISTS "${rust_libraries}/self-contained/libunwind.a")
  set(rust_unwinder "${rust_libraries}/self-contained/libunwind.a")
endif()
# The C compiler adds the C library and an unwinder, each in the form that the program asks for:
# gcc_s has no archive for a link with -static, and MSVC has four C libraries.
list(FILTER system_libraries EXCLUDE REGEX "^-l(c|System|gcc_s|unwind)$|msvcrt|libcmt")
list(REMOVE_DUPLICATES system_libraries)

# musl-gcc leaves out the index by which a panic is unwound, and without it the program aborts. The
# flag is added only where it is missing, since cgo refuses it.
if(rust_target MATCHES "musl" AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  execute_process(COMMAND "${CMAKE_C_COMPILER}" "-###" /dev/null ERROR_VARIABLE link_command)
  if(NOT link_command MATCHES "--eh-frame-hdr")
    list(APPEND system_libraries -Wl,--eh-frame-hdr)
  endif()
endif()

# A static C library rules out shared ones, except on Windows.
get_property(has_shared GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
agcfft_ask_rustc(settings --print cfg ${target_flags})
if(settings MATCHES "crt-static" AND NOT WIN32)
  set(has_shared FALSE)
endif()
