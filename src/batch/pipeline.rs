//! Workers take chunks in turn, and the calling thread writes their pieces in the input's order.
//!
//! A worker queues the receiving end of its chunk's channel before it lets go of the input. That
//! fixes the order, and since all channels are bounded, memory is too.

use super::worker::{Piece, Worker};
use super::{Feed, Job, Sink, Tally};
use crate::input::Message;
use crate::parallel;
use anyhow::{Context, Result, bail};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// More workers would only wait for the reader. Heavy work spreads over all threads regardless.
const MOST_WORKERS: usize = 8;
const TICK: Duration = Duration::from_millis(100);

/// Whoever shows the run to the user.
pub trait Listener {
    fn messages(&mut self, messages: &[Message]);
    /// Called after each piece, and ten times a second while there is none.
    fn progress(&mut self, tally: &Tally, share_done: Option<f64>);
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

struct Shared {
    feed: Mutex<(Feed, usize)>,
    job: Job,
}

/// `None` marks the end of a chunk, so that a worker that died cannot pass for one that finished.
type Pieces = Receiver<Option<Piece>>;

fn start_worker(shared: &Arc<Shared>, queue: &SyncSender<Pieces>) -> std::io::Result<()> {
    let (shared, queue) = (shared.clone(), queue.clone());
    // Workers are not joined: when the output closes, one may be waiting for input that never comes.
    std::thread::Builder::new().spawn(move || while work_on_chunk(&shared, &queue).is_some() {}).map(drop)
}

fn work_on_chunk(shared: &Arc<Shared>, queue: &SyncSender<Pieces>) -> Option<()> {
    let (sender, pieces) = sync_channel(2);
    let (mut chunk, first_index) = {
        let (feed, workers) = &mut *shared.feed.lock().ok()?;
        let next = feed.next_chunk()?;
        queue.send(pieces).ok()?;
        if !feed.is_finished() && *workers < parallel::threads().min(MOST_WORKERS) {
            *workers += usize::from(start_worker(shared, queue).is_ok());
        }
        next
    };
    let (errors, notices): (Vec<_>, _) =
        std::mem::take(&mut chunk.messages).into_iter().partition(|message| message.is_error);
    let send_messages = |messages: Vec<Message>| {
        messages.is_empty() || sender.send(Some(Piece { messages, ..Piece::default() })).is_ok()
    };
    send_messages(notices);
    Worker { job: &shared.job, chunk: &chunk }.run(first_index, |piece| sender.send(Some(piece)).is_ok());
    send_messages(errors);
    sender.send(None).ok()
}

struct Writer<'a, L> {
    sink: Sink,
    listener: &'a mut L,
    share_done: Option<f64>,
    had_errors: bool,
}

impl<L: Listener> Writer<'_, L> {
    fn wait_for<T>(&mut self, channel: &Receiver<T>) -> Result<Option<T>> {
        loop {
            match channel.recv_timeout(TICK) {
                Ok(value) => return Ok(Some(value)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => self.tick()?,
            }
        }
    }

    fn tick(&mut self) -> Result<()> {
        self.listener.progress(&self.sink.position().tally, self.share_done);
        self.sink.save_if_due()
    }

    /// Returns false if the reader of the output has gone.
    fn write_all(&mut self, queue: &Receiver<Pieces>) -> Result<bool> {
        while let Some(pieces) = self.wait_for(queue)? {
            while let Some(piece) = self.wait_for(&pieces)?.context("a worker stopped unexpectedly")? {
                self.had_errors |= piece.messages.iter().any(|message| message.is_error);
                self.listener.messages(&piece.messages);
                let open = match piece.output.is_empty() {
                    true => self.sink.write(&piece)?,
                    false => self.listener.aside(|| self.sink.write(&piece))?,
                };
                if !open {
                    return Ok(false);
                }
                self.share_done = piece.share_done.or(self.share_done);
                self.tick()?;
            }
        }
        Ok(true)
    }
}

pub fn run(feed: Feed, job: Job, sink: Sink, listener: &mut impl Listener) -> Result<Ending> {
    let (sender, queue) = sync_channel(parallel::threads().min(MOST_WORKERS) + 1);
    let shared = Arc::new(Shared { feed: Mutex::new((feed, 1)), job });
    start_worker(&shared, &sender).context("cannot start a thread")?;
    drop(sender);

    let mut writer = Writer { sink, listener, share_done: None, had_errors: false };
    let complete = writer.write_all(&queue)?;
    if shared.feed.is_poisoned() {
        bail!("the reader stopped unexpectedly");
    }
    let position = writer.sink.finish()?;
    let had_errors = writer.had_errors || position.tally.invalid > 0;
    Ok(Ending { tally: position.tally, candidates: position.candidates, had_errors, cut_short: !complete })
}
