//! One knapsack at a point: what turns its items' coefficients into a row.

use crate::mip::{ArcPoint, Family, Inequality, Knapsack, Units};

pub struct ArcContext<'a> {
    pub knapsack: &'a Knapsack,
    pub point: &'a ArcPoint,
    /// The unit count in the point.
    pub units: f64,
}

impl ArcContext<'_> {
    pub fn columns(&self) -> &Units {
        &self.knapsack.units
    }

    /// `Σ weight·z ≤ Σ allowed(t)·y_t`.
    pub fn level_row(
        &self,
        family: Family,
        weights: impl Iterator<Item = (usize, f64)>,
        allowed: impl Fn(i64) -> f64,
    ) -> Inequality {
        let levels = self.columns().columns().map(|(term, level)| (term, -allowed(level)));
        Inequality::new(family, self.knapsack.arc, levels.chain(self.slots(weights)), 0.0)
    }

    /// `Σ weight·z ≤ slope·τ + constant`.
    pub fn line_row(
        &self,
        family: Family,
        weights: impl Iterator<Item = (usize, f64)>,
        slope: f64,
        constant: f64,
    ) -> Inequality {
        Inequality::new(
            family,
            self.knapsack.arc,
            self.columns().times(-slope).chain(self.slots(weights)),
            constant,
        )
    }

    fn slots(
        &self,
        weights: impl Iterator<Item = (usize, f64)>,
    ) -> impl Iterator<Item = (u32, f64)> {
        weights.map(|(item, weight)| (self.knapsack.terms[item], weight))
    }
}
