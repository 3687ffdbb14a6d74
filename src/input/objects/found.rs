//! A key or group that has been found in a file.

use crate::audit::envelope::Envelope;
use crate::audit::object::Object;
use crate::input::keys::Absence;

/// A key or group, or why what seems to be one cannot be read.
pub struct FoundObject {
    pub line: u64,
    pub object: Result<Object, &'static str>,
    pub envelope: Envelope,
}

pub type Decoded = Result<(Object, Envelope), Absence>;

impl FoundObject {
    /// `None` for something that is known to hold no key, such as a revocation list.
    pub fn new(line: u64, decoded: Decoded) -> Option<Self> {
        match decoded {
            Ok((object, envelope)) => Some(Self { line, object: Ok(object), envelope }),
            Err(Absence::Unreadable(cause)) => Some(Self { line, object: Err(cause), envelope: Envelope::default() }),
            Err(Absence::NoPrime(_)) => None,
        }
    }
}

/// Gives the numbers of the lines at ascending offsets.
#[derive(Clone, Copy)]
pub struct LineCounter {
    offset: usize,
    line: u64,
}

impl LineCounter {
    pub fn starting_at(line: u64) -> Self {
        Self { offset: 0, line }
    }

    pub fn line_at(&mut self, bytes: &[u8], offset: usize) -> u64 {
        let start = std::mem::replace(&mut self.offset, offset);
        let ends_line = |at: &usize| !bytes[start + at..].starts_with(b"\r\n");
        self.line += memchr::memchr2_iter(b'\n', b'\r', &bytes[start..offset]).filter(ends_line).count() as u64;
        self.line
    }
}
