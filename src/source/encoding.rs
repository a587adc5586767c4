//! Bytes to text, by the byte-order mark or the declared encoding (XML 1.0, appendix F).

use encoding_rs::Encoding;

use super::{Error, ErrorKind, Result, Source, Span};

/// The text before the bytes that could not be decoded, and what is wrong with them.
struct Undecodable {
    before: String,
    cause: String,
}

/// Decodes a file and normalizes its line ends. `name` is for messages.
pub fn decode(bytes: Vec<u8>, name: &str) -> Result<String> {
    transcode(bytes).map(normalize_line_ends).map_err(|Undecodable { before, cause }| {
        let mut before = normalize_line_ends(before);
        let start = before.len();
        before.push(char::REPLACEMENT_CHARACTER);
        let range = start..before.len();
        Error::new(ErrorKind::Syntax, cause)
            .at(Span::new(&Source::new(name, before), range))
            .with_help("save the file as UTF-8; an XML file or DTD may instead name its encoding in `<?xml ...?>`")
    })
}

/// Turns CR LF, and CR alone, into LF, as an XML parser must.
pub fn normalize_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    let mut normal = String::with_capacity(text.len());
    for (index, part) in text.split('\r').enumerate() {
        if index > 0 && !part.starts_with('\n') {
            normal.push('\n');
        }
        normal.push_str(part);
    }
    normal
}

fn transcode(mut bytes: Vec<u8>) -> Result<String, Undecodable> {
    match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..3);
            utf8(bytes)
        }
        [0xFF, 0xFE, 0, 0, rest @ ..] | rest @ [1..=255, 0, 0, 0, ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] | rest @ [0, 0, 0, 1..=255, ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=255, 0, 1..=255, 0, ..] => legacy(rest, encoding_rs::UTF_16LE),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=255, 0, 1..=255, ..] => legacy(rest, encoding_rs::UTF_16BE),
        _ => match declared_encoding(&bytes) {
            Some(label) => labelled(bytes, &label),
            None => utf8(bytes),
        },
    }
}

fn labelled(bytes: Vec<u8>, label: &str) -> Result<String, Undecodable> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .or_else(|| Encoding::for_label_no_replacement(label.replace(['-', '_'], "").as_bytes()));
    match encoding {
        // The label could be read as ASCII, so the file is not in UTF-16, whatever it says.
        Some(encoding) if encoding.output_encoding() == encoding_rs::UTF_8 => utf8(bytes),
        // Browsers read ISO-8859-1 as windows-1252. XML parsers do not.
        Some(encoding) if encoding == encoding_rs::WINDOWS_1252 && !label.contains("1252") => {
            Ok(bytes.into_iter().map(char::from).collect())
        }
        Some(encoding) => legacy(&bytes, encoding),
        None => Err(Undecodable { before: String::new(), cause: format!("the encoding `{label}` is not supported") }),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = bytes.strip_prefix(b"<?xml").filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace))?;
    let declaration = str::from_utf8(&head[..memchr::memmem::find(head, b"?>")?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1).map(str::to_owned)
}

fn utf8(bytes: Vec<u8>) -> Result<String, Undecodable> {
    String::from_utf8(bytes).map_err(|fault| {
        let (before, rest) = fault.as_bytes().split_at(fault.utf8_error().valid_up_to());
        let cause = format!("the byte 0x{:02X} is not valid UTF-8", rest[0]);
        Undecodable { before: String::from_utf8_lossy(before).into_owned(), cause }
    })
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Undecodable> {
    let mut text = String::new();
    for chunk in bytes.chunks(4) {
        match chunk.try_into().ok().map(unit).and_then(char::from_u32) {
            Some(character) => text.push(character),
            None => return Err(Undecodable { before: text, cause: "these bytes are not valid UTF-32".to_owned() }),
        }
    }
    Ok(text)
}

fn legacy(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Undecodable> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default().to_owned();
        return Err(Undecodable { before, cause: format!("these bytes are not valid {}", encoding.name()) });
    }
    Ok(text.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> String {
        decode(bytes.to_vec(), "f").unwrap_or_else(|error| error.to_string())
    }

    #[test]
    fn marks_and_declarations_choose_the_encoding() {
        assert_eq!(text(b"\xEF\xBB\xBF<a>\r\n\r\xC3\xA9"), "<a>\n\né");
        assert_eq!(text(b"\xFF\xFE<\0\xE9\0"), "<é");
        assert_eq!(text(b"\0<\0\xE9"), "<é");
        assert_eq!(text(b"\xFF\xFE\0\0<\0\0\0"), "<");
        assert!(text(b"<?xml version='1.0' encoding='windows-1252'?>\x80").ends_with('€'));
        assert!(text(b"<?xml version='1.0' encoding='ISO-8859-1'?>\x80").ends_with('\u{80}'));
    }

    #[test]
    fn an_undeclared_legacy_encoding_is_refused_with_its_place() {
        assert!(text(b"<a>\ncr\xE8me").starts_with("f:2:3: the byte 0xE8"));
    }
}
