//! The penalty schedule: the size of the steps over one stretch of an ascent.

use super::dual::Step;
use super::model::Problem;
use super::params::PARAMS;
use super::relaxation::Relaxation;

/// Steps that decay geometrically. They also grow for as long as the prices climb and no flow gives
/// way, which is how prices reach costs far above the others or prove that there is no plan. And
/// they shrink for as long as the flows drift and no price has to move.
#[derive(Clone, Copy, Debug)]
pub struct PenaltySchedule {
    first: f64,
    last: f64,
    /// A longer step would only throw prices far past the gap, where they lose their precision.
    longest: f64,
    boost: f64,
    /// Iterations so far, and how many of the latest moved the prices alone (or, if negative, the
    /// flows alone).
    taken: u32,
    streak: i32,
    pub step: Step,
}

impl PenaltySchedule {
    /// The bound may rise by `gap`, which is infinite if no plan is known.
    pub fn new(problem: &Problem, (first, last): (f64, f64), gap: f64) -> Self {
        let step = Step { size: first as f32, averaging: 1.0 };
        let longest = problem.lone_step_for(gap).max(first);
        Self { first, last, longest, boost: 1.0, taken: 0, streak: 0, step }
    }

    pub fn is_boosted(&self) -> bool {
        self.boost > 1.0
    }

    /// One iteration, at `fraction` of a stretch that has about `count`.
    pub fn iterate(&mut self, relaxation: &mut Relaxation, fraction: f64, count: f64) {
        let params = &PARAMS.penalty;
        let planned = self.first * (self.last / self.first).powf(fraction.min(1.0));
        self.boost = self.boost.clamp(params.least_boost, self.longest / planned);
        let averaging = if self.is_boosted() { 1.0 } else { params.averaging / count };
        self.step =
            Step { size: (planned * self.boost) as f32, averaging: averaging.min(0.5) as f32 };
        relaxation.iterate(self.step);
        self.taken += 1;
        if self.streak == 0 && self.boost == 1.0 && !self.taken.is_multiple_of(4) {
            return;
        }
        self.streak = match relaxation.residual_ratio(self.step) {
            ratio if ratio > params.stuck.1 => self.streak.max(0) + 1,
            ratio if ratio < params.stuck.0 => self.streak.min(0) - 1,
            _ => 0,
        };
        if self.streak > params.patience {
            self.boost *= params.growth;
            relaxation.hasten_pricing();
        } else if self.streak < -params.patience {
            self.boost /= params.shrinking;
        } else if self.is_boosted() {
            self.boost = (self.boost * params.decay).max(1.0);
        }
    }
}
