//! Runs the body of an exported function, so that a panic becomes a status and prints nothing.

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::failure::{Failure, Outcome};
use super::status::{AGC_OK, agc_error, agc_status};
use crate::kernel::{boxed, quiet};

/// Linked statically into a Rust program, we share its panic hook. So ours keeps quiet only about
/// threads inside a call, and hands every other panic to the hook that it replaced.
fn install_hook() {
    type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;
    static HOST_HOOK: OnceLock<Hook> = OnceLock::new();
    static IS_BEGUN: AtomicBool = AtomicBool::new(false);

    // Changing the hook from a destructor that runs during unwinding would abort. No call waits
    // for the one that is changing it, which a fork may have left behind.
    if IS_BEGUN.load(Relaxed) || std::thread::panicking() || IS_BEGUN.swap(true, Relaxed) {
        return;
    }
    HOST_HOOK.get_or_init(panic::take_hook);
    // The closure captures nothing, so boxing it cannot fail.
    panic::set_hook(Box::new(|info| {
        if !quiet::get() {
            HOST_HOOK.wait()(info);
        }
    }));
}

/// The library calls nothing of the host's, so one of these never runs inside another.
fn catch<T>(body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    install_hook();
    quiet::set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    quiet::set(false);
    outcome.unwrap_or_else(|payload| Err(Failure::Panic(payload)))
}

/// The status of `body`.
pub(super) fn call(body: impl FnOnce() -> Outcome) -> agc_status {
    catch(body).map_or_else(|failure| failure.status(), |()| AGC_OK)
}

/// Stores a handle to what `build` makes in `out`, or else NULL there and the cause in `why`.
///
/// # Safety
/// `out` and `why` are each NULL or valid for a write.
pub(super) unsafe fn construct<T>(
    out: *mut *mut T,
    why: *mut agc_error,
    build: impl FnOnce() -> Outcome<T>,
) -> agc_status {
    let outcome = catch(|| {
        if out.is_null() {
            return Err(Failure::Null("out"));
        }
        Ok(Box::into_raw(boxed(build()?)?))
    });
    if !out.is_null() {
        let handle = outcome.as_ref().map_or(std::ptr::null_mut(), |&handle| handle);
        // SAFETY: not NULL, so valid for a write.
        unsafe { out.write(handle) };
    }
    if !why.is_null() {
        let cause = outcome.as_ref().map_or_else(agc_error::new, |_| agc_error::new(""));
        // SAFETY: likewise.
        unsafe { why.write(cause) };
    }
    outcome.map_or_else(|failure| failure.status(), |_| AGC_OK)
}

/// Frees a handle.
///
/// # Safety
/// `handle` is NULL or came from [`construct`], and is not used again.
pub(super) unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        call(|| {
            // SAFETY: it was a box, and we are its last user.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::status::AGC_ERR_INTERNAL;

    /// The hook belongs to the process, so the test runs itself again, alone, and reads stderr.
    #[test]
    fn our_panics_become_a_status_and_only_the_hosts_are_reported() {
        const CHILD: &str = "AGCFFT_PANIC_CHILD";
        if std::env::var_os(CHILD).is_some() {
            return play_the_host();
        }
        let child = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["--nocapture", "--exact", std::thread::current().name().unwrap()])
            .env(CHILD, "1")
            .output()
            .unwrap();
        let reported = String::from_utf8_lossy(&child.stderr);
        assert_eq!(reported, "host: unwinding\nhost: other thread\nhost: afterwards\n");
        assert!(child.status.success());
    }

    fn play_the_host() {
        struct CallsOnDrop;
        impl Drop for CallsOnDrop {
            fn drop(&mut self) {
                assert_eq!(call(|| Ok(())), AGC_OK);
            }
        }

        panic::set_hook(Box::new(|info| {
            eprintln!("host: {}", info.payload().downcast_ref::<&str>().unwrap_or(&"formatted"));
        }));
        let first_call = panic::catch_unwind(|| {
            let _calls = CallsOnDrop;
            panic!("unwinding");
        });
        assert!(first_call.is_err());

        let status = call(|| {
            assert!(std::thread::spawn(|| panic!("other thread")).join().is_err());
            // Each of the two threads takes one job, and dies of it.
            let together = std::sync::Barrier::new(2);
            crate::kernel::Team::new(2).threads().share(0..2, 0..2, |_, _| {
                together.wait();
                panic!("ours")
            });
            Ok(())
        });
        assert_eq!(status, AGC_ERR_INTERNAL);

        let mut out = std::ptr::dangling_mut::<u8>();
        let mut why = agc_error::new("");
        // SAFETY: both pointers come from references.
        let status = unsafe { construct(&mut out, &mut why, || panic!("ours after {status}")) };
        assert_eq!((status, out), (AGC_ERR_INTERNAL, std::ptr::null_mut()));
        assert_eq!(why.message, agc_error::new("internal error: ours after 12").message);

        assert!(panic::catch_unwind(|| panic!("afterwards")).is_err());
    }
}
