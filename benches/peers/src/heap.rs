//! The C library's allocator, with a way to align a peer's buffers.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::workload::data::LINE;

static ALIGNING: AtomicBool = AtomicBool::new(false);

/// Runs `make` with every allocation on a cache line. The peers do not ask for that themselves
/// but gain from it. Outside `make`, agcfft gets only the alignment it asks for.
pub fn aligned<T>(make: impl FnOnce() -> T) -> T {
    ALIGNING.store(true, Relaxed);
    let made = make();
    ALIGNING.store(false, Relaxed);
    made
}

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

/// The alignment to give a block, where `malloc` is not sure to give it.
fn extra_alignment(layout: Layout) -> Option<usize> {
    let align = layout.align().max(if ALIGNING.load(Relaxed) { LINE } else { 1 });
    let natural = align <= align_of::<libc::max_align_t>() && align <= layout.size();
    (!natural).then_some(align.max(size_of::<usize>()))
}

// SAFETY: every block comes from the C allocator with at least its layout's size and alignment,
// and `free` and `realloc` accept such a block whatever its alignment was.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let mut block = std::ptr::null_mut();
        // SAFETY: `align` is a power of two, no less than a pointer's size.
        unsafe {
            match extra_alignment(layout) {
                Some(align) => _ = libc::posix_memalign(&mut block, align, layout.size()),
                None => block = libc::malloc(layout.size()),
            }
        }
        block.cast()
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the layout is the caller's, and only a block of its size is written.
        unsafe {
            if extra_alignment(layout).is_none() {
                return libc::calloc(layout.size(), 1).cast();
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a live block of `layout`, and a size valid at its alignment.
        unsafe {
            let resized = Layout::from_size_align_unchecked(size, layout.align());
            if extra_alignment(resized).is_none() {
                return libc::realloc(old.cast(), size).cast();
            }
            let block = self.alloc(resized);
            if !block.is_null() {
                block.copy_from_nonoverlapping(old, size.min(layout.size()));
                self.dealloc(old, layout);
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller promises a live block from this allocator.
        unsafe { libc::free(block.cast()) }
    }
}
