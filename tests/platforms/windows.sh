# shellcheck shell=bash disable=SC2154,SC2034  # Variables are shared with common.sh.
# Windows: built with MinGW and run under Wine, and type-checked for MSVC.

mingw=x86_64-w64-mingw32

start_wine() {
    wineboot --init
    local shim=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [ -e "$shim" ] || $mingw-gcc-posix -shared "${warnings[@]}" -o "$shim" \
        "$root/tests/platforms/bcryptprimitives.c"
}

windows_libraries() {
    $mingw-objdump -p "$prefix/bin/agcfft.dll" >headers
    sed -n '/Name Pointer\] Table/,/^$/s/.*\] //p' headers | tail -n +2 | are_the_header
    # It needs no DLL of MinGW's.
    if grep 'DLL Name: lib' headers; then fail "agcfft.dll needs more than Windows has"; fi
    # The members that are named after a DLL import from Windows.
    $mingw-nm -A -g --defined-only "$prefix/lib/libagcfft.a" | grep -v ':[^:]*\.dll[^:]*:' |
        awk '$NF !~ /^agc_private_/ { print $NF }' | are_the_header
}

windows_programs() {
    find_package_programs
    [[ $(wine build/version.exe) == "$version"* ]]
    [[ $($mingw-objdump -p build/shared.exe) == *"DLL Name: agcfft.dll"* ]]
    [[ $($mingw-objdump -p build/static.exe) != *"DLL Name: agcfft.dll"* ]]
}

# Without cargo, which would compile the library again, and every tool that the other tests use.
pinned_digests() {
    local built=$cache/release/$target/$target/release/deps newest
    # shellcheck disable=SC2012 # The names are cargo's, and plain.
    newest=$(ls -t "$built"/libagcfft-*.rlib | sed -n 1p)
    "${RUSTC:-rustc}" --edition 2024 --test "$root/tests/kernels.rs" -C opt-level=1 \
        --target "$target" -C linker=$mingw-gcc-posix --extern agcfft="$newest" -L "$built"
    wine kernels.exe | tee results
    grep -E 'test result: ok\. [1-9]' results
}

go_on_windows() {
    export GOOS=windows GOARCH=amd64 CC=$mingw-gcc-posix
    go_test_program shared.exe
    go_test_program static.exe -tags agcfft_static
    [[ $($mingw-objdump -p static.exe) != *"DLL Name: agcfft.dll"* ]]
    cp -r "$prefix/share/agcfft/go/testdata" .
    wine shared.exe -test.run Example
    wine static.exe
}

suite_windows() {
    require wine:wine $mingw-g++-posix:g++-mingw-w64-x86-64-posix go:Go
    toolchain=(--toolchain "$root/cmake/toolchains/$mingw.cmake")
    emulator=(wine)
    exe=.exe
    # Unoptimised, these tests would take longer than optimising does.
    profile=release
    export RUSTC_WRAPPER=$root/tests/platforms/rustc-with-rlib
    use_rust x86_64-pc-windows-gnu

    # With no Mono or Gecko, which Wine would offer to download.
    export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
    export WINEPATH=$prefix/bin
    local library
    for library in libstdc++-6.dll libwinpthread-1.dll; do
        WINEPATH+=";$(dirname "$($mingw-g++-posix -print-file-name=$library)")"
    done
    # It ends the programs of this prefix alone.
    trap 'wineserver --kill || true' EXIT

    step "start Wine" start_wine
    step "build by the toolchain file" install_for "${toolchain[@]}"
    step "both libraries define agc_ names alone" windows_libraries
    step "find_package programs" windows_programs
    step "the C tests" run_ctest "$root/ctests" "${toolchain[@]}"
    step "the C++ tests" run_ctest "$root/bindings/cpp/tests" "${toolchain[@]}"
    step "the pinned digests, on every kernel" pinned_digests
    step "the Go tests" go_on_windows
}

suite_msvc() {
    step "type-check" type_check x86_64-pc-windows-msvc
}
