//! A tall tower's Kummer form with `n`.
//!
//! Its first points are scattered over the fibres of the Artin-Schreier form, so no staircase gives
//! their message positions. The symbols that a word lacks are solved as erasures instead, in
//! quadratic time.

use super::job::Direction;
use super::tower::decoding_frame;
use crate::curve::{Curve, Layout, Staircase};
use crate::decode::{self, Calculator, Erasures, Frame, Received};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

pub(super) struct Scattered {
    /// The position among the curve's points of each symbol of a word.
    pub order: Vec<u32>,
    /// The first symbols of a word, from which the others are found: k of them, or all n.
    given: usize,
    layout: Layout,
    /// The code on all the curve's points, and the plan for those that are not given.
    frame: Frame,
    points: usize,
    erasures: Erasures,
}

/// The unencoding of a word on all the curve's points.
pub(super) type Unencode<'a> = &'a dyn Fn(&[u8], &mut [u8]) -> Result<bool>;

impl Scattered {
    pub fn new(
        calc: Calculator,
        curve: &Curve,
        staircase: &Staircase,
        length: usize,
        layout: Layout,
    ) -> Result<Self> {
        let points = curve.len();
        let frame = decoding_frame(calc, curve, staircase, collect(0..points as u32)?)?;
        let mut order = collect(0..points as u32)?;
        let mut given = length;
        if layout == Layout::Systematic {
            // The message positions are the first that can be, so the others are the last.
            let mut preferred = collect((0..points).map(|position| frame.point(position)))?;
            preferred[..length].sort_unstable();
            preferred[length..].sort_unstable();
            let mut is_parity = filled(false, points)?;
            for point in decode::last_redundant(calc, &frame, &preferred)? {
                is_parity[frame.position(point).expect("no point is dropped")] = true;
            }
            order.sort_unstable_by_key(|&position| (is_parity[position as usize], position));
            given = staircase.dimension;
        }
        let unknown = collect(order[given..].iter().map(|&at| frame.point(at as usize)))?;
        let erasures = Erasures::new(calc, &frame, unknown, usize::MAX)?;
        let erasures = erasures.expect("the given symbols determine a word");
        order.truncate(length);
        Ok(Self { order, given, layout, frame, points, erasures })
    }

    /// About the multiplications in finding the symbols that are not given.
    pub fn multiplications(&self) -> u64 {
        let unknown = (self.points - self.given) as u64;
        (self.points * self.frame.slots()) as u64 + unknown * unknown / 2
    }

    /// As `Engine::run`, but not for a plain encoding.
    pub fn run(
        &self,
        calc: Calculator,
        direction: Direction,
        lanes: usize,
        from: &[u8],
        to: &mut [u8],
        unencode: Unencode,
    ) -> Result<bool> {
        let width = calc.field.symbol_bytes();
        let mut word = filled(0, self.points * width)?;
        let mut output = filled(0, to.len() / lanes)?;
        // Any lane may run out of memory, so the caller's buffer waits for the last.
        let mut outputs = filled(0, to.len())?;
        for lane in 0..lanes {
            // Where each symbol lies in the whole word, and in the caller's.
            let places = self.order.iter().enumerate();
            let places = places.map(|(i, &at)| (at as usize * width, (i * lanes + lane) * width));
            word.fill(0);
            copy_rows(&mut word, from, width, places.clone().take(self.given));
            let erasures = &self.erasures;
            let received = Received { word: &mut word, erasures, radius: 0, has_errors: false };
            decode::correct(calc, &self.frame, received, &mut |_| Ok(true))?;

            let is_codeword = if self.layout == Layout::Plain {
                unencode(&word, &mut output)?
            } else {
                let first = places.clone().take(output.len() / width).enumerate();
                copy_rows(&mut output, &word, width, first.map(|(i, (at, _))| (i * width, at)));
                let agrees =
                    |(at, own): (usize, usize)| word[at..][..width] == from[own..][..width];
                direction == Direction::Encode || places.clone().all(agrees)
            };
            if !is_codeword {
                return Ok(false);
            }
            let moves = (0..output.len() / width).map(|i| ((i * lanes + lane) * width, i * width));
            copy_rows(&mut outputs, &output, width, moves);
        }
        to.copy_from_slice(&outputs);
        Ok(true)
    }
}
