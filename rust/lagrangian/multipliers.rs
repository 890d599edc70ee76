//! The multipliers and their update: subgradient steps with heavy momentum.
//!
//! They are held in single precision. That costs no validity, since any multipliers give a bound
//! and bounds are evaluated in double precision.

use std::ops::Range;

use crate::knapsack::Effort;
use crate::threads::Parts;

/// Momentum below this is dropped, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Relative to each multiplier's own scale.
    pub size: f32,
    /// The weight of the newest subgradient in the momentum.
    pub renewal: f32,
    /// The share of the newest subgradient in the move itself, which damps oscillation.
    pub damping: f32,
    /// The weight of the newest multipliers in their running mean.
    pub averaging: f32,
    pub effort: Effort,
    pub period: u32,
    pub light_period: u32,
    pub light: usize,
    pub memory: usize,
}

impl Step {
    pub fn of_size(size: f64) -> Self {
        use super::tune;
        Step {
            size: size as f32,
            period: tune("PER", 8.0) as u32,
            light_period: tune("LPER", 2.0) as u32,
            light: tune("LIGHT", 0.0) as usize,
            memory: tune("MEM", 32.0) as usize,
            renewal: tune("REN", 0.02) as f32,
            damping: tune("DAMP", 0.15) as f32,
            averaging: tune("AVG", 0.04) as f32,
            effort: Effort {
                states: tune("STATES", 1000.0) as usize,
                tolerance: tune("TOL", 1e-5),
            },
        }
    }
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
    pub fn advance(&mut self, gradient: &[f32], floor: f32, step: &Step) {
        let count = gradient.len();
        let (value, mean) = (&mut self.value[..count], &mut self.mean[..count]);
        let (momentum, scale) = (&mut self.momentum[..count], &self.scale[..count]);
        let Step { size, renewal, damping, averaging, .. } = *step;
        for i in 0..count {
            let carried = momentum[i] + renewal * (gradient[i] - momentum[i]);
            let moved = value[i] + size * scale[i] * (carried + damping * gradient[i]);
            let inside = moved > floor;
            value[i] = if inside { moved } else { floor };
            momentum[i] = if inside && carried.abs() > NEGLIGIBLE { carried } else { 0.0 };
            let lag = value[i] - mean[i];
            mean[i] = if lag.abs() > NEGLIGIBLE * scale[i] {
                mean[i] + averaging * lag
            } else {
                value[i]
            };
        }
    }
}
