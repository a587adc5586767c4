//! Documents as a parser sees them, and their text.
