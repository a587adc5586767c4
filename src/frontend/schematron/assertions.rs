//! Lowers the active patterns: their rules' contexts, and each assertion with its message.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Schematron;
use super::calls::addresses;
use super::definitions::{Lowering, defined};
use super::files::{Kind, Part, Tag};
use super::outline::{Pattern, title, unknown};
use super::scope::{Role, Scope, Site};
use crate::core::{
    Assertion, Cast, Expr, Function, ItemType, Labels, Message, Remark, Rule, RuleKind, RuleSet, SchematronPattern,
    SchematronRule, SetOperator, Severity,
};
use crate::frontend::{SCHEMA_NAME, xpath};
use crate::source::Result;
use crate::xml::{XML_NAMESPACE, chars};

/// An assertion or a variable, and the rule that holds it, which may be an abstract one.
#[derive(Clone, Copy)]
struct Member<'a> {
    tag: Tag<'a>,
    holder: Tag<'a>,
}

impl<'a> Lowering<'a> {
    pub fn rule_set(&self) -> Result<Schematron> {
        let outline = self.outline;
        let mut rule_set = RuleSet {
            title: outline.title.clone(),
            version: owned(outline.root.word("schemaVersion")),
            phase: owned(outline.phase),
            prefixes: outline.prefixes.clone(),
            patterns: Vec::new(),
            rules: Vec::new(),
        };
        let mut assertions = Vec::new();
        for (index, pattern) in outline.patterns.iter().enumerate().filter(|(_, pattern)| pattern.is_active) {
            self.pattern(index, pattern, &mut rule_set, &mut assertions)?;
        }
        self.check_unused()?;
        Ok(Schematron { rule_set, assertions, warnings: self.warnings.take(), reads_now: self.reads_now.get() })
    }

    fn pattern(
        &self,
        index: usize,
        pattern: &Pattern<'a>,
        set: &mut RuleSet,
        assertions: &mut Vec<Rule>,
    ) -> Result<()> {
        let title = title(&pattern.children).or(owned(pattern.tag.word("name")));
        let described = Arc::new(SchematronPattern { id: owned(pattern.tag.word("id")), title });
        let holder = if pattern.tag.attribute("documents").is_some() { pattern.tag } else { pattern.body };
        let site = |tag| Site { tag, pattern: Some(index) };
        let addresses = self.in_scope(site(holder), |scope| {
            Ok(scope.optional(holder, "documents")?.map(|own| addresses(scope.xpath, own, Some(Expr::ROOT))))
        })?;
        let documents = addresses.map(|addresses| self.documents(holder, addresses, false));
        let mut earlier = Vec::new();
        for &tag in &pattern.children {
            match tag.kind() {
                Kind::Schematron("rule") if !tag.is_abstract() => {}
                _ if tag.is_variable() => continue,
                Kind::Schematron("rule" | "title" | "p") | Kind::Foreign => continue,
                Kind::Schematron(_) | Kind::Xslt(_) => return Err(tag.refusal()),
            }
            tag.refuse_attributes(&["visit-each"])?;
            let rule = self.in_scope(site(tag), |scope| {
                let rule = Arc::new(scope.rule(tag, &described, documents.as_ref(), &earlier)?);
                scope.assertions(tag, &rule, &self.members(tag, pattern, &mut Vec::new())?, assertions)?;
                Ok(rule)
            })?;
            // The rules of a `group` take no nodes from one another.
            earlier.extend(pattern.tag.is_schematron("pattern").then(|| rule.context.clone()));
            set.rules.push(rule);
        }
        set.patterns.push(described);
        Ok(())
    }

    /// Those of a rule and of the rules that it extends, in order.
    fn members(&self, holder: Tag<'a>, pattern: &Pattern<'a>, links: &mut Vec<Tag<'a>>) -> Result<Vec<Member<'a>>> {
        let mut members = Vec::new();
        for tag in self.files.children(holder)? {
            match tag.kind() {
                _ if tag.is_variable() => members.push(Member { tag, holder }),
                Kind::Schematron("assert" | "report") => {
                    members.extend((!(self.reader.is_skipped)(&name_of(tag))).then_some(Member { tag, holder }));
                }
                Kind::Schematron("extends") => {
                    tag.enter(links)?;
                    members.extend(self.members(self.extended(tag, pattern)?, pattern, links)?);
                    links.pop();
                }
                Kind::Schematron("title" | "p" | "key") | Kind::Foreign => {}
                Kind::Schematron(_) | Kind::Xslt(_) => return Err(tag.refusal()),
            }
        }
        Ok(members)
    }

    /// The standard looks only in the rule's own pattern, but published sets extend rules of others.
    fn extended(&self, extends: Tag<'a>, pattern: &Pattern<'a>) -> Result<Tag<'a>> {
        let name = extends.required("rule")?;
        let is_named = |tag: Tag| tag.is_schematron("rule") && tag.word("id") == Some(name.value.trim());
        let abstract_rules = &self.outline.abstract_rules;
        let found = (pattern.children.iter().copied().find(|&tag| is_named(tag) && tag.is_abstract()))
            .or_else(|| abstract_rules.get(name.value.trim()).copied())
            .or_else(|| Tag::root(extends.file).find(&is_named));
        found.ok_or_else(|| unknown("abstract rule", &name.value, &name.span, abstract_rules.keys().copied()))
    }
}

impl<'a> Scope<'_, '_, 'a> {
    fn rule(
        &mut self,
        tag: Tag<'a>,
        pattern: &Arc<SchematronPattern>,
        documents: Option<&Expr>,
        earlier: &[Expr],
    ) -> Result<SchematronRule> {
        let text = self.text(tag.required("context")?)?.trim().to_owned();
        let mut matched = self.required(tag, "context", Role::Pattern)?;
        if let Some(documents) = documents {
            matched = Expr::Map(Box::new(documents.clone()), Box::new(matched)).cast(Cast::Nodes);
        }
        let context = Expr::Apply(defined(&format!("context {text}"), matched), Vec::new());
        let within = if earlier.is_empty() {
            context.clone()
        } else {
            let left = Expr::Set(SetOperator::Except, [std::slice::from_ref(&context), earlier].concat());
            Expr::Apply(defined(&format!("rule {text}"), left), Vec::new())
        };
        let (pattern, span) = (Arc::clone(pattern), tag.span.clone());
        Ok(SchematronRule { pattern, labels: self.labels(&[tag])?, text, span, context, within })
    }

    fn assertions(
        &mut self,
        outer: Tag<'a>,
        rule: &Arc<SchematronRule>,
        members: &[Member<'a>],
        lowered: &mut Vec<Rule>,
    ) -> Result<()> {
        let needed = members.iter().rposition(|member| !member.tag.is_variable());
        for &Member { tag, holder } in &members[..needed.map_or(0, |last| last + 1)] {
            if tag.is_variable() {
                self.bind_variable(tag)?;
                continue;
            }
            let test = self.required(tag, "test", Role::Condition)?;
            let test = self.xpath.closed(0, test);
            let kind = if tag.is_schematron("assert") { RuleKind::Require(test) } else { RuleKind::Forbid(test) };
            let assertion = self.assertion([tag, holder, outer], rule)?;
            lowered.push(Rule {
                within: Some(rule.within.clone()),
                span: Some(tag.span.clone()),
                assertion: Some(Arc::new(assertion)),
                ..Rule::new(name_of(tag), kind)
            });
        }
        Ok(())
    }

    /// `tags` are the assertion, and the rules from which it takes the attributes that it lacks.
    fn assertion(&mut self, tags: [Tag<'a>; 3], rule: &Arc<SchematronRule>) -> Result<Assertion> {
        let (tag, outline, labels) = (tags[0], self.lowering.outline, self.labels(&tags)?);
        let words =
            [&labels.flag, &labels.role, &labels.severity].into_iter().flatten().map(|word| word.to_lowercase());
        let is_mild = words.into_iter().any(|word| word.contains("warn") || word.contains("info"));
        let is_warning = is_mild && !self.lowering.reader.denies_warnings;
        let subject = match tags.into_iter().find(|tag| tag.word("subject").is_some()) {
            Some(holder) => self.optional(holder, "subject")?,
            None => None,
        };
        let subject = subject.filter(|subject| !matches!(subject.static_type().item, ItemType::Atomic(_)));
        Ok(Assertion {
            rule: Arc::clone(rule),
            severity: if is_warning { Severity::Warning } else { Severity::Error },
            labels,
            test: self.text(tag.required("test")?)?.trim().to_owned(),
            subject: subject.map(|subject| self.xpath.closed(0, xpath::node_set(subject))),
            message: self.message(tag)?,
            diagnostics: self.remarks(tag, "diagnostics", "diagnostic", &outline.diagnostics)?,
            properties: self.remarks(tag, "properties", "property", &outline.properties)?,
        })
    }

    /// Each from the first element that has it, but the id from the very first.
    fn labels(&self, tags: &[Tag<'a>]) -> Result<Labels> {
        let label =
            |name| tags.iter().find_map(|tag| tag.element.attribute(name)).map(|own| self.text(own)).transpose();
        let id = owned(tags[0].word("id"));
        Ok(Labels { id, flag: label("flag")?, role: label("role")?, severity: label("severity")?, see: label("see")? })
    }

    /// One that does not exist is only a warning, since no verdict depends on it.
    fn remarks(
        &mut self,
        tag: Tag<'a>,
        attribute: &str,
        kind: &str,
        known: &FxHashMap<&'a str, Tag<'a>>,
    ) -> Result<Vec<Remark>> {
        let Some(ids) = tag.element.attribute(attribute) else { return Ok(Vec::new()) };
        let mut remarks = Vec::new();
        for id in chars::tokens(&self.text(ids)?) {
            match known.get(id) {
                Some(&remark) => {
                    let language = remark.attribute_in(XML_NAMESPACE, "lang").map(|language| language.value.clone());
                    remarks.push(Remark { id: id.to_owned(), language, message: self.message(remark)? });
                }
                None => self.lowering.warnings.borrow_mut().push(unknown(kind, id, &ids.span, known.keys().copied())),
            }
        }
        Ok(remarks)
    }

    /// Markup, such as `emph` or HTML, leaves just its text.
    fn message(&mut self, tag: Tag<'a>) -> Result<Message> {
        let mut message = Message::new();
        for part in tag.parts() {
            let computed = match part {
                Part::Text(text) => Expr::string(text),
                Part::Tag(inner) => match inner.kind() {
                    Kind::Schematron("value-of") => {
                        let items = self.required(inner, "select", Role::Value)?;
                        self.xpath.string_value(items)
                    }
                    Kind::Schematron("name") => match self.optional(inner, "path")?.unwrap_or(Expr::HERE) {
                        nodes if nodes.static_type().is_node_set() => Expr::Call(Function::Name, vec![nodes]),
                        name => self.xpath.string_value(name),
                    },
                    Kind::Xslt(_) => self.instruction_as_text(inner)?,
                    Kind::Schematron(_) | Kind::Foreign => {
                        message.extend(self.message(inner)?);
                        continue;
                    }
                },
            };
            message.push(self.xpath.closed(0, computed));
        }
        Ok(message)
    }
}

fn name_of(assertion: Tag) -> String {
    owned(assertion.word("id").filter(|&id| id != SCHEMA_NAME)).unwrap_or_else(|| assertion.file_and_line())
}

fn owned(text: Option<&str>) -> Option<String> {
    text.map(str::to_owned)
}
