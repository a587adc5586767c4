//! Parses XPath: 1.0 with `intersect` and `except`, or 2.0 with the `let`, `!`, `||` and `=>` of 3.1.

mod later;
mod paths;
mod types;

use super::scanner::Scanner;
use super::syntax::{Form, Type, XPath};
use crate::core::Version;
use crate::source::{Result, Span, limits};

/// Binary operators, loosest first. Unary minus binds between the last arithmetic level and `|`.
const FIRST_LEVELS: &[&[&str]] = &[
    &["or"],
    &["and"],
    &["=", "!="],
    &["<=", "<", ">=", ">"],
    &["+", "-"],
    &["*", "div", "mod"],
    &["|"],
    &["intersect", "except"],
];
const FIRST_UNION_LEVEL: usize = 6;

const LATER_LEVELS: &[&[&str]] = &[
    &["or"],
    &["and"],
    &["=", "!=", "<=", "<<", "<", ">=", ">>", ">", "eq", "ne", "lt", "le", "gt", "ge", "is"],
    &["||"],
    &["to"],
    &["+", "-"],
    &["*", "div", "idiv", "mod"],
    &["|", "union"],
    &["intersect", "except"],
];
/// Comparisons and ranges take two operands and no more.
const LATER_UNCHAINED_LEVELS: [usize; 2] = [2, 4];

impl XPath {
    /// Parses all of the text.
    pub fn parse(text: &Span, version: Version) -> Result<Self> {
        Self::read_all(Scanner::new(&text.source, text.range.clone(), false, version))
    }

    pub fn read_all(mut scanner: Scanner) -> Result<Self> {
        let expression = Self::read(&mut scanner)?;
        scanner.finish("an operator or the end of the expression").map(|()| expression)
    }

    /// Reads as far as the expression goes.
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        Parser::new(scanner).expression()
    }

    /// Reads one member of a list with commas.
    pub fn read_member(scanner: &mut Scanner) -> Result<Self> {
        Parser::new(scanner).single()
    }

    /// Reads an expression that a `{` follows, which then does not open a map or an array.
    pub fn read_before_brace(scanner: &mut Scanner) -> Result<Self> {
        Parser { is_before_brace: true, ..Parser::new(scanner) }.single()
    }
}

impl Type {
    /// Parses all of the text as a sequence type.
    pub fn parse(text: &Span) -> Result<Self> {
        let mut scanner = Scanner::new(&text.source, text.range.clone(), false, Version::Later);
        let parsed = Parser::new(&mut scanner).sequence_type()?;
        scanner.finish("the end of the type").map(|()| parsed)
    }
}

struct Parser<'s, 'a> {
    scanner: &'s mut Scanner<'a>,
    depth: u64,
    is_before_brace: bool,
}

impl<'s, 'a> Parser<'s, 'a> {
    fn new(scanner: &'s mut Scanner<'a>) -> Self {
        Self { scanner, depth: 0, is_before_brace: false }
    }

    fn is_later(&self) -> bool {
        self.scanner.version == Version::Later
    }

    fn expression(&mut self) -> Result<XPath> {
        let start = self.scanner.at;
        let mut items = vec![self.single()?];
        while self.is_later() && self.scanner.eat(",") {
            items.push(self.single()?);
        }
        Ok(if items.len() == 1 { items.remove(0) } else { self.made(start, Form::Sequence(items)) })
    }

    /// An expression without a comma at its top.
    fn single(&mut self) -> Result<XPath> {
        self.nested(|parser| if parser.is_later() { parser.clause() } else { parser.level(0) })
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        limits::NESTING.check(self.depth).map_err(|error| error.at(self.scanner.here()))?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn level(&mut self, level: usize) -> Result<XPath> {
        let (start, is_later) = (self.scanner.at, self.is_later());
        let Some(operators) = if is_later { LATER_LEVELS } else { FIRST_LEVELS }.get(level) else {
            return if is_later { self.typed() } else { self.path() };
        };
        if !is_later && level == FIRST_UNION_LEVEL && self.scanner.eat("-") {
            let operand = self.nested(|parser| parser.level(level))?;
            return Ok(self.made(start, Form::Negate(Box::new(operand))));
        }
        let most = if is_later && LATER_UNCHAINED_LEVELS.contains(&level) { 1 } else { usize::MAX };
        self.chain(operators, most, |parser| parser.level(level + 1))
    }

    /// Operands with up to `most` of these operators between them.
    fn chain(
        &mut self,
        operators: &[&'static str],
        most: usize,
        operand: impl Fn(&mut Self) -> Result<XPath>,
    ) -> Result<XPath> {
        let start = self.scanner.at;
        let first = operand(self)?;
        let mut rest: Vec<(&str, XPath)> = Vec::new();
        while let Some(&operator) = operators.iter().find(|operator| self.sees_operator(operator)) {
            if rest.len() == most {
                let message = format!("`{operator}` cannot follow `{}` without parentheses", rest[0].0);
                return Err(self.scanner.error(message));
            }
            self.scanner.take(operator.len());
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.made(start, Form::Chain(Box::new(first), rest)) })
    }

    fn sees_operator(&self, operator: &str) -> bool {
        let sees = |token| self.scanner.sees(token);
        match operator {
            _ if !sees(operator) => false,
            _ if operator.starts_with(char::is_alphabetic) => self.scanner.word() == operator,
            "|" if self.is_later() => !sees("||"),
            "!" => !sees("!="),
            // The arrows of rules are no operators.
            _ => !sees("->") && !sees("<->"),
        }
    }

    fn made(&self, start: usize, form: Form) -> XPath {
        XPath { form, span: self.scanner.since(start) }
    }

    /// A primary expression with its predicates, if one stands here.
    fn filtered(&mut self) -> Result<Option<XPath>> {
        let start = self.scanner.at;
        let Some(primary) = self.primary()? else { return Ok(None) };
        let predicates = self.predicates()?;
        if self.is_later() {
            self.refuse_postfix(&primary)?;
        }
        let is_bare = predicates.is_empty();
        Ok(Some(if is_bare { primary } else { self.made(start, Form::Filter(Box::new(primary), predicates)) }))
    }

    fn primary(&mut self) -> Result<Option<XPath>> {
        let start = self.scanner.at;
        let form = if self.scanner.eat("(") {
            if !(self.is_later() && self.scanner.eat(")")) {
                let inner = self.expression()?;
                return self.scanner.expect(")").map(|()| Some(inner));
            }
            Form::Sequence(Vec::new())
        } else if let Some(text) = self.scanner.string()? {
            Form::Literal(text)
        } else if self.scanner.number()? {
            Form::Number
        } else if self.scanner.sees("$") {
            Form::Variable(self.variable()?)
        } else if self.is_later() && !self.scanner.sees("..") && self.scanner.eat(".") {
            Form::ContextItem
        } else {
            if self.is_later() {
                self.refuse_primary()?;
            }
            let mut ahead = self.scanner.clone();
            match ahead.name() {
                Some(name) if !self.is_kind(name.text()) && ahead.eat("(") => {
                    *self.scanner = ahead;
                    Form::Call(name, self.arguments()?)
                }
                _ => return Ok(None),
            }
        };
        Ok(Some(self.made(start, form)))
    }

    fn variable(&mut self) -> Result<Span> {
        if !self.scanner.has_variables {
            return Err(self.scanner.error("variables are not supported"));
        }
        self.scanner.expect("$")?;
        self.scanner.name().ok_or_else(|| self.scanner.expected("the name of a variable"))
    }

    fn arguments(&mut self) -> Result<Vec<XPath>> {
        let mut arguments = Vec::new();
        while !self.scanner.eat(")") {
            if !arguments.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `)`"));
            }
            arguments.push(self.single()?);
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
}
