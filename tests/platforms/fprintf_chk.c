// Debian's LLVM unwinder was compiled for glibc. Of what it calls, musl lacks only this.
#include <stdarg.h>
#include <stdio.h>

int __fprintf_chk(FILE *stream, int level, const char *format, ...) {
    (void)level;
    va_list arguments;
    va_start(arguments, format);
    int written = vfprintf(stream, format, arguments);
    va_end(arguments);
    return written;
}
