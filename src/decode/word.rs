//! Corrects one word of symbols.

use super::calculator::Calculator;
use super::erasures::Erasures;
use super::frame::{Frame, Point};
use super::recurrence;
use super::search::{Search, Steps};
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

/// Takes each error out of the symbol at its point, or with `undo` puts it back.
fn apply(calc: Calculator, frame: &Frame, word: &mut [u8], errors: (&[Point], &[u32]), undo: bool) {
    let width = calc.field.symbol_bytes();
    for (&point, &error) in errors.0.iter().zip(errors.1) {
        let Some(position) = frame.position(point) else { continue };
        let symbol = &mut word[position * width..][..width];
        let before = read_symbol(symbol);
        let after = calc.field.add(before, if undo { error } else { calc.field.neg(error) });
        copy(symbol, &after.to_le_bytes()[..width]);
    }
}

/// Turns the word into the codeword within the radius, if there is one. Otherwise, and after an
/// error, what the word holds is unspecified. `is_codeword` has the last word on every result.
pub(crate) fn correct(
    calc: Calculator,
    frame: &Frame,
    received: Received,
    is_codeword: &mut dyn FnMut(&[u8]) -> Result<bool>,
) -> Result<Option<Corrected>> {
    let Received { word, erasures, radius, has_errors } = received;
    let planes = frame.load(calc, word)?;
    let mut wrong = Vec::new();
    let mut test = |points: &[Point], errors: &[u32]| {
        apply(calc, frame, word, (points, errors), false);
        if !is_codeword(word)? {
            apply(calc, frame, word, (points, errors), true);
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
        let mut search =
            Search { calc, frame, word: &planes, erasures, radius, test, steps, work: 0 };
        let is_corrected = radius > 0 && search.run()?;
        steps = search.steps;
        is_corrected
    };
    Ok(is_corrected.then_some(Corrected { wrong, steps }))
}
