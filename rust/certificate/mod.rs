//! The multipliers of a bound, in a form that does not depend on the engine's memory layout, and
//! the checker that proves the bound again. The checker shares no algorithm with the engine.

mod checker;
mod packing;
mod potentials;
mod routes;

pub use checker::{Rejection, prove};

use crate::lagrangian::Blueprint;
use crate::lagrangian::ascent::Summit;
use crate::network::{Lists, Network};

/// Numbers per commodity, for each of several rows. Those left out are zero.
#[derive(Clone, Debug, Default)]
pub struct SparseRows {
    pub commodities: Lists<u32>,
    pub values: Vec<f32>,
}

impl SparseRows {
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let commodities = self.commodities[row].iter().map(|&k| k as usize);
        commodities.zip(self.values[self.commodities.range(row)].iter().copied())
    }
}

/// Blocks are numbered with the single arcs first, then the arc sets.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub bound: f64,
    /// Per arc set: its arcs in rising order, its unit capacity, and its truck price `μ`.
    pub set_arcs: Lists<u32>,
    pub set_capacities: Vec<i64>,
    pub truck_prices: Vec<f32>,
    /// `(arc, units)` of the rungs that have a price, in rising order.
    pub rungs: Vec<(u32, i64)>,
    /// Per block, then per rung.
    pub prices: SparseRows,
    /// Per arc, `ρ`; empty if all are zero.
    pub room_prices: Vec<f64>,
    /// Per node, `π`. Only format 1 has them, and only where any route is allowed.
    pub potentials: Option<SparseRows>,
    /// Per block, the most that it is said to gain. A false one only weakens or slows the proof.
    pub gains: Vec<f64>,
}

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
            rungs: rungs.into_iter().map(|rung| all_rungs[rung]).collect(),
            prices: SparseRows { commodities: commodities.expect("the rows are whole"), values },
            room_prices: match room_prices.iter().any(|&price| price > 0.0) {
                true => room_prices.clone(),
                false => Vec::new(),
            },
            potentials: None,
            gains: proof.ceilings.clone(),
        }
    }
}
