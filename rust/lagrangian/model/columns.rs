//! The columns: the routes among which the commodities choose between searches of the network.

use std::ops::Range;

use crate::network::{Lists, Route};

/// In a `Ban`, the arc that stands for shipping direct.
pub const DIRECT: u32 = u32::MAX;

/// `(commodity, arc)`: the commodity stays off the arc.
pub type Ban = (u32, u32);

/// A route, with the level of units that it relies on for each arc, or a direct shipment.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Path, flow or direct cost.
    pub cost: f64,
    pub route: Route,
    pub levels: Vec<u8>,
}

/// Columns by commodity, in one numbering.
#[derive(Clone, Debug, Default)]
pub struct ColumnPool {
    /// Per commodity, `(cost, is direct)`.
    pub costs: Lists<(f64, bool)>,
    pub arcs: Lists<u32>,
    levels: Vec<u8>,
}

impl ColumnPool {
    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    /// The columns of commodity `k`.
    #[inline]
    pub fn of(&self, k: usize) -> Range<usize> {
        self.costs.range(k)
    }

    #[inline]
    pub fn cost(&self, column: usize) -> f64 {
        self.costs.values()[column].0
    }

    pub fn is_direct(&self, column: usize) -> bool {
        self.costs.values()[column].1
    }

    #[inline]
    pub fn legs(&self, column: usize) -> (&[u32], &[u8]) {
        (&self.arcs[column], &self.levels[self.arcs.range(column)])
    }

    /// Adds the next commodity, with some columns of another pool and some new columns.
    pub fn push(&mut self, other: &Self, kept: &[u32], added: &[Column]) {
        let old = kept.iter().map(|&column| other.costs.values()[column as usize]);
        let new = added.iter().map(|column| (column.cost, column.route == Route::Direct));
        self.costs.push(old.chain(new));
        let old = kept.iter().map(|&column| other.legs(column as usize));
        for (arcs, levels) in
            old.chain(added.iter().map(|column| (column.route.arcs(), &column.levels[..])))
        {
            self.arcs.push(arcs.iter().copied());
            self.levels.extend_from_slice(levels);
        }
    }
}
