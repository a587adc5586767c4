//! The grounded engine: finds documents for rules of any form, by evaluating them symbolically over a skeleton.
//!
//! It starts from the mandatory elements, and grounds a rule only once a candidate has broken it. Where there is no
//! model, it unfolds the paths that the rules to blame have wished for. Strings come from a few candidates, and
//! numbers are left to linear arithmetic. Narrowed throughout: it never refuses.

mod atlas;
mod axes;
mod calls;
mod cells;
mod days;
mod engine;
mod expressions;
mod grounder;
mod hints;
mod ids;
mod numbers;
mod operations;
mod prospects;
mod recast;
mod rules;
mod skeleton;
mod sketch;
mod structure;
mod terms;
mod vary;
mod vocabulary;
mod wishes;

pub use atlas::Atlas;
pub use engine::GroundedEngine;
pub use sketch::{Demand, Found, Judgement, Question, Sketch};
pub use vary::Redraw;
