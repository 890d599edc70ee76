//! The schedule of the ascent: the warm start, then epochs of growing length, each with steps that
//! decay geometrically.
//!
//! A short epoch gives a good bound early. Each later one starts from the best multipliers, and
//! the last is stretched to end with the budget, since a decay cut short is wasted.

use std::time::Instant;

use super::bound::Proof;
use super::dual::{Average, DualState, Snapshot};
use super::engines::WarmStart;
use super::params::PARAMS;
use super::penalty::PenaltySchedule;
use super::relaxation::{Decomposition, Relaxation};
use crate::progress::{Budget, Pace, Source};

/// The best multipliers found, with what they prove.
#[derive(Clone, Debug)]
pub struct BestDual {
    pub snapshot: Snapshot,
    pub proof: Proof,
}

#[derive(Default)]
pub struct Ascent {
    pub best: Option<BestDual>,
    /// The averaged solution at the end of the last epoch, or of the last turn of the warm start.
    pub average: Option<Average>,
    pub iterations: usize,
    /// The bound has passed what any plan could cost.
    pub infeasible: bool,
    /// The prices and columns that the best bound was found with.
    pub size: (usize, usize),
    /// While it lasts, the warm start and its state.
    warm_start: Option<(WarmStart, DualState)>,
    /// The warm start once it is over.
    solved_lp: Option<WarmStart>,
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

    pub fn is_warming_up(&self) -> bool {
        self.warm_start.is_some()
    }

    /// The warm start, if the loads have since added no more than `slight` to its LP's bound.
    pub fn sufficient_lp(&self, slight: f64) -> Option<&WarmStart> {
        self.solved_lp.as_ref().filter(|lp| self.bound() - lp.bound() <= slight)
    }

    /// Runs until it stalls, the budget ends, or `epochs` more epochs are done.
    pub fn run(&mut self, decomposition: &Decomposition, budget: Budget, mut epochs: usize) {
        if self.best.is_none() && !self.infeasible {
            self.begin(decomposition, budget);
        }
        let last_iteration =
            budget.iterations.map_or(usize::MAX, |n| n.saturating_add(self.iterations));
        if let Some((mut warm_start, state)) = self.warm_start.take() {
            let mut relaxation = Relaxation::resume(decomposition, state).heeding(budget.progress);
            if epochs > 0 {
                self.warm_up(&mut warm_start, &mut relaxation, budget, last_iteration);
            }
            if !warm_start.is_over() {
                self.warm_start = Some((warm_start, relaxation.state));
                return;
            }
            self.solved_lp = Some(warm_start);
            epochs -= 1;
            self.seconds_per_iteration *= PARAMS.warm_start.speedup;
        }
        let mut relaxation = None;
        for _ in 0..epochs {
            if self.has_stalled() || budget.is_over() || self.iterations >= last_iteration {
                break;
            }
            let relaxation = relaxation
                .get_or_insert_with(|| Relaxation::new(decomposition).heeding(budget.progress));
            self.next_epoch(relaxation, budget, (last_iteration - self.iterations) as f64);
        }
    }

    /// Proves the plain LP's bound, whatever the budget.
    fn begin(&mut self, decomposition: &Decomposition, budget: Budget) {
        let mut relaxation = Relaxation::over_columns(decomposition);
        let proof = relaxation.prove(PARAMS.epochs.effort);
        self.take(&relaxation, proof, budget);
        self.reached = self.bound();
        if relaxation.problem.has_free_routes() {
            let (network, params) = (relaxation.network, &PARAMS.warm_start);
            let rounds = match network.regime().is_large {
                _ if decomposition.has_potentials() || network.has_waits() => &params.brief,
                true => &params.large,
                false => &params.usual,
            };
            self.warm_start = Some((WarmStart::new(self.bound(), rounds), relaxation.state));
            self.reached = f64::NEG_INFINITY;
        }
    }

    /// Goes on with the warm start, which counts as one epoch.
    fn warm_up(
        &mut self,
        warm_start: &mut WarmStart,
        relaxation: &mut Relaxation,
        budget: Budget,
        last_iteration: usize,
    ) {
        let first = self.iterations;
        while !warm_start.is_over() && !self.infeasible && self.iterations < last_iteration {
            let steps = warm_start.round_length().min(last_iteration - self.iterations);
            let (started, seconds) = (Instant::now(), steps as f64 * self.seconds_per_iteration);
            let is_short = budget.seconds_to_plan() < 0.6 * seconds && self.iterations > first;
            if is_short || budget.is_over() {
                break;
            }
            let proof = relaxation.warm_up(warm_start, steps);
            self.iterations += steps;
            self.take(relaxation, proof, budget);
            self.seconds_per_iteration = started.elapsed().as_secs_f64() / steps as f64;
        }
        if self.iterations > first && !budget.progress.is_stopped() {
            self.average = Some(relaxation.average());
        }
    }

    /// One epoch: of the planned length, or of all that is `left` if the next would not fit.
    fn next_epoch(&mut self, relaxation: &mut Relaxation, budget: Budget, left: f64) {
        let params = &PARAMS.epochs;
        let (planned, seconds) = (self.grown(params.length), budget.seconds_to_plan());
        let possible = left.min(seconds / self.seconds_per_iteration);
        let is_last = possible < planned * (1.0 + params.length.1);
        let pace = Pace::new(if is_last { left } else { planned }, seconds);
        let schedule = self.schedule(relaxation, budget, possible / planned);
        let (before, first) = (self.reached, self.iterations);
        self.run_epoch(relaxation, budget, pace, schedule);

        let done = (self.iterations - first) as f64;
        self.seconds_per_iteration = pace.elapsed() / done;
        if done >= 0.5 * planned {
            let fruitless = self.reached - before <= params.fruitless * self.bound().abs();
            self.fruitless = if fruitless { self.fruitless + 1 } else { 0 };
            self.epochs += 1;
        }
    }

    fn grown(&self, (first, factor): (f64, f64)) -> f64 {
        first * factor.powi(self.epochs)
    }

    /// The steps of an epoch that has time for `part` of its length.
    fn schedule(&self, relaxation: &Relaxation, budget: Budget, part: f64) -> PenaltySchedule {
        let (params, problem) = (&PARAMS.epochs, relaxation.problem);
        let (first, last) = problem.profile.steps;
        let factor = match &self.average {
            Some(average) if problem.profile.follows_concentration => {
                let (thin, power, most) = params.concentration;
                (average.concentration() / thin).powi(power).clamp(1.0, most)
            }
            _ => 1.0,
        };
        let last = factor * self.grown((last, params.cooling.1));
        let mut first = factor * self.grown((first, params.cooling.0));
        if self.epochs > 0 {
            first *= part.min(1.0);
        }
        // The prices may have to climb far above what a simple plan costs, or to be far finer.
        let gap = budget.progress.cost() - self.bound();
        let (first, reach) = (first.max(last), problem.step_for(gap));
        let steps = match self.epochs % 2 == 1 && reach > 0.0 {
            true => (first.max(params.gap_step * reach), last.min(params.gap_last * reach)),
            false => (first, last),
        };
        PenaltySchedule::new(problem, steps, gap)
    }

    fn run_epoch(
        &mut self,
        relaxation: &mut Relaxation,
        budget: Budget,
        pace: Pace,
        mut schedule: PenaltySchedule,
    ) {
        let params = &PARAMS.epochs;
        if let Some(start) = self.resume.as_ref().or(self.best.as_ref().map(|best| &best.snapshot))
        {
            relaxation.restore(start);
        }
        let (renewal, mut proofs) = (self.grown(params.renewal_period) as usize, 0.0);
        let seeks_sets = self.epochs >= relaxation.problem.profile.sets_from;
        for done in 1.. {
            let fraction = pace.fraction(done as f64);
            schedule.iterate(relaxation, fraction, done as f64 / fraction);
            self.iterations += 1;
            if budget.progress.is_stopped() {
                return;
            }
            let ending = fraction >= 1.0 || budget.is_over();
            if ending || fraction * params.proofs >= proofs + 1.0 {
                proofs = (fraction * params.proofs).floor();
                let proof = relaxation.prove(params.effort);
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
            if done % renewal == 0 && fraction < params.last_renewal && seeks_sets {
                let average = relaxation.take_average();
                relaxation.renew(&average, true);
            }
        }
    }

    fn take(&mut self, relaxation: &Relaxation, proof: Proof, budget: Budget) {
        if relaxation.proves_empty(&proof) {
            self.infeasible = true;
        } else if proof.bound > self.bound() {
            let bound = relaxation.problem.costs.round_up(proof.bound);
            budget.progress.offer_bound(bound, Source::Lagrangian);
            self.size = (relaxation.state.index.slot_count(), relaxation.state.index.pool.len());
            self.best = None; // It may be large, and need not outlive the next.
            self.best = Some(BestDual { snapshot: relaxation.full_snapshot(), proof });
        }
    }
}
