//! Reads a start tag: its attributes, their defaults and its namespaces.

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::dtd::AttributeKind;
use super::entities::{collapsed, is_special_in_attribute};
use super::reader::{OpenElement, Reader};
use super::tag_buffer::Declared;
use super::{Sink, Tag, XML_NAMESPACE};
use crate::source::Result;

const TAGS_BETWEEN_POLLS: u64 = 4096;

impl<'a, S: Sink> Reader<'a, S> {
    pub fn start_tag(&mut self, cursor: &mut Cursor) -> Result<()> {
        let start = cursor.at;
        let offset = self.reference_offset.unwrap_or(start);
        cursor.at += 1;
        let spelling = self.names.spelling(cursor.name()?);
        self.tag.serial += 1;
        if self.tag.serial.is_multiple_of(TAGS_BETWEEN_POLLS) {
            self.entities.stop.check()?;
        }
        self.tag.attributes.clear();
        self.tag.spellings.clear();
        self.tag.decoded.clear();
        let is_empty = loop {
            let spaced = cursor.skip_space();
            if cursor.eat(">") {
                break false;
            } else if cursor.eat("/>") {
                break true;
            } else if !spaced {
                return Err(cursor.expected("a space, `>` or `/>`"));
            }
            self.attribute(cursor)?;
        };
        self.open.push(OpenElement { spelling, offset, bindings: self.names.bindings() });
        self.report(spelling, offset, cursor, start).map_err(|error| error.at(cursor.span(start..cursor.at)))?;
        if is_empty {
            self.close();
        }
        Ok(())
    }

    fn attribute(&mut self, cursor: &mut Cursor) -> Result<()> {
        let start = cursor.at;
        let name = cursor.name()?;
        let spelling = self.names.spelling(name);
        if std::mem::replace(&mut self.names.spellings[spelling].seen_in, self.tag.serial) == self.tag.serial {
            return Err(cursor.error_from(start, format!("the attribute `{name}` is given twice")));
        }
        cursor.equals()?;
        let value_start = cursor.at + 1;
        let text = cursor.quoted()?;
        let (offset, end) = (self.reference_offset.unwrap_or(start), cursor.at - 1);
        if self.reference_offset.is_none() && !text.bytes().any(is_special_in_attribute) {
            self.tag.push(spelling, offset, value_start..end, false);
        } else {
            let decoded_start = self.tag.decoded.len();
            let mut inside = Cursor::new(cursor.source, value_start, cursor.origin);
            self.entities.attribute_value(self.dtd, &mut inside, end, &mut self.tag.decoded)?;
            self.tag.push(spelling, offset, decoded_start..self.tag.decoded.len(), true);
        }
        Ok(())
    }

    /// Completes the tag that runs from `start` to the cursor, and gives it to the sink.
    fn report(&mut self, spelling: usize, offset: usize, cursor: &Cursor, start: usize) -> Result<()> {
        if !self.dtd.attributes.is_empty()
            && let Some(name) = self.apply_declarations(spelling, offset)?
            && self.entities.standalone
        {
            let message = format!("a standalone document cannot rely on the external declaration of `{name}`");
            self.entities.fault(cursor.span(start..cursor.at), message);
        }
        if let Some(message) = self.resolve_attributes(spelling)?
            && self.namespace_fault.is_none()
        {
            self.namespace_fault = Some(cursor.error_from(start, message));
        }
        let name = self.names.resolve(spelling, true)?;
        let (attributes, decoded) = (&self.tag.attributes, &self.tag.decoded);
        self.sink.start(&Tag { name, attributes, offset, names: &self.names, decoded, document: &self.document.text })
    }

    /// Normalizes tokens and supplies defaults. Gives an attribute that an external declaration changed.
    fn apply_declarations(&mut self, element: usize, offset: usize) -> Result<Option<&'a str>> {
        if self.tag.declared.len() <= element {
            self.tag.declared.resize_with(element + 1, || None);
        }
        let declared = self.tag.declared[element].take().unwrap_or_else(|| self.look_up(element));
        let mut changed = None;
        for index in 0..self.tag.attributes.len() {
            let Some(declaration) = declared.tokenized.get(&self.tag.spellings[index]) else { continue };
            if let Some(value) = collapsed(self.tag.value(index, &self.document.text)) {
                self.tag.attributes[index].value = self.tag.store(&value);
                self.tag.attributes[index].is_decoded = true;
                changed = changed.or(declaration.is_external_declaration.then_some(&*declaration.name));
            }
            if self.has_doctype {
                self.tag.attributes[index].is_id = declaration.kind == AttributeKind::Id;
                self.tag.attributes[index].is_idref =
                    matches!(declaration.kind, AttributeKind::Idref | AttributeKind::Idrefs);
            }
            let value = self.tag.value(index, &self.document.text);
            self.tag.attributes[index].names_entities = match declaration.kind {
                AttributeKind::Entity => self.dtd.is_unparsed_entity(value),
                AttributeKind::Entities => value.split(' ').all(|name| self.dtd.is_unparsed_entity(name)),
                _ => false,
            };
        }
        for &(spelling, declaration) in &declared.defaults {
            if self.names.spellings[spelling].seen_in != self.tag.serial {
                let value = self.tag.store(declaration.default().unwrap_or_default());
                // The document's own declarations could otherwise multiply its size.
                if !declaration.is_external_declaration {
                    self.entities.spend(value.len() + declaration.name.len())?;
                }
                self.tag.push(spelling, offset, value, true);
                changed = changed.or(declaration.is_external_declaration.then_some(&*declaration.name));
            }
        }
        self.tag.declared[element] = Some(declared);
        Ok(changed)
    }

    fn look_up(&mut self, element: usize) -> Box<Declared<'a>> {
        let mut declared = Box::<Declared>::default();
        for declaration in self.dtd.attributes_of(&self.names.spellings[element].text) {
            if declaration.kind != AttributeKind::Cdata {
                declared.tokenized.insert(self.names.spelling(&declaration.name), declaration);
            }
            if declaration.default().is_some() {
                declared.defaults.push((self.names.spelling(&declaration.name), declaration));
            }
        }
        declared
    }

    /// Binds the prefixes that the tag declares and names its attributes. Gives a breach of Namespaces in XML.
    fn resolve_attributes(&mut self, element: usize) -> Result<Option<String>> {
        let mut fault = None;
        for (index, &spelling) in self.tag.spellings.iter().enumerate() {
            if let Some(prefix) = self.names.spellings[spelling].declares {
                let (name, namespace) =
                    (&*self.names.spellings[spelling].text, self.tag.value(index, &self.document.text));
                let is_undeclaring = prefix != 0 && namespace.is_empty();
                if is_undeclaring || name == "xmlns:xmlns" || (name == "xmlns:xml") != (namespace == XML_NAMESPACE) {
                    fault = Some(format!("`{name}` cannot be \"{namespace}\""));
                } else {
                    self.names.bind(prefix, namespace);
                }
            }
        }
        let mut unbound = Some(element).filter(|&element| self.names.is_unbound(element));
        let mut prefixed = 0;
        for (attribute, &spelling) in self.tag.attributes.iter_mut().zip(&self.tag.spellings) {
            attribute.is_declaration = self.names.spellings[spelling].declares.is_some();
            let qualified = !attribute.is_declaration && self.names.has_prefix(spelling);
            attribute.name = self.names.resolve(spelling, qualified)?;
            prefixed += usize::from(qualified);
            if qualified && self.names.is_unbound(spelling) {
                unbound = Some(spelling);
            }
        }
        if prefixed > 1 {
            let mut seen = FxHashSet::default();
            let mut names = self.tag.attributes.iter().map(|attribute| &self.names[attribute.name]);
            if let Some(name) = names.find(|name| !seen.insert((&name.namespace, &name.local))) {
                fault = Some(format!("the attribute `{name}` is given twice, with different prefixes"));
            }
        }
        Ok(fault.or_else(|| {
            Some(format!("the prefix of `{}` is bound to no namespace", self.names.spellings[unbound?].text))
        }))
    }
}
