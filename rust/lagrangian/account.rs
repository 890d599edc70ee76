//! A block's changing state, and its items' demands.

use std::sync::Arc;

use super::block::Block;
use super::tuning::TUNING;
use crate::knapsack::{Fleet, Mixer, Mixture, Terms, screen};
use crate::network::Network;

#[derive(Clone, Debug)]
pub struct Account {
    pub block: Arc<Block>,
    /// A set's price is its truck price, and an arc's its fixed cost less those of its sets.
    pub fleet: Fleet,
    pub room_price: f64,
    /// How much each unit more adds to the truck prices that it meets, at a step of 1.
    pub stiffness: f64,
    /// The freight that the routes last brought it, in units.
    pub routed: f64,
    /// Units bought since the averages were last reset.
    pub units_sum: f64,
    pub mixture: Mixture,
    /// In the linear stage, how far an arc is open, from 0 to 1.
    pub open: f32,
}

impl Account {
    pub fn new(block: Arc<Block>) -> Self {
        let capacity = block.capacity as f64;
        Self {
            fleet: Fleet { capacity, price: 0.0, min_units: 0, max_units: i64::MAX },
            room_price: 0.0,
            stiffness: 0.0,
            mixture: Mixture::default(),
            routed: 0.0,
            open: 0.0,
            units_sum: 0.0,
            block,
        }
    }

    /// What a unit's worth of room fetches.
    pub fn rent(&self) -> f64 {
        self.mixture.critical_ratio * self.fleet.capacity + self.room_price
    }

    /// With no price for room.
    #[inline(always)]
    pub fn terms(&self, step: f32) -> Terms {
        let stiffness = f64::from(step) * self.stiffness;
        Terms {
            fleet: self.fleet,
            stiffness,
            room_bid: 0.0,
            room_stiffness: 0.0,
            mixing: &TUNING.mixing,
        }
    }

    /// If this is at most `price`, no load earns the price of its units.
    #[inline(always)]
    pub fn most_earned(&self, bids: &[f32], demands: &[f32], price: f64) -> f64 {
        // Any ratio up to the break-even one will do, and the last critical one is near the best.
        let ratio = self.mixture.critical_ratio.min(price / self.fleet.capacity).max(0.0);
        f64::from(screen::surplus(bids, demands, ratio as f32)) + ratio * self.fleet.capacity
    }

    /// Hands the positive bids to `mixer`, unless the block is idle and would stay so even with
    /// a `bonus` from its rungs.
    #[inline(always)]
    pub fn invite(
        &self,
        bids: &[f32],
        scales: &[f32],
        demands: Demands<'_>,
        (terms, step): (Terms, f32),
        bonus: f64,
        mixer: &mut Mixer,
    ) -> bool {
        let (bids, price) = (&bids[..scales.len()], terms.fleet.price - terms.room_bid);
        let is_idle = terms.fleet.max_units == 0
            || self.mixture.units == 0.0
                && self.most_earned(bids, demands.rounded, price - bonus) + bonus <= price;
        if !is_idle {
            mixer.clear();
            screen::for_each_positive(bids, |item| {
                mixer.bid(item, bids[item], step * scales[item], demands.exact[item])
            });
        }
        !is_idle
    }
}

/// The demands of a block's items.
#[derive(Clone, Copy)]
pub struct Demands<'a> {
    pub exact: &'a [f64],
    pub rounded: &'a [f32],
}

/// Demands of many items, laid out flat.
#[derive(Clone, Debug, Default)]
pub struct DemandTable {
    exact: Vec<f64>,
    rounded: Vec<f32>,
}

impl DemandTable {
    /// Matches the table to `commodities`, whose first `unchanged` entries are as before.
    pub fn renew(&mut self, network: &Network, commodities: &[u32], unchanged: usize) {
        self.exact.truncate(unchanged);
        self.rounded.truncate(unchanged);
        let demands: Vec<f64> = network.commodities.iter().map(|c| c.demand as f64).collect();
        let added = commodities[self.exact.len()..].iter().map(|&k| demands[k as usize]);
        rayon::join(
            || self.exact.extend(added.clone()),
            || self.rounded.extend(added.clone().map(|d| d as f32)),
        );
    }

    #[inline(always)]
    pub fn slice(&self, range: std::ops::Range<usize>) -> Demands<'_> {
        Demands { exact: &self.exact[range.clone()], rounded: &self.rounded[range] }
    }
}
