//! The native side of one run: what the stages of `solve` and `bound` keep between calls.

use std::sync::Arc;

use crate::lagrangian::Relaxation;
use crate::lagrangian::ascent::Ascent;
use crate::lagrangian::certificate::Certificate;
use crate::network::{Network, Plan};
use crate::progress::Budget;
use crate::search::{first_plan, linear_routes};

/// Rounds of toll raising after which the first plan is left to the later stages.
const FIRST_PLAN_ROUNDS: usize = 400;

pub struct Session {
    network: Arc<Network>,
    seed: u64,
    pub ascent: Ascent,
}

impl Session {
    pub fn new(network: Arc<Network>, seed: u64) -> Self {
        Self { network, seed, ascent: Ascent::default() }
    }

    /// Offers a first plan: `start`, repaired where it no longer fits, or else one from scratch.
    pub fn construct(&mut self, start: Option<Plan>, budget: Budget) {
        let network = &*self.network;
        let start = start.unwrap_or_else(|| linear_routes(network));
        if let Some(plan) = first_plan(network, start, self.seed, FIRST_PLAN_ROUNDS, budget) {
            budget.progress.offer_plan(network, &plan);
        }
    }

    pub fn ascend(&mut self, budget: Budget, epochs: usize) {
        self.ascent.run(&mut Relaxation::new(&self.network), budget, epochs);
    }

    pub fn certificate(&self) -> Option<Certificate> {
        let summit = self.ascent.best.as_ref()?;
        Some(Certificate::new(&mut Relaxation::new(&self.network), summit))
    }
}
