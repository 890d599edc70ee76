//! Rows from the blocks of the Lagrangian decomposition.

use super::layout::{Layout, LayoutError};
use super::row::{Family, Row};

/// Smaller weights, as a share of the row's largest, are left out. That only weakens the row.
const MIN_WEIGHT: f64 = 1e-7;

/// With `z` the flows summed over `arcs` and `n` their units together:
/// `weights · z ≤ slope·n + constant`, and on a single arc also `weights · z ≤ levels[n]`.
#[derive(Clone, Debug)]
pub struct Block {
    pub arcs: Vec<u32>,
    pub commodities: Vec<u32>,
    pub weights: Vec<f64>,
    pub slope: f64,
    pub constant: f64,
    /// May be empty. Past its end, the last entry holds.
    pub levels: Vec<f64>,
}

impl Block {
    /// `None` if none of the block's flows is left in the layout.
    pub fn row(&self, layout: &Layout) -> Result<Option<Row>, LayoutError> {
        let fits = self.commodities.len() == self.weights.len()
            && self.arcs.iter().all(|&a| (a as usize) < layout.units.len())
            && self.commodities.iter().all(|&k| (k as usize) < layout.commodity_count())
            && self.weights.iter().all(|weight| weight.is_finite() && *weight >= 0.0);
        if !fits {
            return Err(LayoutError::Mismatch);
        }
        let mut terms = Vec::new();
        for (&k, &weight) in self.commodities.iter().zip(&self.weights) {
            let slots = self.arcs.iter().filter_map(|&a| layout.slot(k as usize, a));
            terms.extend(slots.map(|term| (term, weight)));
        }
        let largest = terms.iter().map(|&(_, weight)| weight).fold(0.0, f64::max);
        if largest == 0.0 {
            return Ok(None);
        }
        terms.retain(|&(_, weight)| weight >= MIN_WEIGHT * largest);
        let units = |a: u32| &layout.units[a as usize];
        let limit = match self.arcs[..] {
            [a] if units(a).binary && !self.levels.is_empty() => {
                let allowed = |level: i64| self.levels[(level as usize).min(self.levels.len() - 1)];
                terms.extend(units(a).columns().map(|(term, level)| (term, -allowed(level))));
                0.0
            }
            _ => {
                terms.extend(self.arcs.iter().flat_map(|&a| units(a).times(-self.slope)));
                self.constant
            }
        };
        let scaled = terms.into_iter().map(|(term, value)| (term, value / largest));
        Ok(Some(Row::new(Family::Block, self.arcs[0] as usize, scaled, limit / largest)))
    }
}
