//! The prices of whole units: the sets' truck prices `μ`, and the arcs' prices for room `ρ`.
//!
//! What is left of an arc's fixed cost after both is the price that its knapsack pays per unit.
//! Where that is negative the arc buys all the units that it may. So on an arc that may buy very
//! many, a proof lowers those prices until it is zero.

use super::account::Account;
use super::block::Block;
use super::multipliers::Multipliers;
use super::relaxation::Relaxation;
use super::stride::Step;
use super::tuning::TUNING;
use crate::knapsack::Fleet;

/// An arc that may buy more units than this keeps `RESERVE` of its fixed cost from its sets.
const MANY_UNITS: i64 = 8;
const RESERVE: f64 = 1e-5;
/// A price for room that passes what is left by less than this fraction was meant to equal it. It
/// is then set a `HAIR` below, which covers the rounding of the checker's own sums.
const SINGLE_ROUNDING: f64 = 1e-5;
const HAIR: f64 = 1e-12;

/// The truck prices and prices for room as a bound uses them.
#[derive(Clone, Debug, Default)]
pub struct Trucks {
    /// Per block, at its knapsack's price.
    pub fleets: Vec<Fleet>,
    pub truck_prices: Vec<f32>,
    pub room_prices: Vec<f64>,
    /// Per arc, what any commodity pays per volume: flow cost and room.
    pub rates: Vec<f64>,
}

pub fn most_units(block: &Block, accounts: &[Account]) -> i64 {
    block.members().fold(0, |sum, (a, count)| {
        count.saturating_mul(accounts[a].fleet.max_units).saturating_add(sum)
    })
}

/// The units that a set's arcs buy for it.
fn given(block: &Block, accounts: &[Account]) -> f64 {
    block.members().map(|(a, count)| count as f64 * accounts[a].mixture.units).sum()
}

fn net_price(price: f64, room_price: f64, fixed_cost: f64) -> (f64, f64) {
    let is_equal = room_price > 0.0 && (room_price - price).abs() <= SINGLE_ROUNDING * fixed_cost;
    let room_price = if is_equal { (price - HAIR * fixed_cost).max(0.0) } else { room_price };
    (price - room_price, room_price)
}

impl Relaxation<'_> {
    /// Moves each set's truck price by how many more units it buys than its arcs give it.
    pub(super) fn move_trucks(&mut self, step: Step) {
        let (arcs, sets) = self.accounts.split_at(self.network.arcs.len());
        let prices = &mut self.truck_prices;
        for (c, set) in sets.iter().enumerate() {
            let given = given(&set.block, arcs);
            let next =
                prices.value[c] + step.size * prices.scale[c] * (set.mixture.units - given) as f32;
            // A limit on the block's own units holds for its arcs too, so `μ` may then be negative.
            let capped = set.fleet.max_units < most_units(&set.block, arcs);
            prices.set(c, next, if capped { f32::NEG_INFINITY } else { 0.0 });
        }
        prices.average(step.averaging);
        self.pass_on_prices();
    }

    /// Gives the accounts and the router the prices ahead.
    pub(super) fn pass_on_prices(&mut self) {
        let has_room_prices = self.has_room_prices();
        let (arcs, sets) = self.accounts.split_at_mut(self.network.arcs.len());
        for (account, arc) in arcs.iter_mut().zip(&self.network.arcs) {
            (account.fleet.price, account.stiffness) = (arc.fixed_cost, 0.0);
        }
        let Multipliers { value, lead, scale, .. } = &self.truck_prices;
        for (c, set) in sets.iter_mut().enumerate() {
            set.fleet.price = f64::from(value[c] + lead[c]);
            // The set and its arcs all move at once, so each must allow for the others.
            let movers = set
                .block
                .members()
                .filter(|&(a, _)| arcs[a].mixture.units > TUNING.sets.used)
                .count();
            set.stiffness =
                f64::from(scale[c]) * (1.0 + movers.max(set.block.arcs.len() / 2) as f64);
            for (a, count) in set.block.members() {
                arcs[a].fleet.price -= count as f64 * set.fleet.price;
                arcs[a].stiffness += (count as f64).powi(2) * set.stiffness;
            }
        }
        if has_room_prices {
            let Multipliers { value, lead, .. } = &self.room_prices;
            for (a, rate) in self.router.rates.iter_mut().enumerate() {
                *rate = (value[a] + lead[a]) / arcs[a].fleet.capacity as f32;
            }
        }
    }

    fn has_room_prices(&self) -> bool {
        self.blueprint.roams && self.potentials.is_none()
    }

    fn is_open_ended(&self, a: usize) -> bool {
        self.accounts[a].fleet.max_units > MANY_UNITS
            && (self.has_room_prices() || !self.blueprint.ladders.of(a).is_empty())
    }

    /// Per block, its price before room. First lowers the `μ` that take too much of an arc's cost.
    fn gross_prices(&self, truck_prices: &mut [f32]) -> Vec<f64> {
        let (arcs, sets) = (&self.network.arcs, &self.accounts[self.network.arcs.len()..]);
        let left = |truck_prices: &[f32]| {
            let mut prices: Vec<f64> = arcs.iter().map(|arc| arc.fixed_cost).collect();
            for (set, &price) in sets.iter().zip(truck_prices) {
                set.block
                    .members()
                    .for_each(|(a, count)| prices[a] -= count as f64 * f64::from(price));
            }
            prices.extend(truck_prices.iter().map(|&price| f64::from(price)));
            prices
        };
        let prices = left(truck_prices);
        let first_row = self.ledger.block_row(arcs.len());
        let mut factors = Vec::new();
        for (a, arc) in arcs.iter().enumerate() {
            let short = RESERVE * arc.fixed_cost - prices[a];
            if short > 0.5 * RESERVE * arc.fixed_cost && self.is_open_ended(a) {
                let own = || self.ledger.sets_of[a].iter().map(|&row| row as usize - first_row);
                let share =
                    |c: usize| sets[c].block.count_of(a) as f64 * f64::from(truck_prices[c]);
                let factor =
                    (1.0 - short / own().map(share).filter(|s| *s > 0.0).sum::<f64>()).max(0.0);
                factors.resize(sets.len(), 1.0f64);
                own().for_each(|c| factors[c] = factors[c].min(factor));
            }
        }
        if factors.is_empty() {
            return prices;
        }
        for (price, factor) in truck_prices.iter_mut().zip(factors) {
            *price = price.min((f64::from(*price) * factor) as f32);
        }
        left(truck_prices)
    }

    pub(super) fn mean_trucks(&self) -> Trucks {
        let mut truck_prices = self.truck_prices.mean.clone();
        let prices = self.gross_prices(&mut truck_prices);
        let mut trucks = Trucks { truck_prices, ..Trucks::default() };
        for (b, (account, mut price)) in self.accounts.iter().zip(prices).enumerate() {
            if let Some(arc) = self.network.arcs.get(b) {
                let mut room_price = f64::from(self.room_prices.mean[b]);
                if account.fleet.max_units as f64 > 2.0 * account.routed + MANY_UNITS as f64 {
                    room_price = room_price.min(price.max(0.0));
                }
                (price, room_price) = net_price(price, room_price, arc.fixed_cost);
                trucks.room_prices.push(room_price);
                trucks.rates.push(arc.unit_cost + room_price / arc.capacity as f64);
            }
            trucks.fleets.push(Fleet { price, ..account.fleet });
        }
        trucks
    }

    /// A price for room gives way to the arc's commodities together as their own prices do.
    pub(super) fn scale_room_prices(&mut self) {
        if !self.has_room_prices() {
            return;
        }
        self.router.rates.resize(self.network.arcs.len(), 0.0);
        for (a, arc) in self.network.arcs.iter().enumerate() {
            let give = self.ledger.give(a, arc.capacity, &self.multipliers.scale);
            // Units that must be bought bring the price down even if no freight gives it a scale.
            let scale =
                if give > 0.0 { TUNING.steps.room_scale / give } else { arc.fixed_cost as f32 };
            self.room_prices.scale[a] = scale;
        }
    }
}
