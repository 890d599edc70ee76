//! The decomposition bound; `docs/decomposition.md` has its mathematics.
//!
//! Routing and truck buying are priced apart. Each *block* is a set of arcs that buys whole units
//! and fills them with the commodities that pay it best, and each commodity takes its cheapest
//! route at those prices. Whatever the prices (the multipliers), the sum is a lower bound.

pub mod ascent;
mod block;
pub mod branch;
pub mod certificate;
pub mod checker;
mod costs;
mod cutset;
mod free;
pub mod handover;
mod listed;
mod multipliers;
mod oracle;
mod relaxation;
mod routing;

pub use block::Block;
pub use relaxation::{Blueprint, Proof, Relaxation, Snapshot};
pub use routing::Average;
