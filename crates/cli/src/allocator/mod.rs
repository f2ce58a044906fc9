//! The binary's allocator. Mimalloc keeps freed memory and asks for huge pages, and page faults are much of a large run.

#[cfg(feature = "cluster")]
mod switch;

#[cfg(feature = "cluster")]
pub use switch::choose;

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[cfg(not(feature = "cluster"))]
use mimalloc::MiMalloc as Inner;
#[cfg(feature = "cluster")]
use switch::Switch as Inner;

#[global_allocator]
static ALLOCATOR: ExitWhenExhausted<Inner> = ExitWhenExhausted(Inner);

/// Ends the process with a message and status 3, where Rust would abort it, if the system refuses an allocation before
/// any limit is seen to be reached.
struct ExitWhenExhausted<A>(A);

// SAFETY: each call goes unchanged to `A`, and returns what `A` returned or does not return. Nothing unwinds.
#[expect(unsafe_code, reason = "stable Rust has no other hook for a failed allocation")]
unsafe impl<A: GlobalAlloc> GlobalAlloc for ExitWhenExhausted<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { self.0.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.0.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { exit() } else { block }
}

/// Allocates nothing.
#[cold]
fn exit() -> ! {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    if REPORTED.swap(true, Relaxed) {
        // Another thread is on its way out: let it finish its message.
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        let _ = std::io::stderr().write_all(b"error: the memory limit was reached: the system refused to give more\n");
    }
    std::process::exit(3)
}
