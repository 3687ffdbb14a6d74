//! Memory for a transform or a sieve. Both jump all over it, so huge pages save most address look-ups.

use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut, Range};

pub const CACHE_LINE_BYTES: usize = 64;
const HUGE_PAGE_BYTES: usize = 2 << 20;

enum Memory<T> {
    Ordinary(Vec<T>),
    Mapped(MmapMut),
}

/// Numbers that start at a cache line. They are zero at first, and take no memory until they are used.
pub struct Buffer<T> {
    memory: Memory<T>,
    range: Range<usize>,
}

/// A type of number that a buffer can hold.
pub trait Item: Pod {
    /// A huge page is taken whole, so a small buffer would waste most of it.
    const LEAST_BYTES_FOR_HUGE_PAGES: usize;
}

/// The rows of a transform lie far apart, so even a short one gains.
impl Item for f64 {
    const LEAST_BYTES_FOR_HUGE_PAGES: usize = HUGE_PAGE_BYTES / 4;
}

impl Item for u8 {
    const LEAST_BYTES_FOR_HUGE_PAGES: usize = 2 * HUGE_PAGE_BYTES;
}

impl<T: Item> Buffer<T> {
    pub fn new(length: usize) -> Self {
        let bytes = length * size_of::<T>();
        if bytes >= T::LEAST_BYTES_FOR_HUGE_PAGES
            && let Ok(mapped) = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE_BYTES))
        {
            // If the system declines, the work is only slower.
            #[cfg(target_os = "linux")]
            let _ = mapped.advise(memmap2::Advice::HugePage);
            return Self { memory: Memory::Mapped(mapped), range: 0..length };
        }
        let items = vec![T::zeroed(); length + CACHE_LINE_BYTES / size_of::<T>()];
        let start = items.as_ptr().addr().wrapping_neg() % CACHE_LINE_BYTES / size_of::<T>();
        Self { memory: Memory::Ordinary(items), range: start..start + length }
    }

    pub fn of(items: &[T]) -> Self {
        let mut buffer = Self::new(items.len());
        buffer.copy_from_slice(items);
        buffer
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { memory: Memory::Ordinary(Vec::new()), range: 0..0 }
    }
}

impl<T: Item> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match &self.memory {
            Memory::Ordinary(items) => &items[self.range.clone()],
            Memory::Mapped(bytes) => &bytemuck::cast_slice(bytes)[self.range.clone()],
        }
    }
}

impl<T: Item> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.memory {
            Memory::Ordinary(items) => &mut items[self.range.clone()],
            Memory::Mapped(bytes) => &mut bytemuck::cast_slice_mut(bytes)[self.range.clone()],
        }
    }
}
