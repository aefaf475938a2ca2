//! Shards
//!
//! Systematic erasure coding: the data shards stay as they are, parity shards are added, and lost
//! shards are rebuilt from the rest. agc_shards_recover trusts the survivors, and
//! agc_shards_correct finds the damaged ones too. All shards of a call have the same length,
//! `shard_bytes`, from 1 up. Shards that are only read may share memory. To read a set later, keep
//! its kind and its two counts.

use super::failure::{Failure, Outcome};
use super::guard::{call, construct, destroy};
use super::raw::{self, Region};
use super::status::{agc_error, agc_status};
use super::stripe::{self, Role};
use crate::{Options, ShardKind, Shards};

/// Reed-Solomon, for up to 65,536 shards. It survives the loss of any `parity_count` of them.
/// Above 256 shards it works in GF(2^16), and `shard_bytes` must be even.
pub const AGC_SHARDS_MDS: i32 = 1;
/// A code over GF(256) on a curve of genus g <= 120, for up to 4,096 shards. Above 256 shards it is
/// not MDS: it survives any agc_shards_guaranteed_losses losses, at least `parity_count` - g, and
/// most larger sets. With 16 parity shards or more, about one random set in 250 fails at
/// `parity_count` losses. With fewer, one in ten can fail: choose AGC_SHARDS_MDS there.
pub const AGC_SHARDS_CURVE: i32 = 2;

/// An erasure code for fixed numbers of data and parity shards.
pub struct agc_shards {
    pub(super) code: Shards,
}

impl agc_shards {
    pub(super) fn new(kind: i32, data: usize, parity: usize, options: Options) -> Outcome<Self> {
        let kind = match kind {
            AGC_SHARDS_MDS => ShardKind::Mds,
            AGC_SHARDS_CURVE => ShardKind::Curve,
            _ => return Err(Failure::Parameter("kind is not one of the AGC_SHARDS_ values")),
        };
        Ok(Self { code: Shards::with_options(kind, data, parity, options)? })
    }

    pub(super) fn count(&self) -> usize {
        self.code.data_count() + self.code.parity_count()
    }
}

/// Builds an erasure code. `kind` is AGC_SHARDS_MDS or AGC_SHARDS_CURVE, and has no default. There
/// is at least one data shard. There may be more parity than data, or none, and then an array of
/// parity shards may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_new(
    kind: i32,
    data_count: usize,
    parity_count: usize,
    out: *mut *mut agc_shards,
    why: *mut agc_error,
) -> agc_status {
    let build = || agc_shards::new(kind, data_count, parity_count, Options::default());
    // SAFETY: the C contract.
    unsafe { construct(out, why, build) }
}

/// Frees an erasure code. NULL is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_free(shards: *mut agc_shards) {
    // SAFETY: the C contract.
    unsafe { destroy(shards) }
}

/// Computes the `parity_count` shards of `parity` from the `data_count` shards of `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_encode(
    shards: Option<&agc_shards>,
    data: *const *const u8,
    parity: *const *mut u8,
    shard_bytes: usize,
) -> agc_status {
    call(|| {
        let code = &raw::required(shards, "shards")?.code;
        // SAFETY: the C contract.
        let (data, mut parity) = unsafe {
            let data = raw::array(data, code.data_count(), "data")?;
            let parity = raw::array(parity, code.parity_count(), "parity")?;
            stripe::split(data, parity, shard_bytes)?
        };
        Ok(code.encode(&data, &mut parity)?)
    })
}

/// Brings `parity` up to date when data shard `index` changes from `before` to `after`. It costs
/// one pass over the parity, not an encoding. A NULL `before` stands for zeros, so updating zeroed
/// parity with each data shard, in any order, is an encoding. An `index` of `data_count` or more
/// gives AGC_ERR_PARAMETER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_update(
    shards: Option<&agc_shards>,
    index: usize,
    before: *const u8,
    after: *const u8,
    parity: *const *mut u8,
    shard_bytes: usize,
) -> agc_status {
    call(|| {
        let code = &raw::required(shards, "shards")?.code;
        let inputs: &[*const u8] = if before.is_null() { &[after] } else { &[after, before] };
        // SAFETY: the C contract.
        let (inputs, mut parity) = unsafe {
            let parity = raw::array(parity, code.parity_count(), "parity")?;
            stripe::split(inputs, parity, shard_bytes)?
        };
        let after = inputs[0];
        let before = inputs.get(1).copied();
        Ok(code.update(index, before, after, &mut parity)?)
    })
}

/// Rebuilds lost shards in place. `all` and `present` have `data_count` + `parity_count` entries,
/// data first, and `present[i] == 0` marks shard i as lost. A lost shard whose pointer is NULL is
/// skipped.
///
/// It succeeds whenever the surviving shards determine the data. Otherwise it returns
/// AGC_ERR_UNRECOVERABLE and writes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_recover(
    shards: Option<&agc_shards>,
    all: *const *mut u8,
    present: *const u8,
    shard_bytes: usize,
) -> agc_status {
    call(|| {
        let shards = raw::required(shards, "shards")?;
        // SAFETY: the C contract.
        let mut all = unsafe {
            let all = raw::array(all, shards.count(), "all")?;
            let present = raw::array(present, shards.count(), "present")?;
            let roles = present.iter().map(|&flag| Role { is_present: flag != 0, is_wanted: true });
            stripe::mixed(all, roles, shard_bytes)?
        };
        Ok(shards.code.recover(&mut all)?)
    })
}

/// Finds damaged shards without checksums, and repairs them and the lost ones in place. `all` and
/// `present` are as for agc_shards_recover, but `present` may be NULL if none is lost, and no two
/// shards may overlap. `damaged` is NULL, or gets a flag for each shard: 1 where a present shard
/// has been changed.
///
/// With e shards lost:
///
/// - It always succeeds if at each offset t symbols are wrong, in whichever shards, with
///   2t + e <= agc_shards_guaranteed_losses.
/// - It also finds up to `parity_count` - e - 1 shards of unrelated garbage (`parity_count` - e - 4
///   on a curve), but for a negligible chance, if `shard_bytes` is at least
///   2 * `parity_count` + 16. Past 4,096 parity shards, that search gives AGC_ERR_LIMIT.
///
/// Where it cannot account for the damage it returns AGC_ERR_UNRECOVERABLE and writes nothing. But
/// damage past those bounds can pass for lighter damage to other data. After AGC_ERR_MEMORY, each
/// symbol is either repaired or as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_correct(
    shards: Option<&agc_shards>,
    all: *const *mut u8,
    present: *const u8,
    shard_bytes: usize,
    damaged: *mut u8,
) -> agc_status {
    call(|| {
        let shards = raw::required(shards, "shards")?;
        let count = shards.count();
        // SAFETY: the C contract. `damaged` is written once the shards are no longer borrowed.
        unsafe {
            let starts = raw::array(all, count, "all")?;
            let flags = raw::optional_flags(present, count)?;
            let report = || Region::output(damaged, count);
            raw::check_regions(&[report(), Region::input(present, count)])?;
            let mut all = stripe::in_place(starts, flags.as_deref(), shard_bytes)?;
            for shard in all.iter().filter(|shard| !damaged.is_null() && !shard.is_empty()) {
                raw::check_regions(&[report(), Region::input(shard.as_ptr(), shard_bytes)])?;
            }
            let changed = shards.code.correct(&mut all, flags.as_deref())?;
            raw::write_flags(damaged, count, &changed);
        }
        Ok(())
    })
}

/// Checks a complete set of shards, data first. It returns AGC_OK if the parity matches the data,
/// and AGC_ERR_NOT_A_CODEWORD if not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_verify(
    shards: Option<&agc_shards>,
    all: *const *const u8,
    shard_bytes: usize,
) -> agc_status {
    call(|| {
        let shards = raw::required(shards, "shards")?;
        // SAFETY: the C contract.
        let (all, _) =
            unsafe { stripe::split(raw::array(all, shards.count(), "all")?, &[], shard_bytes) }?;
        if shards.code.verify(&all)? { Ok(()) } else { Err(Failure::NotACodeword) }
    })
}

/// A proved bound: the loss of this many shards, whichever they are, can always be repaired.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_guaranteed_losses(shards: Option<&agc_shards>) -> usize {
    shards.map_or(0, |shards| shards.code.guaranteed_losses())
}

/// The number of data shards.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_data_count(shards: Option<&agc_shards>) -> usize {
    shards.map_or(0, |shards| shards.code.data_count())
}

/// The number of parity shards.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_parity_count(shards: Option<&agc_shards>) -> usize {
    shards.map_or(0, |shards| shards.code.parity_count())
}

/// What `shard_bytes` must be a multiple of: 1 or 2.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_symbol_bytes(shards: Option<&agc_shards>) -> usize {
    shards.map_or(0, |shards| shards.code.symbol_bytes())
}

/// The genus of the curve. It is 0 when the code is MDS.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_genus(shards: Option<&agc_shards>) -> u64 {
    shards.map_or(0, |shards| shards.code.genus())
}
