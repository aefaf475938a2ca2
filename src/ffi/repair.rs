//! Repair plans
//!
//! agc_shards_recover works out how to repair each pattern of losses anew. When many stripes have
//! lost the same shards, a plan does that work once.

use super::guard::{call, construct, destroy};
use super::raw;
use super::shards::agc_shards;
use super::status::{agc_error, agc_status};
use super::stripe::{self, Role};
use crate::Repair;

/// A plan for one pattern of losses. It may outlive the agc_shards that it was made from.
pub struct agc_repair {
    plan: Repair,
}

/// Plans a repair. `present` and `wanted` have one entry for each shard, data first. The plan
/// rebuilds each shard i with `present[i] == 0` and `wanted[i] != 0`. `wanted` may be NULL, which
/// asks for every lost shard.
///
/// If the surviving shards do not determine the data, it returns AGC_ERR_UNRECOVERABLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_repair_new(
    shards: Option<&agc_shards>,
    present: *const u8,
    wanted: *const u8,
    out: *mut *mut agc_repair,
    why: *mut agc_error,
) -> agc_status {
    let build = || {
        let shards = raw::required(shards, "shards")?;
        // SAFETY: the C contract.
        let present = unsafe { raw::flags(present, shards.count(), "present") }?;
        // SAFETY: likewise.
        let wanted = unsafe { raw::optional_flags(wanted, shards.count()) }?;
        Ok(agc_repair { plan: shards.code.plan(&present, wanted.as_deref())? })
    };
    // SAFETY: the C contract.
    unsafe { construct(out, why, build) }
}

/// Repairs one stripe in place. `all` has one pointer for each shard, data first. A lost shard is
/// skipped if the plan does not want it. It is also skipped if its pointer is NULL, but that
/// repeats part of the planning. `shard_bytes` may differ from one call to the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_repair_run(
    repair: Option<&agc_repair>,
    all: *const *mut u8,
    shard_bytes: usize,
) -> agc_status {
    call(|| {
        let plan = &raw::required(repair, "repair")?.plan;
        let flags = plan.present().iter().zip(plan.wanted());
        let roles = flags.map(|(&is_present, &is_wanted)| Role { is_present, is_wanted });
        // SAFETY: the C contract.
        let mut all =
            unsafe { stripe::mixed(raw::array(all, roles.len(), "all")?, roles, shard_bytes) }?;
        Ok(plan.run(&mut all)?)
    })
}

/// Frees a plan. NULL is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_repair_free(repair: *mut agc_repair) {
    // SAFETY: the C contract.
    unsafe { destroy(repair) }
}
