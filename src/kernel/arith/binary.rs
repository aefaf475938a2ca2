//! GF(2^e) on `P` planes of bytes.
//!
//! Multiplying by a constant is a P × P block of linear maps. Elements with multipliers of their
//! own are multiplied in the carrier field: evaluate both polynomials at `N` carrier points,
//! multiply there, and interpolate and reduce by linear maps. If the carrier holds a root of the
//! modulus, that one point is enough, and a whole transform can stay in the carrier.

use std::array::from_fn;

use super::carrier::Maps;
use crate::field::Field;
use crate::kernel::arith::Arith;
use crate::kernel::host::boxed;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::simd::{GRANULE, called_if};
use crate::support::error::Result;
use crate::support::memory::{collect, exhausted};

/// A linear map from `COLUMNS` planes to `ROWS`.
type Block<S, const ROWS: usize, const COLUMNS: usize> = [[<S as Bytewise>::Table; COLUMNS]; ROWS];

pub(in crate::kernel) struct Binary<S: Bytewise, const P: usize, const N: usize> {
    simd: S,
    /// The maps of each value of each byte of a multiplier. Those of its bytes add up.
    constants: Box<[[Block<S, P, P>; 256]; P]>,
    evaluate: Block<S, N, P>,
    interpolate: Block<S, P, N>,
    /// What `evaluate` makes of each bit of a symbol, a byte for each point.
    images: [u64; u32::BITS as usize],
    /// The arithmetic of `Field::bytes`.
    bytes: Option<Box<Binary<S, 1, 1>>>,
}

/// How many of `count` registers can be other than zero. The fourth of four planes cannot, as no
/// field is that large.
pub(in crate::kernel) const fn planes_in_use(count: usize, planes: usize) -> usize {
    if count == 4 && planes == 4 { 3 } else { count }
}

/// The block of the linear map that takes bit i to `image(i)`.
fn tabulate<S: Bytewise, const ROWS: usize, const COLUMNS: usize>(
    image: &dyn Fn(usize) -> u64,
) -> Block<S, ROWS, COLUMNS> {
    let mut block = [[S::tabulate([0; 8]); COLUMNS]; ROWS];
    for column in 0..COLUMNS {
        for row in 0..ROWS {
            block[row][column] = S::tabulate(bytes(image, 8 * column, 8 * row));
        }
    }
    block
}

/// Bits `shift` and up of the images of the 8 bits from `first`.
fn bytes(image: &dyn Fn(usize) -> u64, first: usize, shift: usize) -> [u8; 8] {
    from_fn(|i| (image(first + i) >> shift) as u8)
}

/// For each byte of a multiplier and each value of it, the maps that multiply by that much.
fn constants<S: Bytewise, const P: usize>(
    field: &Field,
) -> Result<Box<[[Block<S, P, P>; 256]; P]>> {
    let degree = field.degree() as usize;
    let blocks = collect((0..P * 256).map(|i| {
        let constant = (i as u32 % 256) << (i / 256 * 8) & (field.order() - 1);
        tabulate::<S, P, P>(&|bit| {
            if bit < degree { field.mul(constant, 1 << bit).into() } else { 0 }
        })
    }))?;
    // With no room to spare, so that making a box of it does not allocate again.
    let mut tables = Vec::new();
    tables.try_reserve_exact(P).map_err(|_| exhausted())?;
    tables.extend_from_slice(blocks.as_chunks::<256>().0);
    Ok(tables.try_into().ok().expect("one table for each byte"))
}

impl<S: Bytewise, const P: usize, const N: usize> Binary<S, P, N> {
    pub fn new(simd: S, field: &Field) -> Result<Self> {
        let constants = constants::<S, P>(field)?;
        let maps = Maps::new::<S, N>(field);
        let evaluate = tabulate::<S, N, P>(&|bit| maps.evaluate[bit]);
        let interpolate = tabulate::<S, P, N>(&|bit| maps.interpolate[bit]);
        let images = from_fn(|bit| maps.evaluate[bit]);
        let bytes = match field.bytes() {
            Some(bytes) => Some(boxed(Binary::new(simd, bytes)?)?),
            None => None,
        };
        Ok(Self { simd, constants, evaluate, interpolate, images, bytes })
    }

    #[inline(always)]
    fn maps<const ROWS: usize, const COLUMNS: usize>(
        &self,
        block: &Block<S, ROWS, COLUMNS>,
    ) -> [[S::Map; COLUMNS]; ROWS] {
        let mut maps = [[self.simd.map(&block[0][0]); COLUMNS]; ROWS];
        for i in 1..ROWS * COLUMNS {
            maps[i / COLUMNS][i % COLUMNS] = self.simd.map(&block[i / COLUMNS][i % COLUMNS]);
        }
        maps
    }

    #[inline(always)]
    fn apply<const ROWS: usize, const COLUMNS: usize>(
        &self,
        maps: &[[S::Map; COLUMNS]; ROWS],
        a: [S::Reg; COLUMNS],
    ) -> [S::Reg; ROWS] {
        let mut sums = [self.simd.splat32(0); ROWS];
        for column in 0..planes_in_use(COLUMNS, P) {
            for row in 0..planes_in_use(ROWS, P) {
                sums[row] = self.simd.xor(sums[row], self.simd.apply(maps[row][column], a[column]));
            }
        }
        sums
    }

    /// The values of `a` at the carrier points. With one point, lifting has taken it there.
    #[inline(always)]
    fn at_points(&self, a: [S::Reg; P]) -> [S::Reg; N] {
        if N == 1 { [a[0]; N] } else { self.apply(&self.maps(&self.evaluate), a) }
    }

    /// The values at the carrier points of each bit of an element, a byte for each point.
    pub fn images_at_points(&self) -> &[u64] {
        &self.images[..8 * planes_in_use(P, P)]
    }

    /// [`Arith::mul`], never by a call.
    #[inline(always)]
    fn mul_in_place(&self, a: [S::Reg; P], by: &[S::Factor; N]) -> [S::Reg; P] {
        let mut values = self.at_points(a);
        for i in 0..N {
            values[i] = self.simd.product(values[i], by[i]);
        }
        if N == 1 { [values[0]; P] } else { self.apply(&self.maps(&self.interpolate), values) }
    }

    #[inline(always)]
    fn factors_at_points(&self, values: [S::Reg; N]) -> [S::Factor; N] {
        let mut factors = [self.simd.factor(values[0]); N];
        for i in 1..N {
            factors[i] = self.simd.factor(values[i]);
        }
        factors
    }

    /// [`Arith::mul`] by the elements that have these `values` at the carrier points.
    #[inline(always)]
    pub fn mul_at_points(&self, a: [S::Reg; P], values: [S::Reg; N]) -> [S::Reg; P] {
        self.mul_in_place(a, &self.factors_at_points(values))
    }

    /// Rounds of `unzip` part the bytes of elements into planes.
    #[inline(always)]
    fn part(mut a: [S::Reg; P], unzip: impl Fn(S::Reg, S::Reg) -> [S::Reg; 2]) -> [S::Reg; P] {
        for _ in 0..P.ilog2() {
            let old = a;
            for i in 0..P / 2 {
                [a[i], a[P / 2 + i]] = unzip(old[2 * i], old[2 * i + 1]);
            }
        }
        a
    }

    /// The inverse of [`Self::part`].
    #[inline(always)]
    fn join(mut a: [S::Reg; P], zip: impl Fn(S::Reg, S::Reg) -> [S::Reg; 2]) -> [S::Reg; P] {
        for _ in 0..P.ilog2() {
            let old = a;
            for i in 0..P / 2 {
                [a[2 * i], a[2 * i + 1]] = zip(old[i], old[P / 2 + i]);
            }
        }
        a
    }

    /// As [`Arith::pack`], but with element i in byte i of each plane.
    #[inline(always)]
    pub fn pack_in_order(&self, a: [S::Reg; P]) -> [S::Reg; P] {
        Self::part(
            a,
            #[inline(always)]
            |a, b| self.simd.unzip_across(a, b),
        )
    }

    #[inline(always)]
    pub fn unpack_in_order(&self, a: [S::Reg; P]) -> [S::Reg; P] {
        Self::join(
            a,
            #[inline(always)]
            |a, b| self.simd.zip_across(a, b),
        )
    }
}

impl<S: Bytewise, const P: usize, const N: usize> Arith for Binary<S, P, N> {
    type Simd = S;
    type Vector = [S::Reg; P];
    type Constant = [[S::Map; P]; P];
    type Factors = [S::Factor; N];
    type Subfield = Binary<S, 1, 1>;

    const BINARY: bool = true;
    const ELEMENT: usize = P;
    const BYTES: usize = P * S::BYTES;
    /// Sixteen registers of data: 16 vectors of one plane, or 8 of two. Where the CPU has no more
    /// than that a tile spills, but to memory that is always cached.
    const FUSED: usize = if P > 2 || S::REGISTERS < 16 { 1 } else { 5 - P };
    /// Beyond the product: fetching the factors, and with several points the maps to them and back.
    const FACTORS_COST: usize = 2 * S::PRODUCT_COST + if N == 1 { 1 } else { 4 };

    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    fn bytes(&self) -> Option<&Self::Subfield> {
        self.bytes.as_deref()
    }

    #[inline(always)]
    unsafe fn load(&self, from: *const u8) -> Self::Vector {
        let mut a = self.zero();
        for i in 0..P {
            // SAFETY: within the caller's `BYTES`.
            a[i] = unsafe { self.simd.load(from.add(i * S::BYTES)) };
        }
        a
    }

    #[inline(always)]
    unsafe fn store(&self, to: *mut u8, a: Self::Vector) {
        for i in 0..P {
            // SAFETY: within the caller's `BYTES`.
            unsafe { self.simd.store(to.add(i * S::BYTES), a[i]) };
        }
    }

    #[inline(always)]
    unsafe fn stream(&self, to: *mut u8, a: Self::Vector) {
        for i in 0..P {
            // SAFETY: within the caller's `BYTES`, and as well aligned.
            unsafe { self.simd.stream(to.add(i * S::BYTES), a[i]) };
        }
    }

    #[inline(always)]
    fn pack(&self, a: Self::Vector) -> Self::Vector {
        Self::part(
            a,
            #[inline(always)]
            |a, b| self.simd.unzip(a, b),
        )
    }

    #[inline(always)]
    fn unpack(&self, a: Self::Vector) -> Self::Vector {
        Self::join(
            a,
            #[inline(always)]
            |a, b| self.simd.zip::<1>(a, b),
        )
    }

    #[inline(always)]
    fn zero(&self) -> Self::Vector {
        [self.simd.splat32(0); P]
    }

    #[inline(always)]
    fn add(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        for i in 0..P {
            a[i] = self.simd.xor(a[i], b[i]);
        }
        a
    }

    #[inline(always)]
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.add(a, b)
    }

    #[inline(always)]
    fn constant(&self, multiplier: u32) -> Self::Constant {
        called_if!(P > 2, self.simd, {
            let mut sum = self.maps(&self.constants[0][multiplier as usize & 0xff]);
            for byte in 1..P {
                let maps =
                    self.maps(&self.constants[byte][(multiplier >> (8 * byte)) as usize & 0xff]);
                for i in 0..P * P {
                    sum[i / P][i % P] = self.simd.add_maps(sum[i / P][i % P], maps[i / P][i % P]);
                }
            }
            sum
        })
    }

    #[inline(always)]
    fn scale(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        called_if!(P > 2 || S::BYTES < GRANULE, self.simd, self.apply(by, a))
    }

    #[inline(always)]
    fn scale_shared(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        if P == 1 { self.apply(by, a) } else { self.scale(a, by) }
    }

    #[inline(always)]
    fn lift(&self, a: Self::Vector) -> Self::Vector {
        if N == 1 { [self.apply(&self.maps(&self.evaluate), a)[0]; P] } else { a }
    }

    #[inline(always)]
    fn lower(&self, a: Self::Vector) -> Self::Vector {
        if N == 1 { self.apply(&self.maps(&self.interpolate), [a[0]; N]) } else { a }
    }

    #[inline(always)]
    fn factors(&self, prepared: Self::Vector) -> Self::Factors {
        called_if!(P > 1, self.simd, self.factors_at_points(self.at_points(prepared)))
    }

    #[inline(always)]
    fn mul(&self, a: Self::Vector, by: &Self::Factors) -> Self::Vector {
        called_if!(P > 1 || N > 1 || S::BYTES < GRANULE, self.simd, self.mul_in_place(a, by))
    }

    #[inline(always)]
    fn dot(&self, a: &[u8], b: &[u8]) -> Self::Vector {
        let s = self.simd;
        let evaluate = self.maps(&self.evaluate);
        let mut sums = [s.splat32(0); N];
        for (a, b) in a.chunks_exact(Self::BYTES).zip(b.chunks_exact(Self::BYTES)) {
            let left = self.apply(&evaluate, self.pack(self.vector(a, 0)));
            let right = self.apply(&evaluate, self.pack(self.vector(b, 0)));
            for i in 0..N {
                sums[i] = s.xor(sums[i], s.product(left[i], s.factor(right[i])));
            }
        }
        self.unpack(self.apply(&self.maps(&self.interpolate), sums))
    }

    #[inline(always)]
    fn product(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        called_if!(P > 2 || P > 1 && S::PRODUCT_COST > 1, self.simd, {
            self.lower(self.mul_at_points(self.lift(a), self.at_points(self.lift(b))))
        })
    }
}
