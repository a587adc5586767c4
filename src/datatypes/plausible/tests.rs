//! What names suggest, and that made-up values are well formed.

use super::hint::Phase;
use super::theme::{DATE, DATE_TIME, Spelling};
use super::*;

/// The innermost name comes last, as in a path.
fn hint(path: &str) -> Hint {
    Hint::nested(path.rsplit('/').map(Hint::of))
}

fn value(theme: Theme, document: u64, phase: Option<Phase>) -> String {
    let mut text = String::new();
    theme.write(Setting { document, record: document, phase }, &mut Dice::new(document, 1), None, &mut text);
    text
}

#[test]
fn names_suggest_themes() {
    for (path, theme) in [
        ("contactEmail", Theme::Email),
        ("email_address", Theme::Email),
        ("email/value", Theme::Email),
        ("date-of-birth", DATE),
        ("pubdate", DATE),
        ("DateTimeString", DATE_TIME),
        ("item/name", Theme::Title),
        ("customer/name", Theme::Person),
        ("customer/name/value", Theme::Person),
        ("customer/product/name", Theme::Title),
        ("customer/productName", Theme::Title),
        ("CityName", Theme::City),
        ("Country/IdentificationCode", Theme::Country(Spelling::Two)),
        ("IBANNumber", Theme::Iban),
        ("minlat", Theme::Degrees(89)),
    ] {
        assert_eq!(hint(path).theme, Some(theme), "{path}");
    }
    assert_eq!(hint("garage").theme, None);
    assert_eq!(Hint::of_type("CurrencyCodeType").theme, Some(Theme::Currency(Spelling::Three)));
    assert_eq!(["categoryRefs", "Categories", "idref"].map(referent), ["category", "category", ""]);
}

#[test]
fn an_end_follows_its_start() {
    let phases = ["validFrom", "FrToDt/ToDtTm", "EndDateTime/DateTimeString", "FrToDt"].map(|path| hint(path).phase);
    assert_eq!(phases, [Some(Phase::Start), Some(Phase::End), Some(Phase::End), None]);
    for document in 0..50 {
        for theme in [DATE, DATE_TIME, theme::TIME, Theme::Whole(10, 99)] {
            assert!(value(theme, document, Some(Phase::Start)) < value(theme, document, Some(Phase::End)));
        }
    }
}

#[test]
fn account_numbers_have_their_check_digits() {
    for document in 0..100 {
        let iban = value(Theme::Iban, document, None);
        assert!(iban.parse::<iban::Iban>().is_ok(), "{iban}");
        assert_eq!(value(Theme::Bic, document, None)[4..6], iban[..2]);
        let mut examples = Examples::default();
        examples.add(&iban);
        let other = examples.vary(&iban, &mut Dice::new(document, 2));
        assert!(other != iban && other.parse::<iban::Iban>().is_ok(), "{other}");
    }
    assert_eq!(check_digits::gtin("100000000002"), 3);
}

#[test]
fn a_lookalike_keeps_the_format() {
    let of = |values: &[&str]| values.iter().fold(Examples::default(), |mut all, value| (all.add(value), all).1);
    let (codes, prices, dice) = (of(&["A7-0012", "A7-0345"]), of(&["2.50", "9.00", "2.50"]), &mut Dice::new(0, 0));
    for _ in 0..20 {
        let (code, price) = (codes.vary("A7-0345", dice), prices.vary("2.50", dice));
        assert!(code.len() == 7 && code.starts_with("A7-0"), "{code}");
        assert!(price.len() == 4 && (2.5..=9.0).contains(&price.parse::<f64>().unwrap()), "{price}");
    }
    assert_eq!((codes.novelty(), of(&["a", "a"]).novelty(), of(&["a"]).novelty()), (Some(1.0), Some(0.0), None));
    assert_eq!(Examples::later("2024-02-28T10:00:00Z", 2).unwrap(), "2024-03-01T10:00:00Z");
    assert_eq!(Examples::numbered("A7-0012", 7), "A7-0007");
}
