//! What an instruction set must offer. Everything above this trait is written once.

/// Evaluates `$body` in place, or by a call if the constant `$long` holds. A long product gains
/// nothing by being copied into every loop, and the copies would take minutes to compile.
macro_rules! called_if {
    ($long:expr, $simd:expr, $body:expr) => {
        if const { $long } {
            $simd.call(
                #[inline(always)]
                || $body,
            )
        } else {
            $body
        }
    };
}
pub(in crate::kernel) use called_if;

/// Runs `$body` for each index from 0 or 1 up to the constant `$end`, at most 16. It is spelled
/// out, since the optimiser might leave a loop rolled, and so a tile in memory.
macro_rules! unrolled {
    (0..$end:expr, |$i:ident| $body:expr) => {
        $crate::kernel::isa::simd::unrolled!(
            @ $end, $i, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
        )
    };
    (1..$end:expr, |$i:ident| $body:expr) => {
        $crate::kernel::isa::simd::unrolled!(
            @ $end, $i, $body, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
        )
    };
    (@ $end:expr, $i:ident, $body:expr, $($number:literal)+) => {
        $(if const { $number < $end } {
            let $i: usize = $number;
            $body
        })+
    };
}
pub(in crate::kernel) use unrolled;

/// Bytes in a granule, which shuffles stay within. A shorter register is one granule.
pub(in crate::kernel) const GRANULE: usize = 16;

/// A value of an implementing type proves that the CPU has its instructions.
pub(in crate::kernel) trait Simd: Copy + Send + Sync + 'static {
    type Reg: Copy + Send + Sync;
    /// What odd fields compute with on the same CPU.
    type Odd: Simd;
    const BYTES: usize = size_of::<Self::Reg>();
    const REGISTERS: usize;
    /// Whether `stream` differs from `store`.
    const STREAMS: bool = false;

    fn odd(self) -> Self::Odd;

    /// Runs `job`, which must be `#[inline(always)]`, with the instructions enabled.
    fn enter<T>(self, job: impl FnOnce() -> T) -> T;

    /// As `enter`, but never inlined.
    #[inline(never)]
    fn call<T>(self, job: impl FnOnce() -> T) -> T {
        self.enter(job)
    }

    /// # Safety
    /// `BYTES` bytes at `from` are readable.
    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> Self::Reg {
        // SAFETY: the caller's promise, and any bytes make a register.
        unsafe { from.cast::<Self::Reg>().read_unaligned() }
    }

    /// # Safety
    /// `BYTES` bytes at `to` are writable.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8, a: Self::Reg) {
        // SAFETY: the caller's promise.
        unsafe { to.cast::<Self::Reg>().write_unaligned(a) }
    }

    /// As `store`, but past the caches where a register is a whole cache line.
    ///
    /// # Safety
    /// Also, `to` is aligned to `BYTES`, and `fence` comes before any other use of those bytes.
    #[inline(always)]
    unsafe fn stream(self, to: *mut u8, a: Self::Reg) {
        // SAFETY: the caller's promise.
        unsafe { self.store(to, a) }
    }

    /// Waits for every `stream`.
    #[inline(always)]
    fn fence(self) {}

    /// Loads granule i from `from + i * pitch`.
    ///
    /// # Safety
    /// Those granules are readable.
    #[inline(always)]
    unsafe fn load_granules(self, from: *const u8, _pitch: usize) -> Self::Reg {
        const { assert!(Self::BYTES <= GRANULE) };
        // SAFETY: there is one granule.
        unsafe { self.load(from) }
    }

    /// Stores granule i at `to + i * pitch`.
    ///
    /// # Safety
    /// Those granules are writable.
    #[inline(always)]
    unsafe fn store_granules(self, to: *mut u8, _pitch: usize, a: Self::Reg) {
        const { assert!(Self::BYTES <= GRANULE) };
        // SAFETY: there is one granule.
        unsafe { self.store(to, a) }
    }

    /// Hints that the cache line at any `address` will soon be read. It goes to the second cache:
    /// in the first, it would push out rows that are in use.
    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}

    fn splat32(self, value: u32) -> Self::Reg;
    fn is_zero(self, a: Self::Reg) -> bool;
    fn xor(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn and(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn or(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;

    /// Interleaves elements of `E` bytes within each granule: the low halves, then the high.
    fn zip<const E: usize>(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];
    /// The inverse of `zip::<1>`.
    fn unzip(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];
    /// The low, then the high half of each 32-bit integer, copied to both halves.
    fn spread16(self, a: Self::Reg) -> [Self::Reg; 2];
    /// The low bytes of the two halves of each 32-bit integer, side by side in both halves.
    fn pair_bytes(self, a: Self::Reg) -> Self::Reg;
    /// In each 16 bits, the product of the low bytes plus that of the high. Bytes are below 128.
    fn dot8(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;

    // Unsigned, wrapping arithmetic on 32-bit and 16-bit integers.
    fn add32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_low32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_high32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn shift_left32(self, a: Self::Reg, bits: u32) -> Self::Reg;
    fn shift_right32(self, a: Self::Reg, bits: u32) -> Self::Reg;
    fn add16(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub16(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min16(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_low16(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_high16(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
}

/// Table look-ups by nibble: binary fields without GFNI.
pub(in crate::kernel) trait Lookup: Simd {
    /// `table` in every granule.
    fn table(self, table: &[u8; GRANULE]) -> Self::Reg;
    /// Entry i of the granule for an index i below 16, and 0 for an index from 128 up.
    fn lookup(self, table: Self::Reg, index: Self::Reg) -> Self::Reg;
    fn nibbles(self, a: Self::Reg) -> [Self::Reg; 2];
    fn saturating_add8(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub8(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min8(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
}

/// Defines trait methods that are one intrinsic expression each.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(
        $name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $result:ty = $body:expr;
    )+) => {$(
        #[inline(always)]
        fn $name($this $(, $argument: $type)*) -> $result {
            // SAFETY: `self` exists only where the CPU has these instructions, and they touch no
            // memory but what the arguments borrow.
            unsafe { $body }
        }
    )+};
    ($($name:ident = $intrinsic:expr;)+) => {
        intrinsics! {
            $($name(self, a: Self::Reg, b: Self::Reg) -> Self::Reg = $intrinsic(a, b);)+
        }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use intrinsics;
