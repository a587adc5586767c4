//! Random simple types, each with spellings that it is likely to accept.

use super::choices::{Choices, Corner, Language};

#[derive(Clone)]
pub struct Datatype {
    /// As a declaration refers to it.
    pub name: String,
    /// Empty if it is built in.
    pub definition: String,
    /// The name of the type that it restricts.
    pub base: String,
    pub spellings: Vec<String>,
}

/// A name, a base and spellings.
type BuiltIn = (&'static str, &'static str, &'static [&'static str]);

const TEXTS: &[&str] = &["", "k", "l", "1", "2", " k ", "k  l", " "];
const DTD_PLAIN: &[BuiltIn] = &[
    ("CDATA", "", TEXTS),
    ("CDATA", "", &["1", "2", "3"]),
    ("(k | l)", "", &["k", "l"]),
    ("NMTOKENS", "", &["k", "k l", "1"]),
];
const DTD_IDS: &[BuiltIn] = &[
    ("ID", "", &["i", "j", "k"]),
    ("ID", "", &["i", "j", "k"]),
    ("IDREF", "", &["i", "j", "k"]),
    ("IDREFS", "", &["i", "i j", "j i", "i i i"]),
    ("IDREFS", "", &["i j", "i j k"]),
];
const PLAIN: &[BuiltIn] =
    &[("xs:string", "", TEXTS), ("xs:int", "xs:decimal", &["1", "2"]), ("xs:boolean", "", &["true", "0"])];
const STRINGS: &[BuiltIn] =
    &[("xs:string", "", TEXTS), ("xs:string", "", &["k", " k", " k "]), ("xs:token", "xs:string", TEXTS)];
const ODD: &[BuiltIn] = &[
    ("xs:token", "xs:string", TEXTS),
    ("xs:int", "xs:decimal", &["1", "01", "+1", " 1 ", "-0"]),
    ("xs:decimal", "", &["1", "1.0", ".5", "1.", "+0.50"]),
    ("xs:double", "", &["1", "1e0", "NaN", "INF", "-0", "0"]),
    ("xs:boolean", "", &["true", "1", " false "]),
    ("xs:date", "", &["2000-01-01", "2000-01-01Z", "2000-01-01+00:00"]),
    ("xs:hexBinary", "", &["0a", "0A", ""]),
    ("xs:ID", "xs:string", &[" i", "j ", " k "]),
];
const IDS: &[BuiltIn] = &[
    ("xs:ID", "xs:string", &["i", "j", "k", " i", "j "]),
    ("xs:ID", "xs:string", &["i", "j", "k", " i", "j "]),
    ("xs:IDREF", "xs:string", &["i", "j", " i "]),
    ("xs:IDREFS", "", &["i", "i j", " i  i", "i j k"]),
];
const QNAMES: &[BuiltIn] = &[("xs:QName", "", &["p:k"]), ("xs:QName", "", &["p:k", "p:k", "q:k", "k"])];

#[derive(Default)]
pub struct Datatypes {
    pub all: Vec<Datatype>,
}

impl Datatypes {
    pub fn draw(&mut self, choices: &mut Choices) -> Datatype {
        let base = self.built_in(choices);
        let is_nested = choices.turns(Corner::NestedIds, 2) || choices.turns(Corner::Spellings, 4);
        if choices.language != Language::Xsd {
            base
        } else if is_nested && base.name != "xs:IDREFS" && choices.one_in(2) {
            self.list(&base, choices)
        } else if is_nested {
            let other = self.one_of(PLAIN, choices);
            if choices.one_in(2) { self.union(&base, &other) } else { self.union(&other, &base) }
        } else if choices.visits(Corner::XsiType) {
            let own = if choices.one_in(4) { base } else { self.restriction(&base, choices) };
            self.restriction(&own, choices);
            own
        } else if choices.one_in(4) {
            self.restriction(&base, choices)
        } else {
            base
        }
    }

    /// The types drawn so far that restrict this one.
    pub fn derived_from(&self, base: &Datatype) -> Vec<Datatype> {
        self.all.iter().filter(|own| own.base == base.name).cloned().collect()
    }

    fn built_in(&mut self, choices: &mut Choices) -> Datatype {
        let has_ids = (choices.visits(Corner::References) || choices.visits(Corner::NestedIds)) && !choices.one_in(6);
        let language = choices.language;
        let family = match language {
            Language::Dtd if has_ids => DTD_IDS,
            Language::Dtd | Language::None => DTD_PLAIN,
            Language::Xsd if has_ids || choices.turns(Corner::XsiType, 4) => IDS,
            Language::Xsd if choices.visits(Corner::QNames) && !choices.one_in(6) => QNAMES,
            Language::Xsd if choices.visits(Corner::Spellings) || choices.turns(Corner::Keys, 3) => ODD,
            Language::Xsd if choices.visits(Corner::XsiType) && !choices.one_in(4) => STRINGS,
            Language::Xsd => PLAIN,
        };
        self.one_of(family, choices)
    }

    fn one_of(&mut self, family: &[BuiltIn], choices: &mut Choices) -> Datatype {
        self.all.extend(IDS.iter().chain(family).map(Datatype::from));
        Datatype::from(&choices.pick(family))
    }

    fn define(&mut self, body: String, base: &str, spellings: Vec<String>) -> Datatype {
        let name = format!("t{}", self.all.iter().filter(|own| !own.definition.is_empty()).count());
        let definition = format!("<xs:simpleType name='{name}'>{body}</xs:simpleType>\n");
        self.all.push(Datatype { name, definition, base: base.to_owned(), spellings });
        self.all[self.all.len() - 1].clone()
    }

    fn list(&mut self, item: &Datatype, choices: &mut Choices) -> Datatype {
        let mut spelling =
            |_| (0..choices.below(4)).map(|_| choices.pick(&item.spellings)).collect::<Vec<_>>().join(" ");
        self.define(format!("<xs:list itemType='{}'/>", item.name), "", (0..5).map(&mut spelling).collect())
    }

    fn union(&mut self, one: &Datatype, other: &Datatype) -> Datatype {
        let body = format!("<xs:union memberTypes='{} {}'/>", one.name, other.name);
        self.define(body, "", [&one.spellings[..], &other.spellings].concat())
    }

    fn restriction(&mut self, base: &Datatype, choices: &mut Choices) -> Datatype {
        let is_text = base.name == "xs:string" || base.base == "xs:string";
        let facets = match choices.below(4) {
            0..=2 if is_text && !base.definition.is_empty() => "<xs:whiteSpace value='collapse'/>".to_owned(),
            0 | 1 if is_text => "<xs:maxLength value='1'/>".to_owned(),
            2 => r"<xs:pattern value='\S*'/>".to_owned(),
            _ => {
                choices.some_of(&base.spellings).iter().map(|own| format!("<xs:enumeration value='{own}'/>")).collect()
            }
        };
        let body = format!("<xs:restriction base='{}'>{facets}</xs:restriction>", base.name);
        self.define(body, &base.name, base.spellings.clone())
    }
}

impl From<&BuiltIn> for Datatype {
    fn from(&(name, base, spellings): &BuiltIn) -> Self {
        let spellings = spellings.iter().map(|&own| own.to_owned()).collect();
        Self { name: name.to_owned(), definition: String::new(), base: base.to_owned(), spellings }
    }
}
