//! The native side of one run: what the stages of `solve` and `bound` keep between calls.

use std::sync::{Arc, OnceLock};

use crate::certificate::Certificate;
use crate::lagrangian::ascent::Ascent;
use crate::lagrangian::{Blueprint, Relaxation};
use crate::network::{Network, Plan};
use crate::progress::Budget;
use crate::search::{Guide, Population, first_plan, follow_flows};
use crate::threads::on_each_thread;
use crate::tree::Tree;
use crate::tree::handover::Handover;

pub struct Session {
    network: Arc<Network>,
    seed: u64,
    blueprint: OnceLock<Blueprint>,
    pub ascent: Ascent,
    pub population: Population,
    pub tree: Option<Tree>,
}

impl Session {
    pub fn new(network: Arc<Network>, seed: u64) -> Self {
        let (blueprint, ascent, population) = Default::default();
        Self { network, seed, blueprint, ascent, population, tree: None }
    }

    /// Offers a first plan: `start`, repaired where it no longer fits, or else one from scratch.
    pub fn construct(&self, start: Option<Plan>, budget: Budget) {
        if let Some(plan) = first_plan(&self.network, start, self.seed, budget) {
            budget.progress.offer_plan(&self.network, &plan);
        }
    }

    pub fn ascend(&mut self, budget: Budget, epochs: usize) {
        let blueprint = self.blueprint.get_or_init(|| Blueprint::new(&self.network));
        self.ascent.run(&self.network, blueprint, budget, epochs);
        // Where hubs hold the costs, the relaxed solution is often whole, and then the best plan.
        let has_hubs = self.network.arcs.len() > self.network.lane_count;
        if let Some(average) =
            self.ascent.average.as_ref().filter(|_| has_hubs && !budget.is_over())
        {
            budget.progress.offer_routes(&self.network, follow_flows(&self.network, average));
        }
    }

    /// Goes on with the tree, or starts a new one if the ascent has since passed it.
    pub fn branch(&mut self, budget: Budget) {
        if let Some(root) = &self.ascent.best {
            let tree = self.tree.take().filter(|tree| tree.bound() >= root.proof.bound);
            let tree = tree.unwrap_or_else(|| Tree::new(root));
            on_each_thread(|_| tree.grow(self.relaxation().heeding(budget.progress), budget));
            self.tree = Some(tree);
        }
    }

    /// Searches on every thread, or on one under an iteration limit, which makes it repeatable.
    pub fn search(&self, budget: Budget) {
        if let Some(plan) = budget.progress.plan() {
            self.population.admit(&self.network, plan, 1.0);
        }
        let guide =
            self.ascent.best.as_ref().zip(self.ascent.average.as_ref()).map(|(best, average)| {
                Guide { blueprint: self.blueprint(), snapshot: &best.snapshot, average }
            });
        self.population.evolve(&self.network, guide, self.seed, budget);
    }

    pub fn handover(&self, cutoff: f64) -> Option<Handover> {
        let summit = self.ascent.best.as_ref()?;
        let mut relaxation = self.relaxation();
        relaxation.restore(&summit.snapshot);
        Handover::new(&mut relaxation, cutoff)
    }

    pub fn certificate(&self) -> Option<Certificate> {
        let summit = self.ascent.best.as_ref()?;
        Some(Certificate::new(&self.network, self.blueprint(), summit))
    }

    fn blueprint(&self) -> &Blueprint {
        self.blueprint.get_or_init(|| Blueprint::new(&self.network))
    }

    fn relaxation(&self) -> Relaxation<'_> {
        Relaxation::new(&self.network, self.blueprint())
    }
}
