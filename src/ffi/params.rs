//! Codes from typed parameters
//!
//! agc_params says whatever a spec can. Fill it with designated initialisers, so that the rest is
//! zero, which means "default":
//!
//! ```text
//! agc_params params = {.family = AGC_FAMILY_HERMITIAN, .q = 256, .k = 2048};
//! ```

use super::curve::agc_curve;
use super::failure::{Failure, Outcome};
use super::guard::construct;
use super::raw;
use super::status::{agc_error, agc_status};
use crate::support::{limits, memory};
use crate::{Basis, Family, Form, Layout, Options, Params, Points, Size};

/// The line.
pub const AGC_FAMILY_REED_SOLOMON: i32 = 1;
/// y^kappa + y = x^(kappa+1), with q = kappa^2.
pub const AGC_FAMILY_HERMITIAN: i32 = 2;
/// y + y^kappa + ... + y^(kappa^(r-1)) = x^e, with q = kappa^r.
pub const AGC_FAMILY_NORM_TRACE: i32 = 3;
/// a(y) = u(x): Kummer, Artin-Schreier or mixed, told apart by the library.
pub const AGC_FAMILY_PLANE: i32 = 4;
/// x_(i+1)^kappa + x_(i+1) = x_i^(kappa+1), with q = kappa^2.
pub const AGC_FAMILY_TOWER: i32 = 5;

/// The basis that the transform works in. The default.
pub const AGC_BASIS_FFT: i32 = 1;
/// Message symbol t multiplies exactly the monomial in row t of agc_curve_exponents.
pub const AGC_BASIS_MONOMIAL: i32 = 2;

/// The first coordinate is the base, with additive fibres over it.
pub const AGC_FORM_ARTIN_SCHREIER: i32 = 1;
/// The last coordinate is the base, with multiplicative fibres over it.
pub const AGC_FORM_KUMMER: i32 = 2;

/// Every affine rational point. The default.
pub const AGC_POINTS_ALL: i32 = 1;
/// The points of full fibres only. For Hermitian, norm-trace and plane curves.
pub const AGC_POINTS_SPLIT: i32 = 2;

/// A codeword follows the order of the curve's points. The default.
pub const AGC_LAYOUT_PLAIN: i32 = 1;
/// The same code with its points reordered, so that a codeword is the message followed by the
/// parity. agc_curve_points gives that order.
pub const AGC_LAYOUT_SYSTEMATIC: i32 = 2;

/// A code, field by field. A field that the family has no use for must be zero.
#[repr(C)]
pub struct agc_params {
    /// An AGC_FAMILY_ value. Required.
    pub family: i32,
    /// An AGC_BASIS_ value. It changes neither the code nor the order of its points.
    pub basis: i32,
    /// An AGC_FORM_ value, for Hermitian, norm-trace and tower curves. By default a fixed rule
    /// picks the cheaper.
    pub form: i32,
    /// An AGC_POINTS_ value.
    pub points: i32,
    /// The order of the field. Required.
    pub q: u64,
    /// The dimension, from 1 to n. Give either this or `lambda`.
    pub k: u64,
    /// The bound on the pole order. A bound of 0 is the code with k = 1, so ask for that.
    pub lambda: u64,
    /// An irreducible polynomial, as its base-p digits. The default is the Conway polynomial.
    pub modulus: u64,
    /// The order of the subgroup, additive or multiplicative, that the base coordinate ranges
    /// over. The default is q. A smaller one shortens the code.
    pub domain: u64,
    /// Required for a norm-trace curve.
    pub kappa: u64,
    /// For a norm-trace curve. The default is (q - 1) / (kappa - 1).
    pub e: u64,
    /// The number of coordinates. Required for a tower.
    pub levels: u64,
    /// The coefficients of a(y), constant first. Required for a plane curve.
    pub a: *const u32,
    /// The number of coefficients in `a`.
    pub a_count: usize,
    /// The coefficients of u(x), constant first. Required for a plane curve.
    pub u: *const u32,
    /// The number of coefficients in `u`.
    pub u_count: usize,
    /// Room for later versions. Must be zero.
    pub reserved: [u64; 14],
    /// Keeps the first n points. The highest pole order must be below n. The default is all.
    pub n: u64,
    /// An AGC_LAYOUT_ value.
    pub layout: i32,
    /// More room for later versions. Must be zero.
    pub reserved_tail: i32,
}

impl agc_params {
    /// The same in Rust's terms, where zero no longer stands for a default.
    ///
    /// # Safety
    /// `a` and `u` keep the C contract.
    pub(super) unsafe fn read(&self) -> Outcome<Params> {
        let refuse = |cause| Err(Failure::Parameter(cause));
        let given = |value| Some(value).filter(|&value| value != 0);
        if self.reserved != [0; _] || self.reserved_tail != 0 {
            return refuse("params.reserved is not zero");
        }
        Ok(Params {
            family: match self.family {
                AGC_FAMILY_REED_SOLOMON => Family::ReedSolomon,
                AGC_FAMILY_HERMITIAN => Family::Hermitian,
                AGC_FAMILY_NORM_TRACE => Family::NormTrace,
                AGC_FAMILY_PLANE => Family::Plane,
                AGC_FAMILY_TOWER => Family::Tower,
                _ => return refuse("params.family is not one of the AGC_FAMILY_ values"),
            },
            basis: match self.basis {
                0 | AGC_BASIS_FFT => Basis::Fft,
                AGC_BASIS_MONOMIAL => Basis::Monomial,
                _ => return refuse("params.basis is not one of the AGC_BASIS_ values"),
            },
            form: match self.form {
                0 => None,
                AGC_FORM_ARTIN_SCHREIER => Some(Form::ArtinSchreier),
                AGC_FORM_KUMMER => Some(Form::Kummer),
                _ => return refuse("params.form is not one of the AGC_FORM_ values"),
            },
            points: match self.points {
                0 | AGC_POINTS_ALL => Points::All,
                AGC_POINTS_SPLIT => Points::Split,
                _ => return refuse("params.points is not one of the AGC_POINTS_ values"),
            },
            layout: match self.layout {
                0 | AGC_LAYOUT_PLAIN => Layout::Plain,
                AGC_LAYOUT_SYSTEMATIC => Layout::Systematic,
                _ => return refuse("params.layout is not one of the AGC_LAYOUT_ values"),
            },
            size: match (self.k, self.lambda) {
                (0, 0) => return refuse("give k or lambda (lambda = 0 is the code with k = 1)"),
                (k, 0) => Size::Dimension(k),
                (0, lambda) => Size::Lambda(lambda),
                _ => return refuse("give k or lambda, not both"),
            },
            q: self.q,
            modulus: given(self.modulus),
            domain: given(self.domain),
            n: given(self.n),
            kappa: given(self.kappa),
            e: given(self.e),
            levels: given(self.levels),
            // SAFETY: the caller's promise.
            a: unsafe { polynomial(self.a, self.a_count, "params.a", "the degree of a") }?,
            // SAFETY: likewise.
            u: unsafe { polynomial(self.u, self.u_count, "params.u", "the degree of u") }?,
        })
    }
}

/// A copy of the coefficients. `name` and `degree` are what a refusal calls them and their degree.
///
/// # Safety
/// `start` is NULL, or `count` is past the limit, or `start` points to `count` integers.
unsafe fn polynomial(
    start: *const u32,
    count: usize,
    name: &'static str,
    degree: &'static str,
) -> Outcome<Vec<u32>> {
    let limit = limits::DEGREE as usize;
    if count == 0 {
        return Ok(Vec::new());
    }
    if count - 1 > limit {
        return Err(Failure::Limit { what: degree, limit });
    }
    // SAFETY: the caller's promise. Read as bytes, the integers need no alignment.
    let coefficients = unsafe { raw::array(start.cast::<[u8; 4]>(), count, name) }?;
    Ok(memory::collect(coefficients.iter().map(|&bytes| u32::from_ne_bytes(bytes)))?)
}

/// Builds the code that `params` describes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_new(
    params: Option<&agc_params>,
    out: *mut *mut agc_curve,
    why: *mut agc_error,
) -> agc_status {
    let build = || {
        // SAFETY: the C contract.
        let params = unsafe { raw::required(params, "params")?.read() }?;
        agc_curve::new(&params, Options::default())
    };
    // SAFETY: the C contract.
    unsafe { construct(out, why, build) }
}
