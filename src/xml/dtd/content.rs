//! Reads element declarations and their content models.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::{ContentSpec, ElementDeclaration, Model, Parser};
use crate::source::{Result, limits};

impl Parser<'_, '_> {
    pub(super) fn element(&mut self, is_external_declaration: bool) -> Result<()> {
        self.input.space()?;
        let name = self.input.name()?;
        let span = self.input.last(name.len());
        self.input.space()?;
        let content = self.content_spec()?;
        match self.dtd.element_index.entry(Arc::clone(&name)) {
            Entry::Occupied(_) => self.input.entities.fault(span, format!("the element `{name}` is declared twice")),
            Entry::Vacant(slot) => {
                slot.insert(self.dtd.elements.len());
                self.dtd.elements.push(ElementDeclaration { name, content, is_external_declaration, span });
            }
        }
        Ok(())
    }

    fn content_spec(&mut self) -> Result<ContentSpec> {
        let opened_in = self.input.serial();
        if self.input.eat("EMPTY") {
            Ok(ContentSpec::Empty)
        } else if self.input.eat("ANY") {
            Ok(ContentSpec::Any)
        } else if self.input.eat("(") {
            self.input.skip()?;
            if self.input.eat("#PCDATA") {
                self.mixed(opened_in)
            } else {
                self.group(opened_in, 1).map(ContentSpec::Children)
            }
        } else {
            Err(self.input.expected("`EMPTY`, `ANY` or `(`"))
        }
    }

    fn mixed(&mut self, opened_in: usize) -> Result<ContentSpec> {
        let mut names = Vec::new();
        loop {
            self.input.skip()?;
            if self.input.eat(")") {
                break;
            } else if !self.input.eat("|") {
                return Err(self.input.expected("`|` or `)`"));
            }
            self.input.skip()?;
            names.push(self.input.name()?);
        }
        self.input.check_nesting(opened_in, "group");
        if !self.input.eat("*") && !names.is_empty() {
            return Err(self.input.expected("`*` after content that mixes text and elements"));
        }
        Ok(ContentSpec::Mixed(names))
    }

    /// Reads a group from after its opening bracket.
    fn group(&mut self, opened_in: usize, depth: u64) -> Result<Model> {
        limits::NESTING.check(depth).map_err(|error| error.at(self.input.last(0)))?;
        let mut items = Vec::new();
        let mut separator = None;
        loop {
            items.push(self.particle(depth)?);
            self.input.skip()?;
            if self.input.eat(")") {
                break;
            }
            let cursor = self.input.cursor();
            let Some(found @ (b',' | b'|')) = cursor.peek() else { return Err(cursor.expected("`,`, `|` or `)`")) };
            if *separator.get_or_insert(found) != found {
                return Err(cursor.error("one group cannot have both `,` and `|`").with_help("add brackets"));
            }
            self.input.scan(|cursor| cursor.at += 1);
        }
        self.input.check_nesting(opened_in, "group");
        Ok(self.repetition(if separator == Some(b'|') { Model::Choice(items) } else { Model::Sequence(items) }))
    }

    fn particle(&mut self, depth: u64) -> Result<Model> {
        self.input.skip()?;
        let opened_in = self.input.serial();
        if self.input.eat("(") {
            return self.group(opened_in, depth + 1);
        }
        if self.input.cursor().sees("#PCDATA") {
            return Err(self.input.cursor().error("`#PCDATA` must come first, as in `(#PCDATA | a | b)*`"));
        }
        let name = self.input.name()?;
        Ok(self.repetition(Model::Name(name)))
    }

    fn repetition(&mut self, item: Model) -> Model {
        let Some(mark @ (b'?' | b'*' | b'+')) = self.input.cursor().peek() else { return item };
        self.input.scan(|cursor| cursor.at += 1);
        Model::Repeat { item: Box::new(item), optional: mark != b'+', many: mark != b'?' }
    }
}
