cmake_minimum_required(VERSION 3.21...3.31)

include("${CMAKE_CURRENT_LIST_DIR}/cmake/manifest.cmake")
agcfft_manifest_value(version version)
agcfft_manifest_value(description description)
project(agcfft VERSION "${version}" DESCRIPTION "${description}" LANGUAGES C)

option(AGCFFT_INSTALL "Add agcfft to what is installed" ${PROJECT_IS_TOP_LEVEL})
set(AGCFFT_PROFILE "" CACHE STRING
  "Cargo profile. Empty: release, or dev for a top-level Debug build")
set(AGCFFT_RUST_TARGET "" CACHE STRING "Rust target triple. Empty: that of the C compiler")
set(AGCFFT_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

include(cmake/rust.cmake)
include(cmake/target.cmake)
include(cmake/cargo.cmake)
include(cmake/library.cmake)
if(AGCFFT_INSTALL)
  include(cmake/install.cmake)
endif()
