//! The schedule of the linear stage, which opens the ascent where any route is allowed.

use super::proof::Proof;
use super::relaxation::Relaxation;
use super::tuning::TUNING;

#[derive(Clone, Debug)]
pub struct Opening {
    weight: f64,
    /// The best bound before the first round, and after each.
    bounds: Vec<f64>,
    pub is_over: bool,
}

impl Opening {
    pub fn new(bound: f64) -> Self {
        Self { weight: TUNING.linear.weight, bounds: vec![bound], is_over: false }
    }

    /// Takes `steps` steps, and returns their proof.
    pub fn round(&mut self, relaxation: &mut Relaxation, steps: usize) -> Proof {
        let tuning = &TUNING.linear;
        relaxation.reset_average();
        let ratio = relaxation.step_linear(steps, self.weight) / tuning.balance;
        if !ratio.is_nan() {
            self.weight = (self.weight * ratio.clamp(0.25, 4.0).sqrt()).clamp(1e-4, 1e6);
        }
        let (proof, rounds) = (relaxation.prove_and_renew(tuning.effort, true), self.bounds.len());
        let best = self.bounds[rounds - 1].max(proof.bound);
        self.bounds.push(best);
        let (window, least) = tuning.stall;
        let blueprint = relaxation.blueprint;
        let is_brief = blueprint.potentials.is_some() || !blueprint.ladders.rungs().is_empty();
        // The first rounds can all fall short of the plain LP while routes are being found.
        let is_level =
            rounds >= 2 * window && best - self.bounds[rounds - window] <= least * best.abs();
        self.is_over = is_level || rounds >= tuning.rounds[usize::from(is_brief)];
        proof
    }
}
