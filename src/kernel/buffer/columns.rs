//! Disjoint bands of columns of one matrix, for threads to write at the same time.

use std::marker::PhantomData;
use std::ops::Range;

use crate::support::copy::with_length;

pub(crate) struct Columns<'a> {
    start: *mut u8,
    rows: usize,
    pitch: usize,
    range: Range<usize>,
    matrix: PhantomData<&'a mut [u8]>,
}

// SAFETY: a band is an exclusive borrow of its bytes.
unsafe impl Send for Columns<'_> {}

impl<'a> Columns<'a> {
    /// Cuts rows of `pitch` bytes into bands of `width`, the last perhaps narrower.
    pub fn split(
        matrix: &'a mut [u8],
        pitch: usize,
        width: usize,
    ) -> impl Iterator<Item = Self> + Send {
        let rows = matrix.len() / pitch;
        let all =
            Self { start: matrix.as_mut_ptr(), rows, pitch, range: 0..pitch, matrix: PhantomData };
        (0..pitch).step_by(width).map(move |start| {
            // Captures the band, which may be sent, and not its bare pointer.
            let all = &all;
            Self { range: start..pitch.min(start + width), ..*all }
        })
    }

    /// The bytes of each row that the band covers.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Copies the band to `to`, with no gap between its rows.
    pub fn copy_to(&self, to: &mut [u8]) {
        let Range { start, end } = self.range;
        for (row, to) in (0..self.rows).zip(to.chunks_exact_mut(end - start)) {
            let offset = row * self.pitch + start;
            // SAFETY: this is the band's part of a row of the matrix.
            unsafe { self.start.add(offset).copy_to_nonoverlapping(to.as_mut_ptr(), to.len()) };
        }
    }

    /// Fills the band from the starts of rows that are `pitch` bytes apart.
    pub fn fill(&mut self, from: &[u8], pitch: usize) {
        let Range { start, end } = self.range;
        with_length!(end - start, |len| {
            for (row, from) in (0..self.rows).zip(from.chunks(pitch)) {
                let offset = row * self.pitch + start;
                // SAFETY: this is the band's part of a row of the matrix.
                unsafe {
                    self.start.add(offset).copy_from_nonoverlapping(from[..len].as_ptr(), len)
                };
            }
        });
    }
}
