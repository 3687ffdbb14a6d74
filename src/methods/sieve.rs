//! The sieve of Eratosthenes over the stretches of the number line that hold the candidates.
//!
//! Source: Bays and Hudson (1977), the segmented sieve.

use super::trial::least_odd_factor;
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::sieve::{Sieve, Window};
use crate::verdict::{Evidence, Method};

/// A window as wide as the square root costs little more than an empty one.
pub fn window_width(from: u64) -> u64 {
    from.isqrt().clamp(1 << 16, 1 << 28)
}

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    worklist.settle_each(Method::Sieve, |n| n.to_word().is_none().then_some(Evidence::BeyondMethod));
    let mut sorted: Vec<u64> = worklist.open().iter().filter_map(|n| n.to_word()).collect();
    sorted.sort_unstable();
    let Some(largest) = sorted.last() else { return Ok(()) };
    let sieve = Sieve::new(largest.isqrt());
    let mut window = Window::default();
    let mut survives = Vec::with_capacity(sorted.len());
    while let Some(&from) = sorted.get(survives.len()) {
        let members =
            &sorted[survives.len()..sorted.partition_point(|&n| n <= from.saturating_add(window_width(from)))];
        let to = members[members.len() - 1];
        control.observe(|| Event::Sieve { from, to });
        sieve.sift(from, to, &mut window, control)?;
        survives.extend(members.iter().map(|&n| window.contains(n)));
    }
    let survived = |n: &N| n.to_word().and_then(|n| sorted.binary_search(&n).ok()).is_some_and(|index| survives[index]);
    worklist.settle_each(Method::Sieve, |n| survived(n).then_some(Evidence::Proof));

    // The sieve does not keep which prime crossed a number off.
    worklist.settle_in_parallel(Method::Sieve, |n| {
        let factor = least_odd_factor(n.value(), u32::MAX.into(), &control.unobserved())?;
        Ok(Evidence::Factor(factor.expect("a sieving prime divides it").into()))
    })
}
