//! Parses paths and their steps.

use super::Parser;
use crate::frontend::xpath::syntax::{AxisStep, Form, Origin, Step, Test, XPath};
use crate::source::Result;
use crate::xml::chars;

impl Parser<'_, '_> {
    pub(super) fn path(&mut self) -> Result<XPath> {
        let start = self.scanner.at;
        let mut steps = Vec::new();
        let origin = if self.scanner.sees("//") {
            Origin::Root
        } else if self.scanner.eat("/") {
            if !self.sees_step() {
                return Ok(self.made(start, Form::Path(Origin::Root, steps)));
            }
            steps.push(self.step()?);
            Origin::Root
        } else if let Some(primary) = self.filtered()? {
            if !self.scanner.sees("/") {
                return Ok(primary);
            }
            Origin::Nodes(Box::new(primary))
        } else {
            steps.push(Step::Axis(self.axis_step("an expression")?));
            Origin::Context
        };
        loop {
            let slash = self.scanner.at;
            if self.scanner.eat("//") {
                steps.push(Step::Axis(self.abbreviation("descendant-or-self", slash)));
            } else if !self.scanner.eat("/") {
                return Ok(self.made(start, Form::Path(origin, steps)));
            }
            steps.push(self.step()?);
        }
    }

    fn sees_step(&self) -> bool {
        self.scanner.rest().starts_with(|first| match first {
            '.' | '@' | '*' => true,
            '(' | '$' | '"' | '\'' | '0'..='9' => self.is_later(),
            _ => chars::is_name_start(first),
        })
    }

    fn abbreviation(&self, axis: &str, start: usize) -> AxisStep {
        AxisStep { axis: axis.to_owned(), test: Test::Node, predicates: Vec::new(), span: self.scanner.since(start) }
    }

    fn step(&mut self) -> Result<Step> {
        if self.is_later()
            && let Some(expression) = self.filtered()?
        {
            return Ok(Step::Expression(expression));
        }
        self.axis_step("a step").map(Step::Axis)
    }

    fn axis_step(&mut self, expected: &str) -> Result<AxisStep> {
        let start = self.scanner.at;
        let mut step = if self.scanner.eat("..") {
            self.abbreviation("parent", start)
        } else if self.scanner.eat(".") {
            self.abbreviation("self", start)
        } else {
            let mut ahead = self.scanner.clone();
            let word = ahead.take(ahead.word().len());
            let axis = if self.scanner.eat("@") {
                Some("attribute")
            } else if !word.is_empty() && ahead.eat("::") {
                *self.scanner = ahead;
                Some(word)
            } else {
                None
            };
            let test = self.test(if axis.is_some() { "a name" } else { expected })?;
            let axis = axis.unwrap_or(match test {
                Test::Attribute(_) => "attribute",
                Test::Namespace => "namespace",
                _ => "child",
            });
            AxisStep { axis: axis.to_owned(), test, predicates: Vec::new(), span: self.scanner.since(start) }
        };
        step.predicates = self.predicates()?;
        Ok(step)
    }

    fn test(&mut self, expected: &str) -> Result<Test> {
        let local = self.scanner.rest().strip_prefix("*:").filter(|local| local.starts_with(chars::is_name_start));
        if self.is_later() && local.is_some() {
            self.scanner.take(2);
            return Ok(Test::LocalName(self.scanner.take(self.scanner.word().len()).to_owned()));
        } else if self.scanner.eat("*") {
            return Ok(Test::Any);
        }
        let name = self.scanner.name().ok_or_else(|| self.scanner.expected(expected))?;
        match self.scanner.sees("(") {
            false => Ok(Test::Name(name)),
            true if self.is_kind(name.text()) => self.kind_test(&name),
            true if self.is_later() => {
                Err(self.scanner.error(format!("the function `{}` cannot have an axis", name.text())))
            }
            true => Err(self.scanner.error(format!("in XPath 1.0, the function `{}` cannot be a step", name.text()))),
        }
    }
}
