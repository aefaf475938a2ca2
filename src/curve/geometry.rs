//! The curve itself: its points, found step by step, and its genus.

use super::budget::{BaseRoute, Extent, counted_length, judge, length_without_counting};
use super::equation::Axis;
use super::families::{Equations, domain};
use super::fibres::{Selection, Solver};
use super::params::{Params, Points};
use super::step::Step;
use crate::field::{Field, prime_factors};
use crate::support::error::Result;
use crate::support::memory::push;
use crate::support::refuse;
use crate::transform::{Cosets, Domain, Known, Setup, evaluate};

pub(crate) struct Curve {
    pub domain: Domain,
    pub base: Axis,
    pub steps: Vec<Step>,
    /// Whether so few base points are used that a matrix beats transforming the whole domain.
    pub dense: bool,
}

impl Curve {
    /// Also writes out every default in `params`.
    ///
    /// With `n`, the curve lies over the smallest subgroup that has the first n points.
    pub fn new(setup: Setup, params: &mut Params) -> Result<Self> {
        let mut equations = Equations::new(setup.field, params)?;
        if params.n == Some(0) {
            refuse!(Parameter, "n=0: a code has at least one point");
        }
        if let Some(n) = params.n
            && let Some(curve) = Self::on_subgroup(setup, &mut equations, params, n)?
        {
            return Ok(curve);
        }
        let Some(curve) = Self::solve(setup, &equations, params)? else {
            let kind = if params.points == Points::Split { " in full fibres" } else { "" };
            refuse!(Parameter, "the curve has no points{kind} over this domain");
        };
        let all = curve.len() as u64;
        if let Some(n) = params.n
            && n > all
        {
            refuse!(
                Parameter,
                "n={n} is out of range: the curve has {all} points over this domain"
            );
        }
        params.n = params.n.filter(|&n| n < all);
        Ok(curve)
    }

    /// The curve over the smallest proper subgroup of the domain's chain that shows its first n
    /// points, and that there are more. Such a subgroup starts the domain, in the same order and
    /// with the same basis.
    fn on_subgroup(
        setup: Setup,
        equations: &mut Equations,
        params: &Params,
        n: u64,
    ) -> Result<Option<Self>> {
        if equations.ramifies_twice() {
            return Ok(None);
        }
        let whole = equations.domain.try_clone()?;
        let mut size = 1;
        for radix in prime_factors(whole.group.order() as u32) {
            size *= u64::from(radix);
            if size == whole.size() as u64 || size.saturating_mul(equations.width()) < n {
                continue;
            }
            equations.domain = domain(setup.field, size)?;
            let Some(curve) = Self::solve(setup, equations, params)? else { continue };
            // Ramified points come after all the full fibres, so those of a subgroup do not count.
            let in_order = (curve.full_fibres() * curve.width(0)) as u64;
            let has_more = curve.len() as u64 > n || equations.points_per_base.is_some();
            if in_order >= n && has_more {
                return Ok(Some(curve));
            }
        }
        equations.domain = whole;
        Ok(None)
    }

    /// Finds the points, unless there are none.
    fn solve(setup: Setup, equations: &Equations, params: &Params) -> Result<Option<Self>> {
        let field = setup.field;
        if let Some(length) = length_without_counting(field, equations) {
            let used = equations.domain.size() as u64;
            judge(field, equations, params, Extent { length, used })?;
        }

        let mut solvers = Vec::new();
        // All the steps of a tower share one solver.
        for alike in equations.steps.chunk_by(|a, b| a.left == b.left) {
            push(&mut solvers, Solver::new(field, &alike[0].left)?)?;
        }
        let mut steps: Vec<Step> = Vec::new();
        let mut dense = false;
        for (i, equation) in equations.steps.iter().enumerate() {
            let values = match steps.last() {
                None => evaluate(setup, &equations.domain, &equation.right)?,
                Some(below) => {
                    let mut values = below.coordinates(field)?;
                    for z in &mut values {
                        *z = equation.right.evaluate(field, *z);
                    }
                    values
                }
            };
            // Only a mixed curve has two kinds of step. Its second splits over all of a fibre of
            // the first, or over none of it.
            let next = equations.steps.get(i + 1).zip(solvers.get(i + 1));
            let solver = &solvers[i.min(solvers.len() - 1)];
            let mut step = Step::new(field, equation, solver, next, &values, params.points)?;
            if i == 0 {
                let counted = counted_length(equations, step.len());
                if counted == 0 {
                    return Ok(None);
                }
                let used = (step.offsets.len() + step.ramified()) as u64;
                let length = equations.length().unwrap_or(counted);
                let route = judge(field, equations, params, Extent { length, used })?;
                dense = route == BaseRoute::Dense;
            }
            for z in &mut step.offsets {
                *z = solver.least(field, *z);
            }
            push(&mut steps, step)?;
        }
        Ok(Some(Self {
            domain: equations.domain.try_clone()?,
            base: equations.base.try_clone()?,
            steps,
            dense,
        }))
    }

    pub fn len(&self) -> usize {
        self.steps.last().map_or(self.domain.size(), Step::len)
    }

    /// Those of the grid of coefficients: as many as the points, if every fibre is full.
    pub fn cells(&self) -> usize {
        self.domain.size().saturating_mul(self.width(0))
    }

    /// The base points that have a full fibre over them. Not for a curve that ramifies twice.
    pub fn full_fibres(&self) -> usize {
        self.steps.first().map_or(self.domain.size(), |step| step.offsets.len())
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

    fn stages(&self) -> impl Iterator<Item = Cosets<'_>> {
        std::iter::once(self.domain.cosets()).chain(self.steps.iter().map(Step::cosets))
    }

    /// Whether each stage is a radix-2 additive transform. Then no point ramifies.
    pub fn is_binary_additive(&self, field: &Field) -> bool {
        field.characteristic() == 2 && self.stages().all(|stage| stage.group.is_additive())
    }

    /// The stages, if they make one such transform, that leaves no point out.
    pub fn binary_stages(&self, field: &Field) -> Option<impl Iterator<Item = Cosets<'_>>> {
        let whole = self.steps.iter().all(|step| step.selection.is_none());
        (whole && self.is_binary_additive(field)).then(|| self.stages())
    }

    /// Writes the coordinates of the first points, as many as fill `out`.
    pub fn points(&self, field: &Field, out: &mut [u32]) -> Result<()> {
        let base = self.domain.elements(field)?;
        let mut fibres = Vec::new();
        // What turns each step's coordinate into the user's.
        let mut shifts = Vec::new();
        for step in &self.steps {
            push(&mut fibres, step.group.elements(field)?)?;
            let constant = step.axis.polynomial.as_ref().map_or(0, |z| z.coefficient(0));
            push(&mut shifts, field.neg(constant))?;
        }
        for (mut position, point) in out.chunks_exact_mut(self.variables()).enumerate() {
            // Each step gives a coordinate, and the position of the point below.
            for (i, step) in self.steps.iter().enumerate().rev() {
                let fibre = &fibres[i];
                let coset = position / fibre.len();
                let full = step.offsets.len() * fibre.len();
                let z = if position < full {
                    step.group.compose(field, step.offsets[coset], fibre[position % fibre.len()])
                } else {
                    0
                };
                if step.axis.power == 1 {
                    point[step.axis.variable] = field.add(z, shifts[i]);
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
