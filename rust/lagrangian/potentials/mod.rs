//! Steering by node potentials, for any route on a small network.
//!
//! Every node has a row of potentials `π`. A commodity pays `π(destination) − π(origin)`, or its
//! direct cost if that is less, and its price on arc `(i, j)` is `π(j) − π(i)` less its flow cost
//! and the prices of the sets that hold the arc. That is work for every commodity on every arc,
//! but it prices all routes at once and leaves the routes no noise. Bounds are proved from the
//! prices above zero, as any others are.

mod prices;
mod steps;

use super::catalog::{Ban, DIRECT};
use super::iteration::{Task, plan_tasks};
use super::multipliers::Multipliers;
use super::oracle::{Account, DemandTable};
use super::tuning::TUNING;
use crate::network::{Arc, Commodity, Finder, Lists, Network};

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
struct Feeder {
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
    sources: Lists<Feeder>,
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
        let is_plain = |(k, commodity): (usize, &Commodity)| {
            network.listed(k).is_none() && !commodity.has_promise()
        };
        let is_inner =
            |arc: &&Arc| network.transfer[arc.tail as usize] && network.transfer[arc.head as usize];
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
        let mut finder = Finder::default();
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
            (row, Feeder { block: b as u32, end: end as u8, sign: -sign })
        });
        self.terms = Lists::grouped(accounts.len(), terms);
        self.sources = Lists::grouped(self.rows.len(), sources);
    }

    fn spread(&self, k: usize, values: &[f32]) -> Option<[f64; 2]> {
        self.shipments[k].ends.map(|ends| ends.map(|slot| f64::from(values[slot as usize])))
    }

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
