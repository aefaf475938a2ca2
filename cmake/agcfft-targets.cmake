# Defines the three public targets, alike for a build tree and for an installed package. With no
# SHARED file, agcfft::agcfft is the static library.
function(agcfft_add_targets)
  cmake_parse_arguments(PARSE_ARGV 0 arg
    "GLOBAL" "SHARED;SONAME;IMPORT_LIBRARY;STATIC" "SYSTEM_LIBRARIES;INCLUDE")
  set(scope "")
  if(arg_GLOBAL)
    set(scope GLOBAL)
  endif()

  add_library(agcfft::static STATIC IMPORTED ${scope})
  set_target_properties(agcfft::static PROPERTIES
    IMPORTED_LOCATION "${arg_STATIC}"
    INTERFACE_LINK_LIBRARIES "${arg_SYSTEM_LIBRARIES}"
    INTERFACE_INCLUDE_DIRECTORIES "${arg_INCLUDE}")

  if(arg_SHARED)
    add_library(agcfft::agcfft SHARED IMPORTED ${scope})
    set_target_properties(agcfft::agcfft PROPERTIES
      IMPORTED_LOCATION "${arg_SHARED}"
      INTERFACE_INCLUDE_DIRECTORIES "${arg_INCLUDE}")
    if(arg_IMPORT_LIBRARY)
      set_target_properties(agcfft::agcfft PROPERTIES IMPORTED_IMPLIB "${arg_IMPORT_LIBRARY}")
    else()
      set_target_properties(agcfft::agcfft PROPERTIES IMPORTED_SONAME "${arg_SONAME}")
    endif()
  else()
    add_library(agcfft::agcfft INTERFACE IMPORTED ${scope})
    set_target_properties(agcfft::agcfft PROPERTIES INTERFACE_LINK_LIBRARIES agcfft::static)
  endif()

  add_library(agcfft::cpp INTERFACE IMPORTED ${scope})
  set_target_properties(agcfft::cpp PROPERTIES
    INTERFACE_LINK_LIBRARIES agcfft::agcfft
    INTERFACE_COMPILE_FEATURES cxx_std_20)
endfunction()
