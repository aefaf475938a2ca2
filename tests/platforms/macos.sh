# shellcheck shell=bash disable=SC2154,SC2034  # Variables are shared with common.sh.
# macOS, of which nothing can run here: built and linked for ARM, and type-checked for x86-64.

install_name=@rpath/libagcfft.${version%%.*}.dylib

macos_libraries() {
    local nm=(llvm-nm-14 -g --defined-only --just-symbol-name)
    [ "$(readlink "$prefix/lib/libagcfft.dylib")" = "${install_name#*/}" ]
    [ "$(llvm-otool-14 -D "$prefix/lib/libagcfft.dylib" | tail -n 1)" = "$install_name" ]
    "${nm[@]}" "$prefix/lib/libagcfft.dylib" | sed 's/^_//' | are_the_header
    "${nm[@]}" "$prefix/lib/libagcfft.a" | sed '/^_agc_private/d; /:$/d; /^$/d; s/^_//' |
        are_the_header
}

# links_on_macos shared|static PROGRAM
links_on_macos() {
    local commands
    commands=$(llvm-otool-14 -l "$2")
    case $1 in
    shared) [[ $commands == *"name $install_name "* && $commands == *"path $prefix/lib"* ]] ;;
    static) [[ $commands != *libagcfft* ]] ;;
    esac || fail "$2 is not linked $1"
}

macos_programs() {
    build_other_library --target "$target"
    build_against "$consumer" "${toolchain[@]}" -DONLY_C=ON -DOTHER="$PWD/libother.a" -DPANIC=ON
    links_on_macos shared build/shared
    links_on_macos static build/static
}

go_on_macos() {
    export GOOS=darwin GOARCH=arm64 CGO_LDFLAGS=-fuse-ld=lld
    export CC="clang-14 --target=arm64-apple-macos13 -isysroot $SDKROOT"
    # Without debugging information, for which Go would run Apple's dsymutil.
    local plain='-ldflags=-w -compressdwarf=false'
    go_test_program shared "$plain"
    links_on_macos shared shared
    go_test_program static "$plain" -tags agcfft_static
    links_on_macos static static
}

# In place of Apple's SDK: Zig ships its C headers, and the list of what libSystem exports.
make_sdk() {
    local zig=("$root"/target/python/lib/*/site-packages/ziglang/lib/libc) library
    [ -d "${zig[0]}" ] || fail "the Python package ziglang is missing: run .ci/install"
    mkdir -p "$SDKROOT/usr/"{bin,lib}
    ln -s "${zig[0]}/include/any-macos-any" "$SDKROOT/usr/include"
    # Go names the last two, and takes nothing from them here.
    local framework=System/Library/Frameworks/CoreFoundation.framework
    mkdir -p "$SDKROOT/$framework"
    for library in usr/lib/lib{System,m,pthread,resolv} $framework/CoreFoundation; do
        ln -s "${zig[0]}/darwin/libSystem.tbd" "$SDKROOT/$library.tbd"
    done
    # CMake asks this program whether macOS is new enough for @rpath.
    printf '#!/bin/sh\necho 13.0\n' >"$SDKROOT/usr/bin/sw_vers"
    chmod +x "$SDKROOT/usr/bin/sw_vers"
    PATH+=:$SDKROOT/usr/bin
}

suite_macos() {
    require clang-14:clang-14 ld64.lld-14:lld-14 llvm-nm-14:llvm-14 go:Go
    export SDKROOT=$work/MacOSX.sdk
    make_sdk
    # Debian's Rust has no rust-objcopy, so CMake gets rustup's.
    PATH+=:$(dirname "$(rustc --print target-libdir)")/bin
    toolchain=(--toolchain "$root/tests/platforms/macos.cmake")

    step "type-check for x86-64" type_check x86_64-apple-darwin
    use_rust aarch64-apple-darwin
    step "build for ARM by a toolchain file" install_for "${toolchain[@]}"
    step "the install name, and both libraries define agc_ names alone" macos_libraries
    step "link find_package programs" macos_programs
    step "link the Go tests" go_on_macos
}
