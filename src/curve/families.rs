//! Each family as a base domain and a list of equations, each adding one coordinate.

use super::equation::{Axis, Equation, Left};
use super::params::{Family, Form, Params, Points};
use super::plane;
use crate::field::{Field, Polynomial, exact_log};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::memory::push;
use crate::support::refuse;
use crate::transform::{Domain, Group, weight};

pub(super) struct Equations {
    pub domain: Domain,
    pub base: Axis,
    pub steps: Vec<Equation>,
    /// The length over the size of the domain, where theory gives it without counting.
    pub points_per_base: Option<u64>,
}

pub(super) fn domain(field: &Field, size: u64) -> Result<Domain> {
    let q = field.order();
    let p = field.characteristic();
    if size == 1 {
        refuse!(Parameter, "domain=1 is ambiguous: it could be {{0}} or {{1}}");
    }
    // The whole field is its units and 0, where the format finds that the cheaper.
    let with_zero = size == q.into() && p > 2 && weight(q - 1) < weight(q);
    let rank = exact_log(size, p.into()).filter(|_| size <= q.into());
    let group = if with_zero {
        Group::multiplicative(field, q - 1)?
    } else if let Some(rank) = rank {
        Group::additive(field, q as usize, |i| i as u32, rank)?
    } else if size > 0 && u64::from(q - 1).is_multiple_of(size) {
        Group::multiplicative(field, size as u32)?
    } else {
        refuse!(Parameter, "domain={size} is no subgroup's order: it must divide q={q} or q - 1");
    };
    Ok(Domain { group, with_zero })
}

/// The chain y + y^κ + … = x^e that Hermitian, norm-trace and tower curves share.
struct Chain {
    kappa: u64,
    /// q = κ^r.
    r: u32,
    e: u64,
    levels: u32,
}

impl Chain {
    fn new(field: &Field, params: &Params) -> Result<Self> {
        let q = params.q;
        if params.family == Family::NormTrace {
            let kappa = params.kappa.unwrap_or(0);
            let Some(r) = exact_log(q, kappa).filter(|&r| r > 1) else {
                refuse!(Parameter, "q={q} is not a power of kappa={kappa} with exponent 2 or more");
            };
            let norm = (q - 1) / (kappa - 1);
            let e = params.e.unwrap_or(norm);
            if e == 0 || !norm.is_multiple_of(e) {
                refuse!(Parameter, "e={e} does not divide (q - 1)/(kappa - 1) = {norm}");
            }
            return Ok(Self { kappa, r, e, levels: 2 });
        }
        if !field.degree().is_multiple_of(2) {
            refuse!(Parameter, "q={q} is not a square, which a Hermitian curve or tower needs");
        }
        let levels =
            if params.family == Family::Hermitian { 2 } else { params.levels.unwrap_or(0) };
        if levels == 0 {
            refuse!(Parameter, "levels=0: a tower has at least one level");
        }
        if levels > limits::LEVELS {
            refuse!(Limit, "levels={levels} is past the limit of {} tower levels", limits::LEVELS);
        }
        let kappa = q.isqrt();
        Ok(Self { kappa, r: 2, e: kappa + 1, levels: levels as u32 })
    }

    /// The degree of the trace.
    fn degree(&self) -> u64 {
        self.kappa.pow(self.r - 1)
    }

    fn cheaper_form(&self, domain: &Domain) -> Form {
        let cost = |m: u64| m * (weight(domain.group.order() as u32) + weight(m as u32));
        if cost(self.e) < cost(self.degree()) { Form::Kummer } else { Form::ArtinSchreier }
    }

    fn equations(&self, field: &Field, domain: Domain, form: Form) -> Result<Equations> {
        let last = self.levels - 1;
        let size = domain.size() as u64;
        if form == Form::Kummer && last > 1 && size < field.order().into() {
            refuse!(Parameter, "`domain` on a tower of 3 or more levels needs form=artin-schreier");
        }
        let trace = Polynomial::sum(field, (0..self.r).map(|i| (self.kappa.pow(i) as usize, 1)))?;
        let norm = Polynomial::sum(field, [(self.e as usize, 1)])?;
        // Only a length past the limit makes these saturate.
        let axis = |i: u32| {
            let weight = self.degree().saturating_pow(last - i);
            Axis::new(i as usize, weight.saturating_mul(self.e.saturating_pow(i)))
        };
        let mut steps = Vec::new();
        for i in 1..=last {
            let step = match form {
                Form::ArtinSchreier => Equation {
                    left: Left::Additive(trace.try_clone()?),
                    right: norm.try_clone()?,
                    axis: axis(i),
                },
                Form::Kummer => Equation {
                    left: Left::Power(self.e as u32),
                    right: trace.try_clone()?,
                    axis: axis(last - i),
                },
            };
            push(&mut steps, step)?;
        }
        // With the full norm, every fibre of the Artin-Schreier form splits.
        let full = self.e * (self.kappa - 1) + 1 == field.order().into()
            && (form == Form::ArtinSchreier || last > 1);
        let points_per_base = full.then(|| self.degree().saturating_pow(last));
        let base = axis(if form == Form::Kummer { last } else { 0 });
        Ok(Equations { domain, base, steps, points_per_base })
    }
}

impl Equations {
    /// The length, where theory gives it without counting.
    pub fn length(&self) -> Option<u64> {
        self.points_per_base.map(|points| points.saturating_mul(self.domain.size() as u64))
    }

    /// The most points that can lie over one base point.
    pub fn width(&self) -> u64 {
        self.steps.iter().map(|step| step.left.degree() as u64).fold(1, u64::saturating_mul)
    }

    /// Whether a step above the first is a power too, as in a tall tower's Kummer form.
    pub fn ramifies_twice(&self) -> bool {
        self.steps.get(1).is_some_and(|step| matches!(step.left, Left::Power(_)))
    }

    /// Also writes out every default in `params`.
    pub fn new(field: &Field, params: &mut Params) -> Result<Self> {
        params.check_keys()?;
        if params.points == Points::Split
            && matches!(params.family, Family::ReedSolomon | Family::Tower)
        {
            refuse!(
                Parameter,
                "points=split is only for plane curves: hermitian, norm-trace and plane"
            );
        }
        params.modulus = (field.degree() > 1).then_some(field.modulus().into());
        let size = *params.domain.get_or_insert(params.q);
        let domain = domain(field, size)?;
        match params.family {
            Family::ReedSolomon => Ok(Self {
                domain,
                base: Axis::new(0, 1),
                steps: Vec::new(),
                points_per_base: Some(1),
            }),
            Family::Plane => {
                let steps = plane::steps(field, &params.a, &params.u)?;
                let base =
                    Axis::new(0, steps.iter().map(|step| step.left.degree() as u64).product());
                for polynomial in [&mut params.a, &mut params.u] {
                    while polynomial.last() == Some(&0) {
                        polynomial.pop();
                    }
                }
                Ok(Self { domain, base, steps, points_per_base: None })
            }
            Family::Hermitian | Family::NormTrace | Family::Tower => {
                let chain = Chain::new(field, params)?;
                params.e = (params.family == Family::NormTrace).then_some(chain.e);
                // Off the default points the forms give different codes, so cost must not choose.
                let default = if size < params.q || params.points == Points::Split {
                    Form::ArtinSchreier
                } else {
                    chain.cheaper_form(&domain)
                };
                chain.equations(field, domain, *params.form.get_or_insert(default))
            }
        }
    }
}
