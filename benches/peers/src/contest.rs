//! Pairs a job of ours with its rival: a peer, or another job of ours.

use std::cell::RefCell;
use std::rc::Rc;

use agcfft::{Options, ShardKind};

use crate::limit::{self, Butterflies, Limit};
use crate::memory;
use crate::peer::reed_solomon::{self, Library};
use crate::peer::{fec, isal, libfec, ntt};
use crate::race::{self, Entrant, Figure, Pace};
use crate::report::{Outcome, Unit};
use crate::workload::damage::Damage;
use crate::workload::data::{Rebuilt, Shape};
use crate::workload::jobs::{self, ShardSet, Words};
use crate::workload::sizes::{Correction, HERMITIAN, HIGH_RATE, SYSTEMATIC};

/// Two sides, checked and ready to be timed.
pub struct Contest {
    /// Our side.
    pub ours: Entrant,
    /// The other, in each of its arrangements.
    pub rival: Vec<Entrant>,
    /// The bytes of data in a call. This and the limits are given when a peer encodes or recovers.
    bytes: Option<usize>,
    copying: Option<Limit>,
    multiplying: Option<Limit>,
}

impl Contest {
    /// Times both sides and the limits, in turn.
    pub fn run(mut self, pace: Pace) -> Outcome {
        let limits = self.copying.iter_mut().chain(&mut self.multiplying);
        let ours = limits.map(|limit| &mut limit.entrant).chain([&mut self.ours]).collect();
        let rival = race::against(ours, self.rival, pace);
        Outcome {
            rival: Some((rival.time(), rival.label)),
            bytes: self.bytes,
            copy_limit: self.copying.map(Limit::seconds),
            instruction_limit: self.multiplying.map(Limit::seconds),
            ..Outcome::new(Unit::Seconds, self.ours.time())
        }
    }

    fn internal(ours: Entrant, rival: Entrant) -> Self {
        Self::times_only(ours, vec![rival])
    }

    fn times_only(ours: Entrant, rival: Vec<Entrant>) -> Self {
        Self { ours, rival, bytes: None, copying: None, multiplying: None }
    }

    fn with_peer(ours: Entrant, read: usize, written: usize, rival: Vec<Entrant>) -> Self {
        let copying = Some(limit::copying(read, written));
        Self { ours, rival, bytes: Some(read), copying, multiplying: None }
    }

    fn encoding(words: Words, rival: Vec<Entrant>) -> Self {
        let count = words.code.multiplications() as f64 * words.lanes as f64;
        let multiplying = Butterflies::of(&words.code).map(|each| limit::multiplying(each, count));
        let read = words.message.len();
        let written = words.codeword.len();
        Self { multiplying, ..Self::with_peer(encoder("agcfft", words), read, written, rival) }
    }
}

fn encoder(label: impl Into<String>, mut words: Words) -> Entrant {
    Entrant::new(label, move || words.encode())
}

/// A batch of Hermitian words, against as many Reed-Solomon shards of `lanes` bytes.
pub fn batch<L: Library>(lanes: usize, options: Options) -> Contest {
    let words = Words::new(HERMITIAN, lanes, options);
    let data = words.code.dimension();
    let shape = Shape { data, parity: words.code.length() - data, width: lanes };
    Contest::encoding(words, reed_solomon::encoding::<L>(shape))
}

/// One Hermitian word, against its generator matrix.
pub fn word() -> Contest {
    let words = Words::new(HERMITIAN, 1, Options::default());
    let n = words.code.length();
    let k = words.code.dimension();
    let mut generator = vec![0; k * n];
    for (i, row) in generator.chunks_exact_mut(n).enumerate() {
        let mut unit = vec![0; k];
        unit[i] = 1;
        words.code.encode(&unit, row).expect("encode");
    }
    let rival = isal::product(&generator, &words.message, &words.codeword);
    Contest::encoding(words, rival)
}

/// One word of `spec`, against a number-theoretic transform of `points` values modulo `prime`.
pub fn transform(spec: &str, points: usize, prime: u32) -> Contest {
    Contest::encoding(Words::new(spec, 1, Options::default()), ntt::transform(points, prime))
}

/// Unencoding Hermitian words, against encoding them.
pub fn unencoding(lanes: usize) -> Contest {
    let words = Rc::new(RefCell::new(Words::new(HERMITIAN, lanes, Options::default())));
    let same = Rc::clone(&words);
    Contest::internal(
        Entrant::new("unencode", move || words.borrow_mut().unencode()),
        Entrant::new("our encoding", move || same.borrow_mut().encode()),
    )
}

/// Encoding in the systematic layout, against the same code in the plain one.
pub fn systematic(lanes: usize) -> Contest {
    Contest::internal(
        encoder("systematic", Words::new(SYSTEMATIC, lanes, Options::default())),
        encoder("our plain encoding", Words::new(HIGH_RATE, lanes, Options::default())),
    )
}

/// A library that corrects errors.
#[derive(Clone, Copy)]
pub enum Decoder {
    /// The C library libfec.
    Libfec,
    /// The crate `fec`, for one word of 255 bytes.
    Fec,
}

/// Correcting words, against a Reed-Solomon decoder with the same parity and errors.
pub fn correcting(work: Correction, peer: Decoder) -> Contest {
    let Correction { spec, lanes, errors } = work;
    let words = Words::new(spec, lanes, Options::default());
    let length = words.code.length();
    let parity = length - words.code.dimension();
    let rival = match peer {
        Decoder::Libfec => libfec::correcting(length, parity, errors, lanes),
        Decoder::Fec => fec::decoding(parity, errors),
    };
    let ours = words.correction(Damage { errors, erasures: 0 });
    Contest::times_only(Entrant::new("agcfft", ours), rival)
}

/// Our side of a shard job: encoding, or recovery from `lost` shards.
fn shard_job(
    mut set: ShardSet,
    shape: Shape,
    lost: Option<usize>,
    rebuilt: Rebuilt,
) -> Box<dyn FnMut()> {
    match lost {
        None => Box::new(move || set.encode()),
        Some(count) => Box::new(set.recovery(shape.losses(count, rebuilt))),
    }
}

/// Encoding shards, or with `lost` recovering that many, against the same by a peer.
pub fn shards<L: Library>(
    kind: ShardKind,
    shape: Shape,
    lost: Option<usize>,
    options: Options,
) -> Contest {
    let ours = shard_job(ShardSet::new(kind, shape, options), shape, lost, L::REBUILDS);
    let (written, rival) = match lost {
        None => (shape.parity, reed_solomon::encoding::<L>(shape)),
        Some(count) => {
            let losses = shape.losses(count, L::REBUILDS);
            let wanted = losses.iter().map(|loss| loss.wanted.len()).sum::<usize>() / losses.len();
            (wanted, reed_solomon::recovery::<L>(shape, losses))
        }
    };
    Contest::with_peer(
        Entrant::new("agcfft", ours),
        shape.data_bytes(),
        written * shape.width,
        rival,
    )
}

/// Finding and repairing `garbage` MDS shards, against verifying the set and recovering the same
/// shards with their places known.
pub fn correcting_shards(shape: Shape, garbage: usize) -> Contest {
    let new_set = || ShardSet::new(ShardKind::Mds, shape, Options::default());
    let set = new_set();
    if garbage == 0 {
        let ours = Entrant::new("correct", new_set().correction(vec![Vec::new()]));
        return Contest::internal(ours, Entrant::new("our verify", move || set.verify()));
    }
    let losses = shape.losses(garbage, Rebuilt::All);
    let ours = new_set().correction(losses.iter().map(|loss| loss.wanted.clone()).collect());
    let rival = set.verified_recovery(losses);
    Contest::internal(Entrant::new("correct", ours), Entrant::new("our verify and recover", rival))
}

/// Two threads against one, which must give the same bytes.
fn threads<T, J: FnMut() + 'static>(
    make: impl Fn(Options) -> T,
    bytes: fn(&T) -> &[u8],
    job: impl Fn(T) -> J,
) -> Contest {
    let [two, one] = [2, 1].map(|threads| make(Options::default().with_threads(threads)));
    assert!(bytes(&two) == bytes(&one), "two threads give other bytes than one");
    Contest::internal(Entrant::new("two threads", job(two)), Entrant::new("one thread", job(one)))
}

/// Encoding words on two threads, against one.
pub fn threaded_words(spec: &str, lanes: usize) -> Contest {
    let make = |options| Words::new(spec, lanes, options);
    threads(make, |words| &words.codeword, |mut words| move || words.encode())
}

/// Encoding curve shards on two threads, or with `lost` recovering that many, against one thread.
pub fn threaded_shards(shape: Shape, lost: Option<usize>) -> Contest {
    let make = |options| ShardSet::new(ShardKind::Curve, shape, options);
    threads(make, |set| &set.shards, |set| shard_job(set, shape, lost, Rebuilt::All))
}

/// Building a handle, against encoding one word with it.
pub fn set_up(spec: &'static str) -> Contest {
    Contest::internal(
        Entrant::new("set-up", move || drop(jobs::code(spec, Options::default()))),
        encoder("one encoding", Words::new(spec, 1, Options::default())),
    )
}

/// The time per n log2 n of a long code, against that of a short one.
pub fn scaling(long: &str, short: &str, pace: Pace) -> Outcome {
    let [ours, rival] = [long, short].map(|spec| Words::new(spec, 1, Options::default()));
    let our_size = jobs::n_log_n(&ours.code);
    let rival_size = jobs::n_log_n(&rival.code);
    let mut ours = encoder(long, ours);
    let rival = race::against(vec![&mut ours], vec![encoder(short, rival)], pace);
    Outcome {
        rival: Some((rival.time().per(rival_size), rival.label)),
        ..Outcome::new(Unit::SecondsPerNLogN, ours.time().per(our_size))
    }
}

/// The time per n log2 n of one code.
pub fn growth(spec: &str, pace: Pace) -> Outcome {
    let words = Words::new(spec, 1, Options::default());
    let n = words.code.length();
    let size = jobs::n_log_n(&words.code);
    let cost = words.code.multiplications() as f64 / size;
    let time = race::alone(encoder(spec, words), pace);
    Outcome { growth: Some((n, cost)), ..Outcome::new(Unit::SecondsPerNLogN, time.per(size)) }
}

/// The most memory that a handle and its scratch take while it encodes and unencodes a word,
/// against the size of that word.
pub fn memory(spec: &str) -> Outcome {
    let mut words = Words::new(spec, 1, Options::default());
    // A second handle is the one measured, so that the buffers are not counted with it.
    words.encode();
    words.unencode();
    let before = memory::resident();
    let _first = std::mem::replace(&mut words.code, jobs::code(spec, Options::default()));
    let both_ways = || {
        words.encode();
        words.unencode();
    };
    let peak = memory::peak_during(both_ways) - before;
    let exactly = |bytes: usize| Figure { median: bytes as f64, best: bytes as f64 };
    Outcome {
        rival: Some((exactly(words.codeword.len()), "one codeword".into())),
        ..Outcome::new(Unit::Bytes, exactly(peak))
    }
}
