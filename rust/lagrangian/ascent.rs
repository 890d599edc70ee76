//! The schedule of the ascent: epochs of growing length, each with steps that decay geometrically.
//!
//! A short epoch gives a good bound early. Each later one starts from the best multipliers, and
//! the last is stretched to end with the budget, since a decay cut short is wasted.

use super::multipliers::Step;
use super::relaxation::{Proof, Relaxation, Snapshot};
use super::routing::Average;
use super::tune;
use crate::knapsack::Effort;
use crate::progress::{Budget, Pace, Source};

const FIRST_EPOCH: usize = 300;
const EPOCH_GROWTH: f64 = 2.5;
/// An epoch that raises the bound by less than this fraction was fruitless.
const FRUITLESS: f64 = 3e-5;
/// An epoch after the first that gains this fraction shows that the steps are too short.
const STILL_FAR: f64 = 0.05;
/// Late in an epoch, new blocks would have no time to earn their prices.
const LAST_RENEWAL: f64 = 0.75;
const PROOFS_PER_EPOCH: f64 = 12.0;
pub const PROOF_EFFORT: Effort = Effort { states: 20_000, tolerance: 1e-6 };

/// The best multipliers found, with what they prove.
#[derive(Clone, Debug)]
pub struct Summit {
    pub snapshot: Snapshot,
    pub proof: Proof,
}

#[derive(Clone, Debug, Default)]
pub struct Ascent {
    pub best: Option<Summit>,
    /// The averaged solution at the end of the last whole epoch.
    pub average: Option<Average>,
    pub iterations: usize,
    /// The bound has passed what any plan could cost.
    pub infeasible: bool,
    epochs: i32,
    fruitless: u32,
    boosts: i32,
}

impl Ascent {
    pub fn bound(&self) -> f64 {
        self.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.proof.bound)
    }

    pub fn has_converged(&self) -> bool {
        self.infeasible || self.fruitless >= 2
    }

    /// Runs until convergence, the end of the budget, or `epochs` more epochs.
    pub fn run(&mut self, relaxation: &mut Relaxation, budget: Budget, epochs: usize) {
        if self.best.is_none() {
            self.prove(relaxation, budget);
        }
        let last_iteration =
            budget.iterations.map_or(usize::MAX, |n| n.saturating_add(self.iterations));
        let mut seconds_per_iteration = 0.0;
        for _ in 0..epochs {
            if self.has_converged() || budget.is_over() || self.iterations >= last_iteration {
                break;
            }
            let mut length = tune("FIRST", FIRST_EPOCH as f64) * EPOCH_GROWTH.powi(self.epochs);
            let (left, seconds) =
                ((last_iteration - self.iterations) as f64, budget.seconds_to_plan());
            if left.min(seconds / seconds_per_iteration) < length * (1.0 + EPOCH_GROWTH) {
                length = left;
            }
            let (before, first) = (self.bound(), self.iterations);
            let pace = Pace::new(length, 0.99 * seconds);
            self.run_epoch(relaxation, budget, pace);
            seconds_per_iteration = pace.elapsed() / (self.iterations - first).max(1) as f64;
            if pace.elapsed() >= 0.99 * seconds || budget.is_over() {
                break;
            }
            let gain = self.bound() - before;
            self.fruitless =
                if gain <= FRUITLESS * self.bound().abs() { self.fruitless + 1 } else { 0 };
            self.boosts += i32::from(self.epochs > 0 && gain > STILL_FAR * self.bound().abs());
            self.epochs += 1;
        }
    }

    fn run_epoch(&mut self, relaxation: &mut Relaxation, budget: Budget, pace: Pace) {
        if let Some(best) = &self.best {
            relaxation.restore(&best.snapshot);
        }
        let first = tune("S0", 0.2)
            * tune("SHRINK", 0.6).powi(self.epochs.min(tune("SHRINKS", 2.0) as i32))
            * 5f64.powi(self.boosts);
        let last = tune("S1", 0.002) * tune("SHRINK1", 0.5).powi(self.epochs);
        let renewal = (tune("EVERY", 100.0) * tune("EGROW", 1.2).powi(self.epochs)) as usize;
        let mut proofs = 0.0;
        let mut step = Step::of_size(first);
        for done in 1.. {
            let fraction = pace.fraction(done as f64);
            step.size = (first * (last / first).powf(fraction.min(1.0))) as f32;
            relaxation.iterate(&step);
            self.iterations += 1;
            if budget.progress.is_stopped() {
                return;
            }
            let ending = fraction >= 1.0 || budget.is_over();
            if ending || fraction * PROOFS_PER_EPOCH >= proofs + 1.0 {
                proofs = (fraction * PROOFS_PER_EPOCH).floor();
                self.prove(relaxation, budget);
            }
            if ending || self.infeasible {
                self.average = Some(relaxation.take_average());
                return;
            }
            if done % renewal == 0 && fraction < LAST_RENEWAL {
                let average = relaxation.take_average();
                relaxation.renew_blocks(&average);
            }
        }
    }

    fn prove(&mut self, relaxation: &Relaxation, budget: Budget) {
        let proof = relaxation.prove(PROOF_EFFORT);
        if proof.bound > relaxation.dearest_plan() {
            self.infeasible = true;
        } else if proof.bound > self.bound() {
            budget.progress.offer_bound(relaxation.round_up(proof.bound), Source::Lagrangian);
            self.best = Some(Summit { snapshot: relaxation.snapshot(), proof });
        }
    }
}
