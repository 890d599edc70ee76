//! One subgradient step on the potentials: blocks take their best loads, then rows move.

use multiversion::multiversion;
use rayon::prelude::*;

use super::Potentials;
use crate::lagrangian::iteration::Task;
use crate::lagrangian::multipliers::PriceRows;
use crate::lagrangian::oracle::Account;
use crate::threads::Parts;

impl Potentials {
    pub fn iterate(&mut self, accounts: &mut [Account], step: f32) {
        use std::mem::take;
        let mut multipliers = take(&mut self.multipliers);
        for k in 0..self.shipments.len() {
            let ceiling = self.shipments[k].ceiling;
            if ceiling.is_finite() {
                self.routed[k] = self
                    .spread(k, &multipliers.value)
                    .is_some_and(|[from, to]| to - from < ceiling || self.is_captive[k]);
            }
        }
        let (mut block_tasks, mut row_tasks) =
            (take(&mut self.block_tasks), take(&mut self.row_tasks));
        let mut written =
            [take(&mut self.carried_count), take(&mut self.carried), take(&mut self.visits)];
        let [counts, carried, visits] = written.each_mut().map(|list| Parts::new(list));
        let out = Loads { accounts: Parts::new(accounts), counts, carried, visits };
        block_tasks
            .par_iter_mut()
            .for_each(|task| fill_blocks(self, task, &out, &multipliers.value));
        [self.carried_count, self.carried, self.visits] = written;
        let rows = multipliers.rows();
        row_tasks.par_iter_mut().for_each(|task| advance_rows(self, task, accounts, &rows, step));
        (self.block_tasks, self.row_tasks) = (block_tasks, row_tasks);
        self.multipliers = multipliers;
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn fill_blocks(own: &Potentials, task: &mut Task, out: &Loads, values: &[f32]) {
    // SAFETY: tasks have separate blocks, and blocks have separate items.
    let (accounts, counts) =
        unsafe { (out.accounts.part(task.blocks.clone()), out.counts.part(task.blocks.clone())) };
    for ((b, account), count) in task.blocks.clone().zip(accounts).zip(counts) {
        let range = own.items.range(b);
        let demands = own.demands.slice(own.items.range(own.demand_list[b] as usize));
        let profits = &mut task.gradient[..range.len()];
        let rate = own.unit_costs.get(b).map_or(0.0, |&cost| cost as f32);
        let mut terms = &own.terms[b];
        if let [head, tail, rest @ ..] = terms
            && own.positions.iter().all(|positions| positions[b].is_empty())
        {
            let rows = values[head.start as usize..].iter().zip(&values[tail.start as usize..]);
            for ((profit, demand), (to, from)) in profits.iter_mut().zip(demands.rounded).zip(rows)
            {
                *profit = (to - from) - rate * demand;
            }
            terms = rest;
        } else if !terms.is_empty() {
            for (profit, demand) in profits.iter_mut().zip(demands.rounded) {
                *profit = -rate * demand;
            }
        }
        for term in terms {
            let (row, positions) =
                (&values[term.start as usize..], &own.positions[term.end as usize][b]);
            if positions.is_empty() {
                profits
                    .iter_mut()
                    .zip(row)
                    .for_each(|(profit, value)| *profit += term.sign * value);
            }
            for (profit, &at) in profits.iter_mut().zip(positions) {
                *profit += term.sign * row[at as usize];
            }
        }
        own.banned[b].iter().for_each(|&item| profits[item as usize] = 0.0);
        let load = account.fill(profits, demands, &[], &mut task.packer);
        account.note_load(load);
        let chosen = &task.packer.chosen;
        *count = chosen.len() as u32;
        let (carried, visits) =
            unsafe { (out.carried.part(range.clone()), out.visits.part(range)) };
        for (carried, &item) in carried.iter_mut().zip(chosen) {
            *carried = item;
            visits[item as usize] += 1;
        }
    }
}

/// Where the blocks leave their solutions.
struct Loads<'a> {
    accounts: Parts<'a, Account>,
    counts: Parts<'a, u32>,
    carried: Parts<'a, u32>,
    visits: Parts<'a, u32>,
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance_rows(
    own: &Potentials,
    task: &mut Task,
    accounts: &[Account],
    rows: &PriceRows,
    step: f32,
) {
    for r in task.blocks.clone() {
        let range = own.rows.range(r);
        let gradient = &mut task.gradient[..range.len()];
        gradient.fill(0.0);
        for source in &own.sources[r] {
            let b = source.block as usize;
            let carried = &own.carried[own.items.range(b)][..own.carried_count[b] as usize];
            let positions = &own.positions[source.end as usize][b];
            for &item in carried {
                gradient[*positions.get(item as usize).unwrap_or(&item) as usize] += source.sign;
            }
        }
        // SAFETY: tasks have separate rows.
        let mut row = unsafe { rows.row(range.clone()) };
        if r < own.node_count {
            for &(k, end) in &own.terminals[r] {
                if let Some(ends) =
                    own.shipments[k as usize].ends.filter(|_| own.routed[k as usize])
                {
                    gradient[ends[end as usize] as usize - range.start] +=
                        2.0 * f32::from(end) - 1.0;
                }
            }
            row.advance(gradient, f32::NEG_INFINITY, step);
        } else {
            let b = r - own.node_count + own.arc_count();
            row.follow_price(accounts[b].shift, own.demands.slice(own.items.range(b)).rounded);
            row.advance(gradient, 0.0, step);
        }
    }
}
