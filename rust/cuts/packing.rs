//! Packing rows `Σ θ_k z_k ≤ Σ α_t y_t`, where `α_t` is the most profit `θ` that `t` units carry.
//!
//! Separators choose only the profits. Every `α_t` comes from an exact knapsack here, so a row is
//! valid however its profits were found.

use super::context::ArcContext;
use crate::knapsack::ProfitTable;
use crate::mip::{ArcPoint, Family, Inequality};

/// The profits of a packing row: `(item, θ)` with `θ > 0`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Packing(pub Vec<(usize, u32)>);

impl Packing {
    pub fn of_items(items: impl IntoIterator<Item = usize>) -> Self {
        Self(items.into_iter().map(|item| (item, 1)).collect())
    }

    pub fn table(&self, point: &ArcPoint, room: i64) -> ProfitTable {
        let mut table = ProfitTable::new(room);
        self.0.iter().for_each(|&(item, profit)| table.add(profit, point.demands[item]));
        table
    }

    pub fn violation(&self, point: &ArcPoint) -> f64 {
        let table = self.table(point, point.top_room());
        let earned = self.0.iter().map(|&(item, profit)| f64::from(profit) * point.flows[item]);
        let allowed =
            |&(units, share): &(i64, f64)| f64::from(table.best(point.room(units))) * share;
        earned.sum::<f64>() - point.levels.iter().map(allowed).sum::<f64>()
    }

    /// Gives each item outside the row, largest first, as much profit up to `cap` as leaves
    /// `α_t` unchanged at the levels in use.
    pub fn extended(mut self, point: &ArcPoint, cap: u32) -> Self {
        let mut table = self.table(point, point.top_room());
        let mut inside = vec![false; point.demands.len()];
        self.0.iter().for_each(|&(item, _)| inside[item] = true);
        for item in (0..inside.len()).rev().filter(|&item| !inside[item]) {
            let demand = point.demands[item];
            let rooms = point.levels.iter().map(|&(units, _)| point.room(units));
            let fitting = rooms.filter(|&room| room >= demand);
            let spare = fitting.map(|room| table.best(room) - table.best(room - demand)).min();
            let profit = spare.unwrap_or(0).min(cap);
            if profit > 0 {
                table.add(profit, demand);
                self.0.push((item, profit));
            }
        }
        self
    }

    /// On an integer column, it is the tangent at the point's unit count.
    pub fn row(&self, family: Family, at: &ArcContext) -> Inequality {
        let (point, units) = (at.point, at.columns());
        let table = self.table(point, point.room(units.max));
        let profits = self.0.iter().map(|&(item, profit)| (item, f64::from(profit)));
        if units.binary {
            return at.level_row(family, profits, |level| f64::from(table.best(point.room(level))));
        }
        let steps = table.lightest().iter().zip(0..);
        let steps = steps
            .map(|(&volume, profit)| (at.knapsack.units_for(volume) as f64, f64::from(profit)));
        let (slope, constant) = tangent(steps, at.units);
        at.line_row(family, profits, slope, constant)
    }
}

/// `(slope, constant)` of the line that lies above the rising step function and is lowest at `at`.
fn tangent(steps: impl Iterator<Item = (f64, f64)>, at: f64) -> (f64, f64) {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for (x, y) in steps {
        while let [.., (x0, y0), (x1, y1)] = hull[..] {
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0) {
                break;
            }
            hull.pop();
        }
        hull.push((x, y));
    }
    match hull.windows(2).find(|side| side[1].0 >= at) {
        Some(&[(x0, y0), (x1, y1)]) => {
            let slope = (y1 - y0) / (x1 - x0);
            (slope, y0 - slope * x0)
        }
        _ => (0.0, hull[hull.len() - 1].1),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cuts::testing::{arc_points, knapsack};

    fn levels(packing: &Packing, point: &ArcPoint) -> [u32; 2] {
        let table = packing.table(point, 200);
        [table.best(100), table.best(200)]
    }

    #[test]
    fn gives_the_coefficients_of_the_papers_examples() {
        let pair = ArcPoint::new(100, vec![60, 70], vec![0.5, 0.4], vec![(1, 0.58)]);
        assert_eq!(levels(&Packing::of_items(0..2), &pair), [1, 2]);
        let four = ArcPoint::new(100, vec![30, 30, 30, 60], vec![0.5; 4], vec![(1, 0.75)]);
        assert_eq!(levels(&Packing::of_items(0..4), &four), [3, 4]);
        assert_eq!(levels(&Packing(vec![(0, 1), (1, 1), (2, 1), (3, 2)]), &four), [3, 5]);
    }

    #[test]
    fn tangent_skips_steps_below_the_envelope() {
        let steps = [(0.0, 0.0), (1.0, 1.0), (1.0, 2.0), (2.0, 3.0), (3.0, 5.0)];
        assert_eq!(tangent(steps.into_iter(), 0.5), (2.0, 0.0));
        assert_eq!(tangent(steps.into_iter(), 1.5), (1.5, 0.5));
        assert_eq!(tangent(steps.into_iter(), 3.5), (0.0, 5.0));
    }

    proptest! {
        #[test]
        fn table_agrees_with_brute_force(
            point in arc_points(8),
            profits in prop::collection::vec(0..5u32, 8),
            room in 0..120i64,
        ) {
            let profits = &profits[..point.demands.len()];
            let packing = Packing(profits.iter().copied().enumerate().collect());
            prop_assert_eq!(packing.table(&point, room).best(room), knapsack(&point, profits, room));
        }

        #[test]
        fn extending_never_loses_violation(point in arc_points(8)) {
            let packing = Packing::of_items(0..point.demands.len() / 2);
            let before = packing.violation(&point);
            prop_assert!(packing.extended(&point, 3).violation(&point) >= before - 1e-12);
        }
    }
}
