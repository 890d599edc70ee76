//! The bound that a relaxation's mean multipliers prove, in padded double precision.

use rayon::prelude::*;

use super::relaxation::Relaxation;
use super::trucks::Trucks;
use super::tuning::TUNING;
use crate::knapsack::{Effort, Fleet, Packer};

/// Each term of a bound is moved to the safe side by this fraction of the numbers in it. That is
/// far more than double-precision rounding, or the knapsack's sort, can err.
pub const PADDING: f64 = 1e-10;

/// A gain below this fraction of a unit's cost is not worth a discount.
const SLIGHT: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Proof {
    /// Infinite when some commodity has no route left, and minus that when nothing is proved.
    pub bound: f64,
    /// Per block, the most that it can gain.
    pub ceilings: Vec<f64>,
    /// Per commodity, the least that it pays.
    pub payments: Vec<f64>,
    pub trucks: Trucks,
}

impl Relaxation<'_> {
    /// The commodities that have a price in block `b`, with its mean.
    pub fn prices(&self, b: usize) -> impl Iterator<Item = (u32, f64)> + Clone {
        let slots = self.ledger.block_slots(b);
        let prices = self.multipliers.mean[slots.clone()].iter().map(|&price| f64::from(price));
        self.ledger.rows.values()[slots].iter().copied().zip(prices).filter(|price| price.1 > 0.0)
    }

    /// `(units, what reaching them earns)` for the rungs of block `b` that have a mean price.
    pub fn bonuses(&self, b: usize) -> impl Iterator<Item = (i64, f64)> {
        let ladders = &self.blueprint.ladders;
        let rungs = if b < self.network.arcs.len() { ladders.of(b) } else { 0..0 };
        let bonus = |rung: usize| {
            let prices = &self.multipliers.mean[self.ledger.rung_slots(rung..rung + 1)];
            (ladders.rungs()[rung].1, prices.iter().map(|&price| f64::from(price)).sum::<f64>())
        };
        rungs.map(bonus).filter(|bonus| bonus.1 > 0.0)
    }

    /// Loads `packer` with block `b` at the mean multipliers, and returns its padding.
    pub fn offer(&self, b: usize, fleet: Fleet, packer: &mut Packer) -> f64 {
        packer.clear();
        if fleet.max_units == 0 {
            return 0.0;
        }
        let units = if fleet.price < 0.0 { fleet.max_units } else { fleet.min_units.max(1) };
        let fixed_cost = self.network.arcs.get(b).map_or(0.0, |arc| arc.fixed_cost);
        let mut size = (fleet.price.abs() + fixed_cost) * units as f64;
        for (k, price) in self.prices(b) {
            let demand = self.network.commodities[k as usize].demand as f64;
            if demand > 0.0 && demand <= fleet.capacity * fleet.max_units as f64 {
                packer.offer(k, price, demand);
                size += price;
            }
        }
        PADDING * (size + self.bonuses(b).map(|bonus| bonus.1).sum::<f64>())
    }

    /// The most that block `b` can gain. Counts past the knapsack's best may win by their rungs.
    pub fn ceiling(&self, b: usize, fleet: Fleet, effort: Effort, packer: &mut Packer) -> f64 {
        let fixed_cost = self.network.arcs.get(b).map_or(0.0, |arc| arc.fixed_cost);
        let prices =
            self.prices(b).map(|price| price.1).chain(self.bonuses(b).map(|bonus| bonus.1));
        // No rounding can make a block pay that is far too dear, so it needs no padding.
        if fleet.min_units == 0 && fleet.price > 2.0 * prices.sum::<f64>() + PADDING * fixed_cost {
            return 0.0;
        }
        let padding = self.offer(b, fleet, packer);
        let load = packer.solve(fleet, effort);
        let (mut ceiling, mut earned) = (load.ceiling, 0.0);
        for (units, bonus) in self.bonuses(b).take_while(|bonus| bonus.0 <= fleet.max_units) {
            earned += bonus;
            let knapsack = match units <= load.units {
                true => load.ceiling,
                false => packer.solve(Fleet { min_units: units, ..fleet }, effort).ceiling,
            };
            ceiling = ceiling.max(knapsack + earned);
        }
        ceiling + padding
    }

    /// The bound at the mean multipliers, valid for plans within the unit ranges and bans. The
    /// cheaper ways that it meets join the catalog.
    pub fn prove(&mut self, effort: Effort) -> Proof {
        self.transcribe();
        self.prove_and_renew(effort, false)
    }

    /// Whether the proof shows that no plan lies within the ranges and bans.
    pub fn proves_empty(&self, proof: &Proof) -> bool {
        let forced = |(a, arc): (usize, &crate::network::Arc)| arc.units_cost(self.range(a).0);
        let forced: f64 = self.network.arcs.iter().enumerate().map(forced).sum();
        let by_sets = (self.network.arcs.len()..self.block_count()).map(|b| {
            let dearest = self.block(b).members().map(|(a, _)| self.network.arcs[a].fixed_cost);
            dearest.fold(0.0, f64::max) * self.range(b).0 as f64
        });
        self.blueprint.costs.is_beyond(proof.bound - forced - by_sets.sum::<f64>())
    }

    pub(super) fn prove_and_renew(&mut self, effort: Effort, is_linear: bool) -> Proof {
        let (wanted, patience) = self.appetite(is_linear);
        self.forget_faint_prices();
        let trucks = self.mean_trucks();
        let mut proof =
            Proof { bound: f64::INFINITY, ceilings: Vec::new(), payments: Vec::new(), trucks };
        if self.has_empty_range() {
            return proof;
        }
        // Overflowed multipliers would read as commodities that have no route.
        let all = [&self.multipliers, &self.truck_prices, &self.room_prices];
        if !all.iter().all(|own| own.mean.iter().all(|value| value.is_finite())) {
            return Proof { bound: f64::NEG_INFINITY, ..proof };
        }
        // Once the run has stopped, the proof is given up.
        let effort =
            |this: &Self| if this.is_stopped() { Effort { states: 0, ..effort } } else { effort };
        proof.ceilings = (proof.trucks.fleets.par_iter().enumerate().with_min_len(8))
            .map_init(Packer::default, |packer, (b, &fleet)| {
                self.ceiling(b, fleet, effort(self), packer)
            })
            .collect();
        if !is_linear && self.blueprint.roams {
            self.discount_thin_arcs(&mut proof, effort(self));
        }
        let Some(quotes) = self.quote(&proof.trucks.rates, wanted) else {
            return Proof { bound: f64::NEG_INFINITY, ..proof };
        };
        let (payments, ways) = quotes.into_iter().map(|quote| (quote.payment, quote.ways)).unzip();
        proof.payments = payments;
        let paid = proof.payments.iter().sum::<f64>() * (1.0 - PADDING);
        let gained: f64 = proof.ceilings.iter().sum();
        proof.bound = paid - gained - PADDING * gained.abs();
        self.adopt(ways, patience);
        proof
    }

    /// Lowers the mean prices of each hardly used arc until it gains nothing. The bound would lose
    /// the gains of all of them, but each commodity saves only on the few of its cheapest way.
    fn discount_thin_arcs(&mut self, proof: &mut Proof, effort: Effort) {
        let mut factors = Vec::new();
        for (a, account) in self.accounts[..self.network.arcs.len()].iter().enumerate() {
            let (fleet, room_price) = (proof.trucks.fleets[a], proof.trucks.room_prices[a]);
            let (cost, gain) = (fleet.price + room_price, proof.ceilings[a]);
            let is_thin = fleet.min_units == 0 && account.mixture.units < TUNING.steps.thin;
            if is_thin && cost > 0.0 && gain > SLIGHT * cost {
                let factor = cost / (cost + gain);
                let lower = |price: f64| ((factor * price) as f32).next_down().max(0.0);
                let rungs = self.ledger.rung_slots(self.blueprint.ladders.of(a));
                for slot in self.ledger.block_slots(a).chain(rungs) {
                    self.multipliers.mean[slot] = lower(self.multipliers.mean[slot].into());
                }
                self.room_prices.mean[a] = lower(room_price);
                factors.push((a, factor));
            }
        }
        let earlier = std::mem::replace(&mut proof.trucks, self.mean_trucks());
        let mut packer = Packer::default();
        for (a, factor) in factors {
            // A load of `n` units earned at most the ceiling and the price of `n` units.
            let (before, fleet) = (earlier.fleets[a].price, proof.trucks.fleets[a]);
            let size = before.abs() + self.network.arcs[a].fixed_cost;
            let per_unit = factor * before - fleet.price + PADDING * size;
            proof.ceilings[a] = match per_unit < 0.0 {
                true => (factor * proof.ceilings[a] * (1.0 + PADDING) + per_unit).max(0.0),
                false => self.ceiling(a, fleet, effort, &mut packer),
            };
        }
    }
}
