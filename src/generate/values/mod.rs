//! Values for attributes and text: plausible ones, or awkward ones.

mod edge;
mod source;

pub use source::Source;

/// What kind of values documents get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueStyle {
    /// Readable, and suited to the name: an e-mail address for `email`, a date for `birthday`.
    #[default]
    Plausible,
    /// Legal but awkward: empty, long, non-Latin, astral, markup characters and numeric extremes.
    Edge,
}
