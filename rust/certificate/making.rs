//! The certificate of the solver's best multipliers. The checker uses nothing of this.

use super::multipliers::{Certificate, SparseRows};
use crate::lagrangian::Blueprint;
use crate::lagrangian::ascent::Summit;
use crate::network::{Lists, Network};

impl Certificate {
    pub fn new(network: &Network, blueprint: &Blueprint, summit: &Summit) -> Self {
        let Summit { snapshot, proof } = summit;
        let (arc_count, all_rungs) = (network.arcs.len(), blueprint.ladders.rungs());
        // The engine has its rungs, priced or not, between the arcs and the sets.
        let mut is_priced = vec![false; arc_count + all_rungs.len() + snapshot.blocks.len()];
        snapshot.prices.values().iter().for_each(|price| is_priced[price.0 as usize] = true);
        let rungs: Vec<usize> = (0..all_rungs.len()).filter(|r| is_priced[arc_count + r]).collect();
        let blocks = (0..arc_count).chain(arc_count + all_rungs.len()..is_priced.len());
        let mut places = vec![0; is_priced.len()];
        let order = blocks.chain(rungs.iter().map(|rung| arc_count + rung));
        order.enumerate().for_each(|(place, row)| places[row] = place);
        let places = &places;
        let entries = snapshot.prices.iter().zip(0u32..).flat_map(|(prices, k)| {
            prices.iter().map(move |&(row, price)| (places[row as usize], (k, price)))
        });
        let rows = Lists::grouped(snapshot.ranges.len() + rungs.len(), entries);
        let (commodities, values) = rows.values().iter().copied().unzip();
        let commodities = Lists::from_parts(rows.starts().to_vec(), commodities);
        let room_prices = &proof.trucks.room_prices;
        Self {
            bound: blueprint.costs.round_up(proof.bound),
            set_arcs: snapshot.blocks.iter().map(|block| block.arcs.clone()).collect(),
            set_capacities: snapshot.blocks.iter().map(|block| block.capacity).collect(),
            truck_prices: proof.trucks.truck_prices.clone(),
            levels: rungs.into_iter().map(|rung| all_rungs[rung]).collect(),
            prices: SparseRows { commodities: commodities.expect("the rows are whole"), values },
            capacity_duals: match room_prices.iter().any(|&price| price > 0.0) {
                true => room_prices.clone(),
                false => Vec::new(),
            },
            potentials: None,
            gains: proof.ceilings.clone(),
        }
    }
}
