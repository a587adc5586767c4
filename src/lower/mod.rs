//! Gives syntax its meaning: schemas become a grammar, statements become rules.
