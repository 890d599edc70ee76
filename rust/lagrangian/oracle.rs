//! The oracle that steers the multipliers: a good load for one block, quickly.
//!
//! Most calls are dismissed by a vector pass, or answered from memory and a greedy fill. The
//! dynamic program runs every few calls, and what it finds is remembered. No bound rests on this.

use std::sync::Arc;

use super::block::Block;
use super::linear::Stance;
use super::tuning::TUNING;
use crate::knapsack::{Fleet, Load, Memory, Packer, screen};
use crate::network::Network;

/// A new load must beat a remembered one by this fraction of the price, which exceeds rounding.
const NOVELTY: f64 = 1e-6;

/// A block's changing state.
#[derive(Clone, Debug)]
pub struct Account {
    pub block: Arc<Block>,
    /// An arc's price is its `gross_price` less its `room_price`.
    pub fleet: Fleet,
    /// A set's truck price, or an arc's fixed cost less those of the sets that hold it.
    pub gross_price: f64,
    pub room_price: f64,
    /// How far the block's multipliers follow its price next, per unit of volume.
    pub shift: f32,
    /// In the last iteration, all in units: what it bought, what it put in them, what the
    /// routes brought it, and the room that it left although freight was waiting.
    pub units: f64,
    pub filled: f64,
    pub routed: f64,
    pub waste: f64,
    /// Units bought since the averages were last reset.
    pub units_sum: f64,
    pub stance: Stance,
    pub memory: Memory,
    critical_ratio: f64,
    calls: u32,
}

impl Account {
    pub fn new(block: Arc<Block>) -> Self {
        let capacity = block.capacity as f64;
        Self {
            fleet: Fleet { capacity, price: 0.0, min_units: 0, max_units: i64::MAX },
            gross_price: 0.0,
            room_price: 0.0,
            shift: 0.0,
            units: 0.0,
            filled: 0.0,
            routed: 0.0,
            waste: 0.0,
            stance: Stance::default(),
            units_sum: 0.0,
            memory: Memory::default(),
            critical_ratio: 0.0,
            // Blocks take their thorough turns in different iterations.
            calls: block.arcs[0],
            block,
        }
    }

    /// What a unit's worth of room fetches.
    pub fn rent(&self) -> f64 {
        self.critical_ratio * self.fleet.capacity + self.room_price
    }

    #[inline(always)]
    pub fn note_load(&mut self, load: Load) {
        (self.units, self.filled) = (load.units as f64, load.weight / self.fleet.capacity);
        self.waste = if load.critical_ratio > 0.0 { self.units - self.filled } else { 0.0 };
        self.units_sum += self.units;
    }

    /// Where room pays for the whole unit, any count is as good, and the load decides. Freight
    /// with no price of its own takes the room that is left.
    #[inline(always)]
    pub fn note_routed(&mut self, routed: f64) {
        self.routed = routed;
        if self.room_price > 0.0 && self.fleet.price <= 1e-9 * self.room_price {
            let more = (routed.min(self.fleet.max_units as f64) - self.units).max(0.0);
            (self.units, self.units_sum) = (self.units + more, self.units_sum + more);
        }
        if self.room_price > 0.0 {
            self.filled = self.units;
        }
    }

    /// A good load, with its items in `packer.chosen`. Reaching the units of an entry of `bonuses`
    /// earns its amount.
    #[inline(always)]
    pub fn fill(
        &mut self,
        profits: &[f32],
        demands: Demands<'_>,
        bonuses: &[(i64, f64)],
        packer: &mut Packer,
    ) -> Load {
        let mut best = self.pack(profits, demands, packer);
        if bonuses.is_empty() {
            return best;
        }
        let (knapsack, fleet) = (best, self.fleet);
        let reached = bonuses.partition_point(|bonus| bonus.0 <= knapsack.units);
        let mut earned: f64 = bonuses[..reached].iter().map(|bonus| bonus.1).sum();
        best.gain += earned;
        let everything = f64::from(screen::surplus(profits, demands.rounded, 0.0));
        let mut chosen = None;
        for &(units, bonus) in bonuses[reached..].iter().take_while(|b| b.0 <= fleet.max_units) {
            earned += bonus;
            if knapsack.gain.min(everything - fleet.price * units as f64) + earned > best.gain {
                let earlier = chosen.get_or_insert_with(|| {
                    offer(packer, profits, demands, fleet);
                    packer.chosen.clone()
                });
                let load = packer.solve(
                    Fleet { min_units: units, max_units: units, ..fleet },
                    TUNING.oracle.greedy,
                );
                if load.gain + earned > best.gain {
                    best = Load { gain: load.gain + earned, ..load };
                    earlier.clone_from(&packer.chosen);
                }
            }
        }
        if let Some(chosen) = chosen {
            packer.chosen = chosen;
        }
        best
    }

    #[inline(always)]
    fn pack(&mut self, profits: &[f32], demands: Demands<'_>, packer: &mut Packer) -> Load {
        packer.chosen.clear();
        if self.stays_idle(profits, demands.rounded) {
            return Load::default();
        }
        self.calls = self.calls.wrapping_add(1);
        let fleet = self.fleet;
        let remembered = self.memory.best(profits, fleet);
        let known =
            remembered.map_or(f64::NEG_INFINITY, |load| load.gain + NOVELTY * fleet.price.abs());
        let gain = -fleet.price * fleet.min_units as f64;
        let mut load = Load { units: fleet.min_units, gain, ..Load::default() };
        let tuning = &TUNING.oracle;
        if self.calls.is_multiple_of(tuning.greedy_period)
            || remembered.is_none()
            || fleet.price < 0.0
        {
            offer(packer, profits, demands, fleet);
            let effort = if self.calls.is_multiple_of(tuning.thorough_period) {
                tuning.thorough
            } else {
                tuning.greedy
            };
            load = packer.beat(known, fleet, effort);
            self.critical_ratio = load.critical_ratio;
        }
        if let Some(recalled) = remembered.filter(|_| known >= load.gain) {
            load.units = self.memory.recall(recalled, profits, &mut packer.chosen);
            load.weight = packer.chosen.iter().map(|&item| demands.exact[item as usize]).sum();
            (load.gain, load.critical_ratio) = (recalled.gain, self.critical_ratio);
        } else if self.critical_ratio > 0.0 && !packer.chosen.is_empty() {
            self.memory.keep(&packer.chosen, load.units);
        }
        load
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
        let ratio = self.critical_ratio.min(price / capacity);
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

#[inline(always)]
fn offer(packer: &mut Packer, profits: &[f32], demands: Demands<'_>, fleet: Fleet) {
    packer.clear();
    let room = fleet.capacity * fleet.max_units as f64;
    screen::for_each_positive(profits, |item| {
        if demands.exact[item] <= room {
            packer.offer(item as u32, f64::from(profits[item]), demands.exact[item]);
        }
    });
}
