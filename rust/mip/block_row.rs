//! Rows from the blocks of the Lagrangian decomposition.

use super::error::LayoutError;
use super::inequality::{Family, Inequality};
use super::layout::Layout;

/// Smaller weights, as a share of the row's largest, only trouble a solver. Leaving them out
/// weakens the row.
const MIN_WEIGHT: f64 = 1e-6;

/// With `z` the flows summed over `arcs` and `n` their units together:
/// `weights · z ≤ slope·n + constant`, and on a single arc also `weights · z ≤ levels[n]`. A cut
/// has no `commodities`.
#[derive(Clone, Debug)]
pub struct BlockRow {
    pub arcs: Vec<u32>,
    pub commodities: Vec<u32>,
    pub weights: Vec<f64>,
    pub slope: f64,
    pub constant: f64,
    /// Past its end, the last entry holds, or the line where that is higher.
    pub levels: Option<Vec<f64>>,
}

impl BlockRow {
    /// `None` if none of the block's flows is left in the layout.
    pub fn row(&self, layout: &Layout) -> Result<Option<Inequality>, LayoutError> {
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
        let least = if self.commodities.is_empty() { self.slope } else { 0.0 };
        let largest = terms.iter().map(|&(_, weight)| weight).fold(least, f64::max);
        if largest == 0.0 {
            return Ok(None);
        }
        terms.retain(|&(_, weight)| weight >= MIN_WEIGHT * largest);
        let units = |a: u32| &layout.units[a as usize];
        let limit = match (&self.arcs[..], self.levels.as_deref()) {
            (&[a], Some(levels @ [_, ..])) if units(a).binary => {
                let allowed = |level: i64| {
                    let line = self.slope * level as f64 + self.constant;
                    levels
                        .get(level as usize)
                        .copied()
                        .unwrap_or(line.max(levels[levels.len() - 1]))
                };
                terms.extend(units(a).columns().map(|(term, level)| (term, -allowed(level))));
                0.0
            }
            _ => {
                terms.extend(self.arcs.iter().flat_map(|&a| units(a).times(-self.slope)));
                self.constant
            }
        };
        let scaled = terms.into_iter().map(|(term, value)| (term, value / largest));
        Ok(Some(Inequality::new(Family::Block, self.arcs[0] as usize, scaled, limit / largest)))
    }
}
