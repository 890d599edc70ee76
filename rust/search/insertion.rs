//! Shortest-path insertion: the first plan, and the repair of a plan that no longer fits.
//!
//! Commodities may overload an arc at a toll, and an arc's toll rises for as long as it is
//! overloaded, until those with the best alternatives give way.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::{Finder, Network, Route, Routes};
use crate::progress::Budget;

/// How fast the toll of an overloaded arc rises, and how fast the others' fade.
const TOLL_GROWTH: f64 = 1.3;
const TOLL_DECAY: f64 = 0.98;
/// After this many rounds, finding a plan is left to the later stages.
const ROUNDS: usize = 400;
/// A plan from scratch first has every commodity look this often for trucks to share.
const CONSOLIDATING_PASSES: usize = 2;

struct Inserter<'a> {
    network: &'a Network,
    plan: Routes,
    loads: Vec<i64>,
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
        let charge = |a: usize| {
            let (arc, load) = (&self.network.arcs[a], self.loads[a]);
            let units = arc.units_for(load + demand).min(arc.max_units)
                - arc.units_for(load).min(arc.max_units);
            let overload = (load + demand).saturating_sub(arc.max_load()).clamp(0, demand);
            let toll = if overload > 0 {
                self.tolls[a] * (1.0 + overload as f64 / demand as f64)
            } else {
                0.0
            };
            arc.unit_cost * demand as f64 + arc.fixed_cost * units as f64 + toll
        };
        let Some((route, _)) = self.finder.cheapest(self.network, k, &charge) else {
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

/// A feasible plan that keeps as much of `start` as it can, or one from scratch, if one turns up.
pub fn first_plan(
    network: &Network,
    start: Option<Routes>,
    seed: u64,
    budget: Budget,
) -> Option<Routes> {
    let costs = network.arcs.iter().map(|arc| arc.fixed_cost + arc.unit_cost * arc.capacity as f64);
    let toll = (0.01 * costs.sum::<f64>() / network.arcs.len().max(1) as f64).max(1e-9);
    let passes = if start.is_none() { CONSOLIDATING_PASSES } else { 0 };
    let mut inserter = Inserter {
        network,
        plan: start.unwrap_or_else(|| network.linear_routes()),
        loads: vec![0; network.arcs.len()],
        tolls: vec![toll; network.arcs.len()],
        finder: Finder::default(),
    };
    let mut lost = Vec::new();
    for (k, commodity) in network.commodities.iter().enumerate() {
        let route = &mut inserter.plan[k];
        if network.route_cost(k, route).is_none() || !network.fits(commodity.demand, route.arcs()) {
            *route = Route::Direct;
            lost.push(k);
        }
        inserter.shift(k, 1);
    }
    if !lost.into_iter().all(|k| inserter.reinsert(k)) {
        return None;
    }
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let mut order: Vec<usize> = (0..network.commodities.len()).collect();
    for round in 0..ROUNDS {
        let overloaded: Vec<bool> =
            (0..network.arcs.len()).map(|a| inserter.is_overloaded(a)).collect();
        if !overloaded.contains(&true) && (round >= passes || budget.is_over()) {
            return Some(inserter.plan);
        } else if budget.is_over() {
            break;
        }
        for (current, overloaded) in inserter.tolls.iter_mut().zip(overloaded) {
            let factor = if overloaded { TOLL_GROWTH } else { TOLL_DECAY };
            *current = (*current * factor).clamp(toll, 1e30 * toll);
        }
        // Now and then everyone moves, since the room that is needed may be held by a bystander.
        let everyone = round < passes || round % 8 == 7;
        order.shuffle(&mut rng);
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
