//! POSIX threads, on Linux, macOS and the like.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Body, STACK};

/// The signals that a thread raises by itself, as on reading a mapped file that has been cut short.
/// To block one would bypass the host's handler.
const FAULTS: [libc::c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];

pub struct Thread(libc::pthread_t);

// SAFETY: any thread may join another.
unsafe impl Send for Thread {}

/// Runs `start` with every signal but the faults blocked. A new thread inherits that, and so never
/// takes a signal that the host is waiting for.
fn without_signals<T>(start: impl FnOnce() -> T) -> T {
    let mut blocked = MaybeUninit::uninit();
    let mut before = MaybeUninit::uninit();
    // SAFETY: each set is filled before it is read. These calls fail only for unknown constants.
    unsafe {
        libc::sigfillset(blocked.as_mut_ptr());
        for fault in FAULTS {
            libc::sigdelset(blocked.as_mut_ptr(), fault);
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, blocked.as_ptr(), before.as_mut_ptr());
        let started = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), ptr::null_mut());
        started
    }
}

impl Thread {
    /// # Safety
    /// `body` stays where it is until the thread is dropped.
    pub(in crate::kernel::host) unsafe fn start<B: Body>(body: &B) -> Option<Self> {
        extern "C" fn enter<B: Body>(body: *mut c_void) -> *mut c_void {
            // SAFETY: the promise made to `start`.
            unsafe { &*body.cast::<B>() }.run();
            ptr::null_mut()
        }
        let body = ptr::from_ref(body).cast_mut().cast();
        let mut attributes = MaybeUninit::uninit();
        let attributes = attributes.as_mut_ptr();
        let mut thread = MaybeUninit::uninit();
        // SAFETY: the attributes and the thread are each used only once a call has filled them.
        unsafe {
            if libc::pthread_attr_init(attributes) != 0 {
                return None;
            }
            libc::pthread_attr_setstacksize(attributes, STACK);
            let create = || libc::pthread_create(thread.as_mut_ptr(), attributes, enter::<B>, body);
            let status = without_signals(create);
            libc::pthread_attr_destroy(attributes);
            (status == 0).then(|| Self(thread.assume_init()))
        }
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        // SAFETY: the thread has been neither joined nor detached.
        unsafe { libc::pthread_join(self.0, ptr::null_mut()) };
    }
}

/// The id alone could mislead: a descendant may be given that of an ancestor which has ended. The
/// count alone misses a fork that runs no handlers.
#[derive(Clone, Copy, PartialEq)]
pub struct Process {
    id: u32,
    forks: usize,
}

impl Process {
    pub fn current() -> Self {
        static FORKS: AtomicUsize = AtomicUsize::new(0);
        static IS_COUNTING: AtomicBool = AtomicBool::new(false);
        extern "C" fn count_fork() {
            FORKS.fetch_add(1, Relaxed);
        }
        // Only on Linux is a handler sure to last no longer than the library's code.
        let counts = cfg!(target_os = "linux");
        if counts && !IS_COUNTING.load(Relaxed) && !IS_COUNTING.swap(true, Relaxed) {
            // SAFETY: the handler is safe to run in any child.
            let status = unsafe { libc::pthread_atfork(None, None, Some(count_fork)) };
            IS_COUNTING.store(status == 0, Relaxed);
        }
        Self { id: std::process::id(), forks: FORKS.load(Relaxed) }
    }
}

pub struct Loaded(NonNull<c_void>);

// SAFETY: any thread may close a library.
unsafe impl Send for Loaded {}

impl Loaded {
    /// `None` if this code is part of the main program, which is never unloaded.
    pub fn hold() -> Option<Self> {
        let mut about = MaybeUninit::<libc::Dl_info>::uninit();
        // SAFETY: `about` is read only once it is filled, and its name is the loader's own.
        unsafe {
            if libc::dladdr(Self::hold as *const c_void, about.as_mut_ptr()) == 0 {
                return None;
            }
            let name = about.assume_init().dli_fname;
            let library = libc::dlopen(name, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            if library.is_null() {
                // Or the host would take the message for its own.
                libc::dlerror();
            }
            NonNull::new(library).map(Self)
        }
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: the host is calling the library, so it has a hold of its own.
        unsafe { libc::dlclose(self.0.as_ptr()) };
    }
}

pub fn new_key() -> Option<usize> {
    let mut key = 0;
    // SAFETY: `key` is ours to write.
    (unsafe { libc::pthread_key_create(&mut key, None) } == 0).then_some(key as usize)
}

pub fn delete_key(key: usize) {
    // SAFETY: the key came from `new_key`, and its values own nothing.
    unsafe { libc::pthread_key_delete(key as libc::pthread_key_t) };
}

pub fn flag(key: usize) -> bool {
    // SAFETY: the key came from `new_key`.
    !unsafe { libc::pthread_getspecific(key as libc::pthread_key_t) }.is_null()
}

#[inline]
pub fn set_flag(key: usize, flag: bool) {
    let value = ptr::without_provenance(flag.into());
    // SAFETY: the key came from `new_key`, and nothing follows the pointer.
    unsafe { libc::pthread_setspecific(key as libc::pthread_key_t, value) };
}

pub fn at_unload(function: extern "C" fn()) {
    // SAFETY: what a shared library registers is run when it is unloaded, if that comes first.
    unsafe { libc::atexit(function) };
}
