//! One iteration: the commodities move toward their cheaper ways, the blocks fit their loads to
//! the freight that then comes, and each price moves by the difference that is left.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::account::Account;
use super::ledger::Ledger;
use super::levels::Ladders;
use super::multipliers::PriceRows;
use super::relaxation::Relaxation;
use super::stride::Step;
use super::tuning::TUNING;
use crate::knapsack::screen::dot;
use crate::knapsack::{Mixer, Terms};
use crate::threads::Parts;

const BATCH: usize = 16;

/// A run of blocks or rows that one thread works through, with its scratch memory.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Task {
    pub blocks: Range<usize>,
    pub mixer: Mixer,
    pub bids: Vec<f32>,
    pub rung_bids: Vec<f32>,
    /// Where potentials steer, as `(item, share)`: what an arc carried, and what that changed by.
    pub cargo: Vec<(u32, f32)>,
    pub changes: Vec<(u32, f32)>,
}

pub fn plan_tasks(tasks: &mut Vec<Task>, sizes: &[usize]) {
    let runs = split(sizes);
    tasks.resize_with(runs.len(), Task::default);
    tasks.iter_mut().zip(runs).for_each(|(task, run)| task.blocks = run);
}

/// Splits `0..sizes.len()` into runs of about equal size, a few for each thread.
pub fn split(sizes: &[usize]) -> Vec<Range<usize>> {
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
    pub fn iterate(&mut self, step: Step) {
        if self.has_empty_range() {
            return;
        }
        match &mut self.potentials {
            Some(potentials) => potentials.iterate(&mut self.accounts, step),
            None => self.iterate_over_ways(step),
        }
        self.move_trucks(step);
        self.samples += 1;
    }

    /// Makes the next iteration search the network, in case a better way is all that is missing.
    pub(super) fn hasten_search(&mut self) {
        self.since_renewal = TUNING.routes.period;
    }

    fn iterate_over_ways(&mut self, step: Step) {
        self.since_renewal += 1;
        let is_due = self.since_renewal > TUNING.routes.period;
        if self.blueprint.has_searches && (std::mem::take(&mut self.is_stranded) || is_due) {
            self.renew_routes();
        }
        self.router.route(&self.ledger, &self.network.commodities, &self.multipliers, step.size);
        let (accounts, rows) = (Parts::new(&mut self.accounts), self.multipliers.rows());
        let shared = Shared {
            ledger: &self.ledger,
            ladders: &self.blueprint.ladders,
            paid: &self.router.paid,
            rooms: self.room_prices.rows(),
            roaming_arcs: self.router.rates.len(),
            arc_count: self.network.arcs.len(),
        };
        self.tasks.par_iter_mut().for_each(|task| {
            // SAFETY: tasks have separate blocks.
            let accounts = unsafe { accounts.part(task.blocks.clone()) };
            advance_blocks(&shared, task, accounts, &rows, step);
        });
    }
}

/// What every task reads.
struct Shared<'a> {
    ledger: &'a Ledger,
    ladders: &'a Ladders,
    paid: &'a [f32],
    rooms: PriceRows<'a>,
    roaming_arcs: usize,
    arc_count: usize,
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance_blocks(
    shared: &Shared,
    task: &mut Task,
    accounts: &mut [Account],
    rows: &PriceRows,
    step: Step,
) {
    let Shared { ledger, ladders, paid, arc_count, .. } = *shared;
    let (mut first, Step { size: step, averaging }) = (task.blocks.start, step);
    while first < task.blocks.end {
        // Rows are short, so their prices move in one pass for a batch of them.
        let end = task.blocks.end.min(first + BATCH);
        let batch = first..if first < arc_count { end.min(arc_count) } else { end };
        let slots = ledger.block_slots(batch.start).start..ledger.block_slots(batch.end - 1).end;
        // SAFETY: each block has its own rows and belongs to one task.
        let mut prices = unsafe { rows.row(slots.clone()) };
        prices.write_bids(&paid[slots.clone()], step, &mut task.bids);
        for b in batch.clone() {
            let (account, own) = (&mut accounts[b - task.blocks.start], ledger.block_slots(b));
            let (demands, mut terms) = (ledger.demands(own.clone()), account.terms(step));
            // SAFETY: as above.
            let room = (b < shared.roaming_arcs).then(|| unsafe { shared.rooms.row(b..b + 1) });
            if let Some(room) = &room {
                let routed = dot(&paid[own.clone()], demands.rounded);
                account.routed = f64::from(routed) / account.fleet.capacity;
                let room_stiffness = f64::from(step * room.scale[0]);
                let room_bid = f64::from(room.value[0]) + room_stiffness * account.routed;
                terms = Terms { room_bid, room_stiffness, ..terms };
            }
            let rungs = if b < arc_count { ladders.of(b) } else { 0..0 };
            let rung_slots = if rungs.is_empty() { 0..0 } else { ledger.rung_slots(rungs.clone()) };
            // SAFETY: as above.
            let mut ladder = unsafe { rows.row(rung_slots.clone()) };
            ladder.write_bids(&paid[rung_slots.clone()], step, &mut task.rung_bids);
            let rung_bids = &mut task.rung_bids[..rung_slots.len()];
            let bonus = rung_bids.iter().sum::<f32>().into();

            let own = own.start - slots.start..own.end - slots.start;
            let (bids, mixer) = (&mut task.bids[own.clone()], &mut task.mixer);
            if account.invite(bids, &prices.scale[own], demands, (terms, step), bonus, mixer) {
                for rung in rungs.filter(|_| bonus > 0.0) {
                    for at in ledger.rung_slots(rung..rung + 1).map(|slot| slot - rung_slots.start)
                    {
                        if rung_bids[at] > 0.0 {
                            let units = ladders.rungs()[rung].1;
                            mixer.bid_for_rung(at, rung_bids[at], step * ladder.scale[at], units);
                        }
                    }
                }
                mixer.turn(&mut account.mixture, terms);
                for (item, is_rung, price) in mixer.outcome() {
                    *if is_rung { &mut rung_bids[item] } else { &mut bids[item] } = price;
                }
            }
            account.units_sum += account.mixture.units;
            ladder.advance(rung_bids, averaging);
            if let Some(mut room) = room {
                account.room_price = terms.room_price(account.mixture.units);
                room.advance(&[account.room_price as f32], averaging);
            }
        }
        prices.advance(&task.bids, averaging);
        first = batch.end;
    }
}
