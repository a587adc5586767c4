//! Writes a random document that is likely to be valid, with no help from the product's generator.

use super::choices::{Choices, Corner, Language};
use super::datatypes::Datatype;
use super::schema::{Attribute, Content, ELEMENTS, Element, NAMESPACES, Particle, Presence, Schema, Term, Wildcard};
use crate::xml::XSI_NAMESPACE;

const FREE_TEXTS: [&str; 7] = ["", "k", "l", "1", "2", "3", " k"];
const DEEPEST: usize = 2;

pub fn document(schema: &Schema, choices: &mut Choices) -> String {
    let mut writer = Writer { schema, choices, ids: 0 };
    let root = if writer.choices.language == Language::None {
        writer.undeclared(&Wildcard::all(), 0)
    } else {
        writer.element(&schema.elements[0], 0)
    };
    format!("{}{root}", if writer.choices.one_in(6) { writer.misc() } else { String::new() })
}

struct Writer<'a> {
    schema: &'a Schema,
    choices: &'a mut Choices,
    /// How many IDs it has written.
    ids: usize,
}

impl Writer<'_> {
    fn misc(&mut self) -> String {
        let text = self.choices.pick(&["", "k", "1"]);
        if self.choices.turns(Corner::Comments, 2) {
            format!("<!--{text}-->")
        } else if self.choices.turns(Corner::Instructions, 2) {
            format!("<?{} {text}?>", self.choices.pick(&["t", "u", "xml-model", "a"]))
        } else {
            String::new()
        }
    }

    /// Pieces with comments or instructions between them.
    fn free_text(&mut self) -> String {
        (0..=self.choices.below(2)).map(|_| self.choices.pick(&FREE_TEXTS).to_owned() + &self.misc()).collect()
    }

    /// IDs are taken in turn, so that they differ and references find them.
    fn spelling(&mut self, datatype: &Datatype) -> String {
        let spelling = self.choices.pick(&datatype.spellings);
        if !datatype.name.ends_with("ID") {
            return spelling;
        }
        self.ids += 1;
        spelling.replace(spelling.trim(), &char::from(b'h' + self.ids.min(18) as u8).to_string())
    }

    fn xsi(&self, attribute: &str, value: &str) -> String {
        format!(" xmlns:xsi='{XSI_NAMESPACE}' xmlns:xs='http://www.w3.org/2001/XMLSchema' xsi:{attribute}='{value}'")
    }

    fn element(&mut self, element: &Element, depth: usize) -> String {
        let mut tag: String = element.attributes.iter().map(|attribute| self.attribute(attribute)).collect();
        tag.extend(element.other_attributes.iter().map(|wildcard| self.other_attributes(wildcard)));
        if self.choices.visits(Corner::QNames) {
            tag += &format!(" xmlns:p='{}' xmlns:q='urn:2'", self.choices.pick(&NAMESPACES[..3]));
        }
        let mut content = match &element.content {
            Content::Empty => String::new(),
            Content::Text { .. } if self.choices.language == Language::Dtd => self.free_text(),
            Content::Text { default: Some(_), .. } if self.choices.one_in(2) => String::new(),
            Content::Text { datatype, .. } => {
                let (derived, mut datatype) = (self.schema.datatypes.derived_from(datatype), datatype.clone());
                if element.is_simple() && !derived.is_empty() && self.choices.visits(Corner::XsiType) {
                    datatype = self.choices.pick(&derived);
                    tag += &self.xsi("type", &datatype.name);
                }
                let mut text = self.spelling(&datatype);
                text.insert_str(self.choices.below(text.len() + 1), &self.misc());
                text
            }
            Content::Children { particles, is_choice, is_mixed } => {
                let chosen = self.choices.below(particles.len());
                let particles = if *is_choice { &particles[chosen..=chosen] } else { particles };
                particles.iter().map(|particle| self.particle(particle, *is_mixed, depth + 1)).collect()
            }
        };
        if let Some(attribute) = &element.extension {
            tag += &(self.xsi("type", &format!("{}-extended", element.name)) + &self.attribute(attribute));
        } else if element.is_nillable && !tag.contains("xsi:") && self.choices.one_in(2) {
            let nil = self.choices.pick(&["true", "true", "1", " true ", "false"]);
            tag += &self.xsi("nil", nil);
            content.truncate(if nil == "false" { content.len() } else { 0 });
        }
        format!("<{0}{tag}>{content}</{0}>", element.name)
    }

    fn particle(&mut self, particle: &Particle, is_mixed: bool, depth: usize) -> String {
        let most = if depth > DEEPEST { particle.min } else { particle.max.unwrap_or(3) };
        let mut text = String::new();
        for _ in 0..particle.min + self.choices.below(most - particle.min + 1) {
            text += &if is_mixed { self.free_text() } else { self.misc() };
            text += &match &particle.term {
                Term::Element(index) => self.element(&self.schema.elements[*index], depth),
                Term::Any(wildcard) => self.undeclared(wildcard, depth),
            };
        }
        text
    }

    fn attribute(&mut self, Attribute { name, datatype, presence }: &Attribute) -> String {
        match presence {
            Presence::Optional | Presence::Default(_) | Presence::Fixed(_) if self.choices.one_in(3) => String::new(),
            Presence::Fixed(value) if !self.choices.turns(Corner::Spellings, 2) => format!(" {name}='{value}'"),
            _ => format!(" {name}='{}'", self.spelling(datatype)),
        }
    }

    fn other_attributes(&mut self, wildcard: &Wildcard) -> String {
        let most = if self.choices.visits(Corner::AttributeWildcards) { 3 } else { 1 };
        let mut tag = String::new();
        for number in 0..self.choices.below(most + 1) {
            let (local, value) = (self.choices.pick(&["x", "y", "e"]), self.choices.pick(&FREE_TEXTS));
            tag += &match self.choices.pick(&wildcard.namespaces) {
                "" => format!(" {local}='{value}'"),
                namespace => format!(" xmlns:w{number}='{namespace}' w{number}:{local}='{value}'"),
            };
        }
        tag
    }

    fn undeclared(&mut self, wildcard: &Wildcard, depth: usize) -> String {
        let (namespace, local) = (self.choices.pick(&wildcard.namespaces), self.choices.pick(&["e", "e", "f", "a"]));
        if namespace.is_empty() && local == ELEMENTS[1] && wildcard.process != "skip" {
            return self.element(&self.schema.elements[1], depth + 1);
        }
        let (name, mut tag) = match namespace {
            "" => (local.to_owned(), String::new()),
            _ => (format!("w:{local}"), format!(" xmlns:w='{namespace}'")),
        };
        let mut content = self.free_text();
        if self.choices.visits(Corner::XsiType) && wildcard.process != "skip" && !self.schema.datatypes.all.is_empty() {
            let datatype = self.choices.pick(&self.schema.datatypes.all);
            tag += &self.xsi("type", &datatype.name);
            content = self.spelling(&datatype);
        } else {
            tag += &self.other_attributes(&Wildcard::all());
            for _ in 0..if depth == 0 { self.choices.below(3) } else { 0 } {
                content += &self.undeclared(&Wildcard::all(), depth + 1);
            }
        }
        format!("<{name}{tag}>{content}</{name}>")
    }
}
