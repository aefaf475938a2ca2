//! Any other target. No thread starts there, so the caller does all the work.

use super::Body;

pub enum Thread {}

impl Thread {
    /// # Safety
    /// None is needed here.
    pub(in crate::kernel::host) unsafe fn start<B: Body>(_: &B) -> Option<Self> {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Process;

impl Process {
    pub fn current() -> Self {
        Self
    }
}

pub enum Loaded {}

impl Loaded {
    pub fn hold() -> Option<Self> {
        None
    }
}

pub fn new_key() -> Option<usize> {
    None
}

pub fn delete_key(_: usize) {}

pub fn flag(_: usize) -> bool {
    false
}

pub fn set_flag(_: usize, _: bool) {}

pub fn at_unload(_: extern "C" fn()) {}
