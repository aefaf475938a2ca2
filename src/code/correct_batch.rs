//! Decodes interleaved words, a band of lanes at a time.

use std::ops::Range;

use super::correct::{Decoding, unrecoverable};
use super::{Code, expect_len};
use crate::decode::{Change, Planes, SideBySide};
use crate::encode::Direction;
use crate::support::copy::{copy, copy_rows};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::filled;

/// The lanes that are corrected side by side. The rows of a code of bytes then fit the first cache.
const SIDE_BY_SIDE: usize = 128;
/// The lanes that are checked together before any is corrected by itself, and the most bytes of
/// those.
const CHECKED: usize = 64;
const CHECKED_BYTES: usize = 4 << 20;

struct Batch<'a> {
    code: &'a Code,
    decoding: Decoding<'a>,
    lanes: usize,
    words: &'a mut [u8],
    errors: &'a mut [Option<usize>],
    /// The first refusal that was not for too many errors.
    refusal: Option<Error>,
}

impl Batch<'_> {
    /// Corrects one lane, of which `word` is a copy.
    fn one_lane(&mut self, lane: usize, word: &[u8]) -> Result<()> {
        match self.decoding.run(word) {
            Ok(difference) => {
                self.decoding.write(&difference, self.words, self.lanes, lane);
                self.errors[lane] = Some(difference.wrong.len());
            }
            Err(error) if error.kind() == ErrorKind::Unrecoverable => self.errors[lane] = None,
            Err(error) if error.kind() == ErrorKind::Limit => {
                self.errors[lane] = None;
                self.refusal.get_or_insert(error);
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Corrects `lanes` one by one, unless they are all clean.
    fn lane_by_lane(&mut self, lanes: Range<usize>) -> Result<()> {
        let code = self.code;
        let n = code.length();
        let width = code.symbol_bytes();
        let most = (CHECKED_BYTES / (n * width)).clamp(1, CHECKED).min(lanes.len());
        let mut band = filled(0, most * n * width)?;
        let mut messages = filled(0, most * code.dimension() * width)?;
        let mut word = filled(0, n * width)?;
        for first in lanes.clone().step_by(most) {
            let count = most.min(lanes.end - first);
            let row = count * width;
            let band = &mut band[..n * row];
            let moves = (0..n).map(|i| (i * row, (i * self.lanes + first) * width));
            copy_rows(band, self.words, row, moves);
            let messages = &mut messages[..code.dimension() * row];
            let is_whole = self.decoding.erased.is_empty() && code.has_valid_symbols(band);
            if count > 1
                && is_whole
                && code.engine.run(Direction::Unencode, count, band, messages)?
            {
                self.errors[first..first + count].fill(Some(0));
                continue;
            }
            for i in 0..count {
                copy_rows(
                    &mut word,
                    band,
                    width,
                    (0..n).map(|at| (at * width, at * row + i * width)),
                );
                self.one_lane(first + i, &word)?;
            }
        }
        Ok(())
    }

    /// The symbols of `lanes` at one position.
    fn row(&mut self, position: usize, lanes: &Range<usize>) -> &mut [u8] {
        let width = self.code.symbol_bytes();
        &mut self.words[(position * self.lanes + lanes.start) * width..][..lanes.len() * width]
    }

    fn side_by_side(&mut self, decoder: &SideBySide, lanes: Range<usize>) -> Result<()> {
        let code = self.code;
        let calc = code.engine.calculator();
        let width = code.symbol_bytes();
        let elements = lanes.len() * calc.element;
        let mut rows = Planes::zeroed(calc, decoder.survivors().len(), 1, lanes.len())?;
        for (i, &position) in decoder.survivors().iter().enumerate() {
            let symbols = self.row(position as usize, &lanes);
            // Such a symbol is an erasure of its lane's own.
            if !code.has_valid_symbols(symbols) {
                return self.lane_by_lane(lanes);
            }
            calc.ops.import(symbols, width, &mut rows.plane_mut(i, 0)[..elements]);
        }
        let band = decoder.correct(&mut rows, lanes.len())?;
        let mut filled_in = filled(0, lanes.len() * width)?;

        for Change { row, lane, symbol } in band.changes {
            let position = decoder.survivors()[row as usize] as usize;
            let at = position * self.lanes + lanes.start + lane as usize;
            copy(&mut self.words[at * width..][..width], &symbol.to_le_bytes()[..width]);
        }
        let are_all_corrected = !band.errors.contains(&None);
        for i in 0..self.decoding.erased.len() {
            calc.ops.export(&band.filled.plane(i, 0)[..elements], &mut filled_in, width);
            let row = self.row(self.decoding.erased[i] as usize, &lanes);
            if are_all_corrected {
                row.copy_from_slice(&filled_in);
                continue;
            }
            let corrected = (0..lanes.len()).filter(|&lane| band.errors[lane].is_some());
            copy_rows(row, &filled_in, width, corrected.map(|lane| (lane * width, lane * width)));
        }
        self.errors[lanes].copy_from_slice(&band.errors);
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let code = self.code;
        let erased = self.decoding.erased.len();
        let checks = code.length() - code.dimension();
        let is_line = code.engine.curve.width(0) == 1;
        if !is_line || erased > checks || !SideBySide::suits(code.length(), checks, self.lanes) {
            return self.lane_by_lane(0..self.lanes);
        }
        let radius = self.decoding.radius(erased)?;
        let decoder = SideBySide::new(
            code.engine.calculator(),
            code.engine.frame()?,
            &self.decoding.erased,
            radius,
        )?;
        for first in (0..self.lanes).step_by(SIDE_BY_SIDE) {
            self.side_by_side(&decoder, first..self.lanes.min(first + SIDE_BY_SIDE))?;
        }
        Ok(())
    }
}

impl Code {
    /// Repairs `lanes` interleaved words, each as [`correct`](Self::correct) would. They share
    /// `erased`, and each has its own errors.
    ///
    /// `errors` gets each lane's count of them. A lane that fails is left as it was and gets
    /// `None`. The others are still corrected, and the call fails as that lane did. If memory runs
    /// out, each lane is either corrected or as it was.
    pub fn correct_batch(
        &self,
        lanes: usize,
        words: &mut [u8],
        erased: Option<&[bool]>,
        max_errors: Option<usize>,
        errors: &mut [Option<usize>],
    ) -> Result<()> {
        self.check_words(lanes, words)?;
        expect_len(errors.len(), lanes, 1, "`errors` does not have an entry for each lane")?;
        let decoding = Decoding::new(self, erased, max_errors, lanes)?;
        let mut batch = Batch { code: self, decoding, lanes, words, errors, refusal: None };
        batch.run()?;
        match batch.refusal {
            Some(refusal) => Err(refusal),
            None if batch.errors.contains(&None) => Err(unrecoverable()),
            None => Ok(()),
        }
    }
}
