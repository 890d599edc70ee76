//! The decomposition bound; `docs/decomposition.md` has its mathematics.
//!
//! Routing and truck buying are priced apart. Each *block* is a set of arcs that buys whole units
//! and fills them with the commodities that pay it best, and each commodity takes its cheapest
//! route at those prices. Whatever the prices (the multipliers), the sum is a lower bound.

pub mod ascent;
mod block;
mod blueprint;
mod costs;
mod cutset;
mod free;
mod listed;
mod multipliers;
mod oracle;
mod proof;
mod relaxation;
mod routing;

pub use block::Block;
pub use blueprint::Blueprint;
pub use multipliers::decayed;
pub use proof::{PADDING, Proof};
pub use relaxation::{Relaxation, Snapshot};
pub use routing::Average;
