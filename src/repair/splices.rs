//! Spells a patch as splices in the given text, in the layout and with the prefixes that the text has.

use std::ops::Range;

use super::patch::{Change, Id, Patch, Text, declaration};
use crate::core::QName;
use crate::document::{Axis, Markup, Node};
use crate::source::Splice;
use crate::xml::chars::{SPACE, is_blank};
use crate::xml::declared_prefix;

const USUAL_STEP: &str = "  ";

#[derive(Clone, Copy)]
pub struct Style {
    /// Whether a name is known by its prefix, as under a DTD.
    pub has_fixed_prefixes: bool,
    /// Whether the encoding has every character.
    pub is_unicode: bool,
}

struct Speller<'p> {
    patch: &'p Patch,
    text: &'p str,
    style: Style,
    splices: Vec<Splice>,
}

/// Prefixes with their namespaces, the innermost last.
#[derive(Clone)]
struct Scope(Vec<(String, String)>);

/// A line break with the indentation after it, and what each level adds to that.
struct Indent {
    line: String,
    step: String,
}

impl Scope {
    fn namespace(&self, prefix: &str) -> &str {
        self.0.iter().rfind(|own| own.0 == prefix).map_or("", |own| &own.1)
    }

    fn adopt(&mut self, change: &Change) {
        let declared =
            change.attributes.iter().filter_map(|(name, value)| Some((declared_prefix(&name.local)?, value)));
        self.0.extend(declared.map(|(prefix, value)| (prefix.to_owned(), value.clone().unwrap_or_default())));
    }
}

impl Patch {
    /// In order. `None` if a change lies in the text of an entity.
    pub fn splices(&self, style: Style) -> Option<Vec<Splice>> {
        let mut speller = Speller { patch: self, text: &self.given.source().text, style, splices: Vec::new() };
        for (&id, change) in &self.changes {
            if let Id::Given(element) = id {
                speller.change(element, change)?;
            }
        }
        let mut splices = speller.splices;
        splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
        splices.windows(2).all(|pair| pair[0].range.end <= pair[1].range.start).then_some(splices)
    }
}

impl Speller<'_> {
    fn put(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.splices.push(Splice { range, text: text.into() });
    }

    /// `quote` is that of an attribute.
    fn escaped(&self, value: &str, quote: Option<char>) -> String {
        let spell = |letter: char| match letter {
            '&' => "&amp;".to_owned(),
            '<' => "&lt;".to_owned(),
            '>' => "&gt;".to_owned(),
            '\t' | '\n' if quote.is_none() => letter.into(),
            _ if Some(letter) == quote || letter.is_control() || !(letter.is_ascii() || self.style.is_unicode) => {
                format!("&#{};", u32::from(letter))
            }
            _ => letter.into(),
        };
        value.chars().map(spell).collect()
    }

    fn attribute(&self, name: &str, value: &str) -> String {
        format!(" {name}=\"{}\"", self.escaped(value, Some('"')))
    }

    fn declare(&self, prefix: &str, namespace: &str, scope: &mut Scope, tag: &mut String) {
        if scope.namespace(prefix) != namespace {
            scope.0.push((prefix.to_owned(), namespace.to_owned()));
            *tag += &self.attribute(&declaration(prefix).local, namespace);
        }
    }

    /// Adds a declaration to the tag if it needs one. Only a new element may change the default namespace.
    fn name(&self, name: &QName, (is_element, is_new): (bool, bool), scope: &mut Scope, tag: &mut String) -> String {
        let namespace = &*name.namespace;
        if self.style.has_fixed_prefixes || (namespace.is_empty() && !is_element) {
            if !name.prefix.is_empty() {
                self.declare(&name.prefix, namespace, scope, tag);
            }
            return name.to_string();
        }
        let known = ["", &name.prefix].into_iter().chain(scope.0.iter().map(|own| own.0.as_str()));
        let known = known
            .filter(|prefix| is_element || !prefix.is_empty())
            .find(|prefix| scope.namespace(prefix) == namespace && !namespace.is_empty());
        let prefix = match known {
            Some(prefix) => prefix.to_owned(),
            None if namespace.is_empty() || (is_element && is_new && name.prefix.is_empty()) => String::new(),
            None => {
                let mut fresh =
                    std::iter::once(name.prefix.to_string()).chain((1..).map(|number| format!("ns{number}")));
                fresh.find(|prefix| !prefix.is_empty() && scope.namespace(prefix).is_empty()).unwrap_or_default()
            }
        };
        self.declare(&prefix, namespace, scope, tag);
        QName::new(namespace, &name.local, &prefix).to_string()
    }

    /// The new name, if there is one, and all that is new in the start tag.
    fn tag(&self, id: Id, change: &Change, scope: &mut Scope) -> (Option<String>, String) {
        let mut tag = String::new();
        change.bindings.iter().for_each(|(prefix, namespace)| self.declare(prefix, namespace, scope, &mut tag));
        let name =
            change.name.as_ref().map(|name| self.name(name, (true, matches!(id, Id::Added(_))), scope, &mut tag));
        for (name, value) in &change.attributes {
            if let (Some(value), None) = (value, self.patch.written_attribute(id, name)) {
                let name = self.name(name, (false, false), scope, &mut tag);
                tag += &self.attribute(&name, value);
            }
        }
        (name, tag)
    }

    fn element(&self, id: Id, scope: &Scope, indent: Option<&Indent>) -> String {
        let (change, mut scope) = (&self.patch.changes[&id], scope.clone());
        scope.adopt(change);
        let (name, tag) = self.tag(id, change, &mut scope);
        let (name, children) = (name.unwrap_or_default(), self.patch.children(id));
        let mut content =
            if let Some(Text::Value(text)) = &change.text { self.escaped(text, None) } else { String::new() };
        let around = indent.filter(|_| content.is_empty() && !children.is_empty());
        let inner = around.map(|Indent { line, step }| Indent { line: format!("{line}{step}"), step: step.clone() });
        content.extend(children.into_iter().map(|child| self.element(child, &scope, inner.as_ref())));
        let [before, last] = [indent, around].map(|indent| indent.map_or("", |own| &own.line));
        match content.as_str() {
            "" => format!("{before}<{name}{tag}/>"),
            _ => format!("{before}<{name}{tag}>{content}{last}</{name}>"),
        }
    }

    /// The line break and indentation that stand right before an offset.
    fn line_before(&self, offset: usize) -> Option<&str> {
        let start = self.text[..offset].trim_end_matches([' ', '\t']).strip_suffix('\n')?.len();
        Some(&self.text[start..offset])
    }

    fn indent_in(&self, element: Node, end: usize) -> Option<Indent> {
        let given = &self.patch.given;
        let own = self.line_before(given.offset(element)).unwrap_or("\n");
        let line = match given.child_elements(element).next() {
            Some(child) => self.line_before(given.offset(child))?.to_owned(),
            None => format!("{}{USUAL_STEP}", self.line_before(end)?),
        };
        is_blank(&given.own_text(element)).then_some(())?;
        Some(Indent { step: line.strip_prefix(own).unwrap_or(USUAL_STEP).to_owned(), line })
    }

    fn scope_at(&self, element: Node) -> Scope {
        let (given, mut scope) = (&self.patch.given, Scope(Vec::new()));
        given.along(Axis::Namespace, element, |node| {
            scope.0.push((given.name_parts(node).2.to_owned(), given.value(node).to_owned()));
            true
        });
        let changes: Vec<_> =
            given.lineage(element).filter_map(|own| self.patch.changes.get(&Id::Given(own))).collect();
        changes.into_iter().rev().for_each(|change| scope.adopt(change));
        scope
    }

    fn change(&mut self, element: Node, change: &Change) -> Option<()> {
        let (patch, id) = (self.patch, Id::Given(element));
        let (markup, mut scope) = (patch.given.markup(element)?, self.scope_at(element));
        let (name, tag) = self.tag(id, change, &mut scope);
        for (name, value) in &change.attributes {
            let Some(node) = patch.written_attribute(id, name) else { continue };
            let name = patch.given.name(node).to_string();
            let written = markup.attributes.iter().find(|own| self.text[own.name.clone()] == name)?;
            match value {
                Some(value) => {
                    let quote = self.text[written.value.end..].chars().next();
                    self.put(written.value.clone(), self.escaped(value, quote));
                }
                None => self.put(written.start..written.value.end + 1, ""),
            }
        }
        self.put(markup.close.start..markup.close.start, tag);
        name.iter().for_each(|name| self.put(markup.name.clone(), name));
        if markup.is_empty_tag {
            let mut content = match &change.text {
                Some(Text::Value(text)) => self.escaped(text, None),
                _ => String::new(),
            };
            content.extend(patch.children(id).into_iter().map(|child| self.element(child, &scope, None)));
            if !content.is_empty() {
                let name = name.unwrap_or_else(|| self.text[markup.name].to_owned());
                self.put(markup.close.end - 2..markup.close.end, format!(">{content}</{name}>"));
            }
        } else if name.is_some() || change.text.is_some() || change.children.is_some() {
            let end = patch.given.end_tag(element)?.start;
            name.iter().for_each(|name| self.put(end + 2..end + 2 + markup.name.len(), name));
            self.content(element, change, (&markup, end), &scope)?;
        }
        Some(())
    }

    /// `end` is where the end tag starts.
    fn content(
        &mut self,
        element: Node,
        change: &Change,
        (markup, end): (&Markup, usize),
        scope: &Scope,
    ) -> Option<()> {
        let (patch, start) = (self.patch, markup.close.end);
        let (given, children, removed) = (&patch.given, patch.children(Id::Given(element)), patch.removed(element));
        let has_only_layout = (change.text.is_some() || !removed.is_empty()) && given.own_text(element).is_empty();
        match &change.text {
            Some(Text::Emptied) if children.is_empty() => {
                self.put(start..end, "");
                return Some(());
            }
            Some(Text::Value(value)) => self.replace_text(element, value, children.is_empty())?,
            Some(Text::Stripped | Text::Emptied) => self.replace_text(element, "", false)?,
            None if has_only_layout && children.is_empty() => self.replace_text(element, "", true)?,
            None => {}
        }
        let takes_lines = has_only_layout && change.text.is_none() && !children.is_empty();
        for child in removed {
            given.markup(child)?;
            let line = self.line_before(given.offset(child)).filter(|_| takes_lines).map_or(0, str::len);
            self.put(given.offset(child) - line..given.end_tag(child)?.end, "");
        }
        let indent = self.indent_in(element, end).filter(|_| !matches!(change.text, Some(Text::Value(_))));
        let mut previous = None;
        for child in children {
            if let Id::Given(node) = child {
                previous = Some(node);
                continue;
            }
            let at =
                previous.map_or(Some(start), |node| given.markup(node).and(given.end_tag(node)).map(|tag| tag.end))?;
            self.put(at..at, self.element(child, scope, indent.as_ref()));
        }
        Some(())
    }

    /// Comments stay, and so does white space unless the value is to be `exact`.
    fn replace_text(&mut self, element: Node, value: &str, is_exact: bool) -> Option<()> {
        let (text, runs) = (self.text, self.patch.given.text_runs(element)?);
        let holder = runs.iter().position(|run| !is_blank(&text[run.clone()])).unwrap_or(0);
        for (index, run) in runs.into_iter().enumerate() {
            if index == holder && !value.is_empty() {
                self.put(run, self.escaped(value, None));
            } else {
                let length = if is_exact { run.len() } else { text[run.clone()].trim_end_matches(SPACE).len() };
                self.put(run.start..run.start + length, "");
            }
        }
        Some(())
    }
}
