//! Separation of Gen-SAC-Pack rows: packing rows with whole profits up to a cap (`B`).
//!
//! The master maximises `θ·z − α·y` subject to `θ(S) ≤ α_t` for the known subsets `S` that fit in
//! `t` units. The profit-indexed knapsack is the child that finds further subsets. The master's
//! integrality is enforced by depth-first branch and bound, with subsets generated at every node,
//! and rounding and single steps supply good profits early. The search is exact if it ends within
//! its effort.

use super::dual_simplex::DualSimplex;
use super::packing::Packing;
use crate::knapsack::ProfitTable;
use crate::mip::{ArcPoint, MIN_VIOLATION};

/// Supports up to this size get an effort that their search does not reach in practice.
const SMALL_SUPPORT: usize = 6;
const SMALL_EFFORT: i64 = 200_000_000;
/// Arithmetic steps for a larger support: a few milliseconds.
const LARGE_EFFORT: i64 = 2_000_000;
/// Only this many items, those with the most volume flowing, enter the master.
const MAX_ITEMS: usize = 48;
/// The child rounds fractional profits to at least this many steps.
const RESOLUTION: u32 = 40;
/// A higher cap only slows the tables down.
const MAX_CAP: u32 = 1000;
/// The master's first optimum is rounded at up to this many scales.
const SCALES: u32 = 10;
const TOLERANCE: f64 = 1e-6;

/// The most violated profits found, if any are violated.
pub fn separate(point: &ArcPoint, cap: u32) -> Option<Packing> {
    let cap = cap.min(MAX_CAP);
    let mut items = point.support.clone();
    let volume = |item: usize| point.demands[item] as f64 * point.flows[item];
    items.sort_by(|&a, &b| volume(b).total_cmp(&volume(a)));
    items.truncate(MAX_ITEMS);
    let flows = items.iter().map(|&item| point.flows[item]);
    let objective = flows.chain(point.levels.iter().map(|&(_, share)| -share)).collect();
    let mut upper = vec![f64::from(cap); items.len()];
    upper.resize(items.len() + point.levels.len(), f64::from(cap) * items.len() as f64);
    let mut search = Search {
        point,
        cap,
        master: DualSimplex::new(objective, &upper),
        effort: if items.len() <= SMALL_SUPPORT { SMALL_EFFORT } else { LARGE_EFFORT },
        best: vec![0; items.len()],
        violation: MIN_VIOLATION,
        items,
    };
    search.run();
    Some(search.packing(&search.best)).filter(|packing| !packing.0.is_empty())
}

struct Search<'a> {
    point: &'a ArcPoint,
    cap: u32,
    /// The item of each profit in the master. The `α_t` follow the profits there.
    items: Vec<usize>,
    master: DualSimplex,
    effort: i64,
    best: Vec<u32>,
    violation: f64,
}

impl Search<'_> {
    fn run(&mut self) {
        if self.relax().is_some_and(|bound| bound <= self.violation) {
            return;
        }
        let scales = self.cap.min(SCALES);
        for scale in 1..=scales {
            let profits = self.rounded(f64::from(scale) / f64::from(scales));
            self.climb(profits, scale == scales);
        }
        self.branch();
    }

    fn branch(&mut self) {
        if self.relax().is_none_or(|bound| bound <= self.violation + TOLERANCE / 10.0) {
            return;
        }
        self.offer(&self.rounded(1.0));
        let profits = self.master.x[..self.items.len()].iter().copied().enumerate();
        let distance = |profit: f64| (profit - profit.round()).abs();
        let fractional = profits.filter(|&(_, profit)| distance(profit) > TOLERANCE);
        let Some((at, profit)) = fractional.max_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))
        else {
            return;
        };
        let (lower, upper) = self.master.bounds(at);
        let mut sides = [(lower, profit.floor()), (profit.ceil(), upper)];
        if profit.fract() > 0.5 {
            sides.reverse();
        }
        for side in sides {
            self.master.set_bounds(at, side);
            self.branch();
        }
        self.master.set_bounds(at, (lower, upper));
    }

    /// Solves the master's relaxation, adding subsets until the child finds none violated.
    fn relax(&mut self) -> Option<f64> {
        loop {
            let bound = self.master.solve(&mut self.effort)?;
            if bound <= self.violation || !(self.add_greedy_subsets() || self.add_best_subsets()) {
                return Some(bound);
            }
        }
    }

    fn add_greedy_subsets(&mut self) -> bool {
        let empty = vec![false; self.items.len()];
        let levels = 0..self.point.levels.len();
        levels.filter(|&level| self.add_subset(empty.clone(), level)).count() > 0
    }

    /// The child problem. Whole profits are scaled by a whole factor, so it is exact for them.
    fn add_best_subsets(&mut self) -> bool {
        let profits = self.rounded(f64::from(RESOLUTION.div_ceil(self.cap)));
        let mut tables = vec![ProfitTable::new(self.point.top_room())];
        for (at, &profit) in profits.iter().enumerate() {
            let mut table = tables[at].clone();
            table.add(profit, self.demand(at));
            self.effort -= table.lightest().len() as i64;
            tables.push(table);
        }
        let mut added = false;
        for (level, &(units, _)) in self.point.levels.iter().enumerate() {
            let mut wanted = tables[profits.len()].best(self.point.room(units)) as usize;
            let mut chosen = vec![false; profits.len()];
            for at in (0..profits.len()).rev() {
                if tables[at].lightest().get(wanted) != tables[at + 1].lightest().get(wanted) {
                    chosen[at] = true;
                    wanted = wanted.saturating_sub(profits[at] as usize);
                }
            }
            added |= self.add_subset(chosen, level);
        }
        added
    }

    /// Fills the subset up, by falling profit per volume, and adds it if the master violates it.
    fn add_subset(&mut self, chosen: Vec<bool>, level: usize) -> bool {
        let (count, x) = (self.items.len(), &self.master.x);
        let (mut subset, mut others): (Vec<_>, Vec<_>) = (0..count).partition(|&at| chosen[at]);
        let mut room = self.point.room(self.point.levels[level].0);
        room -= subset.iter().map(|&at| self.demand(at)).sum::<i64>();
        let density = |at: usize| (x[at] + TOLERANCE) / self.demand(at) as f64;
        others.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
        for at in others {
            if self.demand(at) <= room {
                room -= self.demand(at);
                subset.push(at);
            }
        }
        let violated = subset.iter().map(|&at| x[at]).sum::<f64>() > x[count + level] + TOLERANCE;
        if violated {
            let terms = subset.into_iter().map(|at| (at, 1.0)).chain([(count + level, -1.0)]);
            self.master.add(terms.collect());
        }
        violated
    }

    /// Offers the profits, and with `stepping` goes on while a step of one in one profit gains.
    fn climb(&mut self, mut profits: Vec<u32>, stepping: bool) {
        let mut value = self.offer(&profits);
        // Stepping has an allowance of its own, as the master may have used up the rest.
        let floor = self.effort - LARGE_EFFORT / 2;
        let mut gained = stepping;
        while std::mem::take(&mut gained) && self.effort > floor {
            for at in 0..profits.len() {
                let start = profits[at];
                let steps = [start.checked_sub(1), Some(start + 1).filter(|&up| up <= self.cap)];
                for step in steps.into_iter().flatten() {
                    let kept = std::mem::replace(&mut profits[at], step);
                    match self.offer(&profits) {
                        moved if moved > value + TOLERANCE => (value, gained) = (moved, true),
                        _ => profits[at] = kept,
                    }
                }
            }
        }
    }

    fn offer(&mut self, profits: &[u32]) -> f64 {
        self.effort -= profits.len() as i64 * i64::from(profits.iter().sum::<u32>()) / 2;
        let violation = self.packing(profits).violation(self.point);
        if violation > self.violation {
            self.violation = violation;
            self.best.copy_from_slice(profits);
        }
        violation
    }

    fn rounded(&self, factor: f64) -> Vec<u32> {
        let profits = self.master.x[..self.items.len()].iter();
        profits.map(|x| (x.clamp(0.0, f64::from(self.cap)) * factor).round() as u32).collect()
    }

    fn packing(&self, profits: &[u32]) -> Packing {
        let pairs = self.items.iter().copied().zip(profits.iter().copied());
        Packing(pairs.filter(|&(_, profit)| profit > 0).collect())
    }

    fn demand(&self, at: usize) -> i64 {
        self.point.demands[self.items[at]]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cuts::testing::{arc_points, greatest_violation};

    proptest! {
        #[test]
        fn is_exact_on_small_supports(point in arc_points(5), cap in 1..4u32) {
            let found = separate(&point, cap).map_or(0.0, |packing| packing.violation(&point));
            prop_assert!((found - greatest_violation(&point, cap)).abs() < 2.0 * MIN_VIOLATION);
        }
    }

    #[test]
    fn finds_a_row_on_a_large_support() {
        let demands: Vec<i64> = (0..300).map(|item| 350 + item).collect();
        let flows = demands.iter().map(|&demand| 1000.0 / 300.0 / demand as f64 * 8.0).collect();
        let point = ArcPoint::new(1000, demands, flows, vec![(1, 0.5)]);
        let packing = separate(&point, 10).unwrap();
        assert!(packing.violation(&point) > 0.0);
        assert!(packing.0.iter().all(|&(_, profit)| profit <= 10));
    }
}
