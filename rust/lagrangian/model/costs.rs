//! What the instance's costs say about the sizes of bounds and multipliers.

use super::levels::TOP_LEVEL;
use crate::lagrangian::params::PARAMS;
use crate::network::{Network, Route};

/// The values that a plan's cost can take.
#[derive(Clone, Copy, Debug)]
pub struct CostRange {
    /// If there is a plan, the relaxed problem has one that costs no more than this.
    pub dearest: f64,
    /// No unit costs more than this to bring back.
    pub return_trip: f64,
    whole: bool,
}

impl CostRange {
    pub fn new(network: &Network) -> Self {
        let (volume, has_waits) = (network.volume(), network.has_waits());
        let peaks: Vec<f64> =
            (0..network.measure_count()).map(|m| network.peak_volume(m)).collect();
        let (lanes, stations) = network.fleet_lanes();
        let return_trip =
            stations as f64 * lanes.iter().map(|lane| lane.empty_cost).fold(0.0, f64::max);
        let arcs = network.arcs.iter().enumerate().map(|(a, arc)| {
            let counts =
                peaks.iter().enumerate().map(|(m, peak)| peak / network.capacity_in(m, a) as f64);
            let peak = counts.fold(0.0, f64::max).ceil();
            let hired =
                network.variation.as_ref().map_or(0.0, |own| own.extra_cost[a] * (peak + 1.0));
            let relied_on = if has_waits && arc.wait_time > 0.0 { TOP_LEVEL } else { 0 };
            let units = (peak as i64).max(relied_on).clamp(arc.min_units, arc.max_units);
            arc.cost(units, volume.min(arc.max_load())) + hired + return_trip * units as f64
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
            return_trip,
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

/// Per measure, how much of the first one it stands for in the freight as a whole.
pub fn equivalents(network: &Network) -> Vec<f64> {
    let total =
        |m: usize| (0..network.commodities.len()).map(|k| network.demand_in(m, k)).sum::<i64>();
    (0..network.measure_count()).map(|m| total(0).max(1) as f64 / total(m).max(1) as f64).collect()
}

/// What each commodity's multipliers are measured against: the cost per leg of a simple plan,
/// shared out by a power of the demand. It grows with the costs and ignores the unit of volume.
/// Returns those powers too.
pub fn natural_scales(
    network: &Network,
    equivalents: &[f64],
    routes: &[Route],
    costs: CostRange,
) -> (Vec<f32>, Vec<f32>) {
    let size = |k: usize| {
        let demands =
            equivalents.iter().enumerate().map(|(m, rate)| rate * network.demand_in(m, k) as f64);
        demands.fold(0.0, f64::max).powf(PARAMS.steps.demand_power)
    };
    let sizes: Vec<f64> = (0..network.commodities.len()).map(size).collect();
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
