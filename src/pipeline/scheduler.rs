//! Workers take tasks from a source in turn, and the results are written in the source's order.
//!
//! A worker takes a slot in the queue before it lets go of the source, which fixes the order.
//! Whoever delivers a result also writes all that is ready, so no thread is woken for it. The
//! calling thread only keeps the display and the checkpoint fresh.

use super::answers::Answers;
use super::checkpoint::Position;
use super::sink::Sink;
use super::slow_work::SlowWorkList;
use super::tally::Tally;
use super::tester::Tester;
use crate::input::Message;
use anyhow::{Context, Result, anyhow};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(100);

/// Where the tasks come from. One worker at a time asks it.
pub trait Source: Send + 'static {
    type Task;

    /// Whether all earlier results must be written before the next task is made.
    fn needs_earlier_results(&self) -> bool;
    fn next_task(&mut self, tester: &Tester) -> Option<Self::Task>;
    /// It may say so late. That only starts a worker in vain.
    fn is_finished(&self) -> bool;
}

/// What becomes of the tasks.
pub trait Work: Send + Sync + 'static {
    type Source: Source;
    type Result: Send;

    /// Whether the whole job is too short to be worth a thread.
    fn is_brief(&self) -> bool {
        false
    }

    fn most_workers(&self) -> usize;
    /// Workers that are ahead wait once so many results are held back, which bounds the memory.
    fn most_held_results(&self) -> usize;

    /// Runs on any worker. It stops early, with `None`, if `emit` does.
    fn run(
        &self,
        task: <Self::Source as Source>::Task,
        tester: &Tester,
        emit: &mut dyn FnMut(Self::Result) -> Option<()>,
    ) -> Option<()>;

    /// Gets each result in order, with the position after all those before it.
    fn answers(&self, result: Self::Result, position: &Position) -> Answers;

    /// Whether the tasks that are left are not wanted.
    fn is_over(&self, _position: &Position) -> bool {
        false
    }
}

impl<T: 'static> Source for Box<dyn Source<Task = T>> {
    type Task = T;

    fn needs_earlier_results(&self) -> bool {
        (**self).needs_earlier_results()
    }

    fn next_task(&mut self, tester: &Tester) -> Option<T> {
        (**self).next_task(tester)
    }

    fn is_finished(&self) -> bool {
        (**self).is_finished()
    }
}

/// Whoever shows the run to the user.
pub trait Listener: Send + 'static {
    /// The list in which the run must enter its slow numbers.
    fn slow_work(&self) -> SlowWorkList;
    fn wants_notices(&self) -> bool;
    fn messages(&mut self, messages: &[Message]);
    /// Called after each result, and ten times a second.
    fn progress(&mut self, tally: &Tally, share_done: Option<f64>);
    /// How many more finds a search expects.
    fn expect(&mut self, finds: f64);
    /// Runs `write` while nothing else is drawn on the terminal.
    fn aside<T>(&mut self, write: impl FnOnce() -> T) -> T;
}

/// Why a run ends before its source does.
enum EarlyEnd {
    Over,
    ReaderGone,
    Failed(anyhow::Error),
}

/// The unwritten results of one task.
struct Slot<T> {
    results: VecDeque<T>,
    is_complete: bool,
}

struct Writer<T, L> {
    sink: Sink,
    listener: L,
    slots: VecDeque<Slot<T>>,
    /// The number of the task in the first slot.
    first_task: usize,
    /// The results in all slots.
    held: usize,
    share_done: Option<f64>,
    had_errors: bool,
    workers: usize,
    early_end: Option<EarlyEnd>,
}

impl<T, L: Listener> Writer<T, L> {
    fn tick(&mut self) -> Result<(), EarlyEnd> {
        self.listener.progress(&self.sink.position().tally, self.share_done);
        self.sink.save_if_due().map_err(EarlyEnd::Failed)
    }

    fn write_what_is_ready(&mut self, work: &impl Work<Result = T>) -> Result<(), EarlyEnd> {
        while let Some(slot) = self.slots.front_mut() {
            if let Some(result) = slot.results.pop_front() {
                self.held -= 1;
                self.write(work.answers(result, self.sink.position()))?;
                if work.is_over(self.sink.position()) {
                    return Err(EarlyEnd::Over);
                }
            } else if slot.is_complete {
                self.slots.pop_front();
                self.first_task += 1;
            } else {
                break;
            }
        }
        Ok(())
    }

    fn write(&mut self, answers: Answers) -> Result<(), EarlyEnd> {
        self.had_errors |= answers.messages.iter().any(|message| message.is_error());
        self.listener.messages(&answers.messages);
        let mut write = || self.sink.write(&answers);
        let written = if answers.output.is_empty() { write() } else { self.listener.aside(write) };
        if !written.map_err(EarlyEnd::Failed)? {
            return Err(EarlyEnd::ReaderGone);
        }
        self.share_done = answers.share_done.or(self.share_done);
        answers.expected_finds.into_iter().for_each(|finds| self.listener.expect(finds));
        self.tick()
    }
}

/// `None` once the run has ended.
type SharedWriter<W, L> = Option<Writer<<W as Work>::Result, L>>;

struct Pipeline<W: Work, L> {
    work: Arc<W>,
    tester: Tester,
    source: Mutex<W::Source>,
    writer: Mutex<SharedWriter<W, L>>,
    written: Condvar,
    ended: Condvar,
}

/// Counts a worker out, even if it panics.
struct RunningWorker<'a, W: Work, L: Listener>(&'a Pipeline<W, L>);

impl<W: Work, L: Listener> Drop for RunningWorker<'_, W, L> {
    fn drop(&mut self) {
        if let Some(writer) = &mut *self.0.writer() {
            writer.workers -= 1;
            if std::thread::panicking() {
                writer.early_end = Some(EarlyEnd::Failed(anyhow!("a worker stopped unexpectedly")));
            }
        }
        self.0.ended.notify_one();
    }
}

impl<W: Work, L: Listener> Pipeline<W, L> {
    fn writer(&self) -> MutexGuard<'_, SharedWriter<W, L>> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `then` once the writer no longer has to be waited for. `None` once the run is to stop.
    fn with_writer<T>(
        &self,
        must_wait: impl Fn(&Writer<W::Result, L>) -> bool,
        then: impl FnOnce(&mut Writer<W::Result, L>) -> T,
    ) -> Option<T> {
        let waits = |writer: &mut SharedWriter<W, L>| writer.as_ref().is_some_and(&must_wait);
        let mut locked = self.written.wait_while(self.writer(), waits).ok()?;
        locked.as_mut().filter(|writer| writer.early_end.is_none()).map(then)
    }

    /// Workers are not joined: when the output closes, one may be waiting for input that never comes.
    fn start_worker(self: &Arc<Self>, writer: &mut Writer<W::Result, L>) -> std::io::Result<()> {
        let pipeline = self.clone();
        crate::runtime::parallel::spawn(move || pipeline.work())?;
        writer.workers += 1;
        Ok(())
    }

    fn work(self: &Arc<Self>) {
        let _running = RunningWorker(self);
        while self.work_on_task().is_some() {}
    }

    fn work_on_task(self: &Arc<Self>) -> Option<()> {
        let mut source = self.source.lock().ok()?;
        if source.needs_earlier_results() {
            self.with_writer(|writer| !writer.slots.is_empty(), |_| ())?;
        }
        let task = source.next_task(&self.tester)?;
        let take_slot = |writer: &mut Writer<W::Result, L>| {
            if !source.is_finished() && writer.workers < self.work.most_workers() {
                // The workers that there are can do it all.
                let _ = self.start_worker(writer);
            }
            writer.slots.push_back(Slot { results: VecDeque::new(), is_complete: false });
            writer.first_task + writer.slots.len() - 1
        };
        let number = self.with_writer(|_| false, take_slot)?;
        drop(source);
        self.work.run(task, &self.tester, &mut |result| self.deliver(number, Some(result)))?;
        self.deliver(number, None)
    }

    /// No result means that the task is done. `None` once the run is to stop.
    fn deliver(&self, task: usize, result: Option<W::Result>) -> Option<()> {
        let is_done = result.is_none();
        let is_too_far_ahead = |writer: &Writer<W::Result, L>| {
            !is_done && writer.first_task != task && writer.held >= self.work.most_held_results()
        };
        self.with_writer(is_too_far_ahead, |writer| {
            let slot = &mut writer.slots[task - writer.first_task];
            slot.is_complete = is_done;
            slot.results.extend(result);
            writer.held += usize::from(!is_done);
            writer.early_end = writer.write_what_is_ready(&*self.work).err();
            self.written.notify_all();
            writer.early_end.is_none().then_some(())
        })?
    }
}

/// The C library on Linux keeps only twice as much free memory as the largest block that it has
/// seen freed. Without this one, every chunk would fault its pages in afresh.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
}

/// How the pipeline has stopped.
pub struct End {
    pub sink: Sink,
    pub had_errors: bool,
    pub has_lost_reader: bool,
}

pub fn run<W: Work>(
    source: W::Source,
    work: Arc<W>,
    tester: Tester,
    sink: Sink,
    listener: impl Listener,
) -> Result<End> {
    keep_freed_memory();
    let early_end = work.is_over(sink.position()).then_some(EarlyEnd::Over);
    let cancelled = Arc::new(AtomicBool::new(false));
    let tester = tester.with_cancellation(cancelled.clone());
    let (written, ended) = Default::default();
    let pipeline = Arc::new(Pipeline { work, tester, source: source.into(), writer: None.into(), written, ended });
    let mut locked = pipeline.writer();
    let slots = VecDeque::new();
    let writer = locked.insert(Writer {
        sink,
        listener,
        slots,
        first_task: 0,
        held: 0,
        share_done: None,
        had_errors: false,
        workers: 0,
        early_end,
    });
    if pipeline.work.is_brief() {
        writer.workers = 1;
        drop(locked);
        pipeline.work();
        locked = pipeline.writer();
    } else {
        pipeline.start_worker(writer).context("cannot start a thread")?;
    }
    while let Some(writer) = locked.as_mut().filter(|writer| writer.workers > 0 && writer.early_end.is_none()) {
        match writer.tick() {
            Ok(()) => locked = pipeline.ended.wait_timeout(locked, TICK).unwrap_or_else(PoisonError::into_inner).0,
            Err(early_end) => writer.early_end = Some(early_end),
        }
    }

    let writer = locked.take().expect("only this thread takes the writer");
    cancelled.store(true, Relaxed);
    pipeline.written.notify_all();
    let has_lost_reader = match writer.early_end {
        Some(EarlyEnd::Failed(error)) => return Err(error),
        early_end => matches!(early_end, Some(EarlyEnd::ReaderGone)),
    };
    Ok(End { sink: writer.sink, had_errors: writer.had_errors, has_lost_reader })
}
