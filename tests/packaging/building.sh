# shellcheck shell=bash disable=SC2154  # Variables come from common.sh and install.sh.
# The CMake build under a user's settings.

# Copies the source to a folder named source, with the header's functions left empty. The tests
# here ask how the libraries are built, and such a copy builds in a second.
hollow_source() {
    copy_source source
    {
        echo '#![allow(missing_docs, unsafe_code)]'
        c_functions | sed 's/.*/#[unsafe(no_mangle)] extern "C" fn &() {}/'
    } >source/src/lib.rs
}

follows_the_toolchain() {
    hollow_source
    ln -s / sysroot
    echo "set(CMAKE_SYSROOT \"$PWD/sysroot\")" >toolchain.cmake
    LDFLAGS='-Wl,--trace -Wl,-rpath,/from/ldflags' \
        cmake -S source -B build -DCMAKE_TOOLCHAIN_FILE="$PWD/toolchain.cmake"
    cmake --build build >linked
    grep "^$PWD/sysroot/.*/libc\.so" linked
    [[ $(readelf -d build/lib/libagcfft.so) == *"[/from/ldflags]"* ]]
}

# The parent has several configurations and names its own libraries as it likes. It also exports a
# target that links ours, which CMake allows only because ours are imported.
ignores_the_parents_layout() {
    hollow_source
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(parent LANGUAGES C)
set(CMAKE_DEBUG_POSTFIX -debug)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY_DEBUG elsewhere)
add_subdirectory(source)
add_library(parent SHARED "$consumer/cases.c")
target_link_libraries(parent PUBLIC agcfft::agcfft)
install(TARGETS parent EXPORT parent)
install(EXPORT parent DESTINATION cmake)
END
    cmake -S . -B build -G "Ninja Multi-Config"
    cmake --build build --config Debug --target parent
    is_linked shared build/elsewhere/libparent-debug.so
}

# Whoever installs may have no Rust, as root has none under rustup.
installs_without_cargo() {
    hollow_source
    printf '#!/bin/sh\necho ran >>"%s"\nexec "%s" "$@"\n' "$PWD/runs" "$(command -v cargo)" >cargo
    chmod +x cargo
    cmake -S source -B build -DAGCFFT_CARGO="$PWD/cargo" -DCMAKE_INSTALL_PREFIX="$PWD/installed"
    make -C build
    rm runs
    make -C build install
    [ ! -e runs ]

    # A change still reaches both libraries.
    sed -i 's/agc_version() {}/agc_version() -> *const u8 { "changed".as_ptr() }/' source/src/lib.rs
    make -C build
    grep changed build/lib/libagcfft.so
    grep changed build/lib/libagcfft.a
}

without_the_target() {
    hollow_source
    # Rust ships no standard library for this one.
    refuses "rustup target add x86_64-unknown-haiku" \
        cmake -S source -B named -DAGCFFT_RUST_TARGET=x86_64-unknown-haiku
    refuses "cannot tell the Rust target" cmake -S source -B unnamed -DCMAKE_SYSTEM_NAME=Haiku \
        -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY
}

# A Rust user may keep agcfft in their workspace. CMake then still builds it by its own settings.
as_a_workspace_member() {
    hollow_source
    printf '[workspace]\nresolver = "3"\nmembers = ["source"]\n' >Cargo.toml
    cargo metadata --no-deps --format-version 1 >/dev/null
    cmake -S source -B build
    cmake --build build
    # The lock file that counted was agcfft's.
    [ ! -e Cargo.lock ]
}
