//! The families that look at one knapsack: linking, packing and c-strong rows.

use super::context::ArcContext;
use super::harvest::Harvest;
use super::packing::Packing;
use super::selection::Selection;
use super::{c_strong, gen_sac_pack, lifted, linking, sac_pack};
use crate::mip::{ArcPoint, Family, Inequality, Knapsack, MIN_VIOLATION, Point, most_effective};

/// How many of the SAC-Pack DP's best subsets are offered, and post-processed.
const SUBSETS: usize = 4;

/// Which of a knapsack's rows to give, beside its linking rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// They are nearly parallel: in a loop, more than one saves few rounds and slows each down.
    Best,
    All,
}

/// The knapsack's distinct violated rows.
pub fn violated_rows(
    knapsack: &Knapsack,
    point: &Point,
    selection: &Selection,
    keep: Keep,
) -> Vec<Inequality> {
    let mut rows = on_knapsack(knapsack, point, selection, keep).unwrap_or_default().rows;
    let mut seen = std::collections::HashSet::new();
    rows.retain(|row| row.is_violated(&point.values) && seen.insert(row.fingerprint()));
    rows
}

pub(super) fn on_knapsack(
    knapsack: &Knapsack,
    whole: &Point,
    selection: &Selection,
    keep: Keep,
) -> Option<Harvest> {
    let point = &whole.on_knapsack(knapsack)?;
    let at = &ArcContext { knapsack, point, units: whole.count(&knapsack.units) };
    let row = |packing: Packing, family, cap| packing.extended(point, cap).row(family, at);
    let mut harvest = Harvest::default();
    let mut subsets = Vec::new();
    if selection.has(Family::SacPack) || selection.has(Family::Lifted) {
        harvest.gather(Family::SacPack, || {
            subsets = sac_pack::best_subsets(point, SUBSETS);
            let violated = subsets.iter().filter(|&&(_, violation)| violation > MIN_VIOLATION);
            violated.map(|(packing, _)| row(packing.clone(), Family::SacPack, 1)).collect()
        });
    }
    if selection.has(Family::Lifted) {
        harvest.gather(Family::Lifted, || {
            let raised = subsets.iter().filter_map(|(packing, _)| lifted::raise(packing, point));
            let violated = raised.filter(|packing| packing.violation(point) > MIN_VIOLATION);
            violated.map(|packing| row(packing, Family::Lifted, u32::MAX)).collect()
        });
    }
    if selection.has(Family::CStrong) {
        harvest.gather(Family::CStrong, || c_strong::separate(at));
    }
    // The costly separator runs only where the others have nothing left to find.
    if selection.has(Family::GenSacPack)
        && !harvest.rows.iter().any(|row| row.is_violated(&whole.values))
    {
        harvest.gather(Family::GenSacPack, || {
            let found = gen_sac_pack::separate(point, selection.cap).into_iter();
            found.map(|packing| row(packing, Family::GenSacPack, selection.cap)).collect()
        });
    }
    if keep == Keep::Best {
        harvest.rows = most_effective(harvest.rows, &whole.values).into_iter().collect();
    }
    if selection.has(Family::Linking) {
        harvest.gather(Family::Linking, || linking::separate(at));
    }
    Some(harvest)
}

/// The most violated packing row with profits up to `cap`: by the SAC-Pack DP if that is 1.
pub fn most_violated(point: &ArcPoint, cap: u32) -> Option<Packing> {
    if cap > 1 {
        return gen_sac_pack::separate(point, cap);
    }
    let (packing, violation) = sac_pack::best_subsets(point, 1).pop()?;
    (violation > MIN_VIOLATION).then_some(packing)
}
