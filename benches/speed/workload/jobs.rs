//! Calls to agcfft on prepared buffers. Each result is checked once, when the job is made.

use agcfft::{Code, Options, Shard, ShardKind, Shards};

use super::damage::{Block, Channel, Damage};
use super::data::{Buffer, Loss, Shape};

/// The code that `spec` names.
pub fn code(spec: &str, options: Options) -> Code {
    let code = spec.parse().and_then(|params| Code::with_options(&params, options));
    code.unwrap_or_else(|error| panic!("{spec}: {error}"))
}

/// n log2 n, for the length n of `code`.
pub fn n_log_n(code: &Code) -> f64 {
    let n = code.length() as f64;
    n * n.log2()
}

/// Random messages and their codewords.
pub struct Words {
    /// Their code.
    pub code: Code,
    /// How many are interleaved.
    pub lanes: usize,
    /// The messages.
    pub message: Buffer,
    /// The codewords.
    pub codeword: Buffer,
}

impl Words {
    /// Encodes `lanes` messages, and checks that unencoding gives them back.
    pub fn new(spec: &str, lanes: usize, options: Options) -> Self {
        let code = code(spec, options);
        let width = code.symbol_bytes();
        let message = Buffer::symbols(code.dimension() * lanes, width, code.field_order());
        let codeword = Buffer::zeroed(code.length() * lanes * width);
        let mut words = Self { code, lanes, message, codeword };
        words.encode();
        let blank = Buffer::zeroed(words.message.len());
        let sent = std::mem::replace(&mut words.message, blank);
        words.unencode();
        assert!(*words.message == *sent, "{spec}: the message did not come back");
        words
    }

    /// Writes the codewords.
    pub fn encode(&mut self) {
        match self.lanes {
            1 => self.code.encode(&self.message, &mut self.codeword),
            lanes => self.code.encode_batch(lanes, &self.message, &mut self.codeword),
        }
        .expect("encode");
    }

    /// Writes the messages.
    pub fn unencode(&mut self) {
        match self.lanes {
            1 => self.code.unencode(&self.codeword, &mut self.message),
            lanes => self.code.unencode_batch(lanes, &self.codeword, &mut self.message),
        }
        .expect("unencode");
    }

    /// A job that corrects the codewords, with the damage in other places at each call.
    pub fn correction(self, damage: Damage) -> impl FnMut() {
        let Self { code, lanes, codeword, .. } = self;
        let block = Block {
            length: code.length(),
            lanes,
            symbol_bytes: code.symbol_bytes(),
            field_order: code.field_order(),
        };
        let mut channel = Channel::new(&codeword, block, damage);
        let mut errors = vec![None; lanes];
        let mut correct = move |words: &mut [u8], erased: Option<&[bool]>| {
            match lanes {
                1 => code.correct(words, erased, None).map(drop),
                _ => code.correct_batch(lanes, words, erased, None, &mut errors),
            }
            .expect("correct");
        };
        assert!(channel.is_undone_by(&codeword, &mut correct), "a word was corrected wrongly");
        move || {
            let (words, erased) = channel.receive();
            correct(words, erased);
        }
    }
}

/// Random data shards and their parity.
pub struct ShardSet {
    code: Shards,
    shape: Shape,
    /// The shards, end to end.
    pub shards: Buffer,
}

impl ShardSet {
    /// Encodes the data, and verifies the set.
    pub fn new(kind: ShardKind, shape: Shape, options: Options) -> Self {
        let code = Shards::with_options(kind, shape.data, shape.parity, options).expect("shards");
        let mut set = Self { code, shape, shards: shape.shards() };
        set.encode();
        set.verify();
        set
    }

    /// Panics unless the parity matches the data.
    pub fn verify(&self) {
        let all: Vec<_> = self.shards.chunks_exact(self.shape.width).collect();
        assert!(self.code.verify(&all).expect("verify"), "the parity is wrong");
    }

    /// Writes the parity.
    pub fn encode(&mut self) {
        let (data, parity) = self.shards.split_at_mut(self.shape.data_bytes());
        let data: Vec<_> = data.chunks_exact(self.shape.width).collect();
        let mut parity: Vec<_> = parity.chunks_exact_mut(self.shape.width).collect();
        self.code.encode(&data, &mut parity).expect("encode");
    }

    /// A job that recovers from the next of `losses` at each call, with no plan kept.
    pub fn recovery(self, losses: Vec<Loss>) -> impl FnMut() {
        self.recovery_after(|_| {}, losses)
    }

    /// The same, verifying the set first.
    pub fn verified_recovery(self, losses: Vec<Loss>) -> impl FnMut() {
        self.recovery_after(Self::verify, losses)
    }

    /// A job that overwrites the next of `patterns` with garbage at each call, and corrects the
    /// set. The overwriting is timed too, which counts against the correction.
    pub fn correction(mut self, patterns: Vec<Vec<usize>>) -> impl FnMut() {
        let width = self.shape.width;
        let garbage = Buffer::symbols(patterns[0].len() * width, 1, 256);
        let correct = move |set: &mut Self, spoilt: &[usize]| {
            let mut all: Vec<_> = set.shards.chunks_exact_mut(width).collect();
            for (&i, bytes) in spoilt.iter().zip(garbage.chunks_exact(width)) {
                all[i].copy_from_slice(bytes);
            }
            assert_eq!(set.code.correct(&mut all, None).expect("correct"), spoilt);
        };
        let intact = self.shards.to_vec();
        correct(&mut self, &patterns[0]);
        assert!(*self.shards == *intact, "a shard was corrected wrongly");
        let mut turn = 0;
        move || {
            turn = (turn + 1) % patterns.len();
            correct(&mut self, &patterns[turn]);
        }
    }

    fn recovery_after(self, first: fn(&Self), losses: Vec<Loss>) -> impl FnMut() {
        let mut rebuilt = Buffer::zeroed(self.shape.parity * self.shape.width);
        self.recover(&losses[0], &mut rebuilt);
        losses[0].check(&self.shards, &rebuilt);
        let mut turn = 0;
        move || {
            turn = (turn + 1) % losses.len();
            first(&self);
            self.recover(&losses[turn], &mut rebuilt);
        }
    }

    fn recover(&self, loss: &Loss, rebuilt: &mut [u8]) {
        let shards = self.shards.chunks_exact(self.shape.width).zip(&loss.present);
        let mut all: Vec<_> = shards
            .map(|(s, &present)| if present { Shard::Present(s) } else { Shard::Skip })
            .collect();
        for (&i, room) in loss.wanted.iter().zip(rebuilt.chunks_exact_mut(self.shape.width)) {
            all[i] = Shard::Rebuild(room);
        }
        self.code.recover(&mut all).expect("recover");
    }
}
