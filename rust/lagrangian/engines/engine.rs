//! What the ascent, the tree and the dives ask of an engine.

use std::sync::Arc;

use crate::lagrangian::dual::{DualState, Snapshot, Step};
use crate::lagrangian::model::{Block, Column, Problem};
use crate::lagrangian::params::PARAMS;
use crate::network::Lists;
use crate::progress::Interrupt;

/// How a search of the network changes the pool.
#[derive(Clone, Copy, Debug)]
pub struct ColumnRequest {
    /// New columns per commodity.
    pub wanted: usize,
    /// The iterations for which an unused column stays.
    pub patience: u32,
}

impl ColumnRequest {
    pub const LEAST: Self = Self { wanted: 1, patience: 1 };

    pub fn within_memory(self, state: &DualState) -> Self {
        if state.index.slot_count() > PARAMS.columns.most_prices { Self::LEAST } else { self }
    }
}

/// An engine keeps the flows and moves the commodities' prices. The rows over units are not its own.
pub trait Engine: Send + Sync {
    fn iterate(
        &mut self,
        problem: &Problem,
        state: &mut DualState,
        step: Step,
        interrupt: Interrupt,
    );

    /// The flows' cost, plus what they would pay for the rows that they break.
    fn estimate(&self, state: &DualState, step: Step) -> f64;

    /// The squares of the last moves of the flows and of the prices.
    fn residuals(&self, state: &DualState, step: Step) -> (f32, f32);

    /// Per arc, `(commodity, mean share)` since `reset_flows`.
    fn mean_flows(&self, problem: &Problem, state: &DualState) -> Lists<(u32, f32)>;
    fn reset_flows(&mut self, state: &mut DualState);

    /// Brings the flows in line with the ranges and bans.
    fn confine(&mut self, problem: &Problem, state: &mut DualState);

    /// Whether they may have left a commodity no route.
    fn may_be_stranded(&self, state: &DualState) -> bool;

    fn replace_sets(&mut self, problem: &Problem, state: &mut DualState, sets: &[Arc<Block>]);

    fn save(&self, problem: &Problem, state: &DualState) -> Snapshot;

    /// Takes up the snapshot's sets, ranges, loads, flows and commodities' prices.
    fn restore(&mut self, problem: &Problem, state: &mut DualState, snapshot: &Snapshot);

    /// Writes prices that it keeps in a form of its own into the state, for a proof.
    fn write_prices(&self, _: &Problem, _: &mut DualState) {}

    /// An engine with no use for columns leaves the rest as they are.
    fn column_request(&self, _: &Problem, _: &DualState) -> ColumnRequest {
        ColumnRequest::LEAST
    }

    fn add_columns(&mut self, _: &Problem, _: &mut DualState, _: Vec<Vec<Column>>, _: Interrupt) {}

    /// Makes the next iteration search the network, in case a column is all that is missing.
    fn hasten_pricing(&mut self) {}
}
