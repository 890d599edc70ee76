//! The commodities' step: each moves share to its cheaper columns, for as far as their prices, which
//! rise with its flow, stay below those of the others.

use std::ops::Range;

use rayon::prelude::*;

use crate::lagrangian::dual::{DualState, FlowRun, Multipliers, SparseIndex};
use crate::lagrangian::engines::simplex::{capacity_cost, descend};
use crate::lagrangian::model::Problem;
use crate::lagrangian::params::PARAMS;
use crate::network::Network;
use crate::scatter::Claim;

pub fn step(problem: &Problem, state: &mut DualState, step: f32) {
    let DualState { index, prices, unit_rows, flows, .. } = state;
    flows.begin_iteration();
    let is_tallied = std::mem::replace(&mut flows.is_tallied, true);
    if !is_tallied {
        flows.paid.fill(0.0);
    }
    let rates = &unit_rows.rates[..];
    let stiffness = step * (1.0 + if rates.is_empty() { 0.0 } else { PARAMS.steps.capacity_scale });
    let (runs, paid) = flows.lend(index);
    runs.into_par_iter().enumerate().for_each(|(number, mut run)| {
        // SAFETY: a run reaches only the slots of its own commodities.
        let paid = unsafe { paid.claim(number) };
        let [costs, changes, before] = Default::default();
        let mut router = Router {
            network: &problem.network,
            index,
            prices,
            rates,
            stiffness,
            paid,
            costs,
            changes,
            before,
        };
        for (at, k) in run.commodities.clone().enumerate() {
            run.moved[at] = router.route(k, &mut run, is_tallied);
        }
    });
}

struct Router<'a> {
    network: &'a Network,
    index: &'a SparseIndex,
    prices: &'a Multipliers,
    rates: &'a [f32],
    stiffness: f32,
    paid: Claim<'a, f32>,
    /// Per column of the commodity in hand, and per entry what it paid before its step.
    costs: Vec<f32>,
    changes: Vec<f32>,
    before: Vec<f32>,
}

impl Router<'_> {
    /// Returns the square of the move, weighted by the stiffness of the prices.
    #[inline(always)]
    fn route(&mut self, k: usize, run: &mut FlowRun, is_tallied: bool) -> f32 {
        let columns = self.index.pool.of(k);
        let places = run.places(&columns);
        let Some(best) = self.price(k, columns.clone(), &run.premiums[places.clone()]) else {
            return 0.0;
        };
        let shares = &mut run.shares[places.clone()];
        if !is_tallied {
            self.tally(columns.start, best, shares);
        }
        let moved =
            if shares[best] < 1.0 { self.shift(k, columns.start, best, shares) } else { 0.0 };
        places.for_each(|place| run.record(place, run.shares[place] > 0.0));
        moved
    }

    /// Fills `costs` at the prices ahead, and returns the place of the least, if any is open.
    #[inline(always)]
    fn price(&mut self, k: usize, columns: Range<usize>, premiums: &[f32]) -> Option<usize> {
        let (mut best, mut least) = (0, f32::INFINITY);
        self.costs.clear();
        for (at, (column, &premium)) in columns.zip(premiums).enumerate() {
            let slots = self.index.slots[column].iter();
            let mut cost = slots.fold(premium, |sum, &slot| sum + self.prices.ahead(slot as usize));
            if !self.rates.is_empty() {
                cost += capacity_cost(self.network, self.index, k, column, self.rates);
            }
            (best, least) =
                std::hint::select_unpredictable(cost < least, (at, cost), (best, least));
            self.costs.push(cost);
        }
        (!least.is_infinite()).then_some(best)
    }

    /// Moves the shares of closed columns to the best, and works out what the shares pay.
    fn tally(&mut self, first: usize, best: usize, shares: &mut [f32]) {
        let closed = shares.iter_mut().zip(&self.costs).filter(|own| own.1.is_infinite());
        closed.for_each(|own| *own.0 = 0.0);
        shares[best] = (shares[best] + 1.0 - shares.iter().sum::<f32>()).max(0.0);
        for (column, &share) in (first..).zip(&*shares).filter(|own| *own.1 > 0.0) {
            self.index.slots[column].iter().for_each(|&slot| self.paid[slot] += share);
        }
    }

    /// A projected step, cut back by an exact line search.
    #[inline(always)]
    fn shift(&mut self, k: usize, first: usize, best: usize, shares: &mut [f32]) -> f32 {
        let Self { index, prices, stiffness, paid, costs, changes, before, .. } = self;
        let entries = &index.entries[k];
        let scale = entries.first().map_or(1.0, |entry| prices.scale[entry.1 as usize]);
        let length = index.slots[first + best].len().max(2) as f32;
        changes.clone_from(costs);
        let reach = PARAMS.steps.reach / (*stiffness * scale * length);
        let level = descend(shares, changes, reach).unwrap_or(0.0);
        before.clear();
        before.extend(entries.iter().map(|entry| paid[entry.1]));
        let mut slope = 0.0;
        for (at, change) in changes.iter_mut().enumerate() {
            *change = if *change > level { *change - level } else { 0.0 } - shares[at];
            if *change != 0.0 {
                slope -= *change * (costs[at] - costs[best]);
                index.slots[first + at].iter().for_each(|&slot| paid[slot] += *change);
            }
        }
        let mut curve = 0.0;
        for (&(_, slot), before) in entries.iter().zip(&*before) {
            let change = paid[slot] - before;
            curve += *stiffness * prices.scale[slot as usize] * change * change;
        }
        let fraction = if slope < curve { (slope / curve).max(0.0) } else { 1.0 };
        let above = |share: f32, least: f32| if share > least { share } else { 0.0 };
        for (&(_, slot), before) in entries.iter().zip(&*before) {
            paid[slot] = above(before + fraction * (paid[slot] - before), 1e-6);
        }
        for (share, change) in shares.iter_mut().zip(&*changes) {
            *share = above(*share + fraction * change, 1e-7);
        }
        curve * fraction * fraction
    }
}
