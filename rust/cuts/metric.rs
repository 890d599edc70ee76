//! Metric inequalities. With arc weights `v ≥ 0`, and `u_k` at most the length of any route of `k`:
//!
//! `Σ v_a q_a τ_a + Σ u_k d_k x_k ≥ Σ u_k d_k`,
//!
//! where `x_k` is the direct share: an arc of capacity `d_k·x_k` whose weight is `u_k`. This is the
//! *helper* row. It follows from the model, but its rounding does not.

use std::collections::HashSet;

use rayon::prelude::*;

use super::rounding::{Rounding, divisors};
use crate::mip::{Family, Inequality, Layout, Point, ZERO, most_effective, volume_scale};
use crate::network::Lists;

/// A row is tight when its slack is below this share of its right-hand side.
const TIGHT: f64 = 1e-6;
const MAX_DIVISORS: usize = 6;
/// Direct shares above one of these are complemented before rounding.
const THRESHOLDS: [f64; 4] = [ZERO, 0.5, 1.0 - ZERO, 2.0];

#[derive(Clone, Debug)]
pub struct Metric {
    /// `(arc, v·q)`; not empty.
    arcs: Vec<(usize, f64)>,
    /// `(commodity, u·d)` where there is a direct option.
    directs: Vec<(u32, f64)>,
    volume: f64,
}

impl Metric {
    /// `margin` is the share taken off the right-hand side to cover rounding errors.
    pub fn new(
        layout: &Layout,
        weights: impl Iterator<Item = (usize, f64)>,
        distances: impl Iterator<Item = (u32, f64)>,
        margin: f64,
    ) -> Option<Self> {
        let open = weights.filter(|&(a, weight)| weight > 0.0 && layout.units[a].max > 0);
        let arcs: Vec<_> =
            open.map(|(a, weight)| (a, weight * layout.network.arcs[a].capacity as f64)).collect();
        let mut directs: Vec<_> =
            distances.map(|(k, u)| (k, u * layout.demand(k) as f64)).collect();
        let volume = directs.iter().map(|&(_, volume)| volume).sum::<f64>() * (1.0 - margin);
        directs.retain(|&(k, volume)| volume > 0.0 && layout.has_direct(k));
        (volume > 0.0 && !arcs.is_empty()).then_some(Self { arcs, directs, volume })
    }

    /// The dual's solutions that need no LP: weight 1 on the arcs by which an origin's commodities
    /// leave it, or by which a destination's commodities enter it.
    pub fn node_cuts(layout: &Layout) -> Vec<Self> {
        let network = &*layout.network;
        let nodes = network.node_count();
        let moving = network.commodities.iter().zip(0..).filter(|(c, _)| c.origin != c.destination);
        let starting = Lists::grouped(nodes, moving.clone().map(|(c, k)| (c.origin as usize, k)));
        let ending = Lists::grouped(nodes, moving.map(|(c, k)| (c.destination as usize, k)));
        let cut = |arcs: &[u32], own: &[u32]| {
            let used = |a: u32| own.iter().any(|&k| layout.slot(k as usize, a).is_some());
            let weights = arcs.iter().filter(|&&a| used(a)).map(|&a| (a as usize, 1.0));
            Self::new(layout, weights, own.iter().map(|&k| (k, 1.0)), 0.0)
        };
        let cuts = (0..nodes).into_par_iter().flat_map_iter(|node| {
            [
                cut(&network.leaving[node], &starting[node]),
                cut(&network.entering[node], &ending[node]),
            ]
        });
        cuts.flatten().collect()
    }

    fn helper(&self, layout: &Layout) -> Inequality {
        let scale = -volume_scale(self.arcs.iter().map(|arc| arc.1).fold(0.0, f64::max));
        let units = self.arcs.iter().flat_map(|&(a, room)| layout.units[a].times(room * scale));
        let directs = self.directs.iter().map(|&(k, volume)| (k, volume * scale));
        Inequality::new(Family::Helper, self.arcs[0].0, units.chain(directs), self.volume * scale)
    }

    /// The most effective rounding at the point, if one is violated.
    fn rounded(&self, layout: &Layout, point: &Point) -> Option<Inequality> {
        let row = |divisor: f64, threshold: f64| {
            let shipped = |k: u32| point.at(k) > threshold;
            let taken: f64 = self.directs.iter().filter(|d| shipped(d.0)).map(|d| d.1).sum();
            let rounding = Rounding::new(self.volume - taken, divisor)?;
            let mut limit = -rounding.limit;
            let mut terms = Vec::with_capacity(self.directs.len());
            for &(k, volume) in &self.directs {
                if shipped(k) {
                    limit += rounding.apply(-volume);
                    terms.push((k, rounding.apply(-volume)));
                } else {
                    terms.push((k, -rounding.apply(volume)));
                }
            }
            for &(a, room) in &self.arcs {
                terms.extend(layout.units[a].times(-rounding.apply(room)));
            }
            Some(Inequality::new(Family::Metric, self.arcs[0].0, terms.into_iter(), limit))
        };
        let used = self.arcs.iter().filter(|&&(a, _)| point.units(layout, a) > ZERO);
        let options = divisors(used.map(|&(_, room)| room), MAX_DIVISORS);
        let rows = options.into_iter().flat_map(|divisor| THRESHOLDS.map(|t| row(divisor, t)));
        most_effective(rows.flatten(), &point.values)
    }
}

struct Known {
    metric: Metric,
    helper: Inequality,
    /// Whether it has been tight at a point of Algorithm 1, which makes it a helper.
    selected: bool,
}

/// The distinct metric inequalities found so far.
#[derive(Default)]
pub struct Metrics {
    known: Vec<Known>,
    fingerprints: HashSet<u64>,
}

impl Metrics {
    pub fn add(&mut self, layout: &Layout, metric: Metric) {
        let helper = metric.helper(layout);
        if self.fingerprints.insert(helper.fingerprint()) {
            self.known.push(Known { metric, helper, selected: false });
        }
    }

    pub fn add_node_cuts(&mut self, layout: &Layout) {
        Metric::node_cuts(layout).into_iter().for_each(|metric| self.add(layout, metric));
    }

    /// Selects the rows that are tight at the point, and returns the arcs that still need one:
    /// those that are full and lie in no tight row.
    pub fn cover(&mut self, layout: &Layout, point: &Point) -> Vec<usize> {
        if self.known.is_empty() {
            self.add_node_cuts(layout);
        }
        let mut covered = vec![false; layout.units.len()];
        for known in &mut self.known {
            if known.helper.violation(&point.values) >= TIGHT * known.helper.limit {
                known.selected = true;
                known.metric.arcs.iter().for_each(|&(a, _)| covered[a] = true);
            }
        }
        let active = |a: usize| point.units(layout, a) > ZERO && is_full(layout, point, a);
        (0..covered.len()).filter(|&a| !covered[a] && active(a)).collect()
    }

    pub fn helpers(&self) -> impl Iterator<Item = &Inequality> {
        self.known.iter().filter(|known| known.selected).map(|known| &known.helper)
    }

    pub fn separate(&self, layout: &Layout, point: &Point) -> Vec<Inequality> {
        self.known.par_iter().filter_map(|known| known.metric.rounded(layout, point)).collect()
    }
}

/// Only an arc without spare room can have a weight in a tight row.
pub fn is_full(layout: &Layout, point: &Point, arc: usize) -> bool {
    let room = layout.network.arcs[arc].capacity as f64 * point.units(layout, arc);
    point.load(layout, arc) >= room * (1.0 - TIGHT)
}
