//! Parses XPath 1.0, with the operators `intersect` and `except` of XPath 2.0.

use super::scanner::Scanner;
use crate::source::{Result, Span, limits};

/// Binary operators, loosest first. Unary minus binds between the last arithmetic level and `|`.
const LEVELS: [&[&str]; 8] = [
    &["or"],
    &["and"],
    &["=", "!="],
    &["<=", "<", ">=", ">"],
    &["+", "-"],
    &["*", "div", "mod"],
    &["|"],
    &["intersect", "except"],
];
const UNION_LEVEL: usize = 6;

const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

#[derive(Debug)]
pub struct XPath {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form {
    /// Operators of one level, applied from the left.
    Chain(Box<XPath>, Vec<(&'static str, XPath)>),
    Negate(Box<XPath>),
    /// Abbreviations are spelled out.
    Path(Origin, Vec<Step>),
    Filter(Box<XPath>, Vec<XPath>),
    Literal(String),
    Number(f64),
    Call(Span, Vec<XPath>),
}

#[derive(Debug)]
pub enum Origin {
    Root,
    Context,
    Nodes(Box<XPath>),
}

#[derive(Debug)]
pub struct Step {
    pub axis: String,
    pub test: Test,
    pub predicates: Vec<XPath>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Test {
    /// `name`, `prefix:name` or `prefix:*`.
    Name(Span),
    Any,
    Node,
    Text,
    Comment,
    Instruction(Option<String>),
}

impl XPath {
    /// Parses all of the text.
    pub fn parse(text: &Span) -> Result<Self> {
        let mut scanner = Scanner::new(&text.source, text.range.clone(), false);
        let expression = Self::read(&mut scanner)?;
        scanner.finish("an operator or the end of the expression").map(|()| expression)
    }

    /// Reads as far as the expression goes.
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        Parser { scanner, depth: 0 }.expression()
    }
}

struct Parser<'s, 'a> {
    scanner: &'s mut Scanner<'a>,
    depth: u64,
}

impl Parser<'_, '_> {
    fn expression(&mut self) -> Result<XPath> {
        self.nested(0)
    }

    fn nested(&mut self, level: usize) -> Result<XPath> {
        self.depth += 1;
        limits::NESTING.check(self.depth).map_err(|error| error.at(self.scanner.here()))?;
        let expression = self.level(level);
        self.depth -= 1;
        expression
    }

    fn level(&mut self, level: usize) -> Result<XPath> {
        let start = self.scanner.at;
        let Some(operators) = LEVELS.get(level) else { return self.path() };
        if level == UNION_LEVEL && self.scanner.eat("-") {
            let operand = self.nested(level)?;
            return Ok(self.made(start, Form::Negate(Box::new(operand))));
        }
        let first = self.level(level + 1)?;
        let mut rest = Vec::new();
        while let Some(&operator) = operators.iter().find(|operator| self.eat_operator(operator)) {
            rest.push((operator, self.level(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { self.made(start, Form::Chain(Box::new(first), rest)) })
    }

    fn eat_operator(&mut self, operator: &str) -> bool {
        if operator.starts_with(char::is_alphabetic) {
            self.scanner.eat_word(operator)
        } else {
            // The arrows of rules are no operators.
            !self.scanner.sees("->") && !self.scanner.sees("<->") && self.scanner.eat(operator)
        }
    }

    fn made(&self, start: usize, form: Form) -> XPath {
        XPath { form, span: self.scanner.since(start) }
    }

    fn path(&mut self) -> Result<XPath> {
        let start = self.scanner.at;
        let mut steps = Vec::new();
        let origin = if self.scanner.sees("//") {
            Origin::Root
        } else if self.scanner.eat("/") {
            let rest = self.scanner.rest();
            if !rest.starts_with(['.', '@', '*']) && !rest.starts_with(crate::xml::chars::is_name_start) {
                return Ok(self.made(start, Form::Path(Origin::Root, steps)));
            }
            steps.push(self.step("a step")?);
            Origin::Root
        } else if let Some(mut primary) = self.primary()? {
            let predicates = self.predicates()?;
            if !predicates.is_empty() {
                primary = self.made(start, Form::Filter(Box::new(primary), predicates));
            }
            if !self.scanner.sees("/") {
                return Ok(primary);
            }
            Origin::Nodes(Box::new(primary))
        } else {
            steps.push(self.step("an expression")?);
            Origin::Context
        };
        loop {
            let slash = self.scanner.at;
            if self.scanner.eat("//") {
                steps.push(self.abbreviation("descendant-or-self", slash));
            } else if !self.scanner.eat("/") {
                return Ok(self.made(start, Form::Path(origin, steps)));
            }
            steps.push(self.step("a step")?);
        }
    }

    fn abbreviation(&self, axis: &str, start: usize) -> Step {
        Step { axis: axis.to_owned(), test: Test::Node, predicates: Vec::new(), span: self.scanner.since(start) }
    }

    fn primary(&mut self) -> Result<Option<XPath>> {
        let start = self.scanner.at;
        let rest = self.scanner.rest();
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let form = if self.scanner.eat("(") {
            let inner = self.expression()?;
            return self.scanner.expect(")").map(|()| Some(inner));
        } else if let Some(text) = self.scanner.string()? {
            Form::Literal(text)
        } else if digits(rest.strip_prefix('.').unwrap_or(rest)) > 0 {
            let whole = digits(rest);
            let length = whole + rest[whole..].strip_prefix('.').map_or(0, |fraction| 1 + digits(fraction));
            Form::Number(self.scanner.take(length).parse().unwrap_or(f64::NAN))
        } else if self.scanner.sees("$") {
            return Err(self.scanner.error("variables are not supported"));
        } else {
            let mut ahead = self.scanner.clone();
            match ahead.name() {
                Some(name) if !NODE_TYPES.contains(&name.text()) && ahead.eat("(") => {
                    *self.scanner = ahead;
                    Form::Call(name, self.arguments()?)
                }
                _ => return Ok(None),
            }
        };
        Ok(Some(self.made(start, form)))
    }

    fn arguments(&mut self) -> Result<Vec<XPath>> {
        let mut arguments = Vec::new();
        while !self.scanner.eat(")") {
            if !arguments.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        Ok(arguments)
    }

    fn predicates(&mut self) -> Result<Vec<XPath>> {
        let mut predicates = Vec::new();
        while self.scanner.eat("[") {
            predicates.push(self.expression()?);
            self.scanner.expect("]")?;
        }
        Ok(predicates)
    }

    fn step(&mut self, expected: &str) -> Result<Step> {
        let start = self.scanner.at;
        let mut step = if self.scanner.eat("..") {
            self.abbreviation("parent", start)
        } else if self.scanner.eat(".") {
            self.abbreviation("self", start)
        } else {
            let mut ahead = self.scanner.clone();
            let word = ahead.take(ahead.word().len());
            let (axis, expected) = if self.scanner.eat("@") {
                ("attribute", "a name")
            } else if !word.is_empty() && ahead.eat("::") {
                *self.scanner = ahead;
                (word, "a name")
            } else {
                ("child", expected)
            };
            let test = self.test(expected)?;
            Step { axis: axis.to_owned(), test, predicates: Vec::new(), span: self.scanner.since(start) }
        };
        step.predicates = self.predicates()?;
        Ok(step)
    }

    fn test(&mut self, expected: &str) -> Result<Test> {
        if self.scanner.eat("*") {
            return Ok(Test::Any);
        }
        let name = self.scanner.name().ok_or_else(|| self.scanner.expected(expected))?;
        if !self.scanner.sees("(") {
            return Ok(Test::Name(name));
        }
        let misplaced = self.scanner.error(format!("in XPath 1.0, the function `{}` cannot be a step", name.text()));
        self.scanner.expect("(")?;
        let test = match name.text() {
            "node" => Test::Node,
            "text" => Test::Text,
            "comment" => Test::Comment,
            "processing-instruction" => Test::Instruction(self.scanner.string()?),
            _ => return Err(misplaced),
        };
        self.scanner.expect(")").map(|()| test)
    }
}
