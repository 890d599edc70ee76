//! What a load has besides its first measure. These lie beside the arcs and commodities, so that
//! an instance without them pays nothing for them.

use super::amounts::{MAX_VOLUME, UNLIMITED, is_amount};
use super::{Arc, Commodity};

/// A further measure, such as cube, in whole numbers of a scale of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    /// Per commodity.
    pub demand: Vec<i64>,
    /// Per arc: positive, or `UNLIMITED`.
    pub capacity: Vec<i64>,
}

/// Demands are independent and normal, and what the planned units do not hold goes on hired ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    /// Per commodity, the standard deviation of its first measure, in scaled volume.
    pub deviation: Vec<f64>,
    /// Per arc, the price of a hired unit; at least its fixed cost. Hubs hire none.
    pub extra_cost: Vec<f64>,
}

impl Measure {
    pub(super) fn is_valid(&self, arcs: usize, commodities: usize) -> bool {
        let add = |sum: i64, &demand: &i64| sum.checked_add(demand).filter(|_| demand >= 0);
        [self.capacity.len(), self.demand.len()] == [arcs, commodities]
            && self.demand.iter().try_fold(0, add).is_some_and(|sum| sum <= MAX_VOLUME)
            && self.capacity.iter().all(|&q| q == UNLIMITED || (1..=MAX_VOLUME).contains(&q))
    }
}

impl Variation {
    pub(super) fn is_valid(&self, arcs: &[Arc], commodities: &[Commodity]) -> bool {
        [self.extra_cost.len(), self.deviation.len()] == [arcs.len(), commodities.len()]
            && arcs
                .iter()
                .zip(&self.extra_cost)
                .all(|(arc, &e)| is_amount(e) && e >= arc.fixed_cost)
            && (commodities.iter().zip(&self.deviation))
                .all(|(commodity, &sd)| is_amount(sd) && (sd == 0.0 || commodity.demand > 0))
    }
}
