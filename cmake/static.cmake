# The static library, as the target agcfft_static. Sets static_name.
#
# Cargo's archive defines thousands of names: Rust's runtime, which clashes with that of any other
# Rust library, and its own sqrt, fmod and the like, which would take the place of the program's.
# Each kind of object file has its way to be rid of them.

set(static_name libagcfft.a)
if(rust_target MATCHES "msvc$")
  # The import library has taken agcfft.lib.
  set(static_name agcfft-static.lib)
endif()
set(static_library "${library_folder}/${static_name}")

function(agcfft_require_tools)
  foreach(tool IN LISTS ARGN)
    if(NOT ${tool})
      message(FATAL_ERROR "agcfft's static library needs a tool that was not found: set ${tool}.")
    endif()
  endforeach()
endfunction()

# Rust's standard library carries LLVM bitcode, on which the tools of an older LLVM fail.
if(APPLE)
  set(drop --remove-section=__LLVM,__bitcode --remove-section=__LLVM,__cmdline)
else()
  set(drop --remove-section=.llvmbc --remove-section=.llvmcmd)
endif()
if(strip_debug)
  list(APPEND drop --strip-debug)
endif()

set(rename_script "${CMAKE_CURRENT_LIST_DIR}/rename-symbols.cmake")
list(JOIN drop " " drop_flags)
set(rename "${CMAKE_COMMAND}" "-DINPUT=${rust_archive}" "-DOUTPUT=${static_library}"
  "-DFUNCTIONS=${function_list}" "-DDROP=${drop_flags}" "-DNM=${CMAKE_NM}")

if(APPLE)
  # Apple's linker cannot find a personality routine that a partial link has made local.
  find_program(AGCFFT_OBJCOPY NAMES rust-objcopy llvm-objcopy HINTS "${rust_tools}"
    NO_CMAKE_FIND_ROOT_PATH)
  agcfft_require_tools(CMAKE_NM AGCFFT_OBJCOPY)
  set(commands
    COMMAND ${rename} "-DOBJCOPY=${AGCFFT_OBJCOPY}" -DPREFIX=_agc_private -P "${rename_script}")
elseif(rust_target MATCHES "windows-gnu$")
  # A partial link would scramble the import tables that the archive holds.
  agcfft_require_tools(CMAKE_NM CMAKE_OBJCOPY)
  set(commands
    COMMAND ${rename} "-DOBJCOPY=${CMAKE_OBJCOPY}" -DPREFIX=agc_private_ -P "${rename_script}")
elseif(WIN32)
  # The tools of MSVC can neither link partially nor rename.
  set(commands COMMAND "${CMAKE_COMMAND}" -E copy "${rust_archive}" "${static_library}")
else()
  # ELF: link all that the functions reach into one object, and make its other names local. Its
  # section groups go too, or a later link would discard them in favour of another Rust library's.
  agcfft_require_tools(CMAKE_LINKER CMAKE_OBJCOPY CMAKE_AR)
  list(TRANSFORM functions PREPEND "--undefined=" OUTPUT_VARIABLE roots)
  set(emulation "")
  if(rust_target MATCHES "^i.86-.*linux")
    # The linker beside `cc -m32` expects 64 bits.
    set(emulation -m elf_i386)
  endif()
  # GNU ld leaves behind the names that dropped code asked for, and objcopy would turn the weak ones
  # into demands that no C library meets. The names of Rust's functions stay, for profilers.
  set(unneeded "!_[ZR]*" "!agc_*" "*")
  list(TRANSFORM unneeded PREPEND "--strip-unneeded-symbol=")
  set(object "${rust_folder}/agcfft.o")
  set(commands
    COMMAND "${CMAKE_LINKER}" ${emulation} -r --gc-sections ${roots} -o "${object}"
      "${rust_archive}" ${rust_unwinder}
    COMMAND "${CMAKE_OBJCOPY}" ${drop} --remove-section=.group --wildcard ${unneeded}
      "--keep-global-symbols=${function_list}" "${object}"
    COMMAND "${CMAKE_COMMAND}" -E rm -f "${static_library}"
    COMMAND "${CMAKE_AR}" qcs "${static_library}" "${object}")
endif()

add_custom_command(OUTPUT "${static_library}" ${commands}
  DEPENDS "${rust_archive}" "${function_list}" "${rename_script}"
  COMMENT "Making ${static_name}"
  VERBATIM)
add_custom_target(agcfft_static ALL DEPENDS "${static_library}")
add_dependencies(agcfft_static agcfft_cargo)
