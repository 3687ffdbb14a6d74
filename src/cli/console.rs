//! Standard error: messages, warnings of long work, and the progress bar.

use super::progress_text::{self, Batch};
use crate::input::{Message, Severity};
use crate::pipeline::{Listener, Phase, SlowWorkList, Tally};
use crate::runtime::control::Control;
use crate::runtime::text::{escaped, rough_time};
use crate::tuning::LONG_SECONDS;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Shorter work gets neither a bar nor a warning.
const PATIENCE: Duration = Duration::from_millis(500);
const BAR_STEPS: f64 = 10_000.0;
const LUCAS_LEHMER_ADVICE: &str =
    "; the Lucas-Lehmer test detects only half of all hardware errors, so -m prp or --proofs is safer";

/// The progress bar is global, so that any code can hide it while printing a message.
fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn clear_bar() {
    bar().take().iter().for_each(ProgressBar::finish_and_clear);
}

/// Runs `write` while the bar is off the screen.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    match &*bar() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub fn complain(text: &str) {
    print_messages(&[text]);
}

/// Escapes control characters. Unlike `eprintln!`, this does not panic when standard error is closed.
fn print_messages(texts: &[&str]) {
    let lines: String = texts.iter().map(|text| format!("primality: {}\n", escaped(text))).collect();
    let _ = aside(|| std::io::stderr().write_all(lines.as_bytes()));
}

/// The first line goes beside the bar.
fn draw(share: Option<f64>, lines: &[String]) {
    let mut bar = bar();
    let bar = bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS as u64));
    let template = if share.is_some() { "[{bar:30}] {msg}" } else { "{spinner} {msg}" };
    bar.set_style(ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> "));
    bar.update(|state| state.set_pos((share.unwrap_or(0.0) * BAR_STEPS) as u64));
    bar.set_message(lines.join("\n"));
}

/// One piece of work outside a batch.
pub struct Task<'a> {
    pub label: &'a str,
    pub expected_seconds: f64,
    pub draws: bool,
    pub timeout: Option<Duration>,
}

impl<'a> Task<'a> {
    pub fn new(label: &'a str, expected_seconds: f64) -> Self {
        Self { label, expected_seconds, draws: true, timeout: None }
    }
}

/// Runs the work, with a warning and a progress bar if it takes long.
pub fn with_progress<T>(task: Task, work: impl FnOnce(&Control) -> T) -> T {
    if task.expected_seconds < PATIENCE.as_secs_f64() / 10.0 {
        return work(&Control::new(task.timeout, None).with_warnings(complain));
    }
    let mut console = Console::new(false, "", task.draws);
    let slow_work = console.slow_work();
    std::thread::scope(|scope| {
        let (_running, stopped) = mpsc::channel::<()>();
        // If this thread cannot be started, the work still runs, but shows no progress.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while stopped.recv_timeout(PATIENCE / 5) == Err(RecvTimeoutError::Timeout) {
                console.progress(&Tally::default(), None);
            }
        });
        let seconds = task.timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64()).min(task.expected_seconds);
        slow_work.during(Phase::Main, task.label.into(), seconds, |meter| {
            work(&Control::new(task.timeout, Some(meter)).with_warnings(complain))
        })
    })
}

pub struct Console {
    slow_work: SlowWorkList,
    quiet: bool,
    /// What to suggest when work will take long.
    advice: String,
    warned_phases: Vec<Phase>,
    may_draw: bool,
    expected_finds: Option<f64>,
    started: Instant,
    /// The first count and share that were seen, and when: a resumed run does not start from zero.
    origin: Option<(u64, f64, Instant)>,
}

impl Console {
    pub fn new(quiet: bool, advice: &str, draws: bool) -> Self {
        let may_draw = !quiet && draws && std::io::stderr().is_terminal();
        Self {
            slow_work: SlowWorkList::default(),
            quiet,
            advice: advice.into(),
            warned_phases: Vec::new(),
            may_draw,
            expected_finds: None,
            started: Instant::now(),
            origin: None,
        }
    }

    /// Warns at the start if work is expected to be long, and otherwise once it has turned out to be long. Each phase
    /// gives at most one warning in a run.
    fn warn_of_long_work(&mut self) {
        for work in self.slow_work.running().into_iter().filter(|_| !self.quiet) {
            let (elapsed, is_expected) = (work.started.elapsed(), work.expected_seconds > LONG_SECONDS);
            let is_long = if is_expected { elapsed >= PATIENCE / 2 } else { elapsed.as_secs_f64() > LONG_SECONDS };
            if !is_long || self.warned_phases.contains(&work.phase) {
                continue;
            }
            self.warned_phases.push(work.phase);
            let advice = match work.phase {
                Phase::Main => &self.advice,
                Phase::LucasLehmer => LUCAS_LEHMER_ADVICE,
                Phase::Sieve | Phase::Evaluation => "",
            };
            let time = if is_expected {
                format!("may take {}", rough_time(work.expected_seconds))
            } else {
                "has taken a minute and is still running".into()
            };
            complain(&format!("{} {time}{advice}", work.label));
        }
    }

    /// The stage of the oldest slow number: its share done, and its lines.
    fn slow_work_status(&self) -> Option<(Option<f64>, Vec<String>)> {
        let work = self.slow_work.running().into_iter().next()?;
        let reading = work.meter.read()?;
        Some((
            (!reading.note.is_open_ended).then_some(reading.share_done),
            progress_text::of_stage(&work.label, &reading),
        ))
    }

    fn batch_lines(&self, tally: &Tally, share_done: Option<f64>) -> Vec<String> {
        let (first_count, first_share, since) = self.origin.unwrap_or((0, 0.0, self.started));
        let batch = Batch {
            tested: tally.total(),
            per_second: (tally.total() - first_count) as f64 / since.elapsed().as_secs_f64().max(1e-3),
            finds: self.expected_finds.map(|more| (tally.prime + tally.probable_prime, more)),
        };
        let share = share_done.map(|share| progress_text::share_and_time(share, first_share, since.elapsed()));
        let mut slow_number = self.slow_work_status().map_or(Vec::new(), |(_, lines)| lines);
        if let [share, name, ..] = &slow_number[..] {
            slow_number.splice(..2, [format!("{name}, {share}")]);
        }
        share.into_iter().chain(progress_text::of_batch(&batch)).chain(slow_number).collect()
    }
}

impl Listener for Console {
    fn slow_work(&self) -> SlowWorkList {
        self.slow_work.clone()
    }

    fn wants_notices(&self) -> bool {
        !self.quiet
    }

    fn messages(&mut self, messages: &[Message]) {
        let shown = messages.iter().filter(|message| message.severity != Severity::Notice || !self.quiet);
        let lines: Vec<&str> = shown.map(|message| message.text.as_str()).collect();
        if !lines.is_empty() {
            print_messages(&lines);
        }
    }

    fn progress(&mut self, tally: &Tally, share_done: Option<f64>) {
        if tally.total() > 0 && self.origin.is_none_or(|(_, share, _)| share == 0.0 && share_done.is_some()) {
            self.origin = Some((tally.total(), share_done.unwrap_or(0.0), Instant::now()));
        }
        if self.started.elapsed() < PATIENCE / 2 {
            return;
        }
        self.warn_of_long_work();
        if !self.may_draw || self.started.elapsed() < PATIENCE {
            return;
        }
        if tally.total() > 0 {
            draw(share_done, &self.batch_lines(tally, share_done));
        } else if let Some((share, lines)) = self.slow_work_status() {
            draw(share, &lines);
        }
    }

    fn expect(&mut self, finds: f64) {
        self.expected_finds = Some(finds);
    }

    fn aside<T>(&mut self, write: impl FnOnce() -> T) -> T {
        aside(write)
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        clear_bar();
    }
}
