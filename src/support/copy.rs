//! Copies of short runs of bytes, and of rows picked from a matrix.

/// Compiles `$body` apart for each short length: a call to copy a few bytes would cost many times
/// what the copy does.
macro_rules! with_length {
    ($length:expr, |$len:ident| $body:expr) => {
        with_length!(@ $length, $len, $body, 1 2 4 8 16 32)
    };
    (@ $length:expr, $len:ident, $body:expr, $($short:literal)+) => {
        match $length {
            $($short => {
                let $len = $short;
                $body
            })+
            $len => $body,
        }
    };
}
pub(crate) use with_length;

/// Copies between slices of one length, without a call if that is short.
#[inline(always)]
pub(crate) fn copy(to: &mut [u8], from: &[u8]) {
    /// The first `N` bytes and the last, which may overlap.
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..]);
    }
    assert_eq!(to.len(), from.len());
    match from.len() {
        1 => ends::<1>(to, from),
        2..4 => ends::<2>(to, from),
        4..8 => ends::<4>(to, from),
        8..=16 => ends::<8>(to, from),
        _ => to.copy_from_slice(from),
    }
}

/// Copies `len` bytes for each pair of offsets, into `to` and out of `from`.
pub(crate) fn copy_rows(
    to: &mut [u8],
    from: &[u8],
    len: usize,
    offsets: impl Iterator<Item = (usize, usize)>,
) {
    with_length!(len, |len| {
        // Said this way, each offset needs a single comparison.
        let last_to = to.len().checked_sub(len);
        let last_from = from.len().checked_sub(len);
        let (Some(last_to), Some(last_from)) = (last_to, last_from) else {
            return assert_eq!(offsets.count(), 0);
        };
        for (i, j) in offsets {
            assert!(i <= last_to && j <= last_from);
            to[i..i + len].copy_from_slice(&from[j..j + len]);
        }
    });
}

/// Fills `to` with the rows of `from` at `positions`. Rows have `len` bytes.
pub(crate) fn pick_rows(to: &mut [u8], from: &[u8], len: usize, positions: &[u32]) {
    with_length!(len, |len| {
        for (row, &position) in to[..positions.len() * len].chunks_exact_mut(len).zip(positions) {
            let start = position as usize * len;
            row.copy_from_slice(&from[start..start + len]);
        }
    });
}

/// The symbol in `bytes`, which are one, two or four.
#[inline]
pub(crate) fn read_symbol(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |symbol, &byte| symbol << 8 | u32::from(byte))
}
