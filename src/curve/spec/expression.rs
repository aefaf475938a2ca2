//! Reads a sum of products of powers, as papers, SageMath, Magma and GAP write them.

use super::number;
use super::reader::{Reader, Sign, plain};
use super::shown::Quoted;
use super::terms::{Algebra, Monomial, Term};
use crate::support::error::Result;
use crate::support::limits::NESTING;
use crate::support::memory::{collect, push, reserve};
use crate::support::refuse;

/// The letter α, and how it is typed.
const ALPHAS: [&str; 3] = ["α", "\\alpha", "alpha"];
/// The other letters for the root of the modulus. `z` is not one: it could be a projective
/// coordinate.
const ROOT_LETTERS: [&str; 2] = ["a", "w"];
/// The longest name of a field in Magma's `Fq.1`. A bound keeps the search for the dot short.
const FIELD_NAME_BYTES: usize = 16;

/// The variables that a value may have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variables {
    X,
    Y,
    Both,
    /// Any one letter, which counts as x. This is the letter, once it has been met.
    Any(Option<char>),
}

/// A power, a product or a bracket, multiplied out.
struct Value {
    terms: Vec<Term>,
    /// Its monomial, if it is written with integers and variables alone. A coefficient of zero
    /// leaves no term to tell that.
    bare: Option<Monomial>,
    /// Whether it is written with an integer above 1, outside any bracket.
    has_integer: bool,
}

pub(super) struct Parser<'a> {
    algebra: &'a mut Algebra,
    reader: Reader<'a>,
    variables: Variables,
}

impl<'a> Parser<'a> {
    /// Reads all that `reader` has.
    pub fn read(
        algebra: &'a mut Algebra,
        reader: Reader<'a>,
        variables: Variables,
    ) -> Result<Vec<Term>> {
        let mut parser = Self { algebra, reader, variables };
        let terms = parser.sum(0)?;
        if parser.reader.rest.is_empty() { Ok(terms) } else { parser.reader.expected("+ or -") }
    }

    /// `depth` is the number of brackets that are open.
    fn sum(&mut self, depth: usize) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        let mut bare = Vec::new();
        let mut sign = self.reader.take_sign().unwrap_or(Sign::Plus);
        loop {
            let mut product = self.product(depth)?;
            if sign == Sign::Minus {
                self.algebra.negate(&mut product.terms);
            }
            reserve(&mut terms, product.terms.len())?;
            terms.extend(product.terms);
            if let Some(monomial) = product.bare {
                push(&mut bare, monomial)?;
            }
            let Some(next) = self.reader.take_sign() else { break };
            sign = next;
        }
        // Nobody writes x + x on purpose, as they may a x + x.
        bare.sort_unstable();
        if let Some(pair) = bare.windows(2).find(|pair| pair[0] == pair[1]) {
            let degree = pair[0].x + pair[0].y;
            refuse!(Spec, "{}: repeated term of degree {degree}", self.reader.place);
        }
        Ok(self.algebra.sum(terms))
    }

    /// Whether a factor comes next that needs no sign before it: any but a number.
    fn is_at_factor(&self) -> bool {
        self.reader.peek().is_some_and(|c| c.is_alphabetic() || "($\\".contains(c))
    }

    fn product(&mut self, depth: usize) -> Result<Value> {
        let place = self.reader.place;
        let mut product = self.power(depth)?;
        while self.reader.take_times() || self.is_at_factor() {
            let factor = self.power(depth)?;
            if product.has_integer && factor.has_integer {
                self.refuse_integer_arithmetic("product")?;
            }
            let times = |a: Monomial, b: Monomial| Monomial { y: a.y + b.y, x: a.x + b.x };
            product = Value {
                terms: self.algebra.product(place, &product.terms, &factor.terms)?,
                bare: product.bare.zip(factor.bare).map(|(a, b)| times(a, b)),
                has_integer: product.has_integer || factor.has_integer,
            };
        }
        Ok(product)
    }

    /// Outside a prime field, 3^2 is one element if worked out in the integers, and another if not.
    fn refuse_integer_arithmetic(&self, what: &str) -> Result<()> {
        let scalars = &self.algebra.scalars;
        if scalars.e > 1 {
            refuse!(
                Spec,
                "{}: a {what} of integers is ambiguous in GF({}): write the element's own integer, \
                 or a power of 'a', the root of the modulus",
                self.reader.place,
                scalars.q
            );
        }
        Ok(())
    }

    fn power(&mut self, depth: usize) -> Result<Value> {
        let base = self.atom(depth)?;
        let Some(exponent) = self.reader.exponent()? else { return Ok(base) };
        if base.has_integer {
            self.refuse_integer_arithmetic("power")?;
        }
        let terms = self.algebra.power(self.reader.place, &base.terms, exponent)?;
        let bare = base.bare.map(|_| terms.first().map_or(Monomial::default(), |t| t.monomial));
        Ok(Value { terms, bare, ..base })
    }

    fn atom(&mut self, depth: usize) -> Result<Value> {
        let place = self.reader.place;
        if self.reader.take("(") {
            if depth == NESTING {
                refuse!(Limit, "{place}: brackets are nested past the limit of {NESTING}");
            }
            let terms = self.sum(depth + 1)?;
            self.reader.expect(")")?;
            return Ok(Value { terms, bare: None, has_integer: false });
        }
        if self.reader.is_at_digit() {
            let integer = self.reader.integer()?;
            let term = Term::constant(self.algebra.scalars.integer(place, integer)?);
            let terms = self.algebra.sum(collect([term])?);
            return Ok(Value { terms, bare: Some(term.monomial), has_integer: integer > 1 });
        }
        if let Some(element) = self.named_element()? {
            let terms = collect([Term::constant(element)])?;
            return Ok(Value { terms, bare: None, has_integer: false });
        }
        let monomial = self.variable()?;
        let terms = collect([Term { monomial, coefficient: 1 }])?;
        Ok(Value { terms, bare: Some(monomial), has_integer: false })
    }

    /// Takes Magma's name for a generator, such as `$.1`, `F.1` or `Fq.1`, if one comes next.
    fn take_numbered_generator(&mut self) -> bool {
        let text = self.reader.rest;
        let name_bytes = match self.reader.peek() {
            Some('$') => 1,
            Some('a'..='w' | 'z') => {
                text.bytes().take(FIELD_NAME_BYTES).take_while(u8::is_ascii_alphanumeric).count()
            }
            _ => return false,
        };
        let mut after = Reader { rest: &text[name_bytes..], ..self.reader };
        let found = after.take(".1") && !after.is_at_digit();
        if found {
            self.reader = after;
        }
        found
    }

    fn take_alpha(&mut self) -> bool {
        ALPHAS.iter().any(|spelling| self.reader.take(spelling))
    }

    /// Takes a name for the root of the modulus, if one comes next, and gives its usual spelling.
    fn take_root(&mut self) -> Option<&'static str> {
        if self.take_numbered_generator() {
            Some("$.1")
        } else if self.take_alpha() {
            Some("α")
        } else {
            ROOT_LETTERS.into_iter().find(|letter| self.reader.take(letter))
        }
    }

    /// Takes `Z(2^4)`, `z4` or `z_{4}`, if one comes next, and gives the order of its field.
    fn take_conway_root(&mut self) -> Result<Option<u64>> {
        let mut after = self.reader;
        if !after.take("z") {
            return Ok(None);
        }
        let order = if after.take("(") {
            number::read_order(&mut after)?
        } else if after.is_at_digit() || after.take("_") {
            let degree = number::read_subscript(&mut after)?;
            after.fitting(number::power(self.algebra.scalars.p.into(), degree))?
        } else {
            return Ok(None);
        };
        self.reader = after;
        Ok(Some(order))
    }

    /// Reads a root of a Conway polynomial or of the modulus, if one comes next.
    fn named_element(&mut self) -> Result<Option<u32>> {
        let place = self.reader.place;
        if let Some(order) = self.take_conway_root()? {
            return self.algebra.scalars.conway_root(place, order).map(Some);
        }
        // In the modulus itself, a name for its root is the variable.
        if matches!(self.variables, Variables::Any(_)) {
            return Ok(None);
        }
        self.take_root().map(|name| self.algebra.scalars.root(place, name)).transpose()
    }

    fn variable(&mut self) -> Result<Monomial> {
        const X: Monomial = Monomial { y: 0, x: 1 };
        const Y: Monomial = Monomial { y: 1, x: 0 };
        if !self.is_at_factor() {
            return self.reader.expected("a term");
        }
        match self.variables {
            Variables::X | Variables::Both if self.reader.take("x") => Ok(X),
            Variables::Y | Variables::Both if self.reader.take("y") => Ok(Y),
            Variables::X => self.refuse_name("x"),
            Variables::Y => self.refuse_name("y"),
            Variables::Both => self.refuse_name("x or y"),
            Variables::Any(known) => self.take_any_letter(known).map(|()| X),
        }
    }

    fn take_any_letter(&mut self, known: Option<char>) -> Result<()> {
        let start = self.reader;
        let letter = if self.take_alpha() {
            Some('α')
        } else {
            let mut rest = start.rest.chars();
            let letter = rest.next().map(plain);
            self.reader.skip_to(rest.as_str());
            letter
        };
        if known.is_some() && known != letter {
            return start.expected("the same variable throughout");
        }
        self.variables = Variables::Any(letter);
        // GAP and Magma number their variables.
        if !self.reader.take("_1") {
            self.reader.take(".1");
        }
        Ok(())
    }

    /// Refuses a name that is not one of `variables`, and says what may have been meant.
    fn refuse_name<T>(&self, variables: &str) -> Result<T> {
        let Reader { place, rest } = self.reader;
        let has_root = self.algebra.scalars.e > 1;
        let is_z = self.reader.peek() == Some('z');
        refuse!(
            Spec,
            "{place}: expected the variable {variables}, found {}{}{}",
            Quoted(rest),
            if has_root { ". The root of the modulus is 'a'" } else { "" },
            if is_z { ". In a projective equation, set z to 1" } else { "" }
        )
    }
}
