//! Parses spec files: one statement a line, continued by indented lines.

use std::ops::Range;
use std::sync::Arc;

use crate::core::Version;
use crate::frontend::xpath::scanner::Scanner;
use crate::frontend::xpath::syntax::XPath;
use crate::source::{Error, ErrorKind, Result, Source, Span};

const SETTINGS: [&str; 7] = ["schema", "schematron", "root", "catalog", "namespace", "rename", "xpath"];
const RULES: [&str; 9] = ["require", "forbid", "unique", "key", "include", "keyref", "card", "functional", "inverse"];

/// A string, and the place of its quotes.
#[derive(Clone, Debug)]
pub struct Quoted {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct SpecFile {
    /// Of its rules, and of all that is asked of it.
    pub version: Version,
    pub schemas: Vec<SchemaLine>,
    pub root: Option<Span>,
    pub catalogs: Vec<Quoted>,
    /// Each with its phase.
    pub schematrons: Vec<(Quoted, Option<Span>)>,
    pub namespaces: Vec<(Span, Quoted)>,
    /// The declared name, and the written one.
    pub renames: Vec<(Span, Span)>,
    pub rules: Vec<RuleLine>,
}

#[derive(Debug)]
pub struct SchemaLine {
    pub is_public: bool,
    pub identifier: Quoted,
}

#[derive(Debug)]
pub struct RuleLine {
    pub name: Option<Span>,
    pub body: Body,
    pub within: Option<XPath>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Body {
    Require(XPath),
    Forbid(XPath),
    Unique(Side),
    Key(Side),
    Include(Side, Side),
    Keyref(Side, Side),
    Card(Side, u64, Option<u64>),
    Functional(Side, Vec<XPath>),
    Inverse(Side, Side),
}

#[derive(Debug)]
pub struct Side {
    pub target: XPath,
    pub fields: Vec<XPath>,
    /// The braces and what is between them.
    pub fields_span: Span,
}

impl SpecFile {
    /// A version that is given takes the place of the file's own.
    pub fn parse(source: &Arc<Source>, version: Option<Version>) -> Result<Self> {
        let scanner_of = |range: &Range<usize>, version| Scanner::new(source, range.clone(), true, version);
        let statements = statements(&source.text);
        let stated = stated_version(statements.iter().map(|range| scanner_of(range, Version::First)))?;
        let mut file = Self { version: version.or(stated).unwrap_or_default(), ..Self::default() };
        for range in &statements {
            let scanner = &mut scanner_of(range, file.version);
            if scanner.rest().is_empty() || is_setting(scanner, "xpath") {
                continue;
            } else if SETTINGS.iter().any(|keyword| is_setting(scanner, keyword)) {
                file.setting(scanner)?;
                scanner.finish("the end of the statement")?;
            } else {
                file.rules.push(rule(scanner, &[&RULES[..], &SETTINGS].concat())?);
            }
        }
        Ok(file)
    }

    fn setting(&mut self, scanner: &mut Scanner) -> Result<()> {
        let keyword = scanner.word();
        if keyword == "root" && self.root.is_some() {
            return Err(scanner.error(format!("a spec has only one `{keyword}`")));
        }
        match scanner.take(keyword.len()) {
            "schema" => {
                let is_public = scanner.eat_word("public");
                self.schemas.push(SchemaLine { is_public, identifier: quoted(scanner)? });
            }
            "root" => self.root = Some(element_name(scanner)?),
            "schematron" => {
                let address = quoted(scanner)?;
                let phase = if scanner.eat_word("phase") { Some(phase_name(scanner)?) } else { None };
                self.schematrons.push((address, phase));
            }
            "catalog" => self.catalogs.push(quoted(scanner)?),
            "namespace" => {
                let mut ahead = scanner.clone();
                let prefix = ahead.name().filter(|name| !name.text().contains(':'));
                let prefix = prefix.ok_or_else(|| scanner.expected("a prefix, as in `namespace p = \"URI\"`"))?;
                *scanner = ahead;
                scanner.expect("=")?;
                self.namespaces.push((prefix, quoted(scanner)?));
            }
            _ => {
                let declared = element_name(scanner)?;
                scanner.expect_word("as")?;
                self.renames.push((declared, element_name(scanner)?));
            }
        }
        Ok(())
    }
}

impl RuleLine {
    /// Parses text that is one rule.
    pub fn parse(source: &Arc<Source>, version: Version) -> Result<Self> {
        rule(&mut Scanner::new(source, 0..source.text.len(), true, version), &RULES)
    }
}

pub fn version_named(number: &Span) -> Result<Version> {
    match number.text() {
        "1.0" => Ok(Version::First),
        "2.0" | "3.0" | "3.1" => Ok(Version::Later),
        _ => {
            Err(Error::new(ErrorKind::Meaning, "the version of XPath must be 1.0, 2.0, 3.0 or 3.1").at(number.clone()))
        }
    }
}

/// It is read before all else, since it holds for the rules above it too.
fn stated_version<'a>(statements: impl Iterator<Item = Scanner<'a>>) -> Result<Option<Version>> {
    let mut version = None;
    for mut scanner in statements.filter(|scanner| is_setting(scanner, "xpath")) {
        if version.is_some() {
            return Err(scanner.error("a spec has only one `xpath`"));
        }
        scanner.expect("xpath")?;
        let start = scanner.at;
        if !scanner.number()? {
            return Err(scanner.expected("a version, as in `xpath 3.1`"));
        }
        version = Some(version_named(&scanner.since(start))?);
        scanner.finish("the end of the statement")?;
    }
    Ok(version)
}

fn is_setting(scanner: &Scanner, keyword: &str) -> bool {
    scanner.word() == keyword && !has_name(scanner)
}

/// Where each statement lies. Indentation that all lines share does not count.
fn statements(text: &str) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let content = line.trim_start();
        if !content.is_empty() && !content.starts_with('#') {
            lines.push((line.len() - content.len(), offset..offset + line.len()));
        }
        offset += line.len();
    }
    let margin = lines.iter().map(|&(indent, _)| indent).min().unwrap_or(0);
    let mut statements: Vec<Range<usize>> = Vec::new();
    for (indent, line) in lines {
        match statements.last_mut() {
            Some(statement) if indent > margin => statement.end = line.end,
            _ => statements.push(line),
        }
    }
    statements
}

fn quoted(scanner: &mut Scanner) -> Result<Quoted> {
    let start = scanner.at;
    let text = scanner.string()?.ok_or_else(|| scanner.expected("a string in quotes"))?;
    Ok(Quoted { text, span: scanner.since(start) })
}

fn element_name(scanner: &mut Scanner) -> Result<Span> {
    let start = scanner.at;
    if !scanner.rest().starts_with(crate::xml::chars::is_name_start) {
        return Err(scanner.expected("the name of an element"));
    }
    scanner.take(crate::xml::chars::name_length(scanner.rest()));
    Ok(scanner.since(start))
}

/// `#` starts a comment, so `#ALL` needs quotes.
fn phase_name(scanner: &mut Scanner) -> Result<Span> {
    if scanner.rest().starts_with(crate::xml::chars::is_name_start) {
        return element_name(scanner);
    }
    let Span { source, range } =
        quoted(scanner).map_err(|_| scanner.expected("the name of a phase, or \"#ALL\" in quotes"))?.span;
    Ok(Span::new(&source, range.start + 1..range.end - 1))
}

fn has_name(scanner: &Scanner) -> bool {
    let mut ahead = scanner.clone();
    !ahead.take(ahead.word().len()).is_empty() && ahead.sees(":")
}

fn rule(scanner: &mut Scanner, keywords: &[&str]) -> Result<RuleLine> {
    let start = scanner.at;
    let mut name = None;
    if has_name(scanner) {
        scanner.take(scanner.word().len());
        name = Some(scanner.since(start));
        scanner.expect(":")?;
    }
    let keyword = scanner.word();
    if !RULES.contains(&keyword) {
        let keywords = if name.is_some() { &RULES } else { keywords };
        let error = scanner.expected("a keyword").with_help(format!("use one of {}", keywords.join(", ")));
        return Err(error.suggesting(keyword, keywords.iter().copied()));
    }
    scanner.take(keyword.len());
    let body = body(scanner, keyword)?;
    let within = if scanner.eat_word("within") { Some(XPath::read(scanner)?) } else { None };
    scanner.finish(if within.is_some() { "the end of the rule" } else { "`within` or the end of the rule" })?;
    Ok(RuleLine { name, body, within, span: scanner.since(start) })
}

fn body(scanner: &mut Scanner, keyword: &str) -> Result<Body> {
    match keyword {
        "require" => return XPath::read(scanner).map(Body::Require),
        "forbid" => return XPath::read(scanner).map(Body::Forbid),
        _ => {}
    }
    let first = side(scanner)?;
    let mut after = |arrow| scanner.expect(arrow).and_then(|()| side(scanner));
    Ok(match keyword {
        "unique" => Body::Unique(first),
        "key" => Body::Key(first),
        "include" => Body::Include(first, after("->")?),
        "keyref" => Body::Keyref(first, after("->")?),
        "inverse" => Body::Inverse(first, after("<->")?),
        "functional" => Body::Functional(first, scanner.expect("->").and_then(|()| fields(scanner))?),
        _ => {
            let start = scanner.at;
            let min = count(scanner, "a range, such as `1..3` or `2..*`")?;
            scanner.expect("..")?;
            let max = if scanner.eat("*") { None } else { Some(count(scanner, "a number or `*`")?) };
            if max.is_some_and(|max| max < min) {
                return Err(Error::new(ErrorKind::Meaning, "this range is empty").at(scanner.since(start)));
            }
            Body::Card(first, min, max)
        }
    })
}

fn count(scanner: &mut Scanner, expected: &str) -> Result<u64> {
    let digits = &scanner.rest()[..scanner.rest().bytes().take_while(u8::is_ascii_digit).count()];
    if digits.is_empty() {
        return Err(scanner.expected(expected));
    }
    let number =
        digits.parse::<u32>().map_err(|_| scanner.error(format!("past the limit of {} for a count", u32::MAX)))?;
    scanner.take(digits.len());
    Ok(number.into())
}

fn side(scanner: &mut Scanner) -> Result<Side> {
    let target = XPath::read_before_brace(scanner)?;
    let start = scanner.at;
    Ok(Side { target, fields: fields(scanner)?, fields_span: scanner.since(start) })
}

fn fields(scanner: &mut Scanner) -> Result<Vec<XPath>> {
    if !scanner.eat("{") {
        return Err(scanner.expected("fields in braces, such as `{@id}`"));
    }
    let mut fields = Vec::new();
    while !scanner.eat("}") {
        if !fields.is_empty() && !scanner.eat(",") {
            return Err(scanner.expected("`,` or `}`"));
        }
        fields.push(XPath::read_member(scanner)?);
    }
    Ok(fields)
}
