//! The multipliers, with their running means.
//!
//! They are held in single precision. That costs no validity, since any multipliers give a bound
//! and bounds are evaluated in double precision.

/// A smaller lag is dropped, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-12;

/// A smaller violation, in commodities or units, may be rounding.
pub const FAINT: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// How far a price moves for a whole commodity too many, relative to its scale.
    pub size: f32,
    /// The weight of the newest prices in their running mean.
    pub averaging: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    pub value: Vec<f32>,
    /// A running mean of `value`. It gives better bounds, since it does not zigzag.
    pub mean: Vec<f32>,
    /// The last move. The next step sees the prices *ahead*, as if they had made it once more.
    pub lead: Vec<f32>,
    pub scale: Vec<f32>,
}

impl Multipliers {
    /// `count` multipliers at zero, with no scale yet.
    pub fn filled(count: usize) -> Self {
        let [value, mean, lead, scale] = [(); 4].map(|()| vec![0.0; count]);
        Self { value, mean, lead, scale }
    }

    pub fn push(&mut self, scale: f32) {
        self.value.push(0.0);
        self.mean.push(0.0);
        self.lead.push(0.0);
        self.scale.push(scale);
    }

    pub fn push_from(&mut self, other: &Self, at: usize) {
        self.value.push(other.value[at]);
        self.mean.push(other.mean[at]);
        self.lead.push(other.lead[at]);
        self.scale.push(other.scale[at]);
    }

    pub fn split_off(&mut self, at: usize) -> Self {
        let [value, mean, lead, scale] =
            [&mut self.value, &mut self.mean, &mut self.lead, &mut self.scale]
                .map(|own| own.split_off(at));
        Self { value, mean, lead, scale }
    }

    pub fn restart_at(&mut self, values: &[f32]) {
        self.value.copy_from_slice(values);
        self.mean.copy_from_slice(values);
        self.lead.fill(0.0);
    }

    #[inline(always)]
    pub fn ahead(&self, at: usize) -> f32 {
        self.value[at] + self.lead[at]
    }

    /// Moves one multiplier to `next`, or to `floor` if that is more. Its mean is left as it is.
    #[inline]
    pub fn set(&mut self, at: usize, next: f32, floor: f32) {
        (self.value[at], self.lead[at]) = moved(self.value[at], next, floor);
    }

    pub fn rows(&mut self) -> PriceRows<'_> {
        let Self { value, mean, lead, scale } = self;
        PriceRows { value, scale, mean, lead }
    }

    pub fn is_finite(&self) -> bool {
        self.mean.iter().all(|value| value.is_finite())
    }

    /// What the violations of the rows from `first` on would cost at their prices.
    pub fn owed(&self, first: usize, step: Step) -> f64 {
        self.violations(first, step).map(|(value, _, short)| f64::from(value * short)).sum()
    }

    /// The squares of those violations, each weighted by the stiffness of its price.
    pub fn residual(&self, first: usize, step: Step) -> f32 {
        let large = self.violations(first, step).filter(|(.., short)| short.abs() > FAINT);
        large.map(|(_, scale, short)| step.size * scale * short * short).sum()
    }

    /// From `first` on: `(value, scale, the violation that last moved it)`.
    fn violations(&self, first: usize, step: Step) -> impl Iterator<Item = (f32, f32, f32)> {
        let all = self.value.iter().zip(&self.scale).zip(&self.lead).skip(first);
        all.filter(|(_, lead)| **lead != 0.0)
            .map(move |((&value, &scale), lead)| (value, scale, lead / (step.size * scale)))
    }
}

/// The next value and lead.
#[inline(always)]
fn moved(value: f32, next: f32, floor: f32) -> (f32, f32) {
    let next = if next > floor { next } else { floor };
    (next, if next - value > floor - next { next - value } else { floor - next })
}

#[inline(always)]
fn averaged(mean: f32, value: f32, scale: f32, weight: f32) -> f32 {
    let lag = value - mean;
    if lag.abs() > NEGLIGIBLE * scale { mean + weight * lag } else { value }
}

/// A stretch of multipliers, lent for an update.
pub struct PriceRows<'a> {
    pub value: &'a mut [f32],
    pub scale: &'a mut [f32],
    mean: &'a mut [f32],
    lead: &'a mut [f32],
}

impl PriceRows<'_> {
    /// Splits off the first `count`.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Self {
        let [value, scale, mean, lead] =
            [&mut self.value, &mut self.scale, &mut self.mean, &mut self.lead]
                .map(|own| own.split_off_mut(..count).expect("the rows are that long"));
        Self { value, scale, mean, lead }
    }

    #[inline(always)]
    pub fn copy(&mut self, at: usize, source: &Multipliers, slot: usize) {
        self.value[at] = source.value[slot];
        self.mean[at] = source.mean[slot];
        self.lead[at] = source.lead[slot];
    }

    /// What the slots would pay for `flows` if they got no room.
    #[inline(always)]
    pub fn write_bids(&self, flows: &[f32], step: f32, bids: &mut Vec<f32>) {
        bids.resize(bids.len().max(flows.len()), 0.0);
        let prices = self.value.iter().zip(&*self.scale);
        for ((bid, flow), (value, scale)) in bids.iter_mut().zip(flows).zip(prices) {
            *bid = value + step * scale * flow;
        }
    }

    /// Takes up new prices, as far as they are positive.
    #[inline(always)]
    pub fn advance(&mut self, prices: &[f32], averaging: f32) {
        let count = self.value.len();
        let (value, mean, prices) =
            (&mut self.value[..count], &mut self.mean[..count], &prices[..count]);
        let (lead, scale) = (&mut self.lead[..count], &self.scale[..count]);
        for i in 0..count {
            (value[i], lead[i]) = moved(value[i], prices[i], 0.0);
            mean[i] = averaged(mean[i], value[i], scale[i], averaging);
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
