//! Sets of the rows of a tile, and of its nodes, as bits. Nodes are in heap order, from 1.

/// Follows a set of rows down a tile from its root, each butterfly mixing its pair, and returns the
/// nodes at which the low (or else the high) half had none of them. Those of a layer are all alike.
#[inline(always)]
pub(super) fn nodes_missing(size: usize, mut rows: u32, low_half: bool) -> u16 {
    let mut missing = 0;
    for depth in 0..size.ilog2() {
        let (half, nodes) = (size >> depth >> 1, 1 << depth);
        let (low, high) = (rows & ((1 << half) - 1), rows >> half);
        missing |=
            u16::from(if low_half { low } else { high } == 0) * (((1 << nodes) - 1) << nodes);
        rows = low | high;
    }
    missing
}

/// The nodes with none of `rows` under them.
#[inline(always)]
pub(super) fn nodes_without(size: usize, rows: u32) -> u16 {
    let (mut without, mut empty) = (0, !rows & ((1 << size) - 1));
    for depth in (0..size.ilog2()).rev() {
        // A node is empty if both its children are. The even bits say so, and are then packed.
        empty &= empty >> 1 & 0x5555;
        for (shift, mask) in [(1, 0x3333), (2, 0x0f0f), (4, 0x00ff)] {
            empty = (empty | empty >> shift) & mask;
        }
        without |= empty << (1 << depth);
    }
    without as u16
}

#[inline(always)]
pub(super) fn bits(flags: impl Iterator<Item = bool>) -> u32 {
    flags.enumerate().fold(0, |bits, (i, flag)| bits | u32::from(flag) << i)
}

#[inline(always)]
pub(super) fn zero_nodes(twiddles: &[u16]) -> u16 {
    bits(twiddles.iter().map(|&twiddle| twiddle == 0)) as u16 & !1
}
