//! Parses the expressions that XPath 1.0 does not have, and refuses those that are left out.

use super::Parser;
use crate::core::Binder;
use crate::frontend::xpath::context::unsupported;
use crate::frontend::xpath::syntax::{Form, TypeOperator, XPath};
use crate::source::{Result, Span};

const BINDERS: [(&str, Binder); 4] =
    [("for", Binder::For), ("let", Binder::Let), ("some", Binder::Some), ("every", Binder::Every)];

/// Tightest first.
const TYPE_OPERATORS: [(&str, &str, TypeOperator); 4] = [
    ("cast", "as", TypeOperator::Cast),
    ("castable", "as", TypeOperator::Castable),
    ("treat", "as", TypeOperator::Treat),
    ("instance", "of", TypeOperator::InstanceOf),
];

impl Parser<'_, '_> {
    /// An expression that may start with a keyword.
    pub(super) fn clause(&mut self) -> Result<XPath> {
        let (start, mut ahead) = (self.scanner.at, self.scanner.clone());
        let keyword = ahead.take(ahead.word().len());
        if let Some(&(_, binder)) = BINDERS.iter().find(|(word, _)| *word == keyword && ahead.sees("$")) {
            *self.scanner = ahead;
            return self.binding(binder, start);
        } else if keyword != "if" || !ahead.eat("(") {
            return self.level(0);
        }
        *self.scanner = ahead;
        let condition = self.expression()?;
        self.scanner.expect(")")?;
        let mut after = |word| self.scanner.expect_word(word).and_then(|()| self.single());
        let parts = [condition, after("then")?, after("else")?];
        Ok(self.made(start, Form::If(Box::new(parts))))
    }

    fn binding(&mut self, binder: Binder, start: usize) -> Result<XPath> {
        let name = self.variable()?;
        if binder == Binder::Let { self.scanner.expect(":=") } else { self.scanner.expect_word("in") }?;
        let value = self.single()?;
        let body = if self.scanner.eat(",") {
            self.nested(|parser| parser.binding(binder, parser.scanner.at))?
        } else {
            self.scanner.expect_word(if matches!(binder, Binder::For | Binder::Let) {
                "return"
            } else {
                "satisfies"
            })?;
            self.single()?
        };
        Ok(self.made(start, Form::Bind(binder, name, Box::new(value), Box::new(body))))
    }

    pub(super) fn typed(&mut self) -> Result<XPath> {
        let start = self.scanner.at;
        let operand = self.unary()?;
        let mut operand = self.arrows(operand, start)?;
        for (first, second, operator) in TYPE_OPERATORS {
            if self.scanner.eat_word(first) {
                self.scanner.expect_word(second)?;
                let is_cast = matches!(operator, TypeOperator::Cast | TypeOperator::Castable);
                let wanted = if is_cast { self.single_type() } else { self.sequence_type() }?;
                operand = self.made(start, Form::Typed(operator, Box::new(operand), wanted));
            }
        }
        Ok(operand)
    }

    fn arrows(&mut self, operand: XPath, start: usize) -> Result<XPath> {
        if !self.scanner.eat("=>") {
            return Ok(operand);
        } else if self.scanner.sees("$") || self.scanner.sees("(") {
            return Err(unsupported("function items are", &self.scanner.here()));
        }
        let name = self.scanner.name().ok_or_else(|| self.scanner.expected("the name of a function"))?;
        self.scanner.expect("(")?;
        let arguments = std::iter::once(operand).chain(self.arguments()?).collect();
        let call = self.made(start, Form::Call(name, arguments));
        self.nested(|parser| parser.arrows(call, start))
    }

    fn unary(&mut self) -> Result<XPath> {
        let start = self.scanner.at;
        let sign = if self.scanner.eat("-") {
            Form::Negate
        } else if self.scanner.eat("+") {
            Form::Plus
        } else {
            return self.chain(&["!"], usize::MAX, Self::path);
        };
        let operand = self.nested(Self::unary)?;
        Ok(self.made(start, sign(Box::new(operand))))
    }

    pub(super) fn refuse_primary(&self) -> Result<()> {
        let mut ahead = self.scanner.clone();
        let name = ahead.name();
        let opens_brace = ahead.sees("{") && !self.is_before_brace;
        let what = match name.as_ref().map(Span::text) {
            None if ahead.sees("[") => "arrays are",
            None if ahead.eat("?") && (ahead.sees(",") || ahead.sees(")")) => "function items are",
            None if self.scanner.sees("?") => "lookups in maps and arrays are",
            Some("map") if opens_brace => "maps are",
            Some("array") if opens_brace => "arrays are",
            Some("function") if ahead.sees("(") => "function items are",
            Some(_) if name.as_ref().is_some_and(has_arity) => "function items are",
            _ => return Ok(()),
        };
        Err(unsupported(what, &self.scanner.here()))
    }

    pub(super) fn refuse_postfix(&self, primary: &XPath) -> Result<()> {
        let may_be_function = !matches!(primary.form, Form::Literal(_) | Form::Number) && !self.scanner.sees("(:");
        let what = match self.scanner.rest().chars().next() {
            Some('(') if may_be_function => "function items are",
            Some('?') if may_be_function => "lookups in maps and arrays are",
            _ => return Ok(()),
        };
        Err(unsupported(what, &self.scanner.here()))
    }
}

/// As in `concat#2`, which a spec file would otherwise take for a name and a comment.
fn has_arity(name: &Span) -> bool {
    let after = name.source.text[name.range.end..].strip_prefix('#');
    after.is_some_and(|after| after.starts_with(|next: char| next.is_ascii_digit()))
}
