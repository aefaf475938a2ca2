# A script for `cmake -P`. It copies the archive INPUT to OUTPUT, and puts PREFIX before every name
# that it defines but those in the file FUNCTIONS. NM and OBJCOPY are the tools, and DROP has
# objcopy's flags for what to leave out.
cmake_minimum_required(VERSION 3.21...3.31)

# rustup's copy, in lib/rustlib/HOST/bin, does not find the LLVM in lib by itself.
if(OBJCOPY MATCHES "^(.*)/rustlib/.*/rust-objcopy$")
  set(ENV{LD_LIBRARY_PATH} "${CMAKE_MATCH_1}")
  set(ENV{DYLD_FALLBACK_LIBRARY_PATH} "${CMAKE_MATCH_1}")
endif()

set(stripped "${INPUT}.stripped")
separate_arguments(DROP)
execute_process(COMMAND "${OBJCOPY}" ${DROP} "${INPUT}" "${stripped}" COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${NM}" -A -g --defined-only "${stripped}"
  OUTPUT_VARIABLE listing ERROR_VARIABLE complaints RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "${NM} failed (${failed}):\n${complaints}")
endif()

# A line is "archive:member: address type name".
string(REGEX MATCHALL "[^:\r\n]+: ?[0-9a-f]+ . [^\r\n]+" names "${listing}")
# A member that is named after a DLL imports a function of Windows, whose name must stay.
list(FILTER names EXCLUDE REGEX "^[^:]*\\.dll[^:]*:")
list(TRANSFORM names REPLACE "^.* " "")
list(REMOVE_DUPLICATES names)
file(STRINGS "${FUNCTIONS}" functions)
list(REMOVE_ITEM names ${functions})

set(table "${INPUT}.names")
list(TRANSFORM names REPLACE "^.+$" "\\0 ${PREFIX}\\0")
list(JOIN names "\n" lines)
file(WRITE "${table}" "${lines}\n")
execute_process(COMMAND "${OBJCOPY}" "--redefine-syms=${table}" "${stripped}" "${OUTPUT}"
  COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE "${stripped}" "${table}")
