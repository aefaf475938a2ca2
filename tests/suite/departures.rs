//! The eleven places where the paper is wrong or silent.

use std::collections::{BTreeMap, BTreeSet};

use agcfft::{Code, ErrorKind, Family, Params, Size};

use crate::properties::compare;
use crate::reference::{Field, Reference, polynomial};
use crate::support::codes::{self, from_spec};
use crate::support::{Rng, failure};

fn compare_fully(spec: &str) -> Code {
    compare::fully(&spec.parse().unwrap(), &Reference::from_spec(spec), &mut Rng::new(50));
    from_spec(spec)
}

fn rows(code: &Code, flat: fn(&Code) -> Vec<u32>) -> Vec<Vec<u32>> {
    flat(code).chunks(code.variables()).map(<[u32]>::to_vec).collect()
}

/// The number of points over each value of one coordinate.
fn fibre_sizes(code: &Code, coordinate: usize) -> BTreeMap<u32, usize> {
    let mut sizes = BTreeMap::new();
    for at in rows(code, codes::points) {
        *sizes.entry(at[coordinate]).or_default() += 1;
    }
    sizes
}

/// Section 4.2 prints l(w^(p-1)) for l(w)^(p-1).
#[test]
fn the_subspace_recursion_raises_the_value_not_the_argument() {
    let code = from_spec("reed-solomon q=81 domain=27 k=10");
    let field = Field::of(81);
    let points = codes::points(&code);
    let w = points[3];
    let l = |y| field.sub(field.pow(y, 3), y);
    let next = |factor| -> Vec<_> {
        points.iter().map(|&y| field.sub(field.pow(l(y), 3), field.mul(factor, l(y)))).collect()
    };
    let ninth = codes::encode(&code, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
    assert_eq!(ninth, next(field.pow(l(w), 2)));
    assert_ne!(ninth, next(l(field.pow(w, 2))));
}

#[test]
fn the_kernel_need_not_hold_one() {
    for q in [9, 25] {
        let code = compare_fully(&format!("hermitian q={q} form=artin-schreier k={q}"));
        let points = rows(&code, codes::points);
        assert!(points.contains(&vec![0, 0]) && !points.contains(&vec![0, 1]));
    }
}

/// Example 5.1 equates κ³ - 2κ - 1 with (κ + 1)(q - κ), which is n.
#[test]
fn the_kummer_form_of_the_hermitian_curve_takes_any_lambda() {
    let code =
        |lambda| compare_fully(&format!("hermitian q=16 form=kummer points=split lambda={lambda}"));
    let dimensions: Vec<_> = (0..=75).map(|lambda| code(lambda).dimension()).collect();
    assert_eq!(dimensions[64 - 2 * 4 - 1], 55 + 1 - 6);
    assert_eq!(dimensions[(4 + 1) * (16 - 4)], 60 - 6);
    assert_eq!(dimensions[75], 60);
}

/// Example 5.2 gives curve X 32 points for every line V.
#[test]
fn the_points_of_curve_x_depend_on_the_subspace() {
    let field = Field::of(16);
    let trace = |v| (0..4).fold(0, |sum, i| sum ^ field.pow(v, 1 << i));
    let length = |v| compare_fully(&format!("plane q=16 a=y^2+{v}y u=x^15 k=2")).length();
    let mut lengths: Vec<_> = (1..16).filter(|&v| trace(v) == 0).map(length).collect();
    lengths.sort_unstable();
    assert_eq!(lengths, [2, 2, 2, 2, 32, 32, 32]);
}

#[test]
fn a_mixed_curve_needs_its_subspace_closed_under_the_roots_of_unity() {
    // (y^4 + y)^3, where W = GF(4), and (y^2 + y)^3, where W = GF(2).
    compare_fully("plane q=16 a=y^12+y^9+y^6+y^3 u=x^5+x+1 k=5");
    let open = Code::from_spec("plane q=16 a=y^6+y^5+y^4+y^3 u=x^5+x+1 k=5");
    assert_eq!(failure(open), Some(ErrorKind::Parameter));
}

#[test]
fn the_kummer_tower_ramifies_yet_gives_the_same_code() {
    let rng = &mut Rng::new(51);
    for (q, kappa) in [(4, 2), (16, 4), (9, 3), (25, 5)] {
        let spec = |form| format!("tower q={q} levels=3 form={form} k={}", q * q / 2);
        let kummer = from_spec(&spec("kummer"));
        let additive = from_spec(&spec("artin-schreier"));
        let sizes = fibre_sizes(&kummer, 2);
        let split = sizes.values().filter(|&&size| size == (kappa + 1) * (kappa + 1)).count();
        assert!(if q % 2 == 0 { split == 0 } else { 2 * split < q }, "{split} of {q} split");

        let word = codes::encode(&kummer, &rng.symbols(q as u64, kummer.dimension()));
        let at: BTreeMap<_, _> = rows(&kummer, codes::points).into_iter().zip(word).collect();
        let word: Vec<_> = rows(&additive, codes::points).iter().map(|point| at[point]).collect();
        assert_eq!(at.len(), word.len());
        assert_eq!(codes::encode(&additive, &codes::unencode(&additive, &word).unwrap()), word);
    }
}

#[test]
fn words_unencode_where_the_split_places_are_no_fft_domain() {
    for (curve, q) in
        [("a=y^2 u=x^3+5x+1", 193), ("a=y^2+y u=x^3+x+1", 128), ("a=y^3-y u=x^4+x", 243)]
    {
        let code = from_spec(&format!("plane q={q} {curve} k=1"));
        let places = fibre_sizes(&code, 0).len();
        assert!(q % places != 0 && (q - 1) % places != 0);
        for k in [code.length() / 2, code.length()] {
            compare_fully(&format!("plane q={q} {curve} k={k}"));
        }
    }
}

#[test]
fn few_split_places_cost_less_than_a_whole_transform_for_each_power_of_y() {
    let spec = "plane q=65537 a=y^1024 u=x^3+x+5 lambda=2^30";
    let code =
        compare::by_samples(&spec.parse().unwrap(), Default::default(), 4, &mut Rng::new(52));
    let line = from_spec(&format!("reed-solomon q=65537 k={}", code.length() / 1024));
    let cost = code.multiplications();
    let by_transforms = 1024 * line.multiplications();
    assert!(cost < by_transforms / 4, "{cost} against {by_transforms}");
}

#[test]
fn each_root_of_u_adds_one_point_and_one_power_of_x() {
    let code =
        |points| compare_fully(&format!("plane q=97 a=y^2 u=x^3-x lambda=999 points={points}"));
    let all = code("all");
    let split = code("split");
    assert_eq!(rows(&all, codes::points)[split.length()..], [[1, 0], [96, 0], [0, 0]]);
    let [all, split] = [all, split].map(|code| BTreeSet::from_iter(rows(&code, codes::exponents)));
    let next = split.len() as u32 / 2;
    assert!(all.difference(&split).eq(&[[next, 0], [next + 1, 0], [next + 2, 0]]));
}

#[test]
fn past_the_length_the_dimension_is_the_rank() {
    for curve in
        ["tower q=4 levels=4", "tower q=9 levels=3 form=kummer", "plane q=43 a=y^6 u=x^5-x"]
    {
        let reference = Reference::from_spec(&format!("{curve} k=1"));
        let n = reference.points.len();
        let genus = reference.curve.genus() as usize;
        let dimension = |lambda| from_spec(&format!("{curve} lambda={lambda}")).dimension();
        for lambda in n - 1..n + 2 * genus + 2 {
            let rank = reference.exponents(Size::Lambda(lambda as u64)).unwrap().len();
            assert_eq!(dimension(lambda), rank, "{curve} lambda={lambda}");
        }
        assert_eq!((dimension(n + 2 * genus - 1), dimension(usize::MAX)), (n, n));
    }
}

/// Tries every monic a(y) of small degree, and counts the maps y -> αy + β that fix it.
#[test]
fn a_is_accepted_exactly_when_it_has_as_many_symmetries_as_its_degree() {
    compare_fully("plane q=101 a=y^2+y u=x^3+2 k=40");
    for (q, top) in [(2u32, 8), (3, 6), (4, 6), (5, 5), (7, 4), (8, 4), (9, 4)] {
        let field = &*Field::of(q.into());
        let mut params = Params::new(Family::Plane, q.into(), Size::Dimension(1));
        params.u = vec![0, 1];
        for (degree, t) in (1..=top).flat_map(|d| (0..q.pow(d - 1)).map(move |t| (d, t))) {
            let middle = (0..degree - 1).map(|i| t / q.pow(i) % q);
            params.a = [0].into_iter().chain(middle).chain([1]).collect();
            let fixes = |&(alpha, beta): &(u32, u32)| {
                let composed = params.a.iter().rev().fold(vec![0], |high, &c| {
                    let mut sum = polynomial::product(field, &high, &[beta, alpha]);
                    sum[0] = field.add(sum[0], c);
                    sum
                });
                polynomial::trimmed(&composed) == params.a
            };
            let maps = (1..q).flat_map(|alpha| (0..q).map(move |beta| (alpha, beta)));
            let symmetric = maps.filter(fixes).count() == degree as usize;
            assert_eq!(Reference::new(&params).is_ok(), symmetric, "the reference on {params}");
            assert_eq!(
                failure(Code::new(&params)),
                (!symmetric).then_some(ErrorKind::Parameter),
                "{params}"
            );
        }
    }
}
