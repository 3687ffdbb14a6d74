//! The memory of a transform.

use memmap2::MmapMut;
use std::ops::Range;

/// A cache line of floats.
pub const LINE: usize = 8;

const LEAST_BYTES_FOR_HUGE_PAGES: usize = 1 << 19;
const HUGE_PAGE_BYTES: usize = 2 << 20;

enum Memory {
    Ordinary(Vec<f64>),
    /// The rows of a pass lie far apart, so huge pages save most address look-ups.
    Mapped(MmapMut),
}

/// Floats that start at a cache line. They are zero at first, and take no memory until they are used.
pub struct Buffer {
    memory: Memory,
    range: Range<usize>,
}

impl Buffer {
    pub(super) fn new(length: usize) -> Self {
        let bytes = length * size_of::<f64>();
        let mapped =
            (bytes >= LEAST_BYTES_FOR_HUGE_PAGES).then(|| MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE_BYTES)));
        if let Some(Ok(mapped)) = mapped {
            // If the system declines, the transform is only slower.
            #[cfg(target_os = "linux")]
            let _ = mapped.advise(memmap2::Advice::HugePage);
            return Self { memory: Memory::Mapped(mapped), range: 0..length };
        }
        let floats = vec![0.0; length + LINE];
        let start = floats.as_ptr().addr().wrapping_neg() / size_of::<f64>() % LINE;
        Self { memory: Memory::Ordinary(floats), range: start..start + length }
    }

    pub(super) fn of(floats: &[f64]) -> Self {
        let mut buffer = Self::new(floats.len());
        buffer.floats_mut().copy_from_slice(floats);
        buffer
    }

    #[inline(always)]
    pub(super) fn floats(&self) -> &[f64] {
        match &self.memory {
            Memory::Ordinary(floats) => &floats[self.range.clone()],
            Memory::Mapped(bytes) => &bytemuck::cast_slice(bytes)[self.range.clone()],
        }
    }

    #[inline(always)]
    pub(super) fn floats_mut(&mut self) -> &mut [f64] {
        match &mut self.memory {
            Memory::Ordinary(floats) => &mut floats[self.range.clone()],
            Memory::Mapped(bytes) => &mut bytemuck::cast_slice_mut(bytes)[self.range.clone()],
        }
    }
}
