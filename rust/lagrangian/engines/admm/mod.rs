//! The alternating direction method of multipliers, over a pool of columns.

mod blocks;
mod commodities;

use std::sync::Arc;

use super::engine::{ColumnRequest, Engine};
use crate::lagrangian::bound::Pricing;
use crate::lagrangian::dual::{DualState, LEAST_SHARE, Snapshot, Step};
use crate::lagrangian::model::{Block, Column, Problem};
use crate::lagrangian::params::PARAMS;
use crate::network::{Features, Lists};
use crate::progress::Interrupt;

#[derive(Default)]
pub struct Admm {
    scratch: Vec<blocks::Scratch>,
    /// Iterations since the last search of the network.
    since_pricing: usize,
}

impl Admm {
    /// A bound without next stops holds with them.
    pub const SUPPORTS: Features =
        Features::ROUTING.union(Features::LOADS).union(Features::CARRIER);

    fn generate_columns(&mut self, problem: &Problem, state: &mut DualState, interrupt: Interrupt) {
        state.round_prices(problem);
        let (unit_prices, request) =
            (&state.unit_prices(problem), self.column_request(problem, state));
        if let Some(found) =
            (Pricing { problem, state, unit_prices }).price(request.wanted, interrupt)
        {
            self.add_columns(problem, state, found.columns, interrupt);
        }
    }
}

impl Engine for Admm {
    fn iterate(
        &mut self,
        problem: &Problem,
        state: &mut DualState,
        step: Step,
        interrupt: Interrupt,
    ) {
        self.since_pricing += 1;
        let is_due = self.since_pricing > PARAMS.columns.period;
        if problem.generates_columns() && (std::mem::take(&mut state.is_stranded) || is_due) {
            self.generate_columns(problem, state, interrupt);
        }
        commodities::step(problem, state, step.size);
        blocks::step(problem, state, &mut self.scratch, step);
    }

    fn estimate(&self, state: &DualState, step: Step) -> f64 {
        let columns = state.flows.shares.iter().zip(state.index.pool.costs.values());
        let cost: f64 = columns.map(|(&share, column)| f64::from(share) * column.0).sum();
        cost + state.prices.owed(0, step) + state.unit_rows.capacity_duals.owed(0, step)
    }

    fn residuals(&self, state: &DualState, step: Step) -> (f32, f32) {
        let duals = &state.unit_rows.capacity_duals;
        (state.flows.moved.iter().sum(), state.prices.residual(0, step) + duals.residual(0, step))
    }

    fn mean_flows(&self, problem: &Problem, state: &DualState) -> Lists<(u32, f32)> {
        let (index, samples) = (&state.index, state.samples.max(1) as f32);
        let mut sums = vec![0.0; index.slot_count()];
        for (column, &sum) in state.flows.share_sums.iter().enumerate().filter(|own| *own.1 > 0.0) {
            index.slots[column].iter().for_each(|&slot| sums[slot as usize] += sum);
        }
        let used = |a: usize| {
            let flows = index.rows[a].iter().zip(&sums[index.rows.range(a)]);
            flows.map(|(&k, &sum)| (k, sum / samples)).filter(|flow| flow.1 > LEAST_SHARE)
        };
        (0..problem.arc_count()).map(used).collect()
    }

    fn reset_flows(&mut self, state: &mut DualState) {
        state.flows.share_sums.fill(0.0);
    }

    fn confine(&mut self, problem: &Problem, state: &mut DualState) {
        state.open_columns(problem);
    }

    fn may_be_stranded(&self, state: &DualState) -> bool {
        state.is_stranded
    }

    fn replace_sets(&mut self, problem: &Problem, state: &mut DualState, sets: &[Arc<Block>]) {
        let origins = state.swap_sets(problem, sets);
        state.index_sets(problem, &origins);
    }

    fn save(&self, problem: &Problem, state: &DualState) -> Snapshot {
        let index = &state.index;
        let mut snapshot = Snapshot::of_blocks(problem, state, |b| &index.rows[index.block_row(b)]);
        snapshot.shares.clone_from(&state.flows.shares);
        snapshot.with_prices(state)
    }

    fn restore(&mut self, problem: &Problem, state: &mut DualState, snapshot: &Snapshot) {
        let fits = Arc::ptr_eq(&state.index.pool, &snapshot.pool)
            && snapshot.has_sets_of(problem, state)
            && state.write_prices(&snapshot.prices);
        if !fits {
            let origins = state.swap_sets(problem, &snapshot.sets);
            let index = state.index_for(problem, &snapshot.prices, snapshot.pool.clone());
            state.move_to(problem, index, &origins);
            state.write_prices(&snapshot.prices);
        }
        let DualState { index, subproblems, flows, .. } = state;
        snapshot.restore_blocks(subproblems, |b| &index.rows[index.block_row(b)]);
        flows.shares.clone_from(&snapshot.shares);
        flows.shares.resize(index.pool.len(), 0.0);
        state.unit_rows.capacity_duals.restart_at(&snapshot.capacity_duals);
        self.since_pricing = 0;
    }

    fn column_request(&self, problem: &Problem, state: &DualState) -> ColumnRequest {
        let (wanted, patience) = (problem.profile.new_columns, PARAMS.columns.patience);
        ColumnRequest { wanted, patience }.within_memory(state)
    }

    fn add_columns(
        &mut self,
        problem: &Problem,
        state: &mut DualState,
        columns: Vec<Vec<Column>>,
        interrupt: Interrupt,
    ) {
        self.since_pricing = 0;
        let patience = self.column_request(problem, state).patience;
        state.add_columns(problem, columns, patience, interrupt);
    }

    fn hasten_pricing(&mut self) {
        self.since_pricing = PARAMS.columns.period;
    }
}
