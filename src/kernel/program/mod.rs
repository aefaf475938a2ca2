//! Straight-line programs on long rows: how they are recorded, given slots, and run.

pub(super) mod machine;
pub(super) mod record;
mod slots;
mod strips;
