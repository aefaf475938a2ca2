//! A curve as a base domain followed by steps: its points, and the values of its basis functions.

use std::sync::Arc;

use agcfft::{Basis, Family, Form, Params, Points};

use super::{Checked, Field, group, polynomial, prime_power, require};

/// A polynomial as pairs of degree and coefficient.
type Terms = Vec<(u64, u32)>;

fn terms(dense: &[u32]) -> Terms {
    (0..).zip(dense.iter().copied()).filter(|&(_, c)| c != 0).collect()
}

fn evaluate(field: &Field, terms: &Terms, z: u32) -> u32 {
    terms.iter().fold(0, |sum, &(degree, c)| field.add(sum, field.mul(c, field.pow(z, degree))))
}

/// The left side of a step's equation.
#[derive(Clone)]
enum Left {
    /// z^m, with the subgroup of order m.
    Power(Vec<u32>),
    /// L(z), with its kernel and the least solution for each right side.
    Additive { w: Vec<u32>, least: Vec<Option<u32>> },
}

impl Left {
    fn power(field: &Field, m: u64) -> Checked<Self> {
        require(u64::from(field.q - 1).is_multiple_of(m), "m divides q - 1")?;
        Ok(Self::Power(group::multiplicative(field, m)))
    }

    fn additive(field: &Field, l: &Terms) -> Checked<Self> {
        let degree = l[l.len() - 1].0;
        if degree == 1 {
            return Self::power(field, 1);
        }
        let mut least = vec![None; field.q as usize];
        let mut kernel = Vec::new();
        for z in 0..field.q {
            let value = evaluate(field, l, z);
            least[value as usize].get_or_insert(z);
            kernel.extend((value == 0).then_some(z));
        }
        require(kernel.len() as u64 == degree, "L has all its roots in the field")?;
        Ok(Self::Additive { w: group::additive(field, kernel.iter().copied(), degree), least })
    }

    fn kernel(&self) -> Vec<u32> {
        if let Self::Additive { w, .. } = self { w.clone() } else { vec![0] }
    }

    fn degree(&self) -> usize {
        let (Self::Power(group) | Self::Additive { w: group, .. }) = self;
        group.len()
    }

    /// The solutions of `self` = v, in order.
    fn fibre(&self, field: &Field, v: u32) -> Vec<u32> {
        match self {
            Self::Additive { w, least } => least[v as usize]
                .map_or(Vec::new(), |z| w.iter().map(|&w| field.add(z, w)).collect()),
            Self::Power(roots) if v == 0 || roots.len() == 1 => vec![v],
            Self::Power(roots) => {
                let log = field.log(v);
                let m = roots.len() as u64;
                if !log.is_multiple_of(m) {
                    return Vec::new();
                }
                let coset = |z| roots.iter().map(move |&w| field.mul(z, w));
                coset(coset(field.pow(field.generator, log / m)).min().unwrap()).collect()
            }
        }
    }
}

/// A reported coordinate z, whose `fft` basis polynomials are (L_W(z) + s)^i B_j(z).
#[derive(Clone)]
struct Coordinate {
    weight: u64,
    /// Exponents stay below this.
    degree: usize,
    w: Vec<u32>,
    s: u32,
}

pub struct Curve {
    pub field: Arc<Field>,
    /// The parameters, with every default filled in.
    pub params: Params,
    domain: Vec<u32>,
    /// Each equation's left side, and its right side as a polynomial in the coordinate before.
    steps: Vec<(Left, Terms)>,
    /// The base first, then in the order of the steps.
    coordinates: Vec<Coordinate>,
}

impl Curve {
    pub fn new(params: &Params) -> Checked<Self> {
        Self::over(Field::get(params.q, params.modulus)?, params)
    }

    pub fn over(field: Arc<Field>, params: &Params) -> Checked<Self> {
        let p = u64::from(field.p);
        let q = params.q;
        let size = params.domain.unwrap_or(q);
        require(size > 1 && size <= q, "the domain has 2 to q elements")?;
        let additive = if size == q {
            p == 2 || group::weight(q) <= group::weight(q - 1)
        } else {
            q.is_multiple_of(size)
        };
        let domain = if additive {
            group::additive(&field, 0..field.q, size)
        } else if size == q {
            [group::multiplicative(&field, q - 1), vec![0]].concat()
        } else {
            require((q - 1).is_multiple_of(size), "the domain is a subgroup")?;
            group::multiplicative(&field, size)
        };
        let w = if additive { domain.clone() } else { vec![0] };
        let coordinates = vec![Coordinate { weight: 1, degree: domain.len(), w, s: 0 }];
        let mut params = params.clone();
        params.modulus = field.modulus;
        params.domain = Some(size);
        let mut curve = Self { field, params, domain, steps: Vec::new(), coordinates };
        let base_weight = group::weight(if additive { q } else { q - 1 });
        let kappa = q.isqrt();
        let levels = curve.params.levels;
        let split = curve.is_split();
        match curve.params.family {
            Family::ReedSolomon => require(!split, "points=split is for plane curves")?,
            Family::Plane => curve.add_plane_steps()?,
            Family::NormTrace => {
                let kappa = curve.params.kappa.ok_or("kappa is given")?;
                let r = prime_power(kappa).map_or(0, |_| q.ilog(kappa));
                require(r > 1 && kappa.pow(r) == q, "q is a higher power of kappa")?;
                let norm = (q - 1) / (kappa - 1);
                let e = *curve.params.e.get_or_insert(norm);
                require(norm.is_multiple_of(e), "e divides (q - 1) / (kappa - 1)")?;
                curve.add_trace_steps(kappa, e, 1, base_weight)?;
            }
            Family::Hermitian | Family::Tower => {
                require(kappa * kappa == q, "q is a square")?;
                require(levels.is_none() || !split, "points=split is for plane curves")?;
                let steps = levels.unwrap_or(2).checked_sub(1).ok_or("there is a level")?;
                curve.add_trace_steps(kappa, kappa + 1, steps, base_weight)?;
            }
            _ => return Err("a known family"),
        }
        Ok(curve)
    }

    fn is_split(&self) -> bool {
        self.params.points == Points::Split
    }

    /// Adds `count` steps y + y^κ + … = x^e, solved for y or for x as the form says.
    fn add_trace_steps(&mut self, kappa: u64, e: u64, count: u64, base_weight: u64) -> Checked<()> {
        let q = self.params.q;
        let shortened = self.params.domain != Some(q);
        let trace_degree = q / kappa;
        let cost = |m| m * (base_weight + group::weight(m));
        let kummer = !self.is_split() && !shortened && cost(e) < cost(trace_degree);
        let default = if kummer { Form::Kummer } else { Form::ArtinSchreier };
        let trace: Terms = (0..q.ilog(kappa)).map(|i| (kappa.pow(i), 1)).collect();
        let (left, right) = if *self.params.form.get_or_insert(default) == Form::Kummer {
            require(count < 2 || !shortened, "a Kummer tower has the whole field as its domain")?;
            (Left::power(&self.field, e)?, trace)
        } else {
            (Left::additive(&self.field, &trace)?, vec![(e, 1)])
        };
        for _ in 0..count {
            self.add_coordinate(left.degree(), right[right.len() - 1].0, left.kernel(), 0);
            self.steps.push((left.clone(), right.clone()));
        }
        Ok(())
    }

    /// Writes a(y) as c (L(y) + s)^m + b, and adds z^m = (u(x) - b) / c and L(y) = z - s.
    fn add_plane_steps(&mut self) -> Checked<()> {
        let field = &*self.field.clone();
        let a = polynomial::trimmed(&self.params.a).to_vec();
        let mut v = polynomial::trimmed(&self.params.u).to_vec();
        require(a.iter().chain(&v).all(|&c| c < field.q), "coefficients are below q")?;
        require(a.len() > 1 && v.len() > 1, "a and u are not constant")?;
        let degree = a.len() - 1;
        let u_degree = v.len() - 1;
        let p = field.p as usize;
        let divides_both = |r: usize| degree.is_multiple_of(r) && u_degree.is_multiple_of(r);
        require(!(2..=degree).any(divides_both), "coprime degrees")?;
        let c = a[degree];
        let mut m = degree;
        while m.is_multiple_of(p) {
            m /= p;
        }
        // The top coefficients of a / c give those of its m-th root one by one.
        let mut root = [vec![0; degree / m], vec![1]].concat();
        for i in (usize::from(m == 1)..degree / m).rev() {
            let at = degree - degree / m + i;
            let gap = field.sub(field.div(a[at], c), polynomial::power(field, &root, m)[at]);
            root[i] = field.div(gap, (m % p) as u32);
        }
        let power = polynomial::product(field, &[c], &polynomial::power(field, &root, m));
        require(power[1..] == a[1..], "a is a power plus a constant")?;
        let b = field.sub(a[0], power[0]);
        let s = std::mem::take(&mut root[0]);
        let l = terms(&root);
        require(l.iter().all(|&(d, _)| (p as u64).pow(d.ilog(p as u64)) == d), "L is additive")?;
        let kummer = Left::power(field, m as u64)?;
        let additive = Left::additive(field, &l)?;
        let w = additive.kernel();
        let omega = field.root_of_unity(m as u64);
        require(w.iter().all(|&z| w.contains(&field.mul(omega, z))), "W is closed under ω")?;
        require(!additive.fibre(field, s).is_empty(), "s is a value of L")?;
        v[0] = field.sub(v[0], b);
        require(m == 1 || polynomial::is_square_free(field, &v), "u - b is square-free")?;
        self.steps.push((kummer, terms(&polynomial::product(field, &[field.div(1, c)], &v))));
        self.steps.push((additive, terms(&[field.sub(0, s), 1])));
        self.add_coordinate(degree, u_degree as u64, w, s);
        Ok(())
    }

    /// The two sides of the new coordinate's equation have the same pole order.
    fn add_coordinate(&mut self, degree: usize, right_degree: u64, w: Vec<u32>, s: u32) {
        let weight = self.coordinates[self.coordinates.len() - 1].weight * right_degree;
        for earlier in &mut self.coordinates {
            earlier.weight *= degree as u64;
        }
        self.coordinates.push(Coordinate { weight, degree, w, s });
    }

    /// Turns a row in the order of the steps into one in the reported order, and back.
    pub fn reordered<T>(&self, mut row: Vec<T>) -> Vec<T> {
        if self.params.form == Some(Form::Kummer) {
            row.reverse();
        }
        row
    }

    pub fn variables(&self) -> usize {
        self.coordinates.len()
    }

    /// The points, in codeword order.
    pub fn points(&self) -> Vec<Vec<u32>> {
        self.points_over(&self.domain)
    }

    /// The points whose base coordinate has one of the given values.
    pub fn points_over(&self, base: &[u32]) -> Vec<Vec<u32>> {
        let mut points: Vec<_> = base.iter().map(|&x| vec![x]).collect();
        for (left, right) in &self.steps {
            let mut full = Vec::new();
            let mut single = Vec::new();
            for point in &points {
                let v = evaluate(&self.field, right, point[point.len() - 1]);
                let fibre = left.fibre(&self.field, v);
                let list = if fibre.len() == left.degree() { &mut full } else { &mut single };
                list.extend(fibre.iter().map(|&z| [point, &[z][..]].concat()));
            }
            points = full;
            if !self.is_split() {
                points.append(&mut single);
            }
        }
        if self.params.family == Family::Plane {
            for point in &mut points {
                *point = vec![point[0], point[2]];
            }
        }
        points.into_iter().map(|point| self.reordered(point)).collect()
    }

    pub fn pole_order(&self, exponents: &[u32]) -> u64 {
        let weighted = |(z, &t): (&Coordinate, &u32)| z.weight * u64::from(t);
        if self.params.form == Some(Form::Kummer) {
            self.coordinates.iter().rev().zip(exponents).map(weighted).sum()
        } else {
            self.coordinates.iter().zip(exponents).map(weighted).sum()
        }
    }

    /// The monomials with a base exponent below `bound`, by increasing pole order.
    pub fn monomials(&self, bound: usize) -> Vec<Vec<u32>> {
        let mut rows: Vec<_> = (0..bound as u32).map(|t| vec![t]).collect();
        for z in &self.coordinates[1..] {
            let longer =
                |row: Vec<u32>| (0..z.degree as u32).map(move |t| [&row, &[t][..]].concat());
            rows = rows.into_iter().flat_map(longer).collect();
        }
        let mut rows: Vec<_> = rows.into_iter().map(|row| self.reordered(row)).collect();
        rows.sort_by_key(|row| self.pole_order(row));
        rows
    }

    /// The number of gaps: the integers that are the pole order of no monomial.
    pub fn genus(&self) -> u64 {
        self.monomials(1).iter().map(|row| self.pole_order(row) / self.coordinates[0].weight).sum()
    }

    /// The value at one point of each monomial's basis function.
    pub fn values<'a>(
        &self,
        basis: Basis,
        point: &[u32],
        monomials: impl IntoIterator<Item = &'a [u32]>,
    ) -> Vec<u32> {
        let table = |(z, &value): (&Coordinate, &u32)| match basis {
            Basis::Fft => group::basis_values(&self.field, &z.w, z.s, value, z.degree),
            _ => group::basis_values(&self.field, &[0], 0, value, z.degree),
        };
        let coordinates = self.reordered(self.coordinates.iter().collect());
        let tables: Vec<_> = coordinates.into_iter().zip(point).map(table).collect();
        let product = |row: &[u32]| {
            tables.iter().zip(row).fold(1, |v, (table, &t)| self.field.mul(v, table[t as usize]))
        };
        monomials.into_iter().map(product).collect()
    }
}
