//! The legacy encodings, as IANA's registry defines them.
//!
//! `encoding_rs` follows the web, where many names stand for a vendor's larger set. Each such name is decoded by that
//! set, and then held to its own bytes and characters.

use encoding_rs::{self as web, Encoding};

/// The text before the first bytes that are not of the encoding.
pub struct Invalid(pub String);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Charset {
    Utf8,
    /// With whether it is big-endian, if the name says.
    Utf16(Option<bool>),
    Utf32(Option<bool>),
    Ascii,
    Latin1,
    /// A part of ISO 8859, which has controls where this Windows code page has letters.
    Iso(&'static Encoding),
    Tis620,
    /// A Windows code page. The web fills its gaps with controls.
    Windows(&'static Encoding),
    Koi8U,
    ShiftJis,
    EucJp,
    Iso2022Jp,
    Gb2312,
    Gbk,
    EucKr,
    Big5,
    /// The web's definition is the registry's.
    Web(&'static Encoding),
}

/// Where Microsoft maps a character of JIS X 0208 otherwise than the standard does.
const JIS: [(char, char); 6] = [
    ('\u{FF5E}', '\u{301C}'),
    ('\u{2225}', '\u{2016}'),
    ('\u{FF0D}', '\u{2212}'),
    ('\u{FFE0}', '\u{A2}'),
    ('\u{FFE1}', '\u{A3}'),
    ('\u{FFE2}', '\u{AC}'),
];
const GB_2312: [(char, char); 2] = [('\u{B7}', '\u{30FB}'), ('\u{2014}', '\u{2015}')];
/// The web's KOI8-U is KOI8-RU.
const KOI8_U: [(char, char); 2] = [('\u{45E}', '\u{255D}'), ('\u{40E}', '\u{256C}')];

impl Charset {
    /// Case and punctuation do not count in a name.
    pub fn named(name: &str) -> Option<Self> {
        let key: String = name.to_ascii_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
        Some(match key.as_str() {
            "usascii" | "ascii" | "us" | "csascii" | "iso646us" | "iso646irv1991" | "isoir6" | "ansix341968"
            | "ansix341986" | "ibm367" | "cp367" => Self::Ascii,
            "utf16" | "csutf16" | "iso10646ucs2" | "ucs2" | "csunicode" | "unicode" => Self::Utf16(None),
            "utf16be" | "utf16le" => Self::Utf16(Some(key.ends_with("be"))),
            "utf32" | "csutf32" | "iso10646ucs4" | "ucs4" | "csucs4" => Self::Utf32(None),
            "utf32be" | "utf32le" => Self::Utf32(Some(key.ends_with("be"))),
            "tis620" | "cstis620" => Self::Tis620,
            "windows31j" | "cswindows31j" | "ms932" | "cp932" => Self::Web(web::SHIFT_JIS),
            "windows949" | "cp949" | "ksc56011987" => Self::Web(web::EUC_KR),
            "big5hkscs" | "csbig5hkscs" => Self::Web(web::BIG5),
            "gbk" | "xgbk" | "csgbk" | "cp936" | "ms936" | "windows936" => Self::Gbk,
            "euccn" => Self::Gb2312,
            "koi8ru" => Self::Web(web::KOI8_U),
            "latin9" | "csiso885915" => Self::Web(web::ISO_8859_15),
            _ => {
                let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
                return Self::within(known(name).or_else(|| known(&key))?, &key);
            }
        })
    }

    /// What a name means that the web takes for `superset`.
    fn within(superset: &'static Encoding, key: &str) -> Option<Self> {
        let page = superset.name().strip_prefix("windows-");
        Some(match superset.name() {
            _ if page.is_some_and(|page| key.ends_with(page)) => Self::Windows(superset),
            "windows-1252" => Self::Latin1,
            _ if page.is_some() => Self::Iso(superset),
            "UTF-8" => Self::Utf8,
            "UTF-16LE" | "UTF-16BE" => Self::Utf16(None),
            "KOI8-U" => Self::Koi8U,
            "Shift_JIS" => Self::ShiftJis,
            "EUC-JP" => Self::EucJp,
            "ISO-2022-JP" => Self::Iso2022Jp,
            "GBK" => Self::Gb2312,
            "EUC-KR" => Self::EucKr,
            "Big5" => Self::Big5,
            "x-user-defined" => return None,
            _ => Self::Web(superset),
        })
    }

    /// The name of a larger set, which files that claim this one are often in.
    pub fn larger(self) -> Option<&'static str> {
        match self {
            Self::ShiftJis => Some("Windows-31J"),
            Self::Gb2312 | Self::Gbk => Some("GB18030"),
            Self::EucKr => Some("windows-949"),
            Self::Big5 => Some("Big5-HKSCS"),
            Self::Tis620 => Some("windows-874"),
            _ => None,
        }
    }

    /// The bytes have no byte-order mark.
    pub fn decode(self, bytes: Vec<u8>) -> Result<String, Invalid> {
        if self == Self::Utf8 {
            let before = |fault: std::string::FromUtf8Error| {
                Invalid(String::from_utf8_lossy(&fault.as_bytes()[..fault.utf8_error().valid_up_to()]).into_owned())
            };
            return String::from_utf8(bytes).map_err(before);
        }
        let own = &bytes[..self.own_length(&bytes)];
        let text = match self {
            Self::Utf8 | Self::Ascii | Self::Latin1 => own.iter().map(|&byte| char::from(byte)).collect(),
            Self::Utf16(Some(true)) => strictly(web::UTF_16BE, own)?,
            Self::Utf16(_) => strictly(web::UTF_16LE, own)?,
            Self::Utf32(order) => {
                utf32(own, if order == Some(true) { u32::from_be_bytes } else { u32::from_le_bytes })?
            }
            Self::Iso(page) => {
                let control = |(letter, &byte)| if (0x80..0xA0).contains(&byte) { char::from(byte) } else { letter };
                strictly(page, own)?.chars().zip(own).map(control).collect()
            }
            Self::Tis620 => strictly(web::WINDOWS_874, own)?,
            Self::Windows(page) => only(strictly(page, own)?, |letter| !('\u{80}'..'\u{A0}').contains(&letter))?,
            Self::Koi8U => mapped(&strictly(web::KOI8_U, own)?, &KOI8_U),
            Self::ShiftJis => mapped(&strictly(web::SHIFT_JIS, own)?, &JIS),
            Self::EucJp => mapped(&strictly(web::EUC_JP, own)?, &JIS),
            Self::Iso2022Jp => mapped(&only(strictly(web::ISO_2022_JP, own)?, is_in_jis)?, &JIS),
            Self::Gb2312 => mapped(&strictly(web::GBK, own)?, &GB_2312),
            Self::Gbk => strictly(web::GBK, own)?,
            Self::EucKr => strictly(web::EUC_KR, own)?,
            Self::Big5 => strictly(web::BIG5, own)?,
            Self::Web(encoding) => strictly(encoding, own)?,
        };
        if own.len() < bytes.len() { Err(Invalid(text)) } else { Ok(text) }
    }

    /// How many bytes come before the first character that only the larger set has.
    fn own_length(self, bytes: &[u8]) -> usize {
        let mut length = 0;
        while let Some(width) = self.width(&bytes[length..]) {
            length += width;
        }
        length
    }

    /// Of the first character, unless it lies outside this set's rows.
    fn width(self, bytes: &[u8]) -> Option<usize> {
        match (self, bytes) {
            (_, []) => None,
            (_, [0..=0x7F, ..]) | (Self::Tis620, [0xA1..=0xFF, ..]) | (Self::ShiftJis, [0xA1..=0xDF, ..]) => Some(1),
            (Self::EucJp, [0x8F, _, _, ..]) => Some(3),
            (
                Self::Gb2312,
                [0xA2, 0xA1..=0xB0 | 0xE3 | 0xE4 | 0xEF | 0xF0 | 0xFD | 0xFE, ..]
                | [0xA4, 0xF4..=0xFE, ..]
                | [0xA5, 0xF7..=0xFE, ..]
                | [0xA6, 0xB9..=0xC0 | 0xD9..=0xFE, ..]
                | [0xA7, 0xC2..=0xD0 | 0xF2..=0xFE, ..]
                | [0xA8, 0xBB..=0xC4 | 0xEA..=0xFE, ..]
                | [0xA9, 0xA1..=0xA3 | 0xF0..=0xFE, ..]
                | [0xD7, 0xFA..=0xFE, ..],
            ) => None,
            (Self::ShiftJis, [0x81..=0x84 | 0x88..=0x9F | 0xE0..=0xEA, _, ..])
            | (Self::EucJp, [0x8E | 0xA1..=0xA8 | 0xB0..=0xF4, _, ..])
            | (Self::Gb2312, [0xA1..=0xA9 | 0xB0..=0xF7, 0xA1..=0xFE, ..])
            | (Self::Gbk, [0x81..=0xFE, 0x40..=0xFE, ..])
            | (Self::EucKr, [0xA1..=0xFE, 0xA1..=0xFE, ..])
            | (Self::Big5, [0xA1..=0xF9, _, ..]) => Some(2),
            (Self::Ascii | Self::Tis620 | Self::ShiftJis | Self::EucJp, _)
            | (Self::Gb2312 | Self::Gbk | Self::EucKr | Self::Big5, _) => None,
            _ => Some(bytes.len()),
        }
    }
}

fn is_in_jis(letter: char) -> bool {
    letter.is_ascii() || Charset::EucJp.width(&web::EUC_JP.encode(letter.encode_utf8(&mut [0; 4])).0).is_some()
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Invalid> {
    match encoding.decode_without_bom_handling(bytes) {
        (text, false) => Ok(text.into_owned()),
        (text, true) => Err(Invalid(text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default().to_owned())),
    }
}

fn only(text: String, is_allowed: impl Fn(char) -> bool) -> Result<String, Invalid> {
    match text.find(|letter| !is_allowed(letter)) {
        Some(end) => Err(Invalid(text[..end].to_owned())),
        None => Ok(text),
    }
}

fn mapped(text: &str, changes: &[(char, char)]) -> String {
    text.chars().map(|letter| changes.iter().find(|(from, _)| *from == letter).map_or(letter, |&(_, to)| to)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Invalid> {
    let mut text = String::new();
    for chunk in bytes.chunks(4) {
        match chunk.try_into().ok().map(unit).and_then(char::from_u32) {
            Some(character) => text.push(character),
            None => return Err(Invalid(text)),
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(name: &str, bytes: &[u8]) -> Option<String> {
        Charset::named(name).unwrap().decode(bytes.to_vec()).ok()
    }

    #[test]
    fn a_name_means_its_own_set_and_not_the_webs() {
        for (name, bytes, own, larger, theirs) in [
            ("US-ASCII", &b"\xE9"[..], None, "latin1", "é"),
            ("ISO-8859-1", b"\x80", Some("\u{80}"), "windows-1252", "€"),
            ("ISO-8859-9", b"\x80\xF0", Some("\u{80}ğ"), "windows-1254", "€ğ"),
            ("ISO-8859-11", b"\x85\xA1", Some("\u{85}ก"), "windows-874", "…ก"),
            ("TIS-620", b"\x85", None, "windows-874", "…"),
            ("windows-1252", b"\x81", None, "ISO_8859-1", "\u{81}"),
            ("KOI8-U", b"\xAE", Some("╝"), "KOI8-RU", "ў"),
            ("Shift_JIS", b"\x87\x40", None, "Windows-31J", "①"),
            ("Shift_JIS", b"\x81\x60\x93\x87\xB1", Some("\u{301C}島ｱ"), "Windows-31J", "\u{FF5E}島ｱ"),
            ("GB2312", b"\x81\x40", None, "GBK", "丂"),
            ("GB2312", b"\xA1\xA4\xD6\xD0", Some("\u{30FB}中"), "GBK", "\u{B7}中"),
            ("GBK", b"\x81\x30\x84\x36", None, "GB18030", "¥"),
            ("EUC-KR", b"\x81\x41", None, "windows-949", "갂"),
            ("Big5", b"\x88\x40", None, "Big5-HKSCS", "㇀"),
        ] {
            assert_eq!(text(name, bytes).as_deref(), own, "{name}");
            assert_eq!(text(larger, bytes).as_deref(), Some(theirs), "{larger}");
        }
        assert_eq!(text("EUC-JP", b"\xA1\xC1\x8E\xB1").as_deref(), Some("\u{301C}ｱ"));
        assert_eq!(text("ISO-2022-JP", b"\x1B$B!A\x1B(B").as_deref(), Some("\u{301C}"));
        assert_eq!((text("EUC-JP", b"\xAD\xA1"), text("ISO-2022-JP", b"\x1B$B-!\x1B(B")), (None, None));
        assert!(Charset::named("x-user-defined").is_none());
    }

    #[test]
    fn the_double_byte_sets_have_their_published_sizes() {
        let size = |name| {
            let pairs = (0x81..=0xFE).flat_map(|lead| (0x40..=0xFE).map(move |trail| [lead, trail]));
            pairs.filter(|pair| text(name, pair).is_some_and(|text| text.chars().count() == 1)).count()
        };
        assert_eq!((size("GB2312"), size("Shift_JIS")), (7_445, 6_879));
    }
}
