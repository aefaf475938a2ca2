//! Additive and multiplicative subgroups of a field, with a chain of prime-index subgroups.
//!
//! Each level of the chain has a monic polynomial that is constant on the cosets of the subgroup
//! below it: l_i(y) = Π (y - w) if additive, and a power of y if not. Products of these make the
//! basis that a transform works in.

use crate::field::{Field, Polynomial, prime_factors};
use crate::support::error::Result;
use crate::support::memory::{collect, push, with_capacity};

pub(super) struct Level {
    pub radix: usize,
    /// With the subgroup below, it generates the subgroup at this level.
    pub generator: u32,
    pub polynomial: Polynomial,
    /// Transforms use the polynomial times this. Additively, that makes it 1 at the generator.
    pub normaliser: u32,
}

impl Level {
    /// The value at `z` of the polynomial that transforms use.
    pub fn value(&self, field: &Field, z: u32) -> u32 {
        field.mul(self.polynomial.evaluate(field, z), self.normaliser)
    }

    /// The polynomial of the additive level above: l^p - l(w)^(p-1) l, for the generator w.
    fn next_additive(&self, field: &Field) -> Result<Polynomial> {
        let factor = field.pow(field.inv(self.normaliser), self.radix as u64 - 1);
        let lower = self.polynomial.affine(field, 0, field.neg(factor))?;
        Polynomial::sum(field, self.polynomial.frobenius(field)?.terms().chain(lower.terms()))
    }
}

pub(crate) struct Group {
    pub(super) additive: bool,
    /// From the whole group down.
    pub(super) levels: Vec<Level>,
}

/// One coset of `group` for each offset.
#[derive(Clone, Copy)]
pub(crate) struct Cosets<'a> {
    pub group: &'a Group,
    pub offsets: &'a [u32],
}

/// The format's weight of a group's order, which picks the default domain and form. It is twice the
/// multiplications for each symbol if every layer went by Horner's rule.
pub(crate) fn weight(order: u32) -> u64 {
    prime_factors(order).map(|radix| if radix == 2 { 1 } else { 2 * (u64::from(radix) - 1) }).sum()
}

impl Group {
    pub fn try_clone(&self) -> Result<Self> {
        self.subgroup_at(0)
    }

    /// The subgroup that has the levels from `top` down.
    pub(super) fn subgroup_at(&self, top: usize) -> Result<Self> {
        let mut levels = with_capacity(self.levels.len() - top)?;
        for level in &self.levels[top..] {
            levels.push(Level { polynomial: level.polynomial.try_clone()?, ..*level });
        }
        Ok(Self { additive: self.additive, levels })
    }

    /// The first `rank` basis elements of the subspace whose elements, in increasing order, are
    /// `element(0)` to `element(order - 1)`.
    pub fn additive(
        field: &Field,
        order: usize,
        element: impl Fn(usize) -> u32,
        rank: u32,
    ) -> Result<Self> {
        let p = field.characteristic() as usize;
        let mut levels: Vec<Level> = Vec::new();
        let mut polynomial = Polynomial::sum(field, [(1, 1)])?;
        // A Cantor basis starts at 1, and goes on by y² + y = the last for as long as it can.
        let mut is_cantor = p == 2 && order > 1 && element(1) == 1;
        for _ in 0..rank {
            let mut root = None;
            if is_cantor && let Some(last) = levels.last() {
                root = (0..order).map(&element).find(|&y| field.mul(y, y) ^ y == last.generator);
                is_cantor = root.is_some();
            }
            // The least element outside a subspace is the least with some leading digit.
            let mut leaders = (0..).map(|i| element(p.pow(i)));
            let generator = root.or_else(|| leaders.find(|&y| polynomial.evaluate(field, y) != 0));
            let generator = generator.expect("the subspace has this rank");
            let step = polynomial.evaluate(field, generator);
            let level = Level { radix: p, generator, polynomial, normaliser: field.inv(step) };
            polynomial = level.next_additive(field)?;
            push(&mut levels, level)?;
        }
        levels.reverse();
        Ok(Self { additive: true, levels })
    }

    /// Large primes come first, so that the rows of the later layers are whole vectors.
    pub fn multiplicative(field: &Field, order: u32) -> Result<Self> {
        let mut generator = field.pow(field.generator(), ((field.order() - 1) / order).into());
        let mut levels = Vec::new();
        let mut below = order as usize;
        for radix in collect(prime_factors(order))?.into_iter().rev() {
            below /= radix as usize;
            let polynomial = Polynomial::sum(field, [(below, 1)])?;
            let level = Level { radix: radix as usize, generator, polynomial, normaliser: 1 };
            push(&mut levels, level)?;
            generator = field.pow(generator, radix.into());
        }
        Ok(Self { additive: false, levels })
    }

    pub fn is_additive(&self) -> bool {
        self.additive
    }

    pub fn order(&self) -> usize {
        self.levels.iter().map(|level| level.radix).product()
    }

    /// The offset of the group itself.
    pub fn identity(&self) -> &'static [u32] {
        if self.additive { &[0] } else { &[1] }
    }

    #[inline]
    pub fn compose(&self, field: &Field, a: u32, b: u32) -> u32 {
        if self.additive { field.add(a, b) } else { field.mul(a, b) }
    }

    /// The elements in transform order.
    pub fn elements(&self, field: &Field) -> Result<Vec<u32>> {
        self.span(field, self.levels.iter().map(|level| (level.radix, level.generator)))
    }

    /// Every product of powers of `generators`, each below its radix, the last varying fastest.
    pub(super) fn span(
        &self,
        field: &Field,
        generators: impl DoubleEndedIterator<Item = (usize, u32)> + Clone,
    ) -> Result<Vec<u32>> {
        let count = generators.clone().map(|(radix, _)| radix).product();
        let mut elements = with_capacity(count)?;
        elements.push(self.identity()[0]);
        for (radix, generator) in generators.rev() {
            for i in 0..elements.len() * (radix - 1) {
                elements.push(self.compose(field, elements[i], generator));
            }
        }
        Ok(elements)
    }

    /// What takes coefficient t from the monic basis to the normalised one, unless they coincide.
    pub fn scales(&self, field: &Field) -> Result<Option<Vec<u32>>> {
        if self.levels.iter().all(|level| level.normaliser == 1) {
            return Ok(None);
        }
        // Scale t is a product with a power for each digit of t, as in a multiplicative group.
        let multiplicative = Self { additive: false, levels: Vec::new() };
        let factors = self.levels.iter().map(|level| (level.radix, field.inv(level.normaliser)));
        multiplicative.span(field, factors).map(Some)
    }
}

/// What the base coordinate ranges over: a group, and perhaps 0 after a multiplicative one.
pub(crate) struct Domain {
    pub group: Group,
    pub with_zero: bool,
}

impl Domain {
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { group: self.group.try_clone()?, ..*self })
    }

    pub fn size(&self) -> usize {
        self.group.order() + usize::from(self.with_zero)
    }

    /// The monic polynomial that vanishes on just its elements.
    pub fn polynomial(&self, field: &Field) -> Result<Polynomial> {
        let lowest = usize::from(self.with_zero);
        match self.group.levels.first() {
            Some(top) if self.group.additive => top.next_additive(field),
            None if self.group.additive => Polynomial::sum(field, [(1, 1)]),
            _ => Polynomial::sum(field, [(self.size(), 1), (lowest, field.neg(1))]),
        }
    }

    pub fn cosets(&self) -> Cosets<'_> {
        Cosets { group: &self.group, offsets: self.group.identity() }
    }

    pub fn elements(&self, field: &Field) -> Result<Vec<u32>> {
        let mut elements = self.group.elements(field)?;
        if self.with_zero {
            push(&mut elements, 0)?;
        }
        Ok(elements)
    }
}

#[cfg(test)]
mod tests {
    use crate::transform::testing::each_domain;

    #[test]
    fn a_level_tells_apart_the_cosets_of_the_subgroup_below() {
        each_domain(|setup, _, domain| {
            let points = domain.group.elements(setup.field).unwrap();
            for level in &domain.group.levels {
                let mut seen = std::collections::HashSet::new();
                for coset in points.chunks(level.polynomial.degree()) {
                    let value = level.polynomial.evaluate(setup.field, coset[0]);
                    assert!(seen.insert(value));
                    assert!(
                        coset.iter().all(|&x| level.polynomial.evaluate(setup.field, x) == value)
                    );
                }
            }
        });
    }
}
