//! Shortest-path insertion: the first plan, and the repair of a plan that no longer fits.
//!
//! Commodities may overload an arc at a toll, and an arc's toll rises for as long as it is
//! overloaded, until those with the best alternatives give way.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::fares::Frequent;
use super::options::can_be_on_time;
use super::tuning::TUNING;
use crate::network::{Arc, Finder, Network, Plan, Route, Routes};
use crate::progress::Budget;

struct Inserter<'a> {
    network: &'a Network,
    plan: Routes,
    loads: Vec<i64>,
    /// Per arc, the units that it runs whatever its load.
    units: Vec<i64>,
    /// Per arc, what overloading it costs.
    tolls: Vec<f64>,
    finder: Finder,
}

impl Inserter<'_> {
    fn shift(&mut self, k: usize, sign: i64) {
        for &a in self.plan[k].arcs() {
            self.loads[a as usize] += sign * self.network.commodities[k].demand;
        }
    }

    /// Moves commodity `k` to its cheapest route; false if it has none.
    fn reinsert(&mut self, k: usize) -> bool {
        self.shift(k, -1);
        let demand = self.network.commodities[k].demand;
        let units = |a: usize, load: i64| {
            let arc = &self.network.arcs[a];
            arc.least_units(load).max(self.units[a]).min(arc.max_units)
        };
        let charge = |a: usize| {
            let (arc, load) = (&self.network.arcs[a], self.loads[a]);
            let overload = (load + demand).saturating_sub(arc.max_load()).clamp(0, demand);
            let toll = if overload > 0 {
                self.tolls[a] * (1.0 + overload as f64 / demand as f64)
            } else {
                0.0
            };
            arc.cost(units(a, load + demand) - units(a, load), demand) + toll
        };
        let fares = Frequent {
            toll: charge,
            units: |a: usize| units(a, self.loads[a] + demand),
            price: |arc: &Arc| arc.units_cost(1),
            path_weight: 1.0,
        };
        let Some((route, _)) = self.finder.cheapest(self.network, k, &fares) else {
            return false;
        };
        self.plan[k] = route;
        self.shift(k, 1);
        true
    }

    fn is_overloaded(&self, a: usize) -> bool {
        self.loads[a] > self.network.arcs[a].max_load()
    }
}

/// A feasible plan that keeps as much of `start` as it can, its units included, if one turns up.
/// Every commodity first looks `passes` times for units to share.
pub fn mend(
    network: &Network,
    start: Plan,
    passes: usize,
    rng: &mut Pcg64Mcg,
    budget: Budget,
) -> Option<Plan> {
    let costs = network.arcs.iter().map(|arc| arc.cost(1, arc.capacity));
    let toll = (0.01 * costs.sum::<f64>() / network.arcs.len().max(1) as f64).max(1e-9);
    let units = start.units.iter().zip(&network.arcs).map(|(&units, arc)| units.min(arc.max_units));
    let mut inserter = Inserter {
        network,
        plan: start.routes,
        units: units.collect(),
        loads: vec![0; network.arcs.len()],
        tolls: vec![toll; network.arcs.len()],
        finder: Finder::default(),
    };
    let mut lost = Vec::new();
    for (k, commodity) in network.commodities.iter().enumerate() {
        let route = &mut inserter.plan[k];
        if network.route_cost(k, route).is_none()
            || !network.fits(commodity.demand, route.arcs())
            || !can_be_on_time(network, commodity, route.arcs())
        {
            *route = Route::Direct;
            lost.push(k);
        }
        inserter.shift(k, 1);
    }
    if !lost.into_iter().all(|k| !budget.is_over() && inserter.reinsert(k)) {
        return None;
    }
    let mut order: Vec<usize> = (0..network.commodities.len()).collect();
    for round in 0..TUNING.insertion.rounds {
        let overloaded: Vec<bool> =
            (0..network.arcs.len()).map(|a| inserter.is_overloaded(a)).collect();
        if !overloaded.contains(&true) && (round >= passes || budget.is_over()) {
            return Some(network.top_up(Plan { routes: inserter.plan, units: inserter.units }));
        } else if budget.is_over() {
            break;
        }
        for (current, overloaded) in inserter.tolls.iter_mut().zip(overloaded) {
            let factor =
                if overloaded { TUNING.insertion.toll_growth } else { TUNING.insertion.toll_decay };
            *current = (*current * factor).clamp(toll, 1e30 * toll);
        }
        // Now and then everyone moves, since the room that is needed may be held by a bystander.
        let everyone = round < passes || round % 8 == 7;
        order.shuffle(rng);
        for &k in order.iter().take_while(|_| !budget.is_over()) {
            if everyone
                || inserter.plan[k].arcs().iter().any(|&a| inserter.is_overloaded(a as usize))
            {
                inserter.reinsert(k);
            }
        }
    }
    None
}
