//! Numbers as RFCs print them: blocks of lines of 8-digit hex groups, perhaps under a label.

use super::fields::{content, fields, is_digits, trimmed, with_plain_blanks};
use super::shape::{Fate, Refusal, Shape, TOO_LONG};
use super::{labels, prose};
use crate::expression::is_blank;
use crate::input::chunk::Chunk;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::input::skip::Skip;

const GROUP: usize = 8;
/// Generators, curves, keys and shared secrets, as RFC 5114 and RFC 5639 name them.
const NOT_PRIMES: &str = "g generator a b h gx gy x y z xa xb ya yb da db x_qa y_qa x_qb y_qb x_z y_z seed";

/// What the lines around the blocks may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// Prose.
    Guessed,
    /// Prose, or one number each. The user has said that all numbers are hexadecimal.
    Stated,
    /// Anything: this is a whole RFC.
    Rfc,
}

pub struct HexBlocks {
    setting: Setting,
    block: Option<Block>,
    found: bool,
    skipped_words: bool,
    /// What has come since the last line of any block. `None` before the first block, and after a line of words.
    gap: Option<Gap>,
}

#[derive(Clone, Copy, PartialEq)]
enum Gap {
    None,
    BlankLines,
    PageBreak,
}

struct Block {
    text: String,
    line: u64,
    /// The block's label, if it names something other than a prime.
    other_label: Option<String>,
    /// The most groups on one line.
    widest: usize,
    /// Only the first and the last group or line may be short.
    ended: bool,
    damaged: bool,
    /// Whether a long number stands below a line of groups, and so may not belong to the block.
    has_long_group: bool,
    gap: Gap,
}

fn is_hex(group: &str) -> bool {
    group.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_full_group(group: &str) -> bool {
    group.len() == GROUP && is_hex(group)
}

/// The label, if there is one, and the groups.
fn parts(line: &str) -> (Option<&str>, &str) {
    let text = content(line);
    labels::split(text).map_or((None, text), |(name, value)| (Some(name), value))
}

fn has_full_groups(text: &str) -> bool {
    let groups = fields(text);
    groups.clone().count() >= 2 && groups.clone().all(is_hex) && groups.skip(1).all(is_full_group)
}

/// Full groups with a letter among them, which no list of decimal numbers has.
pub fn starts_block(line: &str) -> bool {
    let (_, text) = parts(line);
    has_full_groups(text) && !fields(text).all(is_digits)
}

/// Full groups of decimal digits, one of them with a leading zero.
pub fn may_be_block(line: &str) -> bool {
    let text = content(line);
    has_full_groups(text) && line.starts_with(is_blank) && fields(text).any(|group| group.starts_with('0'))
}

pub fn starts_rfc(text: &str) -> bool {
    with_plain_blanks(text).to_ascii_lowercase().starts_with("request for comments:")
}

/// The foot of a page, the form feed or the head of the next.
fn is_page_break(line: &str) -> bool {
    let line = &*with_plain_blanks(line);
    let is_foot =
        trimmed(line).rsplit_once("[Page ").is_some_and(|(_, rest)| rest.strip_suffix(']').is_some_and(is_digits));
    let is_head = line.trim_start_matches('\x0C').strip_prefix("RFC ").is_some_and(|rest| rest.contains("   "));
    is_foot || is_head || trimmed(line).is_empty() && line.contains('\x0C')
}

impl Block {
    fn add(&mut self, text: &str) {
        let count = fields(text).count();
        for group in fields(text).map(|group| group.trim_start_matches("0x")) {
            self.damaged |= self.ended || !is_hex(group);
            self.has_long_group |= group.len() > GROUP && self.widest > 1;
            self.ended = group.len() < GROUP && self.text.len() > 2;
            self.text.push_str(group);
        }
        self.ended |= count < self.widest;
        self.widest = self.widest.max(count);
        self.gap = Gap::None;
    }
}

impl HexBlocks {
    pub fn new(setting: Setting) -> Self {
        Self { setting, block: None, found: false, skipped_words: false, gap: None }
    }

    fn end_block(&mut self, chunk: &mut Chunk) {
        let Some(block) = self.block.take() else { return };
        let is_other = block.other_label.is_some();
        if let Some(label) = block.other_label.filter(|_| !block.has_long_group) {
            return chunk.pass_over(block.line, Skip::OtherValue, &label);
        }
        self.found = true;
        match block.damaged || is_other {
            true => chunk.push_invalid(
                &block.text,
                block.line,
                "this block looks damaged: it has a short line, or a group that is not 8 hexadecimal digits",
            ),
            false => chunk.push(&block.text, block.line),
        }
    }

    /// Whether these words are digits of a block, though perhaps damaged ones.
    fn are_groups(&self, text: &str, is_labelled: bool) -> bool {
        let count = fields(text).count();
        let full = fields(text).filter(|group| is_full_group(group)).count();
        let goes_on = !is_labelled && self.block.as_ref().is_some_and(|block| block.gap != Gap::BlankLines);
        let directly_below = goes_on && self.block.as_ref().is_some_and(|block| block.gap == Gap::None);
        let is_one_group = count == 1 && is_hex(text.trim_start_matches("0x"));
        match self.setting {
            _ if count == 1 && directly_below => is_one_group || text.len() >= GROUP,
            _ if count == 1 && goes_on => is_one_group && text.len() >= 2,
            Setting::Stated if count == 1 => is_one_group,
            _ if count == 1 => is_one_group && text.len() >= 2 * GROUP && !is_digits(text),
            Setting::Rfc if !goes_on => full >= 2 && 2 * full >= count,
            _ => full > 0 && 2 * full >= count,
        }
    }

    fn skip_words(&mut self, text: &str, line: u64, chunk: &mut Chunk) {
        let has_long_number = fields(text).any(|word| word.len() >= 3 * GROUP && is_digits(word));
        let is_small_generator = text.strip_prefix("g = ").is_some_and(is_digits);
        let may_be_candidate =
            if self.setting == Setting::Rfc { has_long_number } else { !prose::is_prose(text) && !is_small_generator };
        if may_be_candidate {
            chunk.push_invalid(
                text,
                line,
                "cannot read this line as part of a hexadecimal number; if it is a comment, start it with #",
            );
        } else {
            self.skipped_words = true;
            chunk.pass_over(line, Skip::Words, text);
        }
    }
}

impl Shape for HexBlocks {
    fn is_guessed(&self) -> bool {
        self.setting == Setting::Guessed
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let (label, text) = parts(&line.text);
        if is_page_break(&line.text) || content(&line.text).is_empty() {
            self.gap = self.gap.map(|gap| if is_page_break(&line.text) { Gap::PageBreak } else { gap });
            match &mut self.block {
                Some(block) if block.ended || block.widest == 1 && self.setting == Setting::Stated => {
                    self.end_block(chunk)
                }
                Some(block) if is_page_break(&line.text) => block.gap = Gap::PageBreak,
                Some(block) if block.gap == Gap::None => block.gap = Gap::BlankLines,
                _ => {}
            }
            return Ok(if is_page_break(&line.text) { Fate::Skipped(Skip::Field) } else { Fate::COMMENT });
        }
        let are_groups = self.are_groups(text, label.is_some());
        if !are_groups || label.is_some() || self.block.as_ref().is_some_and(|block| block.gap == Gap::BlankLines) {
            self.end_block(chunk);
        }
        if are_groups && label.is_none() && self.block.is_none() && self.gap == Some(Gap::PageBreak) {
            chunk.notice(
                line.number,
                "this line is read as the start of a new number, because the block before \
                 the page break ends in a short line",
            );
        }
        self.gap = are_groups.then_some(Gap::None);
        if !are_groups {
            self.skip_words(content(&line.text), line.number, chunk);
            return Ok(Fate::Read);
        }
        if let Some(label) = label.filter(|label| fields(label).any(is_digits)) {
            chunk.pass_over(line.number, Skip::Words, label);
        }
        let not_prime = label.filter(|label| NOT_PRIMES.split(' ').any(|name| name.eq_ignore_ascii_case(label)));
        // An unindented bare number stands alone, so that a list of such numbers is not read as one block.
        let stands_alone =
            fields(text).count() == 1 && self.block.is_none() && label.is_none() && !line.text.starts_with([' ', '\t']);
        let block = self.block.get_or_insert_with(|| Block {
            text: "0x".into(),
            line: line.number,
            other_label: not_prime.map(String::from),
            widest: 0,
            ended: false,
            damaged: false,
            has_long_group: false,
            gap: Gap::None,
        });
        block.add(text);
        if block.text.len() > MAX_TEXT_BYTES {
            return Err(Refusal::at(block.line, TOO_LONG));
        }
        let first_line = block.line;
        if stands_alone {
            self.end_block(chunk);
        }
        Ok(Fate::PartOf(first_line))
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.end_block(chunk);
        if self.skipped_words && !self.found {
            Err(Refusal::of_file("found no hexadecimal numbers, only text"))
        } else {
            Ok(())
        }
    }
}
