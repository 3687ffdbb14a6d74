//! Lets the caller of a loop see its terms, at points that the caller chooses.

use std::ops::ControlFlow;

/// A point is a count of steps from the start of the loop. The terms there are not checked yet: after
/// an error, the points since the last check are visited again. A resumed loop starts past the earlier ones.
pub trait Callback<State> {
    /// The first point that comes after `done` steps.
    fn next_point(&self, done: u64) -> u64;

    /// Returning `Break` ends the loop without saving this state.
    fn visit(&mut self, point: u64, state: &State) -> ControlFlow<()>;
}

pub struct AtPoints<Next, Visit> {
    pub next_point: Next,
    pub visit: Visit,
}

impl<State, Next, Visit> Callback<State> for AtPoints<Next, Visit>
where
    Next: Fn(u64) -> u64,
    Visit: FnMut(u64, &State) -> ControlFlow<()>,
{
    #[inline(always)]
    fn next_point(&self, done: u64) -> u64 {
        (self.next_point)(done)
    }

    #[inline(always)]
    fn visit(&mut self, point: u64, state: &State) -> ControlFlow<()> {
        (self.visit)(point, state)
    }
}

pub struct NoCallback;

impl<State> Callback<State> for NoCallback {
    #[inline(always)]
    fn next_point(&self, _done: u64) -> u64 {
        u64::MAX
    }

    #[inline(always)]
    fn visit(&mut self, _point: u64, _state: &State) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
