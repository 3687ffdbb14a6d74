//! Crosses off the multiples of large primes, which hit a window only now and then.
//!
//! They are sieved afresh for each window, so none is stored. A batch of them takes one step at a
//! time, dropping those that have left the window, which needs no branch. Their multiples wait in
//! buckets, so that each visit to a region of the window crosses off many.

use super::window::Window;
use crate::arith::cpu::backend::{self, Backend};
use crate::arith::cpu::set_bits::SET_BITS;
use crate::runtime::buffer::{Buffer, CACHE_LINE_BYTES};
use crate::runtime::control::Stoppable;
use crate::runtime::parallel;
use crate::tuning::{SIEVE_BUCKET_MULTIPLES, SIEVE_MEDIUM_LIMIT, SIEVE_REGION_NUMBERS};
use std::iter::successors;
use std::sync::{Mutex, OnceLock};

/// Only multiples by numbers coprime to 2 * 3 * 5 * 7 * 11 are visited; the pre-sieve has removed the rest.
const PERIOD: u64 = 2310;
const SOURCE_WINDOW_NUMBERS: u64 = 30 << 20;
const BATCH_WORDS: usize = 64;

/// So many multiples are loaded before any is stored. On many virtual machines a load cannot overtake a store whose
/// address is not yet known, so a plain loop would wait for each multiple in turn.
const GROUP: usize = 8;

/// The gaps of the wheel that one word holds.
const GAPS_IN_WORD: u32 = 13;

/// For each residue modulo [`PERIOD`], the way on through the residues that are coprime to it: half of
/// each gap in four bits, and above those the residue where they end. Vectors can then take many steps
/// with no lookup. The table is long enough to be indexed without a check.
fn wheel_words() -> &'static [u64; 4096] {
    static WORDS: OnceLock<[u64; 4096]> = OnceLock::new();
    WORDS.get_or_init(|| {
        let is_coprime = |value: &u64| [2, 3, 5, 7, 11].iter().all(|&prime| !value.is_multiple_of(prime));
        let coprimes: Vec<u64> = (0..2 * PERIOD).filter(is_coprime).collect();
        std::array::from_fn(|residue| {
            let mut last = (residue as u64 % PERIOD) | 1;
            let later = &coprimes[coprimes.partition_point(|&value| value < last + residue as u64 % 2)..];
            let mut word = 0;
            for (index, &value) in later[..GAPS_IN_WORD as usize].iter().enumerate() {
                word |= ((value - std::mem::replace(&mut last, value)) / 2) << (4 * index);
            }
            word | (last % PERIOD) << (4 * GAPS_IN_WORD)
        })
    })
}

/// The primes of a batch that have a multiple left in the window.
#[derive(Default)]
struct ActivePrimes {
    primes: Vec<u64>,
    /// From the start of the window to each one's multiple.
    distances: Vec<u64>,
    /// From [`wheel_words`], for the multiple's cofactor.
    gaps: Vec<u64>,
    /// The indices of the primes that remain after a step.
    kept: Vec<u16>,
}

impl ActivePrimes {
    /// Finds each prime's last multiple before `start`, or itself if that is later, as a wrapped
    /// distance. Every multiple after it is composite. An even one is moved up to the odd one after it,
    /// from which the first gap may then be 0.
    #[inline(always)]
    fn locate(&mut self, start: u64) {
        /// Adding this to a smaller float rounds it to an integer, in the low bits.
        const NO_FRACTION: f64 = (1u64 << 52) as f64;
        let round = |value: f64| (value + NO_FRACTION).to_bits() - NO_FRACTION.to_bits();
        let float = |value: u64| f64::from_bits(value | NO_FRACTION.to_bits()) - NO_FRACTION;
        self.distances.resize(self.primes.len(), 0);
        self.gaps.resize(self.primes.len(), 0);
        for ((&prime, distance), gaps) in self.primes.iter().zip(&mut self.distances).zip(&mut self.gaps) {
            // The quotient is below 2^47, so the float is within 2^-5 of it, and the nearest
            // integer is its floor or one more.
            let nearest = round(start as f64 / float(prime));
            let overshot = nearest.wrapping_mul(prime).wrapping_sub(start) as i64 > 0;
            let cofactor = nearest.wrapping_sub(overshot.into()).max(1);
            *distance = (cofactor | 1).wrapping_mul(prime).wrapping_sub(start);
            // The half keeps the exact quotient 1/4620 away from a tie, far more than its error.
            let periods = round((float(cofactor) + (0.5 + PERIOD as f64 / 2.0)) * (1.0 / PERIOD as f64)) - 1;
            *gaps = (cofactor - periods * PERIOD) << (4 * GAPS_IN_WORD);
        }
    }

    /// Moves each of the first `count` primes to its next multiple, and returns how many remain.
    #[inline(always)]
    fn step(&mut self, count: usize, steps_done: u32, span: u64) -> usize {
        let primes = &mut self.primes[..count];
        let distances = &mut self.distances[..count];
        let gaps = &mut self.gaps[..count];
        let shift = 4 * (steps_done % GAPS_IN_WORD);
        if shift == 0 {
            let words = wheel_words();
            gaps.iter_mut().for_each(|gaps| *gaps = words[(*gaps >> (4 * GAPS_IN_WORD)) as usize]);
        }
        let mut all_inside = true;
        for ((&prime, distance), gaps) in primes.iter().zip(&mut *distances).zip(&*gaps) {
            *distance = distance.wrapping_add(u64::from(prime as u32) * (2 * (gaps >> shift & 15)));
            all_inside &= *distance < span;
        }
        // The primes are of like size, so they leave together, in the last few steps.
        if all_inside {
            return count;
        }
        // The places are found first, so that no load waits for the address of an earlier store.
        self.kept.resize(count.next_multiple_of(GROUP).max(self.kept.len()), 0);
        let mut kept = 0;
        for (first, group) in (0..).step_by(GROUP).zip(distances.chunks(GROUP)) {
            let inside = match <&[u64; GROUP]>::try_from(group) {
                Ok(whole) => (0..GROUP).fold(0, |bits, index| bits | usize::from(whole[index] < span) << index),
                Err(_) => (0..group.len()).fold(0, |bits, index| bits | usize::from(group[index] < span) << index),
            };
            self.kept[kept..kept + GROUP].copy_from_slice(&SET_BITS[inside].map(|index| first + u16::from(index)));
            kept += inside.count_ones() as usize;
        }
        for (slot, &index) in self.kept[..kept].iter().enumerate() {
            let index = usize::from(index);
            (primes[slot], distances[slot], gaps[slot]) = (primes[index], distances[index], gaps[index]);
        }
        kept
    }
}

/// The bytes of a window by region, each of which one thread at a time crosses off in.
struct Regions<'a>(Vec<Mutex<&'a mut [u8]>>);

impl<'a> Regions<'a> {
    /// A byte that two regions share goes with the later one.
    fn new(mut bytes: &'a mut [u8]) -> Self {
        let count = (30 * bytes.len() as u64).div_ceil(SIEVE_REGION_NUMBERS);
        let first_byte = |region: u64| (region * SIEVE_REGION_NUMBERS / 30) as usize;
        let split_off = |region| {
            let length = bytes.len().min(first_byte(region + 1) - first_byte(region));
            Mutex::new(bytes.split_off_mut(..length).expect("it is no longer than the rest"))
        };
        Self((0..count).map(split_off).collect())
    }

    #[inline(never)]
    fn cross_off(&self, region: usize, distances: &mut [[u8; 4]]) {
        let lead = (region as u64 * SIEVE_REGION_NUMBERS % 30) as u32;
        let mut locked = self.0[region].lock().expect("no holder panics");
        let bytes = &mut **locked;
        // Reading the region in order fetches it far sooner than missing each line in turn.
        std::hint::black_box(bytes.iter().step_by(CACHE_LINE_BYTES).fold(0, |all, byte| all | byte));
        let mut of_shared_byte = u8::MAX;
        let mut clear = |bit: u32| match bytes.get_mut(bit as usize / 8) {
            Some(byte) => *byte &= (!1u8).rotate_left(bit % 8),
            None => {
                std::hint::cold_path();
                of_shared_byte &= (!1u8).rotate_left(bit % 8);
            }
        };
        // The residue r of the wheel has bit 8r/30, rounded down.
        let to_bit = |distance: [u8; 4]| ((u32::from_ne_bytes(distance) + lead) * 8 / 30).to_ne_bytes();
        Backend::active().vectorised(
            #[inline(always)]
            || {
                for part in distances.chunks_mut(64 * GROUP) {
                    part.iter_mut().for_each(|distance| *distance = to_bit(*distance));
                    let (groups, rest) = part.as_chunks::<GROUP>();
                    for &group in groups {
                        for bit in group.map(u32::from_ne_bytes) {
                            clear(bit);
                        }
                    }
                    rest.iter().for_each(|&bit| clear(u32::from_ne_bytes(bit)));
                }
            },
        );
        drop(locked);
        if of_shared_byte != u8::MAX {
            self.0[region + 1].lock().expect("no holder panics")[0] &= of_shared_byte;
        }
    }
}

/// The multiples that one thread has still to cross off, by region.
struct Buckets<'a, 'b> {
    regions: &'a Regions<'b>,
    /// A bucket for each region, of distances from its start.
    waiting: &'a mut [[[u8; 4]; SIEVE_BUCKET_MULTIPLES]],
    lengths: Vec<usize>,
}

impl<'a, 'b> Buckets<'a, 'b> {
    fn new(regions: &'a Regions<'b>, memory: &'a mut Buffer<u8>) -> Self {
        let count = regions.0.len();
        *memory = Buffer::new(count * SIEVE_BUCKET_MULTIPLES * 4);
        Self { regions, waiting: memory.as_chunks_mut().0.as_chunks_mut().0, lengths: vec![0; count] }
    }

    #[inline(always)]
    fn add(&mut self, distances: &[u64]) {
        let (groups, rest) = distances.as_chunks::<GROUP>();
        for &group in groups {
            self.add_group(group);
        }
        for &distance in rest {
            self.add_group([distance]);
        }
    }

    #[inline(always)]
    fn add_group<const COUNT: usize>(&mut self, distances: [u64; COUNT]) {
        let regions = distances.map(|distance| (distance / SIEVE_REGION_NUMBERS) as usize);
        let mut slots = [0; COUNT];
        for (slot, region) in slots.iter_mut().zip(regions) {
            *slot = self.lengths[region];
            self.lengths[region] += 1;
        }
        let mut is_any_full = false;
        for ((slot, region), distance) in slots.into_iter().zip(regions).zip(distances) {
            let place = &mut self.waiting[region][slot];
            // There are more buckets than the CPU can follow by itself.
            backend::prefetch((&raw const *place).wrapping_byte_add(CACHE_LINE_BYTES));
            *place = ((distance % SIEVE_REGION_NUMBERS) as u32).to_ne_bytes();
            is_any_full |= slot >= SIEVE_BUCKET_MULTIPLES - GROUP;
        }
        if is_any_full {
            self.empty_full_buckets();
        }
    }

    /// Afterwards each bucket has room for a group.
    #[cold]
    fn empty_full_buckets(&mut self) {
        for (region, (bucket, length)) in self.waiting.iter_mut().zip(&mut self.lengths).enumerate() {
            if *length > SIEVE_BUCKET_MULTIPLES - GROUP {
                self.regions.cross_off(region, &mut bucket[..std::mem::take(length)]);
            }
        }
    }

    fn empty(self) {
        for (region, (bucket, length)) in self.waiting.iter_mut().zip(self.lengths).enumerate() {
            self.regions.cross_off(region, &mut bucket[..length]);
        }
    }
}

/// For the primes above the medium ones, up to `limit`. `sift` fills a window with those of a range.
pub fn cross_off(
    sift: &(dyn Fn(u64, u64, &mut Window) -> Stoppable<()> + Sync),
    limit: u64,
    first_byte: u64,
    bytes: &mut [u8],
    threads: usize,
) -> Stoppable<()> {
    let (span, regions) = (30 * bytes.len() as u64, Regions::new(bytes));
    // The least primes have the most multiples, so the stretches that threads share start short.
    let width = |from: u64| if threads == 1 { SOURCE_WINDOW_NUMBERS } else { SOURCE_WINDOW_NUMBERS.min(from / 2) };
    let starts =
        successors(Some(SIEVE_MEDIUM_LIMIT + 1), |&from| Some(from + width(from)).filter(|&next| next <= limit));
    let stretches = Mutex::new(starts.map(|from| (from, limit.min(from + width(from) - 1))));
    let next_stretch = || stretches.lock().expect("no holder panics").next();
    parallel::try_map(&vec![(); threads], |()| cross_off_stretches(sift, &next_stretch, first_byte, span, &regions))
        .map(drop)
}

fn cross_off_stretches(
    sift: &dyn Fn(u64, u64, &mut Window) -> Stoppable<()>,
    next_stretch: &dyn Fn() -> Option<(u64, u64)>,
    first_byte: u64,
    span: u64,
    regions: &Regions,
) -> Stoppable<()> {
    let mut source = Window::default();
    let mut batch = ActivePrimes::default();
    let mut memory = Buffer::default();
    let mut buckets = Buckets::new(regions, &mut memory);
    while let Some((from, to)) = next_stretch() {
        sift(from, to, &mut source)?;
        for part in source.parts(BATCH_WORDS) {
            source.read(part, &mut batch.primes);
            Backend::active().vectorised(
                #[inline(always)]
                || {
                    batch.locate(30 * first_byte);
                    let (mut count, mut steps_done) = (batch.primes.len(), 0);
                    while count > 0 {
                        count = batch.step(count, steps_done, span);
                        steps_done += 1;
                        buckets.add(&batch.distances[..count]);
                    }
                },
            );
        }
    }
    buckets.empty();
    Ok(())
}
