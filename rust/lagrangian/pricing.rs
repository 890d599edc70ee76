//! What each commodity pays at the mean multipliers, over all the routes that it may take.

use rayon::prelude::*;

use super::catalog::{Ban, Way};
use super::relaxation::Relaxation;
use crate::network::{Arc, Fares, Finder, Route};

/// A new way must be cheaper than the catalog's best by this fraction, which exceeds rounding.
const NOVELTY: f64 = 1e-7;

#[derive(Clone, Debug, Default)]
pub struct Quote {
    /// No way of the commodity costs less; infinite if it has none.
    pub payment: f64,
    /// Ways that are cheaper than the catalog's.
    pub ways: Vec<Way>,
}

/// One commodity's prices.
pub struct Tolls<'a> {
    relaxation: &'a Relaxation<'a>,
    rates: &'a [f64],
    by_row: &'a [f32],
    bans: &'a [Ban],
    demand: f64,
}

impl Fares for Tolls<'_> {
    #[inline]
    fn toll(&self, a: usize) -> f64 {
        let fleet = &self.relaxation.accounts[a].fleet;
        if self.demand > fleet.capacity * fleet.max_units as f64
            || self.bans.iter().any(|ban| ban.1 as usize == a)
        {
            return f64::INFINITY;
        }
        let sets = self.relaxation.ledger.sets_of[a].iter();
        let own = sets.fold(f64::from(self.by_row[a]), |sum, &row| {
            sum + f64::from(self.by_row[row as usize])
        });
        self.demand * self.rates[a] + own
    }

    fn frequencies(&self, a: usize, _: &Arc, mut offer: impl FnMut(f64, i64)) {
        let Relaxation { blueprint, ledger, accounts, .. } = self.relaxation;
        let (most, mut surcharge) = (accounts[a].fleet.max_units, 0.0);
        for rung in blueprint.ladders.of(a) {
            let (units, price) =
                (blueprint.ladders.rungs()[rung].1, self.by_row[ledger.rung_row(rung)]);
            if price > 0.0 && units <= most {
                offer(surcharge, units - 1);
                surcharge += f64::from(price);
            }
        }
        offer(surcharge, most);
    }
}

impl Relaxation<'_> {
    /// Runs `work` on commodity `k`'s prices. `by_row` is scratch memory, all zero between calls.
    pub fn with_tolls<T>(
        &self,
        k: usize,
        rates: &[f64],
        by_row: &mut Vec<f32>,
        work: impl FnOnce(&Tolls) -> T,
    ) -> T {
        by_row.resize(self.ledger.rows.len(), 0.0);
        let entries = &self.ledger.entries[k];
        for &(row, slot) in entries {
            by_row[row as usize] = self.multipliers.mean[slot as usize];
        }
        let demand = self.network.commodities[k].demand as f64;
        let result =
            work(&Tolls { relaxation: self, rates, by_row, bans: self.bans_of(k), demand });
        entries.iter().for_each(|&(row, _)| by_row[row as usize] = 0.0);
        result
    }

    /// Per commodity, its payment and up to `wanted` new ways; `None` if the run stopped meanwhile.
    pub(super) fn quote(&self, rates: &[f64], wanted: usize) -> Option<Vec<Quote>> {
        let (network, catalog) = (self.network, &*self.ledger.catalog);
        let room_rates: Vec<f64> = match self.blueprint.roams {
            true => {
                rates.iter().zip(&network.arcs).map(|(rate, arc)| rate - arc.unit_cost).collect()
            }
            false => Vec::new(),
        };
        let catalogued = |k: usize| {
            let demand = network.commodities[k].demand as f64;
            let price = |choice: usize| {
                let slots = self.ledger.slots[choice].iter();
                let own: f64 =
                    slots.map(|&slot| f64::from(self.multipliers.mean[slot as usize])).sum();
                let rate: f64 =
                    catalog.arcs[choice].iter().filter_map(|&a| room_rates.get(a as usize)).sum();
                catalog.cost(choice) + own + demand * rate
            };
            let open = catalog.choices.range(k).filter(|&c| self.router.premiums[c].is_finite());
            open.map(price).fold(f64::INFINITY, f64::min)
        };
        let commodities = (0..network.commodities.len()).into_par_iter().with_min_len(256);
        let least: Vec<f64> = commodities.map(catalogued).collect();
        if !self.blueprint.has_searches {
            return Some(
                least.into_iter().map(|payment| Quote { payment, ways: Vec::new() }).collect(),
            );
        }
        let search = |by_row: &mut Vec<f32>, finder: &mut Finder, k: usize| {
            if !self.blueprint.searches[k] || self.is_stopped() {
                return Quote { payment: least[k], ways: Vec::new() };
            }
            let find = |tolls: &Tolls| finder.search(network, k, tolls, least[k], wanted);
            let payment = self.with_tolls(k, rates, by_row, find);
            let (commodity, most) = (&network.commodities[k], |a: usize| self.range(a).1);
            let novel = finder.found().take_while(|found| found.cost < least[k] * (1.0 - NOVELTY));
            let ways = novel.map(|found| Way {
                cost: found.path_toll + network.flow_cost(commodity.demand, &found.arcs),
                levels: self.blueprint.ladders.lowest_levels(
                    network,
                    commodity,
                    (&found.arcs, &found.units),
                    most,
                ),
                route: Route::Arcs(found.arcs),
            });
            let mut ways: Vec<Way> = ways.collect();
            ways.dedup();
            Quote { payment, ways }
        };
        let quotes = network.map_commodities(rates, Vec::new, search);
        (!self.is_stopped()).then_some(quotes)
    }
}
