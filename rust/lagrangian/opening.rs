//! The schedule of the linear stage, which opens the ascent where any route is allowed.
//!
//! The LP is solved first. Epochs of packing follow while they pay, each with a weight that decays.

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

    /// Takes a round of at most `most` steps. Returns its proof, and whether it ended an epoch.
    pub fn round(&mut self, relaxation: &mut Relaxation, most: usize) -> (Proof, bool) {
        let tuning = &TUNING.linear;
        let (rounds, packing) = (self.bounds.len(), self.epoch > 0);
        let length = tuning.length.0 * tuning.length.1.powi(self.epoch - 1);
        let fraction = (rounds * tuning.round) as f64 / length;
        let factor = if packing {
            decayed(tuning.weights.0, tuning.weights.1, fraction).into()
        } else {
            1.0
        };
        if packing
            && fraction < TUNING.epochs.last_renewal
            && (rounds * tuning.round).is_multiple_of(tuning.renewal_period)
        {
            let average = relaxation.take_average();
            relaxation.renew_blocks(&average);
        } else if !packing {
            relaxation.reset_average();
        }
        let [cooling, riders] =
            tuning.refinement.map(|factor| factor.powi((self.epoch - 1).max(0)));
        let riders = packing.then_some(riders as f32);
        let ratio =
            relaxation.step_linear(tuning.round.min(most), factor * cooling * self.weight, riders);
        if !packing && !ratio.is_nan() {
            self.weight =
                (self.weight * (ratio / tuning.balance).clamp(0.25, 4.0).sqrt()).clamp(1e-4, 10.0);
        }
        let proof = relaxation.prove_and_renew(tuning.effort, true);
        let best = self.bounds[rounds - 1].max(proof.bound);
        self.bounds.push(best);
        let is_level = |since: f64, least: f64| best - since <= least * best.abs();
        let has_ended = match packing {
            true => fraction >= 1.0,
            // The first rounds can all fall short of the plain LP while routes are being found.
            false => {
                rounds >= 2 * tuning.stall.0
                    && is_level(self.bounds[rounds - tuning.stall.0], tuning.stall.1)
            }
        };
        if has_ended {
            let ways = relaxation.size().1 as f64 / relaxation.network.commodities.len() as f64;
            self.is_over = match packing {
                true => is_level(self.bounds[0], tuning.fruitless),
                false => relaxation.blueprint.potentials.is_some() || ways <= tuning.few_ways,
            };
            (self.epoch, self.bounds) = (self.epoch + 1, vec![best]);
        }
        (proof, has_ended)
    }
}
