# For Linux on AArch64, with Debian's gcc-aarch64-linux-gnu, and g++-aarch64-linux-gnu for C++.
# Programs run under qemu-user.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)

# Without the library path, the cross loader takes the libc of libc6:arm64 where that is installed,
# and the mismatched pair hangs on starting a thread.
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib)
