//! The Lagrangian dive: round the most nearly whole unit counts, let the multipliers adjust, repeat.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::departures::WithDepartures;
use crate::lagrangian::{Average, Relaxation, Step};
use crate::network::{Arc, Finder, Lists, Network, Plan, Route, Routes};
use crate::progress::Budget;
use crate::search::params::PARAMS;

/// Dives from the relaxation's present state; `None` if the budget ends first. The plan may
/// overload arcs.
pub fn dive(relaxation: &mut Relaxation, rng: &mut Pcg64Mcg, budget: Budget) -> Option<Plan> {
    let (network, params) = (relaxation.network, &PARAMS.dive);
    let (mut rounds, step) = (0, Step { size: params.step, averaging: 0.5 });
    loop {
        rounds += 1;
        for iterations in params.iterations {
            relaxation.reset_average();
            for _ in 0..iterations {
                (!budget.is_over()).then(|| relaxation.iterate(step))?;
            }
        }
        let average = relaxation.take_average();
        let (mut limits, mut fractional) = (Vec::new(), Vec::new());
        for (a, &units) in average.units[..network.arcs.len()].iter().enumerate() {
            let (up, down) = (units.fract(), params.downward * (1.0 - units.fract()));
            let limit =
                if up >= down { (a, units as i64 + 1, i64::MAX) } else { (a, 0, units as i64) };
            if up >= 1.0 - params.whole {
                limits.push(limit);
            } else if up >= params.whole {
                let sureness = up.max(down) - params.bulk * units.floor().min(3.0);
                fractional.push((sureness + params.noise * rng.random::<f64>(), limit));
            }
        }
        if fractional.is_empty() || rounds == params.most_rounds {
            return Some(follow_average(network, &average));
        }
        fractional.sort_by(|a, b| b.0.total_cmp(&a.0));
        fractional.truncate(2 + (params.rate * fractional.len() as f64) as usize);
        relaxation
            .restrict(limits.into_iter().chain(fractional.into_iter().map(|(_, limit)| limit)));
        if relaxation.problem.favours_sets() && rounds % params.renewal_period == 0 {
            relaxation.renew_blocks(&average);
        }
    }
}

/// The routes of `follow_flows`, with the averaged departures wherever a promise may need them.
pub fn follow_average(network: &Network, average: &Average) -> Plan {
    let departures =
        |(arc, units): (&Arc, &f64)| if arc.wait_time > 0.0 { units.round() as i64 } else { 0 };
    let units = network.arcs.iter().zip(&average.units).map(departures).collect();
    network.top_up(Plan { routes: follow_flows(network, average), units })
}

/// Gives each commodity the route that most of its averaged flow takes, among those that it may.
pub fn follow_flows(network: &Network, average: &Average) -> Routes {
    let pairs = average
        .flows
        .iter()
        .zip(0u32..)
        .flat_map(|(flows, a)| flows.iter().map(move |&(k, share)| (k as usize, (a, share))));
    let by_commodity = Lists::grouped(network.commodities.len(), pairs);
    let length = |share: f64| 0.01 - (0.001 + 0.999 * share).ln().min(0.0);
    let mut lengths = vec![length(0.0); network.arcs.len()];
    let mut finder = Finder::default();
    let route = |(k, flows): (usize, &[(u32, f32)])| {
        let commodity = &network.commodities[k];
        let mut leaving = 0.0;
        for (a, share) in flows.iter().map(|&(a, share)| (a as usize, f64::from(share))) {
            let is_free = network.arcs[a].fixed_cost == 0.0;
            lengths[a] = length(share * if is_free { 1.0 } else { average.units[a].min(1.0) });
            leaving += if network.arcs[a].tail == commodity.origin { share } else { 0.0 };
        }
        let costs = WithDepartures {
            cost: |a: usize| lengths[a],
            units: |a: usize| average.units[a].round() as i64,
            price: |_: &Arc| length(0.3),
            path_weight: 0.0,
        };
        let is_direct = leaving < 0.5 && commodity.direct_cost.is_finite();
        finder.search(network, k, &costs, if is_direct { 0.0 } else { f64::INFINITY }, 1);
        flows.iter().for_each(|&(a, _)| lengths[a as usize] = length(0.0));
        finder.found().next().map_or(Route::Direct, |found| Route::Arcs(found.arcs))
    };
    by_commodity.iter().enumerate().map(route).collect()
}
