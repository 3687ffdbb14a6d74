//! The command's allocator. When memory runs out it says what was needed and exits with 2, where Rust would
//! abort. Checkpoints are replaced atomically, so the last one stays. The library sets no allocator.

mod padding;

use padding::Padding;
use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const MEBIBYTE: usize = 1 << 20;
/// Smaller blocks are not counted, so that they cost nothing more.
const LEAST_COUNTED_BYTES: usize = 64 << 10;

static COUNTED_BYTES: AtomicUsize = AtomicUsize::new(0);

pub struct Reporting;

#[inline(always)]
fn taken(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        give_up(size);
    } else if size >= LEAST_COUNTED_BYTES {
        COUNTED_BYTES.fetch_add(size, Relaxed);
    }
    block
}

#[inline(always)]
fn given_back(size: usize) {
    if size >= LEAST_COUNTED_BYTES {
        COUNTED_BYTES.fetch_sub(size, Relaxed);
    }
}

/// It allocates nothing.
#[cold]
fn give_up(size: usize) -> ! {
    static HAS_GIVEN_UP: AtomicBool = AtomicBool::new(false);
    while HAS_GIVEN_UP.swap(true, Relaxed) {
        // The first thread ends the process.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let [more, total] = [size, size.saturating_add(COUNTED_BYTES.load(Relaxed))].map(|bytes| bytes.div_ceil(MEBIBYTE));
    let _ = writeln!(
        std::io::stderr(),
        "primality: out of memory: the work needs at least {total} MiB, and the system refused the last {more} MiB; \
         any checkpoint is kept, and a run with fewer threads may need less memory"
    );
    std::process::exit(2)
}

// SAFETY: each call goes to `Padding` with the caller's own promises, and its block is returned unchanged. Nothing here
// unwinds.
unsafe impl GlobalAlloc for Reporting {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        taken(unsafe { Padding.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        taken(unsafe { Padding.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        given_back(layout.size());
        taken(unsafe { Padding.realloc(block, layout, new_size) }, new_size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        given_back(layout.size());
        unsafe { Padding.dealloc(block, layout) }
    }
}
