//! Changes the arc sets and the column pool in mid-ascent, and carries the multipliers over.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::flows::ColumnFlows;
use super::index::SparseIndex;
use super::multipliers::{Multipliers, PriceRows};
use super::runs::{BlockRun, split};
use super::state::DualState;
use super::subproblem::Subproblem;
use super::unit_rows::UnitRows;
use crate::lagrangian::model::{Block, Column, ColumnPool, Problem};
use crate::lagrangian::params::PARAMS;
use crate::memory;
use crate::network::Lists;
use crate::progress::Interrupt;

/// Per set, its place among the earlier sets, if it had one.
pub type Origins = [Option<usize>];

impl DualState {
    /// Makes `blocks` the arc sets, and returns their origins. The index is left as it was.
    pub fn swap_sets(&mut self, problem: &Problem, blocks: &[Arc<Block>]) -> Box<Origins> {
        let earlier = self.subproblems.drain(problem.arc_count()..).enumerate();
        let mut earlier: HashMap<_, _> =
            earlier.map(|(c, set)| (set.block.clone(), (c, set))).collect();
        let (mut truck_prices, mut origins) = (Multipliers::default(), Vec::new());
        for block in blocks {
            let (origin, set) = earlier.remove(block).unzip();
            match origin {
                Some(c) => truck_prices.push_from(&self.unit_rows.truck_prices, c),
                None => truck_prices.push(UnitRows::truck_scale(problem, block)),
            }
            let offer = problem.offer(self.subproblems.len(), block);
            self.subproblems.push(set.unwrap_or_else(|| Subproblem::new(block.clone(), offer)));
            origins.push(origin);
        }
        self.unit_rows.truck_prices = truck_prices;
        origins.into()
    }

    /// Lays the prices and flows out for the sets that were swapped in.
    pub fn index_sets(&mut self, problem: &Problem, origins: &Origins) {
        let columns: Vec<_> = (0..self.index.pool.len() as u32).map(Some).collect();
        let index = self.index_keeping_prices(problem, self.index.pool.clone(), origins);
        self.flows = ColumnFlows::new(&index, &self.flows, &columns);
        self.move_to(problem, index, origins);
    }

    /// Adds `found` to the pool, and drops the columns unused for `patience` iterations. On a large
    /// network that takes a second, so it is not begun after an interrupt.
    pub fn add_columns(
        &mut self,
        problem: &Problem,
        found: Vec<Vec<Column>>,
        patience: u32,
        interrupt: Interrupt,
    ) {
        if interrupt.is_raised() || found.iter().all(Vec::is_empty) {
            return;
        }
        let old = &*self.index.pool;
        let (mut pool, mut origins, mut kept) = (ColumnPool::default(), Vec::new(), Vec::new());
        for (k, columns) in found.into_iter().enumerate() {
            let stays = |&column: &usize| {
                problem.network.listed(k).is_some()
                    || old.is_direct(column)
                    || self.flows.idle_for(column) <= patience
            };
            kept.clear();
            kept.extend(old.of(k).filter(stays).map(|column| column as u32));
            pool.push(old, &kept, &columns);
            origins.extend(kept.iter().copied().map(Some).chain(columns.iter().map(|_| None)));
        }
        if interrupt.is_raised() {
            return;
        }
        self.index.free_step_tables();
        self.flows.paid = Vec::new();
        self.give_back_memory();
        let sets: Vec<_> = (0..self.sets(problem).len()).map(Some).collect();
        let index = self.index_keeping_prices(problem, pool.into(), &sets);
        self.flows = ColumnFlows::new(&index, &self.flows, &origins);
        drop(origins);
        self.move_to(problem, index, &sets);
        self.open_columns(problem);
        self.give_back_memory();
    }

    fn give_back_memory(&self) {
        if self.has_many_prices() {
            memory::give_back();
        }
    }

    /// An index with a slot for each of `prices`. The flows start anew to match it.
    pub fn index_for(
        &mut self,
        problem: &Problem,
        prices: &Lists<(u32, f32)>,
        pool: Arc<ColumnPool>,
    ) -> SparseIndex {
        let priced =
            |k: usize, rows: &mut Vec<u32>| rows.extend(prices[k].iter().map(|price| price.0));
        let index = SparseIndex::new(problem, self.sets(problem), pool, priced);
        self.flows = ColumnFlows::new(&index, &ColumnFlows::default(), &[]);
        index
    }

    /// Restarts the multipliers at `prices`, and says whether all of those have a slot.
    pub fn write_prices(&mut self, prices: &Lists<(u32, f32)>) -> bool {
        let mut values = vec![0.0; self.index.slot_count()];
        let mut by_row = vec![0.0; self.index.rows.len()];
        for (prices, entries) in prices.iter().zip(self.index.entries.iter()) {
            prices.iter().for_each(|&(row, price)| by_row[row as usize] = price);
            for &(row, slot) in entries {
                values[slot as usize] = std::mem::take(&mut by_row[row as usize]);
            }
            if prices.iter().any(|&(row, _)| by_row[row as usize] != 0.0) {
                return false;
            }
        }
        self.prices.restart_at(&values);
        true
    }

    fn index_keeping_prices(
        &self,
        problem: &Problem,
        pool: Arc<ColumnPool>,
        origins: &Origins,
    ) -> SparseIndex {
        let (old, first_set) = (&self.index, self.index.block_row(problem.arc_count()));
        let mut new_rows: Vec<Option<u32>> = (0..first_set as u32).map(Some).collect();
        new_rows.resize(old.rows.len(), None);
        for (c, origin) in origins.iter().enumerate() {
            if let Some(origin) = origin {
                new_rows[first_set + origin] = Some((first_set + c) as u32);
            }
        }
        let priced = |k: usize, rows: &mut Vec<u32>| {
            let priced = old.entries[k].iter().filter(|own| self.prices.mean[own.1 as usize] > 0.0);
            rows.extend(priced.filter_map(|own| new_rows[own.0 as usize]));
        };
        SparseIndex::new(problem, self.sets(problem), pool, priced)
    }

    /// Takes up a new index. Prices and loads go with their rows and commodities.
    pub fn move_to(&mut self, problem: &Problem, index: SparseIndex, origins: &Origins) {
        let level_count = |b: usize| match b < problem.arc_count() {
            true => index.level_slots(problem.levels.of(b)).len(),
            false => 0,
        };
        let sizes =
            (0..self.subproblems.len()).map(|b| index.block_slots(b).len() + level_count(b));
        self.runs = split(&sizes.collect::<Vec<_>>());
        let old = std::mem::replace(&mut self.index, index).into_rows();
        let prices = Multipliers::filled(self.index.slot_count());
        let prices = std::mem::replace(&mut self.prices, prices);
        let (runs, new, _) = self.lend_blocks(problem);
        let transfer = Transfer { problem, old, new, prices, origins };
        runs.into_par_iter().for_each(move |run| transfer.carry_run(run));
        self.index.fill_demands(&problem.network, &self.subproblems[problem.arc_count()..]);
        self.unit_rows.rescale(problem, &self.index, &self.prices.scale);
    }
}

/// The passage from one index to the next.
struct Transfer<'a> {
    problem: &'a Problem,
    old: SparseIndex,
    new: &'a SparseIndex,
    prices: Multipliers,
    origins: &'a Origins,
}

impl Transfer<'_> {
    fn carry_run(&self, mut run: BlockRun) {
        let Self { problem, ref old, new, .. } = *self;
        let (arc_count, mut places) = (problem.arc_count(), Vec::new());
        for (b, own) in run.arcs.chain(run.sets).zip(run.subproblems) {
            let (origin, rows) = match b.checked_sub(arc_count) {
                None => (Some(b), &mut run.arc_prices),
                Some(c) => (self.origins[c].map(|c| arc_count + c), &mut run.set_prices),
            };
            let fixed_cost = own.block.mean_fixed_cost(&problem.network);
            let least = (f64::from(PARAMS.steps.least_scale) * fixed_cost) as f32;
            let capacity = own.offer.capacity * problem.equivalents[own.block.measure];
            let per_size = least / capacity.powf(PARAMS.steps.demand_power) as f32;
            let scale = |k: usize| problem.scales[k].max(per_size * problem.sizes[k]);
            self.carry(
                new.block_row(b),
                origin.map(|b| old.block_row(b)),
                rows,
                scale,
                &mut places,
            );
            if places.iter().zip(0..).any(|(&place, at)| place != at) {
                own.loads.renumber(&places);
            }
            let scale = problem.level_scale.max(least);
            for level in if b < arc_count { problem.levels.of(b) } else { 0..0 } {
                let row = new.level_row(level);
                if !new.rows[row].is_empty() {
                    self.carry(row, Some(row), &mut run.level_prices, |_| scale, &mut places);
                }
            }
        }
    }

    /// Fills the next of `rows`, which is `row`, from the old row `origin`. Leaves in `places` where
    /// each of that row's slots went.
    fn carry(
        &self,
        row: usize,
        origin: Option<usize>,
        rows: &mut PriceRows,
        scale_of: impl Fn(usize) -> f32,
        places: &mut Vec<u32>,
    ) {
        let commodities = &self.new.rows[row];
        let mut target = rows.take(commodities.len());
        for (scale, &k) in target.scale.iter_mut().zip(commodities) {
            *scale = scale_of(k as usize);
        }
        let origin = origin.filter(|&origin| origin < self.old.rows.len());
        let before = origin.map_or(0..0, |origin| self.old.rows.range(origin));
        places.clear();
        let mut at = 0;
        for (slot, k) in before.clone().zip(&self.old.rows.values()[before]) {
            while commodities.get(at).is_some_and(|other| other < k) {
                at += 1;
            }
            let stays = commodities.get(at) == Some(k);
            places.push(if stays { at as u32 } else { u32::MAX });
            if stays {
                target.copy(at, &self.prices, slot);
            }
        }
    }
}
