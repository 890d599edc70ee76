//! An arc's cost as the search sees it: the staircase of whole units, with its edges softened.
//!
//! The last `softness` of a unit's room costs a rising toll, which goes on rising into overload.
//! The toll acts as the price of capacity: a move that frees room on a full arc is credited for
//! it, and one that overfills an arc a little is charged, without either having to be followed up
//! at once. As the softness falls to zero, the true cost returns.

use crate::network::Arc;

/// The steepest that the toll gets, relative to its slope at a full load.
const STEEPEST: f64 = 3.2;
/// A full arc pays half its softness in toll. This much of that is given back to every open arc,
/// so that soft arcs cost about what hard ones do.
const REBATE: f64 = 0.85;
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
}

impl Toll {
    pub fn new(softness: f64, jump: f64) -> Self {
        Self { softness, inverse: 1.0 / softness, jump }
    }

    #[inline(always)]
    pub fn at(&self, overload: f64) -> f64 {
        let depth = larger(overload + self.softness, 0.0);
        let curved = smaller(depth, STEEPEST * self.softness);
        curved * (depth - 0.5 * curved) * self.inverse
            + if is_overloaded(overload) { self.jump } else { 0.0 }
    }

    /// The overload at which the toll reaches `toll`.
    fn overload_at(&self, toll: f64) -> f64 {
        let (toll, bend) = ((toll - self.jump).max(0.0), STEEPEST * self.softness);
        let depth = (2.0 * toll * self.softness).sqrt();
        (if depth <= bend { depth } else { toll / STEEPEST + 0.5 * bend }) - self.softness
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lane {
    /// Whole volume, exact in a double.
    pub load: f64,
    /// `cost_at(load)`.
    pub cost: f64,
    pub per_volume: f64,
    fixed_cost: f64,
    /// What one unit's room is worth: the toll's slope at a full load.
    pub worth: f64,
    /// The overload beyond which another unit is cheaper than the toll.
    tolerance: f64,
    /// Moves narrow this range for a moment, to open or close a unit.
    pub min_units: f64,
    pub max_units: f64,
}

/// Using a closed arc costs this many times its worth.
const FORBIDDEN: f64 = 1e4;

impl Lane {
    pub fn new(arc: &Arc, worth: f64) -> Self {
        Self {
            load: 0.0,
            cost: 0.0,
            per_volume: 1.0 / arc.capacity as f64,
            fixed_cost: arc.fixed_cost,
            worth,
            tolerance: 0.0,
            min_units: 0.0,
            max_units: arc.max_units as f64,
        }
    }

    /// Call after changing the toll or the worth.
    pub fn reprice(&mut self, toll: &Toll) {
        self.tolerance = toll.overload_at(self.fixed_cost / self.worth).clamp(ROUNDING, 0.5);
        self.cost = self.cost_at(self.load, toll);
    }

    #[inline(always)]
    fn units_at(&self, load: f64) -> f64 {
        let fewest = larger(self.min_units, smaller(load, 1.0));
        smaller(larger((load * self.per_volume - self.tolerance).ceil(), fewest), self.max_units)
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
            return FORBIDDEN * self.worth * (overload + smaller(load, 1.0));
        }
        self.fixed_cost * (units - 0.5 * REBATE * toll.softness) + self.worth * toll.at(overload)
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
