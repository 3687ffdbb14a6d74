//! Which CPU-specific paths are in use. A token of one of these types proves that the CPU has
//! the instructions, which is what the kernels' `unsafe` rests on.

use std::sync::OnceLock;

const VARIABLE: &str = "PRIMALITY_BACKEND";

static ACTIVE: OnceLock<Backend> = OnceLock::new();

/// Proof of BMI2 and ADX.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adx(());

/// Proof of AVX2, FMA, BMI2 and POPCNT.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Avx2(());

/// Proof of AVX-512 F, DQ, BW and VL, and of all that [`Avx2`] proves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Avx512(());

/// Proof of AVX-512 IFMA, and of all that [`Avx512`] proves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ifma(());

/// Every 64-bit ARM CPU has NEON. The token says that it is to be used.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Neon(());

/// Proof of a fused multiply-add on vectors, by [`Avx2`] or [`Neon`].
#[derive(Debug, Clone, Copy)]
pub struct Fma(());

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Backend {
    pub adx: Option<Adx>,
    pub avx2: Option<Avx2>,
    pub avx512: Option<Avx512>,
    pub ifma: Option<Ifma>,
    pub neon: Option<Neon>,
    /// Whether the CPU runs each AVX2 instruction as two halves, as AMD's did before Zen 2.
    pub has_narrow_vector_units: bool,
    #[cfg(test)]
    pub emulates_eight_floats: bool,
}

impl Backend {
    /// Everything that this CPU offers.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has {
                ($($feature:tt),*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
            }
            let avx2 = has!("avx2", "fma", "bmi2", "popcnt");
            let avx512 = avx2 && has!("avx512f", "avx512dq", "avx512bw", "avx512vl");
            Self {
                adx: has!("bmi2", "adx").then_some(Adx(())),
                avx2: avx2.then_some(Avx2(())),
                avx512: avx512.then_some(Avx512(())),
                ifma: (avx512 && has!("avx512ifma")).then_some(Ifma(())),
                has_narrow_vector_units: avx2 && !avx512 && reports_128_bit_units(),
                ..Self::default()
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        Self { neon: cfg!(target_arch = "aarch64").then_some(Neon(())), ..Self::default() }
    }

    /// What the environment asks for, within what the CPU offers.
    pub fn from_environment() -> Result<Self, String> {
        match std::env::var_os(VARIABLE).unwrap_or_default().to_str() {
            Some("" | "auto") => Ok(Self::detect()),
            Some("avx2") => Ok(Self::detect().without_avx512()),
            Some("portable") => Ok(Self::default()),
            _ => Err(format!("{VARIABLE} must be auto, avx2 or portable")),
        }
    }

    pub fn active() -> Self {
        *ACTIVE.get_or_init(|| Self::from_environment().unwrap_or_default())
    }

    pub fn without_avx512(self) -> Self {
        Self { avx512: None, ifma: None, ..self }
    }

    pub fn fma(self) -> Option<Fma> {
        (self.avx2.is_some() || self.neon.is_some()).then_some(Fma(()))
    }

    /// The floats in the vectors that transforms use.
    pub fn float_lanes(self) -> usize {
        #[cfg(test)]
        if self.emulates_eight_floats {
            return 8;
        }
        match (self.avx512, self.avx2) {
            (Some(_), _) => 8,
            (_, Some(_)) => 4,
            _ => 2,
        }
    }

    pub fn describe(self) -> String {
        let paths = [
            self.adx.map(|_| "mulx/adx"),
            self.avx2.map(|_| "avx2"),
            self.ifma.map(|_| "avx512-ifma").or(self.avx512.map(|_| "avx512")),
            self.neon.map(|_| "neon"),
        ];
        let names: Vec<&str> = paths.into_iter().flatten().collect();
        if names.is_empty() { "portable".into() } else { names.join(", ") }
    }

    /// Runs plain Rust compiled for the widest vectors at hand. Mark the closure
    /// `#[inline(always)]`, or it is compiled for the baseline CPU.
    #[inline(always)]
    pub fn vectorised<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if let Some(ifma) = self.ifma {
            return ifma.enable(work);
        } else if let Some(avx2) = self.avx2 {
            return avx2.enable(work);
        }
        work()
    }
}

/// The bit FP128 among AMD's performance optimisation identifiers. Intel's CPUs have no such leaf.
#[cfg(target_arch = "x86_64")]
fn reports_128_bit_units() -> bool {
    use std::arch::x86_64::__cpuid;
    const HIGHEST_EXTENDED_LEAF: u32 = 0x8000_0000;
    const OPTIMISATION_IDENTIFIERS: u32 = 0x8000_001A;
    __cpuid(HIGHEST_EXTENDED_LEAF).eax >= OPTIMISATION_IDENTIFIERS && __cpuid(OPTIMISATION_IDENTIFIERS).eax & 1 == 1
}

/// The compiler spills vectors to a stack that is aligned to 16 bytes, unless a variable asks for more.
/// A spill that straddles two cache lines or two pages can double the time of a kernel.
#[inline(always)]
pub fn align_stack() {
    #[repr(align(64))]
    struct CacheLine {
        _bytes: [u8; 64],
    }
    std::hint::black_box(&mut std::mem::MaybeUninit::<CacheLine>::uninit());
}

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline(always)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma,bmi2,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            align_stack();
            work()
        }
        // SAFETY: the token exists only if `Backend::detect` saw these features.
        unsafe { enabled(work) }
    }
}

impl Fma {
    /// Runs an `#[inline(always)]` closure in which `f64::mul_add` is one instruction.
    #[inline(always)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        return Avx2(()).enable(work);
        #[cfg(not(target_arch = "x86_64"))]
        work()
    }
}

#[cfg(target_arch = "x86_64")]
impl Ifma {
    #[inline(always)]
    pub fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl,avx512ifma")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            align_stack();
            work()
        }
        // SAFETY: the token exists only if `Backend::detect` saw these features.
        unsafe { enabled(work) }
    }
}

/// Hints that the memory at this address is needed soon. Other CPUs do without.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch neither faults nor changes anything.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
}

/// As [`prefetch`], for memory that is needed later, and should only come as far as the second cache.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch_for_later<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as above.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
}

#[cfg(test)]
impl Backend {
    /// Each level that this CPU can run, portable first. The second takes every AVX2 kernel, quick here or not.
    pub fn all() -> Vec<Self> {
        let avx2 = Self { has_narrow_vector_units: false, ..Self::detect().without_avx512() };
        let mut levels = vec![Self::default(), avx2, Self::detect()];
        levels.dedup();
        levels
    }

    /// Its transforms have the eight lanes of AVX-512, on any CPU.
    pub fn emulated() -> Self {
        Self { emulates_eight_floats: true, ..Self::default() }
    }
}
