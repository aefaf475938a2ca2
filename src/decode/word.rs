//! Corrects one word of symbols.

use super::calculator::Calculator;
use super::erasures::Erasures;
use super::frame::{Frame, Point};
use super::recurrence;
use super::search::{Search, Steps};
use crate::field::Field;
use crate::support::copy::{copy, read_symbol};
use crate::support::error::Result;
use crate::support::memory::with_capacity;

/// A word to correct, and what is known of it.
pub(crate) struct Received<'a> {
    /// Symbols below q, at the erased positions too.
    pub word: &'a mut [u8],
    pub erasures: &'a Erasures,
    /// The most errors to look for. With the erasures, they must be within half the order bound.
    pub radius: usize,
    /// Whether the erasures alone are known not to explain it.
    pub has_errors: bool,
}

/// The positions that were changed though they were not erased.
pub(crate) struct Corrected {
    pub wrong: Vec<usize>,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests read it"))]
    pub steps: Steps,
}

/// Replaces the symbol at each of `points` by what `change` makes of it and of the error there.
fn apply(
    calc: Calculator,
    frame: &Frame,
    word: &mut [u8],
    points: &[Point],
    errors: &[u32],
    change: impl Fn(&Field, u32, u32) -> u32,
) {
    let width = calc.field.symbol_bytes();
    for (&point, &error) in points.iter().zip(errors) {
        let Some(position) = frame.position(point) else { continue };
        let symbol = &mut word[position * width..][..width];
        let changed = change(calc.field, read_symbol(symbol), error);
        copy(symbol, &changed.to_le_bytes()[..width]);
    }
}

/// Turns the word into the codeword within the radius, if there is one. Otherwise, and after an
/// error, what the word holds is unspecified. No result stands unless `is_codeword` accepts it.
pub(crate) fn correct(
    calc: Calculator,
    frame: &Frame,
    received: Received,
    is_codeword: &mut dyn FnMut(&[u8]) -> Result<bool>,
) -> Result<Option<Corrected>> {
    let Received { word, erasures, radius, has_errors } = received;
    let planes = frame.load(calc, word)?;
    let mut wrong = Vec::new();
    // Takes the errors out, and puts them back unless that leaves a codeword.
    let mut test = |points: &[Point], errors: &[u32]| {
        apply(calc, frame, word, points, errors, Field::sub);
        if !is_codeword(word)? {
            apply(calc, frame, word, points, errors, Field::add);
            return Ok(false);
        }
        wrong = with_capacity(points.len() - erasures.points.len())?;
        for (point, &error) in points.iter().zip(errors) {
            if error != 0 && erasures.points.binary_search(point).is_err() {
                wrong.extend(frame.position(*point));
            }
        }
        Ok(true)
    };

    let mut steps = Steps::default();
    let is_corrected = if recurrence::suits(frame) {
        match recurrence::errata(calc, frame, planes, &erasures.points, radius)? {
            Some(errata) => test(&errata.points, &errata.errors)?,
            None => false,
        }
    } else if !has_errors && test(&erasures.points, &erasures.errors(calc, frame, &planes)?)? {
        true
    } else {
        let test = &mut test;
        let mut search = Search { calc, frame, word: &planes, erasures, radius, test, steps };
        let is_corrected = radius > 0 && search.run()?;
        steps = search.steps;
        is_corrected
    };
    Ok(is_corrected.then_some(Corrected { wrong, steps }))
}
