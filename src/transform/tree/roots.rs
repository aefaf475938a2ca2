//! The polynomial with given roots, in monomials, by a tree of convolutions.

use super::convolution::Convolver;
use super::residues::Dimensions;
use crate::kernel::Buffer;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::transform::context::Setup;

/// The coefficients of Π (x - a) over `roots`, from the constant one up, and then perhaps zeros.
pub(in crate::transform) fn with_roots(
    setup: Setup,
    roots: impl ExactSizeIterator<Item = u32>,
) -> Result<Buffer> {
    let Setup { field, ops, .. } = setup;
    let element = ops.element_bytes();
    let digits = field.degree() as usize;
    // The factors lie end to end, each with the same number of terms.
    let mut count = roots.len();
    let mut terms = 2;
    let mut factors = Buffer::of_elements(ops, 2 * count, roots.flat_map(|a| [field.neg(a), 1]))?;
    while count > 1 {
        let pairs = count / 2;
        let longer = 2 * terms - 1;
        let convolver = Convolver::new(setup, Dimensions::new(field, terms, digits), pairs)?;
        let pitch = convolver.columns * element;
        let mut products = Buffer::zeroed(count.div_ceil(2) * longer * element)?;
        let mut batch = Buffer::zeroed(longer * pitch)?;
        let mut temp = Buffer::zeroed(convolver.temp_bytes())?;
        let spectra_bytes = convolver.spectra_bytes(digits);
        let mut spectra = [Buffer::zeroed(spectra_bytes)?, Buffer::zeroed(spectra_bytes)?];
        for first in (0..pairs).step_by(convolver.columns) {
            let columns = convolver.columns.min(pairs - first);
            for (side, spectra) in spectra.iter_mut().enumerate() {
                for column in 0..columns {
                    let from = &factors[(2 * (first + column) + side) * terms * element..];
                    let moves = (0..terms).map(|i| (i * pitch, i * element));
                    copy_rows(&mut batch[column * element..], from, element, moves);
                }
                convolver.transform(ops, &batch[..terms * pitch], spectra, &mut temp);
            }
            convolver.multiply(ops, [&spectra[0], &spectra[1]], 0, &mut batch, &mut temp);
            for column in 0..columns {
                let to = &mut products[(first + column) * longer * element..];
                let moves = (0..longer).map(|i| (i * element, i * pitch));
                copy_rows(to, &batch[column * element..], element, moves);
            }
        }
        let unpaired = &factors[2 * pairs * terms * element..];
        products[pairs * longer * element..][..unpaired.len()].copy_from_slice(unpaired);
        factors = products;
        count = count.div_ceil(2);
        terms = longer;
    }
    Ok(factors)
}
