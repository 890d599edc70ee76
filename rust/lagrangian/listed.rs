//! Routing over listed paths. Every block has a row of prices `λ ≥ 0`, which commodities pay for
//! meeting it and which it earns for carrying them.

use multiversion::multiversion;
use rayon::prelude::*;

use super::multipliers::{Multipliers, Rows};
use super::oracle::{Account, DemandTable};
use super::routing::{Routing, Task, arc_items, plan_tasks, union};
use crate::network::{Lists, Network, Paths};
use crate::threads::Parts;

/// A path or a direct shipment that is still open to its commodity.
#[derive(Clone, Copy, Debug)]
struct Choice {
    cost: f64,
    /// The index of the path; `None` ships direct.
    path: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Listed {
    rows: Lists<u32>,
    arc_count: usize,
    demands: DemandTable,
    choices: Lists<Choice>,
    /// Per choice: its cost above the commodity's cheapest, and the multipliers that it pays.
    premium: Vec<f32>,
    slots: Lists<u32>,
    /// Per commodity, its current choice.
    current: Vec<u32>,
    /// Per choice, how often it was made.
    visits: Vec<u32>,
    /// Per multiplier, 1 if the commodity's current choice pays it.
    paid: Vec<u8>,
    commodity_tasks: Vec<Task>,
    block_tasks: Vec<Task>,
}

const UNDECIDED: u32 = u32::MAX;

fn paths(network: &Network) -> &Paths {
    &network.paths
}

impl Listed {
    pub fn new(network: &Network) -> Self {
        Self { rows: arc_items(network), arc_count: network.arcs.len(), ..Self::default() }
    }

    fn list_choices(&mut self, network: &Network, accounts: &[Account]) {
        let paths = paths(network);
        let room = |a: &u32| {
            let fleet = accounts[*a as usize].fleet;
            fleet.capacity * fleet.max_units as f64
        };
        self.choices = Lists::default();
        self.premium.clear();
        for (k, commodity) in network.commodities.iter().enumerate() {
            let fits =
                |&p: &usize| paths.arcs[p].iter().all(|a| commodity.demand as f64 <= room(a));
            let listed = paths.of(k).filter(fits).map(|p| Choice {
                cost: paths.cost[p] + network.flow_cost(commodity.demand, &paths.arcs[p]),
                path: Some(p as u32),
            });
            let direct = Choice { cost: commodity.direct_cost, path: None };
            self.choices.push(listed.chain(direct.cost.is_finite().then_some(direct)));
            let costs = self.choices[k].iter().map(|choice| choice.cost);
            let cheapest = costs.clone().fold(f64::INFINITY, f64::min);
            self.premium.extend(costs.map(|cost| (cost - cheapest) as f32));
        }
    }

    fn link_choices(&mut self, network: &Network, accounts: &[Account]) {
        let memberships = accounts.iter().zip(0u32..);
        let memberships =
            memberships.flat_map(|(account, b)| account.block.members().map(move |(a, _)| (a, b)));
        let blocks_of = Lists::grouped(self.arc_count, memberships);
        // Commodities come in rising order, so each row is passed through once.
        let mut cursor = self.rows.starts().to_vec();
        let mut last_choice = vec![usize::MAX; accounts.len()];
        let mut met = Vec::new();
        self.slots = Lists::default();
        for (k, commodity) in network.commodities.iter().enumerate() {
            for choice in self.choices.range(k) {
                let path = self.choices.values()[choice].path.filter(|_| commodity.demand > 0);
                let arcs = path.map_or(&[][..], |p| &paths(network).arcs[p as usize]);
                for &b in arcs.iter().flat_map(|&a| &blocks_of[a as usize]) {
                    let b = b as usize;
                    if std::mem::replace(&mut last_choice[b], choice) != choice {
                        while self.rows.values()[cursor[b] as usize] != k as u32 {
                            cursor[b] += 1;
                        }
                        met.push(cursor[b]);
                    }
                }
                self.slots.push(met.drain(..));
            }
        }
    }

    fn route(&mut self, values: &[f32]) {
        let (current, visits) = (Parts::new(&mut self.current), Parts::new(&mut self.visits));
        let paid = Parts::new(&mut self.paid);
        let (choices, slots, premium) = (&self.choices, &self.slots, &self.premium);
        self.commodity_tasks.par_iter().for_each(|task| {
            // SAFETY: tasks have separate commodities, and each choice and each multiplier
            // belongs to one commodity.
            let current = unsafe { current.part(task.range.clone()) };
            let mark = |choice: u32, flag| {
                for &slot in &slots[choice as usize] {
                    unsafe { paid.part(slot as usize..slot as usize + 1)[0] = flag };
                }
            };
            for (k, current) in task.range.clone().zip(current) {
                let (mut best, mut least) = (UNDECIDED, f32::INFINITY);
                for choice in choices.range(k) {
                    let tolls: f32 = slots[choice].iter().map(|&slot| values[slot as usize]).sum();
                    let price = premium[choice] + tolls;
                    best = if price < least { choice as u32 } else { best };
                    least = if price < least { price } else { least };
                }
                if best == UNDECIDED {
                    continue;
                }
                if best != *current {
                    if *current != UNDECIDED {
                        mark(*current, 0);
                    }
                    mark(best, 1);
                    *current = best;
                }
                unsafe { visits.part(best as usize..best as usize + 1)[0] += 1 };
            }
        });
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance_blocks(
    listed: &Listed,
    task: &mut Task,
    accounts: &mut [Account],
    rows: &Rows,
    step: f32,
) {
    for (b, account) in task.range.clone().zip(accounts) {
        let range = listed.rows.range(b);
        if account.fleet.max_units == 0 {
            (account.load.units, account.load.weight) = (0, 0.0);
            continue;
        }
        // SAFETY: each block has its own row and belongs to one task.
        let mut row = unsafe { rows.row(range.clone()) };
        let demands = listed.demands.slice(range.clone());
        account.fill(row.value, demands, &mut task.packer);
        let gradient = &mut task.buffer[..range.len()];
        for (slope, &paid) in gradient.iter_mut().zip(&listed.paid[range]) {
            *slope = f32::from(paid);
        }
        for &item in &task.packer.chosen {
            gradient[item as usize] -= 1.0;
        }
        row.follow_price(account.shift, demands.rounded);
        row.advance(gradient, 0.0, step);
    }
}

impl Routing for Listed {
    fn boxed_clone(&self) -> Box<dyn Routing> {
        Box::new(self.clone())
    }

    fn rows(&self) -> &Lists<u32> {
        &self.rows
    }

    fn items(&self, b: usize) -> &[u32] {
        &self.rows[b]
    }

    fn initial_values(&self, network: &Network) -> Vec<f32> {
        let mut values = Vec::new();
        for (arc, items) in network.arcs.iter().zip(self.rows.iter()) {
            let rate = arc.fixed_cost / arc.capacity as f64;
            let share = |&k: &u32| (rate * network.commodities[k as usize].demand as f64) as f32;
            values.extend(items.iter().map(share));
        }
        values
    }

    fn arrange(&mut self, network: &Network, accounts: &[Account]) {
        self.rows.truncate(self.arc_count);
        let mut seen = vec![false; network.commodities.len()];
        for account in &accounts[self.arc_count..] {
            let items = union(account.block.members().map(|(a, _)| &self.rows[a]), &mut seen);
            self.rows.push(items);
        }
        self.demands.renew(
            network,
            self.rows.values(),
            self.rows.starts()[self.arc_count] as usize,
        );
        self.list_choices(network, accounts);
        self.link_choices(network, accounts);
        self.current = vec![UNDECIDED; network.commodities.len()];
        self.visits = vec![0; self.premium.len()];
        self.paid = vec![0; self.rows.values().len()];
        let tolls = |k| self.choices.range(k).map(|choice| self.slots[choice].len()).sum();
        let sizes: Vec<usize> = (0..self.choices.len()).map(tolls).collect();
        plan_tasks(&mut self.commodity_tasks, &sizes);
        plan_tasks(&mut self.block_tasks, &self.rows.iter().map(<[_]>::len).collect::<Vec<_>>());
    }

    fn iterate(&mut self, accounts: &mut [Account], multipliers: &mut Multipliers, step: f32) {
        self.route(&multipliers.value);
        let (accounts, rows) = (Parts::new(accounts), multipliers.rows());
        let mut tasks = std::mem::take(&mut self.block_tasks);
        tasks.par_iter_mut().for_each(|task| {
            // SAFETY: tasks have separate blocks.
            let accounts = unsafe { accounts.part(task.range.clone()) };
            advance_blocks(self, task, accounts, &rows, step);
        });
        self.block_tasks = tasks;
    }

    fn payment(&self, k: usize, values: &[f32]) -> (f64, f64) {
        let price = |choice: usize| {
            let tolls = self.slots[choice].iter().map(|&slot| f64::from(values[slot as usize]));
            self.choices.values()[choice].cost + tolls.sum::<f64>()
        };
        let least = self.choices.range(k).map(price).fold(f64::INFINITY, f64::min);
        (least, least)
    }

    fn profits(&self, b: usize, values: &[f32], profits: &mut Vec<f64>) {
        profits.clear();
        profits.extend(values[self.rows.range(b)].iter().map(|&value| f64::from(value)));
    }

    fn take_flows(&mut self, network: &Network) -> Lists<(u32, f32)> {
        let mut counts = vec![0; self.rows.starts()[self.arc_count] as usize];
        for (choice, visits) in self.visits.iter_mut().enumerate().filter(|(_, n)| **n > 0) {
            for &slot in &self.slots[choice] {
                if let Some(count) = counts.get_mut(slot as usize) {
                    *count += *visits;
                }
            }
            *visits = 0;
        }
        let used = |a| {
            let slots = self.rows.range(a).filter(|&slot| counts[slot] > 0);
            slots.map(|slot| (self.rows.values()[slot], counts[slot] as f32))
        };
        (0..network.arcs.len()).map(used).collect()
    }
}
