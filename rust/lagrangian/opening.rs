//! The schedule of the linear stage, which opens the ascent where any route is allowed.
//!
//! The LP is solved first. Epochs of packing follow while they pay, each with a weight that decays.

use super::linear::PackingRound;
use super::multipliers::decayed;
use super::proof::Proof;
use super::relaxation::Relaxation;
use super::tuning::TUNING;

#[derive(Clone, Debug)]
pub struct Opening {
    weight: f64,
    /// The best bound after each round of the present epoch, and before its first.
    bounds: Vec<f64>,
    /// 0 while the LP is being solved.
    epoch: i32,
    pub is_over: bool,
}

impl Opening {
    pub fn new(bound: f64) -> Self {
        Self { weight: TUNING.linear.weight, bounds: vec![bound], epoch: 0, is_over: false }
    }

    /// The steps that the next epoch should have, and the factor to the one after; `None` for the
    /// LP, which takes as many as it needs.
    pub fn length(&self) -> Option<(f64, f64)> {
        let (first, factor) = TUNING.linear.length;
        (self.epoch > 0).then(|| (first * factor.powi(self.epoch - 1), factor))
    }

    /// Takes `steps` steps at `fraction` of a packing epoch, or else on the LP. Returns their
    /// proof, and whether they ended the epoch.
    pub fn round(
        &mut self,
        relaxation: &mut Relaxation,
        steps: usize,
        fraction: Option<f64>,
    ) -> (Proof, bool) {
        let tuning = &TUNING.linear;
        relaxation.reset_average();
        if let Some(fraction) = fraction {
            let heat = decayed(tuning.weights.0, tuning.weights.1, fraction);
            let riders = tuning.refinement.powi(self.epoch - 1) as f32;
            relaxation.step_linear(steps, self.weight, Some(PackingRound { heat, riders }));
        } else {
            let ratio = relaxation.step_linear(steps, self.weight, None) / tuning.balance;
            if !ratio.is_nan() {
                self.weight = (self.weight * ratio.clamp(0.25, 4.0).sqrt()).clamp(1e-4, 1e6);
            }
        }
        let (proof, rounds) = (relaxation.prove_and_renew(tuning.effort, true), self.bounds.len());
        let best = self.bounds[rounds - 1].max(proof.bound);
        self.bounds.push(best);
        let is_level = |since: f64, least: f64| best - since <= least * best.abs();
        let has_potentials = relaxation.blueprint.potentials.is_some();
        let (window, least) = tuning.stall;
        let has_ended = match fraction {
            Some(fraction) => fraction >= 1.0,
            // The first rounds can all fall short of the plain LP while routes are being found.
            None if rounds < 2 * window => false,
            None => {
                is_level(self.bounds[rounds - window], least)
                    || rounds >= tuning.rounds[usize::from(has_potentials)]
            }
        };
        if has_ended {
            let ways = relaxation.size().1 as f64 / relaxation.network.commodities.len() as f64;
            let is_whole = self
                .length()
                .is_some_and(|length| (rounds * tuning.round) as f64 >= 0.5 * length.0);
            self.is_over = match fraction {
                Some(_) => is_whole && self.epoch > 1 && is_level(self.bounds[0], tuning.fruitless),
                None => has_potentials || ways <= tuning.few_ways,
            };
            (self.epoch, self.bounds) =
                (self.epoch + i32::from(is_whole || fraction.is_none()), vec![best]);
        }
        (proof, has_ended)
    }
}
