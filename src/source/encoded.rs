//! A file with its own bytes, so that a change to its text can leave all other bytes as they are.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::charset::{Charset, Invalid};
use super::encoding::{charset_of, declared, normalize_line_ends};
use super::file::read_bytes;
use super::{Result, Source};

pub struct Encoded {
    pub source: Arc<Source>,
    /// `None` if they are those of the text.
    bytes: Option<Vec<u8>>,
    charset: Charset,
    /// The length of the byte-order mark.
    mark: usize,
    line_end: &'static str,
}

/// Text to stand in place of a range of a source.
#[derive(Clone, Debug)]
pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

impl Splice {
    /// The splices are in order, and do not overlap.
    pub fn apply(splices: &[Self], text: &str) -> String {
        let added: usize = splices.iter().map(|splice| splice.text.len()).sum();
        let (mut changed, mut done) = (String::with_capacity(text.len() + added), 0);
        for Self { range, text: new } in splices {
            changed.extend([&text[done..range.start], new]);
            done = range.end;
        }
        changed + &text[done..]
    }
}

impl Encoded {
    /// The path `-` is standard input.
    pub fn read(path: &Path) -> Result<Self> {
        let name = if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = if path == "-" {
            read_bytes(std::io::stdin(), 0, &name)
        } else {
            Source::open(path).and_then(|(file, size)| read_bytes(file, size, &name))
        };
        Self::decode(bytes?, &name)
    }

    pub fn decode(bytes: Vec<u8>, name: &str) -> Result<Self> {
        let (charset, mark) = charset_of(&bytes);
        let is_plain = charset == Charset::Utf8 && mark == 0 && memchr::memchr(b'\r', &bytes).is_none();
        let own = (!is_plain).then(|| bytes.clone());
        Ok(Self::new(Source::decode(bytes, name)?, own, charset, mark))
    }

    /// Text from memory, which is UTF-8 whatever it declares.
    pub fn from_text(name: &str, text: &str) -> Self {
        let mark = if text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
        let source = Source::from_text(name, text);
        let own = (source.text != text).then(|| text.as_bytes().to_vec());
        Self::new(source, own, Charset::Utf8, mark)
    }

    fn new(source: Arc<Source>, bytes: Option<Vec<u8>>, charset: Charset, mark: usize) -> Self {
        let mut encoded = Self { source, bytes, charset, mark, line_end: "\n" };
        if let (Some(bytes), Some(first)) = (&encoded.bytes, encoded.source.text.find('\n')) {
            let start = encoded.advance(&bytes[mark..], first);
            let is_next = |end: &&str| encoded.encode(end).is_some_and(|own| bytes[mark + start..].starts_with(&own));
            encoded.line_end = ["\r\n", "\r"].into_iter().find(is_next).unwrap_or("\n");
        }
        encoded
    }

    /// In UTF-8, with a declaration that says so.
    pub fn into_utf8(self) -> Result<Self> {
        let Source { name, text, .. } = &*self.source;
        self.source.check_label()?;
        Ok(match declared(text.as_bytes()) {
            _ if self.charset == Charset::Utf8 => self,
            Some((head, label)) => Self::from_text(name, &(head.replacen(label, "UTF-8", 1) + &text[head.len()..])),
            None => Self::from_text(name, text),
        })
    }

    /// Whether it can hold every character as it is, and needs no references for them.
    pub fn is_unicode(&self) -> bool {
        matches!(self.charset, Charset::Utf8 | Charset::Utf16(_) | Charset::Utf32(_))
    }

    /// The text, with its own line ends if it is UTF-8, and the bytes unless they are that text's.
    pub fn into_text_and_bytes(self) -> (String, Option<Vec<u8>>) {
        match self.bytes {
            Some(bytes) if self.charset == Charset::Utf8 => (String::from_utf8_lossy(&bytes).into_owned(), None),
            bytes => (self.source.text.clone(), bytes),
        }
    }

    /// The same file with some splices, whose outcome is `source`. `None` if its encoding cannot say that.
    pub fn spliced(&self, splices: &[Splice], source: Arc<Source>) -> Option<Self> {
        let Some(bytes) = &self.bytes else { return Some(Self { source, bytes: None, ..*self }) };
        let (mut changed, mut rest, mut done) = (bytes[..self.mark].to_vec(), &bytes[self.mark..], 0);
        for Splice { range, text } in splices {
            changed.extend(rest.split_off(..self.advance(rest, range.start - done))?);
            rest.split_off(..self.advance(rest, range.len()))?;
            changed.extend(self.encode(&text.replace('\n', self.line_end))?);
            done = range.end;
        }
        changed.extend(rest);
        // It is the text that the checker has passed, so the bytes must give just that.
        let read = self.charset.decode(changed[self.mark..].to_vec()).ok().map(normalize_line_ends)?;
        (read == source.text).then_some(Self { source, bytes: Some(changed), ..*self })
    }

    /// How many of these bytes give so many bytes of text.
    fn advance(&self, bytes: &[u8], length: usize) -> usize {
        if self.charset == Charset::Utf8 {
            let mut end = length;
            for pair in memchr::memmem::find_iter(bytes, b"\r\n") {
                if pair >= end {
                    break;
                }
                end += 1;
            }
            return end;
        }
        // The longest start that gives no more: it takes in the rest of a line end, and a shift back to ASCII.
        let decoded = |end: usize| self.charset.decode(bytes[..end].to_vec());
        let is_short = |end| normalize_line_ends(decoded(end).unwrap_or_else(|Invalid(before)| before)).len() <= length;
        let (mut short, mut long) = (0, bytes.len().min(8 * length + 8) + 1);
        while short + 1 < long {
            let middle = short.midpoint(long);
            *(if is_short(middle) { &mut short } else { &mut long }) = middle;
        }
        (0..=short).rev().find(|&end| decoded(end).is_ok()).unwrap_or(0)
    }

    fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let in_one_byte = |letter: char| match u8::try_from(letter) {
            Ok(byte) if byte.is_ascii() => Some(byte),
            _ => (0x80..=0xFF).find(|&byte| self.charset.decode(vec![byte]).is_ok_and(|own| own.starts_with(letter))),
        };
        Some(match self.charset {
            Charset::Utf8 => text.as_bytes().to_vec(),
            Charset::Utf16(Some(true)) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Charset::Utf16(_) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf32(Some(true)) => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            Charset::Utf32(_) => text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            _ => text.chars().map(in_one_byte).collect::<Option<_>>()?,
        })
    }
}
