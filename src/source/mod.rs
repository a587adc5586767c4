//! Input files, places in them, and the ways that work ends early: errors, limits and the clock.

mod error;
pub mod limits;
mod span;
mod stop;

pub use error::{Error, ErrorKind, Result};
pub use span::{Source, Span};
pub use stop::{Stop, Stopped};
