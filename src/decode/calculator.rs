//! The field and the kernel together, with single elements read and written as symbols.

use crate::field::Field;
use crate::kernel::{Buffer, Ops};
use crate::support::error::Result;
use crate::support::memory::round_up;
use crate::transform::Setup;

#[derive(Clone, Copy)]
pub(crate) struct Calculator<'a> {
    pub field: &'a Field,
    pub ops: &'a dyn Ops,
    /// The bytes of an element, and of a vector.
    pub element: usize,
    pub vector: usize,
    /// Whether elements differ from symbols by more than their width.
    recoded: bool,
}

impl<'a> Calculator<'a> {
    pub fn new(field: &'a Field, ops: &'a dyn Ops) -> Self {
        let element = ops.element_bytes();
        Self { field, ops, element, vector: ops.vector_bytes(), recoded: !ops.is_direct(element) }
    }

    pub fn setup(&self, wide: bool) -> Setup<'a> {
        Setup { field: self.field, ops: self.ops, wide }
    }

    /// The bytes of the fewest whole vectors that hold `count` elements.
    #[inline]
    pub fn padded(&self, count: usize) -> usize {
        round_up(count * self.element, self.vector)
    }

    /// Element number `index`, which is zero exactly when its symbol is.
    #[inline]
    pub fn raw(&self, elements: &[u8], index: usize) -> u32 {
        match self.element {
            1 => elements[index].into(),
            2 => u16::from_le_bytes(elements.as_chunks().0[index]).into(),
            _ => u32::from_le_bytes(elements.as_chunks().0[index]),
        }
    }

    #[inline]
    pub fn set_raw(&self, elements: &mut [u8], index: usize, element: u32) {
        match self.element {
            1 => elements[index] = element as u8,
            2 => elements.as_chunks_mut().0[index] = (element as u16).to_le_bytes(),
            _ => elements.as_chunks_mut().0[index] = element.to_le_bytes(),
        }
    }

    /// The symbol of element number `index`.
    #[inline]
    pub fn get(&self, elements: &[u8], index: usize) -> u32 {
        let element = self.raw(elements, index);
        if self.recoded { self.ops.symbol(element) } else { element }
    }

    /// Appends the symbols of the first `count` elements to `symbols`, which has room for them.
    #[inline]
    pub fn append(&self, symbols: &mut Vec<u32>, elements: &[u8], count: usize) {
        if self.element == 1 && !self.recoded {
            symbols.extend(elements[..count].iter().map(|&byte| u32::from(byte)));
        } else {
            symbols.extend((0..count).map(|index| self.get(elements, index)));
        }
    }

    #[inline]
    pub fn set(&self, elements: &mut [u8], index: usize, symbol: u32) {
        let element = if self.recoded { self.ops.element(symbol) } else { symbol };
        self.set_raw(elements, index, element);
    }

    /// Whole vectors that start with the `count` elements of `symbols`.
    pub fn row(&self, count: usize, symbols: impl IntoIterator<Item = u32>) -> Result<Buffer> {
        Buffer::of_elements(self.ops, self.padded(count) / self.element, symbols)
    }

    pub fn fill_with_ones(&self, elements: &mut [u8]) {
        // In every field the element 1 is the integer 1.
        match self.element {
            1 => elements.fill(1),
            2 => elements.as_chunks_mut().0.fill(1u16.to_le_bytes()),
            _ => elements.as_chunks_mut().0.fill(1u32.to_le_bytes()),
        }
    }

    /// Multiplies all of `elements` by `symbol`.
    pub fn scale(&self, elements: &mut [u8], symbol: u32) {
        if symbol != 1 && !elements.is_empty() {
            self.ops.scale(elements, elements.len(), &[self.ops.multiplier(symbol)]);
        }
    }

    /// Calls `found` with the index of each zero among the first `count` of `elements`, which
    /// are whole vectors. The order is arbitrary.
    #[inline]
    pub fn each_zero(
        &self,
        elements: &[u8],
        count: usize,
        mut found: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let bits = 8 * self.element;
        let each = size_of::<u64>() >> self.element.ilog2();
        let tops = match self.element {
            1 => 0x8080_8080_8080_8080,
            2 => 0x8000_8000_8000_8000,
            _ => 0x8000_0000_8000_0000,
        };
        let (groups, _) = elements[..self.padded(count)].as_chunks();
        for (number, run) in groups.chunks(bits).enumerate() {
            // Adding all ones to the low bits of an element carries into its top bit unless they
            // are zero. The flags of a run of groups fill one mask, which saves most branches.
            let mut zeros = 0;
            for (i, &group) in run.iter().enumerate() {
                let group = u64::from_le_bytes(group);
                zeros |= (!(((group & !tops) + !tops) | group) & tops) >> (bits - 1 - i);
            }
            while zeros != 0 {
                let bit = zeros.trailing_zeros() as usize;
                let index = (number * bits + (bit & (bits - 1))) * each + (bit >> bits.ilog2());
                if index < count {
                    found(index)?;
                }
                zeros &= zeros - 1;
            }
        }
        for index in groups.len() * each..count {
            if self.raw(elements, index) == 0 {
                found(index)?;
            }
        }
        Ok(())
    }
}
