//! An arc's cost as the search sees it: the staircase of whole units, with its edges softened.
//!
//! The last `softness` of a unit's room costs a rising toll, which goes on rising into overload.
//! The toll acts as the price of capacity: a move that frees room on a full arc is credited for
//! it, and one that overfills an arc a little is charged, without either having to be followed up
//! at once. As the softness falls to zero, the true cost returns.

use super::tuning::Schedule;
use crate::network::Arc;

/// A smaller overload is the rounding error of a load that fits exactly.
const ROUNDING: f64 = 1e-12;

#[inline(always)]
pub fn is_overloaded(overload: f64) -> bool {
    overload > ROUNDING
}

/// Tolls are in units' worth, and overloads in units of capacity; spare room is negative.
#[derive(Clone, Copy, Debug)]
pub struct Toll {
    pub softness: f64,
    inverse: f64,
    /// The extra toll on any overload at all.
    jump: f64,
    steepest: f64,
    /// What every open arc is given back, and the most worth that counts for it, in prices.
    rebate: f64,
    most_rebated: f64,
}

impl Toll {
    pub fn new(schedule: &Schedule, softness: f64, jump: f64) -> Self {
        let Schedule { steepest, rebate, most_rebated, .. } = *schedule;
        let rebate = 0.5 * rebate * softness;
        Self { softness, inverse: 1.0 / softness, jump, steepest, rebate, most_rebated }
    }

    #[inline(always)]
    pub fn at(&self, overload: f64) -> f64 {
        let depth = larger(overload + self.softness, 0.0);
        let curved = smaller(depth, self.steepest * self.softness);
        curved * (depth - 0.5 * curved) * self.inverse
            + if is_overloaded(overload) { self.jump } else { 0.0 }
    }

    #[inline(always)]
    fn slope(&self, overload: f64) -> f64 {
        smaller(larger(overload * self.inverse + 1.0, 0.0), self.steepest)
    }

    /// The overload at which another unit would save `toll`.
    fn overload_at(&self, toll: f64) -> f64 {
        let (toll, bend) = ((toll - self.jump).max(0.0), self.steepest * self.softness);
        let depth = (2.0 * toll * self.softness).sqrt();
        let depth = if depth <= bend { depth } else { toll / self.steepest + 0.5 * bend };
        // Deeper than one unit, the load would pay a toll even with another.
        (if depth <= 1.0 { depth } else { toll * self.softness + 0.5 }) - self.softness
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lane {
    /// Whole volume, exact in a double.
    pub load: f64,
    /// `cost_at(load)`.
    pub cost: f64,
    pub per_volume: f64,
    pub unit_cost: f64,
    fixed_cost: f64,
    /// What one unit's room is worth: the toll's slope at a full load.
    pub worth: f64,
    /// What it is given back while it is open.
    rebate: f64,
    /// One half, less the overload beyond which another unit is cheaper than the toll.
    rounding: f64,
    /// The contract, or the departures that the riders rely on. Moves narrow the range for a
    /// moment, to open or close a unit.
    pub min_units: f64,
    pub max_units: f64,
}

/// Using a closed arc costs this many times its worth and its price.
const FORBIDDEN: f64 = 1e4;

impl Lane {
    pub fn new(arc: &Arc, worth: f64) -> Self {
        Self {
            load: 0.0,
            cost: 0.0,
            per_volume: 1.0 / arc.capacity as f64,
            unit_cost: arc.unit_cost,
            fixed_cost: arc.fixed_cost,
            worth,
            rebate: 0.0,
            rounding: 0.5 - ROUNDING,
            min_units: arc.min_units as f64,
            max_units: arc.max_units as f64,
        }
    }

    /// Call after changing the toll or the worth.
    pub fn reprice(&mut self, toll: &Toll) {
        self.rounding = 0.5 - toll.overload_at(self.fixed_cost / self.worth).clamp(ROUNDING, 0.5);
        self.rebate = toll.rebate * smaller(self.worth, toll.most_rebated * self.fixed_cost);
        self.cost = self.cost_at(self.load, toll);
    }

    #[inline(always)]
    fn units_at(&self, load: f64) -> f64 {
        let fewest = larger(self.min_units, smaller(load, 1.0));
        smaller(larger(nearest(load * self.per_volume + self.rounding), fewest), self.max_units)
    }

    /// The units that the load alone calls for.
    #[inline(always)]
    pub fn units_for_load(&self) -> f64 {
        larger(nearest(self.load * self.per_volume + self.rounding), smaller(self.load, 1.0))
    }

    /// What a little more load would cost per volume.
    #[inline(always)]
    pub fn slope(&self, toll: &Toll) -> f64 {
        self.worth
            * self.per_volume
            * toll.slope(self.load * self.per_volume - larger(self.units(), 1.0))
    }

    #[inline(always)]
    pub fn units(&self) -> f64 {
        self.units_at(self.load)
    }

    /// Whether using the arc would mean paying for its first unit.
    #[inline(always)]
    pub fn is_closed(&self) -> bool {
        self.cost == 0.0 && self.fixed_cost > 0.0
    }

    #[inline(always)]
    pub fn overload(&self) -> f64 {
        self.load * self.per_volume - self.units()
    }

    #[inline(always)]
    pub fn cost_at(&self, load: f64, toll: &Toll) -> f64 {
        let units = self.units_at(load);
        let overload = load * self.per_volume - units;
        if units == 0.0 {
            return FORBIDDEN * (self.worth + self.fixed_cost) * (overload + smaller(load, 1.0));
        }
        self.fixed_cost * units - self.rebate + self.worth * toll.at(overload)
    }
}

// Unlike `f64::max` and `f64::min`, these compile to one instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Rounds by addition, since `f64::round` is a call on processors of the baseline.
#[inline(always)]
fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}
