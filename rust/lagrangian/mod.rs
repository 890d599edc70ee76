//! The decomposition bound; `docs/decomposition.md` has its mathematics.
//!
//! Routing and truck buying are priced apart. Each *block* is a set of arcs that buys whole units
//! and fills them with the commodities that pay it best, and each commodity takes its cheapest
//! route at those prices. Whatever the prices (the multipliers), the sum is a lower bound.

pub mod ascent;
mod block;
pub mod certificate;
pub mod checker;
mod cutset;
mod free;
mod listed;
mod multipliers;
mod relaxation;
mod routing;

pub use block::Block;
pub use relaxation::{Proof, Relaxation, Snapshot};
pub use routing::Average;

pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().map_or(default, |v| v.parse().unwrap())
}
