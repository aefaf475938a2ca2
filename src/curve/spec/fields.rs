//! Cuts what follows a spec's family into the values of its keys, and the sides of an equation.
//!
//! Values may hold blanks, so the cuts are found from the `=` signs. One that follows a word of its
//! own belongs to that key, and any other to the equation.

use super::reader::{plain, raised_digit};
use super::shown::{Listed, Quoted};
use crate::support::error::Result;
use crate::support::refuse;

const KEYS: [&str; 15] = [
    "q", "kappa", "e", "levels", "a", "u", "k", "lambda", "modulus", "basis", "form", "points",
    "domain", "n", "layout",
];

fn index_of(key: &str) -> Option<usize> {
    KEYS.iter().position(|known| known.eq_ignore_ascii_case(key))
}

/// Whether more of an expression must come after `text`.
fn is_unfinished(text: &str) -> bool {
    text.ends_with(|c| "+-*^({,".contains(plain(c)))
}

/// The text between two `=` signs, where the second belongs to a key.
struct Keyed<'a> {
    /// The value that the first sign began.
    before: &'a str,
    key: &'a str,
}

/// Parts `piece` before the key that it ends with. `None` if it ends with the left side of an
/// equation, whose last word may be `y`, or the `a` of a coefficient.
fn last_key(piece: &str) -> Result<Option<Keyed<'_>>> {
    // Every side has a letter or a digit. Anything else is refused as a key.
    if !piece.contains(char::is_alphanumeric) {
        return Ok(Some(Keyed { before: "", key: piece }));
    }
    let joined = piece.trim_end_matches(char::is_alphabetic);
    let word = &piece[joined.len()..];
    let before = joined.trim_end();
    let is_known = index_of(word).is_some();
    let is_factor = word.chars().all(|c| "xyawα".contains(plain(c)));
    let is_apart = before.len() < joined.len() || before.is_empty();
    if is_factor && (!is_known || is_unfinished(before.trim_end_matches(','))) {
        return Ok(None);
    }
    if is_known && !is_apart {
        refuse!(Spec, "put a blank before the key in {}", Quoted(piece));
    }
    // An unknown word that stands by itself is a misspelt key.
    let is_key = is_apart && (is_known || !is_unfinished(before));
    Ok(is_key.then_some(Keyed { before, key: word }))
}

/// Where the value of `key` ends in `piece`, which goes on with the left side of an equation: at
/// the first blank that has no operator to join its two sides.
fn end_of_value(key: &str, piece: &str) -> usize {
    // A value can be a sum only if it is a modulus or has a power.
    let mut may_add = key.eq_ignore_ascii_case("modulus");
    let mut is_in_word = false;
    for (at, c) in piece.char_indices() {
        may_add |= plain(c) == '^' || piece[at..].starts_with("**") || raised_digit(c).is_some();
        if c.is_whitespace() && is_in_word {
            let (value, rest) = piece.split_at(at);
            let mut ahead = rest.trim_start().chars().map(plain);
            let goes_on = match ahead.next() {
                // In `k=2^4 -y^2 = ...` the minus is a sign.
                Some('+' | '-') => may_add && ahead.next().is_some_and(char::is_whitespace),
                Some('(') => value.eq_ignore_ascii_case("gf"),
                next => next.is_some_and(|c| "*^)},".contains(c)),
            };
            if !goes_on && !is_unfinished(value) {
                return at;
            }
        }
        is_in_word = !c.is_whitespace();
    }
    piece.len()
}

/// The two sides of an equation.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub left: &'a str,
    pub right: &'a str,
}

impl<'a> Sides<'a> {
    /// Leaves out what a paper or a program has around an equation: LaTeX's dollar signs, and one
    /// mark at the end. More could be the dots of terms left out.
    fn bare(left: &'a str, right: &'a str) -> Self {
        let without_dollars = |text: &'a str| text.trim_end_matches('$').trim_end();
        let right = without_dollars(right);
        let right = without_dollars(right.strip_suffix(['.', ',', ';']).unwrap_or(right));
        // The dollar of Magma's `$.1` stays.
        let left = if left.starts_with("$.") { left } else { left.trim_start_matches('$') };
        Self { left, right }
    }
}

#[derive(Default)]
pub(super) struct Fields<'a> {
    /// In the order of [`KEYS`].
    values: [Option<&'a str>; KEYS.len()],
    pub equation: Option<Sides<'a>>,
}

/// What the text after an `=` is for.
#[derive(Clone, Copy)]
enum Owner<'a> {
    /// There has been no `=` yet.
    Nothing,
    Key(&'a str),
    /// With its left side.
    Equation(&'a str),
}

impl<'a> Fields<'a> {
    pub fn split(text: &'a str) -> Result<Self> {
        let mut fields = Self::default();
        let mut owner = Owner::Nothing;
        let mut rest = text;
        while let Some((piece, after)) = rest.split_once('=') {
            let piece = piece.trim();
            rest = after;
            if let Some(Keyed { before, key }) = last_key(piece)? {
                fields.give(owner, before)?;
                owner = Owner::Key(key);
                continue;
            }
            let (value, left) = piece.split_at(match owner {
                Owner::Nothing => 0,
                Owner::Key(key) => end_of_value(key, piece),
                Owner::Equation(_) => piece.len(),
            });
            fields.give(owner, value)?;
            if fields.equation.is_some() {
                refuse!(
                    Spec,
                    "a spec has one equation at most: found another '=' after {}",
                    Quoted(piece)
                );
            }
            if left.is_empty() {
                refuse!(
                    Spec,
                    "cannot tell where the value ends in {}: put a blank before each key, and any \
                     equation straight after the family",
                    Quoted(piece)
                );
            }
            owner = Owner::Equation(left.trim_start());
            // SageMath doubles the sign.
            rest = rest.strip_prefix('=').unwrap_or(rest);
        }
        fields.give(owner, rest.trim())?;
        Ok(fields)
    }

    fn give(&mut self, owner: Owner<'a>, text: &'a str) -> Result<()> {
        let has = |letter| text.contains(|c| plain(c) == letter);
        let may_be_polynomial = match owner {
            Owner::Nothing => false,
            Owner::Key(key) => ["a", "u", "modulus"].iter().any(|k| k.eq_ignore_ascii_case(key)),
            Owner::Equation(_) => true,
        };
        // An algebra system prints a curve as its polynomial alone.
        if !may_be_polynomial && has('x') && has('y') {
            refuse!(Spec, "{} has x and y, but no '=': if it is a curve, add '= 0'", Quoted(text));
        }
        match owner {
            Owner::Nothing if text.is_empty() => {}
            Owner::Nothing => refuse!(Spec, "expected key=value, found {}", Quoted(text)),
            Owner::Key(key) => self.insert(key, text)?,
            Owner::Equation(left) => self.equation = Some(Sides::bare(left, text)),
        }
        Ok(())
    }

    fn insert(&mut self, key: &str, value: &'a str) -> Result<()> {
        let Some(index) = index_of(key) else {
            refuse!(Spec, "unknown key {}: the keys are {}", Quoted(key), Listed(KEYS.into_iter()));
        };
        if value.is_empty() {
            refuse!(Spec, "key '{}' has no value", KEYS[index]);
        }
        if self.values[index].replace(value).is_some() {
            refuse!(Spec, "repeated key '{}'", KEYS[index]);
        }
        Ok(())
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        index_of(key).and_then(|index| self.values[index])
    }
}
