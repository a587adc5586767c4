//! Edits a given document as little as it can: to satisfy a spec, or to break one rule of it.
//!
//! Edits are a patch beside the document, spelled as splices in its text. The checker reads each version from that text.

mod conform;
mod damage;
mod edits;
mod excerpt;
mod fixes;
mod footprint;
mod keep;
mod kept_facts;
mod lower_bound;
mod mend;
mod near_miss;
mod nearest;
mod patch;
mod splices;
mod values;
mod version;

pub use damage::damage;
pub use edits::{Edit, EditKind};
pub use keep::Keep;
pub use kept_facts::KEPT;
pub use near_miss::break_alone;
pub use nearest::{Outcome, Repairer, starting_version};
pub use version::{Editor, Version};
