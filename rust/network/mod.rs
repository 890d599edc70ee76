//! The problem data. Volumes are integers: the caller scales decimal demands and capacities.

mod lists;
mod plan;
mod shortest;
mod usage;

pub use lists::Lists;
pub use plan::{Evaluation, Plan, PlanError, Route};
pub use shortest::{Direction, ShortestPaths};

/// `max_units` of an arc that may buy any number of units.
pub const UNLIMITED: i64 = i64::MAX;

/// The most that one capacity, or all demands together, may be. Sums stay exact in an `f64`.
pub const MAX_VOLUME: i64 = 1 << 52;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub tail: u32,
    pub head: u32,
    /// Volume that one unit carries; positive.
    pub capacity: i64,
    pub fixed_cost: f64,
    /// Cost per unit of scaled volume.
    pub unit_cost: f64,
    /// Zero closes the arc to every commodity that has a demand.
    pub max_units: i64,
}

impl Arc {
    /// The fewest units that carry `load`.
    pub fn units_for(&self, load: i64) -> i64 {
        (load + self.capacity - 1) / self.capacity
    }

    /// The most that the arc can carry.
    pub fn max_load(&self) -> i64 {
        self.capacity.saturating_mul(self.max_units)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Commodity {
    pub origin: u32,
    /// May equal the origin; the route is then empty.
    pub destination: u32,
    /// May be zero; the commodity then needs a route but no unit.
    pub demand: i64,
    /// Infinite when there is no direct option.
    pub direct_cost: f64,
}

/// Candidate routes, grouped by commodity. Each is simple and passes through transfer nodes only.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    /// Commodity `k` owns the paths `first[k]..first[k + 1]`.
    pub first: Vec<u32>,
    pub arcs: Lists<u32>,
    /// For the whole commodity, on top of arc costs.
    pub cost: Vec<f64>,
}

impl Paths {
    pub fn of(&self, commodity: usize) -> std::ops::Range<usize> {
        self.first[commodity] as usize..self.first[commodity + 1] as usize
    }
}

#[derive(Clone, Debug)]
pub struct Network {
    /// Per node: may a route pass through it?
    pub transfer: Vec<bool>,
    pub arcs: Vec<Arc>,
    pub commodities: Vec<Commodity>,
    /// `None`: any route is allowed.
    pub paths: Option<Paths>,
    /// Arcs by tail.
    pub leaving: Lists<u32>,
    /// Arcs by head.
    pub entering: Lists<u32>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum NetworkError {
    #[error("arc {0} has an unknown end, or a capacity, cost or limit out of range")]
    Arc(usize),
    #[error("commodity {0} has an unknown end, or a demand or cost out of range")]
    Commodity(usize),
    #[error("the path offsets do not match the commodities")]
    PathOffsets,
    #[error("path {0} is not a route of its commodity, or its cost is out of range")]
    Path(usize),
}

impl Network {
    /// Checks every invariant that the algorithms rely on.
    pub fn new(
        transfer: Vec<bool>,
        arcs: Vec<Arc>,
        commodities: Vec<Commodity>,
        paths: Option<Paths>,
    ) -> Result<Self, NetworkError> {
        let nodes = transfer.len();
        for (index, arc) in arcs.iter().enumerate() {
            let valid = (arc.tail.max(arc.head) as usize) < nodes
                && arc.tail != arc.head
                && (1..=MAX_VOLUME).contains(&arc.capacity)
                && is_cost(arc.fixed_cost)
                && is_cost(arc.unit_cost)
                && arc.max_units >= 0;
            if !valid {
                return Err(NetworkError::Arc(index));
            }
        }
        let mut room = MAX_VOLUME;
        for (index, commodity) in commodities.iter().enumerate() {
            let valid = (commodity.origin.max(commodity.destination) as usize) < nodes
                && (0..=room).contains(&commodity.demand)
                && commodity.direct_cost >= 0.0;
            if !valid {
                return Err(NetworkError::Commodity(index));
            }
            room -= commodity.demand;
        }
        let by_node = |end: fn(&Arc) -> u32| {
            Lists::grouped(nodes, arcs.iter().zip(0..).map(|(arc, a)| (end(arc) as usize, a)))
        };
        let (leaving, entering) = (by_node(|arc| arc.tail), by_node(|arc| arc.head));
        let network = Self { transfer, arcs, commodities, paths, leaving, entering };
        network.validate_paths()?;
        Ok(network)
    }

    pub fn node_count(&self) -> usize {
        self.transfer.len()
    }

    /// Whether `arcs` is a simple route of `commodity` that passes through transfer nodes only.
    pub fn is_route(&self, commodity: &Commodity, arcs: &[u32]) -> bool {
        let mut node = commodity.origin;
        for (leg, &a) in arcs.iter().enumerate() {
            let Some(arc) = self.arcs.get(a as usize) else { return false };
            let revisits = arcs[..leg].iter().any(|&b| self.arcs[b as usize].tail == arc.head);
            if arc.tail != node || revisits || (leg > 0 && !self.transfer[node as usize]) {
                return false;
            }
            node = arc.head;
        }
        node == commodity.destination
    }

    /// Whether every arc of the route could carry `demand` if it carried nothing else.
    pub fn fits(&self, demand: i64, arcs: &[u32]) -> bool {
        arcs.iter().all(|&a| demand <= self.arcs[a as usize].max_load())
    }

    /// What `demand` pays in unit costs along `arcs`.
    pub fn flow_cost(&self, demand: i64, arcs: &[u32]) -> f64 {
        demand as f64 * arcs.iter().map(|&a| self.arcs[a as usize].unit_cost).sum::<f64>()
    }

    fn validate_paths(&self) -> Result<(), NetworkError> {
        let Some(paths) = &self.paths else { return Ok(()) };
        let consistent = paths.first.len() == self.commodities.len() + 1
            && paths.first[0] == 0
            && paths.first.is_sorted()
            && paths.first[self.commodities.len()] as usize == paths.cost.len()
            && paths.arcs.len() == paths.cost.len();
        if !consistent {
            return Err(NetworkError::PathOffsets);
        }
        for (k, commodity) in self.commodities.iter().enumerate() {
            for p in paths.of(k) {
                if !self.is_route(commodity, &paths.arcs[p]) || !is_cost(paths.cost[p]) {
                    return Err(NetworkError::Path(p));
                }
            }
        }
        Ok(())
    }
}

fn is_cost(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}
