//! The schedule of the ascent: epochs of growing length, each with steps that decay geometrically.
//!
//! A short epoch gives a good bound early. Each later one starts from the best multipliers, and
//! the last is stretched to end with the budget, since a decay cut short is wasted.

use super::multipliers::decayed;
use super::proof::Proof;
use super::relaxation::{Relaxation, Snapshot};
use super::routing::Average;
use crate::knapsack::Effort;
use crate::progress::{Budget, Pace, Source};

/// Iterations in the first epoch, and the factor to the next.
const LENGTH: (f64, f64) = (300.0, 2.5);
/// Likewise the last step of an epoch, and the iterations between searches for new blocks.
const LAST_STEP: (f64, f64) = (0.002, 0.55);
const RENEWAL_PERIOD: (f64, f64) = (100.0, 1.2);
/// The first step of the first epochs; the last entry holds for the rest.
const FIRST_STEPS: [f64; 3] = [0.2, 0.13, 0.09];
/// An epoch that raises the bound by less than this fraction was fruitless.
const FRUITLESS: f64 = 1e-5;
/// An epoch that gains this fraction, and nearly as much as the one before, had too short steps,
/// as when unit limits force very dear routes. It is repeated with longer ones.
const STILL_FAR: f64 = 0.01;
const BOOST: f64 = 5.0;
const MOST_BOOSTS: i32 = 16;
/// Late in an epoch, new blocks would have no time to earn their prices.
const LAST_RENEWAL: f64 = 0.75;
const PROOFS_PER_EPOCH: f64 = 12.0;
const PROOF_EFFORT: Effort = Effort { states: 20_000, tolerance: 1e-6 };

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
    last_gain: f64,
    seconds_per_iteration: f64,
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
        for _ in 0..epochs {
            if self.has_converged() || budget.is_over() || self.iterations >= last_iteration {
                break;
            }
            let (left, seconds) =
                ((last_iteration - self.iterations) as f64, budget.seconds_to_plan());
            let planned = self.grown(LENGTH);
            let is_last =
                left.min(seconds / self.seconds_per_iteration) < planned * (1.0 + LENGTH.1);
            let pace = Pace::new(if is_last { left } else { planned }, seconds);
            let (before, first) = (self.bound(), self.iterations);
            self.run_epoch(relaxation, budget, pace);

            let done = (self.iterations - first) as f64;
            self.seconds_per_iteration = pace.elapsed() / done;
            if done >= 0.5 * planned {
                let gain = self.bound() - before;
                let fruitless = gain <= FRUITLESS * self.bound().abs();
                self.fruitless = if fruitless { self.fruitless + 1 } else { 0 };
                let is_far = gain > STILL_FAR * self.bound().abs() && gain > 0.7 * self.last_gain;
                self.last_gain = gain;
                if self.epochs > 0 && is_far && self.boosts < MOST_BOOSTS {
                    self.boosts += 1;
                } else {
                    self.boosts = (self.boosts - i32::from(fruitless)).max(0);
                    self.epochs += 1;
                }
            }
        }
    }

    fn grown(&self, (first, factor): (f64, f64)) -> f64 {
        first * factor.powi(self.epochs)
    }

    fn run_epoch(&mut self, relaxation: &mut Relaxation, budget: Budget, pace: Pace) {
        if let Some(best) = &self.best {
            relaxation.restore(&best.snapshot);
        }
        let first = FIRST_STEPS[(self.epochs as usize).min(FIRST_STEPS.len() - 1)]
            * BOOST.powi(self.boosts);
        let (last, renewal) = (self.grown(LAST_STEP), self.grown(RENEWAL_PERIOD) as usize);
        let mut proofs = 0.0;
        for done in 1.. {
            let fraction = pace.fraction(done as f64);
            relaxation.iterate(decayed(first, last, fraction));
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
        if relaxation.costs.is_beyond(proof.bound) {
            self.infeasible = true;
        } else if proof.bound > self.bound() {
            budget.progress.offer_bound(relaxation.costs.round_up(proof.bound), Source::Lagrangian);
            self.best = Some(Summit { snapshot: relaxation.snapshot(), proof });
        }
    }
}
