//! The decomposition bound; `docs/decomposition.md` has its mathematics.
//!
//! Routing and truck buying are priced apart. Each *block* is a set of arcs that buys whole units
//! and fills them with the commodities that pay it best, and each commodity takes its cheapest
//! route at those prices. Whatever the prices (the multipliers), the sum is a lower bound.

mod account;
pub mod ascent;
mod average;
mod block;
mod blueprint;
mod catalog;
mod costs;
mod cutset;
mod estimate;
mod iteration;
mod ledger;
mod levels;
mod linear;
mod multipliers;
mod opening;
mod potentials;
mod pricing;
mod proof;
mod relaxation;
mod renewal;
mod router;
mod solution;
mod stride;
mod trucks;
mod tuning;

pub use average::Average;
pub use block::Block;
pub use blueprint::Blueprint;
pub use catalog::{Ban, DIRECT};
pub use pricing::Tolls;
pub use proof::{PADDING, Proof};
pub use relaxation::{Relaxation, Snapshot};
pub use stride::{Step, Stride};
