//! The commodities' side of the relaxed solution: a share for each column.

use std::ops::Range;

use super::index::SparseIndex;
use super::runs::split;
use crate::scatter::Scatter;

#[derive(Clone, Debug, Default)]
pub struct ColumnFlows {
    /// Per column: its cost above the commodity's cheapest; infinite if it is closed.
    pub premiums: Vec<f32>,
    /// Per column, its share of the commodity, and the sum of those since the averages were reset.
    pub shares: Vec<f32>,
    pub share_sums: Vec<f32>,
    /// Per column, the iteration in which it last had a share.
    last_used: Vec<u32>,
    clock: u32,
    /// Per commodity, the square of its last move, weighted by the stiffness of its prices.
    pub moved: Vec<f32>,
    /// Per slot, how much of the commodity pays it.
    pub paid: Vec<f32>,
    /// Whether `paid` follows from the shares, and those are on open columns alone.
    pub is_tallied: bool,
    pub runs: Vec<Range<usize>>,
}

/// A run of commodities, with the parts of `ColumnFlows` that are its own.
pub struct FlowRun<'a> {
    pub commodities: Range<usize>,
    /// The number of the column that its lists start with.
    pub first: usize,
    pub premiums: &'a mut [f32],
    pub shares: &'a mut [f32],
    pub moved: &'a mut [f32],
    share_sums: &'a mut [f32],
    last_used: &'a mut [u32],
    clock: u32,
}

impl ColumnFlows {
    /// `origins` gives the place in `earlier` of the first columns, if they had one.
    pub fn new(index: &SparseIndex, earlier: &Self, origins: &[Option<u32>]) -> Self {
        let (starts, count) = (index.pool.costs.starts(), index.pool.len());
        let first_slot = |column: u32| index.slots.starts()[column as usize] as usize;
        let sizes: Vec<_> =
            starts.windows(2).map(|own| first_slot(own[1]) - first_slot(own[0])).collect();
        let mut flows = Self {
            premiums: vec![0.0; count],
            shares: vec![0.0; count],
            share_sums: vec![0.0; count],
            last_used: vec![earlier.clock; count],
            clock: earlier.clock,
            moved: vec![0.0; sizes.len()],
            paid: vec![0.0; index.slot_count()],
            is_tallied: false,
            runs: split(&sizes),
        };
        for (column, origin) in origins.iter().enumerate() {
            if let Some(origin) = origin.map(|origin| origin as usize) {
                flows.shares[column] = earlier.shares[origin];
                flows.share_sums[column] = earlier.share_sums[origin];
                flows.last_used[column] = earlier.last_used[origin];
            }
        }
        flows
    }

    pub fn idle_for(&self, column: usize) -> u32 {
        self.clock.wrapping_sub(self.last_used[column])
    }

    pub fn begin_iteration(&mut self) {
        self.clock = self.clock.wrapping_add(1);
    }

    /// The runs, and `paid`. Each of its slots belongs to one commodity, and so to one run.
    pub fn lend(&mut self, index: &SparseIndex) -> (Vec<FlowRun<'_>>, Scatter<'_, f32>) {
        fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
            rest.split_off_mut(..count).expect("the runs cover the list")
        }
        let [mut premiums, mut shares, mut share_sums, mut moved] =
            [&mut self.premiums, &mut self.shares, &mut self.share_sums, &mut self.moved]
                .map(Vec::as_mut_slice);
        let (mut last_used, starts) = (&mut self.last_used[..], index.pool.costs.starts());
        let next = |run: &Range<usize>| {
            let count = (starts[run.end] - starts[run.start]) as usize;
            FlowRun {
                commodities: run.clone(),
                first: starts[run.start] as usize,
                premiums: take(&mut premiums, count),
                shares: take(&mut shares, count),
                moved: take(&mut moved, run.len()),
                share_sums: take(&mut share_sums, count),
                last_used: take(&mut last_used, count),
                clock: self.clock,
            }
        };
        (self.runs.iter().map(next).collect(), Scatter::new(&mut self.paid))
    }
}

impl FlowRun<'_> {
    /// Where `columns` lie in the run's lists.
    #[inline(always)]
    pub fn places(&self, columns: &Range<usize>) -> Range<usize> {
        columns.start - self.first..columns.end - self.first
    }

    /// Counts the share at `place` toward the average.
    #[inline(always)]
    pub fn record(&mut self, place: usize, is_used: bool) {
        self.share_sums[place] += self.shares[place];
        self.last_used[place] = if is_used { self.clock } else { self.last_used[place] };
    }
}
