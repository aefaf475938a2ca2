//! What a layer costs, by butterflies and by convolutions.
//!
//! A count of multiplications is the same on every kernel. A time is in vector instructions.

use super::residues::{Dimensions, PRIMES};
use crate::field::{Field, prime_factors};
use crate::kernel::Layers;
use crate::transform::group::Group;
use crate::transform::tables::Split;

/// No smaller radix gains by a convolution, even with one element to a vector.
const LEAST_CONVOLVED: usize = 23;
/// The time of a butterfly of a convolution.
const BUTTERFLY_TIME: u64 = 18;
/// The time to take one digit into a transform or out of it, which is not vectorised.
const DIGIT_TIME: u64 = 8;
/// What a convolved layer takes to start. This also spares short words its larger tables.
const START_TIME: u64 = 30_000;

/// The map from the coefficients of one column of a block to its values.
#[derive(Clone, Copy)]
pub(super) struct Butterfly {
    pub additive: bool,
    pub radix: usize,
    /// Whether the field has characteristic 2.
    pub binary: bool,
    /// Those of its convolutions, if the radix could call for them.
    pub dimensions: Option<Dimensions>,
}

/// The product of the radices.
pub(super) fn span(layers: &[Butterfly]) -> usize {
    layers.iter().map(|layer| layer.radix).product()
}

impl Butterfly {
    fn new(field: &Field, radix: usize) -> Self {
        let additive = radix == field.characteristic() as usize;
        // An additive layer's convolutions are all by elements of the prime subfield.
        let digits = if additive { 1 } else { field.degree() as usize };
        let dimensions = (radix >= LEAST_CONVOLVED).then(|| Dimensions::new(field, radix, digits));
        Self { additive, radix, binary: field.characteristic() == 2, dimensions }
    }

    pub fn of(field: &Field, split: Split) -> Self {
        Self::new(field, split.radix())
    }

    /// The multiplications without a convolution, if only the first `inputs` coefficients count.
    pub fn direct(self, inputs: usize) -> u64 {
        let terms = inputs.clamp(1, self.radix) as u64 - 1;
        let pairs = self.radix as u64 / 2;
        // These count what `network.rs`, `horner.rs` and `radices.rs` do in the kernel.
        match self.radix {
            2 => terms,
            3 if self.additive => terms,
            _ if self.binary => terms * self.radix as u64,
            3 => terms + terms.min(1),
            _ if self.additive => terms * (terms + 1) / 2 + terms * pairs,
            _ => terms + 2 * pairs * terms.min(pairs),
        }
    }

    /// One for the sums, and in an additive layer one more to shift the coset.
    fn convolutions(self) -> u64 {
        if self.additive { 2 } else { 1 }
    }

    /// The multiplications by convolutions. Each has three products for each symbol around it.
    fn convolved(self, dimensions: Dimensions) -> u64 {
        self.convolutions() * (dimensions.multiplications() + 3 * self.radix as u64)
    }

    /// The multiplications by the way that takes fewer.
    pub fn multiplications(self, inputs: usize) -> u64 {
        let direct = self.direct(inputs);
        self.dimensions.map_or(direct, |dimensions| direct.min(self.convolved(dimensions)))
    }

    /// The time of `count` of them by convolutions.
    pub fn convolved_time(self, ops: &dyn Layers, count: usize) -> u64 {
        let Some(dimensions) = self.dimensions else { return u64::MAX };
        let elements = ops.prime_vector_elements(PRIMES[0].order) as u64;
        let digits = self.convolutions() * (dimensions.transforms() * self.radix) as u64;
        let each = self.convolved(dimensions) * BUTTERFLY_TIME / elements + digits * DIGIT_TIME;
        START_TIME + count as u64 * each
    }

    /// Whether convolutions are the quicker way for `blocks` blocks of `columns` columns.
    pub fn is_large(self, ops: &dyn Layers, blocks: usize, columns: usize) -> bool {
        let elements = ops.vector_elements();
        let vectors =
            (blocks * columns.div_ceil(elements)).min(columns * blocks.div_ceil(elements));
        let time = self.direct(self.radix).saturating_mul((vectors * ops.product_cost()) as u64);
        time > self.convolved_time(ops, blocks * columns)
    }
}

/// The multiplications in a forward transform of `len` coefficients, of which only the first `live`
/// count. The top layer has blocks of `block`.
pub(super) fn forward_multiplications(
    layers: impl Iterator<Item = Butterfly>,
    len: usize,
    mut block: usize,
    live: usize,
) -> u64 {
    let mut total = 0;
    for layer in layers {
        block /= layer.radix;
        total += (len / layer.radix) as u64 * layer.multiplications(live.div_ceil(block));
    }
    total
}

/// Those of one column on `group`, if it is multiplicative and may go by convolutions.
pub(crate) fn convolved_multiplications(field: &Field, group: &Group, live: usize) -> Option<u64> {
    let layers = group.levels.iter().map(|level| Butterfly::new(field, level.radix));
    let convolves = layers.clone().any(|layer| layer.dimensions.is_some());
    let order = group.order();
    (convolves && !group.is_additive()).then(|| forward_multiplications(layers, order, order, live))
}

/// The sum over the layers of a transform of what `cost` gives for a butterfly and their number.
fn over_layers(field: &Field, order: u32, cost: impl Fn(Butterfly, u64) -> u64) -> u64 {
    let layer = |radix: u32| cost(Butterfly::new(field, radix as usize), (order / radix).into());
    prime_factors(order).map(layer).sum()
}

/// The multiplications in one transform on a group of this order, with no coefficient left out.
pub(crate) fn transform_multiplications(field: &Field, order: u32) -> u64 {
    over_layers(field, order, |butterfly, count| count * butterfly.multiplications(butterfly.radix))
}

/// The multiplications, in full vectors, that would take as long as that transform does on `ops`.
pub(crate) fn transform_time(field: &Field, ops: &dyn Layers, order: u32) -> u64 {
    over_layers(field, order, |butterfly, count| {
        let vectors = butterfly.convolved_time(ops, count as usize) / ops.product_cost() as u64;
        let convolved = vectors.saturating_mul(ops.vector_elements() as u64);
        convolved.min(count * butterfly.direct(butterfly.radix))
    })
}
