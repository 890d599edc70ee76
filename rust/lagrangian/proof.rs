//! The bound that a relaxation's mean multipliers prove, in padded double precision.

use rayon::prelude::*;

use super::relaxation::Relaxation;
use crate::knapsack::{Effort, Fleet, Packer};

/// Each term of a bound is moved to the safe side by this fraction of the numbers in it. That is
/// far more than double-precision rounding, or the knapsack's sort, can err.
pub const PADDING: f64 = 1e-10;

#[derive(Clone, Debug)]
pub struct Proof {
    /// Infinite when some commodity has no route left.
    pub bound: f64,
    /// Per block, the most that it can gain.
    pub ceilings: Vec<f64>,
}

impl Relaxation<'_> {
    /// Every block's fleet at the mean multipliers.
    pub(crate) fn mean_fleets(&self) -> Vec<Fleet> {
        let mut prices = Vec::new();
        self.write_prices(&self.truck_prices.mean, &mut prices);
        self.accounts
            .iter()
            .zip(prices)
            .map(|(account, price)| Fleet { price, ..account.fleet })
            .collect()
    }

    /// Loads `packer` with block `b` at the mean multipliers, and returns its padding.
    pub(crate) fn offer(
        &self,
        b: usize,
        fleet: Fleet,
        packer: &mut Packer,
        profits: &mut Vec<f64>,
    ) -> f64 {
        packer.clear();
        if fleet.max_units == 0 {
            return 0.0;
        }
        self.routing.profits(b, &self.multipliers.mean, profits);
        let mut size = (fleet.price.abs()
            + self.network.arcs.get(b).map_or(0.0, |arc| arc.fixed_cost))
            * if fleet.price < 0.0 { fleet.max_units } else { fleet.min_units.max(1) } as f64;
        for (item, (&profit, &k)) in profits.iter().zip(self.routing.items(b)).enumerate() {
            if profit > 0.0 {
                let demand = self.network.commodities[k as usize].demand as f64;
                if demand > 0.0 && demand <= fleet.capacity * fleet.max_units as f64 {
                    packer.offer(item as u32, profit, demand);
                    size += profit;
                }
            }
        }
        PADDING * size
    }

    /// The bound at the mean multipliers, valid for plans within the unit ranges.
    pub fn prove(&self, effort: Effort) -> Proof {
        let fleets = self.mean_fleets();
        if fleets.iter().any(|fleet| fleet.min_units > fleet.max_units) {
            return Proof { bound: f64::INFINITY, ceilings: Vec::new() };
        }
        // Overflowed multipliers would read as commodities that have no route.
        if !self
            .multipliers
            .mean
            .iter()
            .chain(&self.truck_prices.mean)
            .all(|value| value.is_finite())
        {
            return Proof { bound: f64::MIN, ceilings: vec![f64::MAX; fleets.len()] };
        }
        let ceilings: Vec<f64> = fleets
            .par_iter()
            .enumerate()
            .with_min_len(8)
            .map_init(<(Packer, Vec<f64>)>::default, |(packer, profits), (b, &fleet)| {
                self.offer(b, fleet, packer, profits) + packer.solve(fleet, effort).ceiling
            })
            .collect();
        let payments: Vec<f64> = (0..self.network.commodities.len())
            .into_par_iter()
            .with_min_len(256)
            .map(|k| match self.routing.payment(k, &self.multipliers.mean) {
                (payment, size) if payment.is_finite() => payment - PADDING * size,
                _ => f64::INFINITY,
            })
            .collect();
        Proof { bound: payments.iter().sum::<f64>() - ceilings.iter().sum::<f64>(), ceilings }
    }
}
