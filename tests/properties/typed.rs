//! The fuzz body for `agc_params`: the C constructor must agree with the Rust one.

#![allow(unsafe_code, reason = "it calls the C API")]

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use agcfft::{Basis, ErrorKind, Family, Form, Layout, Params, Points, Size};

use super::generate::{self, KINDS, SMALL_FIELDS};
use super::judge::judge;
use crate::support::Rng;

/// `agc_params`, as `include/agcfft.h` lays it out.
#[repr(C)]
#[derive(Debug)]
struct Typed {
    /// family, basis, form, points
    choices: [i32; 4],
    /// q, k, lambda, modulus, domain, kappa, e, levels
    numbers: [u64; 8],
    a: *const u32,
    a_count: usize,
    u: *const u32,
    u_count: usize,
    reserved: [u64; 14],
    n: u64,
    layout: i32,
    reserved_tail: i32,
}

unsafe extern "C" {
    fn agc_curve_new(params: *const Typed, out: *mut *mut c_void, why: *mut [u8; 256]) -> i32;
    fn agc_curve_spec(curve: *const c_void) -> *const c_char;
    fn agc_free(curve: *mut c_void);
}

const AGC_ERR_NULL: i32 = 1;
const AGC_ERR_SPEC: i32 = 6;
const AGC_ERR_PARAMETER: i32 = 7;
const AGC_ERR_LIMIT: i32 = 8;

/// The canonical spec of the code that C builds, or the status of its refusal.
fn construct(typed: &Typed) -> Result<String, i32> {
    let mut curve = ptr::null_mut();
    let mut why = [0xff; 256];
    // SAFETY: each polynomial is NULL, as long as its count, or has a count past the limit.
    let status = unsafe { agc_curve_new(typed, &mut curve, &mut why) };
    if status != 0 {
        let why = CStr::from_bytes_until_nul(&why).unwrap().to_str().unwrap();
        assert!(curve.is_null() && !why.is_empty(), "{typed:?}");
        return Err(status);
    }
    // SAFETY: the handle is live, and owns a terminated string.
    let spec = unsafe { CStr::from_ptr(agc_curve_spec(curve)) }.to_str().unwrap().to_owned();
    // SAFETY: the handle is freed once.
    unsafe { agc_free(curve) };
    Ok(spec)
}

fn odd_number(rng: &mut Rng) -> u64 {
    match rng.below(4) {
        0 => rng.below(20),
        1 => rng.below(1000),
        2 => (1u64 << rng.below(64)).wrapping_add(rng.below(3)) - 1,
        _ => u64::MAX - rng.below(u64::MAX),
    }
}

/// Sets one coefficient, and may change the degree to be its own.
fn spoil_coefficient(f: &mut Vec<u32>, coefficient: u32, rng: &mut Rng) {
    let degree = rng.between(0, f.len() + 1);
    if degree >= f.len() || rng.one_in(4) {
        f.resize(degree + 1, 0);
    }
    f[degree] = coefficient;
}

/// The parameters of a real code, with up to three fields spoilt.
fn spoilt_params(rng: &mut Rng) -> Params {
    let kind = rng.pick(&KINDS);
    let q = rng.pick(&SMALL_FIELDS);
    let line = Params::new(Family::ReedSolomon, q, Size::Dimension(1));
    let mut params = generate::curve(kind, q, 64, rng).map_or(line, |(params, _)| params);
    for _ in 0..rng.below(4) {
        let number = odd_number(rng);
        let given = Some(number).filter(|&number| number != 0);
        match rng.below(16) {
            0 => params.family = rng.pick(&FAMILIES),
            1 => params.q = number,
            2 => params.size = Size::Dimension(number.max(1)),
            3 => params.size = Size::Lambda(number.max(1)),
            4 => params.modulus = given,
            5 => params.domain = given,
            6 => params.kappa = given,
            7 => params.e = given,
            8 => params.levels = given,
            9 => params.form = rng.pick(&FORMS),
            10 => params.points = Points::Split,
            11 => params.basis = Basis::Monomial,
            12 => spoil_coefficient(&mut params.a, number as u32, rng),
            13 => spoil_coefficient(&mut params.u, number as u32, rng),
            14 => params.layout = Layout::Systematic,
            _ => params.n = given,
        }
    }
    params
}

const FAMILIES: [Family; 5] =
    [Family::ReedSolomon, Family::Hermitian, Family::NormTrace, Family::Plane, Family::Tower];
const FORMS: [Option<Form>; 3] = [None, Some(Form::ArtinSchreier), Some(Form::Kummer)];

/// The C value of a choice between two. The default may be given by its name, 1, or left as 0.
fn choice(is_other: bool, rng: &mut Rng) -> i32 {
    if is_other { 2 } else { rng.below(2) as i32 }
}

pub fn params(bytes: &[u8]) {
    let rng = &mut Rng::scripted(bytes);
    let params = spoilt_params(rng);
    let Some(built) = judge(&params, rng) else { return };
    let expected = built.map(|code| code.spec().to_owned()).map_err(|error| match error.kind() {
        ErrorKind::Spec => AGC_ERR_SPEC,
        ErrorKind::Limit => AGC_ERR_LIMIT,
        _ => AGC_ERR_PARAMETER,
    });
    let (k, lambda) = match params.size {
        Size::Dimension(k) => (k, 0),
        Size::Lambda(lambda) => (0, lambda),
        _ => unreachable!(),
    };
    let [modulus, domain, kappa, e, levels] =
        [params.modulus, params.domain, params.kappa, params.e, params.levels]
            .map(Option::unwrap_or_default);
    let mut typed = Typed {
        choices: [
            1 + FAMILIES.iter().position(|&family| family == params.family).unwrap() as i32,
            choice(params.basis == Basis::Monomial, rng),
            FORMS.iter().position(|&form| form == params.form).unwrap() as i32,
            choice(params.points == Points::Split, rng),
        ],
        numbers: [params.q, k, lambda, modulus, domain, kappa, e, levels],
        a: params.a.as_ptr(),
        a_count: params.a.len(),
        u: params.u.as_ptr(),
        u_count: params.u.len(),
        reserved: [0; 14],
        n: params.n.unwrap_or(0),
        layout: choice(params.layout == Layout::Systematic, rng),
        reserved_tail: 0,
    };
    assert_eq!(construct(&typed), expected, "{params}");

    // Then one fault that only C can commit.
    let mut status = AGC_ERR_PARAMETER;
    match rng.below(5) {
        0 => typed.choices[rng.between(0, 3)] = rng.pick(&[-1, 6, i32::MIN, i32::MAX]),
        1 => typed.reserved[rng.between(0, 13)] = odd_number(rng).max(1),
        // Both k and lambda, or neither.
        2 => typed.numbers[1..3].fill(odd_number(rng)),
        3 => {
            typed.a = ptr::null();
            typed.a_count = 1;
            status = AGC_ERR_NULL;
        }
        _ => {
            typed.u_count = usize::MAX >> rng.below(16);
            status = AGC_ERR_LIMIT;
        }
    }
    assert_eq!(construct(&typed), Err(status), "{typed:?}");
}
