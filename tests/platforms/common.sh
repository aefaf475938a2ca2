# shellcheck shell=bash disable=SC2154,SC2034  # Variables come from scripts/platforms.
# What the suites of scripts/platforms share. Each runs in a shell of its own.

# use_rust TARGET: chooses a compiler that has the target, and builds its library if none does.
use_rust() {
    target=$1
    prefix=$work/$target
    has_rust_library "${RUSTC:-rustc}" "$target" && return
    require /usr/bin/rustc:rustc-web
    # A library serves only the compiler that built it.
    local folder
    folder=$cache/rust-$(/usr/bin/rustc --version | cut -d ' ' -f 2)
    step "Rust's standard library" "$root/scripts/build-std" "$folder" "$target"
    export RUSTC=$folder/bin/rustc
}

# install_for CMAKE_OPTION...: builds agcfft and leaves it in $prefix. CMake is not told the Rust
# target, and must work it out.
install_for() {
    [ "$profile" = release ] || unoptimised
    cmake -S "$work/source" -B build -G Ninja "$@" -DAGCFFT_PROFILE="$profile" \
        -DAGCFFT_CARGO_TARGET_DIR="$cache/$profile/$target" >configured
    grep "for $target\$" configured
    cmake --build build
    cmake --install build --prefix installed
    mv installed "$prefix"
}

# build_against PROJECT CMAKE_OPTION...
build_against() {
    local project=$1
    shift
    cmake -S "$project" -B build -G Ninja -DCMAKE_PREFIX_PATH="$prefix" "$@"
    cmake --build build
}

# run_ctest PROJECT CMAKE_OPTION...
run_ctest() {
    build_against "$@"
    ctest --test-dir build --parallel 2 --output-on-failure --no-tests=error --timeout 600
}

# A user's programs, built with the options in `toolchain` and run by the command in `emulator`.
find_package_programs() {
    build_other_library --target "$target"
    build_against "$consumer" "${toolchain[@]}" -DOTHER="$PWD/libother.a" -DPANIC=ON "$@"
    gives_the_cases "${emulator[@]}" "build/shared${exe:-}"
    gives_the_cases "${emulator[@]}" "build/static${exe:-}"
    neighbours_agree "${emulator[@]}"
}

# pkg_config_flags ARGUMENT...: sets flags.
pkg_config_flags() {
    read -ra flags <<<"$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs "$@")"
}

# go_test_program OUTPUT GO_OPTION...: compiles the Go module's tests against $prefix.
go_test_program() {
    # Go's cache does not notice a change in what pkg-config says, but does notice these flags.
    PKG_CONFIG_PATH=$prefix/lib/pkgconfig CGO_ENABLED=1 CGO_CPPFLAGS="-I$prefix/include" \
        go test -C "$prefix/share/agcfft/go" -c -vet=off -o "$PWD/$1" "${@:2}"
}

# type_check TARGET...
type_check() {
    local target targets=()
    for target; do
        targets+=(--target "$target")
    done
    RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo check --locked -Z build-std \
        --manifest-path "$root/Cargo.toml" --target-dir "$cache/check" \
        --config "build.rustflags=['-Dwarnings']" "${targets[@]}"
}
