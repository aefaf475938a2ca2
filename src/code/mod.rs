//! A code on a curve: its parameters, and the checked way in to encoding and unencoding.

mod correct;
mod correct_batch;

use std::fmt;

use crate::curve::{Params, Size};
use crate::encode::{Direction, Engine};
use crate::kernel::Kernel;
use crate::options::Options;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::formatted;
use crate::support::memory::collect;

/// A one-point algebraic-geometry code, with one encoding map fixed on it.
///
/// Symbols are field elements of [`symbol_bytes`](Self::symbol_bytes) bytes each, in native byte
/// order, at any alignment. Any number of threads may use a `Code` at once.
pub struct Code {
    engine: Engine,
    spec: String,
    lambda: u64,
    multiplications: u64,
}

fn expect_len(len: usize, count: usize, each: usize, cause: &'static str) -> Result<()> {
    if count.checked_mul(each) == Some(len) {
        Ok(())
    } else {
        Err(Error::new(ErrorKind::Length, cause))
    }
}

impl Code {
    /// The code of a spec such as `hermitian q=256 k=2048`.
    pub fn from_spec(spec: &str) -> Result<Self> {
        Self::new(&spec.parse()?)
    }

    /// The code of `params`, on the fastest kernel and one thread.
    pub fn new(params: &Params) -> Result<Self> {
        Self::with_options(params, Options::default())
    }

    /// The code of `params`, on a chosen kernel or number of threads.
    pub fn with_options(params: &Params, options: Options) -> Result<Self> {
        let a = collect(params.a.iter().copied())?;
        let u = collect(params.u.iter().copied())?;
        let mut params = Params { a, u, ..*params };
        let engine = Engine::new(&mut params, options)?;
        let multiplications = engine.multiplications()?;
        let top = engine.staircase.top;
        let lambda = if let Size::Lambda(lambda) = params.size { lambda } else { top };
        if lambda == top {
            params.size = Size::Dimension(engine.staircase.dimension as u64);
        }
        let spec = formatted(format_args!("{params}"))?;
        Ok(Self { engine, spec, lambda, multiplications })
    }

    /// Encodes k symbols into n.
    pub fn encode(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.encode_batch(1, message, codeword)
    }

    /// Finds the message of a codeword. For any other word it fails with
    /// [`ErrorKind::NotACodeword`], and leaves `message` as it was.
    pub fn unencode(&self, codeword: &[u8], message: &mut [u8]) -> Result<()> {
        self.unencode_batch(1, codeword, message)
    }

    /// Encodes `lanes` interleaved words: symbol i of word j is at index `i * lanes + j`.
    pub fn encode_batch(&self, lanes: usize, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.check_lengths(lanes, message, codeword)?;
        self.run(Direction::Encode, lanes, message, codeword)
    }

    /// Unencodes `lanes` interleaved words. If any is outside the code it fails with
    /// [`ErrorKind::NotACodeword`], and what `message` then holds is unspecified.
    pub fn unencode_batch(&self, lanes: usize, codeword: &[u8], message: &mut [u8]) -> Result<()> {
        self.check_lengths(lanes, message, codeword)?;
        self.run(Direction::Unencode, lanes, codeword, message)
    }

    fn check_words(&self, lanes: usize, words: &[u8]) -> Result<()> {
        if lanes == 0 {
            return Err(Error::new(ErrorKind::Length, "a batch needs at least one lane"));
        }
        let each = self.length() * self.symbol_bytes();
        expect_len(words.len(), lanes, each, "the codeword is not n symbols for each lane")
    }

    fn check_lengths(&self, lanes: usize, message: &[u8], codeword: &[u8]) -> Result<()> {
        self.check_words(lanes, codeword)?;
        let each = self.dimension() * self.symbol_bytes();
        expect_len(message.len(), lanes, each, "the message is not k symbols for each lane")
    }

    fn has_valid_symbols(&self, symbols: &[u8]) -> bool {
        let q = self.engine.field.order();
        let width = self.symbol_bytes();
        u64::from(q) == 1 << (8 * width) || !self.engine.ops.any_at_least(symbols, width, q)
    }

    fn run(&self, direction: Direction, lanes: usize, from: &[u8], to: &mut [u8]) -> Result<()> {
        if !self.has_valid_symbols(from) {
            return Err(Error::new(ErrorKind::Symbol, "a symbol is not below the field's order"));
        }
        if self.engine.run(direction, lanes, from, to)? {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::NotACodeword, "the word is not in the code"))
        }
    }

    /// Writes n rows of [`variables`](Self::variables) coordinates, in codeword order.
    pub fn points(&self, out: &mut [u32]) -> Result<()> {
        expect_len(
            out.len(),
            self.length(),
            self.variables(),
            "the points take n rows of coordinates",
        )?;
        self.engine.points(out)
    }

    /// Writes k rows of [`variables`](Self::variables) exponents, in message order: the leading
    /// monomial of each basis function.
    pub fn exponents(&self, out: &mut [u32]) -> Result<()> {
        expect_len(
            out.len(),
            self.dimension(),
            self.variables(),
            "the exponents take k rows of coordinates",
        )?;
        self.engine.staircase.exponents(&self.engine.curve, out);
        Ok(())
    }

    /// n, the symbols in a codeword.
    pub fn length(&self) -> usize {
        self.engine.length()
    }

    /// k, the symbols in a message.
    pub fn dimension(&self) -> usize {
        self.engine.staircase.dimension
    }

    /// 1, 2 or 4.
    pub fn symbol_bytes(&self) -> usize {
        self.engine.field.symbol_bytes()
    }

    /// The coordinates of a point.
    pub fn variables(&self) -> usize {
        self.engine.curve.variables()
    }

    /// The curve's genus.
    pub fn genus(&self) -> u64 {
        self.engine.curve.genus()
    }

    /// The bound on the pole order: as given, or else the highest in the code.
    pub fn lambda(&self) -> u64 {
        self.lambda
    }

    /// A proved lower bound on the minimum distance: the order bound, which is at least 1, and at
    /// least n less the highest pole order. The first call computes it, and returns just that
    /// lesser bound if it finds no memory.
    pub fn distance_bound(&self) -> u64 {
        let designed = (self.length() as u64).saturating_sub(self.engine.staircase.top).max(1);
        self.engine.distance().unwrap_or(designed)
    }

    /// The field multiplications in one encoding, those by 0 and 1 included. It is the same on
    /// every kernel.
    pub fn multiplications(&self) -> u64 {
        self.multiplications
    }

    /// q.
    pub fn field_order(&self) -> u64 {
        self.engine.field.order().into()
    }

    /// The field's modulus as its base-p digits, and 0 for a prime field.
    pub fn modulus(&self) -> u64 {
        self.engine.field.modulus().into()
    }

    /// The canonical spec, with every default written out but those of `n` and `layout`. Store it
    /// beside the data.
    pub fn spec(&self) -> &str {
        &self.spec
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    /// The most threads that a call uses.
    pub fn threads(&self) -> usize {
        self.engine.threads().count()
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code")
            .field("spec", &self.spec)
            .field("kernel", &self.kernel())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
