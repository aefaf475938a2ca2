//! The butterflies of an odd prime radix r in an odd field.
//!
//! A butterfly evaluates f = Σ a_k y^k on a coset. It first moves f to the group itself, as f(z y)
//! or f(z + y), and then evaluates there. The group's points pair off, as ω^±j or as ±j, and a
//! pair shares its products. A multiplicative inverse leaves a factor of r.

use super::layer::Layer;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;

/// The butterflies of one block of a layer, on one column of a tile.
pub(super) struct Butterflies<'a, A: Arith> {
    pub arith: &'a A,
    pub layer: &'a Layer,
    pub inverse: bool,
    /// The block's entries in the layer's table, or none if its coset is the group.
    pub twiddles: &'a [A::Constant],
    /// The constants of a multiplicative layer's shared multipliers.
    pub shared: &'a [A::Constant],
    /// The coefficients from this one on are zero. It is 1 to r, and r in an inverse.
    pub inputs: usize,
    /// From one vector of a butterfly to the next, and so the number of butterflies.
    pub stride: usize,
}

impl<A: Arith> Butterflies<'_, A> {
    /// `spare` has room for r vectors.
    #[inline(always)]
    pub fn run(&self, block: &mut [A::Vector], spare: &mut [A::Vector]) {
        if self.layer.radix == 3 {
            return if self.layer.additive {
                self.additive_three(block)
            } else {
                self.cube_roots(block)
            };
        }
        if !self.inverse {
            self.translate(block);
        }
        if self.layer.additive {
            for offset in 0..self.stride {
                if self.inverse {
                    self.interpolate_on_integers(&mut block[offset..], spare);
                } else {
                    self.evaluate_on_integers(&mut block[offset..], spare);
                }
            }
        } else {
            let radix = self.layer.radix;
            let pairs = (radix / 2).min(self.inputs - 1);
            // Where a vector is one register, loops would cost as much as the products.
            let unrolls = const { size_of::<A::Vector>() == A::Simd::BYTES };
            let few = &mut [self.arith.zero(); 6];
            match (radix, pairs) {
                (5, 1) if unrolls => self.each_on_roots(block, 5, &mut few[..2]),
                (5, 2) if unrolls => self.each_on_roots(block, 5, &mut few[..4]),
                (7, 1) if unrolls => self.each_on_roots(block, 7, &mut few[..2]),
                (7, 2) if unrolls => self.each_on_roots(block, 7, &mut few[..4]),
                (7, 3) if unrolls => self.each_on_roots(block, 7, few),
                _ => self.each_on_roots(block, radix, &mut spare[..2 * pairs]),
            }
        }
        if self.inverse {
            self.translate(block);
        }
    }

    /// From f(y) to f(z y), or to f(z + y) by Taylor's shift.
    #[inline(always)]
    fn translate(&self, block: &mut [A::Vector]) {
        let Self { arith, stride, inputs, .. } = *self;
        let Some(z) = self.twiddles.first() else { return };
        let block = &mut block[..inputs * stride];
        if self.layer.additive {
            for lowest in (0..inputs - 1).rev() {
                for i in lowest * stride..block.len() - stride {
                    block[i] = arith.scale_add(block[i], block[i + stride], z);
                }
            }
        } else {
            for k in 1..inputs {
                let power = &self.twiddles[k - 1];
                for a in &mut block[k * stride..][..stride] {
                    *a = arith.scale(*a, power);
                }
            }
        }
    }

    /// The three runs of a block of radix 3.
    #[inline(always)]
    fn thirds<'b>(&self, block: &'b mut [A::Vector]) -> [&'b mut [A::Vector]; 3] {
        let (low, rest) = block.split_at_mut(self.stride);
        let (middle, rest) = rest.split_at_mut(self.stride);
        [low, middle, &mut rest[..self.stride]]
    }

    /// A whole butterfly in characteristic 3, in two products.
    #[inline(always)]
    fn additive_three(&self, block: &mut [A::Vector]) {
        let arith = self.arith;
        let [low, middle, high] = self.thirds(block);
        for i in 0..self.stride {
            let [mut a, mut b, mut c] = [low[i], middle[i], high[i]];
            if self.inverse {
                // c = -(v0 + v1 + v2), and -2 is 1.
                [b, c] = [arith.sub(c, b), arith.sub(arith.sub(arith.zero(), a), arith.add(b, c))];
            }
            if let Some(z) = self.twiddles.first() {
                let product = arith.scale(c, z);
                a = arith.scale_add(a, arith.add(b, product), z);
                b = arith.sub(b, product);
            }
            if !self.inverse {
                let even = arith.add(a, c);
                [b, c] = [arith.add(even, b), arith.sub(even, b)];
            }
            [low[i], middle[i], high[i]] = [a, b, c];
        }
    }

    /// A whole multiplicative butterfly of radix 3. As ω² = -1 - ω, the roots take one product.
    #[inline(always)]
    fn cube_roots(&self, block: &mut [A::Vector]) {
        let arith = self.arith;
        let [low, middle, high] = self.thirds(block);
        let root = &self.shared[0];
        for i in 0..self.stride {
            let [a, mut b, mut c] = [low[i], middle[i], high[i]];
            if !self.inverse
                && let [z, square] = self.twiddles
            {
                [b, c] = [arith.scale(b, z), arith.scale(c, square)];
            }
            let product = arith.scale(arith.sub(b, c), root);
            low[i] = arith.add(a, arith.add(b, c));
            [b, c] = [arith.add(arith.sub(a, c), product), arith.sub(arith.sub(a, b), product)];
            if self.inverse
                && let [z, square] = self.twiddles
            {
                [b, c] = [arith.scale(b, z), arith.scale(c, square)];
            }
            [middle[i], high[i]] = [b, c];
        }
    }

    /// [`Self::roots_of_unity`] on each butterfly of a block.
    #[inline(always)]
    fn each_on_roots(&self, block: &mut [A::Vector], radix: usize, spare: &mut [A::Vector]) {
        for offset in 0..self.stride {
            self.roots_of_unity(&mut block[offset..], radix, spare);
        }
    }

    /// The values at the powers of ω, from the sums and differences of a_k and a_(r-k). Those that
    /// `spare` has no room for must be zero.
    #[inline(always)]
    fn roots_of_unity(&self, v: &mut [A::Vector], radix: usize, spare: &mut [A::Vector]) {
        let Self { arith, stride, .. } = *self;
        let halves = self.shared.as_chunks::<2>().0;
        let pairs = spare.as_chunks_mut::<2>().0;
        let constant = v[0];
        let mut total = constant;
        for k in 0..pairs.len() {
            let a = v[(k + 1) * stride];
            let b = v[(radix - 1 - k) * stride];
            pairs[k] = [arith.add(a, b), arith.sub(a, b)];
            total = arith.add(total, pairs[k][0]);
        }
        v[0] = total;
        for j in 1..radix / 2 + 1 {
            let mut even = constant;
            let mut odd = arith.zero();
            // j k modulo r, less one.
            let mut index = j - 1;
            for &[sum, difference] in &*pairs {
                even = arith.scale_add(even, sum, &halves[index][0]);
                odd = arith.scale_add(odd, difference, &halves[index][1]);
                index = advance(index, j, radix);
            }
            v[j * stride] = arith.add(even, odd);
            v[(radix - j) * stride] = arith.sub(even, odd);
        }
    }

    /// The values at each ±j, from the even and the odd coefficients.
    #[inline(always)]
    fn evaluate_on_integers(&self, v: &mut [A::Vector], spare: &mut [A::Vector]) {
        let Self { arith, stride, inputs, .. } = *self;
        let p = self.layer.radix;
        let (odds, evens) = spare[..inputs - 1].split_at_mut(inputs / 2);
        for k in 0..odds.len() {
            odds[k] = v[(2 * k + 1) * stride];
        }
        for k in 0..evens.len() {
            evens[k] = v[(2 * k + 2) * stride];
        }
        let constant = v[0];
        for log in 0..p / 2 {
            let even = self.combine(constant, evens, 2 * log, 2 * log);
            let odd = self.combine(arith.zero(), odds, log, 2 * log);
            let j = self.layer.points[log] as usize;
            v[j * stride] = arith.add(even, odd);
            v[(p - j) * stride] = arith.sub(even, odd);
        }
    }

    /// By Lagrange's formula, a_k is -Σ v_j / j^k over j ≠ 0, and a_(p-1) is v_0 less than that.
    #[inline(always)]
    fn interpolate_on_integers(&self, v: &mut [A::Vector], spare: &mut [A::Vector]) {
        let Self { arith, stride, .. } = *self;
        let p = self.layer.radix;
        let (sums, differences) = spare[..p - 1].split_at_mut(p / 2);
        for log in 0..p / 2 {
            let j = self.layer.points[log] as usize;
            sums[log] = arith.add(v[j * stride], v[(p - j) * stride]);
            differences[log] = arith.sub(v[j * stride], v[(p - j) * stride]);
        }
        let log_of_minus_one = p / 2;
        for k in 1..p {
            let terms = if k % 2 == 0 { &*sums } else { &*differences };
            v[k * stride] = self.combine(arith.zero(), terms, log_of_minus_one, p - 1 - k);
        }
        v[(p - 1) * stride] = arith.sub(v[(p - 1) * stride], v[0]);
    }

    /// `sum` plus each term i times g^(`log` + i `step`), where g generates F_p.
    #[inline(always)]
    fn combine(
        &self,
        mut sum: A::Vector,
        terms: &[A::Vector],
        mut log: usize,
        step: usize,
    ) -> A::Vector {
        let powers = &self.layer.shared;
        for &term in terms {
            sum = self.arith.add_multiple(sum, term, powers[log]);
            log = advance(log, step, powers.len());
        }
        self.arith.settle(sum)
    }
}

/// `index + step` modulo `len`, where both are below it.
#[inline(always)]
fn advance(index: usize, step: usize, len: usize) -> usize {
    (index + step).min((index + step).wrapping_sub(len))
}
