# shellcheck shell=bash disable=SC2154  # Variables come from common.sh and install.sh.
# The installed libraries among a user's other code.

exports_are_the_header() {
    nm -D --defined-only --format=just-symbols "$prefix/lib/libagcfft.so" | are_the_header
    nm -g --defined-only --format=just-symbols "$prefix/lib/libagcfft.a" | are_the_header
}

beside_others() {
    build_other_library
    consume -DCMAKE_PREFIX_PATH="$prefix" -DOTHER="$PWD/libother.a"
    neighbours_agree
}

inside_a_shared_library() {
    local flags
    read -ra flags <<<"$(pkg-config --cflags --libs agcfft-static)"
    cc -shared -fPIC -Wl,--no-undefined "$consumer/cases.c" "${flags[@]}" -o libcases.so
    nm -D --defined-only --format=just-symbols libcases.so | grep -vx main | are_the_header
    cc ./libcases.so -o cases
    gives_the_cases ./cases
}

go_without_cgo() {
    cd "$prefix/share/agcfft/go" || exit
    export CGO_ENABLED=0
    refuses "agcfft needs cgo: set CGO_ENABLED=1" go build .
    # The cause is the only error.
    [ "$(go build . 2>&1 | grep -c '\.go:')" = 1 ]
}

# Go obeys only the main module's replace lines, so that one must name agcfft too.
go_through_another_module() {
    mkdir middle main
    cat >middle/middle.go <<END
package middle

import "agcfft"

var Version = agcfft.Version()
END
    cat >main/main.go <<END
package main

import "example.com/middle"

func main() { print(middle.Version) }
END
    export GOPROXY=off LD_LIBRARY_PATH=$prefix/lib
    local replace=(go mod edit -replace "agcfft=$prefix/share/agcfft/go")
    (cd middle && go mod init example.com/middle && "${replace[@]}" && go mod tidy)
    cd main || exit
    go mod init main
    go mod edit -replace example.com/middle=../middle
    refuses "agcfft" go mod tidy
    "${replace[@]}"
    go mod tidy
    [ "$(go run . 2>&1)" = "$version" ]
}
