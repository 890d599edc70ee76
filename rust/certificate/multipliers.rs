//! A certificate as plain data: the multipliers of a bound, whatever engine found them.

use crate::network::Lists;

/// Numbers per commodity, for each of several rows. Those left out are zero.
#[derive(Clone, Debug, Default)]
pub struct SparseRows {
    pub commodities: Lists<u32>,
    pub values: Vec<f32>,
}

impl SparseRows {
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let commodities = self.commodities[row].iter().map(|&k| k as usize);
        commodities.zip(self.values[self.commodities.range(row)].iter().copied())
    }
}

/// The row that the lanes which leave `sites` run whole units of `capacity` for all that must leave.
#[derive(Clone, Debug)]
pub struct Cut {
    /// Nodes of the user's.
    pub sites: Vec<u32>,
    pub measure: usize,
    pub capacity: i64,
    pub price: f32,
}

/// Blocks are numbered with the single arcs first, then the arc sets.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub bound: f64,
    /// Per arc set: its arcs in rising order, its unit capacity, and its truck price `μ`.
    pub set_arcs: Lists<u32>,
    pub set_capacities: Vec<i64>,
    pub truck_prices: Vec<f32>,
    /// Per arc set, the measure of its capacity and its loads; empty if all have the first.
    pub set_measures: Vec<u8>,
    pub cuts: Vec<Cut>,
    /// `(arc, units)` of the frequency levels that have a price, in rising order.
    pub levels: Vec<(u32, i64)>,
    /// Per block, then per frequency level.
    pub prices: SparseRows,
    /// Per arc and then per measure, `ρ`; empty if all are zero.
    pub capacity_duals: Vec<f64>,
    /// Per fleet and then per node of the user's; empty if all are zero.
    pub fleet_prices: Vec<f64>,
    /// Per node, `π`. Only format 1 has them, and only where any route is allowed.
    pub potentials: Option<SparseRows>,
    /// Per block, the most that it is said to gain. A false one only weakens or slows the proof.
    pub gains: Vec<f64>,
}

impl Certificate {
    pub(super) fn capacity_dual(&self, a: usize, measure: usize, measures: usize) -> f64 {
        self.capacity_duals.get(a * measures + measure).copied().unwrap_or(0.0)
    }

    pub(super) fn set_measure(&self, set: usize) -> usize {
        self.set_measures.get(set).map_or(0, |&measure| measure.into())
    }
}
