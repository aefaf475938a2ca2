//! Tests a guess at which shards are damaged, a strip at a time, and writes to none of them.
//!
//! Byte i of every shard is one word. A guess *explains* a word if rebuilding the suspects, with
//! the lost shards, makes it a codeword.

use std::ops::Range;

use super::codec::Codec;
use super::recovery::Recovery;
use crate::kernel::{Buffer, Program};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, filled, push};

/// The bytes of a row for each parity shard that a strip aims at, and the bounds on a strip.
const SCRATCH: usize = 512 << 10;
const NARROWEST: usize = 256;
const WIDEST: usize = 16 << 10;

/// All the shards. A lost one may be empty.
pub(super) type Stripe<'a, 'b> = &'a [&'b mut [u8]];

/// The shards that are trusted, and the program that rebuilds the others from them.
pub(super) struct Guess {
    pub trusted: Vec<bool>,
    pub program: Program,
    pub recovery: Recovery,
}

impl Guess {
    /// It fails if the trusted shards do not determine the data.
    pub fn new(codec: &Codec, trusted: Vec<bool>, len: usize) -> Result<Self> {
        let others = collect(trusted.iter().map(|&trusted| !trusted))?;
        let count = others.iter().filter(|&&other| other).count();
        let recovery = Recovery::new(codec, &trusted, count, len)?;
        let program = recovery.compile(codec, &trusted, &others)?;
        Ok(Self { trusted, program, recovery })
    }
}

pub(super) struct Inspector<'a> {
    codec: &'a Codec,
    pub len: usize,
    width: usize,
    /// A row for each shard that the last guess did not trust, and one for each check.
    rebuilt: Buffer,
    syndromes: Buffer,
}

impl<'a> Inspector<'a> {
    /// For shards of `len` bytes.
    pub fn new(codec: &'a Codec, len: usize) -> Result<Self> {
        let rows = codec.layout.parity.max(1);
        let width = (SCRATCH / rows).next_power_of_two().clamp(NARROWEST, WIDEST).min(len);
        let bytes = rows * (width + ALIGN);
        Ok(Self {
            codec,
            len,
            width,
            rebuilt: Buffer::zeroed(bytes)?,
            syndromes: Buffer::default(),
        })
    }

    /// An odd number of cache lines on long shards, so that rows do not share a cache set.
    fn pitch(&self) -> usize {
        self.width + ALIGN
    }

    pub fn strips(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let Self { len, width, .. } = *self;
        (0..len).step_by(width).map(move |start| start..len.min(start + width))
    }

    /// Rebuilds a strip of each shard that `guess` does not trust, and returns those in order.
    pub fn rebuild(
        &mut self,
        all: Stripe,
        guess: &Guess,
        strip: &Range<usize>,
    ) -> Result<impl Iterator<Item = &[u8]> + use<'_>> {
        let pitch = self.pitch();
        let trusted = all.iter().zip(&guess.trusted).filter(|&(_, &trusted)| trusted);
        let inputs = trusted.map(|(shard, _)| &shard[strip.clone()]);
        self.codec.run(&guess.program, inputs, self.rebuilt.chunks_mut(pitch), strip.len())?;
        let len = strip.len();
        Ok(self.rebuilt.chunks(pitch).map(move |row| &row[..len]))
    }

    /// Where the words start, within `strip`, that `guess` does not explain.
    pub fn unexplained(
        &mut self,
        all: Stripe,
        guess: &Guess,
        strip: &Range<usize>,
    ) -> Result<Vec<usize>> {
        let codec = self.codec;
        let pitch = self.pitch();
        drop(self.rebuild(all, guess, strip)?);
        let mut rebuilt = self.rebuilt.chunks(pitch);
        let rows = collect(all.iter().zip(&guess.trusted).map(|(shard, &trusted)| {
            if trusted { &shard[strip.clone()] } else { rebuilt.next().expect("a row for each") }
        }))?;
        let len = strip.len();
        let mut starts = Vec::new();
        if codec.run(codec.verifier(len)?, rows.iter().copied(), std::iter::empty(), len)? {
            return Ok(starts);
        }

        if self.syndromes.is_empty() {
            self.syndromes = Buffer::zeroed(self.rebuilt.len())?;
        }
        codec.run(codec.syndromes()?, rows.into_iter(), self.syndromes.chunks_mut(pitch), len)?;
        let mut any = filled(0, len)?;
        for row in self.syndromes.chunks(pitch) {
            for (any, &byte) in any.iter_mut().zip(row) {
                *any |= byte;
            }
        }
        let width = codec.engine.field.symbol_bytes();
        for start in (0..len).step_by(width) {
            if any[start] | any[start + width - 1] != 0 {
                push(&mut starts, strip.start + start)?;
            }
        }
        Ok(starts)
    }
}
