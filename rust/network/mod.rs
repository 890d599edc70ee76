//! The problem data. Volumes are integers: the caller scales decimal demands and capacities.

mod aim;
mod arc;
mod finder;
mod hubs;
mod lists;
mod plan;
mod routes;
mod shortest;
mod times;
mod usage;

use std::sync::OnceLock;

pub use arc::Arc;
pub use finder::{Fares, Finder, Itinerary};
pub use hubs::Node;
pub use lists::Lists;
pub use plan::{Costs, Evaluation, Plan, PlanError, Route, Routes};
pub use routes::{FixedRoutes, Paths, RouteLimits};
pub use shortest::{Direction, ShortestPaths};

/// `max_units` of an arc that may buy any number of units.
pub const UNLIMITED: i64 = i64::MAX;

/// The most that one capacity, or all demands together, may be. Sums stay exact in an `f64`.
pub const MAX_VOLUME: i64 = 1 << 52;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Commodity {
    pub origin: u32,
    /// May equal the origin; the route is then empty.
    pub destination: u32,
    /// May be zero; the commodity then needs a route but no unit.
    pub demand: i64,
    /// Infinite when there is no direct option.
    pub direct_cost: f64,
    /// Infinite when nothing is promised.
    pub lead_time: f64,
}

impl Commodity {
    /// A commodity with no direct option and no promise.
    pub fn new(origin: u32, destination: u32, demand: i64) -> Self {
        Self { origin, destination, demand, direct_cost: f64::INFINITY, lead_time: f64::INFINITY }
    }
}

/// A problem as the user states it.
#[derive(Clone, Debug, Default)]
pub struct Statement {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    pub commodities: Vec<Commodity>,
    /// `None`: any route within the limits is allowed.
    pub paths: Option<Paths>,
    pub limits: Option<RouteLimits>,
    pub fixed: Option<FixedRoutes>,
}

/// A problem as the algorithms see it: hubs are arcs, and a fixed route is a list of one.
#[derive(Clone, Debug)]
pub struct Network {
    /// Per node: may a route pass through it?
    pub transfer: Vec<bool>,
    /// Per node, what a route loses there before it departs, unless that is its origin.
    pub handling_time: Vec<f64>,
    /// The user's lanes, then the arcs of the hubs.
    pub arcs: Vec<Arc>,
    pub lane_count: usize,
    pub commodities: Vec<Commodity>,
    /// Those of the commodities that are `listed`.
    pub paths: Paths,
    /// For the other commodities.
    pub limits: Option<RouteLimits>,
    /// Arcs by tail.
    pub leaving: Lists<u32>,
    /// Arcs by head.
    pub entering: Lists<u32>,
    is_listed: Vec<bool>,
    /// Per destination, made when a search first needs it.
    reaches: Vec<OnceLock<Vec<finder::Use>>>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum NetworkError {
    #[error("node {0} has a cost, time or limit out of range")]
    Node(usize),
    #[error("arc {0} has an unknown end, or a capacity, cost, time or limit out of range")]
    Arc(usize),
    #[error("commodity {0} has an unknown end, or a demand, cost or time out of range")]
    Commodity(usize),
    #[error("the path offsets or route limits do not match the commodities and arcs")]
    Shape,
    #[error("path {0} is not a route of its commodity, or its cost is out of range")]
    Path(usize),
}

impl Network {
    /// A network of plain nodes, with no route fixed or limited.
    pub fn new(
        transfer: Vec<bool>,
        arcs: Vec<Arc>,
        commodities: Vec<Commodity>,
        paths: Option<Paths>,
    ) -> Result<Self, NetworkError> {
        let nodes = transfer.into_iter().map(Node::plain).collect();
        Self::stated(Statement { nodes, arcs, commodities, paths, ..Statement::default() })
    }

    /// Checks every invariant that the algorithms rely on.
    pub fn stated(statement: Statement) -> Result<Self, NetworkError> {
        let Statement { nodes, arcs, commodities, paths, limits, fixed } = statement;
        if let Some(index) = nodes.iter().position(|node| !node.is_valid()) {
            return Err(NetworkError::Node(index));
        }
        if let Some(index) = arcs.iter().position(|arc| !arc.is_valid(nodes.len())) {
            return Err(NetworkError::Arc(index));
        }
        let mut room = MAX_VOLUME;
        for (index, commodity) in commodities.iter().enumerate() {
            let valid = (commodity.origin.max(commodity.destination) as usize) < nodes.len()
                && (0..=room).contains(&commodity.demand)
                && commodity.direct_cost >= 0.0
                && commodity.lead_time >= 0.0;
            if !valid {
                return Err(NetworkError::Commodity(index));
            }
            room -= commodity.demand;
        }
        let mut network = Self {
            transfer: nodes.iter().map(|node| node.transfer).collect(),
            handling_time: nodes.iter().map(|node| node.handling_time).collect(),
            lane_count: arcs.len(),
            arcs,
            commodities,
            paths: Paths::default(),
            limits: None,
            leaving: Lists::default(),
            entering: Lists::default(),
            is_listed: Vec::new(),
            reaches: Vec::new(),
        };
        network.allow(paths, limits, fixed)?;
        network.split_hubs(&nodes);
        let by_node = |end: fn(&Arc) -> u32| {
            let pairs = network.arcs.iter().zip(0..).map(|(arc, a)| (end(arc) as usize, a));
            Lists::grouped(network.node_count(), pairs)
        };
        (network.leaving, network.entering) = (by_node(|arc| arc.tail), by_node(|arc| arc.head));
        network.reaches = vec![OnceLock::new(); network.node_count()];
        Ok(network)
    }

    pub fn node_count(&self) -> usize {
        self.transfer.len()
    }

    /// All demands together.
    pub fn volume(&self) -> i64 {
        self.commodities.iter().map(|commodity| commodity.demand).sum()
    }

    /// Whether every arc of the route could carry `demand` if it carried nothing else.
    pub fn fits(&self, demand: i64, arcs: &[u32]) -> bool {
        arcs.iter().all(|&a| demand <= self.arcs[a as usize].max_load())
    }

    /// What `demand` pays in unit costs along `arcs`.
    pub fn flow_cost(&self, demand: i64, arcs: &[u32]) -> f64 {
        demand as f64 * arcs.iter().map(|&a| self.arcs[a as usize].unit_cost).sum::<f64>()
    }
}

fn is_amount(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}
