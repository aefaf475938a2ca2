//! Specs: the text form of [`Params`]. `docs/specs.md` gives the grammar.

mod expression;
mod fields;
mod number;
mod polynomial;
mod reader;
mod scalars;
mod shown;
mod terms;

use std::fmt;
use std::str::FromStr;

use super::params::{Basis, Family, Form, Layout, Params, Points, Size};
use crate::support::error::{Error, Result};
use crate::support::limits::SPEC_BYTES;
use crate::support::refuse;
use expression::Variables;
use fields::Fields;
use polynomial::Separated;
use shown::{Listed, Polynomial, Quoted};
use terms::Algebra;

/// The words that a spec has for the values of a type.
type Names<T> = [(&'static str, T)];

const FAMILIES: &Names<Family> = &[
    ("reed-solomon", Family::ReedSolomon),
    ("hermitian", Family::Hermitian),
    ("norm-trace", Family::NormTrace),
    ("plane", Family::Plane),
    ("tower", Family::Tower),
];
const BASES: &Names<Basis> = &[("fft", Basis::Fft), ("monomial", Basis::Monomial)];
const FORMS: &Names<Form> = &[("artin-schreier", Form::ArtinSchreier), ("kummer", Form::Kummer)];
const POINTS: &Names<Points> = &[("all", Points::All), ("split", Points::Split)];
const LAYOUTS: &Names<Layout> = &[("plain", Layout::Plain), ("systematic", Layout::Systematic)];

fn name_of<T: PartialEq>(names: &Names<T>, value: T) -> &'static str {
    names.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
}

fn named<T: Copy>(names: &Names<T>, what: &str, word: &str) -> Result<T> {
    match names.iter().find(|(name, _)| name.chars().eq(word.chars().map(reader::plain))) {
        Some(&(_, value)) => Ok(value),
        None => {
            let choices = Listed(names.iter().map(|(name, _)| *name));
            refuse!(Spec, "unknown {what} {}: use one of {choices}", Quoted(word))
        }
    }
}

impl Fields<'_> {
    fn number(&self, key: &'static str) -> Result<Option<u64>> {
        self.text(key).map(|text| number::value(key, text)).transpose()
    }

    fn word<T: Copy>(&self, key: &str, names: &Names<T>) -> Result<Option<T>> {
        self.text(key).map(|text| named(names, key, text)).transpose()
    }

    /// The keys `a` and `u`, or the equation that stands for them.
    fn curve(&self, family: Family, q: u64, modulus: Option<u64>) -> Result<Separated> {
        let has_keys = self.text("a").is_some() || self.text("u").is_some();
        if let Some(sides) = self.equation {
            if family != Family::Plane {
                let family = name_of(FAMILIES, family);
                refuse!(Spec, "the family {family} has no use for an equation: only plane has");
            }
            if has_keys {
                refuse!(Spec, "an equation stands for the keys 'a' and 'u': give it or them");
            }
            return polynomial::equation(&mut Algebra::new(q, modulus)?, sides);
        }
        // The field is then not judged until the code is built.
        if !has_keys {
            return Ok(Separated { a: Vec::new(), u: Vec::new() });
        }
        let algebra = &mut Algebra::new(q, modulus)?;
        let mut read = |key, variables| match self.text(key) {
            Some(text) => polynomial::value(algebra, key, variables, text),
            None => Ok(Vec::new()),
        };
        Ok(Separated { a: read("a", Variables::Y)?, u: read("u", Variables::X)? })
    }
}

/// A key that only some families take.
struct FamilyKey {
    key: &'static str,
    given: bool,
    takers: &'static [Family],
    /// Whether those families cannot do without it.
    needed: bool,
}

impl Params {
    /// Refuses a key that the family needs and lacks, or has no use for.
    pub(crate) fn check_keys(&self) -> Result<()> {
        use Family::{Hermitian, NormTrace, Plane, Tower};
        let needed = |key, given, takers| FamilyKey { key, given, takers, needed: true };
        let optional = |key, given, takers| FamilyKey { key, given, takers, needed: false };
        let keys = [
            needed("kappa", self.kappa.is_some(), &[NormTrace]),
            optional("e", self.e.is_some(), &[NormTrace]),
            needed("levels", self.levels.is_some(), &[Tower]),
            needed("a", !self.a.is_empty(), &[Plane]),
            needed("u", !self.u.is_empty(), &[Plane]),
            optional("form", self.form.is_some(), &[Hermitian, NormTrace, Tower]),
        ];
        let family = name_of(FAMILIES, self.family);
        for FamilyKey { key, given, takers, needed } in keys {
            let taken = takers.contains(&self.family);
            if given && !taken {
                refuse!(Spec, "the family {family} has no use for the key '{key}'");
            }
            if needed && taken && !given {
                refuse!(Spec, "missing key '{key}', which the family {family} needs");
            }
        }
        Ok(())
    }
}

/// Reads a spec. Whether the values make a code is judged when the code is built.
impl FromStr for Params {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        if spec.len() > SPEC_BYTES {
            refuse!(Limit, "the spec's length is past the limit of {SPEC_BYTES} bytes");
        }
        if spec.contains('\0') {
            refuse!(Spec, "the spec holds a NUL byte: if it is UTF-16, save it as UTF-8");
        }
        let spec = spec.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if spec.is_empty() {
            refuse!(Spec, "the spec is empty: write one such as 'hermitian q=256 k=2048'");
        }
        let (family, rest) = spec.split_once(char::is_whitespace).unwrap_or((spec, ""));
        if family.contains('=') || rest.trim_start().starts_with('=') {
            refuse!(Spec, "missing family: a spec starts with it, as in 'hermitian q=256 k=2048'");
        }
        let family = named(FAMILIES, "family", family)?;
        let fields = Fields::split(rest)?;
        let Some(q) = fields.number("q")? else {
            refuse!(Spec, "missing key 'q', the order of the field");
        };
        let size = match (fields.number("k")?, fields.number("lambda")?) {
            (Some(k), None) => Size::Dimension(k),
            (None, Some(lambda)) => Size::Lambda(lambda),
            (None, None) => refuse!(Spec, "missing key 'k' or 'lambda', the size of the code"),
            _ => refuse!(Spec, "the keys 'k' and 'lambda' both set the size: give only one"),
        };
        let modulus =
            fields.text("modulus").map(|text| polynomial::modulus(q, text)).transpose()?;
        let Separated { a, u } = fields.curve(family, q, modulus)?;
        let params = Self {
            family,
            q,
            size,
            modulus,
            basis: fields.word("basis", BASES)?.unwrap_or_default(),
            form: fields.word("form", FORMS)?,
            points: fields.word("points", POINTS)?.unwrap_or_default(),
            domain: fields.number("domain")?,
            n: fields.number("n")?,
            layout: fields.word("layout", LAYOUTS)?.unwrap_or_default(),
            kappa: fields.number("kappa")?,
            e: fields.number("e")?,
            levels: fields.number("levels")?,
            a,
            u,
        };
        params.check_keys()?;
        Ok(params)
    }
}

/// Writes a spec with the fields that are given, in canonical order and spelling.
impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn field(
            f: &mut fmt::Formatter<'_>,
            key: &str,
            value: Option<impl fmt::Display>,
        ) -> fmt::Result {
            value.map_or(Ok(()), |value| write!(f, " {key}={value}"))
        }
        write!(f, "{} q={}", name_of(FAMILIES, self.family), self.q)?;
        field(f, "kappa", self.kappa)?;
        field(f, "e", self.e)?;
        field(f, "levels", self.levels)?;
        field(f, "a", (!self.a.is_empty()).then_some(Polynomial(&self.a, 'y')))?;
        field(f, "u", (!self.u.is_empty()).then_some(Polynomial(&self.u, 'x')))?;
        match self.size {
            Size::Dimension(k) => write!(f, " k={k}")?,
            Size::Lambda(lambda) => write!(f, " lambda={lambda}")?,
        }
        field(f, "modulus", self.modulus)?;
        write!(f, " basis={}", name_of(BASES, self.basis))?;
        field(f, "form", self.form.map(|form| name_of(FORMS, form)))?;
        write!(f, " points={}", name_of(POINTS, self.points))?;
        field(f, "domain", self.domain)?;
        field(f, "n", self.n)?;
        // Specs that were stored before there were layouts must stay canonical.
        let layout = (self.layout != Layout::Plain).then(|| name_of(LAYOUTS, self.layout));
        field(f, "layout", layout)
    }
}

#[cfg(test)]
mod tests;
