//! Lowers XSLT's sequence constructors: the bodies of functions and the content of variables.
//!
//! The core builds no nodes. So computed text is an untyped value, which converts and compares as a text node does,
//! and the only new elements are those that are spelled out in full.

use super::files::{Kind, Part, Tag};
use super::keys::is_textual;
use super::literal::{is_literal, parent_of};
use super::scope::{Role, Scope};
use crate::core::{Atomic, AtomicType, Axis, Cast, Expr, Function, ItemType, NodeTest, Step, Text, Version};
use crate::frontend::xpath;
use crate::source::{Result, limits};
use crate::xml::chars;

const NOTHING: Expr = Expr::Sequence(Vec::new());

/// What a constructor has met on any of its branches.
#[derive(Default)]
struct Met<'a> {
    /// Whether an instruction makes text, which joins its neighbours without a space.
    text: bool,
    /// An instruction that gives nodes.
    nodes: Option<Tag<'a>>,
}

impl<'a> Scope<'_, '_, 'a> {
    /// Of a `let`, an `xsl:variable` or an `xsl:param`.
    pub fn value_of_variable(&mut self, tag: Tag<'a>) -> Result<Expr> {
        let (declared, parts) = (self.declared_type(tag)?, content(tag));
        let is_xslt = matches!(tag.kind(), Kind::Xslt(_));
        let value = match self.optional(tag, if is_xslt { "select" } else { "value" })? {
            Some(value) => value,
            None if parts.is_empty() && !is_xslt => self.required(tag, "value", Role::Value)?,
            None if declared.is_some() => self.sequence(&parts, &mut Met::default())?,
            None if parts.is_empty() => Expr::string(""),
            None => self.tree(tag, &parts)?,
        };
        Ok(declared.into_iter().fold(value, xpath::converted))
    }

    /// The items that its content gives.
    pub fn function_body(&mut self, tag: Tag<'a>) -> Result<Expr> {
        let mut parts = content(tag);
        parts.retain(|part| !matches!(part, Part::Tag(child) if child.kind() == Kind::Xslt("param")));
        self.sequence(&parts, &mut Met::default())
    }

    /// The string that an instruction adds to a message.
    pub fn instruction_as_text(&mut self, tag: Tag<'a>) -> Result<Expr> {
        self.simple_content(tag, &[Part::Tag(tag)], &mut Met::default())
    }

    /// What stands for the document node that a variable without `as` puts around its content.
    fn tree(&mut self, tag: Tag<'a>, parts: &[Part<'a>]) -> Result<Expr> {
        if parts.iter().all(is_literal) && parts.iter().any(is_element) {
            return self.literal_parent(parts);
        }
        let mut met = Met::default();
        let text = self.simple_content(tag, parts, &mut met)?;
        match met.nodes {
            Some(source) => Err(source
                .unsupported(&format!("building a new tree with `{}`", source.name))
                .with_help("with `as=\"node()*\"`, the variable holds the nodes themselves")),
            None => Ok(self.as_text(text)),
        }
    }

    fn literal_parent(&self, parts: &[Part<'a>]) -> Result<Expr> {
        self.lowering.reads_documents.set(true);
        parent_of(parts, self.lowering.reader.stop)
    }

    fn simple_content(&mut self, tag: Tag<'a>, parts: &[Part<'a>], met: &mut Met<'a>) -> Result<Expr> {
        let items = self.sequence(parts, met)?;
        self.joined(tag, items, if met.text { "" } else { " " })
    }

    fn joined(&mut self, tag: Tag<'a>, items: Expr, separator: &str) -> Result<Expr> {
        self.later(|scope| {
            if separator == " " || !items.static_type().occurrence.may_be_many() {
                return Ok(scope.xpath.string_value(items));
            }
            let arguments = vec![scope.xpath.strings(items), Expr::string(separator)];
            scope.xpath.call_builtin("string-join", arguments, &tag.span)
        })
    }

    /// A string, as the value of a text node.
    fn as_text(&self, string: Expr) -> Expr {
        match string.constant_string() {
            _ if self.xpath.version == Version::First => string,
            Some(text) => Expr::Literal(Atomic::Untyped(Text::Shared(text.into()))),
            None => string.cast(Cast::To(AtomicType::Untyped)),
        }
    }

    fn sequence(&mut self, parts: &[Part<'a>], met: &mut Met<'a>) -> Result<Expr> {
        let (mark, mut items) = (self.xpath.mark(), Vec::new());
        for run in parts.chunk_by(|one, next| is_element(one) && is_element(next)) {
            match run[0] {
                Part::Text(text) => {
                    met.text = true;
                    items.push(self.as_text(Expr::string(text)));
                }
                Part::Tag(tag) if is_element(&run[0]) => {
                    met.nodes = Some(tag);
                    items.push(self.literal_parent(run)?.with_steps(&[Step::new(Axis::Child, NodeTest::Any)]));
                }
                Part::Tag(tag) => items.extend(self.instruction(tag, met)?),
            }
        }
        let all = if items.len() == 1 { items.remove(0) } else { Expr::Sequence(items) };
        let closed = self.xpath.closed(mark, all);
        self.xpath.unbind(mark);
        Ok(closed)
    }

    /// `None` if it gives nothing.
    fn instruction(&mut self, tag: Tag<'a>, met: &mut Met<'a>) -> Result<Option<Expr>> {
        tag.refuse_attributes(&["use-when", "expand-text", "xpath-default-namespace", "default-collation"])?;
        let Kind::Xslt(name) = tag.kind() else { return Err(tag.refusal()) };
        met.text |= matches!(name, "text" | "value-of");
        Ok(Some(match name {
            "variable" => return self.bind_variable(tag).map(|()| None),
            "fallback" => return Ok(None),
            "message" if !matches!(tag.word("terminate"), Some("yes" | "true" | "1")) => return Ok(None),
            "message" => self.termination(tag)?,
            "text" => self.as_text(Expr::string(&tag.text)),
            "value-of" => self.value_of(tag).map(|text| self.as_text(text))?,
            "sequence" if tag.attribute("select").is_none() => self.sequence(&content(tag), met)?,
            "sequence" | "copy-of" => {
                let items = self.required(tag, "select", Role::Value)?;
                if matches!(items.static_type().item, ItemType::Node(_)) && items != NOTHING {
                    met.nodes = Some(tag);
                }
                items
            }
            "if" => self.choice(&[tag], met)?,
            "choose" => self.choice(&branches(tag)?, met)?,
            "for-each" => self.for_each(tag, met)?,
            _ => return Err(tag.refusal()),
        }))
    }

    fn value_of(&mut self, tag: Tag<'a>) -> Result<Expr> {
        let separator = tag.value("separator");
        if separator.is_some_and(|separator| separator.contains(['{', '}'])) {
            return Err(tag.unsupported("an attribute value template in `separator`"));
        }
        match (self.optional(tag, "select")?, separator) {
            (Some(items), None) => Ok(self.xpath.string_value(items)),
            (Some(items), Some(separator)) => self.joined(tag, items, separator),
            (None, _) => {
                let mut met = Met::default();
                let items = self.sequence(&content(tag), &mut met)?;
                self.joined(tag, items, separator.filter(|_| !met.text).unwrap_or_default())
            }
        }
    }

    /// `xsl:message` with `terminate` raises an error.
    fn termination(&mut self, tag: Tag<'a>) -> Result<Expr> {
        let text = match self.optional(tag, "select")? {
            Some(items) => self.joined(tag, items, " ")?,
            None => self.simple_content(tag, &content(tag), &mut Met::default())?,
        };
        self.later(|scope| scope.xpath.call_builtin("error", vec![NOTHING, text], &tag.span))
    }

    fn choice(&mut self, branches: &[Tag<'a>], met: &mut Met<'a>) -> Result<Expr> {
        let (mut cases, mut otherwise) = (Vec::new(), NOTHING);
        for &branch in branches {
            if branch.kind() == Kind::Xslt("otherwise") {
                otherwise = self.sequence(&content(branch), met)?;
            } else {
                cases.push((self.required(branch, "test", Role::Condition)?, self.sequence(&content(branch), met)?));
            }
        }
        Ok(cases.into_iter().rfold(otherwise, |rest, (test, items)| Expr::If(Box::new([test, items, rest]))))
    }

    fn for_each(&mut self, tag: Tag<'a>, met: &mut Met<'a>) -> Result<Expr> {
        let items = self.required(tag, "select", Role::Value)?;
        let item_type = items.static_type().item;
        let (body, item) =
            self.focused(item_type, |scope| (scope.sequence(&content(tag), met), scope.xpath.context_item(&tag.span)));
        let body = body?;
        // `current()` was lowered as a node, and only text behaves like one.
        if body.calls(Function::Current) && matches!(item_type, ItemType::Atomic(_)) && !is_textual(&items) {
            return Err(tag.unsupported("`current()` for a value that is neither a node nor a string"));
        }
        Ok(Expr::Map(Box::new(items), Box::new(body.with_current(item?))))
    }
}

/// Its parts, without the white space that XSLT drops.
fn content(tag: Tag) -> Vec<Part> {
    let mut parts = tag.parts();
    parts.retain(|part| !matches!(part, Part::Text(text) if chars::is_blank(text)));
    parts
}

fn is_element(part: &Part) -> bool {
    matches!(part, Part::Tag(tag) if !matches!(tag.kind(), Kind::Xslt(_)))
}

fn branches(choose: Tag) -> Result<Vec<Tag>> {
    let all: Vec<_> = choose.tags().collect();
    limits::OPERATOR_CHAIN.check(all.len() as u64).map_err(|error| error.at(choose.span.clone()))?;
    let whens = all.len() - usize::from(all.last().is_some_and(|last| last.kind() == Kind::Xslt("otherwise")));
    match all[..whens].iter().find(|branch| branch.kind() != Kind::Xslt("when")) {
        Some(stray) => Err(stray.misplaced()),
        None => Ok(all),
    }
}
