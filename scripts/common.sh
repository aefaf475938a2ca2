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

# has_arm_library RUSTC: whether that compiler has the standard library for AArch64.
has_arm_library() {
    local folder
    folder=$("$1" --print target-libdir --target aarch64-unknown-linux-gnu 2>/dev/null) &&
        compgen -G "$folder/libstd-*.rlib" >/dev/null
}
