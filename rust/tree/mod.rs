//! Branch and bound on top of the decomposition, lowest bound first.
//!
//! A node starts from its parent's prices, blocks and solution, so a short ascent bounds it. Nodes
//! are split on counts of units, and on routes once those are nearly whole, so the tree is finite.

mod choice;
mod fixing;
mod frontier;
mod handover;
mod leaf;
mod next_stops;
mod node;
mod params;
mod pseudocosts;
mod split;
#[cfg(test)]
mod tests;

pub use frontier::Tree;
pub use handover::Handover;
