//! Decodes interleaved words, a band of lanes at a time.

use std::ops::Range;

use super::correct::{Decoding, unrecoverable};
use super::{Code, expect_len};
use crate::decode::{Planes, SideBySide};
use crate::encode::Direction;
use crate::kernel::{Columns, Threads};
use crate::support::copy::copy_rows;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{filled, with_capacity};

/// The lanes that are corrected side by side. The rows of a code of bytes then fit the first cache.
const SIDE_BY_SIDE: usize = 128;
/// The lanes that are checked together before any is corrected by itself, and the most bytes of
/// those.
const CHECKED: usize = 64;
const CHECKED_BYTES: usize = 4 << 20;
/// To weigh threads by, as the errors are not yet known: about the least multiplications that a
/// damaged word takes for each of its bytes.
const WORK_PER_BYTE: u64 = 64;

/// The lanes of `code` that are checked together.
fn most_checked(code: &Code) -> usize {
    (CHECKED_BYTES / (code.length() * code.symbol_bytes())).clamp(1, CHECKED)
}

struct Batch<'a, 'code> {
    code: &'a Code,
    decoding: &'a mut Decoding<'code>,
    lanes: usize,
    words: &'a mut [u8],
    errors: &'a mut [Option<usize>],
    /// The first refusal that was not for too many errors.
    refusal: Option<Error>,
}

impl Batch<'_, '_> {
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

    /// Whether `count` interleaved words need no correction.
    fn are_clean(&self, count: usize, words: &[u8], messages: &mut [u8]) -> Result<bool> {
        let is_whole = self.decoding.erased.is_empty() && self.code.has_valid_symbols(words);
        Ok(is_whole && self.code.engine.run(Direction::Unencode, count, words, messages)?)
    }

    /// Corrects `lanes` one by one, unless they are all clean.
    fn lane_by_lane(&mut self, lanes: Range<usize>) -> Result<()> {
        let code = self.code;
        let n = code.length();
        let width = code.symbol_bytes();
        let most = most_checked(code).min(lanes.len());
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
            if count > 1 && self.are_clean(count, band, messages)? {
                self.errors[first..first + count].fill(Some(0));
                continue;
            }
            for i in 0..count {
                let moves = (0..n).map(|at| (at * width, at * row + i * width));
                copy_rows(&mut word, band, width, moves);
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

    /// Corrects `lanes` all at once.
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

        if band.errors.iter().any(|errors| errors.is_some_and(|count| count > 0)) {
            for (i, &position) in decoder.survivors().iter().enumerate() {
                let symbols = self.row(position as usize, &lanes);
                calc.ops.export(&rows.plane(i, 0)[..elements], symbols, width);
            }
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

    /// Returns the first refusal that was not for too many errors.
    fn run(mut self, decoder: Option<&SideBySide>) -> Result<Option<Error>> {
        match decoder {
            Some(decoder) => {
                for first in (0..self.lanes).step_by(SIDE_BY_SIDE) {
                    self.side_by_side(decoder, first..self.lanes.min(first + SIDE_BY_SIDE))?;
                }
            }
            None => self.lane_by_lane(0..self.lanes)?,
        }
        Ok(self.refusal)
    }

    /// The same, with each thread correcting copies of bands of lanes.
    fn run_on(self, threads: Threads, decoder: Option<&SideBySide>) -> Result<Option<Error>> {
        let Self { code, lanes, .. } = self;
        let n = code.length();
        let width = code.symbol_bytes();
        let most = most_checked(code);
        // One band is checked sooner than it is shared out, and far sooner than it is corrected.
        if decoder.is_none() && lanes <= most {
            let mut messages = filled(0, lanes * code.dimension() * width)?;
            if self.are_clean(lanes, self.words, &mut messages)? {
                self.errors.fill(Some(0));
                return Ok(None);
            }
        }
        let Self { decoding, words, errors, .. } = self;
        let each = match decoder {
            Some(_) => SIDE_BY_SIDE,
            None => lanes.div_ceil(threads.count()).min(most),
        };
        let threads = threads.at_most(lanes.div_ceil(each));
        let mut workers = with_capacity(threads.count())?;
        for _ in 0..threads.count() {
            let copy = filled(0, n * each * width)?;
            workers.push(Worker { decoding: decoding.another()?, copy, outcome: Ok(None) });
        }
        let bands = Columns::split(words, lanes * width, each * width).zip(errors.chunks_mut(each));
        threads.share(bands, workers.iter_mut(), |(mut columns, errors), worker| {
            let Worker { decoding, copy, outcome } = worker;
            let Ok(refusal) = outcome else { return };
            let lanes = errors.len();
            let words = &mut copy[..n * lanes * width];
            columns.copy_to(words);
            let band = Batch { code, decoding, lanes, words, errors, refusal: refusal.take() };
            *outcome = band.run(decoder);
            if outcome.is_ok() {
                columns.fill(words, lanes * width);
            }
        });
        let mut refusal = None;
        for worker in workers {
            refusal = refusal.or(worker.outcome?);
        }
        Ok(refusal)
    }
}

/// What one of several threads keeps from band to band.
struct Worker<'a> {
    decoding: Decoding<'a>,
    copy: Vec<u8>,
    /// As [`Batch::run`] returns it.
    outcome: Result<Option<Error>>,
}

impl Code {
    /// The decoder that takes many of `lanes` at once, if the code has one and it is the better.
    fn side_by_side(&self, decoding: &Decoding, lanes: usize) -> Result<Option<SideBySide<'_>>> {
        let engine = &self.engine;
        let erased = &decoding.erased;
        let checks = self.length() - self.dimension();
        let is_line = engine.curve.width(0) == 1;
        if !is_line || erased.len() > checks || !SideBySide::suits(self.length(), checks, lanes) {
            return Ok(None);
        }
        let radius = decoding.radius(erased.len())?;
        SideBySide::new(engine.calculator(), engine.frame()?, erased, radius).map(Some)
    }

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
        let decoding = &mut Decoding::new(self, erased, max_errors, lanes)?;
        let decoder = self.side_by_side(decoding, lanes)?;
        let work = (words.len() as u64).saturating_mul(WORK_PER_BYTE);
        let bands = if decoder.is_some() { lanes.div_ceil(SIDE_BY_SIDE) } else { lanes };
        let threads = self.engine.threads().worthwhile(work).at_most(bands);
        let batch = Batch { code: self, decoding, lanes, words, errors, refusal: None };
        let refusal = match threads.count() {
            1 => batch.run(decoder.as_ref())?,
            _ => batch.run_on(threads, decoder.as_ref())?,
        };
        match refusal {
            Some(refusal) => Err(refusal),
            None if errors.contains(&None) => Err(unrecoverable()),
            None => Ok(()),
        }
    }
}
