//! Steering by node potentials, for any route on a small network.
//!
//! Every node has a row of potentials `π`. A commodity pays `π(destination) − π(origin)`, or its
//! direct cost if that is less, and its price on arc `(i, j)` is `π(j) − π(i)` less its flow cost
//! and the prices of the sets that hold the arc. That is work for every commodity on every arc,
//! but it prices all routes at once and leaves the routes no noise. Bounds are proved from the
//! prices above zero, as any others are.

use multiversion::multiversion;
use rayon::prelude::*;

use super::catalog::{Ban, DIRECT};
use super::iteration::{Task, plan_tasks};
use super::multipliers::{Multipliers, Rows};
use super::oracle::{Account, DemandTable};
use super::relaxation::Snapshot;
use super::tuning::TUNING;
use crate::network::{Direction, Lists, Network, ShortestPaths};
use crate::threads::Parts;

const TAIL: usize = 0;
const HEAD: usize = 1;

/// A row that enters an arc's profits.
#[derive(Clone, Copy, Debug, Default)]
struct Term {
    start: u32,
    /// `TAIL` or `HEAD`: the node whose commodities the row has.
    end: u8,
    sign: f32,
}

/// A block whose load enters a row's subgradient.
#[derive(Clone, Copy, Debug, Default)]
struct Source {
    block: u32,
    end: u8,
    sign: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Shipment {
    /// Where its potentials at the origin and the destination lie; `None` if nothing is to decide.
    ends: Option<[u32; 2]>,
    /// It never pays more than this.
    ceiling: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Potentials {
    pub multipliers: Multipliers,
    /// Per node and then per set, its commodities.
    rows: Lists<u32>,
    node_count: usize,
    unit_costs: Vec<f64>,
    /// Per block. An arc between two hubs has every commodity, and so needs no `positions`.
    items: Lists<u32>,
    demands: DemandTable,
    /// Per end and block: where its items lie in that node's row; empty if in the same places.
    positions: [Lists<u32>; 2],
    /// Per block, the list in `items` whose demands it reads; dense arcs share one, to save cache.
    demand_list: Vec<u32>,
    terms: Lists<Term>,
    sources: Lists<Source>,
    shipments: Vec<Shipment>,
    /// Per node: `(commodity, end)` of the shipments that start (0) or finish (1) there.
    terminals: Lists<(u32, u8)>,
    /// Per commodity, whether it may not ship direct; per block, the items that it may not carry.
    is_captive: Vec<bool>,
    banned: Lists<u32>,
    /// Per commodity: whether the network is cheaper than shipping direct.
    routed: Vec<bool>,
    /// Per block, in its range of `items`: the first `carried_count` are its load.
    carried: Vec<u32>,
    carried_count: Vec<u32>,
    visits: Vec<u32>,
    block_tasks: Vec<Task>,
    row_tasks: Vec<Task>,
}

impl Potentials {
    /// `None` if the network is too large, or its routes are limited in ways that this cannot see.
    pub fn new(network: &Network, scales: &[f32]) -> Option<Self> {
        let is_plain = |(k, commodity): (usize, &crate::network::Commodity)| {
            network.listed(k).is_none() && !commodity.has_promise()
        };
        let is_inner = |arc: &&crate::network::Arc| {
            network.transfer[arc.tail as usize] && network.transfer[arc.head as usize]
        };
        let pairs = (network.arcs.iter().filter(is_inner).count()
            + 2 * network.transfer.iter().filter(|&&t| t).count())
            * network.commodities.len();
        if network.limits.is_some()
            || pairs > TUNING.routes.most_pairs
            || !network.commodities.iter().enumerate().all(is_plain)
        {
            return None;
        }
        let usable = arc_items(network);
        let everyone: Vec<u32> = (0..network.commodities.len() as u32).collect();
        let mut seen = vec![false; everyone.len()];
        let mut own = Self { node_count: network.node_count(), ..Self::default() };
        let mut hubs = Vec::new();
        for node in 0..network.node_count() {
            let arcs = network.leaving[node].iter().chain(&network.entering[node]);
            let visitors = union(arcs.map(|&a| &usable[a as usize]), &mut seen);
            hubs.push(network.transfer[node] && 2 * visitors.len() > everyone.len());
            own.rows.push(if hubs[node] { everyone.clone() } else { visitors });
        }
        let mut first_dense = None;
        for (a, arc) in network.arcs.iter().enumerate() {
            let ends = [arc.tail as usize, arc.head as usize];
            let dense =
                hubs[ends[TAIL]] && hubs[ends[HEAD]] && 4 * usable[a].len() > everyone.len();
            let items = if dense { &everyone } else { &usable[a] };
            own.items.push(items.iter().copied());
            own.demand_list.push(if dense { *first_dense.get_or_insert(a) } else { a } as u32);
            own.unit_costs.push(arc.unit_cost);
            for end in [TAIL, HEAD] {
                let row = &own.rows[ends[end]];
                let moved = if row.len() == items.len() { &[] } else { items };
                own.positions[end]
                    .push(moved.iter().map(|k| row.partition_point(|j| j < k) as u32));
            }
        }
        own.place_shipments(network);
        own.rows.values().iter().for_each(|&k| own.multipliers.push(scales[k as usize]));
        Some(own)
    }

    fn place_shipments(&mut self, network: &Network) {
        let mut finder = crate::network::Finder::default();
        let mut terminals = Vec::new();
        for (commodity, k) in network.commodities.iter().zip(0u32..) {
            let nodes = [commodity.origin as usize, commodity.destination as usize];
            let shipment =
                if finder.search(network, k as usize, &|_| 0.0, f64::INFINITY, 1).is_infinite() {
                    Shipment { ends: None, ceiling: commodity.direct_cost }
                } else if commodity.demand == 0 || nodes[0] == nodes[1] {
                    Shipment { ends: None, ceiling: 0.0 }
                } else {
                    terminals.extend([(nodes[0], (k, 0)), (nodes[1], (k, 1))]);
                    let slot = |node| {
                        self.rows.range(node).start + self.rows[node].partition_point(|&j| j < k)
                    };
                    Shipment {
                        ends: Some(nodes.map(|node| slot(node) as u32)),
                        ceiling: commodity.direct_cost,
                    }
                };
            self.shipments.push(shipment);
        }
        self.terminals = Lists::grouped(self.node_count, terminals.into_iter());
        self.routed = vec![true; self.shipments.len()];
    }

    fn arc_count(&self) -> usize {
        self.unit_costs.len()
    }

    fn link_rows(&mut self, network: &Network, accounts: &[Account]) {
        let mut links = Vec::new();
        for (a, arc) in network.arcs.iter().enumerate() {
            links.push((a, arc.head as usize, HEAD, 1.0));
            links.push((a, arc.tail as usize, TAIL, -1.0));
        }
        for (b, account) in accounts.iter().enumerate().skip(self.arc_count()) {
            let centre = account.block.centre(network).expect("sets have a centre");
            let row = b - self.arc_count() + self.node_count;
            links.push((b, row, TAIL, 1.0));
            for (a, _) in account.block.members() {
                links.push((
                    a,
                    row,
                    if network.arcs[a].tail == centre { TAIL } else { HEAD },
                    -1.0,
                ));
            }
        }
        let links = links.iter().filter(|link| accounts[link.0].fleet.max_units > 0);
        let terms = links.clone().map(|&(b, row, end, sign)| {
            (b, Term { start: self.rows.starts()[row], end: end as u8, sign })
        });
        let sources = links.map(|&(b, row, end, sign)| {
            (row, Source { block: b as u32, end: end as u8, sign: -sign })
        });
        self.terms = Lists::grouped(accounts.len(), terms);
        self.sources = Lists::grouped(self.rows.len(), sources);
    }

    fn spread(&self, k: usize, values: &[f32]) -> Option<[f64; 2]> {
        self.shipments[k].ends.map(|ends| ends.map(|slot| f64::from(values[slot as usize])))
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
fn advance_rows(own: &Potentials, task: &mut Task, accounts: &[Account], rows: &Rows, step: f32) {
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

impl Potentials {
    /// Lays out the rows of the accounts' sets. `origins` gives each one's place among the earlier.
    pub fn replace_sets(
        &mut self,
        network: &Network,
        accounts: &[Account],
        origins: &[Option<usize>],
        scales: &[f32],
    ) {
        let (arcs, earlier_starts) =
            (self.arc_count(), self.rows.starts()[self.node_count..].to_vec());
        let earlier = self.multipliers.split_off(earlier_starts[0] as usize);
        self.rows.truncate(self.node_count);
        self.items.truncate(arcs);
        self.demand_list.truncate(arcs);
        self.positions.iter_mut().for_each(|positions| positions.truncate(arcs));
        for ((account, origin), b) in accounts[arcs..].iter().zip(origins).zip(arcs as u32..) {
            let centre = account.block.centre(network).expect("sets have a centre");
            let items = self.rows[centre as usize].to_vec();
            for (at, &k) in items.iter().enumerate() {
                match origin {
                    Some(c) => self.multipliers.push_from(
                        &earlier,
                        (earlier_starts[*c] - earlier_starts[0]) as usize + at,
                    ),
                    None => self.multipliers.push(scales[k as usize]),
                }
            }
            self.rows.push(items.iter().copied());
            self.items.push(items);
            self.demand_list.push(b);
            self.positions.iter_mut().for_each(|positions| positions.push([]));
        }
        self.demands.renew(network, self.items.values(), self.items.starts()[arcs] as usize);
        self.carried.resize(self.items.values().len(), 0);
        self.visits.resize(self.items.values().len(), 0);
        plan_tasks(&mut self.block_tasks, &self.items.iter().map(<[_]>::len).collect::<Vec<_>>());
        plan_tasks(&mut self.row_tasks, &self.rows.iter().map(<[_]>::len).collect::<Vec<_>>());
    }

    /// Notes which blocks are closed, and who is banned.
    pub fn settle(&mut self, network: &Network, accounts: &[Account], bans: &[Ban]) {
        self.link_rows(network, accounts);
        self.carried_count = vec![0; accounts.len()];
        self.is_captive = vec![false; self.shipments.len()];
        bans.iter()
            .filter(|ban| ban.1 == DIRECT)
            .for_each(|ban| self.is_captive[ban.0 as usize] = true);
        let places = bans.iter().filter(|ban| ban.1 != DIRECT).filter_map(|&(k, a)| {
            Some((a as usize, self.items[a as usize].binary_search(&k).ok()? as u32))
        });
        self.banned = Lists::grouped(accounts.len(), places);
    }

    /// Potentials that prove at least what the snapshot's prices do. They lie halfway between the
    /// distance from the origin and that to the destination, which leaves slack on every arc off
    /// the cheapest routes. The snapshot must have no sets.
    pub fn matching(&self, network: &Network, snapshot: &Snapshot) -> Vec<f32> {
        let mut values = vec![0.0; self.multipliers.value.len()];
        let mut cursor = self.rows.starts().to_vec();
        let mut trees =
            [Direction::Forward, Direction::Backward].map(|way| (way, ShortestPaths::default()));
        let mut prices = vec![0.0; network.arcs.len()];
        for (k, commodity) in network.commodities.iter().enumerate() {
            snapshot.prices[k].iter().for_each(|&(a, price)| prices[a as usize] = f64::from(price));
            let length = |a: usize| {
                let arc = &network.arcs[a];
                let rate = arc.unit_cost + f64::from(snapshot.room_prices[a]) / arc.capacity as f64;
                match commodity.demand <= arc.max_load() {
                    true => prices[a] + rate * commodity.demand as f64,
                    false => f64::INFINITY,
                }
            };
            for ((way, tree), root) in
                trees.iter_mut().zip([commodity.origin, commodity.destination])
            {
                tree.run(network, root, *way, None, length);
            }
            snapshot.prices[k].iter().for_each(|&(a, _)| prices[a as usize] = 0.0);
            let (from, to) = (&trees[0].1.distance, &trees[1].1.distance);
            let whole = from[commodity.destination as usize].min(commodity.direct_cost);
            for node in 0..self.node_count {
                let slot = cursor[node] as usize;
                if slot < self.rows.range(node).end && self.rows.values()[slot] == k as u32 {
                    cursor[node] += 1;
                    if self.shipments[k].ends.is_some() {
                        values[slot] = (0.5 * (from[node].min(whole) - to[node].min(whole))) as f32;
                    }
                }
            }
        }
        values
    }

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

    /// Per commodity, `(block, price)` for the prices above zero at the mean potentials.
    pub fn prices(&self, accounts: &[Account]) -> Lists<(u32, f32)> {
        let (mut profits, mut entries) = (Vec::new(), Vec::new());
        for b in (0..accounts.len()).filter(|&b| accounts[b].fleet.max_units > 0) {
            self.profits(b, &self.multipliers.mean, &mut profits);
            self.banned[b].iter().for_each(|&item| profits[item as usize] = 0.0);
            let priced = self.items[b].iter().zip(&profits).filter(|(_, profit)| **profit > 0.0);
            entries.extend(priced.map(|(&k, &profit)| (k as usize, (b as u32, profit as f32))));
        }
        Lists::grouped(self.shipments.len(), entries.iter().copied())
    }

    fn profits(&self, b: usize, values: &[f32], profits: &mut Vec<f64>) {
        let rate = self.unit_costs.get(b).copied().unwrap_or(0.0);
        let demands = self.demands.slice(self.items.range(self.demand_list[b] as usize));
        profits.clear();
        profits.extend(demands.exact.iter().map(|demand| -rate * demand));
        for term in &self.terms[b] {
            let (row, positions) =
                (&values[term.start as usize..], &self.positions[term.end as usize][b]);
            let add = |profit: &mut f64, value: f32| *profit += f64::from(term.sign * value);
            if positions.is_empty() {
                profits.iter_mut().zip(row).for_each(|(profit, &value)| add(profit, value));
            }
            profits
                .iter_mut()
                .zip(positions)
                .for_each(|(profit, &at)| add(profit, row[at as usize]));
        }
    }

    /// Per arc, the share of `samples` iterations in which it carried each commodity.
    pub fn flows(&self, samples: f32) -> Lists<(u32, f32)> {
        let used = |a| {
            let counts = self.items[a].iter().zip(&self.visits[self.items.range(a)]);
            counts.filter(|(_, count)| **count > 0).map(|(&k, &count)| (k, count as f32 / samples))
        };
        (0..self.arc_count()).map(used).collect()
    }

    pub fn reset_flows(&mut self) {
        self.visits.fill(0);
    }
}

/// Per arc, the commodities with a demand that can use it.
fn arc_items(network: &Network) -> Lists<u32> {
    let usable = network.usable_arcs(true);
    let loading =
        usable.iter().zip(0..).filter(|&(_, k)| network.commodities[k as usize].demand > 0);
    let pairs = loading.flat_map(|(arcs, k)| arcs.iter().map(move |&a| (a as usize, k)));
    Lists::grouped(network.arcs.len(), pairs)
}

/// The sorted union of sorted lists.
fn union<'a>(lists: impl Iterator<Item = &'a [u32]>, seen: &mut [bool]) -> Vec<u32> {
    let is_new = |&k: &u32| !std::mem::replace(&mut seen[k as usize], true);
    let mut all: Vec<u32> = lists.flatten().copied().filter(is_new).collect();
    all.iter().for_each(|&k| seen[k as usize] = false);
    all.sort();
    all
}
