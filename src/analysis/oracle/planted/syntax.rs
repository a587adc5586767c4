//! Writes a random schema as a DTD or as an XSD.

use super::schema::{Attribute, Content, ELEMENTS, Element, Particle, Presence, Schema, Term, Wildcard};

impl Schema {
    pub fn as_dtd(&self) -> String {
        let mut text = String::new();
        for Element { name, attributes, content, .. } in &self.elements {
            text += &format!("<!ELEMENT {name} {}>\n", dtd_content(content));
            for Attribute { name: attribute, datatype, presence } in attributes {
                let presence = match presence {
                    Presence::Optional => "#IMPLIED".to_owned(),
                    Presence::Required => "#REQUIRED".to_owned(),
                    Presence::Default(value) => format!("'{value}'"),
                    Presence::Fixed(value) => format!("#FIXED '{value}'"),
                };
                text += &format!("<!ATTLIST {name} {attribute} {} {presence}>\n", datatype.name);
            }
        }
        text
    }

    pub fn as_xsd(&self) -> String {
        let mut text =
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:p='urn:1' xmlns:q='urn:2'>\n".to_owned();
        text.extend(self.datatypes.all.iter().map(|datatype| datatype.definition.as_str()));
        for element in &self.elements {
            let name = element.name;
            let (type_name, default) = match &element.content {
                Content::Text { datatype, default } if element.is_simple() => (datatype.name.clone(), default),
                Content::Text { default, .. } => (format!("{name}-type"), default),
                _ => (format!("{name}-type"), &None),
            };
            let default = default.as_ref().map_or_else(String::new, |value| format!(" default='{value}'"));
            let nillable = if element.is_nillable { " nillable='true'" } else { "" };
            let constraints = if name == ELEMENTS[0] { &self.constraints } else { "" };
            text += &format!(
                "<xs:element name='{name}' type='{type_name}'{default}{nillable}>{constraints}</xs:element>\n"
            );
            if !element.is_simple() {
                text += &complex_types(element);
            }
        }
        text + "</xs:schema>\n"
    }
}

impl Element {
    pub fn is_simple(&self) -> bool {
        matches!(self.content, Content::Text { .. })
            && self.attributes.is_empty()
            && self.other_attributes.is_none()
            && self.extension.is_none()
    }
}

fn dtd_content(content: &Content) -> String {
    let particle = |Particle { term, min, max }: &Particle| {
        let Term::Element(index) = term else { unreachable!("a DTD has no wildcards") };
        let name = ELEMENTS[*index];
        match (min, max) {
            (0, Some(1)) => format!("{name}?"),
            (0, _) => format!("{name}*"),
            (_, None) => format!("{name}+"),
            _ => format!("({})", vec![name; *min].join(", ")),
        }
    };
    match content {
        Content::Empty => "EMPTY".to_owned(),
        Content::Text { .. } => "(#PCDATA)".to_owned(),
        Content::Children { is_mixed: true, .. } => "(#PCDATA | a | b)*".to_owned(),
        Content::Children { particles, is_choice, .. } => {
            format!(
                "({})",
                particles.iter().map(particle).collect::<Vec<_>>().join(if *is_choice { " | " } else { ", " })
            )
        }
    }
}

fn complex_types(element: &Element) -> String {
    let mut attributes: String = element.attributes.iter().map(xsd_attribute).collect();
    attributes.extend(element.other_attributes.iter().map(|own| format!("<xs:anyAttribute {}/>", xsd_wildcard(own))));
    let extending = |content: &str, base: &str, attributes: &str| {
        format!("<xs:{content}><xs:extension base='{base}'>{attributes}</xs:extension></xs:{content}>")
    };
    let (body, content, is_mixed) = match &element.content {
        Content::Empty => (attributes, "complexContent", false),
        Content::Text { datatype, .. } => {
            (extending("simpleContent", &datatype.name, &attributes), "simpleContent", false)
        }
        Content::Children { particles, is_choice, is_mixed } => {
            let group = if *is_choice { "choice" } else { "sequence" };
            let particles: String = particles.iter().map(xsd_particle).collect();
            (format!("<xs:{group}>{particles}</xs:{group}>{attributes}"), "complexContent", *is_mixed)
        }
    };
    let define = |suffix: &str, body: &str| {
        format!("<xs:complexType name='{}-{suffix}' mixed='{is_mixed}'>{body}</xs:complexType>\n", element.name)
    };
    let base = format!("{}-type", element.name);
    let extended =
        element.extension.iter().map(|own| define("extended", &extending(content, &base, &xsd_attribute(own))));
    [define("type", &body)].into_iter().chain(extended).collect()
}

fn xsd_attribute(Attribute { name, datatype, presence }: &Attribute) -> String {
    let presence = match presence {
        Presence::Optional => String::new(),
        Presence::Required => " use='required'".to_owned(),
        Presence::Default(value) => format!(" default='{value}'"),
        Presence::Fixed(value) => format!(" fixed='{value}'"),
    };
    format!("<xs:attribute name='{name}' type='{}'{presence}/>", datatype.name)
}

fn xsd_particle(Particle { term, min, max }: &Particle) -> String {
    let occurs = format!("minOccurs='{min}' maxOccurs='{}'", max.map_or("unbounded".to_owned(), |max| max.to_string()));
    match term {
        Term::Element(index) => format!("<xs:element ref='{}' {occurs}/>", ELEMENTS[*index]),
        Term::Any(wildcard) => format!("<xs:any {} {occurs}/>", xsd_wildcard(wildcard)),
    }
}

fn xsd_wildcard(wildcard: &Wildcard) -> String {
    format!("namespace='{}' processContents='{}'", wildcard.constraint, wildcard.process)
}
