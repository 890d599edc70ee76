//! A capacity row, `Σ demand·z ≤ capacity·τ`, which is all that a single-arc cut looks at.

use super::units::Units;

#[derive(Clone, Debug)]
pub struct Knapsack {
    pub arc: usize,
    pub capacity: i64,
    pub units: Units,
    /// Per item, the term of its flow.
    pub terms: Vec<u32>,
    /// Positive and rising.
    pub demands: Vec<i64>,
}

impl Knapsack {
    /// `items` are `(term, demand)`. Those that take up no room are left out.
    pub fn new(
        arc: usize,
        capacity: i64,
        units: Units,
        items: impl Iterator<Item = (u32, i64)>,
    ) -> Self {
        let mut items: Vec<_> = items.filter(|&(_, demand)| demand > 0).collect();
        items.sort_by_key(|&(_, demand)| demand);
        let (terms, demands) = items.into_iter().unzip();
        Self { arc, capacity, units, terms, demands }
    }

    /// `(term, demand)` by rising demand.
    pub fn items(&self) -> impl Iterator<Item = (u32, i64)> + Clone {
        self.terms.iter().copied().zip(self.demands.iter().copied())
    }

    /// The fewest units that hold `volume`.
    pub fn units_for(&self, volume: i64) -> i64 {
        (volume + self.capacity - 1) / self.capacity
    }
}
