//! The words beside and under the progress bar. Each line fits a terminal of 80 columns.

use crate::runtime::control::Reading;
use crate::runtime::text::{rough_time, shortened};
use indicatif::HumanCount;
use std::time::Duration;

/// A longer label is shortened to its two ends, which are enough to identify the number.
const MOST_LABEL_LENGTH: usize = 26;
const MOST_LINE_LENGTH: usize = 78;

/// How far a run of many candidates has come.
pub struct Batch {
    pub tested: u64,
    pub per_second: f64,
    /// The number of primes found so far, and how many more are expected.
    pub finds: Option<(u64, f64)>,
}

/// Such as "12.5%, 3 minutes left". The time that has elapsed took the work from `first_share` to `share`.
pub fn share_and_time(share: f64, first_share: f64, elapsed: Duration) -> String {
    let percent = format!("{:.1}%", 100.0 * share);
    // A search at random may go on after its expected work is done.
    if share <= first_share || share >= 1.0 {
        return percent;
    }
    format!("{percent}, {} left", rough_time(elapsed.as_secs_f64() * (1.0 - share) / (share - first_share)))
}

/// The lines of one slow piece of work: how far its stage is, what that stage is, and its note.
pub fn of_stage(label: &str, reading: &Reading) -> Vec<String> {
    let label = shortened(label, MOST_LABEL_LENGTH);
    let name = if reading.stage.is_empty() { label.into() } else { format!("{label}: {}", reading.stage) };
    let share = if reading.note.is_open_ended {
        "time left unknown".into()
    } else {
        share_and_time(reading.share_done, reading.share_skipped, reading.elapsed)
    };
    let note = reading.note.lines.iter().map(|line| shortened(line, MOST_LINE_LENGTH).into());
    [share, name].into_iter().chain(note).collect()
}

/// Returns a line with the count and rate of tests and, for a search, a line with the primes found and expected.
pub fn of_batch(batch: &Batch) -> Vec<String> {
    let rate = match batch.per_second {
        rate @ ..100.0 => format!("{rate:.2}"),
        rate => HumanCount(rate as u64).to_string(),
    };
    let counts = format!("{} tested, {rate} per second", HumanCount(batch.tested));
    let finds = batch.finds.map(|(found, more)| format!("{} found, {more:.1} more expected", HumanCount(found)));
    [counts].into_iter().chain(finds).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::control::Note;

    fn reading(stage: &'static str, share_done: f64) -> Reading {
        Reading { stage, note: Note::default(), share_done, share_skipped: 0.0, elapsed: Duration::from_secs(60) }
    }

    #[test]
    fn a_stage_has_its_share_apart_from_its_name() {
        let lines = of_stage("the count", &reading("stage 1 of 3", 0.25));
        assert_eq!(lines, ["25.0%, 3 minutes left", "the count: stage 1 of 3"]);
        assert_eq!(of_stage("evaluating 9!", &reading("", 0.0)), ["0.0%", "evaluating 9!"]);
    }

    #[test]
    fn work_with_no_known_end_shows_its_note_and_no_countdown() {
        let note = Note { lines: vec!["found so far: 3 7".into()], is_open_ended: true };
        let lines = of_stage("10^99+1", &Reading { note, ..reading("ECM", 0.25) });
        assert_eq!(lines, ["time left unknown", "10^99+1: ECM", "found so far: 3 7"]);
    }

    #[test]
    fn a_resumed_run_goes_by_its_own_pace() {
        assert_eq!(share_and_time(0.75, 0.5, Duration::from_secs(40)), "75.0%, 40 seconds left");
    }

    #[test]
    fn the_longest_lines_fit_80_columns() {
        let stage = of_stage(&"7".repeat(48), &reading("strong test to base 2", 1e-13)).join(", ");
        let batch = Batch { tested: u64::MAX, per_second: 1e9, finds: Some((1 << 40, 1e15)) };
        for line in of_batch(&batch).iter().chain([&stage]) {
            assert!(line.len() <= 80, "{line}");
        }
    }
}
