//! The one table of what the words in a name suggest.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::hint::{Phase, Vague};
use super::theme::Theme::*;
use super::theme::{DATE, DATE_TIME, NUMBER, Spelling, TIME, TRUTH, Theme, YEAR};
use super::words::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Clue {
    Is(Theme),
    /// The word needs another, or the element around it, to say what it is about.
    Needs(Vague),
    At(Phase),
    /// It names a signature or a place for extensions.
    Aside,
    /// It marks a reference, and says nothing of the target.
    Pointer,
}

use Clue::{Aside, At, Is, Needs, Pointer};

/// Up to three words of a name may make one of these. One of five letters or more counts at the end of a longer word too.
const CLUES: &[(Clue, &str)] = &[
    (Is(Email), "email emailaddress emailadr mail mailto"),
    (Is(OneOf(GIVEN_NAMES)), "firstname givenname givennames given forename middlename nickname frstnm gvnnm"),
    (Is(OneOf(FAMILY_NAMES)), "lastname surname familyname"),
    (Is(File), "file filename fileref path directory"),
    (Is(Url), "url uri uriid href src link homepage website base namespace endpoint urladr"),
    (Is(Phone), "phone telephone tel fax telefax mobile phne mob"),
    (Is(DATE_TIME), "datetime dttm timestamp created updated modified instant"),
    (Is(DATE), "date dt birthday born dob deadline due since until expires expiry start end"),
    (Is(TIME), "time tm"),
    (Is(YEAR), "year calendar yr"),
    (Is(Whole(1, 12)), "month"),
    (Is(Whole(1, 28)), "day"),
    (Is(Whole(18, 90)), "age"),
    (Is(Postcode), "zip zipcode postcode postalcode postalzone postal pstcd"),
    (Is(Whole(1024, 9999)), "port"),
    (Is(Whole(1000, 5_000_000)), "population area"),
    (Is(Whole(1, 12)), "quantity qty count level rank rating priority cols rows colspan rowspan index position floor flr"),
    (Is(NUMBER), "size length width height depth weight percent percentage score min max page pages numeric room"),
    (Is(Amount(500)), "price amount amt cost total sum fee tax balance discount increase rate"),
    (Is(Amount(90_000)), "salary income budget"),
    (Is(Degrees(89)), "lat latitude"),
    (Is(Degrees(179)), "lon lng longitude"),
    (Is(City), "city town capital location place locality twn"),
    (Is(Country(Spelling::Name)), "country nation nationality"),
    (Is(Country(Spelling::Two)), "countrycode ctry"),
    (Is(Region), "province region state county district countrysubentity countrysubdivision ctrysubdvsn prvc"),
    (Is(Street), "street address addr addressline adrline strt"),
    (Is(Language(Spelling::Two)), "lang language hreflang locale"),
    (Is(Currency(Spelling::Three)), "currency ccy"),
    (Is(Iban), "iban"),
    (Is(Bic), "bic bicfi bicorbei swift"),
    (Is(Lei), "lei"),
    (Is(Gtin("")), "gtin ean gln barcode"),
    (Is(Gtin("978")), "isbn"),
    (Is(Mask("%%%%%%%%-%%%%-4%%%-a%%%-%%%%%%%%%%%%")), "uuid guid uetr"),
    (Is(Mask("10.5555/######")), "doi"),
    (Is(Mask("192.0.2.1#")), "ip ipaddress"),
    (Is(OneOf(HOSTS)), "host hostname domain"),
    (Is(OneOf(UNIT_CODES)), "unitcode"),
    (Is(OneOf(UNITS)), "unit units uom"),
    (Is(OneOf(COLORS)), "color colour fill stroke"),
    (Is(OneOf(GENDERS)), "gender sex"),
    (Is(OneOf(STATUSES)), "status"),
    (Is(OneOf(MEDIA_TYPES)), "mimetype mediatype contenttype mimecode"),
    (Is(OneOf(CHARSETS)), "charset encoding characterset"),
    (Is(TRUTH), "enabled disabled active visible required optional featured flag indicator"),
    (Is(Version), "version revision release"),
    (Is(Person), "person fullname author editor owner creator customer contact user employee student teacher member manager \
                  developer contributor patient recipient ctctdtls"),
    (Is(Company), "company organization organisation org orgname publisher vendor supplier institution manufacturer party \
                   seller buyer bank registrationname debtor creditor dbtr cdtr pty ownr fininstnid"),
    (Is(Code), "oid sid uid key sku ref reference serial"),
    (Is(Title), "title label caption subject heading"),
    (Is(Sentence), "para p description desc comment comments note notes summary abstract message remark remarks \
                    documentation reason instruction instructions information inf ustrd accountingcost"),
    (Needs(Vague::Name), "name nm"),
    (Needs(Vague::Code), "id code cd identifier identification"),
    (Needs(Vague::Number), "number num no nb nr"),
    (Needs(Vague::Value), "value val string content"),
    (Needs(Vague::Text), "text txt"),
    (At(Phase::Birth), "birth birthday born dob"),
    (At(Phase::Start), "start starts begin beginning from fr since first earliest min minimum low lower before open opening \
                        created creation issue issued effective departure"),
    (At(Phase::End), "end ends finish stop to until till thru through last latest max maximum high upper after close closing \
                      updated modified due deadline expires expiry expiration arrival death"),
    (Aside, "signature sgntr extension extensions extensioncontent splmtrydata supplementarydata"),
    (Pointer, "ref refs reference references id ids idref idrefs rid link"),
];

/// What a word suggests, in the table's order.
pub fn of(word: &str) -> impl Iterator<Item = Clue> + use<> {
    static BY_WORD: LazyLock<FxHashMap<&str, Vec<Clue>>> = LazyLock::new(|| {
        let mut by_word = FxHashMap::<_, Vec<_>>::default();
        for (clue, words) in CLUES {
            words.split_whitespace().for_each(|word| by_word.entry(word).or_default().push(*clue));
        }
        by_word
    });
    BY_WORD.get(word).into_iter().flatten().copied()
}
