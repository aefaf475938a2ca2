//! A curve as a base domain followed by steps: its points, its genus, and its functions.

mod equations;
mod fibres;
mod params;
mod plane;
mod spec;
mod staircase;

pub(crate) use equations::Axis;
pub(crate) use fibres::Selection;
pub use params::{Basis, Family, Form, Params, Points, Size};
pub(crate) use staircase::Staircase;

use crate::field::Field;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::memory::{collect, push, with_capacity};
use crate::support::refuse;
use crate::transform::{Cosets, Domain, Group, Known, Setup, evaluate, weight};
use equations::{Equation, Equations, Left};
use fibres::{Fibre, Solver};

/// The most base points that a dense base transform takes.
const DENSE_POINTS: u64 = 1024;
/// What a row operation of the dense transform costs to start, in multiplications.
const DENSE_OVERHEAD: u64 = 64;

/// One coordinate over the points before it.
pub(crate) struct Step {
    pub group: Group,
    /// The least coordinate of each full fibre.
    pub offsets: Vec<u32>,
    /// `None` where every point below has a full fibre.
    pub selection: Option<Selection>,
    pub axis: Axis,
}

impl Step {
    pub fn cosets(&self) -> Cosets<'_> {
        Cosets { group: &self.group, offsets: &self.offsets }
    }

    pub fn ramified(&self) -> usize {
        self.selection.as_ref().map_or(0, |selection| selection.ramified.len())
    }

    fn len(&self) -> usize {
        self.offsets.len() * self.group.order() + self.ramified()
    }

    /// Solves `equation` where its right side takes `values`. With `next`, the equation after it,
    /// fibres are dropped that would be empty there.
    fn new(
        field: &Field,
        equation: &Equation,
        solver: &Solver,
        next: Option<(&Equation, &Solver)>,
        values: &[u32],
        points: Points,
    ) -> Result<Self> {
        let (mut offsets, mut selection) = (Vec::new(), Selection::default());
        let continues = |z| {
            next.is_none_or(|(next, solver)| {
                matches!(solver.solve(field, next.right.evaluate(field, z)), Fibre::Split(_))
            })
        };
        for (&value, position) in values.iter().zip(0..) {
            match solver.solve(field, value) {
                Fibre::Split(z) if continues(z) => {
                    push(&mut offsets, z)?;
                    push(&mut selection.split, position)?;
                }
                Fibre::Ramified if points == Points::All => {
                    push(&mut selection.ramified, position)?
                }
                _ => {}
            }
        }
        let selection = (offsets.len() < values.len()).then_some(selection);
        Ok(Self { group: solver.group.clone(), offsets, selection, axis: equation.axis.clone() })
    }

    /// The new coordinate of each point.
    fn coordinates(&self, field: &Field) -> Result<Vec<u32>> {
        let (elements, mut coordinates) = (self.group.elements(field)?, with_capacity(self.len())?);
        for &offset in &self.offsets {
            coordinates.extend(elements.iter().map(|&w| self.group.compose(field, offset, w)));
        }
        coordinates.resize(self.len(), 0);
        Ok(coordinates)
    }
}

pub(crate) struct Curve {
    pub domain: Domain,
    pub base: Axis,
    pub steps: Vec<Step>,
    /// Whether so few base points are used that a matrix beats transforming the whole domain.
    pub dense: bool,
}

/// Judges the size of a code of `length` symbols on `used` base points, and says whether a dense
/// base transform is the cheaper.
fn judge(equations: &Equations, params: &Params, length: u64, used: u64) -> Result<bool> {
    let Equations { domain, steps, .. } = equations;
    let advice = if steps.len() > 1 && params.family == Family::Tower {
        "use fewer `levels` or a smaller `domain`"
    } else {
        "shorten it with `domain`"
    };
    if length > limits::LENGTH {
        refuse!(
            Limit,
            "a code of up to {length} symbols is past the length limit of 2^{}: {advice}",
            limits::LENGTH.ilog2()
        );
    }
    let degrees = || steps.iter().map(|step| step.left.degree() as u64);
    let (size, width) = (domain.size() as u64, degrees().fold(1, u64::saturating_mul));
    let grid = size.saturating_mul(width);
    let transformed = grid.saturating_mul(weight(domain.group.order() as u32)) / 2;
    let dense =
        used < size && used <= DENSE_POINTS && used * used * (width + DENSE_OVERHEAD) < transformed;
    if !dense && grid > limits::GRID {
        refuse!(
            Limit,
            "the base transform on {grid} symbols is past the planned work limit of 2^{} symbols: {advice}",
            limits::GRID.ilog2()
        );
    }
    // Shifting y in the monomial basis costs up to a row of the step's degree for each symbol.
    let shifts = steps.iter().filter(|step| {
        params.basis == Basis::Monomial
            && step.axis.polynomial.as_ref().is_some_and(|z| z.terms().len() > 1)
    });
    let per_symbol = degrees()
        .map(|degree| weight(degree as u32))
        .chain(shifts.map(|step| step.left.degree() as u64))
        .sum::<u64>();
    let work = length * per_symbol / 2 + if dense { used * used * width } else { transformed };
    if work > limits::WORK {
        refuse!(
            Limit,
            "{work} multiplications are past the planned work limit of 2^{}: choose a smaller `domain`, or one with small prime factors",
            limits::WORK.ilog2()
        );
    }
    Ok(dense)
}

impl Curve {
    /// Also writes out every default in `params`.
    pub fn new(setup: Setup, params: &mut Params) -> Result<Self> {
        let field = setup.field;
        let equations = Equations::new(field, params)?;
        let size = equations.domain.size() as u64;
        let full = equations
            .steps
            .iter()
            .fold(size, |full, step| full.saturating_mul(step.left.degree() as u64));
        let terms = equations.steps.first().map_or(0, |step| step.right.terms().len() as u64);
        let each = terms.min(weight(equations.domain.group.order() as u32) / 2);
        let uncounted = size > limits::COUNTED_DOMAIN || size * each > limits::COUNTING_WORK;
        if let Some(length) = equations.length.or(uncounted.then_some(full)) {
            judge(&equations, params, length, size)?;
        }

        let (mut solvers, mut steps, mut dense): (Vec<Solver>, Vec<Step>, bool) =
            (Vec::new(), Vec::new(), false);
        for equation in equations.steps.chunk_by(|a, b| a.left == b.left).map(|same| &same[0]) {
            push(&mut solvers, Solver::new(field, &equation.left)?)?;
        }
        for (i, equation) in equations.steps.iter().enumerate() {
            let values = match steps.last() {
                None => evaluate(setup, &equations.domain, &equation.right)?,
                Some(below) => {
                    let mut values = below.coordinates(field)?;
                    values.iter_mut().for_each(|z| *z = equation.right.evaluate(field, *z));
                    values
                }
            };
            // Only a mixed curve has two kinds of step. Its second splits over all of a fibre of the
            // first, or over none of it.
            let next = equations.steps.get(i + 1).zip(solvers.get(i + 1));
            let solver = &solvers[i.min(solvers.len() - 1)];
            let mut step = Step::new(field, equation, solver, next, &values, params.points)?;
            if i == 0 {
                let later = equations.steps[1..]
                    .iter()
                    .filter(|step| matches!(step.left, Left::Additive(_)));
                let counted = later
                    .fold(step.len() as u64, |length, step| length * step.left.degree() as u64);
                if counted == 0 {
                    let kind = if params.points == Points::Split { " in full fibres" } else { "" };
                    refuse!(Parameter, "the curve has no points{kind} over this domain");
                }
                let used = (step.offsets.len() + step.ramified()) as u64;
                dense = judge(&equations, params, equations.length.unwrap_or(counted), used)?;
            }
            step.offsets.iter_mut().for_each(|z| *z = solver.least(field, *z));
            push(&mut steps, step)?;
        }
        Ok(Self { domain: equations.domain, base: equations.base, steps, dense })
    }

    pub fn len(&self) -> usize {
        self.steps.last().map_or(self.domain.size(), Step::len)
    }

    /// The monomials in the coordinates of the steps from `first` on.
    pub fn width(&self, first: usize) -> usize {
        self.steps[first..].iter().map(|step| step.group.order()).product()
    }

    pub fn variables(&self) -> usize {
        1 + self.steps.iter().filter(|step| step.axis.power == 1).count()
    }

    /// The semigroup of pole orders is telescopic, so its last gap is 2g - 1.
    pub fn genus(&self) -> u64 {
        let highest: u64 =
            self.steps.iter().map(|step| (step.group.order() as u64 - 1) * step.axis.weight).sum();
        (highest + 1 - self.base.weight) / 2
    }

    /// The base points under the curve's, unless all have full fibres.
    pub fn known(&self) -> Option<Known<'_>> {
        let Selection { split, ramified } = self.steps.first()?.selection.as_ref()?;
        Some(Known { whole: split, width: self.width(0), partly: ramified, narrow: self.width(1) })
    }

    /// Whether points ramify above the first step too, as in a tall tower's Kummer form.
    pub fn ramifies_twice(&self) -> bool {
        self.steps.len() > 1 && !self.steps[1].group.is_additive()
    }

    /// The stages, if they make one radix-2 additive transform that leaves no point out.
    pub fn binary_stages(&self, field: &Field) -> Option<impl Iterator<Item = Cosets<'_>>> {
        let stages =
            || std::iter::once(self.domain.cosets()).chain(self.steps.iter().map(Step::cosets));
        let whole = self.steps.iter().all(|step| step.selection.is_none());
        (field.characteristic() == 2 && whole && stages().all(|stage| stage.group.is_additive()))
            .then(stages)
    }

    /// Writes the coordinates of every point.
    pub fn points(&self, field: &Field, out: &mut [u32]) -> Result<()> {
        let (base, mut fibres) = (self.domain.elements(field)?, Vec::new());
        for step in &self.steps {
            push(&mut fibres, step.group.elements(field)?)?;
        }
        let shifts =
            collect(self.steps.iter().map(|step| {
                step.axis.polynomial.as_ref().map_or(0, |z| field.neg(z.coefficient(0)))
            }))?;
        for (mut position, point) in out.chunks_exact_mut(self.variables()).enumerate() {
            for ((step, fibre), &shift) in self.steps.iter().zip(&fibres).zip(&shifts).rev() {
                let (coset, full) = (position / fibre.len(), step.offsets.len() * fibre.len());
                let z = if position < full {
                    step.group.compose(field, step.offsets[coset], fibre[position % fibre.len()])
                } else {
                    0
                };
                if step.axis.power == 1 {
                    point[step.axis.variable] = field.add(z, shift);
                }
                position = match &step.selection {
                    None => coset,
                    Some(selection) if position < full => selection.split[coset] as usize,
                    Some(selection) => selection.ramified[position - full] as usize,
                };
            }
            point[self.base.variable] = base[position];
        }
        Ok(())
    }
}
