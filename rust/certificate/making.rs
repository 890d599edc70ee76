//! The certificate of the solver's best multipliers. The checker uses nothing of this.

use std::sync::Arc;

use super::multipliers::{Certificate, Cut, SparseRows};
use crate::lagrangian::{BestDual, Block, Problem, UnitPrices};
use crate::network::Lists;

impl Certificate {
    pub fn new(problem: &Problem, best: &BestDual) -> Self {
        let BestDual { snapshot, proof } = best;
        let (arc_count, all_levels) = (problem.arc_count(), problem.levels.all());
        // The engine has its levels, priced or not, between the arcs and the sets.
        let mut is_priced = vec![false; arc_count + all_levels.len() + snapshot.sets.len()];
        snapshot.prices.values().iter().for_each(|price| is_priced[price.0 as usize] = true);
        let levels: Vec<usize> =
            (0..all_levels.len()).filter(|r| is_priced[arc_count + r]).collect();
        let sets: Vec<usize> =
            (0..snapshot.sets.len()).filter(|&c| snapshot.sets[c].cut.is_none()).collect();
        let blocks = (0..arc_count).chain(sets.iter().map(|c| arc_count + all_levels.len() + c));
        let mut places = vec![0; is_priced.len()];
        let order = blocks.chain(levels.iter().map(|level| arc_count + level));
        order.enumerate().for_each(|(place, row)| places[row] = place);
        let places = &places;
        let entries = snapshot.prices.iter().zip(0u32..).flat_map(|(prices, k)| {
            prices.iter().map(move |&(row, price)| (places[row as usize], (k, price)))
        });
        let rows = Lists::grouped(arc_count + sets.len() + levels.len(), entries);
        let (commodities, values) = rows.values().iter().copied().unzip();
        let commodities = Lists::from_parts(rows.starts().to_vec(), commodities);
        let UnitPrices { capacity_duals: duals, truck_prices, fleet_prices, .. } =
            &proof.gains.unit_prices;
        let (stars, ceilings) = (sets.iter().map(|&c| &snapshot.sets[c]), &proof.gains.ceilings);
        let cut = |(block, &price): (&Arc<Block>, &f32)| {
            let sites = block.cut.as_ref().filter(|_| price > 0.0)?.sites.clone();
            Some(Cut { sites, measure: block.measure, capacity: block.capacity, price })
        };
        let blocks = (0..arc_count).chain(sets.iter().map(|c| arc_count + c));
        Self {
            bound: problem.costs.round_up(proof.bound),
            set_arcs: stars.clone().map(|block| block.arcs.clone()).collect(),
            set_capacities: stars.clone().map(|block| block.capacity).collect(),
            truck_prices: sets.iter().map(|&c| truck_prices[c]).collect(),
            levels: levels.into_iter().map(|level| all_levels[level]).collect(),
            prices: SparseRows { commodities: commodities.expect("the rows are whole"), values },
            capacity_duals: match duals.iter().any(|&price| price > 0.0) {
                true => duals.clone(),
                false => Vec::new(),
            },
            set_measures: stars.map(|block| block.measure as u8).collect(),
            cuts: snapshot.sets.iter().zip(truck_prices).filter_map(cut).collect(),
            fleet_prices: by_fleet_and_site(problem, fleet_prices),
            potentials: None,
            gains: blocks.map(|b| ceilings[b]).collect(),
        }
    }
}

/// From the prices per station.
fn by_fleet_and_site(problem: &Problem, prices: &[f64]) -> Vec<f64> {
    let network = &problem.network;
    let Some(fleets) = &network.fleets else { return Vec::new() };
    let mut table = vec![0.0; fleets.count * network.site_count()];
    for lane in &problem.fleets.lanes {
        let (arc, fleet) =
            (&network.arcs[lane.arc], fleets.of(lane.arc).expect("it is a fleet's lane"));
        for (node, station) in [(arc.tail, lane.tail), (arc.head, lane.head)] {
            table[fleet * network.site_count() + network.site(node) as usize] =
                prices[station as usize];
        }
    }
    table
}
