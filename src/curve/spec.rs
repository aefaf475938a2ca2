//! Specs: the text form of [`Params`]. `docs/specs.md` gives the grammar.

mod value;

use std::fmt;
use std::str::FromStr;

use super::params::{Basis, Family, Form, Layout, Params, Points, Size};
use crate::support::error::{Error, Result};
use crate::support::limits::SPEC_BYTES;
use crate::support::refuse;
use value::{Listed, Polynomial, Quoted};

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
const KEYS: [&str; 15] = [
    "q", "kappa", "e", "levels", "a", "u", "k", "lambda", "modulus", "basis", "form", "points",
    "domain", "n", "layout",
];

fn name_of<T: PartialEq>(names: &Names<T>, value: T) -> &'static str {
    names.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
}

fn named<T: Copy>(names: &Names<T>, what: &str, word: &str) -> Result<T> {
    match names.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        Some(&(_, value)) => Ok(value),
        None => {
            let choices = Listed(names.iter().map(|(name, _)| *name));
            refuse!(Spec, "unknown {what} {}: use one of {choices}", Quoted(word))
        }
    }
}

/// The text of each key's value, in the order of [`KEYS`].
#[derive(Default)]
struct Fields<'a>([Option<&'a str>; KEYS.len()]);

impl<'a> Fields<'a> {
    /// Values may hold blanks, so a value ends only at the last word before the next `=`.
    fn split(text: &'a str) -> Result<Self> {
        let mut fields = Self::default();
        let mut pieces = text.split('=').map(str::trim).peekable();
        let mut key = pieces.next().unwrap_or_default();
        if pieces.peek().is_none() && !key.is_empty() {
            refuse!(Spec, "expected key=value, found {}", Quoted(key));
        }
        while let Some(piece) = pieces.next() {
            let (value, next_key) = if pieces.peek().is_none() {
                (piece, "")
            } else if let Some((value, next_key)) = piece.rsplit_once(char::is_whitespace) {
                (value.trim_end(), next_key)
            } else if piece.chars().all(char::is_alphabetic) {
                ("", piece)
            } else {
                refuse!(Spec, "put a blank before the key in {}", Quoted(piece));
            };
            fields.insert(key, value)?;
            key = next_key;
        }
        Ok(fields)
    }

    fn insert(&mut self, key: &str, value: &'a str) -> Result<()> {
        let Some(index) = KEYS.iter().position(|known| known.eq_ignore_ascii_case(key)) else {
            refuse!(Spec, "unknown key {}: the keys are {}", Quoted(key), Listed(KEYS.into_iter()));
        };
        if value.is_empty() {
            refuse!(Spec, "key '{}' has no value", KEYS[index]);
        }
        if self.0[index].replace(value).is_some() {
            refuse!(Spec, "repeated key '{}'", KEYS[index]);
        }
        Ok(())
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        KEYS.iter().position(|known| *known == key).and_then(|index| self.0[index])
    }

    fn number(&self, key: &str) -> Result<Option<u64>> {
        self.text(key).map(|text| value::number(key, text)).transpose()
    }

    fn word<T: Copy>(&self, key: &str, names: &Names<T>) -> Result<Option<T>> {
        self.text(key).map(|text| named(names, key, text)).transpose()
    }

    fn polynomial(&self, key: &str, variable: char, q: u64) -> Result<Vec<u32>> {
        self.text(key).map_or(Ok(Vec::new()), |text| value::polynomial(key, variable, q, text))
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
        let params = Self {
            family,
            q,
            size,
            modulus: fields.number("modulus")?,
            basis: fields.word("basis", BASES)?.unwrap_or_default(),
            form: fields.word("form", FORMS)?,
            points: fields.word("points", POINTS)?.unwrap_or_default(),
            domain: fields.number("domain")?,
            n: fields.number("n")?,
            layout: fields.word("layout", LAYOUTS)?.unwrap_or_default(),
            kappa: fields.number("kappa")?,
            e: fields.number("e")?,
            levels: fields.number("levels")?,
            a: fields.polynomial("a", 'y', q)?,
            u: fields.polynomial("u", 'x', q)?,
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
