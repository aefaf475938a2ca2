//! The two Reed-Solomon FFTs over GF(2^16), each given every advantage that a caller can give it.
//!
//! Coders are reused and their buffers aligned. Shards go in whole, or in stripes that suit the
//! cache, with one plan for all the stripes. A decoder gets no more shards than it needs. A result
//! is left in the coder's own buffer, unless the next stripe would overwrite it.

use std::cell::RefCell;
use std::hint::black_box;
use std::ops::Range;
use std::rc::Rc;

use commonware_cryptography::reed_solomon as commonware;

use crate::heap;
use crate::race::Entrant;
use crate::workload::data::{Buffer, Loss, Rebuilt, Shape};

/// The stripe widths tried beside whole shards.
const STRIPES: [usize; 5] = [256, 512, 1024, 2048, 4096];

/// One range of bytes in every shard, and where its results go.
pub struct Stripe<'a> {
    shape: Shape,
    range: Range<usize>,
    shards: &'a [u8],
    /// `None` leaves the results with the coder.
    output: Option<&'a mut [u8]>,
}

impl<'a> Stripe<'a> {
    fn shard(&self, i: usize) -> &'a [u8] {
        &self.shards[i * self.shape.width..][self.range.clone()]
    }

    fn deliver<'r>(&mut self, results: impl Iterator<Item = &'r [u8]>) {
        let Some(output) = &mut self.output else {
            black_box(&results);
            return;
        };
        for (shard, result) in output.chunks_exact_mut(self.shape.width).zip(results) {
            shard[self.range.clone()].copy_from_slice(result);
        }
    }
}

/// The shards that a decoder is given, numbered within the data and within the parity.
pub struct Survivors {
    data: Vec<usize>,
    parity: Vec<usize>,
}

impl Survivors {
    fn new(shape: Shape, loss: &Loss) -> Self {
        let data: Vec<_> = (0..shape.data).filter(|&i| loss.present[i]).collect();
        let parity = (0..shape.parity).filter(|&i| loss.present[shape.data + i]);
        Self { parity: parity.take(shape.data - data.len()).collect(), data }
    }
}

/// What differs between the two libraries.
pub trait Library: 'static {
    /// Its name in reports.
    const NAME: &str;
    /// The shards that its decoder can rebuild.
    const REBUILDS: Rebuilt;
    /// A reusable encoder.
    type Encoder;
    /// A reusable decoder.
    type Decoder;
    /// The work on a loss pattern that its stripes can share.
    type Plan;

    /// An encoder for stripes of `shape`.
    fn encoder(shape: Shape) -> Self::Encoder;
    /// A decoder for stripes of `shape`.
    fn decoder(shape: Shape) -> Self::Decoder;
    /// Prepares for one loss pattern.
    fn plan(shape: Shape, given: &Survivors) -> Self::Plan;
    /// Delivers the parity of one stripe.
    fn encode(encoder: &mut Self::Encoder, stripe: Stripe);
    /// Delivers the `wanted` shards of one stripe.
    fn decode(
        decoder: &mut Self::Decoder,
        plan: &Self::Plan,
        given: &Survivors,
        wanted: &[usize],
        stripe: Stripe,
    );
}

/// One library descends from the other, so most calls are spelt the same.
macro_rules! common_calls {
    ($encoder:ty, $decoder:ty) => {
        type Encoder = $encoder;
        type Decoder = $decoder;

        fn encoder(shape: Shape) -> $encoder {
            <$encoder>::new(shape.data, shape.parity, shape.width).expect("encoder")
        }

        fn decoder(shape: Shape) -> $decoder {
            <$decoder>::new(shape.data, shape.parity, shape.width).expect("decoder")
        }

        fn encode(encoder: &mut $encoder, mut stripe: Stripe) {
            for i in 0..stripe.shape.data {
                encoder.add_original_shard(stripe.shard(i)).expect("data");
            }
            stripe.deliver(encoder.encode().expect("encode").recovery_iter());
        }
    };
}

macro_rules! feed {
    ($decoder:ident, $given:ident, $stripe:ident) => {
        for &i in &$given.data {
            $decoder.add_original_shard(i, $stripe.shard(i)).expect("data");
        }
        for &i in &$given.parity {
            $decoder.add_recovery_shard(i, $stripe.shard($stripe.shape.data + i)).expect("parity");
        }
    };
}

/// The `reed_solomon` module of commonware-cryptography.
pub struct Commonware;

impl Library for Commonware {
    const NAME: &str = "commonware";
    const REBUILDS: Rebuilt = Rebuilt::All;
    type Plan = commonware::Plan;
    common_calls!(commonware::Encoder, commonware::Decoder);

    fn plan(shape: Shape, given: &Survivors) -> Self::Plan {
        let data = given.data.iter().copied();
        let parity = given.parity.iter().copied();
        commonware::Plan::new(shape.data, shape.parity, data, parity).expect("plan")
    }

    fn decode(
        decoder: &mut Self::Decoder,
        plan: &Self::Plan,
        given: &Survivors,
        wanted: &[usize],
        mut stripe: Stripe,
    ) {
        feed!(decoder, given, stripe);
        let result = decoder.decode_with_recovery_plan(plan).expect("decode").expect("a loss");
        let data = stripe.shape.data;
        let shard = |i| if i < data { result.original(i) } else { result.recovery(i - data) };
        stripe.deliver(wanted.iter().map(|&i| shard(i).expect("a rebuilt shard")));
    }
}

/// reed-solomon-simd, whose widest engine is AVX2.
pub struct Simd;

impl Library for Simd {
    const NAME: &str = "reed-solomon-simd";
    const REBUILDS: Rebuilt = Rebuilt::Data;
    type Plan = ();
    common_calls!(reed_solomon_simd::ReedSolomonEncoder, reed_solomon_simd::ReedSolomonDecoder);

    fn plan(_: Shape, _: &Survivors) {}

    fn decode(
        decoder: &mut Self::Decoder,
        (): &(),
        given: &Survivors,
        wanted: &[usize],
        mut stripe: Stripe,
    ) {
        feed!(decoder, given, stripe);
        let result = decoder.decode().expect("decode");
        stripe
            .deliver(wanted.iter().map(|&i| result.restored_original(i).expect("a rebuilt shard")));
    }
}

/// A complete set of shards in a peer's code, and room for results, shared by its arrangements.
struct Set {
    shape: Shape,
    shards: Buffer,
    output: RefCell<Buffer>,
}

/// Why a job is run.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Checking,
    Timing,
}

impl Set {
    fn new<L: Library>(shape: Shape) -> Rc<Self> {
        let mut shards = shape.shards();
        let (data, parity) = shards.split_at_mut(shape.data_bytes());
        let whole = Stripe { shape, range: 0..shape.width, shards: data, output: Some(parity) };
        L::encode(&mut L::encoder(shape), whole);
        let output = RefCell::new(Buffer::zeroed(shape.parity * shape.width));
        Rc::new(Self { shape, shards, output })
    }

    /// Calls `code` on each stripe. The results reach `output` if they must, or to be checked.
    fn each_stripe(&self, width: usize, purpose: Purpose, mut code: impl FnMut(Stripe)) {
        let checking = purpose == Purpose::Checking;
        let mut output = self.output.borrow_mut();
        if checking {
            output.fill(0);
        }
        for at in (0..self.shape.width).step_by(width) {
            let output = (checking || width < self.shape.width).then_some(&mut output[..]);
            code(Stripe { shape: self.shape, range: at..at + width, shards: &self.shards, output });
        }
    }
}

/// The shape of one stripe in each arrangement, with the arrangement's label.
fn arrangements<L: Library>(shape: Shape) -> impl Iterator<Item = (Shape, String)> {
    let widths = STRIPES.into_iter().filter(move |&width| width < shape.width);
    let striped = widths
        .map(move |width| (Shape { width, ..shape }, format!("{}, {width} B stripes", L::NAME)));
    striped.chain([(shape, format!("{}, whole shards", L::NAME))])
}

/// Encoding, in each arrangement.
pub fn encoding<L: Library>(shape: Shape) -> Vec<Entrant> {
    let set = Set::new::<L>(shape);
    let entrant = |(stripe, label): (Shape, String)| {
        let mut encoder = heap::aligned(|| L::encoder(stripe));
        let shared = Rc::clone(&set);
        let mut encode = move |purpose| {
            shared.each_stripe(stripe.width, purpose, |part| L::encode(&mut encoder, part));
        };
        encode(Purpose::Checking);
        assert!(**set.output.borrow() == set.shards[shape.data_bytes()..], "{label}: wrong parity");
        Entrant::new(label, move || encode(Purpose::Timing))
    };
    arrangements::<L>(shape).map(entrant).collect()
}

/// Recovery from the next of `losses` at each call, planning included, in each arrangement.
pub fn recovery<L: Library>(shape: Shape, losses: Vec<Loss>) -> Vec<Entrant> {
    let set = Set::new::<L>(shape);
    let patterns: Rc<[_]> = losses.into_iter().map(|l| (Survivors::new(shape, &l), l)).collect();
    let entrant = |(stripe, label): (Shape, String)| {
        let mut decoder = heap::aligned(|| L::decoder(stripe));
        let shared = Rc::clone(&set);
        let queue = Rc::clone(&patterns);
        let mut turn = 0;
        let mut recover = move |purpose| {
            let (given, loss) = &queue[turn % queue.len()];
            turn += 1;
            let plan = L::plan(shape, given);
            shared.each_stripe(stripe.width, purpose, |part| {
                L::decode(&mut decoder, &plan, given, &loss.wanted, part);
            });
        };
        recover(Purpose::Checking);
        let (_, first_loss) = &patterns[0];
        first_loss.check(&set.shards, &set.output.borrow());
        Entrant::new(label, move || recover(Purpose::Timing))
    };
    arrangements::<L>(shape).map(entrant).collect()
}
