//! One round of separation: every selected family, in parallel over arcs and nodes.

use rayon::prelude::*;

use super::cutset;
use super::harvest::Harvest;
use super::metric::Metrics;
use super::pool::CutPool;
use super::selection::Selection;
use super::single_arc::{Keep, on_knapsack};
use crate::mip::{Family, Inequality, Layout, Point};

/// The violated rows that the pool has kept, and the new ones.
pub fn separate(
    layout: &Layout,
    point: &Point,
    selection: &Selection,
    metrics: &Metrics,
    pool: &mut CutPool,
) -> Vec<Inequality> {
    let mut rows = pool.revive(point, |family| selection.has(family) || family.is_given());
    let arcs = (0..layout.units.len()).into_par_iter();
    let mut harvests: Vec<_> = arcs
        .flat_map_iter(|a| point.loaded(layout, a))
        .filter_map(|knapsack| on_knapsack(&knapsack, point, selection, Keep::Best))
        .collect();
    if selection.has(Family::Cutset) {
        harvests.par_extend(cutset::stars(layout).into_par_iter().map(|arcs| {
            let mut harvest = Harvest::default();
            for measure in 0..layout.network.measure_count() {
                harvest.gather(Family::Cutset, || cutset::separate(layout, point, arcs, measure));
            }
            harvest
        }));
    }
    if selection.has(Family::Metric) {
        let mut harvest = Harvest::default();
        harvest.gather(Family::Metric, || metrics.separate(layout, point));
        harvests.push(harvest);
    }
    for harvest in harvests {
        rows.extend(pool.admit(harvest.rows));
        for (family, seconds) in harvest.seconds {
            pool.tallies.entry(family).or_default().seconds += seconds;
        }
    }
    rows
}
