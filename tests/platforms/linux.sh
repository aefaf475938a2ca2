# shellcheck shell=bash disable=SC2154,SC2034  # Variables are shared with common.sh.
# Linux on AArch64, and Linux with musl.

arm_libraries() {
    local nm=(aarch64-linux-gnu-nm --defined-only --format=just-symbols)
    "${nm[@]}" -D "$prefix/lib/libagcfft.so" | are_the_header
    "${nm[@]}" -g "$prefix/lib/libagcfft.a" | are_the_header
    [[ $(readelf -hd "$prefix/lib/libagcfft.so") == *AArch64*"soname: [$soname]"* ]]
}

suite_arm() {
    require qemu-aarch64:qemu-user aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu
    toolchain=(--toolchain "$root/cmake/toolchains/aarch64-linux-gnu.cmake")
    emulator=("${qemu_arm[@]}")
    use_rust aarch64-unknown-linux-gnu
    step "build by the toolchain file" install_for "${toolchain[@]}"
    step "both libraries define the header's functions alone" arm_libraries
    step "find_package programs, under QEMU" find_package_programs -DONLY_C=ON
}

# rustup's musl target comes with LLVM's unwinder, since GCC's is compiled for glibc.
add_unwinder() {
    local folder
    folder=$("${RUSTC:-rustc}" --print target-libdir --target "$target")/self-contained
    [ ! -e "$folder/libunwind.a" ] || return 0
    cp /usr/lib/llvm-14/lib/libunwind.a .
    musl-gcc -c "${warnings[@]}" "$root/tests/platforms/fprintf_chk.c"
    ar rs libunwind.a fprintf_chk.o
    mkdir -p "$folder"
    mv libunwind.a "$folder"
}

musl_library() {
    if compgen -G "$prefix/lib/*.so*"; then fail "a shared library was installed"; fi
    nm -g --defined-only --format=just-symbols "$prefix/lib/libagcfft.a" | are_the_header
}

# Another Rust library would need an unwinder of the user's finding, so other.o stands in for it.
build_stand_in() {
    echo 'int other_library_catches_its_panic(void) { return 1; }' >other.c
    musl-gcc -c other.c
}

musl_programs() {
    build_stand_in
    build_against "$consumer" -DCMAKE_C_COMPILER=musl-gcc -DONLY_C=ON \
        -DOTHER="$PWD/other.o" -DPANIC=ON
    # Both targets give the static library.
    is_linked static build/shared
    gives_the_cases build/shared
    neighbours_agree env
}

musl_static_programs() {
    pkg_config_flags agcfft
    musl-gcc -static "$root/ctests/frozen.c" "${flags[@]}" -o frozen
    ./frozen
    build_stand_in
    musl-gcc -static -DPANIC "$consumer/neighbours.c" other.o "${flags[@]}" -o neighbours
    ./neighbours
}

suite_musl() {
    require musl-gcc:musl-tools
    use_rust x86_64-unknown-linux-musl
    step "Rust's unwinder" add_unwinder
    step "build with musl-gcc" install_for -DCMAKE_C_COMPILER=musl-gcc
    step "the static library alone, defining the header's functions" musl_library
    step "find_package programs" musl_programs
    step "wholly static programs" musl_static_programs
}
