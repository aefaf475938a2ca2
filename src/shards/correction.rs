//! Finds damaged shards without checksums, and repairs them.
//!
//! First each word must lie within half the distance of a codeword. A few words are decoded, and
//! their errors' shards are suspected; that usually explains the others. Failing that, the damage
//! is taken for whole shards of unrelated garbage. Nothing is written until every word is accounted
//! for.

use std::ops::Range;

use super::codec::Codec;
use super::inspector::{Guess, Inspector, Stripe};
use crate::decode::{Erasures, Received, Span};
use crate::support::copy::copy;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, filled, push};

/// So many unexplained words in a strip are worth a new guess, which is made from a few of them.
const MANY_WORDS: usize = 24;
const SAMPLED_WORDS: usize = 3;
/// The most single symbols that are remembered for repair. With more, they are found again.
const MOST_PATCHES: usize = 1 << 12;
/// A strip has no more to add to the span once this many words in a row add nothing.
const IDLE_WORDS: usize = 8;
/// The shard at a position that is not stored.
const NO_SHARD: u32 = u32::MAX;

/// One symbol's right value.
struct Patch {
    shard: usize,
    start: usize,
    bytes: [u8; 2],
}

pub(super) struct Correction<'a> {
    codec: &'a Codec,
    present: &'a [bool],
    inspector: Inspector<'a>,
    guess: Guess,
    /// The most errors in a word that are sure to be corrected.
    radius: usize,
    damaged: Vec<bool>,
    /// The errors outside the guess, and whether the two together are all the damage so far.
    patches: Vec<Patch>,
    is_complete: bool,
    /// What decodes one word, from the first that needs it.
    words: Option<Words>,
}

struct Words {
    /// The shard at each position.
    shards: Vec<u32>,
    erasures: Erasures,
    word: Vec<u8>,
    message: Vec<u8>,
}

fn unrecoverable() -> Error {
    Error::new(ErrorKind::Unrecoverable, "the shards are too damaged to determine the data")
}

impl Words {
    fn new(codec: &Codec, present: &[bool]) -> Result<Self> {
        let engine = &codec.engine;
        let frame = engine.frame()?;
        let mut shards = filled(NO_SHARD, codec.layout.len())?;
        let mut lost = Vec::new();
        for (shard, &position) in codec.layout.positions.iter().enumerate() {
            shards[position as usize] = shard as u32;
            if !present[shard] {
                push(&mut lost, frame.point(position as usize))?;
            }
        }
        let erasures = Erasures::new(engine.calculator(), frame, lost, 1)?;
        let width = engine.field.symbol_bytes();
        Ok(Self {
            shards,
            erasures: erasures.ok_or_else(unrecoverable)?,
            word: filled(0, engine.length() * width)?,
            message: filled(0, engine.staircase.dimension * width)?,
        })
    }

    /// Reads the word that starts at `start` in each shard.
    fn read(&mut self, codec: &Codec, all: Stripe, present: &[bool], start: usize) {
        let width = codec.engine.field.symbol_bytes();
        self.word.fill(0);
        for (shard, &position) in codec.layout.positions.iter().enumerate() {
            if present[shard] {
                let to = &mut self.word[position as usize * width..][..width];
                copy(to, &all[shard][start..start + width]);
            }
        }
    }
}

impl<'a> Correction<'a> {
    /// For shards of `len` bytes. It fails if those `present` do not determine the data.
    pub fn new(codec: &'a Codec, present: &'a [bool], len: usize) -> Result<Self> {
        let lost = present.iter().filter(|&&present| !present).count();
        Ok(Self {
            codec,
            present,
            guess: Guess::new(codec, collect(present.iter().copied())?, len)?,
            inspector: Inspector::new(codec, len)?,
            radius: codec.guaranteed_losses.saturating_sub(lost) / 2,
            damaged: filled(false, present.len())?,
            patches: Vec::new(),
            is_complete: true,
            words: None,
        })
    }

    /// The word that starts at `start`, read.
    fn word(&mut self, all: Stripe, start: usize) -> Result<&mut Words> {
        let words = match self.words.take() {
            Some(words) => words,
            None => Words::new(self.codec, self.present)?,
        };
        let words = self.words.insert(words);
        words.read(self.codec, all, self.present, start);
        Ok(words)
    }

    /// The errors of the word that starts at `start`, unless it has too many.
    fn decode(&mut self, all: Stripe, start: usize) -> Result<Option<Vec<Patch>>> {
        let engine = &self.codec.engine;
        let radius = self.radius;
        let Words { shards, erasures, word, message, .. } = self.word(all, start)?;
        let received = Received { word, erasures, radius, has_errors: true };
        let Some(found) = engine.correct(received, message)? else { return Ok(None) };
        // A position that is not stored is known to be zero.
        if found.wrong.iter().any(|&position| shards[position] == NO_SHARD) {
            return Ok(None);
        }
        let width = engine.field.symbol_bytes();
        let patch = |&position: &usize| {
            let bytes = [word[position * width], word[position * width + width - 1]];
            Patch { shard: shards[position] as usize, start, bytes }
        };
        collect(found.wrong.iter().map(patch)).map(Some)
    }

    /// Suspects the shards of some of the words at `starts`, and as many of the earlier suspects as
    /// the radius allows: all or none. False if one of the words has too many errors.
    fn guess_again(&mut self, all: Stripe, starts: &[usize]) -> Result<bool> {
        let mut trusted = collect(self.guess.trusted.iter().copied())?;
        for sample in 0..SAMPLED_WORDS {
            let start = starts[sample * starts.len() / SAMPLED_WORDS];
            let Some(patches) = self.decode(all, start)? else { return Ok(false) };
            let suspects = trusted.iter().zip(self.present).filter(|(a, b)| a != b).count();
            let new = patches.iter().filter(|patch| trusted[patch.shard]).count();
            if suspects + new > self.radius {
                if sample > 0 {
                    break;
                }
                trusted.copy_from_slice(self.present);
                self.is_complete = false;
            }
            for patch in patches {
                trusted[patch.shard] = false;
                self.damaged[patch.shard] = true;
            }
        }
        self.guess = Guess::new(self.codec, trusted, self.inspector.len)?;
        Ok(true)
    }

    /// The words of `strip` that are left to decode one by one once the guess is as good as it
    /// gets. `None` if one has too many errors.
    fn stragglers(&mut self, all: Stripe, strip: &Range<usize>) -> Result<Option<Vec<usize>>> {
        let mut starts = self.inspector.unexplained(all, &self.guess, strip)?;
        while starts.len() >= MANY_WORDS {
            if !self.guess_again(all, &starts)? {
                return Ok(None);
            }
            let before = starts.len();
            starts = self.inspector.unexplained(all, &self.guess, strip)?;
            if 2 * starts.len() > before {
                break;
            }
        }
        Ok(Some(starts))
    }

    /// Whether every word lies within the radius of a codeword.
    fn is_within_the_radius(&mut self, all: Stripe) -> Result<bool> {
        for strip in self.inspector.strips() {
            let Some(starts) = self.stragglers(all, &strip)? else { return Ok(false) };
            for start in starts {
                let Some(patches) = self.decode(all, start)? else { return Ok(false) };
                for patch in patches {
                    self.damaged[patch.shard] = true;
                    self.is_complete &= self.patches.len() < MOST_PATCHES;
                    if self.is_complete {
                        push(&mut self.patches, patch)?;
                    }
                }
            }
        }
        Ok(true)
    }

    /// Suspects the shards whose columns lie in `span`, if the others determine the data.
    fn guess_from(&mut self, span: &Span) -> Result<()> {
        let frame = self.codec.engine.frame()?;
        let shards = &self.words.as_ref().expect("the span has a word").shards;
        let mut trusted = collect(self.present.iter().copied())?;
        for point in span.points()?.ok_or_else(unrecoverable)? {
            let shard = shards[frame.position(point).expect("no point is dropped")];
            if shard != NO_SHARD {
                trusted[shard as usize] = false;
            }
        }
        self.guess = Guess::new(self.codec, trusted, self.inspector.len)?;
        Ok(())
    }

    /// Adds to `span` the words at `starts`, until they stop adding to it. Says whether it grew.
    fn widen(&mut self, all: Stripe, span: &mut Span, starts: &[usize]) -> Result<bool> {
        let mut grew = false;
        let mut idle = 0;
        for &start in starts {
            let grows = span.add(&self.word(all, start)?.word)?;
            grew |= grows;
            idle = if grows { 0 } else { idle + 1 };
            if span.is_full() {
                return Err(unrecoverable());
            }
            if idle == IDLE_WORDS {
                break;
            }
        }
        Ok(grew)
    }

    /// Makes a guess that explains every word by garbage, or fails.
    fn find_garbage(&mut self, all: Stripe) -> Result<()> {
        let engine = &self.codec.engine;
        let erasures = &self.word(all, 0)?.erasures;
        let mut span = Span::new(engine.calculator(), engine.frame()?, erasures)?;
        self.guess =
            Guess::new(self.codec, collect(self.present.iter().copied())?, self.inspector.len)?;
        // A wider span explains all that a narrower one did.
        loop {
            let mut has_grown = false;
            let mut is_explained = true;
            for strip in self.inspector.strips() {
                let mut starts = self.inspector.unexplained(all, &self.guess, &strip)?;
                while self.widen(all, &mut span, &starts)? {
                    has_grown = true;
                    self.guess_from(&span)?;
                    starts = self.inspector.unexplained(all, &self.guess, &strip)?;
                }
                is_explained &= starts.is_empty();
            }
            if is_explained {
                break;
            }
            if !has_grown {
                return Err(unrecoverable());
            }
        }
        for (shard, damaged) in self.damaged.iter_mut().enumerate() {
            *damaged = self.present[shard] && !self.guess.trusted[shard];
        }
        self.patches.clear();
        self.is_complete = true;
        Ok(())
    }

    fn apply(&self, all: &mut [&mut [u8]], patches: &[Patch]) {
        let width = self.codec.engine.field.symbol_bytes();
        for patch in patches {
            copy(&mut all[patch.shard][patch.start..][..width], &patch.bytes[..width]);
        }
    }

    /// Mends the patches, and then rebuilds whole shards from those that are trusted.
    fn repair_at_once(&self, all: &mut [&mut [u8]]) -> Result<()> {
        let trusted = &self.guess.trusted;
        let wanted = collect(all.iter().zip(trusted).map(|(shard, &ok)| !ok && !shard.is_empty()))?;
        // The guess's own program rebuilds every shard that it does not trust.
        let is_skipped = |(&trusted, &wanted): (&bool, &bool)| !trusted && !wanted;
        let narrower = if trusted.iter().zip(&wanted).any(is_skipped) {
            Some(self.guess.recovery.compile(self.codec, trusted, &wanted)?)
        } else {
            None
        };
        let program = narrower.as_ref().unwrap_or(&self.guess.program);
        self.apply(all, &self.patches);
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for (i, shard) in all.iter_mut().enumerate() {
            if trusted[i] {
                push(&mut inputs, &**shard)?;
            } else if wanted[i] {
                push(&mut outputs, &mut **shard)?;
            }
        }
        if !outputs.is_empty() {
            self.codec.run(program, inputs.into_iter(), outputs.into_iter(), self.inspector.len)?;
        }
        Ok(())
    }

    /// Finds each strip's errors again, and mends them as it goes.
    fn repair_by_strips(&mut self, all: &mut [&mut [u8]]) -> Result<()> {
        const SEEN: &str = "every word was within the radius";
        for strip in self.inspector.strips() {
            for start in self.stragglers(all, &strip)?.expect(SEEN) {
                let patches = self.decode(all, start)?.expect(SEEN);
                self.apply(all, &patches);
            }
            let rows = self.inspector.rebuild(all, &self.guess, &strip)?;
            let others = all.iter_mut().zip(&self.guess.trusted).filter(|&(_, &trusted)| !trusted);
            for ((shard, _), row) in others.zip(rows) {
                if !shard.is_empty() {
                    shard[strip.clone()].copy_from_slice(row);
                }
            }
        }
        Ok(())
    }

    /// Repairs `all`, and returns the shards that were damaged.
    pub fn run(mut self, all: &mut [&mut [u8]]) -> Result<Vec<usize>> {
        if !self.is_within_the_radius(all)? {
            self.find_garbage(all)?;
        }
        let damaged = collect((0..all.len()).filter(|&shard| self.damaged[shard]))?;
        if self.is_complete {
            self.repair_at_once(all)?;
        } else {
            self.repair_by_strips(all)?;
        }
        Ok(damaged)
    }
}
