//! How each kind of load fills a lane. The search is compiled once for each.

use std::fmt::Debug;

use super::penalty::{larger, smaller};
use super::sizes::{Sizes, per_unit};
use crate::network::{Firm, Load, MEASURES, Network};

pub trait Model: Load {
    /// What one unit holds, in the form that the hot loops need.
    type Capacity: Copy + Debug + PartialEq;

    fn capacity(network: &Network, sizes: &Sizes, a: usize) -> Self::Capacity;

    /// The part of a unit that typical freight of size 1 fills.
    fn per_size(capacity: &Self::Capacity) -> f64;

    /// The units that the load fills, with their fraction.
    fn fill(&self, capacity: &Self::Capacity) -> f64;

    /// 1 if the load needs a unit at all, and else 0.
    fn first_unit(&self, capacity: &Self::Capacity) -> f64;

    /// The size of the typical freight that would fill as much.
    #[inline(always)]
    fn size(&self, capacity: &Self::Capacity) -> f64 {
        self.fill(capacity) / Self::per_size(capacity)
    }

    /// The mean and the deviation of the fullest measure, in units.
    fn spread(&self, capacity: &Self::Capacity) -> (f64, f64) {
        (self.fill(capacity), 0.0)
    }

    /// A quick and close estimate of the true cost of the units, at a `price` each and with from
    /// `planned` to `most` of them planned.
    fn expected_cost(
        &self,
        capacity: &Self::Capacity,
        price: f64,
        planned: f64,
        _most: f64,
    ) -> f64 {
        price * larger(planned, self.fill(capacity).ceil())
    }
}

impl Model for Firm<1> {
    /// Its reciprocal.
    type Capacity = f64;

    fn capacity(_: &Network, sizes: &Sizes, a: usize) -> f64 {
        1.0 / sizes.capacities[a]
    }

    #[inline(always)]
    fn per_size(reciprocal: &f64) -> f64 {
        *reciprocal
    }

    #[inline(always)]
    fn fill(&self, reciprocal: &f64) -> f64 {
        self.volume() * reciprocal
    }

    #[inline(always)]
    fn first_unit(&self, _: &f64) -> f64 {
        smaller(self.volume(), 1.0)
    }

    #[inline(always)]
    fn size(&self, _: &f64) -> f64 {
        self.volume()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measures<const M: usize> {
    /// Per measure, of what one unit holds; 0 where there is no limit.
    pub reciprocals: [f64; M],
    pub per_size: f64,
}

impl<const M: usize> Measures<M> {
    pub fn new(network: &Network, sizes: &Sizes, a: usize) -> Self {
        let reciprocal =
            |m| if m < network.measure_count() { per_unit(network, m, a) } else { 0.0 };
        Self { reciprocals: std::array::from_fn(reciprocal), per_size: 1.0 / sizes.capacities[a] }
    }
}

/// The fullest measure counts.
impl Model for Firm<MEASURES> {
    type Capacity = Measures<MEASURES>;

    fn capacity(network: &Network, sizes: &Sizes, a: usize) -> Self::Capacity {
        Measures::new(network, sizes, a)
    }

    #[inline(always)]
    fn per_size(capacity: &Self::Capacity) -> f64 {
        capacity.per_size
    }

    #[inline(always)]
    fn fill(&self, capacity: &Self::Capacity) -> f64 {
        let [first, second, third] = std::array::from_fn(|m| self.0[m] * capacity.reciprocals[m]);
        larger(larger(first, second), third)
    }

    #[inline(always)]
    fn first_unit(&self, capacity: &Self::Capacity) -> f64 {
        f64::from(self.fill(capacity) > 0.0)
    }
}
