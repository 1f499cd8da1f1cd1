//! Reads tab-separated text a field at a time. A line can be a chromosome, so none is held whole.

use crate::fault::{Fault, Parsed, refuse};
use crate::graph::limits::{MAX_IDLE_BYTES, MAX_IDLE_LINES, MAX_NAME_LEN};
use crate::io::{BYTE_ORDER_MARK, Input, Lines};

/// A cursor in lines that end with LF, CRLF or CR. At the end of a line, all fields are empty.
pub struct Fields {
    text: Lines,
    line: u64,
    line_ended: bool,
    /// Whether the last line ended with CR, so that an LF belongs to it.
    after_cr: bool,
    /// Whether spaces separate the fields of this line, as tabs do.
    spaced: bool,
    /// The byte and the line of the last [`Self::mark_progress`].
    progress: (u64, u64),
}

impl Fields {
    /// A cursor before the first line.
    pub fn new(input: Input) -> Self {
        Self {
            text: Lines::new(input),
            line: 0,
            line_ended: true,
            after_cr: false,
            spaced: false,
            progress: (0, 0),
        }
    }

    /// The number of the current line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn line_ended(&self) -> bool {
        self.line_ended
    }

    /// Notes that the input so far was of use. Too much input without this call is refused.
    #[inline]
    pub fn mark_progress(&mut self) {
        self.progress = (self.offset(), self.line);
    }

    /// Skips what is left of this line, and gives the first byte of the next, if there is one.
    #[inline]
    pub fn next_line(&mut self) -> Parsed<Option<u8>> {
        while !self.line_ended {
            self.chunk()?;
        }
        if std::mem::take(&mut self.after_cr) && self.text.peek(1)?.starts_with(b"\n") {
            self.text.take(1);
        }
        // Files that were joined with `cat` have one at the start of each.
        if self.text.peek(3)?.starts_with(BYTE_ORDER_MARK) {
            self.text.take(BYTE_ORDER_MARK.len());
        }
        self.spaced = false;
        self.check_progress()?;
        let first = self.text.peek(1)?.first().copied();
        if first.is_some() {
            self.line += 1;
            self.line_ended = false;
        }
        if self.line - self.progress.1 > MAX_IDLE_LINES {
            refuse!("more than {MAX_IDLE_LINES} lines in a row add nothing to the graph");
        }
        Ok(first)
    }

    /// At the start of a line: if that is one of `kinds` and a space, with no tab after it, then
    /// spaces separate the fields of this line. Tells whether they do.
    #[inline]
    pub fn allow_spaces(&mut self, kinds: &[u8]) -> bool {
        if let [kind, b' ', rest @ ..] = self.text.unread() {
            let next = rest.iter().find(|&&byte| byte != b' ');
            self.spaced = kinds.contains(kind) && !next.is_some_and(|&byte| ends_field(byte));
        }
        self.spaced
    }

    /// The next field, without the spaces around it.
    #[inline]
    pub fn field(&mut self) -> Parsed<&[u8]> {
        Ok(self.until(|_| false)?.0.trim_ascii())
    }

    /// The bytes that have arrived, from the cursor on. They may reach past the end of the line.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        self.text.unread()
    }

    /// Moves over `len` of the [buffered](Self::buffered) bytes, all within one field and of use.
    #[inline]
    pub fn pass(&mut self, len: usize) {
        self.text.take(len);
        self.mark_progress();
    }

    /// As [`Self::field`], but passes over one that is too long.
    pub fn field_if_short(&mut self) -> Parsed<Option<&[u8]>> {
        let (len, _) = self.measure_chunk()?;
        if len <= MAX_NAME_LEN {
            return Ok(Some(self.advance(len).0.trim_ascii()));
        }
        while self.chunk()?.1 {}
        Ok(None)
    }

    /// The text up to the next byte that `stops`, and that byte; `None` if the field ends first.
    #[inline]
    pub fn until(&mut self, stops: impl Fn(u8) -> bool) -> Parsed<(&[u8], Option<u8>)> {
        if self.line_ended {
            return Ok((&[], None));
        }
        if self.spaced {
            return self.until_spaced(&stops);
        }
        let len = self.measure_until(stops)?;
        let (text, delimiter) = self.advance(len);
        Ok((text, delimiter.filter(|&byte| !ends_field(byte))))
    }

    #[cold]
    fn until_spaced(&mut self, stops: &dyn Fn(u8) -> bool) -> Parsed<(&[u8], Option<u8>)> {
        self.skip_spaces()?;
        let len = self.measure_until(|byte| byte == b' ' || stops(byte))?;
        let (text, delimiter) = self.advance(len);
        Ok((text, delimiter.filter(|&byte| stops(byte))))
    }

    #[cold]
    fn skip_spaces(&mut self) -> Parsed {
        while self.text.peek(1)?.starts_with(b" ") {
            self.text.take(1);
            self.check_progress()?;
        }
        Ok(())
    }

    #[inline]
    fn measure_until(&mut self, stops: impl Fn(u8) -> bool) -> Parsed<usize> {
        loop {
            let unread = self.text.unread();
            let found = unread
                .iter()
                .position(|&byte| stops(byte) || ends_field(byte));
            let len = found.unwrap_or(unread.len());
            if len > MAX_NAME_LEN {
                refuse!("a name or field is longer than {MAX_NAME_LEN} bytes");
            }
            if found.is_some() || !self.read_more()? {
                return Ok(len);
            }
        }
    }

    /// The next piece of a field of any length, and whether the field goes on. The first piece
    /// has at least [`MAX_NAME_LEN`] bytes, or is the whole field.
    #[inline]
    pub fn chunk(&mut self) -> Parsed<(&[u8], bool)> {
        Ok(match self.measure_chunk()? {
            (len, true) => (self.text.take(len), true),
            (len, false) => (self.advance(len).0, false),
        })
    }

    #[inline]
    fn measure_chunk(&mut self) -> Parsed<(usize, bool)> {
        if self.spaced && !self.line_ended {
            self.skip_spaces()?;
        }
        while !self.line_ended {
            let unread = self.text.unread();
            let len = unread.len();
            let end = match self.spaced {
                false => memchr::memchr3(b'\t', b'\n', b'\r', unread),
                true => (unread.iter()).position(|&byte| byte == b' ' || ends_field(byte)),
            };
            if let Some(len) = end {
                return Ok((len, false));
            } else if len > MAX_NAME_LEN || !self.read_more()? {
                return Ok((len, len > MAX_NAME_LEN));
            }
        }
        Ok((0, false))
    }

    /// Gives a fault its line.
    pub fn locate(&self, fault: Fault) -> Fault {
        fault.at(format_args!("line {}", self.line))
    }

    /// The number of bytes that have been read.
    pub fn offset(&self) -> u64 {
        self.text.offset()
    }

    /// Takes `len` bytes and the delimiter after them, which the input's end may replace.
    #[inline]
    fn advance(&mut self, len: usize) -> (&[u8], Option<u8>) {
        if self.line_ended {
            return (&[], None);
        }
        let delimiter = self.text.unread().get(len).copied();
        self.line_ended = matches!(delimiter, None | Some(b'\n' | b'\r'));
        self.after_cr = delimiter == Some(b'\r');
        let taken = self.text.take(len + usize::from(delimiter.is_some()));
        (&taken[..len], delimiter)
    }

    #[cold]
    fn read_more(&mut self) -> Parsed<bool> {
        self.check_progress()?;
        self.text.read_more()
    }

    #[inline]
    fn check_progress(&self) -> Parsed {
        if self.offset() - self.progress.0 > MAX_IDLE_BYTES {
            refuse!("more than {MAX_IDLE_BYTES} bytes in a row add nothing to the graph");
        }
        Ok(())
    }
}

#[inline]
fn ends_field(byte: u8) -> bool {
    matches!(byte, b'\t' | b'\n' | b'\r')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::testing::{endless, trickle};

    fn table(text: &[u8], step: usize) -> Vec<Vec<String>> {
        let mut fields = Fields::new(trickle(text, step).unwrap());
        let mut rows = Vec::new();
        while fields.next_line().unwrap().is_some() {
            let mut row = Vec::new();
            while !fields.line_ended() {
                row.push(String::from_utf8_lossy(fields.field().unwrap()).into_owned());
            }
            rows.push(row);
            assert_eq!(fields.line(), rows.len() as u64);
        }
        rows
    }

    #[test]
    fn all_line_ends_count_once_however_the_input_arrives() {
        let text = b"a\t b \r\n\r\n\xef\xbb\xbfc\rd\t\ne";
        let rows = [
            vec!["a", "b"],
            vec![""],
            vec!["c"],
            vec!["d", ""],
            vec!["e"],
        ];
        assert_eq!(table(text, 99), rows);
        assert_eq!(table(text, 1), rows);
    }

    #[test]
    fn a_long_field_comes_in_chunks_and_is_no_name() {
        let text = "A".repeat(1_000_000) + "\tnext";
        let text = || trickle(text.as_bytes(), 50_000).unwrap();
        let mut fields = Fields::new(text());
        fields.next_line().unwrap();
        let (mut len, mut goes_on) = (0, true);
        while goes_on {
            let chunk = fields.chunk().unwrap();
            (len, goes_on) = (len + chunk.0.len(), chunk.1);
        }
        assert_eq!((len, fields.field().unwrap()), (1_000_000, &b"next"[..]));

        let mut fields = Fields::new(text());
        fields.next_line().unwrap();
        assert!(fields.field().is_err());
    }

    #[test]
    fn an_endless_line_is_refused() {
        let mut fields = Fields::new(endless(b"", b"#"));
        fields.next_line().unwrap();
        let error = fields.next_line().unwrap_err().in_file("f");
        assert!(error.to_string().contains("add nothing"));
    }
}
