//! The formats that are known by their lines: OpenSSL's `-text` output, OpenSSH's `moduli`, and the headers of keys
//! that must be converted.

use super::found::{Decoded, FoundObject, LineCounter};
use crate::audit::Fault;
use crate::audit::envelope::Envelope;
use crate::audit::object::{Group, Object, Scheme};
use crate::audit::standards::numbers_of;
use crate::input::keys::Absence;
use crate::input::shapes::dump::Dump;
use crate::input::shapes::fields::trimmed;
use crate::input::shapes::{self, moduli, pem};
use crate::runtime::sort::SharedSort;

const MOST_OTHER_LINES: usize = 1000;

#[derive(Default)]
pub struct LineFormats {
    objects: Vec<FoundObject>,
    dumps: Vec<FoundObject>,
    dump: Option<Dump>,
    has_moduli: bool,
    /// The first lines that are not an entry of `moduli` or a comment.
    other_lines: Vec<u64>,
    is_binary: bool,
}

impl LineFormats {
    /// In a binary file such as a tar archive, a zero byte comes before each text.
    pub fn read(&mut self, bytes: &[u8], mut lines: LineCounter) {
        self.is_binary |= bytes.contains(&0);
        let mut start = 0;
        for end in memchr::memchr3_iter(b'\n', b'\r', 0, bytes).chain([bytes.len()]) {
            let start = std::mem::replace(&mut start, end + 1);
            if start == end {
                continue;
            }
            let text = String::from_utf8_lossy(&bytes[start..end]);
            if !trimmed(&text).is_empty() {
                self.read_line(trimmed(&text), lines.line_at(bytes, start));
            }
        }
    }

    fn read_line(&mut self, text: &str, line: u64) {
        let next_dump = Dump::starting_at(text, line);
        if next_dump.is_some() || pem::label_of_start(text).is_some() {
            self.end_dump();
            self.dump = next_dump;
        } else if moduli::is_entry(text) {
            self.has_moduli = true;
            self.objects.extend(FoundObject::new(line, group_of_moduli(text)));
        } else if let Some(advice) = shapes::conversion_of_key(text) {
            self.objects.extend(FoundObject::new(line, Err(Absence::Unreadable(advice))));
        } else if let Some(dump) = self.dump.as_mut().filter(|_| !text.starts_with('#')) {
            dump.read(text, line);
        } else if !text.starts_with('#') && self.other_lines.len() < MOST_OTHER_LINES {
            self.other_lines.push(line);
        }
    }

    fn end_dump(&mut self) {
        let found = |dump: Dump| FoundObject { line: dump.line, object: dump.object(), envelope: Envelope::default() };
        self.dumps.extend(self.dump.take().map(found));
    }

    /// Adds what it has found to the other objects of the file, and sorts them all.
    pub fn finish(mut self, objects: &mut Vec<FoundObject>) {
        self.end_dump();
        if self.has_moduli && !self.is_binary && objects.is_empty() {
            let cause = Absence::Unreadable("expected a key or group on this line, as on the other lines of the file");
            self.objects.extend(self.other_lines.iter().filter_map(|&line| FoundObject::new(line, Err(cause))));
        }
        self.dumps.retain(|text| !beside(objects, text.line).any(|block| repeats(text, block)));
        objects.extend(self.objects.into_iter().chain(self.dumps));
        objects.shared_sort_by_key(|object| object.line);
    }
}

/// The entries just before and after a line.
fn beside(entries: &[FoundObject], line: u64) -> impl Iterator<Item = &FoundObject> {
    entries.iter().skip(entries.partition_point(|entry| entry.line < line).saturating_sub(1)).take(2)
}

/// Whether the text shows the same group, modulus or curve as the block, which is what programs read.
fn repeats(text: &FoundObject, block: &FoundObject) -> bool {
    match (&text.object, &block.object) {
        (Ok(Object::Group(text)), Ok(Object::Group(block))) => text.p == block.p,
        (Ok(Object::Rsa(text)), Ok(Object::Rsa(block))) => text.modulus == block.modulus,
        (Ok(Object::Curve(text)), Ok(Object::Curve(block))) => numbers_of(&text.domain) == numbers_of(&block.domain),
        (Ok(Object::FixedCurve(text)), Ok(Object::FixedCurve(block))) => {
            text.curve == block.curve
                && (text.public == block.public || text.private.is_some() && text.private == block.private)
        }
        _ => false,
    }
}

fn group_of_moduli(text: &str) -> Decoded {
    let entry = moduli::entry(text).map_err(Absence::Unreadable)?;
    if !entry.is_safe_prime {
        return Err(Absence::Unreadable(
            "this modulus is not marked as a safe prime; screen it first with `ssh-keygen -M screen`",
        ));
    }
    let envelope = Envelope { faults: Fault::UntestedModulus.unless(entry.is_tested).collect(), ..Envelope::default() };
    Ok((Object::Group(Group::new(Scheme::DiffieHellman, entry.modulus, None, entry.generator)), envelope))
}
