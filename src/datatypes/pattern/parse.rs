//! The syntax of regular expressions: appendix F of XML Schema Part 2, and what XPath adds to it.

use regex_syntax::hir::ClassUnicode;

use super::classes::{escape_class, property, range};

const MOST_NESTING: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    Xsd,
    Xpath,
}

#[derive(Debug)]
pub enum Regex {
    Class(ClassUnicode),
    Start,
    End,
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat(Box<Regex>, u32, Option<u32>),
}

pub fn parse(text: &str, dialect: Dialect) -> Result<Regex, String> {
    let mut parser = Parser { rest: text, dialect, depth: 0 };
    let regex = parser.choice()?;
    if parser.rest.is_empty() { Ok(regex) } else { Err("a `)` has no `(`".to_owned()) }
}

struct Parser<'a> {
    rest: &'a str,
    dialect: Dialect,
    depth: usize,
}

enum Escape {
    Char(char),
    Class(ClassUnicode),
}

impl Parser<'_> {
    fn eat(&mut self, expected: &str) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self) -> Option<char> {
        let ch = self.rest.chars().next()?;
        self.rest = &self.rest[ch.len_utf8()..];
        Some(ch)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        if self.depth == MOST_NESTING {
            return Err(format!("past the limit of {MOST_NESTING} levels of nesting in a pattern"));
        }
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    fn choice(&mut self) -> Result<Regex, String> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while let Some(ch) = self.rest.chars().next().filter(|ch| !"|)".contains(*ch)) {
                self.take();
                let atom = self.atom(ch)?;
                pieces.push(self.quantified(atom)?);
            }
            branches.push(Regex::Sequence(pieces));
            if !self.eat("|") {
                return Ok(Regex::Choice(branches));
            }
        }
    }

    fn atom(&mut self, first: char) -> Result<Regex, String> {
        let is_xpath = self.dialect == Dialect::Xpath;
        Ok(match first {
            '(' => {
                if is_xpath {
                    self.eat("?:");
                }
                let inner = self.nested(Self::choice)?;
                if !self.eat(")") {
                    return Err("a `(` is never closed".to_owned());
                }
                inner
            }
            '[' => Regex::Class(self.nested(Self::class)?),
            '\\' => Regex::Class(match self.escape()? {
                Escape::Char(ch) => range(ch, ch),
                Escape::Class(class) => class,
            }),
            '.' => {
                let mut class = range('\n', '\n');
                class.union(&range('\r', '\r'));
                class.negate();
                Regex::Class(class)
            }
            '^' if is_xpath => Regex::Start,
            '$' if is_xpath => Regex::End,
            '?' | '*' | '+' => return Err(format!("`{first}` has nothing to repeat")),
            ']' => return Err("a `]` has no `[`".to_owned()),
            ch => Regex::Class(range(ch, ch)),
        })
    }

    fn quantified(&mut self, atom: Regex) -> Result<Regex, String> {
        let (min, max) = match () {
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("{") => self.counts()?,
            () => return Ok(atom),
        };
        if self.dialect == Dialect::Xpath {
            // Reluctance changes which part matches, never whether one does.
            self.eat("?");
        }
        Ok(Regex::Repeat(Box::new(atom), min, max))
    }

    fn counts(&mut self) -> Result<(u32, Option<u32>), String> {
        let (counts, rest) = self.rest.split_once('}').ok_or("a `{` is never closed")?;
        self.rest = rest;
        let number = |digits: &str| match !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => Ok(digits.parse().unwrap_or(u32::MAX)),
            false => Err(format!("`{{{counts}}}` is not a count such as {{2}}, {{2,}} or {{2,5}}")),
        };
        let (min, max) = match counts.split_once(',') {
            None => (number(counts)?, Some(number(counts)?)),
            Some((min, "")) => (number(min)?, None),
            Some((min, max)) => (number(min)?, Some(number(max)?)),
        };
        if max.is_some_and(|max| max < min) {
            return Err(format!("the counts in `{{{counts}}}` are in the wrong order"));
        }
        Ok((min, max))
    }

    /// What follows a `[`.
    fn class(&mut self) -> Result<ClassUnicode, String> {
        let negated = self.eat("^");
        if self.rest.starts_with(']') {
            return Err("a character class is empty".to_owned());
        }
        let mut class = self.class_item()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            class.union(&self.class_item()?);
        }
        if negated {
            class.negate();
        }
        if self.eat("-[") {
            class.difference(&self.nested(Self::class)?);
        }
        if self.eat("]") { Ok(class) } else { Err("a subtraction must end its character class".to_owned()) }
    }

    fn class_item(&mut self) -> Result<ClassUnicode, String> {
        let first = match self.class_char()? {
            Escape::Char(ch) => ch,
            Escape::Class(class) => return Ok(class),
        };
        if ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end)) || !self.eat("-") {
            return Ok(range(first, first));
        }
        match self.class_char()? {
            Escape::Char(last) if first <= last => Ok(range(first, last)),
            Escape::Char(last) => Err(format!("the range `{first}-{last}` runs backwards")),
            Escape::Class(_) => Err(format!("the range from `{first}` must end in one character")),
        }
    }

    fn class_char(&mut self) -> Result<Escape, String> {
        match self.take().ok_or("a `[` is never closed")? {
            '\\' => self.escape(),
            '[' => Err("a `[` inside a character class must be written `\\[`".to_owned()),
            ch => Ok(Escape::Char(ch)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Escape, String> {
        let letter = self.take().ok_or("the pattern ends in a backslash")?;
        let mut class = match letter {
            'n' => return Ok(Escape::Char('\n')),
            'r' => return Ok(Escape::Char('\r')),
            't' => return Ok(Escape::Char('\t')),
            '$' if self.dialect == Dialect::Xpath => return Ok(Escape::Char('$')),
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Escape::Char(letter)),
            '1'..='9' if self.dialect == Dialect::Xpath => return Err("back-references are not supported".to_owned()),
            'p' | 'P' => {
                let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
                let (name, rest) = braced.ok_or_else(|| format!("`\\{letter}` needs a name in braces"))?;
                self.rest = rest;
                property(name).ok_or_else(|| format!("`{name}` is no Unicode category or block"))?
            }
            _ => escape_class(letter.to_ascii_lowercase()).ok_or_else(|| format!("`\\{letter}` is no escape"))?,
        };
        if letter.is_ascii_uppercase() {
            class.negate();
        }
        Ok(Escape::Class(class))
    }
}
