# shellcheck shell=bash disable=SC2154  # Variables come from common.sh and install.sh.
# The suites of the C++ and Go bindings, against the installed library.

# A wrapper must use every function, or its form with options, and every choice of a constant.
covers_the_c_api() {
    local name names choice='^#define AGC_(ANY|FAMILY|BASIS|FORM|POINTS|LAYOUT|KERNEL|SHARDS)_\w+'
    names=$(c_functions && grep -oE "$choice" "$prefix/include/agcfft.h")
    for name in ${names//#define/}; do
        grep -qwE "$name(_with)?" "$@" || fail "$name is not wrapped"
    done
}

build_cpp_tests() {
    cmake -S "$root/bindings/cpp/tests" -B "$work/cpp" -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build "$work/cpp" --parallel 2
}

suite_cpp() {
    step "agcfft.hpp covers the C API" covers_the_c_api "$prefix/include/agcfft.hpp"
    step "build the tests, with sanitizers" build_cpp_tests
    ctest --test-dir "$work/cpp" --output-on-failure --no-tests=error
}

suite_go() (
    cd "$prefix/share/agcfft/go" || exit
    step "the Go module covers the C API" covers_the_c_api "$PWD"/*.go
    echo "go vet, then go test with the static library, -race and cgocheck2"
    go vet .
    go test -count=1 -tags agcfft_static .
    export LD_LIBRARY_PATH=$prefix/lib
    go test -count=1 -race .
    GOEXPERIMENT=cgocheck2 go test -count=1 .
)
