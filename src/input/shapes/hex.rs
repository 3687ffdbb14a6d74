//! Numbers as RFCs print them: blocks of lines of 8-digit hex groups.

use super::fields::{content, fields, is_digits};
use super::shape::{NextShape, Refusal, Shape, TOO_LONG};
use crate::input::chunk::Chunk;
use crate::input::expression::is_blank;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;

const GROUP: usize = 8;

#[derive(Default)]
pub struct HexBlocks {
    block: Option<Block>,
    found: bool,
    skipped_words: bool,
}

struct Block {
    text: String,
    line: u64,
    /// Only the first and the last group may be short.
    ended: bool,
    damaged: bool,
}

fn is_hex(group: &str) -> bool {
    group.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_full_group(group: &str) -> bool {
    group.len() == GROUP && is_hex(group)
}

fn has_full_groups(line: &str) -> bool {
    let groups = fields(content(line));
    groups.clone().count() >= 2 && groups.clone().all(is_hex) && groups.skip(1).all(is_full_group)
}

/// Full groups with a letter among them, which no list of decimal numbers has.
pub fn starts_block(line: &str) -> bool {
    has_full_groups(line) && !fields(content(line)).all(is_digits)
}

/// Full groups of decimal digits, one of them with a leading zero.
pub fn may_be_block(line: &str) -> bool {
    has_full_groups(line) && line.starts_with(is_blank) && fields(content(line)).any(|group| group.starts_with('0'))
}

impl HexBlocks {
    fn end_block(&mut self, chunk: &mut Chunk) {
        let Some(block) = self.block.take() else { return };
        self.found = true;
        match block.damaged {
            true => {
                chunk.push_invalid(&block.text, block.line, "this block has a group that is not 8 hexadecimal digits")
            }
            false => chunk.push(&block.text, block.line),
        }
    }
}

impl Shape for HexBlocks {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = content(&line.text);
        let groups = fields(text);
        let count = groups.clone().count();
        let full = groups.clone().filter(|group| is_full_group(group)).count();
        let is_lone =
            count == 1 && (is_hex(text.trim_start_matches("0x")) || text.len() >= GROUP && self.block.is_some());
        if !is_lone && (full == 0 || 2 * full < count) {
            self.end_block(chunk);
            if count > 0 && !self.skipped_words {
                self.skipped_words = true;
                chunk.notice(line.number, "lines of words are skipped, and each ends the number above it");
            }
            return Ok(None);
        }
        // A bare number at the margin stands by itself, so that a list of them is no block.
        let stands_alone = is_lone && self.block.is_none() && !line.text.starts_with([' ', '\t']);
        let block = self.block.get_or_insert_with(|| Block {
            text: "0x".into(),
            line: line.number,
            ended: false,
            damaged: false,
        });
        for group in groups.map(|group| group.trim_start_matches("0x")) {
            block.damaged |= block.ended || !is_hex(group);
            block.ended = group.len() < GROUP && block.text.len() > 2;
            block.text.push_str(group);
        }
        if block.text.len() > MAX_TEXT_BYTES {
            return Err(Refusal::at(block.line, TOO_LONG));
        }
        if stands_alone {
            self.end_block(chunk);
        }
        Ok(None)
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.end_block(chunk);
        if self.skipped_words && !self.found {
            Err(Refusal::of_file("there are words but no hexadecimal number"))
        } else {
            Ok(())
        }
    }
}
