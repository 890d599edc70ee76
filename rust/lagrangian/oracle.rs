//! The oracle that steers the multipliers: a good load for one block, quickly.
//!
//! Most calls are dismissed by a vector pass, or answered from memory and a greedy fill. The
//! dynamic program runs every few calls, and what it finds is remembered. No bound rests on this.

use std::sync::Arc;

use super::block::Block;
use crate::knapsack::{Effort, Fleet, Load, Memory, Packer, screen};
use crate::network::Network;

/// Of every so many calls, one sorts and fills greedily, and one runs the dynamic program.
const GREEDY_PERIOD: u32 = 2;
const THOROUGH_PERIOD: u32 = 8;
const GREEDY: Effort = Effort { states: 0, tolerance: 5e-5 };
const THOROUGH: Effort = Effort { states: 1_000, ..GREEDY };
/// A new load must beat a remembered one by this fraction of the price, which exceeds rounding.
const NOVELTY: f64 = 1e-6;

/// A block's changing state.
#[derive(Clone, Debug)]
pub struct Account {
    pub block: Arc<Block>,
    /// An arc's price is its fixed cost less the truck prices of the blocks that hold it.
    pub fleet: Fleet,
    /// How far the block's multipliers follow its price next, per unit of volume.
    pub shift: f32,
    pub load: Load,
    /// Units bought since the averages were last reset.
    pub units_sum: f64,
    memory: Memory,
    calls: u32,
}

impl Account {
    pub fn new(block: Arc<Block>, price: f64, max_units: i64) -> Self {
        Self {
            fleet: Fleet { capacity: block.capacity as f64, price, min_units: 0, max_units },
            shift: 0.0,
            load: Load::default(),
            units_sum: 0.0,
            memory: Memory::default(),
            // Blocks take their thorough turns in different iterations.
            calls: block.arcs[0],
            block,
        }
    }

    /// Leaves a good load in `self.load` and its items in `packer.chosen`.
    #[inline(always)]
    pub fn fill(&mut self, profits: &[f32], demands: Demands<'_>, packer: &mut Packer) {
        packer.chosen.clear();
        if self.stays_idle(profits, demands.rounded) {
            (self.load.units, self.load.weight) = (0, 0.0);
            return;
        }
        self.calls = self.calls.wrapping_add(1);
        let fleet = self.fleet;
        let remembered = self.memory.best(profits, fleet);
        let known =
            remembered.map_or(f64::NEG_INFINITY, |load| load.gain + NOVELTY * fleet.price.abs());
        let gain = -fleet.price * fleet.min_units as f64;
        self.load = Load { units: fleet.min_units, weight: 0.0, gain, ..self.load };
        if self.calls.is_multiple_of(GREEDY_PERIOD) || remembered.is_none() || fleet.price < 0.0 {
            packer.clear();
            let room = fleet.capacity * fleet.max_units as f64;
            screen::for_each_positive(profits, |item| {
                if demands.exact[item] <= room {
                    packer.offer(item as u32, f64::from(profits[item]), demands.exact[item]);
                }
            });
            let effort = if self.calls.is_multiple_of(THOROUGH_PERIOD) { THOROUGH } else { GREEDY };
            self.load = packer.beat(known, fleet, effort);
        }
        if let Some(load) = remembered.filter(|_| known >= self.load.gain) {
            self.load.units = self.memory.recall(load, profits, &mut packer.chosen);
            self.load.weight = packer.chosen.iter().map(|&item| demands.exact[item as usize]).sum();
        } else if self.load.critical_ratio > 0.0 && !packer.chosen.is_empty() {
            self.memory.keep(&packer.chosen, self.load.units);
        }
        self.units_sum += self.load.units as f64;
    }

    /// Any ratio up to the break-even one bounds the gain of one unit or more, and the last
    /// critical ratio is usually near the best such ratio.
    #[inline(always)]
    fn stays_idle(&self, profits: &[f32], demands: &[f32]) -> bool {
        let Fleet { capacity, price, min_units, max_units } = self.fleet;
        if max_units == 0 {
            return true;
        }
        if min_units > 0 || price < 0.0 {
            return false;
        }
        let ratio = self.load.critical_ratio.min(price / capacity);
        f64::from(screen::surplus(profits, demands, ratio as f32)) + ratio * capacity <= price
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
        for &k in &commodities[self.exact.len()..] {
            let demand = network.commodities[k as usize].demand;
            self.exact.push(demand as f64);
            self.rounded.push(demand as f32);
        }
    }

    #[inline(always)]
    pub fn slice(&self, range: std::ops::Range<usize>) -> Demands<'_> {
        Demands { exact: &self.exact[range.clone()], rounded: &self.rounded[range] }
    }
}
