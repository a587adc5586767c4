//! Places whose country, cities, postcodes, language and bank accounts go together.

use iso_currency::Currency;
use isocountry::CountryCode;
use isolang::Language;

pub struct Home {
    pub country: CountryCode,
    pub language: Language,
    /// Each with its region and a mask for its postcodes.
    pub cities: [(&'static str, &'static str, &'static str); 2],
    /// A mask for what follows the check digits of an IBAN, if the country has those and that part has no check of its own.
    pub account: Option<&'static str>,
}

#[rustfmt::skip]
pub const HOMES: &[Home] = {
    use CountryCode::*;
    use Language::*;
    &[
        Home { country: DEU, language: Deu, cities: [("Leipzig", "Saxony", "041##"), ("Munich", "Bavaria", "803##")], account: Some("##################") },
        Home { country: AUT, language: Deu, cities: [("Graz", "Styria", "80#0"), ("Innsbruck", "Tyrol", "6020")], account: Some("################") },
        Home { country: CHE, language: Fra, cities: [("Geneva", "Geneva", "120#"), ("Lausanne", "Vaud", "100#")], account: Some("#################") },
        Home { country: NLD, language: Nld, cities: [("Leiden", "South Holland", "231# A@"), ("Arnhem", "Gelderland", "681# B@")], account: Some("@@@@##########") },
        Home { country: GBR, language: Eng, cities: [("Leeds", "West Yorkshire", "LS1 #AB"), ("Exeter", "Devon", "EX4 #DE")], account: Some("@@@@##############") },
        Home { country: DNK, language: Dan, cities: [("Aarhus", "Central Jutland", "82#0"), ("Odense", "Southern Denmark", "52#0")], account: Some("##############") },
        Home { country: FRA, language: Fra, cities: [("Rennes", "Brittany", "35#00"), ("Rouen", "Normandy", "76#00")], account: None },
        Home { country: ITA, language: Ita, cities: [("Bologna", "Emilia-Romagna", "4012#"), ("Florence", "Tuscany", "5012#")], account: None },
        Home { country: ESP, language: Spa, cities: [("Seville", "Andalusia", "4101#"), ("Vigo", "Galicia", "3620#")], account: None },
        Home { country: POL, language: Pol, cities: [("Gdansk", "Pomerania", "80-###"), ("Katowice", "Silesia", "40-###")], account: None },
        Home { country: SWE, language: Swe, cities: [("Lund", "Scania", "222 ##"), ("Uppsala", "Uppland", "753 ##")], account: None },
        Home { country: USA, language: Eng, cities: [("Boston", "Massachusetts", "0211#"), ("Denver", "Colorado", "8021#")], account: None },
        Home { country: CAN, language: Eng, cities: [("Ottawa", "Ontario", "K1P #A#"), ("Calgary", "Alberta", "T2P #B#")], account: None },
        Home { country: BRA, language: Por, cities: [("Recife", "Pernambuco", "500##-###"), ("Salvador", "Bahia", "400##-###")], account: None },
        Home { country: JPN, language: Jpn, cities: [("Kyoto", "Kyoto", "604-####"), ("Sapporo", "Hokkaido", "060-####")], account: None },
        Home { country: IND, language: Hin, cities: [("Pune", "Maharashtra", "4110##"), ("Kochi", "Kerala", "6820##")], account: None },
        Home { country: AUS, language: Eng, cities: [("Adelaide", "South Australia", "500#"), ("Cairns", "Queensland", "4870")], account: None },
        Home { country: KEN, language: Swa, cities: [("Nairobi", "Nairobi", "00#00"), ("Mombasa", "Mombasa", "8010#")], account: None },
    ]
};

/// The money that people pay with there, and not a unit of account.
pub fn currency_of(country: CountryCode) -> Currency {
    let all = country.alpha2().parse().map(Currency::from_country).unwrap_or_default();
    let is_cash = |it: &Currency| !it.is_fund() && !it.is_special() && it.is_superseded().is_none();
    all.into_iter().find(is_cash).unwrap_or(Currency::EUR)
}
