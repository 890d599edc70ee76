//! Blocks, and the oracle that prices them.

use std::sync::Arc;

use super::multipliers::Step;
use super::routing::Average;
use crate::knapsack::{Fleet, Load, Memory, Packer, screen};
use crate::network::Network;

/// Arcs that act as one: whatever crosses them fits in `Σ counts[i] × units(arcs[i])` units of
/// `capacity`. Block `a` is arc `a` alone; the blocks after those are found during the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// In rising order.
    pub arcs: Vec<u32>,
    pub counts: Vec<i64>,
    pub capacity: i64,
}

impl Block {
    pub fn new(network: &Network, mut arcs: Vec<u32>, capacity: i64) -> Self {
        arcs.sort_unstable();
        let count = |&a: &u32| (network.arcs[a as usize].capacity + capacity - 1) / capacity;
        Self { counts: arcs.iter().map(count).collect(), arcs, capacity }
    }

    pub fn members(&self) -> impl Iterator<Item = (usize, i64)> + Clone {
        self.arcs.iter().zip(&self.counts).map(|(&a, &count)| (a as usize, count))
    }

    /// The node that all the arcs leave, or else enter. A simple route meets such a block once.
    pub fn centre(&self, network: &Network) -> Option<u32> {
        let arcs = || self.arcs.iter().map(|&a| &network.arcs[a as usize]);
        let first = arcs().next()?;
        let shared_tail = arcs().all(|arc| arc.tail == first.tail).then_some(first.tail);
        shared_tail.or_else(|| arcs().all(|arc| arc.head == first.head).then_some(first.head))
    }
}

/// A kind of block: proposes blocks that would cut off the averaged solution, best first.
/// Where any route is allowed, each must have a `centre`.
pub type Finder = fn(&Network, &Average) -> Vec<Block>;

/// Every kind of block that is found during the run.
pub const FINDERS: &[Finder] = &[super::cutset::find];

/// A block's changing state.
#[derive(Clone, Debug)]
pub struct Account {
    pub block: Arc<Block>,
    /// An arc's price is its fixed cost less the truck prices of the blocks that hold it.
    pub fleet: Fleet,
    /// How far the price moved in the last iteration, per unit of volume.
    pub shift: f32,
    pub load: Load,
    /// Units bought since the averages were last reset.
    pub units_sum: f64,
    memory: Memory,
    calls: u32,
}

impl Account {
    pub fn new(block: Arc<Block>, price: f64, min_units: i64, max_units: i64) -> Self {
        let fleet = Fleet { capacity: block.capacity as f64, price, min_units, max_units };
        Self {
            calls: block.arcs[0],
            memory: Memory::default(),
            block,
            fleet,
            shift: 0.0,
            load: Load::default(),
            units_sum: 0.0,
        }
    }

    /// The steering oracle: leaves a good load in `self.load` and its items in `packer.chosen`.
    #[inline(always)]
    pub fn fill(
        &mut self,
        profits: &[f32],
        demands: Demands<'_>,
        step: &Step,
        packer: &mut Packer,
    ) {
        packer.chosen.clear();
        if self.stays_idle(profits, demands.rounded) {
            (self.load.units, self.load.weight) = (0, 0.0);
            return;
        }
        self.calls = self.calls.wrapping_add(1);
        let remembered = self.memory.best(profits, self.fleet);
        let known = remembered.map_or(f64::NEG_INFINITY, |(_, load)| load.gain);
        let thorough = self.calls % step.period == 0;
        let mut load = Load {
            critical_ratio: self.load.critical_ratio,
            gain: -self.fleet.price * self.fleet.min_units as f64,
            units: self.fleet.min_units,
            ..Load::default()
        };
        if thorough
            || self.calls % step.light_period == 0
            || remembered.is_none()
            || self.fleet.price < 0.0
        {
            packer.clear();
            let room = self.fleet.capacity * self.fleet.max_units as f64;
            screen::for_each_positive(profits, |item| {
                if demands.exact[item] <= room {
                    packer.offer(item as u32, f64::from(profits[item]), demands.exact[item]);
                }
            });
            let effort = if thorough {
                step.effort
            } else {
                crate::knapsack::Effort { states: step.light, ..step.effort }
            };
            load = packer.beat(known + 1e-6 * self.fleet.price.abs(), self.fleet, effort);
        }
        self.load = match remembered {
            Some((at, old)) if old.gain + 1e-6 * self.fleet.price.abs() >= load.gain => {
                self.memory.recall(at, profits, &mut packer.chosen);
                Load {
                    critical_ratio: load.critical_ratio,
                    weight: packer.chosen.iter().map(|&item| demands.exact[item as usize]).sum(),
                    ..old
                }
            }
            _ => {
                if load.critical_ratio > 0.0 && !packer.chosen.is_empty() {
                    self.memory.keep(&packer.chosen, load, step.memory);
                }
                load
            }
        };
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
