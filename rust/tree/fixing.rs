//! The unit counts that no plan as good as a known one can have.
//!
//! The bound is a sum over independent parts, so forcing a choice on some parts raises it by at
//! least what those parts lose.

use crate::knapsack::{Effort, Packer, UnitOffer};
use crate::lagrangian::{PADDING, Proof, Relaxation};

const EFFORT: Effort = Effort { states: 200, tolerance: 1e-5 };

/// `proof` must be that of the relaxation's present state.
#[derive(Clone, Copy)]
pub struct Fixing<'a> {
    pub relaxation: &'a Relaxation<'a>,
    pub proof: &'a Proof,
    /// What a plan may lose and still cost no more than the cutoff.
    pub slack: f64,
}

impl<'a> Fixing<'a> {
    pub fn new(relaxation: &'a Relaxation, proof: &'a Proof, cutoff: f64) -> Self {
        Self { relaxation, proof, slack: cutoff * (1.0 + 100.0 * PADDING) - proof.bound }
    }

    /// At most what the bound rises by if block `b` buys from `min_units` to `max_units`.
    pub fn loss(&self, b: usize, (min_units, max_units): (i64, i64), packer: &mut Packer) -> f64 {
        let offer = UnitOffer { min_units, max_units, ..self.proof.gains.unit_prices.offers[b] };
        (self.proof.gains.ceilings[b] - self.relaxation.oracle(b).ceiling(offer, EFFORT, packer))
            .max(0.0)
    }

    /// The counts that remain possible for block `b`.
    pub fn range(&self, b: usize, packer: &mut Packer) -> (i64, i64) {
        let UnitOffer { price, min_units, max_units, .. } = self.proof.gains.unit_prices.offers[b];
        // A block loses no more by a count than by running that many units empty.
        let is_safe =
            |units: i64| self.proof.gains.ceilings[b] + price * units as f64 <= self.slack;
        let mut is_out = |range| self.loss(b, range, packer) > self.slack;
        let most = match min_units == max_units || is_safe(max_units) {
            true => max_units,
            false => {
                min_units + last_kept(max_units - min_units, |n| is_out((min_units + n, max_units)))
            }
        };
        let least = match min_units == most || is_safe(min_units) {
            true => min_units,
            false => most - last_kept(most - min_units, |n| is_out((min_units, most - n))),
        };
        (least, most)
    }
}

/// A number up to `span` past which all are out. If one `is_out`, so are all after it.
fn last_kept(span: i64, mut is_out: impl FnMut(i64) -> bool) -> i64 {
    if !is_out(span) {
        return span;
    }
    let (mut kept, mut out) = (0, span);
    while out - kept > 1 {
        let next = kept.midpoint(out).min(kept.saturating_mul(2).saturating_add(1));
        (kept, out) = if is_out(next) { (kept, next) } else { (next, out) };
    }
    kept
}
