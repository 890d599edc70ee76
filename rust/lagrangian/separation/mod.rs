//! Finds the blocks that would cut off the averaged solution.
//!
//! Each must have a `centre`, so that a route's prices add up arc by arc.

mod cutset;

use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::network::Network;

pub fn separate(network: &Network, average: &Average) -> Vec<Block> {
    cutset::find(network, average)
}
