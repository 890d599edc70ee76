//! Linking rows: a commodity flows only as far as the arc has the units for it alone.
//!
//! BIN: `z_k ≤ Σ y_t` over `t ≥ ⌈d_k/q⌉`. INT: `⌈d_k/q⌉·z_k ≤ τ`.

use super::context::ArcContext;
use crate::mip::{Family, Inequality, MIN_VIOLATION};

pub fn separate(at: &ArcContext) -> Vec<Inequality> {
    let (point, units) = (at.point, at.columns());
    let row = |item: usize| {
        // A commodity too large for the arc gets the plain `z ≤ y`, as in the published bounds.
        let needed = at.knapsack.units_for(point.demands[item]).min(units.max);
        let flow = point.flows[item];
        if units.binary {
            let allowed = |level| f64::from(level >= needed);
            (flow - point.tail_sum(point.room(needed)) > MIN_VIOLATION)
                .then(|| at.level_row(Family::Linking, [(item, 1.0)].into_iter(), allowed))
        } else {
            let weights = [(item, needed as f64)].into_iter();
            (needed as f64 * flow - at.units > MIN_VIOLATION)
                .then(|| at.line_row(Family::Linking, weights, 1.0, 0.0))
        }
    };
    point.support.iter().filter_map(|&item| row(item)).collect()
}
