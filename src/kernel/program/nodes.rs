//! Sets of the rows of a tile, and of its nodes, as bits. Nodes are in heap order, from 1.

/// The rows on one side of a node's butterflies.
#[derive(Clone, Copy)]
pub(super) enum Half {
    Low,
    High,
}

/// Follows a set of rows down a tile from its root, each butterfly mixing its pair, and returns the
/// nodes at which the half on that `side` had none of them. Those of a layer are all alike.
#[inline(always)]
pub(super) fn nodes_missing(size: usize, mut rows: u32, side: Half) -> u16 {
    let mut missing = 0;
    for depth in 0..size.ilog2() {
        let half = size >> depth >> 1;
        let nodes = 1 << depth;
        let low = rows & ((1 << half) - 1);
        let high = rows >> half;
        let watched = match side {
            Half::Low => low,
            Half::High => high,
        };
        let layer = ((1 << nodes) - 1) << nodes;
        missing |= u16::from(watched == 0) * layer;
        rows = low | high;
    }
    missing
}

/// The nodes with none of `rows` under them.
#[inline(always)]
pub(super) fn nodes_without(size: usize, rows: u32) -> u16 {
    let mut without = 0;
    let mut empty = !rows & ((1 << size) - 1);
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

/// Bit i is flag i.
#[inline(always)]
pub(super) fn bits(flags: impl Iterator<Item = bool>) -> u32 {
    flags.enumerate().fold(0, |bits, (i, flag)| bits | u32::from(flag) << i)
}

/// The nodes whose twiddle is zero.
#[inline(always)]
pub(super) fn zero_nodes(twiddles: &[u16]) -> u16 {
    bits(twiddles.iter().map(|&twiddle| twiddle == 0)) as u16 & !1
}
