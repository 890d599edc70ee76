//! Blocks of one arc in a further measure, which give that measure a knapsack of its own there.

use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::lagrangian::params::PARAMS;
use crate::network::{Network, UNLIMITED};

/// One for each arc in use and each further measure that comes near filling it.
pub fn find(network: &Network, average: &Average) -> impl Iterator<Item = Block> {
    let block = move |(measure, a): (usize, usize)| {
        let (units, capacity) = (average.units[a], network.capacity_in(measure, a));
        let volume = |&(k, share): &(u32, f32)| {
            network.demand_in(measure, k as usize) as f64 * f64::from(share)
        };
        let filled = || average.flows[a].iter().map(volume).sum::<f64>() / capacity as f64;
        (capacity != UNLIMITED
            && units > PARAMS.sets.used
            && filled() > PARAMS.sets.least_fill * units)
            .then(|| Block::new(network, vec![a as u32], measure, capacity))
    };
    let lanes = move |measure| (0..network.lane_count).map(move |a| (measure, a));
    (1..network.measure_count()).flat_map(lanes).filter_map(block)
}
