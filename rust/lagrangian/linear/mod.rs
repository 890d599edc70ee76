//! The linear stage: primal-dual steps, for where any route is allowed.
//!
//! The relaxed solution then spreads a commodity thinly over many routes, which take many searches
//! to find. These steps are cheap, and solve the LP with all linking rows: every way has a share,
//! every arc is open by a fraction, and both sides take projected steps (Chambolle and Pock's
//! method, with diagonal step sizes). Loads, waits and arc sets have no part in it.

mod arcs;
mod shares;

use rayon::prelude::*;

use super::relaxation::Relaxation;
use super::tuning::TUNING;
use crate::threads::Parts;

/// The step sizes for one catalog.
struct Strides {
    /// Per commodity, per slot and per arc.
    shares: Vec<f32>,
    prices: Vec<f32>,
    rooms: Vec<f32>,
}

impl Relaxation<'_> {
    /// Takes `count` steps, in which prices move in proportion to `weight` and shares in inverse
    /// proportion. Returns how far the prices moved for each step that the shares did.
    pub(super) fn step_linear(&mut self, count: usize, weight: f64) -> f64 {
        let strides = self.strides(weight as f32);
        let before =
            [&self.router.shares, &self.multipliers.value, &self.room_prices.value].map(Vec::clone);
        for _ in 0..count {
            if self.is_stopped() {
                break;
            }
            self.move_shares(&strides.shares);
            self.move_arcs(&strides);
            self.samples += 1;
        }
        let distance = |now: &f32, before: &f32, stride: f32| {
            if stride > 0.0 { f64::from((now - before).powi(2) / stride) } else { 0.0 }
        };
        let share = |k: usize| {
            let own = self.ledger.catalog.choices.range(k);
            own.map(|c| distance(&self.router.shares[c], &before[0][c], strides.shares[k]))
                .sum::<f64>()
        };
        let dual = |now: &[f32], before: &[f32], strides: &[f32]| -> f64 {
            now.iter()
                .zip(before)
                .zip(strides)
                .map(|((now, was), &stride)| distance(now, was, stride))
                .sum()
        };
        let prices = dual(&self.multipliers.value, &before[1], &strides.prices)
            + dual(&self.room_prices.value, &before[2], &strides.rooms);
        (prices / (0..strides.shares.len()).map(share).sum::<f64>()).sqrt()
    }

    /// A commodity that is spread over many ways has small shares, so its prices take long steps.
    fn strides(&self, weight: f32) -> Strides {
        let (ledger, tuning) = (&self.ledger, &TUNING.linear);
        let mut prices = vec![0f32; ledger.slot_count()];
        let slots = Parts::new(&mut prices);
        let stride = |k: usize| {
            let choices = ledger.catalog.choices.range(k);
            let concentration: f32 =
                self.router.shares[choices.clone()].iter().map(|s| s * s).sum();
            let spread =
                if concentration > 0.0 { concentration.powf(-tuning.spread_power) } else { 1.0 };
            let scale = self.blueprint.scales[k].max(1e-3 * self.blueprint.mean_scale);
            let stiffness = weight * scale * spread;
            let mut longest = 1;
            for choice in choices {
                longest = longest.max(ledger.slots[choice].len());
                // SAFETY: commodities have separate slots.
                ledger.slots[choice]
                    .iter()
                    .for_each(|&slot| unsafe { *slots.item(slot as usize) += 1.0 });
            }
            for &(_, slot) in &ledger.entries[k] {
                let price = unsafe { slots.item(slot as usize) };
                *price = stiffness / price.max(1.0);
            }
            tuning.boldness / (stiffness * longest as f32 * (1.0 + tuning.room_weight))
        };
        let commodities = (0..self.network.commodities.len()).into_par_iter().with_min_len(256);
        let shares = commodities.map(stride).collect();
        let room = |a: usize| {
            let arc = &self.network.arcs[a];
            let give = ledger.give(a, arc.capacity, &prices);
            // With no freight, contracted units take the price to zero in one step.
            let idle = if arc.min_units > 0 { arc.fixed_cost as f32 } else { 0.0 };
            if give > 0.0 { tuning.room_weight / give } else { idle }
        };
        let rooms =
            (0..self.network.arcs.len()).into_par_iter().with_min_len(256).map(room).collect();
        Strides { shares, prices, rooms }
    }
}
