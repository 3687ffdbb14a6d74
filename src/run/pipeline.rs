//! Workers take chunks in turn and write their pieces in the input's order.
//!
//! A worker takes a slot in the queue before it lets go of the input, which fixes the order.
//! Whoever delivers a answers also writes all that is ready, so no thread is woken for it. The
//! calling thread only keeps the display and the checkpoint fresh.

use super::answers::Answers;
use super::files::feed::Feed;
use super::files::job::Job;
use super::files::worker;
use super::sink::Sink;
use super::tally::Tally;
use crate::input::Message;
use crate::runtime::parallel;
use crate::tuning::{MOST_HELD_ANSWERS, MOST_WORKERS};
use anyhow::{Context, Result, anyhow};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(100);

/// Whoever shows the run to the user.
pub trait Listener: Send + 'static {
    fn messages(&mut self, messages: &[Message]);
    /// Called after each answers, and ten times a second.
    fn progress(&mut self, tally: &Tally, share_done: Option<f64>);
    /// How many more finds a search expects.
    fn expect(&mut self, finds: f64);
    /// Runs `write` while nothing else is drawn on the terminal.
    fn aside<T>(&mut self, write: impl FnOnce() -> T) -> T;
}

pub struct Ending {
    pub tally: Tally,
    /// The candidates of all shards.
    pub candidates: u64,
    pub had_errors: bool,
    /// Whether the reader of the output went away.
    pub cut_short: bool,
}

/// The unwritten pieces of one chunk.
#[derive(Default)]
struct Slot {
    pieces: VecDeque<Answers>,
    complete: bool,
}

struct Writer<L> {
    sink: Sink,
    listener: L,
    slots: VecDeque<Slot>,
    /// The number of the chunk in the first slot.
    first_chunk: usize,
    share_done: Option<f64>,
    had_errors: bool,
    workers: usize,
    /// Why the run ends early. `Ok` means that the reader of the output went away.
    stop: Option<Result<()>>,
}

impl<L: Listener> Writer<L> {
    fn tick(&mut self) -> Result<()> {
        self.listener.progress(&self.sink.position().tally, self.share_done);
        self.sink.save_if_due()
    }

    /// Returns false if the reader of the output has gone.
    fn write_what_is_ready(&mut self) -> Result<bool> {
        while let Some(slot) = self.slots.front_mut() {
            let Some(answers) = slot.pieces.pop_front() else {
                if !slot.complete {
                    break;
                }
                self.slots.pop_front();
                self.first_chunk += 1;
                continue;
            };
            self.had_errors |= answers.messages.iter().any(|message| message.is_error);
            self.listener.messages(&answers.messages);
            let mut write = || self.sink.write(&answers);
            let is_still_read = if answers.output.is_empty() { write()? } else { self.listener.aside(write)? };
            if !is_still_read {
                return Ok(false);
            }
            self.share_done = answers.share_done.or(self.share_done);
            self.tick()?;
        }
        Ok(true)
    }
}

struct Pipeline<L> {
    job: Job,
    feed: Mutex<Feed>,
    /// `None` once the run has ended.
    writer: Mutex<Option<Writer<L>>>,
    written: Condvar,
    ended: Condvar,
}

/// Counts a worker out, even if it panics.
struct RunningWorker<'a, L: Listener>(&'a Pipeline<L>);

impl<L: Listener> Drop for RunningWorker<'_, L> {
    fn drop(&mut self) {
        if let Some(writer) = &mut *self.0.writer() {
            writer.workers -= 1;
            if std::thread::panicking() {
                writer.stop = Some(Err(anyhow!("a worker stopped unexpectedly")));
            }
        }
        self.0.ended.notify_one();
    }
}

impl<L: Listener> Pipeline<L> {
    fn writer(&self) -> MutexGuard<'_, Option<Writer<L>>> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Workers are not joined: when the output closes, one may be waiting for input that never comes.
    fn start_worker(self: &Arc<Self>, writer: &mut Writer<L>) -> std::io::Result<()> {
        let pipeline = self.clone();
        crate::runtime::parallel::spawn(move || pipeline.work())?;
        writer.workers += 1;
        Ok(())
    }

    fn work(self: &Arc<Self>) {
        let _running = RunningWorker(self);
        while self.work_on_chunk().is_some() {}
    }

    fn work_on_chunk(self: &Arc<Self>) -> Option<()> {
        let mut feed = self.feed.lock().ok()?;
        let (mut chunk, first_index) = feed.next_chunk()?;
        let number = {
            let mut locked = self.writer();
            let writer = locked.as_mut()?;
            if !feed.is_finished() && writer.workers < parallel::threads().min(MOST_WORKERS) {
                // The workers that there are can do it all.
                let _ = self.start_worker(writer);
            }
            writer.slots.push_back(Slot::default());
            writer.first_chunk + writer.slots.len() - 1
        };
        // Holding the feed keeps the next chunk from starting before the counts of this one are known.
        let _held_feed = chunk.has_limits().then_some(feed);

        let (errors, notices) = std::mem::take(&mut chunk.messages).into_iter().partition(|message| message.is_error);
        let of_messages =
            |messages: Vec<Message>| (!messages.is_empty()).then(|| Answers { messages, ..Answers::default() });
        self.deliver(number, of_messages(notices), false)?;
        worker::run(&self.job, &chunk, first_index, &mut |answers| self.deliver(number, Some(answers), false))?;
        self.deliver(number, of_messages(errors), true)
    }

    /// `None` once the run is to stop.
    fn deliver(&self, chunk: usize, answers: Option<Answers>, complete: bool) -> Option<()> {
        let must_wait = |writer: &mut Option<Writer<L>>| {
            let held = |writer: &Writer<L>| writer.slots.iter().map(|slot| slot.pieces.len()).sum::<usize>();
            writer.as_ref().is_some_and(|writer| writer.first_chunk != chunk && held(writer) >= MOST_HELD_ANSWERS)
        };
        let mut locked = self.written.wait_while(self.writer(), must_wait).ok()?;
        let writer = locked.as_mut().filter(|writer| writer.stop.is_none())?;
        let slot = &mut writer.slots[chunk - writer.first_chunk];
        slot.pieces.extend(answers);
        slot.complete = complete;
        let outcome = writer.write_what_is_ready();
        self.written.notify_all();
        if !matches!(outcome, Ok(true)) {
            writer.stop = Some(outcome.map(drop));
            return None;
        }
        Some(())
    }
}

/// The C library on Linux keeps only twice as much free memory as the largest block that it has
/// seen freed. Without this one, every chunk would fault its pages in afresh.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
}

pub fn run(feed: Feed, job: Job, sink: Sink, listener: impl Listener) -> Result<Ending> {
    keep_freed_memory();
    let (written, ended) = Default::default();
    let pipeline = Arc::new(Pipeline { job, feed: Mutex::new(feed), writer: Mutex::new(None), written, ended });
    let mut locked = pipeline.writer();
    let slots = VecDeque::new();
    let writer =
        Writer { sink, listener, slots, first_chunk: 0, share_done: None, had_errors: false, workers: 0, stop: None };
    if pipeline.job.is_brief {
        *locked = Some(Writer { workers: 1, ..writer });
        drop(locked);
        pipeline.work();
        locked = pipeline.writer();
    } else {
        pipeline.start_worker(locked.insert(writer)).context("cannot start a thread")?;
    }
    while let Some(writer) = locked.as_mut().filter(|writer| writer.workers > 0 && writer.stop.is_none()) {
        match writer.tick() {
            Ok(()) => locked = pipeline.ended.wait_timeout(locked, TICK).unwrap_or_else(PoisonError::into_inner).0,
            Err(error) => writer.stop = Some(Err(error)),
        }
    }

    let writer = locked.take().expect("only this thread takes the writer");
    let cut_short = writer.stop.transpose()?.is_some();
    let position = writer.sink.finish()?;
    Ok(Ending {
        tally: position.tally,
        candidates: position.candidates,
        had_errors: writer.had_errors || position.tally.invalid > 0,
        cut_short,
    })
}
