//! One subgradient step: commodities take their cheapest ways, blocks take their best loads, and
//! each price moves by the difference.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::catalog::DIRECT;
use super::ledger::Ledger;
use super::levels::Ladders;
use super::multipliers::PriceRows;
use super::oracle::Account;
use super::relaxation::Relaxation;
use super::tuning::TUNING;
use crate::knapsack::Packer;
use crate::knapsack::screen::dot;
use crate::network::Commodity;
use crate::threads::Parts;

const UNDECIDED: u32 = u32::MAX;

/// The commodities' side of the iterations.
#[derive(Clone, Debug, Default)]
pub struct Router {
    /// Per choice: its cost above the commodity's cheapest; infinite if it is closed.
    pub premiums: Vec<f32>,
    /// Per choice: how much it was taken since the averages were reset, and when it last was.
    pub visits: Vec<f32>,
    pub last_taken: Vec<u32>,
    pub clock: u32,
    /// Per choice, its share in the linear stage; empty outside it.
    pub shares: Vec<f32>,
    /// Per arc, the price for room per volume; empty if there is none.
    pub rates: Vec<f32>,
    pub runs: Vec<Range<usize>>,
    /// Per commodity, its current choice.
    current: Vec<u32>,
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
            shares: vec![0.0; if earlier.shares.is_empty() { 0 } else { count }],
            rates: earlier.rates.clone(),
            runs: Vec::new(),
            current: vec![UNDECIDED; choices.len()],
            paid: vec![0.0; ledger.slot_count()],
        };
        for (choice, origin) in
            origins.enumerate().filter_map(|(at, from)| Some((at, from? as usize)))
        {
            router.visits[choice] = earlier.visits[origin];
            router.last_taken[choice] = earlier.last_taken[origin];
            if let Some(&share) = earlier.shares.get(origin) {
                router.shares[choice] = share;
            }
        }
        let start = |k: usize| ledger.slots.starts()[choices.starts()[k] as usize] as usize;
        router.runs =
            split(&(0..choices.len()).map(|k| start(k + 1) - start(k)).collect::<Vec<_>>());
        router
    }

    pub fn idle_for(&self, choice: usize) -> u32 {
        self.clock.wrapping_sub(self.last_taken[choice])
    }

    fn route(&mut self, ledger: &Ledger, commodities: &[Commodity], values: &[f32]) {
        self.clock = self.clock.wrapping_add(1);
        let (current, paid) = (Parts::new(&mut self.current), Parts::new(&mut self.paid));
        let (visits, last_taken) = (Parts::new(&mut self.visits), Parts::new(&mut self.last_taken));
        let (premiums, rates, clock) = (&self.premiums, &self.rates, self.clock);
        self.runs.par_iter().for_each(|run| {
            // SAFETY: runs have separate commodities, and each choice and slot belongs to one.
            let current = unsafe { current.part(run.clone()) };
            let mark = |choice: u32, flag| {
                for &slot in &ledger.slots[choice as usize] {
                    unsafe { *paid.item(slot as usize) = flag };
                }
            };
            for (k, current) in run.clone().zip(current) {
                let (mut best, mut least) = (UNDECIDED, f32::INFINITY);
                for choice in ledger.catalog.choices.range(k) {
                    let price =
                        premiums[choice] + tolls(ledger, choice, &commodities[k], values, rates);
                    best = if price < least { choice as u32 } else { best };
                    least = if price < least { price } else { least };
                }
                if best != *current {
                    for (choice, flag) in [(*current, 0.0), (best, 1.0)] {
                        if choice != UNDECIDED {
                            mark(choice, flag);
                        }
                    }
                    *current = best;
                }
                if best != UNDECIDED {
                    unsafe { *visits.item(best as usize) += 1.0 };
                    unsafe { *last_taken.item(best as usize) = clock };
                }
            }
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
    if rates.is_empty() {
        return own;
    }
    let rate: f32 = ledger.catalog.arcs[choice].iter().map(|&a| rates[a as usize]).sum();
    own + rate * commodity.demand as f32
}

/// A run of blocks or rows that one thread works through, with its scratch memory.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Task {
    pub blocks: Range<usize>,
    pub packer: Packer,
    pub gradient: Vec<f32>,
    pub bonuses: Vec<(i64, f64)>,
}

pub fn plan_tasks(tasks: &mut Vec<Task>, sizes: &[usize]) {
    let runs = split(sizes);
    tasks.resize_with(runs.len(), Task::default);
    for (task, run) in tasks.iter_mut().zip(runs) {
        task.gradient.resize(sizes[run.clone()].iter().copied().max().unwrap_or(0), 0.0);
        task.blocks = run;
    }
}

/// Splits `0..sizes.len()` into runs of about equal size, a few for each thread.
fn split(sizes: &[usize]) -> Vec<Range<usize>> {
    /// Below this many entries, handing a run to another thread costs more than doing it.
    const SMALLEST: usize = 1000;
    /// What starting on a block or commodity costs, in entries.
    const OVERHEAD: usize = 16;
    let total: usize = sizes.iter().map(|size| size + OVERHEAD).sum();
    let threads = rayon::current_num_threads();
    let count = if threads == 1 { 1 } else { (total / SMALLEST).clamp(1, 8 * threads) };
    let (mut next, mut done) = (0, 0);
    let run = |index: usize| {
        let first = next;
        while next < sizes.len() && done * count < total * (index + 1) {
            done += sizes[next] + OVERHEAD;
            next += 1;
        }
        first..next
    };
    (0..count).map(run).collect()
}

impl Relaxation<'_> {
    pub fn iterate(&mut self, step: f32) {
        match &mut self.potentials {
            Some(potentials) => potentials.iterate(&mut self.accounts, step),
            None => self.iterate_over_ways(step),
        }
        self.move_trucks(step);
        self.samples += 1;
    }

    fn iterate_over_ways(&mut self, step: f32) {
        self.since_renewal += 1;
        let is_due =
            self.since_renewal > TUNING.routes.period || std::mem::take(&mut self.is_stranded);
        if is_due && self.blueprint.searches.contains(&true) {
            self.renew_routes();
        }
        self.router.route(&self.ledger, &self.network.commodities, &self.multipliers.value);
        let (accounts, rows) = (Parts::new(&mut self.accounts), self.multipliers.rows());
        let shared = Shared {
            ledger: &self.ledger,
            ladders: &self.blueprint.ladders,
            paid: &self.router.paid,
            roaming_arcs: self.router.rates.len(),
            arc_count: self.network.arcs.len(),
        };
        self.tasks.par_iter_mut().for_each(|task| {
            // SAFETY: tasks have separate blocks.
            let accounts = unsafe { accounts.part(task.blocks.clone()) };
            advance_blocks(&shared, task, accounts, &rows, step);
        });
    }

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
        self.is_stranded = stranded > 0;
    }
}

/// What every task reads.
struct Shared<'a> {
    ledger: &'a Ledger,
    ladders: &'a Ladders,
    paid: &'a [f32],
    roaming_arcs: usize,
    arc_count: usize,
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance_blocks(
    shared: &Shared,
    task: &mut Task,
    accounts: &mut [Account],
    rows: &PriceRows,
    step: f32,
) {
    let Shared { ledger, ladders, paid, .. } = *shared;
    for (b, account) in task.blocks.clone().zip(accounts) {
        let slots = ledger.block_slots(b);
        let rungs = if b < shared.arc_count { ladders.of(b) } else { 0..0 };
        let rung_slots = ledger.rung_slots(rungs);
        if account.fleet.max_units == 0 {
            (account.units, account.filled, account.routed) = (0.0, 0.0, 0.0);
            continue;
        }
        // SAFETY: each block has its own rows and belongs to one task.
        let (mut row, mut ladder) =
            unsafe { (rows.row(slots.clone()), rows.row(rung_slots.clone())) };
        ledger.sum_rungs(ladders, b, ladder.value, &mut task.bonuses);
        let demands = ledger.demands(slots.clone());
        let load = account.fill(row.value, demands, &task.bonuses, &mut task.packer);
        account.note_load(load);

        let gradient = &mut task.gradient[..slots.len()];
        gradient.copy_from_slice(&paid[slots]);
        if b < shared.roaming_arcs {
            account.note_routed(f64::from(dot(gradient, demands.rounded)) / account.fleet.capacity);
        }
        task.packer.chosen.iter().for_each(|&item| gradient[item as usize] -= 1.0);
        row.follow_price(account.shift, demands.rounded);
        row.advance(gradient, 0.0, step);

        if !rung_slots.is_empty() {
            let gradient = &mut task.gradient[..rung_slots.len()];
            gradient.copy_from_slice(&paid[rung_slots]);
            gradient[..ledger.slots_reached(ladders, b, load.units)]
                .iter_mut()
                .for_each(|slope| *slope -= 1.0);
            ladder.advance(gradient, 0.0, step);
        }
    }
}
