//! The commodities' side of an iteration: each moves share to its cheaper open choices.

use std::ops::Range;

use rayon::prelude::*;

use super::catalog::DIRECT;
use super::iteration::split;
use super::ledger::Ledger;
use super::levels::Ladders;
use super::multipliers::Multipliers;
use super::relaxation::Relaxation;
use super::tuning::TUNING;
use crate::network::Commodity;
use crate::threads::Parts;

#[derive(Clone, Debug, Default)]
pub struct Router {
    /// Per choice: its cost above the commodity's cheapest; infinite if it is closed.
    pub premiums: Vec<f32>,
    /// Per choice: how much it was taken since the averages were reset, and when it last was.
    pub visits: Vec<f32>,
    pub last_taken: Vec<u32>,
    pub clock: u32,
    /// Per choice, its share of the commodity.
    pub shares: Vec<f32>,
    /// Per arc, the price for room per volume; empty if there is none.
    pub rates: Vec<f32>,
    pub runs: Vec<Range<usize>>,
    /// Whether `paid` follows from the shares, and those are on open choices alone.
    pub is_tallied: bool,
    /// Per commodity, the square of its last move, weighted by the stiffness of its prices.
    pub moved: Vec<f32>,
    /// Per slot, how much of the commodity pays it.
    pub paid: Vec<f32>,
}

impl Router {
    /// `origins` gives the place in `earlier` of the ledger's first choices, if they had one.
    pub fn new(
        ledger: &Ledger,
        earlier: &Self,
        origins: impl Iterator<Item = Option<u32>>,
    ) -> Self {
        let (choices, count) = (&ledger.catalog.choices, ledger.catalog.len());
        let mut router = Self {
            premiums: vec![0.0; count],
            visits: vec![0.0; count],
            last_taken: vec![earlier.clock; count],
            clock: earlier.clock,
            shares: vec![0.0; count],
            rates: earlier.rates.clone(),
            runs: Vec::new(),
            is_tallied: false,
            moved: vec![0.0; choices.len()],
            paid: vec![0.0; ledger.slot_count()],
        };
        for (choice, origin) in
            origins.enumerate().filter_map(|(at, from)| Some((at, from? as usize)))
        {
            router.visits[choice] = earlier.visits[origin];
            router.last_taken[choice] = earlier.last_taken[origin];
            router.shares[choice] = earlier.shares[origin];
        }
        let start = |k: usize| ledger.slots.starts()[choices.starts()[k] as usize] as usize;
        router.runs =
            split(&(0..choices.len()).map(|k| start(k + 1) - start(k)).collect::<Vec<_>>());
        router
    }

    pub fn idle_for(&self, choice: usize) -> u32 {
        self.clock.wrapping_sub(self.last_taken[choice])
    }

    /// Each commodity moves toward its cheaper choices, for as far as their prices, which rise with
    /// its flow, stay below those of the others.
    pub fn route(
        &mut self,
        ledger: &Ledger,
        commodities: &[Commodity],
        prices: &Multipliers,
        step: f32,
    ) {
        self.clock = self.clock.wrapping_add(1);
        let is_tallied = std::mem::replace(&mut self.is_tallied, true);
        if !is_tallied {
            self.paid.fill(0.0);
        }
        let (shares, paid) = (Parts::new(&mut self.shares), Parts::new(&mut self.paid));
        let (visits, last_taken) = (Parts::new(&mut self.visits), Parts::new(&mut self.last_taken));
        let (premiums, rates, clock) = (&self.premiums, &self.rates, self.clock);
        let stiffness = step * (1.0 + if rates.is_empty() { 0.0 } else { TUNING.steps.room_scale });
        let route = |[tolls, moves, before]: &mut [Vec<f32>; 3], k: usize| {
            let choices = ledger.catalog.choices.range(k);
            // SAFETY: runs have separate commodities, and each choice and slot belongs to one.
            let shares = unsafe { shares.part(choices.clone()) };
            let pay = |choice: usize, share: f32| {
                for &slot in &ledger.slots[choice] {
                    unsafe { *paid.item(slot as usize) += share };
                }
            };
            let (mut best, mut least) = (0, f32::INFINITY);
            tolls.clear();
            for (at, choice) in choices.clone().enumerate() {
                let mut toll = premiums[choice];
                for &slot in &ledger.slots[choice] {
                    toll += prices.value[slot as usize] + prices.lead[slot as usize];
                }
                if !rates.is_empty() {
                    toll += room_toll(ledger, choice, &commodities[k], rates);
                }
                (best, least) =
                    std::hint::select_unpredictable(toll < least, (at, toll), (best, least));
                tolls.push(toll);
            }
            if least.is_infinite() {
                return 0.0;
            }
            if !is_tallied {
                shares
                    .iter_mut()
                    .zip(&*tolls)
                    .filter(|own| own.1.is_infinite())
                    .for_each(|own| *own.0 = 0.0);
                shares[best] = (shares[best] + 1.0 - shares.iter().sum::<f32>()).max(0.0);
                choices
                    .clone()
                    .zip(&*shares)
                    .filter(|own| *own.1 > 0.0)
                    .for_each(|(choice, &share)| pay(choice, share));
            }
            let (entries, mut moved) = (&ledger.entries[k], 0.0);
            if shares[best] < 1.0 {
                let scale = entries.first().map_or(1.0, |entry| prices.scale[entry.1 as usize]);
                let length = ledger.slots[choices.start + best].len().max(2) as f32;
                moves.clone_from(tolls);
                let level =
                    descend(shares, moves, TUNING.steps.reach / (stiffness * scale * length))
                        .unwrap_or(0.0);
                before.clear();
                before.extend(entries.iter().map(|entry| unsafe { *paid.item(entry.1 as usize) }));
                let mut slope = 0.0;
                for (at, change) in moves.iter_mut().enumerate() {
                    *change = if *change > level { *change - level } else { 0.0 } - shares[at];
                    if *change != 0.0 {
                        slope -= *change * (tolls[at] - least);
                        pay(choices.start + at, *change);
                    }
                }
                let mut curve = 0.0;
                for (&(_, slot), before) in entries.iter().zip(&*before) {
                    let change = unsafe { *paid.item(slot as usize) } - before;
                    curve += stiffness * prices.scale[slot as usize] * change * change;
                }
                let reach = if slope < curve { (slope / curve).max(0.0) } else { 1.0 };
                moved = curve * reach * reach;
                for (&(_, slot), before) in entries.iter().zip(&*before) {
                    let paid = unsafe { paid.item(slot as usize) };
                    *paid = Some(before + reach * (*paid - before))
                        .filter(|&share| share > 1e-6)
                        .unwrap_or(0.0);
                }
                for (share, change) in shares.iter_mut().zip(&*moves) {
                    *share =
                        Some(*share + reach * change).filter(|&share| share > 1e-7).unwrap_or(0.0);
                }
            }
            for (choice, &share) in choices.zip(&*shares) {
                let (visits, last_taken) =
                    unsafe { (visits.item(choice), last_taken.item(choice)) };
                *visits += share;
                *last_taken = if share > 0.0 { clock } else { *last_taken };
            }
            moved
        };
        let moved = Parts::new(&mut self.moved);
        self.runs.par_iter().for_each_init(Default::default, |scratch, run| {
            run.clone().for_each(|k| *unsafe { moved.item(k) } = route(scratch, k))
        });
    }
}

/// What a choice pays to the blocks.
#[inline(always)]
pub fn tolls(
    ledger: &Ledger,
    choice: usize,
    commodity: &Commodity,
    values: &[f32],
    rates: &[f32],
) -> f32 {
    let own: f32 = ledger.slots[choice].iter().map(|&slot| values[slot as usize]).sum();
    own + room_toll(ledger, choice, commodity, rates)
}

#[inline(always)]
fn room_toll(ledger: &Ledger, choice: usize, commodity: &Commodity, rates: &[f32]) -> f32 {
    let rate: f32 = ledger.catalog.arcs[choice].iter().map(|&a| rates[a as usize]).sum();
    rate * commodity.demand as f32
}

/// Turns `prices` into the shares after a step downhill, and returns the level above which those
/// add up to one; `None` if no way is open.
#[inline(always)]
pub fn descend(shares: &[f32], prices: &mut [f32], stride: f32) -> Option<f32> {
    let least = prices
        .iter()
        .fold(f32::INFINITY, |least, &price| if price < least { price } else { least });
    if least.is_infinite() {
        return None;
    }
    let (mut sum, mut count) = (0.0, 0);
    for (price, &share) in prices.iter_mut().zip(shares) {
        let counts = share > 0.0 || *price == least;
        *price =
            Some(share - stride * (*price - least)).filter(|&moved| moved > -2.0).unwrap_or(-2.0);
        sum += if counts { *price } else { 0.0 };
        count += u32::from(counts);
    }
    // Newton's method on a convex function that starts below its root ends there.
    let mut level = (sum - 1.0) / count as f32;
    loop {
        let above = |(sum, count): (f32, u32), &value: &f32| {
            (sum + if value > level { value } else { 0.0 }, count + u32::from(value > level))
        };
        let (sum, count) = prices.iter().fold((0.0, 0), above);
        let next = (sum - 1.0) / count as f32;
        if next <= level + 1e-6 {
            return Some(next);
        }
        level = next;
    }
}

impl Relaxation<'_> {
    /// Closes the choices that the ranges or bans rule out.
    pub(super) fn open_choices(&mut self) {
        let (network, catalog) = (self.network, &*self.ledger.catalog);
        let most: Vec<i64> = self.accounts.iter().map(|account| account.fleet.max_units).collect();
        let room = |(arc, &most): (&crate::network::Arc, &i64)| arc.capacity.saturating_mul(most);
        let rooms: Vec<i64> = network.arcs.iter().zip(&most).map(room).collect();
        let mut premiums = std::mem::take(&mut self.router.premiums);
        let (target, this) = (Parts::new(&mut premiums), &*self);
        let is_stranded = |k: usize| {
            let (commodity, bans) = (&network.commodities[k], this.bans_of(k));
            let is_banned = |a: u32| bans.iter().any(|ban| ban.1 == a);
            let choices = catalog.choices.range(k);
            // SAFETY: commodities have separate choices.
            let premiums = unsafe { target.part(choices.clone()) };
            let mut cheapest = f64::INFINITY;
            for (choice, premium) in choices.clone().zip(&mut *premiums) {
                let legs = catalog.legs(choice);
                let is_open =
                    legs.0.iter().all(|&a| commodity.demand <= rooms[a as usize] && !is_banned(a))
                        && !(catalog.is_direct(choice) && is_banned(DIRECT))
                        && Ladders::allow(network, commodity, legs, |a| most[a]);
                *premium = if is_open { 0.0 } else { f32::INFINITY };
                cheapest = if is_open { cheapest.min(catalog.cost(choice)) } else { cheapest };
            }
            for (choice, premium) in
                choices.zip(premiums).filter(|(_, premium)| premium.is_finite())
            {
                *premium = ((catalog.cost(choice) - cheapest) as f32).min(f32::MAX);
            }
            cheapest.is_infinite()
        };
        let count = |run: &Range<usize>| run.clone().filter(|&k| is_stranded(k)).count();
        let stranded: usize = self.router.runs.par_iter().map(count).sum();
        self.router.premiums = premiums;
        self.router.is_tallied = false;
        self.is_stranded = stranded > 0;
    }
}
