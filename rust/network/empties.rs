//! The runs that bring a fleet's units back. Given the loaded ones, they are a minimum-cost flow.

use std::collections::HashMap;

use super::flow::{Edge, Flow};
use super::{Load, Network, Plan, with_load};

/// Under variation, the counts this near a lane's own best are priced one by one, and those further
/// off in groups that double.
const EXACT_UNITS: i64 = 32;

/// A lane of a fleet. Its ends are *stations*: pairs of a fleet and a node that it serves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FleetLane {
    pub arc: usize,
    pub tail: u32,
    pub head: u32,
    pub empty_cost: f64,
}

impl FleetLane {
    /// An edge for up to `capacity` more runs, at `cost` each.
    pub fn more(&self, capacity: i64, cost: f64) -> Edge {
        Edge { tail: self.tail, head: self.head, cost, capacity }
    }

    /// The same for fewer runs.
    pub fn fewer(&self, capacity: i64, cost: f64) -> Edge {
        Edge { tail: self.head, head: self.tail, cost, capacity }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EmptyRuns {
    /// Per lane; none at all in a network without fleets.
    pub units: Vec<i64>,
    pub cost: f64,
    /// A lane into a node that some units of its fleet cannot leave.
    pub stranded: Option<usize>,
}

impl Network {
    /// The lanes that have a fleet, and the number of stations.
    pub fn fleet_lanes(&self) -> (Vec<FleetLane>, usize) {
        let Some(fleets) = &self.fleets else { return Default::default() };
        let mut stations = HashMap::new();
        let lanes = (0..self.lane_count).filter_map(|arc| {
            let fleet = fleets.of(arc)?;
            let [tail, head] = [self.arcs[arc].tail, self.arcs[arc].head].map(|node| {
                let count = stations.len() as u32;
                *stations.entry((fleet, self.site(node))).or_insert(count)
            });
            Some(FleetLane { arc, tail, head, empty_cost: fleets.empty_cost[arc] })
        });
        (lanes.collect(), stations.len())
    }

    /// The cheapest empty runs that balance `units`. If none do, as many as the limits allow.
    pub fn empty_runs(&self, units: &[i64]) -> EmptyRuns {
        let (lanes, stations) = self.fleet_lanes();
        if lanes.is_empty() {
            return EmptyRuns::default();
        }
        let flow = self.empty_flow(&lanes, stations, units);
        let mut runs = EmptyRuns { units: vec![0; self.lane_count], ..EmptyRuns::default() };
        for (edge, lane) in lanes.iter().enumerate() {
            runs.units[lane.arc] = flow.on(edge);
            runs.cost += flow.on(edge) as f64 * lane.empty_cost;
        }
        runs.stranded = flow.stranded().and_then(|station| {
            lanes.iter().find(|lane| lane.head as usize == station).map(|lane| lane.arc)
        });
        runs
    }

    /// The lanes that bring more of `units` into some part of a fleet than can leave it again.
    pub fn dead_ends(&self, units: &[i64]) -> Vec<usize> {
        let (lanes, stations) = self.fleet_lanes();
        let is_inside = self.empty_flow(&lanes, stations, units).within_reach();
        let enters = |lane: &&FleetLane| {
            units[lane.arc] > 0 && is_inside[lane.head as usize] && !is_inside[lane.tail as usize]
        };
        lanes.iter().filter(enters).map(|lane| lane.arc).collect()
    }

    /// Adds units to the lanes of fleets, in the cheapest way. A unit goes back as a planned one
    /// where `empty_cost` is above `fixed_cost`, and under variation also where that saves enough on
    /// hired ones. Returns whether no count has moved so far as to be priced in a group, so that the
    /// result is surely the cheapest.
    pub fn reposition(&self, plan: &mut Plan) -> bool {
        let (lanes, stations) = self.fleet_lanes();
        let is_idle = |lane: &FleetLane| self.arcs[lane.arc].fixed_cost < lane.empty_cost;
        if lanes.is_empty() || !(self.variation.is_some() || lanes.iter().any(is_idle)) {
            return true;
        }
        // Each with its lane, and what a unit of its flow adds to the planned units there.
        let mut edges: Vec<(Edge, usize, i64)> = Vec::new();
        with_load!(self, L => {
            let loads = self.full_loads::<L>(&plan.routes);
            for lane in &lanes {
                let (a, arc, floor) = (lane.arc, &self.arcs[lane.arc], plan.units[lane.arc]);
                let price = arc.fixed_cost.min(lane.empty_cost);
                let hired = |units| loads[a].extras_cost(self, a, units);
                let slope = |low: i64, high: i64| {
                    arc.fixed_cost - (hired(low) - hired(high)) / (high - low) as f64
                };
                let best = if L::VARIES { loads[a].best_units(self, a, floor) } else { floor };
                for (near, far) in groups(best - floor) {
                    let cost = -slope(best - far, best - near);
                    edges.push((lane.fewer(far - near, cost.max(0.0)), a, -1));
                }
                plan.units[a] = best;
                let mut spare = self.spare(lane, &plan.units);
                for (near, far) in groups(if L::VARIES { spare } else { 0 }) {
                    let cost = slope(best + near, best + far);
                    if cost >= price {
                        break;
                    }
                    edges.push((lane.more(far - near, cost.max(0.0)), a, 1));
                    spare -= far - near;
                }
                edges.push((lane.more(spare, price), a, i64::from(is_idle(lane))));
            }
        });
        let flow = Flow::new(stations, edges.iter().map(|edge| edge.0));
        let flow = balanced(flow, &lanes, &plan.units);
        let best = plan.units.clone();
        for (edge, &(_, a, sign)) in edges.iter().enumerate() {
            plan.units[a] += sign * flow.on(edge);
        }
        self.variation.is_none()
            || plan.units.iter().zip(best).all(|(units, best)| (units - best).abs() < EXACT_UNITS)
    }

    fn empty_flow(&self, lanes: &[FleetLane], stations: usize, units: &[i64]) -> Flow {
        let edges = lanes.iter().map(|lane| lane.more(self.spare(lane, units), lane.empty_cost));
        balanced(Flow::new(stations, edges), lanes, units)
    }

    /// How many more runs the lane's limit allows.
    fn spare(&self, lane: &FleetLane, units: &[i64]) -> i64 {
        (self.arcs[lane.arc].max_units - units[lane.arc].max(0)).max(0)
    }
}

/// The flow that takes each of `units` back to where it began.
fn balanced(mut flow: Flow, lanes: &[FleetLane], units: &[i64]) -> Flow {
    lanes.iter().for_each(|lane| flow.require(lane.head, lane.tail, units[lane.arc]));
    flow.solve();
    flow
}

/// Splits `0..count` into ranges: single numbers at first.
fn groups(count: i64) -> impl Iterator<Item = (i64, i64)> {
    let after = move |start: i64| {
        let length = if start < EXACT_UNITS { 1 } else { start };
        (start < count).then(|| (start, start.saturating_add(length).min(count)))
    };
    std::iter::successors(after(0), move |group| after(group.1))
}
