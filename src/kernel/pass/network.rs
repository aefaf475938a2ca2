//! Radix-2 butterflies on `R` vectors in registers: log2(R) layers at once.
//!
//! The butterflies form a tree of nodes in heap order. Node 1 pairs the two halves of the vectors,
//! nodes 2 and 3 pair the quarters, and so on, each with its own twiddle t. A butterfly evaluates
//! a + b z at z = t and t + 1 in characteristic 2, and at z = t and -t otherwise.

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::unrolled;

/// The first node of each layer of a tile. At the start of a subgroup their twiddles are zero.
pub(in crate::kernel) const LEFT_EDGE: u32 = 1 << 1 | 1 << 2 | 1 << 4 | 1 << 8;

/// Runs `$body` for each node of a tile of `$size`.
macro_rules! each_node {
    ($size:ident, |$node:ident| $body:expr) => {
        $crate::kernel::isa::simd::unrolled!(1..$size, |$node| $body)
    };
}
pub(in crate::kernel) use each_node;

/// A twiddle in registers: one for all the elements of a vector, or one for each.
pub(in crate::kernel) trait Twiddle<A: Arith>: Copy {
    fn times(&self, arith: &A, a: A::Vector) -> A::Vector;
}

pub(in crate::kernel) struct Uniform<A: Arith>(pub A::Constant);
pub(in crate::kernel) struct PerElement<A: Arith>(pub A::Factors);

macro_rules! twiddle {
    ($name:ident, $method:ident) => {
        impl<A: Arith> Clone for $name<A> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<A: Arith> Copy for $name<A> {}

        impl<A: Arith> Twiddle<A> for $name<A> {
            #[inline(always)]
            fn times(&self, arith: &A, a: A::Vector) -> A::Vector {
                arith.$method(a, &self.0)
            }
        }
    };
}
twiddle!(Uniform, scale);
twiddle!(PerElement, mul);

/// The layer of `node` within its tile, and the number of its block in that layer, where the tile's
/// own block is number `tile` of its top layer.
#[inline(always)]
pub(in crate::kernel) const fn locate(tile: usize, node: usize) -> (usize, usize) {
    let depth = node.ilog2() as usize;
    (depth, (tile << depth) + node - (1 << depth))
}

/// The twiddles of a tile, from the multiplier of each node. Entry 0 is not a node.
#[inline(always)]
pub(in crate::kernel) fn twiddles_by<A: Arith, const R: usize>(
    arith: &A,
    multiplier: impl Fn(usize) -> u32,
) -> [Uniform<A>; R] {
    let mut twiddles = [Uniform(arith.constant(multiplier(1))); R];
    each_node!(R, |node| if node > 1 {
        twiddles[node] = Uniform(arith.constant(multiplier(node)));
    });
    twiddles
}

/// The same, from the table of a program.
#[inline(always)]
pub(in crate::kernel) fn twiddles<A: Arith, const R: usize>(
    arith: &A,
    nodes: &[u16; R],
) -> [Uniform<A>; R] {
    twiddles_by(arith, |node| {
        if const { A::ELEMENT > 1 } {
            return u32::from(nodes[node]);
        }
        let low_byte = std::ptr::from_ref(&nodes[node]).cast::<u8>();
        // SAFETY: it lies in a reference. Were the reads not volatile, they would be merged into
        // one vector, and taking that apart again is slower.
        u32::from(unsafe { low_byte.read_volatile() })
    })
}

/// The first vector under `node` in a tile of `size`, and the distance between partners.
#[inline(always)]
const fn span(size: usize, node: usize) -> (usize, usize) {
    let depth = node.ilog2();
    ((node - (1 << depth)) * (size >> depth), size >> depth >> 1)
}

/// Entry i, from 1, is the i-th node when each comes before its subtrees. Half the tile is then
/// done before the other half is touched, so a tile may be larger than the registers.
const fn depth_first<const R: usize>() -> [usize; R] {
    let mut order = [0; R];
    let mut node = 1;
    let mut step = 1;
    while step < R {
        order[step] = node;
        node = if 2 * node < R { 2 * node } else { (node + 1) >> (node + 1).trailing_zeros() };
        step += 1;
    }
    order
}

/// All the butterflies of a tile. `twiddles` and the bits of `trivial` are indexed by node. A
/// trivial twiddle is 0 in characteristic 2, and else 1. A `trivial` that is the literal 0 compiles
/// to straight code.
#[inline(always)]
pub(in crate::kernel) fn network<A: Arith, T: Twiddle<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    v: &mut [A::Vector; R],
    twiddles: &[T; R],
    trivial: u32,
) {
    if const { A::BINARY } {
        each_node!(R, |step| {
            let node = const { depth_first::<R>() }[if INVERSE { R - step } else { step }];
            if trivial >> node & 1 == 0 {
                binary_node::<A, T, R, INVERSE>(arith, v, node, Some(&twiddles[node]));
            } else {
                binary_node::<A, T, R, INVERSE>(arith, v, node, None);
            }
        });
    } else {
        unrolled!(0..R.ilog2() as usize, |step| {
            let depth = if INVERSE { R.ilog2() as usize - 1 - step } else { step };
            odd_layer::<A, T, R, INVERSE>(arith, v, depth, twiddles, trivial);
        });
    }
}

/// The butterflies of one node in characteristic 2, `t` being `None` for a trivial twiddle.
#[inline(always)]
fn binary_node<A: Arith, T: Twiddle<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    v: &mut [A::Vector; R],
    node: usize,
    t: Option<&T>,
) {
    let (first, half) = span(R, node);
    for i in first..first + half {
        let [mut a, mut b] = [v[i], v[i + half]];
        if INVERSE {
            b = arith.add(a, b);
        }
        if let Some(t) = t {
            a = arith.add(a, t.times(arith, b));
        }
        if !INVERSE {
            b = arith.add(a, b);
        }
        [v[i], v[i + half]] = [a, b];
    }
}

/// One layer of a tile in odd characteristic, where the inverse takes 1 / t and leaves a factor of
/// 2. A product has a long latency there, so all the layer's products go side by side.
#[inline(always)]
fn odd_layer<A: Arith, T: Twiddle<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    v: &mut [A::Vector; R],
    depth: usize,
    twiddles: &[T; R],
    trivial: u32,
) {
    let half = R >> depth >> 1;
    if !INVERSE {
        odd_products(arith, v, depth, twiddles, trivial);
    }
    unrolled!(0..R / 2, |pair| {
        let node = (1 << depth) + pair / half;
        let i = pair + pair / half * half;
        // A result that goes straight into a product need not be reduced.
        let both_loose = !INVERSE && i & (half / 2) != 0 && trivial >> (2 * node) & 3 == 0;
        let second_loose = both_loose || INVERSE && trivial >> node & 1 == 0;
        let [a, b] = [v[i], v[i + half]];
        let [sum, difference] = arith.loose(a, b);
        v[i] = if both_loose { sum } else { arith.add(a, b) };
        v[i + half] = if second_loose { difference } else { arith.sub(a, b) };
    });
    if INVERSE {
        odd_products(arith, v, depth, twiddles, trivial);
    }
}

#[inline(always)]
fn odd_products<A: Arith, T: Twiddle<A>, const R: usize>(
    arith: &A,
    v: &mut [A::Vector; R],
    depth: usize,
    twiddles: &[T; R],
    trivial: u32,
) {
    let half = R >> depth >> 1;
    unrolled!(0..R / 2, |pair| {
        let node = (1 << depth) + pair / half;
        let i = pair + pair / half * half + half;
        if trivial >> node & 1 == 0 {
            v[i] = twiddles[node].times(arith, v[i]);
        }
    });
}

/// Calls `$function::<$A, R>` for the tile of `$layers` layers, with `$flag` as a last constant if
/// there is one. Only the tiles that the arithmetic fuses are compiled.
macro_rules! for_tile {
    ($A:ty, $layers:expr, $function:ident $arguments:tt) => {
        for_tile!(@ $A, $layers, R, $function::<$A, R> $arguments, 1 2 3 4)
    };
    ($A:ty, $layers:expr, $flag:expr, $function:ident $arguments:tt) => {
        for_tile!(@ $A, $layers, R, if $flag {
            $function::<$A, R, true> $arguments
        } else {
            $function::<$A, R, false> $arguments
        }, 1 2 3 4)
    };
    (@ $A:ty, $layers:expr, $size:ident, $call:expr, $($depth:literal)+) => {
        'found: {
            $(if const { $depth <= <$A>::FUSED } {
                const $size: usize = 1 << $depth;
                if $layers == $depth {
                    break 'found $call;
                }
            })+
            unreachable!("a tile larger than the kernel fuses")
        }
    };
}
pub(in crate::kernel) use for_tile;
