//! The LP warm start, for where any route is allowed.
//!
//! The relaxed solution then spreads a commodity thinly over many routes, which take many searches
//! to find. These steps are cheap, and solve the LP with all linking rows: every column has a share,
//! every arc is open by a fraction, and both sides take projected steps (Chambolle and Pock's
//! method, with diagonal step sizes). Loads, waits and arc sets have no part in it.

mod arcs;
mod shares;
mod steps;

use self::steps::StepSizes;
use super::engine::ColumnRequest;
use crate::lagrangian::dual::DualState;
use crate::lagrangian::model::Problem;
use crate::lagrangian::params::{PARAMS, Rounds};
use crate::network::Features;
use crate::progress::Interrupt;

#[derive(Clone, Debug)]
pub struct WarmStart {
    /// Prices move in proportion to this, and shares in inverse proportion.
    weight: f64,
    /// The best bound before the first round, and after each.
    bounds: Vec<f64>,
    rounds: &'static Rounds,
}

impl WarmStart {
    /// The LP holds under variation too, for planned and hired units together. The fleets' prices
    /// stay as they are.
    pub const SUPPORTS: Features =
        Features::ROUTING.union(Features::LOADS).union(Features::CARRIER);

    pub fn new(bound: f64, rounds: &'static Rounds) -> Self {
        Self { weight: PARAMS.warm_start.weight, bounds: vec![bound], rounds }
    }

    /// A new solve from its columns, with the balance of steps that it has found.
    pub fn restarted(&self) -> Self {
        Self { bounds: vec![f64::NEG_INFINITY], rounds: &PARAMS.warm_start.usual, ..*self }
    }

    /// The steps of the next round.
    pub fn round_length(&self) -> usize {
        let [first, most] = self.rounds.steps;
        most.min(first + (self.bounds.len() - 1) / 2)
    }

    pub fn bound(&self) -> f64 {
        self.bounds[self.bounds.len() - 1]
    }

    pub fn column_request(&self, state: &DualState) -> ColumnRequest {
        let patience = (self.rounds.patience * self.round_length() as f64) as u32;
        ColumnRequest { wanted: self.rounds.columns, patience }.within_memory(state)
    }

    /// Takes `count` steps on the present columns.
    pub fn round(
        &mut self,
        problem: &Problem,
        state: &mut DualState,
        count: usize,
        interrupt: Interrupt,
    ) {
        let sizes = StepSizes::new(problem, state, self.weight as f32);
        let before = StepSizes::point(state).map(<[f32]>::to_vec);
        for _ in (0..count).take_while(|_| !interrupt.is_raised()) {
            shares::step(problem, state, &sizes.shares);
            arcs::step(problem, state, &sizes);
            state.samples += 1;
        }
        let ratio = sizes.ratio_of_moves(state, &before) / PARAMS.warm_start.balance;
        if !ratio.is_nan() {
            self.weight = (self.weight * ratio.clamp(0.25, 4.0).sqrt()).clamp(1e-4, 1e6);
        }
    }

    /// Notes the bound after a round.
    pub fn record(&mut self, bound: f64) {
        self.bounds.push(self.bound().max(bound));
    }

    pub fn is_over(&self) -> bool {
        let (rounds, (window, least)) = (self.bounds.len() - 1, PARAMS.warm_start.stall);
        let best = self.bounds[rounds];
        // The first rounds can all fall short of the plain LP while routes are being found.
        let is_grown = rounds >= 2 * window && self.round_length() == self.rounds.steps[1];
        let has_stalled = is_grown && best - self.bounds[rounds - window] <= least * best.abs();
        has_stalled || rounds >= self.rounds.most
    }
}
