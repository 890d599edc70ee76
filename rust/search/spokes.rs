//! A hub-and-spoke start for a dense network.
//!
//! Lanes at a few chosen sites begin at the rate of a full unit, and the others at the rate that
//! their own freight would pay. Then, in turn, everything takes its cheapest route and each lane's
//! rate follows its load (slope scaling), so that thin lanes die out.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::fares::Frequent;
use super::options::Sites;
use super::tuning::TUNING;
use crate::network::{Arc, Direction, Finder, Network, Route, Routes, ShortestPaths};
use crate::progress::Budget;

/// Routes through a few hubs, whose number and places vary. They may overload arcs.
pub fn spokes(network: &Network, sites: &Sites, rng: &mut Pcg64Mcg, budget: Budget) -> Routes {
    let [fewest, most] = TUNING.spokes.hubs;
    let count = (rng.random_range(fewest..=most) * (sites.count as f64).sqrt()) as usize;
    let is_hub = choose_hubs(network, sites, count, rng);
    let own_freight = |a: usize| {
        let Some(&[from, to]) = sites.ends.get(a) else { return 0.0 };
        let freight = sites.freight[sites.pair(from, to)].iter();
        freight.map(|&k| network.commodities[k as usize].demand as f64).sum()
    };
    let own: Vec<f64> = (0..network.arcs.len()).map(own_freight).collect();
    let is_trunk = |a: usize| match sites.ends.get(a) {
        Some(ends) => ends.iter().any(|&site| is_hub[site as usize]),
        None => is_hub[network.arcs[a].head as usize],
    };
    let expected = network
        .arcs
        .iter()
        .enumerate()
        .map(|(a, arc)| f64::from(is_trunk(a)) * arc.capacity as f64)
        .collect();
    scale_slopes(network, expected, &own, TUNING.spokes.passes, budget)
}

/// The routes that are cheapest if every unit is full, with a charge for the departures that a
/// promise would add. They may overload arcs.
pub fn full_loads(network: &Network, budget: Budget) -> Routes {
    let full: Vec<f64> = network.arcs.iter().map(|arc| arc.capacity as f64).collect();
    scale_slopes(network, full.clone(), &full, 1, budget)
}

/// Per arc, `expected` is the load to begin with, and `own` the least to reckon with.
fn scale_slopes(
    network: &Network,
    mut expected: Vec<f64>,
    own: &[f64],
    passes: usize,
    budget: Budget,
) -> Routes {
    let mut routes = Routes::new();
    for _ in 0..passes {
        let rate = |(a, arc): (usize, &Arc)| {
            let fill = (expected[a].max(own[a]).max((arc.min_units.min(1) * arc.capacity) as f64)
                / arc.capacity as f64)
                .clamp(1e-3, 1.0);
            arc.rate() + arc.fixed_rate() * (1.0 / fill - 1.0)
        };
        let rates: Vec<f64> = network.arcs.iter().enumerate().map(rate).collect();
        let route = |_: &mut (), finder: &mut Finder, k: usize| {
            let demand = network.commodities[k].demand as f64;
            let fares = Frequent {
                toll: |a: usize| rates[a] * demand,
                units: |a: usize| network.arcs[a].least_units(expected[a].max(demand) as i64),
                price: |arc: &Arc| TUNING.spokes.departure_share * arc.units_cost(1),
                path_weight: 1.0,
            };
            finder.cheapest(network, k, &fares).map_or(Route::Direct, |way| way.0)
        };
        routes = network.map_commodities(&rates, || (), route);
        if budget.is_over() {
            break;
        }
        for (expected, load) in expected.iter_mut().zip(network.loads(&routes)) {
            *expected += TUNING.spokes.pace * (load as f64 - *expected);
        }
    }
    routes
}

/// Per site, whether it is a hub. Each next one is busy, and far from those before it.
fn choose_hubs(network: &Network, sites: &Sites, count: usize, rng: &mut Pcg64Mcg) -> Vec<bool> {
    let mut volumes = vec![1.0; sites.count];
    for (trip, commodity) in sites.trips.iter().zip(&network.commodities) {
        trip.iter().for_each(|&site| volumes[site as usize] += commodity.demand as f64);
    }
    let mut is_hub = vec![false; sites.count];
    let mut distances = vec![f64::MAX.sqrt(); sites.count];
    let mut tree = ShortestPaths::default();
    for _ in 0..count {
        let candidates = (0..sites.count).filter(|&site| network.transfer[site] && !is_hub[site]);
        let score =
            |site: usize| (volumes[site] * distances[site] * rng.random_range(1.0..1.5), site);
        let Some((_, hub)) = candidates.map(score).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        is_hub[hub] = true;
        tree.run(network, hub as u32, Direction::Backward, None, |a| network.arcs[a].rate());
        distances.iter_mut().zip(&tree.distance).for_each(|(old, new)| *old = old.min(*new));
    }
    is_hub
}
