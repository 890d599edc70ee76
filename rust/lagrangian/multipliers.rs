//! The multipliers and their update: subgradient steps with heavy, damped momentum.
//!
//! They are held in single precision. That costs no validity, since any multipliers give a bound
//! and bounds are evaluated in double precision.

use std::ops::Range;

use crate::threads::Parts;

/// The weight of the newest subgradient in the momentum.
const RENEWAL: f32 = 0.02;
/// The share of the newest subgradient in the move itself. Without it, momentum this heavy rings.
const DAMPING: f32 = 0.15;
/// The weight of the newest multipliers in their running mean.
const AVERAGING: f32 = 0.04;
/// Smaller momentum and lag are dropped, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-12;

/// The step at `fraction` of a geometric decay. Steps are relative to each multiplier's own scale.
pub fn decayed(first: f64, last: f64, fraction: f64) -> f32 {
    (first * (last / first).powf(fraction.min(1.0))) as f32
}

#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    pub value: Vec<f32>,
    /// A running mean of `value`. It gives better bounds, since it does not zigzag.
    pub mean: Vec<f32>,
    pub momentum: Vec<f32>,
    pub scale: Vec<f32>,
}

impl Multipliers {
    pub fn push(&mut self, value: f32, scale: f32) {
        self.value.push(value);
        self.mean.push(value);
        self.momentum.push(0.0);
        self.scale.push(scale);
    }

    pub fn extend_from(&mut self, other: &Self, range: Range<usize>) {
        self.value.extend_from_slice(&other.value[range.clone()]);
        self.mean.extend_from_slice(&other.mean[range.clone()]);
        self.momentum.extend_from_slice(&other.momentum[range.clone()]);
        self.scale.extend_from_slice(&other.scale[range]);
    }

    pub fn truncate(&mut self, len: usize) {
        for list in [&mut self.value, &mut self.mean, &mut self.momentum, &mut self.scale] {
            list.truncate(len);
        }
    }

    pub fn restart_at(&mut self, values: &[f32]) {
        self.value.copy_from_slice(values);
        self.mean.copy_from_slice(values);
        self.momentum.fill(0.0);
    }

    pub fn rows(&mut self) -> Rows<'_> {
        Rows {
            value: Parts::new(&mut self.value),
            mean: Parts::new(&mut self.mean),
            momentum: Parts::new(&mut self.momentum),
            scale: &self.scale,
        }
    }
}

/// The multipliers, lent to threads that update separate rows.
pub struct Rows<'a> {
    value: Parts<'a, f32>,
    mean: Parts<'a, f32>,
    momentum: Parts<'a, f32>,
    scale: &'a [f32],
}

impl Rows<'_> {
    /// # Safety
    /// No two rows that are alive together may overlap.
    #[inline(always)]
    pub unsafe fn row(&self, range: Range<usize>) -> Row<'_> {
        // SAFETY: passed on to the caller.
        unsafe {
            Row {
                value: self.value.part(range.clone()),
                mean: self.mean.part(range.clone()),
                momentum: self.momentum.part(range.clone()),
                scale: &self.scale[range],
            }
        }
    }
}

pub struct Row<'a> {
    pub value: &'a mut [f32],
    mean: &'a mut [f32],
    momentum: &'a mut [f32],
    scale: &'a [f32],
}

impl Row<'_> {
    /// Moves the row with its block's price, by `shift` per unit of demand.
    #[inline(always)]
    pub fn follow_price(&mut self, shift: f32, demands: &[f32]) {
        if shift != 0.0 {
            self.value.iter_mut().zip(demands).for_each(|(value, demand)| *value += shift * demand);
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, gradient: &[f32], floor: f32, step: f32) {
        let count = gradient.len();
        let (value, mean) = (&mut self.value[..count], &mut self.mean[..count]);
        let (momentum, scale) = (&mut self.momentum[..count], &self.scale[..count]);
        for i in 0..count {
            let carried = momentum[i] + RENEWAL * (gradient[i] - momentum[i]);
            let moved = value[i] + step * scale[i] * (carried + DAMPING * gradient[i]);
            let inside = moved > floor;
            value[i] = if inside { moved } else { floor };
            momentum[i] = if inside && carried.abs() > NEGLIGIBLE { carried } else { 0.0 };
            let lag = value[i] - mean[i];
            mean[i] = if lag.abs() > NEGLIGIBLE * scale[i] {
                mean[i] + AVERAGING * lag
            } else {
                value[i]
            };
        }
    }
}
