//! The schedule of the ascent: the opening, then epochs of growing length, each with subgradient
//! steps that decay geometrically.
//!
//! A short epoch gives a good bound early. Each later one starts from the best multipliers, and
//! the last is stretched to end with the budget, since a decay cut short is wasted.

use std::time::Instant;

use super::average::Average;
use super::blueprint::Blueprint;
use super::multipliers::decayed;
use super::opening::Opening;
use super::proof::Proof;
use super::relaxation::{Relaxation, Snapshot, Suspended};
use super::tuning::TUNING;
use crate::network::Network;
use crate::progress::{Budget, Pace, Source};

/// The best multipliers found, with what they prove.
#[derive(Clone, Debug)]
pub struct Summit {
    pub snapshot: Snapshot,
    pub proof: Proof,
}

#[derive(Default)]
pub struct Ascent {
    pub best: Option<Summit>,
    /// The averaged solution at the end of the last epoch, or of the last turn of the opening.
    pub average: Option<Average>,
    pub iterations: usize,
    /// The bound has passed what any plan could cost.
    pub infeasible: bool,
    /// The prices and ways that the best bound was found with.
    pub size: (usize, usize),
    /// While it lasts, the opening and its relaxation.
    opening: Option<(Opening, Suspended)>,
    /// Where the next epoch starts, if that is not the best. Steps of another kind may find more
    /// from a bound that they have yet to reach.
    resume: Option<Snapshot>,
    reached: f64,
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

    /// Two epochs in a row have gained next to nothing.
    pub fn has_stalled(&self) -> bool {
        self.infeasible || self.fruitless >= 2
    }

    pub fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    /// Runs until it stalls, the budget ends, or `epochs` more epochs are done.
    pub fn run(
        &mut self,
        network: &Network,
        blueprint: &Blueprint,
        budget: Budget,
        mut epochs: usize,
    ) {
        if self.best.is_none() && !self.infeasible {
            let mut relaxation = Relaxation::over_ways(network, blueprint);
            let proof = relaxation.prove(TUNING.epochs.effort);
            self.take(&relaxation, proof, budget);
            self.opening =
                blueprint.roams.then(|| (Opening::new(self.bound()), relaxation.suspend()));
            self.reached = if blueprint.roams { f64::NEG_INFINITY } else { self.bound() };
        }
        let last_iteration =
            budget.iterations.map_or(usize::MAX, |n| n.saturating_add(self.iterations));
        if let Some((mut opening, suspended)) = self.opening.take() {
            let mut relaxation = suspended.resume(network, blueprint).heeding(budget.progress);
            epochs = self.open(&mut opening, &mut relaxation, budget, epochs, last_iteration);
            if !opening.is_over {
                self.opening = Some((opening, relaxation.suspend()));
                return;
            }
        }
        let mut relaxation = None;
        for _ in 0..epochs {
            if self.has_stalled() || budget.is_over() || self.iterations >= last_iteration {
                break;
            }
            let relaxation = relaxation.get_or_insert_with(|| {
                Relaxation::new(network, blueprint).heeding(budget.progress)
            });
            self.climb(relaxation, budget, (last_iteration - self.iterations) as f64);
        }
    }

    /// Goes on with the opening, and returns how many of `epochs` are left.
    fn open(
        &mut self,
        opening: &mut Opening,
        relaxation: &mut Relaxation,
        budget: Budget,
        mut epochs: usize,
        last_iteration: usize,
    ) -> usize {
        let (first, mut epoch) = (self.iterations, None);
        while epochs > 0 && !opening.is_over && !self.infeasible && self.iterations < last_iteration
        {
            let steps = TUNING.linear.round.min(last_iteration - self.iterations);
            let (started, seconds) = (Instant::now(), steps as f64 * self.seconds_per_iteration);
            let is_short = budget.seconds_to_plan() < 0.6 * seconds && self.iterations > first;
            if budget.progress.is_stopped() || (epoch.is_none() && (is_short || budget.is_over())) {
                break;
            }
            let left = (last_iteration - self.iterations) as f64;
            epoch = epoch
                .or_else(|| Some((self.pace(opening.length()?, left, budget), self.iterations)));
            let fraction =
                epoch.map(|(pace, since): (Pace, usize)| match is_short || budget.is_over() {
                    true => 1.0,
                    false => pace.fraction((self.iterations + steps - since) as f64),
                });
            let (proof, has_ended) = opening.round(relaxation, steps, fraction);
            self.iterations += steps;
            self.take(relaxation, proof, budget);
            self.seconds_per_iteration = started.elapsed().as_secs_f64() / steps as f64;
            if has_ended {
                (epochs, epoch) = (epochs - 1, None);
            }
        }
        if self.iterations > first && !budget.progress.is_stopped() {
            self.average = Some(relaxation.average());
        }
        epochs
    }

    /// An epoch of the planned length, or of all that is `left` if the next would not fit after it.
    fn pace(&self, (planned, factor): (f64, f64), left: f64, budget: Budget) -> Pace {
        let seconds = budget.seconds_to_plan();
        let is_last = left.min(seconds / self.seconds_per_iteration) < planned * (1.0 + factor);
        Pace::new(if is_last { left } else { planned }, seconds)
    }

    /// One epoch, of at most `left` iterations.
    fn climb(&mut self, relaxation: &mut Relaxation, budget: Budget, left: f64) {
        let tuning = &TUNING.epochs;
        let planned = self.grown(tuning.length);
        let pace = self.pace((planned, tuning.length.1), left, budget);
        let (before, first) = (self.reached, self.iterations);
        self.run_epoch(relaxation, budget, pace);

        let done = (self.iterations - first) as f64;
        self.seconds_per_iteration = pace.elapsed() / done;
        if done >= 0.5 * planned {
            let (gain, size) = (self.reached - before, self.bound().abs());
            let fruitless = gain <= tuning.fruitless * size;
            self.fruitless = if fruitless { self.fruitless + 1 } else { 0 };
            let is_far = gain > tuning.still_far * size && gain > 0.7 * self.last_gain;
            self.last_gain = gain;
            if self.epochs > 0 && is_far && self.boosts < tuning.most_boosts {
                self.boosts += 1;
            } else {
                self.boosts = (self.boosts - i32::from(fruitless)).max(0);
                self.epochs += 1;
            }
        }
    }

    fn grown(&self, (first, factor): (f64, f64)) -> f64 {
        first * factor.powi(self.epochs)
    }

    fn run_epoch(&mut self, relaxation: &mut Relaxation, budget: Budget, pace: Pace) {
        let tuning = &TUNING.epochs;
        if let Some(start) = self.resume.as_ref().or(self.best.as_ref().map(|best| &best.snapshot))
        {
            relaxation.restore(start);
        }
        let first = tuning.first_steps[(self.epochs as usize).min(tuning.first_steps.len() - 1)]
            * tuning.boost.powi(self.boosts);
        let (last, renewal) =
            (self.grown(tuning.last_step), self.grown(tuning.renewal_period) as usize);
        let reach = relaxation.blueprint.step_for(budget.progress.cost() - self.bound());
        let first = if self.epochs % 2 == 1 { first.max(tuning.gap_step * reach) } else { first };
        let mut proofs = 0.0;
        for done in 1.. {
            let fraction = pace.fraction(done as f64);
            relaxation.iterate(decayed(first, last, fraction));
            self.iterations += 1;
            if budget.progress.is_stopped() {
                return;
            }
            let ending = fraction >= 1.0 || budget.is_over();
            if ending || fraction * tuning.proofs >= proofs + 1.0 {
                proofs = (fraction * tuning.proofs).floor();
                let proof = relaxation.prove(tuning.effort);
                if proof.bound > self.reached {
                    self.reached = proof.bound;
                    self.resume = (proof.bound <= self.bound()).then(|| relaxation.snapshot());
                }
                self.take(relaxation, proof, budget);
            }
            if ending || self.infeasible {
                self.average = Some(relaxation.take_average());
                return;
            }
            if done % renewal == 0 && fraction < tuning.last_renewal {
                let average = relaxation.take_average();
                relaxation.renew_blocks(&average);
            }
        }
    }

    fn take(&mut self, relaxation: &Relaxation, proof: Proof, budget: Budget) {
        if relaxation.proves_empty(&proof) {
            self.infeasible = true;
        } else if proof.bound > self.bound() {
            let bound = relaxation.blueprint.costs.round_up(proof.bound);
            budget.progress.offer_bound(bound, Source::Lagrangian);
            self.size = relaxation.size();
            self.best = Some(Summit { snapshot: relaxation.full_snapshot(), proof });
        }
    }
}
