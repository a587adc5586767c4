//! Messages that show their source lines, with carets.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Error, Place, Span};

/// How many characters of a long line are shown before a place, and from it on.
const SHOWN_BEFORE: usize = 50;
const SHOWN_FROM: usize = 100;
const CUT: &str = "...";

/// The renderer follows a path with a column that it counts in the excerpt. This marks where to drop that; no XML
/// text can hold it.
const PLACE_END: char = '\u{FFFF}';

pub struct Diagnostic {
    level: Level<'static>,
    message: String,
    labels: Vec<(Span, String)>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { level: Level::ERROR, message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { level: Level::WARNING, ..Self::error(message) }
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self { level: Level::NOTE, ..Self::error(message) }
    }

    /// Adds the place and the help of an error.
    pub fn about(mut self, error: &Error) -> Self {
        self.labels.extend(error.span().map(|span| (span.clone(), String::new())));
        Self { help: error.help().map(str::to_owned), ..self }
    }

    /// Points at a place. The label may be empty.
    pub fn at(mut self, span: &Span, label: impl Into<String>) -> Self {
        self.labels.push((span.clone(), label.into()));
        self
    }

    pub fn render(&self, in_colour: bool) -> String {
        let places = Place::of_all(&self.labels.iter().map(|(span, _)| span).collect::<Vec<_>>());
        let mut group = Group::with_title(self.level.clone().primary_title(&self.message));
        for ((span, label), place) in self.labels.iter().zip(&places) {
            let (line, range) = excerpt(span);
            let caret = AnnotationKind::Primary.span(range).label((!label.is_empty()).then_some(label.as_str()));
            group = group.element(
                Snippet::source(line).path(format!("{place}{PLACE_END}")).line_start(place.line).annotation(caret),
            );
        }
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
        // `excerpt` has cut the lines already.
        let text = renderer.term_width(4000).render(&[group]);
        text.lines()
            .map(|line| line.split_once(PLACE_END).map_or(line, |(kept, _)| kept))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// The first line of a span, cut to size, and where the span lies in that.
fn excerpt(span: &Span) -> (String, Range<usize>) {
    let (before, from) = span.source.text.split_at(span.range.start);
    let on_line = |characters: &mut dyn Iterator<Item = char>, most| -> usize {
        characters.take_while(|&next| next != '\n').take(most).map(char::len_utf8).sum()
    };
    let (hidden, before) = before.split_at(before.len() - on_line(&mut before.chars().rev(), SHOWN_BEFORE));
    let (from, rest) = from.split_at(on_line(&mut from.chars(), SHOWN_FROM));
    let opening = if hidden.is_empty() || hidden.ends_with('\n') { "" } else { CUT };
    let closing = if rest.is_empty() || rest.starts_with('\n') { "" } else { CUT };
    let start = opening.len() + before.len();
    ([opening, before, from, closing].concat(), start..start + span.range.len().min(from.len()))
}
