//! Messages that show their source lines, with carets.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use xwitness::Excerpt;

use super::error::Error;
use super::terminal::printable;

/// The renderer follows a path with a column that it counts in the excerpt. This marks where to drop that; no XML
/// text can hold it.
const PLACE_END: char = '\u{FFFF}';

pub struct Diagnostic {
    level: Level<'static>,
    message: String,
    labels: Vec<(Excerpt, &'static str)>,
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
        self.labels.extend(error.excerpt.as_deref().map(|excerpt| (excerpt.clone(), "")));
        Self { help: error.help.clone(), ..self }
    }

    pub fn with_help(self, help: Option<String>) -> Self {
        Self { help, ..self }
    }

    /// Points at a place. The label may be empty.
    pub fn at(mut self, excerpt: Excerpt, label: &'static str) -> Self {
        self.labels.push((excerpt, label));
        self
    }

    pub fn render(&self, in_colour: bool) -> String {
        let mut group = Group::with_title(self.level.clone().primary_title(printable(&self.message)));
        for (Excerpt { place, text, range, .. }, label) in &self.labels {
            let shown = printable(&text[..range.start]).len()..printable(&text[..range.end]).len();
            let caret = AnnotationKind::Primary.span(shown).label(Some(*label).filter(|label| !label.is_empty()));
            let path = format!("{}{PLACE_END}", printable(&place.to_string()));
            group = group.element(Snippet::source(printable(text)).path(path).line_start(place.line).annotation(caret));
        }
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));
        let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
        // The lines of excerpts are cut already.
        let text = renderer.term_width(4000).render(&[group]);
        text.lines()
            .map(|line| line.split_once(PLACE_END).map_or(line, |(kept, _)| kept))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        Self::error(&error.message).about(error)
    }
}
