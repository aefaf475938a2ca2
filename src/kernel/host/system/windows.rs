//! The calls of kernel32.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};

use super::{Body, STACK};

const INFINITE: u32 = u32::MAX;
const STACK_SIZE_PARAM_IS_A_RESERVATION: u32 = 0x1_0000;
const GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS: u32 = 4;
const TLS_OUT_OF_INDEXES: u32 = u32::MAX;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn CreateThread(
        security: *const c_void,
        stack: usize,
        enter: extern "system" fn(*mut c_void) -> u32,
        argument: *mut c_void,
        flags: u32,
        id: *mut u32,
    ) -> *mut c_void;
    fn WaitForSingleObject(object: *mut c_void, milliseconds: u32) -> u32;
    fn CloseHandle(object: *mut c_void) -> c_int;
    fn GetModuleHandleExW(flags: u32, name: *const u16, module: *mut *mut c_void) -> c_int;
    fn FreeLibrary(module: *mut c_void) -> c_int;
    safe fn TlsAlloc() -> u32;
    fn TlsFree(index: u32) -> c_int;
    fn TlsGetValue(index: u32) -> *mut c_void;
    fn TlsSetValue(index: u32, value: *const c_void) -> c_int;
}

unsafe extern "C" {
    fn atexit(function: extern "C" fn()) -> c_int;
}

pub struct Thread(NonNull<c_void>);

// SAFETY: any thread may wait for another.
unsafe impl Send for Thread {}

impl Thread {
    /// # Safety
    /// `body` stays where it is until the thread is dropped.
    pub(in crate::kernel::host) unsafe fn start<B: Body>(body: &B) -> Option<Self> {
        extern "system" fn enter<B: Body>(body: *mut c_void) -> u32 {
            // SAFETY: the promise made to `start`.
            unsafe { &*body.cast::<B>() }.run();
            0
        }
        let body = ptr::from_ref(body).cast_mut().cast();
        let flags = STACK_SIZE_PARAM_IS_A_RESERVATION;
        // SAFETY: both of the null pointers are optional.
        let thread =
            unsafe { CreateThread(ptr::null(), STACK, enter::<B>, body, flags, ptr::null_mut()) };
        NonNull::new(thread).map(Self)
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe {
            WaitForSingleObject(self.0.as_ptr(), INFINITE);
            CloseHandle(self.0.as_ptr());
        }
    }
}

/// Windows has no fork.
#[derive(Clone, Copy, PartialEq)]
pub struct Process;

impl Process {
    pub fn current() -> Self {
        Self
    }
}

pub struct Loaded(NonNull<c_void>);

// SAFETY: any thread may free a module.
unsafe impl Send for Loaded {}

impl Loaded {
    pub fn hold() -> Option<Self> {
        let address = Self::hold as *const u16;
        let mut module = ptr::null_mut();
        // SAFETY: with this flag the name is only an address, and `module` is ours to write.
        unsafe { GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, address, &mut module) };
        NonNull::new(module).map(Self)
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: the host is calling the library, so it has a hold of its own.
        unsafe { FreeLibrary(self.0.as_ptr()) };
    }
}

pub fn new_key() -> Option<usize> {
    let index = TlsAlloc();
    (index != TLS_OUT_OF_INDEXES).then_some(index as usize)
}

pub fn delete_key(key: usize) {
    // SAFETY: the key came from `new_key`, and its values own nothing.
    unsafe { TlsFree(key as u32) };
}

pub fn flag(key: usize) -> bool {
    // SAFETY: the key came from `new_key`.
    !unsafe { TlsGetValue(key as u32) }.is_null()
}

#[inline]
pub fn set_flag(key: usize, flag: bool) {
    // SAFETY: the key came from `new_key`, and nothing follows the pointer.
    unsafe { TlsSetValue(key as u32, ptr::without_provenance(flag.into())) };
}

pub fn at_unload(function: extern "C" fn()) {
    // SAFETY: what a DLL registers is run when it is unloaded.
    unsafe { atexit(function) };
}
