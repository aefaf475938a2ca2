//! tfhe-ntt's forward transform, in place and with nothing copied.

use std::hint::black_box;

use tfhe_ntt::prime32::Plan;

use crate::race::Entrant;
use crate::workload::data::Buffer;

/// 2^30 - 2^18 + 1. It stands in for fields that have no negacyclic transform of the length
/// wanted: every prime below 2^30 takes the same code in tfhe-ntt, and that code is its fastest.
pub const FASTEST_PRIME: u32 = 1_073_479_681;

/// The transform of `points` values modulo `prime`.
pub fn transform(points: usize, prime: u32) -> Vec<Entrant> {
    let plan = Plan::try_new(points, prime).expect("the prime has the roots of unity");
    let bytes = Buffer::symbols(points, 4, prime.into());
    let input: Vec<_> = bytes.as_chunks().0.iter().map(|&b| u32::from_ne_bytes(b)).collect();
    let mut values = Buffer::zeroed(points);
    values.copy_from_slice(&input);
    plan.fwd(&mut values);
    plan.inv(&mut values);
    plan.normalize(&mut values);
    assert!(*values == *input, "tfhe-ntt did not invert its transform");
    let label = format!("tfhe-ntt, {points} points mod {prime}");
    vec![Entrant::new(label, move || plan.fwd(black_box(&mut values)))]
}
