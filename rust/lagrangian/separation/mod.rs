//! Finds the blocks that would cut off the averaged solution.
//!
//! Each must have a `centre`, so that a route's prices add up arc by arc.

mod cutset;
mod measures;

use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::network::Network;

pub fn separate(network: &Network, average: &Average) -> Vec<Block> {
    let sets =
        (0..network.measure_count()).flat_map(|measure| cutset::find(network, average, measure));
    sets.chain(measures::find(network, average)).collect()
}
