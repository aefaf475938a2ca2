//! Seeded errors and erasures, with a new pattern at each call.

use super::data::{Buffer, Random};

/// The patterns hold about this many symbols in all: too many for the branch predictor to learn,
/// and few enough to stay in the cache.
const SYMBOLS: usize = 1 << 16;

/// The sizes of some interleaved words.
#[derive(Clone, Copy)]
pub struct Block {
    /// The symbols in a word.
    pub length: usize,
    /// The number of words.
    pub lanes: usize,
    /// The bytes in a symbol.
    pub symbol_bytes: usize,
    /// The order of the field.
    pub field_order: u64,
}

/// What is wrong with each word. The lanes of a block share their erasures.
#[derive(Clone, Copy)]
pub struct Damage {
    /// The symbols that are wrong without notice.
    pub errors: usize,
    /// The symbols that are flagged as lost.
    pub erasures: usize,
}

struct Pattern {
    words: Buffer,
    erased: Option<Vec<bool>>,
}

/// Moves `count` random items to the front, and returns those and the rest.
fn draw<'a>(
    items: &'a mut [usize],
    count: usize,
    random: &mut Random,
) -> (&'a mut [usize], &'a mut [usize]) {
    for i in 0..count {
        items.swap(i, i + random.below((items.len() - i) as u64) as usize);
    }
    items.split_at_mut(count)
}

impl Pattern {
    fn new(codewords: &[u8], block: Block, damage: Damage, random: &mut Random) -> Self {
        let Block { length, lanes, symbol_bytes, field_order } = block;
        let mut words = Buffer::zeroed(codewords.len());
        words.copy_from_slice(codewords);
        let mut positions = Vec::from_iter(0..length);
        let (lost, others) = draw(&mut positions, damage.erasures, random);
        let mut erased = vec![false; length];
        for &at in &*lost {
            erased[at] = true;
            words[at * lanes * symbol_bytes..][..lanes * symbol_bytes].fill(0);
        }
        for lane in 0..lanes {
            for &at in &*draw(others, damage.errors, random).0 {
                let symbol = &mut words[(at * lanes + lane) * symbol_bytes..][..symbol_bytes];
                let mut right = [0; size_of::<u64>()];
                right[..symbol_bytes].copy_from_slice(symbol);
                let step = 1 + random.below(field_order - 1);
                let wrong = (u64::from_le_bytes(right) + step) % field_order;
                symbol.copy_from_slice(&wrong.to_le_bytes()[..symbol_bytes]);
            }
        }
        Self { words, erased: (damage.erasures > 0).then_some(erased) }
    }
}

/// Delivers the same codewords again and again, damaged in other places each time.
pub struct Channel {
    patterns: Vec<Pattern>,
    turn: usize,
    copy: Buffer,
}

impl Channel {
    /// Prepares the patterns. The damage must fit in a word.
    pub fn new(codewords: &[u8], block: Block, damage: Damage) -> Self {
        let mut random = Random(3);
        let count = (SYMBOLS / (block.length * block.lanes)).max(2);
        let patterns = (0..count).map(|_| Pattern::new(codewords, block, damage, &mut random));
        Self { patterns: patterns.collect(), turn: 0, copy: Buffer::zeroed(codewords.len()) }
    }

    /// The number of calls after which the patterns repeat.
    pub fn period(&self) -> usize {
        self.patterns.len()
    }

    /// A copy of the next damaged words, and their flags. Every decoder is timed with this copying.
    pub fn receive(&mut self) -> (&mut [u8], Option<&[bool]>) {
        self.turn = (self.turn + 1) % self.patterns.len();
        let pattern = &self.patterns[self.turn];
        self.copy.copy_from_slice(&pattern.words);
        (&mut self.copy, pattern.erased.as_deref())
    }

    /// Whether `correct` takes every pattern back to `codewords`.
    pub fn is_undone_by(
        &mut self,
        codewords: &[u8],
        mut correct: impl FnMut(&mut [u8], Option<&[bool]>),
    ) -> bool {
        (0..self.period()).all(|_| {
            let (words, erased) = self.receive();
            correct(words, erased);
            words == codewords
        })
    }
}
