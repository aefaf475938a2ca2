# shellcheck shell=bash disable=SC2154,SC2034  # The scripts set root and work, and use the rest.
# What the suites of scripts/test and scripts/platforms share.

consumer=$root/tests/packaging/consumer
cases=$root/bindings/go/testdata/cases.txt
version=$(package_version "$root")
soname=libagcfft.so.${version%%.*}
warnings=(-Wall -Wextra -Wpedantic -Werror)

# step NAME COMMAND...: runs a command in a folder and a shell of its own, and shows its output
# only if it fails.
step() {
    local name=$1 start=$SECONDS folder status
    shift
    folder=$(mktemp -d "$work/step.XXXXXX")
    printf '%s ... ' "$name"
    # Not under `if` or `||`, where the shell would ignore -e all the way down.
    set +e
    (
        set -ex
        cd "$folder"
        "$@"
    ) >"$folder.log" 2>&1
    status=$?
    set -e
    if [ "$status" -ne 0 ]; then
        echo FAILED
        cat "$folder.log"
        fail "failed: $name"
    fi
    echo "ok, $((SECONDS - start)) s"
}

# refuses WORDS COMMAND...: the command must fail and say the words, however its lines are wrapped.
refuses() {
    local words=$1 output
    shift
    if output=$("$@" 2>&1); then fail "it did not fail: $*"; fi
    [[ $(tr -s ' \n' ' ' <<<"$output") == *"$words"* ]] || fail "it did not say '$words': $output"
}

# copy_source FOLDER: copies the working tree, committed or not. It keeps the files' times, so cargo
# rebuilds only after a real change.
copy_source() {
    mkdir -p "$1"
    tar -C "$root" -c --exclude=.git --exclude=target --exclude-caches-all \
        --exclude-tag-all=CMakeCache.txt . | tar -C "$1" -x
}

# add_panic FOLDER: gives a copy of the source the call agc_test_panic. No input makes agcfft panic.
add_panic() {
    cat >>"$1/src/ffi/mod.rs" <<'END'

#[unsafe(no_mangle)]
extern "C" fn agc_test_panic() -> status::agc_status {
    guard::call(|| panic!("on purpose"))
}
END
    echo 'agc_status agc_test_panic(void);' >>"$1/include/agcfft.h"
}

# For builds that test a route or a platform, where optimising would only cost time.
unoptimised() {
    unset CARGO_TARGET_DIR
    export RUSTC_WRAPPER=$root/scripts/rustc-unoptimised
    export CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
}

# Prints the functions of the header under $prefix.
c_functions() {
    sed 's|//.*||' "$prefix/include/agcfft.h" | grep -o 'agc_[a-z0-9_]*(' | tr -d '(' | sort -u
}

# The names on standard input must be the header's functions.
are_the_header() {
    sort >defined
    c_functions | diff - defined
}

# build_other_library RUSTC_OPTION...: libother.a. With LTO its runtime is in the same object as its
# function, so a linker cannot leave it out in favour of another.
build_other_library() {
    "${RUSTC:-rustc}" --edition 2024 --crate-type staticlib -C lto "$@" "$consumer/other.rs"
}

# neighbours_agree [EMULATOR...]: the consumer's builds of neighbours.c must pass in silence.
neighbours_agree() {
    local kind said
    for kind in static_first static_last shared; do
        said=$("$@" "build/neighbours_$kind${exe:-}" 2>&1) || fail "$kind failed: $said"
        [ -z "$said" ] || fail "$kind printed: $said"
    done
}

# gives_the_cases COMMAND...: a build of cases.c must give the stored digests.
gives_the_cases() {
    "$@" <"$cases" >cases.out
    diff --strip-trailing-cr "$cases" cases.out
}

# is_linked shared|static PROGRAM
is_linked() {
    local dynamic linked=static
    dynamic=$(readelf -d "$2")
    [[ $dynamic != *libagcfft* ]] || linked="by a wrong name"
    [[ $dynamic != *"[$soname]"* ]] || linked=shared
    [ "$linked" = "$1" ] || fail "$2 is linked $linked, not $1"
}

# Builds the consumer project with the given CMake options, and runs a program for each target.
consume() {
    cmake -S "$consumer" -B build "$@"
    cmake --build build --parallel 2
    local kind
    for kind in shared static; do
        is_linked "$kind" "build/$kind"
        gives_the_cases "build/$kind"
    done
    [ "$(build/version)" = "$version" ]
}

# From here on this shell has every program but Rust's.
hide_rust() {
    local folder folders
    mkdir bin
    IFS=: read -ra folders <<<"$PATH"
    for folder in "${folders[@]}"; do
        # A name that is taken came earlier on PATH.
        ln -s "$folder"/* bin 2>/dev/null || true
    done
    rm -f bin/cargo* bin/rust*
    export PATH=$PWD/bin HOME=$PWD
    unset CARGO_HOME RUSTUP_HOME RUSTC
}
