//! The native side of one run: what the stages of `solve` and `bound` keep between calls.

use std::sync::Arc;

use crate::lagrangian::Relaxation;
use crate::lagrangian::ascent::Ascent;
use crate::lagrangian::branch::Tree;
use crate::lagrangian::certificate::Certificate;
use crate::lagrangian::handover::Handover;
use crate::network::{Network, Plan};
use crate::progress::Budget;
use crate::search::{Guide, Population};
use crate::search::{first_plan, linear_routes};
use crate::threads::on_each_thread;

/// Rounds of toll raising after which the first plan is left to the later stages.
const FIRST_PLAN_ROUNDS: usize = 400;

pub struct Session {
    network: Arc<Network>,
    seed: u64,
    pub ascent: Ascent,
    pub population: Population,
    pub tree: Option<Tree>,
}

impl Session {
    pub fn new(network: Arc<Network>, seed: u64) -> Self {
        Self {
            network,
            seed,
            ascent: Ascent::default(),
            tree: None,
            population: Population::default(),
        }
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

    /// Goes on with the tree, or starts a new one if the ascent has since passed it.
    pub fn branch(&mut self, budget: Budget) {
        if let Some(root) = &self.ascent.best {
            self.tree.take_if(|tree| tree.bound() < root.proof.bound);
            let tree = &*self.tree.get_or_insert_with(|| Tree::new(root));
            on_each_thread(|_| tree.grow(&self.network, budget));
        }
    }

    pub fn handover(&self, cutoff: f64) -> Option<Handover> {
        let summit = self.ascent.best.as_ref()?;
        let mut relaxation = Relaxation::new(&self.network);
        relaxation.restore(&summit.snapshot);
        Some(Handover::new(&relaxation, &summit.proof, cutoff))
    }

    /// Searches on every thread, or on one under an iteration limit, which makes it repeatable.
    pub fn search(&mut self, budget: Budget) {
        let (Some(best), Some(average)) = (&self.ascent.best, &self.ascent.average) else { return };
        if let Some(plan) = budget.progress.plan() {
            self.population.admit(&self.network, plan, 1.0);
        }
        let guide = Guide { snapshot: &best.snapshot, average };
        on_each_thread(|thread| {
            if thread == 0 || budget.iterations.is_none() {
                self.population.evolve(&self.network, guide, self.seed, budget);
            }
        });
    }

    pub fn certificate(&self) -> Option<Certificate> {
        let summit = self.ascent.best.as_ref()?;
        Some(Certificate::new(&mut Relaxation::new(&self.network), summit))
    }
}
