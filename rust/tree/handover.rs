//! What the multipliers say beyond the bound: a valid row for each block, and the unit counts
//! and routes that no plan as good as a known one can use.
//!
//! The bound is a sum over independent parts, so forcing a choice on some parts raises it by at
//! least what those parts lose.

use rayon::prelude::*;

use crate::knapsack::{Effort, Fleet, Packer};
use crate::lagrangian::{PADDING, Proof, Relaxation};
use crate::network::{Direction, Lists, Paths, ShortestPaths};

/// An arc that may buy more units than this is not examined count by count.
const MOST_LEVELS: i64 = 64;
const LEVEL_EFFORT: Effort = Effort { states: 2_000, tolerance: 1e-5 };
/// Smaller weights than this fraction of a row's largest only trouble an LP solver.
const SMALLEST_WEIGHT: f64 = 1e-6;

/// `Σ weights × flow ≤ slope × units + constant`, and `≤ levels[units]` for a single arc.
#[derive(Clone, Debug)]
pub struct BlockRow {
    pub arcs: Vec<u32>,
    pub commodities: Vec<u32>,
    pub weights: Vec<f64>,
    pub slope: f64,
    pub constant: f64,
    pub levels: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Default)]
pub struct Handover {
    pub rows: Vec<BlockRow>,
    /// Per arc.
    pub ranges: Vec<(i64, i64)>,
    pub dropped_paths: Vec<u32>,
    /// `(arc, commodity)`, on arcs that stay open.
    pub dropped_flows: Vec<(u32, u32)>,
    /// Path or flow variables that remain.
    pub variables: usize,
}

/// What an arc can earn with each number of units, and so which numbers remain possible.
pub struct ArcLevels {
    pub range: (i64, i64),
    earnings: Option<Vec<f64>>,
    /// What buying at least one unit adds to the bound.
    opening: f64,
}

/// `proof` must be that of the relaxation's present state.
pub fn arc_levels(relaxation: &Relaxation, proof: &Proof, cutoff: f64) -> Vec<ArcLevels> {
    let fleets = relaxation.mean_fleets();
    let slack = slack(proof, cutoff);
    let examine = |(packer, profits): &mut (Packer, Vec<f64>), a: usize| {
        let Fleet { price, min_units, max_units, .. } = fleets[a];
        if max_units > MOST_LEVELS {
            return ArcLevels { range: (min_units, max_units), earnings: None, opening: 0.0 };
        }
        let padding = relaxation.offer(a, fleets[a], packer, profits);
        let mut earn = |units: i64| {
            let fleet = Fleet { price: 0.0, min_units: units, max_units: units, ..fleets[a] };
            let earning = packer.solve(fleet, LEVEL_EFFORT).ceiling + padding;
            earning.min(proof.ceilings[a] + price * units as f64 + padding).max(0.0)
        };
        let earnings: Vec<f64> =
            (0..=max_units).map(|units| if units == 0 { 0.0 } else { earn(units) }).collect();
        let loss =
            |units: i64| proof.ceilings[a] - (earnings[units as usize] - price * units as f64);
        let possible = || (min_units..=max_units).filter(|&units| loss(units) <= slack);
        let range =
            (possible().next().unwrap_or(min_units), possible().next_back().unwrap_or(max_units));
        let opening =
            (min_units.max(1)..=max_units).map(loss).fold(f64::INFINITY, f64::min).max(0.0);
        ArcLevels { range, earnings: Some(earnings), opening }
    };
    (0..relaxation.network.arcs.len()).into_par_iter().map_init(Default::default, examine).collect()
}

fn slack(proof: &Proof, cutoff: f64) -> f64 {
    cutoff * (1.0 + 100.0 * PADDING) - proof.bound
}

impl Handover {
    /// Keeps every plan that costs at most `cutoff` and buys no needless unit.
    pub fn new(relaxation: &Relaxation, proof: &Proof, cutoff: f64) -> Self {
        let network = relaxation.network;
        let (levels, fleets) = (arc_levels(relaxation, proof, cutoff), relaxation.mean_fleets());
        let mut handover =
            Self { ranges: levels.iter().map(|arc| arc.range).collect(), ..Self::default() };
        let (mut profits, mut entries) = (Vec::new(), Vec::new());
        for (b, account) in relaxation.accounts.iter().enumerate() {
            if account.block.members().all(|(a, _)| levels[a].range.1 == 0) {
                continue;
            }
            relaxation.routing.profits(b, &relaxation.multipliers.mean, &mut profits);
            let room = fleets[b].capacity * fleets[b].max_units as f64;
            let items = relaxation.routing.items(b).iter().copied().zip(profits.iter().copied());
            let items = items.filter(|&(k, _)| {
                (1.0..=room).contains(&(network.commodities[k as usize].demand as f64))
            });
            entries.extend(items.clone().map(|(k, profit)| (k as usize, (b as u32, profit))));
            let least = SMALLEST_WEIGHT
                * items.clone().fold(0.0, |largest, (_, profit)| profit.max(largest));
            let (commodities, weights): (Vec<_>, _) =
                items.filter(|&(_, profit)| profit > least).unzip();
            // A row has one slope and adds up the arcs' flows, so it cannot express arcs that count
            // for different units, or a set that a route could meet twice.
            let (block, count) = (&account.block, account.block.counts[0]);
            let expressible =
                block.counts.iter().all(|&other| other == count) && block.centre(network).is_some();
            if expressible && !commodities.is_empty() {
                handover.rows.push(BlockRow {
                    arcs: account.block.arcs.clone(),
                    commodities,
                    weights,
                    slope: fleets[b].price * count as f64,
                    constant: proof.ceilings[b],
                    levels: levels.get(b).and_then(|arc| arc.earnings.clone()),
                });
            }
        }
        let by_commodity = Lists::grouped(network.commodities.len(), entries.iter().copied());
        match network.all_listed() {
            Some(paths) => {
                handover.drop_paths(relaxation, paths, &levels, &by_commodity, slack(proof, cutoff))
            }
            None => handover.drop_flows(relaxation, &levels, &by_commodity, slack(proof, cutoff)),
        }
        handover
    }

    fn drop_paths(
        &mut self,
        relaxation: &Relaxation,
        paths: &Paths,
        levels: &[ArcLevels],
        prices: &Lists<(u32, f64)>,
        slack: f64,
    ) {
        let network = relaxation.network;
        for (k, commodity) in
            network.commodities.iter().enumerate().filter(|(_, commodity)| commodity.demand > 0)
        {
            let least = relaxation.routing.payment(k, &relaxation.multipliers.mean).0;
            for p in paths.of(k) {
                let arcs = &paths.arcs[p];
                let meets = |b: u32| {
                    arcs.iter().any(|a| relaxation.accounts[b as usize].block.arcs.contains(a))
                };
                let tolls: f64 =
                    prices[k].iter().filter(|&&(b, _)| meets(b)).map(|&(_, price)| price).sum();
                let opening: f64 = arcs.iter().map(|&a| levels[a as usize].opening).sum();
                let price = paths.cost[p] + network.flow_cost(commodity.demand, arcs) + tolls;
                if price - least + opening > slack {
                    self.dropped_paths.push(p as u32);
                }
            }
        }
        self.variables = paths.cost.len() - self.dropped_paths.len();
    }

    fn drop_flows(
        &mut self,
        relaxation: &Relaxation,
        levels: &[ArcLevels],
        profits: &Lists<(u32, f64)>,
        slack: f64,
    ) {
        let network = relaxation.network;
        let mut losses = vec![f64::INFINITY; network.arcs.len()];
        let (mut from, mut to) = (ShortestPaths::default(), ShortestPaths::default());
        for (k, commodity) in network
            .commodities
            .iter()
            .enumerate()
            .filter(|(_, commodity)| commodity.origin != commodity.destination)
        {
            let arcs = profits[k]
                .iter()
                .map(|&(b, profit)| (b as usize, profit))
                .filter(|&(b, _)| b < levels.len());
            arcs.clone().for_each(|(a, profit)| losses[a] = levels[a].opening + (-profit).max(0.0));
            from.run(network, commodity.origin, Direction::Forward, None, |a| losses[a]);
            to.run(network, commodity.destination, Direction::Backward, None, |a| losses[a]);
            for (a, _) in arcs {
                let (arc, loss) =
                    (&network.arcs[a], std::mem::replace(&mut losses[a], f64::INFINITY));
                if from.distance[arc.tail as usize] + loss + to.distance[arc.head as usize] > slack
                {
                    self.dropped_flows.push((a as u32, k as u32));
                } else {
                    self.variables += 1;
                }
            }
        }
    }
}
