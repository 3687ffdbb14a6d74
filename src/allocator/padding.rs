//! The system's allocator, with a quicker way to small blocks for vectors. The C library's own way to an aligned block
//! bypasses its cache of free blocks, which slows a proof of 100 digits by about a tenth.

use std::alloc::{GlobalAlloc, Layout, System};

/// The C library gives this alignment to every block.
const USUAL_ALIGNMENT: usize = 2 * size_of::<usize>();
/// The work on a larger block hides the cost of allocating it.
const MOST_PADDED_BYTES: usize = 16 << 10;

pub struct Padding;

/// The layout to ask the system for, if this block is to be aligned by padding.
#[inline(always)]
fn padded(layout: Layout) -> Option<Layout> {
    if layout.align() <= USUAL_ALIGNMENT || layout.size() > MOST_PADDED_BYTES {
        return None;
    }
    Layout::from_size_align(layout.size() + layout.align(), USUAL_ALIGNMENT).ok()
}

// SAFETY: a block with no padding goes to the system with the caller's own promises. The padding of any other block is
// a multiple of `USUAL_ALIGNMENT`, from that up to the block's alignment. So the block fits in the padded layout, and
// the aligned word in front of it, which holds the padding, does too. `padded` depends on the layout alone, so it gives
// the same answer when the block is freed.
unsafe impl GlobalAlloc for Padding {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(outer) = padded(layout) else { return unsafe { System.alloc(layout) } };
        let start = unsafe { System.alloc(outer) };
        if start.is_null() {
            return start;
        }
        let padding = layout.align() - (start.addr() & (layout.align() - 1));
        unsafe {
            let block = start.add(padding);
            block.cast::<usize>().sub(1).write(padding);
            block
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if padded(layout).is_none() {
            return unsafe { System.alloc_zeroed(layout) };
        }
        let block = unsafe { self.alloc(layout) };
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if layout.align() <= USUAL_ALIGNMENT {
            return unsafe { System.realloc(block, layout, new_size) };
        }
        // The system also moves such a block, since the C library cannot resize it and keep its alignment.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match padded(layout) {
            Some(outer) => unsafe { System.dealloc(block.sub(block.cast::<usize>().sub(1).read()), outer) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_alignment_and_its_bytes_through_every_change_of_size() {
        let sizes = [1, 63, 64, 1000, MOST_PADDED_BYTES, MOST_PADDED_BYTES + 1, 100_000];
        for alignment in [1, 8, 16, 32, 64, 4096] {
            for (size, new_size) in sizes.into_iter().flat_map(|size| sizes.map(|new_size| (size, new_size))) {
                let layout = |size| Layout::from_size_align(size, alignment).unwrap();
                // SAFETY: no size is zero, and each block is used with the layout that it was given.
                unsafe {
                    let block = Padding.alloc_zeroed(layout(size));
                    assert!(block.addr().is_multiple_of(alignment));
                    assert_eq!(std::slice::from_raw_parts(block, size), vec![0; size]);
                    block.write_bytes(7, size);
                    let block = Padding.realloc(block, layout(size), new_size);
                    assert!(block.addr().is_multiple_of(alignment));
                    let kept = size.min(new_size);
                    assert_eq!(std::slice::from_raw_parts(block, kept), vec![7; kept]);
                    Padding.dealloc(block, layout(new_size));
                }
            }
        }
    }
}
