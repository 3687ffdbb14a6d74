//! A damaged file never loses or splits a number in silence.

use super::{pick, read_with, saved};
use crate::arith::integer::random::Random;
use crate::input::options::Options;
use crate::input::transcript::{Transcript, transcribe};

/// The samples of every shape that are text, and are read without an error or a flag.
pub fn valid_files() -> Vec<String> {
    let folders =
        ["data/cases/files", "tests/samples/input"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut files: Vec<String> =
        folders.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok()).collect();
    files.retain(|text| {
        !text.contains('\r')
            && Some(read(text)).is_some_and(|it| it.errors.is_empty() && it.values.iter().all(Option::is_some))
    });
    files.sort();
    assert!(files.len() > 40);
    files
}

pub fn read(text: &str) -> Transcript {
    transcribe(text.as_bytes(), usize::MAX, &Options::default(), usize::MAX).unwrap()
}

pub fn places(text: &str, suits: impl Fn(&str, &str) -> bool) -> Vec<usize> {
    (0..=text.len()).filter(|&at| text.is_char_boundary(at) && suits(&text[..at], &text[at..])).collect()
}

fn is_silent(damaged: &Transcript) -> bool {
    damaged.errors.is_empty() && damaged.values.iter().all(Option::is_some) && damaged.notices.is_empty()
}

/// A line of a log in an unknown wording is a candidate too, so a damaged log may gain some. It may lose
/// only that of the line which is left out here.
fn is_log_without_loss(text: &str, whole: &Transcript, damaged: &Transcript, left_out: u64) -> bool {
    let mut values = whole.values.iter().zip(&whole.candidates).filter(|(_, (_, line))| *line != left_out);
    (text.contains(" is ") || text.contains(" has ")) && values.all(|(value, _)| damaged.values.contains(value))
}

#[test]
fn a_stray_word_or_an_unknown_function_is_reported_or_changes_nothing() {
    let mut random = Random::for_test(30);
    for text in valid_files() {
        let whole = read(&text);
        let gaps = places(&text, |before, after| {
            before.is_empty() || before.ends_with(['\n', ' ']) || after.starts_with('\n')
        });
        let numbers = places(&text, |before, after| {
            !before.ends_with(char::is_alphanumeric) && after.starts_with(|it: char| it.is_ascii_digit())
        });
        for _ in 0..150 {
            let (before, after) = text.split_at(*pick(&mut random, &gaps));
            let word = pick(&mut random, &[" stray ", "stray ", "\nstray\n", " stray"]);
            let mut damaged = vec![format!("{before}{word}{after}")];
            if !numbers.is_empty() {
                let (before, after) = text.split_at(*pick(&mut random, &numbers));
                let (digits, after) = after.split_at(after.bytes().take_while(u8::is_ascii_digit).count());
                damaged.push(format!("{before}foo({digits}){after}"));
            }
            for damaged in damaged {
                let transcript = read(&damaged);
                let is_whole = transcript.values == whole.values || is_log_without_loss(&text, &whole, &transcript, 0);
                assert!(!is_silent(&transcript) || is_whole, "{damaged}");
            }
        }
    }
}

#[test]
fn a_changed_header_is_reported_or_leaves_as_many_candidates() {
    let mut random = Random::for_test(31);
    for text in valid_files() {
        let whole = read(&text);
        let letters = places(&text, |before, after| {
            !before.contains('\n') && after.starts_with(|it: char| it.is_ascii_alphabetic() || "$:=[".contains(it))
        });
        for &at in letters.iter().cycle().take(60) {
            let damaged =
                format!("{}{}{}", &text[..at], pick(&mut random, &["", "Z", "z", "zz", "?"]), &text[at + 1..]);
            let transcript = read(&damaged);
            let is_comment_changed = text[..at].contains("//");
            assert!(
                !is_silent(&transcript) || transcript.values.len() == whole.values.len() || is_comment_changed,
                "{damaged}"
            );
        }
    }
}

/// A line that is cut may be another valid line. It must not gain numbers, nor take any from others.
#[test]
fn a_cut_line_is_reported_or_harms_no_other_line() {
    let mut random = Random::for_test(32);
    for text in valid_files() {
        let whole = read(&text);
        let cuts = places(&text, |before, after| {
            !before.rsplit('\n').next().unwrap().trim().is_empty() && !after.starts_with('\n')
        });
        for _ in 0..150 {
            let (before, after) = text.split_at(*pick(&mut random, &cuts));
            let damaged = format!("{before}{}", &after[after.find('\n').unwrap_or(after.len())..]);
            let cut_line = 1 + before.matches('\n').count() as u64;
            let other_lines = |transcript: &Transcript| -> Vec<u64> {
                transcript.candidates.iter().map(|&(_, line)| line).filter(|&line| line != cut_line).collect()
            };
            let transcript = read(&damaged);
            let is_now_a_list =
                before.parse::<u64>().is_ok() || after.lines().next().is_some_and(|lost| lost.ends_with('\\'));
            let is_shorter_header = before.starts_with("ABC") && after.lines().next().unwrap().contains(['&', '|']);
            let is_now_wrapped = before.ends_with('\\');
            let is_valid = is_now_a_list
                || is_shorter_header
                || is_now_wrapped
                || is_log_without_loss(&text, &whole, &transcript, cut_line);
            assert!(
                !is_silent(&transcript) || is_valid || other_lines(&transcript) == other_lines(&whole),
                "{damaged}"
            );
        }
    }
}

#[test]
fn every_shape_reads_alike_in_every_encoding() {
    let mut random = Random::for_test(33);
    for text in valid_files().into_iter().filter(|text| text.is_ascii()) {
        for _ in 0..10 {
            assert!(read_with(saved(&text, &mut random), &Options::default()) == read(&text), "{text}");
        }
    }
}

#[test]
fn no_break_spaces_are_reported_or_change_nothing() {
    // Digits in groups of ten get a warning with plain spaces, and are rightly one number with these.
    for text in valid_files().into_iter().filter(|text| is_silent(&read(text))) {
        let transcript = read(&text.replace(' ', "\u{A0}"));
        assert!(!is_silent(&transcript) || transcript.values == read(&text).values, "{text}");
    }
}
