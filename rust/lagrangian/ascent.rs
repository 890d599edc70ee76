//! The schedule of the ascent: the opening, then epochs of growing length, each with steps that
//! decay geometrically.
//!
//! A short epoch gives a good bound early. Each later one starts from the best multipliers, and
//! the last is stretched to end with the budget, since a decay cut short is wasted.

use std::time::Instant;

use super::average::Average;
use super::blueprint::{Blueprint, Texture};
use super::opening::Opening;
use super::proof::Proof;
use super::relaxation::{Relaxation, Snapshot, Suspended};
use super::stride::Stride;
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
            if epochs > 0 {
                self.open(&mut opening, &mut relaxation, budget, last_iteration);
            }
            if !opening.is_over {
                self.opening = Some((opening, relaxation.suspend()));
                return;
            }
            epochs -= 1;
            self.seconds_per_iteration *= TUNING.linear.cheapness;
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

    /// Goes on with the opening, which counts as one epoch.
    fn open(
        &mut self,
        opening: &mut Opening,
        relaxation: &mut Relaxation,
        budget: Budget,
        last_iteration: usize,
    ) {
        let first = self.iterations;
        while !opening.is_over && !self.infeasible && self.iterations < last_iteration {
            let steps = TUNING.linear.round.min(last_iteration - self.iterations);
            let (started, seconds) = (Instant::now(), steps as f64 * self.seconds_per_iteration);
            let is_short = budget.seconds_to_plan() < 0.6 * seconds && self.iterations > first;
            if is_short || budget.is_over() {
                break;
            }
            let proof = opening.round(relaxation, steps);
            self.iterations += steps;
            self.take(relaxation, proof, budget);
            self.seconds_per_iteration = started.elapsed().as_secs_f64() / steps as f64;
        }
        if self.iterations > first && !budget.progress.is_stopped() {
            self.average = Some(relaxation.average());
        }
    }

    /// One epoch: of the planned length, or of all that is `left` if the next would not fit.
    fn climb(&mut self, relaxation: &mut Relaxation, budget: Budget, left: f64) {
        let tuning = &TUNING.epochs;
        let (planned, seconds) = (self.grown(tuning.length), budget.seconds_to_plan());
        let possible = left.min(seconds / self.seconds_per_iteration);
        let is_last = possible < planned * (1.0 + tuning.length.1);
        let pace = Pace::new(if is_last { left } else { planned }, seconds);
        let stride = self.stride(relaxation, budget, possible / planned);
        let (before, first) = (self.reached, self.iterations);
        self.run_epoch(relaxation, budget, pace, stride);

        let done = (self.iterations - first) as f64;
        self.seconds_per_iteration = pace.elapsed() / done;
        if done >= 0.5 * planned {
            let fruitless = self.reached - before <= tuning.fruitless * self.bound().abs();
            self.fruitless = if fruitless { self.fruitless + 1 } else { 0 };
            self.epochs += 1;
        }
    }

    fn grown(&self, (first, factor): (f64, f64)) -> f64 {
        first * factor.powi(self.epochs)
    }

    /// The steps of an epoch that has time for `part` of its length.
    fn stride(&self, relaxation: &Relaxation, budget: Budget, part: f64) -> Stride {
        let (tuning, blueprint) = (&TUNING.epochs, relaxation.blueprint);
        let (first, last) = tuning.steps[blueprint.texture as usize];
        let factor = match (blueprint.texture, &self.average) {
            (Texture::Spread | Texture::Potentials, Some(average)) => {
                let (thin, power, most) = tuning.concentration;
                (average.concentration() / thin).powi(power).clamp(1.0, most)
            }
            _ => 1.0,
        };
        let last = factor * self.grown((last, tuning.cooling.1));
        let mut first = factor * self.grown((first, tuning.cooling.0));
        if self.epochs > 0 {
            first *= part.min(1.0);
        }
        // The prices may have to climb far above what a simple plan costs, or to be far finer.
        let gap = budget.progress.cost() - self.bound();
        let (first, reach) = (first.max(last), blueprint.step_for(gap));
        let steps = match self.epochs % 2 == 1 && reach > 0.0 {
            true => (first.max(tuning.gap_step * reach), last.min(tuning.gap_last * reach)),
            false => (first, last),
        };
        Stride::new(blueprint, steps, gap)
    }

    fn run_epoch(
        &mut self,
        relaxation: &mut Relaxation,
        budget: Budget,
        pace: Pace,
        mut stride: Stride,
    ) {
        let tuning = &TUNING.epochs;
        if let Some(start) = self.resume.as_ref().or(self.best.as_ref().map(|best| &best.snapshot))
        {
            relaxation.restore(start);
        }
        let (renewal, mut proofs) = (self.grown(tuning.renewal_period) as usize, 0.0);
        let seeks_sets = self.epochs >= tuning.sets_from[relaxation.blueprint.texture as usize];
        for done in 1.. {
            let fraction = pace.fraction(done as f64);
            stride.iterate(relaxation, fraction, done as f64 / fraction);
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
            if done % renewal == 0 && fraction < tuning.last_renewal && seeks_sets {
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
