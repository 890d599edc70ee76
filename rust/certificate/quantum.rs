//! The checker's money: whole multiples of a small power of two.
//!
//! Costs are rounded down to it. Multipliers may be rounded either way, or cut, since any
//! multipliers give a bound.

/// The claimed bound and gains together are about this many bits of quanta.
const PRECISION: i32 = 58;
/// What a commodity pays in one place is cut to this many quanta, and a unit's price to `DEAREST`.
pub const LARGEST: f64 = (1u64 << 60) as f64;
pub const DEAREST: f64 = (1u128 << 106) as f64;
/// A unit's price has this many more bits than a profit, since it may be paid billions of times.
pub const FINER: u32 = 24;
pub const FINE: f64 = (1 << FINER) as f64;
/// This factor covers the few roundings between a user's decimals and a cost here.
pub const DOWN: f64 = 1.0 - 8.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Quantum {
    pub per_cost: f64,
}

impl Quantum {
    /// One that resolves sums of about this `size`.
    pub fn fit_for(size: f64) -> Self {
        Self { per_cost: 2f64.powi(PRECISION - size.max(1e-100).log2().ceil() as i32) }
    }

    pub fn price(self, value: f64) -> i64 {
        (value * self.per_cost).clamp(-LARGEST, LARGEST) as i64
    }

    pub fn cost(self, value: f64) -> i64 {
        self.price(value * DOWN)
    }

    pub fn per_unit(self, value: f64) -> i128 {
        (value * self.per_cost * FINE).clamp(-DEAREST, DEAREST) as i128
    }

    /// At most the money that `quanta` are worth.
    pub fn worth(self, quanta: i128) -> f64 {
        let rounded = quanta as f64;
        (if rounded as i128 > quanta { rounded.next_down() } else { rounded }) / self.per_cost
    }
}

/// `count` times a unit's price, rounded down to the quantum of profits.
pub fn times(price: i128, count: i128) -> i128 {
    let (whole, rest) = (price >> FINER, price & ((1 << FINER) - 1));
    whole.saturating_mul(count).saturating_add((rest * count) >> FINER)
}
