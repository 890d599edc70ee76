//! One step on the potentials: each arc in turn fits its loads to them, and they give way to what
//! it then carries. Arcs that share no node take their turns together.

use multiversion::multiversion;
use rayon::prelude::*;

use super::{Potentials, Shipment, Term};
use crate::knapsack::screen::{dot, for_each_positive};
use crate::lagrangian::account::Account;
use crate::lagrangian::estimate::FAINT;
use crate::lagrangian::iteration::Task;
use crate::lagrangian::stride::Step;
use crate::lagrangian::tuning::TUNING;
use crate::threads::Parts;

/// Arcs that carry fewer items than this together are not worth handing to other threads.
const SMALLEST_SHARE: usize = 400;

/// What an arc did in its last turn.
#[derive(Clone, Debug, Default)]
pub struct Haul {
    /// `(item, share)`.
    pub cargo: Vec<(u32, f32)>,
    /// The square of its move, weighted by the stiffness of the prices.
    pub moved: f32,
    /// An idle arc that is far from paying skips this many turns.
    pub nap: u8,
}

/// What turns write. Arcs that share no node have separate parts of each.
struct Writable<'a> {
    accounts: Parts<'a, Account>,
    hauls: Parts<'a, Haul>,
    visits: Parts<'a, f32>,
    excess: Parts<'a, f32>,
    ahead: Parts<'a, f32>,
}

impl Potentials {
    pub fn iterate(&mut self, accounts: &mut [Account], step: Step) {
        use std::mem::take;
        look_ahead(self, step.size);
        let (mut tasks, mut hauls) = (take(&mut self.tasks), take(&mut self.hauls));
        tasks.resize_with(2 * rayon::current_num_threads() - 1, Task::default);
        let mut lists = [take(&mut self.visits), take(&mut self.excess), take(&mut self.ahead)];
        for arcs in self.rounds.iter() {
            let carried: usize = arcs.iter().map(|&a| hauls[a as usize].cargo.len()).sum();
            let [visits, excess, ahead] = lists.each_mut().map(|list| Parts::new(list));
            let (accounts, hauls) = (Parts::new(accounts), Parts::new(&mut hauls));
            let out = Writable { accounts, hauls, visits, excess, ahead };
            if carried < SMALLEST_SHARE || tasks.len() == 1 {
                take_turns(self, arcs, &mut tasks[0], &out, step.size);
            } else {
                let parts = arcs.par_chunks(arcs.len().div_ceil(tasks.len())).zip(&mut tasks);
                parts.for_each(|(arcs, task)| take_turns(self, arcs, task, &out, step.size));
            }
        }
        [self.visits, self.excess, self.ahead] = lists;
        advance(self, &mut tasks[0], accounts, step);
        (self.tasks, self.hauls) = (tasks, hauls);
    }

    /// The freight's part of `Relaxation::estimate`.
    pub fn estimate(&self, step: Step) -> f64 {
        let flow = |(a, haul): (usize, &Haul)| {
            let demands = self.demands_of(a).exact;
            let volume = |&(item, share): &(u32, f32)| demands[item as usize] * f64::from(share);
            self.unit_costs[a] * haul.cargo.iter().map(volume).sum::<f64>()
        };
        let direct = |(shipment, &routed): (&Shipment, &f32)| match shipment.ends {
            None => shipment.ceiling,
            Some(_) if routed < 1.0 => shipment.ceiling * f64::from(1.0 - routed),
            Some(_) => 0.0,
        };
        let nodes = self.node_slots();
        self.hauls.iter().enumerate().map(flow).sum::<f64>()
            + self.shipments.iter().zip(&self.routed).map(direct).sum::<f64>()
            + f64::from(dot(&self.multipliers.value[..nodes], &self.excess[..nodes]))
            + self.multipliers.owed(nodes, step)
    }

    /// The squares of the last moves of the flows and of the prices.
    pub fn moves(&self, step: Step) -> (f32, f32) {
        let nodes = self.excess[..self.node_slots()].iter().zip(&self.multipliers.scale);
        let large = nodes.filter(|(excess, _)| excess.abs() > FAINT);
        let prices: f32 = large.map(|(excess, scale)| step.size * scale * excess * excess).sum();
        let flows = self.hauls.iter().map(|haul| haul.moved).sum::<f32>() + self.moved_direct;
        (flows, prices + self.multipliers.moves(self.node_slots(), step))
    }

    /// What each item would pay arc `a`, at the potentials ahead.
    #[inline(always)]
    fn write_bids<'a>(&self, a: usize, out: &Writable, bids: &'a mut Vec<f32>) -> &'a mut [f32] {
        let (demands, rate) = (self.demands_of(a).rounded, self.unit_costs[a] as f32);
        bids.resize(bids.len().max(demands.len()), 0.0);
        let (bids, mut terms) = (&mut bids[..demands.len()], &self.terms[a]);
        // SAFETY: the rows at the arc's ends are its own during its turn.
        let row = |term: &Term| &*unsafe { out.ahead.part(self.rows.range(term.row as usize)) };
        if let [head, tail, rest @ ..] = terms
            && self.positions.iter().all(|positions| positions[a].is_empty())
        {
            let ends = row(head).iter().zip(row(tail));
            for ((bid, demand), (to, from)) in bids.iter_mut().zip(demands).zip(ends) {
                *bid = (to - from) - rate * demand;
            }
            terms = rest;
        } else {
            bids.iter_mut().zip(demands).for_each(|(bid, demand)| *bid = -rate * demand);
        }
        for term in terms {
            let (row, positions) = (row(term), &self.positions[term.end as usize][a]);
            if positions.is_empty() {
                bids.iter_mut().zip(row).for_each(|(bid, value)| *bid += term.sign * value);
            }
            for (bid, &at) in bids.iter_mut().zip(positions) {
                *bid += term.sign * row[at as usize];
            }
        }
        self.banned[a].iter().for_each(|&item| bids[item as usize] = 0.0);
        bids
    }

    #[inline(always)]
    fn take_turn(&self, a: usize, task: &mut Task, out: &Writable, step: f32) {
        // SAFETY: each arc is in one task.
        let (account, haul) = unsafe { (out.accounts.item(a), out.hauls.item(a)) };
        if account.fleet.max_units == 0 || haul.nap > 0 {
            haul.nap = haul.nap.saturating_sub(1);
            return;
        }
        let (bids, demands) = (self.write_bids(a, out, &mut task.bids), self.demands_of(a));
        if account.mixture.units == 0.0 && haul.cargo.is_empty() {
            let price = account.fleet.price;
            let earned = account.most_earned(bids, demands.rounded, price);
            if earned <= price {
                (haul.nap, haul.moved) = ((TUNING.steps.nap * (1.0 - earned / price)) as u8, 0.0);
                return;
            }
        }
        let (items, factor) = (&self.items[a], step * self.terms[a].len() as f32);
        let stiffness = |item: usize| factor * self.scales[items[item] as usize];
        let (mixer, changes) = (&mut task.mixer, &mut task.changes);
        for &(item, share) in &haul.cargo {
            bids[item as usize] += share * stiffness(item as usize);
        }
        mixer.clear();
        for_each_positive(bids, |item| {
            mixer.bid(item, bids[item], stiffness(item), demands.exact[item])
        });
        let terms = account.terms(step);
        mixer.turn(&mut account.mixture, terms);
        account.units_sum += account.mixture.units;

        // SAFETY: arcs have separate items.
        let visits = unsafe { out.visits.part(self.items.range(a)) };
        task.cargo.clear();
        std::mem::swap(&mut haul.cargo, &mut task.cargo);
        let mut earlier = task.cargo.iter().copied().peekable();
        changes.clear();
        for (item, _, price) in mixer.outcome() {
            while let Some((gone, share)) = earlier.next_if(|own| (own.0 as usize) < item) {
                changes.push((gone, -share));
            }
            let before = earlier.next_if(|own| own.0 as usize == item).map_or(0.0, |own| own.1);
            let share = (bids[item] - price) / stiffness(item);
            if share != before {
                changes.push((item as u32, share - before));
            }
            if share > 0.0 {
                haul.cargo.push((item as u32, share));
                visits[item] += share;
            }
        }
        changes.extend(earlier.map(|(gone, share)| (gone, -share)));
        haul.moved = 0.0;
        for term in &self.terms[a] {
            let (slots, positions) =
                (self.rows.range(term.row as usize), &self.positions[term.end as usize][a]);
            // SAFETY: the rows at the arc's ends are its own during its turn.
            let (excess, ahead) =
                unsafe { (out.excess.part(slots.clone()), out.ahead.part(slots.clone())) };
            let scales = &self.multipliers.scale[slots];
            for &(item, more) in changes.iter() {
                let at = *positions.get(item as usize).unwrap_or(&item) as usize;
                let pull = more * step * scales[at];
                excess[at] -= term.sign * more;
                ahead[at] -= term.sign * pull;
                haul.moved += 0.5 * more * pull;
            }
        }
    }

    /// Moves the shares that take the network, where shipping direct is an option.
    #[inline(always)]
    fn share_out(&mut self, step: f32) {
        self.moved_direct = 0.0;
        for (k, shipment) in self.shipments.iter().enumerate() {
            let has_option = shipment.ceiling.is_finite() && !self.is_captive[k];
            if let Some(ends) = shipment.ends.filter(|_| has_option) {
                let ([from, to], stiffness) =
                    (ends.map(|slot| slot as usize), step * self.scales[k]);
                let saving = shipment.ceiling as f32 - (self.ahead[to] - self.ahead[from]);
                let share = (self.routed[k] + saving / (2.0 * stiffness)).clamp(0.0, 1.0);
                let more = share - std::mem::replace(&mut self.routed[k], share);
                for (slot, more) in [(from, -more), (to, more)] {
                    self.excess[slot] += more;
                    self.ahead[slot] += more * stiffness;
                }
                self.moved_direct += stiffness * more * more;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn look_ahead(own: &mut Potentials, step: f32) {
    let (nodes, prices) = (own.node_slots(), &own.multipliers);
    let (at_nodes, at_sets) = own.ahead.split_at_mut(nodes);
    let pulls = own.excess.iter().zip(&prices.scale);
    for ((ahead, value), (excess, scale)) in at_nodes.iter_mut().zip(&prices.value).zip(pulls) {
        *ahead = value + step * scale * excess;
    }
    let sets = prices.value[nodes..].iter().zip(&prices.lead[nodes..]);
    at_sets.iter_mut().zip(sets).for_each(|(ahead, (value, lead))| *ahead = value + lead);
    own.share_out(step);
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn take_turns(own: &Potentials, arcs: &[u32], task: &mut Task, out: &Writable, step: f32) {
    for &a in arcs {
        own.take_turn(a as usize, task, out, step);
    }
}

/// Moves the potentials, and gives the sets their turns.
#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance(own: &mut Potentials, task: &mut Task, accounts: &mut [Account], step: Step) {
    let (nodes, arc_count) = (own.node_slots(), own.arc_count());
    let rows = own.multipliers.rows();
    // SAFETY: one row is alive at a time.
    let mut row = unsafe { rows.row(0..nodes) };
    for (value, ahead) in row.value.iter_mut().zip(&own.ahead) {
        *value += TUNING.steps.overshoot * (ahead - *value);
    }
    row.average(step.averaging);
    for (c, account) in accounts[arc_count..].iter_mut().enumerate() {
        let slots = own.rows.range(own.node_count + c);
        let demands = own.demands.slice(own.items.range(arc_count + c));
        // SAFETY: as above.
        let mut row = unsafe { rows.row(slots.clone()) };
        row.write_bids(&own.excess[slots], step.size, &mut task.bids);
        let (terms, mixer) = (account.terms(step.size), &mut task.mixer);
        if account.invite(&task.bids, row.scale, demands, (terms, step.size), 0.0, mixer) {
            mixer.turn(&mut account.mixture, terms);
            mixer.outcome().for_each(|(item, _, price)| task.bids[item] = price);
        }
        account.units_sum += account.mixture.units;
        row.advance(&task.bids, step.averaging);
    }
}
