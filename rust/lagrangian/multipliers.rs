//! The multipliers and their update: subgradient steps with heavy, damped momentum.
//!
//! They are held in single precision. That costs no validity, since any multipliers give a bound
//! and bounds are evaluated in double precision.

use std::ops::Range;

use super::tuning::TUNING;
use crate::threads::Parts;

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
    /// `count` multipliers at zero, with no scale yet.
    pub fn filled(count: usize) -> Self {
        let [value, mean, momentum, scale] = [(); 4].map(|()| vec![0.0; count]);
        Self { value, mean, momentum, scale }
    }

    pub fn push(&mut self, scale: f32) {
        self.value.push(0.0);
        self.mean.push(0.0);
        self.momentum.push(0.0);
        self.scale.push(scale);
    }

    pub fn push_from(&mut self, other: &Self, at: usize) {
        self.value.push(other.value[at]);
        self.mean.push(other.mean[at]);
        self.momentum.push(other.momentum[at]);
        self.scale.push(other.scale[at]);
    }

    pub fn split_off(&mut self, at: usize) -> Self {
        let [value, mean, momentum, scale] =
            [&mut self.value, &mut self.mean, &mut self.momentum, &mut self.scale]
                .map(|own| own.split_off(at));
        Self { value, mean, momentum, scale }
    }

    pub fn restart_at(&mut self, values: &[f32]) {
        self.value.copy_from_slice(values);
        self.mean.copy_from_slice(values);
        self.momentum.fill(0.0);
    }

    /// Moves one multiplier, and leaves its mean to `average`.
    #[inline]
    pub fn step(&mut self, at: usize, slope: f32, floor: f32, step: f32) {
        let (value, momentum) = (self.value[at], self.momentum[at]);
        (self.value[at], self.momentum[at]) =
            moved(value, momentum, slope, floor, step * self.scale[at]);
    }

    pub fn average(&mut self, weight: f32) {
        let count = self.value.len();
        // SAFETY: this is the only row.
        unsafe { self.rows().row(0..count) }.average(weight);
    }

    pub fn rows(&mut self) -> PriceRows<'_> {
        PriceRows {
            value: Parts::new(&mut self.value),
            mean: Parts::new(&mut self.mean),
            momentum: Parts::new(&mut self.momentum),
            scale: Parts::new(&mut self.scale),
        }
    }
}

/// The next value and momentum.
#[inline(always)]
fn moved(value: f32, momentum: f32, slope: f32, floor: f32, stride: f32) -> (f32, f32) {
    let carried = momentum + TUNING.steps.renewal * (slope - momentum);
    let moved = value + stride * (carried + TUNING.steps.damping * slope);
    let inside = moved > floor;
    (
        if inside { moved } else { floor },
        if inside && carried.abs() > NEGLIGIBLE { carried } else { 0.0 },
    )
}

#[inline(always)]
fn averaged(mean: f32, value: f32, scale: f32, weight: f32) -> f32 {
    let lag = value - mean;
    if lag.abs() > NEGLIGIBLE * scale { mean + weight * lag } else { value }
}

/// The multipliers, lent to threads that update separate rows.
pub struct PriceRows<'a> {
    value: Parts<'a, f32>,
    mean: Parts<'a, f32>,
    momentum: Parts<'a, f32>,
    scale: Parts<'a, f32>,
}

impl<'a> PriceRows<'a> {
    /// # Safety
    /// No two rows that are alive together may overlap.
    #[inline(always)]
    pub unsafe fn row(&self, range: Range<usize>) -> PriceRow<'a> {
        // SAFETY: passed on to the caller.
        unsafe {
            PriceRow {
                value: self.value.part(range.clone()),
                mean: self.mean.part(range.clone()),
                momentum: self.momentum.part(range.clone()),
                scale: self.scale.part(range),
            }
        }
    }
}

pub struct PriceRow<'a> {
    pub value: &'a mut [f32],
    pub scale: &'a mut [f32],
    mean: &'a mut [f32],
    pub momentum: &'a mut [f32],
}

impl PriceRow<'_> {
    #[inline(always)]
    pub fn copy(&mut self, at: usize, source: &Multipliers, slot: usize) {
        self.value[at] = source.value[slot];
        self.mean[at] = source.mean[slot];
        self.momentum[at] = source.momentum[slot];
    }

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
            (value[i], momentum[i]) =
                moved(value[i], momentum[i], gradient[i], floor, step * scale[i]);
            mean[i] = averaged(mean[i], value[i], scale[i], TUNING.steps.averaging);
        }
    }

    /// Moves the means toward the values by `weight`.
    #[inline(always)]
    pub fn average(&mut self, weight: f32) {
        for ((mean, &value), &scale) in self.mean.iter_mut().zip(&*self.value).zip(&*self.scale) {
            *mean = averaged(*mean, value, scale, weight);
        }
    }
}
