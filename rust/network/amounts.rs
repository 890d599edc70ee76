//! The ranges of volumes, counts, costs and times.

/// `max_units` of an arc that may buy any number of units.
pub const UNLIMITED: i64 = i64::MAX;

/// The most that one capacity, or all demands together, may be. Sums stay exact in an `f64`.
pub const MAX_VOLUME: i64 = 1 << 52;

pub(super) fn is_amount(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}
