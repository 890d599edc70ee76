//! One round of separation: every selected family, in parallel over arcs and nodes.

use std::time::Instant;

use rayon::prelude::*;

use super::metric::Metrics;
use super::packing::{ArcContext, Packing};
use super::pool::CutPool;
use super::{c_strong, cutset, gen_sac_pack, lifted, linking, sac_pack};
use crate::mip::{ArcPoint, Family, Inequality, Layout, MIN_VIOLATION, Point, most_effective};

/// How many of the SAC-Pack DP's best subsets are offered, and post-processed.
const SUBSETS: usize = 4;

/// The families to separate.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    families: Vec<Family>,
    /// The greatest profit in a Gen-SAC-Pack row.
    cap: u32,
}

impl Selection {
    /// From names such as `sac-pack` and `gen-sac-pack:3`; the error is the unknown name.
    pub fn parse<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self, &'a str> {
        use Family::{CStrong, Cutset, GenSacPack, Lifted, Linking, Metric, SacPack};
        let mut selection = Self::default();
        for name in names {
            if let Some(cap) = name.strip_prefix("gen-sac-pack:") {
                selection.cap = cap.parse().ok().filter(|&cap| cap > 0).ok_or(name)?;
                selection.families.push(GenSacPack);
            } else {
                let plain = [Linking, SacPack, Lifted, CStrong, Cutset, Metric];
                selection.families.push(plain.into_iter().find(|f| f.name() == name).ok_or(name)?);
            }
        }
        // Linking rows are the simplest members of every single-arc family, and many fit in a round.
        if [SacPack, Lifted, GenSacPack, CStrong].into_iter().any(|family| selection.has(family)) {
            selection.families.push(Linking);
        }
        Ok(selection)
    }

    pub fn has(&self, family: Family) -> bool {
        self.families.contains(&family)
    }
}

/// The rows that a worker found, and the time that each family took.
#[derive(Default)]
struct Harvest {
    rows: Vec<Inequality>,
    seconds: Vec<(Family, f64)>,
}

impl Harvest {
    fn gather(&mut self, family: Family, separator: impl FnOnce() -> Vec<Inequality>) {
        let started = Instant::now();
        self.rows.extend(separator());
        self.seconds.push((family, started.elapsed().as_secs_f64()));
    }
}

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
    let mut harvests: Vec<_> = arcs.filter_map(|a| on_arc(layout, point, a, selection)).collect();
    if selection.has(Family::Cutset) {
        harvests.par_extend(cutset::stars(layout).into_par_iter().map(|arcs| {
            let mut harvest = Harvest::default();
            harvest.gather(Family::Cutset, || cutset::separate(layout, point, arcs));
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

fn on_arc(layout: &Layout, whole: &Point, arc: usize, selection: &Selection) -> Option<Harvest> {
    let point = &whole.on_arc(layout, arc)?;
    let at = &ArcContext { layout, arc, point, units: whole.units(layout, arc) };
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
    // An arc's rows are nearly parallel: more than one saves few rounds and slows each down.
    harvest.rows = most_effective(harvest.rows, &whole.values).into_iter().collect();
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
