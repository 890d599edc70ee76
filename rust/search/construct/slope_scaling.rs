//! Starts by slope scaling, such as a hub-and-spoke plan for a dense network.
//!
//! Lanes at a few chosen centres begin at the rate of a full unit, and the others at the rate that
//! their own freight would pay. Then, in turn, everything takes its cheapest route and each lane's
//! rate follows its load (slope scaling), so that thin lanes die out.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::departures::WithDepartures;
use crate::network::{Arc, Direction, Finder, Route, Routes, ShortestPaths};
use crate::progress::Budget;
use crate::search::params::PARAMS;
use crate::search::problem::Problem;
use crate::search::routes::Sites;

/// Routes through a few centres, whose number and places vary. They may overload arcs.
pub fn hub_and_spoke(
    problem: &Problem,
    sites: &Sites,
    rng: &mut Pcg64Mcg,
    budget: Budget,
) -> Routes {
    let Problem { network, sizes, .. } = problem;
    let [fewest, most] = PARAMS.slope_scaling.centres;
    let count = (rng.random_range(fewest..=most) * (sites.count as f64).sqrt()) as usize;
    let is_centre = choose_centres(problem, sites, count, rng);
    let own_freight = |a: usize| {
        let Some(&[from, to]) = sites.ends.get(a) else { return 0.0 };
        let freight = sites.freight[sites.pair(from, to)].iter();
        freight.map(|&k| sizes.commodities[k as usize]).sum()
    };
    let own: Vec<f64> = (0..network.arcs.len()).map(own_freight).collect();
    let is_trunk = |a: usize| match sites.ends.get(a) {
        Some(ends) => ends.iter().any(|&site| is_centre[site as usize]),
        None => is_centre[network.arcs[a].head as usize],
    };
    let expected =
        sizes.capacities.iter().enumerate().map(|(a, full)| f64::from(is_trunk(a)) * full);
    scale_slopes(problem, expected.collect(), &own, PARAMS.slope_scaling.passes, budget)
}

/// The routes that are cheapest if every unit is full, with a charge for the departures that a
/// promise would add. They may overload arcs.
pub fn full_loads(problem: &Problem, budget: Budget) -> Routes {
    let full = &problem.sizes.capacities;
    scale_slopes(problem, full.clone(), full, 1, budget)
}

/// Per arc, `expected` is the load to begin with, and `own` the least to reckon with.
fn scale_slopes(
    problem: &Problem,
    mut expected: Vec<f64>,
    own: &[f64],
    passes: usize,
    budget: Budget,
) -> Routes {
    let Problem { network, sizes, .. } = problem;
    // A finder is aimed by rates per volume, which no commodity may undercut.
    let per_volume = sizes.commodities.iter().zip(&network.commodities);
    let least = per_volume.map(|(size, own)| size / own.demand as f64).fold(1.0, f64::min);
    let mut routes = Routes::new();
    for _ in 0..passes {
        let rate = |(a, arc): (usize, &Arc)| {
            let contract = arc.min_units.min(1) as f64 * sizes.capacities[a];
            let fill =
                (expected[a].max(own[a]).max(contract) / sizes.capacities[a]).clamp(1e-3, 1.0);
            sizes.rate(network, a) + sizes.fixed_rate(network, a) * (1.0 / fill - 1.0)
        };
        let rates: Vec<f64> = network.arcs.iter().enumerate().map(rate).collect();
        let route = |_: &mut (), finder: &mut Finder, k: usize| {
            let size = sizes.commodities[k];
            let filled = |a: usize| (expected[a].max(size).floor() / sizes.capacities[a]).ceil();
            let costs = WithDepartures {
                cost: |a: usize| rates[a] * size,
                units: |a: usize| network.arcs[a].min_units.max(filled(a) as i64),
                price: |arc: &Arc| PARAMS.slope_scaling.departure_share * arc.units_cost(1),
                path_weight: 1.0,
            };
            finder.cheapest(network, k, &costs).map_or(Route::Direct, |route| route.0)
        };
        let floors: Vec<f64> = rates.iter().map(|rate| least * rate).collect();
        routes = network.map_commodities(&floors, || (), route);
        if budget.is_over() {
            break;
        }
        let mut loads = vec![0.0; network.arcs.len()];
        for (route, size) in routes.iter().zip(&sizes.commodities) {
            route.arcs().iter().for_each(|&a| loads[a as usize] += size);
        }
        for (expected, load) in expected.iter_mut().zip(loads) {
            *expected += PARAMS.slope_scaling.pace * (load - *expected);
        }
    }
    routes
}

/// Per site, whether it is a centre. Each next one is busy, and far from those before it.
fn choose_centres(problem: &Problem, sites: &Sites, count: usize, rng: &mut Pcg64Mcg) -> Vec<bool> {
    let Problem { network, sizes, .. } = problem;
    let mut volumes = vec![1.0; sites.count];
    for (trip, size) in sites.trips.iter().zip(&sizes.commodities) {
        trip.iter().for_each(|&site| volumes[site as usize] += size);
    }
    let mut is_centre = vec![false; sites.count];
    let mut distances = vec![f64::MAX.sqrt(); sites.count];
    let mut tree = ShortestPaths::default();
    for _ in 0..count {
        let candidates =
            (0..sites.count).filter(|&site| network.transfer[site] && !is_centre[site]);
        let score =
            |site: usize| (volumes[site] * distances[site] * rng.random_range(1.0..1.5), site);
        let Some((_, centre)) = candidates.map(score).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        is_centre[centre] = true;
        tree.run(network, centre as u32, Direction::Backward, None, |a| sizes.rate(network, a));
        distances.iter_mut().zip(&tree.distance).for_each(|(old, new)| *old = old.min(*new));
    }
    is_centre
}
