//! What the instance's costs say about the sizes of bounds and multipliers.

use super::levels::TOP_LEVEL;
use crate::lagrangian::params::PARAMS;
use crate::network::{Network, Route};

/// The values that a plan's cost can take.
#[derive(Clone, Copy, Debug)]
pub struct CostRange {
    /// If there is a plan, the relaxed problem has one that costs no more than this.
    pub dearest: f64,
    whole: bool,
}

impl CostRange {
    pub fn new(network: &Network) -> Self {
        let (volume, has_waits) = (network.volume(), network.has_waits());
        let arcs = network.arcs.iter().map(|arc| {
            let load = volume.min(arc.max_load());
            let relied_on = if has_waits && arc.wait_time > 0.0 { TOP_LEVEL } else { 0 };
            arc.cost(arc.least_units(load).max(relied_on.min(arc.max_units)), load)
        });
        let route_costs = |k: usize| {
            let paths = network.paths.cost[network.paths.of(k)].iter();
            paths
                .chain([&network.commodities[k].direct_cost])
                .copied()
                .filter(|cost| cost.is_finite())
        };
        let routes = (0..network.commodities.len()).map(route_costs);
        Self {
            dearest: arcs.chain(routes.map(|costs| costs.fold(0.0, f64::max))).sum(),
            whole: network.has_whole_costs(),
        }
    }

    /// Whether the bound proves that there is no plan.
    pub fn is_beyond(&self, bound: f64) -> bool {
        bound > self.dearest * (1.0 + 1e-6)
    }

    /// Raises a bound to a value that a plan's cost can take.
    pub fn round_up(&self, bound: f64) -> f64 {
        let bound = if bound > 0.0 { bound } else { 0.0 };
        if self.whole { bound.ceil() } else { bound }
    }
}

/// What each commodity's multipliers are measured against: the cost per leg of a simple plan,
/// shared out by a power of the demand. It grows with the costs and ignores the unit of volume.
/// Returns those powers too.
pub fn natural_scales(
    network: &Network,
    routes: &[Route],
    costs: CostRange,
) -> (Vec<f32>, Vec<f32>) {
    let sizes: Vec<f64> = network
        .commodities
        .iter()
        .map(|commodity| (commodity.demand as f64).powf(PARAMS.steps.demand_power))
        .collect();
    let mut loads = vec![0; network.arcs.len()];
    let (mut legs, mut cost) = (0.0, 0.0);
    for (k, route) in routes.iter().enumerate().filter(|(_, route)| !route.arcs().is_empty()) {
        let demand = network.commodities[k].demand;
        route.arcs().iter().for_each(|&a| loads[a as usize] += demand);
        legs += sizes[k] * route.arcs().len() as f64;
        cost += PARAMS.steps.other_costs
            * (network.flow_cost(demand, route.arcs())
                + network.route_cost(k, route).unwrap_or(0.0));
    }
    for (arc, load) in network.arcs.iter().zip(loads) {
        cost += arc.units_cost(arc.units_for(load));
    }
    let rate = match cost > 0.0 {
        true => cost / legs,
        false => PARAMS.steps.other_costs * costs.dearest / sizes.iter().sum::<f64>().max(1.0),
    };
    sizes.iter().map(|&size| (((rate * size) as f32).max(1e-20), size as f32)).unzip()
}
