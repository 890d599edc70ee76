//! An arc: what it costs, how many units it may and must buy, and how long it takes.

use super::amounts::{MAX_VOLUME, UNLIMITED, is_amount};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub tail: u32,
    pub head: u32,
    /// Volume that one unit carries; positive.
    pub capacity: i64,
    pub fixed_cost: f64,
    /// Cost per unit of scaled volume.
    pub unit_cost: f64,
    /// Units under contract, paid for even when empty.
    pub min_units: i64,
    /// Zero closes the arc to every commodity that has a demand.
    pub max_units: i64,
    pub transit_time: f64,
    /// The wait for a departure when the arc runs one unit.
    pub wait_time: f64,
}

impl Arc {
    /// An arc with no flow cost, no limits and no times.
    pub fn new(tail: u32, head: u32, capacity: i64, fixed_cost: f64) -> Self {
        Self {
            tail,
            head,
            capacity,
            fixed_cost,
            unit_cost: 0.0,
            min_units: 0,
            max_units: UNLIMITED,
            transit_time: 0.0,
            wait_time: 0.0,
        }
    }

    /// What `units` units cost, empty.
    #[inline]
    pub fn units_cost(&self, units: i64) -> f64 {
        self.fixed_cost * units as f64
    }

    /// What `load` pays on top of its units.
    #[inline]
    pub fn flow_cost(&self, load: i64) -> f64 {
        self.unit_cost * load as f64
    }

    #[inline]
    pub fn cost(&self, units: i64, load: i64) -> f64 {
        self.units_cost(units) + self.flow_cost(load)
    }

    /// The fixed cost per volume of a full unit.
    #[inline]
    pub fn fixed_rate(&self) -> f64 {
        self.fixed_cost / self.capacity as f64
    }

    /// The whole cost per volume of a full unit.
    #[inline]
    pub fn rate(&self) -> f64 {
        self.unit_cost + self.fixed_rate()
    }

    /// The fewest units that hold `load`.
    #[inline]
    pub fn units_for(&self, load: i64) -> i64 {
        (load + self.capacity - 1) / self.capacity
    }

    /// The fewest units that the arc must buy to carry `load`. Lead times may call for more.
    #[inline]
    pub fn least_units(&self, load: i64) -> i64 {
        self.units_for(load).max(self.min_units)
    }

    /// The most that the arc can carry.
    #[inline]
    pub fn max_load(&self) -> i64 {
        self.capacity.saturating_mul(self.max_units)
    }

    /// The wait for a departure; infinite if there is a wait and no unit.
    #[inline]
    pub fn wait(&self, units: i64) -> f64 {
        if self.wait_time > 0.0 { self.wait_time / units as f64 } else { 0.0 }
    }

    pub(super) fn is_valid(&self, nodes: usize) -> bool {
        let amounts = [self.fixed_cost, self.unit_cost, self.transit_time, self.wait_time];
        (self.tail.max(self.head) as usize) < nodes
            && self.tail != self.head
            && (1..=MAX_VOLUME).contains(&self.capacity)
            && amounts.into_iter().all(is_amount)
            && (0..=self.max_units).contains(&self.min_units)
    }
}
