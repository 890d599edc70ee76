//! A fractional solution, whole and as one arc sees it.

use super::knapsack::Knapsack;
use super::layout::Layout;
use super::units::Units;

/// A smaller value counts as zero.
pub const ZERO: f64 = 1e-7;

/// A value for each of a layout's terms.
#[derive(Clone, Debug, Default)]
pub struct Point {
    pub values: Vec<f64>,
}

impl Point {
    /// Sums the columns' values into the terms that each column stands for.
    pub fn from_columns<'a>(
        layout: &Layout,
        columns: impl Iterator<Item = (&'a [u32], f64)>,
    ) -> Self {
        let mut values = vec![0.0; layout.term_count()];
        for (terms, value) in columns.filter(|&(_, value)| value > 0.0) {
            terms.iter().for_each(|&term| values[term as usize] += value);
        }
        Self { values }
    }

    pub fn at(&self, term: u32) -> f64 {
        self.values[term as usize]
    }

    pub fn units(&self, layout: &Layout, arc: usize) -> f64 {
        self.count(&layout.units[arc])
    }

    pub fn count(&self, units: &Units) -> f64 {
        units.times(1.0).map(|(term, units)| units * self.at(term)).sum()
    }

    pub fn load(&self, layout: &Layout, arc: usize) -> f64 {
        layout.loads(arc).map(|(term, k)| layout.demand(k) as f64 * self.at(term)).sum()
    }

    /// `None` if no item flows. An integer column counts as its two nearest levels.
    pub fn on_knapsack(&self, knapsack: &Knapsack) -> Option<ArcPoint> {
        let Knapsack { capacity, units, terms, demands, .. } = knapsack;
        if terms.iter().all(|&term| self.at(term) <= ZERO) {
            return None;
        }
        let levels = if units.binary {
            units.columns().map(|(term, level)| (level, self.at(term))).collect()
        } else {
            let count = self.count(units);
            vec![(count as i64, 1.0 - count.fract()), (count as i64 + 1, count.fract())]
        };
        let flows = terms.iter().map(|&term| self.at(term)).collect();
        Some(ArcPoint::new(*capacity, demands.clone(), flows, levels))
    }

    /// The knapsacks of the arc, if anything flows on it.
    pub fn loaded(&self, layout: &Layout, arc: usize) -> Vec<Knapsack> {
        match layout.slots(arc).any(|(term, _)| self.at(term) > ZERO) {
            true => layout.knapsacks(arc).collect(),
            false => Vec::new(),
        }
    }
}

/// The single-arc set's data and a point in its space. Items are the commodities with a demand.
#[derive(Clone, Debug)]
pub struct ArcPoint {
    pub capacity: i64,
    /// Positive and rising.
    pub demands: Vec<i64>,
    pub flows: Vec<f64>,
    /// The items that have a flow.
    pub support: Vec<usize>,
    /// `(t, y_t)` by rising `t`, where both are positive.
    pub levels: Vec<(i64, f64)>,
}

impl ArcPoint {
    pub fn new(
        capacity: i64,
        demands: Vec<i64>,
        flows: Vec<f64>,
        mut levels: Vec<(i64, f64)>,
    ) -> Self {
        levels.retain(|&(units, share)| units > 0 && share > 0.0);
        let support = (0..flows.len()).filter(|&item| flows[item] > ZERO).collect();
        Self { capacity, demands, flows, support, levels }
    }

    pub fn room(&self, units: i64) -> i64 {
        self.capacity.saturating_mul(units)
    }

    /// What the highest level in use can carry.
    pub fn top_room(&self) -> i64 {
        self.levels.last().map_or(0, |&(units, _)| self.room(units))
    }

    /// The share of the levels that can carry `volume`.
    pub fn tail_sum(&self, volume: i64) -> f64 {
        let enough = self.levels.iter().rev().take_while(|&&(units, _)| self.room(units) >= volume);
        enough.map(|&(_, share)| share).sum()
    }
}
