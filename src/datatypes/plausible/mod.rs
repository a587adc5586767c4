//! Values that a person would believe, drawn at random from what a name suggests.

pub mod dice;
pub mod theme;
#[rustfmt::skip]
mod words;

pub use dice::{Dice, mix};
pub use theme::Theme;
