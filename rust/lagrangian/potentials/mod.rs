//! Steering by node potentials, for any route on a small network.
//!
//! Every node has a row of potentials `π`. A commodity pays `π(destination) − π(origin)`, or its
//! direct cost if that is less, and its price on arc `(i, j)` is `π(j) − π(i)` less its flow cost
//! and the prices of the sets that hold the arc. That is work for every commodity on every arc,
//! but it prices all routes at once and leaves the routes no noise. Bounds are proved from the
//! prices above zero, as any others are.

mod prices;
mod steps;

use self::steps::Haul;
use super::account::{Account, DemandTable, Demands};
use super::average::LEAST_SHARE;
use super::catalog::{Ban, DIRECT};
use super::iteration::Task;
use super::multipliers::Multipliers;
use super::tuning::TUNING;
use crate::network::{Arc, Commodity, Finder, Lists, Network};

const TAIL: usize = 0;
const HEAD: usize = 1;

/// A row that enters an arc's profits.
#[derive(Clone, Copy, Debug, Default)]
struct Term {
    row: u32,
    /// `TAIL` or `HEAD`: the node whose commodities the row has.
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
    shipments: Vec<Shipment>,
    /// Per commodity, whether it may not ship direct; per block, the items that it may not carry.
    is_captive: Vec<bool>,
    banned: Lists<u32>,
    /// Per commodity: the scale of its prices, and the share of it that does not ship direct.
    scales: Vec<f32>,
    pub routed: Vec<f32>,
    pub hauls: Vec<Haul>,
    /// Groups of arcs that share no node.
    rounds: Lists<u32>,
    /// Per slot: how much more leaves the node than reaches it, or how much crosses the set; and
    /// the price that the arcs see.
    excess: Vec<f32>,
    ahead: Vec<f32>,
    /// Per item of an arc, the sum of its shares since the averages were reset.
    visits: Vec<f32>,
    tasks: Vec<Task>,
    /// The square of the last move to or from shipping direct.
    moved_direct: f32,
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
            || network.commodities.len() > TUNING.routes.most_commodities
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
        own.scales = scales.to_vec();
        own.visits = vec![0.0; own.items.values().len()];
        own.hauls = vec![Haul::default(); network.arcs.len()];
        own.rounds = rounds(network);
        own.rows.values().iter().for_each(|&k| own.multipliers.push(scales[k as usize]));
        Some(own)
    }

    fn place_shipments(&mut self, network: &Network) {
        let mut finder = Finder::default();
        for (commodity, k) in network.commodities.iter().zip(0u32..) {
            let nodes = [commodity.origin as usize, commodity.destination as usize];
            let shipment =
                if finder.search(network, k as usize, &|_| 0.0, f64::INFINITY, 1).is_infinite() {
                    Shipment { ends: None, ceiling: commodity.direct_cost }
                } else if commodity.demand == 0 || nodes[0] == nodes[1] {
                    Shipment { ends: None, ceiling: 0.0 }
                } else {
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
    }

    fn arc_count(&self) -> usize {
        self.unit_costs.len()
    }

    /// The slots of the nodes come before those of the sets.
    fn node_slots(&self) -> usize {
        self.rows.starts()[self.node_count] as usize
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
        let terms =
            links.map(|&(b, row, end, sign)| (b, Term { row: row as u32, end: end as u8, sign }));
        self.terms = Lists::grouped(accounts.len(), terms);
    }

    /// The commodities of block `b`, in rising order.
    pub fn items(&self, b: usize) -> &[u32] {
        &self.items[b]
    }

    #[inline(always)]
    fn demands_of(&self, b: usize) -> Demands<'_> {
        self.demands.slice(self.items.range(self.demand_list[b] as usize))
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
    }

    /// Notes which blocks are closed, and who is banned.
    pub fn settle(&mut self, network: &Network, accounts: &[Account], bans: &[Ban]) {
        self.link_rows(network, accounts);
        self.is_captive = vec![false; self.shipments.len()];
        bans.iter()
            .filter(|ban| ban.1 == DIRECT)
            .for_each(|ban| self.is_captive[ban.0 as usize] = true);
        let places = bans.iter().filter(|ban| ban.1 != DIRECT).filter_map(|&(k, a)| {
            Some((a as usize, self.items[a as usize].binary_search(&k).ok()? as u32))
        });
        self.banned = Lists::grouped(accounts.len(), places);
        [self.excess, self.ahead] = [(); 2].map(|()| vec![0.0; self.rows.values().len()]);
        for (k, shipment) in self.shipments.iter().enumerate() {
            self.routed[k] = if self.is_captive[k] { 1.0 } else { self.routed[k] };
            if let Some([from, to]) = shipment.ends {
                self.excess[from as usize] -= self.routed[k];
                self.excess[to as usize] += self.routed[k];
            }
        }
        for (a, (haul, account)) in self.hauls.iter_mut().zip(accounts).enumerate() {
            (haul.nap, haul.moved) = (0, 0.0);
            haul.cargo
                .retain(|own| account.fleet.max_units > 0 && !self.banned[a].contains(&own.0));
            for term in &self.terms[a] {
                let excess = &mut self.excess[self.rows.range(term.row as usize)];
                let positions = &self.positions[term.end as usize][a];
                for &(item, share) in &haul.cargo {
                    excess[*positions.get(item as usize).unwrap_or(&item) as usize] -=
                        term.sign * share;
                }
            }
        }
    }

    /// Takes up a saved solution, or starts with nothing carried if there is no `cargo`.
    pub fn resume(&mut self, routed: &[f32], cargo: &Lists<(u32, f32)>) {
        self.hauls.iter_mut().for_each(|haul| haul.cargo.clear());
        self.hauls.iter_mut().zip(cargo.iter()).for_each(|(haul, saved)| haul.cargo.extend(saved));
        self.routed =
            if cargo.is_empty() { vec![1.0; self.shipments.len()] } else { routed.to_vec() };
    }

    /// Per arc, the share of `samples` iterations in which it carried each commodity.
    pub fn flows(&self, samples: f32) -> Lists<(u32, f32)> {
        let used = |a| {
            let counts = self.items[a].iter().zip(&self.visits[self.items.range(a)]);
            counts
                .filter(|(_, count)| **count > LEAST_SHARE * samples)
                .map(|(&k, &count)| (k, count / samples))
        };
        (0..self.arc_count()).map(used).collect()
    }

    pub fn reset_flows(&mut self) {
        self.visits.fill(0.0);
    }
}

/// Per arc, the commodities with a demand that can use it.
fn arc_items(network: &Network) -> Lists<u32> {
    let usable = network.usable_arcs();
    let loading =
        usable.iter().zip(0..).filter(|&(_, k)| network.commodities[k as usize].demand > 0);
    let pairs = loading.flat_map(|(arcs, k)| arcs.iter().map(move |&a| (a as usize, k)));
    Lists::grouped(network.arcs.len(), pairs)
}

/// Puts each arc in the first group in which both its ends are free.
fn rounds(network: &Network) -> Lists<u32> {
    let mut taken = vec![Vec::new(); network.node_count()];
    let place = |(arc, a): (&Arc, u32)| {
        let ends = [arc.tail as usize, arc.head as usize];
        let is_free = |&round: &usize| ends.iter().all(|&end| taken[end].get(round) != Some(&true));
        let round = (0..network.arcs.len()).find(is_free).expect("there is a group for each arc");
        for end in ends {
            let own = &mut taken[end];
            own.resize(own.len().max(round + 1), false);
            own[round] = true;
        }
        (round, a)
    };
    let places: Vec<_> = network.arcs.iter().zip(0..).map(place).collect();
    Lists::grouped(taken.iter().map(Vec::len).max().unwrap_or(0), places.iter().copied())
}

/// The sorted union of sorted lists.
fn union<'a>(lists: impl Iterator<Item = &'a [u32]>, seen: &mut [bool]) -> Vec<u32> {
    let is_new = |&k: &u32| !std::mem::replace(&mut seen[k as usize], true);
    let mut all: Vec<u32> = lists.flatten().copied().filter(is_new).collect();
    all.iter().for_each(|&k| seen[k as usize] = false);
    all.sort();
    all
}
