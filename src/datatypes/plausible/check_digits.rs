//! The check digits of account and article numbers.

/// The remainder of ISO 7064's MOD 97-10, in which the letters count as 10 to 35.
fn remainder(text: impl Iterator<Item = char>) -> u32 {
    let digits = text.filter_map(|ch| ch.to_digit(36));
    digits.fold(0, |rest, digit| (rest * if digit < 10 { 10 } else { 100 } + digit) % 97)
}

/// The two digits that make the remainder 1 when they follow the text.
pub fn mod_97(text: &str) -> String {
    format!("{:02}", 98 - remainder(text.chars().chain("00".chars())))
}

pub fn iban(country: &str, account: &str) -> String {
    format!("{country}{}{account}", mod_97(&format!("{account}{country}")))
}

/// Whether it is laid out as an IBAN, whatever its check digits.
pub fn looks_like_iban(text: &str) -> bool {
    let fits = |(at, byte): (usize, u8)| match at {
        0 | 1 => byte.is_ascii_uppercase(),
        2 | 3 => byte.is_ascii_digit(),
        _ => byte.is_ascii_digit() || byte.is_ascii_uppercase(),
    };
    (15..=34).contains(&text.len()) && text.bytes().enumerate().all(fits)
}

/// The digit that follows these in a GTIN, a GLN or an ISBN.
pub fn gtin(digits: &str) -> u32 {
    let weighted = digits.chars().rev().filter_map(|ch| ch.to_digit(10)).zip([3, 1].into_iter().cycle());
    (10 - weighted.map(|(digit, weight)| digit * weight).sum::<u32>() % 10) % 10
}
