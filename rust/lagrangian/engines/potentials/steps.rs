//! One step on the potentials: each arc in turn fits its loads to them, and they give way to what
//! it then carries. Arcs that share no node take their turns together.

use multiversion::multiversion;
use rayon::prelude::*;

use super::state::{ArcFlow, PotentialState, Term, Trip};
use crate::knapsack::FrankWolfe;
use crate::knapsack::screen::{dot, for_each_positive};
use crate::lagrangian::dual::{FAINT, Step, Subproblem};
use crate::lagrangian::params::PARAMS;
use crate::scatter::{Claim, Scatter};

/// Arcs that carry fewer items than this together are not worth handing to other threads.
const SMALLEST_SHARE: usize = 400;

/// One thread's reusable memory.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Scratch {
    solver: FrankWolfe,
    bids: Vec<f32>,
    /// As `(item, share)`: what an arc carried, and what that changed by.
    shares: Vec<(u32, f32)>,
    changes: Vec<(u32, f32)>,
}

/// What turns write. Arcs that share no node have separate parts of each.
struct Writable<'a> {
    subproblems: Claim<'a, Subproblem>,
    arcs: Claim<'a, ArcFlow>,
    share_sums: Claim<'a, f32>,
    excess: Claim<'a, f32>,
    ahead: Claim<'a, f32>,
}

impl PotentialState {
    pub fn iterate(
        &mut self,
        subproblems: &mut [Subproblem],
        scratch: &mut Vec<Scratch>,
        step: Step,
    ) {
        use std::mem::take;
        look_ahead(self, step.size);
        scratch.resize_with(2 * rayon::current_num_threads() - 1, Scratch::default);
        let mut flows = take(&mut self.arcs);
        let mut lists = [take(&mut self.share_sums), take(&mut self.excess), take(&mut self.ahead)];
        for arcs in self.matchings.iter() {
            let carried: usize = arcs.iter().map(|&a| flows[a as usize].shares.len()).sum();
            let [share_sums, excess, ahead] = lists.each_mut().map(|list| Scatter::new(list));
            let (subproblems, flows) = (Scatter::new(subproblems), Scatter::new(&mut flows));
            let work = |(number, (arcs, scratch))| {
                // SAFETY: an arc reaches its own items and the rows at its ends, and the arcs of a
                // matching share no end.
                let mut out = unsafe {
                    Writable {
                        subproblems: subproblems.claim(number),
                        arcs: flows.claim(number),
                        share_sums: share_sums.claim(number),
                        excess: excess.claim(number),
                        ahead: ahead.claim(number),
                    }
                };
                take_turns(self, arcs, scratch, &mut out, step.size);
            };
            if carried < SMALLEST_SHARE || scratch.len() == 1 {
                work((0, (arcs, &mut scratch[0])));
            } else {
                let parts = arcs.par_chunks(arcs.len().div_ceil(scratch.len()));
                parts.zip(&mut *scratch).enumerate().for_each(work);
            }
        }
        [self.share_sums, self.excess, self.ahead] = lists;
        self.arcs = flows;
        advance(self, &mut scratch[0], subproblems, step);
    }

    pub fn estimate(&self, step: Step) -> f64 {
        let carried = |(a, flow): (usize, &ArcFlow)| {
            let demands = self.demands_of(a).exact;
            let volume = |&(item, share): &(u32, f32)| demands[item as usize] * f64::from(share);
            self.unit_costs[a] * flow.shares.iter().map(volume).sum::<f64>()
        };
        let direct = |(trip, &routed): (&Trip, &f32)| match trip.ends {
            None => trip.ceiling,
            Some(_) if routed < 1.0 => trip.ceiling * f64::from(1.0 - routed),
            Some(_) => 0.0,
        };
        let nodes = self.node_slots();
        self.arcs.iter().enumerate().map(carried).sum::<f64>()
            + self.trips.iter().zip(&self.routed).map(direct).sum::<f64>()
            + f64::from(dot(&self.multipliers.value[..nodes], &self.excess[..nodes]))
            + self.multipliers.owed(nodes, step)
    }

    pub fn residuals(&self, step: Step) -> (f32, f32) {
        let nodes = self.excess[..self.node_slots()].iter().zip(&self.multipliers.scale);
        let large = nodes.filter(|(excess, _)| excess.abs() > FAINT);
        let prices: f32 = large.map(|(excess, scale)| step.size * scale * excess * excess).sum();
        let flows = self.arcs.iter().map(|flow| flow.moved).sum::<f32>() + self.moved_direct;
        (flows, prices + self.multipliers.residual(self.node_slots(), step))
    }

    /// What each item would pay arc `a`, at the potentials ahead.
    #[inline(always)]
    fn write_bids<'a>(
        &self,
        a: usize,
        ahead: &Claim<f32>,
        bids: &'a mut Vec<f32>,
    ) -> &'a mut [f32] {
        let (demands, rate) = (self.demands_of(a).rounded, self.unit_costs[a] as f32);
        bids.resize(bids.len().max(demands.len()), 0.0);
        let (bids, mut terms) = (&mut bids[..demands.len()], &self.terms[a]);
        let row = |term: &Term| &ahead[self.rows.range(term.row as usize)];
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
    fn take_turn(&self, a: usize, scratch: &mut Scratch, out: &mut Writable, step: f32) {
        let (subproblem, flow) = (&mut out.subproblems[a as u32], &mut out.arcs[a as u32]);
        if subproblem.offer.max_units == 0 || flow.idle_turns > 0 {
            flow.idle_turns = flow.idle_turns.saturating_sub(1);
            return;
        }
        let (bids, demands) =
            (self.write_bids(a, &out.ahead, &mut scratch.bids), self.demands_of(a));
        if subproblem.loads.units == 0.0 && flow.shares.is_empty() {
            let price = subproblem.offer.price;
            let earned = subproblem.most_earned(bids, demands.rounded, price);
            if earned <= price {
                (flow.idle_turns, flow.moved) =
                    ((PARAMS.steps.idle_turns * (1.0 - earned / price)) as u8, 0.0);
                return;
            }
        }
        let (items, factor) = (&self.items[a], step * self.terms[a].len() as f32);
        let stiffness = |item: usize| factor * self.scales[items[item] as usize];
        let (solver, changes) = (&mut scratch.solver, &mut scratch.changes);
        for &(item, share) in &flow.shares {
            bids[item as usize] += share * stiffness(item as usize);
        }
        solver.clear();
        for_each_positive(bids, |item| {
            solver.bid(item, bids[item], stiffness(item), demands.exact[item], 0.0)
        });
        let terms = subproblem.terms(step, &[]);
        solver.turn(&mut subproblem.loads, terms);
        subproblem.units_sum += subproblem.loads.units;

        let share_sums = &mut out.share_sums[self.items.range(a)];
        scratch.shares.clear();
        std::mem::swap(&mut flow.shares, &mut scratch.shares);
        let mut earlier = scratch.shares.iter().copied().peekable();
        changes.clear();
        for (item, _, price) in solver.outcome() {
            while let Some((gone, share)) = earlier.next_if(|own| (own.0 as usize) < item) {
                changes.push((gone, -share));
            }
            let before = earlier.next_if(|own| own.0 as usize == item).map_or(0.0, |own| own.1);
            let share = (bids[item] - price) / stiffness(item);
            if share != before {
                changes.push((item as u32, share - before));
            }
            if share > 0.0 {
                flow.shares.push((item as u32, share));
                share_sums[item] += share;
            }
        }
        changes.extend(earlier.map(|(gone, share)| (gone, -share)));
        flow.moved = 0.0;
        for term in &self.terms[a] {
            let (slots, positions) =
                (self.rows.range(term.row as usize), &self.positions[term.end as usize][a]);
            let (excess, ahead) = (&mut out.excess[slots.clone()], &mut out.ahead[slots.clone()]);
            let scales = &self.multipliers.scale[slots];
            for &(item, more) in changes.iter() {
                let at = *positions.get(item as usize).unwrap_or(&item) as usize;
                let pull = more * step * scales[at];
                excess[at] -= term.sign * more;
                ahead[at] -= term.sign * pull;
                flow.moved += 0.5 * more * pull;
            }
        }
    }

    /// Moves the shares that take the network, where shipping direct is an option.
    #[inline(always)]
    fn share_out(&mut self, step: f32) {
        self.moved_direct = 0.0;
        for (k, trip) in self.trips.iter().enumerate() {
            let has_option = trip.ceiling.is_finite() && !self.is_captive[k];
            if let Some(ends) = trip.ends.filter(|_| has_option) {
                let ([from, to], stiffness) =
                    (ends.map(|slot| slot as usize), step * self.scales[k]);
                let saving = trip.ceiling as f32 - (self.ahead[to] - self.ahead[from]);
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
fn look_ahead(own: &mut PotentialState, step: f32) {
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
fn take_turns(
    own: &PotentialState,
    arcs: &[u32],
    scratch: &mut Scratch,
    out: &mut Writable,
    step: f32,
) {
    for &a in arcs {
        own.take_turn(a as usize, scratch, out, step);
    }
}

/// Moves the potentials, and gives the sets their turns.
#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance(
    own: &mut PotentialState,
    scratch: &mut Scratch,
    subproblems: &mut [Subproblem],
    step: Step,
) {
    let (nodes, arc_count) = (own.node_slots(), own.arc_count());
    let mut rows = own.multipliers.rows();
    let mut row = rows.take(nodes);
    for (value, ahead) in row.value.iter_mut().zip(&own.ahead) {
        *value += PARAMS.steps.overshoot * (ahead - *value);
    }
    row.average(step.averaging);
    for (c, subproblem) in subproblems[arc_count..].iter_mut().enumerate() {
        let slots = own.rows.range(own.node_count + c);
        let demands = own.demands.slice(own.items.range(arc_count + c));
        let mut row = rows.take(slots.len());
        row.write_bids(&own.excess[slots], step.size, &mut scratch.bids);
        let (terms, solver) = (subproblem.terms(step.size, &[]), &mut scratch.solver);
        if subproblem.invite(&scratch.bids, row.scale, demands, (terms, step.size), 0.0, solver) {
            solver.turn(&mut subproblem.loads, terms);
            solver.outcome().for_each(|(item, _, price)| scratch.bids[item] = price);
        }
        subproblem.units_sum += subproblem.loads.units;
        row.advance(&scratch.bids, step.averaging);
    }
}
