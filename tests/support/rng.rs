//! Seeded choices.

/// SplitMix64, as `docs/format.md` defines it. A fuzzer may script the first choices.
pub struct Rng {
    state: u64,
    /// The bytes still to be used, last first.
    script: Vec<u8>,
}

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, script: Vec::new() }
    }

    /// Takes its choices from `script` for as long as that lasts.
    pub fn scripted(script: &[u8]) -> Self {
        Self { state: 0, script: script.iter().rev().copied().collect() }
    }

    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ z >> 31
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        if self.script.is_empty() {
            return self.next() % bound;
        }
        let bytes = (bound.ilog2() / 8 + 1) as usize;
        let taken = self.script.drain(self.script.len().saturating_sub(bytes)..);
        taken.fold(0, |value, byte| value << 8 | u64::from(byte)) % bound
    }

    /// From `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below((high - low + 1) as u64) as usize
    }

    pub fn one_in(&mut self, odds: u64) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)]
    }

    /// A generator for bulk data, which would use up a script.
    pub fn fork(&mut self) -> Self {
        Self::new(self.below(1 << 15) ^ self.next())
    }

    pub fn symbols(&mut self, q: u64, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.below(q) as u32).collect()
    }

    pub fn words(&mut self, q: u64, length: usize, count: usize) -> Vec<Vec<u32>> {
        (0..count).map(|_| self.symbols(q, length)).collect()
    }

    pub fn shuffle<T>(&mut self, list: &mut [T]) {
        for i in (1..list.len()).rev() {
            list.swap(i, self.between(0, i));
        }
    }

    /// `count` different numbers below `bound`.
    pub fn subset(&mut self, bound: usize, count: usize) -> Vec<usize> {
        let mut all: Vec<_> = (0..bound).collect();
        self.shuffle(&mut all);
        all.truncate(count);
        all
    }
}
