//! The few best distinct plans, in generations.
//!
//! They soon come to share one pattern of units, which no run leaves. So a generation that has
//! stalled makes way, for a new one or for a meeting of the winners.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::Plan;
use crate::search::params::PARAMS;

#[derive(Clone, Debug)]
pub struct Elite {
    pub cost: f64,
    pub plan: Plan,
    /// That of the run that found it, which its offspring inherit.
    pub warmth: f64,
}

/// Time is counted in runs begun.
#[derive(Debug, Default)]
pub struct Elites {
    /// Cheapest first.
    plans: Vec<Elite>,
    /// The best plans of earlier generations.
    winners: Vec<Elite>,
    generation: usize,
    /// When this generation began, and when its best plan last improved.
    pub born: usize,
    improved: usize,
}

impl Elites {
    pub fn is_empty(&self) -> bool {
        self.plans.is_empty()
    }

    /// The first generation counts as a meeting.
    pub fn is_meeting(&self) -> bool {
        self.generation.is_multiple_of(PARAMS.population.meeting_period)
    }

    /// A plan takes the place of dearer ones that buy nearly the same units, or else of the dearest.
    pub fn admit(&mut self, newcomer: Elite, now: usize) {
        if self.winners.iter().any(|winner| winner.cost == newcomer.cost) {
            return;
        }
        if self.plans.first().is_none_or(|best| newcomer.cost < best.cost) {
            self.improved = now;
        }
        let units = &newcomer.plan.units;
        let near = PARAMS.population.near * units.iter().filter(|&&n| n > 0).count() as f64;
        let is_near = |elite: &Elite| {
            elite.plan.units.iter().zip(units).filter(|(a, b)| a != b).count() as f64 <= near
        };
        if self.plans.iter().all(|elite| elite.cost > newcomer.cost || !is_near(elite)) {
            self.plans.retain(|elite| !is_near(elite));
            insert(&mut self.plans, newcomer);
        }
    }

    pub fn renew_if_stalled(&mut self, now: usize) {
        let params = &PARAMS.population;
        let stalls = self.improved.max(self.born + params.runs_before_restarts) + params.patience;
        if self.is_empty() || now < stalls {
            return;
        }
        let winner = self.plans.swap_remove(0);
        self.plans.clear();
        self.winners.retain(|other| other.cost != winner.cost);
        insert(&mut self.winners, winner);
        (self.generation, self.born, self.improved) = (self.generation + 1, now, now);
        if self.is_meeting() {
            self.plans.clone_from(&self.winners);
        }
    }

    /// Up to `count` of the `among` best, cheapest first. Unless the search is `mature`, the very
    /// best is always one of them.
    pub fn parents(
        &self,
        count: usize,
        among: usize,
        mature: bool,
        rng: &mut Pcg64Mcg,
    ) -> Vec<Elite> {
        let candidates = &self.plans[..among.min(self.plans.len())];
        let mut parents: Vec<Elite> = candidates.sample(rng, count).cloned().collect();
        let favours_best = !mature || rng.random_bool(PARAMS.population.best_parent);
        if favours_best && count > 0 && parents.iter().all(|p| p.cost > self.plans[0].cost) {
            parents[0] = self.plans[0].clone();
        }
        parents.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        parents
    }
}

fn insert(ranked: &mut Vec<Elite>, elite: Elite) {
    ranked.insert(ranked.partition_point(|other| other.cost <= elite.cost), elite);
    ranked.truncate(PARAMS.population.elites);
}
