//! The decomposition bound; `docs/decomposition.md` has its mathematics and its words.
//!
//! Routing and truck buying are priced apart. Each *block* is a set of arcs that buys whole units
//! and fills them with the commodities that pay it best, and each commodity takes its cheapest
//! route at those prices. Whatever the prices (the multipliers), the sum is a lower bound.
//!
//! Each part uses only those before it: `params`, `model`, `dual`, `bound`, `engines`,
//! `separation`, `relaxation`, `penalty` and `ascent`.

mod ascent;
mod bound;
mod dual;
mod engines;
mod model;
mod params;
mod penalty;
mod relaxation;
mod separation;
#[cfg(test)]
mod tests;

pub use ascent::{Ascent, BestDual};
pub use bound::{PADDING, Proof, ReducedCosts};
pub use dual::{Average, Snapshot, Step, UnitPrices};
pub use engines::WarmStart;
pub use model::{Ban, Block, DIRECT, Problem};
pub use penalty::PenaltySchedule;
pub use relaxation::{Decomposition, Relaxation};
