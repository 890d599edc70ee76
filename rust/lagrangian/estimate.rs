//! What the last iteration says about where the ascent is heading. Nothing here proves anything.

use super::multipliers::Multipliers;
use super::relaxation::Relaxation;
use super::stride::Step;

/// A smaller shortfall, in commodities or units, may be rounding.
pub const FAINT: f32 = 1e-3;

impl Relaxation<'_> {
    /// The relaxed solution's cost, plus what it would pay for the rows that it breaks. Its error
    /// is the product of those of the solution and the prices, so it settles long before a proof.
    pub fn estimate(&self, step: Step) -> f64 {
        let arcs = self.network.arcs.iter().zip(&self.accounts);
        let units: f64 = arcs.map(|(arc, account)| arc.fixed_cost * account.mixture.units).sum();
        let freight = match &self.potentials {
            Some(potentials) => potentials.estimate(step),
            None => {
                let choices = self.router.shares.iter().zip(self.ledger.catalog.choices.values());
                let cost: f64 = choices.map(|(&share, choice)| f64::from(share) * choice.0).sum();
                cost + self.multipliers.owed(0, step) + self.room_prices.owed(0, step)
            }
        };
        units + freight + self.truck_prices.owed(0, step)
    }

    /// How many times as far the prices moved as the flows did.
    pub(super) fn imbalance(&self, step: Step) -> f32 {
        let (flows, prices) = match &self.potentials {
            Some(potentials) => potentials.moves(step),
            None => {
                let prices = self.multipliers.moves(0, step) + self.room_prices.moves(0, step);
                (self.router.moved.iter().sum(), prices)
            }
        };
        ((prices + self.truck_prices.moves(0, step)) / flows).sqrt()
    }
}

impl Multipliers {
    /// From `first` on: `(value, scale, the shortfall that last moved it)`.
    fn shortfalls(&self, first: usize, step: Step) -> impl Iterator<Item = (f32, f32, f32)> {
        let all = self.value.iter().zip(&self.scale).zip(&self.lead).skip(first);
        all.filter(|(_, lead)| **lead != 0.0)
            .map(move |((&value, &scale), lead)| (value, scale, lead / (step.size * scale)))
    }

    pub(super) fn owed(&self, first: usize, step: Step) -> f64 {
        self.shortfalls(first, step).map(|(value, _, short)| f64::from(value * short)).sum()
    }

    /// The squares of the shortfalls, each weighted by the stiffness of its price.
    pub(super) fn moves(&self, first: usize, step: Step) -> f32 {
        let large = self.shortfalls(first, step).filter(|(.., short)| short.abs() > FAINT);
        large.map(|(_, scale, short)| step.size * scale * short * short).sum()
    }
}
