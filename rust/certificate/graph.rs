//! The graph that a certificate speaks of: hubs are arcs, and a fixed route is a list of paths.
//!
//! A node that transfers, and has a cost or a limit that all the freight could pass, is split.
//! Lanes arrive at a new node, and an arc of at most one unit leads from there to the old one.
//! The new nodes and arcs follow the user's, in the order of the hubs.

use std::ops::Range;

use super::instance::{Instance, Measure, PathList, RouteLimits, UNLIMITED};
use crate::network::Lists;

#[derive(Clone, Copy, Debug, Default)]
pub struct Arc {
    pub tail: u32,
    pub head: u32,
    pub capacity: i64,
    pub fixed_cost: f64,
    /// Per scaled volume.
    pub unit_cost: f64,
    pub min_units: i64,
    pub max_units: i64,
    pub transit_time: f64,
    pub wait_time: f64,
}

impl Arc {
    pub fn is_unlimited(&self) -> bool {
        self.max_units == UNLIMITED
    }
}

/// A lane of a fleet, with the places of its two ends among the fleets' prices.
pub struct FleetLane {
    pub arc: usize,
    pub leaves: usize,
    pub enters: usize,
    pub empty_cost: f64,
}

pub struct Variation {
    /// Per commodity, its deviation as a share of its demand in any measure.
    pub spread: Vec<f64>,
    /// Per lane.
    pub extra_cost: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Commodity {
    pub id: usize,
    pub origin: u32,
    pub destination: u32,
    pub demand: i64,
    /// Infinite if it may not ship direct.
    pub direct_cost: f64,
    pub lead_time: f64,
    is_listed: bool,
}

pub struct Graph {
    pub transfer: Vec<bool>,
    /// Per node, for a route that departs from it and did not start there.
    pub handling_time: Vec<f64>,
    pub arcs: Vec<Arc>,
    pub lane_count: usize,
    pub leaving: Lists<u32>,
    pub entering: Lists<u32>,
    pub commodities: Vec<Commodity>,
    /// The first is repeated in `Arc::capacity` and `Commodity::demand`.
    pub measures: Vec<Measure>,
    pub variation: Option<Variation>,
    pub fleet_lanes: Vec<FleetLane>,
    /// The fleets times the user's nodes.
    pub fleet_places: usize,
    /// Per arc, in the first measure; negative if even a shipment of no volume is too much.
    max_loads: Vec<i64>,
    pub paths: PathList,
    pub limits: Option<RouteLimits>,
}

impl Graph {
    pub fn new(instance: &Instance) -> Self {
        let (nodes, lane_count) = (instance.transfer.len(), instance.tail.len());
        let hubs = hubs(instance);
        let mut hub_arc = vec![None; nodes];
        let mut arrivals: Vec<u32> = (0..nodes as u32).collect();
        for (hub, a) in hubs.iter().zip(lane_count as u32..) {
            (arrivals[hub.head as usize], hub_arc[hub.head as usize]) = (hub.tail, Some(a));
        }
        let node_count = nodes + hubs.len();
        let arcs: Vec<Arc> =
            (0..lane_count).map(|a| lane(instance, a, &arrivals)).chain(hubs).collect();
        let by_node = |end: fn(&Arc) -> u32| {
            Lists::grouped(node_count, arcs.iter().zip(0..).map(|(arc, a)| (end(arc) as usize, a)))
        };
        let mut measures = instance.measures.clone();
        measures[0].capacity.extend(arcs[lane_count..].iter().map(|hub| hub.capacity));
        for measure in &mut measures[1..] {
            measure.capacity.resize(arcs.len(), UNLIMITED);
        }
        let (commodities, variation) = (0..instance.origin.len(), variation(instance));
        let max_load = |(a, arc): (usize, &Arc)| match arc.max_units {
            0 if variation.is_some() && a < lane_count => -1,
            units => arc.capacity.saturating_mul(units),
        };
        Self {
            transfer: padded(&instance.transfer, node_count, true),
            handling_time: padded(&instance.handling_time, node_count, 0.0),
            lane_count,
            leaving: by_node(|arc| arc.tail),
            entering: by_node(|arc| arc.head),
            commodities: commodities.map(|k| commodity(instance, k, &arrivals)).collect(),
            measures,
            max_loads: arcs.iter().enumerate().map(max_load).collect(),
            variation,
            fleet_lanes: (0..lane_count).filter_map(|a| fleet_lane(instance, a)).collect(),
            fleet_places: nodes
                * instance.fleet.iter().fold(0, |count, &f| count.max(f + 1)) as usize,
            paths: paths(instance, &hub_arc),
            limits: instance.limits.clone(),
            arcs,
        }
    }

    pub fn node_count(&self) -> usize {
        self.transfer.len()
    }

    /// The user's nodes come first.
    pub fn site_count(&self) -> usize {
        self.node_count() + self.lane_count - self.arcs.len()
    }

    /// The commodity's only paths; `None` if it may take any route within the limits.
    pub fn listed(&self, commodity: &Commodity) -> Option<Range<usize>> {
        commodity.is_listed.then(|| self.paths.of(commodity.id))
    }

    /// Whether arc `a` could carry the commodity if it carried nothing else.
    #[inline]
    pub fn holds(&self, a: usize, commodity: &Commodity) -> bool {
        commodity.demand <= self.max_loads[a]
            && (self.measures.len() == 1 || self.holds_further(a, commodity))
    }

    #[inline(never)]
    fn holds_further(&self, a: usize, commodity: &Commodity) -> bool {
        let max_units = self.arcs[a].max_units;
        let fits = |measure: &Measure| {
            measure.capacity[a] == UNLIMITED
                || measure.demand[commodity.id] <= measure.capacity[a].saturating_mul(max_units)
        };
        self.measures[1..].iter().all(fits)
    }

    /// Whether arc `a` hires units on the day. It then plans one for any shipment, however light.
    pub fn hires(&self, a: usize) -> bool {
        self.variation.is_some() && a < self.lane_count
    }

    pub fn variance(&self, measure: usize, k: usize) -> f64 {
        let spread = self.variation.as_ref().map_or(0.0, |variation| variation.spread[k]);
        (spread * self.measures[measure].demand[k] as f64).powi(2)
    }

    pub fn has_promises(&self) -> bool {
        self.commodities.iter().any(|commodity| commodity.lead_time.is_finite())
    }

    /// Whether every plan's cost is a whole number. An expectation is not.
    pub fn has_whole_costs(&self) -> bool {
        let arcs = self.arcs.iter().flat_map(|arc| [arc.fixed_cost, arc.unit_cost]);
        let direct = self.commodities.iter().map(|commodity| commodity.direct_cost);
        let empties = self.fleet_lanes.iter().map(|lane| lane.empty_cost);
        let mut costs = arcs.chain(direct).chain(empties).chain(self.paths.cost.iter().copied());
        self.variation.is_none() && costs.all(|cost| cost == cost.floor())
    }
}

fn padded<T: Copy>(values: &[T], count: usize, rest: T) -> Vec<T> {
    values.iter().copied().chain(std::iter::repeat(rest)).take(count).collect()
}

fn hubs(instance: &Instance) -> Vec<Arc> {
    let (nodes, volume) = (instance.transfer.len(), instance.measures[0].demand.iter().sum());
    let is_hub = |&node: &usize| {
        let has_cost = instance.handling_cost[node] > 0.0 || instance.opening_cost[node] > 0.0;
        instance.transfer[node] && (has_cost || instance.max_throughput[node] < volume)
    };
    let arc = |(node, arrivals): (usize, u32)| Arc {
        tail: arrivals,
        head: node as u32,
        capacity: instance.max_throughput[node].min(volume).max(1),
        fixed_cost: instance.opening_cost[node],
        unit_cost: instance.handling_cost[node] / instance.volume_scale,
        max_units: (instance.max_throughput[node] > 0).into(),
        ..Arc::default()
    };
    (0..nodes).filter(is_hub).zip(nodes as u32..).map(arc).collect()
}

fn lane(instance: &Instance, a: usize, arrivals: &[u32]) -> Arc {
    Arc {
        tail: instance.tail[a],
        head: arrivals[instance.head[a] as usize],
        capacity: instance.measures[0].capacity[a],
        fixed_cost: instance.fixed_cost[a],
        unit_cost: instance.unit_cost[a] / instance.volume_scale,
        min_units: instance.min_units[a],
        max_units: instance.max_units[a],
        transit_time: instance.transit_time[a],
        wait_time: instance.wait_time[a],
    }
}

fn variation(instance: &Instance) -> Option<Variation> {
    let spread = |(&sd, &demand): (&f64, &i64)| sd * instance.volume_scale / demand.max(1) as f64;
    instance.demand_sd.iter().any(|&sd| sd > 0.0).then(|| Variation {
        spread: instance.demand_sd.iter().zip(&instance.measures[0].demand).map(spread).collect(),
        extra_cost: instance.extra_cost.clone(),
    })
}

fn fleet_lane(instance: &Instance, a: usize) -> Option<FleetLane> {
    let first = usize::try_from(instance.fleet[a]).ok()? * instance.transfer.len();
    let [leaves, enters] = [instance.tail[a], instance.head[a]].map(|node| first + node as usize);
    Some(FleetLane { arc: a, leaves, enters, empty_cost: instance.empty_cost[a] })
}

fn commodity(instance: &Instance, k: usize, arrivals: &[u32]) -> Commodity {
    let (origin, destination) = (instance.origin[k], instance.destination[k]);
    let must_ride = instance.is_fixed[k] && !instance.fixed_paths.of(k).is_empty();
    Commodity {
        id: k,
        origin,
        destination: if origin == destination { origin } else { arrivals[destination as usize] },
        demand: instance.measures[0].demand[k],
        direct_cost: if must_ride { f64::INFINITY } else { instance.direct_cost[k] },
        lead_time: instance.lead_time[k],
        is_listed: instance.is_fixed[k] || instance.paths.is_some(),
    }
}

/// Each commodity's fixed or else listed paths, with a hub's arc wherever they transfer at one.
fn paths(instance: &Instance, hub_arc: &[Option<u32>]) -> PathList {
    let mut all = PathList { first: vec![0], ..PathList::default() };
    for (k, &is_fixed) in instance.is_fixed.iter().enumerate() {
        if let Some(list) = is_fixed.then_some(&instance.fixed_paths).or(instance.paths.as_ref()) {
            for p in list.of(k) {
                let leg = |(leg, &a): (usize, &u32)| {
                    let hub = hub_arc[instance.tail[a as usize] as usize].filter(|_| leg > 0);
                    hub.into_iter().chain([a])
                };
                all.arcs.push(list.arcs[p].iter().enumerate().flat_map(leg));
                all.cost.push(list.cost[p]);
            }
        }
        all.first.push(all.cost.len() as u32);
    }
    all
}
