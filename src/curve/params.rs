//! The typed description of a code: everything a spec can say.

/// A family of curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The line.
    ReedSolomon,
    /// y^κ + y = x^(κ+1), with q = κ².
    Hermitian,
    /// y + y^κ + … + y^(κ^(r-1)) = x^e, with q = κ^r.
    NormTrace,
    /// a(y) = u(x): Kummer, Artin-Schreier or mixed.
    Plane,
    /// x_(i+1)^κ + x_(i+1) = x_i^(κ+1), with q = κ².
    Tower,
}

/// How many of the curve's functions the code takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Size {
    /// The dimension k, from 1 to n.
    Dimension(u64),
    /// The bound λ on the pole order, from 0 up.
    Lambda(u64),
}

/// The functions that message symbols multiply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// The basis that the transform works in.
    #[default]
    Fft,
    /// Plain monomials, at the price of a change of basis.
    Monomial,
}

/// Which coordinate of a Hermitian, norm-trace or tower curve is the base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The first coordinate, with additive fibres over it.
    ArtinSchreier,
    /// The last coordinate, with multiplicative fibres over it.
    Kummer,
}

/// The points that a code evaluates at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Points {
    /// Every affine rational point.
    #[default]
    All,
    /// The points of full fibres only. For plane curves.
    Split,
}

/// The order of a codeword's symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The order of the curve's points.
    #[default]
    Plain,
    /// The same code with its points reordered, so that a codeword is the message followed by the
    /// parity.
    Systematic,
}

/// A code, field by field. Start from [`Params::new`], or parse a spec with [`str::parse`].
///
/// `None` and an empty polynomial mean "not given". A field that the family has no use for must
/// stay that way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Params {
    /// The family of curves.
    pub family: Family,
    /// The field's order.
    pub q: u64,
    /// The dimension, or the bound on the pole order.
    pub size: Size,
    /// The field's modulus as its base-p digits. The default is the Conway polynomial.
    pub modulus: Option<u64>,
    /// The basis of the message.
    pub basis: Basis,
    /// The form of a Hermitian, norm-trace or tower curve.
    pub form: Option<Form>,
    /// The points to evaluate at.
    pub points: Points,
    /// The order of the subgroup that the base coordinate ranges over. The default is q.
    pub domain: Option<u64>,
    /// Keeps the first n points. The highest pole order must be below n. The default is all.
    pub n: Option<u64>,
    /// The order of a codeword's symbols.
    pub layout: Layout,
    /// κ of a norm-trace curve, which needs it.
    pub kappa: Option<u64>,
    /// e of a norm-trace curve. The default is (q - 1) / (κ - 1).
    pub e: Option<u64>,
    /// The number of coordinates of a tower, which needs it.
    pub levels: Option<u64>,
    /// a(y) of a plane curve, constant coefficient first.
    pub a: Vec<u32>,
    /// u(x) of a plane curve, constant coefficient first.
    pub u: Vec<u32>,
}

impl Params {
    /// The given family, field and size, with all else at its default.
    pub fn new(family: Family, q: u64, size: Size) -> Self {
        Self {
            family,
            q,
            size,
            modulus: None,
            basis: Basis::default(),
            form: None,
            points: Points::default(),
            domain: None,
            n: None,
            layout: Layout::default(),
            kappa: None,
            e: None,
            levels: None,
            a: Vec::new(),
            u: Vec::new(),
        }
    }
}
