//! Cut-set rows on a set `C` of arcs that leave one origin or enter one destination.
//!
//! A simple route meets `C` at most once, so a commodity's flow `z_k` across it is 0 or 1. For any
//! subset `S` of commodities, the summed capacity rows say
//!
//! `Σ_C q_a τ_a + Σ_S d_k (1 − z_k) − Σ_rest d_k z_k ≥ d(S)`,
//!
//! and the cut-set row is the rounding of that by one of the capacities. `S` holds the commodities
//! whose flow is above a threshold. All subsets of a few used arcs are tried as `C`; with more
//! arcs, single arcs are added or removed while the violation rises. Each measure has its own rows.

use super::rounding::{Rounding, divisors};
use crate::mip::{Family, Inequality, Layout, MIN_VIOLATION, Point, ZERO};
use crate::network::{Direction, UNLIMITED};

/// Up to this many used arcs, every subset is tried.
const MAX_ENUMERATED: usize = 6;
/// Arc sets are bit masks; further arcs, those with the fewest units, are left out.
const MAX_USED: usize = 64;
const MAX_DIVISORS: usize = 3;
const ROWS_PER_STAR: usize = 2;

/// The arcs that leave each origin, and those that enter each destination.
pub fn stars(layout: &Layout) -> Vec<&[u32]> {
    let network = &*layout.network;
    let mut stars = Vec::new();
    for direction in [Direction::Forward, Direction::Backward] {
        let forward = direction == Direction::Forward;
        let mut is_end = vec![false; network.node_count()];
        for commodity in &network.commodities {
            is_end[if forward { commodity.origin } else { commodity.destination } as usize] = true;
        }
        let arcs = if forward { &network.leaving } else { &network.entering };
        stars.extend(arcs.iter().zip(is_end).filter_map(|(arcs, end)| end.then_some(arcs)));
    }
    stars
}

pub fn separate(layout: &Layout, point: &Point, arcs: &[u32], measure: usize) -> Vec<Inequality> {
    let star = Star::new(layout, point, arcs, measure);
    let mut found = star.search();
    found.retain(|candidate| candidate.violation > MIN_VIOLATION);
    found.sort_by(|a, b| b.violation.total_cmp(&a.violation));
    found.dedup_by_key(|candidate| candidate.set);
    found.iter().take(ROWS_PER_STAR).map(|candidate| star.row(layout, candidate)).collect()
}

struct UsedArc {
    arc: usize,
    capacity: f64,
    units: f64,
    /// `(position in the star's commodities, flow)`.
    flows: Vec<(usize, f64)>,
}

struct Star {
    measure: usize,
    used: Vec<UsedArc>,
    /// Those with a flow on a used arc, in rising order.
    commodities: Vec<u32>,
    demands: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Candidate {
    set: u64,
    threshold: f64,
    rounding: Rounding,
    violation: f64,
}

impl Star {
    fn new(layout: &Layout, point: &Point, arcs: &[u32], measure: usize) -> Self {
        let capacity = |a: usize| layout.network.capacity_in(measure, a);
        let demand = |k: u32| layout.network.demand_in(measure, k as usize);
        let is_open = |&a: &usize| layout.units[a].max > 0 && capacity(a) != UNLIMITED;
        let open = arcs.iter().map(|&a| a as usize).filter(is_open);
        let mut arcs: Vec<_> = open.map(|a| (a, point.units(layout, a))).collect();
        arcs.sort_by(|a, b| b.1.total_cmp(&a.1));
        arcs.truncate(arcs.partition_point(|arc| arc.1 > ZERO).min(MAX_USED));
        let flowing =
            |a: usize| layout.slots(a).filter(|&(term, k)| point.at(term) > ZERO && demand(k) > 0);
        let mut commodities: Vec<u32> =
            arcs.iter().flat_map(|&(a, _)| flowing(a)).map(|(_, k)| k).collect();
        commodities.sort_unstable();
        commodities.dedup();
        let used = arcs.iter().map(|&(arc, units)| {
            let position = |k: u32| commodities.partition_point(|&other| other < k);
            let flows = flowing(arc).map(|(term, k)| (position(k), point.at(term))).collect();
            UsedArc { arc, capacity: capacity(arc) as f64, units, flows }
        });
        Self {
            measure,
            used: used.collect(),
            demands: commodities.iter().map(|&k| demand(k) as f64).collect(),
            commodities,
        }
    }

    fn search(&self) -> Vec<Candidate> {
        let count = self.used.len();
        if count <= MAX_ENUMERATED {
            return (1..1 << count).filter_map(|set| self.evaluate(set)).collect();
        }
        let mut found = Vec::new();
        for start in [u64::MAX >> (64 - count), 1, 2, 4] {
            let (mut set, mut reached) = (start, f64::NEG_INFINITY);
            found.extend(self.evaluate(set));
            for _ in 0..count {
                let moves = (0..count).filter_map(|arc| self.evaluate(set ^ (1 << arc)));
                let best = moves.max_by(|a, b| a.violation.total_cmp(&b.violation));
                let Some(best) = best.filter(|best| best.violation > reached) else { break };
                (set, reached) = (best.set, best.violation);
                found.push(best);
            }
        }
        found
    }

    fn members(&self, set: u64) -> impl Iterator<Item = &UsedArc> + Clone {
        self.used.iter().enumerate().filter(move |(at, _)| set >> at & 1 == 1).map(|(_, arc)| arc)
    }

    fn flows(&self, set: u64) -> Vec<f64> {
        let mut flows = vec![0.0; self.commodities.len()];
        self.members(set).flat_map(|arc| &arc.flows).for_each(|&(at, flow)| flows[at] += flow);
        flows
    }

    /// The most violated row on the arc set.
    fn evaluate(&self, set: u64) -> Option<Candidate> {
        let (flows, members) = (self.flows(set), self.members(set));
        let items = flows.iter().copied().zip(self.demands.iter().copied());
        let installed: f64 = members.clone().map(|arc| arc.capacity * arc.units).sum();
        let candidate = |divisor: f64, threshold: f64| {
            let volume = items.clone().filter(|item| item.0 > threshold).map(|item| item.1).sum();
            let rounding = Rounding::new(volume, divisor)?;
            let units = members.clone().map(|arc| rounding.apply(arc.capacity) * arc.units);
            let fractional = items.clone().filter(|&(flow, _)| flow > 0.0 && flow != 1.0);
            let shares = fractional.map(|(flow, demand)| match flow > threshold {
                true => rounding.apply(demand) * (1.0 - flow),
                false => rounding.apply(-demand) * flow,
            });
            let violation = rounding.limit - units.sum::<f64>() - shares.sum::<f64>();
            Some(Candidate { set, threshold, rounding, violation })
        };
        let options = divisors(members.clone().map(|arc| arc.capacity), MAX_DIVISORS);
        let tried = options.into_iter().flat_map(|divisor| {
            let thresholds = [(installed / divisor).fract(), 0.5, 1.0 - MIN_VIOLATION];
            thresholds.map(|threshold| candidate(divisor, threshold))
        });
        tried.flatten().max_by(|a, b| a.violation.total_cmp(&b.violation))
    }

    fn row(&self, layout: &Layout, candidate: &Candidate) -> Inequality {
        let Candidate { set, threshold, rounding, .. } = *candidate;
        let flows = self.flows(set);
        let inside = |k| self.commodities.binary_search(&k).is_ok_and(|at| flows[at] > threshold);
        let weight = |k: u32| match layout.network.demand_in(self.measure, k as usize) as f64 {
            demand if inside(k) => rounding.apply(demand),
            demand => -rounding.apply(-demand),
        };
        let terms = self.members(set).flat_map(|used| {
            let units = layout.units[used.arc].times(-rounding.apply(used.capacity));
            units.chain(layout.slots(used.arc).map(|(term, k)| (term, weight(k))))
        });
        let members = self.commodities.iter().filter(|&&k| inside(k));
        let limit = members.map(|&k| weight(k)).sum::<f64>() - rounding.limit;
        Inequality::new(Family::Cutset, self.used[set.trailing_zeros() as usize].arc, terms, limit)
    }
}
