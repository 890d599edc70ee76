//! What the multipliers tell a MIP solver: a valid row for each block, and the unit counts and
//! routes that no plan as good as a known one can use.

use rayon::prelude::*;

use super::fixing::Fixing;
use crate::knapsack::{Effort, Packer, UnitOffer};
use crate::lagrangian::Relaxation;
use crate::mip::BlockRow;
use crate::network::{ArcCosts, Direction, Features, ShortestPaths};

/// An arc that may buy more units than this gets one slope for all its counts.
const MOST_LEVELS: i64 = 64;
const PROOF_EFFORT: Effort = Effort { states: 20_000, tolerance: 1e-6 };
const LEVEL_EFFORT: Effort = Effort { states: 2_000, tolerance: 1e-5 };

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

impl Handover {
    pub const SUPPORTS: Features =
        Features::ROUTING.union(Features::MEASURES).union(Features::NEXT_STOPS);
    /// Keeps every plan that costs at most `cutoff` and buys no needless unit.
    /// `None` if the relaxation proves nothing, or has a feature that the rows cannot express.
    pub fn new(relaxation: &mut Relaxation, cutoff: f64) -> Option<Self> {
        Self::SUPPORTS.contains(relaxation.network.features()).then_some(())?;
        let proof =
            &Some(relaxation.prove(PROOF_EFFORT)).filter(|proof| proof.bound.is_finite())?;
        let (network, fixing) = (relaxation.network, Fixing::new(relaxation, proof, cutoff));
        let examine = |packer: &mut Packer, a: usize| {
            let range = fixing.range(a, packer);
            let opening = match range.1 {
                0 => f64::INFINITY,
                most => fixing.loss(a, (range.0.max(1), most), packer),
            };
            (range, opening)
        };
        let (ranges, openings): (Vec<_>, Vec<_>) =
            (0..network.arcs.len()).into_par_iter().map_init(Packer::default, examine).unzip();
        let blocks = (0..relaxation.block_count()).into_par_iter();
        let rows =
            blocks.map_init(Packer::default, |packer, b| block_row(fixing, &ranges, b, packer));
        let mut handover = Self { rows: rows.flatten().collect(), ranges, ..Self::default() };
        let (mut by_row, mut trees) = Default::default();
        for (k, commodity) in network.commodities.iter().enumerate() {
            let most = proof.payments[k] + fixing.slack;
            relaxation.pricing(&proof.gains.unit_prices).with_costs(k, &mut by_row, |costs| {
                let price =
                    |a: usize| costs.cost(a) + if commodity.demand > 0 { openings[a] } else { 0.0 };
                match network.listed(k) {
                    Some(listed) => {
                        for p in listed {
                            let legs: f64 =
                                network.paths.arcs[p].iter().map(|&a| price(a as usize)).sum();
                            match network.paths.cost[p] + legs > most {
                                true => handover.dropped_paths.push(p as u32),
                                false => handover.variables += 1,
                            }
                        }
                    }
                    None => handover.drop_flows(relaxation, k, price, most, &mut trees),
                }
            });
        }
        Some(handover)
    }

    /// Keeps commodity `k` off the arcs through which every route pays more than `most`.
    fn drop_flows(
        &mut self,
        relaxation: &Relaxation,
        k: usize,
        price: impl Fn(usize) -> f64,
        most: f64,
        [from, to]: &mut [ShortestPaths; 2],
    ) {
        let (network, commodity) = (relaxation.network, &relaxation.network.commodities[k]);
        from.run(network, commodity.origin, Direction::Forward, None, &price);
        to.run(network, commodity.destination, Direction::Backward, None, &price);
        let is_passable = |node: u32, end: u32| node == end || network.transfer[node as usize];
        for (a, arc) in network.arcs.iter().enumerate() {
            let is_open = self.ranges[a].1 > 0 || commodity.demand == 0;
            if is_open
                && is_passable(arc.tail, commodity.origin)
                && is_passable(arc.head, commodity.destination)
            {
                let least =
                    from.distance[arc.tail as usize] + price(a) + to.distance[arc.head as usize];
                match least > most || least.is_infinite() {
                    true => self.dropped_flows.push((a as u32, k as u32)),
                    false => self.variables += 1,
                }
            }
        }
    }
}

/// A row has one slope, so it cannot express arcs that count for different numbers of units.
fn block_row(
    fixing: Fixing,
    ranges: &[(i64, i64)],
    b: usize,
    packer: &mut Packer,
) -> Option<BlockRow> {
    let (relaxation, offer) = (fixing.relaxation, fixing.proof.gains.unit_prices.offers[b]);
    let (block, constant) = (relaxation.block(b), fixing.proof.gains.ceilings[b]);

    let (commodities, weights): (Vec<_>, _) = relaxation.oracle(b).items(offer).unzip();
    let is_priced_cut = block.cut.is_some() && offer.price > 0.0;
    if commodities.is_empty() && !is_priced_cut
        || block.members().all(|(a, _)| ranges[a].1 == 0)
        || block.counts.iter().any(|&count| count != block.counts[0])
    {
        return None;
    } else if is_priced_cut {
        let (slope, constant) = (block.counts[0] as f64, -block.least_units() as f64);
        let arcs = block.arcs.clone();
        return Some(BlockRow { arcs, commodities, weights, slope, constant, levels: None });
    }
    let padding = relaxation.oracle(b).load(offer, packer);
    let earn = |units: i64| {
        let exactly = UnitOffer { price: 0.0, min_units: units, max_units: units, ..offer };
        let earning = packer.solve(exactly, LEVEL_EFFORT).ceiling;
        let line =
            if units < offer.min_units { earning } else { constant + offer.price * units as f64 };
        if units == 0 { 0.0 } else { earning.min(line).max(0.0) + padding }
    };
    let network = relaxation.network;
    let volume = commodities.iter().map(|&k: &u32| network.commodities[k as usize].demand).sum();
    let filled = network.arcs.get(b).map(|arc| arc.units_for(volume).min(offer.max_units));
    let most = filled.filter(|&most| most <= MOST_LEVELS);
    Some(BlockRow {
        arcs: block.arcs.clone(),
        commodities,
        weights,
        slope: offer.price * block.counts[0] as f64,
        constant,
        levels: most.map(|most| (0..=most).map(earn).collect()),
    })
}
