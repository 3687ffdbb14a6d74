//! Memory for a window. Large primes hit it all over, so huge pages save most address look-ups.

use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};

const HUGE_PAGE_BYTES: usize = 2 << 20;

pub enum Pages {
    Ordinary(Vec<u8>),
    Mapped(MmapMut),
}

impl Pages {
    pub fn new(length: usize) -> Self {
        let Some(Ok(mapped)) = (length >= 2 * HUGE_PAGE_BYTES).then(|| MmapMut::map_anon(length)) else {
            return Self::Ordinary(vec![0; length]);
        };
        // If the system declines, the sieve is only slower.
        #[cfg(target_os = "linux")]
        let _ = mapped.advise(memmap2::Advice::HugePage);
        Self::Mapped(mapped)
    }
}

impl Default for Pages {
    fn default() -> Self {
        Self::Ordinary(Vec::new())
    }
}

impl Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Ordinary(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}

impl DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Ordinary(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}
