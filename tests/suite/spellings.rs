//! Seeded property tests: a curve is the same however a person or an algebra system writes it.

use agcfft::{Family, Params, Size};

use crate::properties::generate::{self, SMALL_FIELDS};
use crate::reference::{Field, prime_power};
use crate::support::Rng;

/// Writes random spellings, with the reference's arithmetic.
struct Writer<'a> {
    field: &'a Field,
    q: u64,
    p: u32,
    e: u32,
    /// A root of the Conway polynomial, unless the field has another modulus.
    conway_root: Option<u32>,
    rng: &'a mut Rng,
}

impl Writer<'_> {
    fn blank(&mut self) -> &'static str {
        self.rng.pick(&["", "", " ", "\u{a0}", "\u{200b}"])
    }

    fn power(&mut self, base: &str, exponent: u64) -> String {
        let raise = |digit: u8| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0')).unwrap();
        match self.rng.below(5) {
            0 => format!("{base}^{{{exponent}}}"),
            1 => format!("{base}**{exponent}"),
            2 => format!("{base}{}", String::from_iter(exponent.to_string().bytes().map(raise))),
            3 if exponent == 1 => base.to_owned(),
            _ => format!("{base}^{exponent}"),
        }
    }

    /// The polynomial in `variable` whose coefficients are the base-p digits of `n`.
    fn digits(&mut self, n: u64, variable: &str) -> String {
        let p = u64::from(self.p);
        let mut terms = Vec::new();
        for i in 0..=self.e {
            terms.push(format!("{}*{}", n / p.pow(i) % p, self.power(variable, i.into())));
        }
        self.rng.shuffle(&mut terms);
        terms.join(" + ")
    }

    fn element(&mut self, c: u32) -> String {
        let Self { field, q, p, e, .. } = *self;
        let log = |root| (0..q - 1).find(|&i| field.pow(root, i) == c);
        match (self.rng.below(5), self.conway_root.and_then(log)) {
            (0, Some(log)) => self.power(&format!("Z({p}^{e})"), log),
            (1, Some(log)) => self.power(&format!("z{e}"), log + q - 1),
            (2 | 3, _) if e > 1 => format!("({})", self.digits(c.into(), "a")),
            (2, _) => (u64::from(c) + q * self.rng.below(1000)).to_string(),
            _ => c.to_string(),
        }
    }

    /// A term with its sign.
    fn term(&mut self, c: u32, variable: &str, degree: usize) -> String {
        let (sign, c) = match self.rng.below(3) {
            0 => (self.rng.pick(&["-", "−"]), self.field.sub(0, c)),
            _ => ("+", c),
        };
        let times = self.rng.pick(&["*", " ", "·", " * ", " \\, "]);
        let power = self.power(variable, degree as u64);
        format!("{sign}{}{}{times}{power}{}", self.blank(), self.element(c), self.blank())
    }

    /// Each term stands on its own side, or on the other if it `may_move`.
    fn sides(&mut self, params: &Params, may_move: bool) -> [String; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for (side, variable, coefficients) in [(0, "y", &params.a), (1, "x", &params.u)] {
            for (degree, &c) in coefficients.iter().enumerate().filter(|term| *term.1 != 0) {
                if may_move && self.rng.one_in(3) {
                    sides[1 - side].push(self.term(self.field.sub(0, c), variable, degree));
                } else {
                    sides[side].push(self.term(c, variable, degree));
                }
            }
        }
        sides.map(|mut terms| {
            self.rng.shuffle(&mut terms);
            if terms.is_empty() { "0".to_owned() } else { terms.concat() }
        })
    }

    fn spec(&mut self, params: &Params) -> String {
        let Self { q, p, e, .. } = *self;
        let order = self.power(&p.to_string(), e.into());
        let orders = [q.to_string(), format!("GF({order})"), format!("{p}^{e}+1-1"), order];
        let mut fields = vec![format!("q={}", orders[self.rng.between(0, 3)]), "k=3".to_owned()];
        if let Some(modulus) = params.modulus {
            fields.push(format!("modulus={}", self.digits(modulus, "x")));
        }
        if self.rng.one_in(3) {
            let [a, u] = self.sides(params, false);
            fields.extend([format!("a={a}"), format!("u={u}")]);
        } else {
            let mut sides = self.sides(params, true);
            self.rng.shuffle(&mut sides);
            // A sign that starts an equation touches its term, or it could continue a value.
            let (sign, rest) = sides[0].split_at(sides[0].chars().next().unwrap().len_utf8());
            fields.push(format!("{sign}{}={}{}", rest.trim_start(), self.blank(), sides[1]));
        }
        self.rng.shuffle(&mut fields);
        format!("plane {}", fields.join(" "))
    }
}

#[test]
fn every_spelling_of_a_curve_is_that_curve() {
    let rng = &mut Rng::new(15);
    for _ in 0..3000 {
        let q = rng.pick(&SMALL_FIELDS);
        let (p, e) = prime_power(q).unwrap();
        let mut params = Params::new(Family::Plane, q, Size::Dimension(3));
        params.modulus = if rng.one_in(3) { generate::other_modulus(q, rng) } else { None };
        let [below_a, below_u] = [rng.between(0, 4), rng.between(1, 6)];
        params.a = [vec![0], rng.symbols(q, below_a), vec![1]].concat();
        params.u = [rng.symbols(q, below_u), vec![1 + rng.below(q - 1) as u32]].concat();

        let field = &Field::get(q, params.modulus).unwrap();
        let generates = |&c: &u32| (1..q - 1).all(|i| field.pow(c, i) != 1);
        let conway_root = if e == 1 { (1..p).find(generates) } else { Some(p) };
        let conway_root = conway_root.filter(|_| params.modulus.is_none());
        let spec = Writer { field, q, p, e, conway_root, rng }.spec(&params);
        assert_eq!(spec.parse().as_ref(), Ok(&params), "{spec}");
    }
}
