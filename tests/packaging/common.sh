# shellcheck shell=bash disable=SC2154,SC2034  # scripts/test sets root and work, and uses the rest.
# What the suites of scripts/test share.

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

# Copies the working tree, committed or not, to $work/source. It keeps the files' times, so cargo
# rebuilds only after a real change.
copy_source() {
    mkdir "$work/source"
    tar -C "$root" -c --exclude=.git --exclude=target --exclude-caches-all \
        --exclude-tag-all=CMakeCache.txt . | tar -C "$work/source" -x
}

# A build of cases.c must give the stored digests.
gives_the_cases() {
    "$1" <"$cases" >cases.out
    diff "$cases" cases.out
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
