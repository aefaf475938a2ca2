//! The checked way in to decoding one word.

use super::{Code, expect_len};
use crate::decode::{Erasures, Received};
use crate::encode::Direction;
use crate::support::copy::{copy, read_symbol};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, filled, push};

pub(super) fn unrecoverable() -> Error {
    Error::new(ErrorKind::Unrecoverable, "no codeword lies within the radius of the word")
}

/// The plan for the flagged positions. Making it, or failing to, can take long, so it is done once.
#[expect(clippy::large_enum_variant, reason = "a call has only one")]
enum SharedPlan {
    NotYetNeeded,
    Made(Erasures),
    Refused(ErrorKind),
}

/// What the words of one call share.
pub(super) struct Decoding<'a> {
    code: &'a Code,
    /// The flagged positions, in order.
    pub erased: Vec<u32>,
    max_errors: usize,
    /// About how many words there are.
    words: usize,
    plan: SharedPlan,
    /// The last word's codeword, if it differs from the word, and its message.
    pub codeword: Vec<u8>,
    pub message: Vec<u8>,
}

/// How a word differs from its codeword.
#[derive(Default)]
pub(super) struct Difference {
    /// Positions that were not flagged: those whose symbol was q or more, and those in error.
    pub invalid: Vec<u32>,
    pub wrong: Vec<usize>,
}

impl<'a> Decoding<'a> {
    pub fn new(
        code: &'a Code,
        erased: Option<&[bool]>,
        max_errors: Option<usize>,
        words: usize,
    ) -> Result<Self> {
        /// Flags are passed over so many at a time where none is set.
        const RUN: usize = 64;
        let mut positions = Vec::new();
        if let Some(flags) = erased {
            expect_len(flags.len(), code.length(), 1, "`erased` is not n flags")?;
            for (number, run) in flags.chunks(RUN).enumerate() {
                if run.iter().fold(false, |any, &flag| any | flag) {
                    for i in (0..run.len()).filter(|&i| run[i]) {
                        push(&mut positions, (number * RUN + i) as u32)?;
                    }
                }
            }
        }
        Ok(Self {
            code,
            erased: positions,
            max_errors: max_errors.unwrap_or(usize::MAX),
            words,
            plan: SharedPlan::NotYetNeeded,
            codeword: Vec::new(),
            message: filled(0, code.dimension() * code.symbol_bytes())?,
        })
    }

    /// One for the same call, to be used on another thread.
    pub fn another(&self) -> Result<Self> {
        Ok(Self {
            erased: collect(self.erased.iter().copied())?,
            plan: SharedPlan::NotYetNeeded,
            codeword: Vec::new(),
            message: filled(0, self.message.len())?,
            ..*self
        })
    }

    /// The most errors that are corrected beside `erasures` erasures.
    pub fn radius(&self, erasures: usize) -> Result<usize> {
        let spare = (self.code.engine.distance()? as usize - 1).saturating_sub(erasures);
        Ok(self.max_errors.min(spare / 2))
    }

    fn plan(&self, positions: &[u32], words: usize) -> Result<Erasures> {
        let frame = self.code.engine.frame()?;
        let points = collect(positions.iter().map(|&position| frame.point(position as usize)))?;
        let plan = Erasures::new(self.code.engine.calculator(), frame, points, words)?;
        let cause = "the symbols that are not erased do not determine a codeword";
        plan.ok_or(Error::new(ErrorKind::Unrecoverable, cause))
    }

    /// Makes the shared plan, unless that has been tried.
    fn share_plan(&mut self) -> Result<()> {
        if let SharedPlan::NotYetNeeded = self.plan {
            match self.plan(&self.erased, self.words) {
                Ok(erasures) => self.plan = SharedPlan::Made(erasures),
                Err(error) => {
                    self.plan = SharedPlan::Refused(error.kind());
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Sets the codeword to `word`, with zeros at the flagged positions.
    fn start_from(&mut self, word: &[u8]) -> Result<()> {
        if self.codeword.is_empty() {
            self.codeword = filled(0, word.len())?;
        }
        self.codeword.copy_from_slice(word);
        let width = self.code.symbol_bytes();
        for &position in &self.erased {
            self.codeword[position as usize * width..][..width].fill(0);
        }
        Ok(())
    }

    /// Puts zeros in place of the codeword's symbols of q or more, and returns their positions.
    fn clear_invalid(&mut self) -> Result<Vec<u32>> {
        let code = self.code;
        let mut invalid = Vec::new();
        if code.has_valid_symbols(&self.codeword) {
            return Ok(invalid);
        }
        for (position, symbol) in self.codeword.chunks_exact_mut(code.symbol_bytes()).enumerate() {
            if read_symbol(symbol) >= code.engine.field.order() {
                symbol.fill(0);
                push(&mut invalid, position as u32)?;
            }
        }
        Ok(invalid)
    }

    /// Finds the message of the codeword near `word`, and that codeword unless nothing was erased
    /// or wrong.
    pub fn run(&mut self, word: &[u8]) -> Result<Difference> {
        let code = self.code;
        let engine = &code.engine;
        let is_whole = self.erased.is_empty() && code.has_valid_symbols(word);
        if is_whole && engine.run(Direction::Unencode, 1, word, &mut self.message)? {
            return Ok(Difference::default());
        }

        self.start_from(word)?;
        let invalid = if is_whole { Vec::new() } else { self.clear_invalid()? };
        let radius = self.radius(self.erased.len() + invalid.len())?;
        if is_whole && radius == 0 {
            return Err(unrecoverable());
        }

        let own_plan;
        let erasures = if invalid.is_empty() {
            self.share_plan()?;
            match &self.plan {
                SharedPlan::Made(erasures) => erasures,
                SharedPlan::Refused(kind) => {
                    return Err(Error::new(*kind, "an earlier word's erasures were refused"));
                }
                SharedPlan::NotYetNeeded => unreachable!("it has just been tried"),
            }
        } else {
            own_plan = self.plan(&collect(self.erased.iter().chain(&invalid).copied())?, 1)?;
            &own_plan
        };
        let received =
            Received { word: &mut self.codeword, erasures, radius, has_errors: is_whole };
        match engine.correct(received, &mut self.message)? {
            Some(corrected) => Ok(Difference { invalid, wrong: corrected.wrong }),
            None => Err(unrecoverable()),
        }
    }

    /// Writes the symbols that `run` changed into one of `lanes` interleaved words.
    pub fn write(&self, difference: &Difference, words: &mut [u8], lanes: usize, lane: usize) {
        let width = self.code.symbol_bytes();
        let erased = self.erased.iter().chain(&difference.invalid).map(|&at| at as usize);
        for position in erased.chain(difference.wrong.iter().copied()) {
            let symbol = &self.codeword[position * width..][..width];
            copy(&mut words[(position * lanes + lane) * width..][..width], symbol);
        }
    }
}

impl Code {
    /// The message of the codeword near `word`, which has n symbols, and the number of errors.
    pub(crate) fn message_near(
        &self,
        word: &[u8],
        erased: Option<&[bool]>,
        max_errors: Option<usize>,
    ) -> Result<(Vec<u8>, usize)> {
        let mut decoding = Decoding::new(self, erased, max_errors, 1)?;
        let difference = decoding.run(word)?;
        Ok((decoding.message, difference.wrong.len()))
    }

    /// Repairs `word` in place, and returns in order the positions that were wrong.
    ///
    /// `erased` has n flags, and what the word holds at a flagged position is ignored. A symbol of
    /// q or more counts as erased too. With e erasures and d the [`distance_bound`], the *radius*
    /// is (d - 1 - e) / 2, or 0 if that is negative, or `max_errors` if that is less. Every word
    /// with no more errors than that is corrected. At a radius of 0, so is every word whose other
    /// symbols determine a codeword.
    ///
    /// Otherwise it fails with [`ErrorKind::Unrecoverable`], or with [`ErrorKind::Limit`] if the
    /// answer takes too much work. After any failure the word is as it was.
    ///
    /// ```
    /// let code = agcfft::Code::from_spec("hermitian q=256 k=2048")?;
    /// let mut word = [0; 4096];
    /// code.encode(&[7; 2048], &mut word)?;
    /// word[5] ^= 1;
    /// assert_eq!(code.correct(&mut word, None, None)?, [5]);
    /// # Ok::<(), agcfft::Error>(())
    /// ```
    ///
    /// [`distance_bound`]: Self::distance_bound
    pub fn correct(
        &self,
        word: &mut [u8],
        erased: Option<&[bool]>,
        max_errors: Option<usize>,
    ) -> Result<Vec<usize>> {
        self.check_words(1, word)?;
        let mut decoding = Decoding::new(self, erased, max_errors, 1)?;
        let mut difference = decoding.run(word)?;
        decoding.write(&difference, word, 1, 0);
        difference.wrong.sort_unstable();
        Ok(difference.wrong)
    }

    /// As [`correct`](Self::correct), but it leaves `word` alone, writes the message, and returns
    /// the number of errors.
    pub fn decode(
        &self,
        word: &[u8],
        erased: Option<&[bool]>,
        max_errors: Option<usize>,
        message: &mut [u8],
    ) -> Result<usize> {
        self.check_lengths(1, message, word)?;
        let (found, errors) = self.message_near(word, erased, max_errors)?;
        message.copy_from_slice(&found);
        Ok(errors)
    }
}
