//! The system's allocator for a process of a cluster, which is short of room, and mimalloc for any other.
//!
//! Mimalloc keeps freed blocks by thread and by size, and starts with two huge pages. Even told to keep nothing, it
//! makes the peak of each of 4 processes on `journeys` 9 MiB higher, and on `rumour` 20 MiB.

#![expect(unsafe_code, reason = "an allocator has no safe interface")]

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PREFERS_SPEED: AtomicBool = AtomicBool::new(false);

/// Takes new blocks from the system's allocator until [`choose`] says otherwise.
pub struct Switch;

/// Settles which allocator serves the rest of the run. Call it before a second thread starts.
pub fn choose(is_short_of_room: bool) {
    PREFERS_SPEED.store(!is_short_of_room, Relaxed);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_short_of_room {
        // Left alone, glibc raises this threshold to 32 MiB, and then seldom gives a smaller block back.
        const OWN_MAPPING_BYTES: libc::c_int = 32 << 10;
        // Half of what Linux allows a process by default.
        const MOST_MAPPINGS: libc::c_int = 1 << 15;
        // SAFETY: the calls take only integers, and no other thread is allocating.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
            libc::mallopt(libc::M_MMAP_MAX, MOST_MAPPINGS);
            // Some systems give huge pages unasked, one to each thread's stack among them.
            libc::prctl(libc::PR_SET_THP_DISABLE, 1_usize, 0_usize, 0_usize, 0_usize);
        }
    }
}

#[inline]
fn is_mimallocs(block: *mut u8) -> bool {
    // SAFETY: the call looks any address up in mimalloc's own tables, and reads nothing at it.
    unsafe { libmimalloc_sys::mi_is_in_heap_region(block.cast()) }
}

// SAFETY: each call goes unchanged to one of two allocators, and a block goes back to the one whose memory it lies in.
unsafe impl GlobalAlloc for Switch {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { if PREFERS_SPEED.load(Relaxed) { MiMalloc.alloc(layout) } else { System.alloc(layout) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { if PREFERS_SPEED.load(Relaxed) { MiMalloc.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) } }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            if is_mimallocs(block) {
                MiMalloc.realloc(block, layout, size)
            } else {
                System.realloc(block, layout, size)
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { if is_mimallocs(block) { MiMalloc.dealloc(block, layout) } else { System.dealloc(block, layout) } }
    }
}
