//! Sums along x, over the fibres in use: power sums, values of polynomials, and Cauchy sums.
//!
//! Polynomials and sequences come as a *grid*: a row of elements for each power of x, with a column
//! for each plane. A few rows go by inner products with the powers of x, and many by a transform.

use super::calculator::Calculator;
use super::planes::Planes;
use crate::curve::Curve;
use crate::field::Polynomial;
use crate::kernel::{Buffer, Combination, Lazy, Pair, Shape, Threads, lazily};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};
use crate::transform::{
    Context, Domain, Polynomials, Walsh, transform_multiplications, transform_time, vanishing,
};

/// The bytes of powers of x that are kept.
const POWERS: usize = 32 << 10;
/// Up to this many differences x - a are multiplied one by one.
const FEW_FACTORS: usize = 512;
/// The vectors of planes that a transform takes side by side.
const BAND: usize = 2;

// Times, in products of one vector. They choose the route, and were fitted on GF(256).
/// A call to the kernel.
const CALL: usize = 6;
/// Each multiplication of a transform, with its sums, loads and stores.
const IN_A_TRANSFORM: usize = 4;
/// For each vector: the copies and the change of basis around a transform.
const AROUND: usize = 24;
/// The short row operations in the change of basis of a single plane.
const SHORT_ROWS: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Powers,
    /// A transform of each plane by itself.
    Single,
    /// A transform whose lanes are planes.
    Banded,
}

#[derive(Clone, Copy)]
enum Slopes {
    Plain,
    Inverted,
}

pub(super) struct Base {
    /// x at each fibre, as symbols and as a plane.
    pub xs: Vec<u32>,
    pub plane: Buffer,
    domain: Domain,
    /// A transform's multiplications, and its time for each vector.
    multiplications: u64,
    time_per_vector: usize,
    /// The place of each fibre in the domain, unless they are its first points.
    places: Option<Vec<u32>>,
    /// Whether the domain is too large for its few fibres to be worth a transform.
    pub is_sparse: bool,
    /// The polynomial Z that vanishes on the domain.
    modulus: Polynomial,
    powers: Planes,
    /// For [`Route::Single`] and [`Route::Banded`].
    transforms: [Lazy<Polynomials>; 2],
    walsh: Lazy<Walsh>,
    /// Z' at the fibres, for each of [`Slopes`].
    slopes: Lazy<[Buffer; 2]>,
}

/// The buffers of a transform on some planes at a time.
struct Bands<'a> {
    base: &'a Base,
    calc: Calculator<'a>,
    transform: &'a Polynomials,
    lanes: usize,
    coefficients: Buffer,
    values: Buffer,
    temp: Buffer,
}

impl Bands<'_> {
    /// The bytes of a row of either buffer.
    fn row(&self) -> usize {
        self.lanes * self.calc.element
    }

    /// Sets the values to the planes from `first` on at the fibres, and to zero elsewhere.
    fn read(&mut self, planes: &Planes, first: usize) {
        let row = self.row();
        let fibres = self.base.len();
        let count = self.lanes.min(planes.count() - first);
        let shape = Shape { rows: count, columns: fibres, pitch: planes.pitch };
        let from = &planes.bytes[first * planes.pitch..];
        if let Some(places) = &self.base.places {
            self.calc.ops.transpose(shape, from, &mut self.coefficients, row);
            self.values.fill(0);
            let moves = places.iter().enumerate().map(|(i, &at)| (at as usize * row, i * row));
            copy_rows(&mut self.values, &self.coefficients, row, moves);
        } else {
            self.calc.ops.transpose(shape, from, &mut self.values, row);
            self.values[fibres * row..].fill(0);
        }
    }

    /// The inverse of [`Self::read`]. It destroys the coefficients.
    fn write(&mut self, planes: &mut Planes, first: usize) {
        let row = self.row();
        let count = self.lanes.min(planes.count() - first);
        let mut from = &self.values;
        if let Some(places) = &self.base.places {
            let moves = places.iter().enumerate().map(|(i, &at)| (i * row, at as usize * row));
            copy_rows(&mut self.coefficients, &self.values, row, moves);
            from = &self.coefficients;
        }
        let shape = Shape { rows: self.base.len(), columns: count, pitch: row };
        let to = &mut planes.bytes[first * planes.pitch..];
        self.calc.ops.transpose(shape, from, to, planes.pitch);
    }

    /// Runs `job` on the coefficients and the values.
    fn run(&mut self, job: impl FnOnce(&Polynomials, &mut Context, &mut [u8], &mut [u8])) {
        let mut context = Context {
            ops: self.calc.ops,
            lanes: self.lanes,
            threads: Threads::ONE,
            temp: &mut self.temp,
        };
        job(self.transform, &mut context, &mut self.coefficients, &mut self.values);
    }
}

impl Base {
    /// Under the first `count` fibres of `curve`.
    pub fn new(calc: Calculator, curve: &Curve, count: usize) -> Result<Self> {
        let mut xs = curve.domain.elements(calc.field)?;
        let mut places = None;
        if let Some(known) = curve.known() {
            let used = collect(known.whole.iter().chain(known.partly).copied().take(count))?;
            xs = collect(used.iter().map(|&place| xs[place as usize]))?;
            places = Some(used);
        }
        xs.truncate(count);
        let plane = calc.row(count, xs.iter().copied())?;

        let kept = (POWERS / plane.len()).min(count + 1);
        let mut powers = Planes::zeroed(calc, kept, 1, count)?;
        for power in 0..kept {
            if power == 0 {
                calc.fill_with_ones(powers.plane_mut(0, 0));
                continue;
            }
            let start = power * powers.pitch;
            powers.bytes.copy_within(start - powers.pitch..start, start);
            calc.ops.multiply(powers.plane_mut(power, 0), &plane);
        }
        let order = curve.domain.group.order();
        let time = transform_time(calc.field, calc.ops, order as u32) as usize;
        Ok(Self {
            xs,
            plane,
            domain: curve.domain.try_clone()?,
            multiplications: transform_multiplications(calc.field, order as u32),
            time_per_vector: (IN_A_TRANSFORM * time).div_ceil(order) + AROUND,
            places,
            is_sparse: curve.dense,
            modulus: curve.domain.polynomial(calc.field)?,
            powers,
            transforms: Default::default(),
            walsh: Lazy::new(),
            slopes: Lazy::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.xs.len()
    }

    /// Whether [`Self::vanishing`] is quick even for a few roots.
    pub fn has_walsh(&self, calc: Calculator) -> bool {
        Walsh::serves(calc.field, &self.domain)
    }

    fn vanishing_on_domain(&self, calc: Calculator, roots: &[u32]) -> Result<Vec<u32>> {
        if !self.has_walsh(calc) {
            return vanishing(calc.setup(false), &self.domain, roots);
        }
        lazily(&self.walsh, || Walsh::new(calc.field, &self.domain))?.vanishing(calc.field, roots)
    }

    /// Z' at each fibre.
    fn domain_slopes(&self, calc: Calculator) -> Result<Vec<u32>> {
        let field = calc.field;
        let slope = self.modulus.derivative(field)?;
        let constant = self.modulus.coefficient(0);
        if self.modulus.terms().count() != 2 || constant == 0 {
            return collect(self.xs.iter().map(|&x| slope.evaluate(field, x)));
        }
        // Where x^n = c, n x^(n - 1) is n c / x, which spares a long power at every fibre.
        let power = field.div(field.neg(constant), self.modulus.coefficient(self.modulus.degree()));
        let numerator = field.mul(slope.coefficient(slope.degree()), power);
        let mut slopes = collect(self.xs.iter().copied())?;
        calc.field.invert_all(&mut slopes)?;
        for slope in &mut slopes {
            *slope = field.mul(*slope, numerator);
        }
        Ok(slopes)
    }

    /// For each fibre, the product of x - a over the other fibres a among `roots`.
    pub fn vanishing(&self, calc: Calculator, roots: &[u32]) -> Result<Vec<u32>> {
        let field = calc.field;
        if self.is_sparse || roots.len() * self.len() <= FEW_FACTORS {
            let mut products = filled(1, self.len())?;
            for (product, &x) in products.iter_mut().zip(&self.xs) {
                for &root in roots {
                    let difference = field.sub(x, self.xs[root as usize]);
                    // A root's own factor, the only zero, is left out.
                    *product = field.mul(*product, difference.max(1));
                }
            }
            return Ok(products);
        }
        if roots.len() == self.domain.size() {
            return self.domain_slopes(calc);
        }
        let Some(places) = &self.places else {
            let mut values = self.vanishing_on_domain(calc, roots)?;
            values.truncate(self.len());
            return Ok(values);
        };
        let roots = collect(roots.iter().map(|&root| places[root as usize]))?;
        let values = self.vanishing_on_domain(calc, &roots)?;
        collect(places.iter().map(|&place| values[place as usize]))
    }

    /// At the first `count` fibres, the derivative of the polynomial that vanishes on just those.
    pub fn slopes(&self, calc: Calculator, count: usize) -> Result<Vec<u32>> {
        let mut slopes = self.vanishing(calc, &collect(0..count as u32)?)?;
        slopes.truncate(count);
        Ok(slopes)
    }

    /// Multiplies each plane by Z', or by its inverse.
    fn apply_slopes(&self, calc: Calculator, planes: &mut Planes, by: Slopes) -> Result<()> {
        let slope = self.modulus.derivative(calc.field)?;
        if slope.degree() == 0 {
            let constant = slope.coefficient(0);
            let factor = match by {
                Slopes::Plain => constant,
                Slopes::Inverted => calc.field.inv(constant),
            };
            calc.scale(&mut planes.bytes, factor);
            return Ok(());
        }
        let both = lazily(&self.slopes, || {
            let mut values = self.domain_slopes(calc)?;
            let slopes = calc.row(self.len(), values.iter().copied())?;
            calc.field.invert_all(&mut values)?;
            Ok([slopes, calc.row(self.len(), values)?])
        })?;
        for plane in planes.bytes.chunks_exact_mut(planes.pitch) {
            calc.ops.multiply(&mut plane[..planes.len], &both[by as usize]);
        }
        Ok(())
    }

    /// The quickest route for `count` planes and a grid of `rows` rows, and its time.
    fn route(&self, calc: Calculator, count: usize, rows: usize) -> (Route, usize) {
        let by_powers = rows.saturating_mul(count * (self.plane.len() / calc.vector + CALL));
        if self.is_sparse {
            return (Route::Powers, by_powers);
        }
        let size = self.domain.size();
        let elements = calc.vector / calc.element;
        // A single plane's last layers have a twiddle for each element, which about doubles it.
        let single = count * (2 * size.div_ceil(elements) * self.time_per_vector + SHORT_ROWS);
        let banded = count.div_ceil(elements) * size * self.time_per_vector;
        let routes = [(Route::Powers, by_powers), (Route::Single, single), (Route::Banded, banded)];
        routes.into_iter().min_by_key(|&(_, time)| time).expect("there are routes")
    }

    /// About the multiplications for `count` planes and a grid of `rows` rows, on any kernel.
    pub fn work(&self, count: usize, rows: usize) -> u64 {
        let by_powers = (rows as u64).saturating_mul(self.len() as u64);
        // The change of basis is taken to cost as much again.
        let by_transform = 2 * self.multiplications;
        let each = if self.is_sparse { by_powers } else { by_powers.min(by_transform) };
        each.saturating_mul(count as u64)
    }

    fn bands<'a>(&'a self, calc: Calculator<'a>, route: Route, count: usize) -> Result<Bands<'a>> {
        let wide = route == Route::Banded;
        let transform = lazily(&self.transforms[usize::from(wide)], || {
            Polynomials::new(calc.setup(wide), &self.domain)
        })?;
        let lanes =
            if wide { calc.padded(count).min(BAND * calc.vector) / calc.element } else { 1 };
        let bytes = transform.buffer_bytes(calc.ops, lanes);
        Ok(Bands {
            base: self,
            calc,
            transform,
            lanes,
            coefficients: Buffer::zeroed(bytes)?,
            values: Buffer::zeroed(bytes)?,
            temp: Buffer::zeroed(transform.temp_bytes(calc.ops))?,
        })
    }

    /// Hands `visit` each power of x below `count`, with its plane.
    fn each_power(
        &self,
        calc: Calculator,
        count: usize,
        mut visit: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let kept = self.powers.rows.min(count);
        for power in 0..kept {
            visit(power, self.powers.plane(power, 0));
        }
        if kept == count {
            return Ok(());
        }
        let mut plane = Buffer::zeroed(self.plane.len())?;
        match kept.checked_sub(1) {
            Some(last) => plane.copy_from_slice(self.powers.plane(last, 0)),
            None => calc.fill_with_ones(&mut plane),
        }
        for power in kept..count {
            if power > 0 {
                calc.ops.multiply(&mut plane, &self.plane);
            }
            visit(power, &plane);
        }
        Ok(())
    }

    /// The grid of Σ w(a) a^u, for each plane w and each u below `rows`. The planes must be zero
    /// past the fibres.
    ///
    /// These are the coefficients of the series G / Z, where G interpolates w Z'.
    pub fn power_sums(&self, calc: Calculator, mut planes: Planes, rows: usize) -> Result<Buffer> {
        let count = planes.count();
        let row = count * calc.element;
        let mut grid = Buffer::zeroed(rows * row)?;
        let (route, _) = self.route(calc, count, rows);
        if route == Route::Powers {
            let pair = |column| Pair {
                first: 0,
                second: column * planes.pitch,
                len: planes.len,
                symbol: 0,
            };
            let mut pairs = collect((0..count).map(pair))?;
            self.each_power(calc, rows, |power, of_x| {
                calc.ops.dots(of_x, &planes.bytes, &mut pairs);
                for (column, pair) in pairs.iter().enumerate() {
                    calc.set(&mut grid, power * count + column, pair.symbol);
                }
            })?;
            return Ok(grid);
        }

        self.apply_slopes(calc, &mut planes, Slopes::Plain)?;
        let size = self.domain.size();
        let mut bands = self.bands(calc, route, count)?;
        for first in (0..count).step_by(bands.lanes) {
            bands.read(&planes, first);
            bands.run(|transform, context, coefficients, values| {
                transform.interpolate(context, values, coefficients);
            });
            let start = first * calc.element;
            let from_top = |u: usize| (u * row + start, (size - 1 - u) * bands.row());
            let len = bands.row().min(row - start);
            copy_rows(&mut grid, &bands.coefficients, len, (0..rows.min(size)).map(from_top));
        }
        // Rows closer than the gap between the top two terms of Z do not depend on each other.
        let gap = size - self.modulus.terms().nth(1).map_or(0, |(degree, _)| degree);
        for start in (gap..rows).step_by(gap) {
            let end = rows.min(start + gap);
            for (degree, coefficient) in self.modulus.terms().skip(1) {
                let back = size - degree;
                let start = start.max(back);
                if start < end {
                    let (earlier, later) = grid.split_at_mut(start * row);
                    let multiplier = calc.ops.multiplier(calc.field.neg(coefficient));
                    let to = &mut later[..(end - start) * row];
                    calc.ops.add_scaled(to, &earlier[(start - back) * row..], multiplier);
                }
            }
        }
        Ok(grid)
    }

    /// Sets `planes`, which are zero, to the values of the polynomials in `grid`. It destroys that.
    pub fn evaluate(&self, calc: Calculator, grid: &mut [u8], planes: &mut Planes) -> Result<()> {
        let count = planes.count();
        let row = count * calc.element;
        let rows = grid.len() / row;
        let (route, _) = self.route(calc, count, rows);
        if route == Route::Powers {
            let targets = collect((0..count).map(|column| column * planes.pitch))?;
            let mut entries = with_capacity(count)?;
            return self.each_power(calc, rows, |power, from| {
                entries.clear();
                entries.extend((0..count).map(|column| calc.get(grid, power * count + column)));
                let len = from.len();
                let job = Combination {
                    entries: &entries,
                    targets: &targets,
                    from,
                    inputs: 1,
                    pitch: 0,
                    len,
                };
                calc.ops.combine(&mut planes.bytes, &job);
            });
        }

        let size = self.domain.size();
        for power in (size..rows).rev() {
            let (lower, top) = grid.split_at_mut(power * row);
            for (degree, coefficient) in self.modulus.terms().skip(1) {
                let to = &mut lower[(power - size + degree) * row..][..row];
                calc.ops.add_scaled(to, top, calc.ops.multiplier(calc.field.neg(coefficient)));
            }
        }
        let rows = rows.min(size);
        let mut bands = self.bands(calc, route, count)?;
        let band = bands.row();
        for first in (0..count).step_by(bands.lanes) {
            let start = first * calc.element;
            let moves = (0..rows).map(|u| (u * band, u * row + start));
            copy_rows(&mut bands.coefficients, grid, band.min(row - start), moves);
            bands.run(|transform, context, coefficients, values| {
                transform.evaluate(context, coefficients, rows, values);
            });
            bands.write(planes, first);
        }
        Ok(())
    }

    /// Replaces each plane w by Σ w(x) / (a - x) over x ≠ a, plus some multiple of w(a). The
    /// base must not be sparse.
    ///
    /// That is G' / Z', where G interpolates w Z'.
    pub fn cauchy_sums(&self, calc: Calculator, planes: &mut Planes) -> Result<()> {
        self.apply_slopes(calc, planes, Slopes::Plain)?;
        let (route, _) = self.route(calc, planes.count(), usize::MAX);
        let mut bands = self.bands(calc, route, planes.count())?;
        for first in (0..planes.count()).step_by(bands.lanes) {
            bands.read(planes, first);
            bands.run(Polynomials::differentiate);
            bands.write(planes, first);
        }
        self.apply_slopes(calc, planes, Slopes::Inverted)
    }
}
