# shellcheck shell=bash disable=SC2154,SC2030,SC2031  # Shared variables; steps are subshells.
# Installs as the README says, and checks what is installed.

# Writes the file NAME from the fenced block under the README's comment "tested as NAME".
readme_block() {
    awk -v marker="<!-- tested as $1 -->" '
        $0 == marker { found = 1; next }
        found && /^```/ { if (inside++) exit; next }
        inside { print }
        END { exit inside != 2 }
    ' "$root/README.md" >"$1" || fail "README.md has no block that is tested as $1"
}

# Gives this shell a home of its own for ~/.local, where the toolchains still find their files.
enter_home() {
    export CARGO_HOME=${CARGO_HOME:-$HOME/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}
    if command -v go >/dev/null; then
        GOCACHE=$(go env GOCACHE) GOPATH=$(go env GOPATH) GOENV=$(go env GOENV)
        export GOCACHE GOPATH GOENV
    fi
    export HOME=$work/home
}

readme_install() {
    readme_block install.sh
    local commands=$PWD/install.sh
    copy_source "$work/source"
    cd "$work/source" || exit
    mkdir -p build "$cargo_cache"
    ln -s "$cargo_cache" build/cargo
    enter_home
    bash -e -c '. "$1" && declare -p PKG_CONFIG_PATH LD_LIBRARY_PATH >"$2"' \
        - "$commands" "$work/exports"
    cpack --config build/CPackConfig.cmake -B "$work/packed"
}

# Leaves an installation in $prefix and an archive in $work/packed, and no source or build tree.
install_once() {
    prefix=$work/moved
    [ ! -d "$prefix" ] || return 0
    # Kept between runs: an optimised build is the slow part.
    cargo_cache=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}/packaging")
    # Nothing may be found in an installation of the user's own.
    unset LD_LIBRARY_PATH CMAKE_PREFIX_PATH
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
    step "install by the README, and pack" readme_install
    mv "$work/home/.local" "$prefix"
    rm -rf "$work/source"
}

readme_demo() {
    cd "$root" || exit
    scripts/demo README.md
}

# readme_program PROGRAM COMMANDS REPORT: it must print the message, and what it has corrected.
readme_program() {
    readme_block "$1"
    readme_block "$2"
    ln -sfn "$prefix" "$work/home/.local"
    enter_home
    # shellcheck source=/dev/null
    . <(sed 's/^declare -x/export/' "$work/exports")
    bash -e "$2" >output
    [ "$(cat output)" = "hello, curve: $3" ]
    case $1 in
    *.c) cc -std=c99 "${warnings[@]}" -fsyntax-only -I"$prefix/include" "$1" ;;
    *.cpp) c++ -std=c++20 "${warnings[@]}" -fsyntax-only -I"$prefix/include" "$1" ;;
    *.go) go vet . && [ -z "$(gofmt -l .)" ] ;;
    esac || exit
    rm "$work/home/.local"
}

installed_files() {
    [ "$(readlink "$prefix/lib/libagcfft.so")" = "$soname" ]
    [ "$(readlink "$prefix/lib/$soname")" = "libagcfft.so.$version" ]
    [[ $(readelf -d "$prefix/lib/libagcfft.so") == *"soname: [$soname]"* ]]
    [ "$(pkg-config --modversion agcfft)" = "$version" ]
    if grep -rIF -e "$work" -e "$root" "$prefix"; then
        fail "an installed file holds an absolute path"
    fi
    cc -x c -std=c99 "${warnings[@]}" -fsyntax-only "$prefix/include/agcfft.h"
    c++ -x c++ -std=c++11 "${warnings[@]}" -fsyntax-only "$prefix/include/agcfft.h"
}
