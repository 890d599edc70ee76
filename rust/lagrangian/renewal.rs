//! Changes the arc sets and the catalog in mid-ascent, and carries the multipliers over.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::account::Account;
use super::average::Average;
use super::block::{Block, PROPOSERS};
use super::catalog::{Catalog, Way};
use super::iteration::plan_tasks;
use super::ledger::Ledger;
use super::multipliers::Multipliers;
use super::relaxation::Relaxation;
use super::router::Router;
use super::trucks::most_units;
use super::tuning::TUNING;

/// The scale of a rung's prices, or the least scale of a block's per size of commodity.
#[derive(Clone, Copy)]
enum Scale {
    Rung(f32),
    Freight(f32),
}

impl Relaxation<'_> {
    /// Drops the blocks that no longer count and adds those that cut off `average`.
    pub fn renew_blocks(&mut self, average: &Average) {
        let found = PROPOSERS.iter().flat_map(|find| find(self.network, average));
        let mut found: Vec<Arc<Block>> = found.map(Arc::new).collect();
        let wanted: HashSet<&Arc<Block>> = found.iter().collect();
        let (arcs, sets) = self.accounts.split_at(self.network.arcs.len());
        let counts = |(set, price): &(&Account, &f32)| {
            price.abs() > TUNING.sets.idle * set.block.mean_fixed_cost(self.network) as f32
                || set.fleet.min_units > 0
                || set.fleet.max_units < most_units(&set.block, arcs)
                || wanted.contains(&set.block)
        };
        let kept = sets.iter().zip(&self.truck_prices.mean).filter(counts);
        let kept: Vec<Arc<Block>> = kept.map(|(set, _)| set.block.clone()).collect();
        let mut known: HashSet<Arc<Block>> = kept.iter().cloned().collect();
        found.retain(|block| known.insert(block.clone()));
        if !found.is_empty() || kept.len() < sets.len() {
            let origins = self.replace_sets(kept.into_iter().chain(found));
            if let Some(potentials) = &mut self.potentials {
                potentials.replace_sets(
                    self.network,
                    &self.accounts,
                    &origins,
                    &self.blueprint.scales,
                );
            } else {
                let choices = (0..self.ledger.catalog.len() as u32).map(Some).collect();
                let ledger = self.ledger_with(self.ledger.catalog.clone(), &origins);
                self.take_up(ledger, choices, &origins);
            }
            self.settle();
        }
    }

    /// Searches the network for cheaper ways, and drops those that have long gone unused.
    pub(super) fn renew_routes(&mut self) {
        let (wanted, patience) = self.appetite(false);
        self.forget_faint_prices();
        let trucks = self.mean_trucks();
        if let Some(quotes) = self.quote(&trucks.rates, wanted) {
            self.adopt(quotes.into_iter().map(|quote| quote.ways).collect(), patience);
        }
    }

    /// How many new ways a search looks for, and how long an unused one stays.
    pub(super) fn appetite(&self, is_linear: bool) -> (usize, u32) {
        let tuning = &TUNING.routes;
        if self.potentials.is_some() || self.ledger.slot_count() > tuning.most_prices {
            (1, 1)
        } else if is_linear {
            tuning.linear
        } else {
            (tuning.wanted[self.blueprint.texture as usize], tuning.patience)
        }
    }

    /// The mean of a price that has fallen to zero would otherwise hold its slot for ever.
    pub(super) fn forget_faint_prices(&mut self) {
        if self.blueprint.roams {
            let Multipliers { value, mean, scale, .. } = &mut self.multipliers;
            let faint = TUNING.routes.faint;
            for ((mean, &value), &scale) in mean.iter_mut().zip(&*value).zip(&*scale) {
                *mean = if value == 0.0 && *mean < faint * scale { 0.0 } else { *mean };
            }
        }
    }

    /// Adds `found` to the catalog, and drops the ways unused for `patience` iterations.
    pub(super) fn adopt(&mut self, found: Vec<Vec<Way>>, patience: u32) {
        self.since_renewal = 0;
        if self.potentials.is_some() || self.is_stopped() || found.iter().all(Vec::is_empty) {
            return;
        }
        let old = &*self.ledger.catalog;
        let (mut catalog, mut origins, mut kept) = (Catalog::default(), Vec::new(), Vec::new());
        for (k, ways) in found.iter().enumerate() {
            let stays = |&choice: &usize| {
                self.network.listed(k).is_some()
                    || old.is_direct(choice)
                    || self.router.idle_for(choice) <= patience
            };
            kept.clear();
            kept.extend(old.choices.range(k).filter(stays).map(|choice| choice as u32));
            catalog.push(old, &kept, ways);
            origins.extend(kept.iter().copied().map(Some).chain(ways.iter().map(|_| None)));
        }
        if self.is_stopped() {
            return;
        }
        let sets: Vec<_> = (0..self.truck_prices.value.len()).map(Some).collect();
        let ledger = self.ledger_with(catalog.into(), &sets);
        // On a large network all this takes seconds, which a run that has stopped must not wait for.
        if !self.is_stopped() {
            self.take_up(ledger, origins, &sets);
            self.open_choices();
        }
    }

    /// Makes `blocks` the arc sets. Returns, for each, its place among the earlier sets.
    pub(super) fn replace_sets(
        &mut self,
        blocks: impl Iterator<Item = Arc<Block>>,
    ) -> Vec<Option<usize>> {
        let earlier = self.accounts.drain(self.network.arcs.len()..).enumerate();
        let mut earlier: HashMap<_, _> =
            earlier.map(|(c, set)| (set.block.clone(), (c, set))).collect();
        let (mut truck_prices, mut origins) = (Multipliers::default(), Vec::new());
        for block in blocks {
            let (origin, account) = earlier.remove(&block).unzip();
            match origin {
                Some(c) => truck_prices.push_from(&self.truck_prices, c),
                None => truck_prices.push(
                    (TUNING.steps.truck_scale
                        * (TUNING.sets.usual_size / block.arcs.len() as f64).min(1.0)
                        * block.mean_fixed_cost(self.network)) as f32,
                ),
            }
            self.accounts.push(account.unwrap_or_else(|| Account::new(block)));
            origins.push(origin);
        }
        self.truck_prices = truck_prices;
        origins
    }

    /// A ledger that keeps the present prices. `sets` gives the earlier place of each arc set.
    fn ledger_with(&self, catalog: Arc<Catalog>, sets: &[Option<usize>]) -> Ledger {
        let (old, arc_count) = (&self.ledger, self.network.arcs.len());
        let mut new_rows: Vec<Option<u32>> =
            (0..old.block_row(arc_count) as u32).map(Some).collect();
        new_rows.resize(old.rows.len(), None);
        for (c, origin) in sets.iter().enumerate() {
            if let Some(origin) = origin {
                new_rows[old.block_row(arc_count + origin)] =
                    Some(old.block_row(arc_count + c) as u32);
            }
        }
        let priced = |k: usize, rows: &mut Vec<u32>| {
            let counts = |&&(_, slot): &&(u32, u32)| self.multipliers.mean[slot as usize] > 0.0;
            rows.extend(
                old.entries[k].iter().filter(counts).filter_map(|e| new_rows[e.0 as usize]),
            );
        };
        Ledger::new(self.network, self.blueprint, &self.accounts, catalog, priced)
    }

    /// `choices` gives the earlier place of each choice.
    fn take_up(&mut self, ledger: Ledger, choices: Vec<Option<u32>>, sets: &[Option<usize>]) {
        self.router = Router::new(&ledger, &self.router, choices.into_iter());
        self.move_to(ledger, sets);
    }

    /// Takes up a new ledger. Prices and loads go with their rows and commodities.
    pub(super) fn move_to(&mut self, ledger: Ledger, sets: &[Option<usize>]) {
        let old = std::mem::replace(&mut self.ledger, ledger);
        let (ledger, blueprint, arc_count) =
            (&self.ledger, self.blueprint, self.network.arcs.len());
        let network = self.network;
        let mut multipliers = Multipliers::filled(ledger.slot_count());
        let (rows, earlier) = (multipliers.rows(), &self.multipliers);
        let rung_scale = TUNING.steps.rung_scale * blueprint.mean_scale;
        let carry = |row: usize, origin: Option<usize>, floor: Scale, places: &mut Vec<u32>| {
            let origin = origin.filter(|&origin| origin < old.rows.len());
            let (commodities, before) =
                (&ledger.rows[row], origin.map_or(0..0, |r| old.rows.range(r)));
            // SAFETY: each row is carried over once, and rows have separate slots.
            let mut target = unsafe { rows.row(ledger.rows.range(row)) };
            for (scale, &k) in target.scale.iter_mut().zip(commodities) {
                *scale = match floor {
                    Scale::Rung(scale) => scale,
                    Scale::Freight(least) => {
                        blueprint.scales[k as usize].max(least * blueprint.sizes[k as usize])
                    }
                };
            }
            places.clear();
            let mut at = 0;
            for (slot, k) in before.clone().zip(&old.rows.values()[before]) {
                while commodities.get(at).is_some_and(|other| other < k) {
                    at += 1;
                }
                let stays = commodities.get(at) == Some(k);
                places.push(if stays { at as u32 } else { u32::MAX });
                if stays {
                    target.copy(at, earlier, slot);
                }
            }
        };
        let blocks = self.accounts.par_iter_mut().enumerate().with_min_len(256);
        blocks.for_each_init(Vec::new, |places, (b, account)| {
            let origin = b.checked_sub(arc_count).map_or(Some(b), |c| Some(arc_count + sets[c]?));
            let cost = (f64::from(TUNING.steps.least_scale)
                * account.block.mean_fixed_cost(network)) as f32;
            let least = Scale::Freight(
                cost / account.fleet.capacity.powf(TUNING.steps.demand_power) as f32,
            );
            carry(ledger.block_row(b), origin.map(|b| old.block_row(b)), least, places);
            if places.iter().zip(0..).any(|(&place, at)| place != at) {
                account.mixture.renumber(places);
            }
            for rung in if b < arc_count { blueprint.ladders.of(b) } else { 0..0 } {
                let row = ledger.rung_row(rung);
                if !ledger.rows[row].is_empty() {
                    carry(row, Some(row), Scale::Rung(rung_scale.max(cost)), places);
                }
            }
        });
        self.multipliers = multipliers;
        self.scale_room_prices();
        let rungs = |b: usize| self.ledger.rung_slots(blueprint.ladders.of(b)).len();
        let size = |b| self.ledger.block_slots(b).len() + if b < arc_count { rungs(b) } else { 0 };
        plan_tasks(&mut self.tasks, &(0..self.accounts.len()).map(size).collect::<Vec<_>>());
    }
}
