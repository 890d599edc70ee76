//! The instance as it was read: the columns of Python's `NetworkData`, by position.

use std::ops::Range;

use crate::network::Lists;

/// A limit that is not set.
pub const UNLIMITED: i64 = i64::MAX;

/// The most that one capacity, or all demands together, may be.
pub const MAX_VOLUME: i64 = 1 << 52;

/// Volumes are whole numbers: the user's times `volume_scale`. Prices are per user's volume.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub volume_scale: f64,
    /// The first is the one that prices and hubs count.
    pub measures: Vec<Measure>,

    pub transfer: Vec<bool>,
    pub handling_cost: Vec<f64>,
    pub handling_time: Vec<f64>,
    pub max_throughput: Vec<i64>,
    pub opening_cost: Vec<f64>,

    pub tail: Vec<u32>,
    pub head: Vec<u32>,
    pub fixed_cost: Vec<f64>,
    pub extra_cost: Vec<f64>,
    pub unit_cost: Vec<f64>,
    pub min_units: Vec<i64>,
    pub max_units: Vec<i64>,
    pub transit_time: Vec<f64>,
    pub wait_time: Vec<f64>,
    /// Numbered from zero; negative for none.
    pub fleet: Vec<i64>,
    pub empty_cost: Vec<f64>,

    pub origin: Vec<u32>,
    pub destination: Vec<u32>,
    pub demand_sd: Vec<f64>,
    pub direct_cost: Vec<f64>,
    pub lead_time: Vec<f64>,
    /// Such a commodity takes one of its `fixed_paths`, and ships direct if it has none.
    pub is_fixed: Vec<bool>,
    pub fixed_paths: PathList,
    /// `None`: any route within the `limits` is allowed.
    pub paths: Option<PathList>,
    pub limits: Option<RouteLimits>,
}

#[derive(Clone, Debug, Default)]
pub struct Measure {
    /// Per commodity.
    pub demand: Vec<i64>,
    /// Per arc, for one unit; may be `UNLIMITED`.
    pub capacity: Vec<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct PathList {
    /// Commodity `k` owns the paths `first[k]..first[k + 1]`.
    pub first: Vec<u32>,
    pub arcs: Lists<u32>,
    pub cost: Vec<f64>,
}

impl PathList {
    pub(super) fn of(&self, k: usize) -> Range<usize> {
        self.first[k] as usize..self.first[k + 1] as usize
    }
}

#[derive(Clone, Debug)]
pub struct RouteLimits {
    pub max_legs: Option<usize>,
    /// Per arc.
    pub length: Vec<f64>,
    /// Per commodity; may be infinite.
    pub max_length: Vec<f64>,
}
