//! Guesses from a name what its values are about, and makes up such values.

use std::fmt::Write;

use super::dice::Dice;
use super::words::*;
use crate::datatypes::xsd::Primitive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theme {
    OneOf(&'static [&'static str]),
    /// A whole number in this range.
    Whole(usize, usize),
    /// With two decimals, and a whole part below this.
    Amount(usize),
    /// From minus this to plus this.
    Degrees(usize),
    Person,
    Company,
    Email,
    Url,
    File,
    Phone,
    Street,
    Date,
    Time,
    DateTime,
    Version,
    Code,
    Title,
    Sentence,
}

const WORD: Theme = Theme::OneOf(NOUNS);
pub const NUMBER: Theme = Theme::Whole(1, 100);
const TRUTH: Theme = Theme::OneOf(&["true", "false"]);

/// Each theme with the words that suggest it. One of five letters or more counts at the end of a longer word too.
const CLUES: &[(Theme, &str)] = &[
    (Theme::Email, "email emailaddress emailadr mail mailto"),
    (Theme::OneOf(GIVEN_NAMES), "firstname givenname givennames forename nickname"),
    (Theme::OneOf(FAMILY_NAMES), "lastname surname familyname"),
    (Theme::File, "file filename fileref path"),
    (Theme::Url, "url uri href src link homepage website base namespace endpoint"),
    (Theme::Phone, "phone tel fax mobile phonenumber"),
    (Theme::DateTime, "datetime timestamp created updated modified"),
    (Theme::Date, "date dt birthday born dob deadline due since until expires start end"),
    (Theme::Time, "time"),
    (Theme::Whole(1990, 2030), "year calendar"),
    (Theme::Whole(1, 12), "month"),
    (Theme::Whole(1, 28), "day"),
    (Theme::Whole(18, 90), "age"),
    (Theme::Whole(10_000, 99_999), "zip zipcode postcode postalcode"),
    (Theme::Whole(1024, 9999), "port"),
    (Theme::Whole(1000, 5_000_000), "population area"),
    (Theme::Whole(1, 12), "quantity qty count level rank rating priority cols rows colspan rowspan index position"),
    (NUMBER, "number num no nb size length width height depth weight percent percentage score min max page pages"),
    (Theme::Amount(500), "price amount amt cost total sum fee tax balance discount increase rate"),
    (Theme::Amount(90_000), "salary income budget"),
    (Theme::Degrees(89), "lat latitude"),
    (Theme::Degrees(179), "lon lng longitude"),
    (Theme::OneOf(CITIES), "city town capital location place"),
    (Theme::OneOf(COUNTRY_CODES), "countrycode ctry"),
    (Theme::OneOf(COUNTRIES), "country nation"),
    (Theme::OneOf(REGIONS), "province region state county"),
    (Theme::Street, "street streetname address addr"),
    (Theme::OneOf(LANGUAGES), "lang language hreflang locale"),
    (Theme::OneOf(CURRENCIES), "currency currencycode currencyid ccy"),
    (Theme::OneOf(COLORS), "color colour fill stroke"),
    (Theme::OneOf(GENDERS), "gender sex"),
    (Theme::OneOf(STATUSES), "status"),
    (Theme::OneOf(MEDIA_TYPES), "mimetype mediatype contenttype mimecode"),
    (Theme::OneOf(CHARSETS), "charset encoding"),
    (TRUTH, "enabled disabled active visible required optional featured flag"),
    (Theme::Version, "version revision release"),
    (
        Theme::Person,
        "person fullname author editor owner creator customer contact user employee student teacher member manager",
    ),
    (Theme::Company, "company organization organisation org orgname publisher vendor supplier institution"),
    (Theme::Code, "id oid sid uid key code sku ref serial identifier"),
    (Theme::Title, "name nm title label caption subject heading"),
    (Theme::Sentence, "text para p description desc comment note summary abstract message remark documentation reason"),
];

/// The words of `camelCase` or `snake_case`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for character in name.chars() {
        if !character.is_alphabetic() || (character.is_uppercase() && previous.is_lowercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| character.is_alphabetic()) {
            word.extend(character.to_lowercase());
        }
        previous = character;
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Theme {
    /// `owner` is the element, whose name says what a plain `name` attribute names.
    pub fn of_name(name: &str, owner: &str) -> Option<Self> {
        let words = words(name);
        let find = |is_clue: &dyn Fn(&str) -> bool| {
            CLUES.iter().find(|(_, clues)| clues.split(' ').any(is_clue)).map(|found| found.0)
        };
        let (whole, last_two) = (words.concat(), words[words.len().saturating_sub(2)..].concat());
        if words.len() > 1 && ["is", "has"].contains(&words[0].as_str()) {
            return Some(TRUTH);
        } else if whole == "name" && name != owner {
            let is_named = |theme: &Self| {
                matches!(theme, Self::Person | Self::Company | Self::OneOf(CITIES | COUNTRIES | REGIONS))
            };
            return Some(Self::of_name(owner, owner).filter(is_named).unwrap_or(Self::Title));
        }
        find(&|clue| clue == last_two)
            .or_else(|| words.iter().rev().find_map(|word| find(&|clue| clue == word)))
            .or_else(|| find(&|clue| (clue.len() >= 5 || ["name", "date"].contains(&clue)) && whole.ends_with(clue)))
    }

    /// For the name of a percentage that is levied or granted.
    pub fn of_rate(name: &str) -> Option<Self> {
        let is_rate = words(name).last().is_some_and(|last| ["percent", "percentage", "rate"].contains(&last.as_str()));
        is_rate.then_some(Self::OneOf(&["5", "7", "10", "19", "20", "21", "25"]))
    }

    /// What to try for an XSD type when the name is no help.
    pub fn of_primitive(primitive: Primitive) -> &'static [Self] {
        match primitive {
            Primitive::String => &[WORD, Self::Code],
            Primitive::Boolean => &[TRUTH],
            Primitive::Decimal | Primitive::Float | Primitive::Double => &[Self::Amount(100), NUMBER],
            Primitive::DateTime => &[Self::DateTime],
            Primitive::Date => &[Self::Date],
            Primitive::Time => &[Self::Time],
            Primitive::AnyUri => &[Self::Url],
            Primitive::QName => &[WORD],
            _ => &[],
        }
    }

    /// Whether a document is likely to have one such value throughout.
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::OneOf(CURRENCIES | LANGUAGES))
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Whole(..) | Self::Amount(_) | Self::Degrees(_))
    }

    /// Appends a value. With a `serial`, it is unlikely to be one that was made before.
    pub fn write(self, dice: &mut Dice, serial: Option<u64>, out: &mut String) {
        let mut word = |list: &'static [&'static str]| list[dice.below(list.len())];
        let start = out.len();
        let number = serial.map(|serial| serial.to_string()).unwrap_or_default();
        match self {
            Self::OneOf(list) => out.extend([word(list), &number]),
            Self::Whole(least, most) => {
                _ = write!(out, "{}", dice.between(least, most + serial.unwrap_or(0) as usize * 4))
            }
            Self::Amount(limit) => {
                _ = write!(out, "{}.{:02}", dice.between(1, limit + serial.unwrap_or(0) as usize), dice.below(100))
            }
            Self::Degrees(limit) => {
                _ = write!(out, "{}{}.{:04}", word(&["", "-"]), dice.below(limit + 1), dice.between(1, 9999));
            }
            Self::Person => out.extend([word(GIVEN_NAMES), " ", word(FAMILY_NAMES)]),
            Self::Company => out.extend([word(FAMILY_NAMES), " ", word(COMPANY_KINDS)]),
            Self::Email => {
                out.extend([word(GIVEN_NAMES), ".", word(FAMILY_NAMES), &number, "@", word(HOSTS)]);
                out[start..].make_ascii_lowercase();
            }
            Self::Url => out.extend(["https://", word(HOSTS), "/", word(ADJECTIVES), "-", word(NOUNS), &number]),
            Self::File => out.extend([word(ADJECTIVES), "-", word(NOUNS), &number, ".", word(EXTENSIONS)]),
            // 555-0100 to 555-0199 are set aside for fiction.
            Self::Phone => _ = write!(out, "+1-{}-555-01{:02}{number}", dice.between(201, 989), dice.below(100)),
            Self::Street => {
                let (name, kind) = (word(FAMILY_NAMES), word(STREET_KINDS));
                _ = write!(out, "{} {name} {kind}", serial.unwrap_or_else(|| dice.between(1, 240) as u64));
            }
            Self::Date => {
                let year = dice.between(1995, 2030 + (serial.unwrap_or(0) / 100).min(7000) as usize);
                _ = write!(out, "{year}-{:02}-{:02}", dice.between(1, 12), dice.between(1, 28));
            }
            Self::Time => _ = write!(out, "{:02}:{:02}:{:02}", dice.below(24), dice.below(60), dice.below(60)),
            Self::DateTime => {
                Self::Date.write(dice, None, out);
                out.push('T');
                Self::Time.write(dice, None, out);
            }
            Self::Version => {
                _ = write!(out, "{}.{}", dice.between(1, 9), serial.unwrap_or_else(|| dice.below(20) as u64))
            }
            Self::Code => {
                out.extend([(); 2].map(|()| char::from(b'A' + dice.below(26) as u8)));
                _ = write!(out, "{}", serial.unwrap_or(0) + dice.between(100, 9999) as u64);
            }
            Self::Title => out.extend([word(ADJECTIVES), " ", word(NOUNS)]),
            Self::Sentence => {
                out.extend(["The ", word(ADJECTIVES), " ", word(NOUNS), " ", word(VERBS), " the ", word(NOUNS), "."])
            }
        }
        if self == Self::Title {
            out[start..=start].make_ascii_uppercase();
        }
        if serial.is_some() && matches!(self, Self::Person | Self::Company | Self::Title | Self::Sentence) {
            out.extend([" ", &number]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_suggest_themes() {
        let theme = |name| Theme::of_name(name, "item");
        assert_eq!(theme("contactEmail"), Some(Theme::Email));
        assert_eq!(theme("email_address"), Some(Theme::Email));
        assert_eq!(theme("date-of-birth"), Some(Theme::Date));
        assert_eq!(theme("pubdate"), Some(Theme::Date));
        assert_eq!(theme("FirstName"), Some(Theme::OneOf(GIVEN_NAMES)));
        assert_eq!(theme("name"), Some(Theme::Title));
        assert_eq!(Theme::of_name("name", "customer"), Some(Theme::Person));
        assert_eq!(theme("garage"), None);
    }
}
