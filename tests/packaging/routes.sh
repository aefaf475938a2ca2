# shellcheck shell=bash disable=SC2154  # Variables come from common.sh and install.sh.
# Builds outside programs by every route of docs/install.md.

# by_pkg_config shared|static ARGUMENTS...
by_pkg_config() {
    local kind=$1 flags
    shift
    read -ra flags <<<"$(pkg-config --cflags --libs "$@")"
    [ "$1" != --static ] || flags+=(-static)
    cc -std=c99 "${warnings[@]}" "$consumer/cases.c" "${flags[@]}" -o cases
    is_linked "$kind" cases
    [ "$kind" = static ] || export LD_LIBRARY_PATH=$prefix/lib
    gives_the_cases ./cases
}

by_find_package() {
    consume -DCMAKE_PREFIX_PATH="$prefix" -DWANTED_VERSION="${version%.*}" -DPKG_CONFIG=ON
    local kind
    for kind in shared static; do
        is_linked "$kind" "build/pkg_$kind"
        gives_the_cases "build/pkg_$kind"
    done
    grep -F "agcfft_DIR:PATH=$prefix/" build/CMakeCache.txt
    refuses "compatible with requested version" cmake -B build -S "$consumer" -DWANTED_VERSION=999
}

# A project written against the first release asks for it, by CMake and by pkg-config.
as_the_first_release() {
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(first LANGUAGES C)
find_package(agcfft 0.1 REQUIRED)
add_executable(frozen "$root/ctests/frozen.c")
target_link_libraries(frozen PRIVATE agcfft::agcfft)
END
    cmake -S . -B build -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build build
    [[ $(readelf -d build/frozen) == *"[libagcfft.so.0]"* ]]
    build/frozen
    pkg-config --exists 'agcfft >= 0.1'
}

by_archive() {
    hide_rust
    tar -xzf "$work/packed/agcfft-$version"-*.tar.gz
    local unpacked=("$PWD/agcfft-$version"-*)
    diff -r --no-dereference "$prefix" "${unpacked[0]}"
    consume -DCMAKE_PREFIX_PATH="${unpacked[0]}"
}

by_add_subdirectory() {
    consume -DFOLDER="$work/source" -DCMAKE_BUILD_TYPE=Debug \
        -DAGCFFT_CARGO_TARGET_DIR="$cargo_cache"
    # The user's Debug build still gets the optimised library.
    cmp build/agcfft/rust/libagcfft.a "$cargo_cache"/*/release/libagcfft.a
}

# The user's folder is a Cargo workspace, with settings that would each spoil agcfft.
by_fetch_content() {
    unoptimised
    printf '[workspace]\nresolver = "3"\n' >Cargo.toml
    mkdir .cargo
    cat >.cargo/config.toml <<END
build.target = "wasm32-unknown-unknown"
profile.dev.panic = "abort"
END
    build_other_library
    consume -G Ninja -DGIT_URL="file://$work/source" -DAGCFFT_PROFILE=dev \
        -DOTHER="$PWD/libother.a" -DPANIC=ON
    neighbours_agree
    # A wholly static program finds its unwinding tables in another way.
    cc -static -DPANIC -I"$work/source/include" "$consumer/neighbours.c" \
        build/_deps/agcfft-build/lib/libagcfft.a -lm libother.a -pthread -ldl -o neighbours
    ./neighbours
    # The user's installation does not take agcfft along.
    cmake --install build --prefix "$PWD/installed"
    [ ! -e installed ]
}

# The other routes compile and link this source. Here the question is whether all of it is packed,
# and a check answers that.
cargo_package() {
    unset CARGO_TARGET_DIR
    cargo package --locked --no-verify --manifest-path "$work/source/Cargo.toml" --target-dir .
    tar -xzf "package/agcfft-$version.crate"
    cargo check --locked --manifest-path "agcfft-$version/Cargo.toml"
}

by_git_dependency() {
    unoptimised
    # A cargo home that shares all but git/, or each run would leave a checkout in the user's.
    mkdir src cargo-home
    find "${CARGO_HOME:-$HOME/.cargo}/" -mindepth 1 -maxdepth 1 ! -name git \
        -exec ln -s {} cargo-home \;
    cp "$consumer/main.rs" src
    cat >Cargo.toml <<END
[package]
name = "consumer"
edition = "2024"

[dependencies]
agcfft = { git = "file://$work/source" }
END
    CARGO_HOME=$PWD/cargo-home cargo run
}

commit_source() {
    cd "$work/source" || exit
    export GIT_CONFIG_GLOBAL=/dev/null
    git init --quiet --initial-branch=main
    git add .
    git -c user.name=test -c user.email= commit --quiet --message "The working tree"
}

without_a_good_rust() {
    hide_rust
    local configure=(cmake -S "$work/source" -B build -DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF)
    refuses "or newer to build, and cargo or rustc was not found" "${configure[@]}"
    printf '#!/bin/sh\necho "rustc 1.9.0"\n' | tee bin/cargo >bin/rustc
    chmod +x bin/cargo bin/rustc
    refuses "is version 1.9.0" "${configure[@]}"
    printf '#!/bin/sh\necho "no default toolchain"; exit 1\n' >bin/rustc
    refuses "no default toolchain" "${configure[@]}"
}

suite_packaging() {
    # As set in a git hook, these would aim the commands below at the user's repository.
    unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE
    step "installed files" installed_files
    step "both libraries define the header's functions alone" exports_are_the_header
    step "beside libm and another Rust library" beside_others
    step "inside a user's shared library" inside_a_shared_library
    step "README: demo" readme_demo
    step "README: C" readme_program hello.c c.sh "900 errors corrected"
    step "README: C++" readme_program hello.cpp cpp.sh "400 shards repaired"
    step "README: Go" readme_program hello.go go.sh "200 shards repaired"
    step "Go without cgo" go_without_cgo
    step "Go, through another module" go_through_another_module
    step "find_package and pkg_check_modules" by_find_package
    step "find_package, asking for the first release" as_the_first_release
    step "pkg-config, shared" by_pkg_config shared agcfft
    step "pkg-config, static library" by_pkg_config static agcfft-static
    step "pkg-config, static program" by_pkg_config static --static agcfft
    step "cpack archive, without Rust" by_archive

    step "the toolchain's sysroot and flags" follows_the_toolchain
    step "a parent project's settings" ignores_the_parents_layout
    step "installing runs no cargo" installs_without_cargo
    step "a target that Rust lacks" without_the_target
    step "a member of a Cargo workspace" as_a_workspace_member

    copy_source "$work/source"
    step "missing, old or broken Rust" without_a_good_rust
    step "add_subdirectory" by_add_subdirectory
    step "cargo package" cargo_package
    add_panic "$work/source"
    step "commit the copy" commit_source
    step "FetchContent in a Cargo workspace, and a panic" by_fetch_content
    step "cargo git dependency" by_git_dependency
    rm -rf "$work/source"
}
