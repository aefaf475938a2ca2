//! The message positions, and the systematic order that puts them first.
//!
//! They are the points whose values do not follow from those before them. Fibre i has them at the
//! indices of the staircase's columns that are higher than i.

use std::ops::Range;

use super::completion::Completion;
use super::fibres::Span;
use super::tower::other_form;
use crate::curve::{Curve, Size, Staircase};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push, push_to_runs};
use crate::transform::Setup;

/// A list of positions, as runs of consecutive ones.
pub(super) type Runs = Vec<Range<u32>>;

/// A tall tower's code in the Artin-Schreier form.
struct OtherForm {
    curve: Curve,
    staircase: Staircase,
    /// The systematic order, as positions there.
    order: Runs,
}

/// The systematic order of a code, and the curve on which its words are completed.
pub(super) struct Systematic {
    /// The position among the curve's points of each symbol of a systematic word. The message
    /// ends with a run.
    pub order: Runs,
    /// For a curve that ramifies twice, which has no completion of its own.
    other: Option<OtherForm>,
}

/// The message positions of a curve that does not ramify twice.
fn message_positions(curve: &Curve, staircase: &Staircase) -> Result<Runs> {
    let heights = &staircase.heights;
    let band = heights[heights.len() - 1] as usize..heights[0] as usize;
    let mut runs = collect(std::iter::once(0..(band.start * heights.len()) as u32))?;
    for span in [Span::full(curve, band.clone()), Span::ramified(curve, band.end)] {
        for row in span.rows.clone() {
            for (&height, position) in heights[..span.points].iter().zip(span.position(row)..) {
                if height as usize > row {
                    push_to_runs(&mut runs, position as u32)?;
                }
            }
        }
    }
    Ok(runs)
}

impl Systematic {
    /// For the code on the first `length` points of `curve`: all of them, if it ramifies twice.
    pub fn new(setup: Setup, curve: &Curve, staircase: &Staircase, length: usize) -> Result<Self> {
        if curve.ramifies_twice() {
            return Self::in_other_form(setup, curve, staircase);
        }
        let mut order = message_positions(curve, staircase)?;
        let message_runs = order.len();
        for i in 0..message_runs {
            let next = if i + 1 < message_runs { order[i + 1].start } else { length as u32 };
            let parity = order[i].end..next;
            push(&mut order, parity)?;
        }
        Ok(Self { order, other: None })
    }

    fn in_other_form(setup: Setup, curve: &Curve, staircase: &Staircase) -> Result<Self> {
        let (other, positions) = other_form(setup, curve)?;
        let staircase = Staircase::new(&other, Size::Lambda(staircase.top))?;
        let mut is_message = filled(false, other.len())?;
        for run in message_positions(&other, &staircase)? {
            is_message[run.start as usize..run.end as usize].fill(true);
        }
        let mut order = Runs::new();
        let mut other_order = Runs::new();
        for messages in [true, false] {
            // The parity starts a run of its own.
            push(&mut order, 0..0)?;
            push(&mut other_order, 0..0)?;
            for (&there, here) in positions.iter().zip(0..) {
                if is_message[there as usize] == messages {
                    push_to_runs(&mut order, here)?;
                    push_to_runs(&mut other_order, there)?;
                }
            }
        }
        Ok(Self { order, other: Some(OtherForm { curve: other, staircase, order: other_order }) })
    }

    /// The completion of the code that this is the order of.
    pub fn completion(
        &self,
        setup: Setup,
        curve: &Curve,
        staircase: &Staircase,
    ) -> Result<Completion> {
        match &self.other {
            Some(other) => Completion::new(setup, &other.curve, &other.staircase),
            None => Completion::new(setup, curve, staircase),
        }
    }

    /// The systematic order, as positions in the words that the completion takes.
    pub fn completion_order(&self) -> &[Range<u32>] {
        self.other.as_ref().map_or(&self.order, |other| &other.order)
    }
}
