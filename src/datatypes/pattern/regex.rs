//! XPath's regular expressions at run time: matching, replacing and splitting.
//!
//! Whether a regular one matches is asked of its [`Pattern`]. Where the matches and their groups lie is asked of
//! `fancy-regex`, which takes linear time for each, and backtracks within a limit only for back-references and for `^`
//! in a text that ends in a line feed.

use std::fmt::Write;
use std::sync::OnceLock;

use fancy_regex::{Captures, RegexBuilder};

use super::flags::Flags;
use super::parse::{self, Dialect, Tree};
use super::{Pattern, PatternFault, nfa};
use crate::source::limits;

type Outcome<T> = Result<T, PatternFault>;

#[derive(Debug)]
pub struct Regex {
    flags: Flags,
    tree: Tree,
    pattern: Option<Pattern>,
    /// For any text, and for the texts at whose end `^` must be kept from matching.
    engines: [OnceLock<Option<fancy_regex::Regex>>; 2],
}

enum Piece {
    Char(char),
    Group(usize),
}

impl Regex {
    pub fn new(text: &str, flags: &str) -> Outcome<Self> {
        let flags = Flags::new(flags)?;
        let dialect = Dialect::Xpath { flags, allows_braces: false };
        let tree = parse::parse(text, dialect)?;
        nfa::check_size(&tree)?;
        let pattern = tree.is_regular().then(|| Pattern::compile(text, dialect, &tree)).transpose()?;
        Ok(Self { flags, tree, pattern, engines: Default::default() })
    }

    /// The strings that it matches. `None` if it has back-references.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.pattern.as_ref()
    }

    pub fn is_match(&self, text: &str) -> Outcome<bool> {
        match &self.pattern {
            Some(pattern) => Ok(pattern.is_match(text)),
            None => self.engine(text)?.is_match(text).map_err(too_long),
        }
    }

    pub fn replace(&self, text: &str, replacement: &str) -> Outcome<String> {
        let engine = self.engine_for_cutting(text)?;
        let pieces = match self.flags.is_literal {
            true => replacement.chars().map(Piece::Char).collect(),
            false => pieces(replacement, self.tree.groups())?,
        };
        let (mut result, mut copied) = (String::new(), 0);
        for groups in engine.captures_iter(text) {
            let groups: Captures<str> = groups.map_err(too_long)?;
            let Some(whole) = groups.get(0) else { continue };
            result += &text[std::mem::replace(&mut copied, whole.end())..whole.start()];
            for piece in &pieces {
                match piece {
                    Piece::Char(ch) => result.push(*ch),
                    Piece::Group(number) => result += groups.get(*number).map_or("", |group| group.as_str()),
                }
                if result.len() as u64 > limits::STRING_BYTES.most {
                    return Err(PatternFault::Limit(limits::STRING_BYTES));
                }
            }
        }
        Ok(result + &text[copied..])
    }

    /// Where the parts between the matches lie. The empty text has none.
    pub fn split(&self, text: &str) -> Outcome<Vec<std::ops::Range<usize>>> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for found in self.engine_for_cutting(text)?.find_iter(text) {
            let found = found.map_err(too_long)?;
            parts.push(std::mem::replace(&mut start, found.end())..found.start());
        }
        parts.extend((!text.is_empty()).then_some(start..text.len()));
        Ok(parts)
    }

    fn engine_for_cutting(&self, text: &str) -> Outcome<&fancy_regex::Regex> {
        if self.is_match("")? { Err(PatternFault::MatchesNothing) } else { self.engine(text) }
    }

    fn engine(&self, text: &str) -> Outcome<&fancy_regex::Regex> {
        let guards_end = self.flags.is_multiline && text.ends_with('\n');
        let build = || {
            let mut translated = String::new();
            self.translate(&self.tree, guards_end, &mut translated);
            let mut builder = RegexBuilder::new(&translated);
            builder.backtrack_limit(limits::BACKTRACKS.most as usize);
            builder.delegate_size_limit(limits::REGEX_BYTES.most as usize).build().ok()
        };
        self.engines[usize::from(guards_end)]
            .get_or_init(build)
            .as_ref()
            .ok_or(PatternFault::Limit(limits::REGEX_BYTES))
    }

    /// Spells out every class, so that none of the engine's own conventions comes into play.
    fn translate(&self, tree: &Tree, guards_end: bool, out: &mut String) {
        let enclosed = |open: &str, items: &[Tree], out: &mut String| {
            for (index, item) in items.iter().enumerate() {
                *out += if index == 0 { open } else { "|" };
                self.translate(item, guards_end, out);
            }
            out.push(')');
        };
        // Writing to a string cannot fail.
        let _ = match tree {
            Tree::Class(class) if class.ranges().is_empty() => write!(out, r"[^\x{{0}}-\x{{10FFFF}}]"),
            Tree::Class(class) => {
                let ranges =
                    class.iter().map(|it| format!(r"\x{{{:X}}}-\x{{{:X}}}", it.start() as u32, it.end() as u32));
                write!(out, "[{}]", ranges.collect::<String>())
            }
            Tree::Start => write!(out, r"\A"),
            Tree::End => write!(out, r"\z"),
            Tree::LineStart if guards_end => write!(out, r"(?:(?m:^)(?!\z))"),
            Tree::LineStart => write!(out, "(?m:^)"),
            Tree::LineEnd => write!(out, "(?m:$)"),
            // A group that has not matched stands for the empty string.
            Tree::BackReference(group) => {
                write!(out, r"(?({group})(?{}:\k<{group}>)|)", if self.flags.ignores_case { "i" } else { "-i" })
            }
            Tree::Sequence(items) => return items.iter().for_each(|item| self.translate(item, guards_end, out)),
            Tree::Choice(items) if items.len() == 1 => return self.translate(&items[0], guards_end, out),
            Tree::Choice(items) => return enclosed("(?:", items, out),
            Tree::Group(item) => return enclosed("(", std::slice::from_ref(item), out),
            // The engine refuses to repeat what has no width.
            Tree::Repeat { item, min, .. } if item.has_no_width() => {
                *out += "(?:";
                self.translate(item, guards_end, out);
                write!(out, "{})", if *min == 0 { "|" } else { "" })
            }
            Tree::Repeat { item, min, max, is_greedy } => {
                enclosed("(?:", std::slice::from_ref(item), out);
                let max = max.map(|max| max.to_string()).unwrap_or_default();
                write!(out, "{{{min},{max}}}{}", if *is_greedy { "" } else { "?" })
            }
        };
    }
}

fn too_long(_: fancy_regex::Error) -> PatternFault {
    PatternFault::Limit(limits::BACKTRACKS)
}

/// After `$`, the first digit always names a group, and further ones do while there are so many groups.
fn pieces(replacement: &str, groups: usize) -> Outcome<Vec<Piece>> {
    let (mut rest, mut pieces) = (replacement.chars().peekable(), Vec::new());
    while let Some(ch) = rest.next() {
        pieces.push(match ch {
            '\\' => Piece::Char(
                rest.next_if(|next| matches!(next, '\\' | '$'))
                    .ok_or(PatternFault::Replacement("a backslash must be followed by `\\` or `$`"))?,
            ),
            '$' => {
                let first = rest.next().and_then(|digit| digit.to_digit(10));
                let mut number = first.ok_or(PatternFault::Replacement("a `$` must be followed by a digit"))? as usize;
                while let Some(longer) = rest.peek().and_then(|next| Some(number * 10 + next.to_digit(10)? as usize))
                    && longer <= groups.max(9)
                {
                    (number, _) = (longer, rest.next());
                }
                Piece::Group(number)
            }
            _ => Piece::Char(ch),
        });
    }
    Ok(pieces)
}
