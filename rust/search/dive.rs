//! The Lagrangian dive: round the most nearly whole unit counts, let the multipliers adjust, repeat.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::lagrangian::{Average, Relaxation};
use crate::network::{Lists, Network, Route, Routes, ShortestPaths};
use crate::progress::Budget;

/// Counts this close to a whole number need no rounding.
const WHOLE: f64 = 0.08;
/// The share of the fractional counts that is rounded at a time.
const RATE: f64 = 0.12;
/// Counts that run into the thousands never settle on whole numbers.
const MOST_ROUNDS: usize = 80;
/// Between roundings: iterations to adjust, iterations to average over, and their step.
const ITERATIONS: [usize; 2] = [10, 30];
const STEP: f32 = 0.05;
/// Rounding down can strand commodities, so it must be this much surer than rounding up.
const DOWNWARD: f64 = 0.8;
/// Noise in the order of rounding, which makes dives differ.
const NOISE: f64 = 0.1;

/// Dives from the relaxation's present state; `None` if the budget ends first. The plan may
/// overload arcs.
pub fn dive(relaxation: &mut Relaxation, rng: &mut Pcg64Mcg, budget: Budget) -> Option<Routes> {
    let network = relaxation.network;
    let mut rounds = 0;
    loop {
        rounds += 1;
        let mut average = Average::default();
        for iterations in ITERATIONS {
            for _ in 0..iterations {
                (!budget.is_over()).then(|| relaxation.iterate(STEP))?;
            }
            average = relaxation.take_average();
        }
        let (mut limits, mut fractional) = (Vec::new(), Vec::new());
        for (a, &units) in average.units[..network.arcs.len()].iter().enumerate() {
            let (up, down) = (units.fract(), DOWNWARD * (1.0 - units.fract()));
            let limit =
                if up >= down { (a, units as i64 + 1, i64::MAX) } else { (a, 0, units as i64) };
            if up >= 1.0 - WHOLE {
                limits.push(limit);
            } else if up >= WHOLE {
                fractional.push((up.max(down) + NOISE * rng.random::<f64>(), limit));
            }
        }
        if fractional.is_empty() || rounds == MOST_ROUNDS {
            return Some(follow_flows(network, &average));
        }
        fractional.sort_by(|a, b| b.0.total_cmp(&a.0));
        fractional.truncate(2 + (RATE * fractional.len() as f64) as usize);
        relaxation
            .restrict(limits.into_iter().chain(fractional.into_iter().map(|(_, limit)| limit)));
        relaxation.renew_blocks(&average);
    }
}

/// Gives each commodity the route that most of its averaged flow takes.
pub fn follow_flows(network: &Network, average: &Average) -> Routes {
    let pairs = average
        .flows
        .iter()
        .zip(0u32..)
        .flat_map(|(flows, a)| flows.iter().map(move |&(k, share)| (k as usize, (a, share))));
    let by_commodity = Lists::grouped(network.commodities.len(), pairs);
    let mut shares = vec![0.0; network.arcs.len()];
    let mut tree = ShortestPaths::default();
    let route = |(k, flows): (usize, &[(u32, f32)])| {
        let commodity = &network.commodities[k];
        flows.iter().for_each(|&(a, share)| shares[a as usize] = f64::from(share));
        let leaving: f64 =
            network.leaving[commodity.origin as usize].iter().map(|&a| shares[a as usize]).sum();
        let length = |a: usize| match network.fits(commodity.demand, &[a as u32]) {
            true => 0.01 - (0.001 + 0.999 * shares[a] * average.units[a].min(1.0)).ln().min(0.0),
            false => f64::INFINITY,
        };
        let arcs = match network.all_listed() {
            _ if leaving < 0.5 && commodity.direct_cost.is_finite() => None,
            Some(paths) => {
                let total = |arcs: &&[u32]| arcs.iter().map(|&a| length(a as usize)).sum::<f64>();
                paths
                    .of(k)
                    .map(|p| &paths.arcs[p])
                    .min_by(|a, b| total(a).total_cmp(&total(b)))
                    .map(<[_]>::to_vec)
            }
            None => {
                let is_connected = tree.between(network, commodity, length).is_finite();
                is_connected.then(|| tree.route_to(network, commodity.destination))
            }
        };
        flows.iter().for_each(|&(a, _)| shares[a as usize] = 0.0);
        arcs.map_or(Route::Direct, Route::Arcs)
    };
    by_commodity.iter().enumerate().map(route).collect()
}
