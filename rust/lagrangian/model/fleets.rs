//! The fleets as the relaxation sees them.
//!
//! A unit that no load, contract or promise needs counts as an empty run, at the lesser of the two
//! prices. So an arc's own units keep their usual bounds. Empty runs are not limited.

use crate::network::{Features, FleetLane, Flow, Network, Routes};

/// The plain LP's fractional units are balanced in whole numbers of this many to a unit.
const PARTS: f64 = 256.0;

pub struct FleetGraph {
    /// Those that may run a unit.
    pub lanes: Vec<FleetLane>,
    pub stations: usize,
}

impl FleetGraph {
    pub fn new(network: &Network) -> Self {
        let (mut lanes, stations) = network.fleet_lanes();
        lanes.retain(|lane| network.arcs[lane.arc].max_units > 0);
        for lane in &mut lanes {
            lane.empty_cost = lane.empty_cost.min(network.arcs[lane.arc].fixed_cost);
        }
        Self { lanes, stations }
    }

    /// Per arc, what `prices` per station add to a planned unit; empty without fleets.
    pub fn shifts(&self, network: &Network, prices: &[f64]) -> Vec<f64> {
        let mut shifts = vec![0.0; if self.lanes.is_empty() { 0 } else { network.arcs.len() }];
        for lane in &self.lanes {
            shifts[lane.arc] = prices[lane.tail as usize] - prices[lane.head as usize];
        }
        shifts
    }

    /// The stations' prices and the empty runs that balance `routes` with fractional units. Under
    /// variation hired units can take an imbalance away, so both start at 0.
    pub fn balance(&self, network: &Network, routes: &Routes) -> (Vec<f64>, Vec<f32>) {
        let edges = self.lanes.iter().map(|lane| lane.more(i64::MAX / 2, lane.empty_cost));
        let (mut flow, loads) = (Flow::new(self.stations, edges), network.loads(routes));
        for lane in self.lanes.iter().filter(|_| !network.has(Features::VARIATION)) {
            let arc = &network.arcs[lane.arc];
            let units = (loads[lane.arc] as f64 / arc.capacity as f64).max(arc.min_units as f64);
            flow.require(lane.head, lane.tail, (PARTS * units).min(1e12) as i64);
        }
        flow.solve();
        let empties = (0..self.lanes.len()).map(|edge| (flow.on(edge) as f64 / PARTS) as f32);
        (flow.potentials().to_vec(), empties.collect())
    }
}
