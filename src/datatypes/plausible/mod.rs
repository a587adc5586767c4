//! Values that a person would believe, drawn at random from what a name suggests.

mod check_digits;
#[rustfmt::skip]
mod clues;
pub mod dice;
mod hint;
mod homes;
mod lookalike;
#[cfg(test)]
mod tests;
pub mod theme;
#[rustfmt::skip]
mod words;

pub use dice::{Dice, mix};
pub use hint::{Hint, is_aside, is_pointer, plain_name, referent};
pub use lookalike::Examples;
pub use theme::{Setting, Theme};
