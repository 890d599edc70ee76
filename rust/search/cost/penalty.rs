//! The overload penalty, which softens the edges of the staircase of whole units.
//!
//! The last `softness` of a unit's room costs a rising penalty, which goes on rising into overload.
//! It acts as the price of capacity: a move that frees room on a full arc is credited for it, and
//! one that overfills an arc a little is charged, without either having to be followed up at once.
//! As the softness falls to zero, the true cost returns.

use crate::search::params::Schedule;

/// A smaller overload is the rounding error of a load that fits exactly.
pub const ROUNDING: f64 = 1e-12;

#[inline(always)]
pub fn is_overloaded(overload: f64) -> bool {
    overload > ROUNDING
}

/// A lane multiplies it by a weight of its own. Overloads are in units; spare room is negative.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub softness: f64,
    /// From 0, where an overload within the softness is in order, to 1.
    pub strictness: f64,
    inverse: f64,
    /// The extra penalty on any overload at all.
    jump: f64,
    steepest: f64,
    /// What every open arc is given back, and the most weight that counts for it, in unit prices.
    rebate: f64,
    most_rebated: f64,
}

impl Penalty {
    pub fn new(schedule: &Schedule, softness: f64, strictness: f64) -> Self {
        let Schedule { steepest, rebate, most_rebated, .. } = *schedule;
        let jump = schedule.last_jump * strictness * strictness;
        let rebate = 0.5 * rebate * softness;
        Self { softness, strictness, inverse: 1.0 / softness, jump, steepest, rebate, most_rebated }
    }

    #[inline(always)]
    pub fn at(&self, overload: f64) -> f64 {
        let depth = larger(overload + self.softness, 0.0);
        let curved = smaller(depth, self.steepest * self.softness);
        curved * (depth - 0.5 * curved) * self.inverse
            + if is_overloaded(overload) { self.jump } else { 0.0 }
    }

    #[inline(always)]
    pub fn slope(&self, overload: f64) -> f64 {
        smaller(larger(overload * self.inverse + 1.0, 0.0), self.steepest)
    }

    /// The overload at which another unit would save `penalty`.
    pub fn overload_at(&self, penalty: f64) -> f64 {
        let (penalty, bend) = ((penalty - self.jump).max(0.0), self.steepest * self.softness);
        let depth = (2.0 * penalty * self.softness).sqrt();
        let depth = if depth <= bend { depth } else { penalty / self.steepest + 0.5 * bend };
        // Deeper than one unit, the load would pay a penalty even with another.
        (if depth <= 1.0 { depth } else { penalty * self.softness + 0.5 }) - self.softness
    }

    pub fn rebate(&self, weight: f64, fixed_cost: f64) -> f64 {
        self.rebate * smaller(weight, self.most_rebated * fixed_cost)
    }
}

// Unlike `f64::max` and `f64::min`, these compile to one instruction.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Rounds by addition, since `f64::round` is a call on processors of the baseline.
#[inline(always)]
pub fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}
