//! Radix-2 butterflies on `R` vectors in registers: log2(R) layers at once.
//!
//! The butterflies form a tree of nodes in heap order. Node 1 pairs the two halves of the vectors,
//! nodes 2 and 3 pair the quarters, and so on, each with its own twiddle t. A butterfly evaluates
//! a + b z at z = t and t + 1 in characteristic 2, and at z = t and -t otherwise.

use super::arith::Arith;

/// A twiddle in registers: one for all lanes, or one for each.
pub(super) trait Twiddle<A: Arith>: Copy {
    fn times(&self, arith: &A, a: A::Vector) -> A::Vector;
}

pub(super) struct Uniform<A: Arith>(pub A::Constant);
pub(super) struct PerLane<A: Arith>(pub A::Factors);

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
twiddle!(PerLane, mul);

/// The first vector under `node` in a tile of `size`, and the distance between partners.
#[inline(always)]
pub(super) const fn span(size: usize, node: usize) -> (usize, usize) {
    let depth = node.ilog2();
    ((node - (1 << depth)) * (size >> depth), size >> depth >> 1)
}

/// One butterfly, `t` being `None` for a trivial twiddle: 0 in characteristic 2, and else 1. In odd
/// characteristic the inverse takes 1 / t and leaves a factor of 2.
#[inline(always)]
fn butterfly<A: Arith, T: Twiddle<A>, const INVERSE: bool>(
    arith: &A,
    [a, b]: [A::Vector; 2],
    t: Option<&T>,
) -> [A::Vector; 2] {
    match (A::BINARY, INVERSE, t) {
        (true, _, None) => [a, arith.add(a, b)],
        (false, _, None) => [arith.add(a, b), arith.sub(a, b)],
        (true, false, Some(t)) => {
            let a = arith.add(a, t.times(arith, b));
            [a, arith.add(a, b)]
        }
        (true, true, Some(t)) => {
            let b = arith.add(a, b);
            [arith.add(a, t.times(arith, b)), b]
        }
        (false, false, Some(t)) => {
            let b = t.times(arith, b);
            [arith.add(a, b), arith.sub(a, b)]
        }
        (false, true, Some(t)) => [arith.add(a, b), t.times(arith, arith.sub(a, b))],
    }
}

/// All the butterflies of a tile. `twiddles` and the bits of `trivial` are indexed by node. A
/// `trivial` that is the literal 0 compiles to straight code.
#[inline(always)]
pub(super) fn network<A: Arith, T: Twiddle<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    v: &mut [A::Vector; R],
    twiddles: &[T; R],
    trivial: u32,
) {
    // Spelled out, since the optimiser might leave a loop over nodes rolled and the tile in memory.
    macro_rules! nodes {
        ($($step:literal)+) => {$(
            if const { $step < R } {
                let node = if INVERSE { R - $step } else { $step };
                if trivial >> node & 1 == 0 {
                    butterflies::<A, T, R, INVERSE>(arith, v, node, Some(&twiddles[node]));
                } else {
                    butterflies::<A, T, R, INVERSE>(arith, v, node, None);
                }
            }
        )+};
    }
    nodes!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
}

#[inline(always)]
fn butterflies<A: Arith, T: Twiddle<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    v: &mut [A::Vector; R],
    node: usize,
    t: Option<&T>,
) {
    let (first, half) = span(R, node);
    for i in first..first + half {
        [v[i], v[i + half]] = butterfly::<A, T, INVERSE>(arith, [v[i], v[i + half]], t);
    }
}

/// Calls `$function::<$A, R, INVERSE>` for the tile of `$layers` layers. Only the tiles that fit
/// the arithmetic's registers are compiled.
macro_rules! for_tile {
    ($A:ty, $layers:expr, $inverse:expr, $function:ident $arguments:tt) => {
        for_tile!(@ $A, $layers, $inverse, $function $arguments, 1 2 3 4)
    };
    (@ $A:ty, $layers:expr, $inverse:expr, $function:ident $arguments:tt, $($depth:literal)+) => {
        'found: {
            $(if const { $depth <= <$A>::FUSED } {
                if $layers == $depth {
                    break 'found if $inverse {
                        $function::<$A, { 1 << $depth }, true> $arguments
                    } else {
                        $function::<$A, { 1 << $depth }, false> $arguments
                    };
                }
            })+
            unreachable!("a tile larger than the kernel fuses")
        }
    };
}
pub(super) use for_tile;
