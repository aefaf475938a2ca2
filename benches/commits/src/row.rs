//! The text that names a piece of work, such as `encode hermitian q=256 k=2048 lanes=64`.

use std::ffi::CString;
use std::str::FromStr;

use crate::Result;
use crate::damage::Damage;
use crate::data::Shape;
use crate::sizes::NARROW;

/// The names of the kernels, each at the index that is its `AGC_KERNEL_` value.
const KERNELS: [&str; 6] = ["auto", "portable", "avx2", "avx2-gfni", "avx512-gfni", "neon"];

/// How a handle does its work.
#[derive(Clone, Copy)]
pub struct Settings {
    /// An `AGC_KERNEL_` value.
    pub kernel: i32,
    /// The most threads that a call may use.
    pub threads: u32,
}

/// A kind of erasure code, with its `AGC_SHARDS_` value.
#[derive(Clone, Copy)]
pub enum Kind {
    /// Reed-Solomon.
    Mds = 1,
    /// A code on a curve.
    Curve = 2,
}

/// What a row works on.
pub enum Subject {
    /// Words of a code.
    Words {
        /// The code.
        spec: CString,
        /// How many words are interleaved.
        lanes: usize,
        /// What is wrong with each, where they are corrected.
        damage: Damage,
    },
    /// A set of shards.
    Shards {
        /// The kind of code.
        kind: Kind,
        /// The counts and the length.
        shape: Shape,
        /// How many shards are lost, where some are.
        lost: usize,
    },
}

/// A piece of work.
pub struct Row {
    /// The call to time, such as `encode`.
    pub verb: String,
    /// What it works on.
    pub subject: Subject,
    /// The kernel and threads.
    pub settings: Settings,
}

impl Row {
    /// Reads a row. `scripts/bench --help` gives the grammar.
    pub fn parse(text: &str) -> Result<Self> {
        let mut terms = Terms(text.split_whitespace().collect());
        let kernel = terms.take("kernel=").unwrap_or("auto");
        let Some(kernel) = KERNELS.iter().position(|&name| name == kernel) else {
            return Err(format!("the kernels are {}", KERNELS.join(", ")).into());
        };
        let settings = Settings { kernel: kernel as i32, threads: terms.count("threads=", 1)? };
        let subject = match terms.0.get(1) {
            Some(&"mds") => terms.shards(Kind::Mds)?,
            Some(&"curve") => terms.shards(Kind::Curve)?,
            Some(_) => terms.words()?,
            None => return Err("a row is a verb, followed by a spec or by shard counts".into()),
        };
        Ok(Self { verb: terms.0[0].into(), subject, settings })
    }

    /// The number of words that one call handles, by which its time is divided.
    pub fn lanes(&self) -> usize {
        match self.subject {
            Subject::Words { lanes, .. } => lanes,
            Subject::Shards { .. } => 1,
        }
    }
}

/// The terms of a row that have not been read yet.
struct Terms<'a>(Vec<&'a str>);

impl<'a> Terms<'a> {
    /// Removes the term that starts with `key`, and returns the rest of it.
    fn take(&mut self, key: &str) -> Option<&'a str> {
        let index = self.0.iter().position(|term| term.starts_with(key))?;
        self.0.remove(index).strip_prefix(key)
    }

    fn count<T: FromStr>(&mut self, key: &str, default: T) -> Result<T> {
        self.take(key).map_or(Ok(default), number)
    }

    fn words(&mut self) -> Result<Subject> {
        let lanes = self.count("lanes=", 1)?;
        let damage =
            Damage { errors: self.count("errors=", 0)?, erasures: self.count("erasures=", 0)? };
        Ok(Subject::Words { spec: CString::new(self.0[1..].join(" "))?, lanes, damage })
    }

    fn shards(&mut self, kind: Kind) -> Result<Subject> {
        let width = self.take("bytes=").map_or(Ok(NARROW), bytes)?;
        let lost = self.take("lost=").unwrap_or("1");
        let counts = self.0[2..].join(" ");
        let (data, parity) = counts.split_once('+').ok_or("shard counts are written as 10+4")?;
        let shape = Shape { data: number(data)?, parity: number(parity)?, width };
        let lost = match lost {
            "1%" => shape.one_percent(),
            count => number(count)?,
        };
        if width == 0 || !(1..=shape.parity).contains(&lost) {
            return Err("bytes must be at least 1, and lost from 1 to the parity count".into());
        }
        Ok(Subject::Shards { kind, shape, lost })
    }
}

fn number<T: FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| format!("'{text}' is not a count").into())
}

fn bytes(text: &str) -> Result<usize> {
    for (suffix, unit) in [("K", 1 << 10), ("M", 1 << 20)] {
        if let Some(count) = text.strip_suffix(suffix) {
            return Ok(number::<usize>(count)? * unit);
        }
    }
    number(text)
}
