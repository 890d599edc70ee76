//! The sparse index of the multipliers.
//!
//! Each arc, frequency level and arc set has a *row* of prices, in that order. A row has a *slot*
//! only for the commodities that have a column over it, or a price left from one; the others pay
//! nothing there. So memory and work follow the routes in use.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::demands::{DemandTable, Demands};
use super::subproblem::Subproblem;
use crate::lagrangian::model::{ColumnPool, Problem};
use crate::network::{Lists, Network, UNLIMITED};
use crate::scatter::{Claim, Scatter};

/// Below this many columns, an index is laid out on one thread.
const SMALLEST_SHARE: usize = 4_000;

#[derive(Clone, Debug, Default)]
pub struct SparseIndex {
    pub pool: Arc<ColumnPool>,
    /// Per row, its commodities in rising order.
    pub rows: Lists<u32>,
    /// Per commodity, `(row, slot)`.
    pub entries: Lists<(u32, u32)>,
    /// Per column, the slots that it pays.
    pub slots: Lists<u32>,
    /// Per arc, the rows of the sets that hold it and have loads.
    pub sets_of: Lists<u32>,
    first_level: usize,
    first_set: usize,
    /// Per slot.
    demands: DemandTable,
    /// Per further measure, the demands of the single arcs' slots.
    further: Vec<Vec<f32>>,
}

/// The entries of a run of commodities, before their slots are known.
struct Draft {
    commodities: Range<usize>,
    entries: Lists<(u32, u32)>,
    /// Per column, positions among the entries.
    slots: Lists<u32>,
    /// Per row, how many of the entries are in it; later, the next slot to give them.
    counts: Vec<u32>,
}

impl SparseIndex {
    /// `priced(k, rows)` adds the rows in which commodity `k` has a slot whatever its columns are.
    /// They come first among its entries, in the same order.
    pub fn new(
        problem: &Problem,
        sets: &[Subproblem],
        pool: Arc<ColumnPool>,
        priced: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Self {
        let (first_level, count) = (problem.arc_count(), problem.network.commodities.len());
        let first_set = first_level + problem.levels.all().len();
        let rows = sets.iter().zip(first_set as u32..).filter(|own| own.0.block.cut.is_none());
        let members = rows.flat_map(|(set, row)| set.block.members().map(move |(a, _)| (a, row)));
        let sets_of = Lists::grouped(first_level, members);
        let mut index = Self { pool, sets_of, first_level, first_set, ..Self::default() };

        let row_count = first_set + sets.len();
        let parts = (index.pool.len() / SMALLEST_SHARE).clamp(1, rayon::current_num_threads());
        let draft = |part: usize| {
            let commodities = part * count / parts..(part + 1) * count / parts;
            index.draft(problem, sets, commodities, row_count, &priced)
        };
        let mut drafts: Vec<Draft> = (0..parts).into_par_iter().map(draft).collect();
        let mut starts = vec![0];
        for row in 0..row_count {
            let mut next = starts[row];
            for draft in &mut drafts {
                next += std::mem::replace(&mut draft.counts[row], next);
            }
            starts.push(next);
        }
        let mut commodities = vec![0; starts[row_count] as usize];
        let owners = Scatter::new(&mut commodities);
        drafts.par_iter_mut().enumerate().for_each(|(part, draft)| {
            // SAFETY: each draft has a stretch of every row to itself.
            draft.give_slots(unsafe { owners.claim(part) })
        });
        for draft in drafts {
            index.entries.append(draft.entries);
            index.slots.append(draft.slots);
        }

        index.rows = Lists::from_parts(starts, commodities).expect("the counts add up");
        index
    }

    /// An index is whole only after this. It is a step apart so that an old index can go first.
    pub fn fill_demands(&mut self, network: &Network, sets: &[Subproblem]) {
        self.demands.renew(network, self.rows.values(), 0);
        for (row, set) in (self.first_set..).zip(sets).filter(|own| own.1.block.measure > 0) {
            let first = self.rows.range(row).start;
            self.demands.remeasure(network, set.block.measure, first, &self.rows[row]);
        }
        let on_arcs = &self.rows.values()[self.row_slots(0..self.first_level)];
        let demands = |demand: &[i64]| on_arcs.iter().map(|&k| demand[k as usize] as f32).collect();
        self.further = network.measures.iter().map(|measure| demands(&measure.demand)).collect();
    }

    /// Frees what only the steps read, ahead of a new index.
    pub(super) fn free_step_tables(&mut self) {
        (self.slots, self.demands, self.further) = Default::default();
    }

    /// All that is needed of it once the next index is there.
    pub(super) fn into_rows(self) -> Self {
        let Self { rows, first_level, first_set, .. } = self;
        Self { rows, first_level, first_set, ..Self::default() }
    }

    fn draft(
        &self,
        problem: &Problem,
        sets: &[Subproblem],
        commodities: Range<usize>,
        row_count: usize,
        priced: impl Fn(usize, &mut Vec<u32>),
    ) -> Draft {
        let (mut entries, mut slots) = (Lists::default(), Lists::default());
        let (mut counts, mut places) = (vec![0; row_count], vec![u32::MAX; row_count]);
        let (mut own, mut paid) = (Vec::new(), Vec::new());
        for k in commodities.clone() {
            let (commodity, base) =
                (&problem.network.commodities[k], entries.values().len() as u32);
            let takes_room = |&row: &u32| match problem.network.measures.is_empty() {
                true => commodity.demand > 0,
                false => {
                    problem.network.demand_in(sets[row as usize - self.first_set].block.measure, k)
                        > 0
                }
            };
            priced(k, &mut own);
            own.iter().zip(base..).for_each(|(&row, at)| places[row as usize] = at);
            for column in self.pool.of(k) {
                let mut pay = |row: u32| {
                    if places[row as usize] == u32::MAX {
                        places[row as usize] = base + own.len() as u32;
                        own.push(row);
                    }
                    paid.push(places[row as usize]);
                };
                let (arcs, levels) = self.pool.legs(column);
                for (&a, &level) in arcs.iter().zip(levels) {
                    if commodity.demand > 0 {
                        pay(a);
                    }
                    self.sets_of[a as usize].iter().copied().filter(takes_room).for_each(&mut pay);
                    if level > 0 {
                        let levels = problem.levels.paid(a as usize, level, commodity);
                        levels.for_each(|level| pay(self.level_row(level) as u32));
                    }
                }
                slots.push(paid.drain(..));
            }
            for &row in &own {
                places[row as usize] = u32::MAX;
                counts[row as usize] += 1;
            }
            entries.push(own.drain(..).map(|row| (row, 0)));
        }
        Draft { commodities, entries, slots, counts }
    }

    #[inline]
    pub fn block_row(&self, b: usize) -> usize {
        if b < self.first_level { b } else { b - self.first_level + self.first_set }
    }

    #[inline]
    pub fn level_row(&self, level: usize) -> usize {
        self.first_level + level
    }

    #[inline]
    pub fn block_slots(&self, b: usize) -> Range<usize> {
        self.rows.range(self.block_row(b))
    }

    /// The slots of a run of rows, which lie together.
    #[inline]
    pub fn row_slots(&self, rows: Range<usize>) -> Range<usize> {
        self.rows.starts()[rows.start] as usize..self.rows.starts()[rows.end] as usize
    }

    #[inline]
    pub fn level_slots(&self, levels: Range<usize>) -> Range<usize> {
        self.row_slots(self.level_row(levels.start)..self.level_row(levels.end))
    }

    /// The demands of arc `a`'s slots in `measure`.
    #[inline(always)]
    pub fn arc_demands(&self, a: usize, measure: usize) -> &[f32] {
        let slots = self.rows.range(a);
        measure
            .checked_sub(1)
            .map_or(self.demands(slots.clone()).rounded, |m| &self.further[m][slots])
    }

    /// `Σ (demand / capacity)² / step` over arc `a`'s slots. The step of its capacity dual is in
    /// inverse proportion to that.
    pub fn compliance(&self, network: &Network, a: usize, measure: usize, steps: &[f32]) -> f32 {
        let capacity = network.capacity_in(measure, a);
        let terms = self.arc_demands(a, measure).iter().zip(&steps[self.rows.range(a)]);
        let terms = terms.take_while(|_| capacity != UNLIMITED);
        terms.map(|(demand, step)| (demand / capacity as f32).powi(2) / step).sum()
    }

    pub fn slot_count(&self) -> usize {
        self.rows.values().len()
    }

    #[inline(always)]
    pub fn demands(&self, slots: Range<usize>) -> Demands<'_> {
        self.demands.slice(slots)
    }
}

impl Draft {
    fn give_slots(&mut self, mut owners: Claim<u32>) {
        for (list, k) in self.commodities.clone().enumerate() {
            let range = self.entries.range(list);
            for (row, slot) in &mut self.entries.values_mut()[range] {
                *slot = self.counts[*row as usize];
                self.counts[*row as usize] += 1;
                owners[*slot] = k as u32;
            }
        }
        let entries = self.entries.values();
        self.slots.values_mut().iter_mut().for_each(|at| *at = entries[*at as usize].1);
    }
}
