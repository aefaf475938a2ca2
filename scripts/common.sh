# shellcheck shell=bash
# Shared by the scripts in this folder.

fail() {
    echo "$0: $*" >&2
    exit 1
}

# require COMMAND:PACKAGE...
require() {
    local tool
    for tool; do
        command -v "${tool%:*}" >/dev/null || fail "${tool%:*} is missing: install ${tool#*:}"
    done
}

# package_version ROOT: the version of agcfft in that tree.
package_version() {
    sed -n 's/^version = "\(.*\)"/\1/p' "$1/Cargo.toml" | head -n 1
}

# has_rust_library RUSTC TARGET: whether that compiler has the target's standard library.
has_rust_library() {
    local folder
    folder=$("$1" --print target-libdir --target "$2" 2>/dev/null) &&
        compgen -G "$folder/libstd-*.rlib" >/dev/null
}

# Runs an AArch64 program. cmake/toolchains/aarch64-linux-gnu.cmake says why it sets the path.
# shellcheck disable=SC2034 # The scripts that emulate use it.
qemu_arm=(qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib)

# The Debian packages that scripts/test needs beside Rust and Go.
# shellcheck disable=SC2034 # The scripts that install use it.
test_packages=(binutils cmake g++ gcc git libc6-dev make ninja-build pkg-config valgrind)

# as_root COMMAND...
as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        command -v sudo >/dev/null || fail "there is no sudo, so run this as root: $*"
        sudo "$@"
    fi
}

# apt_get ARGUMENT...: runs apt-get as root, with no questions.
apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 "$@"
}

# install_packages PACKAGE...: installs the missing ones. It needs root only if there are any.
install_packages() {
    local package status missing=()
    command -v dpkg-query >/dev/null || fail "this is not Debian, so install these yourself: $*"
    for package; do
        status=$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>&1 || true)
        [[ $status == installed* ]] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing ${missing[*]}"
        apt_get update
        apt_get install --no-install-recommends "${missing[@]}"
    fi
}
