//! A random small schema, apart from the language that it is written in.

use super::choices::{Choices, Corner, Language};
use super::datatypes::{Datatype, Datatypes};

/// The root comes first.
pub const ELEMENTS: [&str; 3] = ["r", "a", "b"];
pub const NAMESPACES: [&str; 4] = ["urn:1", "urn:2", "urn:3", "urn:4"];

/// Keys matter where elements repeat, so they get only the later ones.
const OCCURRENCES: [(usize, Option<usize>); 6] =
    [(1, Some(1)), (1, Some(1)), (0, Some(1)), (0, None), (1, None), (2, Some(2))];

pub struct Schema {
    pub datatypes: Datatypes,
    pub elements: Vec<Element>,
    /// The identity constraints of the root, as XSD.
    pub constraints: String,
}

pub struct Element {
    pub name: &'static str,
    pub attributes: Vec<Attribute>,
    pub other_attributes: Option<Wildcard>,
    pub content: Content,
    pub is_nillable: bool,
    /// The attribute that a type derived from its own adds.
    pub extension: Option<Attribute>,
}

pub struct Attribute {
    pub name: &'static str,
    pub datatype: Datatype,
    pub presence: Presence,
}

pub enum Presence {
    Optional,
    Required,
    Default(String),
    Fixed(String),
}

pub enum Content {
    Empty,
    Text { datatype: Datatype, default: Option<String> },
    Children { particles: Vec<Particle>, is_choice: bool, is_mixed: bool },
}

pub struct Particle {
    pub term: Term,
    pub min: usize,
    pub max: Option<usize>,
}

pub enum Term {
    Element(usize),
    Any(Wildcard),
}

pub struct Wildcard {
    /// As XSD writes them.
    pub constraint: String,
    /// Some namespaces that it allows.
    pub namespaces: Vec<&'static str>,
    pub process: &'static str,
}

impl Wildcard {
    pub fn all() -> Self {
        Self { constraint: "##any".to_owned(), namespaces: vec!["", "", "", "urn:1", "urn:2"], process: "skip" }
    }

    fn draw(choices: &mut Choices) -> Self {
        let process = choices.pick(&["skip", "skip", "lax", "lax", "strict"]);
        let process = if process == "strict" && !choices.visits(Corner::XsiType) { "skip" } else { process };
        match choices.below(5) {
            0 => Self { process, ..Self::all() },
            1 => Self { constraint: "##other".to_owned(), namespaces: NAMESPACES.to_vec(), process },
            2 => Self { constraint: "##local".to_owned(), namespaces: vec![""], process },
            _ => {
                let namespaces = NAMESPACES[..2 + choices.below(3)].to_vec();
                Self { constraint: namespaces.join(" "), namespaces, process }
            }
        }
    }
}

fn is_about_text(choices: &Choices) -> bool {
    choices.visits(Corner::XsiType) || choices.visits(Corner::QNames)
}

impl Schema {
    pub fn draw(choices: &mut Choices) -> Self {
        let mut schema = Self { datatypes: Datatypes::default(), elements: Vec::new(), constraints: String::new() };
        for index in 0..ELEMENTS.len() {
            let element = schema.element(index, choices);
            schema.elements.push(element);
        }
        if choices.visits(Corner::Keys) {
            let kind = choices.pick(&["unique", "unique", "key"]);
            schema.constraints = format!("<xs:{kind} name='k'>{}</xs:{kind}>\n", schema.selector_and_field(choices));
            if choices.one_in(2) {
                schema.constraints +=
                    &format!("<xs:keyref name='f' refer='k'>{}</xs:keyref>\n", schema.selector_and_field(choices));
            }
        }
        schema
    }

    fn element(&mut self, index: usize, choices: &mut Choices) -> Element {
        let mut attributes = Vec::new();
        for name in ["x", "y"] {
            let is_wanted = choices.one_in(if index == 0 || is_about_text(choices) { 5 } else { 2 })
                || choices.turns(Corner::References, 2);
            attributes.extend(is_wanted.then(|| self.attribute(name, choices)));
        }
        if choices.turns(Corner::Declarations, 2) {
            let spellings: Vec<String> = choices.some_of(&NAMESPACES[..3]).into_iter().map(str::to_owned).collect();
            let presence = match choices.below(3) {
                0 => Presence::Default(spellings[0].clone()),
                1 => Presence::Required,
                _ => Presence::Optional,
            };
            let name = if choices.one_in(4) { "CDATA".to_owned() } else { format!("({})", spellings.join(" | ")) };
            let datatype = Datatype { name, definition: String::new(), base: String::new(), spellings };
            attributes.push(Attribute { name: choices.pick(&["xmlns", "xmlns", "xmlns:p"]), datatype, presence });
        }
        let has_wildcard = choices.turns(Corner::AttributeWildcards, 2) || choices.turns(Corner::Keys, 4);
        Element {
            name: ELEMENTS[index],
            attributes,
            other_attributes: has_wildcard.then(|| Wildcard::draw(choices)),
            content: self.content(index, choices),
            is_nillable: index > 0 && choices.visits(Corner::Nil),
            extension: choices.turns(Corner::XsiType, 6).then(|| self.attribute("z", choices)),
        }
    }

    fn attribute(&mut self, name: &'static str, choices: &mut Choices) -> Attribute {
        let datatype = self.datatypes.draw(choices);
        let value = choices.pick(&datatype.spellings);
        let presence = match choices.below(if datatype.name.ends_with("ID") { 5 } else { 8 }) {
            0..=2 => Presence::Required,
            3 | 4 => Presence::Optional,
            5 => Presence::Default(value),
            _ => Presence::Fixed(value),
        };
        Attribute { name, datatype, presence }
    }

    fn content(&mut self, index: usize, choices: &mut Choices) -> Content {
        let has_misc = choices.visits(Corner::Comments) || choices.visits(Corner::Instructions);
        match choices.below(6) {
            0 | 1 if index > 0 && !has_misc && !is_about_text(choices) => return Content::Empty,
            0..=4 if index > 0 || (has_misc && choices.one_in(2)) => {
                let datatype = self.datatypes.draw(choices);
                let default = choices.one_in(6).then(|| choices.pick(&datatype.spellings));
                return Content::Text { datatype, default };
            }
            _ => {}
        }
        let mut particles = Vec::new();
        for child in if index == 0 { vec![1, 2] } else { vec![1 + choices.below(2)] } {
            let is_wild = choices.turns(Corner::ElementWildcards, 2) || choices.turns(Corner::XsiType, 6);
            let term = if is_wild { Term::Any(Wildcard::draw(choices)) } else { Term::Element(child) };
            let (min, max) = choices.pick(&OCCURRENCES[if choices.visits(Corner::Keys) { 2 } else { 0 }..]);
            particles.push(Particle { term, min: if child > index { min } else { 0 }, max });
        }
        Content::Children {
            particles,
            is_choice: choices.one_in(5),
            is_mixed: choices.one_in(if has_misc { 2 } else { 8 }),
        }
    }

    /// Mostly a field that the target has.
    fn selector_and_field(&self, choices: &mut Choices) -> String {
        let target = &self.elements[1 + choices.below(2)];
        let mut fields: Vec<String> = target.attributes.iter().map(|own| format!("@{}", own.name)).collect();
        fields.extend(matches!(target.content, Content::Text { .. }).then(|| ".".to_owned()));
        if fields.is_empty() || choices.one_in(4) {
            fields = ["@x", "@y", "a", "b", "@x | .", "@x | a | b", "@*"].map(str::to_owned).into();
        }
        let selector = choices.pick(&[target.name, target.name, target.name, "*", ".//a | .//b"]);
        format!("<xs:selector xpath='{selector}'/><xs:field xpath='{}'/>", choices.pick(&fields))
    }

    pub fn write(&self, language: Language) -> String {
        match language {
            Language::None => String::new(),
            Language::Dtd => self.as_dtd(),
            Language::Xsd => self.as_xsd(),
        }
    }
}
