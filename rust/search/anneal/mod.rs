//! One annealing run: the temperature falls and the arcs harden together.
//!
//! The first part of a run moves mostly units, on soft arcs. The second mostly packs commodities,
//! while any overload becomes dearer.

mod annealer;
mod cooling;
mod run;
mod team;

pub use cooling::Temper;
pub use run::{Outcome, Run, Style};
#[cfg(test)]
pub use team::Team;
