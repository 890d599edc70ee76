//! The LP whose solutions are metric inequalities, and the repair of its solutions.
//!
//! Commodities are grouped by origin or by destination: the group's root. With the point's
//! capacities `q̄`, the LP minimises `Σ q̄_a v_a − Σ ψ_i u_i` subject to `u_far − u_near ≤ v_a` for
//! each group and each arc that it uses, and `u = 0` at the root. A direct shipment is an arc of
//! capacity `d_k·x_k` from the root to the commodity's other end. Its best weight is that end's `u`,
//! so it is substituted out: `ψ` sums `d_k·(1 − x_k)`.

use rayon::prelude::*;

use super::metric::{Metric, is_full};
use crate::mip::{Columns, Layout, Point, Rows, ZERO};
use crate::network::{Direction, Lists, ShortestPaths};

/// Every weight costs this share of a unit on top of `q̄`, so that the sparsest tight row wins.
const SPARSITY: f64 = 1e-5;
/// One weight is fixed at 1 and none may pass this, which keeps the LP bounded and rows sane.
const MAX_WEIGHT: f64 = 100.0;
/// Weights are snapped to this binary grid. Sums of them are exact, and equal rows look equal.
const GRID: f64 = 1_048_576.0;
/// Covers the rounding errors of weights times volumes.
const MARGIN: f64 = 1e-11;

struct Group {
    root: u32,
    /// `(commodity, its other end)`.
    members: Vec<(u32, u32)>,
    arcs: Vec<u32>,
}

/// Column `a` of the LP is the weight of arc `a`.
pub struct MetricDual {
    direction: Direction,
    groups: Vec<Group>,
}

impl MetricDual {
    /// `Forward` groups by origin.
    pub fn new(layout: &Layout, direction: Direction) -> Self {
        let network = &*layout.network;
        let loaded = network.commodities.iter().zip(0..).filter(|(c, _)| c.demand > 0);
        let ends = loaded.map(|(c, k)| {
            let (root, end) = oriented(direction, c.origin, c.destination);
            (root as usize, (k, end))
        });
        let by_root = Lists::grouped(network.node_count(), ends);
        let groups = (0..by_root.len()).into_par_iter().filter(|&root| !by_root[root].is_empty());
        let groups = groups.map(|root| {
            let members = by_root[root].to_vec();
            Group { root: root as u32, arcs: arcs_of(layout, members.iter()), members }
        });
        Self { direction, groups: groups.collect() }
    }

    pub fn program(&self, layout: &Layout, point: &Point) -> (Columns, Rows) {
        let network = &*layout.network;
        let unit = network.arcs.iter().map(|arc| arc.capacity).max().unwrap_or(1) as f64;
        let (mut columns, mut rows) = (Columns::default(), Rows::default());
        for (a, arc) in network.arcs.iter().enumerate() {
            let cost = (point.units(layout, a) + SPARSITY) * arc.capacity as f64 / unit;
            columns.push(cost, (0.0, if is_full(layout, point, a) { MAX_WEIGHT } else { 0.0 }), []);
        }
        for group in &self.groups {
            let routed = group.members.iter().filter(|&&(k, _)| point.at(k) < 1.0 - ZERO);
            let mut potentials = vec![None; network.node_count()];
            for a in arcs_of(layout, routed.clone()) {
                let arc = &network.arcs[a as usize];
                let (near, far) = oriented(self.direction, arc.tail, arc.head);
                let mut entries = vec![(a, -1.0)];
                for (node, sign) in [(far, 1.0), (near, -1.0)] {
                    if node != group.root {
                        let column = potentials[node as usize].get_or_insert_with(|| {
                            columns.push(0.0, (0.0, MAX_WEIGHT * network.node_count() as f64), [])
                        });
                        entries.push((*column, sign));
                    }
                }
                rows.push(f64::NEG_INFINITY, 0.0, entries);
            }
            for &(k, end) in routed {
                if let Some(column) = potentials[end as usize] {
                    let volume = layout.demand(k) as f64 * (1.0 - point.at(k));
                    columns.cost[column as usize] -= volume / unit;
                }
            }
        }
        (columns, rows)
    }

    /// A valid row from any arc weights: potentials are recomputed by shortest paths, and each
    /// weight is lowered to what they need.
    pub fn repair(&self, layout: &Layout, weights: &[f64]) -> Option<Metric> {
        let network = &*layout.network;
        let weight = |a: usize| (weights[a].clamp(0.0, MAX_WEIGHT) * GRID).round() / GRID;
        let label = |tree: &mut ShortestPaths, group: &Group| {
            let own = |a: usize| group.arcs.binary_search(&(a as u32)).is_ok();
            let length = |a| if own(a) { weight(a) } else { f64::INFINITY };
            tree.run(network, group.root, self.direction, None, length);
            let ends = group.members.iter().map(|&(k, end)| (k, tree.distance[end as usize]));
            let distances: Vec<_> = ends.filter(|&(_, u)| u > 0.0 && u.is_finite()).collect();
            let farthest = distances.iter().map(|&(_, u)| u).fold(0.0, f64::max);
            let potential = |node: u32| tree.distance[node as usize].min(farthest);
            let rise = |&a: &u32| {
                let arc = &network.arcs[a as usize];
                let (near, far) = oriented(self.direction, arc.tail, arc.head);
                (a as usize, potential(far) - potential(near))
            };
            (group.arcs.iter().map(rise).filter(|&(_, rise)| rise > 0.0).collect(), distances)
        };
        let labels: Vec<(Vec<_>, Vec<_>)> =
            self.groups.par_iter().map_init(ShortestPaths::default, label).collect();
        let mut needed = vec![0.0f64; network.arcs.len()];
        for &(a, rise) in labels.iter().flat_map(|label| &label.0) {
            needed[a] = needed[a].max(rise);
        }
        let distances = labels.iter().flat_map(|label| label.1.iter().copied());
        Metric::new(layout, needed.into_iter().enumerate(), distances, MARGIN)
    }
}

/// The end nearer to the root, then the other.
fn oriented(direction: Direction, from: u32, to: u32) -> (u32, u32) {
    if direction == Direction::Forward { (from, to) } else { (to, from) }
}

fn arcs_of<'a>(layout: &Layout, members: impl Iterator<Item = &'a (u32, u32)>) -> Vec<u32> {
    let slots = members.flat_map(|&(k, _)| layout.usable(k as usize));
    let mut arcs: Vec<u32> = slots.map(|&(a, _)| a).collect();
    arcs.sort_unstable();
    arcs.dedup();
    arcs
}
