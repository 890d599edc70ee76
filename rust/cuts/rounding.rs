//! Mixed-integer rounding of `Σ a_j x_j ≥ b` over whole `x ≥ 0`, with `a_j` of any sign.
//!
//! For a divisor `q` with `ρ = b mod q > 0`, the row `Σ F(a_j) x_j ≥ ⌈b/q⌉` is valid, where
//! `F(a) = ⌊a/q⌋ + min(a mod q, ρ)/ρ`.

/// A remainder below this share of the divisor gives a row that no solver could tell from noise.
const MIN_REMAINDER: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    divisor: f64,
    remainder: f64,
    /// `⌈b/q⌉`.
    pub limit: f64,
}

impl Rounding {
    pub fn new(limit: f64, divisor: f64) -> Option<Self> {
        let (whole, remainder) = divide(limit, divisor);
        let rounding = Self { divisor, remainder, limit: whole + 1.0 };
        (remainder > MIN_REMAINDER * divisor).then_some(rounding)
    }

    /// `ρ·F(a)`, for an `a` that is already divided into whole divisors and a remainder.
    #[inline]
    pub fn scaled(&self, whole: f32, remainder: f32) -> f32 {
        whole * self.remainder as f32 + remainder.min(self.remainder as f32)
    }

    pub fn apply(&self, coefficient: f64) -> f64 {
        let (whole, remainder) = divide(coefficient, self.divisor);
        whole + (remainder / self.remainder).min(1.0)
    }
}

/// Exact for whole numbers below 2^53.
fn divide(value: f64, divisor: f64) -> (f64, f64) {
    let whole = (value / divisor).floor();
    match value - whole * divisor {
        remainder if remainder < 0.0 => (whole - 1.0, remainder + divisor),
        remainder => (whole, remainder),
    }
}

/// The distinct values, in their order, up to `count` of them.
pub fn divisors(values: impl Iterator<Item = f64>, count: usize) -> Vec<f64> {
    let mut distinct = Vec::new();
    for value in values {
        if distinct.len() < count && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct
}
