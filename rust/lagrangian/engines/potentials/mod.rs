//! ADMM on node potentials, for any route on a small network.
//!
//! Every node has a row of potentials `π`. A commodity pays `π(destination) − π(origin)`, or its
//! direct cost if that is less, and its price on arc `(i, j)` is `π(j) − π(i)` less its flow cost
//! and the prices of the sets that hold the arc. That is work for every commodity on every arc,
//! but it prices all routes at once and leaves the routes no noise. Bounds are proved from the
//! prices above zero, as any others are.

mod prices;
mod state;
mod steps;

use std::sync::Arc;

use self::state::PotentialState;
use super::engine::Engine;
use crate::lagrangian::dual::{DualState, Multipliers, Snapshot, Step};
use crate::lagrangian::model::{Block, Problem};
use crate::lagrangian::params::PARAMS;
use crate::network::{Features, Lists, MANY_PAIRS, Network};
use crate::progress::Interrupt;

#[derive(Clone, Debug)]
pub struct Potentials {
    own: PotentialState,
    scratch: Vec<steps::Scratch>,
}

impl Potentials {
    /// It could take hubs, but columns give higher bounds there.
    pub const SUPPORTS: Features =
        Features::ANY_ROUTE.union(Features::CONTRACTS).union(Features::CARRIER);

    /// Whether it supports the network, and that is small enough.
    pub fn suits(network: &Network) -> bool {
        let transfers = |node: u32| network.transfer[node as usize];
        let inner = network.arcs.iter().filter(|arc| transfers(arc.tail) && transfers(arc.head));
        let usable = inner.count() + 2 * network.transfer.iter().filter(|&&own| own).count();
        let count = network.commodities.len();
        network.has(Features::ANY_ROUTE)
            && Self::SUPPORTS.contains(network.features())
            && count <= PARAMS.columns.most_commodities
            && usable * count <= MANY_PAIRS
    }

    pub fn new(problem: &Problem) -> Self {
        Self { own: PotentialState::new(&problem.network, &problem.scales), scratch: Vec::new() }
    }
}

impl Engine for Potentials {
    fn iterate(&mut self, _: &Problem, state: &mut DualState, step: Step, _: Interrupt) {
        self.own.iterate(&mut state.subproblems, &mut self.scratch, step);
    }

    fn estimate(&self, _: &DualState, step: Step) -> f64 {
        self.own.estimate(step)
    }

    fn residuals(&self, _: &DualState, step: Step) -> (f32, f32) {
        self.own.residuals(step)
    }

    fn mean_flows(&self, _: &Problem, state: &DualState) -> Lists<(u32, f32)> {
        self.own.flows(state.samples.max(1) as f32)
    }

    fn reset_flows(&mut self, _: &mut DualState) {
        self.own.share_sums.fill(0.0);
    }

    fn confine(&mut self, problem: &Problem, state: &mut DualState) {
        self.own.confine(&problem.network, &state.subproblems, &state.bans);
    }

    fn may_be_stranded(&self, state: &DualState) -> bool {
        state.is_stranded || !state.bans.is_empty()
    }

    fn replace_sets(&mut self, problem: &Problem, state: &mut DualState, sets: &[Arc<Block>]) {
        let origins = state.swap_sets(problem, sets);
        self.own.replace_sets(&problem.network, &state.subproblems, &origins);
    }

    fn save(&self, problem: &Problem, state: &DualState) -> Snapshot {
        let own = &self.own;
        let mut snapshot = Snapshot::of_blocks(problem, state, |b| &own.items[b]);
        snapshot.shares.clone_from(&own.routed);
        snapshot.potentials = Some(own.multipliers.mean.clone());
        snapshot.arc_flows = own.arcs.iter().map(|arc| arc.shares.iter().copied()).collect();
        snapshot
    }

    fn restore(&mut self, problem: &Problem, state: &mut DualState, snapshot: &Snapshot) {
        if !snapshot.has_sets_of(problem, state) {
            self.replace_sets(problem, state, &snapshot.sets);
        }
        let own = &mut self.own;
        match &snapshot.potentials {
            Some(values) => own.multipliers.restart_at(values),
            None => own.multipliers.restart_at(&own.dominating(&problem.network, snapshot)),
        }
        snapshot.restore_blocks(&mut state.subproblems, |b| &own.items[b]);
        own.resume(&snapshot.shares, &snapshot.arc_flows);
    }

    fn write_prices(&self, problem: &Problem, state: &mut DualState) {
        let prices = self.own.prices(&state.subproblems);
        state.index = state.index_for(problem, &prices, problem.first_pool.clone());
        state.index.fill_demands(&problem.network, &state.subproblems[problem.arc_count()..]);
        state.prices = Multipliers::filled(state.index.slot_count());
        state.write_prices(&prices);
        state.open_columns(problem);
    }
}
