//! The transform on a sequence of cosets, by whichever walk suits the field and the call.

use super::additive::Additive;
use super::context::{Context, Setup};
use super::group::Cosets;
use super::tree::Tree;
use crate::kernel::Elements;
use crate::support::error::Result;

pub(crate) enum Fft {
    Additive(Additive),
    Tree(Tree),
}

/// Evaluates `$body` on either kind.
macro_rules! either {
    ($fft:expr, |$inner:ident| $body:expr) => {
        match $fft {
            Fft::Additive($inner) => $body,
            Fft::Tree($inner) => $body,
        }
    };
}

/// The methods are those of [`Tree`].
impl Fft {
    pub fn new(setup: Setup, stages: &[Cosets], width: usize) -> Result<Self> {
        if Additive::suits(setup, stages, width) {
            Additive::new(setup, stages, width).map(Self::Additive)
        } else {
            Tree::new(setup, stages, width).map(Self::Tree)
        }
    }

    pub fn len(&self) -> usize {
        either!(self, |fft| fft.len())
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        match self {
            Self::Additive(additive) => additive.work_bytes(),
            Self::Tree(tree) => tree.work_bytes(ops, lanes),
        }
    }

    pub fn temp_bytes(&self) -> usize {
        either!(self, |fft| fft.temp_bytes())
    }

    pub fn multiplications(&self, live: usize) -> u64 {
        either!(self, |fft| fft.multiplications(live))
    }

    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        either!(self, |fft| fft.forward(cx, work, live, values));
    }

    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        match self {
            Self::Additive(additive) => additive.inverse(cx, values, work),
            Self::Tree(tree) => tree.inverse(cx, values, work, live),
        }
    }
}
