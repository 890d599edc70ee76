//! Splits the blocks into runs that threads work through.

use std::ops::Range;

use super::index::SparseIndex;
use super::multipliers::{Multipliers, PriceRows};
use super::subproblem::Subproblem;
use crate::lagrangian::model::Problem;

/// Below this many entries, handing a run to another thread costs more than doing it.
const SMALLEST: usize = 1000;
/// What starting on a block or commodity costs, in entries.
const OVERHEAD: usize = 16;

/// Splits `0..sizes.len()` into runs of about equal size, a few for each thread.
pub fn split(sizes: &[usize]) -> Vec<Range<usize>> {
    let total: usize = sizes.iter().map(|size| size + OVERHEAD).sum();
    let threads = rayon::current_num_threads();
    let count = if threads == 1 { 1 } else { (total / SMALLEST).clamp(1, 8 * threads) };
    let (mut next, mut done) = (0, 0);
    let run = |index: usize| {
        let first = next;
        while next < sizes.len() && done * count < total * (index + 1) {
            done += sizes[next] + OVERHEAD;
            next += 1;
        }
        first..next
    };
    (0..count).map(run).collect()
}

/// A run of blocks, with all that a step changes in them.
pub struct BlockRun<'a> {
    /// Its single arcs and its sets, as blocks.
    pub arcs: Range<usize>,
    pub sets: Range<usize>,
    /// Of the arcs and then the sets.
    pub subproblems: &'a mut [Subproblem],
    pub arc_prices: PriceRows<'a>,
    pub level_prices: PriceRows<'a>,
    pub set_prices: PriceRows<'a>,
    pub capacity_duals: PriceRows<'a>,
}

impl<'a> BlockRun<'a> {
    /// `runs` must cover the blocks in order.
    pub fn all(
        problem: &Problem,
        index: &SparseIndex,
        runs: &[Range<usize>],
        mut subproblems: &'a mut [Subproblem],
        prices: &'a mut Multipliers,
        capacity_duals: &'a mut Multipliers,
    ) -> Vec<Self> {
        let (count, levels) = (problem.arc_count(), &problem.levels);
        let (mut set_prices, mut capacity_duals) = (prices.rows(), capacity_duals.rows());
        let mut arc_prices = set_prices.take(index.row_slots(0..count).len());
        let mut level_prices = set_prices.take(index.level_slots(0..levels.all().len()).len());
        let next = |run: &Range<usize>| {
            let arcs = run.start.min(count)..run.end.min(count);
            let sets = run.start.max(count)..run.end.max(count);
            let set_rows = index.block_row(sets.start)..index.block_row(sets.end);
            Self {
                subproblems: subproblems.split_off_mut(..run.len()).expect("one for each block"),
                arc_prices: arc_prices.take(index.row_slots(arcs.clone()).len()),
                level_prices: level_prices.take(index.level_slots(levels.of_all(&arcs)).len()),
                set_prices: set_prices.take(index.row_slots(set_rows).len()),
                capacity_duals: capacity_duals.take(arcs.len() * problem.network.measure_count()),
                arcs,
                sets,
            }
        };
        runs.iter().map(next).collect()
    }
}
