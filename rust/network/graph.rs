//! The validated problem, as plain data.

use std::ops::Range;
use std::sync::OnceLock;

use super::{
    Arc, Commodity, Features, Fleets, Lists, Measure, Paths, Regime, RouteLimits, Variation,
};

/// Time, length and legs. What is not limited is not counted.
pub(super) type Use = [f64; 3];

/// A problem as the algorithms see it: hubs are arcs, and a fixed route is a list of one.
#[derive(Clone, Debug, Default)]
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
    /// The measures after the first, which `Arc` and `Commodity` hold.
    pub measures: Vec<Measure>,
    pub variation: Option<Variation>,
    /// Per node of the user's.
    pub one_next_stop: Vec<bool>,
    pub fleets: Option<Fleets>,
    pub(super) features: Features,
    pub(super) regime: Regime,
    pub(super) is_listed: Vec<bool>,
    /// Per destination, made when a search first needs it.
    pub(super) reaches: Vec<OnceLock<Vec<Use>>>,
}

impl Network {
    pub fn features(&self) -> Features {
        self.features
    }

    pub fn regime(&self) -> Regime {
        self.regime
    }

    /// Whether any of `features` is in force.
    #[inline]
    pub fn has(&self, features: Features) -> bool {
        self.features.intersects(features)
    }

    #[inline]
    pub fn has_waits(&self) -> bool {
        self.has(Features::WAITS)
    }

    pub fn node_count(&self) -> usize {
        self.transfer.len()
    }

    /// The user's nodes come first.
    pub fn site_count(&self) -> usize {
        self.node_count() - (self.arcs.len() - self.lane_count)
    }

    /// The user's node that `node` is, or at which it takes the arrivals of a hub.
    #[inline]
    pub fn site(&self, node: u32) -> u32 {
        let hub = (node as usize).checked_sub(self.site_count());
        hub.map_or(node, |hub| self.arcs[self.lane_count + hub].head)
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

    /// How many measures there are, the first included.
    pub fn measure_count(&self) -> usize {
        1 + self.measures.len()
    }

    /// Commodity `k` in `measure`, counted from 0.
    #[inline]
    pub fn demand_in(&self, measure: usize, k: usize) -> i64 {
        measure.checked_sub(1).map_or(self.commodities[k].demand, |m| self.measures[m].demand[k])
    }

    /// What one unit of arc `a` holds in `measure`; may be `UNLIMITED`.
    #[inline]
    pub fn capacity_in(&self, measure: usize, a: usize) -> i64 {
        measure.checked_sub(1).map_or(self.arcs[a].capacity, |m| self.measures[m].capacity[a])
    }

    /// The variance of commodity `k` in `measure`. All its measures vary in proportion.
    #[inline]
    pub fn variance_in(&self, measure: usize, k: usize) -> f64 {
        let deviation = self.variation.as_ref().map_or(0.0, |variation| variation.deviation[k]);
        let share = deviation / self.commodities[k].demand.max(1) as f64;
        (share * self.demand_in(measure, k) as f64).powi(2)
    }

    /// The paths among which commodity `k` chooses; `None` if it may take any route.
    #[inline]
    pub fn listed(&self, k: usize) -> Option<Range<usize>> {
        self.is_listed[k].then(|| self.paths.of(k))
    }

    /// The paths, if every commodity has its routes listed.
    pub fn all_listed(&self) -> Option<&Paths> {
        (!self.has(Features::ANY_ROUTE)).then_some(&self.paths)
    }

    /// Whether arc `a` stands for a hub, which is then its head. The others are the user's lanes.
    #[inline]
    pub fn is_hub(&self, a: usize) -> bool {
        a >= self.lane_count
    }

    /// The user's lanes among a route's arcs.
    pub fn lanes<'a>(&self, arcs: &'a [u32]) -> impl Iterator<Item = u32> + Clone + use<'a> {
        let count = self.lane_count as u32;
        arcs.iter().copied().filter(move |&a| a < count)
    }
}
