//! The codes that SageMath computed, in `tests/vectors`.

use std::collections::BTreeMap;
use std::fs;

use agcfft::{Basis, Family, Form, Params};
use serde_json::Value;

use crate::reference::{Reference, linear};
use crate::support::{Rng, codes, each_kernel};

struct Vector {
    json: Value,
    params: Params,
}

impl Vector {
    fn number(&self, key: &str) -> u64 {
        self.json[key].as_u64().unwrap()
    }

    fn rows(&self, key: &str) -> Vec<Vec<u32>> {
        serde_json::from_value(self.json[key].clone()).unwrap()
    }

    /// The modulus as its digits, or 0.
    fn modulus(&self, p: u32) -> u64 {
        let coefficients = self.json["modulus"].as_array().unwrap().iter().rev();
        coefficients.fold(0, |high, c| high * u64::from(p) + c.as_u64().unwrap())
    }

    /// The codewords in the order of `points`, which must be SageMath's points in some order.
    fn words_at<'a>(&self, points: impl Iterator<Item = &'a [u32]>) -> Vec<Vec<u32>> {
        let mut index: BTreeMap<_, _> = self.rows("points").into_iter().zip(0usize..).collect();
        let find =
            |point| index.remove(point).unwrap_or_else(|| panic!("{}: {point:?}", self.params));
        let order: Vec<_> = points.map(find).collect();
        assert!(index.is_empty(), "{} lacks points", self.params);
        let reorder = |word: &Vec<u32>| order.iter().map(|&at| word[at]).collect();
        self.rows("codewords").iter().map(reorder).collect()
    }
}

/// Each file, in each form that its family has.
fn vectors() -> Vec<Vector> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vectors")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    assert_eq!(paths.len(), 47);
    let mut vectors = Vec::new();
    for path in paths {
        let json: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        let mut params: Params = json["spec"].as_str().unwrap().parse().unwrap();
        let forms: &[_] = match params.family {
            Family::ReedSolomon | Family::Plane => &[None],
            _ => &[Some(Form::ArtinSchreier), Some(Form::Kummer)],
        };
        for &form in forms {
            params.form = form;
            vectors.push(Vector { json: json.clone(), params: params.clone() });
        }
    }
    vectors
}

#[test]
fn the_library_agrees_with_sagemath() {
    let rng = &mut Rng::new(10);
    for mut vector in vectors() {
        for basis in [Basis::Fft, Basis::Monomial] {
            vector.params.basis = basis;
            for options in each_kernel(1) {
                let code = codes::build(&vector.params, options);
                let got =
                    [code.length() as u64, code.dimension() as u64, code.genus(), code.lambda()];
                let what = codes::describe(&code);
                assert_eq!(
                    got,
                    ["n", "k", "genus", "lambda"].map(|key| vector.number(key)),
                    "{what}"
                );
                let distance = vector.json["min_distance"].as_u64();
                assert!(
                    distance.is_none_or(|distance| code.distance_bound() <= distance),
                    "{what}"
                );
                let words = vector.words_at(codes::points(&code).chunks(code.variables()));
                let unencode = |word: &Vec<u32>| {
                    let message = codes::unencode(&code, word);
                    let message = message.unwrap_or_else(|error| panic!("{what}: {error}"));
                    codes::check_word(&code, &message, word);
                    message
                };
                let messages: Vec<_> = words.iter().map(unencode).collect();
                codes::check_batch(&code, &messages, &words, 35, rng);
            }
        }
    }
}

#[test]
fn the_reference_agrees_with_sagemath() {
    for vector in vectors() {
        let params = &vector.params;
        let reference = Reference::new(&vector.params).unwrap();
        let curve = &reference.curve;
        let exponents = reference.exponents(params.size).unwrap();
        let got = [reference.points.len() as u64, exponents.len() as u64, curve.genus()];
        assert_eq!(got, ["n", "k", "genus"].map(|key| vector.number(key)), "{params}");
        assert_eq!(curve.field.modulus.unwrap_or(0), vector.modulus(curve.field.p), "{params}");
        let words = vector.words_at(reference.points.iter().map(Vec::as_slice));
        // The words add nothing to the rank of the basis functions.
        let row = |(at, point): (usize, &Vec<u32>)| {
            let mut row = curve.values(Basis::Fft, point, exponents.iter().map(Vec::as_slice));
            row.extend(words.iter().map(|word| word[at]));
            row
        };
        let mut rows: Vec<_> = reference.points.iter().enumerate().map(row).collect();
        assert!(
            linear::pivots(&curve.field, &mut rows).into_iter().eq(0..exponents.len()),
            "{params}"
        );
    }
}
