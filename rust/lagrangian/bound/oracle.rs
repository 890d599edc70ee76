//! The block oracle: from the mean prices and a range of units to a safe ceiling on a block's gain.

use crate::knapsack::{Effort, Packer, UnitOffer};
use crate::lagrangian::dual::DualState;
use crate::lagrangian::model::Problem;

/// Each term of a bound is moved to the safe side by this fraction of the numbers in it. That is
/// far more than double-precision rounding, or the knapsack's sort, can err.
pub const PADDING: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub problem: &'a Problem,
    pub state: &'a DualState,
    pub block: usize,
}

impl Oracle<'_> {
    /// The commodities that have a price in the block, with its mean.
    fn prices(&self) -> impl Iterator<Item = (u32, f64)> + Clone {
        let (state, slots) = (self.state, self.state.index.block_slots(self.block));
        let prices = state.prices.mean[slots.clone()].iter().map(|&price| f64::from(price));
        state.index.rows.values()[slots].iter().copied().zip(prices).filter(|price| price.1 > 0.0)
    }

    /// Those of them that could ride on `offer`.
    pub fn items(&self, offer: UnitOffer) -> impl Iterator<Item = (u32, f64)> {
        let (network, measure) = (&self.problem.network, self.measure());
        let demand = move |k: u32| network.demand_in(measure, k as usize) as f64;
        self.prices().filter(move |item| demand(item.0) <= offer.max_load())
    }

    /// Loads `packer` with the block's items, and returns their padding.
    pub fn load(&self, offer: UnitOffer, packer: &mut Packer) -> f64 {
        packer.clear();
        if offer.max_units == 0 {
            return 0.0;
        }
        let units = if offer.price < 0.0 { offer.max_units } else { offer.min_units.max(1) };
        let mut size =
            (offer.price.abs() + offer.premium().abs() + self.fixed_cost()) * units as f64;
        let (network, measure) = (&self.problem.network, self.measure());
        for (k, price) in self.items(offer) {
            let demand = network.demand_in(measure, k as usize) as f64;
            match offer.hiring {
                None => packer.add(k, price, demand),
                Some(_) => {
                    packer.add_varying(k, price, demand, network.variance_in(measure, k as usize))
                }
            }
            size += price;
        }
        PADDING * (size + self.bonuses().map(|bonus| bonus.1).sum::<f64>())
    }

    /// The most that the block can gain. Counts past the knapsack's best may win by their levels.
    pub fn ceiling(&self, offer: UnitOffer, effort: Effort, packer: &mut Packer) -> f64 {
        let prices = self.prices().map(|price| price.1).chain(self.bonuses().map(|bonus| bonus.1));
        // No rounding can make a block pay that is far too dear, so it needs no padding.
        let far_above = 2.0 * prices.sum::<f64>() + PADDING * self.fixed_cost();
        if offer.min_units == 0 && offer.price > far_above {
            return 0.0;
        }
        let padding = self.load(offer, packer);
        let best = packer.solve(offer, effort);
        let (mut ceiling, mut earned) = (best.ceiling, 0.0);
        for (units, bonus) in self.bonuses().take_while(|bonus| bonus.0 <= offer.max_units) {
            earned += bonus;
            let knapsack = match units <= best.units {
                true => best.ceiling,
                false => packer.solve(UnitOffer { min_units: units, ..offer }, effort).ceiling,
            };
            ceiling = ceiling.max(knapsack + earned);
        }
        ceiling + padding
    }

    /// `(units, what reaching them earns)` for the frequency levels that have a mean price.
    fn bonuses(&self) -> impl Iterator<Item = (i64, f64)> {
        let (levels, state) = (&self.problem.levels, self.state);
        let own = if self.block < self.problem.arc_count() { levels.of(self.block) } else { 0..0 };
        let bonus = |level: usize| {
            let prices = &state.prices.mean[state.index.level_slots(level..level + 1)];
            (levels.all()[level].1, prices.iter().map(|&price| f64::from(price)).sum::<f64>())
        };
        own.map(bonus).filter(|bonus| bonus.1 > 0.0)
    }

    fn measure(&self) -> usize {
        self.state.subproblems[self.block].block.measure
    }

    fn fixed_cost(&self) -> f64 {
        self.problem.network.arcs.get(self.block).map_or(0.0, |arc| arc.fixed_cost)
    }
}
