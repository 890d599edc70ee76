//! Routing over any route. Flow conservation is relaxed: every node has a row of potentials `π`.
//!
//! A commodity pays `π(destination) − π(origin)`, or its direct cost if that is less. Arc `(i, j)`
//! earns `π(j) − π(i)` for carrying it, less its flow cost and the `λ ≥ 0` of each larger block
//! that holds the arc. Such a block's row has the commodities of its centre node.

use multiversion::multiversion;
use rayon::prelude::*;

use super::multipliers::{Multipliers, Rows};
use super::oracle::{Account, DemandTable};
use super::routing::{Routing, Task, arc_items, plan_tasks, union};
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
pub struct Free {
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
    /// Per commodity: whether the network is cheaper than shipping direct.
    routed: Vec<bool>,
    /// Per block, in its range of `items`: the first `carried_count` are its load.
    carried: Vec<u32>,
    carried_count: Vec<u32>,
    visits: Vec<u32>,
    block_tasks: Vec<Task>,
    row_tasks: Vec<Task>,
}

impl Free {
    pub fn new(network: &Network) -> Self {
        let usable = arc_items(network);
        let everyone: Vec<u32> = (0..network.commodities.len() as u32).collect();
        let mut seen = vec![false; everyone.len()];
        let mut free = Self { node_count: network.node_count(), ..Self::default() };
        let mut hubs = Vec::new();
        for node in 0..network.node_count() {
            let arcs = network.leaving[node].iter().chain(&network.entering[node]);
            let visitors = union(arcs.map(|&a| &usable[a as usize]), &mut seen);
            hubs.push(network.transfer[node] && 2 * visitors.len() > everyone.len());
            free.rows.push(if hubs[node] { everyone.clone() } else { visitors });
        }
        let mut first_dense = None;
        for (a, arc) in network.arcs.iter().enumerate() {
            let ends = [arc.tail as usize, arc.head as usize];
            let dense =
                hubs[ends[TAIL]] && hubs[ends[HEAD]] && 4 * usable[a].len() > everyone.len();
            let items = if dense { &everyone } else { &usable[a] };
            free.items.push(items.iter().copied());
            free.demand_list.push(if dense { *first_dense.get_or_insert(a) } else { a } as u32);
            free.unit_costs.push(arc.unit_cost);
            for end in [TAIL, HEAD] {
                let row = &free.rows[ends[end]];
                let moved = if row.len() == items.len() { &[] } else { items };
                free.positions[end]
                    .push(moved.iter().map(|k| row.partition_point(|j| j < k) as u32));
            }
        }
        free.place_shipments(network);
        free
    }

    fn place_shipments(&mut self, network: &Network) {
        let mut tree = ShortestPaths::default();
        let mut terminals = Vec::new();
        for (commodity, k) in network.commodities.iter().zip(0u32..) {
            let nodes = [commodity.origin as usize, commodity.destination as usize];
            let shipment = if !tree.connects(network, commodity) {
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
            let centre =
                account.block.centre(network).expect("blocks of free routes have a centre");
            let (row, items) = (self.rows.len(), self.rows[centre as usize].to_vec());
            self.rows.push(items.iter().copied());
            self.items.push(items);
            self.demand_list.push(b as u32);
            self.positions.iter_mut().for_each(|positions| positions.push([]));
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
fn fill_blocks(free: &Free, task: &mut Task, out: &Loads, values: &[f32]) {
    // SAFETY: tasks have separate blocks, and blocks have separate items.
    let (accounts, counts) =
        unsafe { (out.accounts.part(task.range.clone()), out.counts.part(task.range.clone())) };
    for ((b, account), count) in task.range.clone().zip(accounts).zip(counts) {
        let range = free.items.range(b);
        let demands = free.demands.slice(free.items.range(free.demand_list[b] as usize));
        let profits = &mut task.buffer[..range.len()];
        let rate = free.unit_costs.get(b).map_or(0.0, |&cost| cost as f32);
        let mut terms = &free.terms[b];
        if let [head, tail, rest @ ..] = terms
            && free.positions.iter().all(|positions| positions[b].is_empty())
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
                (&values[term.start as usize..], &free.positions[term.end as usize][b]);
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
        account.fill(profits, demands, &mut task.packer);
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
fn advance_rows(free: &Free, task: &mut Task, accounts: &[Account], rows: &Rows, step: f32) {
    for r in task.range.clone() {
        let range = free.rows.range(r);
        let gradient = &mut task.buffer[..range.len()];
        gradient.fill(0.0);
        for source in &free.sources[r] {
            let b = source.block as usize;
            let carried = &free.carried[free.items.range(b)][..free.carried_count[b] as usize];
            let positions = &free.positions[source.end as usize][b];
            for &item in carried {
                gradient[*positions.get(item as usize).unwrap_or(&item) as usize] += source.sign;
            }
        }
        // SAFETY: tasks have separate rows.
        let mut row = unsafe { rows.row(range.clone()) };
        if r < free.node_count {
            for &(k, end) in &free.terminals[r] {
                if let Some(ends) =
                    free.shipments[k as usize].ends.filter(|_| free.routed[k as usize])
                {
                    gradient[ends[end as usize] as usize - range.start] +=
                        2.0 * f32::from(end) - 1.0;
                }
            }
            row.advance(gradient, f32::NEG_INFINITY, step);
        } else {
            let b = r - free.node_count + free.arc_count();
            row.follow_price(accounts[b].shift, free.demands.slice(free.items.range(b)).rounded);
            row.advance(gradient, 0.0, step);
        }
    }
}

impl Routing for Free {
    fn boxed_clone(&self) -> Box<dyn Routing> {
        Box::new(self.clone())
    }

    fn rows(&self) -> &Lists<u32> {
        &self.rows
    }

    fn items(&self, b: usize) -> &[u32] {
        &self.items[b]
    }

    /// Halfway between the distance from the origin and that to the destination, which leaves
    /// slack on every arc off the shortest routes.
    fn initial_values(&self, network: &Network) -> Vec<f32> {
        let mut values = vec![0.0; self.rows.starts()[self.node_count] as usize];
        let mut cursor = self.rows.starts().to_vec();
        let mut trees =
            [Direction::Forward, Direction::Backward].map(|way| (way, ShortestPaths::default()));
        for (k, commodity) in network.commodities.iter().enumerate() {
            let length = |a: usize| {
                let arc = &network.arcs[a];
                let rate = arc.unit_cost + arc.fixed_cost / arc.capacity as f64;
                if commodity.demand <= arc.max_load() {
                    rate * commodity.demand as f64
                } else {
                    f64::INFINITY
                }
            };
            for ((way, tree), root) in
                trees.iter_mut().zip([commodity.origin, commodity.destination])
            {
                tree.run(network, root, *way, None, length);
            }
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

    fn arrange(&mut self, network: &Network, accounts: &[Account]) {
        let arcs = self.arc_count();
        self.rows.truncate(self.node_count);
        self.items.truncate(arcs);
        self.demand_list.truncate(arcs);
        self.positions.iter_mut().for_each(|positions| positions.truncate(arcs));
        self.link_rows(network, accounts);
        let fixed = self.items.starts()[arcs] as usize;
        self.demands.renew(network, self.items.values(), fixed);
        self.carried.resize(self.items.values().len(), 0);
        self.carried_count = vec![0; accounts.len()];
        self.visits.clear();
        self.visits.resize(self.items.values().len(), 0);
        plan_tasks(&mut self.block_tasks, &self.items.iter().map(<[_]>::len).collect::<Vec<_>>());
        plan_tasks(&mut self.row_tasks, &self.rows.iter().map(<[_]>::len).collect::<Vec<_>>());
    }

    fn iterate(&mut self, accounts: &mut [Account], multipliers: &mut Multipliers, step: f32) {
        use std::mem::take;
        for k in 0..self.shipments.len() {
            let ceiling = self.shipments[k].ceiling;
            if ceiling.is_finite() {
                self.routed[k] = self
                    .spread(k, &multipliers.value)
                    .is_some_and(|[from, to]| to - from < ceiling);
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
    }

    fn payment(&self, k: usize, values: &[f32]) -> (f64, f64) {
        let ceiling = self.shipments[k].ceiling;
        match self.spread(k, values) {
            Some([from, to]) => ((to - from).min(ceiling), to.abs() + from.abs()),
            None => (ceiling, ceiling),
        }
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

    fn take_flows(&mut self, network: &Network) -> Lists<(u32, f32)> {
        let used = |a| {
            let counts = self.items[a].iter().zip(&self.visits[self.items.range(a)]);
            counts.filter(|(_, count)| **count > 0).map(|(&k, &count)| (k, count as f32))
        };
        let flows = (0..network.arcs.len()).map(used).collect();
        self.visits.fill(0);
        flows
    }
}
