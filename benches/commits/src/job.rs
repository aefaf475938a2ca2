//! Makes a row ready to be timed on one library. Each result is checked once, when it is made.

use std::ffi::CStr;
use std::hash::{DefaultHasher, Hasher};

use crate::Result;
use crate::damage::{Block, Channel, Damage};
use crate::data::{Buffer, Loss, Rebuilt, Shape};
use crate::library::{Curve, Facts, Library, Shards, Stripe};
use crate::row::{Kind, Row, Subject};

type Call = Box<dyn FnMut() -> Result<()>>;

/// A call on prepared buffers.
pub struct Job {
    /// The call.
    pub call: Call,
    /// A hash of the codewords or shards, on which two libraries must agree.
    pub digest: u64,
    /// The bytes of message or data.
    pub bytes: usize,
}

impl Job {
    /// The work of `row`, done by `library`.
    pub fn new(library: &'static Library, row: &Row) -> Result<Self> {
        match row.subject {
            Subject::Words { ref spec, lanes, damage } => words(library, row, spec, lanes, damage),
            Subject::Shards { kind, shape, lost } => shards(library, row, kind, shape, lost),
        }
    }
}

fn digest(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

fn words(
    library: &'static Library,
    row: &Row,
    spec: &CStr,
    lanes: usize,
    damage: Damage,
) -> Result<Job> {
    let spec = spec.to_owned();
    let settings = row.settings;
    let set_up = move || Curve::new(library, &spec, settings);
    let curve = set_up()?;
    let facts = curve.facts();
    let message = Buffer::symbols(facts.dimension * lanes, facts.symbol_bytes, facts.field_order);
    let mut codeword = Buffer::zeroed(facts.length * lanes * facts.symbol_bytes);
    let mut unencoded = Buffer::zeroed(message.len());
    curve.encode(lanes, &message, &mut codeword)?;
    if row.verb == "unencode" {
        curve.unencode(lanes, &codeword, &mut unencoded)?;
        if *unencoded != *message {
            return Err("the message did not come back".into());
        }
    }
    let digest = digest(&codeword);
    let bytes = message.len();
    let call: Call = match row.verb.as_str() {
        "encode" => Box::new(move || curve.encode(lanes, &message, &mut codeword)),
        "unencode" => Box::new(move || curve.unencode(lanes, &codeword, &mut unencoded)),
        "correct" => correction(curve, lanes, &codeword, damage)?,
        "set-up" => Box::new(move || set_up().map(drop)),
        "first" => Box::new(move || set_up()?.encode(lanes, &message, &mut codeword)),
        verb => return Err(format!("'{verb}' is no verb for words").into()),
    };
    Ok(Job { call, digest, bytes })
}

fn correction(curve: Curve, lanes: usize, codewords: &[u8], damage: Damage) -> Result<Call> {
    let Facts { length, symbol_bytes, field_order, .. } = curve.facts();
    if damage.errors.saturating_add(damage.erasures) > length {
        return Err(format!("a word has only {length} symbols to damage").into());
    }
    let block = Block { length, lanes, symbol_bytes, field_order };
    let mut channel = Channel::new(codewords, block, damage);
    let mut outcome = Ok(());
    if !channel
        .is_undone_by(codewords, |words, erased| outcome = curve.correct(lanes, words, erased))
    {
        return outcome.and(Err("a word was corrected wrongly".into()));
    }
    Ok(Box::new(move || {
        let (words, erased) = channel.receive();
        curve.correct(lanes, words, erased)
    }))
}

fn shards(
    library: &'static Library,
    row: &Row,
    kind: Kind,
    shape: Shape,
    lost: usize,
) -> Result<Job> {
    let settings = row.settings;
    let set_up = move || Shards::new(library, kind, shape.data, shape.parity, settings);
    let code = set_up()?;
    let mut stripe = Stripe::new(shape.shards(), shape.width);
    code.encode(&mut stripe)?;
    let digest = digest(stripe.bytes());
    let mut losses = shape.losses(lost, Rebuilt::All);
    let call: Call = match row.verb.as_str() {
        "encode" => Box::new(move || code.encode(&mut stripe)),
        "verify" => Box::new(move || code.verify(&mut stripe)),
        "set-up" => Box::new(move || set_up().map(drop)),
        "first" => Box::new(move || set_up()?.encode(&mut stripe)),
        "plan" => Box::new(move || {
            losses.rotate_left(1);
            code.plan(&losses[0].present).map(drop)
        }),
        "recover" => {
            let loss = &losses[0];
            check_rebuilding(&mut stripe, loss, |stripe| code.recover(stripe, &loss.present))?;
            Box::new(move || {
                losses.rotate_left(1);
                code.recover(&mut stripe, &losses[0].present)
            })
        }
        "repair" => {
            let plan = code.plan(&losses[0].present)?;
            check_rebuilding(&mut stripe, &losses[0], |stripe| plan.run(stripe))?;
            Box::new(move || plan.run(&mut stripe))
        }
        verb => return Err(format!("'{verb}' is no verb for shards").into()),
    };
    Ok(Job { call, digest, bytes: shape.data_bytes() })
}

/// Fails unless `rebuild` brings back the shards of `loss`.
fn check_rebuilding(
    stripe: &mut Stripe,
    loss: &Loss,
    rebuild: impl FnOnce(&mut Stripe) -> Result<()>,
) -> Result<()> {
    let whole = digest(stripe.bytes());
    for &shard in &loss.wanted {
        stripe.erase(shard);
    }
    rebuild(stripe)?;
    if digest(stripe.bytes()) != whole {
        return Err("a shard was rebuilt wrongly".into());
    }
    Ok(())
}
